"""Circuits at fixed values of their parameters, as small matrices that are each near a unitary."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.floating import Floating, flattened, multiplied
from qprove.equivalence.fusion import SWAPPED, localities
from qprove.equivalence.pair import Side
from qprove.equivalence.rounding import LIBM, SAFETY, Matrix, frobenius, gamma
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel.terms import poll

MAX_DENSE = 3
SWAP = np.eye(4, dtype=np.complex128)[SWAPPED]


class Gate(NamedTuple):
    """A unitary within `error` of `matrix`. That acts on the last wires, and any before them are controls."""

    matrix: Matrix
    wires: Wires
    error: float = 0.0
    #: The places, in their side of the pair, of the gates that this one was made from.
    sources: tuple[int, ...] = ()

    @property
    def controls(self) -> Wires:
        return self.wires[: len(self.wires) - len(self.matrix).bit_length() + 1]


def read(side: Side, floating: Floating, places: Iterable[int] | None = None) -> list[Gate]:
    def gates(place: int) -> Iterator[Gate]:
        for term, wires in flattened([side.gates[place]]):
            if 0 < len(wires) <= MAX_DENSE:
                matrix, error = floating.gate(term)
                yield Gate(matrix, wires, error, (place,))
                continue
            for kind, local, angle in floating.steps(term):
                if angle.unknown:
                    raise OutOfReach
                if local:
                    matrix, error = multiplied([(kind, (0,), angle)], 1)
                    yield _opened(Gate(matrix, tuple(wires[w] for w in local), error, (place,)))
                else:
                    yield Gate(identity(1) * cmath.rect(1, angle.value), (0,), angle.error + LIBM, (place,))

    return [gate for place in (range(len(side.gates)) if places is None else places) for gate in gates(place)]


def _opened(gate: Gate) -> Gate:
    if len(gate.wires) > MAX_DENSE:
        return gate
    matrix = identity(len(gate.wires)).copy()
    matrix[-2:, -2:] = gate.matrix
    return gate._replace(matrix=matrix)


@cache
def identity(width: int) -> Matrix:
    return np.eye(1 << width, dtype=np.complex128)


def tensor(a: Matrix, b: Matrix) -> Matrix:
    return (a[:, None, :, None] * b[None, :, None, :]).reshape(len(a) * len(b), -1)


def applied(matrix: Matrix, array: Matrix, axes: Sequence[int]) -> Matrix:
    """The matrix times these axes of the array."""
    order = [*axes, *(axis for axis in range(array.ndim) if axis not in axes)]
    moved = array.transpose(order)
    product: Matrix = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return product.transpose(sorted(range(len(order)), key=order.__getitem__))


def rounding(gate: Gate) -> float:
    """How far the computed product of the gate and an array is from the true one, as a share of its Frobenius norm."""
    return gate.error + gamma(len(gate.matrix)) * math.sqrt(len(gate.matrix)) * (1 + gate.error)


def joined(a: float, b: float) -> float:
    """The error in a product of two things of norm 1."""
    return a + b + a * b


def error_after(gate: Gate, error: float, size: int) -> float:
    """In operator norm, of a square matrix that had this error and is then multiplied by the gate."""
    return joined(error, gate.error + gamma(len(gate.matrix)) * size * (1 + gate.error))


def defect(m: Matrix) -> float:
    """The distance of a tall matrix from the nearest isometry, as |s - 1| ≤ |s² - 1| for each singular value."""
    return (frobenius(m.conj().T @ m - np.eye(m.shape[1])) + gamma(len(m)) * frobenius(m) ** 2) * SAFETY


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    return [Gate(matrix.conj().T, wires, error, sources) for matrix, wires, error, sources in reversed(gates)]


def moves(starts: Iterable[int], ends: Iterable[int]) -> list[Gate]:
    """Swaps that take what is on each start to its end."""
    pending, swaps = dict(zip(starts, ends, strict=True)), []
    for wire in list(pending):
        while (end := pending[wire]) != wire:
            swaps.append(Gate(SWAP, (wire, end)))
            pending[wire], pending[end] = pending[end], end
    return swaps


def _then(first: Gate, second: Gate) -> Gate:
    """The second has no wires but the first's."""
    size, axes = len(first.matrix), [first.wires.index(wire) for wire in second.wires]
    if first.wires == second.wires:
        matrix = second.matrix.dot(first.matrix)
    elif len(axes) == 1:
        matrix = second.matrix @ first.matrix.reshape(1 << axes[0], 2, -1)
    else:
        matrix = applied(second.matrix, first.matrix.reshape((2,) * len(first.wires) + (size,)), axes)
    error = error_after(second, first.error, size)
    return Gate(matrix.reshape(size, size), first.wires, error, first.sources + second.sources)


def _preceded(gate: Gate, single: Gate) -> Gate:
    """By a gate on one of its wires."""
    size = len(gate.matrix)
    matrix = single.matrix.T @ gate.matrix.reshape(size << gate.wires.index(single.wires[0]), 2, -1)
    error = error_after(single, gate.error, size)
    return Gate(matrix.reshape(size, size), gate.wires, error, single.sources + gate.sources)


def fused(gates: Iterable[Gate]) -> list[Gate]:
    """Each gate goes into the one before it, if that has all its wires. A wire's first gates go into the next."""
    done: list[Gate | None] = []
    last: dict[int, int] = {}
    for gate in gates:
        poll()
        places = {last.get(wire, -1) for wire in gate.wires}
        place = max(places)
        if len(places) == 1 and place >= 0 and (old := done[place]) and not old.controls and not gate.controls:
            done[place] = _then(old, gate)
            continue
        whole = gate
        for place in () if gate.controls else places - {-1}:
            if (old := done[place]) and len(old.wires) == 1:
                whole, done[place] = _preceded(whole, old), None
        last.update(dict.fromkeys(gate.wires, len(done)))
        done.append(whole)
    return [gate for gate in done if gate]


def _localities(gates: Iterable[Gate]) -> Iterator[tuple[float, float]]:
    return localities([gate.matrix for gate in gates if len(gate.wires) == 2])


def unswapped(gates: Sequence[Gate], width: int) -> tuple[list[Gate], list[int]]:
    """Gates with the swaps taken out. What the given ones leave on wire w, these leave on `names[w]`."""
    names, kept, gains = list(range(width)), [], (swapped - plain for plain, swapped in _localities(gates))
    for gate in gates:
        matrix, wires = gate.matrix, tuple([names[wire] for wire in gate.wires])
        if len(wires) == 2 and next(gains) > 3e-4:
            matrix, (names[gate.wires[1]], names[gate.wires[0]]) = matrix[SWAPPED], wires
        if gate.matrix is not SWAP:
            kept.append(Gate(matrix, wires, gate.error, gate.sources))
    return kept, names


def factor(rows: Matrix, negligible: float) -> tuple[Matrix, Matrix, float] | None:
    """A unitary, laid out with a wire's four entries as rows, as that wire's gate, the rest, and what is lost."""
    gram = rows @ rows.conj().T
    if frobenius(gram) < rows.shape[1] ** 0.5 * 2 * (1 - 1e-9 - 4 * negligible**2):
        return None
    first = gram[:, gram.diagonal().real.argmax()]
    first = first * (math.sqrt(2) / frobenius(first))
    rest = first.conj() @ rows / 2
    if (lost := frobenius(rows - first[:, None] * rest)) > negligible:
        return None
    return first.reshape(2, 2), rest, lost * SAFETY + gamma(1) * 2 * frobenius(rest)


def simplified(gates: Iterable[Gate], width: int, negligible: float) -> tuple[list[Gate], list[int], float]:
    """Fused and `unswapped`, so that a wire only routed through meets no other. Also gives the distance moved."""
    (kept, names), parted, lost = unswapped(fused(gates), width), [], 0.0
    measures = _localities(kept)
    for gate in kept:
        poll()
        is_likely = len(gate.wires) == 2 and next(measures)[0] > 0.999
        rows = gate.matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4) if is_likely else None
        if rows is None or not (found := factor(rows, negligible)):
            parted.append(gate)
            continue
        for matrix, wire in zip((found[0], found[1].reshape(2, 2)), gate.wires, strict=True):
            parted.append(Gate(matrix, (wire,), defect(matrix), gate.sources))
        lost += gate.error + found[2] + joined(parted[-1].error, parted[-2].error)
    return fused(parted), names, lost


def past(wirings: Sequence[Wires], wires: Iterable[int]) -> list[int]:
    """The places of the gates that can bear on the final state of these wires."""
    reached, places = set(wires), []
    for place in reversed(range(len(wirings))):
        if not reached.isdisjoint(wirings[place]):
            reached.update(wirings[place])
            places.append(place)
    return places[::-1]

"""A circuit as few dense gates: runs on one or two wires are multiplied out, and swaps become a renaming of wires.

That undoes most of what routing and a change of basis do. A rotation by an input stays as it is.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.floating import MAX_WIRES, Floating, Radians, Step, flattened, multiplied
from qprove.equivalence.rounding import ROUNDOFF, SAFETY, Matrix, frobenius, product_error
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import Scalar, Term
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ZERO, constant
from qprove.kernel.terms import poll

_PASSES, _WHOLE_WIRES = 6, 5
#: A gate on two wires is taken for a gate on each if it is this near. What is looser is left to the miter.
_NEAR = 1e-13
SWAPPED = np.array([0, 2, 1, 3])
_IDLE = np.eye(2, dtype=np.complex128)
_ON_ONE, _ON_TWO = product_error(2, 2, 2), product_error(4, 4, 4) + product_error(1, 2, 2)


class Dense(NamedTuple):
    matrix: Matrix
    wires: Wires


class Rotation(NamedTuple):
    """Rz on the parity of the wires, by an angle that depends on inputs."""

    angle: Scalar
    wires: Wires


Gate = Dense | Rotation


class Fused(NamedTuple):
    """The circuit is `gates`, then a move to each wire w from `places[w]`, times e^(i phase).

    `error` is a sum of relative errors, as `compounded` takes it.
    """

    gates: Sequence[Gate]
    places: Wires
    phase: Scalar
    error: float


def fused(gates: Iterable[tuple[Term, Wires]], width: int, floating: Floating) -> Fused:
    """Raises OutOfReach for a gate with too many controls."""
    circuit = _read(gates, width, floating)
    for _ in range(_PASSES):
        circuit = _in_runs(circuit)
        if (simpler := _without_swaps(circuit)) is None:
            return circuit
        circuit = simpler
    return _in_runs(circuit)


def there_and_back(a: Fused, b: Fused, outputs: Wires) -> tuple[list[Dense], Wires]:
    """The gates of B† A, and for each wire the place where they leave it. Raises OutOfReach if there are inputs."""
    first, second = ([gate for gate in side.gates if isinstance(gate, Dense)] for side in (a, b))
    if len(first) + len(second) < len(a.gates) + len(b.gates):
        raise OutOfReach
    names = {b.places[outputs[end]]: wire for end, wire in enumerate(a.places)}
    back = [Dense(matrix.conj().T, tuple([names[wire] for wire in wires])) for matrix, wires in reversed(second)]
    return first + back, tuple([names[wire] for wire in range(len(outputs))])


def _read(gates: Iterable[tuple[Term, Wires]], width: int, floating: Floating) -> Fused:
    @cache
    def whole(term: Term, wires: Wires) -> tuple[Dense, float] | None:
        if len(wires) > _WHOLE_WIRES or (term.free and any(angle.unknown for _, _, angle in floating.steps(term))):
            return None
        matrix, own = floating.gate(term)
        return Dense(matrix, wires), own

    found, phase, error = list[Gate](), ZERO, 0.0
    for term, wires in flattened(gates):
        if known := whole(term, wires):
            found.append(known[0])
            error += known[1]
            continue
        shares: dict[Wires, Scalar] = {}
        for kind, local, angle in floating.steps(term):
            places = tuple([wires[wire] for wire in local])
            if len(places) > MAX_WIRES:
                raise OutOfReach
            if kind != "p":
                found += _rotations(shares)
                shares = {}
            step: Step = (kind, tuple(range(len(places))), Radians(angle.value, angle.error))
            matrix, own = multiplied([step], len(places) or 1)
            found.append(Dense(matrix, places or wires[:1]))
            error += own
            if angle.unknown:
                # The product of k bits is the alternating sum of the parities of their subsets, over 2^(k-1).
                share = angle.unknown * constant(rational(Fraction(1, 1 << len(places))))
                phase, share = phase + share, share + share
                for size in range(1, len(places) + 1):
                    for subset in combinations(sorted(places), size):
                        shares[subset] = shares.get(subset, ZERO) + (share if size % 2 else -share)
        found += _rotations(shares)
    return Fused(found, tuple(range(width)), phase, error)


def _rotations(shares: Mapping[Wires, Scalar]) -> list[Rotation]:
    """The widest comes first, so that it brings the wires of all into one block."""
    return [Rotation(shares[wires], wires) for wires in sorted(shares, key=len, reverse=True) if shares[wires]]


def _in_runs(circuit: Fused) -> Fused:
    """A gate on one wire waits for the next gate on two, and joins it."""
    found, error = list[Gate](), circuit.error
    waiting: dict[int, Matrix] = {}
    last: dict[int, int] = {}
    for gate in circuit.gates:
        wires = gate.wires
        if isinstance(gate, Rotation) or len(wires) > 2:
            found += [Dense(waiting.pop(wire), (wire,)) for wire in wires if wire in waiting]
            last.update(dict.fromkeys(wires, len(found)))
            found.append(gate)
        elif len(wires) == 1:
            (wire,) = wires
            waiting[wire] = gate.matrix.dot(waiting[wire]) if wire in waiting else gate.matrix
            error += _ON_ONE
        else:
            poll()
            matrix, (a, b) = gate.matrix, wires
            if a in waiting or b in waiting:
                first, second = waiting.pop(a, _IDLE), waiting.pop(b, _IDLE)
                matrix = matrix.dot((first[:, None, :, None] * second[:, None, :]).reshape(4, 4))
            place = last.get(a, -1)
            if place == last.get(b) and len((run := found[place]).wires) == 2 and isinstance(run, Dense):
                if run.wires != wires:
                    matrix = matrix.reshape(2, 2, 2, 2).transpose(1, 0, 3, 2).reshape(4, 4)
                found[place] = Dense(matrix.dot(run.matrix), run.wires)
            else:
                last[a] = last[b] = len(found)
                found.append(Dense(matrix, wires))
            error += 2 * _ON_TWO
    return circuit._replace(gates=found + [Dense(matrix, (wire,)) for wire, matrix in waiting.items()], error=error)


def _by_wire(matrices: Matrix) -> Matrix:
    """Rows for the first wire and columns for the second, so that a tensor product has rank 1."""
    return matrices.reshape(-1, 2, 2, 2, 2).transpose(0, 1, 3, 2, 4).reshape(-1, 4, 4)


def _locality(matrices: Matrix) -> list[float]:
    """From 1/4 for a swap to 1 for a tensor product. Gates on one wire, before or after, do not change it."""
    arranged = _by_wire(matrices)
    found: list[float] = ((abs(arranged @ arranged.conj().transpose(0, 2, 1)) ** 2).sum(axis=(1, 2)) / 16).tolist()
    return found


def localities(matrices: Sequence[Matrix]) -> Iterator[tuple[float, float]]:
    """Of G and of SWAP × G, for each of these gates G on two wires. Only guesses rest on them."""
    stacked = np.array(matrices).reshape(-1, 4, 4)
    return zip(_locality(stacked), _locality(stacked[:, SWAPPED]), strict=True)


def _without_swaps(circuit: Fused) -> Fused | None:
    """Of G and SWAP × G, keeps the one that is nearer to a tensor product. None if that changes nothing."""
    measures = localities([gate.matrix for gate in circuit.gates if len(gate.wires) == 2 and isinstance(gate, Dense)])
    found, error, changed = list[Gate](), circuit.error, False
    places = list(range(len(circuit.places)))
    for gate in circuit.gates:
        wires = tuple([places[wire] for wire in gate.wires])
        if isinstance(gate, Rotation):
            found.append(Rotation(gate.angle, wires))
            continue
        matrix = gate.matrix
        if len(wires) == 2:
            plain, swapped = next(measures)
            if swapped > plain + 1e-9:
                matrix, changed = matrix[SWAPPED], True
                places[gate.wires[1]], places[gate.wires[0]] = wires
            if max(plain, swapped) > 1 - 1e-9 and (factors := _factors(matrix)):
                found += [Dense(factors[0], wires[:1]), Dense(factors[1], wires[1:])]
                error, changed = error + factors[2], True
                continue
        found.append(Dense(matrix, wires))
    return Fused(found, tuple([places[wire] for wire in circuit.places]), circuit.phase, error) if changed else None


def _factors(matrix: Matrix) -> tuple[Matrix, Matrix, float] | None:
    (arranged,) = _by_wire(matrix)
    first = arranged[:, abs(arranged).argmax() % 4]
    first = first * (2**0.5 / frobenius(first))
    second = first.conj().dot(arranged) / 2
    residual = frobenius(arranged - first[:, None] * second) + 4 * ROUNDOFF * frobenius(arranged)
    share = 2 * residual / frobenius(arranged) * SAFETY
    return (first.reshape(2, 2), second.reshape(2, 2), share) if share < _NEAR else None

"""A bound from the whole matrix B† A, on every allowed input at once. It needs few wires, and no likeness."""

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.fusion import Dense, Fused, there_and_back
from qprove.equivalence.pair import Pair
from qprove.equivalence.rounding import LIBM, Matrix, compounded, frobenius, norm_at_most, product_error
from qprove.equivalence.tensors import MAX_LEGS, NEGLIGIBLE, Tensor, best_multiple
from qprove.kernel.terms import poll

#: Up to this many wires, a gate costs little more than moving the entries does.
_CLUSTER, _LOOK_AHEAD = 4, 64
#: Columns are taken a few at a time, so that the entries stay in the processor's cache.
_BATCH_LEGS, _MAX_LEGS = 13, 26


def work_on_columns(pair: Pair, a: Fused, b: Fused) -> float:
    """About how many entries `distance_by_columns` computes."""
    gates, legs = [*a.gates, *b.gates], 2 * pair.width - len(pair.zero)
    fits = legs <= _MAX_LEGS and pair.width <= MAX_LEGS and all(isinstance(gate, Dense) for gate in gates)
    return len(gates) << legs if fits else math.inf


def distance_by_columns(pair: Pair, a: Fused, b: Fused, enough: float = math.inf) -> float:
    """For circuits whose work is finite. It gives up if one input shows far more than `enough`."""
    gates, ends = there_and_back(a, b, pair.outputs)
    inputs = np.zeros(1, dtype=np.int64)
    for wire in range(pair.width):
        inputs = 2 * inputs if wire in pair.zero else (2 * inputs[:, None] + np.arange(2)).reshape(-1)
    clusters, shares = _clustered(gates)
    if (astray := _astray(clusters, inputs, ends)) > 16 * enough + NEGLIGIBLE:
        return math.inf
    shares += a.error + b.error + sum(product_error(len(m), len(m), len(inputs)) for m, _ in clusters)
    batches = np.split(inputs, max(1, len(inputs) >> max(_BATCH_LEGS - pair.width, 2)))
    fits, residual = len(inputs) << pair.width <= 1 << MAX_LEGS - 2, math.inf
    if astray < NEGLIGIBLE or not fits:
        residual = _roughly((_images(clusters, batch, ends) for batch in batches), batches, pair.up_to_phase)
    if residual > NEGLIGIBLE and fits:
        residual = _sharply(np.hstack([_images(clusters, batch, ends) for batch in batches]), inputs, pair.up_to_phase)
    return compounded(shares) + residual + LIBM


def _astray(gates: Sequence[Dense], inputs: np.ndarray, ends: Sequence[int]) -> float:
    """About how far the gates take a superposition of all the inputs from its own line."""
    start = np.zeros(1 << len(ends), dtype=np.complex128)
    start[inputs] = np.exp(1j * np.arange(len(inputs)) ** 2) / math.sqrt(len(inputs))
    end = _through(gates, Tensor(start, tuple(range(len(ends)))), ends).reshape(-1)
    return frobenius(end - np.vdot(start, end) * start)


def _basis(inputs: np.ndarray, size: int) -> Matrix:
    columns = np.zeros((size, len(inputs)), dtype=np.complex128)
    columns[inputs, np.arange(len(inputs))] = 1
    return columns


def _images(gates: Sequence[Dense], inputs: np.ndarray, ends: Sequence[int]) -> Matrix:
    width = len(ends)
    return _through(gates, Tensor(_basis(inputs, 1 << width), tuple(range(width + len(inputs).bit_length() - 1))), ends)


def _through(gates: Sequence[Dense], tensor: Tensor, ends: Sequence[int]) -> Matrix:
    for gate in gates:
        poll()
        tensor = tensor.applied(*gate)
    return tensor.arranged(ends)[0]


def _sharply(images: Matrix, inputs: np.ndarray, up_to_phase: bool) -> float:
    target = _basis(inputs, len(images))
    residual = images - cmath.rect(1, cmath.phase(best_multiple(images, target)) if up_to_phase else 0) * target
    return norm_at_most(residual, 0 if frobenius(residual) < NEGLIGIBLE else 8 if len(inputs) <= 256 else 2)


def _roughly(images: Iterator[Matrix], batches: Sequence[np.ndarray], up_to_phase: bool) -> float:
    """The Frobenius norm at the first column's phase, which needs no more than one batch in memory."""
    squares, phase = 0.0, None if up_to_phase else 1 + 0j
    for image, batch in zip(images, batches, strict=True):
        phase = phase or cmath.rect(1, cmath.phase(image[batch[0], 0]))
        squares += norm_at_most(image - phase * _basis(batch, len(image)), 0) ** 2
        if squares > 4:
            return math.inf
    return math.sqrt(squares)


def _clustered(gates: Sequence[Dense]) -> tuple[list[Dense], float]:
    """Fewer and wider gates, and the sum of their relative errors."""
    pending, clusters, shares = list(reversed(gates)), [], 0.0
    while pending:
        poll()
        members, passed, blocked = [pending.pop()], list[Dense](), set[int]()
        wires = set(members[0].wires)
        while pending and len(passed) < _LOOK_AHEAD and not wires <= blocked:
            gate = pending.pop()
            if blocked.isdisjoint(gate.wires) and len(wires.union(gate.wires)) <= _CLUSTER:
                members.append(gate)
                wires.update(gate.wires)
            else:
                passed.append(gate)
                blocked.update(gate.wires)
        pending += reversed(passed)
        clusters.append(members[0] if len(members) == 1 else _product(members, tuple(wires)))
        shares += sum(product_error(len(m), len(m), 1 << len(wires)) for m, _ in members)
    return clusters, shares


def _product(gates: Sequence[Dense], wires: Wires) -> Dense:
    tensor = Tensor(np.eye(1 << len(wires), dtype=np.complex128), (*wires, *range(-len(wires), 0)))
    for gate in gates:
        tensor = tensor.applied(*gate)
    return Dense(tensor.arranged(wires)[0], wires)

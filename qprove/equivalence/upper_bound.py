"""A certain upper bound on the distance between two circuits: the methods, in the order in which they are tried."""

import cmath
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from qprove.equivalence.blocks import Effort, Remainder, remainder
from qprove.equivalence.floating import Floating
from qprove.equivalence.fusion import Dense, Fused, fused
from qprove.equivalence.pair import Pair
from qprove.equivalence.rotations import distance_by_rotations
from qprove.equivalence.rounding import LIBM, ROUNDOFF, Matrix, as_fraction, compounded, frobenius, gamma, norm_at_most
from qprove.equivalence.tensors import NEGLIGIBLE, Tensor, joined
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel.terms import poll

#: A tensor with this many legs takes 64 MB.
MAX_LEGS = 22
_MAX_WORK, _QUICK_WORK = 1 << 32, 1 << 22
#: Steps that cost no more than this are tried first: they mend rounding, and never take a small gate for none.
_TIGHT = 1e-10


def distance_at_most(pair: Pair, enough: Fraction) -> Fraction | None:
    """The least bound found, for all values of the inputs. It stops at the first that is `enough`."""
    best = math.inf
    with suppress(OutOfReach):
        for bound in _bounds(pair, float(min(enough, 2))):
            if bound < best:  # and so it is a number
                best = bound
                if (found := as_fraction(best)) is not None and found <= enough:
                    break
    return as_fraction(best)


def _bounds(pair: Pair, enough: float) -> Iterator[float]:
    floating, limits = Floating(pair.angles), [_TIGHT] + [min(enough, 0.1)] * (enough > _TIGHT)

    def by_rotations(near: float) -> Iterator[float]:
        with suppress(OutOfReach):
            yield distance_by_rotations(pair, floating, near) if pair.up_to_phase else math.inf

    try:
        a, b = (fused(side.gates, pair.width, floating) for side in (pair.a, pair.b))
    except OutOfReach:
        for near in limits:
            yield from by_rotations(near)
        return
    if not pair.up_to_phase and a.phase != b.phase:
        return

    def by_blocks(effort: Effort) -> Iterator[float]:
        for zero in dict.fromkeys([pair.zero & _idle(a), pair.zero]):
            with suppress(OutOfReach):
                yield _of_remainder(remainder(a, b, pair.outputs, effort, zero), bool(zero), pair.up_to_phase)

    most = max(enough, _TIGHT)
    yield from by_blocks(Effort(_TIGHT, most, legs=12))
    yield from by_rotations(_TIGHT)
    if (work := _work_on_columns(pair, a, b)) <= _QUICK_WORK:
        yield _by_columns(pair, a, b)
        return
    for limit in limits:
        yield from by_blocks(Effort(limit, most, in_order=True))
        yield from by_blocks(Effort(limit, most))
        if limit > _TIGHT:
            yield from by_rotations(limit)
    if work <= _MAX_WORK:
        yield _by_columns(pair, a, b)
    else:
        yield from by_blocks(Effort(limits[-1], most, legs=20, work=1 << 29))


def _idle(circuit: Fused) -> set[int]:
    """The wires on which no gate meets another wire. To know that these are ∣0⟩ never makes a block larger."""
    return set(circuit.places) - {wire for gate in circuit.gates if len(gate.wires) > 1 for wire in gate.wires}


def _of_remainder(left: Remainder, projected: bool, up_to_phase: bool) -> float:
    """With M = A P B†, the distance ‖A P - c B P‖ is ‖M - c M† M‖, and M† M is the identity if P is."""
    if left.a or left.b:
        return math.inf
    shares, scale = 0.0, 1 + 0j
    for group in _on_shared_wires(left.tensors):
        if sum(len(tensor.legs) for tensor in group) > MAX_LEGS:
            return math.inf
        tensor, error = joined(group)
        legs = tuple(sorted(tensor.legs, key=lambda leg: (leg & 1, leg)))
        matrix = tensor.arranged(legs)[0].reshape(1 << len(legs) // 2, -1)
        size = len(matrix)
        target = matrix.conj().T @ matrix if projected else np.eye(size, dtype=np.complex128)
        c = _best_multiple(matrix, target)
        # For the rounding in M† M, in its multiple, and in the product of the multiples.
        rounding = 2 * gamma(size) * abs(c) * frobenius(matrix) * size if projected else 0
        error = 6 * error + tensor.share(Tensor(matrix - c * target, legs), 2) + rounding + 16 * ROUNDOFF * size
        shares, scale = shares + error, scale * c
        if not shares < 1:
            return math.inf
    drift = left.error + (abs(scale) * left.error * (2 + left.error) if projected else 0)
    off = abs(abs(scale) - 1) if up_to_phase else abs(scale - 1)
    return drift + compounded(shares) * (1 + left.error) + off + LIBM


def _on_shared_wires(tensors: Sequence[Tensor]) -> Iterator[list[Tensor]]:
    """The smallest groups that have the same wires for their rows as for their columns."""
    owners, seen = {leg: tensor for tensor in tensors for leg in tensor.legs}, set[Tensor]()
    for start in tensors:
        if start not in seen:
            group = [start]
            seen.add(start)
            for tensor in group:
                found = dict.fromkeys(other for leg in tensor.legs if (other := owners[leg ^ 1]) not in seen)
                group += found
                seen.update(found)
            yield group


def _best_multiple(matrix: Matrix, target: Matrix) -> complex:
    """A guess at the c for which c × target is nearest. Its phase should be midway between the extreme eigenvalues."""
    overlap, weight = complex(np.vdot(target, matrix)), frobenius(target)
    c = cmath.rect(frobenius(matrix) / weight, cmath.phase(overlap))
    if matrix.shape[1] <= 256 and frobenius(matrix - c * target) > NEGLIGIBLE * weight:
        values = np.linalg.eigvals(target.conj().T @ matrix / c)
        phases = np.angle(values[abs(values) >= abs(values).max() / 2])
        c *= cmath.rect(1, (phases.max() + phases.min()) / 2)
    return c


def _work_on_columns(pair: Pair, a: Fused, b: Fused) -> float:
    gates, legs = [*a.gates, *b.gates], 2 * pair.width - len(pair.zero)
    return len(gates) << legs if legs <= MAX_LEGS and all(isinstance(gate, Dense) for gate in gates) else math.inf


def _by_columns(pair: Pair, a: Fused, b: Fused) -> float:
    """B† A on every allowed input at once."""
    free = [wire for wire in range(pair.width) if wire not in pair.zero]
    inputs = [Tensor(np.eye(2, dtype=np.complex128), (2 * wire, 2 * wire + 1)) for wire in free]
    start, _ = joined(inputs + [Tensor(np.eye(1, 2, dtype=np.complex128), (2 * wire,)) for wire in pair.zero])
    tensor, shares = start, a.error + b.error
    for circuit in (a, b):
        for gate in circuit.gates if circuit is a else reversed(circuit.gates):
            poll()
            if not isinstance(gate, Dense):
                raise OutOfReach
            matrix = gate.matrix if circuit is a else gate.matrix.conj().T
            tensor = tensor.applied(matrix, tuple([2 * wire for wire in gate.wires]))
            shares += gamma(len(matrix)) * len(matrix) ** 0.5 * start.spread()
        if circuit is a:
            names = {2 * wire: 2 * b.places[pair.outputs[end]] for end, wire in enumerate(a.places)}
            tensor = Tensor(tensor.entries, tuple([names.get(leg, leg) for leg in tensor.legs]))
    order = sorted(start.legs, key=lambda leg: (leg & 1, leg))
    matrix, target = (t.arranged(order)[0].reshape(1 << pair.width, -1) for t in (tensor, start))
    c = cmath.rect(1, cmath.phase(_best_multiple(matrix, target))) if pair.up_to_phase else 1
    residual = matrix - c * target
    squarings = 0 if frobenius(residual) < NEGLIGIBLE else 8 if len(free) <= 8 else 3
    return compounded(shares) + norm_at_most(residual, squarings) + LIBM

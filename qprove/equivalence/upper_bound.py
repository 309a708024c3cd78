"""A certain upper bound on the distance between two circuits: the methods, in the order in which they are tried."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from qprove.equivalence.blocks import Effort, distance_left, remainder
from qprove.equivalence.chains import distance_by_chain
from qprove.equivalence.columns import distance_by_columns, work_on_columns
from qprove.equivalence.floating import Floating
from qprove.equivalence.fusion import Fused, fused
from qprove.equivalence.pair import Pair
from qprove.equivalence.rotations import distance_by_rotations
from qprove.equivalence.rounding import as_fraction
from qprove.evaluator.matrices import OutOfReach

#: Counts of products. A billion take about a second.
_QUICK_WORK, _FAIR_WORK, _CHAIN_WORK, _MAX_WORK = 1 << 22, 1 << 26, 1 << 33, 1 << 34
#: Steps that cost no more than this are tried first: they mend rounding, and never take a small gate for none.
_TIGHT = 1e-10
_LOOSEST = 0.1


def distance_at_most(pair: Pair, enough: Fraction, quick: bool = False) -> Fraction | None:
    """The least bound found, for all values of the inputs. It stops at the first that is `enough`.

    If `quick`, it leaves out the methods that may take much longer than reading the files did.
    """
    best = math.inf
    with suppress(OutOfReach):
        for bound in _bounds(pair, float(min(enough, Fraction(2))), quick):
            if bound < best:  # and so it is a number
                best = bound
                if (found := as_fraction(best)) is not None and found <= enough:
                    break
    return as_fraction(best)


def _bounds(pair: Pair, enough: float, quick: bool = False) -> Iterator[float]:
    floating, limits = Floating(pair.angles), [_TIGHT] + [min(enough, _LOOSEST)] * (enough > _TIGHT)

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
                yield distance_left(remainder(a, b, pair.outputs, effort, zero), bool(zero), pair.up_to_phase)

    most, work = max(enough, _TIGHT), work_on_columns(pair, a, b)
    yield from by_blocks(Effort(_TIGHT, most, legs=12))
    yield from by_rotations(_TIGHT)
    if work <= (_QUICK_WORK if quick else _FAIR_WORK):
        yield distance_by_columns(pair, a, b)
    if quick or work <= _QUICK_WORK:
        return
    for limit in limits:
        yield from by_blocks(Effort(limit, most, in_order=True))
        yield from by_blocks(Effort(limit, most))
        if limit > _TIGHT:
            yield from by_rotations(limit)
    if work > _FAIR_WORK:
        with suppress(OutOfReach):
            yield distance_by_chain(pair, a, b, most, int(min(work, _CHAIN_WORK)))
    if work > _MAX_WORK:
        yield from by_blocks(Effort(limits[-1], most, legs=20, work=1 << 29))
    elif work > _FAIR_WORK:
        yield distance_by_columns(pair, a, b)


def _idle(circuit: Fused) -> set[int]:
    """The wires on which no gate meets another wire. To know that these are ∣0⟩ never makes a block larger."""
    return set(circuit.places) - {wire for gate in circuit.gates if len(gate.wires) > 1 for wire in gate.wires}

"""A certain upper bound on the distance between two circuits: the methods, in the order in which they are tried."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain

from numpy.linalg import LinAlgError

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
_TINY_WORK, _QUICK_WORK, _FAIR_WORK, _CHAIN_WORK, _MAX_WORK = 1 << 20, 1 << 23, 1 << 26, 1 << 33, 1 << 34
#: Steps that cost no more than this are tried first: they mend rounding, and never take a small gate for none.
TIGHT = 1e-10
_LOOSEST = 0.1
Attempt = Callable[[], float]


def distance_at_most(pair: Pair, enough: Fraction) -> Fraction | None:
    """The least bound found, for all values of the inputs. It stops at the first that is `enough`."""
    bounds = UpperBounds(pair, enough)
    return least(chain(bounds.quick(), bounds.fair(), bounds.slow()), enough)


def least(attempts: Iterable[Attempt], enough: Fraction) -> Fraction | None:
    best = None
    for attempt in attempts:
        with suppress(OutOfReach, LinAlgError):
            if (found := as_fraction(attempt())) is not None and (best is None or found < best):
                best = found
        if best is not None and best <= enough:
            break
    return best


class UpperBounds:
    """Attempts, by their cost. They share what they have read. One that is stopped may be made again."""

    def __init__(self, pair: Pair, enough: Fraction) -> None:
        self._pair, self.floating = pair, Floating(pair.angles)
        self._most = max(float(min(enough, Fraction(2))), TIGHT)
        self._limits = list(dict.fromkeys([TIGHT, min(self._most, _LOOSEST)]))
        self._sides: tuple[Fused, Fused] | None = None

    def quick(self) -> list[Attempt]:
        """These take about as long as reading the files did."""
        return [
            partial(self._by_rotations, TIGHT),
            partial(self._by_columns, 0, _TINY_WORK),
            *self._by_blocks(Effort(TIGHT, self._most, legs=12)),
            partial(self._by_columns, _TINY_WORK, _QUICK_WORK),
        ]

    def fair(self) -> list[Attempt]:
        return [
            *(partial(self._by_rotations, limit) for limit in self._limits[1:]),
            partial(self._by_columns, _QUICK_WORK, _FAIR_WORK),
        ]

    def slow(self) -> list[Attempt]:
        efforts = [Effort(limit, self._most, in_order=in_order) for limit in self._limits for in_order in (True, False)]
        return [
            *(attempt for effort in efforts for attempt in self._by_blocks(effort, _QUICK_WORK)),
            self._by_chain,
            *self._by_blocks(Effort(self._limits[-1], self._most, legs=20, work=1 << 29), _MAX_WORK),
            partial(self._by_columns, _FAIR_WORK, _MAX_WORK),
        ]

    def _fused(self) -> tuple[Fused, Fused, float]:
        """Both circuits, and the work on their columns."""
        pair = self._pair
        a, b = self._sides = self._sides or (
            fused(pair.a.gates, pair.width, self.floating),
            fused(pair.b.gates, pair.width, self.floating),
        )
        if not pair.up_to_phase and a.phase != b.phase:
            raise OutOfReach
        return a, b, work_on_columns(pair, a, b)

    def _by_rotations(self, near: float) -> float:
        return distance_by_rotations(self._pair, self.floating, near) if self._pair.up_to_phase else math.inf

    def _by_columns(self, above: float, most: float) -> float:
        a, b, work = self._fused()
        return distance_by_columns(self._pair, a, b, self._most) if above <= work < most else math.inf

    def _by_chain(self) -> float:
        a, b, work = self._fused()
        if work < _FAIR_WORK:
            return math.inf
        return distance_by_chain(self._pair, a, b, self._most, int(min(work, _CHAIN_WORK)))

    def _by_blocks(self, effort: Effort, above: float = 0) -> list[Attempt]:
        """Unless the columns take less work than `above`. The second attempt uses all the wires in ∣0⟩."""
        pair = self._pair

        def attempt(uses_all: bool) -> float:
            a, b, work = self._fused()
            idle = pair.zero & _idle(a)
            if work < above or (uses_all and idle == pair.zero):
                return math.inf
            zero = pair.zero if uses_all else idle
            return distance_left(remainder(a, b, pair.outputs, effort, zero), bool(zero), pair.up_to_phase)

        return [partial(attempt, uses_all) for uses_all in (False, True)]


def _idle(circuit: Fused) -> set[int]:
    """The wires on which no gate meets another wire. To know that these are ∣0⟩ never makes a block larger."""
    return set(circuit.places) - {wire for gate in circuit.gates if len(gate.wires) > 1 for wire in gate.wires}

"""Outcomes of wide circuits, on the input that A takes to a basis state: A's outcome is certain, and B's should be.

B makes B × A† of that basis state, in which all that comes before a fault cancels.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from qprove.equivalence.pair import LowerBound, Pair
from qprove.equivalence.rounding import SAFETY
from qprove.equivalence.witnesses.cancelling import cancelled
from qprove.equivalence.witnesses.gates import Gate, fused, inverse, moves, past, simplified, unswapped
from qprove.equivalence.witnesses.inputs import Input, at_least, bound
from qprove.equivalence.witnesses.states import Chain, Dense, Sparse, State, in_narrow_order
from qprove.evaluator.matrices import OutOfReach


class Echo:
    def __init__(self, pair: Pair, a: Sequence[Gate], b: Sequence[Gate], negligible: float) -> None:
        self._pair, self._negligible, wires = pair, negligible, range(pair.width)
        self._is_allowed = all(pair.zero.isdisjoint(gate.wires) for gate in a)
        b, names, lost = simplified(b, pair.width, negligible)
        front = cancelled(fused(a), b, wires, negligible)
        back = moves([names[wire] for wire in pair.outputs], wires)
        gates, names, more = simplified([*inverse(front.between + front.a), *front.b, *back], pair.width, negligible)
        self._gates, self._lost = gates + moves(names, wires), lost + front.lost + more

    def bounds(self, end: Input, budget: float, enough: float) -> Iterator[LowerBound]:
        """`end` is a basis state. Raises OutOfReach if no run gets through."""
        if not self._is_allowed:
            raise OutOfReach
        gates, names = unswapped([*end.gates, *self._gates, *inverse(end.gates)], self._pair.width)
        gates, watched = fused(gates), {names[wire]: wire for wire in self._pair.measured or ()}
        gates = in_narrow_order([gates[k] for k in past([gate.wires for gate in gates], watched)])
        last = {wire: place for place, gate in enumerate(gates) for wire in gate.wires if wire in watched}
        for kind in (Chain, Dense, Sparse):
            state, astray, seen = kind(budget, self._negligible), 0.0, list[int]()
            with suppress(OutOfReach):
                for place, gate in enumerate(gates):
                    state.apply(gate)
                    for wire in (wire for wire in gate.wires if last.get(wire) == place):
                        astray += state.retire(wire)
                        seen.append(watched[wire])
                    if self._certain(astray, state) > 2 * enough:
                        break
                yield from self._shown(end, self._certain(astray, state), seen)
                return
            yield from self._shown(end, self._certain(astray, state), seen)
        raise OutOfReach

    def _certain(self, probability: float, state: State) -> float:
        return max(math.sqrt(probability) / SAFETY - (state.error + self._lost) * SAFETY, 0) ** 2

    def _shown(self, end: Input, size: float, wires: Sequence[int]) -> Iterator[LowerBound]:
        if size > 0:
            listed = f"wire{'s' * (len(wires) > 1)} {','.join(map(str, sorted(wires)))}"
            entry, right = f"the probability that measuring A's {listed} disagrees with x", f"{at_least(size)} or more"
            where = f"on the input that A takes to x = {end.name}"
            yield bound(size, entry, "0", right, f"{where}, {entry} is 0, and for the same bits of B it is {right}")

"""Inputs on which a miter M = B† × A is far from every phase c.

For a unit vector ψ, Mψ is ⟨ψ∣M∣ψ⟩ ψ plus a part orthogonal to ψ. That part's length is at most ‖(M - c) ψ‖, and so is
|⟨ψ∣M∣ψ⟩ - c|. The length is summed from its own amplitudes: to take it from the overlap would halve the digits.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.pair import LowerBound, Pair
from qprove.equivalence.rounding import ROUNDOFF, SAFETY, Matrix
from qprove.equivalence.witnesses.cancelling import Cancelled, cancelled
from qprove.equivalence.witnesses.gates import Gate, fused, identity, inverse, moves, simplified, unswapped
from qprove.equivalence.witnesses.inputs import Input, at_least, bound, decimal, entangled, product
from qprove.equivalence.witnesses.states import SMALL, Chain, Dense, Sparse, State, in_narrow_order
from qprove.evaluator.matrices import OutOfReach

MAX_SPECTRAL_WIRES, MAX_TRIGGERS = 9, 8


class Miter(NamedTuple):
    """Within `lost` of B† × A; or of W × B† × A × W†, where W is A's gates at these places, on no wire that is zero."""

    gates: list[Gate]
    lost: float
    #: For each place, whether W has the whole of that gate's body.
    prefix: Mapping[int, bool]


class Miters:
    """The forms of a pair's miter, each made when it is first wanted."""

    def __init__(self, pair: Pair, a: Sequence[Gate], b: Sequence[Gate], negligible: float) -> None:
        self._pair, self._negligible, self._a = pair, negligible, fused(a)
        self._b, names, self._lost = simplified(b, pair.width, negligible)
        self._links = [names[wire] for wire in pair.outputs]

    def _miter(self, gates: list[Gate], lost: float, prefix: Mapping[int, bool]) -> Miter:
        kept, names, more = simplified(gates, self._pair.width, self._negligible)
        return Miter(kept + moves(names, range(len(names))), (self._lost + lost + more) * SAFETY, prefix)

    @cached_property
    def whole(self) -> Miter:
        return self._miter(self._a + moves(range(self._pair.width), self._links) + inverse(self._b), 0, {})

    @cached_property
    def _back(self) -> Cancelled:
        return cancelled(inverse(self._a), inverse(self._b), self._links, self._negligible)

    @cached_property
    def shortened(self) -> Miter:
        """Without what the circuits end with alike."""
        return self._miter(inverse(self._back.a) + inverse(self._back.between) + self._back.b, self._back.lost, {})

    @cached_property
    def core(self) -> Miter:
        """Without what they begin with alike, too."""
        back, pair = self._back, self._pair
        front = cancelled(inverse(back.a), inverse(back.b), range(pair.width), self._negligible, pair.zero)
        prefix = frozenset(place for gate in front.taken for place in gate.sources)
        left = Counter(place for gate in self._a for place in gate.sources)
        left.subtract(place for gate in front.taken for place in gate.sources)
        gates = front.a + inverse(back.between) + inverse(front.b) + front.between
        return self._miter(gates, back.lost + front.lost, {place: not left[place] for place in prefix})


class Image(NamedTuple):
    """What a miter makes of an input: the `overlap` with it, if the run ended, and the length of a part `astray`."""

    overlap: complex | None
    astray: float
    error: float


def image(miter: Miter, start: Input, width: int, state: State, enough: float = math.inf) -> Image:
    """It stops once the part astray is certainly more than `enough`, or when the state has used up its budget."""
    gates = in_narrow_order(fused(unswapped([*start.gates, *miter.gates, *inverse(start.gates)], width)[0]))
    last = {wire: place for place, gate in enumerate(gates) for wire in gate.wires}
    astray, overlap = 0.0, None
    with suppress(OutOfReach):
        if enough == math.inf:
            state.foresee(gates, last)
        for place, gate in enumerate(gates):
            state.apply(gate)
            for wire in gate.wires:
                astray += state.retire(wire) if last[wire] == place else 0
            if math.sqrt(astray) > 2 * (enough + state.error + miter.lost):
                break
        else:
            overlap = state.amplitude()
    return Image(overlap, math.sqrt(astray), (state.error + miter.lost + 8 * ROUNDOFF) * SAFETY)


class Trials:
    """The inputs that one miter has been tried on."""

    def __init__(self, pair: Pair, miter: Miter, enough: float, negligible: float) -> None:
        self._pair, self._miter, self._enough, self._negligible = pair, miter, enough, negligible
        self._overlaps: dict[str, tuple[Input, complex, float]] = {}
        self._kinds: list[type[State]] = [Dense, Chain, Sparse]

    def bounds(self, inputs: Sequence[Input], budget: float, only: type[State] | None = None) -> Iterator[LowerBound]:
        """The budget is for each run. Once an input is beyond it, the rest are not tried."""
        for start in (start for start in inputs if start.name not in self._overlaps):
            for kind in [only] if only else list(self._kinds):
                # A cheap run goes to its end, since the overlap is the easier thing to check.
                state, enough = kind(budget, self._negligible), self._enough if budget > SMALL else math.inf
                found = image(self._miter, start, self._pair.width, state, enough)
                yield from self._shown(start, found)
                if found.overlap is not None:
                    self._overlaps[start.name] = start, found.overlap, found.error
                    self._kinds.sort(key=lambda other: other is not kind)
                    break
            else:
                return

    def _shown(self, start: Input, found: Image) -> Iterator[LowerBound]:
        (overlap, astray, error), prefix = found, self._miter.prefix
        inside, note = ("W × B† × A × W†", f". {_described(self._pair, prefix)}") if prefix else ("B† × A", "")
        entry, where = f"⟨ψ∣ × {inside} × ∣ψ⟩", f"with ψ = {start.name}, "
        if (size := astray / SAFETY - error) > 0:
            part = f"{inside} × ψ has a part orthogonal to ψ, of length {at_least(size)} or more"
            if overlap is None:
                reason = f"{where}{part}, and would have none if they agreed{note}"
                yield bound(
                    size, f"the part of {inside} × ∣ψ⟩ orthogonal to ψ", f"{at_least(size)} or more", "0", reason, start
                )
            else:
                left, right = decimal(overlap, error), "a number of modulus 1" if self._pair.up_to_phase else "1"
                reason = f"{where}{entry} is {left}, and would be {right} if they agreed: {part}{note}"
                size = max(size, math.hypot(astray, 1 - abs(overlap)) / SAFETY - error)
                yield bound(size, entry, left, right, reason, start)
        if overlap is None:
            return
        if not self._pair.up_to_phase:
            if (size := math.hypot(astray, abs(overlap - 1)) / SAFETY - error) > 0:
                left = decimal(overlap, error)
                yield bound(
                    size, entry, left, "1", f"{where}{entry} is {left}, and would be 1 if they agreed{note}", start
                )
            return
        for other, value, blur in self._overlaps.values():
            if (size := _apart(overlap, error, value, blur)) > 0:
                left, right = decimal(overlap, error), decimal(value, blur)
                reason = f"{where}{entry} is {left}, but with ψ = {other.name} it is {right}"
                yield bound(
                    size, entry, left, right, f"{reason}, and one global phase cannot be both{note}", start, other
                )

    def triggers(self, budget: float) -> Iterator[Input]:
        """Basis states that are likely to set all the controls of a wide gate, by running back from there."""
        gates, pair = self._miter.gates, self._pair
        for place in [k for k, gate in enumerate(gates) if gate.controls][:MAX_TRIGGERS]:
            state = Sparse(budget, self._negligible)
            state.terms = {sum(1 << wire for wire in gates[place].wires): 1}
            with suppress(OutOfReach):
                for gate in inverse(gates[:place]):
                    state.apply(gate)
                index = max(state.terms, key=lambda x: abs(state.terms[x]))
                yield product([str(0 if wire in pair.zero else index >> wire & 1) for wire in range(pair.width)])

    def extremes(self, budget: float) -> list[Input]:
        """Near a phase, the distance is met by the eigenvectors of least and greatest phase, or by what leaks most.

        Phases add up over groups of wires that never meet, so each group gives a factor. Nothing here is trusted.
        """
        factors: list[list[tuple[Wires, Matrix]]] = [[], [], []]
        for wires, gates in _groups(self._miter.gates):
            free = tuple(wire for wire in wires if wire not in self._pair.zero)
            if not 0 < len(free) <= MAX_SPECTRAL_WIRES:
                continue
            with suppress(OutOfReach, np.linalg.LinAlgError):
                array = columns(gates, free, free, self._pair.width, Dense(budget, 0))
                inner, leak = array[:, 0], array[:, 1:].reshape(-1, len(array))
                turned = inner * np.exp(-1j * np.angle(inner.trace()))
                vectors = np.linalg.eigh((turned - turned.conj().T) / 2j)[1]
                moved = turned - identity(len(free))
                worst = np.linalg.eigh(moved.conj().T @ moved + leak.conj().T @ leak)[1][:, -1]
                for chosen, vector in zip(factors, (vectors[:, 0], vectors[:, -1], worst), strict=True):
                    chosen.append((free, vector))
        return [entangled(name, chosen) for name, chosen in zip("uvw", factors, strict=True) if chosen]


def _apart(x: complex, x_error: float, y: complex, y_error: float) -> float:
    """No number is nearer than this to both."""
    return abs(x - y) / 2 / SAFETY - (x_error + y_error) / 2


def columns(gates: Sequence[Gate], free: Wires, rows: Wires, width: int, state: Dense) -> Matrix:
    """`Dense.rows` for each basis input on the free wires. Its Frobenius error is `state.error` × √columns."""
    copies = tuple(range(width, width + len(free)))
    state.entangle(free, copies)
    kept, names = unswapped(gates, width)
    for gate in kept:
        state.apply(gate)
    return state.rows(tuple(names[wire] for wire in rows), copies) * math.sqrt(1 << len(free))


def _groups(gates: Sequence[Gate]) -> Iterator[tuple[list[int], list[Gate]]]:
    group: dict[int, frozenset[int]] = {}
    for gate in gates:
        wires = frozenset(gate.wires).union(*(group.get(wire, ()) for wire in gate.wires))
        group.update(dict.fromkeys(wires, wires))
    for wires in sorted(set(group.values()), key=min):
        yield sorted(wires), [gate for gate in gates if gate.wires[0] in wires]


def _described(pair: Pair, prefix: Mapping[int, bool]) -> str:
    lines = {pair.a.lines[place] for place in prefix}
    by_line = all(place in prefix for place, line in enumerate(pair.a.lines) if line in lines)
    numbers = sorted(lines) if by_line else sorted(place + 1 for place in prefix)
    known = set(numbers)
    starts, ends = ([n for n in numbers if n + step not in known] for step in (-1, 1))
    runs = ", ".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True))
    which = f"on lines {runs}" if by_line else f"numbered {runs}, counting from 1"
    partly = "" if all(prefix.values()) else " (of the last on a wire, perhaps only the start of its body)"
    return f"W is the gates of A {which}{partly}, so the input is the state that those take to ψ"

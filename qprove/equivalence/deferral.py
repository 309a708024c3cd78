"""A dynamic circuit as a unitary one on more wires, by the principle of deferred measurement."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache

from qprove.circuits import Wires
from qprove.equivalence.measurement import Bit, BitOf
from qprove.equivalence.pair import Side
from qprove.kernel import Constant, Term, numeral
from qprove.kernel.terms import poll
from qprove.syntax import prelude
from qprove.syntax.qasm.record import ALWAYS, Applied, Condition, Measurement, Record, Reset
from qprove.syntax.scope import Scope


def _constant(scope: Scope, name: str) -> Constant:
    constant: Constant = scope.get("term", name).constant
    return constant


def swap_gate(scope: Scope) -> Term:
    return _constant(scope, prelude.in_qasm("swap"))()


def deferred(
    scope: Scope,
    record: Record,
    place: Sequence[int],
    zero: Iterable[int],
    bit_of: BitOf,
    ancilla: Callable[[Hashable], int],
) -> tuple[Side, dict[Bit, int]]:
    """The gates, and for each bit a wire of its own whose measurement at the very end gives it.

    The file's wire w becomes `place[w]`. `ancilla` gives a wire in ∣0⟩ for each purpose, so that two circuits that
    share it use the same wires for the same ends.
    """
    deferral = _Deferral(scope, zero, ancilla)
    count = record.events[0].after if record.events else len(record.placed)
    moved = cache(lambda wires: tuple([place[wire] for wire in wires]))
    deferral.begin([(gate, moved(wires)) for gate, wires in record.placed[:count]], record.lines()[:count])
    for step in record.steps(count):
        poll()
        match step:
            case Applied(gate, wires, line, condition):
                deferral.apply(gate, moved(wires), line, condition)
            case Measurement():
                deferral.measure(place[step.wire], bit_of(step), step.condition)
            case Reset():
                deferral.reset(place[step.wire], step.condition)
    return deferral.finished()


class _Deferral:
    """An outcome stays on the wire that was measured, and is copied only when something is about to change that."""

    def __init__(self, scope: Scope, zero: Iterable[int], ancilla: Callable[[Hashable], int]) -> None:
        self._cx, self._swap = _constant(scope, prelude.in_qasm("cx"))(), swap_gate(scope)
        self._scope = scope
        self._ancilla, self._uses, self._clean = ancilla, Counter[Hashable](), set(zero)
        self._gates: list[tuple[Term, Wires]] = []
        self._lines: list[int] = []
        self._line = 1
        # For each measurement, its bit and the wire that holds the outcome. For each bit, its latest measurement.
        self._bits: list[Bit] = []
        self._holders: list[int] = []
        self._latest: dict[Bit, int] = {}
        #: For each of the circuit's own wires, the measurements whose outcome it still holds.
        self._held: dict[int, list[int]] = {}

    def _fresh(self, *purpose: Hashable) -> int:
        self._uses[purpose] += 1
        return self._ancilla((purpose, self._uses[purpose]))

    def _emit(self, gate: Term, wires: Wires, condition: Condition = ALWAYS) -> None:
        """No control may be among `wires`. Two measurements may share a holder, and then cannot disagree."""
        for case in condition:
            controls = {(self._holders[index], outcome) for index, outcome in case}
            if len(dict(controls)) == len(controls):
                term, on = gate, wires
                for wire, outcome in sorted(controls):
                    control = _constant(self._scope, prelude.CTRL if outcome else prelude.NEGCTRL)
                    term, on = control(numeral(1 << len(on)), term), (wire, *on)
                self._gates.append((term, on))
                self._lines.append(self._line)

    def _vacate(self, wire: int, gate: Term) -> None:
        if held := self._held.pop(wire, None):
            self._emit(gate, (wire, copy := self._fresh("outcome", self._bits[held[0]])))
            for index in held:
                self._holders[index] = copy

    def begin(self, gates: list[tuple[Term, Wires]], lines: list[int]) -> None:
        """With the gates that come before any measurement, and so have no condition."""
        self._gates, self._lines, self._line = gates, lines, lines[-1] if lines else 1
        self._clean.difference_update(*{wires for _, wires in gates})

    def apply(self, gate: Term, wires: Wires, line: int, condition: Condition) -> None:
        self._line = line
        for wire in wires:
            self._vacate(wire, self._cx)
        self._clean.difference_update(wires)
        self._emit(gate, wires, condition)

    def measure(self, wire: int, bit: Bit, condition: Condition) -> None:
        if condition == ALWAYS:
            self._held.setdefault(holder := wire, []).append(len(self._holders))
        else:
            self._vacate(wire, self._cx)
            self._emit(self._cx, (wire, holder := self._fresh("outcome", bit)), condition)
            if bit in self._latest:  # Where the condition fails, the bit keeps its value.
                self._emit(self._cx, (self._holders[self._latest[bit]], old := self._fresh("old", bit)))
                self._emit(self._cx, (old, holder))
                self._emit(self._cx, (old, holder), condition)
        self._latest[bit] = len(self._holders)
        self._bits.append(bit)
        self._holders.append(holder)

    def reset(self, wire: int, condition: Condition) -> None:
        """What the wire held goes to an ancilla, which no gate changes again."""
        if wire in self._clean:
            return
        if condition == ALWAYS and wire in self._held:
            self._vacate(wire, self._swap)
        else:
            self._vacate(wire, self._cx)
            self._emit(self._swap, (wire, self._fresh("reset")), condition)
        if condition == ALWAYS:
            self._clean.add(wire)

    def finished(self) -> tuple[Side, dict[Bit, int]]:
        ends, taken = dict[Bit, int](), set[int]()
        for bit, index in self._latest.items():
            if (wire := self._holders[index]) in taken:
                self._emit(self._cx, (wire, wire := self._fresh("outcome", bit)))
            ends[bit] = wire
            taken.add(wire)
        return Side(self._gates, self._lines), ends

"""Which bits of two files stand for each other, and what is refused unless only outcomes count."""

from collections.abc import Callable, Container, Sequence
from pathlib import Path
from typing import NoReturn

from qprove.syntax.errors import ProverError, plural
from qprove.syntax.qasm.record import ALWAYS, Applied, Measurement, QasmError, Record, Reset, Spot

Bit = tuple[str, int] | int
BitOf = Callable[[Measurement], Bit]
_RESET = "reset is not unitary, so a circuit with it has no matrix."
_OUTCOMES = "--outcomes compares the measured bits, and reads this."


def refuse(message: str, hint: str, spot: Spot) -> NoReturn:
    raise QasmError(ProverError("definition", message, hint=hint), spot)


def naming(a: Record, b: Record) -> BitOf:
    """Bits go by their registers' names where both files measure into the same ones, and otherwise by their order."""
    by_name = {m.register for m in a.measurements} == {m.register for m in b.measurements}
    return lambda m: (m.register, m.offset) if by_name else m.bit


def leading_resets(record: Record) -> list[Reset]:
    """Those that are the first to act on their wires, apart from each other."""
    used, found = set[int](), []
    for step in record.steps() if record.resets else ():
        if isinstance(step, Reset) and step.wire not in used and step.condition == ALWAYS:
            found.append(step)
        else:
            used.update(step.wires if isinstance(step, Applied) else [step.wire])
    return found


def require_unitary(record: Record, is_zero: Container[int], other: Path) -> None:
    """Final measurements may stay, and resets of wires that are in ∣0⟩ already."""
    if spot := record.mid_circuit:
        measured, line = set[int](), 0
        for step in record.steps():
            if isinstance(step, Measurement):
                measured.add(step.wire)
            elif isinstance(step, Applied) and not measured.isdisjoint(step.wires):
                line = step.line
                break
        message = f"This is a measurement in mid-circuit: the gate on line {line} acts on its qubit afterwards."
        refuse(message, f"Only final measurements are read. {_OUTCOMES}", spot)
    if record.first_if:
        refuse("An if depends on a measurement, so a circuit with it has no matrix.", _OUTCOMES, record.first_if)
    leading = set(leading_resets(record))
    for reset in record.resets:
        if reset not in leading:
            refuse(_RESET, _OUTCOMES, reset.spot)
        if reset.wire not in is_zero:
            hint = f"{other} does not start by resetting that qubit. --zero says which wires start in ∣0⟩ in both."
            refuse(_RESET, hint, reset.spot)


def dropped(a: Record, b: Record, first: Path, second: Path, final: Sequence[int]) -> list[str]:
    """The note that final measurements were dropped. Both must measure each qubit alike, B on its wire in `final`."""
    bit_of = naming(a, b)

    def outcomes(record: Record, place: Callable[[int], int]) -> dict[tuple[int, Bit | None], Measurement]:
        last = {m.bit: m for m in record.measurements}
        return {(place(m.wire), None if last[m.bit].wire != m.wire else bit_of(m)): m for m in record.measurements}

    of_a, of_b = outcomes(a, final.__getitem__), outcomes(b, int)
    for mine, theirs, other in ((of_b, of_a, first), (of_a, of_b, second)):
        if m := next((m for key, m in mine.items() if key not in theirs), None):
            there = "does not" if theirs else "measures nothing"
            if theirs and list(final) != list(range(len(final))):
                there = "does not measure the qubit that the layout pairs with it into that bit"
            here = f"this measures wire {m.wire} into {m.register}[{m.offset}]"
            hint = "Measure the same wires into the same bits in both files, or remove the measurements from both."
            hint += " --outcomes compares the measured bits, wherever they come from." * bool(theirs)
            refuse(f"The measurements differ: {here}, and {other} {there}.", hint, m.spot)
    count = plural(len(a.measurements), "final measurement")
    return [f"Dropped the {count} that both circuits share, and compared the matrices."] if a.measurements else []


def require_same_bits(a: Record, b: Record, first: Path, second: Path) -> None:
    bit_of = naming(a, b)
    for mine, theirs, other in ((b, a, first), (a, b, second)):
        written = set(map(bit_of, theirs.measurements))
        if m := next((m for m in mine.measurements if bit_of(m) not in written), None):
            there = "does not" if written else "measures nothing"
            message = f"The measurements differ: this measures into {m.register}[{m.offset}], and {other} {there}."
            refuse(message, "--outcomes needs both files to measure into the same bits.", m.spot)
    if not a.measurements:
        message = "Neither circuit measures anything, so there are no outcomes to compare."
        refuse(message, "Measure in both files, or leave out --outcomes.", a.declaration or Spot(first, "", 0, 0))

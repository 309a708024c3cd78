"""Whether two OpenQASM files have one matrix: the statement `A ≈ B` or `A = B`, decided as `dirac` decides it."""

import time
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from qprove.document import qasm_files
from qprove.document.library import Library
from qprove.equivalence import exact
from qprove.equivalence.pair import Pair, Side
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import REAL, TooLarge, variable
from qprove.runtime.limits import OverLimit, within
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.reader import Measurement, QasmError, QasmReader


class Comparison(NamedTuple):
    verdict: Literal["equivalent", "different", "undecided"]
    seconds: float
    counterexample: dict[str, Any] | None
    notes: list[str]

    def __bool__(self) -> bool:
        return self.verdict == "equivalent"

    def as_json(self) -> dict[str, Any]:
        return self._asdict()


def compare_files(library: Library, first: Path, second: Path, exact_phase: bool = False) -> Comparison:
    """Raises QasmError for bad input, and OSError for a file that cannot be read."""
    scope = qasm_files.prepared(library)
    started, notes = time.perf_counter(), list[str]()

    def work() -> dict[str, Any] | None:
        angles, inputs = Angles(library.settings.literal_angles), cache(lambda name: variable(name, REAL))
        a, b = (
            qasm_files.read(library, path, angles, lambda word: inputs(word.text), True) for path in (first, second)
        )
        width = _common_width(a, b, first, second)
        notes.extend(qasm_files.rounding_notes(angles.rounded) + _measurement_notes(a, b, first, second))
        pair = Pair(width, Side(a.placed, ()), Side(b.placed, ()), angles, tuple(range(width)))
        return exact.counterexample(pair._replace(up_to_phase=not exact_phase), scope, notes)

    verdict: Literal["equivalent", "different", "undecided"] = "undecided"
    found = None
    try:
        found = within(library.settings.timeout, work)
        verdict = "different" if found else "equivalent"
    except OverLimit as error:
        notes.append(f"This {error}.")
    except (OutOfReach, TooLarge, RecursionError, MemoryError):
        notes.append("No method can tell within its limits.")
    return Comparison(verdict, round(time.perf_counter() - started, 6), found, notes)


def _common_width(a: QasmReader, b: QasmReader, first: Path, second: Path) -> int:
    """A file of physical qubits does not say how many there are, so the rest of the other file's are idle in it."""
    narrow = min(a, b, key=lambda reader: reader.width)
    if a.width != b.width and not narrow.is_physical and b.declaration:
        message = f"The widths differ: {first} has {plural(a.width, 'qubit')}, and {second} has {b.width}."
        hint = "Declare the same number of qubits in both, even if some are idle."
        raise QasmError(ProverError("dimension", message, hint=hint), b.declaration)
    return max(a.width, b.width)


def _measurement_notes(a: QasmReader, b: QasmReader, first: Path, second: Path) -> list[str]:
    """Bits go by their registers' names where both files measure into the same ones, and otherwise by their order."""
    by_name = {m.register for m in a.measurements} == {m.register for m in b.measurements}

    def outcomes(reader: QasmReader) -> dict[tuple[int, object], Measurement]:
        last = {m.bit: m for m in reader.measurements}
        return {
            (m.wire, None if last[m.bit].wire != m.wire else (m.register, m.offset) if by_name else m.bit): m
            for m in reader.measurements
        }

    for mine, theirs, other in ((outcomes(b), outcomes(a), first), (outcomes(a), outcomes(b), second)):
        if m := next((m for key, m in mine.items() if key not in theirs), None):
            there = "does not" if theirs else "measures nothing"
            here = f"this measures wire {m.wire} into {m.register}[{m.offset}]"
            message = f"The measurements differ: {here}, and {other} {there}."
            hint = "Measure the same wires into the same bits in both files, or remove the measurements from both."
            raise QasmError(ProverError("definition", message, hint=hint), m.spot)
    count = plural(len(a.measurements), "final measurement")
    return [f"Dropped the {count} that both circuits share, and compared the matrices."] if a.measurements else []

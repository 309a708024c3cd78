"""Whether two OpenQASM files have one matrix: the statement `A ≈ B` or `A = B`, decided as `dirac` decides it."""

import random
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from qprove.circuits import Wires, circuit
from qprove.document import qasm_files
from qprove.document.library import Library
from qprove.evaluator import gates
from qprove.evaluator.differences import CLEAR, Difference, Entry
from qprove.evaluator.matrices import OutOfReach
from qprove.evaluator.miters import Miter
from qprove.kernel import REAL, Scalar, Term, TooLarge, substitute, variable
from qprove.normalise.decide import Normaliser
from qprove.refute.wording import Witness, approximately, from_difference
from qprove.runtime.limits import OverLimit, within
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.printer import Printer
from qprove.syntax.qasm.angles import PRECISION, Angles
from qprove.syntax.qasm.cancelling import rational_term
from qprove.syntax.qasm.reader import Measurement, QasmError, QasmReader
from qprove.syntax.scope import Scope

Side = Sequence[tuple[Term, Wires]]
SAMPLES = 3
#: A gate moves no faster than its parameters, so approximating those of a million gates moves an entry by far less.
_CERTAIN = Fraction(1, 1 << PRECISION // 2)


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
        return _Question(scope, width, (a.placed, b.placed), angles, not exact_phase).counterexample(notes)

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


def _closeness_notes(miter: Miter) -> list[str]:
    """Only a bound on the whole matrix can show that circuits are close. A small entry cannot."""
    if not (bound := miter.distance_at_most()) or bound >= CLEAR:
        return []
    size = approximately(bound, rounding=ROUND_CEILING)
    return [f"Up to a global phase, no entry differs by more than {size}, which may come from rounding an angle."]


class _Question:
    def __init__(self, scope: Scope, width: int, sides: Sequence[Side], angles: Angles, up_to_phase: bool) -> None:
        self._scope, self._width, self._sides, self._angles, self._up_to_phase = (
            scope,
            width,
            sides,
            angles,
            up_to_phase,
        )
        self._open = [gate for gate in {gate for side in sides for gate, _ in side} if gate.free]
        self._inputs = sorted({x for gate in self._open for x in angles.inputs_of(gate)}, key=lambda x: x.serial)

    def _miter(self, sides: Iterable[Side]) -> Miter:
        first, second = map(gates.GateCompiler().sequence, sides)
        return Miter(self._width, first + gates.inverse(second), tuple(range(self._width)), self._up_to_phase)

    def counterexample(self, notes: list[str]) -> dict[str, Any] | None:
        """None if the circuits agree for all values of their inputs. Raises OutOfReach if that stays open."""
        for values in self._samples() if self._open else ():
            with suppress(OutOfReach):
                if found := self._at(values):
                    return self._worded(found, values)
        try:
            found = (miter := self._miter(self._sides)).decide()
            if found and found.size < CLEAR and not self._open:
                notes.extend(_closeness_notes(miter))
        except OutOfReach:
            laws, (a, b) = Normaliser(self._scope), (circuit(self._width, side) for side in self._sides)
            if not (laws.phase(a, b) if self._up_to_phase else laws.equal(a, b)):
                raise
            found = None
        if self._inputs:
            notes.append(f"This holds for all values of {', '.join(x.data for x in self._inputs)}.")
        return found and self._worded(found, {})

    def _samples(self) -> Iterator[dict[Term, Term]]:
        chance = random.Random(0)
        for _ in range(SAMPLES if self._inputs else 1):
            yield {x: rational_term(Fraction(chance.randrange(1, 100), 100)) for x in self._inputs}

    def _at(self, values: Mapping[Term, Term]) -> Difference | None:
        """A difference at these values. An angle such as exp(1) gives way to a rational that is very near it."""

        @cache
        def fixed(term: Term) -> Term:
            if term.sort is not REAL or not term.free:
                return term.op(*map(fixed, term.args)) if term.free else term
            if (near := self._angles.approximation(term, values)) is None:
                raise OutOfReach
            return substitute(term, values) if term.free <= values.keys() else rational_term(near)

        def blurred(entry: Entry) -> Entry:
            ball = entry.value.enclose(PRECISION // 2) if isinstance(entry.value, Scalar) else entry.value
            return entry._replace(value=ball._replace(radius=ball.radius + (1 << max(ball.bits - PRECISION // 2, 0))))

        found = self._miter([(fixed(gate), wires) for gate, wires in side] for side in self._sides).decide()
        if found is None or not self._angles.meanings:
            return found
        if found.size <= _CERTAIN or found.detour == "scaled":
            return None
        return found._replace(entry=blurred(found.entry), other=found.other and blurred(found.other))

    def _worded(self, found: Difference, values: Mapping[Term, Term]) -> dict[str, Any]:
        show, width = Printer(self._scope), self._width
        witness: Witness = from_difference(
            found, width, self._up_to_phase, show, "the first circuit A and the second B"
        )
        shown = {x.data: show.show(value) for x, value in values.items()}
        given = "".join(f"with {name} = {value}, " for name, value in shown.items())
        return {
            "values": shown,
            "entry": witness.entry,
            "left": witness.left,
            "right": witness.right,
            "size": None if found.detour == "scaled" else approximately(found.size),
            "reason": f"{given}{witness.reason}",
        }

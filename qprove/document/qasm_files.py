"""OpenQASM files: `qasm "adder.qasm"` in a term, and the errors and notes that reading one gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Protocol

from qprove.circuits import circuit
from qprove.kernel import Term
from qprove.state.reports import Place, Problem
from qprove.state.sources import Lines, Undecodable, shown, with_plain_line_ends
from qprove.state.state import Loader
from qprove.syntax.cutting import beginning
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.errors import ProverError, plural, unreadable
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.reader import QasmReader
from qprove.syntax.qasm.record import QasmError, Spot
from qprove.syntax.qasm.statements import statement
from qprove.syntax.scope import Scope
from qprove.syntax.tree import Node

MAX_LISTED = 3


class CircuitLoader(Loader, Protocol):
    @property
    def gates(self) -> Scope: ...

    def read(self, path: Path, may_be_a_pipe: bool = False) -> str: ...


def prepared(library: CircuitLoader) -> Scope:
    """The scope of the gates, once they and the grammars are loaded. That is start-up, like an import."""
    statement("barrier;", 0, None, ())
    return library.gates


def read(
    library: CircuitLoader,
    path: Path,
    angles: Angles,
    parameter: Callable[[Node], Term],
    named: bool = False,
    dynamic: bool = False,
    text: str | None = None,
    gates: Scope | None = None,
) -> QasmReader:
    """Raises QasmError, or OSError if the file itself cannot be read. One `named` by the user may be a pipe.

    Unless `dynamic`, what is not unitary is refused, apart from final measurements. `text` stands in for the file,
    and `gates` for the library's.
    """

    def load(file: Path) -> str:
        if text is not None and file is path:
            return with_plain_line_ends(text)
        try:
            return library.read(file, named and file is path)
        except ProverError as error:
            line, column = (error.line, error.column) if isinstance(error, Undecodable) else (1, 1)
            blank = "\n" * (line - 1) + " " * (column - 1)
            raise QasmError(error, Spot(file, blank, len(blank), len(blank))) from None

    reader = QasmReader(gates or library.gates, angles, load, parameter, dynamic)
    reader.read(path)
    return reader


def problem_of(error: QasmError) -> Problem:
    return Problem.of(Place.of(Lines(error.spot.text), error.spot.start, error.spot.end), error, None)


def rounding_notes(rounded: Mapping[str, Fraction]) -> list[str]:
    def spelt(q: Fraction) -> str:
        return f"{f'{q.numerator}*' * (q.numerator != 1)}pi{f'/{q.denominator}' * (q.denominator != 1)}"

    listed = ", ".join(f"{text} as {spelt(share)}" for text, share in list(rounded.items())[:MAX_LISTED])
    more = f", and {len(rounded) - MAX_LISTED} more" if len(rounded) > MAX_LISTED else ""
    note = f"Read {plural(len(rounded), 'decimal')} as rounded from a fraction of π: {listed}{more}."
    return [f"{note} --literal-angles turns this off."] if rounded else []


def as_term(library: CircuitLoader, folder: Path, e: Elaborator, name: Node) -> Term:
    """An `input` of the file is the real number of that name where the term stands."""
    path, angles = folder / name.text[1:-1], Angles(library.settings.literal_angles, exact_only=True)

    def parameter(word: Node) -> Term:
        if e.lookup(word.text) is None:
            hint = f"Bind it, as in Definition c ({word.text} : R) := qasm {name.text}."
            raise ProverError("name", f"The input {word.text} has no value.", word, hint)
        return e.real(Node("NAME", (), word.start, word.end, word.text))

    try:
        reader = read(library, path, angles, parameter)
    except (OSError, ValueError) as error:
        raise unreadable(shown(path), error, name) from None
    except QasmError as error:
        line, column, _, source = problem_of(error).place
        message = f"{shown(error.spot.path)}:{line}:{column}: {error}\n  {beginning(source.strip(), 200)}".rstrip()
        raise ProverError(error.kind, message, name, error.hint) from None
    dropped = [f"Dropped {plural(len(reader.measurements), 'final measurement')}."] if reader.measurements else []
    library.notes.update(
        dict.fromkeys(f"{shown(path.name)}: {note}" for note in rounding_notes(angles.rounded) + reader.notes + dropped)
    )
    return circuit(reader.width, reader.placed)

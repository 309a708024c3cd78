"""The calls that need no session."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

from qprove.api.calls import AnyPath, Options, ProofError, call, library_of
from qprove.api.sessions import Session
from qprove.api.terms import Lemma, Term
from qprove.document import checker
from qprove.document.qasm_files import problem_of
from qprove.equivalence.compare import Comparison, compare_files
from qprove.state.reports import FileReport
from qprove.state.sources import with_plain_line_ends
from qprove.syntax.qasm.reader import QasmError

Report = FileReport


def prove(statement: str, tactic: str = "dirac", **options: Unpack[Options]) -> Lemma:
    """`prove("H * H = I")` returns the lemma, or raises ProofError, with a counterexample if one is found."""
    return Session(**options).prove(statement, tactic)


def term(text: str) -> Term:
    """A term in the library's names."""
    return Session().term(text)


def check_file(path: AnyPath, **options: Unpack[Options]) -> Report:
    """Replays a file, with no cache. Errors are in the report, but a file that cannot be read raises OSError."""
    return call(lambda: checker.check_file(library_of(options), Path(path)))


def check_string(text: str, **options: Unpack[Options]) -> Report:
    """The same for a text, which requires theories and reads circuits from the current folder."""
    return call(lambda: checker.check_state(library_of(options).start(), with_plain_line_ends(text))[0])


def equiv(first: AnyPath, second: AnyPath, *, exact_phase: bool = False, **options: Unpack[Options]) -> Comparison:
    """Compares two OpenQASM files, as `qprove equiv` does. Bad input raises ProofError."""
    try:
        return call(lambda: compare_files(library_of(options), Path(first), Path(second), exact_phase))
    except QasmError as error:
        problem = problem_of(error)
        raise ProofError(problem._replace(message=f"In {error.spot.path}: {problem.message}")) from None

"""The calls that need no session."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Unpack

from qprove.api import exact
from qprove.api.calls import AnyPath, Options, call, library_of, library_start
from qprove.api.formulas import formula
from qprove.api.sessions import Session
from qprove.api.terms import Lemma, Term
from qprove.document import checker
from qprove.state.reports import FileReport
from qprove.state.settings import Settings
from qprove.state.sources import with_plain_line_ends

Report = FileReport


def prove(statement: str | Term, tactic: str = "dirac", **options: Unpack[Options]) -> Lemma:
    """`prove("H * H = I")` returns the lemma, or raises ProofError, with a counterexample if one is found."""
    session = Session(**options)
    if isinstance(statement, Term):
        session = session._from(session._session.state._replace(scope=statement._state.scope))
    return session.prove(statement, tactic)


def term(text: str) -> Term:
    """A term in the library's names."""
    return Session().term(text)


def from_sympy(value: Any) -> Term:
    """An exact SymPy matrix or number. A symbol becomes a variable: a real one if SymPy knows that it is real."""
    if not exact.is_value(value):
        raise TypeError(f"A SymPy matrix or number is needed, not {type(value).__name__}.")
    start = library_start(Settings())
    return Term(*formula("{}", [value], start, start))


def tensor(first: Any, *others: Any) -> Term:
    """The tensor product of terms or SymPy matrices. The first is leftmost."""
    return (first if isinstance(first, Term) else from_sympy(first)).tensor(*others)


def check_file(path: AnyPath, **options: Unpack[Options]) -> Report:
    """Replays a file, with no cache. Errors are in the report, but a file that cannot be read raises OSError."""
    return call(lambda: checker.check_file(library_of(options), Path(path)))


def check_string(text: str, **options: Unpack[Options]) -> Report:
    """The same for a text, which requires theories and reads circuits from the current folder."""
    return call(lambda: checker.check_state(library_of(options).start(), with_plain_line_ends(text))[0])

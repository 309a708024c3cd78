"""The calls that need no session."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

from qprove.api.calls import AnyPath, Options, call, library_of
from qprove.api.sessions import Session
from qprove.api.terms import Lemma, Term
from qprove.document import checker
from qprove.state.reports import FileReport
from qprove.state.sources import with_plain_line_ends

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

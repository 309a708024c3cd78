"""How a `.qv` text says what must become of it.

A lemma named `false_*` (its statement is false) or `bad_*` must fail, `assumed_*` must be assumed, and any other must
be proved. A line marked `(* error: KIND *)` must get an error of that kind. A lemma that must fail may get a `tactic`
error with no mark, and a `bad_*` one a `name` or `dimension` error too. A `false_*` one's error must
show a counterexample. No other error may appear.
"""

import re
from unittest.mock import patch

from support import check

from qprove.document.dispatch import INTERNAL
from qprove.refute import search

_STATUSES = {"false": "failed", "bad": "failed", "assumed": "assumed"}
_UNMARKED_KINDS = {"false": {"tactic"}, "bad": {"tactic", "name", "dimension"}}
_LEMMA = re.compile(r"^\s*(?:Lemma|Theorem|Example) ([\w']+)", re.MULTILINE)
_MARK = re.compile(r"\(\* error: (\w+) \*\)")


def _prefix(name):
    return (name or "").split("_")[0]


def _expected(name):
    return _STATUSES.get(_prefix(name), "proved")


def faults(text):
    """Each way in which checking the text differs from what it expects."""
    report = check(text, laws_only="(* flags: --laws-only *)" in text)
    reported = {lemma.name for lemma in report.lemmas}
    marked = {(n, mark[1]) for n, line in enumerate(text.split("\n"), 1) if (mark := _MARK.search(line))}
    raised = {(error.line, error.kind) for error in report.errors}
    return [
        *(f"line {error.line}: {error.message}" for error in report.errors if INTERNAL in error.message),
        *(f"{name} is not in the report" for name in _LEMMA.findall(text) if name not in reported),
        *(
            f"line {lemma.line}: {lemma.name} is {lemma.status}, not {_expected(lemma.name)}"
            for lemma in report.lemmas
            if lemma.status != _expected(lemma.name)
        ),
        *(
            f"{error.lemma} has no counterexample"
            for error in report.errors
            if _prefix(error.lemma) == "false" and error.kind == "tactic" and not error.counterexample
        ),
        *(f"line {line} lacks its {kind} error" for line, kind in sorted(marked - raised)),
        *(
            f"line {error.line}: unexpected {error.kind} error: {error.message}"
            for error in report.errors
            if (error.line, error.kind) not in marked
            and error.kind not in _UNMARKED_KINDS.get(_prefix(error.lemma), ())
        ),
    ]


def assert_as_expected(text):
    found = faults(text)
    if found and all(fault.endswith("has no counterexample") for fault in found):
        # The search is on a clock, and a busy machine must not fail the test.
        with patch.object(search, "SECONDS", search.SECONDS_WHEN_ASKED):
            found = faults(text)
    assert not found, "\n".join(found)

"""The Python API: a thin shell over `document`, like the command line. docs/python.md is its manual."""

from qprove.api.calls import Options, ProofError
from qprove.api.comparisons import equiv
from qprove.api.functions import Report, check_file, check_string, from_sympy, prove, tensor, term
from qprove.api.sessions import Session
from qprove.api.terms import Goal, Lemma, Term

__all__ = [
    "Goal",
    "Lemma",
    "Options",
    "ProofError",
    "Report",
    "Session",
    "Term",
    "check_file",
    "check_string",
    "equiv",
    "from_sympy",
    "prove",
    "tensor",
    "term",
]

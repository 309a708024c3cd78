"""Short ways into the product, for the tests."""

from functools import cache
from pathlib import Path

from qprove.document.checker import check_state
from qprove.document.library import Library
from qprove.state.settings import Settings
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.parser import parse_term
from qprove.syntax.printer import Printer

ROOT = Path(__file__).resolve().parent.parent


@cache
def library(laws_only=False):
    return Library(Settings(laws_only=laws_only))


def scope():
    return library().start().scope


def check(text, laws_only=False):
    """The report on a text, read as a file."""
    return check_state(library(laws_only).start(), text)[0]


def statuses(text, laws_only=False):
    return {lemma.name: lemma.status for lemma in check(text, laws_only).lemmas}


def term(text, **variables):
    return Elaborator(scope(), variables.get).term(parse_term(text))


def show(value, **variables):
    return Printer(scope(), variables).show(value)

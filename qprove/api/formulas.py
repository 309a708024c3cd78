"""Puts terms and Python's values into a form such as `{} × {}`, which the elaborator reads as it would in a file."""

from __future__ import annotations

import inspect
from collections.abc import Iterable
from typing import NamedTuple

from qprove import kernel
from qprove.api import exact
from qprove.api.calls import ProofError, guarded
from qprove.engine.goals import Goal
from qprove.state.state import State
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.parser import parse_term


class Scoped(NamedTuple):
    """A term, with what gives names to its constants and variables."""

    term: kernel.Term
    state: State
    context: Goal


def formula(form: str, operands: Iterable[object], state: State, library: State) -> Scoped:
    """It is read in the `library`'s names, so that no definition of the user's can change what `cos` means."""
    operands, words = list(operands), dict[kernel.Term, str]()
    terms = [operand for operand in operands if isinstance(operand, Scoped)]
    state = max([state, *(term.state for term in terms)], key=lambda state: len(state.scope.entries()))

    def name(term: kernel.Term) -> str:
        return words.setdefault(term, f"operand{len(words)}")

    def read() -> Scoped:
        text = form.format(*(name(x.term) if isinstance(x, Scoped) else exact.written(x, name) for x in operands))
        meanings = {word: term for term, word in words.items()}
        found = Elaborator(library.scope, meanings.get).term(parse_term(text))
        named = [pair for term in terms for pair in term.context.variables.items()]
        context = terms[0].context if terms else state.context()
        for wanted, x in [*named, *((x.data, x) for term in words for x in term.free)]:
            if x in found.free and x not in context.variables.values():
                context = context.having(context.fresh(wanted), x)
        return Scoped(found, state, context)

    try:
        return guarded(state, "", read)
    except ProofError as error:
        raise _at_the_caller(error) from None


def _at_the_caller(error: ProofError) -> ProofError:
    """The user wrote Python and no text of the language, so the place is that of their expression."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("qprove."):
        frame = frame.f_back
    if frame is None or (at := inspect.getframeinfo(frame, context=0).positions) is None:
        return error
    problem = error.args[0]
    return ProofError(problem._replace(place=problem.place._replace(line=at.lineno, column=(at.col_offset or 0) + 1)))


def closed(statement: Scoped, fixed: frozenset[kernel.Term]) -> kernel.Term:
    """The statement for all values of its variables, but for the `fixed` ones. Dimensions are bound outermost."""
    term, order = statement.term, list(statement.context.variables.values())
    free = sorted(term.free - fixed, key=lambda x: (x.sort is not kernel.NAT, order.index(x) if x in order else 0))
    for x in reversed(free):
        term = kernel.op.forall(x, term)
    return term

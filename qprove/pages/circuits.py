"""Pictures for the definitions and the statements that are circuits."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from qprove.commands.circuit_layout import Diagram, diagram
from qprove.commands.circuit_svg import svg
from qprove.commands.circuit_view import sides_of
from qprove.commands.small_sizes import at_small_size
from qprove.document.dispatch import guarded
from qprove.kernel import Term
from qprove.state.state import State
from qprove.syntax.errors import ProverError
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node

MAX_WIRES, MAX_GATES, MAX_SECONDS = 12, 80, 5
_NOWHERE = Node("", (), 0, 0)


class Figure(NamedTuple):
    svg: Markup
    caption: str = ""


def of_definition(state: State, name: str) -> list[Figure]:
    symbol = state.scope.get("term", name)
    return _figures(state, symbol.constant(*symbol.constant.parameters), ()) if isinstance(symbol, Symbol) else []


def of_statement(state: State, statement: Term) -> list[Figure]:
    return _figures(state, statement, state.sections[-1].context.hypotheses.values())


def _figures(state: State, term: Term, hypotheses: Iterable[Term]) -> list[Figure]:
    try:
        return guarded(min(state.settings.timeout, MAX_SECONDS), partial(_drawn, state, term, hypotheses))
    except ProverError:
        return []


def _gates(drawn: Diagram) -> int:
    return sum(map(len, drawn.columns))


def _is_telling(drawn: Diagram) -> bool:
    """Whether the picture says more than the formula does, as one of a single box does not."""
    return _gates(drawn) > 1 or any(len(shape.labels) > 1 and not shape.solid for c in drawn.columns for shape in c)


def _drawn(state: State, term: Term, hypotheses: Iterable[Term]) -> list[Figure]:
    sides, values = at_small_size(*sides_of(term, hypotheses), _NOWHERE)
    printer, diagrams = Printer(state.scope, style=state.style), {}
    for side, caption in zip(sides, ("Left side", "Right side") if sides[1:] else ("",), strict=True):
        try:
            drawn = diagram(printer.show, side, _NOWHERE)
        except ProverError:
            continue
        if 0 < _gates(drawn) <= MAX_GATES and len(drawn.inputs) <= MAX_WIRES:
            diagrams[caption] = drawn
    if not any(map(_is_telling, diagrams.values())):
        return []
    sizes = ", ".join(f"{x.data} = {value.data}" for x, value in values.items())
    return [
        Figure(Markup(svg(drawn)), f"{caption or 'Shown'} for {sizes}" if sizes else caption)
        for caption, drawn in diagrams.items()
    ]

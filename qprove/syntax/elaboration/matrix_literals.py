"""A matrix given by its entries, as in `[[0, 1], [1, 0]]`."""

from qprove.kernel import (
    Term,
)
from qprove.syntax.elaboration.core import (
    Elaboration,
    Notation,
)
from qprove.syntax.errors import ProverError
from qprove.syntax.literals import MAX_SIDE, literal_of_shape
from qprove.syntax.tree import Node


def matrix_literal(e: Elaboration, node: Node) -> Term:
    rows = [row.bare() for row in node]
    if not all(row.kind == "row" or (row.kind == "list" and len(row.children) == 1) for row in rows):
        hint = "A row vector is [[a, b]], and a column is [[a], [b]]. A mixed state has semicolons."
        if len(rows) == 2 and not any(row.kind in ("row", "list", "NUMBER") for row in rows):
            hint += " A commutator is written out: A * B - B * A."
        raise ProverError("sort", "A matrix is a list of rows, as in [[0, 1], [1, 0]].", node, hint)
    height, width = len(rows), len(rows[0].children)
    if ragged := next((row for row in rows if len(row.children) != width), None):
        hint = "Give every row as many entries as the first."
        raise ProverError(
            "dimension", f"This row has length {len(ragged.children)}, but the first has length {width}.", ragged, hint
        )
    if max(height, width) > MAX_SIDE:
        raise ProverError("limit", f"A matrix literal may have at most {MAX_SIDE} rows and columns.", node)
    return literal_of_shape(height, width)(*[e.number(entry) for row in rows for entry in row])


NOTATION = {"row": Notation(matrix_literal)}

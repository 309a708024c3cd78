"""`∑ i < n, t`, which is written out term by term."""

from qprove.kernel import (
    Term,
    literal,
    matrix,
    numeral,
    op,
)
from qprove.syntax.elaboration.algebra import same_sort
from qprove.syntax.elaboration.core import (
    Elaboration,
    Notation,
)
from qprove.syntax.elaboration.numbers import fixed_number, is_number
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

MAX_SUMMANDS = 1 << 14


def _summation(e: Elaboration, node: Node) -> Term:
    count, summands = fixed_number(e, node[1], "The bound of a sum"), []
    if count > MAX_SUMMANDS:
        raise ProverError("limit", f"A sum may have at most {MAX_SUMMANDS} terms.", node[1])
    for index in range(max(count, 1)):
        with e.binding({node[0].text: numeral(index)}):
            summands.append(e.value(node[2]))
    first = summands[0] if is_number(summands[0]) else e.as_kind(summands[0], matrix, node[2])
    if not count:
        return literal(0) if is_number(first) else op.zero(*first.sort.args)
    for summand in summands[1:]:
        a, b = same_sort(e, first, summand, node, "The terms of this sum")
        first = op.add(a, b) if is_number(a) else e.inference.make(op.plus, a, b, sort=a.sort)
    return first


NOTATION = {"summation": Notation(_summation)}

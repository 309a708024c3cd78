"""`∑ i < n, t`, `∏ i < n, t` and `⨂ i < n, t`. With a numeral for its bound, each is written out term by term."""

from functools import reduce

from qprove.kernel import NAT, NUMERAL, Term, literal, matrix, numeral, op
from qprove.syntax import prelude
from qprove.syntax.arithmetic import Index
from qprove.syntax.elaboration.algebra import as_square, operand, product, same_sort
from qprove.syntax.elaboration.application import apply
from qprove.syntax.elaboration.core import Elaboration, Notation, Pairs, Reading, opened
from qprove.syntax.elaboration.numbers import is_number
from qprove.syntax.tree import Node

MAX_WRITTEN_OUT = 1 << 14


def _member(e: Elaboration, node: Node, index: Index, reading: Reading) -> Term:
    with e.binding({node[0].text: index} if node[0].text else {}):
        term = reading(e, node[2])
        if not is_number(term) and term.sort.op is not matrix:
            e.mismatch(term, "a number or a matrix", node[2])
        return term


def _factor(e: Elaboration, node: Node) -> Term:
    term = operand(e, node)
    return as_square(e, term, node) if term.sort.op is matrix else term


def _summand(e: Elaboration, node: Node) -> Term:
    """Where a sum is written out, a bracket stays a 1×1 matrix unless it holds an index."""
    labels = (label for piece in node.bare().all("ket", "bra") for label in piece)
    return operand(e, node) if any(isinstance(e.locals.get(label.text), Index) for label in labels) else e.value(node)


def _written_out(e: Elaboration, node: Node, bound: Term, reading: Reading) -> list[Term] | None:
    """The members, if the bound is a numeral. Where there are none, member 0 is read for its sort."""
    if bound.op is not NUMERAL or bound.data > MAX_WRITTEN_OUT or not e.unrolls:
        return None
    return [_member(e, node, Index(numeral(k), bound), reading) for k in range(max(bound.data, 1))]


def _folded(e: Elaboration, node: Node, bound: Term, reading: Reading, of_numbers: str, of_matrices: str) -> Term:
    index = e.inference.bound(node[0], NAT)
    member = _member(e, node, Index(index, bound), reading)
    members = e.abstraction(index, member, node[2])
    if is_number(member):
        return e.library(of_numbers, node).constant(bound, members)
    return apply(e, e.library(of_matrices, node), [bound, members], node)


def _sum(e: Elaboration, node: Node) -> Term:
    def plus(a: Term, b: Term) -> Term:
        a, b = same_sort(e, a, b, node, "The terms of this sum")
        return op.add(a, b) if is_number(a) else e.inference.make(op.plus, a, b, sort=a.sort)

    bound = e.natural(node[1])
    if not (terms := _written_out(e, node, bound, _summand)):
        return _folded(e, node, bound, operand, prelude.SUM, prelude.MATRIX_SUM)
    if bound is numeral(0):
        return literal(0) if is_number(terms[0]) else op.zero(*terms[0].sort.args)
    return reduce(plus, terms)


def _product(e: Elaboration, node: Node) -> Term:
    def times(a: Term, b: Term) -> Term:
        a, b = same_sort(e, a, b, node, "The factors of this product")
        return op.mul(a, b) if is_number(a) else product(e, a, b, node)

    bound = e.natural(node[1])
    if not (factors := _written_out(e, node, bound, _factor)):
        return _folded(e, node, bound, _factor, prelude.PRODUCT, prelude.MATRIX_PRODUCT)
    if bound is numeral(0):
        return literal(1) if is_number(factors[0]) else op.identity(factors[0].sort.args[0])
    return reduce(times, factors)


def _tensor(e: Elaboration, node: Node) -> Term:
    bound = e.natural(node[1])
    if not (factors := _written_out(e, node, bound, Elaboration.matrix)):
        return _folded(e, node, bound, Elaboration.matrix, prelude.TENSOR, prelude.TENSOR)
    return op.identity(numeral(1)) if bound is numeral(0) else reduce(op.kron, factors)


def _big_operator(read: Reading, *constants: str) -> Notation:
    def split(node: Node, term: Term) -> Pairs:
        if term.op.name not in constants:
            return None
        index, member = opened(node[0], term.args[-1])
        return [(node[1], term.args[-2]), index, (node[2], member)]

    return Notation(read, constants, split)


NOTATION = {
    "summation": _big_operator(_sum, prelude.SUM, prelude.MATRIX_SUM),
    "big_product": _big_operator(_product, prelude.PRODUCT, prelude.MATRIX_PRODUCT),
    "big_tensor": _big_operator(_tensor, prelude.TENSOR),
}

"""`∑ i < n, t`, `∏ i < n, t` and `⨂ i < n, t`. With a numeral for its bound, each is written out term by term."""

from functools import reduce

from qprove.kernel import NAT, NUMERAL, Term, literal, matrix, numeral, op
from qprove.syntax import prelude
from qprove.syntax.arithmetic import Index
from qprove.syntax.elaboration.algebra import operand, product, same_sort
from qprove.syntax.elaboration.application import apply
from qprove.syntax.elaboration.core import Elaboration, Notation, Reading
from qprove.syntax.elaboration.numbers import is_number
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

MAX_WRITTEN_OUT = 1 << 14


def _member(e: Elaboration, node: Node, index: Index, reading: Reading) -> Term:
    with e.binding({node[0].text: index}):
        term = reading(e, node[2])
        if not is_number(term) and term.sort.op is not matrix:
            e.mismatch(term, "a number or a matrix", node[2])
        return term


def _factor(e: Elaboration, node: Node) -> Term:
    term = operand(e, node)
    if term.sort.op is matrix and not e.inference.dimensions.equate(*term.sort.args):
        raise ProverError("dimension", f"{e.show(term)} is {e.describe(term.sort)}, but must be square here.", node)
    return term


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
    if not (terms := _written_out(e, node, bound, Elaboration.value)):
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


NOTATION = {
    "summation": Notation(_sum, (prelude.SUM, prelude.MATRIX_SUM)),
    "big_product": Notation(_product, (prelude.PRODUCT, prelude.MATRIX_PRODUCT)),
    "big_tensor": Notation(_tensor, (prelude.TENSOR,)),
}

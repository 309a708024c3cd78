"""Mixed states, which are lists of pairs `(p, ρ)`."""

from qprove.kernel import (
    Term,
    mix,
    op,
    pure,
)
from qprove.syntax import prelude
from qprove.syntax.elaboration.algebra import square
from qprove.syntax.elaboration.application import apply
from qprove.syntax.elaboration.core import (
    Builtin,
    Elaboration,
    Notation,
    Pairs,
    named,
    paired,
)
from qprove.syntax.elaboration.matrix_literals import matrix_literal
from qprove.syntax.tree import Node


def _pair(e: Elaboration, node: Node) -> Term:
    p, rho = e.number(node[0]), square(e, node[1])
    return e.inference.make(op.pair, p, rho, sort=pure(rho.sort.args[0]))


def _prepended(e: Elaboration, head: Node, tail: Term) -> Term:
    return e.inference.make(op.cons, e.check(head, pure(*tail.sort.args)), tail, sort=tail.sort)


def _empty(e: Elaboration, node: Node) -> Term:
    return op.nil(e.inference.hole(node, "the size of the states in this list"))


def _list(e: Elaboration, node: Node) -> Term:
    if not node.children:
        return _empty(e, node)
    if node[0].kind in ("row", "list"):
        return matrix_literal(e, node)
    first = e.as_kind(e.infer(node[0]), pure, node[0])
    result = op.nil(*first.sort.args)
    for item in reversed([first, *(e.check(child, first.sort) for child in node.children[1:])]):
        result = e.inference.make(op.cons, item, result, sort=result.sort)
    return result


def _split_list(node: Node, term: Term) -> Pairs:
    rest = Node("list", node.children[1:], node.start, node.end)
    return paired([node[0], rest], term.args, term.op is op.cons)


NOTATION = {
    "pair": Notation(_pair, (op.pair,)),
    "list": Notation(_list, split=_split_list),
    "cons": Notation(lambda e, node: _prepended(e, node[0], e.as_kind(e.infer(node[1]), mix, node[1])), (op.cons,)),
    "append": Notation(
        lambda e, node: apply(e, e.library(prelude.APPEND, node), node.children, node), (prelude.APPEND,)
    ),
}
BUILTINS = {"nil": Builtin(0, 1, lambda e, at, _: _empty(e, at)), "cons": named("cons", 2, op.cons)}

"""`fun i => t`, what else may stand for a family, and `if P then a else b`."""

from collections.abc import Sequence

from qprove.kernel import NAT, Term, choice, family, matrix, op, subterms, variable
from qprove.syntax.elaboration.algebra import operand, same_sort
from qprove.syntax.elaboration.application import lacks_arguments
from qprove.syntax.elaboration.binders import sort as read_sort
from qprove.syntax.elaboration.core import Elaboration, Notation, Pairs, opened
from qprove.syntax.elaboration.numbers import is_number
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node


def _indices(e: Elaboration, binders: Node) -> list[Node]:
    for annotation in (node for node in binders.walk() if node.kind == "annotation"):
        if read_sort(e, annotation[0]) is not NAT:
            hint = "For a function of anything else, give a Definition a parameter."
            raise ProverError("sort", "The index of a family is a nat.", annotation[0], hint)
    return _names(binders)


def _names(binders: Node) -> list[Node]:
    groups = [group for group in binders if group.kind != "annotation"]
    return [name for group in groups for name in (group.all("NAME", "hole") if group.children else [group])]


def _family(e: Elaboration, names: Sequence[Node], body: Node, sort: Term | None) -> Term:
    if not names and sort:
        return e.check(body, sort)
    if not names:
        return e.natural(body) if e.is_natural(body) else operand(e, body)
    if sort and sort.op is not family:
        raise ProverError("sort", f"This is one index too many: {e.describe(sort)} is needed here.", names[0])
    index = e.inference.bound(names[0], NAT)
    with e.binding({names[0].text: index} if names[0].text else {}):
        return e.abstraction(index, _family(e, names[1:], body, sort and sort.args[0]), body)


def _fun(e: Elaboration, node: Node, sort: Term | None = None) -> Term:
    return _family(e, _indices(e, node[0]), node[1], sort)


def _split_fun(node: Node, term: Term) -> Pairs:
    pairs = []
    for name in _names(node[0]):
        if term.sort.op is not family:
            return None
        index, term = opened(name, term)
        pairs.append(index)
    return [*pairs, (node[1], term)]


def _any_family(e: Elaboration, node: Node, sort: Term) -> Term:
    """Where a family is wanted, a function f that lacks an argument is `fun i => f i`."""
    inner = node.bare()
    if inner.kind == "fun":
        return _fun(e, inner, sort)
    if inner.kind in ("let", "match"):
        return e.body(inner, lambda e, body: e.check(body, sort))
    if not lacks_arguments(e, inner):
        return e.fit(e.infer(inner), sort, node)
    index, name = variable("i", NAT), Node("NAME", (), node.start, node.end, f"i {len(e.locals)}")
    with e.binding({name.text: index}):  # No script can spell that name, so it captures nothing.
        member = e.check(Node("application", (inner, name), node.start, node.end), sort.args[0])
        return e.abstraction(index, member, node)


def _condition(e: Elaboration, node: Node) -> Term:
    condition = e.proposition(node)
    if any(part.op in (op.forall, op.exists) for part in subterms(condition)):
        hint = "Name the proposition with a Definition, and use that name here."
        raise ProverError("sort", "The condition of an if may have no quantifier.", node, hint)
    return condition


def _conditional(e: Elaboration, node: Node) -> Term:
    condition, a, b = _condition(e, node[0]), operand(e, node[1]), operand(e, node[2])
    for branch, at in ((a, node[1]), (b, node[2])):
        if not is_number(branch) and branch.sort.op is not matrix:
            e.mismatch(branch, "a number or a matrix", at)
    a, b = same_sort(e, a, b, node, "The two branches")
    return e.inference.make(choice, condition, a, b, sort=a.sort)


def _natural_conditional(e: Elaboration, node: Node, _: Term) -> Term:
    return choice(_condition(e, node[0]), e.natural(node[1]), e.natural(node[2]))


NOTATION = {
    "fun": Notation(_fun, split=_split_fun, check=_any_family),
    "conditional": Notation(_conditional, (choice,), check=_natural_conditional),
}

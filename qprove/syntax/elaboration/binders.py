"""Sorts, and the variables and premises that a binder brings into scope."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qprove.kernel import (
    COMPLEX,
    NAT,
    PROP,
    REAL,
    Op,
    Term,
    family,
    matrix,
    mix,
    nat_sub,
    numeral,
    op,
    pure,
    subterms,
)
from qprove.syntax.elaboration.core import (
    Elaboration,
    Notation,
    Pairs,
    check_count,
    paired,
)
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.tree import Node

SORTS: dict[str, tuple[int, Callable[..., Term]]] = {
    "nat": (0, lambda: NAT),
    "N": (0, lambda: NAT),
    "R": (0, lambda: REAL),
    "C": (0, lambda: COMPLEX),
    "Prop": (0, lambda: PROP),
    "Matrix": (2, matrix),
    "Vector": (1, lambda n: matrix(n, numeral(1))),
    "Square": (1, lambda n: matrix(n, n)),
    "Density": (1, lambda n: matrix(n, n)),
    "Pure": (1, pure),
    "Mix": (1, mix),
}


class Binder(NamedTuple):
    """A variable, or (where `premise` is set) a named hypothesis such as `(H : n > 0)`."""

    name: str
    term: Term
    implicit: bool = False
    premise: bool = False


def is_sort(e: Elaboration, node: Node) -> bool:
    head, _ = node.spine()
    if head.kind == "implies":
        return is_sort(e, head[0]) and is_sort(e, head[1])
    return head.kind == "NAME" and head.text in SORTS


def sort(e: Elaboration, node: Node) -> Term:
    head, args = node.spine()
    if head.kind == "implies":
        return _family_sort(e, head)
    if not is_sort(e, node):
        hint = suggestion(head.text, SORTS) or f"The sorts are {', '.join(SORTS)}."
        if head.kind == "NAME":
            raise ProverError("name", f"There is no sort {head.text}.", head, hint)
        raise ProverError("sort", "A sort is needed here.", node, hint)
    arity, build = SORTS[head.text]
    check_count(node, head, args, arity)
    return build(*map(e.natural, args))


def _family_sort(e: Elaboration, node: Node) -> Term:
    if sort(e, node[0]) is not NAT:
        hint = "The sort of a family is nat -> s. Any other function is a Definition with a parameter."
        raise ProverError("sort", "There are no sorts of functions, except those of a nat.", node, hint)
    member = sort(e, node[1])
    if member.op in (mix, pure):
        raise ProverError("sort", "The members of a family are numbers, matrices or propositions.", node[1])
    return family(member)


def _is_premise(e: Elaboration, node: Node) -> bool:
    head, _ = node.spine()
    if head.kind == "implies":
        return not is_sort(e, head[0])
    return not is_sort(e, node) and (head.kind != "NAME" or bool(e.lookup(head.text)) or head.text in ("True", "False"))


def bind(e: Elaboration, binders: Node | None) -> list[Binder]:
    """Brings the binders into scope. Call it inside `binding`, which takes them out again."""
    result, shared = [], binders and binders.find("annotation")
    for group in binders.children if binders else ():
        is_group = group.kind in ("explicit_group", "implicit_group")
        if group.kind == "annotation" or (group.kind == "implicit_group" and group[0].text == "struct"):
            continue
        annotation = group.find("annotation") if is_group else shared
        for name in group.all("NAME", "hole") if is_group else [group]:
            if annotation and _is_premise(e, annotation[0]):
                result.append(Binder(name.text, e.proposition(annotation[0]), premise=True))
                continue
            implicit = group.kind == "implicit_group"
            term = e.inference.bound(name, sort(e, annotation[0]) if annotation else None)
            if implicit:
                e.inference.used_as(term, NAT.op)
                e.implicit.add(term)
            e.locals[name.text] = term
            result.append(Binder(name.text, term, implicit))
    return result


def quantified(e: Elaboration, quantifier: Op, binders: Sequence[Binder], body: Term) -> Term:
    for binder in reversed(binders):
        if e.inference.is_in_doubt(binder.term) and _pins(quantifier, binder.term, body):
            e.inference.pinned(binder.term)
        connective = (op.implies if quantifier is op.forall else op.both) if binder.premise else quantifier
        body = e.inference.make(connective, binder.term, body, sort=PROP)
    return body


def _pins(quantifier: Op, x: Term, body: Term) -> bool:
    """Whether this is `forall x, x = t -> …` or `exists x, x = t /\\ …`, for a t that has one value."""
    while body.op is quantifier:
        body = body.args[1]
    if body.op is (op.implies if quantifier is op.forall else op.both):
        body = body.args[0]
    elif quantifier is op.forall:
        return False
    if body.op is not op.equal or x not in body.args:
        return False
    value = body.args[body.args[0] is x]
    return x not in value.free and not any(part.op is nat_sub for part in subterms(value))


def split_sort(node: Node, term: Term) -> Pairs:
    """For a pattern such as `Square ?n`."""
    head, nodes = node.spine()
    if head.kind == "implies":
        return [(head[0], NAT), (head[1], term.args[0])] if term.op is family else None
    arity, build = SORTS[head.text]
    dimensions = [arg for arg in term.args[:arity] if arg.sort is NAT]
    return paired(nodes, dimensions, len(dimensions) == arity and build(*dimensions) is term)


NOTATION = {"ascription": Notation(lambda e, node: e.check(node[0], sort(e, node[1])))}

"""Comparisons, connectives and quantifiers."""

from functools import reduce

from qprove.kernel import (
    PROP,
    Op,
    Term,
    family,
    op,
)
from qprove.syntax import prelude, slips
from qprove.syntax.elaboration.algebra import operand, same_sort
from qprove.syntax.elaboration.application import apply, lacks_arguments
from qprove.syntax.elaboration.binders import bind, quantified
from qprove.syntax.elaboration.core import (
    BOUND,
    Elaboration,
    Notation,
    Pairs,
    constant_name,
    named,
    paired,
)
from qprove.syntax.errors import ProverError
from qprove.syntax.shapes import is_iff, is_negation
from qprove.syntax.tree import Node

_RELATIONS = {"eq": op.equal, "lt": op.less, "le": op.at_most, "gt": op.less, "ge": op.at_most}
_CHAINS = (("lt", "le", "below"), ("gt", "ge"))


def _relation(e: Elaboration, node: Node) -> Term:
    sides, signs = node.children[::2], node.children[1::2]
    if len(signs) > 1 and not any(all(sign.kind in chain for sign in signs) for chain in _CHAINS):
        hint = slips.for_connective(sides[1].walk())
        raise ProverError("syntax", "These two comparisons need /\\ between them.", signs[1], hint)
    natural = [False] if signs[0].kind == "approx" else e.natural_links(sides)
    links = [_compared(e, sign.kind, sides[i], sides[i + 1], natural[i], node) for i, sign in enumerate(signs)]
    return reduce(lambda rest, link: op.both(link, rest), reversed(links))


def _compared(e: Elaboration, sign: str, left: Node, right: Node, natural: bool, at: Node) -> Term:
    if sign == "approx":
        return _up_to_phase(e, left, right, at)
    if sign in ("eq", "ne"):
        a, b = (e.natural(left), e.natural(right)) if natural else _sides(e, left, right)
        equation = e.inference.make(
            op.equal, *((a, b) if natural else same_sort(e, a, b, at, "The two sides")), sort=PROP
        )
        return equation if sign == "eq" else op.negation(equation)
    values = [op.real_of_nat(e.natural(side)) if natural else e.value(side) for side in (left, right)]
    if sign == "below" or any(map(e.is_operator, values)):
        return _in_order(e, sign, e.as_square(values[0], left), e.as_square(values[1], right), at)
    a, b = (e.as_real(value, side, is_angle=False) for value, side in zip(values, (left, right), strict=True))
    return (op.less if sign[1] == "t" else op.at_most)(*((a, b) if sign[0] == "l" else (b, a)))


def _in_order(e: Elaboration, sign: str, a: Term, b: Term, at: Node) -> Term:
    if sign in ("lt", "gt"):
        raise ProverError("sort", "Matrices have no strict order.", at, "A ⊑ B, or A <= B, says that B - A is psd.")
    a, b = same_sort(e, a, b, at, "The two sides")
    return apply(e, e.library(prelude.MATRIX_ORDER, at), [b, a] if sign == "ge" else [a, b], at)


def _sides(e: Elaboration, left: Node, right: Node) -> tuple[Term, Term]:
    """Beside a family, a function that lacks an argument is one too."""
    if lacks_arguments(e, left) and not lacks_arguments(e, right) and (b := operand(e, right)).sort.op is family:
        return e.check(left, b.sort), b
    a = operand(e, left)
    return a, e.check(right, a.sort) if a.sort.op is family and lacks_arguments(e, right) else operand(e, right)


def _up_to_phase(e: Elaboration, left: Node, right: Node, at: Node) -> Term:
    a, b = same_sort(e, e.matrix(left), e.matrix(right), at, "The two sides")
    return apply(e, e.library(prelude.OBS_EQUIV, at), [a, b], at)


def _split_relation(node: Node, term: Term) -> Pairs:
    if len(node.children) != 3:
        return None
    sign, sides = node[1].kind, node.children[::2]
    if sign == "approx":
        return paired(sides, term.args[-2:], prelude.is_up_to_phase(term))
    if term.op.name == prelude.MATRIX_ORDER:
        return paired(sides, term.args[-2:][:: -1 if sign == "ge" else 1], sign in ("below", "le", "ge"))
    if sign == "ne" and is_negation(term):
        sign, term = "eq", term.args[0]
    return paired(
        sides, term.args[:: -1 if sign[0] == "g" else 1], term.op is _RELATIONS.get(sign) and not is_iff(term)
    )


def _connective(connective: Op) -> Notation:
    return Notation(lambda e, node: connective(e.proposition(node[0]), e.proposition(node[1])), (connective,))


def _quantifier(quantifier: Op) -> Notation:
    def read(e: Elaboration, node: Node) -> Term:
        with e.binding({}):
            binders = bind(e, node[0])
            return quantified(e, quantifier, binders, e.proposition(node[1]))

    def split(node: Node, term: Term) -> Pairs:
        pairs = []
        for group in (group for group in node[0] if group.kind != "annotation"):
            for name in group.all("NAME", "hole") if group.children else [group]:
                if term.op is not quantifier and (quantifier, term.op) != (op.forall, op.implies):
                    return None
                pairs.append((Node(BOUND, (), name.start, name.end, name.text), term.args[0]))
                term = term.args[1]
        return [*pairs, (node[1], term)]

    return Notation(read, split=split)


NOTATION = {
    "relation": Notation(_relation, split=_split_relation),
    "approx": Notation(lambda e, node: _up_to_phase(e, node[0], node[1], node), (prelude.OBS_EQUIV,)),
    "below": Notation(lambda e, node: _compared(e, "below", node[0], node[1], False, node), (prelude.MATRIX_ORDER,)),
    "not": Notation(
        lambda e, node: op.negation(e.proposition(node[0])),
        split=lambda node, term: paired(node.children, term.args[:1], is_negation(term)),
    ),
    "and": _connective(op.both),
    "or": _connective(op.either),
    "iff": Notation(
        _connective(op.equal).read, split=lambda node, term: paired(node.children, term.args, is_iff(term))
    ),
    "implies": _connective(op.implies),
    "forall": _quantifier(op.forall),
    "exists": _quantifier(op.exists),
}
BUILTINS = {"True": constant_name(op.TRUE), "False": constant_name(op.FALSE), "not": named("not", 1)}

"""The meaning of each operator of the grammar. `*`, `+` and `-` take theirs from their operands."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from qprove.kernel import COMPLEX, NUMERAL, PROP, REAL, Op, Term, literal, matrix, mix, numeral, op, pure
from qprove.syntax.cases import select_case
from qprove.syntax.elaborator import Elaborator, Notation, digits
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

_BRACKET = re.compile(r"([∣|⟨<]?)([01+\-, ]+)([⟩>∣|])")


def is_number(term: Term) -> bool:
    return term.sort is REAL or term.sort is COMPLEX


def _dirac(e: Elaborator, node: Node) -> Term:
    """A run of kets and bras with nothing between them."""

    def ket(bit: str) -> Term:
        if bit in "01":
            return op.KET0 if bit == "0" else op.KET1
        return e.library("Gates.ketp" if bit == "+" else "Gates.ketn", node).constant()

    factors: list[tuple[bool, Term]] = []
    for _, bits, closer in _BRACKET.findall(node.text):
        is_ket = closer in "⟩>"
        wires = [ket(bit) if is_ket else op.adjoint(ket(bit)) for bit in bits if bit in "01+-"]
        if factors and factors[-1][0] == is_ket:
            wires.insert(0, factors.pop()[1])
        factors.append((is_ket, reduce(op.kron, wires)))
    return reduce(lambda a, b: product(e, a, b, node), (factor for _, factor in factors))


def product(e: Elaborator, a: Term, b: Term, at: Node) -> Term:
    (m, n), (o, p) = a.sort.args, b.sort.args
    if n is not o and not e.inference.dimensions.equate(n, o):
        left, right = (f"{e.show(factor)}, which is {e.describe(factor.sort)}" for factor in (a, b))
        message = f"Cannot multiply {left}, by {right}."
        raise ProverError("dimension", message, at, _product_hint(a, b))
    return e.inference.make(op.mult, a, b, sort=matrix(m, p))


def _product_hint(a: Term, b: Term) -> str:
    (m, n), (o, p) = a.sort.args, b.sort.args
    if n is numeral(1):
        return "For two states side by side, use ⊗." if p is n else "An operator stands to the left of its ket."
    if (
        m is n
        and n.op is o.op is NUMERAL
        and n.data
        and o.data % n.data == 0
        and o.data > n.data
        and a.op is not op.kron
    ):
        return f"Give the gate its idle wires, as in G ⊗ I {o.data // n.data}."
    if a.op is not op.kron and (m.free or o.free):
        return "The columns of the left factor must be the rows of the right one."
    return "×, ⊗ and .* share one level and group to the left, so a tensor inside a product needs brackets."


def same_sort(e: Elaborator, a: Term, b: Term, at: Node, what: str) -> tuple[Term, Term]:
    """The two sides of a sum or an equation."""
    if is_number(a) and is_number(b):
        return a, b
    if a.sort.op is not b.sort.op:
        for side, other in ((a, b), (b, a)):
            if not is_number(other):
                e.inference.used_as(side, other.sort.op)
    if not e.inference.dimensions.equate_sorts(a.sort, b.sort):
        message = f"{what} differ: {e.show(a)} is {e.describe(a.sort)}, and {e.show(b)} is {e.describe(b.sort)}."
        raise ProverError("dimension" if a.sort.op is b.sort.op else "sort", message, at)
    return a, b


def _minus(term: Term) -> Term:
    return op.scale(op.neg(literal(1)), term)


def _sum(e: Elaborator, node: Node) -> Term:
    operand = e.matrix if node.kind == "plus" else e.value
    a, b = same_sort(e, operand(node[0]), operand(node[1]), node, "The terms of this sum")
    if is_number(a):
        return (op.sub if node.kind == "sub" else op.add)(a, b)
    e.as_kind(a, matrix, node[0])
    return e.inference.make(op.plus, a, _minus(b) if node.kind == "sub" else b, sort=a.sort)


def _star(e: Elaborator, node: Node) -> Term:
    a, b = e.value(node[0]), e.value(node[1])
    if is_number(a):
        return op.mul(a, b) if is_number(b) else op.scale(a, e.as_kind(b, matrix, node[1]))
    return product(e, e.as_kind(a, matrix, node[0]), e.as_kind(b, matrix, node[1]), node)


def _negative(e: Elaborator, node: Node) -> Term:
    a = e.value(node[0])
    return op.neg(a) if is_number(a) else _minus(e.as_kind(a, matrix, node[0]))


def _relation(e: Elaborator, node: Node) -> Term:
    sides, signs = node.children[::2], node.children[1::2]
    if len(signs) > 1 and len({sign.kind[0] for sign in signs} | {"l" if signs[0].kind[0] == "l" else "g"}) > 1:
        raise ProverError("syntax", "These two comparisons need /\\ between them.", signs[1])
    links = [_compared(e, sign.kind, sides[i], sides[i + 1], node) for i, sign in enumerate(signs)]
    return reduce(lambda rest, link: op.both(link, rest), reversed(links))


def _compared(e: Elaborator, sign: str, left: Node, right: Node, at: Node) -> Term:
    if sign == "approx":
        a, b = same_sort(e, e.matrix(left), e.matrix(right), at, "The two sides")
        return e.apply(e.library("Gates.obs_equiv", at), [a, b], at)
    natural = e.is_natural(left, right)
    if sign in ("eq", "ne"):
        operand = e.natural if natural else e.value
        a, b = operand(left), operand(right)
        equation = e.inference.make(
            op.equal, *((a, b) if natural else same_sort(e, a, b, at, "The two sides")), sort=PROP
        )
        return equation if sign == "eq" else op.negation(equation)
    a, b = (op.real_of_nat(e.natural(side)) if natural else e.real(side) for side in (left, right))
    return (op.less if sign[1] == "t" else op.at_most)(*((a, b) if sign[0] == "l" else (b, a)))


def _connective(connective: Op) -> Notation:
    return lambda e, node: connective(e.proposition(node[0]), e.proposition(node[1]))


def _quantifier(quantifier: Op) -> Notation:
    def elaborate(e: Elaborator, node: Node) -> Term:
        with e.binding({}):
            binders = e.bind(node[0])
            return e.quantified(quantifier, binders, e.proposition(node[1]))

    return elaborate


def square(e: Elaborator, node: Node) -> Term:
    term = e.matrix(node)
    if not e.inference.dimensions.equate(*term.sort.args):
        raise ProverError("dimension", f"{e.show(term)} is {e.describe(term.sort)}, but must be square here.", node)
    return term


def _pair(e: Elaborator, node: Node) -> Term:
    p, rho = e.number(node[0]), square(e, node[1])
    return e.inference.make(op.pair, p, rho, sort=pure(rho.sort.args[0]))


def _prepended(e: Elaborator, head: Node, tail: Term) -> Term:
    return e.inference.make(op.cons, e.check(head, pure(*tail.sort.args)), tail, sort=tail.sort)


def empty(e: Elaborator, node: Node) -> Term:
    return op.nil(e.inference.hole(node, "the size of the states in this list"))


def _list(e: Elaborator, node: Node) -> Term:
    if not node.children:
        return empty(e, node)
    first = e.as_kind(e.infer(node[0]), pure, node[0])
    result = op.nil(*first.sort.args)
    for item in reversed([first, *(e.check(child, first.sort) for child in node.children[1:])]):
        result = e.inference.make(op.cons, item, result, sort=result.sort)
    return result


def _juxtaposition(e: Elaborator, node: Node) -> Term:
    head, _ = node.spine()
    raise ProverError("sort", f"{e.show(e.infer(head))} takes no argument.", node, "A product is written with × or *.")


def _match(e: Elaborator, node: Node) -> Term:
    values, body = select_case(e.anything(node[0]), node)
    with e.binding(values):
        return e.infer(body)


def _pattern_variable(e: Elaborator, node: Node) -> Term:
    found = e.lookup(node.text)
    if not isinstance(found, Term):
        raise ProverError("sort", f"A pattern variable such as {node.text} belongs in a match or a Search.", node)
    return found


def _unary(operator: Callable[[Term], Term], operand: Callable[[Elaborator, Node], Term]) -> Notation:
    return lambda e, node: operator(operand(e, node[0]))


NOTATION: dict[str, Notation] = {
    "NAME": Elaborator.application,
    "explicit": Elaborator.application,
    "application": Elaborator.application,
    "juxtaposition": _juxtaposition,
    "NUMBER": lambda e, node: literal(Fraction(digits(node))),
    "DIRAC": _dirac,
    "brackets": lambda e, node: e.infer(node[0]),
    "scoped": lambda e, node: e.infer(node[0]),
    "ascription": lambda e, node: e.check(node[0], e.sort(node[1])),
    "match": _match,
    "META": _pattern_variable,
    # Numbers and matrices
    "add": _sum,
    "sub": _sum,
    "plus": _sum,
    "mul": _star,
    "neg": _negative,
    "div": lambda e, node: op.div(e.number(node[0]), e.number(node[1])),
    "pow": lambda e, node: op.power(e.number(node[0]), e.natural(node[1])),
    "inv": _unary(op.inv, Elaborator.number),
    "conj": _unary(op.conj, Elaborator.number),
    "sqrt": _unary(op.sqrt, Elaborator.real),
    "adjoint": _unary(op.adjoint, Elaborator.matrix),
    "transpose": _unary(op.transpose, Elaborator.matrix),
    "mult": lambda e, node: product(e, e.matrix(node[0]), e.matrix(node[1]), node),
    "kron": lambda e, node: op.kron(e.matrix(node[0]), e.matrix(node[1])),
    "scale": lambda e, node: op.scale(e.number(node[0]), e.matrix(node[1])),
    # Mixed states
    "pair": _pair,
    "list": _list,
    "cons": lambda e, node: _prepended(e, node[0], e.as_kind(e.infer(node[1]), mix, node[1])),
    "append": lambda e, node: e.apply(e.library("Gates.app", node), node.children, node),
    # Propositions
    "relation": _relation,
    "not": _unary(op.negation, Elaborator.proposition),
    "and": _connective(op.both),
    "or": _connective(op.either),
    "iff": _connective(op.equal),
    "implies": _connective(op.implies),
    "forall": _quantifier(op.forall),
    "exists": _quantifier(op.exists),
}

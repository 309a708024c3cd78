"""The meaning of each operator of the grammar. `*`, `+` and `-` take theirs from their operands."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial, reduce
from itertools import groupby

from qprove.kernel import COMPLEX, NAT, NUMERAL, PROP, REAL, Op, Term, literal, matrix, mix, numeral, op, pure
from qprove.syntax import hints, prelude
from qprove.syntax.elaborator import ONE_BY_ONE, Elaborator, Notation, digits
from qprove.syntax.errors import ProverError
from qprove.syntax.literals import MAX_SIDE, literal_of_shape
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node

MAX_SUMMANDS = 1 << 14
_BRACKET = re.compile(r"([∣|⟨<]?)([01+\-, ]+)([⟩>∣|])")


def is_number(term: Term) -> bool:
    return term.sort is REAL or term.sort is COMPLEX


def _qubits(e: Elaborator, labels: str, at: Node) -> list[Term]:
    def ket(bit: str) -> Term:
        if bit in "01":
            return op.KET0 if bit == "0" else op.KET1
        return e.library(prelude.KET_PLUS if bit == "+" else prelude.KET_MINUS, at).constant()

    return [ket(bit) for bit in labels if bit in "01+-"]


def _labelled(e: Elaborator, label: Node) -> list[Term]:
    """The kets that one label stands for."""
    if label.kind == "QUBITS":
        return _qubits(e, label.text, label)
    term = e.anything(label)
    if term.sort.op is not matrix:
        e.inference.used_as(term, matrix)
        hint = "The ket of n qubits that spells k is basis n k." if is_number(term) or term.sort is NAT else ""
        e.mismatch(term, "a vector", label, hint)
    if not e.inference.dimensions.equate(term.sort.args[1], numeral(1)):
        message = f"{e.show(term)} is {e.describe(term.sort)}, but a ket or a bra holds a vector."
        raise ProverError("dimension", message, label, "An operator stands between two bars, as in ⟨u∣A∣v⟩.")
    return [term]


def _multiplied(e: Elaborator, pieces: Iterable[tuple[bool, list[Term]]], at: Node) -> Term:
    """Kets, or bras, side by side are a tensor. Each piece says whether it is a ket, and has the kets of its labels."""
    factors = []
    for is_ket, group in groupby(pieces, key=lambda piece: piece[0]):
        wires = [ket if is_ket else op.adjoint(ket) for _, kets in group for ket in kets]
        factors.append(reduce(op.kron, wires))
    return reduce(lambda a, b: product(e, a, b, at), factors)


def _qubit_dirac(e: Elaborator, node: Node) -> Term:
    """A run of kets and bras of qubits, with nothing between them."""
    pieces = ((closer in "⟩>", _qubits(e, bits, node)) for _, bits, closer in _BRACKET.findall(node.text))
    return _multiplied(e, pieces, node)


def _dirac(e: Elaborator, node: Node) -> Term:
    """A run of kets, bras and terms between bars."""
    factors = []
    for is_between, group in groupby(node, key=lambda piece: piece.kind == "between"):
        if is_between:
            factors += _between(e, next(group)[0])
            continue
        pieces = [(piece.kind == "ket", [ket for label in piece for ket in _labelled(e, label)]) for piece in group]
        factors.append(_multiplied(e, pieces, node))
    return reduce(lambda a, b: _beside(e, a, b, node), factors)


def _between(e: Elaborator, node: Node) -> list[Term]:
    """The factors between a bra and a ket: `Ry t` is one, and `H X` is two."""
    if node.kind != "application" or _takes_arguments(e, node[0]):
        return [e.matrix(node)]
    return [e.matrix(part) for part in node]


def _takes_arguments(e: Elaborator, head: Node) -> bool:
    if head.kind != "NAME":
        return head.kind == "explicit"
    meaning = e.lookup(head.text)
    if isinstance(meaning, Symbol):
        return False in meaning.implicit
    return meaning is None and head.text != "Zero"


def _beside(e: Elaborator, a: Term, b: Term, at: Node) -> Term:
    is_tensor = any(m is n is numeral(1) for m, n in zip(a.sort.args, b.sort.args, strict=True))
    return op.kron(a, b) if is_tensor else product(e, a, b, at)


def product(e: Elaborator, a: Term, b: Term, at: Node) -> Term:
    (m, n), (o, p) = a.sort.args, b.sort.args
    if n is not o and not e.inference.dimensions.equate(n, o):
        if is_amplitude(a) or is_amplitude(b):
            c, rest = (a, b) if is_amplitude(a) else (b, a)
            return op.scale(op.trace(c), rest)
        left, right = (f"{e.show(factor)}, which is {e.describe(factor.sort)}" for factor in (a, b))
        raise ProverError("dimension", f"Cannot multiply {left}, by {right}.", at, hints.for_product(a, b))
    return e.inference.make(op.mult, a, b, sort=matrix(m, p))


def is_amplitude(term: Term) -> bool:
    """A 1×1 matrix that a product may take as a number. A bare `I 1` is more likely a slip."""
    return term.sort is ONE_BY_ONE and term.op is not op.identity


def same_sort(e: Elaborator, a: Term, b: Term, at: Node, what: str) -> tuple[Term, Term]:
    """The two sides of a sum or an equation."""
    if is_number(a) and is_number(b):
        return a, b
    for side, other in ((a, b), (b, a)):
        if is_number(side) and other.sort is not ONE_BY_ONE:
            e.inference.used_as(side, other.sort.op)
    if is_number(a) or is_number(b):
        if ONE_BY_ONE in (a.sort, b.sort):
            return e.as_number(a, at), e.as_number(b, at)
        a, b = (op.zero(*y.sort.args) if x is literal(0) and y.sort.op is matrix else x for x, y in ((a, b), (b, a)))
    if not e.inference.dimensions.equate_sorts(a.sort, b.sort):
        message = f"{what} differ: {e.show(a)} is {e.describe(a.sort)}, and {e.show(b)} is {e.describe(b.sort)}."
        hint = (
            "The number c as a matrix is c .* I."
            if matrix in (a.sort.op, b.sort.op) and (is_number(a) or is_number(b))
            else ""
        )
        raise ProverError("dimension" if a.sort.op is b.sort.op else "sort", message, at, hint)
    return a, b


def _operand(e: Elaborator, node: Node) -> Term:
    """A number or a matrix. In arithmetic, ⟨u∣v⟩ is a number; a bracket of qubits alone is a 1×1 matrix."""
    term, run = e.value(node), node.bare()
    if run.kind != "dirac" or e.inference.dimensions.resolved(term.sort) is not ONE_BY_ONE:
        return term
    is_named = any(label.kind != "QUBITS" for piece in run.all("ket", "bra") for label in piece)
    return e.as_number(term, node) if is_named else term


def _minus(term: Term) -> Term:
    return op.scale(op.neg(literal(1)), term)


def _sum(e: Elaborator, node: Node) -> Term:
    operand = e.matrix if node.kind == "plus" else partial(_operand, e)
    a, b = same_sort(e, operand(node[0]), operand(node[1]), node, "The terms of this sum")
    if is_number(a):
        return (op.sub if node.kind == "sub" else op.add)(a, b)
    e.as_kind(a, matrix, node[0])
    return e.inference.make(op.plus, a, _minus(b) if node.kind == "sub" else b, sort=a.sort)


def _star(e: Elaborator, node: Node) -> Term:
    a, b = _operand(e, node[0]), _operand(e, node[1])
    if is_number(a):
        return op.mul(a, b) if is_number(b) else op.scale(a, e.as_kind(b, matrix, node[1]))
    if is_number(b):
        return op.scale(b, e.as_kind(a, matrix, node[0]))
    return product(e, e.as_kind(a, matrix, node[0]), e.as_kind(b, matrix, node[1]), node)


def _quotient(e: Elaborator, node: Node) -> Term:
    a, c = _operand(e, node[0]), e.number(node[1])
    return op.div(a, c) if is_number(a) else op.scale(op.inv(c), e.as_kind(a, matrix, node[0]))


def _conjugate(e: Elaborator, node: Node) -> Term:
    a = e.value(node[0])
    if a.sort.op is matrix and e.inference.dimensions.resolved(a.sort) is not ONE_BY_ONE:
        return op.transpose(op.adjoint(a))
    return op.conj(e.as_number(a, node[0]))


def as_transpose(e: Elaborator, power: Node) -> Node | None:
    """`A^T`, unless T is a nat. The grammar puts what follows, as in `A^T^*`, in the exponent."""

    def moved(node: Node) -> Node | None:
        if node.kind in ("adjoint", "transpose", "conj", "pow"):
            inner = moved(node[0])
            return inner and Node(node.kind, (inner, *node.children[1:]), power.start, node.end)
        if node.text != "T":
            return None
        meaning = e.lookup("T")
        if isinstance(meaning, Term) and (meaning.sort is NAT or e.inference.is_undecided(meaning)):
            return None
        if isinstance(meaning, Symbol) and meaning.constant.sort is NAT:
            return None
        return Node("transpose", (power[0],), power.start, node.end)

    return moved(power[1])


def _power(e: Elaborator, node: Node) -> Term:
    if transposed := as_transpose(e, node):
        return e.infer(transposed)
    base = _operand(e, node[0])
    if node[1].bare().kind == "neg":
        hint = "Write / (z ^ n) for the inverse of a number, and U† for that of a unitary matrix."
        raise ProverError("sort", "An exponent must be a natural number.", node[1], hint)
    if is_number(base):
        return op.power(base, e.natural(node[1]))
    return e.apply(e.library(prelude.POWER, node), [base, node[1]], node[0])


def _summation(e: Elaborator, node: Node) -> Term:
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


def fixed_number(e: Elaborator, node: Node, what: str) -> int:
    if node.text.isdecimal() and len(node.text) < 10:
        return int(node.text)
    term = e.natural(node)
    if term.op is not NUMERAL:
        raise ProverError("dimension", f"{what} must be a fixed number, and {e.show(term)} is not.", node)
    return int(term.data)


def _literal(e: Elaborator, node: Node) -> Term:
    rows = [row.bare() for row in node]
    if not all(row.kind == "row" or (row.kind == "list" and len(row.children) == 1) for row in rows):
        hint = "A row vector is [[a, b]], and a column is [[a], [b]]. A mixed state has semicolons."
        raise ProverError("sort", "A matrix is a list of rows, as in [[0, 1], [1, 0]].", node, hint)
    height, width = len(rows), len(rows[0].children)
    if ragged := next((row for row in rows if len(row.children) != width), None):
        hint = "Give every row as many entries as the first."
        raise ProverError(
            "dimension", f"This row has length {len(ragged.children)}, but the first has length {width}.", ragged, hint
        )
    if max(height, width) > MAX_SIDE:
        raise ProverError("limit", f"A matrix literal may have at most {MAX_SIDE} rows and columns.", node)
    if height.bit_count() != 1 or width.bit_count() != 1:
        raise ProverError(
            "dimension", f"This is {height}×{width}, but each side of a literal must be a power of two.", node
        )
    return literal_of_shape(height, width)(*[e.number(entry) for row in rows for entry in row])


def _negative(e: Elaborator, node: Node) -> Term:
    a = _operand(e, node[0])
    return op.neg(a) if is_number(a) else _minus(e.as_kind(a, matrix, node[0]))


def _relation(e: Elaborator, node: Node) -> Term:
    sides, signs = node.children[::2], node.children[1::2]
    if len(signs) > 1 and len({sign.kind[0] for sign in signs} | {"l" if signs[0].kind[0] == "l" else "g"}) > 1:
        raise ProverError("syntax", "These two comparisons need /\\ between them.", signs[1])
    natural = [False] if signs[0].kind == "approx" else e.natural_links(sides)
    links = [_compared(e, sign.kind, sides[i], sides[i + 1], natural[i], node) for i, sign in enumerate(signs)]
    return reduce(lambda rest, link: op.both(link, rest), reversed(links))


def _compared(e: Elaborator, sign: str, left: Node, right: Node, natural: bool, at: Node) -> Term:
    if sign == "approx":
        a, b = same_sort(e, e.matrix(left), e.matrix(right), at, "The two sides")
        return e.apply(e.library(prelude.OBS_EQUIV, at), [a, b], at)
    if sign in ("eq", "ne"):
        operand = e.natural if natural else partial(_operand, e)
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
    if node[0].kind in ("row", "list"):
        return _literal(e, node)
    first = e.as_kind(e.infer(node[0]), pure, node[0])
    result = op.nil(*first.sort.args)
    for item in reversed([first, *(e.check(child, first.sort) for child in node.children[1:])]):
        result = e.inference.make(op.cons, item, result, sort=result.sort)
    return result


def _juxtaposition(e: Elaborator, node: Node) -> Term:
    """`∣0⟩ ∣1⟩` and `⟨0∣ A ∣1⟩`, as on paper."""
    head, args = node.spine()
    if head.kind.upper() != "DIRAC" or args[-1].kind.upper() != "DIRAC":
        raise ProverError(
            "sort", f"{e.show(e.infer(head))} takes no argument.", node, "A product is written with × or *."
        )
    factors = [e.matrix(head)]
    if len(args) > 2 and args[0].text != "I" and _takes_arguments(e, args[0]):
        args = (Node("application", args[:-1], args[0].start, args[-2].end), args[-1])
    return reduce(lambda a, b: _beside(e, a, b, node), [*factors, *map(e.matrix, args)])


def _from_file(e: Elaborator, node: Node) -> Term:
    """The scope knows how to read a file, and from which folder."""
    read: Callable[[Elaborator, Node], Term] | None = e.scope.get("format", node[0].text)
    if read is None:
        raise ProverError("syntax", 'A string stands in a term only as in qasm "adder.qasm".', node[1])
    return read(e, node[1])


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
    "DIRAC": _qubit_dirac,
    "dirac": _dirac,
    "brackets": lambda e, node: e.infer(node[0]),
    "scoped": lambda e, node: e.infer(node[0]),
    "ascription": lambda e, node: e.check(node[0], e.sort(node[1])),
    "from_file": _from_file,
    "META": _pattern_variable,
    # Numbers and matrices
    "add": _sum,
    "sub": _sum,
    "plus": _sum,
    "mul": _star,
    "neg": _negative,
    "div": _quotient,
    "pow": _power,
    "summation": _summation,
    "row": _literal,
    "inv": _unary(op.inv, Elaborator.number),
    "conj": _conjugate,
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
    "append": lambda e, node: e.apply(e.library(prelude.APPEND, node), node.children, node),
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

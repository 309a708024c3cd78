"""The operators of numbers and matrices. `*`, `+` and `-` take their meaning from their operands."""

from collections.abc import Sequence
from functools import partial

from qprove.kernel import (
    COMPLEX,
    NAT,
    Term,
    family,
    fits,
    literal,
    matrix,
    numeral,
    op,
)
from qprove.syntax import prelude, slips
from qprove.syntax.elaboration import labelled
from qprove.syntax.elaboration.application import apply
from qprove.syntax.elaboration.core import (
    ONE_BY_ONE,
    Builtin,
    Elaboration,
    Notation,
    Pairs,
    named,
    paired,
    unary,
)
from qprove.syntax.elaboration.numbers import is_number
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node


def product(e: Elaboration, a: Term, b: Term, at: Node) -> Term:
    if on_registers := labelled.product(e, a, b, at):
        return on_registers
    (m, n), (o, p) = a.sort.args, b.sort.args
    if n is not o and not e.inference.dimensions.equate(n, o):
        if is_amplitude(a) or is_amplitude(b):
            c, rest = (a, b) if is_amplitude(a) else (b, a)
            return op.scale(op.trace(c), rest)
        left, right = (f"{e.show(factor)}, which is {e.describe(factor.sort)}" for factor in (a, b))
        raise ProverError("dimension", f"Cannot multiply {left}, by {right}.", at, slips.for_product(a, b))
    return e.inference.make(op.mult, a, b, sort=matrix(m, p))


def is_amplitude(term: Term) -> bool:
    """A 1×1 matrix that a product may take as a number. A bare `I 1` is more likely a slip."""
    return term.sort is ONE_BY_ONE and term.op is not op.identity


def same_sort(e: Elaboration, a: Term, b: Term, at: Node, what: str) -> tuple[Term, Term]:
    """The two sides of a sum or an equation."""
    a, b = labelled.summands(e, a, b, at, what)
    if is_number(a) and is_number(b):
        return a, b
    for side, other in ((a, b), (b, a)):
        if is_number(side) and other.sort is not ONE_BY_ONE:
            if other.sort.op is family:
                e.inference.used_as_family(side, other.sort)
            e.inference.used_as(side, other.sort.op)
    if is_number(a) or is_number(b):
        if ONE_BY_ONE in (a.sort, b.sort):
            return e.as_number(a, at), e.as_number(b, at)
        a, b = _shaped(e, a, b, at), _shaped(e, b, a, at)
        for side, other in ((a, b), (b, a)):
            for leaf in _combined(other) if is_number(side) else ():
                e.inference.used_as(leaf, COMPLEX.op)
    if fits(a.sort, b.sort) or fits(b.sort, a.sort):
        return a, b
    if not e.inference.dimensions.equate_sorts(a.sort, b.sort):
        message = f"{what} differ: {e.show(a)} is {e.describe(a.sort)}, and {e.show(b)} is {e.describe(b.sort)}."
        hint = (
            "The number c as a matrix is c .* I."
            if matrix in (a.sort.op, b.sort.op) and (is_number(a) or is_number(b))
            else ""
        )
        raise ProverError("dimension" if a.sort.op is b.sort.op else "sort", message, at, hint)
    return a, b


def _shaped(e: Elaboration, term: Term, other: Term, at: Node) -> Term:
    """A zero beside a matrix takes its shape, under a sum too."""
    if other.sort.op is not matrix:
        return term
    if term is literal(0):
        return op.zero(*other.sort.args)
    found = e.as_matrix(term, at)
    return found if found and found.sort is not ONE_BY_ONE else term


def _combined(term: Term) -> list[Term]:
    """What a linear combination is made of. In `∣i * n + 1⟩`, the 1 shows that a bare i is no vector."""
    found, pending = [], [term]
    while pending:
        part = pending.pop()
        found.append(part)
        pending += part.args if part.op in (op.plus, op.scale) else ()
    return found


def square(e: Elaboration, node: Node) -> Term:
    return as_square(e, e.matrix(node), node)


def as_square(e: Elaboration, term: Term, node: Node) -> Term:
    if not e.inference.dimensions.equate(*term.sort.args):
        raise ProverError("dimension", f"{e.show(term)} is {e.describe(term.sort)}, but must be square here.", node)
    return term


def operand(e: Elaboration, node: Node) -> Term:
    """A number or a matrix. In arithmetic, ⟨u∣v⟩ is a number; a bracket of qubits alone is a 1×1 matrix."""
    term, run = e.value(node), node.bare()
    if run.kind != "dirac" or e.inference.dimensions.resolved(term.sort) is not ONE_BY_ONE:
        return term
    is_named = any(label.kind != "QUBITS" for piece in run.all("ket", "bra") for label in piece)
    return e.as_number(term, node) if is_named else term


def _minus(term: Term) -> Term:
    return op.scale(op.neg(literal(1)), term)


def _negative(e: Elaboration, node: Node) -> Term:
    a = operand(e, node[0])
    return op.neg(a) if is_number(a) else _minus(e.as_kind(a, matrix, node[0]))


def _sum(e: Elaboration, node: Node) -> Term:
    read = e.matrix if node.kind == "plus" else partial(operand, e)
    a, b = same_sort(e, read(node[0]), read(node[1]), node, "The terms of this sum")
    if is_number(a):
        return (op.sub if node.kind == "sub" else op.add)(a, b)
    e.as_kind(a, matrix, node[0])
    return e.inference.make(op.plus, a, _minus(b) if node.kind == "sub" else b, sort=a.sort)


def _star(e: Elaboration, node: Node) -> Term:
    a, b = operand(e, node[0]), operand(e, node[1])
    if is_number(a):
        return op.mul(a, b) if is_number(b) else op.scale(a, e.as_kind(b, matrix, node[1]))
    if is_number(b):
        return op.scale(b, e.as_kind(a, matrix, node[0]))
    return product(e, e.as_kind(a, matrix, node[0]), e.as_kind(b, matrix, node[1]), node)


def _quotient(e: Elaboration, node: Node) -> Term:
    a, c = operand(e, node[0]), e.number(node[1])
    return op.div(a, c) if is_number(a) else op.scale(op.inv(c), e.as_kind(a, matrix, node[0]))


def _conjugate(e: Elaboration, node: Node) -> Term:
    a = e.value(node[0])
    if a.sort.op is matrix and e.inference.dimensions.resolved(a.sort) is not ONE_BY_ONE:
        return op.transpose(op.adjoint(a))
    return op.conj(e.as_number(a, node[0]))


def as_transpose(e: Elaboration, power: Node) -> Node | None:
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


def _power(e: Elaboration, node: Node) -> Term:
    if transposed := as_transpose(e, node):
        return e.infer(transposed)
    base = operand(e, node[0])
    if node[1].bare().kind == "neg":
        hint = "Write / (z ^ n) for the inverse of a number, and U† for that of a unitary matrix."
        raise ProverError("sort", "An exponent must be a natural number.", node[1], hint)
    if is_number(base):
        return op.power(base, e.natural(node[1]))
    return apply(e, e.library(prelude.POWER, node), [base, node[1]], node[0])


def _zero(e: Elaboration, at: Node, args: Sequence[Node]) -> Term:
    if args:
        return op.zero(*map(e.natural, args))
    return op.zero(*(e.inference.hole(at, "the shape of Zero") for _ in range(2)))


def _identity(e: Elaboration, at: Node, args: Sequence[Node]) -> Term:
    return op.identity(e.natural(args[0]) if args else e.inference.hole(at, "the size of I", usual=numeral(2)))


def _trace(e: Elaboration, _: Node, args: Sequence[Node]) -> Term:
    return e.inference.make(op.trace, square(e, args[0]), sort=COMPLEX)


def _split_conjugate(node: Node, term: Term) -> Pairs:
    if term.op is op.transpose:
        return paired(node.children, term.args[0].args, term.args[0].op is op.adjoint)
    return paired(node.children, term.args, term.op is op.conj)


NOTATION = {
    "add": Notation(_sum, (op.add, op.plus)),
    "sub": Notation(_sum, (op.sub,)),
    "plus": Notation(_sum, (op.plus,)),
    "mul": Notation(_star, (op.mul, op.mult, op.scale)),
    "neg": Notation(_negative, (op.neg,)),
    "div": Notation(_quotient, (op.div,)),
    "pow": Notation(_power, (op.power, prelude.POWER)),
    "conj": Notation(_conjugate, (op.conj,), _split_conjugate),
    "adjoint": unary(op.adjoint, Elaboration.matrix),
    "transpose": unary(op.transpose, Elaboration.matrix),
    "mult": Notation(lambda e, node: product(e, e.matrix(node[0]), e.matrix(node[1]), node), (op.mult,)),
    "kron": Notation(lambda e, node: labelled.tensor(e, e.matrix(node[0]), e.matrix(node[1]), node), (op.kron,)),
    "scale": Notation(lambda e, node: op.scale(e.number(node[0]), e.matrix(node[1])), (op.scale,)),
}
BUILTINS = {
    "Cconj": named("conj", 1, op.conj),
    "Copp": named("neg", 1, op.neg),
    "Cplus": named("add", 2, op.add),
    "Cmult": named("mul", 2, op.mul),
    "I": Builtin(-1, 0, _identity, heads=(op.identity,)),
    "Zero": Builtin(-2, 2, _zero, heads=(op.zero,)),
    "trace": Builtin(1, 1, _trace, heads=(op.trace,)),
    "Mmult": named("mult", 2, op.mult, hidden=3),
    "kron": named("kron", 2, op.kron, hidden=4),
    "Mplus": named("plus", 2, op.plus, hidden=2),
    "scale": named("scale", 2, op.scale, hidden=2),
    "adjoint": named("adjoint", 1, op.adjoint, hidden=2),
    "transpose": named("transpose", 1, op.transpose, hidden=2),
}

"""Numerals, and the functions of natural, real and complex numbers."""

from collections.abc import Sequence
from fractions import Fraction

from qprove.kernel import (
    COMPLEX,
    REAL,
    Term,
    literal,
    nat_add,
    nat_div,
    nat_mod,
    nat_sub,
    numeral,
    op,
    pure,
    subterms,
)
from qprove.syntax import prelude, slips
from qprove.syntax.elaboration.application import apply
from qprove.syntax.elaboration.core import (
    Builtin,
    Elaboration,
    Notation,
    Pairs,
    constant_name,
    digits,
    named,
    paired,
    unary,
)
from qprove.syntax.shapes import imaginary_operand, imaginary_part
from qprove.syntax.tree import Node


def is_number(term: Term) -> bool:
    return term.sort is REAL or term.sort is COMPLEX


def _first(e: Elaboration, _: Node, args: Sequence[Node]) -> Term:
    term = e.value(args[0])
    return op.weight(term) if term.sort.op is pure else op.real_part(e.as_number(term, args[0]))


def _second(e: Elaboration, _: Node, args: Sequence[Node]) -> Term:
    term = e.value(args[0])
    if term.sort.op is pure:
        return op.state(term)
    return imaginary_part(e.as_number(term, args[0]))


def _phase(e: Elaboration, _: Node, args: Sequence[Node]) -> Term:
    angle = e.number(args[0])
    return op.cexp(e.as_real(angle, args[0], slips.IMAGINARY_ANGLE if op.CI in subterms(angle) else ""))


def _split_imaginary(node: Node, term: Term) -> Pairs:
    z = imaginary_operand(term)
    return None if z is None else paired(node.spine()[1], [z], True)


def _root(e: Elaboration, node: Node) -> Term:
    term = e.value(node[0])
    if e.is_operator(term):
        return apply(e, e.library(prelude.MATRIX_ROOT, node), [e.as_square(term, node[0])], node)
    return op.sqrt(e.as_real(term, node[0], is_angle=False))


NOTATION = {
    "NUMBER": Notation(lambda e, node: literal(Fraction(digits(node)))),
    "inv": unary(op.inv, Elaboration.number),
    "sqrt": Notation(_root, (op.sqrt, prelude.MATRIX_ROOT)),
}
BUILTINS = {
    "O": Builtin(0, 0, lambda *_: numeral(0), natural=True),
    "S": Builtin(1, 0, lambda e, _, args: nat_add(e.natural(args[0]), numeral(1)), natural=True),
    "pred": Builtin(1, 0, lambda e, _, args: nat_sub(e.natural(args[0]), numeral(1)), natural=True),
    "N.of_nat": Builtin(1, 0, lambda e, _, args: e.natural(args[0]), natural=True),
    "N.to_nat": Builtin(1, 0, lambda e, _, args: e.natural(args[0]), natural=True),
    "Nat.div": Builtin(2, 0, lambda e, _, args: nat_div(*map(e.natural, args)), natural=True, heads=(nat_div,)),
    "Nat.modulo": Builtin(2, 0, lambda e, _, args: nat_mod(*map(e.natural, args)), natural=True, heads=(nat_mod,)),
    "PI": constant_name(op.PI),
    "π": constant_name(op.PI),
    "Ci": constant_name(op.CI),
    "INR": Builtin(1, 0, lambda e, _, args: op.real_of_nat(e.natural(args[0])), heads=(op.real_of_nat,)),
    "RtoC": Builtin(1, 0, lambda e, _, args: e.real(args[0])),
    "Cexp": Builtin(1, 0, _phase, heads=(op.cexp,)),
    "Cmod": Builtin(1, 0, lambda e, _, args: op.modulus(e.number(args[0])), heads=(op.modulus,)),
    "fst": Builtin(1, 0, _first, heads=(op.real_part, op.weight)),
    "snd": Builtin(1, 0, _second, heads=(op.state,)),
    "Re": Builtin(1, 0, _first, heads=(op.real_part,)),
    "Im": Builtin(1, 0, _second, split=_split_imaginary),
    "Cinv": named("inv", 1, op.inv),
}

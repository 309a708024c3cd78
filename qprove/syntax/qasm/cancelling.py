"""Cancels the quotients and roots in an angle, so that `(pi / pi) * pi` is known for π.

The kernel's normal form cancels no atom, since a divisor may be 0. Here a divisor's sign is known first.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, reduce
from typing import Any

from qprove.kernel import LITERAL, NUMERAL, Term, evaluate, literal, numeral, op
from qprove.runtime.tracing import polling_in_sympy


def rational_term(q: Fraction, unit: Term | None = None) -> Term:
    """`q`, or `q * unit`, as one would write it."""
    return quotient_term(*q.as_integer_ratio(), unit)


def quotient_term(top: int, bottom: int, unit: Term | None) -> Term:
    """The same, for a fraction in its lowest terms."""
    size: Term = literal(abs(top))
    size = size if unit is None else unit if abs(top) == 1 else op.mul(size, unit)
    size = op.div(size, literal(bottom)) if bottom > 1 else size
    return op.neg(size) if top < 0 else size


def _quotients_and_roots(term: Term) -> int:
    return sum(k for powers, _ in evaluate(term).terms for atom, k in powers if atom.kind != "term")


def cancelled(term: Term, sign: Callable[[Term], int | None]) -> Term:
    """The same value, and the same term unless something cancels. `sign` gives None where it cannot tell."""
    if not (count := _quotients_and_roots(term)):
        return term
    import sympy

    atoms: dict[Any, Term] = {sympy.pi: op.PI}

    @cache
    def expression(t: Term) -> Any:
        if t.op is LITERAL:
            return sympy.Rational(t.data.numerator, t.data.denominator)
        if t is op.PI:
            return sympy.pi
        if t.op in (op.add, op.mul):
            return (sympy.Add if t.op is op.add else sympy.Mul)(*map(expression, t.args))
        if t.op is op.sub:
            return expression(t.args[0]) - expression(t.args[1])
        if t.op is op.neg:
            return -expression(t.args[0])
        if t.op is op.power and t.args[1].op is NUMERAL:
            return expression(t.args[0]) ** t.args[1].data
        if t.op is op.div and sign(t.args[1]):
            return expression(t.args[0]) / expression(t.args[1])
        if t.op is op.div and t.args[0] is not literal(1):
            return expression(t.args[0]) * expression(op.div(literal(1), t.args[1]))
        if t.op is op.sqrt and sign(t.args[0]) == 1:
            return sympy.sqrt(expression(t.args[0]))
        symbol = sympy.Symbol(f"x{len(atoms)}", real=True, positive=sign(t) == 1 or None)
        atoms[symbol] = t
        return symbol

    def quoted(e: Any) -> Term:
        if e.is_Rational:
            return rational_term(Fraction(e.p, e.q))
        if e.is_Add or e.is_Mul:
            return reduce(op.add if e.is_Add else op.mul, map(quoted, e.args))
        if e.is_Pow and e.exp.is_Rational and e.exp.q.bit_count() == 1:
            base = quoted(e.base)
            for _ in range(e.exp.q.bit_length() - 1):
                if sign(base) != 1:
                    raise LookupError
                base = op.sqrt(base)
            return op.power(base if e.exp.p > 0 else op.div(literal(1), base), numeral(abs(e.exp.p)))
        return atoms[e]

    try:
        with polling_in_sympy():
            result = quoted(sympy.factor(expression(term)))
    except LookupError:  # SymPy's answer has no term here, as an absolute value has none.
        return term
    return result if _quotients_and_roots(result) < count else term

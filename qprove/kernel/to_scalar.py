"""From a term of sort R or C to its normal form. Whatever is not arithmetic is an atom."""

from collections.abc import Callable
from fractions import Fraction

from qprove.kernel import operators as op
from qprove.kernel.naturals import nat_mul, nat_pow, polynomial
from qprove.kernel.numbers import IMAGINARY, rational
from qprove.kernel.scalars import ZERO, Scalar, constant, opaque, product
from qprove.kernel.terms import COMPLEX, LITERAL, Op, Term, fits, require

_HALF = constant(rational(Fraction(1, 2)))
MEANING: dict[Op, Callable[..., Scalar]] = {
    op.add: Scalar.__add__,
    op.sub: Scalar.__sub__,
    op.mul: Scalar.__mul__,
    op.div: lambda a, b: a * b.inverse(),
    op.neg: Scalar.__neg__,
    op.inv: Scalar.inverse,
    op.conj: Scalar.conjugate,
    op.sqrt: Scalar.root,
    op.cexp: Scalar.phase,
    op.real_part: lambda z: (z + z.conjugate()) * _HALF,
    op.modulus: lambda z: (z * z.conjugate()).root(nonnegative=True),
    op.CI.op: lambda: constant(IMAGINARY),
}
_values: dict[Term, Scalar] = {}


def evaluate(term: Term) -> Scalar:
    value = _values.get(term)
    if value is None:
        require(fits(term.sort, COMPLEX), "a number is needed")
        if term.op in MEANING:
            value = MEANING[term.op](*[evaluate(arg) for arg in term.args])
        elif term.op is LITERAL:
            value = constant(rational(term.data))
        elif term.op is op.power:
            value = raised(evaluate(term.args[0]), term.args[1])
        elif term.op is op.real_of_nat:
            value = _natural(term.args[0])
        else:
            value = opaque(term)
        _values[term] = value
    return value


def raised(base: Scalar, exponent: Term) -> Scalar:
    return product((base.power(nat_mul(*atoms)) if atoms else base) ** k for atoms, k in polynomial(exponent).items())


def _natural(n: Term) -> Scalar:
    total = ZERO
    for atoms, c in polynomial(n).items():
        factors = [
            raised(_natural(a.args[0]), a.args[1]) if a.op is nat_pow else opaque(op.real_of_nat(a)) for a in atoms
        ]
        total += product([constant(rational(c)), *factors])
    return total


def forget_values() -> None:
    _values.clear()

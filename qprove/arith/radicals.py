"""Proves that a constant with nested roots is 0, where its normal form does not show that.

Write it as `p + q * r`, with `r` its outermost root. Times `p - q * r` it has one root fewer, and an interval shows
that this factor is not 0. If the factor is 0 too, then so are `p` and `q`.
"""

from collections import defaultdict

from qprove import kernel
from qprove.arith.bounds import is_constant
from qprove.arith.readback import Quoter
from qprove.engine.derived import chain
from qprove.engine.laws import law
from qprove.kernel import Scalar, Term, Theorem, congruence, evaluate, literal, op, symmetry
from qprove.kernel.numbers import Number, rational
from qprove.kernel.scalars import Atom, Monomial

REAL_0 = literal(0)
MAX_ROOTS = 8  # each may square the number of terms


def _is_radical(atom: Atom) -> bool:
    return atom.kind in ("modulus", "inverse") and is_constant((((atom, 1),), None))


def _radicals(value: Scalar) -> set[Atom]:
    return {atom for powers, _ in value.terms for atom, _ in powers if _is_radical(atom)}


def _split(value: Scalar, radical: Atom) -> tuple[Scalar, Scalar]:
    """The p and q of `p + q * radical`."""
    without, lowered = [], []
    for (powers, phase), c in value.terms.items():
        if any(atom is radical for atom, _ in powers):
            rest = tuple((atom, k - (atom is radical)) for atom, k in powers if atom is not radical or k > 1)
            lowered.append(((rest, phase), c))
        else:
            without.append(((powers, phase), c))
    return Scalar(without), Scalar(lowered)


def _collapsed(term: Term, equation: Theorem) -> Theorem:
    """`term = 0`, from an equation whose sides have the normal forms of those two."""
    return chain(kernel.arithmetic(term, equation.args[0]), equation, kernel.arithmetic(equation.args[1], REAL_0))


def _cancelled(z: Term, factor: Term, product: Theorem) -> Theorem:
    """`z = 0`, from `z * factor = 0`."""
    padded = congruence(op.mul, [z, symmetry(law("Cinv_r", kernel.nonzero(factor), x=factor))])
    return _collapsed(z, chain(padded, _collapsed(padded.args[1], congruence(op.mul, [product, op.inv(factor)]))))


def _vanishing(value: Scalar, quote: Quoter) -> Theorem | None:
    z, radicals = quote(value), _radicals(value)
    if not value:
        return kernel.arithmetic(z, REAL_0)
    if not 0 < len(radicals) <= MAX_ROOTS or value.apart():
        return None
    radical = max(radicals, key=lambda atom: atom.serial)
    (p, q), r = _split(value, radical), Scalar([((((radical, 1),), None), rational(1))])
    if radical.kind == "inverse":
        base = quote(radical.base)
        cleared = _vanishing(p * radical.base + q, quote) if radical.base.apart() else None
        if cleared is None:
            return None
        unit = congruence(op.mul, [quote(q), law("Cinv_r", kernel.nonzero(base), x=base)])
        step = congruence(op.add, [op.mul(quote(p), base), unit])
        return _cancelled(z, base, chain(step, _collapsed(step.args[1], cleared)))
    if (factor := p - q * r).apart():
        product = _vanishing(value * factor, quote)
        return product and _cancelled(z, quote(factor), product)
    first, second = _vanishing(p, quote), _vanishing(q, quote)
    return first and second and _collapsed(z, congruence(op.add, [first, congruence(op.mul, [second, quote(r)])]))


def without_hidden_zeros(term: Term) -> Theorem | None:
    """`term = the rest of it`, once each monomial is dropped whose coefficient is such a 0."""
    rest = evaluate(term)
    if not _radicals(rest):
        return None
    coefficients: dict[Monomial, list[tuple[Monomial, Number]]] = defaultdict(list)
    for (powers, phase), c in rest.terms.items():
        unknown = tuple(power for power in powers if not _is_radical(power[0]))
        coefficients[unknown, phase].append(((tuple(power for power in powers if power not in unknown), None), c))
    quote, dropped = Quoter([term]), kernel.reflexivity(REAL_0)
    for monomial, parts in coefficients.items():
        if nought := _vanishing(Scalar(parts), quote):
            factor = Scalar([(monomial, rational(1))])
            dropped = congruence(op.add, [dropped, congruence(op.mul, [nought, quote(factor)])])
            rest -= Scalar(parts) * factor
    if dropped.args[0] is REAL_0:
        return None
    step = congruence(op.add, [quote(rest), dropped])
    return chain(kernel.arithmetic(term, step.args[0]), step, kernel.arithmetic(step.args[1], quote(rest)))

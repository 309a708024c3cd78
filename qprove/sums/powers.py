"""Powers and phases whose exponents are not numerals: whole turns, signs, bits, and sums of roots of unity."""

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from qprove import kernel
from qprove.arith.readback import quote
from qprove.engine.derived import chain
from qprove.kernel import (
    Scalar,
    Term,
    Theorem,
    congruence,
    evaluate,
    literal,
    nat_add,
    nat_mod,
    nat_mul,
    nat_pow,
    numeral,
    op,
)
from qprove.kernel.numbers import root_of_unity
from qprove.sums.bits import Bits
from qprove.sums.indices import NAT_0, NAT_1, Indices
from qprove.sums.monomials import REAL_1, Monomial, monomials, product

MINUS_1, NAT_2 = op.neg(REAL_1), numeral(2)
_TURN = op.mul(literal(2), op.PI)


def _whole(factors: Sequence[Term]) -> Term | None:
    """The natural number that is their product, if they are plainly such."""
    found = []
    for factor in factors:
        base = evaluate(factor.args[0]).number() if factor.op is op.power else None
        if factor.op is op.real_of_nat:
            found.append(factor.args[0])
        elif base and base.is_rational() and (q := base.rational_part()) > 0 and q.denominator == 1:
            found.append(nat_pow(numeral(int(q)), factor.args[1]))
        else:
            return None
    return nat_mul(*found)


def _rational(term: Term) -> Fraction | None:
    z = evaluate(term).number()
    return z.rational_part() if z is not None and z.is_rational() else None


def _angle_of(constant: Term) -> Term | None:
    """The t with `constant = Cexp t`, for a root of unity that is not real."""
    z = evaluate(constant).number()
    if z is None or z.is_rational() or z.order > 64:
        return None
    turns = (Fraction(k, 2 * z.order) for k in range(2 * z.order))
    return next((op.mul(_TURN, literal(q)) for q in turns if root_of_unity(q) == z), None)


class Powers:
    def __init__(self, indices: Indices) -> None:
        self._indices, self._lemmas = indices, indices.lemmas

    def step(self, monomial: Monomial) -> Theorem | None:
        for factor in dict.fromkeys(monomial.factors):
            if factor.op is op.power and factor.args[1].op is not kernel.NUMERAL:
                step = self._split(*factor.args) or self._small(*factor.args)
            elif factor.op is op.cexp:
                step = self._turned(factor.args[0])
            elif factor.op is op.real_of_nat and monomial.factors.count(factor) > 1:
                is_bit = self._is_bit(factor.args[0])
                if is_bit:
                    return monomial.replacing(self._lemmas("bit_square", is_bit, b=factor.args[0]), factor, factor)
                continue
            else:
                continue
            if step:
                return monomial.replacing(step, factor)
        return None

    def _is_bit(self, e: Term) -> Theorem | None:
        claim = op.at_most(op.real_of_nat(e), REAL_1)
        is_asked = e.op is not kernel.VARIABLE or self._indices.is_subject(e)
        return self._indices.prove(claim) if is_asked and e.op is not nat_mul else None

    def _split(self, base: Term, e: Term) -> Theorem | None:
        """Takes a phase, or another power, out of the base."""
        (monomial, *others) = monomials(base) or [Monomial(base, ())]
        for part in () if others else (*monomial.factors, monomial.coefficient):
            rest = monomial.without(part).term if part in monomial.factors else product(monomial.factors)
            if part.op is op.power and part.args[1].op is not kernel.NUMERAL:
                step = kernel.symmetry(self._lemmas("Cpow_mult", z=part.args[0], j=part.args[1], k=e))
            elif t := part.args[0] if part.op is op.cexp else _angle_of(part):
                step = self._lemmas("Cexp_pow", t=t, k=e)
            else:
                continue
            return congruence(op.mul, [op.power(rest, e), step])
        return None

    def _small(self, base: Term, e: Term) -> Theorem | None:
        """A sign needs only the parity of its exponent, and an exponent that is 0 or 1 is a choice."""
        lemmas, indices = self._lemmas, self._indices
        if _rational(base) == -1:
            if e.op is nat_mod and e.args[1] is NAT_2:
                return lemmas("sign_mod", k=e.args[0])
            if step := Bits(indices).sign(e):
                return step
            for parity in (NAT_0, NAT_1) if indices.is_subject(e) else ():
                if known := indices.prove(op.equal(nat_mod(e, NAT_2), parity)):
                    return chain(kernel.symmetry(lemmas("sign_mod", k=e)), congruence(op.power, [MINUS_1, known]))
        is_bit = self._is_bit(e) if indices.is_subject(e) else None
        return is_bit and lemmas("Cpow_bit", is_bit, z=base, b=e)

    def _turned(self, angle: Term) -> Theorem | None:
        """Takes whole half turns out of an angle, and remainders that whole turns make idle."""
        for part in monomials(angle):
            if op.PI in part.factors and (c := _rational(part.coefficient)) is not None:
                factors = part.without(op.PI).factors
                if step := self._half_turns(c, factors) or self._remainder(c, factors):
                    rest = op.cexp(quote.real(evaluate(angle) - evaluate(step.args[0].args[0])))
                    return congruence(op.mul, [rest, step])
        return None

    def _half_turns(self, c: Fraction, factors: Sequence[Term]) -> Theorem | None:
        count, k = floor(c), _whole(factors)
        if count and k and k is not NAT_1:
            step = self._lemmas("Cexp_PI_mult", k=nat_mul(numeral(abs(count)), k))
            return step if count > 0 else self._reversed(step)
        return None

    def _remainder(self, c: Fraction, factors: Sequence[Term]) -> Theorem | None:
        """`Cexp (2 * π * k * (a mod d) / d)` is the same without the `mod`, and `Cexp (2 * π * k * d / d)` is 1."""
        for factor in factors:
            if factor.op is op.real_of_nat:
                is_remainder = factor.args[0].op is nat_mod
                d = factor.args[0].args[1] if is_remainder else factor.args[0]
                others = Monomial(literal(abs(c) / 2), tuple(factors)).without(factor).term
                k = _as_natural(_times(others, d))
                if k and (is_remainder or op.inv(factor) in factors):
                    given = {"a": factor.args[0].args[0]} if is_remainder else {}
                    step = self._lemmas("Cexp_mod" if is_remainder else "Cexp_turns_div", k=k, d=d, **given)
                    return step if c > 0 else self._reversed(step)
        return None

    @staticmethod
    def _reversed(step: Theorem) -> Theorem:
        """From `Cexp t = z` to `Cexp (-t) = z^*`."""
        mirrored = congruence(op.conj, [step])
        return chain(kernel.arithmetic(op.cexp(op.neg(step.args[0].args[0])), mirrored.args[0]), mirrored)

    def roots(self, x: Term, body: Term) -> Theorem | None:
        """The sum over x of `Cexp (2 * π * x * (a - b) / d)`, where d is its bound, is d or 0."""
        (monomial,), d = monomials(body), self._indices.bounds[x]
        if not monomial.factors or any(factor.op is not op.cexp for factor in monomial.factors):
            return None
        sides: tuple[list[Term], list[Term]] = [], []
        for part in (part for factor in monomial.factors for part in monomials(factor.args[0])):
            c = _rational(part.coefficient)
            if c is None or not {op.PI, op.real_of_nat(x)} <= set(part.factors):
                return None
            rest = part.without(op.PI, op.real_of_nat(x))._replace(coefficient=literal(abs(c) / 2))
            if (k := _as_natural(_times(rest.term, d))) is None or x in k.free:
                return None
            sides[c < 0].append(k)
        step = self._lemmas("sum_Cexp_roots", d=d, a=nat_add(*sides[0]), b=nat_add(*sides[1]))
        term = kernel.app(step.args[0].args[1], x)
        return (
            chain(self._indices.under([x], kernel.arithmetic(body, term)), step)
            if evaluate(term) == evaluate(body)
            else None
        )


def _times(term: Term, d: Term) -> Scalar | None:
    """The k such that the term is `k / d`, as it is written."""
    (monomial,), divisors = monomials(term), monomials(op.inv(op.real_of_nat(d)))
    if len(divisors) != 1:
        return None
    (divisor,) = divisors
    inverses = [factor for factor in divisor.factors if factor.op is op.inv]
    if any(monomial.factors.count(factor) < inverses.count(factor) for factor in inverses):
        return None
    return evaluate(monomial.without(*inverses).term) * evaluate(divisor.without(*inverses).term).inverse()


def _as_natural(value: Scalar | None) -> Term | None:
    parts = monomials(quote(value)) if value else []
    c = _rational(parts[0].coefficient) if len(parts) == 1 else None
    whole = _whole(parts[0].factors) if c and c > 0 and c.denominator == 1 else None
    return nat_mul(numeral(int(c)), whole) if c and whole else None

"""Inequalities between reals, and the kernel's proof that a combination of them is absurd (Farkas's lemma)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import by_cases, by_contradiction, chain, eq_mp, eq_mp_rev
from qprove.engine.laws import applied, law
from qprove.kernel import (
    Term,
    Theorem,
    assume,
    evaluate,
    literal,
    nat_mul,
    nat_pow,
    numeral,
    op,
)
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ZERO, Monomial, constant

REAL_0 = literal(0)


def other_factor_vanishes(t: Term, unit: Theorem, vanishing: Theorem) -> Theorem:
    """`t = 0`, from `s * / s = 1` and from `p = 0`, where p multiplies out to `s * t`."""
    padded = kernel.congruence(op.mul, [kernel.symmetry(unit), t])
    cancelled = kernel.congruence(op.mul, [vanishing, unit.args[0].args[1]])
    return chain(
        kernel.arithmetic(t, padded.args[0]),
        padded,
        kernel.arithmetic(padded.args[1], cancelled.args[0]),
        cancelled,
        kernel.arithmetic(cancelled.args[1], REAL_0),
    )


def restated(theorem: Theorem, left: Term, right: Term) -> Theorem:
    """A comparison with its sides written otherwise."""
    sides = [kernel.arithmetic(old, new) for old, new in zip(theorem.args, (left, right), strict=True)]
    return eq_mp(kernel.congruence(theorem.op, sides), theorem)


def weakened(denial: Theorem) -> Theorem:
    """From `~ b <= a` to `a <= b`."""
    b, a = denial.args[0].args
    goal = op.at_most(a, b)
    return by_cases(
        law("Rle_total", s=a, t=b), assume(goal), by_contradiction(goal, applied(denial, assume(denial.args[0])))
    )


def _not_negative(c: Term) -> Theorem:
    return weakened(eq_mp(law("Rlt_not_le", s=REAL_0, t=c), kernel.positive(c)))


class Bound(NamedTuple):
    """`low <= high`. Where it is strict, `proof` gives `~ high <= low` instead."""

    low: Term
    high: Term
    strict: bool
    proof: Callable[[], Theorem]

    @staticmethod
    def of(theorem: Theorem) -> Bound:
        if theorem.op is op.at_most:
            return Bound(theorem.args[0], theorem.args[1], False, lambda: theorem)
        return Bound(theorem.args[0].args[1], theorem.args[0].args[0], True, lambda: theorem)

    @property
    def size(self) -> Term:
        return op.sub(self.high, self.low)

    def gap(self) -> Theorem:
        """0 <= high - low"""
        return eq_mp(law("Rle_minus", s=self.low, t=self.high), weakened(self.proof()) if self.strict else self.proof())


def product(a: Bound, b: Bound) -> Bound:
    s, t = op.sub(a.high, a.low), op.sub(b.high, b.low)
    return Bound(REAL_0, op.mul(s, t), False, lambda: law("Rmult_le_pos", a.gap(), b.gap(), s=s, t=t))


def strict_product(a: Bound, b: Bound) -> Bound:
    """The product, which is strict where both bounds are."""
    weak = product(a, b)

    def proof() -> Theorem:
        s, t, denial = a.size, b.size, op.at_most(weak.high, REAL_0)
        vanishing = law("Rle_antisym", assume(denial), weak.proof(), s=weak.high, t=REAL_0)
        nought = other_factor_vanishes(t, law("Cinv_r", apart(a), x=s), vanishing)
        return kernel.discharge(denial, applied(apart(b), nought))

    return Bound(REAL_0, weak.high, True, cache(proof)) if a.strict and b.strict else weak


def at_most(equation: Theorem) -> Theorem:
    """From `a = b` to `a <= b`."""
    a = equation.args[0]
    same = eq_mp_rev(law("Rle_minus", s=a, t=a), restated(law("pos_INR", n=numeral(0)), REAL_0, op.sub(a, a)))
    return eq_mp(kernel.congruence(op.at_most, [a, equation]), same)


def apart(bound: Bound) -> Theorem:
    """`high - low <> 0`, of a strict bound."""
    vanishing = op.equal(bound.size, REAL_0)
    return kernel.discharge(
        vanishing, absurdity({bound: Fraction(1), Bound.of(at_most(assume(vanishing))): Fraction(1)})
    )


def positive(c: Term) -> Bound:
    """`0 < c`, for a constant."""
    return Bound(REAL_0, c, True, lambda: eq_mp(law("Rlt_not_le", s=REAL_0, t=c), kernel.positive(c)))


def square(x: Term) -> Bound:
    """`0 <= x * x`"""

    def proof() -> Theorem:
        up, down = (Bound.of(assume(op.at_most(*sides))) for sides in ((REAL_0, x), (x, REAL_0)))
        cases = (restated(product(side, side).proof(), REAL_0, op.mul(x, x)) for side in (up, down))
        return by_cases(law("Rle_total", s=REAL_0, t=x), *cases)

    return Bound(REAL_0, op.mul(x, x), False, proof)


def is_constant(monomial: Monomial) -> bool:
    powers, phase = monomial
    parts = [phase, *(atom.base for atom, _ in powers)]
    return all(atom.term in (None, op.PI) for atom, _ in powers) and all(
        is_constant(m) for p in parts if p for m in p.terms
    )


def natural(monomial: Monomial) -> Term | None:
    """The natural number that a monomial embeds, if it does."""
    factors = []
    for atom, k in monomial[0]:
        base = atom.base.number() if atom.kind == "power" else None
        if atom.kind == "term" and atom.term.op is op.real_of_nat:
            factors += [atom.term.args[0]] * k
        elif base and base.is_rational() and base.denominator == 1 and base.rational_part() > 0:
            factors.append(nat_pow(numeral(int(base.rational_part())), atom.term))
        else:
            return None
    return None if monomial[1] else nat_mul(*factors)


def total(multipliers: Mapping[Bound, Fraction]) -> Theorem:
    """0 <= the sum of the gaps, each times its multiplier"""
    whole = law("pos_INR", n=numeral(0))
    for bound, m in multipliers.items():
        part = bound.gap()
        if m != 1:
            part = law("Rmult_le_pos", _not_negative(literal(m)), part, s=literal(m), t=part.args[1])
        whole = law("Rplus_le_le_0", whole, part, s=whole.args[1], t=part.args[1])
    return whole


def sign(multipliers: Mapping[Bound, Fraction]) -> int | None:
    """Of that sum, where it is a constant."""
    gaps = ((evaluate(b.high) - evaluate(b.low)) * constant(rational(m)) for b, m in multipliers.items())
    return sum(gaps, ZERO).sign()


def absurdity(multipliers: Mapping[Bound, Fraction]) -> Theorem:
    """False, where that sum is negative, or is 0 though a bound is strict."""
    if sign(multipliers):
        whole = total(multipliers)
        size = op.neg(whole.args[1])
        too_small = eq_mp_rev(law("Rle_minus", s=size, t=REAL_0), restated(whole, REAL_0, op.sub(REAL_0, size)))
        return applied(eq_mp(law("Rlt_not_le", s=REAL_0, t=size), kernel.positive(size)), too_small)
    strict = next(bound for bound in multipliers if bound.strict)
    others = {b: m / multipliers[strict] for b, m in multipliers.items() if b is not strict}
    reversal = restated(total(others), REAL_0, op.sub(strict.low, strict.high))
    return applied(strict.proof(), eq_mp_rev(law("Rle_minus", s=strict.high, t=strict.low), reversal))


class Split(NamedTuple):
    """What else follows if `case` holds, and if it does not."""

    case: Term
    if_so: Callable[[], Sequence[Theorem | Bound]]
    if_not: Callable[[], Sequence[Theorem | Bound]]


def real_parts(equation: Theorem) -> Theorem:
    return kernel.congruence(op.real_part, [equation])

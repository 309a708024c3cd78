"""Linear arithmetic over the reals and the natural numbers, with propositional case splits.

Fourier and Motzkin's elimination finds the multipliers of a contradiction (Farkas's lemma), and the kernel checks
that one combination. A product of unknowns counts as an unknown of its own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement
from math import floor, gcd, lcm
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import by_cases, by_contradiction, eq_mp, eq_mp_rev, excluded_middle, halves
from qprove.engine.laws import applied, law
from qprove.kernel import (
    NAT,
    REAL,
    Scalar,
    Term,
    Theorem,
    alike,
    assume,
    discharge,
    evaluate,
    literal,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    numeral,
    op,
    subterms,
)
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import UNIT, Monomial, constant
from qprove.syntax.shapes import is_iff, is_negation

REAL_0 = literal(0)
MAX_ROWS = 2_000
MAX_BRANCHES = 2_000


def restated(theorem: Theorem, left: Term, right: Term) -> Theorem:
    """A comparison with its sides written otherwise."""
    sides = [kernel.arithmetic(old, new) for old, new in zip(theorem.args, (left, right), strict=True)]
    return eq_mp(kernel.congruence(theorem.op, sides), theorem)


def _weakened(denial: Theorem) -> Theorem:
    """From `~ b <= a` to `a <= b`."""
    b, a = denial.args[0].args
    goal = op.at_most(a, b)
    return by_cases(
        law("Rle_total", s=a, t=b), assume(goal), by_contradiction(goal, applied(denial, assume(denial.args[0])))
    )


def _not_negative(c: Term) -> Theorem:
    return _weakened(eq_mp(law("Rlt_not_le", s=REAL_0, t=c), kernel.positive(c)))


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

    def gap(self) -> Theorem:
        """0 <= high - low"""
        return eq_mp(
            law("Rle_minus", s=self.low, t=self.high), _weakened(self.proof()) if self.strict else self.proof()
        )


class _Row(NamedTuple):
    """A combination of bounds, and the value that it shows not to be negative."""

    value: Scalar
    multipliers: dict[Bound, Fraction]

    @staticmethod
    def of(bound: Bound) -> _Row:
        return _Row(evaluate(bound.high) - evaluate(bound.low), {bound: Fraction(1)})

    @property
    def strict(self) -> bool:
        return any(bound.strict for bound in self.multipliers)

    def scaled(self, factor: Fraction) -> _Row:
        return _Row(self.value * constant(rational(factor)), {b: m * factor for b, m in self.multipliers.items()})

    def plus(self, other: _Row) -> _Row:
        bounds = self.multipliers | other.multipliers
        return _Row(
            self.value + other.value,
            {b: self.multipliers.get(b, Fraction(0)) + other.multipliers.get(b, 0) for b in bounds},
        )

    def coordinates(self) -> dict[Hashable, Fraction]:
        return {
            (monomial, Fraction(k, z.order), r): Fraction(c, z.denominator)
            for monomial, z in self.value.terms.items()
            if not is_constant(monomial)
            for (k, r), c in z.parts.items()
        }


def is_constant(monomial: Monomial) -> bool:
    powers, phase = monomial
    parts = [phase, *(atom.base for atom, _ in powers)]
    return all(atom.term in (None, op.PI) for atom, _ in powers) and all(
        is_constant(m) for p in parts if p for m in p.terms
    )


def _total(multipliers: dict[Bound, Fraction]) -> Theorem:
    total = law("pos_INR", n=numeral(0))
    for bound, m in multipliers.items():
        gap = bound.gap()
        part = law("Rmult_le_pos", _not_negative(literal(m)), gap, s=literal(m), t=gap.args[1])
        total = law("Rplus_le_le_0", total, part, s=total.args[1], t=part.args[1])
    return total


def _absurdity(row: _Row) -> Theorem:
    """False, from a row whose value is negative, or is 0 though the row is strict."""
    if row.value:
        total = _total(row.multipliers)
        size = op.neg(total.args[1])
        too_small = eq_mp_rev(law("Rle_minus", s=size, t=REAL_0), restated(total, REAL_0, op.sub(REAL_0, size)))
        return applied(eq_mp(law("Rlt_not_le", s=REAL_0, t=size), kernel.positive(size)), too_small)
    strict = next(bound for bound in row.multipliers if bound.strict)
    others = {b: m / row.multipliers[strict] for b, m in row.multipliers.items() if b is not strict}
    reversal = restated(_total(others), REAL_0, op.sub(strict.low, strict.high))
    return applied(strict.proof(), eq_mp_rev(law("Rle_minus", s=strict.high, t=strict.low), reversal))


def _natural(monomial: Monomial) -> Term | None:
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


def _tightened(row: _Row) -> _Row:
    """Between whole numbers, `2 * n < 2 * m + 1` is `n <= m`."""
    if not all(z.is_rational() and _natural(m) for m, z in row.value.terms.items()) or row.value.number() is not None:
        return row
    coefficients = {m: z.rational_part() for m, z in row.value.terms.items()}
    offset = coefficients.pop(UNIT, Fraction(0))
    unit = Fraction(
        gcd(*(c.numerator for c in coefficients.values())), lcm(*(c.denominator for c in coefficients.values()))
    )
    offset /= unit
    if offset.denominator == 1 and not row.strict:
        return row
    slack = int(offset) if offset.denominator == 1 else floor(offset) + 1
    signed = [(int(c / unit), _natural(m) or numeral(1)) for m, c in coefficients.items()] + [(slack, numeral(1))]
    low, high = (nat_add(*(nat_mul(numeral(abs(c)), n) for c, n in signed if c * side > 0)) for side in (-1, 1))
    below, above = op.real_of_nat(low), op.real_of_nat(high)

    def proof() -> Theorem:
        denial = op.at_most(above, below)
        clash = _absurdity(row.scaled(1 / unit).plus(_Row.of(Bound.of(assume(denial)))))
        return law(
            "INR_discrete", eq_mp_rev(law("Rlt_not_le", s=below, t=above), discharge(denial, clash)), m=low, n=high
        )

    return _Row.of(Bound(op.add(below, literal(1)), above, False, cache(proof)))


def _eliminate(bounds: Iterable[Bound]) -> Theorem | None:
    rows = [_Row.of(bound) for bound in bounds]
    while len(rows) <= MAX_ROWS:
        open_rows: dict[tuple[Scalar, bool], tuple[_Row, dict[Hashable, Fraction]]] = {}
        for row in map(_tightened, rows):
            if coordinates := row.coordinates():
                open_rows.setdefault((row.value, row.strict), (row, coordinates))
            elif (sign := row.value.sign()) == -1 or (sign == 0 and row.strict):
                return _absurdity(row)
        signs = Counter((x, c > 0) for _, coordinates in open_rows.values() for x, c in coordinates.items())
        if not signs:
            return None
        x = min((x for x, _ in signs), key=lambda x: signs[x, True] * signs[x, False])
        scaled = [(row.scaled(1 / abs(c[x])), c[x] > 0) for row, c in open_rows.values() if x in c]
        rows = [row for row, c in open_rows.values() if x not in c]
        rows += [a.plus(b) for a, up in scaled if up for b, other in scaled if not other]
    return None


@cache
def _powers_are_positive() -> Theorem:
    """forall b n, 1 <= (b + 1) ^ n, by induction."""
    b, n = kernel.variable("b", NAT), kernel.variable("n", NAT)
    power = nat_pow(nat_add(b, numeral(1)), n)
    principle = kernel.induction(op.forall(n, op.at_most(literal(1), op.real_of_nat(power))))
    hypothesis, following = principle.args[1].args[0].args[1].args
    extra = law("pos_INR", n=nat_mul(b, power))
    base = restated(law("pos_INR", n=numeral(0)), REAL_0, op.sub(literal(1), literal(1)))
    gap = _total({Bound.of(assume(hypothesis)): Fraction(1), Bound.of(extra): Fraction(1)})
    step = eq_mp_rev(
        law("Rle_minus", s=literal(1), t=following.args[1]),
        restated(gap, REAL_0, op.sub(following.args[1], literal(1))),
    )
    start = eq_mp_rev(law("Rle_minus", s=literal(1), t=literal(1)), base)
    return kernel.generalise(b, applied(principle, start, kernel.generalise(n, discharge(hypothesis, step))))


def _evident(bounds: Sequence[Bound]) -> Iterator[Bound]:
    """What the unknowns of these bounds satisfy whatever their values."""
    sides = [side for bound in bounds for side in (bound.low, bound.high)]
    monomials = dict.fromkeys(m for side in sides for m in evaluate(side).terms if not is_constant(m))
    for monomial in monomials:
        if n := _natural(monomial):
            yield Bound(REAL_0, op.real_of_nat(n), False, partial(law, "pos_INR", n=n))
            (atom, _), *others = monomial[0]
            if atom.kind == "power" and not others:
                below = numeral(int(atom.base.number().rational_part()) - 1)
                yield Bound.of(kernel.specialise(kernel.specialise(_powers_are_positive(), below), atom.term))
        for atom, _ in monomial[0]:
            if atom.kind == "conjugate" and any(
                other.kind == "term" and other.term is atom.term for other, _ in monomial[0]
            ):
                size = Bound.of(law("Cmod_ge_0", x=atom.term))
                yield _product(size, size)
    for part in dict.fromkeys(part for side in sides for part in subterms(side)):
        if part.op in (op.sqrt, op.modulus):
            sign = law("sqrt_pos", s=part.args[0]) if part.op is op.sqrt else law("Cmod_ge_0", x=part.args[0])
            yield from (Bound.of(sign), _product(Bound.of(sign), Bound.of(sign)))
        elif (
            part.sort is REAL
            and part.free
            and (
                (part.op is op.mul and part.args[0] is part.args[1])
                or (part.op is op.power and part.args[1] is numeral(2))
            )
        ):
            size = Bound.of(law("Cmod_ge_0", x=part.args[0]))
            yield _product(size, size)


def _product(a: Bound, b: Bound) -> Bound:
    s, t = op.sub(a.high, a.low), op.sub(b.high, b.low)
    return Bound(REAL_0, op.mul(s, t), False, lambda: law("Rmult_le_pos", a.gap(), b.gap(), s=s, t=t))


class _Split(NamedTuple):
    """What follows if `case` holds, and what follows if it does not."""

    case: Term
    if_so: Sequence[Theorem]
    if_not: Sequence[Theorem]


def _as_real(equation: Theorem) -> Theorem:
    return kernel.congruence(op.real_of_nat, [equation]) if equation.args[0].sort is NAT else equation


def _is_real_equation(p: Term) -> bool:
    return p.op is op.equal and all(side.sort in (NAT, REAL) for side in p.args)


@cache
def _emptiness() -> kernel.Constant:
    n = kernel.variable("n", NAT)
    head, tail = kernel.variable("a", kernel.pure(n)), kernel.variable("l", kernel.mix(n))
    empty = kernel.Constant("empty", [n, tail], kernel.PROP)
    empty.define([(empty(n, op.nil(n)), op.TRUE), (empty(n, op.cons(head, tail)), op.FALSE)], position=1)
    return empty


def _empty_or_not(equation: Theorem) -> Theorem:
    """False, from `[] = a :: l`."""
    both = kernel.congruence(_emptiness(), [*equation.args[0].args, equation])
    is_empty = eq_mp_rev(kernel.unfold(both.args[0]), kernel.LAWS["True_intro"])
    return eq_mp(kernel.unfold(both.args[1]), eq_mp(both, is_empty))


def _consequences(fact: Theorem) -> Sequence[Theorem | Bound | _Split]:
    p = fact.conclusion
    if p.op is op.equal and {side.op for side in p.args} == {op.nil, op.cons}:
        return [_empty_or_not(fact if p.args[0].op is op.nil else kernel.symmetry(fact))]
    if p.op is op.both or is_iff(p):
        return halves(fact)
    if p.op is op.at_most:
        return [Bound.of(fact)]
    if p.op is op.less:
        return [eq_mp(law("Rlt_not_le", s=p.args[0], t=p.args[1]), fact)]
    if _is_real_equation(p):
        equation = _as_real(fact)
        a, b = equation.args
        same = eq_mp_rev(law("Rle_minus", s=a, t=a), restated(law("pos_INR", n=numeral(0)), REAL_0, op.sub(a, a)))
        up, down = kernel.congruence(op.at_most, [a, equation]), kernel.congruence(op.at_most, [equation, a])
        return [eq_mp(up, same), eq_mp(down, same)]
    if p.op is op.either:
        a, b = p.args
        no = assume(op.negation(a))
        return [_Split(a, [assume(a)], [no, by_cases(fact, by_contradiction(b, applied(no, assume(a))), assume(b))])]
    if is_negation(p):
        return _consequences_of_denial(fact, p.args[0])
    if p.op is op.implies:
        return [
            _Split(p.args[0], [assume(p.args[0]), applied(fact, assume(p.args[0]))], [assume(op.negation(p.args[0]))])
        ]
    return []


def _consequences_of_denial(fact: Theorem, p: Term) -> Sequence[Theorem | Bound | _Split]:
    def denying(q: Term, proof_of_p: Theorem) -> Theorem:
        return discharge(q, applied(fact, proof_of_p))

    if p is op.TRUE:
        return [applied(fact, kernel.LAWS["True_intro"])]
    if p.op is op.at_most:
        return [Bound.of(fact)]
    if len(p.args) != 2 or p.op.binds:
        return []
    a, b = p.args
    if p.op is op.less:
        q = op.at_most(b, a)
        return [by_contradiction(q, applied(fact, eq_mp_rev(law("Rlt_not_le", s=a, t=b), assume(op.negation(q)))))]
    if _is_real_equation(p):
        s, t = (op.real_of_nat(side) if side.sort is NAT else side for side in p.args)
        up, down = op.at_most(s, t), op.at_most(t, s)
        same = law("Rle_antisym", assume(up), assume(down), s=s, t=t)
        return [
            _Split(
                up, [denying(down, law("INR_eq", same, m=a, n=b) if a.sort is NAT else same)], [assume(op.negation(up))]
            )
        ]
    if p.op is op.either:
        return [denying(a, law("or_introl", assume(a), P=a, Q=b)), denying(b, law("or_intror", assume(b), P=a, Q=b))]
    if p.op is op.implies:
        vacuous = discharge(a, by_contradiction(b, applied(assume(op.negation(a)), assume(a))))
        return [by_contradiction(a, applied(fact, vacuous)), denying(b, discharge(a, assume(b)))]
    if p.op is op.both or is_iff(p):
        name, first, second = ("conj", a, b) if p.op is op.both else ("iff_intro", op.implies(a, b), op.implies(b, a))
        whole = law(name, assume(first), assume(second), P=a, Q=b)
        return [_Split(first, [assume(first), denying(second, whole)], [assume(op.negation(first))])]
    return []


def _meanings(term: Term) -> Iterator[Theorem | _Split]:
    """What a difference, a quotient or a remainder of natural numbers is."""
    if term.op is nat_sub:
        m, n = term.args
        exact = op.at_most(op.real_of_nat(n), op.real_of_nat(m))
        cut_off = assume(op.negation(exact))
        yield _Split(
            exact,
            [assume(exact), law("sub_add", assume(exact), m=m, n=n)],
            [cut_off, law("sub_zero", _weakened(cut_off), m=m, n=n)],
        )
    elif term.op in (nat_div, nat_mod):
        yield from (law(name, m=term.args[0], n=term.args[1]) for name in ("div_mod", "mod_upper_bound"))


class _Search:
    def __init__(self) -> None:
        self.branches = 0

    def refute(
        self, pending: list[Theorem | Bound | _Split], bounds: list[Bound], splits: list[_Split], known: list[Theorem]
    ) -> Theorem | None:
        while pending:
            item = pending.pop()
            if isinstance(item, Bound):
                bounds = [*bounds, item]
            elif isinstance(item, _Split):
                splits = [*splits, item]
            elif item.conclusion is op.FALSE:
                return item
            else:
                for denial, fact in [pair for other in known for pair in ((other, item), (item, other))]:
                    if is_negation(denial.conclusion) and alike(denial.args[0], fact.conclusion):
                        return applied(denial, fact)
                known = [*known, item]
                pending += _consequences(item)
        found = _eliminate([*bounds, *_evident(bounds)])
        if found is None and not splits and len(bounds) <= 8 and any(map(_is_nonlinear, bounds)):
            products = [*bounds, *(_product(a, b) for a, b in combinations_with_replacement(bounds, 2))]
            found = _eliminate([*products, *_evident(products)])
        self.branches += 1
        if found or not splits or self.branches > MAX_BRANCHES:
            return found
        split, *others = splits
        if_so = self.refute(list(split.if_so), bounds, others, known)
        if if_so is None or split.case not in if_so.context:
            return if_so
        if_not = self.refute(list(split.if_not), bounds, others, known)
        return if_not and by_cases(excluded_middle(split.case), if_so, if_not)


def _is_nonlinear(bound: Bound) -> bool:
    return any(sum(k for _, k in m[0]) > 1 and not is_constant(m) for m in _Row.of(bound).value.terms)


def refute(facts: Sequence[Theorem]) -> Theorem | None:
    """False, if the facts contradict each other by linear arithmetic and propositional logic."""
    parts = dict.fromkeys(
        part for fact in facts for part in subterms(fact.conclusion) if part.free <= fact.conclusion.free
    )
    return _Search().refute([*(meaning for part in parts for meaning in _meanings(part)), *facts], [], [], [])


def prove(p: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """Uses the facts only if it must, so that a section's lemma gains no needless premise."""
    denial = assume(op.negation(p))
    absurdity = refute([denial]) or (refute([*facts, denial]) if facts else None)
    return absurdity and by_contradiction(p, absurdity)


def chained(p: Term, *facts: Theorem) -> Theorem:
    """p, where it is known to follow."""
    if (theorem := prove(p, facts)) is None:
        raise kernel.KernelError("the comparisons do not chain")
    return theorem

"""What linear arithmetic is told about the terms that it takes for unknowns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, islice

from qprove import kernel
from qprove.arith.bounds import REAL_0, Bound, Split, is_constant, natural, product, restated, total, weakened
from qprove.engine.derived import eq_mp_rev, truth_value
from qprove.engine.laws import applied, law
from qprove.kernel import (
    NAT,
    NUMERAL,
    PROP,
    REAL,
    Constant,
    Term,
    Theorem,
    app,
    assume,
    choice,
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
from qprove.kernel.naturals import polynomial
from qprove.syntax.solve_dimensions import quotient

MAX_CONGRUENCES = 48


@cache
def _powers_are_positive() -> Theorem:
    """forall b n, 1 <= (b + 1) ^ n, by induction."""
    b, n = kernel.variable("b", NAT), kernel.variable("n", NAT)
    power = nat_pow(nat_add(b, numeral(1)), n)
    principle = kernel.induction(op.forall(n, op.at_most(literal(1), op.real_of_nat(power))))
    hypothesis, following = principle.args[1].args[0].args[1].args
    extra = law("pos_INR", n=nat_mul(b, power))
    base = restated(law("pos_INR", n=numeral(0)), REAL_0, op.sub(literal(1), literal(1)))
    gap = total({Bound.of(assume(hypothesis)): Fraction(1), Bound.of(extra): Fraction(1)})
    step = eq_mp_rev(
        law("Rle_minus", s=literal(1), t=following.args[1]),
        restated(gap, REAL_0, op.sub(following.args[1], literal(1))),
    )
    start = eq_mp_rev(law("Rle_minus", s=literal(1), t=literal(1)), base)
    return kernel.generalise(b, applied(principle, start, kernel.generalise(n, discharge(hypothesis, step))))


def evident(side: Term) -> Iterator[Bound]:
    """What the unknowns of this side of a bound satisfy whatever their values."""
    for monomial in (m for m in evaluate(side).terms if not is_constant(m)):
        if n := natural(monomial):
            yield _not_negative(n)
            (atom, _), *others = monomial[0]
            if atom.kind == "power" and not others:
                below = numeral(int(atom.base.number().rational_part()) - 1)
                yield Bound.of(kernel.specialise(kernel.specialise(_powers_are_positive(), below), atom.term))
        for atom, _ in monomial[0]:
            if atom.kind == "conjugate" and any(
                other.kind == "term" and other.term is atom.term for other, _ in monomial[0]
            ):
                size = Bound.of(law("Cmod_ge_0", x=atom.term))
                yield product(size, size)
    for part in (part for part in subterms(side) if part.free <= side.free):
        if part.op in (op.sqrt, op.modulus):
            sign = law("sqrt_pos", s=part.args[0]) if part.op is op.sqrt else law("Cmod_ge_0", x=part.args[0])
            yield from (Bound.of(sign), product(Bound.of(sign), Bound.of(sign)))
        elif (
            part.sort is REAL
            and part.free
            and (
                (part.op is op.mul and part.args[0] is part.args[1])
                or (part.op is op.power and part.args[1] is numeral(2))
            )
        ):
            size = Bound.of(law("Cmod_ge_0", x=part.args[0]))
            yield product(size, size)


def _not_negative(n: Term) -> Bound:
    return Bound(REAL_0, op.real_of_nat(n), False, partial(law, "pos_INR", n=n))


def multiples(bounds: Sequence[tuple[Term, Term, Bound]]) -> list[Bound]:
    """From `m <= n` to `m * p <= n * p`, where those products occur. So `q < m` bounds `q * p + p` by `m * p`."""
    products = [dict.fromkeys(atoms for side in (m, n) for atoms in polynomial(side) if atoms) for m, n, _ in bounds]
    present = dict.fromkeys(nat_mul(*atoms) for some in products for atoms in some if len(atoms) > 1)
    found: dict[tuple[Bound, Term], Bound] = {}
    for _round in range(2):  # The second round has the products that the first brought in.
        for (_, _, bound), some in zip(bounds, products, strict=True):
            first, *others = (nat_mul(*atoms) for atoms in some)
            for p in filter(None, [quotient(whole, first) for whole in present]):
                if p.free and (bound, p) not in found and all(nat_mul(other, p) in present for other in others):
                    found[bound, p] = product(bound, _not_negative(p))
                    present.update({p: None} if p.op is nat_mul else {})
    return list(found.values())


def _difference(m: Term, n: Term) -> Split:
    exact = op.at_most(op.real_of_nat(n), op.real_of_nat(m))
    return Split(
        exact,
        lambda: [law("sub_add", assume(exact), m=m, n=n)],
        lambda: [law("sub_zero", weakened(assume(op.negation(exact))), m=m, n=n)],
    )


def _division(m: Term, n: Term) -> Sequence[Theorem | Split]:
    """A divisor that is no numeral makes a product, so the quotient is compared with the evident one."""
    equation, remainder = law("div_mod", m=m, n=n), law("mod_upper_bound", m=m, n=n)
    if n.op is NUMERAL:
        return [equation, applied(remainder, kernel.positive(literal(n.data))) if n.data else remainder]
    quotients = (quotient(part, n) for part in (m.args if m.op is nat_add else [m]))
    guess, actual = map(op.real_of_nat, (quotient(m, n) or nat_add(*filter(None, quotients)), nat_div(m, n)))
    return [
        Split(op.at_most(guess, actual), list, list),
        Split(op.at_most(actual, guess), list, list),
        equation,
        remainder,
    ]


def _choice(term: Term) -> Split:
    def made(case: Term) -> list[Theorem]:
        return [kernel.congruence(choice, [truth_value(term.args[0], assume(case)), *term.args[1:]])]

    return Split(term.args[0], partial(made, term.args[0]), partial(made, op.negation(term.args[0])))


def _congruence(a: Term, b: Term) -> Theorem:
    """`i = j -> f i = f j`"""

    def equal(a: Term, b: Term) -> Theorem:
        pairs = zip(a.args, b.args, strict=True)
        return kernel.congruence(
            a.op, [x if x is y else assume(op.equal(x, y)) if x.sort is NAT else equal(x, y) for x, y in pairs]
        )

    theorem = equal(a, b)
    for premise in sorted(theorem.hypotheses, key=lambda p: p.serial):
        theorem = discharge(premise, theorem)
    return theorem


def _function(term: Term) -> Hashable:
    """The term with its indices left out."""
    if term.op is app:
        return app, _function(term.args[0])
    is_numeric = isinstance(term.op, Constant) and term.sort is NAT and all(arg.sort is NAT for arg in term.args)
    return term.op if is_numeric else term


def meanings(parts: Sequence[Term]) -> Iterator[Theorem | Split]:
    """What a difference, a quotient, a remainder and an `if` are, and that a family has one member at each index."""
    members = defaultdict(list)
    for term in parts:
        if term.sort in (NAT, REAL, PROP) and (function := _function(term)) is not term:
            members[function].append(term)
    pairs = (pair for some in members.values() for pair in combinations(some, 2))
    yield from (_congruence(*pair) for pair in islice(pairs, MAX_CONGRUENCES))
    for m, n in dict.fromkeys(term.args for term in parts if term.op in (nat_div, nat_mod)):
        yield from _division(m, n)
    for term in parts:
        if term.op is nat_sub:
            yield _difference(*term.args)
        elif term.op is choice and term.sort in (NAT, REAL):
            yield _choice(term)

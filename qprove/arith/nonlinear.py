"""Nonlinear arithmetic: says what is known of inverses, roots, moduli and phases, and then seeks sums of squares."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import combinations

from qprove import kernel
from qprove.arith import linear, squares
from qprove.arith.bounds import REAL_0, Bound, real_parts, square
from qprove.arith.polynomials import Ring
from qprove.engine.derived import by_contradiction, chain, conjoined, halves
from qprove.engine.laws import applied, at, law
from qprove.kernel import (
    COMPLEX,
    REAL,
    Term,
    Theorem,
    TooLarge,
    assume,
    congruence,
    discharge,
    evaluate,
    literal,
    op,
    subterms,
)
from qprove.syntax.shapes import imaginary_part, is_negation

SIDE_WORK = 2_500  # for a condition, such as that a divisor is positive
MAX_MODULI = 3  # Of so few, each pair is compared.


def _sign(atom: Term) -> Theorem | None:
    """That it is not negative, where its head shows that."""
    match atom.op:
        case op.sqrt:
            return law("sqrt_pos", s=atom.args[0])
        case op.modulus:
            return law("Cmod_ge_0", x=atom.args[0])
        case op.real_of_nat:
            return law("pos_INR", n=atom.args[0])
        case op.div:
            return linear.prove(op.at_most(REAL_0, atom), [])
    return None


def _refuted(facts: Sequence[Theorem], budget: squares.Budget, extra_degrees: int) -> Theorem | None:
    def last_resort(bounds: list[Bound]) -> Theorem | None:
        ring = Ring([bound.size for bound in bounds])
        signs = filter(None, (_sign(ring.quote.atom(atom)) for atom in ring.atoms))
        return squares.refute([*bounds, *map(Bound.of, signs)], budget, extra_degrees)

    return linear.refute(facts, False, last_resort)


def _plainly(p: Term, facts: Sequence[Theorem], work: int = SIDE_WORK) -> Theorem | None:
    absurdity = _refuted([*facts, assume(op.negation(p))], squares.Budget(work), 0)
    return absurdity and by_contradiction(p, absurdity)


def _known(p: Term, *facts: Theorem) -> Theorem:
    theorem = _plainly(p, facts, squares.MAX_WORK)
    assert theorem is not None
    return theorem


@cache
def _by_squares() -> Theorem:
    """`0 <= t -> s * s <= t * t -> s <= t`"""
    s, t = (kernel.variable(name, REAL) for name in "st")
    sign, order = op.at_most(REAL_0, t), op.at_most(op.mul(s, s), op.mul(t, t))
    return discharge(sign, discharge(order, _known(op.at_most(s, t), assume(sign), assume(order))))


def _below(s: Term, t: Term, sign: Theorem, rest: Term = REAL_0) -> Theorem:
    """`s <= t`, where `t * t` is `s * s + rest * rest`."""
    order = linear.chained(op.at_most(op.mul(s, s), op.mul(t, t)), square(rest).proof())
    return applied(at(_by_squares(), s=s, t=t), sign, order)


def _size(z: Term) -> Theorem:
    return law("Cmod_ge_0", x=z)


def _sizes(x: Term, y: Term) -> Theorem:
    return law("Rmult_le_pos", _size(x), _size(y), s=op.modulus(x), t=op.modulus(y))


@cache
def _moduli() -> dict[kernel.Op, Theorem]:
    """What holds of `Cmod (x * y)`, `Cmod (x + y)`, `Cmod (x - y)`, and, under `conj`, `Re (x * y^*)`."""
    x, y = (kernel.variable(name, COMPLEX) for name in "xy")
    a, b, whole = op.modulus(x), op.modulus(y), op.modulus(op.mul(x, y))
    both, z = op.mul(a, b), op.mul(x, op.conj(y))
    inner = conjoined(*(_below(op.real_part(w), both, _sizes(x, y), imaginary_part(w)) for w in (z, op.neg(z))))
    found = {
        op.mul: conjoined(_below(whole, both, _sizes(x, y)), _below(both, whole, _size(op.mul(x, y)))),
        op.conj: inner,
    }
    for join in (op.add, op.sub):
        c = op.modulus(join(x, y))
        sides = [
            applied(at(_by_squares(), s=s, t=t), sign, linear.chained(op.at_most(op.mul(s, s), op.mul(t, t)), inner))
            for s, t in ((c, op.add(a, b)), (op.sub(a, b), c), (op.sub(b, a), c))
            for sign in [linear.chained(op.at_most(REAL_0, t))]
        ]
        found[join] = conjoined(sides[0], conjoined(*sides[1:]))
    return found


def _sine(t: Term) -> Term:
    return imaginary_part(op.cexp(t))


@cache
def _sine_not_negative() -> Theorem:
    s = kernel.variable("s", REAL)
    low, high, claim = op.at_most(REAL_0, s), op.at_most(s, op.PI), op.at_most(REAL_0, _sine(s))
    ends = []
    for end in (op.equal(s, REAL_0), op.equal(s, op.PI)):
        ends.append(discharge(end, real_parts(congruence(op.mul, [op.neg(op.CI), congruence(op.cexp, [assume(end)])]))))
    return discharge(
        low, discharge(high, linear.chained(claim, assume(low), assume(high), law("sin_gt_0", s=s), *ends))
    )


def _of_angle(t: Term, facts: Sequence[Theorem]) -> Iterator[Theorem]:
    """The signs of its sine and cosine, where the facts place it within a half turn."""
    for quarters in range(-3, 4):
        s = (op.add if quarters >= 0 else op.sub)(t, op.mul(literal(Fraction(abs(quarters), 2)), op.PI))
        for order in (op.less, op.at_most):
            if (low := linear.prove(order(REAL_0, s), facts)) and (high := linear.prove(order(s, op.PI), facts)):
                lemma = kernel.LAWS["sin_gt_0"] if order is op.less else _sine_not_negative()
                yield applied(at(lemma, s=s), low, high)
                break


def _as_real(z: Term) -> Term | None:
    return z if z.sort is REAL else None if evaluate(imaginary_part(z)) else op.real_part(z)


def _in_reals(fact: Theorem) -> Iterator[Theorem]:
    """An equation between complex numbers, or its negation, in real and imaginary parts."""
    p = fact.conclusion
    claim = p.args[0] if is_negation(p) else p
    if p.op is op.both:
        yield from (part for half in halves(fact) for part in _in_reals(half))
    elif claim.op is not op.equal or COMPLEX not in (side.sort for side in claim.args):
        yield fact
    elif claim is p:
        yield from (real_parts(fact), real_parts(congruence(op.mul, [op.neg(op.CI), fact])))
    else:
        a, b = claim.args
        re, im = (op.equal(part(a), part(b)) for part in (op.real_part, imaginary_part))
        joined = congruence(op.add, [assume(re), congruence(op.mul, [op.CI, assume(im)])])
        same = chain(kernel.arithmetic(a, joined.args[0]), joined, kernel.arithmetic(joined.args[1], b))
        yield discharge(re, discharge(im, applied(fact, same)))


def _of_divisor(z: Term, facts: Sequence[Theorem]) -> Iterator[Theorem]:
    unit, x = law("Cinv_r", x=z), _as_real(z)
    vanishing, inverse = op.equal(z, REAL_0), op.inv(z) if z.sort is REAL else op.real_part(op.inv(z))
    for sides in ((REAL_0, x), (x, REAL_0)) if x else ():
        if sign := _plainly(op.less(*sides), facts):
            nonzero = discharge(vanishing, linear.chained(op.FALSE, sign, *_in_reals(assume(vanishing))))
            equations = [*_in_reals(applied(unit, nonzero))]
            same = _plainly(op.less(*(inverse if side is x else side for side in sides)), [sign, *equations])
            yield from filter(None, [sign, *equations, same])
            return
    if absurdity := _refuted([*facts, *_in_reals(assume(vanishing))], squares.Budget(SIDE_WORK), 0):
        yield from _in_reals(applied(unit, discharge(vanishing, absurdity)))
    elif z.sort is REAL:
        yield from (unit, discharge(vanishing, congruence(op.inv, [assume(vanishing)])))


def _of_root(s: Term, facts: Sequence[Theorem]) -> Iterator[Theorem]:
    yield law("sqrt_pos", s=s)
    if evaluate(op.mul(op.sqrt(s), op.sqrt(s))) != evaluate(s):
        if sign := _plainly(op.at_most(REAL_0, s), facts):
            yield law("sqrt_sqrt", sign, s=s)
        else:
            yield from (law("sqrt_sqrt", s=s), law("sqrt_neg", s=s))


def _parts(statements: Sequence[Term]) -> list[Term]:
    """The innermost first."""
    found = {part for p in statements for part in subterms(p) if part.free <= p.free}
    return sorted(found, key=lambda part: part.serial)


def _of_quotient(x: Term, y: Term) -> Iterator[Theorem]:
    """`Cmod (x / y) * Cmod y = Cmod x`, where y is not 0."""
    quotient, nonzero = op.div(x, y), op.negation(op.equal(y, REAL_0))
    cancelled = congruence(op.mul, [x, law("Cinv_r", assume(nonzero), x=y)])
    yield at(_moduli()[op.mul], x=quotient, y=y)
    yield discharge(nonzero, congruence(op.modulus, [cancelled]))
    if y.sort is REAL:
        yield at(_of_real(), s=y)


@cache
def _of_real() -> Theorem:
    """`Cmod s = s \\/ Cmod s = -s`"""
    s = kernel.variable("s", REAL)
    size = op.modulus(s)
    return _known(op.either(op.equal(size, s), op.equal(size, op.neg(s))), _size(s))


def _of_moduli(parts: Sequence[Term]) -> Iterator[Theorem]:
    inside = [part.args[0] for part in parts if part.op is op.modulus and part.free]
    for z in inside:
        if z.op is op.div:
            yield from _of_quotient(*z.args)
        if z.op in (op.mul, op.add, op.sub):
            yield at(_moduli()[z.op], x=z.args[0], y=z.args[1])
            yield from _of_moduli([op.modulus(w) for w in z.args if w not in inside and w.op is z.op])
    for x, y in combinations(inside, 2) if len(inside) <= MAX_MODULI else ():
        yield at(_moduli()[op.conj], x=x, y=y)
        for w in (w for w in inside if w is not x and w is not y):
            for join in (op.add, op.sub):
                if evaluate(op.modulus(join(x, y))) == evaluate(op.modulus(w)):
                    yield at(_moduli()[join], x=x, y=y)


def _linked(p: Term, facts: Sequence[Theorem]) -> list[Theorem]:
    """Those that a chain of shared variables leads to."""
    reached, before = set(p.free), -1
    while len(reached) > before:
        before = len(reached)
        reached.update(x for fact in facts if fact.conclusion.free & reached for x in fact.conclusion.free)
    return [fact for fact in facts if not p.free or fact.conclusion.free <= reached]


def is_arithmetic(p: Term) -> bool:
    if p.op in (op.both, op.either, op.implies) or (p.op is op.equal and p.args[0].sort is kernel.PROP):
        return any(map(is_arithmetic, p.args))
    return p.op in (op.less, op.at_most, op.equal) and p.args[0].sort in (kernel.NAT, REAL, COMPLEX)


def _refute(facts: list[Theorem], denial: Theorem, work: int) -> Theorem | None:
    facts, denied = [part for fact in facts for part in _in_reals(fact)], [*_in_reals(denial)]
    statements = [fact.conclusion for fact in (*facts, *denied)]
    parts = _parts(statements)
    ring = Ring(
        [
            side
            for part in parts
            if part.op in (op.less, op.at_most, op.equal)
            for side in part.args
            if side.sort is REAL
        ]
    )
    parts = _parts([*statements, *(ring.quote.atom(atom) for atom in ring.atoms if atom.kind in ("inverse", "root"))])
    angles = {evaluate(part.args[0]): part.args[0] for part in parts if part.op is op.cexp and part.free}
    placed = [fact for fact in facts if not any(part.op is op.cexp for part in subterms(fact.conclusion))]
    for t in (t for t in angles.values() if any(t.free & fact.conclusion.free for fact in placed)):
        facts += _of_angle(t, placed)
    seen = set()
    for part in parts:
        if part.op in (op.inv, op.div) and evaluate(op.inv(z := part.args[-1])).number() is None:
            facts += [*_of_divisor(z, facts)] if evaluate(z) not in seen else []
            seen.add(evaluate(z))
        elif part.op is op.sqrt and part.free:
            facts += [*_of_root(part.args[0], facts)]
    known, budget = [*facts, *denied], squares.Budget(work)
    if moduli := [*_of_moduli(parts)]:
        found = linear.refute([*known, *moduli], False) or _refuted(known, squares.Budget(work // 4), 0)
        return found or _refuted([*known, *moduli], budget, squares.EXTRA_DEGREES)
    return _refuted(known, budget, squares.EXTRA_DEGREES)


def prove(p: Term, facts: Sequence[Theorem], work: int = squares.MAX_WORK) -> Theorem | None:
    useful = _linked(p, [fact for fact in facts if is_arithmetic(fact.conclusion)])
    with suppress(TooLarge):
        absurdity = _refute(useful, assume(op.negation(p)), work)
        return absurdity and by_contradiction(p, absurdity)
    return None

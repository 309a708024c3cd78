"""An inequality between expectations `⟨v∣A∣v⟩`, or between traces `trace (A * ρ)`, as one between operators."""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce

from qprove import kernel
from qprove.engine.big_operators import is_big
from qprove.engine.derived import eq_mp_rev, unfolding
from qprove.engine.laws import law
from qprove.engine.library_lemmas import Missing
from qprove.kernel import Term, Theorem, evaluate, literal, matrix, op, subterms
from qprove.positivity.structure import Positivity, factors_of, product_of

#: Each part is a coefficient, and the factors of the product whose trace it multiplies, if any.
Parts = list[tuple[Term, list[Term]]]


def has_operators(term: Term) -> bool:
    return any(x.sort.op in (matrix, kernel.family) for x in term.free) and any(
        part.sort.op is matrix for part in subterms(term)
    )


def _parts(term: Term, c: Term) -> Parts:
    """Of c times the term, up to taking real parts."""
    match term.op, term.args:
        case _ if not has_operators(term):
            pass
        case op.trace, (a,):
            return [(c, factors_of(a))]
        case op.real_part, (z,):
            return _parts(z, c)
        case ((op.add | op.sub), (a, b)):
            return _parts(a, c) + _parts(b, c if term.op is op.add else op.neg(c))
        case op.neg, (a,):
            return _parts(a, op.neg(c))
        case op.mul, (a, b):
            return _parts(a, op.mul(c, b)) if has_operators(a) else _parts(b, op.mul(c, a))
        case op.div, (a, b):
            return _parts(a, op.div(c, b))
        case _ if not is_big(term) and (step := unfolding(term)):
            return _parts(step.args[1], c)
    return [(op.mul(c, term), [])] if evaluate(term) else []


def _rotations(factors: list[Term]) -> list[list[Term]]:
    return [factors[k:] + factors[:k] for k in range(len(factors))]


def _observable(parts: Parts, weight: list[Term]) -> Term | None:
    """A, such that the parts add up to `trace (A * weight)` if the weight has trace 1."""
    side, terms = weight[0].sort.args[0], []
    for c, factors in parts:
        rests = [turned[: -len(weight)] for turned in _rotations(factors or weight) if turned[-len(weight) :] == weight]
        if not rests:
            return None
        term = product_of(rests[0], side)
        terms.append(term if c is literal(1) else op.scale(c, term))
    return reduce(op.plus, terms)


def _bounds(positive: Positivity, parts: Parts) -> Iterator[Theorem]:
    """Theorems `0 <= Re (trace …)` about what should be the sum of the parts."""
    lemmas, products = positive.lemmas, [factors for _, factors in parts if factors]
    if len(parts) == len(products) == 1:
        for turned in _rotations(products[0]):
            a = op.scale(parts[0][0], reduce(op.mult, turned))
            if found := positive(a, False):
                yield lemmas("psd_trace", found, A=a)
    for turned in _rotations(min(products, key=len, default=[])):
        for weight in (turned[k:] for k in range(len(turned))):
            rho = reduce(op.mult, weight)
            if rho.sort.args[0] is not rho.sort.args[1] or not (state := positive(rho, False)):
                continue
            if (seen := _observable(parts, weight)) is None or not (found := positive(seen)):
                continue
            if len(weight) == 2 and weight[0].sort.args[1] is kernel.numeral(1):
                yield lemmas("psd_expectation", found, A=seen, v=weight[0])
            with suppress(Missing):
                yield lemmas("psd_trace_mult", found, state, A=seen, B=rho)
    whole = [op.scale(c, reduce(op.mult, factors)) for c, factors in parts if factors]
    if len(whole) == len(parts) and len({a.sort for a in whole}) == 1:
        a = reduce(op.plus, whole)
        for b in (a, op.scale(op.inv(literal(2)), op.plus(a, op.adjoint(a)))):
            if found := positive(b):
                yield lemmas("psd_trace", found, A=b)


def at_most(positive: Positivity, s: Term, t: Term) -> Theorem | None:
    difference = op.sub(t, s)
    for bound in _bounds(positive, _parts(difference, literal(1))):
        if same := positive.equal(difference, bound.args[1]):
            moved = eq_mp_rev(kernel.congruence(op.at_most, [literal(0), same]), bound)
            return eq_mp_rev(law("Rle_minus", s=s, t=t), moved)
    return None

"""A number as a sum of monomials, each a constant times a list of factors, as the kernel's normal form has it."""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

from qprove import kernel
from qprove.arith.readback import Quoter, quote
from qprove.engine.derived import chain
from qprove.kernel import Scalar, Term, Theorem, congruence, evaluate, literal, numeral, op
from qprove.kernel.numbers import Number, rational
from qprove.kernel.scalars import Monomial as Form
from qprove.kernel.scalars import constant

REAL_0, REAL_1 = literal(0), literal(1)
MAX_COPIES = 8  # A higher power stays one factor.


def product(factors: Sequence[Term]) -> Term:
    return reduce(op.mul, factors) if factors else REAL_1


def added(terms: Sequence[Term]) -> Term:
    """Balanced, since the kernel evaluates each partial sum."""
    half = len(terms) // 2
    return op.add(added(terms[:half]), added(terms[half:])) if half else terms[0] if terms else REAL_0


def _added_steps(steps: Sequence[Theorem | Term]) -> Theorem:
    if half := len(steps) // 2:
        return congruence(op.add, [_added_steps(steps[:half]), _added_steps(steps[half:])])
    return steps[0] if isinstance(steps[0], Theorem) else kernel.reflexivity(steps[0])


@lru_cache(maxsize=1 << 10)
def _constant(z: Number) -> Term:
    return quote(constant(z))


class Monomial(NamedTuple):
    coefficient: Term
    factors: tuple[Term, ...]

    @property
    def term(self) -> Term:
        return product(self.factors if self.coefficient is REAL_1 else (self.coefficient, *self.factors))

    def without(self, *factors: Term) -> "Monomial":
        rest = list(self.factors)
        for factor in factors:
            rest.remove(factor)
        return Monomial(self.coefficient, tuple(rest))

    def replacing(self, step: Theorem, *factors: Term) -> Theorem:
        """For a step whose left side is the product of these factors. The result's is this monomial, rearranged."""
        return congruence(op.mul, [self.without(*factors).term, step])


def _factors(form: Form, quoter: Quoter) -> list[Term]:
    (powers, phase), found = form, []
    for atom, k in powers:
        factor = quoter.atom(atom)
        found += [factor] * k if k <= MAX_COPIES else [op.power(factor, numeral(k))]
    # One phase for each set of variables, so that what does not depend on an index can leave its sum.
    angles: dict[frozenset[Term], list[tuple[Form, Number]]] = {}
    for part, c in phase.terms.items() if phase else ():
        angles.setdefault(quoter(Scalar([(part, rational(1))])).free, []).append((part, c))
    return [*found, *(op.cexp(quoter.real(Scalar(parts))) for parts in angles.values())]


def monomials(term: Term) -> list[Monomial]:
    quoter = Quoter([term])
    return [Monomial(_constant(c), tuple(_factors(form, quoter))) for form, c in evaluate(term).terms.items()]


def collected(term: Term) -> Theorem:
    """The term as the sum of its monomials, so that what cancels is gone."""
    return kernel.arithmetic(term, added([monomial.term for monomial in monomials(term)]))


def in_each(term: Term, rule: Callable[[Monomial], Theorem | None]) -> Theorem | None:
    """Rewrites each monomial for which `rule` has a step."""
    parts = monomials(term)
    steps = [rule(part) for part in parts]
    if not any(steps):
        return None
    whole = _added_steps([step or part.term for step, part in zip(steps, parts, strict=True)])
    return chain(kernel.arithmetic(term, whole.args[0]), whole)

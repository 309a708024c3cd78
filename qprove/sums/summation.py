"""One sum over a polynomial in normal form.

The result is a polynomial again. Each sum in it is over one product, all of whose factors hold its index, and none of
which is a δ that could remove it.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import Conversion, chain, result, then
from qprove.engine.matching import factors
from qprove.kernel import NUMERAL, Term, Theorem, app, congruence, lam, nat_add, nat_sub, numeral, op, symmetry
from qprove.kernel.naturals import polynomial
from qprove.sums.bits import Bits
from qprove.sums.indicators import Indicators, condition, delta_sides, flipped, indicator
from qprove.sums.indices import NAT_0, NAT_1, Indices, as_less
from qprove.sums.monomials import REAL_0, REAL_1, Monomial, added, in_each, monomials, product
from qprove.sums.powers import Powers
from qprove.syntax.solve_dimensions import quotient

MAX_UNROLLED = 64


class Cut(Enum):
    """What becomes of a sum whose bound is a numeral, `m + n` or `2 * n`. No one way suits every equation."""

    NONE = auto()
    HEAD = auto()  # The first summand of the bound, or its numeral factor, is the leading part.
    TAIL = auto()
    ALL = auto()  # Every small numeral is unrolled at once, which is how explicit matrices are multiplied.


class Approach(NamedTuple):
    """The choices that one attempt makes. `seams` are further places to cut, and `spend` is called at each step."""

    cut: Cut
    spend: Callable[[], None]
    is_backward: bool = False
    seams: Mapping[Term, tuple[Term, Term]] = MappingProxyType({})
    #: Whether `kron_n (n + 1) A` loses a factor, as a proof by induction needs, before a hint can rewrite it.
    is_peeling: bool = False


class _Part(NamedTuple):
    """A monomial, arranged for the lemma that sums it."""

    term: Term
    summed: Callable[[], Theorem | None]


def is_small(n: Term) -> bool:
    return n.op is NUMERAL and n.data <= MAX_UNROLLED


def removing(x: Term, among: Sequence[Term]) -> Term | None:
    """A δ among the factors that gives x its value."""
    for factor in among:
        sides = delta_sides(factor)
        if x in sides and sum(x in side.free for side in sides) == 1:
            return factor
    return None


class Summation:
    """`normal` gives the normal form of any number, and `expanded` also applies the rules for whole monomials."""

    def __init__(
        self, indices: Indices, indicators: Indicators, normal: Conversion, expanded: Conversion, approach: Approach
    ) -> None:
        self._indices, self._indicators, self._lemmas = indices, indicators, indices.lemmas
        self._normal, self._expanded, self._cut, self._seams = normal, expanded, approach.cut, approach.seams
        self.could_cut = False

    def _again(self, step: Theorem | None) -> Theorem | None:
        return step and then(step, self._normal(step.args[1]))

    def __call__(self, term: Term) -> Theorem | None:
        n, f = term.args
        if n in (NAT_0, NAT_1) or (self._cut is Cut.ALL and is_small(n)):
            return self._again(kernel.unfold(term))
        if widened := self._widened(n, f):
            return self._again(widened)
        x = self._indices.new(n, f.data if f.op is lam else None)
        step = self._expanded(body := app(f, x))
        while isolated := in_each(result(step, body), partial(self._isolated, x)):
            step = then(then(step, isolated), self._expanded(isolated.args[1]))
        body = result(step, body)
        found = monomials(body)
        if len(found) == 1 and self._is_tight(x, found[0]):
            if Counter(factors(body, op.mul)) != Counter(found[0].factors):
                step, body = then(step, kernel.arithmetic(body, found[0].term)), found[0].term
            return then(step and self._indices.under([x], step), self._divided(x, body))
        parts = [self._part(x, monomial) for monomial in found or [Monomial(REAL_0, ())]]
        arranged = added([part.term for part in parts])
        step = then(step, None if arranged is body else kernel.arithmetic(body, arranged))
        return then(step and self._indices.under([x], step), self._distributed(x, parts))

    def _widened(self, n: Term, f: Term) -> Theorem | None:
        """A bound that depends on an index becomes a condition, so that the two sums can change places."""
        for wide in (self._indices.bounds[x] for x in self._indices.among(n)):
            if fits := self._indices.prove(op.at_most(op.real_of_nat(n), op.real_of_nat(wide))):
                return symmetry(self._lemmas("sum_below", fits, m=n, n=wide, f=f))
        return None

    def _narrowing(self, x: Term, among: Sequence[Term]) -> tuple[Term, Term, Theorem] | None:
        """A factor that says `x < m`, then m, and the proof that m is within the bound of x."""
        for factor in among:
            sides = (p := condition(factor)) and as_less(p)
            if sides and sides[0] is x and not self._indices.among(sides[1]):
                n = self._indices.bounds[x]
                if fits := self._indices.prove(op.at_most(op.real_of_nat(sides[1]), op.real_of_nat(n))):
                    return factor, sides[1], fits
        return None

    def _is_tight(self, x: Term, monomial: Monomial) -> bool:
        parts = monomial.factors
        is_bare = monomial.coefficient is REAL_1 and parts and all(x in factor.free for factor in parts)
        return bool(is_bare) and not removing(x, parts) and not self._narrowing(x, parts)

    def _isolated(self, x: Term, monomial: Monomial) -> Theorem | None:
        for factor in () if removing(x, monomial.factors) else monomial.factors:
            if step := self._indicators.isolated(x, factor):
                return monomial.replacing(step, factor)
        return None

    def _distributed(self, x: Term, parts: Sequence[_Part]) -> Theorem | None:
        if len(parts) == 1:
            return parts[0].summed()
        halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
        f, g = (lam(x, added([part.term for part in half])) for half in halves)
        step = self._lemmas("sum_plus", n=self._indices.bounds[x], f=f, g=g)
        sums = [self._distributed(x, half) or whole for half, whole in zip(halves, step.args[1].args, strict=True)]
        return chain(step, congruence(op.add, sums))

    def _part(self, x: Term, monomial: Monomial) -> _Part:
        lemmas, n = self._lemmas, self._indices.bounds[x]
        inner = [factor for factor in monomial.factors if x in factor.free]
        if not inner:
            return _Part(monomial.term, lambda: self._again(lemmas("sum_const", n=n, c=monomial.term)))
        if delta := removing(x, inner):
            rest = monomial.without(delta).term
            return _Part(op.mul(delta, rest), lambda: self._removed(x, delta, rest))
        if narrowing := self._narrowing(x, inner):
            test, m, fits = narrowing
            f = lam(x, rest := monomial.without(test).term)
            return _Part(op.mul(test, rest), lambda: self._again(lemmas("sum_below", fits, m=m, n=n, f=f)))
        c, body = monomial.without(*inner).term, product(inner)
        if c is REAL_1:
            return _Part(body, lambda: self._divided(x, body))

        def summed() -> Theorem | None:
            step, divided = lemmas("sum_mult_l", n=n, c=c, f=lam(x, body)), self._divided(x, body)
            return then(step, divided and congruence(op.mul, [c, divided]))

        return _Part(op.mul(c, body), summed)

    def _removed(self, x: Term, delta: Term, rest: Term) -> Theorem | None:
        (value,) = (side for side in delta_sides(delta) if side is not x)
        turned = None if delta is indicator(op.equal(x, value)) else congruence(op.mul, [flipped(delta), rest])
        step = self._lemmas("sum_single", n=self._indices.bounds[x], j=value, f=lam(x, rest))
        return self._again(then(turned and self._indices.under([x], turned), step))

    def _characters(self, x: Term, body: Term) -> Theorem | None:
        return Powers(self._indices).roots(x, body) or Bits(self._indices).summed(x, body)

    def orthogonal(self, x: Term, among: Sequence[Term]) -> bool:
        """Whether the factors are roots of unity or signs, whose sum over x is a δ."""
        are_phases = among and all(factor.op in (op.cexp, op.power) for factor in among)
        return bool(are_phases and self._characters(x, product(among)))

    def _divided(self, x: Term, body: Term) -> Theorem | None:
        """Sums over the digits of x, where the body asks for them, or over the parts of its range."""
        lemmas, n = self._lemmas, self._indices.bounds[x]
        if roots := self._characters(x, body):
            return self._again(roots)
        if digits := self._indices.split_of(x, body) or self._seams.get(n):
            return self._again(lemmas("sum_digits", m=digits[0], n=digits[1], f=lam(x, body)))
        (atoms, c), *others = polynomial(n).items()
        if (not others and c == 1) or (n.op is NUMERAL and c > MAX_UNROLLED):
            return None
        self.could_cut, is_head = True, self._cut is Cut.HEAD
        if self._cut is Cut.NONE:
            return None
        if n.op is NUMERAL or (is_head and not atoms):
            return self._again(kernel.unfold(self._indices.total([x], body)))
        if others:
            first = n.args[0] if n.op is nat_add else n
            m = nat_sub(n, first) if is_head else first
            return self._again(lemmas("sum_split", m=m, n=nat_sub(n, m), f=lam(x, body)))
        high, low = (numeral(c), quotient(n, numeral(c)) or n)[:: 1 if is_head else -1]
        return self._again(lemmas("sum_digits", m=high, n=low, f=lam(x, body)))

"""What is known of an index: its bound, and its digits where it runs over a product of dimensions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import islice, product

from qprove import kernel
from qprove.arith import linear, sampling
from qprove.engine.facts import OpenedFact
from qprove.engine.laws import applied, law
from qprove.engine.library_lemmas import Lemmas
from qprove.engine.matching import Match
from qprove.kernel import (
    LITERAL,
    NAT,
    NUMERAL,
    Term,
    Theorem,
    app,
    congruence,
    lam,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_sub,
    numeral,
    op,
    subterms,
)
from qprove.kernel.naturals import Polynomial, Product, from_polynomial, polynomial
from qprove.syntax.solve_dimensions import logarithm, quotient

NAT_0, NAT_1 = numeral(0), numeral(1)
MAX_INSTANCES = 12  # of one scheme, for one question


def less(a: Term, b: Term) -> Term:
    return op.less(op.real_of_nat(a), op.real_of_nat(b))


def as_less(p: Term) -> tuple[Term, Term] | None:
    """The two sides, if p is a `<` between natural numbers."""
    sides = [_natural(side) for side in p.args] if p.op is op.less else [None, None]
    return (sides[0], sides[1]) if sides[0] and sides[1] else None


def _natural(x: Term) -> Term | None:
    if x.op is LITERAL and x.data.denominator == 1:
        return numeral(int(x.data))
    return x.args[0] if x.op is op.real_of_nat else None


@lru_cache(maxsize=1 << 10)
def divided(e: Term, p: Term) -> tuple[Term, Term]:
    """The q and r with `e = q * p + r` that can be read off the form of e."""
    divisor = polynomial(p)
    own = {atom for atoms in divisor for atom in atoms}
    groups: dict[Product, Polynomial] = {}
    for atoms, c in polynomial(e).items():
        key = atoms if len(divisor) == 1 else tuple(atom for atom in atoms if atom not in own)
        groups.setdefault(key, Counter())[atoms] = c - c % next(iter(divisor.values())) if len(divisor) == 1 else c
    q = nat_add(*filter(None, (quotient(from_polynomial(group), p) for group in groups.values())))
    return q, nat_sub(e, nat_mul(q, p))


@lru_cache(maxsize=1 << 10)
def coefficient(e: Term, atom: Term) -> Term:
    return quotient(from_polynomial(Counter({a: c for a, c in polynomial(e).items() if atom in a})), atom) or NAT_0


class Indices:
    """Each index is a new variable with one bound for good. A theorem that needs the bound assumes it.

    `facts` are the other things that are known of numbers, and `schemes` those that are known for all of some. A
    claim that is an instance of one of the `hints` follows from its premises.
    """

    def __init__(
        self,
        lemmas: Lemmas,
        facts: Sequence[Theorem],
        schemes: Sequence[OpenedFact] = (),
        bounds: dict[Term, Term] | None = None,
        hints: Sequence[OpenedFact] = (),
    ) -> None:
        self.lemmas, self.facts, self.schemes, self._hints = lemmas, facts, schemes, hints
        self.bounds = {} if bounds is None else bounds
        self._stated = {sides[0]: (sides[1], fact) for fact in facts if (sides := as_less(fact.conclusion))}
        self._subjects = frozenset[Term]().union(
            *(p.conclusion.free for p in facts), *(p.conclusion.free for p in schemes)
        )
        self._below: dict[tuple[Term, Term], Theorem | None] = {}
        self._proved: dict[Term, Theorem | None] = {}
        self._divisions: dict[Term, frozenset[Term]] = {}

    def assuming(self, *facts: Theorem) -> Indices:
        return Indices(self.lemmas, [*self.facts, *facts], self.schemes, self.bounds, self._hints)

    def new(self, bound: Term, name: str | None = None) -> Term:
        x = kernel.variable(name or "i", NAT)
        self.bounds[x] = bound
        return x

    def in_range(self, x: Term) -> Term:
        return less(x, self.bounds[x])

    def among(self, term: Term) -> list[Term]:
        """The indices that are free in the term, the oldest first."""
        return sorted((x for x in term.free if x in self.bounds), key=lambda x: x.serial)

    def ranges(self, term: Term) -> list[Theorem]:
        return [kernel.assume(self.in_range(x)) for x in self.among(term)]

    # Sums over an index

    def total(self, indices: Sequence[Term], body: Term) -> Term:
        return reduce(lambda inner, x: self.lemmas.sum(self.bounds[x], lam(x, inner)), reversed(indices), body)

    def for_all(self, x: Term, theorem: Theorem) -> Theorem:
        return kernel.generalise(x, kernel.discharge(self.in_range(x), theorem))

    def under(self, indices: Sequence[Term], step: Theorem) -> Theorem:
        """From `a = b`, the same of their sums over the indices."""
        for x in reversed(indices):
            if self.in_range(x) in step.context:
                f, g = (lam(x, side) for side in step.args)
                step = self.lemmas("sum_ext", self.for_all(x, step), n=self.bounds[x], f=f, g=g)
            else:
                step = congruence(self.lemmas.sum, [self.bounds[x], kernel.abstract(x, step)])
        return step

    # Ranges

    def extent(self, e: Term) -> Term | None:
        """The bound that an index, or a digit of one, plainly has."""
        if e.op is nat_div:
            whole = self.extent(e.args[0])
            return whole and quotient(whole, e.args[1])
        return e.args[1] if e.op is nat_mod else self.bounds.get(e) or self._stated.get(e, (None,))[0]

    def below(self, e: Term, n: Term) -> Theorem | None:
        """`e < n`"""
        if (e, n) not in self._below:
            self._below[e, n] = None
            claim = less(e, n)
            self._below[e, n] = self._by_form(e, n) or (self.prove if self.is_subject(claim) else self._hinted)(claim)
        return self._below[e, n]

    def _by_form(self, e: Term, n: Term) -> Theorem | None:
        lemmas, bound = self.lemmas, self.extent(e)
        if nat_sub(nat_add(e, NAT_1), n) is NAT_0:
            return lemmas("lt_succ_plus", i=e, k=nat_sub(n, nat_add(e, NAT_1)))
        if e is NAT_0 and n.op is nat_mul and (k := logarithm(n, numeral(2))):
            return lemmas("pow_2_positive", k=k)
        if e.op is nat_div:
            whole = self.below(e.args[0], nat_mul(n, e.args[1]))
            return whole and lemmas("div_bound", whole, i=e.args[0], m=n, p=e.args[1])
        if bound is n and e.op is nat_mod:
            positive = self._positive(n, e)
            return positive and law("mod_upper_bound", positive, m=e.args[0], n=n)
        if bound is n:
            return kernel.assume(less(e, n)) if e in self.bounds else self._stated[e][1]
        if bound and nat_sub(bound, n) is NAT_0 and (known := self.below(e, bound)):
            return lemmas("lt_plus_r", known, i=e, m=bound, k=nat_sub(n, bound))
        for p in self._strides(e):
            if (m := quotient(n, p)) and m is not NAT_1:
                q, r = divided(e, p)
                if (low := self.below(r, p)) and (high := self.below(q, m)):
                    return lemmas("digits_bound", high, low, q=q, m=m, r=r, p=p)
        return None

    def _positive(self, p: Term, e: Term) -> Theorem | None:
        """`0 < p`, where some index in e runs over a multiple of p."""
        for x in e.free if p.op is not NUMERAL else ():
            if (bound := self.extent(x)) and (m := quotient(bound, p)) and (known := self.below(x, bound)):
                return self.lemmas("factor_positive", known, i=x, m=m, p=p)
        return self.below(NAT_0, p)

    def _strides(self, e: Term) -> Iterator[Term]:
        """The places at which e may come apart into a high and a low digit."""
        for atom in dict.fromkeys(atom for atoms in polynomial(e) for atom in atoms):
            if extent := self.extent(atom):
                stride = coefficient(e, atom)
                yield from (p for p in (stride, nat_mul(stride, extent)) if p not in (NAT_0, NAT_1))

    def is_subject(self, p: Term) -> bool:
        """Whether a hypothesis speaks of one of its variables."""
        return not p.free.isdisjoint(self._subjects)

    def prove(self, p: Term) -> Theorem | None:
        if p not in self._proved:
            self._proved[p] = None
            self._proved[p] = self._hinted(p) or self._by_arithmetic(p)
        return self._proved[p]

    def _by_arithmetic(self, p: Term) -> Theorem | None:
        absurdity = self.absurdity([*self.facts_on(p), kernel.assume(op.negation(p))])
        return absurdity and law("NNPP", kernel.discharge(op.negation(p), absurdity), P=p)

    def _hinted(self, p: Term) -> Theorem | None:
        hints = self._hints if any(isinstance(part.op, kernel.Constant) for part in subterms(p)) else ()
        found = (self.instance(hint, hint.conclusion, p) for hint in hints if hint.conclusion.op is p.op)
        return next((theorem for theorem in found if theorem and theorem.conclusion is p), None)

    @staticmethod
    def absurdity(facts: Sequence[Theorem]) -> Theorem | None:
        return None if sampling.are_satisfied([fact.conclusion for fact in facts]) else linear.refute(facts)

    def premise(self, p: Term) -> Theorem | None:
        sides = as_less(p)
        return (sides and self.below(*sides)) or self.prove(p)

    def facts_on(self, p: Term) -> list[Theorem]:
        """Those that are linked to p by their variables."""
        found, linked = [], set(p.free).union(*(self.bounds[x].free for x in self.among(p)))
        while more := [
            f for f in self.facts if f not in found and (linked & f.conclusion.free or not f.conclusion.free)
        ]:
            found += more
            linked.update(*(fact.conclusion.free for fact in more))
        return self._completed(p, found)

    def everything(self, p: Term) -> list[Theorem]:
        return self._completed(p, list(self.facts))

    def _completed(self, p: Term, found: list[Theorem]) -> list[Theorem]:
        """With the schemes at the values in p and in these facts, and the ranges of all their indices."""
        if self.schemes:
            claims = [p, *(fact.conclusion for fact in found)]
            values = [*dict.fromkeys(value for claim in claims for value in _values(claim))]
            found += (known for scheme in self.schemes for known in islice(self._at(scheme, values), MAX_INSTANCES))
        ranges = (known for claim in (p, *(fact.conclusion for fact in found)) for known in self.ranges(claim))
        return [*{known.conclusion: known for known in ranges}.values(), *found]

    def _at(self, scheme: OpenedFact, values: Sequence[Term]) -> Iterator[Theorem]:
        """The scheme, with its premises in front, wherever the values in it are among these."""
        whole = self._implication(scheme)
        patterns = [part for part in _values(whole.conclusion) if not part.free.isdisjoint(scheme.unknowns)]
        seen: set[Term] = set()

        def extended(match: Match) -> Iterator[Theorem]:
            found = match.solution()
            missing = set(scheme.missing(found))
            if not missing and (theorem := kernel.instantiate(whole, found)).conclusion not in seen:
                seen.add(theorem.conclusion)
                yield theorem
            first = min(missing, key=lambda x: x.serial, default=None)
            for pattern, value in product([part for part in patterns if first in part.free], values):
                if pattern.op is value.op and (trial := match.copy()).add(pattern, value) and first in trial.solution():
                    yield from extended(trial)

        return extended(Match(scheme.unknowns))

    @staticmethod
    def _implication(scheme: OpenedFact) -> Theorem:
        return reduce(lambda rest, p: kernel.discharge(p, rest), reversed(scheme.premises), scheme.theorem.get())

    def instance(self, scheme: OpenedFact, pattern: Term, term: Term) -> Theorem | None:
        """The scheme where its part `pattern` is `term`, if its premises can be proved there."""
        match = Match(scheme.unknowns)
        return self.matched(scheme, match) if match.add(pattern, term) and self.settled(match) else None

    def settled(self, match: Match) -> bool:
        """Solves what a match left open, such as `?q * p + ?r`, where ?r is an index below p."""
        tried: set[tuple[Term, Term]] = set()
        while match.dimensions.pending:
            pattern, value = map(match.dimensions.resolved, match.dimensions.pending[0])
            if (pattern, value) in tried:
                return False
            tried.add((pattern, value))
            lows = (x for x in self.among(pattern) if x in match.unknowns and coefficient(pattern, x) is NAT_1)
            low = next(lows, None)
            if low is None or not match.add(low, divided(value, self.bounds[low])[1]):
                return False
        return True

    def matched(self, scheme: OpenedFact, match: Match) -> Theorem | None:
        values = {x: value for x, value in match.solution().items() if x in scheme.unknowns}
        if scheme.missing(values):
            return None
        proofs = []
        for premise in scheme.premises:
            if (proof := self.premise(kernel.renamed(premise, values))) is None:
                return None
            proofs.append(proof)
        return applied(kernel.instantiate(self._implication(scheme), values), *proofs)

    # Digits

    def digit(self, term: Term) -> Theorem | None:
        """`(q * p + r) / p = q` or `(q * p + r) mod p = r`"""
        (e, p), name = term.args, "div" if term.op is nat_div else "mod"
        if e is NAT_0:
            return self.lemmas(f"{name}_0_l", p=p)
        if p is NAT_0:
            return None
        q, r = divided(e, p)
        low = self.below(r, p)
        return low and self.lemmas(f"digit_{name}", low, q=q, p=p, r=r)

    def restored(self, e: Term) -> Theorem | None:
        """`(m - n) + n + k = m + k`, where n is at most m."""
        for part in (part for part in e.args if part.op is nat_sub):
            n = part.args[1]
            k = nat_sub(e, nat_add(part, n))
            if k.op is not nat_sub and (exact := self.exact(part)):
                return congruence(nat_add, [exact, k]) if nat_add(part, n, k) is e else None
        return None

    def mirrored(self, difference: Term) -> Theorem | None:
        """`n - (n - x) = x`, as comes of reversing a sum that runs backwards."""
        inner = [part for arg in difference.args for part in kernel.subterms(arg) if part.op is nat_sub]
        indices = dict.fromkeys(x for part in inner for x in self.among(part.args[1]))
        return next(filter(None, (self.prove(op.equal(difference, x)) for x in indices)), None)

    def exact(self, difference: Term) -> Theorem | None:
        """`(m - n) + n = m`"""
        m, n = difference.args
        fits = self.prove(op.at_most(op.real_of_nat(n), op.real_of_nat(m)))
        return fits and law("sub_add", fits, m=m, n=n)

    def digits(self, e: Term) -> tuple[Term, Term, Term, Theorem] | None:
        """q, p, r and `r < p`, where e is `q * p + r` and has indices in q."""
        for p in self._strides(e):
            q, r = divided(e, p)
            if q is not NAT_0 and (low := self.below(r, p)):
                return q, p, r, low
        return None

    def split_of(self, x: Term, term: Term) -> tuple[Term, Term] | None:
        """The ranges of a high and a low digit, if the term divides the index x by a factor of its bound."""
        for division in sorted(self._divisions_in(term), key=lambda division: division.serial):
            e, divisor = division.args
            p = quotient(divisor, coefficient(e, x)) if x in e.free else None
            if p and p is not NAT_1 and (m := quotient(self.bounds[x], p)) and m is not NAT_1:
                return m, p
        return None

    def _divisions_in(self, term: Term) -> frozenset[Term]:
        if term not in self._divisions:
            own = frozenset([term] if term.op in (nat_div, nat_mod) else [])
            self._divisions[term] = own.union(*[self._divisions_in(arg) for arg in term.args if arg.args])
        return self._divisions[term]


def _values(p: Term) -> Iterator[Term]:
    """Its parts that apply a family or a definition, which arithmetic takes for unknowns."""
    applied = (part for part in subterms(p) if part.op is app or isinstance(part.op, kernel.Constant))
    return (part for part in applied if part.free <= p.free and part.sort.op is not kernel.family)

"""Decides an equation: entry by entry, and then by cases on whatever keeps the two normal forms apart."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, islice

from qprove import kernel
from qprove.arith.groebner import from_difference
from qprove.arith.simplifier import Simplifier
from qprove.engine.derived import (
    by_cases,
    by_contradiction,
    chain,
    eq_mp,
    excluded_middle,
    is_comparison,
    result,
    then,
    truth_value,
)
from qprove.engine.library_lemmas import Lemmas
from qprove.kernel import (
    NAT,
    VARIABLE,
    Constant,
    Term,
    Theorem,
    app,
    assume,
    choice,
    congruence,
    evaluate,
    lam,
    matrix,
    nat_add,
    nat_mul,
    numeral,
    op,
    substitute,
    subterms,
    symmetry,
)
from qprove.sums.bits import has_bits, in_order
from qprove.sums.hints import Hints
from qprove.sums.hypotheses import Claim, Rule, claims, defines, has_matrix, with_inverse
from qprove.sums.indicators import is_condition
from qprove.sums.indices import NAT_0, NAT_1, Indices
from qprove.sums.monomials import REAL_0, REAL_1, collected
from qprove.sums.pointwise import Pointwise
from qprove.sums.reduction import Reduction
from qprove.sums.shifts import reindexings
from qprove.sums.summation import Approach, Cut, is_small
from qprove.syntax import prelude
from qprove.syntax.shapes import is_negation


class Decision:
    """One approach, under one set of facts. `equations` rewrites terms that those show to be equal."""

    def __init__(self, indices: Indices, approach: Approach, equations: Mapping[Term, Theorem]) -> None:
        self.indices, self._lemmas, self._approach, self._equations = indices, indices.lemmas, approach, equations
        self.reduction = Reduction(indices, approach, equations, self._bodies_equal)
        self._numbers: list[Theorem] = []  # the hypotheses that are equations of numbers
        self._pointwise = Pointwise(self.reduction, self._vanishes)

    @staticmethod
    def assuming(lemmas: Lemmas, hypotheses: Sequence[Theorem], hints: Hints, approach: Approach) -> Decision:
        bounds: dict[Term, Term] = {}
        known = [claim for fact in hypotheses for claim in claims(Claim(fact), bounds)]
        known = [each for claim in known for each in with_inverse(claim, lemmas)]
        known += [each for claim in known for more in hints.consequences(claim) for each in claims(more, bounds)]
        known = [
            claim._replace(theorem=eq_mp(in_order(lemmas, claim.theorem.conclusion), claim.theorem)) for claim in known
        ]
        plain = [claim for claim in known if not has_matrix(claim.theorem.conclusion)]
        facts = [claim.theorem for claim in plain if not claim.unknowns]
        indices = Indices(lemmas, facts, [claim.scheme() for claim in plain if claim.unknowns], bounds, hints.bounds)
        decision = Decision(indices, approach, {})
        for scheme in hints.rewrites:
            decision.reduction.add(Rule(scheme, (), scheme.conclusion.args[:1]))
        equations = [claim for claim in map(_as_equation, known) if claim]
        equations += [claim for hint in hints.sums() for claim in claims(hint, bounds)]
        for claim in sorted(equations, key=_precedence):
            decision._numbers += decision.reduction.learn(claim)
        others = (claim.theorem for claim in known if not claim.unknowns and claim not in plain)
        decision._numbers += [fact for fact in others if fact.op is not op.equal and _is_on_numbers(fact.conclusion)]
        return decision

    def _given(self, facts: Sequence[Theorem], equations: Mapping[Term, Theorem]) -> Decision:
        other = Decision(self.indices.assuming(*facts), self._approach, {**self._equations, **equations})
        other._numbers = self._numbers
        for rule in self.reduction.learnt:
            other.reduction.add(rule)
        return other

    def simplifier(self, term: Term, more: Sequence[Theorem] = ()) -> Simplifier:
        """With what is known of the numbers in the term."""

        def facts() -> list[Theorem]:
            known = [*self._numbers, *self.indices.everything(term)]
            return [eq_mp(self.reduced_claim(fact.conclusion), fact) for fact in known] + [*more]

        return Simplifier(facts)

    def reduced_claim(self, p: Term) -> Theorem | None:
        """A comparison of numbers, or its negation, with its sides reduced."""
        if is_negation(p):
            return (step := self.reduced_claim(p.args[0])) and congruence(op.implies, [step, op.FALSE])
        if not is_comparison(p) or p.args[0].sort is NAT:
            return None
        steps = [self._reduced_as(side, p.op is not op.equal) for side in p.args]
        return congruence(p.op, [s or side for s, side in zip(steps, p.args, strict=True)]) if any(steps) else None

    def _reduced_as(self, term: Term, is_real: bool) -> Theorem | None:
        step = self.reduction.reduced(term)
        if not (step and is_real and step.args[1].sort is not kernel.REAL):
            return step
        return chain(kernel.arithmetic(term, op.real_part(term)), congruence(op.real_part, [step]))

    # Equations

    def equal(self, a: Term, b: Term) -> Theorem | None:
        if a.sort.op is not matrix:
            vanishing = self._vanishes(op.sub(a, b))
            return vanishing and from_difference(a, b, vanishing)
        lemmas, indices = self._lemmas, self.indices
        i, j = (indices.new(size) for size in a.sort.args)
        found = self.equal(lemmas.entry_of(a, i, j), lemmas.entry_of(b, i, j))
        if found is None:
            return None
        ranged = kernel.discharge(indices.in_range(i), kernel.discharge(indices.in_range(j), found))
        return lemmas("equal_on_entries", kernel.generalise(i, kernel.generalise(j, ranged)), A=a, B=b)

    def _bodies_equal(self, a: Term, b: Term) -> Theorem | None:
        if evaluate(a) == evaluate(b):
            return kernel.arithmetic(a, b)
        if has_bits(a):
            return self.equal(a, b)
        if not any(part.op in (lam, choice) for part in subterms(a)):
            return None
        step = self.reduction.reduced(gap := op.sub(a, b))
        rest = result(step, gap)
        return None if evaluate(rest) else from_difference(a, b, chain(step, kernel.arithmetic(rest, REAL_0)))

    def _vanishes(self, term: Term, is_first: bool = True) -> Theorem | None:
        """`term = 0`"""
        for x in self.indices.among(term):
            if (n := self.indices.bounds[x]) in (NAT_0, NAT_1) or (self._approach.cut is Cut.ALL and is_small(n)):
                return self._by_values(x, term, is_first)
        step = self.reduction.entries.expanded(term)
        step = then(step, collected(result(step, term)))
        rest = result(step, term)
        found = self._by_digits(rest) if self._splits(rest) else self._reduced_vanishes(rest, is_first)
        return found and chain(step, found)

    def _reduced_vanishes(self, term: Term, is_first: bool) -> Theorem | None:
        step = self.reduction.reduced(term)
        step = then(step, collected(result(step, term)))
        rest = result(step, term)
        if rest is REAL_0:
            return step
        if self._splits(rest):
            found = self._by_digits(rest)
        else:
            cases = self._cases(rest)
            found = self.simplifier(rest).equal(rest, REAL_0) if is_first and cases else None
            found = found or (cases() if cases else self._at_last(rest))
        return found and chain(step, found)

    def _at_last(self, term: Term) -> Theorem | None:
        if found := self.simplifier(term).equal_at_last(term, REAL_0):
            return found
        if absurdity := self.indices.absurdity(self.indices.everything(term)):
            return by_contradiction(op.equal(term, REAL_0), absurdity)
        if (more := reindexings(self.reduction, term)) and (found := self.simplifier(term, more).equal(term, REAL_0)):
            return found
        if equations := self._twins(term):
            return self._given([], equations)._vanishes(term)
        return self._pointwise.vanishes(term)

    # By the digits or the values of an index

    def _splits(self, term: Term) -> tuple[Term, Term, Term] | None:
        found = ((x, *digits) for x in self.indices.among(term) if (digits := self.indices.split_of(x, term)))
        return next(found, None)

    def _by_digits(self, term: Term) -> Theorem | None:
        indices, split = self.indices, self._splits(term)
        if split is None:
            return None
        x, m, p = split
        high, low = indices.new(m), indices.new(p)
        found = self._vanishes(substitute(term, {x: nat_add(nat_mul(high, p), low)}))
        if found is None:
            return None
        ranged = kernel.discharge(indices.in_range(high), kernel.discharge(indices.in_range(low), found))
        both = kernel.generalise(high, kernel.generalise(low, ranged))
        return self._at(x, self._lemmas("below_digits", both, P=lam(x, op.equal(term, REAL_0)), m=m, p=p))

    def _by_values(self, x: Term, term: Term, is_first: bool = False) -> Theorem | None:
        claim, y = lam(x, op.equal(term, REAL_0)), kernel.variable("i", NAT)
        found = kernel.generalise(y, self._lemmas("below_0", P=claim, i=y))
        for value in map(numeral, range(self.indices.bounds[x].data)):
            if (case := self._vanishes(substitute(term, {x: value}), is_first)) is None:
                return None
            found = self._lemmas("below_succ", found, case, P=claim, n=value)
        return self._at(x, found)

    def _at(self, x: Term, for_all: Theorem) -> Theorem:
        return kernel.modus_ponens(kernel.specialise(for_all, x), assume(self.indices.in_range(x)))

    # By cases

    def _cases(self, term: Term) -> Callable[[], Theorem | None] | None:
        """The proof by cases that the term calls for, if any."""
        conditions = [part.args[0] for part in subterms(term) if part.op is choice and part.args[0].free <= term.free]
        for x in self.indices.among(term):
            if is_small(self.indices.bounds[x]) and (self._approach.cut is not Cut.NONE or _tests(conditions, x)):
                return lambda: self._by_values(x, term)
        known = {fact.conclusion for fact in self.indices.facts}
        conditions = [p for p in conditions if p not in known and op.negation(p) not in known]
        p = min(conditions, key=lambda p: sum(1 for _ in subterms(p)), default=None)  # Its cases simplify the others.
        return None if p is None else lambda: self._by_condition(p, term)

    def _by_condition(self, p: Term, term: Term) -> Theorem | None:
        holds, equations = assume(p), {}
        if p.op is op.equal and p.args[0].sort is NAT:
            either_way = sorted(
                (holds, symmetry(holds)), key=lambda e: (e.args[0].op is not VARIABLE, -e.args[0].serial)
            )
            equations = {e.args[0]: e for e in islice(filter(_can_replace, either_way), 1)}
        if_so = self._given([holds], equations)._vanishes(term, is_first=False)
        if_not = if_so and self._given([assume(op.negation(p))], {})._vanishes(term, is_first=False)
        return if_so and if_not and by_cases(excluded_middle(p), if_so, if_not)

    # By congruence

    def _twins(self, term: Term) -> dict[Term, Theorem]:
        """Equal indices, equal matrices under a power or the like, and big products of equal families."""
        groups: dict[object, dict[Term, None]] = {NAT: dict.fromkeys(x for x in (NAT_0, *term.free) if x.sort is NAT)}
        for part in subterms(term):
            if part.op.name in prelude.BIG_OPERATORS:
                if part.op is not self._lemmas.sum and part.free <= term.free:
                    groups.setdefault((part.op, part.args[:-1]), {})[part] = None
            elif isinstance(part.op, Constant) and part.op is not self._lemmas.entry:
                for arg in (arg for arg in part.args if arg.sort.op is matrix and arg.free <= term.free):
                    groups.setdefault((part.op, arg.sort), {})[arg] = None
        found: dict[Term, Theorem] = {}
        for group in groups.values():
            for old, new in combinations(sorted(group, key=lambda part: part.serial), 2):
                if new not in found and new not in self._equations and (same := self._twin(new, old)):
                    found[new] = same
        return found

    def _twin(self, a: Term, b: Term) -> Theorem | None:
        if a.sort is NAT:
            return self.indices.prove(op.equal(a, b)) if self.indices.is_subject(a) else None
        if a.op is not b.op or a.op.name not in prelude.BIG_OPERATORS or a.args[:-1] != b.args[:-1]:
            return self.equal(a, b)
        (n, f), g = a.args[-2:], b.args[-1]
        x = self.indices.new(n)
        same = self.equal(app(f, x), app(g, x))
        families = {"A": f, "B": g} if a.sort.op is matrix else {"f": f, "g": g}
        return same and self._lemmas(prelude.BIG_OPERATORS[a.op.name], self.indices.for_all(x, same), n=n, **families)


def _tests(conditions: Sequence[Term], x: Term) -> bool:
    return any(x in p.free for p in conditions)


def _can_replace(equation: Theorem) -> bool:
    a, b = equation.args
    return a.op in (VARIABLE, app, kernel.nat_div, kernel.nat_mod) and a not in subterms(b)


def _is_on_numbers(p: Term) -> bool:
    return is_comparison(p.args[0] if is_negation(p) else p)


def _as_equation(claim: Claim) -> Claim | None:
    """An unknown condition that always holds, or never does, is an equation on its indicator."""
    p = claim.theorem.conclusion
    if p.op is op.equal:
        return claim if p.args[0].sort.op is matrix or is_comparison(p) else None
    if not (claim.unknowns and is_condition(p)):
        return None
    value = truth_value(p.args[0] if is_negation(p) else p, claim.theorem)
    return claim._replace(theorem=congruence(choice, [value, REAL_1, REAL_0]))


def _precedence(claim: Claim) -> tuple[bool, int]:
    """Definitions first, and then the short equations, so that each is read in the light of the simpler ones."""
    equation = claim.theorem
    return not (defines(equation) or defines(symmetry(equation))), sum(1 for _ in subterms(equation.conclusion))


def decisions(
    lemmas: Lemmas, hypotheses: Sequence[Theorem], hints: Hints, spend: Callable[[], None], is_explicit: bool
) -> Iterator[Decision]:
    """To be tried in turn. Each later one is offered only where its choice would have mattered to the first."""
    first = Decision.assuming(lemmas, hypotheses, hints, Approach(Cut.ALL if is_explicit else Cut.NONE, spend))
    yield first
    has_small_index = any(is_small(n) and n.data > 1 for n in first.indices.bounds.values())
    could_cut = not is_explicit and (first.reduction.entries.summation.could_cut or has_small_index)
    if first.reduction.matcher.has_tie:
        yield Decision.assuming(lemmas, hypotheses, hints, Approach(Cut.NONE, spend, is_backward=True))
    is_peeling, seams = first.reduction.entries.could_peel, first.reduction.contractions.seams
    if is_peeling:
        yield Decision.assuming(lemmas, hypotheses, hints, Approach(Cut.NONE, spend, is_peeling=True))
    for cut in (Cut.HEAD, Cut.TAIL) if could_cut or is_peeling else ():
        yield Decision.assuming(lemmas, hypotheses, hints, Approach(cut, spend, seams=seams(), is_peeling=is_peeling))

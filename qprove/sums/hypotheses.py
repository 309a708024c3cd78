"""Hypotheses as rules. In one entry of an equation, the largest monomial is a contraction that may be replaced."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from qprove import kernel
from qprove.arith.groebner import difference
from qprove.arith.readback import quote
from qprove.engine.derived import Conversion, chain, eq_mp_rev, halves, head_unfolded
from qprove.engine.facts import OpenedFact
from qprove.engine.laws import applied, law
from qprove.engine.library_lemmas import Lemmas, Missing
from qprove.engine.matching import Match
from qprove.kernel import VARIABLE, Constant, Term, Theorem, app, congruence, evaluate, op, subterms, symmetry
from qprove.sums.bits import is_xor
from qprove.sums.contractions import Contraction, Contractions
from qprove.sums.indices import Indices, as_less
from qprove.sums.monomials import REAL_0, Monomial, added, monomials, product
from qprove.syntax import prelude
from qprove.syntax.scope import Lazy

_CONTRACTED = (prelude.SUM, prelude.MATRIX_SUM, prelude.ENTRY)


class Claim(NamedTuple):
    """A hypothesis with its binders opened as `unknowns`, and its `premises` assumed."""

    theorem: Theorem
    unknowns: tuple[Term, ...] = ()
    premises: tuple[Term, ...] = ()

    def scheme(self) -> OpenedFact:
        return OpenedFact("", self.unknowns, self.premises, self.theorem.conclusion, Lazy.of(self.theorem))

    def over(self, *indices: Term, within: Indices) -> "Claim":
        return Claim(self.theorem, (*self.unknowns, *indices), (*self.premises, *map(within.in_range, indices)))

    def at(self, x: Term, value: Term, within: Indices) -> "Claim":
        """With a value for one of its indices, made of new ones."""
        in_range = within.in_range(x)
        theorem = kernel.instantiate(kernel.discharge(in_range, self.theorem), {x: value})
        theorem = applied(theorem, within.below(value, within.bounds[x]) or kernel.assume(theorem.args[0]))
        premises = tuple(kernel.renamed(p, {x: value}) for p in self.premises if p is not in_range)
        rest = Claim(theorem, tuple(y for y in self.unknowns if y is not x), premises)
        return rest.over(*within.among(value), within=within)


def claims(claim: Claim, bounds: dict[Term, Term]) -> Iterator[Claim]:
    """What a hypothesis says, with definitions opened. A bound variable with a premise `x < n` becomes an index."""
    theorem, unknowns, premises = claim
    theorem = head_unfolded(theorem) if theorem.op is not op.equal else theorem
    if theorem.op is op.both:
        for half in halves(theorem):
            yield from claims(Claim(half, unknowns, premises), bounds)
    elif theorem.op is op.forall:
        x = kernel.variable(theorem.args[0].data, theorem.args[0].sort)
        yield from claims(Claim(kernel.specialise(theorem, x), (*unknowns, x), premises), bounds)
    elif theorem.op is op.implies and theorem.args[1] is not op.FALSE and unknowns:
        p = theorem.args[0]
        if (sides := as_less(p)) and sides[0] in unknowns and sides[0] not in sides[1].free:
            bounds.setdefault(*sides)
        yield from claims(Claim(applied(theorem, kernel.assume(p)), unknowns, (*premises, p)), bounds)
    else:
        yield Claim(theorem, unknowns, premises)


def has_matrix(p: Term) -> bool:
    return any(part.sort.op is kernel.matrix for part in subterms(p))


def with_inverse(claim: Claim, lemmas: Lemmas) -> Iterator[Claim]:
    """A square U with `U† × U = I` also has `U × U† = I`, and the other way round."""
    yield claim
    gram, unit = claim.theorem.args if claim.theorem.op is op.equal else (REAL_0, REAL_0)
    if gram.op is op.mult and unit.op is op.identity and gram.args[0].sort is unit.sort:
        left, u = gram.args
        if left is not op.adjoint(u) and u is not op.adjoint(left):
            return
        with suppress(Missing):
            inverse = lemmas("unitary_inverse", U=u)
            opened = chain(kernel.unfold(inverse.args[0]))
            known = claim.theorem
            if left is not op.adjoint(u):
                known = chain(congruence(op.mult, [law("adjoint_involutive", A=left), u]), known)
            yield claim._replace(theorem=applied(inverse, eq_mp_rev(opened, known)))


def defines(equation: Theorem) -> bool:
    """Whether its left side is an unknown, or a definition that is stuck, which its right side does not mention."""
    head = equation.args[0]
    while head.op is app:
        head = head.args[0]
    if isinstance(head.op, Constant) and head.op.name not in _CONTRACTED and kernel.unfold(head) is None:
        return not any(part.op is head.op for part in subterms(equation.args[1]))
    return head.op is VARIABLE and head not in equation.args[1].free


class Rule(NamedTuple):
    """`scheme` concludes that the sum of the `factors` over the `indices` equals something smaller."""

    scheme: OpenedFact
    indices: tuple[Term, ...]
    factors: tuple[Term, ...]
    #: Whether it turns its own result back, as `A⊤ = A` does.
    is_symmetry: bool = False


class Rules:
    """Where the two sides of a hypothesis are equally large, it is used from left to right unless `is_backward`."""

    def __init__(self, indices: Indices, contractions: Contractions, is_backward: bool) -> None:
        self._indices, self._contractions, self._is_backward = indices, contractions, is_backward
        self.has_tie = False
        self._known_heads: dict[Term, frozenset[kernel.Op]] = {}

    def _weight(self, monomial: Monomial, unknowns: frozenset[Term]) -> tuple[int, ...]:
        read = self._contractions.read(product(monomial.factors))
        indexed = [
            f for f in read.monomial.factors if f.op is not kernel.choice and _has_entry_or_index(f, read, unknowns)
        ]
        conjugates = sum(factor.op is op.conj for factor in indexed)
        shifts = sum(map(is_xor, subterms(read.body)))
        return len(indexed), len(read.indices), conjugates, len(read.monomial.factors), shifts

    def oriented(self, claim: Claim, is_definition: bool, nonzero: Conversion) -> Rule | None:
        """The rule in an equation of numbers whose sides are in normal form."""
        equation, unknowns = claim.theorem, frozenset(claim.unknowns)
        vanishing = difference(equation)
        parts, left = monomials(vanishing.args[0]), {m.factors for m in monomials(equation.args[0])}
        choices = [m for m in parts if m.factors and (m.factors in left or not is_definition)]
        choices = [m for m in choices if unknowns & vanishing.conclusion.free <= m.term.free]
        if not choices:
            return None
        weights = {m: self._weight(m, unknowns) for m in choices}
        largest = max(choices, key=lambda m: (weights[m], (m.factors in left) != self._is_backward))
        self.has_tie |= [*weights.values()].count(weights[largest]) > 1
        pattern, scale = product(largest.factors), quote(evaluate(largest.coefficient).inverse())
        others = [m for m in parts if m is not largest]
        rest = op.neg(op.mul(scale, added([m.term for m in others])))
        moved = congruence(op.add, [congruence(op.mul, [scale, vanishing]), rest])
        solved = chain(kernel.arithmetic(pattern, moved.args[0]), moved, kernel.arithmetic(moved.args[1], rest))
        scalars = [f for f in largest.factors if f.op is not self._indices.lemmas.sum and f.free.isdisjoint(unknowns)]
        if 0 < len(scalars) < len(largest.factors) and (known := nonzero(c := product(scalars))):
            pattern = product(largest.without(*scalars).factors)
            unit = congruence(op.mul, [symmetry(law("Cinv_r", known, x=c)), pattern])
            divided = congruence(op.mul, [op.inv(c), solved])
            steps = kernel.arithmetic(pattern, unit.args[0]), unit, kernel.arithmetic(unit.args[1], divided.args[0])
            solved = chain(*steps, divided)
        read = self._contractions.read(pattern)
        theorem = chain(read.proof and symmetry(read.proof), solved)
        rule = Rule(claim._replace(theorem=theorem).scheme(), read.indices, read.monomial.factors)
        returns = (next(self._matches(rule, self._contractions.read(product(m.factors))), None) for m in others)
        return rule._replace(is_symmetry=any(returns))

    def _matches(self, rule: Rule, target: Contraction) -> Iterator[tuple[Match, list[Term], Monomial]]:
        """Each match, with the target's indices that the rule sums over, and the factors that are left."""
        bounds = self._indices.bounds

        def extended(match: Match, patterns: Sequence[Term], rest: Monomial) -> Iterator[tuple[Match, Monomial]]:
            if not patterns:
                yield match, rest
                return
            for factor in dict.fromkeys(rest.factors):
                if factor.op is patterns[0].op and (trial := match.copy()).add(patterns[0], factor):
                    yield from extended(trial, patterns[1:], rest.without(factor))

        for match, rest in extended(Match(rule.scheme.unknowns | set(rule.indices)), rule.factors, target.monomial):
            if not self._indices.settled(match):
                continue
            values = match.solution()
            inner = [values.get(x, x) for x in rule.indices]
            if len(set(inner) & set(target.indices)) != len(inner):
                continue
            sizes = all(match.add(bounds[x], bounds[y]) for x, y in zip(rule.indices, inner, strict=True))
            elsewhere = (rest.term, *(value for x, value in values.items() if x not in rule.indices))
            if sizes and all(term.free.isdisjoint(inner) for term in elsewhere):
                yield match, inner, rest

    def uses(self, rule: Rule, term: Term) -> Iterator[Theorem]:
        """Each way to rewrite a sum, or a product of factors, once."""
        pattern = rule.scheme.conclusion.args[0]
        if not pattern.free - rule.scheme.unknowns <= term.free or not self._heads(pattern) <= self._heads(term):
            return
        target = self._contractions.read(term)
        for match, inner, rest in self._matches(rule, target):
            step = self._indices.matched(rule.scheme, match)
            if step and step.args[0] is not step.args[1] and _is_instance(step, inner, rest, target):
                yield self._contractions.factored(target, inner, rest.term, step)

    def _heads(self, term: Term) -> frozenset[kernel.Op]:
        if term not in self._known_heads:
            self._known_heads[term] = frozenset(part.op for part in subterms(term) if isinstance(part.op, Constant))
        return self._known_heads[term]

    def on_atom(self, rule: Rule, term: Term) -> Theorem | None:
        (pattern,) = rule.factors
        step = self._indices.instance(rule.scheme, pattern, term) if pattern.op is term.op else None
        return step if step and step.args[0] is term and step.args[1] is not term else None


def _has_entry_or_index(factor: Term, read: Contraction, unknowns: frozenset[Term]) -> bool:
    has_matrix = any(part.sort.op is kernel.matrix for part in subterms(factor))
    return has_matrix or not factor.free.isdisjoint((*read.indices, *unknowns))


def _is_instance(step: Theorem, inner: Sequence[Term], rest: Monomial, target: Contraction) -> bool:
    body = step.args[0]
    for x in inner:
        body = app(body.args[1], x)
    return evaluate(op.mul(rest.term, body)) == evaluate(target.body)

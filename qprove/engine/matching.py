"""First-order matching of a lemma against a term, modulo the arithmetic of dimensions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from enum import Enum
from functools import reduce

from qprove.engine.derived import convertible, unfolding
from qprove.kernel import COMPLEX, LITERAL, NAT, REAL, Constant, Op, Term, alike, instance, numeral, op, variable
from qprove.kernel.terms import due, poll
from qprove.syntax.solve_dimensions import Dimensions

ASSOCIATIVE = (op.mult, op.kron, op.plus)


class Unfold(Enum):
    """Which definitions matching looks through. An alias is a mere other name, as `σX` is for `X`."""

    NOTHING, ALIASES, ALL = range(3)


def is_alias(term: Term) -> bool:
    if not isinstance(term.op, Constant) or term.args or len(term.op.clauses) != 1:
        return False
    body = term.op.clauses[0][1]
    return body.op is op.identity or not body.args


def unaliased(term: Term) -> Term:
    while is_alias(term) and (step := unfolding(term)):
        term = step.args[1]
    return term


def factors(term: Term, operator: Op) -> list[Term]:
    """The operands of a chain, however it is bracketed."""
    found, pending = [], [term]
    while pending:
        if due:
            poll()
        term = pending.pop()
        if term.op is operator:
            pending += reversed(term.args)
        else:
            found.append(term)
    return found


class Match:
    """The values found so far for the `unknowns`. After a failure, `clash` is the pair that did not match."""

    __slots__ = ("clash", "dimensions", "unfold", "unknowns", "values")

    def __init__(self, unknowns: Set[Term], unfold: Unfold = Unfold.NOTHING) -> None:
        self.unknowns, self.unfold = unknowns, unfold
        self.values: dict[Term, Term] = {}
        self.dimensions = Dimensions(unknowns)
        self.clash: tuple[Term, Term] | None = None

    def copy(self) -> Match:
        other = Match(self.unknowns, self.unfold)
        other.values, other.dimensions = dict(self.values), self.dimensions.copy()
        return other

    def solution(self) -> dict[Term, Term]:
        return self.values | {unknown: self.dimensions.resolved(unknown) for unknown in self.dimensions.values}

    def add(self, pattern: Term, term: Term) -> bool:
        if self._add(pattern, term):
            return True
        self.clash = self.clash or (pattern, term)
        return False

    def _add(self, pattern: Term, term: Term) -> bool:
        if due:
            poll()
        if pattern.sort is NAT or term.sort is NAT:
            return pattern.sort is term.sort and self.dimensions.equate(pattern, term)
        if pattern in self.values:
            return self._same(self.values[pattern], term)
        if pattern in self.unknowns:
            fits = (pattern.sort is COMPLEX and term.sort is REAL) or self.dimensions.equate_sorts(
                pattern.sort, term.sort
            )
            if fits:
                self.values[pattern] = term
            return fits
        if pattern is term and pattern.free.isdisjoint(self.unknowns):
            return True
        if pattern.op is term.op and pattern.args:
            if pattern.op.binds:
                return self._under_binder(pattern, term)
            if self.unfold is Unfold.ALL and pattern.free.isdisjoint(self.unknowns):
                return self._same(pattern, term)
            return all(self.add(p, t) for p, t in zip(pattern.args, term.args, strict=True))
        if pattern.op is op.real_of_nat and term.op is LITERAL and term.data.denominator == 1:
            return self.dimensions.equate(pattern.args[0], numeral(int(term.data)))
        if step := self._unfolded(term):
            return self._add(pattern, step)
        step = self._unfolded(pattern)
        return step is not None and self._add(step, term)

    def _unfolded(self, term: Term) -> Term | None:
        allowed = self.unfold is Unfold.ALL or (self.unfold is Unfold.ALIASES and is_alias(term))
        step = unfolding(term) if allowed else None
        return step and step.args[1]

    def _same(self, a: Term, b: Term) -> bool:
        if self.unfold is Unfold.ALL:
            return a.sort.op is b.sort.op and convertible(a, b) is not None
        return alike(a, b) or (self.unfold is Unfold.ALIASES and unaliased(a) is unaliased(b))

    def _under_binder(self, pattern: Term, term: Term) -> bool:
        bound, x = pattern.args[0], variable(term.args[0].data, term.args[0].sort)
        self.unknowns = self.dimensions.unknowns = self.unknowns | {bound}
        same_sort = bound.sort.op is x.sort.op and self.add(bound, x)
        if not (same_sort and self.add(pattern.args[1], instance(term, x))):
            return False
        self.values.pop(bound, None)
        self.dimensions.values.pop(bound, None)
        return not any(x in value.free for value in self.solution().values())

    def regrouped(self, pattern: Term, term: Term) -> Iterator[Match]:
        """Each way to extend this match where `×`, `⊗` and `.+` may be bracketed anew."""
        if pattern.op is term.op and pattern.op in ASSOCIATIVE:
            yield from self.along(pattern.op, factors(pattern, pattern.op), factors(term, term.op))
        elif pattern.op is term.op and pattern.args and pattern.sort is not NAT and not pattern.op.binds:
            yield from self._pairwise(pattern.args, term.args)
        elif (match := self.copy()).add(pattern, term):
            yield match

    def _pairwise(self, patterns: Sequence[Term], terms: Sequence[Term]) -> Iterator[Match]:
        if not patterns:
            yield self
            return
        for match in self.regrouped(patterns[0], terms[0]):
            yield from match._pairwise(patterns[1:], terms[1:])

    def along(self, operator: Op, patterns: Sequence[Term], terms: Sequence[Term]) -> Iterator[Match]:
        """Matches two chains. An unknown may take several operands."""
        if not patterns or not terms:
            yield from [self] if len(patterns) == len(terms) else []
            return
        pattern, most = patterns[0], len(terms) - len(patterns) + 1
        if pattern in self.values:
            known = factors(self.values[pattern], operator)
            if len(known) <= most and all(map(self._same, known, terms)):
                yield from self.along(operator, patterns[1:], terms[len(known) :])
            return
        counts = range(most if len(patterns) == 1 else 1, most + 1) if pattern in self.unknowns else [1]
        for count in counts:
            for match in self.regrouped(pattern, reduce(operator, terms[:count])) if count > 0 else ():
                yield from match.along(operator, patterns[1:], terms[count:])

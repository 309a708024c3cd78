"""Matches a lemma against a term, modulo the arithmetic of dimensions, and modulo beta and eta.

An unknown family at distinct bound indices, `?f i j`, has one solution (Miller, 1991). At other arguments it waits for
the rest of the pattern, and only then takes the evident one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from enum import Enum
from functools import reduce

from qprove.engine.derived import abstracted, convertible, new_index, unfolding
from qprove.kernel import (
    COMPLEX,
    LITERAL,
    NAT,
    NUMERAL,
    REAL,
    VARIABLE,
    Constant,
    KernelError,
    Op,
    Term,
    alike,
    app,
    family,
    instance,
    lam,
    nat_add,
    nat_mul,
    nat_pow,
    numeral,
    op,
    renamed,
    subterms,
    variable,
)
from qprove.kernel.terms import due, poll
from qprove.syntax.solve_dimensions import Dimensions

_TAKEN_WHOLE = (app, op.forall, op.exists)
_POLYNOMIAL = (VARIABLE, NUMERAL, nat_add, nat_mul, nat_pow)
ASSOCIATIVE = (op.mult, op.kron, op.plus)


class Unfold(Enum):
    """Which definitions matching looks through. An alias is a mere other name, as `σX` is for `X`."""

    NOTHING, ALIASES, ALL = range(3)


def is_alias(term: Term) -> bool:
    if term.args or not isinstance(term.op, Constant) or len(term.op.clauses) != 1:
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


def spine(term: Term) -> tuple[Term, list[Term]]:
    """Of `f i j`, the family and the indices."""
    indices: list[Term] = []
    while term.op is app:
        term, index = term.args
        indices.insert(0, index)
    return term, indices


class Match:
    """The values found so far for the `unknowns`. After a failure, `clash` is the pair that did not match.

    `bound` has the variables that binders were opened with, which no value may mention.
    """

    __slots__ = ("bound", "clash", "dimensions", "unfold", "unknowns", "values", "waiting")

    def __init__(self, unknowns: Set[Term], unfold: Unfold = Unfold.NOTHING) -> None:
        self.unknowns, self.unfold = unknowns, unfold
        self.values: dict[Term, Term] = {}
        self.dimensions = Dimensions(unknowns)
        self.clash: tuple[Term, Term] | None = None
        self.bound: tuple[Term, ...] = ()
        self.waiting: tuple[tuple[Term, Term], ...] = ()

    def copy(self) -> Match:
        other = Match(self.unknowns, self.unfold)
        other.values, other.dimensions = dict(self.values), self.dimensions.copy()
        other.bound, other.waiting = self.bound, self.waiting
        return other

    def solution(self) -> dict[Term, Term]:
        return self.values | {unknown: self.dimensions.resolved(unknown) for unknown in self.dimensions.values}

    def add(self, pattern: Term, term: Term) -> bool:
        if not self._part(pattern, term) or (self.waiting and not self._resume()):
            return False
        if self.bound:
            self.clash = next(((x, t) for x, t in self.solution().items() if not t.free.isdisjoint(self.bound)), None)
            return self.clash is None
        return True

    def is_flexible(self, pattern: Term) -> bool:
        """Whether it is an unknown, or an unknown family at some indices."""
        return (spine(pattern)[0] if pattern.op is app else pattern) in self.unknowns

    def _part(self, pattern: Term, term: Term) -> bool:
        if self._add(pattern, term):
            return True
        self.clash = self.clash or (pattern, term)
        return False

    def _add(self, pattern: Term, term: Term) -> bool:
        if due:
            poll()
        if pattern.sort is NAT or term.sort is NAT:
            return pattern.sort is term.sort and self._number(pattern, term)
        if pattern in self.values:
            return self._same(self.values[pattern], term)
        if pattern in self.unknowns:
            if fits := self._fits(pattern.sort, term.sort):
                self.values[pattern] = term
            return fits
        if pattern is term and pattern.free.isdisjoint(self.unknowns):
            return True
        if pattern.op is app and self.is_flexible(pattern):
            return self._member(pattern, term)
        if pattern.op is lam or term.op is lam:
            return pattern.sort.op is term.sort.op and self._part(*self._opened(pattern, term))
        if pattern.op is term.op and pattern.args and not self._are_other_families(pattern, term):
            if pattern.op.binds:
                return self._under_quantifier(pattern, term)
            if self.unfold is Unfold.ALL and pattern.free.isdisjoint(self.unknowns):
                return self._same(pattern, term)
            return all(map(self._part, pattern.args, term.args))
        if pattern.op is op.real_of_nat and term.op is LITERAL and term.data.denominator == 1:
            return self._number(pattern.args[0], numeral(int(term.data)))
        if step := self._unfolded(term):
            return self._add(pattern, step)
        step = self._unfolded(pattern)
        return step is not None and self._add(step, term)

    def _fits(self, wanted: Term, found: Term) -> bool:
        while wanted.op is family and found.op is family:
            wanted, found = wanted.args[0], found.args[0]
        return (wanted is COMPLEX and found is REAL) or self.dimensions.equate_sorts(wanted, found)

    @staticmethod
    def _are_other_families(pattern: Term, term: Term) -> bool:
        return pattern.op is app and spine(pattern)[0].op is not spine(term)[0].op

    def _opened(self, pattern: Term, term: Term) -> tuple[Term, Term]:
        """Two families at one new index."""
        x = new_index(term if term.op is lam else pattern)
        self.bound += (x,)
        return app(pattern, x), app(term, x)

    def _member(self, pattern: Term, term: Term) -> bool:
        """The pattern is an unknown family at some indices."""
        head, indices = spine(pattern)
        if head in self.values:
            return self._part(reduce(app, indices, self.values[head]), term)
        if len({*indices}.intersection(self.bound)) == len(indices):
            return self._solve(head, indices, term)
        self.waiting += ((pattern, term),)
        return True

    def _solve(self, unknown: Term, indices: Sequence[Term], body: Term) -> bool:
        try:
            for x in reversed(indices):
                body = lam(x, body)
        except KernelError:  # A sort depends on the index.
            return False
        return self._add(unknown, body)

    def _number(self, pattern: Term, term: Term) -> bool:
        if pattern.op is app and self.is_flexible(pattern):
            return self._member(pattern, term)
        if pattern.args and self._open_atom(pattern):
            self.waiting += ((pattern, term),)
            return True
        return self.dimensions.equate(pattern, term)

    def _open_atom(self, number: Term) -> Term | None:
        """A part such as `?a mod ?b` or `f ?i`, which arithmetic cannot solve for its unknowns."""
        if number.free.isdisjoint(self.unknowns):
            return None
        return next(filter(None, map(self._open_atom, number.args)), None) if number.op in _POLYNOMIAL else number

    def _resume(self) -> bool:
        """Takes up what has waited, for as long as some of it can be done."""
        stuck = 0
        while stuck < len(self.waiting):
            (pattern, term), self.waiting = self.waiting[0], self.waiting[1:]
            is_member = pattern.op is app and self.is_flexible(pattern)
            verdict = self._evident_member(pattern, term) if is_member else self._evident_number(pattern, term)
            if verdict is False:
                self.clash = self.clash or (pattern, term)
                return False
            stuck = 0 if verdict else stuck + 1
            self.waiting += () if verdict else ((pattern, term),)
        return True

    def _known(self, number: Term) -> Term:
        try:
            return renamed(number, self.solution())
        except KernelError:  # It has an unknown whose sort is known before its value is.
            return number

    def _evident_member(self, pattern: Term, term: Term) -> bool | None:
        """`?f e` takes each e out of the term, and `?f ?i` fits `g k`. None if it is too early to tell."""
        head, indices = spine(pattern)
        if head in self.values:
            return self._member(pattern, term)
        indices = [*map(self._known, indices)]
        if any(map(self.dimensions.is_open, indices)):
            return all(map(self._part, pattern.args, term.args)) if term.op is app else None
        variables = [variable("i", NAT) for _ in indices]
        for index, x in zip(indices, variables, strict=True):
            term = abstracted(term, index, x) or term
        return self._solve(head, variables, term)

    def _evident_number(self, pattern: Term, term: Term) -> bool | None:
        """Matches an atom of the pattern with one of the term's, argument by argument."""
        pattern = self._known(pattern)
        if (atom := self._open_atom(pattern)) is None:
            return self.dimensions.equate(pattern, term)
        for part in [term] if atom is pattern else subterms(term):
            if part.sort is NAT and (part.op is atom.op or self.is_flexible(atom)):
                trial = self.copy()
                trial.waiting = ()
                pairs = [(atom, part)] if self.is_flexible(atom) else zip(atom.args, part.args, strict=True)
                if not all(trial._part(*pair) for pair in pairs) or not trial._resume():
                    continue
                if atom is pattern or (trial._known(atom) is part and trial.add(pattern, term)):
                    self.values, self.dimensions, self.bound = trial.values, trial.dimensions, trial.bound
                    self.waiting += trial.waiting
                    return True
        is_arithmetic = all(x.sort is NAT for x in pattern.free)
        return is_arithmetic and self.dimensions.equate(pattern, term)

    def _unfolded(self, term: Term) -> Term | None:
        allowed = self.unfold is Unfold.ALL or (self.unfold is Unfold.ALIASES and is_alias(term))
        step = unfolding(term) if allowed else None
        return step and step.args[1]

    def _same(self, a: Term, b: Term) -> bool:
        if self.unfold is Unfold.ALL:
            return a.sort.op is b.sort.op and convertible(a, b) is not None
        return alike(a, b) or (self.unfold is Unfold.ALIASES and unaliased(a) is unaliased(b))

    def _under_quantifier(self, pattern: Term, term: Term) -> bool:
        bound, x = pattern.args[0], variable(term.args[0].data, term.args[0].sort)
        self.bound += (x,)
        if bound.sort is NAT:
            return x.sort is NAT and self._part(instance(pattern, x), instance(term, x))
        self.unknowns = self.dimensions.unknowns = self.unknowns | {bound}
        same_sort = bound.sort.op is x.sort.op and self._part(bound, x)
        if not (same_sort and self._part(pattern.args[1], instance(term, x))):
            return False
        self.values.pop(bound, None)
        return True

    def regrouped(self, pattern: Term, term: Term) -> Iterator[Match]:
        """Each way to extend this match where `×`, `⊗` and `.+` may be bracketed anew."""
        if pattern.op is term.op and pattern.op in ASSOCIATIVE:
            yield from self.along(pattern.op, factors(pattern, pattern.op), factors(term, term.op))
        elif pattern.op is lam and term.op is lam:
            match = self.copy()
            yield from match.regrouped(*match._opened(pattern, term))
        elif pattern.op is term.op and pattern.args and pattern.sort is not NAT and pattern.op not in _TAKEN_WHOLE:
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
        counts = range(most if len(patterns) == 1 else 1, most + 1) if self.is_flexible(pattern) else [1]
        for count in counts:
            for match in self.regrouped(pattern, reduce(operator, terms[:count])) if count > 0 else ():
                yield from match.along(operator, patterns[1:], terms[count:])

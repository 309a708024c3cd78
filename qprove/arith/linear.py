"""Linear arithmetic over the reals and the natural numbers, with propositional case splits.

The search splits cases until the bounds of each contradict one another. Where they have products of unknowns, it tries
products of the bounds too.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

from qprove import kernel
from qprove.arith import coefficients
from qprove.arith.atoms import evident, meanings, multiples
from qprove.arith.bounds import Bound, Split, is_constant, product
from qprove.arith.connectives import consequences
from qprove.arith.elimination import Elimination
from qprove.engine.derived import by_cases, by_contradiction, excluded_middle
from qprove.engine.laws import applied
from qprove.kernel import (
    Term,
    Theorem,
    alike,
    assume,
    evaluate,
    op,
    subterms,
)
from qprove.syntax.shapes import is_negation

MAX_BRANCHES = 2_000
MAX_FACTORS = 8  # Of so few bounds, every product of two is tried.

LastResort = Callable[[list[Bound]], Theorem | None]


class _Case(NamedTuple):
    """What is known on one branch. `denied` has each `~ p` under p."""

    bounds: list[Bound]
    splits: list[Split]
    held: dict[Term, Theorem]
    denied: dict[Term, Theorem]


def _find(p: Term, known: dict[Term, Theorem]) -> Theorem | None:
    return next((theorem for q, theorem in known.items() if alike(p, q)), None)


def _is_nonlinear(bound: Bound) -> bool:
    monomials = (m for side in (bound.low, bound.high) for m in evaluate(side).terms)
    return any(sum(k for _, k in m[0]) > 1 and not is_constant(m) for m in monomials)


class _Search:
    def __init__(self, all_products: bool, last_resort: LastResort | None) -> None:
        self._last_resort = last_resort
        self._all_products, self._branches, self._elimination = all_products, 0, Elimination()
        self._evident: dict[Term, list[Bound]] = {}

    def refute(self, pending: list[Theorem | Bound | Split], before: _Case) -> Theorem | None:
        case = _Case([*before.bounds], [*before.splits], {**before.held}, {**before.denied})
        while pending:
            item = pending.pop()
            if isinstance(item, Bound):
                case.bounds.append(item)
            elif isinstance(item, Split):
                case.splits.append(item)
            elif (p := item.conclusion) is op.FALSE:
                return item
            elif denial := _find(p, case.denied):
                return applied(denial, item)
            elif is_negation(p) and (fact := _find(p.args[0], case.held)):
                return applied(item, fact)
            elif p not in case.held:
                case.held[p] = item
                case.denied.update({p.args[0]: item} if is_negation(p) else {})
                pending += consequences(item)
        is_new = len(case.bounds) > len(before.bounds) or not case.splits
        found = self._by_bounds(case.bounds, is_last=not case.splits) if is_new else None
        if found is None and not case.splits:
            found = self._by_real_means(case.bounds)
        self._branches += 1
        if found or not case.splits or self._branches > MAX_BRANCHES:
            return found
        split = case.splits.pop(0)
        if_so = self.refute([assume(split.case), *split.if_so()], case)
        if if_so is None or split.case not in if_so.context:
            return if_so
        if_not = self.refute([assume(op.negation(split.case)), *split.if_not()], case)
        return if_not and by_cases(excluded_middle(split.case), if_so, if_not)

    def _by_bounds(self, bounds: list[Bound], is_last: bool) -> Theorem | None:
        """What is costly waits until there is no case left to split."""
        found = self._eliminated(bounds, splinters=is_last)
        if found or not is_last or not any(map(_is_nonlinear, bounds)):
            return found
        if extra := multiples([*filter(None, map(self._elimination.between_naturals, bounds))]):
            found = self._eliminated([*bounds, *extra])
        if found is None and self._all_products and len(bounds) <= MAX_FACTORS:
            return self._eliminated([*bounds, *(product(a, b) for a, b in combinations_with_replacement(bounds, 2))])
        return found

    def _by_real_means(self, bounds: list[Bound]) -> Theorem | None:
        if self._last_resort is None and not coefficients.are_irrational(bounds):
            return None
        wholes = [whole[2] if (whole := self._elimination.between_naturals(bound)) else bound for bound in bounds]
        found = coefficients.refute([*wholes, *self._known(bounds)]) if coefficients.are_irrational(bounds) else None
        return found or (self._last_resort(wholes) if self._last_resort else None)

    def _eliminated(self, bounds: list[Bound], splinters: bool = False) -> Theorem | None:
        return self._elimination.refute([*bounds, *self._known(bounds)], splinters)

    def _known(self, bounds: list[Bound]) -> list[Bound]:
        sides = dict.fromkeys(side for bound in bounds for side in (bound.low, bound.high))
        self._evident.update({side: [*evident(side)] for side in sides if side not in self._evident})
        known = {(bound.low, bound.high): bound for side in reversed(sides) for bound in self._evident[side]}
        return [*known.values()]


def refute(
    facts: Sequence[Theorem], all_products: bool = True, last_resort: LastResort | None = None
) -> Theorem | None:
    """False, if the facts contradict each other by linear arithmetic and propositional logic.

    Without `all_products`, a bound is multiplied only by a natural number, and failure comes sooner.
    `last_resort` is given the bounds of each case that stays open.
    """
    statements = [fact.conclusion for fact in facts]
    parts = dict.fromkeys(part for p in statements for part in subterms(p) if part.free <= p.free)
    return _Search(all_products, last_resort).refute([*meanings([*parts]), *facts], _Case([], [], {}, {}))


def prove(p: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """Uses the facts only if it must, so that a section's lemma gains no needless premise."""
    denial = assume(op.negation(p))
    absurdity = refute([denial]) or (refute([*facts, denial]) if facts else None)
    return absurdity and by_contradiction(p, absurdity)


def chained(p: Term, *facts: Theorem) -> Theorem:
    """p, where it is known to follow."""
    if (theorem := prove(p, facts)) is None:
        raise kernel.KernelError("the comparisons do not chain")
    return theorem

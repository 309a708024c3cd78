"""Chooses which of many hypotheses to try first, by the variables that link them to the goal."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from qprove.kernel import Term, Theorem

FEW = 8  # so many are tried all at once
GROWTH = 4  # from one selection to the next, so that those which fail cost little together


def _nearest_first(p: Term, facts: Sequence[Theorem]) -> Iterator[Theorem]:
    """The facts that a chain of variables links to p. A rare variable is followed before a common one."""
    users = defaultdict(list)
    for fact in facts:
        for x in fact.conclusion.free:
            users[x].append(fact)
    seen, reached = set(p.free), set(p.free)
    while reached:
        linked = [fact for x in sorted(reached, key=lambda x: (len(users[x]), x.serial)) for fact in users[x]]
        yield from linked
        reached = {x for fact in linked for x in fact.conclusion.free} - seen
        seen |= reached


def _selections(p: Term, facts: list[Theorem]) -> Iterator[list[Theorem]]:
    """Ever larger parts of the facts, in their order, from which p may follow. The last has them all."""
    if len(facts) > FEW:
        chosen = {fact.conclusion for fact in facts if fact.conclusion.free <= p.free}
        tried, nearest = -1, _nearest_first(p, facts)
        while tried < len(chosen) <= len(facts) // 2:
            yield [fact for fact in facts if fact.conclusion in chosen]
            tried = len(chosen)
            while len(chosen) < max(FEW, GROWTH * tried) and (fact := next(nearest, None)):
                chosen.add(fact.conclusion)
    yield facts


def with_nearest(p: Term, facts: list[Theorem], prove: Callable[[list[Theorem]], Theorem | None]) -> Theorem | None:
    """The first proof that `prove` finds from a selection of the facts."""
    return next(filter(None, map(prove, _selections(p, facts))), None)

"""Reads a number as it is written, where arithmetic leaves a choice: `?q * p + ?r` fits `a * p + b` with a and b."""

from collections.abc import Iterator
from itertools import combinations, islice

from qprove.engine.matching import Match
from qprove.kernel import NAT, NUMERAL, Term, nat_add, nat_mul, numeral, subterms
from qprove.syntax.solve_dimensions import quotient

MAX_CANDIDATES = 64
MAX_UNKNOWNS = 3


def _selections(parts: list[Term]) -> Iterator[tuple[Term, ...]]:
    """The longest first, and of those the leftmost."""
    return (some for size in range(len(parts), 0, -1) for some in combinations(parts, size))


def _candidates(value: Term) -> Iterator[Term]:
    """Each sum of some of its summands, divided by some of their factors."""
    summands = sorted(value.args if value.op is nat_add else [value], key=lambda part: part.op is NUMERAL)
    for some in _selections(summands):
        yield (total := nat_add(*some))
        factors = list(some[0].args if some[0].op is nat_mul else some[:1])
        divisors = reversed(list(islice(_selections(factors), MAX_CANDIDATES)))
        yield from filter(None, (quotient(total, nat_mul(*divisor)) for divisor in divisors))


def read_as_written(match: Match) -> Iterator[Match]:
    """Each way to settle the equations that are pending, in which no unknown is a mere 0, or a factor 1."""
    if not match.dimensions.pending:
        return
    pattern, value = map(match.dimensions.resolved, match.dimensions.pending[0])
    unknowns = sorted((x for x in pattern.free if x in match.unknowns and x.sort is NAT), key=lambda x: x.serial)
    if match.dimensions.is_open(value) or not value.free or not 0 < len(unknowns) <= MAX_UNKNOWNS:
        return
    products = [part.args for part in subterms(pattern) if part.op is nat_mul]
    idle = {(x, numeral(0)) for x in unknowns} | {(x, numeral(1)) for args in products for x in args if x in unknowns}
    for candidate in dict.fromkeys(islice(_candidates(value), MAX_CANDIDATES)):
        if (trial := match.copy()).add(unknowns[0], candidate):
            for settled in read_as_written(trial) if trial.dimensions.pending else [trial]:
                if idle.isdisjoint(settled.solution().items()):
                    yield settled

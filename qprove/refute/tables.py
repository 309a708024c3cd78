"""Families as tables, `fun k => if k = 0 then a else b`, and the ones that the search for a counterexample tries."""

import random
from collections.abc import Iterator, Sequence
from functools import reduce

from qprove.arith.readback import quote
from qprove.kernel import (
    COMPLEX,
    NAT,
    PROP,
    REAL,
    Term,
    app,
    choice,
    family,
    lam,
    literal,
    matrix,
    nat_add,
    nat_mod,
    numeral,
    op,
    variable,
)
from qprove.refute import patterns
from qprove.refute.candidates import Candidates

MAX_ROWS, RANDOM_TABLES, MAX_STACKED = 6, 24, 32
_PAIRS = ((0, 0), (1, 1), (0, 1), (1, 0), (1, 2), (2, 2), (2, 1), (3, 3), (1, 3))


def _looked_up(k: Term, members: Sequence[Term]) -> Term:
    if members[0].sort.op is family:
        j = variable("j", NAT)
        return lam(j, _looked_up(k, [app(member, j) for member in members]))
    *listed, last = members
    while listed and listed[-1] is last:
        listed.pop()
    rows = [(op.equal(k, numeral(i)), member) for i, member in enumerate(listed) if member is not last]
    if last.sort is not PROP:
        return reduce(lambda rest, row: choice(*row, rest), reversed(rows), last)
    cases = [(is_row, p) for is_row, p in rows if p is not op.FALSE]
    cases += [(reduce(op.both, [op.negation(p) for p, _ in rows]), last)] if rows and last is not op.FALSE else []
    return reduce(op.either, [a if p is op.TRUE else op.both(a, p) for a, p in cases]) if cases else last


def table(members: Sequence[Term]) -> Term:
    """The last member stands at every later index too."""
    k = variable("k", NAT)
    return lam(k, _looked_up(k, members))


def _formulas(sort: Term) -> list[Term]:
    """These tell more indices apart than a table does."""
    k, j = variable("k", NAT), variable("j", NAT)
    if sort.op is family and sort.args[0] in (NAT, REAL, COMPLEX, PROP):
        same, before, member = op.equal(k, j), op.less(op.real_of_nat(k), op.real_of_nat(j)), sort.args[0]
        one, nought = (numeral(1), numeral(0)) if member is NAT else (literal(1), literal(0))
        return [lam(k, lam(j, p if member is PROP else choice(p, one, nought))) for p in (same, before)]
    bodies = {
        NAT: [k, nat_add(k, numeral(1)), nat_mod(k, numeral(2))],
        REAL: [op.real_of_nat(k), op.inv(op.real_of_nat(nat_add(k, numeral(1))))],
        COMPLEX: [op.real_of_nat(k), op.power(op.CI, k)],
    }
    return [lam(k, body) for body in bodies.get(sort, ())]


def plain(members: Sequence[Term], sort: Term, rows: int) -> list[Term]:
    """Families of this sort's members, the simplest first."""
    chance, rows = random.Random(0), min(max(rows, 2), MAX_ROWS)
    pairs = [table([members[i], members[j]]) for i, j in _PAIRS if max(i, j) < len(members)]
    pool = members[:6] if sort in (NAT, REAL, COMPLEX) else [m for m in members if m.op is not op.zero]
    mixed = [table(chance.choices(pool, k=rows)) for _ in range(RANDOM_TABLES if pool else 0)]
    return list(dict.fromkeys([*pairs, *_formulas(sort), *mixed]))


def balanced(candidates: Candidates, sort: Term, count: int) -> Iterator[Term]:
    """Families whose first `count` members have a property together, such as `∑ k < r, (K k)† * K k = I`."""
    if sort in (REAL, COMPLEX):
        for numbers in patterns.weights(count):
            if sort is COMPLEX or not any(c - c.conjugate() for c in numbers):
                yield table([quote.real(c) if sort is REAL else quote(c) for c in numbers])
    elif sort is NAT:
        yield from (table([numeral(i % count) for i in order]) for order in (range(1, count + 1), range(count)[::-1]))
    elif sort.op is matrix and all(isinstance(d.data, int) and 0 < d.data <= MAX_STACKED for d in sort.args):
        for members in patterns.resolutions(count, sort.args[0].data, sort.args[1].data):
            yield table([candidates.spelt(member, sort) for member in members])

"""Reads the bound of a quantifier over an index, as in `forall k, k < r -> …` and `exists k, k < r /\\ …`."""

from collections.abc import Iterator
from functools import cache

from qprove.kernel import NAT, NUMERAL, Term, nat_add, nat_sub, op


def _conjuncts(p: Term) -> Iterator[Term]:
    if p.op is op.both:
        for half in p.args:
            yield from _conjuncts(half)
    else:
        yield p


def guards(quantified: Term) -> Iterator[Term]:
    """Each `k < b` or `k <= b` without which the variable k is of no account, where b has no bound variable."""
    k, body = quantified.args
    if k.sort is not NAT:
        return
    inner, conditions = {k}, list[Term]()
    while body.op is quantified.op or (body.op is op.implies and quantified.op is op.forall):
        if body.op is op.implies:
            conditions += _conjuncts(body.args[0])
        elif body.args[0] is k:
            break
        else:
            inner.add(body.args[0])
        body = body.args[1]
    for p in conditions if quantified.op is op.forall else _conjuncts(body):
        if p.op in (op.less, op.at_most) and p.args[0] is op.real_of_nat(k) and inner.isdisjoint(p.args[1].free):
            yield p


def past_tables(p: Term, k: Term) -> Term:
    """The proposition with False for each `k + c = n` in which c is a greater numeral than n."""

    @cache
    def rebuilt(term: Term) -> Term:
        if k not in term.free or not term.args:
            return term
        if term.op is op.equal and term.args[1].op is NUMERAL:
            c = nat_sub(term.args[0], k)
            if c.op is NUMERAL and c.data > term.args[1].data and nat_add(k, c) is term.args[0]:
                return op.FALSE
        return term.op(*map(rebuilt, term.args))

    return rebuilt(p)

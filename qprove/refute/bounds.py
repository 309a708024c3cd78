"""Reads the bound of a quantifier over the natural numbers, as in `forall k, k < r -> …` and `exists k, k < r /\\ …`."""

from collections.abc import Iterator

from qprove.kernel import NAT, Term, op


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

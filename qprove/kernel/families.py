"""Families `fun i => t`, indexed by the natural numbers, and the choice `if p then a else b`.

A family is always reduced, `(fun i => t) k` being `t[k/i]` and `fun i => f i` being `f`, and its variable is fixed by
its height (after Sato and Pollack, 2010). So families that differ only in their bound names are one term. Reduction
ends, since an argument is a number and never a family.
"""

from collections.abc import Callable
from functools import cache
from operator import eq, le, lt

from qprove.kernel import operators as op
from qprove.kernel.substitution import height, substitute
from qprove.kernel.terms import (
    COMPLEX,
    KIND,
    LITERAL,
    NAT,
    NUMERAL,
    PROP,
    VARIABLE,
    Op,
    Term,
    family,
    fits,
    matrix,
    new_op,
    node,
    require,
    variable,
)

_COMPARISONS = {op.equal: eq, op.at_most: le, op.less: lt}
_CONNECTIVES: dict[Op, Callable[[bool, bool], bool]] = {op.implies: le, op.both: min, op.either: max}


@cache
def _index(level: int) -> Term:
    return variable("", NAT)


def _abstraction(x: Term, body: Term) -> Term:
    require(x.op is VARIABLE and x.sort is NAT and body.sort is not KIND, "a family needs a nat variable and a term")
    require(x not in body.sort.free, "the sort of a family may not depend on its index")
    require(not any(x in v.sort.free for v in body.free), "a free variable's sort would lose its dimension")
    if body.op is app and body.args[1] is x and x not in body.args[0].free:
        return body.args[0]
    level = height(body) + 1
    while (bound := _index(level)) is not x and bound in body.free:
        level += 1
    result = node(lam, (bound, body if bound is x else substitute(body, {x: bound})), family(body.sort))
    result.height, result.data = level, result.data or x.data  # The first name that it was given, for display.
    return result


def _application(f: Term, k: Term) -> Term:
    require(f.sort.op is family and k.sort is NAT, "a family and a natural number are needed")
    return substitute(f.args[1], {f.args[0]: k}) if f.op is lam else f.sort.args[0]


def _truth(p: Term) -> bool | None:
    """Of a proposition that only compares numerals."""
    if p.op in _COMPARISONS and all(side.op in (NUMERAL, LITERAL) for side in p.args):
        return bool(_COMPARISONS[p.op](p.args[0].data, p.args[1].data))
    if p.op in _CONNECTIVES and (a := _truth(p.args[0])) is not None and (b := _truth(p.args[1])) is not None:
        return _CONNECTIVES[p.op](a, b)
    return True if p is op.TRUE else False if p is op.FALSE else None


def _choice(p: Term, a: Term, b: Term) -> Term:
    """It is made as soon as the condition is plain, so `congruence` on `p <-> True` is all the law that it needs."""
    sort = a.sort if fits(b.sort, a.sort) else b.sort
    require(p.sort is PROP and fits(a.sort, sort), "a choice needs a condition and two terms of one sort")
    require(sort is NAT or fits(sort, COMPLEX) or sort.op is matrix, "a choice is of numbers or of matrices")
    truth = _truth(p)
    return sort if truth is None else a if truth else b


lam, app, choice = new_op("fun", _abstraction, binds=True), new_op("app", _application), new_op("if", _choice)

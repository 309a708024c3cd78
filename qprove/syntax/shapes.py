"""Notations that stand for more than one operator of the kernel, recognised in a term."""

from qprove.kernel import PROP, Term, family, op


def is_iff(p: Term) -> bool:
    return p.op is op.equal and p.args[0].sort is PROP


def is_negation(p: Term) -> bool:
    return p.op is op.implies and p.args[1] is op.FALSE


def member_sort(sort: Term, count: int = -1) -> Term:
    """The sort of a family's members, after `count` indices or after all that it takes."""
    while count and sort.op is family:
        sort, count = sort.args[0], count - 1
    return sort


def imaginary_operand(term: Term) -> Term | None:
    """Of `Im z`, which is the real part of `-Ci * z`, z."""
    if term.op is op.real_part and term.args[0].op is op.mul and term.args[0].args[0] is op.neg(op.CI):
        return term.args[0].args[1]
    return None

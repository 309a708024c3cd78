"""Notations that stand for more than one operator of the kernel, and how they are recognised in a term."""

from functools import cache

from qprove.kernel import NAT, PROP, Constant, Term, app, family, lam, op, subterms, variable
from qprove.syntax import prelude


def is_iff(p: Term) -> bool:
    return p.op is op.equal and p.args[0].sort is PROP


def is_negation(p: Term) -> bool:
    return p.op is op.implies and p.args[1] is op.FALSE


def member_sort(sort: Term, count: int = -1) -> Term:
    """The sort of a family's members, after `count` indices or after all that it takes."""
    while count and sort.op is family:
        sort, count = sort.args[0], count - 1
    return sort


def unfolded_entry(term: Term) -> Term:
    """`entry A i j` as the `⟨i∣A∣j⟩` that it is printed as. Any other term is returned as it is."""
    return (isinstance(term.op, Constant) and term.op.name == prelude.ENTRY and term.op.expansion(term.args)) or term


def without_entries(term: Term) -> Term:
    """The term that its printed text stands for."""

    @cache
    def unfolded(part: Term) -> Term:
        if part.op is lam:
            index = variable(part.data or "i", NAT)
            return lam(index, unfolded(app(part, index)))
        return unfolded_entry(part.op(*map(unfolded, part.args))) if part.args else part

    return unfolded(term) if any(part.op.name == prelude.ENTRY for part in subterms(term)) else term


def imaginary_part(z: Term) -> Term:
    return op.real_part(op.mul(op.neg(op.CI), z))


def imaginary_operand(term: Term) -> Term | None:
    """Of `Im z`, which is the real part of `-Ci * z`, z."""
    if term.op is op.real_part and term.args[0].op is op.mul and term.args[0].args[0] is op.neg(op.CI):
        return term.args[0].args[1]
    return None

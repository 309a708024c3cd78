"""Notations that stand for more than one operator of the kernel, recognised in a term."""

from qprove.kernel import PROP, Term, op


def is_iff(p: Term) -> bool:
    return p.op is op.equal and p.args[0].sort is PROP


def is_negation(p: Term) -> bool:
    return p.op is op.implies and p.args[1] is op.FALSE


def imaginary_operand(term: Term) -> Term | None:
    """Of `Im z`, which is the real part of `-Ci * z`, z."""
    if term.op is op.real_part and term.args[0].op is op.mul and term.args[0].args[0] is op.neg(op.CI):
        return term.args[0].args[1]
    return None

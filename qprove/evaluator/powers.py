"""Recognises a matrix power by its definition, so that it can be worked out by squaring."""

from qprove.kernel import NUMERAL, Constant, Term, nat_sub, numeral, op


def is_power(term: Term) -> bool:
    """Whether it is `f n A k` for a numeral k > 1, where `f n A 0 = I n` and `f n A (k + 1) = A × f n A k`."""
    f = term.op
    if not isinstance(f, Constant) or f.position != 2 or len(term.args) != 3 or len(f.clauses) != 2:
        return False
    if term.args[2].op is not NUMERAL or term.args[2].data < 2:
        return False
    (_, base), (left, step) = f.clauses
    size, a, k = left.args
    return base.op is op.identity and step.op is op.mult and step.args == (a, f(size, a, nat_sub(k, numeral(1))))


def squared(term: Term) -> Term:
    """`A ^ k` as `(A × A) ^ (k / 2)`, with one more A in front if k is odd."""
    size, a, k = term.args
    rest = term.op(size, op.mult(a, a), numeral(k.data // 2))
    return op.mult(a, rest) if k.data % 2 else rest

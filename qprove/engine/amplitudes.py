"""An equation `c .* I 1 = d .* I 1` between 1×1 matrices, read as `c = d`. That is how a goal shows it."""

from qprove import kernel
from qprove.engine.derived import chain, equivalence, sub_conv
from qprove.engine.identities import laws
from qprove.kernel import PROP, Term, Theorem, congruence, literal, numeral, op, symmetry

_UNIT = op.identity(numeral(1))


def _number(side: Term) -> Term | None:
    if side.sort is not _UNIT.sort:
        return None
    if side.op is op.scale:
        return side.args[0] if side.args[1] is _UNIT else None
    return literal(0) if side.op is op.zero else literal(1) if side is _UNIT else None


def _numbers(p: Term) -> tuple[Term, Term] | None:
    if p.op is not op.equal or (c := _number(p.args[0])) is None or (d := _number(p.args[1])) is None:
        return None
    return c, d


def with_numbers(p: Term) -> Term:
    """The statement with each such equation between numbers."""
    if numbers := _numbers(p):
        return op.equal(*numbers)
    args = tuple(with_numbers(arg) if arg.sort is PROP else arg for arg in p.args)
    return p if args == p.args else p.op(*args)


def _as_multiple(side: Term, c: Term) -> Theorem:
    """`side = c .* I 1`"""
    if side.op is op.scale:
        return kernel.reflexivity(side)
    return symmetry((laws.Mscale_1_l if side is _UNIT else laws.Mscale_0_l)(op.scale(c, _UNIT)))


def _trace(c: Term) -> Theorem:
    """`trace (c .* I 1) = c`"""
    pulled = laws.trace_mult_dist(op.trace(op.scale(c, _UNIT)))
    product = congruence(op.mul, [c, laws.trace_identity(op.trace(_UNIT))])
    return chain(pulled, product, kernel.arithmetic(product.args[1], c))


def between_numbers(p: Term) -> Theorem | None:
    """`p <-> with_numbers(p)`, where they differ."""
    if (numbers := _numbers(p)) is None:
        return sub_conv(p, lambda part: between_numbers(part) if part.sort is PROP else None)
    (c, d), q = numbers, op.equal(*numbers)
    left, right = map(_as_multiple, p.args, numbers)
    multiples = chain(symmetry(left), kernel.assume(p), right)
    traces = chain(symmetry(_trace(c)), congruence(op.trace, [multiples]), _trace(d))
    matrices = chain(left, congruence(op.scale, [kernel.assume(q), _UNIT]), symmetry(right))
    return equivalence(kernel.discharge(p, traces), kernel.discharge(q, matrices))

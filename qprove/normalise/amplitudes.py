"""An equation between 1×1 matrices is one between numbers."""

from qprove import kernel
from qprove.engine.derived import chain, equivalence
from qprove.kernel import Term, Theorem, congruence, literal, op
from qprove.normalise.base import UNIT, weighted
from qprove.normalise.decide import Normaliser


def _number(side: Term) -> Term | None:
    if side.sort is not UNIT.sort:
        return None
    c, rest = weighted(side)
    return literal(0) if side.op is op.zero else c if rest is UNIT else None


def between_numbers(normaliser: Normaliser, p: Term) -> Theorem | None:
    """`(c .* I 1 = d .* I 1) <-> c = d`"""
    if p.op is not op.equal or (c := _number(p.args[0])) is None or (d := _number(p.args[1])) is None:
        return None
    (a, b), q = p.args, op.equal(c, d)
    pairs = (c, op.trace(a)), (op.trace(b), d), (a, op.scale(c, UNIT)), (op.scale(d, UNIT), b)
    links = [normaliser.equal(*pair) for pair in pairs]
    if not all(links):
        return None
    traces = chain(links[0], congruence(op.trace, [kernel.assume(p)]), links[1])
    matrices = chain(links[2], congruence(op.scale, [kernel.assume(q), UNIT]), links[3])
    return equivalence(kernel.discharge(p, traces), kernel.discharge(q, matrices))

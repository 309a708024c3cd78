"""A difference `f B - f A` as `f (B - A)`, so that what keeps positivity also keeps the order. The laws check it."""

from qprove.engine.derived import new_index
from qprove.kernel import Term, app, evaluate, lam, literal, matrix, op
from qprove.kernel.scalars import ONE
from qprove.syntax import prelude

_LINEAR = (op.kron, op.mult, op.scale, op.transpose)
_PARTIAL_TRACES = ("ptrace", "ptrace1", "ptrace2")


def _minus(b: Term, a: Term) -> Term:
    return op.plus(b, op.scale(op.neg(literal(1)), a))


def _inside(b: Term, a: Term) -> Term | None:
    if b.op is not a.op:
        return None
    places = [k for k, (x, y) in enumerate(zip(b.args, a.args, strict=True)) if x is not y]
    if len(places) != 1 or b.args[places[0]].sort is not a.args[places[0]].sort:
        return None
    (k,) = places
    x, y = b.args[k], a.args[k]
    if b.op.name == prelude.MATRIX_SUM and k == len(b.args) - 1:
        i = new_index(x)
        return b.op(*b.args[:k], lam(i, _minus(app(x, i), app(y, i))))
    if x.sort.op is matrix and (b.op in _LINEAR or b.op.name.rpartition(".")[2] in _PARTIAL_TRACES):
        return b.op(*b.args[:k], _inside(x, y) or _minus(x, y), *b.args[k + 1 :])
    return None


def moved_inside(term: Term) -> Term | None:
    if term.op is op.plus and term.args[1].op is op.scale and evaluate(term.args[1].args[0]) == -ONE:
        return _inside(term.args[0], term.args[1].args[1])
    return None

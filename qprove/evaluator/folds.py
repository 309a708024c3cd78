"""Recognises the big operators and the swap of two systems by their definitions, to spare their slow unfolding."""

from collections.abc import Sequence
from functools import cache

from qprove.kernel import NAT, NUMERAL, Constant, Op, Term, app, family, literal, nat_sub, numeral, op, variable

MAX_MEMBERS = 1 << 16


def _is_neutral(base: Term, operator: Op) -> bool:
    units = {op.add: literal(0), op.mul: literal(1), op.kron: op.identity(numeral(1))}
    return units.get(operator) is base or (operator, base.op) in ((op.plus, op.zero), (op.mult, op.identity))


def folded(f: Op) -> Op | None:
    """The associative `·` with `f … 0 A` for its unit, and `f … (k + 1) A = f … k A · A k`."""
    if not isinstance(f, Constant) or f.position != len(f.parameters) - 2 or len(f.clauses) != 2:
        return None
    (_, base), (left, step) = f.clauses
    *fixed, bound, members = left.args
    if bound.sort is not NAT or members.sort.op is not family or not _is_neutral(base, step.op):
        return None
    k = nat_sub(bound, numeral(1))
    earlier, last = step.args
    return step.op if earlier.op is f and earlier.args == (*fixed, k, members) and last is app(members, k) else None


def balanced(operator: Op, parts: Sequence[Term]) -> Term:
    middle = len(parts) // 2
    return operator(balanced(operator, parts[:middle]), balanced(operator, parts[middle:])) if middle else parts[0]


def unrolled(term: Term) -> Term | None:
    """A big operator with a numeral for its bound, as a shallow tree of its members."""
    operator = folded(term.op)
    if operator is None or term.args[-2].op is not NUMERAL or not 0 < term.args[-2].data <= MAX_MEMBERS:
        return None
    return balanced(operator, [app(term.args[-1], numeral(k)) for k in range(term.args[-2].data)])


@cache
def _defines_swap(f: Constant) -> bool:
    m, n, i, j = (variable(name, NAT) for name in "mnij")
    body = f.expansion((m, n))
    for index, bound in ((i, m), (j, n)):
        if body is None or folded(body.op) is not op.plus or body.args[-2] is not bound:
            return False
        body = app(body.args[-1], index)
    u, v = op.ket(m, i), op.ket(n, j)
    return body is op.mult(op.kron(v, u), op.adjoint(op.kron(u, v)))


def is_swap(term: Term) -> bool:
    """Whether it is `f m n` for two numerals, where `f m n = ∑ i < m, ∑ j < n, ∣j,i⟩⟨i,j∣`."""
    f = term.op
    is_fixed = len(term.args) == 2 and term.args[0].op is term.args[1].op is NUMERAL
    return is_fixed and isinstance(f, Constant) and f.is_defined() and _defines_swap(f)

"""Takes a fact apart into bounds, simpler facts and case splits."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial

from qprove import kernel
from qprove.arith.bounds import Bound, Split, at_most
from qprove.engine.derived import by_cases, by_contradiction, eq_mp, eq_mp_rev, halves
from qprove.engine.laws import applied, law
from qprove.kernel import (
    NAT,
    REAL,
    Term,
    Theorem,
    assume,
    discharge,
    op,
)
from qprove.syntax.shapes import is_iff, is_negation


def _as_real(equation: Theorem) -> Theorem:
    return kernel.congruence(op.real_of_nat, [equation]) if equation.args[0].sort is NAT else equation


def _is_real_equation(p: Term) -> bool:
    return p.op is op.equal and all(side.sort in (NAT, REAL) for side in p.args)


@cache
def _emptiness() -> kernel.Constant:
    n = kernel.variable("n", NAT)
    head, tail = kernel.variable("a", kernel.pure(n)), kernel.variable("l", kernel.mix(n))
    empty = kernel.Constant("empty", [n, tail], kernel.PROP)
    empty.define([(empty(n, op.nil(n)), op.TRUE), (empty(n, op.cons(head, tail)), op.FALSE)], position=1)
    return empty


def _empty_or_not(equation: Theorem) -> Theorem:
    """False, from `[] = a :: l`."""
    both = kernel.congruence(_emptiness(), [*equation.args[0].args, equation])
    is_empty = eq_mp_rev(kernel.unfold(both.args[0]), kernel.LAWS["True_intro"])
    return eq_mp(kernel.unfold(both.args[1]), eq_mp(both, is_empty))


def consequences(fact: Theorem) -> Sequence[Theorem | Bound | Split]:
    p = fact.conclusion
    if p.op is op.equal and {side.op for side in p.args} == {op.nil, op.cons}:
        return [_empty_or_not(fact if p.args[0].op is op.nil else kernel.symmetry(fact))]
    if p.op is op.both or is_iff(p):
        return halves(fact)
    if p.op is op.at_most:
        return [Bound.of(fact)]
    if p.op is op.less:
        a, b = p.args
        return [Bound(a, b, True, lambda: eq_mp(law("Rlt_not_le", s=a, t=b), fact))]
    if _is_real_equation(p):
        equation = _as_real(fact)
        return [Bound(e.args[0], e.args[1], False, partial(at_most, e)) for e in (equation, kernel.symmetry(equation))]
    if p.op is op.either:
        a, b = p.args
        no = assume(op.negation(a))
        return [Split(a, list, lambda: [by_cases(fact, by_contradiction(b, applied(no, assume(a))), assume(b))])]
    if is_negation(p):
        return _consequences_of_denial(fact, p.args[0])
    if p.op is op.implies:
        return [Split(p.args[0], lambda: [applied(fact, assume(p.args[0]))], list)]
    return []


def _consequences_of_denial(fact: Theorem, p: Term) -> Sequence[Theorem | Bound | Split]:
    def denying(q: Term, proof_of_p: Theorem) -> Theorem:
        return discharge(q, applied(fact, proof_of_p))

    if p is op.TRUE:
        return [applied(fact, kernel.LAWS["True_intro"])]
    if p.op is op.at_most:
        return [Bound.of(fact)]
    if len(p.args) != 2 or p.op.binds:
        return []
    a, b = p.args
    if p.op is op.less:

        def at_least() -> Theorem:
            q = op.at_most(b, a)
            return by_contradiction(q, applied(fact, eq_mp_rev(law("Rlt_not_le", s=a, t=b), assume(op.negation(q)))))

        return [Bound(b, a, False, at_least)]
    if _is_real_equation(p):
        s, t = (op.real_of_nat(side) if side.sort is NAT else side for side in p.args)
        up, down = op.at_most(s, t), op.at_most(t, s)

        def less() -> Theorem:
            same = law("Rle_antisym", assume(up), assume(down), s=s, t=t)
            return denying(down, law("INR_eq", same, m=a, n=b) if a.sort is NAT else same)

        return [Split(up, lambda: [Bound(s, t, True, less)], list)]
    if p.op is op.either:
        return [denying(a, law("or_introl", assume(a), P=a, Q=b)), denying(b, law("or_intror", assume(b), P=a, Q=b))]
    if p.op is op.implies:
        vacuous = discharge(a, by_contradiction(b, applied(assume(op.negation(a)), assume(a))))
        return [by_contradiction(a, applied(fact, vacuous)), denying(b, discharge(a, assume(b)))]
    if p.op is op.both or is_iff(p):
        name, first, second = ("conj", a, b) if p.op is op.both else ("iff_intro", op.implies(a, b), op.implies(b, a))
        whole = law(name, assume(first), assume(second), P=a, Q=b)
        return [Split(first, lambda: [denying(second, whole)], list)]
    return []

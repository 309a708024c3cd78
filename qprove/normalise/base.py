"""What the rewriters share: innermost rewriting with a memo table, and the laws of scalars, 0 and 1."""

from collections.abc import Callable
from typing import Self

from qprove import kernel
from qprove.engine.derived import chain, result
from qprove.engine.identities import laws
from qprove.engine.laws import ASSOCIATIVITY, Rules
from qprove.kernel import NAT, Constant, Op, Scalar, Term, Theorem, congruence, evaluate, literal, op, transitivity
from qprove.normalise import kets

REAL_0, REAL_1 = literal(0), literal(1)


class OutOfSteps(Exception):
    """The rewriter's budget is spent."""


def weighted(term: Term) -> tuple[Term, Term]:
    """A term as a scalar times the rest."""
    return (term.args[0], term.args[1]) if term.op is op.scale else (REAL_1, term)


def with_weight(term: Term) -> Theorem | Term:
    """`term = 1 .* term`, unless it has a scalar already."""
    return term if term.op is op.scale else kernel.symmetry(laws.Mscale_1_l(op.scale(REAL_1, term)))


class Rewriter:
    """`reduce` is a conversion to a normal form. A subclass says which law to use on a term with normal arguments."""

    def __init__(self, laws: Rules = laws) -> None:
        self.laws = laws
        self.memo: dict[Term, Theorem | None] = {}
        self.budget = float("inf")
        #: One term for each value, so that equal weights are identical.
        self._weights: dict[Scalar, Term] = {evaluate(REAL_0): REAL_0, evaluate(REAL_1): REAL_1}
        self.steps: dict[Op, Callable[[Term], Theorem | None]] = {
            op.scale: self.scale,
            op.plus: self.plus,
            op.mult: self.mult,
            op.kron: self.kron,
            op.adjoint: self.adjoint,
            op.transpose: self.transpose,
            op.trace: self.trace,
            op.ket: lambda term: kets.as_qubits(term) or self.other(term),
            kernel.choice: lambda term: kets.chosen(term) or self.other(term),
        }

    def limited(self, steps: int) -> Self:
        self.budget = steps
        return self

    def forget(self) -> None:
        self.memo.clear()
        self._weights = {evaluate(REAL_0): REAL_0, evaluate(REAL_1): REAL_1}

    def normal(self, term: Term) -> Term:
        return result(self.reduce(term), term)

    def reduce(self, term: Term) -> Theorem | None:
        memo = self.memo
        if term in memo:
            return memo[term]
        if term.op.binds:
            return None
        self.budget -= 1
        if self.budget < 0:
            raise OutOfSteps
        equation = self.before(term)
        if equation is None:
            arguments, changed = [], False
            for arg in term.args:
                reduced = None if arg.sort is NAT else memo[arg] if arg in memo else self.reduce(arg)
                arguments.append(reduced or arg)
                changed = changed or reduced is not None
            if changed and term in memo:  # The trace of a 1×1 unknown, which reducing that unknown has made an atom.
                return memo[term]
            equation = congruence(term.op, arguments) if changed else self.steps.get(term.op, self.other)(term)
        if equation is not None and (rest := self.reduce(equation.args[1])):
            equation = transitivity(equation, rest)
        memo[term] = equation
        return equation

    def equality(self, a: Term, b: Term) -> Theorem:
        """`a = b`, for two terms with one normal form."""
        right = self.reduce(b)
        return chain(self.reduce(a) or kernel.reflexivity(a), right and kernel.symmetry(right))

    def before(self, term: Term) -> Theorem | None:
        """A step to take before the arguments are reduced."""
        return kernel.unfold(term) if isinstance(term.op, Constant) else None

    def other(self, term: Term) -> Theorem | None:
        return None

    def scale(self, term: Term) -> Theorem | None:
        c, a = term.args
        if a.op is op.zero:
            return self.laws.Mscale_0_r(term)
        if a.op is op.scale:
            return self.laws.Mscale_assoc(term)
        if (weight := self._weights.setdefault(evaluate(c), c)) is not c:
            return congruence(op.scale, [kernel.arithmetic(c, weight), a])
        return self.laws.Mscale_0_l(term) if c is REAL_0 else self.laws.Mscale_1_l(term) if c is REAL_1 else None

    def plus(self, term: Term) -> Theorem | None:
        a, b = term.args
        if a.op is op.zero:
            return self.laws.Mplus_0_l(term)
        if b.op is op.zero:
            return self.laws.Mplus_0_r(term)
        (x, body), (y, other) = weighted(a), weighted(b)
        if body is not other:
            return None
        gathered = kernel.symmetry(self.laws.Mscale_plus_distr_l(op.scale(op.add(x, y), body)))
        return (
            gathered
            if gathered.args[0] is term
            else chain(congruence(op.plus, [with_weight(a), with_weight(b)]), gathered)
        )

    def mult(self, term: Term) -> Theorem | None:
        a, b = term.args[0].op, term.args[1].op
        if a is op.zero:
            return self.laws.Mmult_0_l(term)
        if b is op.zero:
            return self.laws.Mmult_0_r(term)
        if a is op.identity:
            return self.laws.Mmult_1_l(term)
        if b is op.identity:
            return self.laws.Mmult_1_r(term)
        if a is op.scale:
            return self.laws.Mscale_mult_dist_l(term)
        return self.laws.Mscale_mult_dist_r(term) if b is op.scale else None

    def kron(self, term: Term) -> Theorem | None:
        a, b = term.args
        if a.op is op.zero:
            return self.laws.kron_0_l(term)
        if b.op is op.zero:
            return self.laws.kron_0_r(term)
        if a is UNIT:
            return self.laws.kron_1_l(term)
        if b is UNIT:
            return self.laws.kron_1_r(term)
        if a.op is op.scale:
            return self.laws.Mscale_kron_dist_l(term)
        if b.op is op.scale:
            return self.laws.Mscale_kron_dist_r(term)
        if a.op is op.kron:
            return self.laws.kron_assoc(term)
        if a.op is op.identity and b.op is op.identity:
            return self.laws.id_kron(term)
        if a.op is op.identity and b.op is op.kron and b.args[0].op is op.identity:
            return self.on_first_two(term, self.laws.id_kron)
        return None

    def adjoint(self, term: Term) -> Theorem | None:
        name = _ADJOINT_LAWS.get(term.args[0].op)
        return self.laws.named(name)(term) if name else None

    def transpose(self, term: Term) -> Theorem | None:
        name = _TRANSPOSE_LAWS.get(term.args[0].op)
        return self.laws.named(name)(term) if name else None

    def trace(self, term: Term) -> Theorem | None:
        name = _TRACE_LAWS.get(term.args[0].op)
        return self.laws.named(name)(term) if name else None

    def on_first_two(self, term: Term, step: Callable[[Term], Theorem | None]) -> Theorem | None:
        """Rewrites `a · b` within the chain `a · (b · rest)`, or in `a · b` itself."""
        operator, (a, tail) = term.op, term.args
        if tail.op is not operator:
            return step(term)
        b, rest = tail.args
        equation = step(operator(a, b))
        if equation is None:
            return None
        regrouped = self.laws.named(ASSOCIATIVITY[operator])(operator(equation.args[0], rest))
        return chain(kernel.symmetry(regrouped), congruence(operator, [equation, rest]))


UNIT = op.identity(kernel.numeral(1))
_ADJOINT_LAWS = {
    op.zero: "zero_adjoint_eq",
    op.identity: "id_adjoint_eq",
    op.scale: "Mscale_adj",
    op.plus: "Mplus_adjoint",
    op.mult: "Mmult_adjoint",
    op.kron: "kron_adjoint",
    op.adjoint: "adjoint_involutive",
    op.transpose: "transpose_adjoint",
}
_TRANSPOSE_LAWS = {
    op.zero: "zero_transpose_eq",
    op.identity: "id_transpose_eq",
    op.scale: "Mscale_trans",
    op.plus: "Mplus_transpose",
    op.mult: "Mmult_transpose",
    op.kron: "kron_transpose",
    op.transpose: "transpose_involutive",
    op.KET0.op: "ket0_transpose",
    op.KET1.op: "ket1_transpose",
}
_TRACE_LAWS = {
    op.zero: "trace_zero",
    op.identity: "trace_identity",
    op.scale: "trace_mult_dist",
    op.plus: "trace_plus_dist",
}

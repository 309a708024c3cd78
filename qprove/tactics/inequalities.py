"""Nonlinear arithmetic on a goal, once its amplitudes, traces and definitions are reduced to numbers."""

from qprove import kernel
from qprove.arith import nonlinear
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import eq_mp, eq_mp_rev, everywhere, result, then, unfolding
from qprove.engine.goals import Goal, Outcome, solved
from qprove.kernel import PROP, REAL, Term, Theorem, subterms
from qprove.normalise.decide import Normaliser
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Scope
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.decide import linearly
from qprove.tactics.introduction import introduce_all


def by_nonlinear_arithmetic(scope: Scope, p: Term, facts: list[Theorem]) -> Theorem | None:
    def in_numbers(q: Term) -> Theorem | None:
        return _opening(q)

    step = in_numbers(p)
    found = nonlinear.prove(result(step, p), [eq_mp(in_numbers(fact.conclusion), fact) for fact in facts])
    return found and eq_mp_rev(step, found)


def _opening(p: Term) -> Theorem | None:
    return everywhere(lambda part: unfolding(part) if part.sort in (REAL, PROP) else None)(p)


@primitive("nra")
@or_as_shown
def nra(call: Call) -> Outcome:
    """`nra`

    Nonlinear arithmetic on real and complex numbers. Beyond what `lra` does, it multiplies hypotheses together and
    looks for sums of squares of low degree. It knows `Re`, `Im`, `Cmod`, `√`, division, and the bounds and signs of
    `sin` and `cos`. The search is in floating point, and the kernel checks the exact certificate that comes of it.

    Fails when it finds no certificate, which may be because the degree is high or the unknowns are many.

    Example:
        Lemma example : forall p : R, 0 <= p -> p <= 1 / 2 -> 3 * p ^ 2 - 2 * p ^ 3 <= p.
        Proof. nra. Qed.
    """

    def close(goal: Goal) -> Outcome:
        theorem = linearly(call, goal) or by_nonlinear_arithmetic(call.scope, goal.target, goal.assumptions())
        if theorem is None:
            raise ProverError(
                "tactic",
                lambda: f"Nonlinear arithmetic does not prove\n  {call.on(goal).show(goal.target)}",
                hint="If it is true, assert a product or a square that it follows from.",
            )
        return solved(goal, theorem)

    return introduce_all(call.goal).then(close)

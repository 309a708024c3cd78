"""Nonlinear arithmetic on a goal, once its amplitudes, traces and definitions are reduced to numbers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from qprove.arith import linear, nonlinear
from qprove.arith.squares import MAX_WORK
from qprove.circuits import is_long
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import eq_mp, eq_mp_rev, everywhere, outermost, result, then, unfolding
from qprove.engine.goals import Goal, Outcome, solved
from qprove.engine.library_lemmas import Lemmas, Missing
from qprove.kernel import COMPLEX, PROP, REAL, Term, Theorem, app, op, subterms
from qprove.normalise.decide import Normaliser
from qprove.normalise.hypotheses import has_unknown_matrix
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Scope
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.decide import linearly
from qprove.tactics.introduction import introduce_all
from qprove.tactics.termwise import about_sums

_ORDERED = (op.less, op.at_most, op.modulus, op.sqrt)
STEPS = 12_000  # to reduce one amplitude


def _in_numbers(scope: Scope, p: Term) -> Theorem | None:
    def opened(part: Term) -> Theorem | None:
        is_definition = part.sort in (REAL, PROP) and not part.op.name.startswith(prelude.module("Families"))
        return unfolding(part) if is_definition and part.op.name != prelude.NORM else None

    def reduced(part: Term) -> Theorem | None:
        is_fixed = part.op is op.trace and not has_unknown_matrix(part) and not is_long(part)
        return Normaliser(scope, (), STEPS).reduced(part) if is_fixed and part.free <= p.free else None

    step = everywhere(opened)(p)
    step = then(step, outermost(reduced)(result(step, p)))
    return then(step, everywhere(opened)(result(step, p)))  # A reduced amplitude is written with cos and sin.


def _signs(scope: Scope, statements: Sequence[Term]) -> Iterator[Theorem]:
    """That their norms, and their inner products of a vector or a matrix with itself, are not negative."""
    for part in dict.fromkeys(part for p in statements for part in subterms(p) if part.free <= p.free):
        with suppress(Missing):
            if part.op.name == prelude.NORM:
                yield Lemmas(scope)("norm_nonneg", A=part.args[-1])
            elif part.op is op.trace and (a := part.args[0]).op is op.mult and a.args[0] is op.adjoint(a.args[1]):
                yield Lemmas(scope)("trace_gram_nonneg", A=a.args[1])


def by_nonlinear_arithmetic(scope: Scope, p: Term, facts: list[Theorem], work: int = MAX_WORK) -> Theorem | None:
    step = _in_numbers(scope, p)
    claim = result(step, p)
    known = [eq_mp(_in_numbers(scope, f.conclusion), f) if nonlinear.is_arithmetic(f.conclusion) else f for f in facts]
    compared = [claim, *filter(nonlinear.is_arithmetic, (fact.conclusion for fact in known))]
    found = nonlinear.prove(claim, [*known, *_signs(scope, compared)], work)
    return found and eq_mp_rev(step, found)


def by_comparing(scope: Scope, p: Term, facts: list[Theorem]) -> Theorem | None:
    """For `dirac`: a comparison of reals, or an equation with a modulus or a root. Sums are compared by their terms."""
    parts = [*subterms(p)]
    has_order = any(q.op in _ORDERED for r in (p, *(f.conclusion for f in facts)) for q in subterms(r))
    is_real = any(
        part.sort in (REAL, COMPLEX) and part.op is not op.real_of_nat and not part.args and part.free for part in parts
    )
    is_real = is_real or any(part.op in (app, op.trace, op.modulus, op.sqrt, op.div, op.inv) for part in parts)
    is_real = is_real or any(part.op.name == prelude.NORM for part in parts)
    if not (has_order and is_real and nonlinear.is_arithmetic(p)):
        return None

    def termwise(q: Term, known: list[Theorem]) -> Theorem | None:
        return by_nonlinear_arithmetic(scope, q, known, MAX_WORK // 8)

    is_comparison = any(part.op in (op.less, op.at_most) and part.free <= p.free for part in parts)
    for fact in about_sums(scope, p, facts, termwise) if is_comparison else ():
        facts = [*facts, fact]
        if found := linear.prove(p, facts):
            return found
    return by_nonlinear_arithmetic(scope, p, facts, MAX_WORK if is_comparison else MAX_WORK // 8)


@primitive("nra")
@or_as_shown
def nra(call: Call) -> Outcome:
    """`nra`

    Nonlinear arithmetic on real and complex numbers. Beyond what `lra` does, it multiplies hypotheses together and
    looks for sums of squares of low degree. It knows `Re`, `Im`, `Cmod`, `√`, division, the bounds and signs of `sin`
    and `cos`, and that `norm A` and `Re ⟨v∣v⟩` are not negative. The search is in floating point, and the kernel checks
    the exact certificate that comes of it.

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

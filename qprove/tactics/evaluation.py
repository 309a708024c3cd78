"""The primitive behind `dirac`: by the laws where that is quick, and otherwise by the evaluator."""

from qprove import kernel
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import back, is_negation, unfolding
from qprove.engine.goals import Outcome, solved
from qprove.evaluator.circuits import Circuit
from qprove.evaluator.decisions import decided
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import NUMERAL, Term, Theorem, alike, matrix, op, subterms
from qprove.syntax.errors import ProverError
from qprove.tactics.automation import decide
from qprove.tactics.normaliser import Normaliser
from qprove.tactics.redexes import is_up_to_phase

QUICK_STEPS = 12_000
LONG_CIRCUIT = 4_000  # gates times wires


def _by_evaluator(claim: Term) -> Theorem:
    """The claim, an `=` or an `≈`, or its negation."""
    theorem = decided(claim.args[-2], claim.args[-1], is_up_to_phase(claim))
    opened = unfolding(claim)
    if opened is None:
        return theorem
    return back(
        kernel.congruence(op.implies, [opened, op.FALSE]) if is_negation(theorem.conclusion) else opened, theorem
    )


def is_long(p: Term) -> bool:
    return sum(len(part.args) * part.op.width for part in subterms(p) if isinstance(part.op, Circuit)) > LONG_CIRCUIT


@primitive("evaluate")
def evaluate(call: Call) -> Outcome:
    """`evaluate`

    What `dirac` does with one `=`, `≈`, `<>` or comparison. It goes by the laws if that takes few steps. Otherwise it
    asks the evaluator, whose answer the kernel takes on trust and records. Under `--laws-only` it keeps to the laws.

    Fails when the goal does not hold, and with a `limit` error when it is too hard.

    Example:
        Lemma example : circuit 200 [H on 0; CX on 0 199; CX on 0 199; H on 0] = I (2 ^ 200).
        Proof. evaluate. Qed.
    """
    goal, facts, p = call.goal, call.goal.assumptions(), call.goal.target
    claim = p.args[0] if is_negation(p) else p
    may_trust = not call.interpreter.laws_only and (claim.op is op.equal or is_up_to_phase(claim))
    quickly = Normaliser(call.scope, facts, (0 if is_long(p) else QUICK_STEPS) if may_trust else None)
    theorem = decide(quickly, p, facts)
    if theorem is None and may_trust:
        try:
            theorem = _by_evaluator(claim)
        except OutOfReach:
            if quickly.gave_up:
                quickly = Normaliser(call.scope, facts)
                theorem = decide(quickly, p, facts)
    if theorem and alike(theorem.conclusion, p):
        return solved(goal, theorem)
    shown = call.printer().brief(p)
    if any(d.op is not NUMERAL for part in subterms(p) if part.sort.op is matrix for d in part.sort.args):
        hint = "Use induction, or rewrite with the laws."
        raise ProverError(
            "tactic", f"dirac needs fixed dimensions, and the laws alone do not prove\n  {shown}", hint=hint
        )
    if theorem is None and quickly.gave_up:
        raise ProverError("limit", f"This is too hard to decide within the limits:\n  {shown}")
    hint = "The evaluator was not asked, because of --laws-only." if call.interpreter.laws_only else ""
    raise ProverError("tactic", f"dirac does not prove\n  {shown}", hint=hint)

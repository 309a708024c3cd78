"""Two small primitives that the paper's steps need and Ltac cannot say."""

from qprove import kernel
from qprove.engine.calls import Call, Closure, primitive
from qprove.engine.derived import outermost
from qprove.engine.goals import Outcome, converted, rebuild, solved
from qprove.kernel import Term, Theorem, op, subterms, variable
from qprove.normalise.algebra import Algebra
from qprove.syntax.errors import ProverError
from qprove.tactics.unfold import convert


class _Linear(Algebra):
    """Sums and scalars alone. Every other term is an unknown."""

    def reduce(self, term: Term) -> Theorem | None:
        return super().reduce(term) if term.op in (op.plus, op.scale) else None


@primitive("collect", clauses="in")
def collect(call: Call) -> Outcome:
    """`collect`

    Adds up the like terms of each sum of matrices, and puts all sums in one order. It opens no product or definition.

    Fails never.

    Example:
        Lemma example : X .+ Z .+ X = Z .+ (1 + 1) .* X.
        Proof. collect. reflexivity. Qed.
    """
    return convert(call, outermost(_Linear().reduce))


def _is_layer(term: Term) -> bool:
    """A product of a gate and a state in which no other product is left, outer products aside."""

    def is_product(part: Term) -> bool:
        return part.op is op.mult and part.args[0].sort.args[1] is not kernel.numeral(1)

    return is_product(term) and not any(is_product(part) for part in subterms(term.args[1]))


@primitive("on_inner_layer", 1)
def on_inner_layer(call: Call) -> Outcome:
    """`on_inner_layer ltac:(tactic)`

    Runs a rewriting tactic on each innermost product `layer × state` alone, and leaves the rest of the goal as it is.

    Fails when the tactic fails, or does more than rewrite.

    Example:
        Lemma example : (X .+ Z) × (X × (∣0⟩ .+ ∣1⟩)) = (X .+ Z) × (X × ∣0⟩ .+ X × ∣1⟩).
        Proof. on_inner_layer distribute_plus. reflexivity. Qed.
    """

    def step(layer: Term) -> Theorem | None:
        if not _is_layer(layer):
            return None
        unknown = variable("_", layer.sort)
        goal = call.goal.proving(op.equal(layer, unknown))
        outcome = call.interpreter.apply(Closure(call.arguments[0], call.frame), [], goal)
        left = [rest.target for rest in outcome.goals]
        if len(left) != 1 or left[0].op is not op.equal or left[0].args[1] is not unknown:
            raise ProverError("tactic", "The tactic does more than rewrite the layer.")
        theorem = rebuild(goal, reversed(outcome.then(lambda rest: solved(rest, kernel.assume(rest.target))).steps))
        general = kernel.instantiate(kernel.discharge(left[0], theorem), {unknown: left[0].args[0]})
        return (
            kernel.modus_ponens(general, kernel.reflexivity(left[0].args[0])) if left[0].args[0] is not layer else None
        )

    return converted(call.goal, outermost(step)(call.goal.target))

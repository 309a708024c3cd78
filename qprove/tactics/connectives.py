"""The tactics that prove a connective from its parts."""

from functools import partial

from qprove import kernel
from qprove.engine.calls import MANY, Call, primitive
from qprove.engine.derived import by_contradiction, conjoined, equivalence
from qprove.engine.goals import Goal, Outcome, refined, solved
from qprove.engine.laws import law
from qprove.kernel import op
from qprove.syntax.errors import ProverError
from qprove.syntax.shapes import is_iff
from qprove.syntax.tree import Node
from qprove.tactics.equality import by_congruence, by_reflexivity
from qprove.tactics.introduction import in_head_form, introduce_all


def _not(call: Call, goal: Goal, what: str) -> ProverError:
    return ProverError("tactic", lambda: f"The goal is not {what}:\n  {call.on(goal).show(goal.target)}")


def in_halves(call: Call, goal: Goal) -> Outcome:
    p = goal.target
    if p.op is op.both:
        return refined(goal, [*map(goal.proving, p.args)], conjoined)
    if is_iff(p):
        return refined(goal, [goal.proving(op.implies(*p.args)), goal.proving(op.implies(*p.args[::-1]))], equivalence)
    if p is op.TRUE:
        return solved(goal, kernel.LAWS["True_intro"])
    if p.op is op.equal and (theorem := by_reflexivity(call, p)):
        return solved(goal, theorem)
    if p.op is op.equal and p.args[0].op is p.args[1].op and p.args[0].op in (op.pair, op.cons):
        return by_congruence(call.on(goal))
    raise _not(call, goal, "a conjunction or an equivalence")


@primitive("split")
def split(call: Call) -> Outcome:
    """`split`

    Turns `P /\\ Q` into two goals, and `P <-> Q` into its two directions.

    Fails on another goal.

    Example:
        Lemma example : X = X /\\ Z = Z.
        Proof. split; reflexivity. Qed.
    """
    return introduce_all(call.goal).then(in_head_form).then(partial(in_halves, call))


def _choose_side(call: Call, index: int, goal: Goal) -> Outcome:
    if goal.target.op is not op.either:
        raise _not(call, goal, "a disjunction")
    p, q = goal.target.args
    return refined(goal, [goal.proving((p, q)[index])], partial(law, ("or_introl", "or_intror")[index], P=p, Q=q))


@primitive("left")
def left(call: Call) -> Outcome:
    """`left`

    Proves `P \\/ Q` by P.

    Fails on another goal.

    Example:
        Lemma example : X = X \\/ X = Z.
        Proof. left. reflexivity. Qed.
    """
    return introduce_all(call.goal).then(in_head_form).then(partial(_choose_side, call, 0))


@primitive("right")
def right(call: Call) -> Outcome:
    """`right`

    Proves `P \\/ Q` by Q.

    Fails on another goal.

    Example:
        Lemma example : X = Z \\/ X = X.
        Proof. right. reflexivity. Qed.
    """
    return introduce_all(call.goal).then(in_head_form).then(partial(_choose_side, call, 1))


@primitive("constructor")
def constructor(call: Call) -> Outcome:
    """`constructor`

    `split` or `left`, whichever fits. On two mixed states, it compares their first entries and the rest.

    Fails on another goal.

    Example:
        Lemma example : [(1, X × X)] .= [(1, I_2)].
        Proof. repeat constructor. operate_reduce. Qed.
    """

    def one(goal: Goal) -> Outcome:
        return _choose_side(call, 0, goal) if goal.target.op is op.either else in_halves(call, goal)

    return introduce_all(call.goal).then(in_head_form).then(one)


@primitive("exists", 1, MANY)
def exists(call: Call) -> Outcome:
    """`exists a`, `exists a, b`

    Gives the witnesses of an `exists`. For `A ≈ B`, the witness is the phase c with `c .* A = B`.

    Fails on another goal, or when a witness has the wrong sort.

    Example:
        Lemma example : X × Z ≈ Y.
        Proof. exists Ci. split. - lca. - operate_reduce. Qed.
    """

    def one(node: Node, goal: Goal) -> Outcome:
        if goal.target.op is not op.exists:
            raise _not(call, goal, "an exists")
        value = call.on(goal).term(node, goal.target.args[0].sort)
        return refined(
            goal, [goal.proving(kernel.instance(goal.target, value))], partial(kernel.witness, goal.target, value)
        )

    outcome = introduce_all(call.goal)
    for node in call.arguments:
        outcome = outcome.then(in_head_form).then(partial(one, node))
    return outcome


@primitive("exfalso")
def exfalso(call: Call) -> Outcome:
    """`exfalso`

    Replaces the goal by `False`.

    Fails never.

    Example:
        Lemma example : forall n : nat, n < 0 -> X = Z.
        Proof. intros n impossible. exfalso. lia. Qed.
    """
    return refined(call.goal, [call.goal.proving(op.FALSE)], partial(by_contradiction, call.goal.target))

"""The tactics that add a fact: from a lemma, by a proof of its own, or on trust."""

from functools import partial

from qprove import kernel
from qprove.engine.calls import Call, primitive
from qprove.engine.goals import Outcome, knowing, refined, solved, unchanged
from qprove.engine.laws import applied
from qprove.kernel import PROP, Mark, op
from qprove.tactics.intro_patterns import as_pattern, introduce_by
from qprove.tactics.introduction import push


@primitive("pose_proof", 1, clauses="as")
def pose_proof(call: Call) -> Outcome:
    """`pose proof (L a b) as name`

    Adds a lemma, at the given arguments, to the hypotheses. The name may be a pattern.

    Fails when an argument does not fit.

    Example:
        Lemma example : X × I 2 = X.
        Proof. pose proof (Mmult_1_r X) as unit. exact unit. Qed.
    """
    return push(call.goal, call.fact(call.arguments[0]).theorem.get()).then(
        partial(introduce_by, call, as_pattern(call))
    )


@primitive("specialize", 1, clauses="as with")
def specialize(call: Call) -> Outcome:
    """`specialize (H a b)`, `specialize (H a) as name`

    Replaces a hypothesis by its instance at the given arguments.

    Fails when an argument does not fit.

    Example:
        Lemma example : (forall A : Square 2, A = X) -> Z = X.
        Proof. intros all_alike. specialize (all_alike Z). assumption. Qed.
    """
    clause = call.clause("with")
    fact = call.fact(call.arguments[0], call.words(clause[0]) if clause else ())
    if fact.name in call.goal.hypotheses and not call.clause("as"):
        return knowing(call.goal, fact.name, fact.theorem.get())
    return push(call.goal, fact.theorem.get()).then(partial(introduce_by, call, as_pattern(call)))


@primitive("assert", 1, clauses="as by")
def assert_(call: Call) -> Outcome:
    """`assert (name : statement)`, `assert (statement) as pattern by tactic`, `assert (name := L a)`

    Makes the statement the first goal, and a hypothesis of the second.

    Fails when `by` does not prove it.

    Example:
        Lemma example : H × H × X = X.
        Proof. assert (twice : H × H = I_2) by operate_reduce. rewrite twice. apply Mmult_1_l. Qed.
    """
    (node,), goal, by = call.arguments, call.goal, call.clause("by")
    if node.kind == "assignment":
        return push(goal, call.fact(node[1]).theorem.get()).then(partial(introduce_by, call, node[0]))
    name, node = (node[0], node[1]) if node.kind == "ascription" else (None, node)
    claim = call.term(node, PROP)
    outcome = refined(
        goal, [goal.proving(claim), goal.proving(op.implies(claim, goal.target))], lambda p, q: applied(q, p)
    )
    proving = partial(call.interpreter.completely, by[0], call.frame) if by else unchanged
    return outcome.each([proving, partial(introduce_by, call, as_pattern(call, name))])


@primitive("admit")
def admit(call: Call) -> Outcome:
    """`admit`

    Takes the goal on trust, so that the rest of the proof can be worked on. The lemma is then only assumed.

    Fails never.

    Example:
        Lemma assumed_example : X = X /\\ X = Z.
        Proof. split. - reflexivity. - admit. Admitted.
    """
    return solved(call.goal, kernel.trust(call.goal.target, Mark("admitted", call.interpreter.lemma)))

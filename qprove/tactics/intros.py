"""The tactics that bring names into the context, and take them out of it."""

from functools import partial
from itertools import groupby

from qprove.engine.calls import Call, primitive
from qprove.engine.goals import Goal, Outcome, refined, unchanged
from qprove.kernel import Term
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.intro_patterns import (
    introduce_by,
    introduce_names,
    named_variable,
    solved_for,
    substitute_variable,
)
from qprove.tactics.introduction import (
    dependents,
    generalised,
    introduce_all,
)


@primitive("intros")
def intros(call: Call) -> Outcome:
    """`intros`, `intros a b H`, `intros [x [H1 H2]] ->`

    Moves binders and premises from the goal into the context: all of them, or one for each pattern. `[a b]` takes a
    conjunction or an `exists` apart, `[a | b]` splits into cases, `->` rewrites, and `_` drops.

    Fails when there are more patterns than things to introduce, or a name is used already.

    Example:
        Lemma example : forall A B : Square 2, A = B /\\ B = X -> A = X.
        Proof. intros A B [first second]. rewrite first. exact second. Qed.
    """
    patterns = call.node.children if call.node.kind == "intros" else call.arguments
    outcome = unchanged(call.goal) if patterns else introduce_all(call.goal)
    for are_names, run in groupby(patterns, key=lambda pattern: pattern.kind == "NAME"):
        if are_names:
            outcome = outcome.then(partial(introduce_names, call, list(run)))
        else:
            for pattern in run:
                outcome = outcome.then(partial(introduce_by, call, pattern))
    return outcome


@primitive("intro", 0, 1)
def intro(call: Call) -> Outcome:
    """`intro`, `intro name`

    Moves one binder or premise into the context. It unfolds a definition to find one, and opens a negation.

    Fails when the goal has none.

    Example:
        Lemma example : forall A : Square 2, A = A.
        Proof. intro U. reflexivity. Qed.
    """
    return introduce_by(call, next(iter(call.arguments), None), call.goal)


@primitive("revert generalize", 1)
def revert(call: Call) -> Outcome:
    """`revert names`

    Moves variables and hypotheses back into the goal. A variable takes with it whatever depends on it.

    Fails when a name is not in the context.

    Example:
        Lemma example : forall A : Square 2, A†† = A.
        Proof. intros A. revert A. apply adjoint_involutive. Qed.
    """

    def one(node: Node, goal: Goal) -> Outcome:
        if call.name(node) in goal.hypotheses:
            return generalised(goal, [], [call.name(node)])
        x = named_variable(call, node, goal)
        variables, hypotheses = dependents(goal, x)
        return generalised(goal, [x, *variables.values()], hypotheses)

    outcome = unchanged(call.goal)
    for node in reversed([word for word in call.words(*call.arguments) if word.text != "dependent"]):
        outcome = outcome.then(partial(one, node))
    return outcome


@primitive("clear", 1)
def clear(call: Call) -> Outcome:
    """`clear names`, `clear - names`

    Drops hypotheses, and variables that nothing mentions. With `-`, it drops every hypothesis but those named.

    Fails when a name is not in the context, or a variable is still in use.

    Example:
        Lemma example : X = Z -> Y = Y.
        Proof. intros wrong. clear wrong. reflexivity. Qed.
    """
    nodes = call.words(*call.arguments)
    if negated := next((node for node in call.arguments if node.kind == "neg"), None):
        kept = {call.hypothesis(node) for node in call.words(negated[0])}
        return refined(call.goal, [call.goal.without(call.goal.hypotheses.keys() - kept)], lambda proof: proof)
    variables = {
        named_variable(call, node, call.goal): node for node in nodes if call.name(node) not in call.goal.hypotheses
    }
    rest = call.goal.without(map(call.name, nodes), variables)
    for x, node in variables.items():
        if any(
            x in term.free
            for term in (rest.target, *rest.hypotheses.values(), *(y.sort for y in rest.variables.values()))
        ):
            raise ProverError("tactic", f"{call.name(node)} is still in use.", node)
    return refined(call.goal, [rest], lambda proof: proof)


@primitive("subst", 0, 1)
@or_as_shown
def subst(call: Call) -> Outcome:
    """`subst`, `subst x`

    Uses a hypothesis `x = t` or `t = x` to replace the variable x everywhere, inside sorts too. This is how an
    equation between dimensions is used.

    Fails when no hypothesis defines a named variable.

    Example:
        Lemma example : forall (n : nat) (A : Square n), n = 2 -> trace (I n .+ A) = 2 + trace A.
        Proof. intros n A two. subst n. operate_reduce. Qed.
    """

    def definition(goal: Goal, wanted: Term | None) -> Outcome | None:
        for name, p in goal.hypotheses.items():
            for x in [wanted] if wanted else [side for side in p.args if side not in goal.fixed]:
                if equation := solved_for(p, x):
                    return substitute_variable(goal, name, x, equation)
        return None

    def named(node: Node, goal: Goal) -> Outcome:
        if (found := definition(goal, named_variable(call, node, goal))) is None:
            raise ProverError("tactic", f"No hypothesis says what {call.name(node)} equals.", node)
        return found

    def every(goal: Goal) -> Outcome:
        return found.then(every) if (found := definition(goal, None)) else unchanged(goal)

    outcome = unchanged(call.goal) if call.arguments else every(call.goal)
    for node in call.words(*call.arguments):
        outcome = outcome.then(partial(named, node))
    return outcome

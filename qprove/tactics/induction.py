"""The tactics that prove a goal case by case."""

from functools import partial

from qprove import kernel
from qprove.engine.big_operators import peeled
from qprove.engine.calls import MANY, Call, primitive
from qprove.engine.derived import abstracted
from qprove.engine.goals import Goal, Outcome, converted, refined, unchanged, with_premises
from qprove.engine.laws import applied
from qprove.kernel import NAT, PROP, Term, assume, op, variable
from qprove.syntax.tree import Node
from qprove.tactics.choices import on_condition
from qprove.tactics.intro_patterns import (
    named_variable,
    take_apart,
)
from qprove.tactics.introduction import (
    Introduction,
    can_introduce,
    dependents,
    generalised,
    introduce,
    introduce_named,
    push,
)


def _introduce_until(call: Call, node: Node, goal: Goal) -> Outcome:
    """`induction n` may come before `intros`."""
    name, target, count = call.name(node) if node.kind == "NAME" else "", goal.target, 0
    while name not in goal.variables and name not in goal.hypotheses and can_introduce(target):
        count += 1
        if target.op is op.forall and target.args[0].data == name:
            return _introduce_times(goal, count)
        target = target.args[1]
    return unchanged(goal)


def _introduce_times(goal: Goal, count: int) -> Outcome:
    run = Introduction(goal)
    for _ in range(count):
        run.take()
    return run.outcome()


def _split_variable(call: Call, node: Node, inductive: bool, goal: Goal) -> Outcome:
    x, pattern, eqn = named_variable(call, node, goal), call.clause("as"), call.clause("eqn")
    variables, hypotheses = dependents(goal, x)
    names = [*variables, *hypotheses]
    outcome = generalised(goal, list(variables.values()), hypotheses)
    if eqn is None:
        outcome = outcome.then(partial(generalised, variables=[x], hypotheses=[]))
    else:
        (general,), y, names = outcome.goals, variable(x.data, x.sort), [call.name(eqn[0]), *names]
        claim = op.forall(y, op.implies(op.equal(x, y), kernel.substitute(general.target, {x: y})))
        outcome = outcome.then(
            lambda g: refined(g, [g.proving(claim)], lambda t: applied(kernel.specialise(t, x), kernel.reflexivity(x)))
        )
    split = partial(take_apart, call, pattern=pattern and pattern[0], name=call.name(node), inductive=inductive)
    outcome = outcome.then(split).then(partial(introduce_named, names=names))
    return outcome.then(partial(_peel, goal)) if inductive else outcome


def _peel(before: Goal, goal: Goal) -> Outcome:
    """In the step of an induction, takes the new terms off each big operator."""
    new = [k for k in goal.variables.values() if k.sort is NAT and k not in before.variables.values()]
    return converted(goal, peeled(goal.target, new[0]) if new else None)


def _split_term(call: Call, term: Term, goal: Goal) -> Outcome:
    """The cases of a term that is no variable. Each case knows which one it is, as a hypothesis."""
    if term.sort is PROP:
        return on_condition(call.on(goal), term)
    y, pattern, eqn = variable("n" if term.sort is NAT else "l", term.sort), call.clause("as"), call.clause("eqn")
    claim = op.forall(y, op.implies(op.equal(term, y), abstracted(goal.target, term, y) or goal.target))
    outcome = refined(
        goal, [goal.proving(claim)], lambda t: applied(kernel.specialise(t, term), kernel.reflexivity(term))
    )
    outcome = outcome.then(partial(take_apart, call, pattern=pattern and pattern[0]))
    return outcome.then(partial(introduce, name=call.name(eqn[0]) if eqn else "E"))


@primitive("induction", 1, clauses="as")
def induction(call: Call) -> Outcome:
    """`induction n`, `induction n as [| k IH]`, `induction l as [| [p ρ] l IH]`

    Induction on a `nat` or a `Mix`. Whatever mentions the variable, in its sort too, is generalised with it. In the
    step, a `∑`, `∏` or `⨂` whose bound has grown shows its last term.

    Fails on a variable of another sort.

    Example:
        Lemma example : forall n, kron_n n I_2 = I (2 ^ n).
        Proof. induction n as [| k IH]; simpl. - reflexivity. - rewrite IH. apply id_kron. Qed.
    """
    (node,) = call.arguments
    return _introduce_until(call, node, call.goal).then(partial(_split_variable, call, node, True))


@primitive("destruct case", 1, MANY, clauses="as eqn")
def destruct(call: Call) -> Outcome:
    """`destruct H as [a [b E]]`, `destruct (lemma arguments)`, `destruct n as [| k] eqn:E`

    Takes a conjunction, a disjunction, an `exists`, an equivalence or `False` apart, or splits a `nat`, a `Mix` or a
    `Pure` into its cases. On a condition, it is `cases`. Premises of the fact become goals.

    Fails on anything else, or where the pattern has the wrong number of cases.

    Example:
        Lemma example : forall A : Square 2, A = X \\/ A = Z -> A × A = I_2.
        Proof. intros A either. destruct either as [E | E]; rewrite E; operate_reduce. Qed.
    """

    def one(node: Node, goal: Goal) -> Outcome:
        name, pattern = call.name(node) if node.bare().kind == "NAME" else "", call.clause("as")
        if name in goal.variables and name not in goal.hypotheses:
            return _split_variable(call, node, False, goal)
        if (
            node.spine()[0].text not in goal.hypotheses
            and not call.frame.scope.entry("fact", node.spine()[0].text)
            and not name
        ):
            return _split_term(call, call.on(goal).argument(node), goal)
        theorem, premises = call.on(goal).fact(node).theorem.get(), []
        while theorem.op is op.implies:
            premises.append(theorem.args[0])
            theorem = applied(theorem, assume(premises[-1]))

        def split(goal: Goal) -> Outcome:
            rest = refined(goal, [goal.without([name])], lambda proof: proof)
            return rest.then(partial(push, theorem=theorem)).then(
                partial(take_apart, call, pattern=pattern and pattern[0])
            )

        return with_premises(goal, premises, split)

    outcome = unchanged(call.goal)
    for node in call.arguments:
        outcome = outcome.then(partial(_introduce_until, call, node))
        outcome = outcome.then(partial(one, node))
    return outcome

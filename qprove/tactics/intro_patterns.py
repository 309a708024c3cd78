"""What the patterns of `intros` and `as` do: name, take apart into cases, and substitute."""

from collections.abc import Callable, Sequence
from functools import partial

from qprove import kernel
from qprove.engine.calls import Call
from qprove.engine.derived import by_cases, by_contradiction, eq_mp, halves, head_normal, with_new_variable
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, refined, unchanged
from qprove.engine.laws import applied, law
from qprove.engine.redexes import Equation
from qprove.kernel import NAT, VARIABLE, Term, Theorem, assume, discharge, fits, instance, mix, op, pure, variable
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.shapes import is_iff
from qprove.syntax.tree import Node
from qprove.tactics import rewrite
from qprove.tactics.introduction import (
    Introduction,
    dependents,
    generalised,
    in_head_form,
    introduce,
    introduce_all,
    introduce_named,
)

#: What the first binder or premise becomes, with the names suggested for what each case yields.
Cases = tuple[Outcome, list[list[str]]]


def _premise_cases(call: Call, goal: Goal) -> Cases:
    written, rest = goal.target.args
    opening = head_normal(written)
    proof = eq_mp(opening, assume(written))
    p = proof.conclusion

    def cases(targets: Sequence[Term], justify: Callable[..., Theorem]) -> Outcome:
        return refined(goal, [*map(goal.proving, targets)], lambda *proofs: discharge(written, justify(*proofs)))

    if p.op is op.both or is_iff(p):
        a, b = halves(proof)
        return cases([op.implies(a.conclusion, op.implies(b.conclusion, rest))], lambda t: applied(t, a, b)), [["", ""]]
    if p.op is op.either:
        one, other = map(assume, p.args)
        targets = [op.implies(case, rest) for case in p.args]
        return cases(targets, lambda s, t: by_cases(proof, applied(s, one), applied(t, other))), [[""], [""]]
    if p.op is op.exists:
        y, body = with_new_variable(p)
        target = op.forall(y, op.implies(body, rest))
        return cases([target], lambda t: kernel.choose(proof, y, applied(kernel.specialise(t, y), assume(body)))), [
            ["x", ""]
        ]
    if p is op.FALSE:
        return cases([], lambda: by_contradiction(rest, proof)), []
    if p is op.TRUE:
        return cases([rest], lambda t: t), [[]]
    message = f"This has no parts or cases:\n  {call.on(goal).show(written)}"
    raise ProverError("tactic", message, hint="Use an equation with rewrite, and a forall with specialize or apply.")


def _binder_cases(call: Call, goal: Goal, name: str, inductive: bool) -> Cases:
    claim, x = goal.target, goal.target.args[0]
    if x.sort.op is pure:
        p, rho = variable("p", kernel.COMPLEX), variable("ρ", kernel.matrix(*x.sort.args * 2))

        def from_parts(proof: Theorem) -> Theorem:
            at_parts = kernel.specialise(kernel.specialise(proof, op.weight(x)), op.state(x))
            return kernel.generalise(
                x, kernel.transport(kernel.symmetry(law("surjective_pairing", a=x)), x, claim.args[1], at_parts)
            )

        return refined(
            goal, [goal.proving(op.forall(p, op.forall(rho, instance(claim, op.pair(p, rho)))))], from_parts
        ), [["p", "ρ"]]
    if x.sort is not NAT and x.sort.op is not mix:
        message = f"{name} is {call.printer().describe(x.sort)}, and only a nat or a Mix has cases."
        raise ProverError("tactic", message, hint="A variable with no stated sort is a nat only if it is used as one.")
    principle = kernel.induction(claim)
    base, step = principle.args[0], principle.args[1].args[0]
    names = [name] if x.sort is NAT else ["a", name]
    if inductive:
        return refined(goal, [goal.proving(base), goal.proving(step)], partial(applied, principle)), [
            [],
            [*names, "IH"],
        ]
    binders, body = list[Term](), step
    while len(binders) < len(names):
        binders.append(body.args[0])
        body = body.args[1]
    hypothesis, step = body.args
    for y in reversed(binders):
        step = op.forall(y, step)

    def justify(base_proof: Theorem, proof: Theorem) -> Theorem:
        for y in binders:
            proof = kernel.specialise(proof, y)
        proof = discharge(hypothesis, proof)
        for y in reversed(binders):
            proof = kernel.generalise(y, proof)
        return applied(principle, base_proof, proof)

    return refined(goal, [goal.proving(base), goal.proving(step)], justify), [[], names]


def take_apart(call: Call, goal: Goal, pattern: Node | None, name: str = "", inductive: bool = False) -> Outcome:
    """Splits the first binder or premise, and introduces the parts of each case by the pattern."""
    if goal.target.op is op.forall:
        outcome, defaults = _binder_cases(call, goal, name or goal.target.args[0].data, inductive)
    else:
        outcome, defaults = _premise_cases(call, goal)
    written: list[Sequence[Node]] = [()] * len(defaults)
    if pattern is not None:
        written = [pattern.children] if pattern.kind == "components" else [case.children for case in pattern]
        if pattern.kind not in ("components", "alternatives") or (len(written) != len(defaults) and any(written)):
            raise ProverError(
                "tactic",
                f"This needs a pattern with {plural(len(defaults), 'case')}, as in [a b] or [| n IH].",
                pattern,
            )
        written += [()] * len(defaults)
    return outcome.each(
        [partial(_introduce_parts, call, given, names) for given, names in zip(written, defaults, strict=False)]
    )


def _introduce_parts(call: Call, given: Sequence[Node], defaults: Sequence[str], goal: Goal) -> Outcome:
    if len(given) > len(defaults):
        if len(defaults) != 2:
            raise ProverError("tactic", f"This case has only {plural(len(defaults), 'part')}.", given[len(defaults)])
        given = [given[0], Node("components", tuple(given[1:]), given[1].start, given[-1].end)]
    outcome = unchanged(goal)
    for index, default in enumerate(defaults):
        if index < len(given) and given[index].kind != "anonymous":
            outcome = outcome.then(partial(introduce_by, call, given[index]))
        else:
            outcome = outcome.then(partial(_introduce_default, default))
    return outcome


def _introduce_default(name: str, goal: Goal) -> Outcome:
    """An induction hypothesis is named after its variable."""
    return introduce(goal, f"IH{list(goal.variables)[-1]}" if name == "IH" else name)


def introduce_by(call: Call, pattern: Node | None, goal: Goal) -> Outcome:
    if pattern is not None and pattern.kind == "star":
        return introduce_all(goal, only_binders=True)
    outcome = in_head_form(goal)
    (goal,) = outcome.goals
    if goal.target.op not in (op.forall, op.implies):
        raise ProverError("tactic", "There is nothing left to introduce.", pattern)
    if pattern is None or pattern.kind == "anonymous":
        return outcome.then(introduce)
    if pattern.kind in ("alternatives", "components"):
        return outcome.then(partial(take_apart, call, pattern=pattern))
    if pattern.kind == "hole":
        unnamed = goal.fresh("_")
        return outcome.then(partial(introduce, name=unnamed)).then(
            lambda g: refined(g, [g.without([unnamed])], lambda t: t)
        )
    if pattern.kind in ("forward", "backward"):
        name = goal.fresh("E")
        return outcome.then(partial(introduce, name=name)).then(
            partial(_use_equation, call, name, pattern.kind == "backward")
        )
    return outcome.then(partial(introduce_names, call, [pattern]))


def introduce_names(call: Call, names: Sequence[Node], goal: Goal) -> Outcome:
    outcome, run = unchanged(goal), Introduction(goal)
    for name in names:
        if run.rest.op not in (op.forall, op.implies):
            outcome = outcome.followed_by(run.outcome()).then(partial(introduce_by, call, name))
            run = Introduction(outcome.goals[0])
            continue
        try:
            run.take(call.name(name), exactly=True)
        except ProverError as error:
            error.at = name
            raise
    return outcome.followed_by(run.outcome())


def _use_equation(call: Call, name: str, backward: bool, goal: Goal) -> Outcome:
    """The pattern `->`: substitutes or rewrites with a hypothesis, and drops it."""
    p = goal.hypotheses[name]
    if p.op is op.equal and (equation := solved_for(p, p.args[backward])):
        return substitute_variable(goal, name, p.args[backward], equation)
    rewritten = rewrite.rewrite_once(call.on(goal), Equation(Fact.of(name, assume(p)), backward))
    return rewritten.then(lambda rest: refined(rest, [rest.without([name])], lambda proof: proof))


def substitute_variable(goal: Goal, name: str, x: Term, equation: Theorem) -> Outcome:
    """Uses the hypothesis `name`, which says `x = t`, everywhere, sorts included. Then x is gone."""
    variables, hypotheses = dependents(goal, x)
    hypotheses.remove(name)

    def replaced(general: Goal) -> Outcome:
        rest = general.without([name], [x]).proving(kernel.substitute(general.target, {x: equation.args[1]}))
        return refined(general, [rest], partial(kernel.transport, kernel.symmetry(equation), x, general.target))

    outcome = generalised(goal, list(variables.values()), hypotheses).then(replaced)
    return outcome.then(partial(introduce_named, names=[*variables, *hypotheses]))


def solved_for(p: Term, x: Term) -> Theorem | None:
    """The hypothesis p as `x = t`, if it defines x."""
    if p.op is not op.equal or x.op is not VARIABLE:
        return None
    for equation in (assume(p), kernel.symmetry(assume(p))):
        left, right = equation.args
        if left is x and x not in right.free and fits(right.sort, x.sort):
            return equation
    return None


def named_variable(call: Call, node: Node, goal: Goal) -> Term:
    name = call.name(node)
    if name not in goal.variables:
        hint = suggestion(name, [*goal.variables, *goal.hypotheses])
        raise ProverError("name", f"There is no variable or hypothesis {name}.", node, hint)
    return goal.variables[name]


def as_pattern(call: Call, name: Node | None = None) -> Node | None:
    clause = call.clause("as")
    return name or (clause[0] if clause else None)

"""Moving things between the target and the context, and taking them apart on the way."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import groupby

from qprove import kernel
from qprove.engine.calls import MANY, Call, primitive
from qprove.engine.derived import (
    applied,
    by_cases,
    by_contradiction,
    eq_mp,
    halves,
    head_normal,
    is_iff,
    law,
    renewed,
    with_new_variable,
)
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, converted, fresh_name, refined, unchanged, with_premises
from qprove.engine.redexes import Equation
from qprove.kernel import NAT, VARIABLE, Term, Theorem, assume, discharge, fits, instance, mix, op, pure, variable
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.tree import Node
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.rewrite import abstracted, rewrite_once


def in_head_form(goal: Goal) -> Outcome:
    """Unfolds the definition on top of the target."""
    return converted(goal, head_normal(goal.target))


def can_introduce(target: Term) -> bool:
    return target.op is op.forall or (target.op is op.implies and target.args[1] is not op.FALSE)


class Introduction:
    """Moves a run of binders and premises into the context with one substitution, however long the run is."""

    def __init__(self, goal: Goal) -> None:
        self.goal, self.rest = goal, goal.target
        self.variables, self.hypotheses = dict(goal.variables), dict(goal.hypotheses)
        self._used = {*goal.variables, *goal.hypotheses}
        self._values: dict[Term, Term] = {}
        self._rules: list[Callable[[Theorem], Theorem]] = []

    def take(self, name: str = "", exactly: bool = False) -> None:
        """With no name, the next binder or premise gets the one that Coq would give."""
        is_binder, (first, rest) = self.rest.op is op.forall, self.rest.args
        if not exactly:
            name = fresh_name(name or ("H" if not is_binder else "x" if first.data == "_" else first.data), self._used)
        elif self.has(name) and not (is_binder and self.variables[name] in self.goal.fixed):
            raise ProverError("name", f"The name {name} is used already.", hint="Choose another, or clear the old one.")
        self._used.add(name)
        if is_binder:
            self.variables.pop(name, None)
            self.variables[name] = self._values[first] = renewed(first, self._values, name)
            self._rules.append(partial(kernel.generalise, self.variables[name]))
        else:
            self.hypotheses[name] = kernel.renamed(first, self._values)
            self._rules.append(partial(discharge, self.hypotheses[name]))
        self.rest = rest

    def has(self, name: str) -> bool:
        return name in (self.variables if self.rest.op is op.forall else self.hypotheses)

    def outcome(self) -> Outcome:
        if not self._rules:
            return unchanged(self.goal)
        rules, target = self._rules[::-1], kernel.renamed(self.rest, self._values)
        left = Goal(self.variables, self.hypotheses, target, self.goal.fixed)
        return refined(self.goal, [left], lambda proof: reduce(lambda theorem, rule: rule(theorem), rules, proof))


def introduce(goal: Goal, name: str = "", exactly: bool = False) -> Outcome:
    """Moves the first binder or premise into the context."""
    run = Introduction(goal)
    run.take(name, exactly)
    return run.outcome()


def introduce_all(goal: Goal, only_binders: bool = False) -> Outcome:
    run = Introduction(goal)
    while run.rest.op is op.forall or (not only_binders and can_introduce(run.rest)):
        run.take()
    return run.outcome()


def introduce_named(goal: Goal, names: Iterable[str]) -> Outcome:
    run = Introduction(goal)
    for name in names:
        run.take(name, exactly=not run.has(name))
    return run.outcome()


def push(goal: Goal, theorem: Theorem) -> Outcome:
    """Makes a theorem the first premise of the target."""
    return refined(
        goal, [goal.proving(op.implies(theorem.conclusion, goal.target))], lambda proof: applied(proof, theorem)
    )


def dependents(goal: Goal, x: Term) -> tuple[dict[str, Term], list[str]]:
    """The other variables whose sorts mention x, and the hypotheses that mention it."""
    variables = {name: y for name, y in goal.variables.items() if x in y.sort.free}
    return variables, [name for name, p in goal.hypotheses.items() if x in p.free]


def generalised(goal: Goal, variables: Sequence[Term], hypotheses: Sequence[str]) -> Outcome:
    """Moves the variables and then the hypotheses into the target."""
    premises, target = [goal.hypotheses[name] for name in hypotheses], goal.target
    for p in reversed(premises):
        target = op.implies(p, target)
    for x in reversed(variables):
        target = op.forall(x, target)

    def justify(proof: Theorem) -> Theorem:
        for x in variables:
            proof = kernel.specialise(proof, x)
        return applied(proof, *map(assume, premises))

    return refined(goal, [goal.without(hypotheses, variables).proving(target)], justify)


# Taking apart. Each function turns the first binder or premise into cases, and suggests names for what each yields.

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
    return outcome.then(partial(_introduce_names, call, [pattern]))


def _introduce_names(call: Call, names: Sequence[Node], goal: Goal) -> Outcome:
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
    rewritten = rewrite_once(call.on(goal), Equation(Fact.of(name, assume(p)), backward))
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


def _variable(call: Call, node: Node, goal: Goal) -> Term:
    name = call.name(node)
    if name not in goal.variables:
        hint = suggestion(name, [*goal.variables, *goal.hypotheses])
        raise ProverError("name", f"There is no variable or hypothesis {name}.", node, hint)
    return goal.variables[name]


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
            outcome = outcome.then(partial(_introduce_names, call, list(run)))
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
        x = _variable(call, node, goal)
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
        _variable(call, node, call.goal): node for node in nodes if call.name(node) not in call.goal.hypotheses
    }
    rest = call.goal.without(map(call.name, nodes), variables)
    for x, node in variables.items():
        if any(
            x in term.free
            for term in (rest.target, *rest.hypotheses.values(), *(y.sort for y in rest.variables.values()))
        ):
            raise ProverError("tactic", f"{call.name(node)} is still in use.", node)
    return refined(call.goal, [rest], lambda proof: proof)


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
    x, pattern, eqn = _variable(call, node, goal), call.clause("as"), call.clause("eqn")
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
    return outcome.then(split).then(partial(introduce_named, names=names))


def _split_term(call: Call, term: Term, goal: Goal) -> Outcome:
    """The cases of a term that is no variable. Each case knows which one it is, as a hypothesis."""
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

    Induction on a `nat` or a `Mix`. Whatever mentions the variable, in its sort too, is generalised with it.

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
    `Pure` into its cases. Premises of the fact become goals.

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
        if (found := definition(goal, _variable(call, node, goal))) is None:
            raise ProverError("tactic", f"No hypothesis says what {call.name(node)} equals.", node)
        return found

    def every(goal: Goal) -> Outcome:
        return found.then(every) if (found := definition(goal, None)) else unchanged(goal)

    outcome = unchanged(call.goal) if call.arguments else every(call.goal)
    for node in call.words(*call.arguments):
        outcome = outcome.then(partial(named, node))
    return outcome

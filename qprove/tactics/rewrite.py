"""`rewrite`, and the tactics that are made of it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, islice

from qprove import kernel
from qprove.engine.big_operators import Binder, Binders, Descent, has_families
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import (
    QUANTIFIERS,
    abstracted,
    cut,
    equivalence,
    outermost,
    result,
    then,
)
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, goal_parts, solved, unchanged, with_premises
from qprove.engine.hints import Rewrite, hints
from qprove.engine.laws import applied
from qprove.engine.ltac import attempt, repeat
from qprove.engine.matching import unaliased
from qprove.engine.redexes import Equation, Redex
from qprove.kernel import NAT, Term, Theorem, alike, assume, op, subterms, variable
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.prelude import is_up_to_phase
from qprove.syntax.tree import Node
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.introduction import introduce_named
from qprove.tactics.places import Place, at_occurrences, convert_at, occurrences, places, statement_at
from qprove.tactics.up_to_phase import Phases, phase_positions


def _candidates(p: Term, equation: Equation) -> list[Term]:
    if equation.up_to_phase:
        return (
            list(dict.fromkeys(part for side in p.args[2:] for part in phase_positions(side)))
            if is_up_to_phase(p)
            else []
        )
    return [part for part in goal_parts(p) if not part.free or part.free <= p.free]


def _through_sorts(p: Term, equation: Theorem) -> Theorem:
    """Replaces a natural number, dimensions included."""
    x = variable("n", NAT)
    if (template := abstracted(p, equation.args[0], x)) is None:
        hint = "Use subst, which replaces a variable everywhere, or revert the matrices first."
        raise ProverError("tactic", "The shape of a matrix depends on this number.", hint=hint)
    return kernel.transport(equation, x, op.equal(p, template), kernel.reflexivity(p))


def _up_to_phase(call: Call, p: Term, redex: Redex, instance: Theorem) -> Theorem:
    """`p = p'` for a statement `a ≈ b`."""
    phases, regrouped = Phases(call, p), redex.regrouped()
    step = outermost(lambda part: regrouped if part is redex.subterm else None)(p) if regrouped else None
    p = result(step, p)
    a, b = (phases.replaced(side, instance) for side in p.args[2:])
    q = phases.statement(a.args[3], b.args[3])
    forward = phases.transitivity(phases.symmetry(a), phases.transitivity(assume(p), b))
    backward = phases.transitivity(a, phases.transitivity(assume(q), phases.symmetry(b)))
    return then(step, equivalence(kernel.discharge(p, forward), kernel.discharge(q, backward))) or instance


def _instance(call: Call, equation: Equation, redex: Redex) -> tuple[Theorem, list[Term]]:
    theorem, premises = equation.schema.instance(redex.values)
    if equation.backward:
        theorem = (
            Phases(call, theorem.conclusion).symmetry(theorem) if equation.up_to_phase else kernel.symmetry(theorem)
        )
    return theorem, premises


def _under_quantifiers(call: Call, p: Term, equation: Equation) -> Theorem | None:
    """Rewrites instances that mention quantified variables."""

    def step(part: Term) -> Theorem | None:
        redex = next(equation.redexes([part], call.goal), None)
        return redex.rewritten(_instance(call, equation, redex)[0]) if redex else None

    has_binder = any(part.op in QUANTIFIERS for part in goal_parts(p))
    return outermost(step)(p) if has_binder and not equation.schema.premises and not equation.up_to_phase else None


def _indexed_redexes(goal: Goal, places: dict[Binders, list[Term]], equation: Equation) -> Iterator[Redex]:
    """Premises are likelier to hold where every index has a bound, so those places come first."""
    for binders in sorted(places, key=lambda some: bool(equation.schema.premises) and not all(b.fact for b in some)):
        inner = goal
        for fact in filter(None, (binder.fact for binder in binders)):
            inner = inner.assuming(inner.fresh("H"), fact)
        yield from equation.redexes(places[binders], inner)


def _for_every(binders: Sequence[Binder], premise: Term) -> tuple[Term, Theorem]:
    """The premise for all values of the variables, and the premise itself from that and their bounds."""
    claim = premise
    for x, fact in reversed(binders):
        claim = op.forall(x, op.implies(fact, claim) if fact else claim)
    theorem = assume(claim)
    for x, fact in binders:
        theorem = applied(kernel.specialise(theorem, x), *([assume(fact)] if fact else []))
    return claim, theorem


def _mentioned(binders: Binders, premise: Term) -> list[Binder]:
    needed, found = premise.free, list[Binder]()
    for binder in reversed(binders):
        if binder.variable in needed:
            needed |= (binder.fact or binder.variable).free
            found.insert(0, binder)
    return found


def _under_indices(
    call: Call, equation: Equation, place: Place, at: Sequence[int], by: Callable[[Goal], Outcome]
) -> Outcome | None:
    """Rewrites the first instance that mentions the index of a big operator or of a `fun`."""
    p, descent = statement_at(call.goal, place), Descent(call.scope)
    if equation.up_to_phase or not has_families(p):
        return None
    redexes = [*islice(_indexed_redexes(call.goal, descent.places(p), equation), None if at else 1)]
    by_subterm = {redex.subterm: redex for redex in reversed(redexes)}
    sides: dict[Term, Callable[[Goal], Outcome]] = {}
    counter = count(1)

    def side(binders: Sequence[Binder], goal: Goal) -> Outcome:
        names = [name for x, fact in binders for name in (x.data, *(["H"] if fact else []))]
        return introduce_named(goal, names).then(by)

    def step(part: Term, binders: Binders) -> Theorem | None:
        if part not in by_subterm or (at and next(counter) not in at):
            return None
        instance, premises = _instance(call, equation, by_subterm[part])
        for premise in premises:
            known = _mentioned(binders, premise) if by is unchanged else binders
            claim, proof = _for_every(known, premise)
            sides[claim], instance = by if by is unchanged else partial(side, known), cut(proof, instance)
        return by_subterm[part].rewritten(instance)

    whole = descent.converted(p, step, shared=not at) if redexes else None
    if redexes and at and (found := next(counter) - 1) < max(at):
        raise ProverError("tactic", f"There is no such occurrence: the pattern occurs {plural(found, 'time')}.")
    if whole is None:
        return None
    return with_premises(call.goal, [*sides], lambda main: convert_at(main, place, whole)).each(
        [unchanged, *sides.values()]
    )


def rewrite_once(
    call: Call,
    equation: Equation,
    place: Place = None,
    at: Sequence[int] = (),
    by: Callable[[Goal], Outcome] = unchanged,
) -> Outcome:
    """Rewrites every occurrence of the first instance. Its premises become the last goals, or go to `by`."""
    goal = call.goal
    p = statement_at(goal, place)
    candidates = _candidates(p, equation)
    redexes = equation.redexes(candidates, goal)
    redex = next(redexes, None)
    if redex is None:
        if outcome := _under_indices(call, equation, place, at, by):
            return outcome
        if step := _under_quantifiers(call, p, equation):
            return convert_at(goal, place, step)
        hint = (
            "≈ rewrites only in a statement _ ≈ _, and never under .+ or a definition." if equation.up_to_phase else ""
        )
        raise ProverError(
            "tactic", lambda: equation.failure(_everything(call, p), goal, call.scope, place or "the goal"), hint=hint
        )
    if len(at) == 1 and _count(p, redex.subterm) < at[0]:  # Too few alike: count the different instances too.
        redex, at = _nth(p, [redex, *islice(redexes, 10_000)], at[0])
    instance, premises = _instance(call, equation, redex)
    if equation.up_to_phase:
        step = _up_to_phase(call, p, redex, instance)
    elif redex.left.sort is NAT and not at:
        step = _through_sorts(p, instance)
    else:
        whole, is_one = redex.rewritten(instance), partial(alike, redex.subterm)
        step = (
            at_occurrences(p, at, is_one, lambda _: whole)
            if at
            else outermost(lambda t: whole if is_one(t) else None)(p)
        )
    if not premises:
        return convert_at(goal, place, step)
    outcome = with_premises(goal, premises, lambda main: convert_at(main, place, step))
    return outcome.each([unchanged, *[by] * len(premises)])


def _everything(call: Call, p: Term) -> list[Term]:
    """The subterms, with names for the indices in them."""
    if not has_families(p):
        return list(subterms(p))
    closed = [part for part in subterms(p) if part.free <= p.free]
    return closed + [part for parts in Descent(call.scope).places(p).values() for part in parts]


def _tree(term: Term) -> Iterator[Term]:
    pending = [term]
    while pending:
        yield (term := pending.pop())
        pending += reversed(term.args)


def _count(p: Term, subterm: Term) -> int:
    return sum(part is subterm for part in _tree(p))


def _nth(p: Term, redexes: Sequence[Redex], n: int) -> tuple[Redex, list[int]]:
    by_subterm = {redex.subterm: redex for redex in reversed(redexes)}
    found = list(islice((part for part in _tree(p) if part in by_subterm), n))
    if len(found) < n:
        raise ProverError("tactic", f"There is no such occurrence: the pattern occurs {plural(len(found), 'time')}.")
    return by_subterm[found[-1]], [found.count(found[-1])]


def _by(call: Call) -> Callable[[Goal], Outcome]:
    clause = call.clause("by")
    return partial(call.interpreter.completely, clause[0], call.frame) if clause else unchanged


def _repeatedly(once: Callable[[Goal], Outcome], goal: Goal, at: Node) -> Outcome:
    """Repeats on the main goal alone, and not on the premises that each round leaves."""
    main = [goal]

    def round_(current: Goal) -> Outcome:
        if current is not main[0]:
            return unchanged(current)
        outcome = once(current)
        main[0] = outcome.goals[0]
        return outcome

    return repeat(round_, goal, at)


def _is_done(equation: Equation, p: Term) -> bool:
    """`∏ i < 0, A i` is read as `I p`, so a lemma about it has lost its A, and finds its work already done."""
    is_computed = equation.left is equation.right and not set(equation.schema.unknowns) <= equation.left.free
    return is_computed and any(equation.matches([*subterms(p)]))


def _run_rule(call: Call, rule: Node, goal: Goal) -> Outcome:
    cited, number = rule[-1], rule.find("NUMBER")
    optional = cited.kind == "optional_rule" or rule.find("any_times") is not None
    if cited.kind == "optional_rule":
        name = Node("NAME", (), cited[0].start + 1, cited[0].end, cited[0].text[1:])
        cited = Node("application", (name, *cited.children[1:]), cited.start, cited.end)
    try:
        given = call.clause("with")
        fact = call.on(goal).fact(cited, call.words(given[0]) if given else ())
        equation = Equation(fact, rule.find("backward") is not None)
        targets = [place for place in places(call) if place != fact.name or len(places(call)) == 1]
        outcome = unchanged(goal)
        for place in targets:

            def once(current: Goal, place: Place = place) -> Outcome:
                if _is_done(equation, statement_at(current, place)):
                    return unchanged(current)
                return rewrite_once(call.on(current), equation, place, occurrences(call), _by(call))

            def perhaps(current: Goal) -> Outcome:
                found = attempt(partial(once, current))
                return unchanged(current) if isinstance(found, ProverError) else found

            for _ in range(call.number(number) if number else 0 if optional else 1):
                outcome = outcome.first(perhaps if optional or len(targets) > 1 else once)
            if not number and (optional or rule.find("at_least_once")):
                outcome = outcome.first(partial(_repeatedly, once, at=rule))
        return outcome if outcome.steps or optional or number else once(goal, targets[-1])
    except ProverError as error:
        error.at = error.at or cited
        raise


@primitive("rewrite", 0, 1, clauses="in at by with")
@or_as_shown
def rewrite(call: Call) -> Outcome:
    """`rewrite E`, `rewrite <- E, !F, ?G, 2 L in H at 1 by tactic`, `rewrite (Mmult_assoc A B)`

    Finds the first instance of the left side of an `=`, `<->` or `≈`, and replaces every occurrence of it. `<-` goes
    from right to left, `!` repeats at least once, and `?` any number of times. Premises become the last goals.
    Matching is modulo the arithmetic of dimensions. Where nothing matches as written, it looks through aliases such as
    `I_2`, and then modulo the associativity of `×`, `⊗` and `.+`. `≈` rewrites under `×`, `⊗`, `.*`, `†` and `⊤` in a
    statement `_ ≈ _`.

    If no other instance is found, it goes under `∑`, `∏`, `⨂` and `fun`. A premise that mentions the index becomes
    `forall i, i < n -> …`, and the tactic after `by` has `i < n` as a hypothesis. In a lemma, `f i` matches any term.
    A big operator with the bound 0 is read as its value, so a lemma such as `Mprod_empty` succeeds and changes nothing.

    Fails when nothing matches, and then shows the nearest subterm and what differs.

    Example:
        Lemma example : forall (n : nat) (U A : Square n), U† × U = I n -> A × U† × U = A.
        Proof. intros n U A undone. rewrite undone, Mmult_1_r. reflexivity. Qed.
    """
    rules = call.node.all("rule") or [Node("rule", (node,), node.start, node.end) for node in call.arguments]
    outcome = unchanged(call.goal)
    for rule in rules:
        outcome = outcome.first(partial(_run_rule, call, rule))
    return outcome


@primitive("replace", 1, clauses="with in at by")
@or_as_shown
def replace(call: Call) -> Outcome:
    """`replace a with b`, `replace a with b in H at 1 by tactic`

    Rewrites a to b, and leaves `b = a` as a second goal unless it is a hypothesis or `by` proves it.

    Fails when a does not occur.

    Example:
        Lemma example : H × H × X = X.
        Proof. replace (H × H) with (I 2) by operate_reduce. apply Mmult_1_l. Qed.
    """
    if (clause := call.clause("with")) is None:
        raise ProverError("syntax", "replace needs a with.", hint="Write replace a with b.")
    e = call.elaborator()
    old = call.term(call.arguments[0])
    if old.op is kernel.LITERAL and e.is_natural(clause[0]):
        old = call.term(call.arguments[0], NAT)
    claim = op.equal(call.term(clause[0], kernel.COMPLEX if old.sort is kernel.REAL else old.sort), old)
    rule = Equation(Fact.of("replace", kernel.discharge(claim, assume(claim))), backward=True)

    def side(goal: Goal) -> Outcome:
        for known in (
            fact
            for p in goal.hypotheses.values()
            if p.op is op.equal
            for fact in (assume(p), kernel.symmetry(assume(p)))
        ):
            if known.conclusion is goal.target:
                return solved(goal, known)
        return _by(call)(goal)

    def once(place: Place, goal: Goal) -> Outcome:
        return rewrite_once(call.on(goal), rule, place, occurrences(call), side)

    outcome = unchanged(call.goal)
    for place in places(call):
        outcome = outcome.first(partial(once, place))
    return outcome


@primitive("autorewrite", clauses="with in using")
def autorewrite(call: Call) -> Outcome:
    """`autorewrite with sets`, `autorewrite with sets in H`

    Rewrites with the `Hint Rewrite` lemmas of the sets, in order, until none applies.

    Fails when a set does not exist, and with a `limit` error when the rules go round in a circle.

    Example:
        Lemma example : H × (X × ∣0⟩) = ∣-⟩.
        Proof. autorewrite with G_db. reflexivity. Qed.
    """
    if (clause := call.clause("with")) is None:
        raise ProverError("syntax", "autorewrite needs a hint set.", hint="Write autorewrite with G_db.")
    rules = [
        (Equation(hint.fact, hint.backward), hint.by)
        for hint in hints(call, call.words(clause[0]))
        if isinstance(hint, Rewrite)
    ]

    def once(place: Place, goal: Goal) -> Outcome:
        present = {unaliased(part).op for part in goal_parts(statement_at(goal, place))}
        for equation, by in rules:
            if equation.operators <= present:
                side = partial(call.interpreter.completely, by.node, by.frame) if by else unchanged
                outcome = attempt(partial(rewrite_once, call.on(goal), equation, place, by=side))
                if not isinstance(outcome, ProverError):
                    return outcome
        raise ProverError("tactic", "No hint applies.")

    outcome = unchanged(call.goal)
    for place in places(call):
        outcome = outcome.first(partial(_repeatedly, partial(once, place), at=call.node))
    return outcome

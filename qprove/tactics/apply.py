"""The tactics for connectives, and for using lemmas and hypotheses."""

from collections.abc import Iterator, Sequence
from functools import partial

from qprove import kernel
from qprove.engine.calls import MANY, Call, primitive
from qprove.engine.derived import (
    applied,
    by_contradiction,
    conjoined,
    convertible,
    cut,
    eq_mp,
    equivalence,
    is_iff,
    law,
)
from qprove.engine.facts import Fact, OpenedFact
from qprove.engine.goals import Goal, Outcome, knowing, refined, solved, unchanged, with_premises
from qprove.engine.matching import Match, Unfold
from qprove.engine.redexes import complete, explain_clash
from qprove.kernel import PROP, Mark, Term, Theorem, alike, assume, op
from qprove.syntax.errors import ProverError
from qprove.syntax.printer import Printer
from qprove.syntax.tree import Node
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.equality import by_congruence, by_reflexivity
from qprove.tactics.intros import generalised, in_head_form, introduce_all, introduce_by, push


def _fitting(schemas: Sequence[OpenedFact], term: Term) -> Iterator[tuple[OpenedFact, Match]]:
    """As written first, and then modulo definitions."""
    for unfold in (Unfold.NOTHING, Unfold.ALL):
        for schema in schemas:
            if (match := Match(schema.unknowns, unfold)).add(schema.conclusion, term):
                yield schema, match


def _mismatch(call: Call, fact: Fact, schema: OpenedFact, term: Term) -> str:
    printer = Printer(call.scope, {**call.goal.variables, **{f"?{x.data}": x for x in schema.order}}).expect(
        [schema.conclusion, term]
    )
    match = Match(schema.unknowns, Unfold.ALIASES)
    match.add(schema.conclusion, term)
    why = "" if match.clash == (schema.conclusion, term) else explain_clash(match, printer)
    proved, wanted = printer.show(schema.conclusion), printer.show(term)
    return f"{fact.name} proves\n  {proved}\nbut the goal is\n  {wanted}\n{why}".rstrip()


def apply_fact(call: Call, fact: Fact, values: Sequence[Node] = (), exactly: bool = False) -> Outcome:
    """Proves the goal from the fact's premises. `values` are for the unknowns that the goal does not determine."""
    goal, undetermined = call.goal, list[Term]()
    readings = [schema for schema in fact.whole.readings() if not (exactly and schema.premises)]
    for schema, match in _fitting(readings, goal.target):
        open_ones = [x for x in schema.missing(match.solution()) if not any(x in y.sort.free for y in schema.order)]
        if not all(
            match.add(x, call.term(node, None if x.sort.free else x.sort))
            for x, node in zip(open_ones, values, strict=False)
        ):
            continue
        if (completed := complete(match, schema, goal.hypotheses.values())) is None:
            undetermined = schema.missing(match.solution())
            continue
        theorem, premises = schema.instance(completed.solution())
        if same := convertible(theorem.conclusion, goal.target):
            return with_premises(goal, premises, partial(solved, theorem=eq_mp(same, theorem)))
    if undetermined:
        x = undetermined[-1].data
        raise ProverError(
            "tactic",
            f"The goal does not determine the {x} of {fact.name}.",
            hint=f"Give it: apply {fact.name} with ({x} := …).",
        )
    raise ProverError(
        "tactic", partial(_mismatch, call, fact, fact.whole if exactly else fact.whole.deepest, goal.target)
    )


def _directed(call: Call, fact: Fact) -> Fact:
    """One direction of an equivalence, for `apply ->` and `apply <-`."""
    schema = fact.whole.deepest
    if not call.node.all("forward", "backward") or not is_iff(schema.conclusion):
        return fact
    theorem = schema.parts[call.clause("backward") is not None].theorem.get()
    for premise in reversed(schema.premises):
        theorem = kernel.discharge(premise, theorem)
    for x in reversed(schema.order):
        theorem = kernel.generalise(x, theorem)
    return Fact.of(fact.name, theorem)


def _apply_in(call: Call, fact: Fact, name: str) -> Outcome:
    p = call.goal.hypotheses[name]
    for unfold in (Unfold.NOTHING, Unfold.ALL):
        for schema in (s for s in fact.whole.readings() if s.conclusion is not op.FALSE or len(s.premises) == 1):
            for index in reversed(range(len(schema.premises))):
                match = Match(schema.unknowns, unfold)
                if match.add(schema.premises[index], p) and (
                    done := complete(match, schema, call.goal.hypotheses.values())
                ):
                    theorem, premises = schema.instance(done.solution())
                    theorem = cut(eq_mp(convertible(p, premises.pop(index)), assume(p)), theorem)
                    return with_premises(call.goal, premises, partial(knowing, name=name, theorem=theorem))
    raise ProverError("tactic", lambda: f"No premise of {fact.name} fits {name}:\n  {call.show(p)}")


@primitive("apply eapply", 1, MANY, clauses="with in as backward forward")
@or_as_shown
def apply(call: Call) -> Outcome:
    """`apply L`, `apply L with (B := X)`, `apply L in H as pattern`, `apply -> L`, `apply <- L`

    Matches the conclusion of a lemma or a hypothesis with the goal, and leaves its premises. It looks through
    definitions, into a conjunction, and both ways along `<->`. With `in`, it reasons forward from a hypothesis.

    Fails when the conclusion does not match, or leaves a variable undetermined.

    Example:
        Lemma example : H × Z × H = X.
        Proof. apply MatrixEquiv_spec. intros v. operate_reduce. Qed.
    """
    clause, where = call.clause("with"), call.clause("in")
    given = call.words(clause[0]) if clause else []
    named, values = [n for n in given if n.kind == "assignment"], [n for n in given if n.kind != "assignment"]

    def one(node: Node, goal: Goal) -> Outcome:
        here, is_last = call.on(goal), node is call.arguments[-1]
        fact = _directed(call, here.fact(node, named if is_last else ()))
        return (
            _apply_in(here, fact, here.hypothesis(where[0]))
            if where
            else apply_fact(here, fact, values if is_last else ())
        )

    outcome = unchanged(call.goal)
    for node in call.arguments:
        outcome = outcome.first(partial(one, node))
    if where and (pattern := _pattern(call)):
        outcome = outcome.first(partial(generalised, variables=[], hypotheses=[call.hypothesis(where[0])]))
        return outcome.first(partial(introduce_by, call, pattern))
    return outcome


@primitive("exact", 1)
@or_as_shown
def exact(call: Call) -> Outcome:
    """`exact H`, `exact (L a b H)`

    Closes the goal with a fact that states it, up to definitions.

    Fails when the fact states something else.

    Example:
        Lemma example : forall A : Square 2, A†† = A.
        Proof. intros A. exact (adjoint_involutive A). Qed.
    """
    return apply_fact(call, call.fact(call.arguments[0]), exactly=True)


def by_assumption(goal: Goal) -> Theorem | None:
    hypotheses = list(goal.hypotheses.values())[::-1]
    same = next((p for p in hypotheses if alike(p, goal.target)), None)
    found = (eq_mp(equation, assume(p)) for p in hypotheses if (equation := convertible(p, goal.target)))
    return assume(same) if same else next(found, None)


@primitive("assumption eassumption")
@or_as_shown
def assumption(call: Call) -> Outcome:
    """`assumption`

    Closes the goal with a hypothesis that states it.

    Fails when there is none.

    Example:
        Lemma example : forall a : C, a = 1 -> a = 1.
        Proof. intros. assumption. Qed.
    """
    if (theorem := by_assumption(call.goal)) is None:
        raise ProverError("tactic", lambda: f"No hypothesis states the goal:\n  {call.show(call.goal.target)}")
    return solved(call.goal, theorem)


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


def _pattern(call: Call, name: Node | None = None) -> Node | None:
    clause = call.clause("as")
    return name or (clause[0] if clause else None)


@primitive("pose_proof", 1, clauses="as")
def pose_proof(call: Call) -> Outcome:
    """`pose proof (L a b) as name`

    Adds a lemma, at the given arguments, to the hypotheses. The name may be a pattern.

    Fails when an argument does not fit.

    Example:
        Lemma example : X × I 2 = X.
        Proof. pose proof (Mmult_1_r X) as unit. exact unit. Qed.
    """
    return push(call.goal, call.fact(call.arguments[0]).theorem.get()).then(partial(introduce_by, call, _pattern(call)))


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
    return push(call.goal, fact.theorem.get()).then(partial(introduce_by, call, _pattern(call)))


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
    return outcome.each([proving, partial(introduce_by, call, _pattern(call, name))])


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

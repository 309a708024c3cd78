"""The tactics that prove a goal from a lemma or a hypothesis."""

from collections.abc import Iterator, Sequence
from functools import partial

from qprove import kernel
from qprove.engine.calls import MANY, Call, primitive
from qprove.engine.derived import convertible, cut, eq_mp
from qprove.engine.facts import Fact, OpenedFact
from qprove.engine.goals import Goal, Outcome, knowing, solved, unchanged, with_premises
from qprove.engine.matching import Match, Unfold
from qprove.engine.redexes import complete, explain_clash
from qprove.kernel import Term, Theorem, alike, assume, op
from qprove.syntax.errors import ProverError
from qprove.syntax.printer import Printer
from qprove.syntax.shapes import is_iff
from qprove.syntax.tree import Node
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.intro_patterns import as_pattern, introduce_by
from qprove.tactics.introduction import generalised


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
    if where and (pattern := as_pattern(call)):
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

"""Makes the choice in `if P then a else b`, where P is known or by cases on it."""

from collections.abc import Sequence

from qprove import kernel
from qprove.arith import linear
from qprove.engine.big_operators import Binders, Descent
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import by_cases, excluded_middle, then, truth_value, unfolding
from qprove.engine.goals import Goal, Outcome, refined
from qprove.kernel import PROP, Term, Theorem, assume, choice, op, subterms
from qprove.syntax.errors import ProverError
from qprove.syntax.prelude import DELTA
from qprove.syntax.scope import Scope
from qprove.tactics.places import convert_at, places, statement_at


def _condition(term: Term) -> Term | None:
    return term.args[0] if term.op is choice else op.equal(*term.args) if term.op.name == DELTA else None


def _truth_value(p: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """`p <-> True` or `p <-> False`"""
    verdict = linear.prove(p, facts) or linear.prove(op.negation(p), facts)
    return verdict and truth_value(p, verdict)


def made(scope: Scope, p: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """Makes each `if` and `δ` whose condition follows from the facts and the bounds of the indices, or is refuted."""

    def step(term: Term, binders: Binders) -> Theorem | None:
        condition = _condition(term)
        value = condition and _truth_value(condition, [*facts, *(assume(fact) for _, fact in binders if fact)])
        if value is None:
            return None
        opened = unfolding(term)
        if opened and opened.args[1].op is not choice:
            return opened
        return then(opened, kernel.congruence(choice, [value, *(opened.args[1] if opened else term).args[1:]]))

    equation = Descent(scope).converted(p, step) if any(map(_condition, subterms(p))) else None
    return equation and then(equation, made(scope, equation.args[1], facts))


def on_condition(call: Call, p: Term) -> Outcome:
    goal, clause = call.goal, call.clause("eqn") or call.clause("as")
    name = call.name(clause[0]) if clause else goal.fresh("H")
    if name in goal.hypotheses:
        raise ProverError("name", f"The name {name} is used already.", clause and clause[0], "Choose another.")

    def chosen(case: Goal) -> Outcome:
        outcome = Outcome([case], [])
        for place in places(call):
            step = made(call.scope, statement_at(case, place), [assume(case.hypotheses[name])])
            outcome = outcome.followed_by(convert_at(outcome.goals[0], place, step))
        return outcome

    both = [goal.assuming(name, p), goal.assuming(name, op.negation(p))]
    return refined(goal, both, lambda if_so, if_not: by_cases(excluded_middle(p), if_so, if_not)).then(chosen)


@primitive("cases", 0, 1, clauses="as eqn in")
def cases(call: Call) -> Outcome:
    """`cases (i < n)`, `cases P as E`, `cases P in *`, `cases`

    Gives a goal where the condition holds and one where it does not, and in each makes the `if`s and `δ`s that it
    decides. With no condition, it takes that of the first `if` or `δ`.

    Fails when it is given no condition and finds none.

    Example:
        Lemma example : forall (P : Prop) (a : C), (if P then a else 0) + (if ~ P then a else 0) = a.
        Proof. intros. cases P; lca. Qed.
    """
    if call.arguments:
        return on_condition(call, call.term(call.arguments[0], PROP))
    for p in (statement_at(call.goal, place) for place in places(call)):
        for condition in filter(None, map(_condition, subterms(p))):
            if condition.free <= p.free:
                return on_condition(call, condition)
    hint = "Give the condition, as in cases (i < n). One that mentions a bound variable needs it introduced first."
    raise ProverError("tactic", "There is no if here to argue by cases on.", hint=hint)

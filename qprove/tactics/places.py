"""Where a tactic acts: the `in` and `at` clauses."""

from collections.abc import Callable, Sequence
from itertools import count

from qprove.engine.calls import Call
from qprove.engine.derived import (
    eq_mp,
    sub_conv,
    with_arguments,
)
from qprove.engine.goals import Goal, Outcome, converted, knowing
from qprove.kernel import NAT, Constant, Term, Theorem, assume
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.prelude import is_from_extensions

Place = str | None  # a hypothesis, or the target


def places(call: Call) -> list[Place]:
    """What the `in` clause names."""
    clause = call.clause("in")
    if clause is None:
        return [None]
    named: list[Place] = [call.hypothesis(node) for node in clause.all("NAME")]
    return [*(named or call.goal.hypotheses), *([None] if clause.find("star") else [])]


def statement_at(goal: Goal, place: Place) -> Term:
    return goal.target if place is None else goal.hypotheses[place]


def convert_at(goal: Goal, place: Place, equation: Theorem | None) -> Outcome:
    if place is None or equation is None:
        return converted(goal, equation)
    return knowing(goal, place, eq_mp(equation, assume(goal.hypotheses[place])))


def occurrences(call: Call) -> list[int]:
    return [call.number(node) for node in call.clause("at") or ()]


def at_occurrences(
    term: Term, wanted: Sequence[int], is_one: Callable[[Term], bool], step: Callable[[Term], Theorem | None]
) -> Theorem | None:
    """Counts from 1, left to right and outermost first."""
    counter = count(1)

    def visit(part: Term) -> Theorem | None:
        if is_one(part) and next(counter) in wanted:
            return step(part)
        if isinstance(part.op, Constant) and part.sort is not NAT and not is_from_extensions(part.op):
            # The numbers that such a definition takes are not counted, whether they are dimensions or not.
            return with_arguments(part, [None if arg.sort is NAT else visit(arg) for arg in part.args])
        return sub_conv(part, visit)

    equation = visit(term)
    found = next(counter) - 1
    if not all(0 < n <= found for n in wanted):
        raise ProverError("tactic", f"There is no such occurrence: the term occurs {plural(found, 'time')}.")
    return equation

"""A goal shows `c .* I 1 = d .* I 1` as `c = d`, so what is typed for either of them has to work."""

from collections.abc import Callable
from functools import partial, wraps

from qprove.engine.amplitudes import between_numbers, with_numbers
from qprove.engine.calls import Call
from qprove.engine.derived import eq_mp
from qprove.engine.goals import Goal, Outcome, converted, knowing
from qprove.engine.ltac import attempt
from qprove.kernel import assume
from qprove.syntax.errors import ProverError


def _as_shown(goal: Goal) -> Outcome:
    outcome = converted(goal, between_numbers(goal.target))
    for name, p in goal.hypotheses.items():
        if equation := between_numbers(p):
            outcome = outcome.then(partial(knowing, name=name, theorem=eq_mp(equation, assume(p))))
    return outcome


def or_as_shown(tactic: Callable[[Call], Outcome]) -> Callable[[Call], Outcome]:
    """Where the tactic fails on the goal as it is, it is run on the goal as it is shown."""

    @wraps(tactic)
    def run(call: Call) -> Outcome:
        if all(with_numbers(p) is p for p in (call.goal.target, *call.goal.hypotheses.values())):
            return tactic(call)
        outcome = attempt(partial(tactic, call))
        if isinstance(outcome, ProverError):
            return _as_shown(call.goal).then(lambda goal: tactic(call.on(goal)))
        return outcome

    return run

"""`Suggest`: tries the strategies, and the lemmas that match, on the first goal."""

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from qprove.engine.amplitudes import with_numbers
from qprove.engine.calls import LtacEnvironment
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, rebuild
from qprove.engine.ltac import Interpreter
from qprove.engine.matching import Match, Unfold
from qprove.engine.redexes import Equation
from qprove.kernel import Constant, KernelError, assume, subterms
from qprove.runtime.limits import OverLimit, within
from qprove.state.state import Reply, State
from qprove.syntax import prelude
from qprove.syntax.cutting import beginning
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.parser import parse_sentence
from qprove.syntax.sentences import Sentence
from qprove.syntax.tree import Node

TOTAL_SECONDS, EACH_SECONDS = 5.0, 1.0
MAX_SHOWN, MAX_GOAL = 14, 200
_STRATEGIES = (
    "dirac assumption reflexivity intros split lca lia auto contradiction subst simpl by_den by_effect f_equal"
)
_STEPS = "assoc_right distribute_plus kron_plus_distr isolate_scale distribute_adjoint mult_kron cancel_0 inner_reduce"


def _uses(name: str, fact: Fact, goal: Goal, is_hypothesis: bool) -> Iterator[str]:
    schema = fact.whole.deepest
    if schema.conclusion not in schema.unknowns and Match(schema.unknowns, Unfold.ALIASES).add(
        schema.conclusion, goal.target
    ):
        yield f"apply {name}"
        return
    for backward in (False, True)[: 1 + is_hypothesis]:
        with suppress(ProverError):
            equation = Equation(fact, backward)
            if equation.left not in schema.unknowns and next(equation.matches(list(subterms(goal.target))), None):
                yield f"rewrite {'<- ' * backward}{name}"


def _candidates(state: State, goal: Goal) -> Iterator[str]:
    kinds = {part.op.name for part in subterms(goal.target)}
    yield (
        "mix_reduce"
        if "cons" in kinds
        else "super_reduce"
        if {prelude.DENSITY, prelude.SUPER} & kinds
        else "operate_reduce"
    )
    yield from _STRATEGIES.split()
    for name, p in goal.hypotheses.items():
        yield from _uses(name, Fact.of(name, assume(p)), goal, True)
    for name, x in goal.variables.items():
        yield from [f"induction {name}"] if x.sort.op.name in ("nat", "Mix") and x in goal.target.free else []
    constants = dict.fromkeys(part.op.name for part in subterms(goal.target) if isinstance(part.op, Constant))
    yield from (f"unfold {name.rpartition('.')[2]}" for name in constants if name.startswith(f"{state.module}."))
    for name in sorted(state.scope.names("fact"), key=lambda name: not state.is_own(name, "fact")):
        if name not in goal.hypotheses:
            yield from _uses(name, state.scope.get("fact", name), goal, False)
    yield from _STEPS.split()


def _tried(state: State, goal: Goal, tactic: str) -> Outcome:
    node = parse_sentence(Sentence(f"{tactic}.", 0, len(tactic) + 1))
    interpreter = Interpreter(state.scope, state.open_attempt().name, state.settings.laws_only)
    return interpreter.run(node[-1], LtacEnvironment(state.scope, {}), goal)


def suggest(state: State, _: Node) -> Reply:
    state.open_attempt()
    if not state.goals:
        return Reply(state, ("No goal is left here.",))
    goal, deadline = state.goals[0], time.monotonic() + TOTAL_SECONDS
    closing, changing, lines = [], dict[object, str](), []
    for tactic in _candidates(state, goal):
        if time.monotonic() > deadline:
            lines.append(f"The search stopped after {TOTAL_SECONDS:g} seconds.")
            break
        with suppress(ProverError, OverLimit, KernelError, RecursionError):
            outcome = within(EACH_SECONDS, partial(_tried, state, goal, tactic))
            if not outcome.goals:
                assumed = any(mark.kind != "evaluator" for mark in rebuild(goal, reversed(outcome.steps)).marks)
                closing.append(f"  {tactic}.{'  (* rests on something assumed *)' * assumed}")
            elif (key := tuple(rest.key() for rest in outcome.goals)) != (goal.key(),):
                first, *others = outcome.goals
                text = first.printer(state.scope, state.style).show(with_numbers(first.target))
                more = f"  (* and {plural(len(others), 'more goal')} *)" if others else ""
                changing.setdefault(key, f"  {tactic}.\n      {beginning(text, MAX_GOAL)}{more}")
    shown = list(changing.values())[: MAX_SHOWN // 3 if closing else MAX_SHOWN]
    lines[:0] = [
        *(["These close the goal:", *closing] if closing else []),
        *(["These change it:", *shown] if shown else []),
    ]
    return Reply(state, ("\n".join(lines) or "Nothing that was tried changes the goal.",))

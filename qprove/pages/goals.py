"""What a step of a proof works on, and what it leaves."""

from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from qprove.document.dispatch import guarded
from qprove.document.steps import Step
from qprove.engine.goals import Goal
from qprove.pages.formulas import Typesetter
from qprove.pages.links import Linker
from qprove.pages.listings import local_names
from qprove.state.state import State
from qprove.syntax.errors import ProverError, plural

MAX_GOALS = 6
_Lines = tuple[list[tuple[str, str]], str]


class Shown(NamedTuple):
    context: list[tuple[str, Markup]]
    target: Markup


class Part(NamedTuple):
    title: str
    goals: list[Shown]


class Goals:
    """It remembers the text of each goal, since one step's result is the next one's start."""

    def __init__(self, linker: Linker) -> None:
        self._linker = linker
        self._texts: dict[Goal, _Lines] = {}

    def of(self, before: Step, after: Step) -> list[Part]:
        state, old, new = before.state, before.state.goals, after.state.goals
        if before.lemma and before.lemma.has_failed:
            return [Part("This was not checked, since the proof has failed above.", [])] * (after.state is state)
        if after.errors and old:
            return [self._part("It fails on", state, old[:1])]
        if after.state.attempt is None:
            return [self._part("This leaves unproved", state, old)] if old else []
        left = len(after.state.attempt.proof.open_goals())
        worked = [goal for goal in old if goal not in after.state.attempt.proof.open_goals()]
        if not worked:
            return [self._part("To prove", state, new)] if new else [_waiting(left)]
        made = [goal for goal in new if goal not in old]
        if not made:
            return [self._part("This proves", state, worked), _waiting(left)]
        title = "After" if len(made) == 1 else f"After: {len(made)} goals"
        parts = [self._part("Before", state, worked), self._part(title, state, made, worked[0])]
        return parts + [Part(f"{plural(left - len(made), 'other goal')} still to prove.", [])] * (left > len(made))

    def _part(self, title: str, state: State, goals: tuple[Goal, ...] | list[Goal], seen: Goal | None = None) -> Part:
        """A hypothesis that stands above, in the goal that was `seen`, is not said again."""
        title += f" (the first {MAX_GOALS})" * (len(goals) > MAX_GOALS)
        above = self._lines(state, seen)[0] if seen else []
        return Part(title, [self._shown(state, goal, above) for goal in goals[:MAX_GOALS]])

    def _lines(self, state: State, goal: Goal) -> _Lines:
        if goal not in self._texts:
            try:
                self._texts[goal] = guarded(state.settings.timeout, partial(goal.lines, state.scope, state.style))
            except ProverError as error:
                self._texts[goal] = [], f"This goal cannot be shown. {error}"
        return self._texts[goal]

    def _shown(self, state: State, goal: Goal, above: list[tuple[str, str]]) -> Shown:
        typesetter = Typesetter(self._linker, state, local_names(state, goal))

        def typeset(text: str) -> Markup:
            """The Tab key goes from step to step, and not through each name of each goal."""
            return typesetter.term(text).replace(Markup("<a "), Markup('<a tabindex="-1" '))

        context, target = self._lines(state, goal)
        return Shown([(names, typeset(what)) for names, what in context if (names, what) not in above], typeset(target))


def _waiting(count: int) -> Part:
    return Part(f"{plural(count, 'goal')} still to prove." if count else "No goal is left.", [])

"""The state of a proof: its open goals, the bullets and braces that focus them, and the steps so far."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from qprove.engine.goals import Goal, Outcome, Step, rebuild, unchanged
from qprove.kernel import Theorem
from qprove.syntax.errors import ProverError, plural


class Focus(NamedTuple):
    """A bullet or a brace, and the goals that wait on either side of the one that it took."""

    opener: str
    before: tuple[Goal, ...]
    after: tuple[Goal, ...]


class History(NamedTuple):
    steps: list[Step]
    earlier: History | None


class Proof(NamedTuple):
    root: Goal
    goals: tuple[Goal, ...]
    focuses: tuple[Focus, ...] = ()
    history: History | None = None

    def open_goals(self) -> tuple[Goal, ...]:
        return self.goals + tuple(goal for focus in reversed(self.focuses) for goal in focus.before + focus.after)

    def run(self, tactic: Callable[[Goal], Outcome], selected: Collection[int] = (0,)) -> Proof:
        self._require(max(selected, default=0))
        outcome = Outcome(list(self.goals), []).each(
            [tactic if i in selected else unchanged for i in range(len(self.goals))]
        )
        return self._replace(goals=tuple(outcome.goals), history=History(outcome.steps, self.history))

    def _require(self, index: int) -> None:
        if not 0 <= index < len(self.goals):
            raise ProverError(
                "tactic", f"There is no goal {index + 1}: the proof has {plural(len(self.goals), 'goal')} here."
            )

    def _focused(self, opener: str, index: int) -> Proof:
        if self.goals or index:
            self._require(index)
        focus = Focus(opener, self.goals[:index], self.goals[index + 1 :])
        return self._replace(goals=self.goals[index : index + 1], focuses=(*self.focuses, focus))

    def _unfocused(self, opener: str) -> Proof:
        """Leaves the innermost focus of this kind, which must be finished, with all inside it."""
        proof = self
        while True:
            *outer, focus = proof.focuses
            if proof.goals:
                raise ProverError("tactic", f"The goal that the last {focus.opener} took is not finished.")
            proof = proof._replace(goals=focus.before + focus.after, focuses=tuple(outer))
            if focus.opener == opener:
                return proof

    def bullet(self, bullet: str) -> Proof:
        openers = [focus.opener for focus in reversed(self.focuses)]
        nested = bullet in openers[: openers.index("{") if "{" in openers else None]
        proof = self._unfocused(bullet) if nested else self
        if not proof.goals and proof.open_goals() and not nested and openers[0] != "{":
            raise ProverError("tactic", f"The bullet {openers[0]} should come here, not {bullet}.")
        return proof._focused(bullet, 0)

    def open_brace(self, index: int) -> Proof:
        return self._focused("{", index)

    def close_brace(self) -> Proof:
        if all(focus.opener != "{" for focus in self.focuses):
            raise ProverError("syntax", "This } closes nothing.")
        return self._unfocused("{")

    def _steps(self) -> Iterator[Step]:
        history = self.history
        while history:
            yield from reversed(history.steps)
            history = history.earlier

    def theorem(self) -> Theorem:
        return rebuild(self.root, self._steps())

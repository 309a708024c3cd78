"""The answer to `qprove/goals`."""

from typing import Any

from qprove.engine.goals import Goal
from qprove.lsp.checks import Check
from qprove.lsp.diagnostics import Findings, notes_of, worded
from qprove.state.state import State
from qprove.syntax.cutting import both_ends
from qprove.syntax.errors import plural

MAX_TEXT = 20_000


def _shown(state: State, goal: Goal) -> dict[str, Any]:
    context, target = goal.lines(state.scope, state.style)
    lines = [both_ends(f"{names} : {what}", MAX_TEXT) for names, what in context]
    split = len(lines) - len(goal.hypotheses)
    return {"variables": lines[:split], "hypotheses": lines[split:], "target": both_ends(target, MAX_TEXT)}


def goals_at(check: Check, offset: int, findings: Findings, busy_at: int | None) -> dict[str, Any]:
    """The goals after the last sentence that ends by the offset, and what it and the one at the offset had to say.

    `busy_at` is the start of a sentence before the offset that is still running.
    """
    index = check.index_at(offset)
    step, *following = check.steps[index : index + 2]
    speaking = [step, *(later for later in following if later.sentence and later.sentence.start <= offset)]
    messages = [worded(note, findings) for each in speaking for note, _ in notes_of(each)]
    messages += [f"{ended.outcome.name} is proved." for ended in step.ended if ended.outcome.status == "proved"]
    state = step.state
    if step.lemma and step.lemma.has_failed and not step.errors:
        messages.append("The proof has failed above. These are the goals at that error.")
    elif state.attempt and not state.goals:
        waiting = len(state.attempt.proof.open_goals())
        messages.append(f"This part is done, with {plural(waiting, 'goal')} left." if waiting else "No goal is left.")
    if busy_at is not None:
        line = check.text.position(busy_at).line + 1
        messages.append(f"Line {line} is still being checked. These are the goals before it.")
    return {"goals": [_shown(state, goal) for goal in state.goals], "messages": messages}

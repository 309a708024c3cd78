"""`Refute`: looks for a counterexample to the first goal."""

from qprove.refute.search import SECONDS_WHEN_ASKED, search
from qprove.state.state import Reply, State
from qprove.syntax.tree import Node


def refute(state: State, _: Node) -> Reply:
    goals = state.open_attempt().proof.goals
    text = search(state, goals[0], "The goal", SECONDS_WHEN_ASKED).text if goals else "No goal is left here."
    return Reply(state, (text,))

"""The spaces in which a word of a sentence may be meant. An editor's hover and a page's links both ask this."""

import re
from typing import Literal

from qprove.state.state import State

Where = Literal["local", "term", "fact", "tactic"]
_AT_A_TACTIC = re.compile(r"(?:^|[;{}|\[]|=>|:=|\b(?:try|repeat|by|progress|now|Help|Time|Fail|Ltac))\s*$")


def order_after(before: str) -> list[Where]:
    """The likeliest first, for a word that follows this much of its sentence."""
    order: list[Where] = ["local", "term", "fact"]
    order.insert(0 if _AT_A_TACTIC.search(before[-200:]) else len(order), "tactic")
    return order


def has(state: State, where: Where, name: str) -> bool:
    if where != "local":
        return state.scope.entry(where, name) is not None
    goal = state.context()
    return name in goal.variables or name in goal.hypotheses

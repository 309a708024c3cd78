"""What may be typed next, for the REPL and the editor: symbols, commands, tactics, hypotheses and other names."""

import re
from collections.abc import Iterator
from typing import Literal

from qprove.commands.help import COMMANDS
from qprove.commands.queries import signature
from qprove.state.state import State
from qprove.syntax.cutting import beginning
from qprove.syntax.elaborator import BUILTINS
from qprove.syntax.errors import ProverError
from qprove.syntax.symbols import LETTERS, SPELLINGS
from qprove.tactics import reference

Role = Literal["word", "tactic", "hints", "local", "fact", "term"]
SYMBOLS = {name: symbol for name, symbol in SPELLINGS.items() if name.startswith("\\") and name[1:].isalpha()}
SYMBOLS |= LETTERS | {"\\equiv": "≡", "\\forall": "∀", "\\exists": "∃"}
ESCAPE = re.compile(r"\^?(\\[A-Za-z]*)$")
WORD = re.compile(r"[\w']*$")
_AT_A_TACTIC = re.compile(r"(?:^|\.\s|[;{}|\[]|=>|\b(?:try|repeat|by|progress|now|Help|Time|Fail))[\s\-+*]*$")
_AT_A_FACT = re.compile(
    r"\b(?:rewrite|apply|exact|proof|specialize|destruct|clear|revert|using|Assumptions|Rewrite)\b[^.;()]*\(?$"
)
_AFTER = {
    "Set": "Printing",
    "Unset": "Printing",
    "Printing": "Parentheses Dimensions",
    "Show": "Script",
    "Require": "Import Export",
    "Hint": "Rewrite Unfold Resolve",
}


def replaced_by(name: str, typed: re.Match[str]) -> str:
    """The part of a match of `ESCAPE` that the symbol replaces: † and ⊤ take the place of a ^ too."""
    return typed[0] if SYMBOLS[name] in "†⊤" else typed[1]


def names_after(state: State, before: str) -> dict[str, Role]:
    """The likeliest first."""
    names: dict[str, Role] = {}
    for role, group in _groups(state, before):
        names |= {name: role for name in group if name not in names}
    return names


def _groups(state: State, before: str) -> Iterator[tuple[Role, list[str]]]:
    goal, previous = state.context(), before.split()[-1:]
    if previous and previous[0] in _AFTER:
        yield "word", _AFTER[previous[0]].split()
    elif _AT_A_TACTIC.search(before):
        yield "tactic", sorted(state.scope.names("tactic"))
        yield "word", list(COMMANDS)
    elif re.search(r"\b(?:autorewrite|autounfold|auto) with [\w ]*$", before):
        yield "hints", sorted(state.scope.names("hints"))
    else:
        groups: list[tuple[Role, list[str]]] = [
            ("local", list(goal.variables)),
            ("term", sorted([*state.scope.names("term"), *BUILTINS])),
            ("local", list(goal.hypotheses)),
            ("fact", sorted(state.scope.names("fact"))),
        ]
        yield from groups[2:] + groups[:2] if _AT_A_FACT.search(before) else groups


def meaning(state: State, name: str) -> str:
    """In one short line."""
    try:
        entry = reference.entry(state.scope, name)
        text = COMMANDS[name][1] if name in COMMANDS else entry.description if entry else signature(state, name)
    except (ProverError, RecursionError):
        return ""
    text = re.sub(r" : forall [^,]*, ", " : ", text or "", count=1)
    return beginning(" ".join(text.removeprefix(f"{name} ").removeprefix(": ").replace("`", "").split()), 200)

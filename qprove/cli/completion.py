"""What Tab offers: symbols, commands, tactics, hypotheses, lemmas and definitions."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from qprove.commands.help import COMMANDS
from qprove.commands.queries import signature
from qprove.state.state import State
from qprove.syntax.cutting import beginning
from qprove.syntax.elaborator import BUILTINS
from qprove.syntax.errors import ProverError
from qprove.syntax.symbols import LETTERS, SPELLINGS
from qprove.tactics import reference

SYMBOLS = {name: symbol for name, symbol in SPELLINGS.items() if name.startswith("\\") and name[1:].isalpha()}
SYMBOLS |= LETTERS | {"\\equiv": "≡", "\\forall": "∀", "\\exists": "∃"}
_ESCAPE = re.compile(r"\^?(\\[A-Za-z]*)$")
_WORD = re.compile(r"[\w']*$")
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


def _symbol(name: str, typed: re.Match[str]) -> Completion:
    replaced = typed[0] if SYMBOLS[name] in "†⊤" else typed[1]
    return Completion(SYMBOLS[name], -len(replaced), display=f"{SYMBOLS[name]}  {name}")


def symbol_before(document: Document) -> Completion | None:
    """The symbol whose whole name is just before the cursor."""
    escape = _ESCAPE.search(document.text_before_cursor)
    return _symbol(escape[1], escape) if escape and escape[1] in SYMBOLS else None


class Names(Completer):
    def __init__(self, state: Callable[[], State], spelt: Callable[[str], str]) -> None:
        self._state, self._spelt = state, spelt

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        before = document.text_before_cursor
        if escape := _ESCAPE.search(before):
            yield from (_symbol(name, escape) for name in SYMBOLS if name.startswith(escape[1]))
            return
        word = _WORD.search(before)
        prefix = word[0] if word else ""
        for name in dict.fromkeys(self._names(before[: len(before) - len(prefix)])):
            if name.startswith(prefix):
                yield Completion(name, -len(prefix), display_meta=partial(self._meaning, name))

    def _names(self, before: str) -> Iterator[str]:
        state = self._state()
        goal, previous = state.context(), before.split()[-1:]
        if previous and previous[0] in _AFTER:
            yield from _AFTER[previous[0]].split()
        elif _AT_A_TACTIC.search(before):
            yield from sorted(state.scope.names("tactic"))
            yield from COMMANDS
        elif re.search(r"\b(?:autorewrite|autounfold|auto) with [\w ]*$", before):
            yield from sorted(state.scope.names("hints"))
        else:
            facts = [*goal.hypotheses, *sorted(state.scope.names("fact"))]
            terms = [*goal.variables, *sorted([*state.scope.names("term"), *BUILTINS])]
            yield from [*facts, *terms] if _AT_A_FACT.search(before) else [*terms, *facts]

    def _meaning(self, name: str) -> str:
        """Worked out only for the entries that show."""
        state = self._state()
        try:
            entry = reference.entry(state.scope, name)
            text = COMMANDS[name][1] if name in COMMANDS else entry.description if entry else signature(state, name)
        except (ProverError, RecursionError):
            return ""
        text = re.sub(r" : forall [^,]*, ", " : ", text or "", count=1)
        return self._spelt(
            beginning(" ".join(text.removeprefix(f"{name} ").removeprefix(": ").replace("`", "").split()), 200)
        )

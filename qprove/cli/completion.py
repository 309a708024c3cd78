"""What Tab offers: symbols, commands, tactics, hypotheses, lemmas and definitions."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from qprove.commands.vocabulary import ESCAPE, SYMBOLS, WORD, meaning, names_after, replaced_by
from qprove.state.state import State


def _symbol(name: str, typed: re.Match[str]) -> Completion:
    return Completion(SYMBOLS[name], -len(replaced_by(name, typed)), display=f"{SYMBOLS[name]}  {name}")


def symbol_before(document: Document) -> Completion | None:
    """The symbol whose whole name is just before the cursor."""
    escape = ESCAPE.search(document.text_before_cursor)
    return _symbol(escape[1], escape) if escape and escape[1] in SYMBOLS else None


class Names(Completer):
    def __init__(self, state: Callable[[], State], spelt: Callable[[str], str]) -> None:
        self._state, self._spelt = state, spelt

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        before = document.text_before_cursor
        if escape := ESCAPE.search(before):
            yield from (_symbol(name, escape) for name in SYMBOLS if name.startswith(escape[1]))
            return
        word = WORD.search(before)
        prefix = word[0] if word else ""
        for name in names_after(self._state(), before[: len(before) - len(prefix)]):
            if name.startswith(prefix):
                yield Completion(name, -len(prefix), display_meta=partial(self._meaning, name))

    def _meaning(self, name: str) -> str:
        """Worked out only for the entries that show."""
        return self._spelt(meaning(self._state(), name))

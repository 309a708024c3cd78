"""Indexes a shipped theory: finds its names at once, and works out what one means when something first needs it.

Every start pays for this, so it parses nothing. In a shipped theory each sentence outside a proof begins a line with
one of `WORDS`, and no line of a comment does. A test holds them to that.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from qprove.commands import definitions, sections
from qprove.document.dispatch import execute
from qprove.engine.facts import Fact
from qprove.engine.hints import DEFAULT
from qprove.kernel import Theorem
from qprove.state.state import Entries, Module, Origin, State
from qprove.syntax.errors import Kind, ProverError
from qprove.syntax.parser import parse_sentence
from qprove.syntax.scope import Lazy, Scope, Space
from qprove.syntax.sentences import ENDING_WORDS, LEMMA_WORDS, Sentence, split

#: A theory that has one of these is checked whole.
_EAGER_WORDS = {"Section", "Variable", "Variables", "Hypothesis", "Registers", "Goal"}
_SPACES: dict[str, Space] = {"Definition": "term", "Fixpoint": "term", "Ltac": "tactic"}
WORDS = frozenset({"Require", "Hint", *_SPACES, *LEMMA_WORDS, *_EAGER_WORDS})
_HEADING = re.compile(rf"\n({'|'.join(sorted(WORDS))})\b *([\w']*)")
_BY_PROPERTY = re.compile(r":=\s*some\b")
_DATABASES = re.compile(r":([\w\s]+)\.\Z")


def outline(text: str) -> list[tuple[int, str, str]]:
    """The offsets of the sentences outside proofs, with their first two words."""
    return [(found.start(), found[1], found[2]) for found in _HEADING.finditer(f"\n{text}")]


def indexed(start: State, text: str, require: Callable[[str], Module]) -> Scope | None:
    """What the theory exports, or None if it has to be checked for that."""
    headings = outline(text)
    if any(word in _EAGER_WORDS for _, word, _ in headings):
        return None
    index = _Index(start, text, require)
    for heading in headings:
        index.read(*heading)
    return sections.exported(index.additions)


class _InLibrary(ProverError):
    """It names the theory where it arose, and not each one that was being replayed for its sake."""

    def __init__(self, state: State, kind: Kind, message: str) -> None:
        super().__init__(kind, f"In the library's {state.module.rpartition('.')[2]}: {message}")


def _replayed(state: State, sentences: Iterable[Sentence]) -> State:
    try:
        for sentence in sentences:
            state = execute(state, sentence).state
    except _InLibrary:
        raise
    except ProverError as error:
        raise _InLibrary(state, "limit" if error.kind == "limit" else "file", str(error)) from None
    return state


def _proof_after(heading: Sentence) -> Iterator[Sentence]:
    for sentence in split(heading.source, heading.end):
        yield sentence
        if sentence.heading()[0] in ENDING_WORDS:
            return


class _Index:
    """A sentence is known by its offset, and the state before it by the `count` of the additions until then."""

    def __init__(self, start: State, text: str, require: Callable[[str], Module]) -> None:
        self._states, self._text, self._require = [start], text, require
        self.additions: list[tuple[Entries, Origin]] = []

    def read(self, offset: int, word: str, name: str) -> None:
        count = len(self.additions)
        if word in LEMMA_WORDS:
            self._declare("fact", name, partial(self._lemma, count, offset, name))
        elif word in _SPACES:
            self._declare(_SPACES[word], name, partial(self._defined, count, offset, _SPACES[word], name))
            if word == "Definition" and _BY_PROPERTY.search(self._sentence(offset).text):
                self._declare("fact", definitions.specification_name(name), partial(self._property, count + 1, name))
        elif word == "Hint":
            batch, named = Lazy(partial(self._hints, count, offset)), _DATABASES.search(self._sentence(offset).text)
            for database in named[1].split() if named else [DEFAULT]:
                self._declare("hints", database, lambda: (batch,))
        else:
            origin: Origin = "exported" if name == "Export" else "imported"
            theories = self._sentence(offset).text.removesuffix(".").split()[2:]
            self.additions += [(self._require(theory).entries, origin) for theory in theories]

    def _declare(self, space: Space, name: str, meaning: Callable[[], Any]) -> None:
        self.additions.append(({(space, name): Lazy(meaning)}, "declared"))

    def _sentence(self, offset: int) -> Sentence:
        return next(split(self._text, offset))

    def _state(self, count: int) -> State:
        for addition in self.additions[len(self._states) - 1 : count]:
            self._states.append(self._states[-1].adding(*addition))
        return self._states[count]

    def _defined(self, count: int, offset: int, space: Space, name: str) -> Any:
        return _replayed(self._state(count), [self._sentence(offset)]).scope.get(space, name)

    def _property(self, count: int, name: str) -> Fact:
        return definitions.specification(name, self._state(count).scope.get("term", name))

    def _hints(self, count: int, offset: int) -> Any:
        return definitions.hints(self._state(count), parse_sentence(self._sentence(offset)))

    def _lemma(self, count: int, offset: int, name: str) -> Fact:
        heading = self._sentence(offset)
        opened = _replayed(self._state(count), [heading])
        attempt = opened.open_attempt()

        def theorem() -> Theorem:
            fact: Fact | None = _replayed(opened, _proof_after(heading)).scope.get("fact", name)
            # After `Abort`, the name still means what it did before, such as a lemma of another theory.
            if fact is None or fact is opened.scope.get("fact", name):
                raise _InLibrary(opened, "file", f"{name} has no finished proof.")
            return fact.theorem.get()

        return Fact(name, attempt.statement, Lazy(theorem), attempt.implicit)

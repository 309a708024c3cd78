"""The LALR tables that lark builds from a grammar, kept as plain data so that a run need not import lark."""

import io
import marshal
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from qprove.runtime.storage import write_atomically
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

MAX_NESTING = 20_000
_PUNCTUATION = "punctuation"


class Tables(NamedTuple):
    #: For each state: a symbol, and the state to shift to, or `~r` to reduce by rule r.
    actions: list[dict[str, int]]
    #: For each rule: its nonterminal, its length, its node's kind, and whether a lone child stands for it.
    rules: list[tuple[str, int, str, bool]]
    #: For each start symbol: the first state and the last.
    starts: dict[str, tuple[int, int]]


class Unexpected(Exception):
    """A token that the grammar has no room for, and the symbols that it has room for there."""

    def __init__(self, token: Node, expected: dict[str, int]) -> None:
        super().__init__()
        self.token, self.expected = token, expected


class Grammar:
    """Only the tokens of the `valued` kinds stay in the tree. A NAME is a keyword where there is room for one."""

    def __init__(self, path: Path, starts: tuple[str, ...], valued: frozenset[str]) -> None:
        self._path, self._starts, self._valued = path, starts, valued
        self._climbs: dict[tuple[int, int, str], int] = {}

    @cached_property
    def tables(self) -> Tables:
        """They are kept beside the grammar, under a checksum that fails once the grammar or this file has changed."""
        grammar, place = self._path.read_bytes(), self._path.with_suffix(".tables")
        seal = zlib.crc32(grammar + Path(__file__).read_bytes())
        with suppress(OSError):
            stored = place.read_bytes()
            if stored[:4] == zlib.crc32(stored[4:], seal).to_bytes(4):
                return Tables(*marshal.loads(stored[4:]))
        built = _build(grammar.decode(), self._starts)
        content = marshal.dumps(tuple(built), 4)  # A format that every supported Python reads, since wheels hold it.
        with suppress(OSError):
            write_atomically(place, zlib.crc32(content, seal).to_bytes(4) + content)
        return built

    def _climbed(self, below: int, state: int, symbol: str) -> int:
        """A lone name passes through every level of precedence. This is the state at the end of that climb."""
        actions, rules, _ = self.tables
        while (action := actions[state].get(symbol, 0)) < 0 and rules[~action][1] == 1 and rules[~action][3]:
            state = actions[below][rules[~action][0]]
        return state

    def parse(self, goal: str, tokens: Iterable[Node], end: int, names: frozenset[str] = frozenset()) -> Node:
        """The words in `names` are no keywords this time."""
        actions, rules, starts = self.tables
        valued, climbs = self._valued, self._climbs
        state, last = starts[goal]
        states, values = [state], list[Node]()
        for token in chain(tokens, [Node("$END", (), end, end)]):
            symbol = token.kind
            if symbol == "NAME" and (word := token.text) in actions[state] and not (word in names or word in valued):
                symbol = word
            while (action := actions[state].get(symbol)) is None or action < 0:
                if action is None:
                    if symbol == token.kind:
                        raise Unexpected(token, actions[state])
                    symbol = token.kind  # After all, the word is no keyword here.
                    continue
                origin, length, kind, transparent = rules[~action]
                if length == 1 and transparent:
                    key = (states[-2], state, symbol)
                    states[-1] = state = climbs.get(key) or climbs.setdefault(key, self._climbed(*key))
                else:
                    cut = len(values) - length
                    values[cut:] = (_reduced(kind, values[cut:], token.start),)
                    state = actions[states[cut]][origin]
                    states[cut + 1 :] = (state,)
                if state == last and symbol == "$END":
                    return values[0]
            if symbol not in valued:
                token.kind = _PUNCTUATION
            values.append(token)
            states.append(state := action)
            if len(states) > MAX_NESTING:
                raise ProverError("limit", f"This is nested more than {MAX_NESTING} deep.", token)
        raise ProverError("syntax", "The sentence ends too early.", Node("", (), end, end))


def _reduced(kind: str, parts: list[Node], position: int) -> Node:
    if not parts:
        return Node(kind, (), position, position)
    if kind[0] == "_":  # A repetition or an inlined rule: its parts go to the parent, flattened once.
        return Node(kind, tuple(parts), parts[0].start, parts[-1].end)
    children, pending = [], parts[::-1]
    while pending:
        part = pending.pop()
        if part.kind == _PUNCTUATION:
            continue
        if part.kind[0] == "_":
            pending += part.children[::-1]
        else:
            children.append(part)
    return Node(kind, tuple(children), parts[0].start, parts[-1].end)


def _build(grammar: str, starts: tuple[str, ...]) -> Tables:
    """From the JSON that lark exports for parsers written outside it."""
    import json
    from sys import intern

    from lark import Lark
    from lark.tools.serialize import serialize

    lark = Lark(grammar, parser="lalr", lexer="basic", start=list(starts), maybe_placeholders=False)
    serialize(lark, text := io.StringIO())  # type: ignore[no-untyped-call]
    exported = json.loads(text.getvalue())
    table = exported["data"]["parser"]["parser"]
    spelling = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    numbers = {rule["@"]: index for index, rule in enumerate(exported["data"]["rules"])}

    # A keyword goes by its text, and a nonterminal by its name in angle brackets, so that the two cannot clash.
    def symbol(name: str) -> str:
        return intern(str(spelling.get(name, name if name.lstrip("$").isupper() else f"<{name}>")))

    actions = [
        {
            symbol(table["tokens"][token]): ~numbers[to["@"]] if reduces else to
            for token, (reduces, to) in table["states"][str(state)].items()
        }
        for state in range(len(table["states"]))
    ]
    rules = [
        (
            symbol(r.origin.name),
            len(r.expansion),
            intern(str(r.alias or r.origin.name)),
            r.options.expand1 and not r.alias,
        )
        for r in lark.rules
    ]
    return Tables(
        actions, rules, {start: (table["start_states"][start], table["end_states"][start]) for start in starts}
    )

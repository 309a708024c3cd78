"""The LALR tables that lark builds from grammar.lark, kept as plain data so that a run need not import lark."""

import marshal
import os
import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

GRAMMAR = Path(__file__).with_name("grammar.lark")
STARTS = ("sentence", "term")


class Tables(NamedTuple):
    #: For each state: a symbol, and the state to shift to, or `~r` to reduce by rule r.
    actions: list[dict[str, int]]
    #: For each rule: its nonterminal, its length, its node's kind, and whether a lone child stands for it.
    rules: list[tuple[str, int, str, bool]]
    #: For each start symbol: the first state and the last.
    starts: dict[str, tuple[int, int]]


def user_cache() -> Path:
    base = os.environ.get("XDG_CACHE_HOME", "")
    return (Path(base) if os.path.isabs(base) else Path(os.path.expanduser("~/.cache"))) / "qprove"


def write_atomically(path: Path, content: bytes) -> None:
    """A reader sees the old file or the whole new one."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        temporary.write_bytes(content)
        if path.exists():
            temporary.chmod(path.stat().st_mode)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@cache
def tables() -> Tables:
    grammar = GRAMMAR.read_bytes()
    seal = zlib.crc32(grammar + Path(__file__).read_bytes())
    places = [GRAMMAR.parent / "__pycache__" / "grammar.tables", user_cache() / "grammar.tables"]
    for place in places:
        try:
            stored = place.read_bytes()
        except OSError:
            continue
        if stored[:4] == zlib.crc32(stored[4:], seal).to_bytes(4):
            return Tables(*marshal.loads(stored[4:]))
    built = _build(grammar.decode())
    content = marshal.dumps(tuple(built))
    for place in places:
        try:
            place.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(place, zlib.crc32(content, seal).to_bytes(4) + content)
            break
        except OSError:
            continue
    return built


def _build(grammar: str) -> Tables:
    from sys import intern

    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic", start=list(STARTS), maybe_placeholders=False)
    table = lark.parse_interactive("", start=STARTS[0]).parser_state.parse_conf.parse_table
    spelling = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    numbers = {rule: index for index, rule in enumerate(lark.rules)}

    # A keyword goes by its text, and a nonterminal by its name in angle brackets, so that the two cannot clash.
    def symbol(name: str) -> str:
        return intern(str(spelling.get(name, name if name.lstrip("$").isupper() else f"<{name}>")))

    actions = [
        {symbol(name): to if action is Shift else ~numbers[to] for name, (action, to) in table.states[state].items()}
        for state in range(len(table.states))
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
    return Tables(actions, rules, {start: (table.start_states[start], table.end_states[start]) for start in STARTS})

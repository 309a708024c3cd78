"""What a name or a symbol is: its sort or statement, and its entry in the manual."""

import re

from lsprotocol import types

from qprove.commands import queries
from qprove.commands.help import COMMANDS, TACTICALS
from qprove.commands.vocabulary import SYMBOLS
from qprove.lsp.checks import Check
from qprove.lsp.meanings import Meaning, meaning_of
from qprove.syntax.cutting import beginning
from qprove.syntax.elaborator import BUILTINS
from qprove.syntax.tree import Node
from qprove.tactics import reference

MAX_CODE = 2_000
_ESCAPES = {symbol: name for name, symbol in reversed(SYMBOLS.items()) if not symbol.isascii()}
_SYMBOL = re.compile(f"[{''.join(_ESCAPES)}]")


def hover(check: Check, offset: int) -> types.Hover | None:
    if not check.is_code(offset):
        return None
    word = check.text.match_at(offset)
    parts = _about(check, word) if word else []
    if not parts and (word := _SYMBOL.match(check.code, offset)):
        parts = [f"`{word[0]}` is typed `{_ESCAPES[word[0]]}`."]
    if not (word and parts):
        return None
    content = types.MarkupContent(types.MarkupKind.Markdown, "\n\n".join(filter(None, parts)))
    return types.Hover(content, check.text.range(*word.span()))


def _about(check: Check, word: re.Match[str]) -> list[str]:
    if meaning := meaning_of(check, word):
        return _tactic(meaning) if meaning.where == "tactic" else _declared(meaning)
    if word[0] in COMMANDS:
        usage, description = COMMANDS[word[0]]
        return [_code(usage), _plain(description)]
    if word[0] in TACTICALS:
        return [_plain(TACTICALS[word[0]])]
    return [f"`{word[0]}` is a built-in operator."] if word[0] in BUILTINS else []


def _tactic(meaning: Meaning) -> list[str]:
    if (entry := reference.entry(meaning.state.scope, meaning.name)) is None:
        return []
    # A user's comment is Markdown, but it must not make the editor fetch a picture or show HTML.
    prose = [_inert(part) for part in (entry.usage, entry.description, entry.failure)]
    return [*prose, *(["Example:", _code(entry.example)] if entry.example else [])]


def _declared(meaning: Meaning) -> list[str]:
    name, where, state = meaning
    if where == "local":
        goal, show = state.context(), queries.printer(state).show
        return [
            _code(f"{name} : {show(goal.variables[name].sort if name in goal.variables else goal.hypotheses[name])}")
        ]
    query = Node("", (Node("NAME", (), 0, 0, name),), 0, 0)
    (text,), (about,) = queries.print_(state, query).messages, queries.about(state, query).messages
    parts = [_code(text), *(_plain(line) for line in about.split("\n")[1:] if line.startswith("A "))]
    if where == "fact" and state.is_own(name, "fact"):  # To ask this of the library's would replay their proofs.
        parts += [
            _plain(message.replace("on\n  ", "on ").replace("\n  ", "; "))
            for message in queries.assumptions(state, query).messages
        ]
    return parts


def _code(text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}qprove\n{beginning(text, MAX_CODE)}\n{fence}"


def _plain(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>&]|(?<!\w)_|_(?!\w)", r"\\\g<0>", text)


def _inert(markdown: str) -> str:
    """Only its spans of code keep their meaning."""
    parts = re.split(r"(`[^`\n]+`)", markdown)
    return "".join(part if index % 2 else _plain(part) for index, part in enumerate(parts))

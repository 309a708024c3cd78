"""From the text of an OpenQASM file to syntax trees, one statement at a time."""

from collections.abc import Container, Iterable
from itertools import chain
from pathlib import Path

from qprove.syntax.errors import ProverError
from qprove.syntax.qasm.refusals import BEYOND_GATES, beyond_gates
from qprove.syntax.qasm.tokens import ONLY_KEYWORDS_IN_3, tokens
from qprove.syntax.tables import Grammar, Unexpected
from qprove.syntax.tree import Node

_DESCRIPTIONS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "a file name in quotes",
    "PHYSICAL": "",
    "TIME": "",
}
GRAMMAR = Grammar(Path(__file__).with_name("grammar.lark"), ("statement",), frozenset(_DESCRIPTIONS))
#: A file may take one of these for a name of its own.
_FREE_WORDS = (
    *("if", "else", "for", "let", "box", "delay", "nop", "reset", "opaque"),
    *("int", "uint", "float", "bool", "angle", "duration", "stretch"),
)


def statement(text: str, position: int, version: int | None, names: Container[str]) -> Node | None:
    """The next one, or None at the end. `names` are those that the file has given a meaning."""
    rest = tokens(text, position, version, names)
    if (first := next(rest, None)) is None:
        return None
    taken = ONLY_KEYWORDS_IN_3.union(word for word in _FREE_WORDS if word in names)
    try:
        return GRAMMAR.parse("statement", chain([first], rest), len(text), taken)[0]
    except Unexpected as error:
        raise _worded(error, text, tokens(text, position, version, names), names) from None


def _worded(error: Unexpected, text: str, words: Iterable[Node], names: Container[str]) -> ProverError:
    token, expected = error.token, error.expected
    last = token
    for earlier in words:
        if earlier.start >= token.start:
            break
        if earlier.text in BEYOND_GATES and earlier.text not in names:
            return beyond_gates(earlier)
        last = earlier
    if token.text == "else":
        return ProverError("syntax", "This else belongs to no if.", token)
    if ";" in expected and (token.kind == "$END" or token.text == "}" or "\n" in text[last.end : token.start]):
        return ProverError("syntax", "This statement has no semicolon.", last, "End it with ;")
    if token.kind == "$END":
        return ProverError("syntax", "The file ends in the middle of a statement.", last)
    options = sorted(filter(None, (_DESCRIPTIONS.get(s, s) for s in expected if s[0] not in "<$")))
    wanted = "an expression" if "<signed>" in expected else " or ".join(options) if len(options) <= 4 else ""
    message = f"Unexpected {token.text}: {wanted} should come here." if wanted else f"Unexpected {token.text}."
    return ProverError("syntax", message, token)

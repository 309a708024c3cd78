"""From the text of an OpenQASM file to syntax trees, one statement at a time."""

import re
from collections.abc import Container, Iterator
from pathlib import Path

from qprove.syntax.errors import ProverError, unknown_character
from qprove.syntax.qasm.versions import not_a_power
from qprove.syntax.tables import Grammar, Unexpected
from qprove.syntax.tree import Node

GRAMMAR = Grammar(
    Path(__file__).with_name("grammar.lark"), ("statement",), frozenset({"WORD", "NUMBER", "STRING", "PHYSICAL"})
)
BLANK = r"(?:\s++|//[^\n]*+|/\*(?s:.*?)\*/)*+"
_TOKEN = re.compile(
    rf"""{BLANK}(?:(?P<WORD>[^\W\d]\w*)|(?P<NUMBER>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"""
    r"""|(?P<STRING>"[^"\n]*"|'[^'\n]*')|(?P<PHYSICAL>\$[0-9]+)|(?P<symbol>->|\*\*|/(?!\*)|[-+*^()\[\]{},;=@])"""
    r"""|(?P<unknown>\S))"""
)

_KEYWORDS = {"OPENQASM", "include", "qreg", "creg", "gate", "measure", "barrier", "reset"}
_KEYWORDS_OF_3 = _KEYWORDS | {"qubit", "bit", "input", "const", "inv", "pow", "ctrl", "negctrl"}
_NOT_UNITARY = {
    "reset": "reset is not unitary, so a circuit with it has no matrix.",
    "if": "An if depends on a measurement, so a circuit with it has no matrix.",
    "opaque": "An opaque gate has no definition, so a circuit with it has no known matrix.",
}
_BEYOND_GATES = "for while switch def defcal cal defcalgrammar extern let box delay output array int uint float angle"
_DESCRIPTIONS = {"WORD": "a name", "NUMBER": "a number", "STRING": "a file name in quotes", "PHYSICAL": ""}


def tokens(text: str, position: int, version: int | None) -> Iterator[Node]:
    """Up to the end of one statement."""
    keywords, in_body = _KEYWORDS if version == 2 else _KEYWORDS_OF_3, False
    while found := _TOKEN.match(text, position):
        kind = found.lastgroup or ""
        (start, position), word = found.span(kind), found[kind]
        token = Node(word if kind == "symbol" or word in keywords else kind, (), start, position, word)
        if kind == "unknown":
            unclosed = {"/": "This comment is never closed.", '"': "This string is not closed on its line."}.get(word)
            raise ProverError("syntax", unclosed, token) if unclosed else unknown_character(token)
        if word == "^":
            if version == 3:
                raise not_a_power(token)
            token.kind = "**"
        yield token
        in_body = in_body or word == "{"
        if word == ("}" if in_body else ";"):
            return


def statement(text: str, position: int, version: int | None, names: Container[str]) -> Node | None:
    """The next one, or None at the end. `names` are those that the file has given a meaning."""
    first = next(tokens(text, position, version), None)
    if first is None:
        return None
    if first.text in ("if", "opaque"):
        raise not_unitary(first)
    if first.text in _BEYOND_GATES.split() and first.text not in names:
        message = f"{first.text} is beyond the gate level of OpenQASM, which is all that qprove reads."
        raise ProverError("syntax", message, first)
    try:
        node = GRAMMAR.parse("statement", tokens(text, position, version), len(text))
    except Unexpected as error:
        raise _worded(error, text, position, version) from None
    return node[0] if node.kind == "single" else node


def not_unitary(word: Node) -> ProverError:
    return ProverError("definition", _NOT_UNITARY[word.text], word)


def _worded(error: Unexpected, text: str, position: int, version: int | None) -> ProverError:
    token, expected = error.token, error.expected
    last = token
    for earlier in tokens(text, position, version):
        if earlier.start >= token.start:
            break
        last = earlier
    if ";" in expected and (token.kind == "$END" or token.text == "}" or "\n" in text[last.end : token.start]):
        return ProverError("syntax", "This statement has no semicolon.", last, "End it with ;")
    if token.kind == "$END":
        return ProverError("syntax", "The file ends in the middle of a statement.", last)
    if token.text == "measure" and "}" in expected:
        return ProverError("definition", "A gate's definition cannot measure.", token)
    options = sorted(filter(None, (_DESCRIPTIONS.get(s, s) for s in expected if s[0] not in "<$")))
    wanted = "an expression" if "<signed>" in expected else " or ".join(options) if len(options) <= 4 else ""
    message = f"Unexpected {token.text}: {wanted} should come here." if wanted else f"Unexpected {token.text}."
    return ProverError("syntax", message, token)

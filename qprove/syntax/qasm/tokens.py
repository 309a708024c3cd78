"""From the text of an OpenQASM file to the tokens of one statement."""

import re
from collections.abc import Container, Iterator

from qprove.syntax.errors import ProverError, unknown_character
from qprove.syntax.qasm.refusals import BEYOND_GATES, assigns, beyond_gates, not_a_power
from qprove.syntax.tree import Node

BLANK = r"(?:\s++|//[^\n]*+|/\*(?s:.*?)\*/)*+"
_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_DECIMAL = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?{_DIGITS})?"
_TOKEN = re.compile(
    rf"{BLANK}(?:(?P<NAME>[^\W\d]\w*)|(?P<assigning>(?:[-+*/%&|^~]|\*\*|<<|>>)=)"
    r"|(?P<symbol>->|\*\*|&&|\|\||<<|>>|[=!<>]=|/(?!\*)|[-+*^%&|!~<>()\[\]{},:;=@])"
    rf"|(?P<TIME>{_DECIMAL}[ \t]*(?:dt|[nuµμm]?s)\b)|(?P<imaginary>{_DECIMAL}[ \t]*im\b)"
    rf"|(?P<NUMBER>0[xX](?:_?[0-9a-fA-F])++|0[oO](?:_?[0-7])++|0[bB](?:_?[01])++|{_DECIMAL})"
    r"""|(?P<STRING>"[^"\n]*"|'[^'\n]*')|(?P<PHYSICAL>\$[0-9]+)|(?P<unknown>\S))"""
)
#: A pragma or an annotation, which runs to the end of its line.
_REMARK = re.compile(r"(?:#?pragma\b|@[^\W\d])[^\r\n]*")
_ACTING_PRAGMA = re.compile(r"#?pragma\s+braket\s+(unitary|noise)\b")

#: The grammar's other words are keywords only where it has room for one, and the file has not taken the name.
_KEYWORDS = {"OPENQASM", "include", "qreg", "creg", "gate", "measure", "barrier"}
_KEYWORDS_OF_3 = _KEYWORDS | {"qubit", "bit", "input", "const", "inv", "pow", "ctrl", "negctrl"}
ONLY_KEYWORDS_IN_3 = frozenset(_KEYWORDS_OF_3 - _KEYWORDS)
#: Any other word may name a register, in either version.
RESERVED = _KEYWORDS_OF_3 | {"durationof"}
_UNCLOSED = {"/": "This comment is never closed.", '"': "This string is not closed on its line."}


def tokens(text: str, position: int, version: int | None, names: Container[str]) -> Iterator[Node]:
    """Up to the end of one statement. `names` are those that the file has given a meaning."""
    keywords = _KEYWORDS if version == 2 else _KEYWORDS_OF_3
    # For each open bracket, the word before it.
    opened, previous, head, is_first = list[str](), "", "", True
    is_alias = False
    while found := _TOKEN.match(text, position):
        kind = found.lastgroup or ""
        (start, position), word = found.span(kind), found[kind]
        token = Node(word if kind == "symbol" or word in keywords else kind, (), start, position, word)
        is_alias = (is_alias and not is_first) or (word == "let" and word not in names)
        if is_first:
            if (remark := _REMARK.match(text, start)) and word not in names:
                position = _past(remark)
                continue
            if word in BEYOND_GATES and word not in names:
                raise beyond_gates(token)
            head = "" if word in names else word
        if kind in ("unknown", "assigning", "imaginary") or (word == "durationof" and word not in names):
            raise _refusal(token)
        if word == "^" and (version == 2 or "if" not in opened):
            if version == 3:
                raise not_a_power(token)
            token.kind = "**"
        elif word == "+" and text.startswith("++", start) and is_alias:
            position += 1
            token = Node("++", (), start, position, "++")
        yield token
        is_first = word == ";"
        if word in ("(", "[", "{"):
            opened.append(previous)
            is_first = word == "{" and previous not in ("in", "[")
        elif word in (")", "]", "}") and opened:
            is_first = opened.pop() not in ("in", "[") and word == "}"
        if is_first and not opened and not _else_follows(text, position, names):
            return
        # In `gate g in { … }` the word is a qubit's name, and what follows is no set.
        previous = "" if word == "in" and head == "gate" else word


def _else_follows(text: str, position: int, names: Container[str]) -> bool:
    found = _TOKEN.match(text, position)
    return found is not None and found["NAME"] == "else" and "else" not in names


def _past(remark: re.Match[str]) -> int:
    if acting := _ACTING_PRAGMA.match(remark[0]):
        at = Node("NAME", (), remark.start(), remark.start() + acting.end())
        raise ProverError("syntax", f"The pragma braket {acting[1]} acts on qubits, and qprove does not read it.", at)
    return remark.end()


def _refusal(token: Node) -> ProverError:
    match token.kind:
        case "assigning":
            return assigns(token)
        case "imaginary":
            return ProverError("sort", "This number is imaginary, and qprove reads only real ones.", token)
        case "NAME":
            return beyond_gates(token)
    return ProverError("syntax", _UNCLOSED[token.text], token) if token.text in _UNCLOSED else unknown_character(token)

"""The short way to the trees of what a file begins with: its version, includes and registers.

To parse these few lines would be a tenth of the time that a small comparison takes.
"""

import re

from qprove.syntax.qasm.tokens import BLANK, RESERVED
from qprove.syntax.tree import Node

_NAME, _INDEX = r"(?P<NAME>[A-Za-z_]\w*+)", r"(?P<index>\[(?P<NUMBER>[0-9]++)\])"
#: For each first word: the tree's kind, and the rest of the statement, whose groups are named as the tree's parts.
_FORMS = {
    word: (kind, re.compile(rf"{rest};(?!{BLANK}else\b)"))
    for word, kind, rest in (
        ("OPENQASM", "version", r" (?P<NUMBER>[23](?:\.0)?)"),
        ("include", "include", r' (?P<STRING>"[\w.]++")'),
        ("qreg", "qubits", f" {_NAME}{_INDEX}"),
        ("creg", "bits", f" {_NAME}{_INDEX}"),
        ("qubit", "qubits", f"{_INDEX} {_NAME}"),
        ("bit", "bits", f"{_INDEX} {_NAME}"),
    )
}
_FIRST = re.compile(rf"{BLANK}({'|'.join(_FORMS)})")


def plain_statement(text: str, position: int, version: int | None) -> Node | None:
    """What `statement` gives, if one of these forms is next."""
    if (first := _FIRST.match(text, position)) is None or (version == 2 and first[1] in ("qubit", "bit")):
        return None
    kind, rest = _FORMS[first[1]]
    if (found := rest.match(text, first.end())) is None:
        return None
    parts = {name: Node(name, (), *found.span(name), word) for name, word in found.groupdict().items()}
    if "index" in parts:
        if found["NAME"] in RESERVED:
            return None
        parts["index"] = Node("index", (parts.pop("NUMBER"),), *found.span("index"))
    return Node(kind, tuple(parts.values()), first.start(1), found.end())

"""Where the versions 2 and 3 of OpenQASM read one text in two ways, and which of them a file is that does not say."""

from collections.abc import Container, Iterable, Iterator

from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

_ONLY_IN_3 = {"qubit", "bit", "input", "const", "@", "=", "PHYSICAL"}
_VERSION_OF_FILE = {"qelib1.inc": 2, "stdgates.inc": 3}


def versions_shown(tokens: Iterable[Node]) -> Iterator[int]:
    for token in tokens:
        if token.kind in _ONLY_IN_3 or token.text == "gphase":
            yield 3
        elif token.kind == "STRING" and token.text[1:-1] in _VERSION_OF_FILE:
            yield _VERSION_OF_FILE[token.text[1:-1]]


def integer_quotients(statement: Node, integers: Container[str]) -> Iterator[Node]:
    """`integers` are the names of the constants of that type, which a gate's own names hide."""
    own = {name.text for part in ("parameters", "qubit_names") for name in statement.find(part) or ()}
    for part in statement.walk():
        leaves = (leaf.text for leaf in part.walk() if not leaf.children)
        if part.kind == "div" and all(leaf.isdecimal() or (leaf in integers and leaf not in own) for leaf in leaves):
            yield part


def not_a_power(caret: Node) -> ProverError:
    return ProverError("syntax", "In OpenQASM 3, ^ is not a power.", caret, "Write ** for a power.")


def without_version_line(refusal: ProverError, shown: set[int]) -> ProverError | None:
    """What becomes of version 3's refusal of a text that version 2 reads, given the versions that the file shows."""
    if shown == {2}:
        return None
    if 3 in shown:
        hint = f"{refusal.hint} The file has no version line, and uses what only version 3 has."
        return ProverError(refusal.kind, str(refusal), None, hint)
    message = "The versions 2 and 3 of OpenQASM read this differently, and the file does not say which it is."
    return ProverError("syntax", message, None, "Begin the file with OPENQASM 2.0; or with OPENQASM 3.0;")

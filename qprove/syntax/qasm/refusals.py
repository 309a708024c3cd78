"""The words for what OpenQASM has and the reader does not take."""

from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

MAX_GATES = 1_000_000
BEYOND_GATES = {
    *("while", "switch", "break", "continue", "end", "return"),
    *("def", "defcal", "cal", "defcalgrammar", "extern", "output", "array", "complex"),
}
_NOT_UNITARY = {
    "reset": "reset is not unitary, so a circuit with it has no matrix.",
    "if": "An if depends on a measurement, so a circuit with it has no matrix.",
    "opaque": "An opaque gate has no definition, so a circuit with it has no known matrix.",
}


def keyword(statement: Node, word: str) -> Node:
    """The word that the statement begins with, which the tree does not keep."""
    return Node("NAME", (), statement.start, statement.start + len(word), word)


def not_unitary(word: Node) -> ProverError:
    return ProverError("definition", _NOT_UNITARY[word.text], word)


def beyond_gates(word: Node) -> ProverError:
    message = f"{word.text} is beyond the gate level of OpenQASM, which is all that qprove reads."
    return ProverError("syntax", message, word)


def assigns(at: Node) -> ProverError:
    message = "An assignment is beyond the gate level of OpenQASM, which is all that qprove reads."
    return ProverError("syntax", message, at, "A number keeps its first value, and only a measurement sets a bit.")


def not_a_power(caret: Node) -> ProverError:
    return ProverError("syntax", "In OpenQASM 3, ^ is not a power.", caret, "Write ** for a power.")


def too_many(at: Node) -> ProverError:
    return ProverError("limit", f"With this, the circuit would expand to more than {MAX_GATES:,} gates.", at)

"""The short way through what compilers write: a gate by constant angles on single qubits, a measurement or a barrier.

It raises no error. It stops at whatever else is there, or is amiss, and leaves that to the grammar.
"""

import re
from collections.abc import Callable, Container, Mapping
from typing import NamedTuple

from qprove.circuits import Wires
from qprove.kernel import Term, TooLarge
from qprove.kernel.terms import due, poll
from qprove.syntax.errors import ProverError
from qprove.syntax.qasm.angles import PLAIN_ANGLE, Angles
from qprove.syntax.qasm.gates import PlainCall
from qprove.syntax.qasm.program import Program
from qprove.syntax.qasm.record import Spot
from qprove.syntax.qasm.refusals import MAX_GATES
from qprove.syntax.qasm.statements import statement
from qprove.syntax.qasm.tokens import BLANK
from qprove.syntax.scope import Scope
from qprove.syntax.tree import Node

Line = tuple[tuple[Term, Wires], int]  # a gate on its wires, and its size
_QUBIT = r"[\w$]++(?:\[[0-9]++\])?"
_CALL = re.compile(rf"{BLANK}(\w++(?: *\([^;\n]*\))?) *+([\w$][\w\[\], $]*+);")
_MEASUREMENT = re.compile(
    rf"{BLANK}(measure +(?P<from>{_QUBIT}) *-> *(?P<to>{_QUBIT});|(?P<bit>{_QUBIT}) *= *measure +(?P<qubit>{_QUBIT});)"
)
_HEADING = re.compile(rf"{BLANK}(gate [\w ,()]++\s*+\{{)")
_CLOSE = re.compile(rf"{BLANK}\}}(?!{BLANK}else\b)")


class Head(NamedTuple):
    """What a gate's name and its angles stand for."""

    matrix: Term
    qubits: int
    size: int


class PlainProgram(Program):
    def __init__(self, scope: Scope, angles: Angles, parameter: Callable[[Node], Term], dynamic: bool) -> None:
        super().__init__(scope, angles, parameter, dynamic)
        # By their text: heads, lists of qubits, and whole lines.
        self._heads: dict[str, Head] = {}
        self._operands: dict[str, Wires] = {}
        self._lines: dict[str, Line] = {}

    def _plain_lines(self, text: str, position: int) -> tuple[int, re.Match[str] | None]:
        """Where they end. If a call is next, its head and its qubits are the groups of the match."""
        while True:
            position, found = self._plain_calls(text, position)
            if found and found[1] == "barrier" and self._wires(found[2]):
                position = found.end()
            elif end := self._plain_measurement(text, position):
                position = end
            else:
                return position, found

    def _plain_calls(self, text: str, position: int) -> tuple[int, re.Match[str] | None]:
        lines, find, append, mark, size = self._lines, text.find, self.placed.append, self.positions.append, self._size
        while True:
            if due:
                poll()
            end = find(";", position) + 1
            line, found = lines.get(text[position:end]), None
            if line is None:
                found = _CALL.match(text, position)
                if found is None or (line := self._line(*found.groups())) is None:
                    break
                lines[found[0]], end = line, found.end()
            if size + line[1] > MAX_GATES:
                break
            append(line[0])
            mark(end)
            size, position = size + line[1], end
        self._size = size
        return position, found

    def _line(self, head: str, operands: str) -> Line | None:
        if not (known := self._heads.get(head) or self._head(head)):
            return None
        wires = self._operands.get(operands) or self._wires(operands)
        if len(wires) != known.qubits or not wires or (self._measured and not self._measured.keys().isdisjoint(wires)):
            return None
        return (known.matrix, wires), known.size

    def _head(self, head: str) -> Head | None:
        if (call := self._plain_call(head, ())) is None or self._size + call.gate.size > MAX_GATES:
            return None
        try:
            matrix, size = self._gates.plainly_expanded(call)
        except (ProverError, TooLarge):
            return None
        return self._heads.setdefault(head, Head(matrix, call.gate.qubits, size))

    def _plain_call(self, head: str, wires: Wires) -> PlainCall | None:
        name, _, rest = head.partition("(")
        if (gate := self._gates.known(name.rstrip())) is None:
            return None
        angles = rest[:-1].split(",") if rest else []
        plain = list(filter(None, map(PLAIN_ANGLE.fullmatch, angles)))
        return PlainCall(gate, plain, wires) if len(plain) == len(angles) == gate.parameters else None

    def _wires(self, operands: str) -> Wires:
        return (
            self._operands.setdefault(operands, wires) if (wires := _distinct(operands, self._registers.wire)) else ()
        )

    def _plain_measurement(self, text: str, position: int) -> int | None:
        if self._size >= MAX_GATES or (found := _MEASUREMENT.match(text, position)) is None:
            return None
        wire = self._registers.wire(found["from"] or found["qubit"])
        bit = self._registers.single_bits.get(found["to"] or found["bit"])
        if wire is None or bit is None or (found["bit"] and not self._version.is_stated):
            return None
        self._size += 1
        self._record_measurement(wire, bit, Spot(*self._reading[-1], *found.span(1)))
        self._lines.clear()
        return found.end()

    def _plain_definition(self, text: str, position: int, names: Container[str]) -> int | None:
        """Where it ends, if its body is plain lines. The grammar reads its heading."""
        if (heading := _HEADING.match(text, position)) is None:
            return None
        try:
            node = statement(heading[1] + "}", 0, self._version.number, names)
            if node is None or not self._version.is_stated or "pi" in self._gates.scope_of(node).types:
                return None
        except ProverError:
            return None
        wires: Mapping[str, int] = {qubit.text: wire for wire, qubit in enumerate(node[2])}
        body, position, calls = list[PlainCall](), heading.end(), dict[tuple[str, ...], PlainCall]()
        while found := _CALL.match(text, position):
            poll()
            call = calls.get(found.groups()) or self._plain_call(found[1], _distinct(found[2], wires.get))
            if call is None or not 0 < len(call.wires) == call.gate.qubits:
                return None
            body.append(calls.setdefault(found.groups(), call))
            position = found.end()
        if (close := _CLOSE.match(text, position)) is None or sum(call.gate.size for call in body) > MAX_GATES:
            return None
        self._gates.define_plainly(node, body)
        self._redefined(node[0].text)
        return close.end()

    def _redefined(self, name: str) -> None:
        self._heads = {head: seen for head, seen in self._heads.items() if name not in head}
        self._lines.clear()


def _distinct(operands: str, wire_of: Callable[[str], int | None]) -> Wires:
    """None at all, unless each is known and none comes twice."""
    names = operands.split(",")
    wires = tuple([wire for name in names if (wire := wire_of(name.strip())) is not None])
    return wires if len(set(wires)) == len(names) else ()

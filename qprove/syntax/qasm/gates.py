"""The gates that a file may call: those of the theory Qasm, its own, and either kind under modifiers."""

from collections import ChainMap
from collections.abc import Callable, Container, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from qprove.circuits import Wires, circuit
from qprove.kernel import REAL, Constant, Term, numeral, op
from qprove.kernel.terms import poll
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.qasm.angles import Angles, names_in
from qprove.syntax.qasm.statements import not_unitary
from qprove.syntax.scope import Scope, Symbol
from qprove.syntax.tree import Node

MAX_GATES, MAX_CONTROLS = 1_000_000, 1000
STANDARD_FILES = ("qelib1.inc", "stdgates.inc")
_BUILT_IN = ("U", "CX", "gphase")
_WRAPPERS = {"inv": prelude.POWER, "pow": prelude.POWER, "ctrl": prelude.CTRL, "negctrl": prelude.NEGCTRL}
_POWERS = ("inv", "pow")


class Expansion(NamedTuple):
    """`size` is the count of library gates in the matrix."""

    matrix: Term
    size: int


class Gate(NamedTuple):
    """`expand` takes its parameters. `size` is known before that, and takes a power by a parameter for one gate."""

    parameters: int
    qubits: int
    size: int
    expand: Callable[..., Expansion]


class Call(NamedTuple):
    """A gate under the modifiers of `node`, which `qubits` and `size` take into account."""

    node: Node
    gate: Gate
    qubits: int
    size: int


def placement(term: Term, wires: Wires) -> tuple[Term, Wires]:
    """A global phase has no wire, and stands on the first."""
    poll()
    return (term, wires) if wires else (op.kron(term, op.identity(numeral(2))), (0,))


def _plainly(term: Term) -> Term:
    """`h` is only another name for `H`, which is the one that lemmas speak of."""
    body = term.op.expansion(term.args) if isinstance(term.op, Constant) else None
    return body if body and isinstance(body.op, Constant) and body.args == term.args else term


class Gates:
    def __init__(self, scope: Scope, angles: Angles) -> None:
        self._scope, self._angles = scope, angles
        self.own: dict[str, Gate] = {}
        self.constants: dict[str, Term] = {}
        self.is_included = False

    def _constant(self, name: str) -> Constant | None:
        symbol = self._scope.get("term", name)
        return symbol.constant if isinstance(symbol, Symbol) else None

    def _named(self, word: Node) -> Gate:
        name = word.text
        if name in self.own:
            return self.own[name]
        if name == "reset":
            raise not_unitary(word)
        constant = self._constant(prelude.in_qasm(name)) or (self._constant(prelude.CX) if name == "CX" else None)
        if constant is None or any(parameter.sort is not REAL for parameter in constant.parameters):
            known = [*self.own, *self._scope.get("module", "Qasm").names("term")]
            raise ProverError("name", f"The gate {name} is not defined.", word, suggestion(name, known))
        if not self.is_included and name not in _BUILT_IN:
            hint = 'Add the line: include "qelib1.inc"; or in OpenQASM 3: include "stdgates.inc";'
            raise ProverError("name", f"The gate {name} is not defined, since its file is not included.", word, hint)
        qubits = constant.sort.args[0].data.bit_length() - 1
        return Gate(len(constant.parameters), qubits, 1, lambda *angles: Expansion(_plainly(constant(*angles)), 1))

    def _count(self, modifier: Node, names: Mapping[str, Term]) -> int:
        if not modifier.children:
            return -1 if modifier.kind == "inv" else 1
        count = self._angles.whole(modifier[0], names, "This count")
        if modifier.kind not in _POWERS and not 0 < count <= MAX_CONTROLS:
            raise ProverError("limit", f"The count of controls must be from 1 to {MAX_CONTROLS}.", modifier)
        return count

    def _modified(self, inner: Expansion, modifier: Node, names: Mapping[str, Term]) -> Expansion:
        count, is_power = self._count(modifier, names), modifier.kind in _POWERS
        wrapper = self._constant(_WRAPPERS[modifier.kind])
        term = op.adjoint(inner.matrix) if count < 0 else inner.matrix
        for _ in range(abs(count) != 1 if is_power else count):
            term = wrapper(term.sort.args[0], term, *[numeral(abs(count))] * is_power) if wrapper else term
        return Expansion(term, inner.size * max(abs(count), 1) if is_power else inner.size)

    def called(self, call: Node, parameters: Container[str] = ()) -> Call:
        """It must give its gate as many angles and qubits as that takes. `parameters` are those of a gate around it."""
        *modifiers, word, arguments, operands = call
        gate = self._named(word)
        qubits, size = gate.qubits, gate.size
        for modifier in modifiers:
            parameter = next((name for name in names_in(modifier) if name.text in parameters), None)
            if modifier.kind in _POWERS:
                size *= 1 if parameter else max(abs(self._count(modifier, self.constants)), 1)
            elif parameter:
                message = f"The count of controls must be a constant, and {parameter.text} is the gate's parameter."
                raise ProverError("sort", message, parameter)
            else:
                qubits += self._count(modifier, self.constants)
        for count, given, noun in ((gate.parameters, arguments, "parameter"), (qubits, operands, "qubit")):
            if count != len(given.children):
                message = f"{word.text} takes {plural(count, noun)}, and is given {len(given.children)}."
                raise ProverError("dimension" if given is operands else "sort", message, call)
        if size > MAX_GATES:
            raise too_many(call)
        return Call(call, gate, qubits, size)

    def expanded(self, call: Call, names: Mapping[str, Term]) -> Expansion:
        *modifiers, word, arguments, _ = call.node
        angles = [self._angles.value(argument, names) for argument in arguments]
        try:
            result = call.gate.expand(*angles)
        except ProverError as error:  # The definition may be in another file, so the error stands at the call.
            message = str(error) if str(error).startswith("In the gate") else f"In the gate {word.text}: {error}"
            raise ProverError(error.kind, message, call.node, error.hint) from None
        for modifier in reversed(modifiers):
            result = self._modified(result, modifier, names)
        return result

    def define(self, node: Node) -> None:
        """A file's own definition comes before the library's: older files define `swap`, say, for themselves."""
        word, parameters, qubits = node.children[:3]
        if word.text in self.own or word.text in _BUILT_IN:
            raise ProverError("name", f"The gate {word.text} is defined already.", word)
        seen: dict[str, Node] = {}
        for name in (*parameters, *qubits):
            if seen.setdefault(name.text, name) is not name:
                raise ProverError("name", f"The name {name.text} is used twice in this definition.", name)
        wires, names = {qubit.text: wire for wire, qubit in enumerate(qubits)}, [p.text for p in parameters]
        numbers = ChainMap[str, object](dict.fromkeys(names), dict(self.constants))
        for call in node.all("call"):
            for part in (*call.children[:-3], call[-2]):
                if qubit := next((name for name in names_in(part) if name.text in wires), None):
                    raise ProverError("sort", f"{qubit.text} is the gate's qubit here, and not a number.", qubit)
                self._angles.check_names(part, numbers)
        body = [(self.called(call, names), _local_wires(call[-1], wires)) for call in node.all("call")]

        @cache
        def expand(*angles: Term) -> Expansion:
            values = ChainMap(dict(zip(names, angles, strict=True)), self.constants)
            parts = [(self.expanded(call, values), places) for call, places in body]
            matrix = circuit(len(wires), [placement(part.matrix, places) for part, places in parts])
            return Expansion(matrix, max(sum(part.size for part, _ in parts), 1))

        self.own[word.text] = Gate(len(names), len(wires), max(sum(call.size for call, _ in body), 1), expand)


def _local_wires(operands: Node, wires: Mapping[str, int]) -> Wires:
    for operand in operands:
        if operand[0].text not in wires or len(operand.children) > 1:
            hint = f"Its qubits are {', '.join(wires)}, with no index."
            raise ProverError("name", "A gate's definition can act only on its own qubits.", operand, hint)
    return distinct([wires[operand[0].text] for operand in operands], operands)


def distinct(wires: Sequence[int], operands: Node) -> Wires:
    if len(set(wires)) < len(wires):
        again = next(place for place, wire in enumerate(wires) if wire in wires[:place])
        raise ProverError("dimension", "This gate is on one qubit twice.", operands[again])
    return tuple(wires)


def too_many(at: Node) -> ProverError:
    return ProverError("limit", f"With this, the circuit would expand to more than {MAX_GATES:,} gates.", at)

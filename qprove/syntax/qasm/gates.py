"""The gates that a file may call: the definitions of theories/Qasm.qv, its own, and either kind under modifiers."""

from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from qprove.evaluator.circuits import Wires, circuit
from qprove.kernel import REAL, Constant, Term, numeral, op
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.statements import not_unitary
from qprove.syntax.scope import Scope, Symbol
from qprove.syntax.tree import Node

MAX_GATES, MAX_CONTROLS = 1_000_000, 1000
STANDARD_FILES = ("qelib1.inc", "stdgates.inc")
_BUILT_IN = ("U", "CX", "gphase")


class Gate(NamedTuple):
    """`size` is the count of library gates that it expands to, and `matrix` takes its parameters."""

    parameters: int
    qubits: int
    size: int
    matrix: Callable[..., Term]


def placement(term: Term, wires: Wires) -> tuple[Term, Wires]:
    """A global phase has no wire, and stands on the first."""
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
        constant = self._constant(f"Qasm.{name}") or (self._constant("Gates.CX") if name == "CX" else None)
        if constant is None or any(parameter.sort is not REAL for parameter in constant.parameters):
            known = [*self.own, *self._scope.get("module", "Qasm").names("term")]
            raise ProverError("name", f"The gate {name} is not defined.", word, suggestion(name, known))
        if not self.is_included and name not in _BUILT_IN:
            hint = 'Add the line: include "qelib1.inc"; or in OpenQASM 3: include "stdgates.inc";'
            raise ProverError("name", f"The gate {name} is not defined, since its file is not included.", word, hint)
        qubits = constant.sort.args[0].data.bit_length() - 1
        return Gate(len(constant.parameters), qubits, 1, lambda *angles: _plainly(constant(*angles)))

    def _modified(self, gate: Gate, modifier: Node) -> Gate:
        count = self._angles.whole(modifier[0], self.constants, "This count") if modifier.children else 1
        count = -1 if modifier.kind == "inv" else count
        is_power = modifier.kind in ("inv", "pow")
        if not is_power and not 0 < count <= MAX_CONTROLS:
            raise ProverError("limit", f"The count of controls must be from 1 to {MAX_CONTROLS}.", modifier)
        wrapper = self._constant(
            "Gates.Mpow" if is_power else "Gates.ctrl" if modifier.kind == "ctrl" else "Qasm.negctrl"
        )

        def matrix(*angles: Term) -> Term:
            term = op.adjoint(gate.matrix(*angles)) if count < 0 else gate.matrix(*angles)
            for _ in range(abs(count) != 1 if is_power else count):
                term = wrapper(term.sort.args[0], term, *[numeral(abs(count))] * is_power) if wrapper else term
            return term

        if is_power:
            return gate._replace(size=gate.size * max(abs(count), 1), matrix=matrix)
        return gate._replace(qubits=gate.qubits + count, matrix=matrix)

    def called(self, call: Node) -> Gate:
        """The gate of a call, which must give it as many angles and qubits as it takes."""
        *modifiers, word, arguments, operands = call
        gate = self._named(word)
        for modifier in reversed(modifiers):
            gate = self._modified(gate, modifier)
        for count, given, noun in ((gate.parameters, arguments, "parameter"), (gate.qubits, operands, "qubit")):
            if count != len(given.children):
                message = f"{word.text} takes {plural(count, noun)}, and is given {len(given.children)}."
                raise ProverError("dimension" if given is operands else "sort", message, call)
        if gate.size > MAX_GATES:
            raise too_many(call)
        return gate

    def matrix(self, gate: Gate, call: Node, names: Mapping[str, Term]) -> Term:
        angles = [self._angles.value(argument, names) for argument in call[-2]]
        try:
            return gate.matrix(*angles)
        except ProverError as error:  # The definition may be in another file, so the error stands at the call.
            message = str(error) if str(error).startswith("In the gate") else f"In the gate {call[-3].text}: {error}"
            raise ProverError(error.kind, message, call, error.hint) from None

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
        body = [(self.called(call), call, _local_wires(call[-1], wires)) for call in node.all("call")]
        for _, call, _ in body:
            self._angles.check_names(call[-2], ChainMap[str, object](dict.fromkeys(names), dict(self.constants)))

        @cache
        def matrix(*angles: Term) -> Term:
            values = ChainMap(dict(zip(names, angles, strict=True)), self.constants)
            return circuit(len(wires), [placement(self.matrix(g, call, values), places) for g, call, places in body])

        self.own[word.text] = Gate(len(names), len(wires), max(sum(gate.size for gate, _, _ in body), 1), matrix)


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

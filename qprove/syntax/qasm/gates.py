"""The gates that a file may call: those of the theory Qasm, its own, and either kind under modifiers."""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from qprove.circuits import Wires, circuit
from qprove.kernel import Constant, Term, literal, numeral, op
from qprove.kernel.terms import poll
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.qasm.angles import LATER_NAMES
from qprove.syntax.qasm.numbers import Numbers
from qprove.syntax.qasm.powers import FAMILIES, Family, raised
from qprove.syntax.qasm.refusals import MAX_GATES, keyword, not_unitary, too_many
from qprove.syntax.qasm.standard import BUILT_IN, Standard
from qprove.syntax.qasm.versions import Version
from qprove.syntax.tree import Node

MAX_CONTROLS = 1000
_CONTROLS = {"ctrl": prelude.CTRL, "negctrl": prelude.NEGCTRL}
_PHASE_NOTE = (
    "A controlled U, u2 or u3 was read with Qiskit's phase. The OpenQASM 3 specification gives these gates another "
    "global phase, which shows under a control."
)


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
    #: Whether its global phase rests on that of U, u2 or u3.
    has_u: bool
    family: Family | None = None


class Call(NamedTuple):
    """A gate under the modifiers of `node`, which `qubits` and `size` take into account."""

    node: Node
    gate: Gate
    qubits: int
    size: int


class PlainCall(NamedTuple):
    """Without modifiers. Each angle is a match of PLAIN_ANGLE."""

    gate: Gate
    angles: Sequence[re.Match[str]]
    wires: Wires


def placement(term: Term, wires: Wires) -> tuple[Term, Wires]:
    """A global phase has no wire, and stands on the first."""
    poll()
    return (term, wires) if wires else (op.kron(term, op.identity(numeral(2))), (0,))


def _plainly(term: Term) -> Term:
    """`h` is only another name for `H`, which is the one that lemmas speak of."""
    body = term.op.expansion(term.args) if type(term.op) is Constant else None
    return body if body and isinstance(body.op, Constant) and body.args == term.args else term


class Gates:
    """`constants` is the file's outermost scope, the only one that a definition sees."""

    def __init__(self, standard: Standard, constants: Numbers, version: Version) -> None:
        self._standard, self._constants, self._angles, self._version = standard, constants, constants.angles, version
        self.own: dict[str, Gate] = {}
        self._library: dict[str, Gate] = {}

    def known(self, name: str) -> Gate | None:
        if found := self.own.get(name) or self._library.get(name):
            return found
        with suppress(ProverError):
            return self._named(Node("NAME", (), 0, 0, name)) if self._standard.may_have(name) else None
        return None

    def forget_library(self) -> None:
        self._library.clear()

    def plainly_expanded(self, call: PlainCall) -> Expansion:
        return call.gate.expand(*map(self._angles.plain, call.angles))

    def _named(self, word: Node) -> Gate:
        if word.text in self.own:
            return self.own[word.text]
        name = self._standard.name_in_theory(word, self.own)
        constant = self._standard.constant(prelude.in_qasm(name))
        qubits = constant.sort.args[0].data.bit_length() - 1

        def expand(*angles: Term) -> Expansion:
            return Expansion(_plainly(constant(*angles)), 1)

        gate = Gate(len(constant.parameters), qubits, 1, expand, name in ("U", "u2", "u3"), FAMILIES.get(name))
        return self._library.setdefault(word.text, gate)

    def called(self, call: Node, numbers: Numbers) -> Call:
        """It must give its gate as many angles and qubits as that takes."""
        *modifiers, word, arguments, operands = call
        gate = self._named(word)
        qubits, size = gate.qubits, gate.size
        for modifier in modifiers:
            if modifier.kind in _CONTROLS:
                count = numbers.whole(modifier[0], "The count of controls") if modifier.children else 1
                if not 0 < count <= MAX_CONTROLS:
                    raise ProverError("limit", f"The count of controls must be from 1 to {MAX_CONTROLS}.", modifier)
                qubits += count
                if gate.has_u:
                    self._standard.note(_PHASE_NOTE)
            elif not numbers.parameter_in(modifier):
                size *= abs(self._angles.integer(self._argument(modifier, numbers.values)) or 1)
        for count, given, noun in ((gate.parameters, arguments, "parameter"), (qubits, operands, "qubit")):
            if count != len(given.children):
                message = f"{word.text} takes {plural(count, noun)}, and is given {len(given.children)}."
                raise ProverError("dimension" if given is operands else "sort", message, call)
        if size > MAX_GATES:
            raise too_many(call)
        return Call(call, gate, qubits, size)

    def _argument(self, modifier: Node, names: Mapping[str, Term]) -> Term:
        if modifier.children:
            return self._angles.value(modifier[0], names)
        return op.neg(literal(1)) if modifier.kind == "inv" else literal(1)

    def _controlled(self, term: Term, kind: str, count: int) -> Term:
        for _ in range(count):
            term = self._standard.constant(_CONTROLS[kind])(term.sort.args[0], term)
        return term

    def expanded(self, call: Call, names: Mapping[str, Term]) -> Expansion:
        *modifiers, word, arguments, _ = call.node.children
        angles = [self._angles.value(argument, names) for argument in arguments]
        steps = [(modifier, self._argument(modifier, names)) for modifier in reversed(modifiers)]
        if fraction := next((modifier for modifier, k in steps if self._angles.integer(k) is None), None):
            # A power passes through a control, which adds only the eigenvalue 1.
            exponents = [k for modifier, k in steps if modifier.kind not in _CONTROLS]
            term, size = self._fractional(call, angles, exponents, fraction), 1
            steps = [step for step in steps if step[0].kind in _CONTROLS]
        else:
            try:
                term, size = call.gate.expand(*angles)
            except ProverError as error:  # The definition may be in another file, so the error stands at the call.
                message = str(error) if str(error).startswith("In the gate") else f"In the gate {word.text}: {error}"
                raise ProverError(error.kind, message, call.node, error.hint) from None
        for modifier, k in steps:
            count = self._angles.integer(k) or 0
            if modifier.kind in _CONTROLS:
                term = self._controlled(term, modifier.kind, count)
                continue
            term, size = op.adjoint(term) if count < 0 else term, size * max(abs(count), 1)
            if abs(count) != 1:
                term = self._standard.constant(prelude.POWER)(term.sort.args[0], term, numeral(abs(count)))
        return Expansion(term, size)

    def _fractional(self, call: Call, angles: list[Term], exponents: list[Term], at: Node) -> Term:
        if (family := call.gate.family) is None:
            message = f"A power of {call.node[-3].text} must be a whole number, since its eigenvalues are not known."
            hint = "Other powers are read for x, y, z, h, swap, phases and rotations, with or without controls."
            raise ProverError("sort", message, at, hint)
        member = self._standard.constant(prelude.in_qasm(family.name))
        term = _plainly(member(*raised(self._angles, family, angles, exponents, at)))
        return self._controlled(term, "ctrl", family.controls)

    def scope_of(self, definition: Node) -> Numbers:
        """A file's own definition comes before the library's: older files define `swap`, say, for themselves."""
        word, parameters, qubits, _ = definition
        if word.text in self.own or word.text in BUILT_IN:
            raise ProverError("name", f"The gate {word.text} is defined already.", word)
        scope = self._constants.inner()
        for kind, declared in (("parameter", parameters), ("qubit", qubits)):
            for name in declared:
                if name.text in scope.types.maps[0]:
                    raise ProverError("name", f"The name {name.text} is used twice in this definition.", name)
                scope.types[name.text] = kind
        return scope

    def define_plainly(self, heading: Node, body: Sequence[PlainCall]) -> None:
        word, parameters, qubits, _ = heading
        count = len(qubits.children)
        whole = cache(lambda: _joined(count, [(self.plainly_expanded(call), call.wires) for call in body]))
        size, has_u = sum(call.gate.size for call in body), any(call.gate.has_u for call in body)
        self.own[word.text] = Gate(len(parameters.children), count, max(size, 1), lambda *_: whole(), has_u)

    def define(self, node: Node) -> None:
        (word, parameters, qubits, block), scope = node, self.scope_of(node)
        wires, names = {qubit.text: wire for wire, qubit in enumerate(qubits)}, [p.text for p in parameters]
        body, size = [], 0
        for call, counters in self._unrolled(block, scope):
            body.append((call, counters, _local_wires(call.node[-1], wires)))
            if (size := size + call.size) > MAX_GATES:
                raise too_many(call.node)

        later = {name: value for name, value in LATER_NAMES.items() if name not in self._constants.types}

        @cache
        def expand(*angles: Term) -> Expansion:
            values = ChainMap(dict(zip(names, angles, strict=True)), later, self._constants.values)
            parts = [
                (self.expanded(call, values.new_child(counters) if counters else values), places)
                for call, counters, places in body
            ]
            return _joined(len(wires), parts)

        has_u = any(call.gate.has_u for call, _, _ in body)
        self.own[word.text] = Gate(len(names), len(wires), max(size, 1), expand, has_u)

    def _unrolled(self, node: Node, scope: Numbers) -> Iterator[tuple[Call, dict[str, Term]]]:
        """The calls of a gate's body, each with the values of the variables of the loops around it."""
        match node.kind:
            case "call":
                for part in (*node.children[:-3], node[-2]):
                    scope.check(part)
                self._version.check_quotients(node, scope)
                yield self.called(node, scope), dict(ChainMap(*scope.values.maps[:-1]))
            case "block":
                for step in node:
                    yield from self._unrolled(step, scope)
            case "loop":
                if scope.types.get(node[-3].text) == "qubit":
                    raise ProverError("name", f"The name {node[-3].text} is used twice in this definition.", node[-3])
                self._version.check_quotients(node[-2], scope)
                for inner in scope.turns(node):
                    yield from self._unrolled(node[-1], inner)
            case "barrier" | "delay":
                pass
            case "reset":
                raise not_unitary(keyword(node, "reset"))
            case _ if node.kind == "measure" or node.find("measured"):
                raise ProverError("definition", "A gate's definition cannot measure.", node)
            case _:
                raise ProverError("definition", "A gate's definition can hold only gates and for loops.", node)


def _joined(width: int, parts: Sequence[tuple[Expansion, Wires]]) -> Expansion:
    matrix = circuit(width, [placement(part.matrix, wires) for part, wires in parts])
    return Expansion(matrix, max(sum(part.size for part, _ in parts), 1))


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

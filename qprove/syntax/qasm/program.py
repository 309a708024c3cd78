"""Carries out the statements of an OpenQASM file, and records what they do."""

from collections.abc import Callable, Container
from pathlib import Path

from qprove.kernel import Term
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.qasm.angles import BUILT_IN_NAMES, Angles
from qprove.syntax.qasm.conditions import Bits, both, opposite
from qprove.syntax.qasm.gates import Gates, distinct, placement
from qprove.syntax.qasm.integers import bit_string
from qprove.syntax.qasm.numbers import TIMES, Numbers
from qprove.syntax.qasm.record import ALWAYS, Condition, Measurement, QasmError, Record, Reset, Spot
from qprove.syntax.qasm.refusals import MAX_GATES, assigns, keyword, not_unitary, too_many
from qprove.syntax.qasm.registers import Registers
from qprove.syntax.qasm.standard import Standard
from qprove.syntax.qasm.versions import Version
from qprove.syntax.scope import Scope
from qprove.syntax.tree import Node

MAX_DEPTH = 200
_OUTERMOST = {
    "version": "The version",
    "include": "An include",
    "qubits": "A declaration of qubits",
    "bits": "A declaration of bits",
    "input": "An input",
    "definition": "A gate's definition",
    "opaque": "An opaque gate",
}
#: These check their own quotients, since each of their parts has its own scope.
_COMPOUND = ("definition", "block", "box", "loop", "branch")


class Program(Record):
    """`parameter` gives the term for an `input`. Unless `dynamic`, only final measurements may break unitarity."""

    def __init__(self, scope: Scope, angles: Angles, parameter: Callable[[Node], Term], dynamic: bool) -> None:
        super().__init__()
        self._parameter, self._is_dynamic = parameter, dynamic
        #: The file that is being read, after those that include it.
        self._reading: list[tuple[Path, str]] = []
        self._version, self._standard = Version(self._spot), Standard(scope, self.notes)
        self._numbers = Numbers(angles)
        self._gates = Gates(self._standard, self._numbers, self._version)
        self._registers = Registers(self, self._version, self._spot)
        self._bits, self._condition, self._size = Bits(self._registers), ALWAYS, 0
        self._measured: dict[int, Spot] = {}

    def _spot(self, node: Node | None) -> Spot:
        return Spot(*self._reading[-1], *((node.start, node.end) if node else (0, 0)))

    def _run(self, node: Node) -> None:
        if node.kind not in _COMPOUND:
            self._version.check_quotients(node, self._numbers)
        _STATEMENTS[node.kind](self, node)

    def _count(self, size: int, node: Node) -> None:
        self._size += size
        if self._size > MAX_GATES:
            raise too_many(node)

    # Declarations

    def _new_name(self, word: Node, is_register: bool = False) -> str:
        """No name changes its meaning within a scope, which the short way and a gate's body rely on."""
        registers, numbers = self._registers.named, self._numbers.types
        taken: tuple[Container[str], ...] = (
            (registers.maps[0], numbers, ("pi",)) if is_register else (registers, numbers.maps[0], BUILT_IN_NAMES)
        )
        if any(word.text in names for names in taken):
            raise ProverError("name", f"The name {word.text} is declared already.", word)
        return word.text

    def _register(self, node: Node) -> None:
        (word,) = node.all("NAME")
        self._registers.declare(node, self._new_name(word, is_register=True), self._numbers.size(node))
        if measured := node.find("measured"):
            self._measure_into(measured[0], Node("operand", (word,), word.start, word.end), node)
        elif initial := node.find("initial"):
            value = initial[0]
            if bit_string(value) if value.kind == "STRING" else self._numbers.whole(value, "The value of bits"):
                raise assigns(initial)

    def _alias(self, node: Node) -> None:
        register = self._registers.joined(node.children[1:], self._numbers)
        self._registers.named[self._new_name(node[0], is_register=True)] = register

    def _input(self, node: Node) -> None:
        if node[0].text not in ("float", "angle"):
            raise ProverError("sort", "An input must be a float or an angle.", node[0])
        self._numbers.bind(self._new_name(node[-1]), "float", self._parameter(node[-1]))

    def _constant(self, node: Node) -> None:
        """A variable is one too, since nothing may be assigned to it."""
        kind, name, initial = node[0].text or node[0].kind, self._new_name(node.all("NAME")[-1]), node.find("initial")
        if kind in TIMES:
            if initial:
                self._numbers.check(initial)
            self._numbers.types[name] = kind
        elif kind not in ("int", "uint", "float", "bool"):
            raise ProverError("sort", f"A constant must be an int, a float or a bool, and not of type {kind}.", node[0])
        elif initial is None or self._bits.occur_in(initial):
            message = f"This {kind} gets its value as the program runs, which is beyond the gate level of OpenQASM."
            raise ProverError("syntax", message, node)
        else:
            self._numbers.bind(name, kind, self._numbers.typed(initial[0], kind, self._numbers.size(node)))

    def _definition(self, node: Node) -> None:
        self._gates.define(node)

    def _opaque(self, node: Node) -> None:
        if node[0].text != "delay":
            raise not_unitary(keyword(node, "opaque"))

    # Blocks

    def _inside(self, body: Node, numbers: Numbers, condition: Condition) -> None:
        if len(self._registers.named.maps) > MAX_DEPTH:
            raise ProverError("limit", f"Blocks may be nested at most {MAX_DEPTH} deep.", body)
        outside = self._numbers, self._registers.named, self._condition
        self._numbers, self._condition = numbers.inner(), condition
        self._registers.named = self._registers.named.new_child()
        for step in body if body.kind == "block" else [body]:
            if step.kind in _OUTERMOST:
                raise ProverError("syntax", f"{_OUTERMOST[step.kind]} cannot stand inside a block.", step)
            self._run(step)
        self._numbers, self._registers.named, self._condition = outside

    def _block(self, node: Node) -> None:
        if duration := node.find("index"):
            self._numbers.check(duration)
        self._inside(node[-1] if node.kind == "box" else node, self._numbers, self._condition)

    def _loop(self, node: Node) -> None:
        if (word := node[-3]).text in self._registers.named or word.text in BUILT_IN_NAMES:
            raise ProverError("name", f"The name {word.text} is declared already.", word)
        self._version.check_quotients(node[-2], self._numbers)
        for numbers in self._numbers.turns(node):
            self._inside(node[-1], numbers, self._condition)

    def _branch(self, node: Node) -> None:
        test, *bodies = node
        if self._bits.occur_in(test):
            if not self._is_dynamic:
                raise not_unitary(keyword(node, "if"))
            self.first_if = self.first_if or self._spot(keyword(node, "if"))
        self._version.check_quotients(test, self._numbers)
        holds = self._bits.test(test, self._numbers)
        for is_else, body in enumerate(bodies):
            if condition := both(self._condition, opposite(holds) if is_else else holds):
                self._inside(body, self._numbers, condition)

    # Operations

    def _call(self, node: Node) -> tuple[Term, int, int]:
        call, operands = self._gates.called(node, self._numbers), node[-1]
        registers = [self._registers.places(operand, self._numbers, is_quantum=True) for operand in operands]
        sizes = {len(register.places) for register in registers if not register.is_single}
        if len(sizes) > 1:
            raise ProverError("dimension", "These registers differ in size, so the gate cannot pair them.", operands)
        repeats = sizes.pop() if sizes else 1
        if self._size + call.size * repeats > MAX_GATES:
            raise too_many(node)
        term, size = self._gates.expanded(call, self._numbers.values)
        self._count(size * repeats * len(self._condition), node)
        for turn in range(repeats):
            wires = distinct([register.places[0 if register.is_single else turn] for register in registers], operands)
            if measured := next((self._measured[wire] for wire in wires if wire in self._measured), None):
                self._acts_after(measured, node)
            if self._condition != ALWAYS:
                self.conditions[len(self.placed)] = self._condition
            self.placed.append(placement(term, wires))
            self.positions.append(node.start)
        return term, call.qubits, size

    def _acts_after(self, measured: Spot, gate: Node) -> None:
        if not self._is_dynamic:
            line = self._spot(gate).text.count("\n", 0, gate.start) + 1
            message = f"This is a measurement in mid-circuit: the gate on line {line} acts on its qubit afterwards."
            raise QasmError(ProverError("definition", message, hint="Only final measurements are read."), measured)
        self.mid_circuit = self.mid_circuit or measured
        self._measured.clear()

    def _measure(self, node: Node) -> None:
        if len(node.children) == 1:
            raise ProverError("syntax", "This measurement keeps its outcome nowhere.", node, "Measure into a bit.")
        self._measure_into(node[0], node[1], node)

    def _assignment(self, node: Node) -> None:
        if node[1].kind != "measured":
            raise assigns(node)
        self._measure_into(node[1][0], node[0], node)

    def _measure_into(self, source: Node, target: Node, node: Node) -> None:
        wires = self._registers.places(source, self._numbers, is_quantum=True).places
        bits = self._registers.places(target, self._numbers, is_quantum=False).places
        if len(wires) != len(bits):
            message = f"This measures {plural(len(wires), 'qubit')} into {plural(len(bits), 'bit')}."
            raise ProverError("dimension", message, node)
        self._count(len(wires), node)
        spot = self._spot(node)
        for wire, bit in zip(wires, bits, strict=True):
            self._record_measurement(wire, bit, spot)

    def _record_measurement(self, wire: int, bit: int, spot: Spot) -> None:
        measurement = Measurement(wire, bit, *self._registers.bits[bit], spot, len(self.placed), self._condition)
        self._bits.store(bit, len(self.measurements), self._condition)
        self.measurements.append(measurement)
        self.events.append(measurement)
        self._measured.setdefault(wire, spot)

    def _reset(self, node: Node) -> None:
        if not self._is_dynamic:
            raise not_unitary(keyword(node, "reset"))
        wires = self._registers.places(node[0], self._numbers, is_quantum=True).places
        self._count(len(wires), node)
        self.events += [Reset(wire, self._spot(node), len(self.placed), self._condition) for wire in wires]

    def _wait(self, node: Node) -> None:
        """A barrier or a delay does nothing to a state."""
        *durations, operands = node
        for duration in durations:
            self._numbers.check(duration)
        for operand in operands:
            self._registers.places(operand, self._numbers, is_quantum=True)


_STATEMENTS: dict[str, Callable[[Program, Node], object]] = {
    "qubits": Program._register,
    "bits": Program._register,
    "alias": Program._alias,
    "input": Program._input,
    "constant": Program._constant,
    "definition": Program._definition,
    "opaque": Program._opaque,
    "block": Program._block,
    "box": Program._block,
    "loop": Program._loop,
    "branch": Program._branch,
    "call": Program._call,
    "measure": Program._measure,
    "assignment": Program._assignment,
    "reset": Program._reset,
    "barrier": Program._wait,
    "delay": Program._wait,
}

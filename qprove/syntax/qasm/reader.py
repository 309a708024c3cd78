"""From an OpenQASM file to a `circuit` term. Wires are numbered in the order of their declaration."""

import os
import re
from collections import ChainMap
from collections.abc import Callable, Container
from pathlib import Path
from typing import Any, NamedTuple

from qprove.circuits import MAX_WIDTH, Wires
from qprove.kernel import Term, TooLarge
from qprove.kernel.terms import due, poll
from qprove.syntax.errors import ProverError, plural, suggestion, unreadable
from qprove.syntax.qasm.angles import BUILT_IN_NAMES, Angles
from qprove.syntax.qasm.gates import MAX_GATES, STANDARD_FILES, Gates, distinct, placement, too_many
from qprove.syntax.qasm.record import Measurement, QasmError, Record, Reset, Spot
from qprove.syntax.qasm.statements import BLANK, not_unitary, statement, tokens
from qprove.syntax.qasm.versions import integer_quotients, not_a_power, versions_shown, without_version_line
from qprove.syntax.scope import Scope
from qprove.syntax.symbols import LOOKALIKES
from qprove.syntax.tree import Node

__all__ = ["Measurement", "QasmError", "QasmReader", "Spot"]

Line = tuple[tuple[Term, Wires], int]  # a gate on its wires, and its size
MAX_INCLUDES = 1000
_QUOTES = str.maketrans({"“": '"', "”": '"', "‘": "'"})
#: A gate on single qubits. Nearly every line of a long file is one, with a head that has been seen before.
_PLAIN = re.compile(rf"{BLANK}(\w++(?: *\([^;\n]*\))?) *+([\w$][\w\[\], $]*+);")


class Register(NamedTuple):
    """`is_single` is for `qubit a;`, which takes no index."""

    is_quantum: bool
    places: range
    is_single: bool


class QasmReader(Record):
    """`load` gives a file's text or raises OSError, and `parameter` gives the term for an `input`."""

    def __init__(
        self,
        scope: Scope,
        angles: Angles,
        load: Callable[[Path], str],
        parameter: Callable[[Node], Term],
        dynamic: bool = False,
    ) -> None:
        super().__init__()
        self._is_dynamic = dynamic
        self._angles, self._load, self._parameter, self._gates = angles, load, parameter, Gates(scope, angles)
        self._bits, self._size = 0, 0
        self._version: int | None = None
        self._has_version_line = False
        # Without that line: the versions that the text shows, and the first thing that version 3 would refuse.
        self._shown: set[int] = set()
        self._refusal: QasmError | None = None
        self._registers: dict[str, Register] = {}
        self._measured: dict[int, Spot] = {}
        self._reading: list[Spot] = []
        self._includes = 0
        self._integers: set[str] = set()
        # For plain lines: what each head, each qubit and each whole line stands for.
        self._heads: dict[str, tuple[Term, int, int]] = {}
        self._wires: dict[str, int] = {}
        self._lines: dict[str, Line] = {}

    def read(self, path: Path) -> None:
        """Raises QasmError, or OSError if this very file cannot be read."""
        text = self.text = self._load(path)
        self._file(Spot(path, text, 0, 0))
        if self._refusal and (refusal := without_version_line(self._refusal, self._shown)):
            raise QasmError(refusal, self._refusal.spot)
        if not self.width:
            error = ProverError("definition", "This file declares no qubit.", hint="A register is declared: qreg q[2];")
            raise QasmError(error, Spot(path, text, 0, 0))

    def _file(self, file: Spot) -> None:
        self._reading.append(file)
        text = file.text if file.text.isascii() else file.text.translate(LOOKALIKES | _QUOTES)
        position, node = 0, None
        try:
            while True:
                position, plain = self._plain_lines(text, position)
                node = statement(text, position, self._version, ChainMap[str, Any](self._gates.own, self._registers))
                if node is None:
                    break
                if not self._has_version_line:
                    self._note_version(node, list(tokens(text, position, self._version)))
                if self._version == 3 and (refusal := self._inexact_division(node)):
                    raise refusal
                if node.kind == "call":
                    seen = self._call(node)
                    if plain and plain.end() == node.end and plain.end(1) <= node[-1].start and node[-1].children:
                        self._heads[plain[1]] = seen
                else:
                    _STATEMENTS[node.kind](self, node)
                position = node.end
        except QasmError:
            raise
        except (ProverError, TooLarge) as error:
            worded = error if isinstance(error, ProverError) else ProverError("limit", f"This is too large: {error}.")
            raise QasmError(worded, self._spot(worded.at or node)) from None
        self._reading.pop()

    def _plain_lines(self, text: str, position: int) -> tuple[int, re.Match[str] | None]:
        """The short way. It stops at whatever is new or amiss, and leaves that to the grammar."""
        lines, find, append, size = self._lines, text.find, self.placed.append, self._size
        while True:
            if due:
                poll()
            end = find(";", position) + 1
            line, found = lines.get(text[position:end]), None
            if line is None:
                found = _PLAIN.match(text, position)
                if found is None or (line := self._plain_line(found[1], found[2])) is None:
                    break
                lines[found[0]], end = line, found.end()
            if size + line[1] > MAX_GATES:
                break
            append(line[0])
            self.positions.append(end - 1)
            size, position = size + line[1], end
        self._size = size
        return position, found

    def _plain_line(self, head: str, operands: str) -> Line | None:
        if head not in self._heads:
            return None
        term, count, size = self._heads[head]
        wires = tuple([self._wires.get(name.strip(), -1) for name in operands.split(",")])
        is_sound = (
            len(wires) == len(set(wires)) == count and -1 not in wires and self._measured.keys().isdisjoint(wires)
        )
        return ((term, wires), size) if is_sound else None

    def _inexact_division(self, statement: Node) -> ProverError | None:
        """OpenQASM 3 takes 1/2 for 0 and OpenQASM 2 for a half, and tools differ on which they follow."""
        try:
            for quotient in integer_quotients(statement, self._integers):
                self._angles.whole(quotient, self._gates.constants, "This quotient of two integers")
        except ProverError as error:
            error.hint = "OpenQASM 3 would round it down. For a fraction, write 1.0 / 2."
            return error
        return None

    def _note_version(self, statement: Node, words: list[Node]) -> None:
        """What shows the version may come last, so a refusal waits for the end of the file."""
        self._shown.update(versions_shown(words))
        if self._refusal is None:
            carets = (not_a_power(word) for word in words if word.text == "^")
            if refusal := next(carets, None) or self._inexact_division(statement):
                self._refusal = QasmError(refusal, self._spot(refusal.at))

    def _spot(self, node: Node | None) -> Spot:
        return self._reading[-1]._replace(start=node.start, end=node.end) if node else self._reading[-1]

    # Declarations

    def _version_is(self, node: Node) -> None:
        major = node[0].text.partition(".")[0]
        if major not in ("2", "3"):
            raise ProverError("syntax", "qprove reads the versions 2 and 3 of OpenQASM.", node[0])
        if len(self._reading) == 1 and (self._version or self._registers):
            raise ProverError("syntax", "The version must come once, before all else.", node)
        self._version = self._version or int(major)
        self._has_version_line |= len(self._reading) == 1
        self._shown.add(int(major))

    def _include(self, node: Node) -> None:
        name = self._reading[-1].text[node[0].start + 1 : node[0].end - 1]
        if name in STANDARD_FILES:
            self._gates.is_included = True
            return
        path = self._reading[-1].path.parent / name
        if (includes := self._includes + 1) > MAX_INCLUDES:
            raise ProverError("limit", f"A circuit may have at most {MAX_INCLUDES:,} includes.", node)
        try:
            if any(os.path.realpath(path) == os.path.realpath(file.path) for file in self._reading):
                raise ProverError("file", f"{name} includes itself, in a cycle.", node[0])
            self._includes, text = includes, self._load(path)
        except (OSError, ValueError) as error:
            raise unreadable(path, error, node[0]) from None
        self._file(Spot(path, text, 0, 0))

    def _new_name(self, word: Node, reserved: Container[str] = BUILT_IN_NAMES) -> str:
        """No name of a number ever changes its meaning, which the short way and a gate's body rely on."""
        if word.text in self._registers or word.text in self._gates.constants or word.text in reserved:
            raise ProverError("name", f"The name {word.text} is declared already.", word)
        return word.text

    def _register(self, node: Node, is_quantum: bool, start: int) -> range:
        (word,), index = node.all("WORD"), node.find("index")
        size = self._angles.whole(index[0], self._gates.constants, "The size of a register") if index else 1
        if size < 0:
            raise ProverError("sort", "The size of a register cannot be negative.", index)
        if start + size > MAX_WIDTH:
            raise ProverError("limit", f"A circuit may have at most {MAX_WIDTH:,} qubits, and as many bits.", node)
        self._registers[self._new_name(word, ("pi",))] = Register(is_quantum, range(start, start + size), index is None)
        return range(start, start + size)

    def _qubits(self, node: Node) -> None:
        if self.is_physical:
            raise _mixed(node)
        places, name = self._register(node, True, self.width), node.all("WORD")[0].text
        self._wires |= {f"{name}[{i}]" if node.find("index") else name: wire for i, wire in enumerate(places)}
        self.width, self.declaration = places.stop, self._spot(node)

    def _classical(self, node: Node) -> None:
        self._bits = self._register(node, False, self._bits).stop

    def _input(self, node: Node) -> None:
        if node[0].text not in ("float", "angle"):
            raise ProverError("sort", "An input must be a float or an angle.", node[0])
        self._gates.constants[self._new_name(node[-1])] = self._parameter(node[-1])

    def _constant(self, node: Node) -> None:
        if node[0].text in ("int", "uint"):
            self._angles.whole(node[-1], self._gates.constants, "An int")
            self._integers.add(node[-2].text)
        elif node[0].text != "float":
            raise ProverError("sort", "A constant must be an int or a float.", node[0])
        self._gates.constants[self._new_name(node[-2])] = self._angles.value(node[-1], self._gates.constants)

    def _definition(self, node: Node) -> None:
        self._gates.define(node)
        self._lines.clear()
        self._heads = {head: seen for head, seen in self._heads.items() if node[0].text not in head}

    # Operations

    def _physical(self, word: Node) -> int:
        if self.width and not self.is_physical:
            raise _mixed(word)
        if len(word.text) > 9 or (wire := int(word.text[1:])) >= MAX_WIDTH:
            raise ProverError("limit", f"A circuit may have at most {MAX_WIDTH:,} qubits.", word)
        if wire >= self.width:
            self.is_physical, self.width, self.declaration = True, wire + 1, self._spot(word)
        self._wires[f"${wire}"] = wire
        return wire

    def _places(self, operand: Node, is_quantum: bool) -> range | int:
        """A whole register, or one place."""
        word, noun = operand[0], "qubit" if is_quantum else "bit"
        if word.kind == "PHYSICAL" and is_quantum:
            return self._physical(word)
        register = self._registers.get(word.text)
        if register is None:
            hint = suggestion(word.text, self._registers)
            raise ProverError("name", f"The register {word.text} is not declared.", word, hint)
        if register.is_quantum != is_quantum:
            raise ProverError("sort", f"{word.text} does not hold {noun}s, and one is needed here.", word)
        if len(operand.children) == 1:
            return register.places[0] if register.is_single else register.places
        index = self._angles.whole(operand[1][0], self._gates.constants, "An index")
        if not (0 if self._version == 2 else -len(register.places)) <= index < len(register.places):
            message = (
                f"The register {word.text} has {plural(len(register.places), noun)}, so this index is out of range."
            )
            raise ProverError("dimension", message, operand, "Indices count from 0.")
        if index < 0:
            self._shown.add(3)
        return register.places[index]

    def _call(self, node: Node) -> tuple[Term, int, int]:
        call, operands = self._gates.called(node), node[-1]
        places = [self._places(operand, is_quantum=True) for operand in operands]
        sizes = {len(place) for place in places if isinstance(place, range)}
        if len(sizes) > 1:
            raise ProverError("dimension", "These registers differ in size, so the gate cannot pair them.", operands)
        repeats = sizes.pop() if sizes else 1
        if self._size + call.size * repeats > MAX_GATES:
            raise too_many(node)
        term, size = self._gates.expanded(call, self._gates.constants)
        self._size += size * repeats
        if self._size > MAX_GATES:
            raise too_many(node)
        for turn in range(repeats):
            wires = distinct([place if isinstance(place, int) else place[turn] for place in places], operands)
            measured = next((self._measured[wire] for wire in wires if wire in self._measured), None)
            self.mid_circuit = self.mid_circuit or measured
            if measured and not self._is_dynamic:
                line = self._reading[-1].text.count("\n", 0, node.start) + 1
                message = f"This is a measurement in mid-circuit: the gate on line {line} acts on its qubit afterwards."
                raise QasmError(ProverError("definition", message, hint="Only final measurements are read."), measured)
            self.placed.append(placement(term, wires))
            self.positions.append(node.start)
        return term, call.qubits, size

    def _measure(self, node: Node) -> None:
        source, target = node.children[:: 1 if node.kind == "measure" else -1]
        wires, bits = (
            range(places, places + 1) if isinstance(places, int) else places
            for places in (self._places(source, is_quantum=True), self._places(target, is_quantum=False))
        )
        if len(wires) != len(bits):
            raise ProverError(
                "dimension", f"This measures {plural(len(wires), 'qubit')} into {plural(len(bits), 'bit')}.", node
            )
        self._size += len(wires)
        if self._size > MAX_GATES:
            raise too_many(node)
        spot, name = self._spot(node), target[0].text
        self._lines.clear()
        for wire, bit in zip(wires, bits, strict=True):
            self.measurements.append(
                Measurement(wire, bit, name, bit - self._registers[name].places.start, spot, len(self.placed))
            )
            self.events.append(self.measurements[-1])
            self._measured.setdefault(wire, spot)

    def _reset(self, node: Node) -> None:
        if not self._is_dynamic:
            raise not_unitary(Node("WORD", (), node.start, node.start + 5, "reset"))
        places = self._places(node[0], is_quantum=True)
        for wire in [places] if isinstance(places, int) else places:
            self.events.append(Reset(wire, self._spot(node), len(self.placed)))

    def _barrier(self, node: Node) -> None:
        for operand in node[0]:
            self._places(operand, is_quantum=True)


_STATEMENTS: dict[str, Callable[[QasmReader, Node], None]] = {
    "version": QasmReader._version_is,
    "include": QasmReader._include,
    "qubits": QasmReader._qubits,
    "bits": QasmReader._classical,
    "input": QasmReader._input,
    "constant": QasmReader._constant,
    "definition": QasmReader._definition,
    "measure": QasmReader._measure,
    "assignment": QasmReader._measure,
    "reset": QasmReader._reset,
    "barrier": QasmReader._barrier,
}


def _mixed(at: Node) -> ProverError:
    return ProverError("name", "A circuit has either registers of qubits or physical qubits such as $0, not both.", at)

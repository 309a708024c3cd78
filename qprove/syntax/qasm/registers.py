"""Registers, their slices and their aliases: from an operand to wires or bits."""

import re
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import NamedTuple

from qprove.circuits import MAX_WIDTH
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.qasm.numbers import Numbers, inclusive
from qprove.syntax.qasm.record import Record, Spot
from qprove.syntax.qasm.versions import Version
from qprove.syntax.tree import Node

_PHYSICAL = re.compile(r"\$[0-9]{1,8}")


class Register(NamedTuple):
    """`is_single` is for `qubit a;` and `q[0]`, which pair with every qubit of a register."""

    is_quantum: bool
    places: Sequence[int]
    is_single: bool


class Registers:
    """Wires are numbered in the order of their declaration, and so are bits."""

    def __init__(self, record: Record, version: Version, spot: Callable[[Node], Spot]) -> None:
        self._record, self._version, self._spot = record, version, spot
        self.named: ChainMap[str, Register] = ChainMap()
        #: Each declared qubit and bit by its plainest spelling.
        self._wires: dict[str, int] = {}
        self.single_bits: dict[str, int] = {}
        #: Each bit's register, and its place there.
        self.bits: list[tuple[str, int]] = []

    def declare(self, node: Node, name: str, size: int | None) -> None:
        is_quantum, record = node.kind == "qubits", self._record
        start, count = record.width if is_quantum else len(self.bits), 1 if size is None else size
        if is_quantum and record.is_physical:
            raise _mixed(node)
        if count < 0:
            raise ProverError("sort", "The size of a register cannot be negative.", node.find("index"))
        if start + count > MAX_WIDTH:
            raise ProverError("limit", f"A circuit may have at most {MAX_WIDTH:,} qubits, and as many bits.", node)
        self.named[name] = Register(is_quantum, range(start, start + count), size is None)
        spellings = {name if size is None else f"{name}[{i}]": start + i for i in range(count)}
        if is_quantum:
            self._wires |= spellings
            record.width, record.declaration = start + count, self._spot(node)
        else:
            self.bits += [(name, i) for i in range(count)]
            self.single_bits |= spellings

    def wire(self, spelling: str) -> int | None:
        """Of a qubit in its plainest spelling, unless it would widen the circuit."""
        if (known := self._wires.get(spelling)) is None and self._record.is_physical and _PHYSICAL.fullmatch(spelling):
            return wire if (wire := int(spelling[1:])) < self._record.width else None
        return known

    def joined(self, operands: Sequence[Node], numbers: Numbers) -> Register:
        """What `let` gives a name to."""
        first = self._selected(operands[0], numbers)
        places: dict[int, None] = {}
        for operand in operands:
            part = self.places(operand, numbers, first.is_quantum).places
            count = len(places) + len(part)
            places |= dict.fromkeys(part)
            if len(places) < count:
                raise ProverError("dimension", "An alias cannot hold one qubit or bit twice.", operand)
        return Register(first.is_quantum, tuple(places), first.is_single and len(operands) == 1)

    def places(self, operand: Node, numbers: Numbers, is_quantum: bool) -> Register:
        selected, word = self._selected(operand, numbers), operand[0]
        if selected.is_quantum != is_quantum:
            noun = "qubit" if is_quantum else "bit"
            raise ProverError("sort", f"{word.text} does not hold {noun}s, and one is needed here.", word)
        return selected

    def _selected(self, operand: Node, numbers: Numbers) -> Register:
        word, *indices = operand
        if word.kind == "PHYSICAL":
            return Register(True, (self._physical(word),), True)
        register = self.named.get(word.text)
        if register is None:
            hint = suggestion(word.text, self.named)
            raise ProverError("name", f"The register {word.text} is not declared.", word, hint)
        for index in indices:
            register = self._indexed(register, index[0], operand, numbers)
        return register

    def _indexed(self, register: Register, index: Node, operand: Node, numbers: Numbers) -> Register:
        size = len(register.places)

        def within(place: int) -> int:
            if not (0 if self._version.number == 2 else -size) <= place < size:
                count = plural(size, "qubit" if register.is_quantum else "bit")
                message = f"The register {operand[0].text} has {count}, so this index is out of range."
                raise ProverError("dimension", message, operand, "Indices count from 0.")
            if place < 0:
                self._version.shown.add(3)
            return place % size

        chosen: Sequence[int]
        if index.kind == "range":
            first, step, last = numbers.bounds(index)
            if first is not None and last is not None and (first < 0) != (last < 0) and (last - first) * step > 0:
                raise ProverError("dimension", "This slice runs through index 0, which tools read in two ways.", index)
            start, end = (0, -1) if step > 0 else (-1, 0)
            chosen = inclusive(within(start if first is None else first), step, within(end if last is None else last))
            if not chosen:
                raise ProverError("dimension", "This slice is empty.", index, "It is first:last, or first:step:last.")
        else:
            chosen = [within(numbers.whole(part, "An index")) for part in (index if index.kind == "set" else [index])]
        return Register(register.is_quantum, [register.places[i] for i in chosen], index.kind not in ("range", "set"))

    def _physical(self, word: Node) -> int:
        record = self._record
        if record.width and not record.is_physical:
            raise _mixed(word)
        if len(word.text) > 9 or (wire := int(word.text[1:])) >= MAX_WIDTH:
            raise ProverError("limit", f"A circuit may have at most {MAX_WIDTH:,} qubits.", word)
        if wire >= record.width:
            record.is_physical, record.width, record.declaration = True, wire + 1, self._spot(word)
        return wire


def _mixed(at: Node) -> ProverError:
    return ProverError("name", "A circuit has either registers of qubits or physical qubits such as $0, not both.", at)

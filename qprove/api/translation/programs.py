"""A circuit as a list of steps in the gates of the theory Qasm, and its text in OpenQASM 3."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from qprove.circuits import Wires
from qprove.equivalence.options import Layout


class Untranslatable(Exception):
    """Its message names the operation or the value."""


class Gate(NamedTuple):
    """`angles` are expressions of OpenQASM. `modifiers` stand before the name, and their controls lead `wires`."""

    name: str
    wires: Wires
    angles: tuple[str, ...] = ()
    modifiers: str = ""


class Measure(NamedTuple):
    wire: int
    bit: str


class Reset(NamedTuple):
    wire: int


class Branch(NamedTuple):
    test: str
    then: Sequence[Step]
    otherwise: Sequence[Step] = ()


Step = Gate | Measure | Reset | Branch


class Program(NamedTuple):
    width: int
    #: The steps of each of the circuit's own operations.
    operations: Sequence[Sequence[Step]]
    #: The size of each register of bits.
    registers: Mapping[str, int]
    #: The library's own object for each wire.
    qubits: Sequence[Hashable]
    #: Where the qubits of the circuit's source start and end, if the circuit says so.
    layout: Layout | None = None
    #: Whether the layout is part of the circuit's own matrix, as tket's implicit permutation is.
    is_permuted: bool = False
    #: Whether there may be further wires, all idle.
    is_open: bool = False


def gate(name: str, wires: Iterable[int], *angles: str) -> Gate:
    return Gate(name, tuple(wires), angles)


def phase(angle: str) -> list[Step]:
    return [] if angle == "0" else [gate("gphase", (), angle)]


def _unitary(step: Step) -> Gate:
    if not isinstance(step, Gate):
        raise Untranslatable("A measurement, a reset or a condition has no inverse and no controlled form.")
    return step


def inverse(steps: Sequence[Step]) -> list[Step]:
    return [g._replace(modifiers=f"inv @ {g.modifiers}") for g in map(_unitary, reversed(steps))]


def controlled(steps: Iterable[Step], controls: Iterable[int], values: Iterable[int]) -> list[Step]:
    """The steps act where each control has its value."""
    wires, words = tuple(controls), "".join("ctrl @ " if value else "negctrl @ " for value in values)
    return [g._replace(wires=wires + g.wires, modifiers=words + g.modifiers) for g in map(_unitary, steps)]


def pauli_rotation(letters: Iterable[str], wires: Iterable[int], angle: str) -> list[Step]:
    """exp(-i angle P / 2), where P has one of I, X, Y and Z on each wire."""
    acting = [(letter, wire) for letter, wire in zip(letters, wires, strict=True) if letter != "I"]
    if not acting:
        return phase(f"-({angle})/2")
    last = acting[-1][1]
    turns = {"X": ["h"], "Y": ["sdg", "h"], "Z": []}
    into: list[Step] = [gate(name, [wire]) for letter, wire in acting for name in turns[letter]]
    into += [gate("cx", [wire, last]) for _, wire in acting[:-1]]
    return [*into, gate("rz", [last], angle), *inverse(into)]


def about_z(steps: Iterable[Step], wire: int, angle: str) -> list[Step]:
    """The steps, with their axes on this wire turned by the angle."""
    return [gate("rz", [wire], f"-({angle})"), *steps, gate("rz", [wire], angle)]


def exchange(wires: Sequence[int], angle: str) -> list[Step]:
    """exp(-i angle (XX + YY) / 2), which mixes ∣0,1⟩ and ∣1,0⟩."""
    return [gate("rxx", wires, angle), *pauli_rotation("YY", wires, angle)]


def permutation(moves: Mapping[int, int]) -> list[Step]:
    """Swaps that carry what is on each key to its value."""
    bound_for, steps = dict(moves), list[Step]()
    for wire in moves:
        while (there := bound_for[wire]) != wire:
            steps.append(gate("swap", [wire, there]))
            bound_for[wire], bound_for[there] = bound_for[there], there
    return steps


def text_of(program: Program, inputs: Iterable[str]) -> str:
    """Line n holds the circuit's operation n, so that a message about a line is about that operation."""
    qubit = "${}".format if program.is_open else "q[{}]".format

    def written(steps: Iterable[Step]) -> str:
        return " ".join(map(statement, steps))

    def statement(step: Step) -> str:
        match step:
            case Gate(name, wires, angles, modifiers):
                arguments = f"({', '.join(angles)})" if angles else ""
                return f"{modifiers}{name}{arguments} {', '.join(map(qubit, wires))};"
            case Measure(wire, bit):
                return f"{bit} = measure {qubit(wire)};"
            case Reset(wire):
                return f"reset {qubit(wire)};"
            case Branch(test, then, otherwise):
                return f"if ({test}) {{ {written(then)} }}" + (f" else {{ {written(otherwise)} }}" if otherwise else "")

    width = max(program.width, 1)
    head = [
        'OPENQASM 3.0; include "stdgates.inc";',
        *(f"input float {name};" for name in inputs),
        f"barrier ${width - 1};" if program.is_open else f"qubit[{width}] q;",
        *(f"bit[{size}] {name};" for name, size in program.registers.items() if size),
    ]
    return " ".join(head) + " " + "\n".join(map(written, program.operations)) + "\n"

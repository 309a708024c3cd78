"""A tket `Circuit` or `CompilationUnit` as a program. Angles are in half turns."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any

from pytket import circuit as tk
from pytket.predicates import CompilationUnit

from qprove.api.translation import programs
from qprove.api.translation.matrices import MAX_QUBITS, agree, from_matrix
from qprove.api.translation.programs import (
    Branch,
    Measure,
    Program,
    Reset,
    Step,
    Untranslatable,
    about_z,
    exchange,
    gate,
    pauli_rotation,
)
from qprove.api.translation.spelling import Spelling
from qprove.equivalence.options import Layout

Wires = Sequence[int]
_SAME = "X Y Z H S Sdg T Tdg SX SXdg Rx Ry Rz CX CY CZ CH CSX CRx CRy CRz SWAP CCX CSWAP"
_NAMES = {name: name.lower() for name in _SAME.split()} | {
    "U1": "p",
    "U3": "u",
    "CU1": "cp",
    "XXPhase": "rxx",
    "ZZPhase": "rzz",
    "Phase": "gphase",
    "noop": "id",
}
#: All wires but the last control the gate named here.
_CONTROLLED = {f"C{name}": name for name in ("V", "Vdg", "SXdg", "S", "Sdg", "U3")} | {
    f"Cn{name}": name for name in ("X", "Y", "Z", "Rx", "Ry", "Rz")
}
#: Their circuits are what they mean. Other boxes are synthesised from numbers.
_STRUCTURAL = ("CircBox", "CustomGate", "ConjugationBox", "PhasePolyBox", "TermSequenceBox")


def _phased_x(wires: Wires, angle: str, axis: str) -> list[Step]:
    return [step for wire in wires for step in about_z([gate("rx", [wire], angle)], wire, axis)]


def _phased_xx(wires: Wires, angle: str, first: str, second: str) -> list[Step]:
    return about_z(about_z([gate("rxx", wires, angle)], wires[0], first), wires[1], second)


def _tk2(wires: Wires, xx: str, yy: str, zz: str) -> list[Step]:
    return [gate("rxx", wires, xx), *pauli_rotation("YY", wires, yy), gate("rzz", wires, zz)]


def _fsim(wires: Wires, theta: str, phi: str) -> list[Step]:
    return [*exchange(wires, theta), gate("cp", wires, f"-{phi}")]


_FORMULAS: dict[str, Callable[..., list[Step]]] = {
    "V": lambda w: [gate("rx", w, "pi/2")],
    "Vdg": lambda w: [gate("rx", w, "-pi/2")],
    "U2": lambda w, phi, lam: [gate("u", w, "pi/2", phi, lam)],
    "TK1": lambda w, a, b, c: [gate("rz", w, c), gate("rx", w, b), gate("rz", w, a)],
    "TK2": _tk2,
    "PhasedX": _phased_x,
    "NPhasedX": _phased_x,
    "TwinPhasedX": _phased_x,
    "GPI": lambda w, axis: about_z([gate("x", w)], w[0], axis),
    "GPI2": lambda w, axis: _phased_x(w, "pi/2", axis),
    "AAMS": _phased_xx,
    "PhasedXX": lambda w, angle, axis: _phased_xx(w, angle, axis, axis),
    "YYPhase": lambda w, angle: pauli_rotation("YY", w, angle),
    "ZZMax": lambda w: [gate("rzz", w, "pi/2")],
    "XXPhase3": lambda w, angle: [gate("rxx", pair, angle) for pair in combinations(w, 2)],
    "PhaseGadget": lambda w, angle: pauli_rotation("Z" * len(w), w, angle),
    "ECR": lambda w: [*pauli_rotation("ZX", w, "pi/2"), gate("x", w[:1])],
    "BRIDGE": lambda w: [gate("cx", w[::2])],
    "ISWAP": lambda w, angle: exchange(w, f"-{angle}/2"),
    "ISWAPMax": lambda w: exchange(w, "-pi/2"),
    "PhasedISWAP": lambda w, p, angle: about_z(about_z(exchange(w, f"-{angle}/2"), w[0], f"-{p}"), w[1], p),
    "ESWAP": lambda w, angle: _tk2(w, *[f"{angle}/2"] * 3) + programs.phase(f"-{angle}/4"),
    "FSim": _fsim,
    "Sycamore": lambda w: _fsim(w, "pi/2", "pi/6"),
    "Barrier": lambda w: [],
    "Reset": lambda w: [Reset(w[0])],
}


def qubits_of(circuit: Any) -> list[Any]:
    """In tket's order. A compilation unit has none that another circuit could share."""
    if not isinstance(circuit, tk.Circuit | CompilationUnit):
        raise TypeError(f"qprove compares tket's Circuit or CompilationUnit, and not its {type(circuit).__name__}")
    return sorted(circuit.qubits) if isinstance(circuit, tk.Circuit) else []


def shared_qubits(first: Sequence[Any], second: Sequence[Any]) -> Sequence[Any] | None:
    """Qubits go by name if one circuit has only dropped some of the other's, and otherwise by order."""
    narrow, wide = sorted((first, second), key=len)
    return wide if narrow and set(narrow) <= set(wide) else None


def program_of(source: Any, spelling: Spelling, qubits: Sequence[Any] | None = None) -> Program:
    own = qubits_of(source)
    circuit = source.circuit if isinstance(source, CompilationUnit) else source
    qubits = sorted({*circuit.qubits, *(qubits or own)})
    wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}
    if circuit.discarded_qubits:
        raise Untranslatable(f"The qubit {circuit.discarded_qubits[0]} is discarded.")

    whole = {register.name: register for register in circuit.c_registers}
    if all(bit.reg_name in whole for bit in circuit.bits):
        registers = {spelling.register(name): whole[name].size for name in sorted(whole)}
    else:
        registers = {spelling.register("c"): circuit.n_bits}
    bits = [f"{name}[{i}]" for name, size in registers.items() for i in range(size)]
    operations = _operations(circuit, wire_of | dict(zip(sorted(circuit.bits), bits, strict=True)), spelling)
    operations[0][:0] = [Reset(wire_of[qubit]) for qubit in circuit.created_qubits]

    # Commands name a wire by the qubit that it starts as. It ends as the one that the implicit permutation gives.
    ends_as = wire_of | {end: wire_of[start] for start, end in circuit.implicit_qubit_permutation().items()}
    if isinstance(source, CompilationUnit):
        units = [unit for unit in source.initial_map if unit.type.name == "qubit"]
        named = sorted(unit for unit in units if unit.reg_name != "tk_ROUTING_ANCILLA_REG")
        starts, ends = ([places[qubit] for qubit in named] for places in (source.initial_map, source.final_map))
        layout = Layout(tuple(wire_of[qubit] for qubit in starts), tuple(ends_as[qubit] for qubit in ends))
        return Program(len(qubits), operations, registers, qubits, layout)
    layout = Layout(tuple(range(len(qubits))), tuple(ends_as[qubit] for qubit in qubits))
    moves = layout.initial != layout.final
    return Program(len(qubits), operations, registers, qubits, layout if moves else None, is_permuted=moves)


def _operations(circuit: Any, place_of: Mapping[Any, Any], spelling: Spelling) -> list[list[Step]]:
    found = []
    for command in circuit.get_commands():
        if any(unit not in place_of for unit in command.args):
            raise Untranslatable(f"The operation {command.op.type.name} is not read.")
        found.append(_steps(command.op, [place_of[unit] for unit in command.args], spelling))
    return [*found, programs.phase(spelling.half_turns(circuit.phase))]


def _named(name: str, wires: Wires, angles: Sequence[str]) -> list[Step]:
    if name in _CONTROLLED:
        return programs.controlled(_named(_CONTROLLED[name], wires[-1:], angles), wires[:-1], [1] * (len(wires) - 1))
    return [gate(_NAMES[name], wires, *angles)] if name in _NAMES else _FORMULAS[name](wires, *angles)


def _steps(op: Any, places: Sequence[Any], spelling: Spelling) -> list[Step]:
    """`places` has a wire for each of the operation's qubits, and a name for each of its bits."""
    name = op.type.name
    if name in _NAMES or name in _FORMULAS or name in _CONTROLLED:
        return _named(name, places, [] if name == "Barrier" else [spelling.half_turns(p) for p in op.params])
    if name == "Measure":
        return [Measure(*places)]
    if name == "Conditional":
        steps = _steps(op.op, places[op.width :], spelling)
        for i, bit in enumerate(places[: op.width]):
            steps = [Branch(f"{bit} == {op.value >> i & 1}", steps)]
        return steps
    if name == "QControlBox":
        count = op.get_n_controls()
        steps = _steps(op.get_op(), places[count:], spelling)
        return programs.controlled(steps, places[:count], op.get_control_state_bits())
    if name in ("Unitary1qBox", "Unitary2qBox", "Unitary3qBox", "ExpBox"):
        return from_matrix(f"a {name}", op.get_unitary(), places, spelling)
    if not hasattr(op, "get_circuit") or name == "DummyBox" or "Assertion" in name:
        raise Untranslatable(f"The operation {name} is not read.")
    inner = op.get_circuit()
    is_numeric = name not in _STRUCTURAL and not inner.free_symbols() and not inner.n_gates_of_type(tk.OpType.Reset)
    if is_numeric and len(places) <= MAX_QUBITS and not agree(op.get_unitary(), inner.get_unitary()):
        return from_matrix(f"a {name}", op.get_unitary(), places, spelling)
    place_of = dict(zip([*inner.qubits, *inner.bits], places, strict=True))
    moves = {place_of[start]: place_of[end] for start, end in inner.implicit_qubit_permutation().items()}
    return [step for steps in _operations(inner, place_of, spelling) for step in steps] + programs.permutation(moves)

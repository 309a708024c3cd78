"""A Cirq circuit as a program. A gate's `exponent` is in half turns, and its `global_shift` is a phase."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import cirq
import sympy

from qprove.api.translation import programs
from qprove.api.translation.matrices import MAX_QUBITS, agree, from_matrix
from qprove.api.translation.programs import Branch, Measure, Program, Reset, Step, Untranslatable, controlled, gate
from qprove.api.translation.spelling import Spelling
from qprove.circuits import MAX_WIDTH

Wires = Sequence[int]


def _z(wires: Wires, angle: str) -> list[Step]:
    return controlled([gate("p", wires[-1:], angle)], wires[:-1], [1] * (len(wires) - 1))


def _x(wires: Wires, angle: str) -> list[Step]:
    return [gate("h", wires[-1:]), *_z(wires, angle), gate("h", wires[-1:])]


def _rotation(name: str) -> Callable[[Wires, str], list[Step]]:
    return lambda wires, angle: [gate(name, wires, angle), *programs.phase(f"{angle}/2")]


#: For each family, the gate that it is at the exponent 1, if there is one, and the steps for π times any exponent.
_POWERS: dict[type, tuple[str, Callable[[Wires, str], list[Step]]]] = {
    cirq.XPowGate: ("x", _rotation("rx")),
    cirq.YPowGate: ("y", _rotation("ry")),
    cirq.ZPowGate: ("z", _z),
    cirq.HPowGate: ("h", lambda w, angle: [gate("ry", w, "-pi/4"), *_z(w, angle), gate("ry", w, "pi/4")]),
    cirq.CZPowGate: ("cz", _z),
    cirq.CXPowGate: ("cx", _x),
    cirq.CCZPowGate: ("", _z),
    cirq.CCXPowGate: ("ccx", _x),
    cirq.SwapPowGate: ("swap", lambda w, angle: [gate("cx", w[::-1]), *_x(w, angle), gate("cx", w[::-1])]),
    cirq.ISwapPowGate: ("", lambda w, angle: programs.exchange(w, f"-{angle}/2")),
    cirq.XXPowGate: ("", _rotation("rxx")),
    cirq.YYPowGate: ("", lambda w, angle: programs.pauli_rotation("YY", w, angle) + programs.phase(f"{angle}/2")),
    cirq.ZZPowGate: ("", _rotation("rzz")),
}
_ROTATIONS = {cirq.Rx: "rx", cirq.Ry: "ry", cirq.Rz: "rz"}
#: These have matrices of their own and may be too wide to check, but their decompositions keep the phase.
_FAITHFUL = (cirq.QuantumFourierTransformGate, cirq.PhaseGradientGate, cirq.ParallelGate, cirq.BaseDensePauliString)


def qubits_of(circuit: Any) -> list[Any]:
    """In Cirq's order."""
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise TypeError(f"qprove compares Cirq's Circuit, and not its {type(circuit).__name__}")
    return sorted(circuit.all_qubits())


def _with_gaps(qubits: Sequence[Any]) -> Sequence[Any]:
    if qubits and all(isinstance(qubit, cirq.LineQubit) and 0 <= qubit.x < MAX_WIDTH for qubit in qubits):
        return list(cirq.LineQubit.range(qubits[-1].x + 1))
    return qubits


def shared_qubits(first: Sequence[Any], second: Sequence[Any]) -> Sequence[Any]:
    """A qubit is the same wire in both circuits, and is idle in one that does not name it."""
    return _with_gaps(sorted({*first, *second}))


def program_of(circuit: Any, spelling: Spelling, qubits: Sequence[Any] | None = None) -> Program:
    """A circuit does not know of its idle qubits. Unless `qubits` lists the wires, `LineQubit(i)` is wire i."""
    is_open = qubits is None
    if qubits is None:
        qubits = _with_gaps(qubits_of(circuit))
    if qudit := next((qubit for qubit in qubits if qubit.dimension != 2), None):
        raise Untranslatable(f"{qudit} is not a qubit.")
    translator = _Translator(spelling, qubits)
    operations = [translator.steps(op) for op in circuit.all_operations()]
    registers = dict(register for _, records in sorted(translator.records.items()) for register in records)
    return Program(len(qubits), operations, registers, qubits, is_open=is_open)


def _is_cirqs_own(thing: Any) -> bool:
    """A user's subclass of a gate may have any matrix."""
    return type(thing).__module__.partition(".")[0] == "cirq"


class _Translator:
    def __init__(self, spelling: Spelling, qubits: Sequence[Any]) -> None:
        self._spelling, self._wire_of = spelling, {qubit: wire for wire, qubit in enumerate(qubits)}
        #: Cirq keeps every measurement under a key, so each has a register: its name and size.
        self.records: dict[str, list[tuple[str, int]]] = {}

    def _all(self, tree: Any) -> list[Step]:
        return [step for op in cirq.flatten_to_ops(tree) for step in self.steps(op)]

    def steps(self, op: Any) -> list[Step]:
        op = op.untagged
        if strange := next((qubit for qubit in op.qubits if qubit not in self._wire_of), None):
            raise Untranslatable(f"The operation {op} borrows the qubit {strange}, which is not in the circuit.")
        wires = [self._wire_of[qubit] for qubit in op.qubits]
        match op:
            case cirq.ClassicallyControlledOperation():
                tests = [self._test(condition) for condition in sorted(op.classical_controls, key=str)]
                steps = self.steps(op.without_classical_controls())
                for test, holds in tests:
                    steps = [Branch(test, steps) if holds else Branch(test, (), steps)]
                return steps
            case cirq.CircuitOperation():
                if op.repeat_until or cirq.is_parameterized(op.repetitions):
                    raise Untranslatable("A CircuitOperation is read only with a fixed count of repetitions.")
                return self._all(op.mapped_circuit().all_operations())
            case cirq.ControlledOperation():
                return self._controlled(op.sub_operation, wires[: len(op.controls)], op.control_values)
        if isinstance(op.gate, cirq.ControlledGate):
            count = op.gate.num_controls()
            return self._controlled(op.gate.sub_gate.on(*op.qubits[count:]), wires[:count], op.gate.control_values)
        known = self._known(op.gate, wires) if _is_cirqs_own(op.gate) else None
        return self._unknown(op, wires) if known is None else known

    def _controlled(self, op: Any, controls: Wires, values: Any) -> list[Step]:
        steps = self.steps(op)
        return [step for row in sorted(set(values.expand())) for step in controlled(steps, controls, row)]

    def _test(self, condition: Any) -> tuple[str, bool]:
        """A test, and whether the condition is that it holds or that it fails."""
        match condition:
            case cirq.KeyCondition():
                name, size = self._record(str(condition.key), condition.index)
                return (f"{name}[0] == 1", True) if size == 1 else (f"{name} == 0", False)
            case cirq.SympyCondition(expr=sympy.Eq(args=(sympy.Symbol() as key, sympy.Integer() as value))):
                name, size = self._record(key.name, -1)
                if 0 <= value < 1 << size:  # Cirq's first bit is the most significant, and OpenQASM's the least.
                    return f"{name} == {int(f'{int(value):0{size}b}'[::-1], 2)}", True
        raise Untranslatable(f"The condition {condition} is not that a key is set or has one of its values.")

    def _record(self, key: str, index: int) -> tuple[str, int]:
        try:
            return self.records[key][index]
        except LookupError:
            raise Untranslatable(f"A condition reads the key {key} before it is measured.") from None

    def _measurement(self, g: Any, wires: Wires) -> list[Step]:
        if g.confusion_map:
            raise Untranslatable(f"The measurement {g.key} has a confusion map.")
        records = self.records.setdefault(g.key, [])
        name = self._spelling.register(f"m_{g.key}" + (f"[{len(records)}]" if records else ""))
        records.append((name, len(wires)))
        flips = [gate("x", [wire]) for wire, flip in zip(wires, g.full_invert_mask(), strict=True) if flip]
        return [*flips, *(Measure(wire, f"{name}[{i}]") for i, wire in enumerate(wires)), *flips]

    def _known(self, g: Any, wires: Wires) -> list[Step] | None:
        radians, half_turns = self._spelling.radians, self._spelling.half_turns
        if name := _ROTATIONS.get(type(g)):
            return [gate(name, wires, radians(g._json_dict_()["rads"]))]  # Its exponent is rounded.
        if family := next((kind for kind in type(g).__mro__ if kind in _POWERS), None):
            (name, power), angle = _POWERS[family], half_turns(g.exponent)
            shift = programs.phase(f"{angle} * {half_turns(g.global_shift)} / pi") if g.global_shift else []
            return ([gate(name, wires)] if name and g.exponent == 1 else power(wires, angle)) + shift
        match g:
            case cirq.IdentityGate() | cirq.WaitGate():
                return []
            case cirq.MeasurementGate():
                return self._measurement(g, wires)
            case cirq.ResetChannel():
                return [Reset(wires[0])]
            case cirq.CSwapGate():
                return [gate("cswap", wires)]
            case cirq.QubitPermutationGate():
                return programs.permutation({wires[i]: wires[to] for i, to in enumerate(g.permutation)})
            case cirq.PhasedXPowGate():
                turn = self._known(cirq.XPowGate(exponent=g.exponent, global_shift=g.global_shift), wires)
                return programs.about_z(turn or (), wires[0], half_turns(g.phase_exponent))
            case cirq.PhasedXZGate():
                turn = _rotation("rx")(wires, half_turns(g.x_exponent))
                turn = programs.about_z(turn, wires[0], half_turns(g.axis_phase_exponent))
                return turn + _z(wires, half_turns(g.z_exponent))
            case cirq.FSimGate():
                return programs.exchange(wires, radians(g.theta)) + _z(wires, f"-{radians(g.phi)}")
            case cirq.GlobalPhaseGate():
                return self._phase(g.coefficient)
            case cirq.MatrixGate():
                return from_matrix("a MatrixGate", cirq.unitary(g), wires, self._spelling)
        return None

    def _phase(self, factor: Any) -> list[Step]:
        if not cirq.is_parameterized(factor):
            return from_matrix("a global phase", [[complex(factor)]], (), self._spelling)
        base, exponent = factor.as_base_exp()
        angle = sympy.expand(sympy.log(sympy.nsimplify(base)) * exponent / sympy.I) if base.is_number else sympy.I
        if angle.has(sympy.I):
            raise Untranslatable(f"The global phase {factor} is not of the form exp(I * angle).")
        return programs.phase(self._spelling.radians(angle))

    def _unknown(self, op: Any, wires: Wires) -> list[Step]:
        """Cirq lets a decomposition drop a phase, so one is taken only if it is seen to give the gate's matrix."""
        thing, parts = op.gate or op, cirq.decompose_once(op, None)
        has_matrix = any(hasattr(thing, method) for method in ("_unitary_", "_apply_unitary_"))
        if parts is not None and (not has_matrix or isinstance(thing, _FAITHFUL) or _is_decomposition(op, parts)):
            return self._all(parts)
        if not cirq.has_unitary(op):
            raise Untranslatable(
                f"The operation {op} has no unitary matrix, and no decomposition that is known to fit."
            )
        matrix = cirq.unitary(op) if len(wires) <= MAX_QUBITS else None
        return from_matrix(f"the operation {op}", matrix, wires, self._spelling)


def _is_decomposition(op: Any, parts: Any) -> bool:
    """Symbols are tried at a few values, some far enough out that a phase of -1 would show."""
    circuit, names = cirq.Circuit(parts), sorted(cirq.parameter_names(op))
    if len(op.qubits) > MAX_QUBITS + 4 or not circuit.all_qubits() <= set(op.qubits):
        return False
    for start, step in product((0.37, -2.83), (0.61, 1.97)) if names else [(0, 0)]:
        values = {name: start + i * step for i, name in enumerate(names)}
        whole, pieces = cirq.resolve_parameters(op, values), cirq.resolve_parameters(circuit, values)
        if not (cirq.has_unitary(whole) and cirq.has_unitary(pieces)):
            return not cirq.has_unitary(whole)
        if not agree(cirq.unitary(whole), pieces.unitary(op.qubits, op.qubits)):
            return False
    return True

"""A `QuantumCircuit` as a program. Its qubit i is wire i."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from qiskit import circuit as qk
from qiskit.circuit import library
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp

from qprove.api.translation import programs
from qprove.api.translation.matrices import MAX_QUBITS, agree, from_matrix
from qprove.api.translation.programs import Branch, Measure, Program, Reset, Step, Untranslatable, gate
from qprove.api.translation.spelling import Spelling
from qprove.equivalence.options import Layout
from qprove.syntax.qasm.refusals import MAX_GATES

_SAME = "id x y z h s sdg t tdg sx sxdg rx ry rz p u cx cy cz ch csx crx cry crz cp cu swap rzz rxx ccx cswap rccx"
_RENAMED = {"u1": "p", "u3": "u", "cu1": "cp", "c3sx": "c3sqrtx", "rcccx": "rc3x", "global_phase": "gphase"}
#: By class, since a user's gate may have any name.
_STANDARD = {op.base_class: name for name, op in library.get_standard_gate_name_mapping().items()}
_NAMES = {name: name for name in _SAME.split()} | _RENAMED


def program_of(circuit: Any, spelling: Spelling) -> Program:
    if not isinstance(circuit, qk.QuantumCircuit):
        raise TypeError(f"qprove compares Qiskit's QuantumCircuit, and not its {type(circuit).__name__}")
    if [bit for register in circuit.cregs for bit in register] == list(circuit.clbits):
        registers = {spelling.register(register.name): register.size for register in circuit.cregs}
    else:
        registers = {spelling.register("c"): circuit.num_clbits}
    bits = [f"{name}[{i}]" for name, size in registers.items() for i in range(size)]
    operations = _Translator(spelling, registers).operations(circuit, range(circuit.num_qubits), bits)
    layout = circuit.layout and Layout(
        tuple(circuit.layout.initial_index_layout(filter_ancillas=True)),
        tuple(circuit.layout.final_index_layout(filter_ancillas=True)),
    )
    return Program(circuit.num_qubits, operations, registers, list(circuit.qubits), layout)


class _Translator:
    def __init__(self, spelling: Spelling, registers: Mapping[str, int]) -> None:
        self._spelling = spelling
        self._whole = {tuple(f"{name}[{i}]" for i in range(size)): name for name, size in registers.items()}

    def _angle(self, value: Any) -> str:
        if not isinstance(value, qk.ParameterExpression):
            return self._spelling.radians(value)
        if not value.parameters:
            return self._spelling.radians(value.numeric())
        import sympy  # Slow to load, and Qiskit does without it.

        return self._spelling.radians(sympy.sympify(value.sympify()))

    def operations(self, circuit: Any, wires: Sequence[int], bits: Sequence[str]) -> list[list[Step]]:
        wire_of, bit_of = dict(zip(circuit.qubits, wires, strict=True)), dict(zip(circuit.clbits, bits, strict=True))
        found = []
        for item in circuit.data:
            op, places = item.operation, [wire_of[qubit] for qubit in item.qubits]
            targets = [bit_of[bit] for bit in item.clbits]
            if isinstance(op, qk.IfElseOp):
                blocks = [self._circuit(block, places, targets) for block in op.blocks]
                found.append(self._branch(op.condition, bit_of, *blocks))
            elif not isinstance(op, qk.ControlFlowOp) and (condition := getattr(op, "_condition", None)):
                found.append(self._branch(condition, bit_of, self._steps(op, places, targets)))  # c_if, in Qiskit 1
            else:
                found.append(self._steps(op, places, targets))
        return [*found, programs.phase(self._angle(circuit.global_phase))]

    def _circuit(self, circuit: Any, wires: Sequence[int], bits: Sequence[str] = ()) -> list[Step]:
        return [step for steps in self.operations(circuit, wires, bits) for step in steps]

    def _branch(
        self, test: Any, bit_of: Mapping[Any, str], then: Sequence[Step], otherwise: Sequence[Step] = ()
    ) -> list[Step]:
        def branch(part: Any, yes: Sequence[Step], no: Sequence[Step]) -> list[Step]:
            return self._branch(part, bit_of, yes, no)

        match test:
            case (qk.Clbit() as bit, value) if value in (0, 1):
                return [Branch(f"{bit_of[bit]} == {int(value)}", then, otherwise)]
            case (qk.ClassicalRegister() as register, value):
                if value >> register.size:
                    return list(otherwise)
                if name := self._whole.get(tuple(bit_of[bit] for bit in register)):
                    return [Branch(f"{name} == {int(value)}", then, otherwise)]
                for i, bit in enumerate(register):
                    then = branch((bit, value >> i & 1), then, otherwise)
                return list(then)
            case expr.Var(var=qk.Clbit() | qk.ClassicalRegister() as bits):
                return branch((bits, 0), otherwise, then)
            case expr.Cast(operand=expr.Var() as operand) if type(test.type).__name__ == "Bool":
                return branch(operand, then, otherwise)
            case expr.Unary(op=expr.Unary.Op.LOGIC_NOT):
                return branch(test.operand, otherwise, then)
            case expr.Binary(op=expr.Binary.Op.LOGIC_AND):
                return branch(test.left, branch(test.right, then, otherwise), otherwise)
            case expr.Binary(op=expr.Binary.Op.LOGIC_OR):
                return branch(test.left, then, branch(test.right, then, otherwise))
            case expr.Binary(left=expr.Var(var=qk.Clbit() | qk.ClassicalRegister() as bits), right=expr.Value()):
                if test.op is expr.Binary.Op.EQUAL:
                    return branch((bits, test.right.value), then, otherwise)
                if test.op is expr.Binary.Op.NOT_EQUAL:
                    return branch((bits, test.right.value), otherwise, then)
        raise Untranslatable(f"The condition {test} is not made of tests that bits have a given value.")

    def _steps(self, op: Any, wires: Sequence[int], bits: Sequence[str] = ()) -> list[Step]:
        standard = _STANDARD.get(getattr(op, "base_class", None), "")
        is_closed = not isinstance(op, qk.ControlledGate) or op.ctrl_state == (1 << op.num_ctrl_qubits) - 1
        if standard == "u" and len(op.params) == 4:  # The base of a controlled cu, with cu's phase.
            *angles, gamma = map(self._angle, op.params)
            return [gate("u", wires, *angles), *programs.phase(gamma)]
        if standard in _NAMES and is_closed:
            return [gate(_NAMES[standard], wires, *map(self._angle, op.params))]
        if standard == "u2":
            return [gate("u", wires, "pi/2", *map(self._angle, op.params))]
        if standard == "r":
            theta, phi = map(self._angle, op.params)
            return programs.about_z([gate("rx", wires, theta)], wires[0], phi)
        match op:
            case qk.Barrier() | qk.Delay():
                return []
            case qk.Measure():
                return [Measure(wires[0], bits[0])]
            case qk.Reset():
                return [Reset(wires[0])]
            case qk.ControlFlowOp():
                return self._flow(op, wires, bits)
            case qk.AnnotatedOperation():
                return self._annotated(op.base_op, op.modifiers, wires)
            case qk.ControlledGate() if self._is_base_gate_sound(op):
                return self._annotated(op.base_gate, [qk.ControlModifier(op.num_ctrl_qubits, op.ctrl_state)], wires)
            case library.UnitaryGate() | library.HamiltonianGate():
                return self._matrix(op, wires)
            case library.PermutationGate():
                return programs.permutation({wires[source]: wires[i] for i, source in enumerate(op.pattern)})
            case library.PauliEvolutionGate():
                return self._evolution(op, wires)
            case Clifford():
                return self._circuit(op.to_circuit(), wires)
        definition = getattr(op, "definition", None)
        has_matrix = not standard and hasattr(op, "__array__") and not op.is_parameterized()
        is_checked = has_matrix and len(wires) <= MAX_QUBITS and definition is not None
        if has_matrix and (definition is None or (is_checked and not agree(Operator(definition).data, op.to_matrix()))):
            return self._matrix(op, wires)
        if definition is None:
            raise Untranslatable(f"The operation {op.name} has neither a definition nor a matrix.")
        return self._circuit(definition, wires, bits)

    @staticmethod
    def _is_base_gate_sound(op: Any) -> bool:
        """Some controlled gates have ancillas, several targets or a further phase. And when parameters are bound,
        Qiskit does not bind them in the definition of a base gate of the user's."""
        base = op.base_gate
        is_bound = not base.params or base.base_class in _STANDARD or isinstance(base, library.UnitaryGate)
        return is_bound and op.num_qubits == op.num_ctrl_qubits + base.num_qubits and len(op.params) == len(base.params)

    def _matrix(self, op: Any, wires: Sequence[int]) -> list[Step]:
        if any(isinstance(value, qk.ParameterExpression) and value.parameters for value in op.params):
            raise Untranslatable(f"The gate {op.name} is known only by its matrix, so its parameters need values.")
        matrix = Operator(op).data if len(wires) <= MAX_QUBITS else None
        return from_matrix(f"the gate {op.name}", matrix, wires[::-1], self._spelling)

    def _annotated(self, base: Any, modifiers: Sequence[Any], wires: Sequence[int]) -> list[Step]:
        if not modifiers:
            return self._steps(base, wires)
        *inner, last = modifiers
        if isinstance(last, qk.ControlModifier):
            count = last.num_ctrl_qubits
            values = [last.ctrl_state >> i & 1 for i in range(count)]
            return programs.controlled(self._annotated(base, inner, wires[count:]), wires[:count], values)
        power = -1 if isinstance(last, qk.InverseModifier) else last.power
        if isinstance(power, qk.ParameterExpression):
            raise Untranslatable(f"The gate {base.name} is raised to the power {power}, which needs a value.")
        if power != int(power):
            return self._matrix(qk.AnnotatedOperation(base, list(modifiers)), wires)
        before = self._spelling.error
        steps = self._annotated(base, inner, wires)
        self._spelling.error += (self._spelling.error - before) * abs(power)
        if len(steps) * abs(power) > MAX_GATES:
            raise Untranslatable(f"A power of {base.name} would expand to more than {MAX_GATES:,} gates.")
        return (programs.inverse(steps) if power < 0 else steps) * abs(int(power))

    def _evolution(self, op: Any, wires: Sequence[int]) -> list[Step]:
        """Its definition is a product formula, which is its matrix only if the terms commute."""
        parts = op.operator if isinstance(op.operator, list) else [op.operator]
        sums = [p if isinstance(p, SparsePauliOp) else SparsePauliOp.from_sparse_observable(p) for p in parts]
        terms = [term for part in sums for term in zip(part.paulis, part.coeffs, strict=True)]
        if not all(a.commutes(b) for (a, _), (b, _) in combinations(terms, 2)):
            if len(wires) > MAX_QUBITS or op.is_parameterized():
                raise Untranslatable(f"The terms of {op.name} do not commute. Decompose it, to compare its formula.")
            return self._matrix(op, wires)
        steps = list[Step]()
        for pauli, weight in terms:
            angle = f"2 * {self._angle(weight)} * {self._angle(op.time)}"
            steps += programs.pauli_rotation(pauli.to_label()[::-1], wires, angle)
        return steps

    def _flow(self, op: Any, wires: Sequence[int], bits: Sequence[str]) -> list[Step]:
        if op.name == "box":
            return self._circuit(op.blocks[0], wires, bits)
        if not isinstance(op, qk.ForLoopOp):
            raise Untranslatable(f"The operation {op.name} is not read. Of control flow, if_else and for_loop are.")
        values, counter, body = op.params
        steps = list[Step]()
        for value in values:
            turn = body.assign_parameters({counter: value}) if counter in body.parameters else body
            steps += self._circuit(turn, wires, bits)
            if max(len(steps), len(values)) > MAX_GATES:
                raise Untranslatable(f"A for_loop would expand to more than {MAX_GATES:,} gates.")
        return steps

"""Qiskit's circuits mean to qprove what they mean to Qiskit."""

import math
from itertools import pairwise

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Parameter, ParameterVector, library
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford
from translations import assert_has_matrix, random_unitary

from qprove import ProofError, equiv

ANGLES = (0.3, -1.1, 2.3, 0.7)


def holding(op, phase=0):
    circuit = QuantumCircuit(max(op.num_qubits, 1), global_phase=phase)
    circuit.append(op, range(op.num_qubits))
    return circuit


def custom(angle=0.4, name="custom"):
    circuit = QuantumCircuit(2, global_phase=angle / 2, name=name)
    circuit.ry(angle, 0)
    circuit.cx(0, 1)
    return circuit.to_gate()


def gates():
    for op in library.get_standard_gate_name_mapping().values():
        if isinstance(op, Gate):
            yield op.base_class(*ANGLES[: len(op.params)])
    yield from (custom(), custom(name="cx"), custom().inverse(), custom().control(2, ctrl_state=1, annotated=False))
    yield custom().control(2, ctrl_state=2, annotated=True).inverse(annotated=True).power(-2, annotated=True)
    yield custom().power(0.5, annotated=True)
    yield from (library.CUGate(*ANGLES, ctrl_state=0), library.CUGate(*ANGLES).control(1, annotated=False))
    yield from (library.CXGate(ctrl_state=0), library.MCXGate(3, ctrl_state=5), library.MCPhaseGate(0.3, 2))
    yield from (library.GlobalPhaseGate(0.3).control(1, annotated=False), library.MCMTGate(library.HGate(), 1, 2))
    yield from (library.UnitaryGate(random_unitary(width)) for width in (1, 2, 3))
    yield library.UnitaryGate(random_unitary(1)).control(1, annotated=False)
    yield from (library.PermutationGate([1, 2, 0]), library.QFTGate(3), library.PauliGate("XYZ"))
    yield from (library.DiagonalGate(list(np.exp(1j * np.array(ANGLES)))), random_clifford(2, seed=1))
    yield library.PauliEvolutionGate(SparsePauliOp(["XY", "YX", "II"], ANGLES[:3]), 0.4)
    yield from (library.StatePreparation([0.6, 0, 0, 0.8j]), library.HamiltonianGate(np.diag(ANGLES), 0.3))


@pytest.mark.parametrize("op", list(gates()), ids=lambda op: op.name)
def test_a_gate_has_its_matrix(op):
    circuit = holding(op, 0.2)
    assert_has_matrix(circuit, Operator(circuit).reverse_qargs().data)


def test_a_controlled_gate_of_the_users_is_bound():
    angle = Parameter("a")
    circuit = holding(custom(angle).control(1, annotated=False)).assign_parameters([0.9])
    assert_has_matrix(circuit, Operator(circuit).reverse_qargs().data)


def test_a_symbolic_phase_is_kept():
    (angle,) = ParameterVector("θ", 1)
    turned, shifted = holding(library.RZGate(angle), angle / 2), holding(library.PhaseGate(angle))
    assert equiv(turned, shifted, exact_phase=True)
    found = equiv(holding(library.RZGate(angle)), shifted, exact_phase=True)
    assert (found.verdict, list(found.counterexample["values"])) == ("different", ["θ[0]"])


def test_parameters_of_any_name_stay_apart():
    names = ["pi", "q", "a b", "a_b", "_a_b", "input", "x", "1"]
    circuits = [holding(library.RXGate(Parameter(name))) for name in names]
    assert all(equiv(circuit, circuit) for circuit in circuits)
    assert not any(equiv(a, b) for a, b in pairwise(circuits))
    assert equiv(circuits[-2], 'include "stdgates.inc"; input float x; qubit q; rx(x) q;')


@pytest.mark.parametrize(("a", "b"), [(0.3, math.nextafter(0.3, 1)), (0.7853982, math.pi / 4), (1e-300, 0)])
def test_every_bit_of_an_angle_counts(a, b):
    assert equiv(holding(library.RZGate(a)), holding(library.RZGate(b))).verdict == "different"


def test_halving_an_angle_is_exact():
    circuit = holding(library.CRZGate(math.e / 7))
    assert equiv(circuit, circuit.decompose(), exact_phase=True)


def routed(circuit, wires):
    line = [[0, 1], [1, 2], [2, 3], [3, 4]]
    return transpile(circuit, coupling_map=line, basis_gates=["cx", "u"], initial_layout=wires, seed_transpiler=1)


def test_a_transpiled_circuit_brings_its_layout():
    source = holding(library.QFTGate(3))
    one, other = routed(source, [4, 0, 2]), routed(source, [1, 3, 0])
    for a, b in ((source, one), (one, source), (one, other), (one, one.decompose())):
        assert equiv(a, b, tolerance=1e-9, exact_phase=True)
    wrong = {"initial": [4, 0, 2], "final": one.layout.final_index_layout()[::-1]}
    assert equiv(source, one, tolerance=1e-9, layout=wrong).verdict == "different"
    assert equiv(one, other, tolerance=1e-9, layout=False).verdict == "different"


@pytest.mark.parametrize(
    ("test", "holds"),
    [
        (lambda c: (c.cregs[0], 1), True),
        (lambda c: (c.cregs[0], 2), False),
        (lambda c: (c.clbits[1], 0), True),
        (lambda c: expr.logic_and(c.clbits[0], c.clbits[1]), False),
        (lambda c: expr.logic_or(c.clbits[1], expr.not_equal(c.cregs[0], 3)), True),
    ],
)
def test_a_condition_reads_its_bits(test, holds):
    circuit, plain = QuantumCircuit(3, 3), QuantumCircuit(3, 3)
    for each in (circuit, plain):
        each.x([0, 2])
        each.reset(2)
        each.measure([0, 1], [0, 1])
    with circuit.if_test(test(circuit)):
        circuit.x(2)
    plain.x(2)
    for each in (circuit, plain):
        each.measure(2, 2)
    assert equiv(circuit, plain, outcomes=True, zero="all").verdict == ("equivalent" if holds else "different")


def test_what_has_no_translation_is_named():
    loop = QuantumCircuit(1, 1)
    with loop.while_loop((loop.clbits[0], 0)):
        loop.measure(0, 0)
    for circuit, name in ((holding(Gate("mystery", 1, [])), "mystery"), (loop, "while_loop")):
        with pytest.raises(ProofError, match=f"In the second circuit: .*{name}"):
            equiv(QuantumCircuit(1), circuit)

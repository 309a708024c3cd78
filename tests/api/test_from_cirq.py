"""Cirq's circuits mean to qprove what they mean to Cirq."""

import cirq
import networkx
import pytest
import sympy
from translations import assert_has_matrix, random_unitary

from qprove import ProofError, equiv

a, b, c = cirq.LineQubit.range(3)
t = sympy.Symbol("t")
FAMILIES = "X Y Z H CZ CX CY CCZ CCX CCY Swap ISwap XX YY ZZ"


class Careless(cirq.testing.SingleQubitGate):
    """Its decomposition drops a phase, as Cirq allows."""

    def _unitary_(self):
        return 1j * cirq.unitary(cirq.X)

    def _decompose_(self, qubits):
        return cirq.X(*qubits)


def gates():
    for family in filter(None, (getattr(cirq, f"{name}PowGate", None) for name in FAMILIES.split())):
        yield from (family(), family(exponent=-1.3, global_shift=0.2))
    yield from (cirq.X, cirq.S, cirq.T, cirq.I, cirq.CSWAP, cirq.rx(0.3), cirq.ry(7), cirq.rz(-4), cirq.ms(0.3))
    yield cirq.PhasedXPowGate(phase_exponent=0.3, exponent=1.7, global_shift=0.1)
    yield cirq.PhasedXZGate(x_exponent=1.3, z_exponent=0.2, axis_phase_exponent=-0.4)
    yield from (cirq.FSimGate(0.3, 4), cirq.PhasedFSimGate(0.1, 0.2, 0.3, 0.4, 0.5), cirq.givens(0.3))
    yield cirq.PhasedISwapPowGate(phase_exponent=0.3, exponent=0.7, global_shift=0.1)
    yield from (cirq.MatrixGate(random_unitary(2)), cirq.QubitPermutationGate([1, 2, 0]), Careless())
    yield from (cirq.DiagonalGate([1, 2, 3, 4]), cirq.TwoQubitDiagonalGate([1, 2, 3, 4]))
    yield from (cirq.ThreeQubitDiagonalGate(range(8)), cirq.QuantumFourierTransformGate(3))
    yield from (cirq.PhaseGradientGate(num_qubits=2, exponent=0.3), cirq.ParallelGate(cirq.Y**0.3, 2))
    yield from (
        cirq.DensePauliString("XYZ", coefficient=-1j),
        cirq.SingleQubitCliffordGate.X_sqrt,
        cirq.CliffordGate.CNOT,
    )
    yield cirq.PauliStringPhasorGate(cirq.DensePauliString("XY"), exponent_neg=0.3, exponent_pos=0.1)
    yield cirq.PauliInteractionGate(cirq.X, True, cirq.Y, False, exponent=0.3)
    yield from (cirq.BooleanHamiltonianGate(["x", "y"], ["x ^ y"], 0.3), cirq.GlobalPhaseGate(1j).controlled(2))
    yield cirq.ControlledGate(Careless(), control_values=[0, (0, 1)])
    yield cirq.ControlledGate(cirq.rz(0.3), control_values=cirq.SumOfProducts([[0, 1], [1, 0]]))
    yield cirq.inverse(cirq.QuantumFourierTransformGate(2))


def operations():
    yield from (gate.on(*[b, c, a][: cirq.num_qubits(gate)]) for gate in gates())
    yield from (cirq.global_phase_operation(-1j), (-cirq.X(a) * cirq.Y(c)).with_tags("tag"))
    inner = cirq.FrozenCircuit(cirq.X(a) ** t, cirq.global_phase_operation(1j), cirq.CZ(a, b))
    yield cirq.CircuitOperation(inner, -2, {b: c}, param_resolver={t: 0.3}).controlled_by(b)


@pytest.mark.parametrize("op", list(operations()), ids=lambda op: type(op.gate or op).__name__)
def test_an_operation_has_its_matrix(op):
    circuit = cirq.Circuit(op, cirq.I.on_each(a, b, c))
    assert_has_matrix(circuit, circuit.unitary())


def test_symbols_are_inputs():
    shift = cirq.global_phase_operation(sympy.exp(sympy.I * sympy.pi * t / 2))
    assert equiv(cirq.Circuit(cirq.X(a) ** t), cirq.Circuit(cirq.rx(sympy.pi * t)(a), shift), exact_phase=True)
    assert equiv(cirq.Circuit(cirq.Z(a) ** t, cirq.T(a)), cirq.Circuit(cirq.Z(a) ** (t + 0.25)), exact_phase=True)
    assert equiv(cirq.Circuit(cirq.Z(a) ** t), cirq.Circuit(cirq.Z(a) ** (t * t))).verdict == "different"


def test_a_qubit_is_one_wire_in_both_circuits():
    assert equiv(cirq.Circuit(cirq.X(a)), cirq.Circuit(cirq.X(b))).verdict == "different"
    assert equiv(cirq.Circuit(cirq.H(a), cirq.H(a), cirq.X(c)), cirq.Circuit(cirq.X(c)))
    assert equiv(cirq.Circuit(cirq.X(b)), 'include "qelib1.inc"; qreg q[3]; x q[1];')


def test_the_routers_maps_are_a_layout():
    source = cirq.Circuit(cirq.CX(a, b), cirq.T(b), cirq.CX(b, c), cirq.CX(c, a))
    routed, initial, swaps = cirq.RouteCQC(networkx.path_graph(cirq.GridQubit.rect(1, 4))).route_circuit(source)
    assert equiv(source, routed, layout={"initial": initial, "final": {q: swaps[at] for q, at in initial.items()}})


@pytest.mark.parametrize(
    ("test", "holds"), [("k", True), (sympy.Eq(sympy.Symbol("k"), 2), True), (sympy.Eq(sympy.Symbol("k"), 1), False)]
)
def test_a_condition_reads_its_key(test, holds):
    read, last = cirq.measure(a, b, key="k", invert_mask=(True,)), cirq.measure(c, key="out")
    circuit = cirq.Circuit(read, cirq.X(c).with_classical_controls(test), last)
    plain = cirq.Circuit(cirq.X(a), cirq.X(c), cirq.measure(a, b, key="k"), last)
    assert equiv(circuit, plain, outcomes=True, zero="all").verdict == ("equivalent" if holds else "different")


def test_what_has_no_translation_is_named():
    for op, name in (
        (cirq.depolarize(0.1)(a), "depolarize"),
        (cirq.IdentityGate(1, (3,))(cirq.LineQid(0, 3)), "qubit"),
    ):
        with pytest.raises(ProofError, match=name):
            equiv(cirq.Circuit(op), cirq.Circuit(op))

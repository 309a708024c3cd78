"""tket's circuits mean to qprove what they mean to tket."""

from contextlib import suppress

import numpy as np
import pytest
import sympy
from pytket import Circuit, OpType, passes
from pytket import circuit as tk
from pytket.architecture import Architecture
from pytket.pauli import Pauli
from pytket.predicates import CompilationUnit
from pytket.unit_id import Node, Qubit
from translations import assert_has_matrix, random_unitary

from qprove import ProofError, equiv
from qprove.api.translation import from_tket

ANGLES = [0.3, -1.1, 2.7]
GATES = sorted({*from_tket._NAMES, *from_tket._CONTROLLED, *from_tket._FORMULAS} - {"Barrier", "Reset"})
t = sympy.Symbol("t")


def holding(name):
    """tket does not say how many angles a gate takes, but refuses a wrong count."""
    for count in range(4):
        with suppress(RuntimeError, ValueError):
            op = tk.Op.create(getattr(OpType, name), ANGLES[:count])
            width = 3 if name.startswith(("Cn", "NPhased", "PhaseGadget")) else op.n_qubits
            return Circuit(3).add_gate(op.type, ANGLES[:count], [2, 0, 1][:width]).add_phase(0.1)
    raise AssertionError(name)


@pytest.mark.parametrize("name", [name for name in GATES if hasattr(OpType, name)])
def test_a_gate_has_its_matrix(name):
    assert_has_matrix(holding(name), holding(name).get_unitary())


def permuted():
    circuit = Circuit(3).H(0).SWAP(0, 1).T(1).SWAP(1, 2).CX(0, 2).add_phase(0.3)
    circuit.replace_SWAPs()
    return circuit


def boxes():
    yield from (tk.CircBox(permuted()), tk.QControlBox(tk.CircBox(Circuit(1).H(0).add_phase(0.3)), 2, [True, False]))
    yield from (tk.Unitary1qBox(random_unitary(1)), tk.Unitary2qBox(random_unitary(2)))
    yield from (tk.Unitary3qBox(random_unitary(3)), tk.ExpBox(np.diag([1.0, 2, 3, 5]), 0.3))
    yield from (tk.PauliExpBox([Pauli.X, Pauli.I, Pauli.Y], 0.3), tk.DiagonalBox(np.exp(1j * np.array([1, 2, 3, 5]))))
    yield tk.MultiplexedRotationBox([0.1, 0.2], OpType.Ry)
    yield tk.CustomGate(tk.CustomGateDef.define("own", Circuit(2).CRz(t, 1, 0).add_phase(t), [t]), [0.3])


@pytest.mark.parametrize("box", list(boxes()), ids=lambda box: box.type.name)
def test_a_box_has_its_matrix(box):
    circuit = Circuit(3).add_gate(box, [2, 0, 1][: box.n_qubits])
    opened = circuit.copy()
    if box.type == OpType.CircBox:  # tket's simulator overlooks a permutation inside a box, and its compiler does not.
        passes.DecomposeBoxes().apply(opened)
    assert_has_matrix(circuit, opened.get_unitary())


def test_the_implicit_permutation_counts():
    plain = permuted()
    plain.replace_implicit_wire_swaps()
    assert_has_matrix(permuted(), permuted().get_unitary())
    assert equiv(permuted(), plain, exact_phase=True) and equiv(permuted(), permuted())
    assert equiv(plain, permuted(), layout={"initial": [0, 1, 2], "final": [0, 1, 2]}).verdict == "different"


def test_a_compilation_unit_brings_its_maps():
    unit = CompilationUnit(source := Circuit(3).CX(0, 1).T(1).CX(1, 2).CX(0, 2).H(0).CX(0, 1).CX(1, 0))
    passes.RenameQubitsPass({Qubit(0): Node(4), Qubit(1): Node(0), Qubit(2): Node(2)}).apply(unit)
    passes.RoutingPass(Architecture([(i, i + 1) for i in range(4)])).apply(unit)
    assert equiv(source, unit, exact_phase=True)
    passes.FullPeepholeOptimise().apply(unit)
    assert unit.circuit.has_implicit_wireswaps
    assert equiv(source, unit, tolerance=1e-9)


def test_symbols_are_inputs():
    assert equiv(Circuit(1).U1(t, 0), Circuit(1).Rz(t, 0).add_phase(t / 2), exact_phase=True)
    assert equiv(Circuit(1).U1(t, 0), Circuit(1).Rz(t, 0), exact_phase=True).verdict == "different"


def test_a_dropped_wire_is_idle():
    narrow = Circuit(3).CX(0, 2)
    narrow.remove_blank_wires()
    assert equiv(Circuit(3).CX(0, 2), narrow)
    assert equiv(Circuit(3).CX(0, 1), narrow).verdict == "different"


@pytest.mark.parametrize(("value", "verdict"), [(1, "equivalent"), (2, "different")])
def test_a_condition_reads_its_bits(value, verdict):
    circuit = Circuit(3, 3).X(0).X(2).Reset(2).Measure(0, 0).Measure(1, 1)
    circuit.X(2, condition_bits=[0, 1], condition_value=value).Measure(2, 2)
    assert equiv(circuit, Circuit(3, 3).X(0).X(2).measure_all(), outcomes=True, zero="all").verdict == verdict


def test_what_has_no_translation_is_named():
    with pytest.raises(ProofError, match="SetBits"):
        equiv(Circuit(1, 1).add_c_setbits([True], [0]), Circuit(1, 1))

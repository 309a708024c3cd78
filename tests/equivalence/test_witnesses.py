"""The lower bounds, and the upper bound on outcomes, against dense matrices that Qiskit computes."""

import random
from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.quantum_info import Operator
from support import library

from qprove.document import qasm_files
from qprove.equivalence.floating import Floating
from qprove.equivalence.lower_bound import distance_at_least
from qprove.equivalence.options import Options, Text
from qprove.equivalence.outcomes import OutcomeBounds, variation_at_most
from qprove.equivalence.pairing import pair_of
from qprove.equivalence.upper_bound import least
from qprove.equivalence.witnesses.distributions import Experiment
from qprove.equivalence.witnesses.echoes import Echo
from qprove.equivalence.witnesses.gates import Gate, read
from qprove.equivalence.witnesses.inputs import basis_states, products
from qprove.equivalence.witnesses.operators import Miters, Trials, image
from qprove.equivalence.witnesses.states import LARGE, Chain, Dense, Sparse
from qprove.evaluator.matrices import OutOfReach

EPSILON = Fraction(1, 10**6)
NOISE = 1e-12  # in the reference


def paired(a, b, **fields):
    qasm_files.prepared(library())
    texts = (Text("c.qasm", c if isinstance(c, str) else qasm3.dumps(c, disable_constants=True)) for c in (a, b))
    return pair_of(library(), *texts, Options())._replace(**fields)


def text(width, body):
    return f'OPENQASM 3.0; include "stdgates.inc"; qubit[{width}] q; {body}'


def drawn(chance, width, count):
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for _ in range(count):
        name, angles, wires = chance.choice(
            [("h", 0, 1), ("t", 0, 1), ("ry", 1, 1), ("cx", 0, 2), ("cp", 1, 2), ("swap", 0, 2), ("ccx", 0, 3)]
        )
        getattr(circuit, name)(*[chance.uniform(-3, 3) for _ in range(angles)], *chance.sample(range(width), wires))
    return circuit


def compiled(circuit, level=2):
    return transpile(circuit, basis_gates=["rz", "sx", "cx"], optimization_level=level, seed_transpiler=0)


def faulty(chance, circuit, angle):
    fault = QuantumCircuit(circuit.num_qubits)
    name, wires = chance.choice([("rz", 1), ("rx", 1), ("cp", 2)])
    getattr(fault, name)(angle, *chance.sample(range(circuit.num_qubits), wires))
    changed = circuit.copy()
    changed.data.insert(chance.randrange(len(circuit.data)), fault.data[0])
    return changed


def columns(circuit, zero):
    """Wire w is bit w. OpenQASM has no place for the circuit's own phase."""
    matrix = Operator(circuit).data * np.exp(-1j * circuit.global_phase)
    return matrix[:, [x for x in range(len(matrix)) if not any(x >> wire & 1 for wire in zero)]]


def distance(a, b, up_to_phase):
    """At a phase near the best, so never less than the truth."""
    centre, step = (np.angle(np.vdot(b, a)), 1) if up_to_phase else (0, 0)
    for _ in range(40):
        size, centre = min((np.linalg.norm(a - np.exp(1j * t) * b, 2), t) for t in centre + step * np.arange(-2, 3))
        step /= 2
    return size


def variation(a, b, measured):
    outcome = sum((np.arange(len(a)) >> wire & 1) << k for k, wire in enumerate(measured))
    events = (np.array([event >> x & 1 for x in outcome], dtype=bool) for event in range(1 << (1 << len(measured))))
    return max(np.linalg.norm(a[e].conj().T @ a[e] - b[e].conj().T @ b[e], 2) for e in events)


@pytest.mark.parametrize("seed", range(24))
def test_every_bound_on_operators_is_below_the_distance_and_near_misses_are_found(seed):
    chance = random.Random(seed)
    a = drawn(chance, width := chance.randint(3, 5), 25)
    b = faulty(chance, compiled(a, 1), [0, 3e-6, 1e-2, 2][seed % 4])
    zero, up_to_phase = frozenset(chance.sample(range(width), seed % 3)), seed % 5 != 0
    pair = paired(a, b, zero=zero, up_to_phase=up_to_phase)
    truth = distance(columns(a, zero), columns(b, zero), up_to_phase)
    floating = Floating(pair.angles)
    miters = Miters(pair, read(pair.a, floating), read(pair.b, floating), [1e-10, 1e-5, 1e-2][seed // 8])
    for miter in (miters.whole, miters.shortened, miters.core):
        trials = Trials(pair, miter, 2, 1e-10)
        assert all(
            found.size <= truth + NOISE for found in trials.bounds(products(pair, 6) + trials.extremes(LARGE), LARGE)
        )
    if 1e-7 < truth < 0.1:
        assert truth / 1.4 < distance_at_least(pair, Fraction(truth / 1.4)).size <= truth + NOISE


@pytest.mark.parametrize("kind", [Dense, Chain, Sparse])
@pytest.mark.parametrize("negligible", [1e-13, 1e-3])
def test_each_kind_of_state_is_within_its_error(kind, negligible):
    chance = random.Random(1)
    for angle in (1e-6, 1e-3, 1):
        a = drawn(chance, 6, 40)
        pair = paired(a, b := faulty(chance, a, angle))
        floating = Floating(pair.angles)
        miter = Miters(pair, read(pair.a, floating), read(pair.b, floating), 1e-13).whole
        found = image(miter, products(pair, 2)[1], 6, kind(LARGE, negligible))
        column = columns(b, ()).conj().T @ columns(a, ())[:, -1]
        assert abs(found.overlap - column[-1]) <= found.error < 1e-9 + 100 * negligible
        assert abs(found.astray - np.linalg.norm(column[:-1])) <= found.error


@pytest.mark.parametrize("seed", range(20))
def test_both_bounds_on_outcomes_hold(seed):
    chance = random.Random(seed)
    a = drawn(chance, 4, 20)
    b = faulty(chance, compiled(a, 1), [0, 3e-6, 1e-2, 2][seed % 4])
    zero, measured = frozenset(chance.sample(range(4), seed % 5)), tuple(chance.sample(range(4), chance.randint(1, 3)))
    pair = paired(a, b, zero=zero, measured=measured)
    truth = variation(columns(a, zero), columns(b, zero), measured)
    above = OutcomeBounds(pair, Fraction(1, 10), Floating(pair.angles))
    assert least([*above.quick(), *above.fair(), *above.slow()], Fraction(0)) >= truth - NOISE
    experiment = Experiment(pair, Floating(pair.angles), 1e-4)
    for start in products(pair, 3):
        for found in (experiment.sparse(start, LARGE), *experiment.marginals(start, LARGE)):
            assert found.variation - found.error <= truth + NOISE
    if truth < 1e-10:
        assert variation_at_most(pair, EPSILON) <= EPSILON
        assert distance_at_least(pair, EPSILON) is None
    else:
        assert truth / 1.4 < distance_at_least(pair, Fraction(truth / 1.4)).size <= truth + NOISE


@pytest.mark.parametrize("gate", ["x", "p(0.01)"])
def test_a_fault_on_one_input_in_a_trillion(gate):
    wide = f"ctrl(43) @ {gate} {', '.join(f'q[{i}]' for i in range(44))};"
    before = "".join(f"x q[{i}]; cx q[{i}], q[{i + 1}];" for i in range(0, 40, 3))
    assert distance_at_least(paired(text(44, before + wide), text(44, before)), EPSILON).size > 0.004


def test_a_small_fault_deep_in_a_wide_circuit():
    chance = random.Random(0)
    a = drawn(chance, 36, 500)
    found = distance_at_least(paired(a, faulty(chance, compiled(a, 1), 3e-6)), EPSILON)
    assert EPSILON < found.size <= 1.5e-6


def test_small_errors_add_up_over_wires():
    found = distance_at_least(paired(text(30, "ry(0.3) q;"), text(30, "ry(0.3000001) q;")), EPSILON)
    assert 1.49e-6 < found.size <= 1.5e-6
    assert found.counterexample["states"].keys() == {"u", "v"}


def test_the_witness_gives_the_values_of_inputs():
    a, b = (text(1, f"input float t; rx({angle}) q[0];") for angle in ("t", "-t"))
    found = distance_at_least(paired(a, b), EPSILON).counterexample
    assert float(found["left"].split()[0]) == pytest.approx(np.cos(float(found["values"]["t"])))


@pytest.mark.parametrize("tail", ["rz(t) q[3]; cp(t) q[0], q[20];", "cx q[4], q[29]; rx(t) q[29]; t q[4];"])
def test_gates_that_no_outcome_depends_on_may_be_dropped(tail):
    body = "input float t; h q; ry(t) q;" + "".join(f"cx q[{i}], q[{i + 1}];" for i in range(29))
    assert (
        variation_at_most(paired(text(30, body + tail), text(30, body), measured=tuple(range(29))), EPSILON) <= EPSILON
    )


@pytest.mark.parametrize("seed", range(8))
def test_an_echo_gives_the_chance_of_another_outcome(seed):
    chance = random.Random(seed)
    a = drawn(chance, 5, 30)
    b = faulty(chance, compiled(a, 1), 0.7)
    b.swap(0, 1)
    b.swap(1, 2)
    measured = chance.sample(range(5), 3)
    pair = paired(a, b, measured=tuple(measured), outputs=(2, 0, 1, 3, 4))
    floating = Floating(pair.angles)
    echo = Echo(pair, read(pair.a, floating), read(pair.b, floating), 1e-12)
    chances = abs(columns(b, ()) @ columns(a, ())[-1].conj()) ** 2
    truth = sum(p for x, p in enumerate(chances) if not all(x >> pair.outputs[wire] & 1 for wire in measured))
    size = max((found.size for found in echo.bounds(basis_states(pair, 2)[1], LARGE, 1)), default=0)
    assert truth - 1e-5 < size <= truth + NOISE


@pytest.mark.parametrize(("rounds", "ends"), [(1, True), (2, False)])
def test_a_dense_run_is_begun_only_if_it_can_end(rounds, ends):
    """One round of the ladder holds two wires at a time, and a round there and back holds all."""
    ladder = [Gate(np.eye(4, dtype=np.complex128), (wire, wire + 1)) for wire in range(29)]
    gates = (ladder + ladder[::-1])[: rounds * len(ladder)]
    last = {wire: place for place, gate in enumerate(gates) for wire in gate.wires}
    with nullcontext() if ends else pytest.raises(OutOfReach):
        Dense(LARGE, 0).foresee(gates, last)

"""The Pauli frame in floating point, on runs of gates that Qiskit has written anew, against Qiskit's matrices."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.quantum_info import Operator
from support import library

from qprove.equivalence import quaternions
from qprove.equivalence.floating import Floating
from qprove.equivalence.options import Options, Text
from qprove.equivalence.pairing import pair_of
from qprove.equivalence.rotations import distance_by_rotations, variation_by_rotations

PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
WIDTH = 3


def rotation(axis, angle):
    return math.cos(angle / 2) * np.eye(2) - 1j * math.sin(angle / 2) * PAULIS[axis]


@pytest.mark.parametrize("seed", range(40))
def test_a_rotation_among_quarter_turns_is_found_again(seed):
    chance, q, matrix = random.Random(seed), quaternions.UNIT, np.eye(2)
    angles = [chance.randrange(4) * math.pi / 2 for _ in range(6)] + [chance.uniform(-7, 7), chance.choice([0, 1e-6])]
    for angle in chance.sample(angles, len(angles)):
        axis = chance.randrange(3)
        q, matrix = quaternions.after(q, axis, angle), matrix @ rotation(axis, angle)
    found = quaternions.simpler(q)
    rebuilt = rotation(found.pivot, found.quarters * math.pi / 2) @ rotation(found.axis, found.angle)
    assert min(np.linalg.norm(matrix - sign * rebuilt, 2) for sign in (1, -1)) <= found.error + 1e-14
    assert found.error <= angles[-1] + 1e-13


def drawn(chance):
    circuit = QuantumCircuit(WIDTH)
    for _ in range(40):
        a, b = chance.sample(range(WIDTH), 2)
        name = chance.choice(["rx", "ry", "rz", "u", "h", "t", "s", "cx", "cz", "cp", "crx"])
        angles = [chance.uniform(-4, 4) for _ in range({"u": 3}.get(name, name[-2:] in ("rx", "ry", "rz", "cp")))]
        getattr(circuit, name)(*angles, *([a, b] if name[0] == "c" else [a]))
    return circuit


def compiled(chance, a, fault):
    b = transpile(a, basis_gates=chance.choice([["rz", "sx", "cx"], ["u", "cz"]]), optimization_level=1)
    wrong = QuantumCircuit(WIDTH)
    getattr(wrong, chance.choice(["rx", "ry", "rz"]))(fault, chance.randrange(WIDTH))
    b.data.insert(chance.randrange(len(b.data)), wrong.data[0])
    return b


def paired(a, b):
    return pair_of(library(), *(Text("c.qasm", qasm3.dumps(c, disable_constants=True)) for c in (a, b)), Options())


@pytest.mark.parametrize("seed", range(30))
def test_runs_that_were_written_anew_cancel_and_a_fault_does_not(seed):
    chance, fault = random.Random(seed), [0, 0, 3e-11, 1e-7, 1e-3][seed % 5]
    a = drawn(chance)
    pair = paired(a, compiled(chance, a, fault))
    for near in (1e-10, 1e-6, 0.01):
        bound = distance_by_rotations(pair, Floating(pair.angles), near)
        assert bound >= 2 * math.sin(fault / 4) - 1e-13
        assert fault or near > 1e-10 or bound < 1e-10


@pytest.mark.parametrize("seed", range(20))
def test_only_what_a_measurement_cannot_see_is_passed_over(seed):
    chance = random.Random(seed)
    a = drawn(chance)
    b, turn = compiled(chance, a, 0), [0, 1e-7, 1e-3, math.pi / 2][seed % 4]
    b.ry(turn, 0)
    b.rz(1, 0)
    b.cp(2, 0, 1)
    b.crx(3, 1, 2)
    pair = paired(a, b)._replace(measured=(0, 1))
    bound = variation_by_rotations(pair, Floating(pair.angles), 1e-10)
    x, y = (Operator(c).data[::2] for c in (a, b))
    assert bound >= np.linalg.norm(x.conj().T @ x - y.conj().T @ y, 2) - 1e-13
    assert turn or bound < 1e-10

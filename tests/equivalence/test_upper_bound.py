"""Every method's bound is held against matrices that are written out here, on near misses too."""

import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from qprove.document import qasm_files
from qprove.document.library import Library
from qprove.equivalence import columns
from qprove.equivalence.blocks import Effort, distance_left, remainder
from qprove.equivalence.chains import distance_by_chain
from qprove.equivalence.floating import Floating
from qprove.equivalence.fusion import fused
from qprove.equivalence.pair import Pair, Side
from qprove.equivalence.rotations import distance_by_rotations
from qprove.equivalence.rounding import norm_at_most
from qprove.equivalence.upper_bound import distance_at_most
from qprove.kernel import REAL, variable
from qprove.syntax.qasm.angles import Angles

MILLIONTH = Fraction(1, 10**6)
X, PI = np.array([[0, 1], [1, 0]]), math.pi


def controlled(m):
    return np.block([[np.eye(len(m)), 0 * m], [0 * m, m]])


MATRICES = {
    "h": lambda: np.array([[1, 1], [1, -1]]) / math.sqrt(2),
    "x": lambda: X,
    "p": lambda t: np.diag([1, np.exp(1j * t)]),
    "rz": lambda t: np.diag(np.exp([-0.5j * t, 0.5j * t])),
    "rx": lambda t: math.cos(t / 2) * np.eye(2) - 1j * math.sin(t / 2) * X,
    "cx": lambda: controlled(X),
    "cz": lambda: np.diag([1, 1, 1, -1]),
    "cp": lambda t: np.diag([1, 1, 1, np.exp(1j * t)]),
    "swap": lambda: np.eye(4)[[0, 2, 1, 3]],
    "ccx": lambda: controlled(controlled(X)),
}
WIRES = {"cx": 2, "cz": 2, "cp": 2, "swap": 2, "ccx": 3}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    library, path = Library(), tmp_path_factory.mktemp("upper") / "circuit.qasm"
    inputs = {name: variable(name, REAL) for name in "ab"}

    def pair(width, first, second, outputs=None, **options):
        angles, sides = Angles(literally=True), []
        for body in (first, second):
            path.write_text(
                f'OPENQASM 3; include "stdgates.inc"; input float a; input float b; qubit[{width}] q;\n{body}'
            )
            placed = qasm_files.read(Library(lender=library), path, angles, lambda word: inputs[word.text]).placed
            sides.append(Side(placed, [1] * len(placed)))
        return Pair(width, *sides, angles, outputs or tuple(range(width)), **options)

    return pair


def text(gates):
    """A gate is its name, its wires, and perhaps an angle: a constant, and a multiple of the input a."""
    return "\n".join(
        f"{name}{f'({angle[0]!r} + {angle[1]!r} * a)' if angle else ''} {', '.join(f'q[{w}]' for w in wires)};"
        for name, wires, *angle in gates
    )


def matrix(gates, width, a):
    m = np.eye(1 << width, dtype=complex).reshape((2,) * width + (-1,))
    for name, wires, *angle in gates:
        gate, count = MATRICES[name](*([angle[0] + angle[1] * a] if angle else [])), len(wires)
        m = np.tensordot(gate.reshape((2,) * 2 * count), m, (range(count, 2 * count), wires))
        m = np.moveaxis(m, range(count), wires)
    return m


def distance(pair, first, second, a):
    size = 1 << pair.width
    allowed = [i for i in range(size) if not any(i >> (pair.width - 1 - wire) & 1 for wire in pair.zero)]
    left = np.moveaxis(matrix(first, pair.width, a), range(pair.width), pair.outputs).reshape(size, size)[:, allowed]
    right = matrix(second, pair.width, a).reshape(size, size)[:, allowed]

    def at(phases):
        return np.linalg.norm(left - np.exp(1j * phases)[:, None, None] * right, 2, axis=(1, 2))

    if not pair.up_to_phase:
        return at(np.zeros(1))[0]
    best = np.angle(np.vdot(right, left))
    reach = min(PI, 2 * at(np.array([best]))[0])
    while reach > 1e-15 and reach > 1e-8 * at(np.array([best]))[0]:
        phases = best + np.linspace(-reach, reach, 9)
        best, reach = phases[at(phases).argmin()], reach / 4
    return at(np.array([best]))[0]


def drawn(chance, width, inputs):
    name = chance.choice([name for name in MATRICES if WIRES.get(name, 1) <= width])
    angle = chance.choice([chance.uniform(-4, 4), PI / 4, PI / 2]), chance.choice([0, 1, -2]) * inputs
    return name, chance.sample(range(width), WIRES.get(name, 1)), *(angle if name in ("p", "rz", "rx", "cp") else ())


def rewritten(gate):
    match gate:
        case "cx", [c, t]:
            return [("h", [t]), ("cz", [t, c]), ("h", [t])]
        case "rx", wires, t, k:
            return [("h", wires), ("rz", wires, t, k), ("h", wires)]
        case "cp", [c, d], t, k:
            flip = "cx", [c, d]
            return [("p", [c], t / 2, k / 2), ("p", [d], t / 2, k / 2), flip, ("p", [d], -t / 2, -k / 2), flip]
        case "p", wires, t, k:
            return [("p", wires, t - 1, k), ("p", wires, 1, 0)]
    return [gate]


def routed(chance, gates, width):
    places, found = list(range(width)), []
    for name, wires, *angle in gates:
        if chance.random() < 0.2:
            i, j = chance.sample(range(width), 2)
            found += [("cx", [places[c], places[t]]) for c, t in ((i, j), (j, i), (i, j))]
            places[i], places[j] = places[j], places[i]
        found.append((name, [places[wire] for wire in wires], *angle))
    return found, tuple(places)


def bounds(pair):
    floating = Floating(pair.angles)
    a, b = (fused(side.gates, pair.width, floating) for side in (pair.a, pair.b))
    for limit in (1e-10, 1e-4, 0.1):
        for zero in {frozenset(), pair.zero} if pair.up_to_phase or a.phase == b.phase else ():
            left = remainder(a, b, pair.outputs, Effort(limit, 1), zero)
            yield distance_left(left, bool(zero), pair.up_to_phase)
        if pair.up_to_phase:
            yield distance_by_rotations(pair, floating, limit)
    if columns.work_on_columns(pair, a, b) < math.inf and (pair.up_to_phase or a.phase == b.phase):
        yield columns.distance_by_columns(pair, a, b)
        yield distance_by_chain(pair, a, b, 1, 1 << 30)
    yield distance_at_most(pair, MILLIONTH) or math.inf


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_is_below_the_distance(read, seed):
    chance = random.Random(seed)
    width, inputs, faults = chance.randint(2, 4), seed % 3 == 0, chance.choice([0, 1, 1, 3])
    first = [drawn(chance, width, inputs) for _ in range(chance.randint(1, 16))]
    second, outputs = routed(chance, [part for gate in first for part in rewritten(gate)], width)
    for _ in range(faults):
        name, wires, *angle = drawn(chance, width, False)
        small = [10 ** chance.uniform(-11, -1), inputs * chance.choice([0, 0, 1e-9])] if angle else []
        if small or chance.random() < 0.3:
            second.insert(chance.randint(0, len(second)), (name, wires, *small))
    zero = frozenset(wire for wire in range(width) if seed % 2 and chance.random() < 0.5)
    pair = read(width, text(first), text(second), outputs, zero=zero, up_to_phase=chance.random() < 0.7)
    found = list(bounds(pair))
    for a, noise in [(0.3, 1e-14), (-2, 1e-14), (1e8, 1e-6)] if inputs else [(0, 1e-14)]:
        assert min(found) >= distance(pair, first, second, a) * (1 - 1e-7) - noise
    assert faults or found[-1] < 1e-10


@pytest.mark.parametrize("angle", ["0.1", "-1e6 - 0.3", "pi / 7", "exp(1)", "sqrt(2)", "1e-30"])
def test_a_gate_is_within_its_error(read, angle):
    pair = read(1, f"rx({angle}) q[0];", "")
    found, error = Floating(pair.angles).gate(pair.a.gates[0][0])
    with mpmath.workdps(60):
        values = {"pi / 7": mpmath.pi / 7, "exp(1)": mpmath.e, "sqrt(2)": mpmath.sqrt(2), "-1e6 - 0.3": "-1000000.3"}
        half = mpmath.mpf(values.get(angle, angle)) / 2
        cos, sin = mpmath.cos(half), -1j * mpmath.sin(half)
        assert mpmath.norm(mpmath.matrix(found.tolist()) - mpmath.matrix([[cos, sin], [sin, cos]])) <= error < 1e-8


@pytest.mark.parametrize("angle", [0.3, -5.0])
def test_modifiers_keep_the_angle_of_a_gate(read, angle):
    pair = read(3, f"ctrl @ negctrl @ inv @ pow(3) @ rx({angle}) q[0], q[1], q[2];", "")
    found, error = Floating(pair.angles).gate(pair.a.gates[0][0])
    expected = np.eye(8, dtype=complex)
    expected[4:6, 4:6] = MATRICES["rx"](-3 * angle)
    assert np.linalg.norm(found - expected, 2) <= error < 1e-12


def test_a_norm_is_bounded_closely():
    chance = np.random.default_rng(0)
    for shape in [(1, 5), (8, 8), (32, 4)]:
        m = chance.normal(size=shape) + 1j * chance.normal(size=shape)
        assert 1 <= norm_at_most(m) / np.linalg.norm(m, 2) < 1.03


def test_errors_add_up_over_wires(read):
    pair = read(40, "h q; rz(1) q;", "h q; rz(1.0000001) q;")
    assert 1.999e-6 < distance_at_most(pair, MILLIONTH) < 2.1e-6


def test_errors_add_up_over_gates(read):
    steps = "rz({0}) q[0]; cx q[0], q[1]; cx q[1], q[2];" * 100
    assert 4.99e-6 < distance_at_most(read(30, steps.format(1), steps.format(1.0000001)), MILLIONTH) < 5.1e-6


@pytest.mark.parametrize("controls", [7, 20])
def test_a_fault_on_one_input_is_not_bounded_away(read, controls):
    fault = f"ctrl({controls}) @ p(0.001) {', '.join(f'q[{wire}]' for wire in range(controls + 1))};"
    bound = distance_at_most(read(controls + 1, "h q;", f"h q; {fault}"), MILLIONTH)
    assert bound is None or bound > 4.99e-4


@pytest.mark.parametrize(
    ("first", "second", "close"),
    [
        ("rz(a) q[0]; rz(b) q[0];", "rz(a + b + 1e-9) q[0];", True),
        ("rz((a - pi) * (b - pi)) q[0];", "x q[0]; rz(pi * (a + b - pi) - a * b) q[0]; x q[0];", True),
        ("rz(a) q[0];", "rz(1.000000000000000000001 * a) q[0];", False),
        ("rz(a) q[0];", "rz(b) q[0];", False),
        ("rz(a) q[0];", "rx(0.001) q[0]; rz(a) q[0]; rx(-0.001) q[0];", False),
    ],
)
def test_a_bound_holds_for_all_inputs(read, first, second, close):
    bound = distance_at_most(read(1, first, second), MILLIONTH)
    assert (bound is not None and bound <= MILLIONTH) == close


@pytest.mark.parametrize(
    ("gate", "body"),
    [
        ("cp(a)", "p(a / 2) q[0]; cx q[0], q[1]; p(-a / 2) q[1]; cx q[0], q[1]; p(a / 2) q[1];"),
        ("crz(a)", "rz(a / 2) q[1]; cx q[0], q[1]; rz(-a / 2) q[1]; cx q[0], q[1];"),
        ("cry(a)", "ry(a / 2) q[1]; cx q[0], q[1]; ry(-a / 2) q[1]; cx q[0], q[1];"),
        ("cp(a)", "cp(a) q[1], q[0];"),
    ],
)
def test_blocks_meet_rotations_by_inputs_in_any_order(read, gate, body):
    assert next(bounds(read(2, f"ry(1) q; ry(1) q; {gate} q[0], q[1];", f"ry(2) q; {body}"))) < 1e-10


def test_a_phase_that_depends_on_an_input_counts_if_phases_do(read):
    assert distance_at_most(read(1, "rz(a) q[0];", "p(a) q[0];"), MILLIONTH) < 1e-12
    assert distance_at_most(read(1, "rz(a) q[0];", "p(a) q[0];", up_to_phase=False), MILLIONTH) is None


@pytest.mark.parametrize("width", [5, 30])
def test_an_ancilla_must_be_clean_and_be_left_so(read, width):
    first, compute = "c3x q[0], q[1], q[2], q[3];", "ccx q[0], q[1], q[4];"
    second, clean = f"{compute} ccx q[4], q[2], q[3];", frozenset([4])
    assert distance_at_most(read(width, first, second + compute, zero=clean), MILLIONTH) < 1e-10
    for pair in (read(width, first, second + compute), read(width, first, second, zero=clean)):
        assert (distance_at_most(pair, MILLIONTH) or 2) > 1


def test_a_chain_compares_unlike_circuits_on_many_wires(read):
    ladder = [f"cx q[{wire}], q[{wire + 1}];" for wire in range(19)]
    fan = " ".join(f"cx q[{wire}], q[19];" for wire in range(19))
    first = f"{' '.join(ladder)} rz(1) q[19]; {' '.join(reversed(ladder))} swap q[0], q[7];"
    for angle, least, most in (("1", 0, 1e-7), ("1.0000001", 4.9e-8, 1e-3)):
        pair = read(20, first, f"{fan} rz({angle}) q[19]; {fan} swap q[0], q[7];")
        a, b = (fused(side.gates, 20, Floating(pair.angles)) for side in (pair.a, pair.b))
        assert least < distance_by_chain(pair, a, b, 1, 1 << 30) < most


def test_columns_that_are_not_kept_are_still_counted(read, monkeypatch):
    monkeypatch.setattr(columns, "MAX_LEGS", 6)
    monkeypatch.setattr(columns, "_BATCH_LEGS", 6)
    pair = read(4, "h q;", "ctrl(3) @ p(0.001) q[0], q[1], q[2], q[3]; h q;")
    a, b = (fused(side.gates, 4, Floating(pair.angles)) for side in (pair.a, pair.b))
    assert 5e-4 < columns.distance_by_columns(pair, a, b) < 1.1e-3


def test_columns_give_up_only_on_what_is_far_more_than_enough(read):
    pair = read(4, "h q;", "h q; rz(0.001) q[2];")
    a, b = (fused(side.gates, 4, Floating(pair.angles)) for side in (pair.a, pair.b))
    assert columns.distance_by_columns(pair, a, b, 1e-6) == math.inf
    assert 4.99e-4 < columns.distance_by_columns(pair, a, b, 1e-4) < 5.2e-4

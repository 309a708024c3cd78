"""What tools write in OpenQASM, held against Qiskit's reading, or against plainer text."""

import itertools
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from support import library

from qprove.circuits import circuit
from qprove.document import qasm_files
from qprove.evaluator.matrices import Matrices
from qprove.kernel import REAL, variable
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.powers import FAMILIES
from qprove.syntax.qasm.record import ALWAYS, Applied, Measurement, QasmError, Reset
from qprove.syntax.qasm.standard import UNDECLARED

THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
QISKIT = get_standard_gate_name_mapping()
ANGLES = [4.3, -1.1, 2.6, 0.7]
THETA = variable("theta", REAL)


@pytest.fixture
def read(tmp_path):
    def read(text, dynamic=False):
        (tmp_path / "a.qasm").write_text(text, encoding="utf-8")
        return qasm_files.read(library(), tmp_path / "a.qasm", Angles(), lambda word: THETA, dynamic=dynamic)

    return read


def dense(record):
    entries, matrix = Matrices().value(circuit(record.width, record.placed)), np.zeros((2**record.width,) * 2, complex)
    for i, j in np.ndindex(matrix.shape):
        if (i, j) in entries:
            matrix[i, j] = complex(*entries[i, j].enclose(64)[:2]) / 2**64
    return matrix


def qiskits(name):
    """A call of the gate, the count of its qubits, and its matrix."""
    gate = QISKIT[{"phase": "p", "cphase": "cp", "c3sqrtx": "c3sx"}.get(name, name)]
    angles = ANGLES[: len(gate.params)]
    matrix = Operator(gate.base_class(*angles)).reverse_qargs().data
    return f"{name}({', '.join(map(str, angles))}) {wires(gate.num_qubits)};", gate.num_qubits, matrix


def wires(count):
    return ", ".join(f"q[{wire}]" for wire in range(count))


@pytest.mark.parametrize("name", sorted(QISKIT.keys() - {"measure", "reset", "delay", "global_phase"}))
def test_each_standard_gate_of_qiskit(read, name):
    call, width, matrix = qiskits(name)
    record = read(f"{THREE}qubit[{width}] q; {call} {call}")
    record.placed.pop()
    assert np.allclose(dense(record), matrix)
    assert len(record.notes) == (name in UNDECLARED)


def test_the_trapped_ion_gates(read):
    expected = QuantumCircuit(2)
    expected.r(0.3, 0.5, 0)
    expected.rz(0.2, 1)
    expected.rzz(np.pi / 2 + 0.4, 0, 1)
    expected.rxx(1, 0, 1)
    expected.ryy(2, 0, 1)
    expected.rzz(3, 0, 1)
    calls = "U1q(0.3, 0.5) q[0]; Rz(0.2) q[1]; ZZ q[0], q[1]; RZZ(0.4) q[0], q[1]; Rxxyyzz(1, 2, 3) q[0], q[1];"
    record = read(f'OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; {calls}')
    assert np.allclose(dense(record), Operator(expected).reverse_qargs().data)


def principal(matrix, k):
    values, vectors = np.linalg.eig(matrix)
    phases = np.where(np.isclose(values, -1), np.pi, np.angle(values))
    return vectors @ np.diag(np.exp(1j * k * phases)) @ np.linalg.inv(vectors)


@pytest.mark.parametrize("name", sorted(FAMILIES.keys() - {"gphase", "c3x", "c4x"}))
def test_a_power_takes_the_principal_branch(read, name):
    chance, (call, width, matrix) = random.Random(name), qiskits(name)
    for k in [chance.choice([-1, 3]), chance.choice([0.5, -0.25]), 1.5][chance.randrange(2) :]:
        call = f"pow({k}) @ {call}"
        matrix = principal(matrix, k)
    assert np.allclose(dense(read(f"{THREE}qubit[{width}] q; {call}")), matrix)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("pow(0.5) @ x q[0];", "sx q[0];"),
        ("pow(0.5) @ inv @ z q[0];", "s q[0];"),
        ("inv @ pow(0.5) @ z q[0];", "sdg q[0];"),
        ("pow(0.5) @ negctrl @ z q[0], q[1];", "negctrl @ s q[0], q[1];"),
        ("pow(0.5) @ gphase(3 * pi / 2);", "gphase(-pi / 4);"),
        ("pow(0.5) @ rz(3 * pi) q[0];", "rz(-pi / 2) q[0];"),
        ("gate g(k) a { pow(1 / k) @ z a; } g(4) q[0];", "t q[0];"),
    ],
)
def test_powers_and_other_modifiers(read, text, plain):
    assert np.allclose(*(dense(read(f"{THREE}qubit[2] q; {body}")) for body in (text, plain)))


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("pragma a; b {\n#pragma 'x\n@bind [2:3]; x q;\nh q[0]; ctrl @x q[0], q[1];", "h q[0]; ctrl @ x q[0], q[1];"),
        ("duration d = 2 * 1.5 us; stretch s; delay[d + s] q; box[10ns] { @a\n x q[0]; delay[4dt]; }", "x q[0];"),
        ("opaque delay(t) a; delay(17.0) q[1]; nop q[0]; x q[0];", "x q[0];"),
        ("x q[1:2]; y q[3:-2:0]; z q[-2:-1];", "x q[1]; x q[2]; y q[3]; y q[1]; z q[2]; z q[3];"),
        ("x q[:1]; y q[3:]; z q[2:-1]; h q[{3, 0,}];", "x q[0]; x q[1]; y q[3]; z q[2]; z q[3]; h q[3]; h q[0];"),
        ("let r = q[3] ++ q[0:1]; let a = r[1:2][1]; cx a, r[{0, 1}];", "cx q[1], q[3]; cx q[1], q[0];"),
        ("for uint i in [2:-1:1] for j in {0, i + 1} cx q[i], q[j];", "cx q[2], q[{0, 3}]; cx q[1], q[{0, 2}];"),
        ("for int i in [1:0] x q; for float t in {0.5, pi} { rz(t / 2) q[0]; }", "rz(0.25) q[0]; rz(pi / 2) q[0];"),
        ("const int i = 3; x q[i]; for int i in [0:0] { let r = q[i]; x r; } x q[i];", "x q[{3, 0, 3}];"),
        ("for int i in [2:3] { if (i < 3) x q[i + 1]; else if (i % 2 == 1) y q[i]; }", "x q[3]; y q[3];"),
        (
            "gate g(t, i,) a, b, { for int i in [1:2] { rz(t * i) a; } rx(i) b; } g(3, 5,) q[0], q[1],;",
            "gate g a, b { rz(3) a; rz(6) a; rx(5) b; } g q[0], q[1];",
        ),
        ("p(0x1_F + 0o17 + 0B11 + 1_0.0_1e0_2 + 0xe1) q[0];", "p(1275) q[0];"),
        ("p(int(-2.7) + uint[4](pi) + float[64](1) / 2 + int(bool(5)) + uint('101')) q[0];", "p(7.5) q[0];"),
        ("p(abs(1 - pi) + floor(-pi) + ceiling(0.5) + mod(7, 4) + -7 % -4 + pow(2, 3)) q[0];", "p(pi + 4) q[0];"),
        ("p(popcount(7) + (1 << 3 | 2) + (13 >> 1 & 3) + log(ℇ) + 7.0 % tau) q[0];", "p(23 - tau) q[0];"),
        ("rz(angle[4](-pi / 2)) q[0]; int n = 2; bool b = !false; if (b) x q[n];", "rz(3 * pi / 2) q[0]; x q[2];"),
        ("input float t; pow(t) @ z q[0];", "input float t; p(t * pi) q[0];"),
        ("gate box in { x in; } let end = q[1]; box end;", "gate g a { x a; } g q[1];"),
        ("p(true) q[0]; const int true = 2; p(true) q[0];", "p(1) q[0]; p(2) q[0];"),
    ],
)
def test_text_means_what_plainer_text_does(read, text, plain):
    assert read(f"{THREE}qubit[4] q;\n{text}").placed == read(f"{THREE}qubit[4] q;\n{plain}").placed


def test_random_programs_are_read_as_qiskit_reads_them(read):
    chance = random.Random(0)
    for _ in range(8):
        a, b, c = chance.sample(range(3), 3)
        lines = [
            f"h q[{a}:2];",
            f"s q[{{{a}, {b}}}];",
            f"let r = q[{{{c}}}] ++ q[{{{a}, {b}}}]; cx r[0], r[-1];",
            f"pow({chance.choice([0.5, -0.5, 2])}) @ {chance.choice('xyzs')} q[{b}];",
            f"negctrl @ inv @ t q[{c}], q[{a}];",
            f"ctrl @ U(pi / 2, pi / 4, pi) q[{b}], q[{c}];",
            "delay[10ns] q[0]; sx q[0:2:2];",
        ]
        text = f"{THREE}qubit[3] q;\n" + "\n".join(chance.sample(lines, len(lines)))
        assert np.allclose(dense(read(text)), Operator(qasm3.loads(text)).reverse_qargs().data), text


@pytest.mark.parametrize(
    ("text", "count"),
    [("ctrl @ u2(0, 1)", 1), ("gate g a { U(1, 2, 3) a; } negctrl @ g", 1), ("U(1, 2, 3) q; ctrl @ rz(1)", 0)],
)
def test_a_controlled_u_gets_a_note(read, text, count):
    assert len(read(f"{THREE}qubit[2] q; {text} q[0], q[1];").notes) == count


def test_steps_come_in_the_order_of_time_with_their_lines(read):
    body = "qubit[2] q;\nh q[0];\n// h\nh q[0];\nbit c = measure q[0];\nreset q[0];\n"
    body += "if (c) {\nc = measure q[1];\nx q[0];\n}"
    steps = list(read(f"{THREE}{body}\nelse z q[0];", dynamic=True).steps())
    assert [type(step) for step in steps] == [Applied, Applied, Measurement, Reset, Measurement, Applied, Applied]
    assert [(step.line, step.condition) for step in steps if isinstance(step, Applied)] == [
        (4, ALWAYS),
        (6, ALWAYS),
        (11, (((0, True),),)),
        (13, (((0, False),),)),
    ]


@pytest.mark.parametrize(
    ("test", "holds"),
    [
        ("c == 5", lambda c: c == 5),
        ("c == 9", lambda c: False),
        ('c != "011"', lambda c: c != 3),
        ("c", lambda c: c),
        ("!c[0] && c[1] == true || c[-1] == 1", lambda c: c & 3 == 2 or c & 4),
        ("c[0] ^ c[1] ^ c[2]", lambda c: c.bit_count() % 2),
        ("(c & 6) == 2 | c[0] == false", lambda c: c & 6 == 2 or not c & 1),
        ("2 < uint[3](c) && c <= 6", lambda c: 2 < c <= 6),
        ("c[1:2] >= 2 && !bool(unused)", lambda c: c >= 4),
        ("~c == 1 || int[3](c) == 3", lambda c: c in (6, 3)),
        ("c[0] != c[2]", lambda c: c & 1 != c >> 2),
    ],
)
def test_a_condition_has_exactly_one_case_for_each_outcome_that_meets_it(read, test, holds):
    record = read(f"{THREE}qubit[3] q; bit unused; bit[3] c = measure q; if ({test}) x q[0]; else x q[1];", True)
    gates = [step for step in record.steps() if isinstance(step, Applied)]
    for bits in itertools.product([False, True], repeat=3):
        acting = [gate.wires for gate in gates for case in gate.condition if all(bits[k] == v for k, v in case)]
        assert acting == [(0,) if holds(sum(bit << k for k, bit in enumerate(bits))) else (1,)]


@pytest.mark.parametrize(
    ("text", "marked", "cause"),
    [
        ("def f() { }", "def", "def is beyond"),
        ("for int i in [0:1] { if (i == 1) break; }", "break", "break is beyond"),
        ("if (c[0]) while (c[1]) { }", "while", "while is beyond"),
        ("delay[durationof({x q;})] q;", "durationof", "durationof is beyond"),
        ("c[0] = 1;", "c[0] = 1;", "assignment"),
        ("int n = 0; n += 1;", "+=", "assignment"),
        ('bit[2] d = "01";', '= "01"', "assignment"),
        ("bool b = c[0];", "bool b = c[0];", "as the program runs"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0]", "#pragma braket unitary", "acts on qubits"),
        ("x q[2:1];", "2:1", "empty"),
        ("x q[2:-1:-1];", "2:-1:-1", "two ways"),
        ("x q[::2];", "::2", "step"),
        ("x q[0:3];", "q[0:3]", "out of range"),
        ("let r = q ++ q[0];", "q[0]", "twice"),
        ("{ let r = q; } x r;", "r", "not declared"),
        ("for int i in [0:3] rz(i / 2) q;", "i / 2", "two integers"),
        ("gate g a { for int i in [0:3] rz(i / 2) a; }", "i / 2", "two integers"),
        ("gate g(n) a { for int i in [0:n] x a; }", "n", "must be a constant"),
        ("for int i in [0:10**30] { }", "[0:10**30]", "turns"),
        ("for uint i in [-1:1] { }", "[-1:1]", "does not fit"),
        ("for int i in [0:1] { qubit r; }", "qubit r;", "inside a block"),
        pytest.param("{" * 201 + "}" * 201, "{}", "nested at most", id="deep"),
        ("rz(-1 % 3) q;", "-1 % 3", "opposite signs"),
        ("rz(2 * angle(4)) q;", "angle(4)", "wraps"),
        ("rz(angle[8](1)) q;", "angle[8](1)", "round"),
        ("rz(2im) q;", "2im", "imaginary"),
        ("rz(2ns) q;", "2ns", "time"),
        ("input float t; pow(0.5) @ rz(t) q;", "pow(0.5) @", "depend on an input"),
        ("pow(0.5) @ rz(tau) q;", "pow(0.5) @", "-I"),
        ("if (c == true) x q;", "c == true", "several bits"),
        ("if (int[3](c) == 7) x q;", "int[3](c)", "sign"),
        ("if (c + 1 == 2) x q;", "c + 1", "Arithmetic"),
        ("measure q;", "measure q;", "nowhere"),
        ("Rz(1) q;", "Rz", "not defined"),
        ("x_phase(1) q;", "x_phase", "not defined"),
    ],
)
def test_what_is_not_read_is_refused_by_name(read, text, marked, cause):
    with pytest.raises(QasmError, match=cause) as raised:
        read(f"{THREE}qubit[3] q; bit[3] c; c = measure q;\n{text}", dynamic=True)
    spot = raised.value.spot
    assert spot.text[spot.start : spot.end] == marked

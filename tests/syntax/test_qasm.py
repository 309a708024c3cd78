"""The OpenQASM reader: what a file means, and how a bad one is refused."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from support import library, show, term

from qprove.circuits import circuit
from qprove.document import qasm_files
from qprove.document.checker import check_file
from qprove.evaluator.matrices import Matrices
from qprove.kernel import REAL, variable
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.decimals import fraction_of_pi
from qprove.syntax.qasm.record import QasmError
from qprove.syntax.qasm.standard import NOT_GATES, TRAPPED_ION, UNDECLARED

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "a.qasm"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        reader = qasm_files.read(library(), path, Angles(), lambda word: variable(word.text, REAL))
        return circuit(reader.width, reader.placed)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (TWO + "qreg b[1]; creg c[1]; qreg a[2]; cx a[1], b[0]; cx b[0],a[0];", "circuit 3 [CX on 2 0; CX on 0 1]"),
        (TWO + "qreg a[2]; qreg b[2]; cz a, b; cx a[0], b;", "circuit 4 [CZ on 0 2; CZ on 1 3; CX on 0 2; CX on 0 3]"),
        (TWO + "qreg q[1]; // h q;\nbarrier q; /* x q; */ t() q [ 0 ] ; // last", "circuit 1 [PT on 0]"),
        (TWO + "qreg q[1]; rz(-2^2*pi/2^-1^2) q; rz(.5e1-1-1) q;", "circuit 1 [Rz (-(8 * PI)) on 0; Rz 3 on 0]"),
        (TWO + "qreg q[1]; p(sqrt(4)*cos(pi/3)+ln(exp(2))) q; p(4*atan(1)) q;", "circuit 1 [Pg 3 on 0; Pg PI on 0]"),
        (TWO + "qreg q[1]; p(0.78539816) q; p(0.785398) q;", "circuit 1 [Pg (PI / 4) on 0; Pg (392699 / 500000) on 0]"),
        (
            TWO + "gate g(a) x, h { rz(a / 2) h; h x; } qreg q[2]; g(pi) q[1], q[0];",
            "circuit 2 [circuit 2 [Rz (PI / 2) on 1; H on 0] on 1 0]",
        ),
        (TWO + "qreg q[1]; t q[0]; gate t a { } t q[0];", "circuit 1 [PT on 0; circuit 1 [] on 0]"),
        (TWO + "gate inv a { x a; } qreg bit[1]; inv bit;", "circuit 1 [circuit 1 [X on 0] on 0]"),
        (TWO + "qreg q[2]; creg c[1]; h q[0]; measure q[0] -> c[0]; h q[1];", "circuit 2 [H on 0; H on 1]"),
        (TWO + "qreg\u00a0q[1]; rz(−pi) q[0];", "circuit 1 [Rz (-PI) on 0]"),
        ("OPENQASM 2.0; qreg q[2]; CX q[0], q[1]; U(0, 0, 1) q[0];", "circuit 2 [CX on 0 1; Qasm.U 0 0 1 on 0]"),
        (THREE + "qubit a; qubit[2] q; bit c; cx a, q; c = measure a;", "circuit 3 [CX on 0 1; CX on 0 2]"),
        (THREE + "const int n = 2; qubit[n] q; p(π / n ** 2) q[n - 1];", "circuit 2 [Pg (PI / 4) on 1]"),
        (
            THREE + "const int n = 1; gate g(n) a { p(n / 2) a; } qubit tau; g(3) tau;",
            "circuit 1 [circuit 1 [Pg (3 / 2) on 0] on 0]",
        ),
        (THREE + "cx $2, $0; cx $0, $3;", "circuit 4 [CX on 2 0; CX on 0 3]"),
        (
            THREE + "qubit[3] q; ctrl(2) @ inv @ pow(3) @ t q[2], q[0], q[1];",
            "circuit 3 [ctrl (ctrl (PT ^ 3)†) on 2 0 1]",
        ),
        (
            THREE + "qubit q; gphase(1); ctrl @ gphase(1) q;",
            "circuit 1 [Qasm.gphase 1 ⊗ I 2 on 0; ctrl (Qasm.gphase 1) on 0]",
        ),
    ],
)
def test_a_file_is_its_circuit(read, text, expected):
    assert read(text) is term(expected)
    assert term(show(read(text))) is read(text)


DOUBLING = "gate g0 a { x a; }" + "".join(f"gate g{k + 1} a {{ g{k} a; g{k} a; }}" for k in range(60))


@pytest.mark.parametrize(
    ("text", "marked", "cause"),
    [
        ("reset q[0];", "reset", "not unitary"),
        ("gate g a { reset a; }", "reset", "not unitary"),
        ("if (c == 1) x q[0];", "if", "depends on a measurement"),
        ("opaque g a;", "opaque", "no definition"),
        ("h q[0]; measure q[0] -> c[0]; h q[0];", "measure q[0] -> c[0];", "mid-circuit"),
        ("h q[0]\nh q[1];", "]", "no semicolon"),
        ("h q[0]; h q[2];", "q[2]", "out of range"),
        ("cx q[0], q[1]; cx q[1],q[1];", "q[1]", "twice"),
        ("cx q, q[0];", "q[0]", "twice"),
        ("cx q[0], q[1]; cx q[0];", "cx q[0];", "takes 2 qubits"),
        ("rz q[0];", "rz q[0];", "takes 1 parameter"),
        ("h q[0]; hq[0];", ";", "Unexpected"),
        ("hh q[0];", "hh", "not defined"),
        ("negctrl q[0];", "negctrl", "not defined"),
        ("h c[0];", "c", "does not hold qubits"),
        ("h r[0];", "r", "not declared"),
        ("qreg r[3]; cx q, r;", "q, r", "differ in size"),
        ("creg d[1]; measure q -> d;", "measure q -> d;", "2 qubits into 1 bit"),
        ("qreg q[1];", "q", "declared already"),
        ("qreg r[999999999999];", "qreg r[999999999999];", "at most"),
        ("rz(1/(pi-pi)) q;", "1/(pi-pi)", "divides by 0"),
        ("rz(tan(pi/2)) q;", "tan(pi/2)", "divides by 0"),
        ("rz(sqrt(-1)) q;", "sqrt(-1)", "no real value"),
        ("rz(ln(1-exp(1))) q;", "ln(1-exp(1))", "no real value"),
        ("rz(theta) q;", "theta", "not defined"),
        ("rz(2^2^100) q;", "rz(2^2^100) q;", "too large"),
        ("rz(1e99999999) q;", "1e99999999", "at most"),
        ("gate g(a) b { rz(1/a) b; } g(0) q;", "g(0) q;", "In the gate g: This divides by 0"),
        ("gate g a { g a; }", "g", "not defined"),
        ("gate g a { rz(b) a; }", "b", "not defined"),
        ("gate g a { x q[0]; }", "q[0]", "only on its own qubits"),
        ("gate g a { } gate g a { }", "g", "defined already"),
        (DOUBLING, "g19 a;", "more than 1,000,000 gates"),
        ('include "nowhere.inc";', '"nowhere.inc"', "Cannot read"),
        ('include "a.qasm";', '"a.qasm"', "cycle"),
        ("/* h q;", "/", "never closed"),
        ("h q[0]；", "；", "U+FF1B"),
    ],
)
def test_a_fault_is_named_and_located(read, text, marked, cause):
    with pytest.raises(QasmError) as raised:
        read(f"{TWO}qreg q[2]; creg c[2];\n{text}")
    spot = raised.value.spot
    assert cause in str(raised.value)
    assert spot.text[spot.start : spot.end] == marked


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no qubit"),
        ("OPENQASM 4;", "versions 2 and 3"),
        ("OPENQASM 2.0; qreg q[1]; h q;", "not included"),
        (THREE + "qubit q; p(2 ^ 3) q;", "not a power"),
        (THREE + "qubit q; pow(0.5) @ U(1, 2, 3) q;", "whole number"),
        (THREE + "const int n = 7; qubit q; p(n / 2 * pi) q;", "two integers"),
        (THREE + "qubit q; p(tau) q; const float tau = 1.0; p(tau) q;", "declared already"),
        (THREE + "input float euler; qubit q;", "declared already"),
        (THREE + "qubit q; x $0;", "not both"),
        (THREE + "qubit q; while (true) { x q; }", "while is beyond the gate level"),
        (b"qreg q[1]; // caf\xe9", "0xE9"),
    ],
)
def test_a_whole_file_is_refused(read, text, cause):
    with pytest.raises(QasmError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("decimal", "share"),
    [
        ("0.7853982", "1/4"),
        ("3.141593", "1"),
        ("1.0471975511965976", "1/3"),
        ("0.78539816339744827900", "1/4"),
        ("0.01745329", "1/180"),
        ("3.1408256631958644", None),
        (repr(4095 * math.pi / 4096), "4095/4096"),
        (f"{math.pi / 2**40:.8g}", f"1/{2**40}"),
        ("0.785398", None),
        ("0.7853981", None),
        ("0.78539820", None),
        ("0.785398163397448309615660000000", None),
        ("1.2345678", None),
    ],
)
def test_which_decimals_are_fractions_of_pi(decimal, share):
    assert fraction_of_pi(Decimal(decimal)) == (share and Fraction(share))


def test_few_decimals_are_taken_for_a_fraction_by_chance():
    chance = random.Random(0)
    assert sum(bool(fraction_of_pi(Decimal(f"{chance.uniform(0, 7):.8g}"))) for _ in range(2000)) <= 2


def test_a_lemma_speaks_of_a_file_beside_it(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "own.inc").write_text("gate bell a, b { h a; cx a, b; }")
    (tmp_path / "sub" / "b.qasm").write_text(
        TWO + 'include "own.inc"; qreg q[2]; creg c[2]; bell q[0], q[1]; measure q -> c;'
    )
    (tmp_path / "r.qasm").write_text(THREE + "input float t; qubit q; h q; rz(2 * t) q; h q;")
    (tmp_path / "bad.qasm").write_text(TWO + "qreg q[1];\nreset q;")
    (tmp_path / "a.qv").write_text(
        'Definition b := qasm "sub/b.qasm". Lemma pair : b × |00> = bl00. Proof. operate_reduce. Qed.\n'
        'Lemma turn : forall t : R, qasm "r.qasm" = Rx (2 * t). Proof. dirac. Qed.\n'
        'Check qasm "bad.qasm".\nCheck qasm "none.qasm".\nCheck qasm "r.qasm".'
    )
    report = check_file(library(), tmp_path / "a.qv")
    assert [lemma.status for lemma in report.lemmas] == ["proved", "proved"]
    assert [warning.message for warning in report.warnings] == ["b.qasm: Dropped 2 final measurements."]
    assert [(error.line, error.kind) for error in report.errors] == [(3, "definition"), (4, "file"), (5, "name")]
    assert "bad.qasm:4:1: reset" in report.errors[0].message


GATES = [
    name
    for name in library().start().scope.get("module", "Qasm").names("term")
    if name not in (*NOT_GATES, *UNDECLARED, *TRAPPED_ION, "gphase")
]


@pytest.fixture(params=GATES)
def gate(request):
    """A program of one gate, and Qiskit's matrix for it."""
    name = request.param
    constant = library().start().scope.get("term", f"Qasm.{name}").constant
    width = constant.sort.args[0].data.bit_length() - 1
    angles = "1" if name == "u0" else ", ".join(["0.3", "-1.1", "2.6", "0.7"][: len(constant.parameters)])
    rest = f"({angles}) {', '.join(f'q[{wire}]' for wire in range(width))};"
    ours, theirs = (f"{TWO}qreg q[{width}]; {n}{rest}" for n in (name, {"phase": "p", "cphase": "cp"}.get(name, name)))
    operator = Operator(QuantumCircuit.from_qasm_str(theirs))
    return ours, operator.reverse_qargs().data.tolist()


def test_a_gate_has_qiskits_matrix(read, gate):
    text, expected = gate
    ours = Matrices().value(read(text))
    for i, row in enumerate(expected):
        found = [complex(*ours[i, j].enclose(64)[:2]) / 2**64 if (i, j) in ours else 0 for j in range(len(row))]
        assert found == pytest.approx(row, abs=1e-12)

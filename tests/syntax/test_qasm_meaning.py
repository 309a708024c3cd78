"""What a name, a quotient and a file with no version line mean in OpenQASM."""

import math
import random

import pytest
from support import library, term

from qprove.circuits import circuit
from qprove.document import qasm_files
from qprove.kernel import REAL, evaluate, variable
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.reader import QasmError

STANDARD, OLD = 'include "stdgates.inc";\n', 'include "qelib1.inc";\n'
THREE = f"OPENQASM 3.0;\n{STANDARD}"
THETA = variable("theta", REAL)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.qasm").write_text(text, encoding="utf-8")
        reader = qasm_files.read(library(), tmp_path / "a.qasm", Angles(), lambda word: THETA)
        return circuit(reader.width, reader.placed)

    return read


@pytest.fixture
def angle(read):
    def angle(text):
        def inside(t):
            return t if t.sort is REAL else next(filter(None, map(inside, t.args)), None)

        return evaluate(inside(read(f"{THREE}input float theta; qubit q; rz({text}) q;")))

    return angle


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("const int k = 2; gate g(k) a { pow(k) @ x a; } g(3) q;", "circuit 1 [X ^ 3 on 0]"),
        ("gate g(k) a { pow(-k) @ t a; } g(1) q;", "circuit 1 [PT† on 0]"),
        ("const int k = 2; gate g(j) a { pow(k + j) @ x a; } g(3) q;", "circuit 1 [X ^ 5 on 0]"),
        ("gate g(tau) a { pow(tau) @ rz(tau) a; } g(2) q;", "circuit 1 [Rz 2 ^ 2 on 0]"),
        ("input float k; gate g(k) a { pow(k) @ x a; } g(3) q;", "circuit 1 [X ^ 3 on 0]"),
        (
            "const int k = 2; gate f a { pow(k) @ x a; } gate g(k) a { pow(k) @ f a; } g(3) q;",
            "circuit 1 [circuit 1 [X ^ 2 on 0] ^ 3 on 0]",
        ),
    ],
)
def test_a_parameter_hides_an_outer_name(read, text, expected):
    assert read(f"{THREE}qubit q; {text}") is term(f"circuit 1 [{expected} on 0]")


@pytest.mark.parametrize(
    ("text", "marked", "cause"),
    [
        (THREE + "const int k = 1; gate g(k) a, b { ctrl(k) @ x a, b; }", "k", "must be a constant"),
        (THREE + "const int a = 2; gate g a { pow(a) @ x a; }", "a", "the gate's qubit"),
        (THREE + "const float a = 2; gate g a { rz(sin(a)) a; }", "a", "the gate's qubit"),
        (THREE + "gate g tau { rz(tau) tau; }", "tau", "the gate's qubit"),
        (THREE + "gate g(k) a { pow(k + j) @ x a; }", "j", "not defined"),
        (THREE + "gate g(k) a { pow(k) @ u2(0, 1) a; } qubit q; g(0.5) q;", "g(0.5) q;", "whole number"),
        (THREE + "gate g(k) a { pow(k) @ x a; } qubit q; g(2000000) q;", "g(2000000) q;", "1,000,000 gates"),
        (THREE + "qubit q; rz(1 / (pi / pi - 1)) q;", "1 / (pi / pi - 1)", "divides by 0"),
        (STANDARD + "qreg q[1]; rz(1/2) q;", "1/2", "two integers"),
        (STANDARD + "qubit q; rz(2^3) q;", "^", "not a power"),
        (OLD + "gate g a { rz(1/2) a; } qubit q; g q;", "1/2", "two integers"),
        (OLD + "qreg q[2]; rz(2^3) q[0]; x q[-1];", "^", "not a power"),
        (OLD + "qreg q[2]; rz(1/2) q[0]; inv @ x q;", "1/2", "two integers"),
        ("qreg q[1]; U(1/2, 0, 0) q;", "1/2", "does not say which"),
        ("qreg q[1]; U(2^3, 0, 0) q;", "^", "does not say which"),
        (f"OPENQASM 2.0; {OLD}qreg q[2]; x q[-1];", "q[-1]", "out of range"),
    ],
)
def test_what_has_no_one_meaning_is_refused(read, text, marked, cause):
    with pytest.raises(QasmError, match=cause) as raised:
        read(text)
    spot = raised.value.spot
    assert spot.text[spot.start : spot.end] == marked


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (STANDARD + "qubit[2] q; rz(1.0/2 + 4/2) q[-1];", "circuit 2 [Rz (5 / 2) on 1]"),
        (OLD + "qreg q[2]; rz(1/2^2) q[1];", "circuit 2 [Rz (1 / 4) on 1]"),
        ("qreg q[1]; U(pi/2, 0, 0) q;", "circuit 1 [Qasm.U (PI / 2) 0 0 on 0]"),
    ],
)
def test_a_file_with_no_version_line(read, text, expected):
    assert read(text) is term(expected)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("(pi/pi)*pi", "pi"),
        ("pi**3 / tau / pi", "pi/2"),
        ("pi * pi**-1", "1"),
        ("(pi**2 - 1) / (pi - 1)", "pi + 1"),
        ("sqrt(pi*pi)", "pi"),
        ("pi / sqrt(pi) * sqrt(pi)", "pi"),
        ("exp(1) / exp(1) * pi", "pi"),
        ("tan(1) * cos(1)", "sin(1)"),
        ("2**(tau/pi)", "4"),
        ("cos(pi*pi/pi)", "-1"),
        ("theta / pi * pi", "theta"),
        ("pi / pi / pi", "1/pi"),
    ],
)
def test_a_quotient_cancels(angle, text, plain):
    assert angle(text) == angle(plain)


@pytest.mark.parametrize(("text", "wrong"), [("theta / theta", "1"), ("sqrt(theta * theta)", "theta")])
def test_an_input_may_be_zero_or_negative(angle, text, wrong):
    assert angle(text) != angle(wrong)


def test_cancelling_keeps_the_value(angle):
    chance = random.Random(0)

    def positive(depth):
        if not depth:
            return chance.choice([("pi", math.pi), ("2.0", 2), ("(4 - pi)", 4 - math.pi)])
        (a, x), (b, y) = positive(depth - 1), positive(chance.randrange(depth))
        forms = [(f"({a} + {b})", x + y), (f"({a} * {b})", x * y), (f"({a} / {b})", x / y), (f"sqrt({a})", x**0.5)]
        return chance.choice(forms)

    for text, value in (positive(3) for _ in range(40)):
        assert angle(text).enclose(128).re / 2**128 == pytest.approx(value), text

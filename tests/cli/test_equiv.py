"""`qprove equiv`, and the comparison behind it."""

import json
import math
import random

import pytest
from shell import Shell

from qprove.document.library import Library
from qprove.equivalence.compare import compare_files
from qprove.state.settings import Settings
from qprove.syntax.qasm.reader import QasmError

LIBRARY = Library()


def program(body, width=3):
    return f'include "qelib1.inc";\nqreg q[{width}];\n{body}\n'


@pytest.fixture
def compare(tmp_path):
    def compare(a, b, exact_phase=False, width=3, library=LIBRARY):
        for name, body in (("a", a), ("b", b)):
            (tmp_path / name).write_text(program(body, width))
        return compare_files(library, tmp_path / "a", tmp_path / "b", exact_phase)

    return compare


@pytest.mark.parametrize(
    ("a", "b", "relation"),
    [
        ("sx q[0]; sx q[0];", "x q[0];", "equal"),
        ("rz(pi/8) q[1];", "p(pi/8) q[1];", "phase"),
        ("rx(2*pi) q[1];", "", "phase"),
        ("crx(2*pi) q[0], q[1];", "z q[0];", "equal"),
        ("crz(pi/8) q[0], q[1];", "cp(pi/8) q[0], q[1];", "different"),
        ("cswap q[0], q[1], q[2];", "cx q[2], q[1]; ccx q[0], q[1], q[2]; cx q[2], q[1];", "equal"),
        ("rccx q[0], q[1], q[2];", "ccx q[0], q[1], q[2];", "different"),
        ("u3(0.1, 0.2, 0.3) q[0]; u3(-0.1, -0.3, -0.2) q[0];", "", "equal"),
        ("p(0.1) q[0]; p(0.2) q[0];", "p(0.3) q[0];", "equal"),
        ("p(0.1) q[0]; p(0.2) q[0];", "p(0.30000000000000004) q[0];", "different"),
        ("p(0.7853982) q[0];", "t q[0];", "equal"),
        ("h q[0]; rz(pi/2^200) q[0]; h q[0];", "", "different"),
        ("p(pi/1009) q[0]; t q[0];", "p(pi/1009 + pi/4) q[0];", "equal"),
        ("rx(exp(1)) q[0]; rx(exp(1)) q[0];", "rx(2*exp(1)) q[0];", "equal"),
        ("rx(exp(1)) q[0];", "rx(2.718281828459045) q[0];", "different"),
        ("rx(2**(1/3)) q[0];", "rx(acos(0.3)) q[0];", "different"),
        ("input float a; crz(2*a) q[0], q[1];", "input float a; rz(a) q[1]; rzz(-a) q[0], q[1];", "equal"),
        ("input float a; rx(a) q[0];", "input float b; rx(b) q[0];", "different"),
        ("negctrl @ x q[0], q[1];", "x q[0]; cx q[0], q[1]; x q[0];", "equal"),
        ("gphase(pi/2); rz(pi) q[2];", "z q[2];", "equal"),
        ("creg c[3]; h q; measure q -> c;", "creg d[3]; h q; barrier q; measure q -> d;", "equal"),
    ],
)
def test_verdict(compare, a, b, relation):
    for exact_phase in (False, True):
        result = compare(a, b, exact_phase)
        agree = relation == "equal" or (relation == "phase" and not exact_phase)
        assert (result.verdict, result.counterexample is None) == ("equivalent" if agree else "different", agree)


def test_what_cannot_be_told_is_undecided_and_no_guess(compare):
    assert compare("p(exp(1) * exp(1)) q[0];", "p(exp(2)) q[0];").verdict == "undecided"


def test_literal_angles(compare):
    assert "0.7853982 as pi/4" in compare("p(0.7853982) q[0];", "t q[0];").notes[0]
    result = compare("p(0.7853982) q[0];", "t q[0];", library=Library(Settings(literal_angles=True)))
    assert float(result.counterexample["size"]) == pytest.approx(0.7853982 - math.pi / 4, rel=0.01)
    assert "rounding" in result.notes[0]


def test_hundreds_of_rounded_angles_are_refuted_with_a_size(compare):
    chance, exact, rounded = random.Random(0), [], []
    for _ in range(150):
        angle, (i, j) = chance.uniform(0, 3), chance.sample(range(5), 2)
        exact.append(f"ry({angle!r}) q[{i}]; cx q[{i}], q[{j}];")
        rounded.append(f"ry({angle:.8g}) q[{i}]; cx q[{i}], q[{j}];")
    assert 1e-9 < float(compare("\n".join(exact), "\n".join(rounded), width=5).counterexample["size"]) < 1e-5


def test_a_wide_fourier_transform_is_not_its_approximation(compare):
    def fourier(reach):
        turns = [[f"cp(pi/2^{j - i}) q[{j}], q[{i}];" for j in range(i + 1, min(i + reach, 24))] for i in range(24)]
        return "\n".join(f"h q[{i}]; {' '.join(row)}" for i, row in enumerate(turns))

    assert compare(fourier(24), fourier(20), width=24).verdict == "different"


@pytest.mark.parametrize(
    "b",
    [
        "",
        "creg c[1]; creg d[1]; measure q[0] -> c[0];",
        "creg c[1]; creg d[1]; measure q[1] -> c[0]; measure q[0] -> d[0];",
        "creg d[1]; creg c[1]; measure q[0] -> d[0]; measure q[1] -> c[0];",
    ],
)
def test_measurements_must_match(compare, b):
    with pytest.raises(QasmError, match="measurements differ"):
        compare("creg c[1]; creg d[1]; measure q[0] -> c[0]; measure q[1] -> d[0];", b)


def test_the_command_line(tmp_path):
    shell = Shell(tmp_path, "equiv")
    for name, text in {"p": program("p(pi/4) q;"), "rz": program("rz(pi/4) q;"), "wide": program("", 4)}.items():
        shell.write(name, text)
    same, different = shell.run("p", "rz"), shell.run("--json", "--exact-phase", "p", "rz")
    assert (same.returncode, same.stdout.split()[0]) == (0, "equivalent")
    report = json.loads(different.stdout)
    assert (different.returncode, list(report)) == (1, ["verdict", "seconds", "counterexample", "notes", "distance"])
    assert report["counterexample"]["right"] == "1"
    unequal = shell.run("--json", "p", "wide")
    assert (unequal.returncode, json.loads(unequal.stdout)["error"]["line"]) == (2, 2)
    assert "wide:2:1" in unequal.stderr
    assert shell.run("p", "none").returncode == shell.run("p", ".").returncode == 2
    shell.write("long", program("h q; t q; cx q[0], q[1];\n" * 20_000))
    late = shell.run("--json", "--timeout", "0.01", "long", "p")
    assert (late.returncode, json.loads(late.stdout)["verdict"]) == (3, "undecided")

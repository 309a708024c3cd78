"""`--tolerance`, `--layout`, `--zero` and `--outcomes`: what they accept, what they refuse, and what is said."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction

import pytest
from shell import Shell

from qprove.document.library import Library
from qprove.document.qasm_files import problem_of
from qprove.equivalence.compare import compare
from qprove.equivalence.options import BadOption, Layout, Options, Text, tolerance_of, wires_of
from qprove.equivalence.pairing import pair_of
from qprove.syntax.qasm.record import QasmError

LIBRARY = Library()
MILLIONTH = Fraction(1, 10**6)
BELL, MEASURE = "h q[0]; cx q[0], q[1];", "measure q[0] -> c[0]; measure q[1] -> c[1];"


def program(body, width=2):
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}]; creg c[2];\n{body}\n'


def compared(a, b, widths=(2, 2), **options):
    return compare(LIBRARY, Text("a", program(a, widths[0])), Text("b", program(b, widths[1])), Options(**options))


def test_a_tolerance_is_read_as_it_is_spelt():
    assert tolerance_of("1e-6") == tolerance_of(1e-6) == tolerance_of("0.000001") == MILLIONTH
    assert tolerance_of("0") == 0


@pytest.mark.parametrize("text", ["", "-1e-6", "nan", "inf", "small", "1e-999999999", "1e999999999"])
def test_a_bad_tolerance(text):
    with pytest.raises(BadOption):
        tolerance_of(text)


def test_wires():
    assert (wires_of("7-10"), wires_of("0, 3,5-5"), wires_of("all")) == ({7, 8, 9, 10}, {0, 3, 5}, "all")
    for text in ("", "3-1", "-1", "1,", "q", "0-999999999", "²"):
        with pytest.raises(BadOption):
            wires_of(text)
    with pytest.raises(BadOption, match="wire 2"):
        compared("", "", zero=[2])


@pytest.mark.parametrize(
    ("layout", "message", "at"),
    [
        ('{"initial": [0, 1], "final": [0, 1}', "not JSON", "}"),
        ("[0, 1]", 'no list "initial"', "[0, 1]"),
        ('{"initial": [0, 1]}', 'no list "final"', '{"initial"'),
        ('{"initial": [0, 1], "final": [2]}', "has 1 wire,", '"final"'),
        ('{"initial": [0, true], "final": [0, 1]}', "Entry 1", "true"),
        ('{"initial": [0, 1], "final": [-1, 1]}', "Entry 0", "-1"),
        ('{"initial": [0, 1], "final": [0, 3]}', "past the second circuit's last, 2", "3"),
        ('{"initial": [2, 2], "final": [0, 1]}', "wire 2 twice", "2],"),
        (f"[{'1' * 5000}]", "too long a number", "["),
    ],
    ids=range(9),
)
def test_a_bad_layout_is_located(layout, message, at):
    with pytest.raises(QasmError, match=message) as caught:
        compared("", "", (2, 3), layout=Text("layout", layout))
    assert layout[problem_of(caught.value).place.column - 1 :].startswith(at)


def test_idle_wires_of_a_device_cost_nothing():
    b = Text("b", 'OPENQASM 3; include "stdgates.inc"; h $90; swap $90, $91; cx $91, $126;')
    a, options = Text("a", program(BELL)), Options(layout=Layout((90, 126), (91, 126)))
    assert pair_of(LIBRARY, a, b, options).width == 3
    assert compare(LIBRARY, a, b, options).verdict == "equivalent"


@pytest.mark.parametrize("routed", ["cx q[4], q[3]; swap q[3], q[4];", "cx q[3], q[4]; cx q[4], q[3];"])
def test_a_layout_that_is_not_needed_is_found_from_the_measurements(routed):
    a = program("cx q[0], q[2]; cx q[0], q[1]; measure q[0] -> c[0]; measure q[1] -> c[1];", 3)
    b = program(f"cx q[4], q[1]; {routed} measure q[3] -> c[0]; measure q[4] -> c[1];", 5)
    pair = pair_of(LIBRARY, Text("a", a), Text("b", b), Options(zero="all", outcomes=True))
    assert (pair.width, pair.b.gates[0][1], pair.outputs) == (3, (0, 2), (1, 0, 2))


def test_a_spare_wire_must_end_in_zero():
    assert compared(BELL, BELL + "z q[2];", (2, 3), layout=Layout((0, 1), (0, 1))).verdict == "equivalent"
    assert compared(BELL, BELL + "x q[2];", (2, 3), layout=Layout((0, 1), (0, 1))).verdict == "different"


def test_final_measurements_follow_the_layout():
    b, layout = BELL + "swap q[0], q[2]; measure q[1] -> c[1];", Layout((0, 1), (2, 1))
    assert compared(BELL + MEASURE, b + "measure q[2] -> c[0];", (2, 3), layout=layout).verdict == "equivalent"
    with pytest.raises(QasmError, match="measurements differ"):
        compared(BELL + MEASURE, b + "measure q[0] -> c[0];", (2, 3), layout=layout)


@pytest.mark.parametrize(
    ("a", "b", "widths", "flag"),
    [
        (BELL, BELL, (2, 3), "--layout"),
        (MEASURE, MEASURE, (2, 3), "--outcomes --zero all"),
        (MEASURE, "measure q[1] -> c[0]; measure q[0] -> c[1];", (2, 2), "--outcomes"),
        (MEASURE + BELL, "", (2, 2), "--outcomes"),
        ("measure q[0] -> c[0]; if (c == 1) x q[1];", "", (2, 2), "--outcomes"),
        (BELL + "reset q[0];", "", (2, 2), "--outcomes"),
        ("reset q[0];" + BELL, BELL, (2, 2), "--zero"),
    ],
)
def test_a_refusal_names_the_flag(a, b, widths, flag):
    with pytest.raises(QasmError) as caught:
        compared(a, b, widths)
    assert flag in caught.value.hint


@pytest.mark.parametrize("b", ["", "measure q[0] -> c[0];"])
def test_outcomes_need_the_same_bits_and_at_least_one(b):
    with pytest.raises(QasmError):
        compared("measure q[0] -> c[1];" * bool(b), b, outcomes=True)


def test_wires_that_both_files_reset_start_in_zero():
    assert compared("reset q[0]; cx q[0], q[1];", "reset q[0];").verdict == "equivalent"
    assert compared("reset q[0]; cx q[1], q[0];", "reset q[0];").verdict == "different"
    assert compared("reset q[0]; cx q[0], q[1];", "", zero=[0]).verdict == "equivalent"


@pytest.mark.parametrize("tolerance", [None, MILLIONTH])
@pytest.mark.parametrize(
    ("a", "b", "zero", "verdict"),
    [
        (BELL + "t q[0];" + MEASURE, BELL + MEASURE, (), "equivalent"),
        (BELL + MEASURE, "h q[1]; cx q[1], q[0];" + MEASURE, (), "different"),
        (BELL + MEASURE, "h q[1]; cx q[1], q[0];" + MEASURE, "all", "equivalent"),
        (BELL + MEASURE, "h q[0]; h q[1];" + MEASURE, "all", "different"),
        (BELL + MEASURE, "h q[0]; measure q[0] -> c[0]; measure q[0] -> c[1];", [1], "equivalent"),
        (BELL + MEASURE, "h q[0]; measure q[0] -> c[0]; if (c == 1) x q[1]; measure q[1] -> c[1];", (), "equivalent"),
        (MEASURE, "measure q[1] -> c[0];" + MEASURE, (), "equivalent"),
        (MEASURE, "h q[0]; measure q[0] -> c[0]; h q[0];" + MEASURE, (), "different"),
        ("h q[0]; reset q[0];" + MEASURE, MEASURE, [0], "equivalent"),
        ("reset q[0];" + MEASURE, MEASURE, (), "different"),
    ],
)
def test_outcomes(a, b, zero, verdict, tolerance):
    assert compared(a, b, zero=zero, outcomes=True, tolerance=tolerance).verdict == verdict


def test_a_tolerance_holds_for_all_values_of_an_input():
    def within(b):
        a, b = (f'OPENQASM 3; include "stdgates.inc"; input float t; qubit q; {body}' for body in ("rz(t + 0.1) q;", b))
        return compare(LIBRARY, Text("a", a), Text("b", b), Options(MILLIONTH))

    assert "all values of t" in within("rz(t) q; rz(0.1000000001) q;").notes[-1]
    assert within("rz(1.000000001 * t + 0.1) q;").verdict != "equivalent"


def test_a_close_pair_says_how_close_and_names_the_flag():
    result = compared("rx(0.3) q[0];", "rx(0.30000001) q[0];")
    assert (result.verdict, result.distance.at_most) == ("different", pytest.approx(1e-8, abs=6e-9))
    tolerance = tolerance_of(result.notes[-1].split("--tolerance ")[1].split()[0])
    assert compared("rx(0.3) q[0];", "rx(0.30000001) q[0];", tolerance=tolerance).verdict == "equivalent"


@pytest.mark.parametrize("tolerance", [None, MILLIONTH])
def test_a_permutation_of_outputs_is_given_as_a_layout(tolerance):
    a, b = "h q[1]; cx q[1], q[2]; t q[3];", "h q[1]; cx q[1], q[2]; t q[3]; swap q[1], q[2]; swap q[2], q[3];"
    note = compared(a, b, (4, 4), tolerance=tolerance).notes[-1]
    assert compared(a, b, (4, 4), layout=Text("layout", note[note.index("{") : -1])).verdict == "equivalent"


def test_the_lines_of_a_fault():
    result = compared("h q[0];\ncx q[0], q[1];\nt q[1];\nh q[1];", "\nh q[0];\ncx q[0], q[1];\ntdg q[1];\nh q[1];")
    assert "line 6 of a and line 7 of b" in result.notes[-1]


def test_a_comparison_is_still_four_fields():
    verdict, _, counterexample, notes = result = compared(BELL, BELL)
    assert (verdict, counterexample, notes, result[-1]) == ("equivalent", None, [], [])
    assert pickle.loads(pickle.dumps(result)).distance == (0, 0)


def test_the_command_line(tmp_path):
    shell = Shell(tmp_path, "equiv")
    shell.write("a", program("rx(0.3) q[0];"))
    shell.write("b", program("rx(0.30000001) q[2]; cx q[0], q[1];", 3))
    shell.write("layout.json", '{"initial": [2, 1], "final": [2, 1]}')
    for tolerance, code in (("1e-6", 0), ("1e-10", 1)):
        run = shell.run("--json", "--layout", "layout.json", "--tolerance", tolerance, "a", "b")
        bounds = json.loads(run.stdout)["distance"]
        assert (run.returncode, (bounds["at_least"] or 0) <= 5e-9 <= (bounds["at_most"] or 2)) == (code, True)
    for flags in (["--tolerance", "tiny"], ["--zero", "2"], ["--layout", "none"], ["--layout", "a"]):
        run = shell.run("--json", *flags, "a", "a")
        assert (run.returncode, list(json.loads(run.stdout))) == (2, ["error"])


def test_exact_agreement_loads_no_numpy(tmp_path):
    for name, body in (("a", BELL), ("b", "h q; cz q[0], q[1]; h q[1];")):
        (tmp_path / name).write_text(program(body))
    calls = "; ".join(f"qprove.equiv({str(tmp_path / 'a')!r}, {str(tmp_path / name)!r})" for name in "ab")
    subprocess.run(
        [sys.executable, "-c", f"import sys, qprove; {calls}; assert 'numpy' not in sys.modules"], check=True
    )

"""One small entry never makes two circuits sound close."""

import pytest
from support import library

from qprove.document.checker import check_file
from qprove.equivalence.compare import compare_files


def write(folder, a, b, width):
    for name, body in (("a.qasm", a), ("b.qasm", b)):
        (folder / name).write_text(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{width}]; {body}')
    return folder / "a.qasm", folder / "b.qasm"


def buried(width):
    """A gate that acts on one input in 2^(width - 2), which no trial is likely to meet."""
    return f"x q[1]; ctrl({width - 2}) @ x {', '.join(f'q[{i}]' for i in range(1, width))}; x q[1];"


def test_a_missing_toffoli_is_found_beside_a_rounded_angle(tmp_path):
    pair = write(tmp_path, "rx(0.3) q[0]; ccx q[0], q[1], q[2];", "rx(0.30000001) q[0];", 3)
    result = compare_files(library(), *pair)
    assert float(result.counterexample["size"]) > 0.1
    assert "rounding" not in str(result)


def test_a_small_entry_says_nothing_of_the_others(tmp_path):
    a, b = write(tmp_path, f"rx(0.3) q[0]; {buried(9)}", "rx(0.30000001) q[0];", 9)
    a.write_text(a.read_text().replace("2.0", "3.0", 1))
    result = compare_files(library(), a, b)
    assert "other entries may be off by far more" in result.counterexample["reason"]
    assert "rounding" not in str(result)

    (tmp_path / "l.qv").write_text('Lemma l : qasm "a.qasm" ≈ qasm "b.qasm". Proof. dirac. Qed.', encoding="utf-8")
    (error,) = check_file(library(), tmp_path / "l.qv").errors
    assert "rounding" not in str(error)


@pytest.mark.parametrize("rounded", ["0.30000001", "0.29999999", "0.30000001 + 2*pi"])
def test_closeness_rests_on_a_bound_for_every_entry(tmp_path, rounded):
    result = compare_files(library(), *write(tmp_path, "h q[1]; rx(0.3) q[0];", f"rx({rounded}) q[0]; h q[1];", 2))
    assert result.verdict == "different"
    assert "no entry differs by more than 1.01e-8" in result.notes[0]

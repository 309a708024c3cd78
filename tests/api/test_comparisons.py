"""`equiv` as a compiler's tests call it."""

import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit
from support import ROOT
from translations import random_unitary, text_for

from qprove import ProofError, equiv

HEADER = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2];\n'


@pytest.mark.parametrize("seed", range(3))
def test_the_manuals_guard_passes_and_catches_a_fault(seed):
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    block, names = re.search(r"```python\n(import pytest.*?)```", manual, re.DOTALL)[1], {}
    assert len(block.splitlines()) == 10
    exec(block, names)
    guard, transpile = names["test_compiling_keeps_the_meaning"], names["transpile"]
    guard(seed)

    def faulty(source, **options):
        compiled = transpile(source, **options)
        compiled.rz(1e-6, compiled.layout.final_index_layout()[0])
        return compiled

    names["transpile"] = faulty
    with pytest.raises(AssertionError):
        guard(seed)


def test_a_string_is_a_path_unless_it_is_text(tmp_path):
    (path := tmp_path / "h q;").write_text(HEADER + "h q;")
    assert equiv(str(path), HEADER + "h q[0]; h q[1];")
    with pytest.raises(FileNotFoundError):
        equiv(str(tmp_path / "a;b.qasm"), path)
    with pytest.raises(ProofError, match=r"2:1: name error: In the second circuit: The gate hh"):
        equiv(path, HEADER + "hh q;")


def test_a_layout_is_a_dict_or_a_path(tmp_path):
    layout = {"initial": [0, 1], "final": [1, 0]}
    (path := tmp_path / "layout.json").write_text(json.dumps(layout))
    for given in (layout, path, str(path), {key: np.array(wires) for key, wires in layout.items()}):
        assert equiv(HEADER, HEADER + "swap q[0], q[1];", layout=given)


@pytest.mark.parametrize(
    "options",
    [
        {"tolerance": -1},
        {"zero": 3},
        {"zero": [5]},
        {"zero": "some"},
        {"layout": {"initial": [0, 1]}},
        {"layout": True},
    ],
)
def test_a_bad_option_is_a_value_error(options):
    with pytest.raises(ValueError):
        equiv(HEADER, HEADER, **options)


def test_what_is_no_circuit_is_a_type_error():
    for thing in (3, [QuantumCircuit(2)], QuantumCircuit(2).to_gate()):
        with pytest.raises(TypeError, match=type(thing).__name__):
            equiv(HEADER, thing)


def test_a_result_says_what_is_wrong_and_can_be_pickled():
    found = equiv(HEADER, HEADER + "rz(0.002) q[0];", tolerance=1e-6)
    assert re.fullmatch(r"<different: .*distance is at least .*>", repr(found))
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.distance, repr(copy)) == (found, found.distance, repr(found))


def test_the_rounding_of_a_matrix_is_never_a_verdict():
    matrix, nearly, twice = random_unitary(1), QuantumCircuit(1), QuantumCircuit(1)
    nearly.unitary(matrix * (1 + 1e-9), 0)
    assert equiv(text_for(matrix), nearly, tolerance=1e-10).verdict == "undecided"
    assert equiv(text_for(matrix), nearly, tolerance=1e-8).distance.at_most >= 1e-9
    twice.unitary(matrix, 0)
    twice.unitary(matrix.conj().T, 0)
    assert equiv(QuantumCircuit(1), twice).verdict != "different"


def test_no_library_is_imported_for_text():
    script = f"import qprove, sys; assert qprove.equiv({HEADER!r}, {HEADER!r}); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=ROOT)
    assert not {"qiskit", "cirq", "pytket", "numpy"} & set(done.stdout.split())

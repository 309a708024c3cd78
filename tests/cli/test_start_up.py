"""A small task loads none of the heavy modules. Each of them would slow every start."""

import subprocess
import sys

import pytest

from qprove.syntax.parser import GRAMMAR
from qprove.syntax.qasm import statements as qasm

SCRIPT = "import sys; from qprove.cli.main import main; code = main(sys.argv[1:]); print(code, *sys.modules)"
LIBRARIES = ("numpy", "sympy", "mpmath", "lark", "markdown_it", "prompt_toolkit", "multiprocessing", "subprocess")
METHODS = ("sums.decide", "paulis.words", "arith.nonlinear", "positivity.fixed", "commands.queries", "tactics.rewrite")
FOR_HARDER_GOALS = (
    "sums.indices",
    "arith.linear",
    "positivity.structure",
    "refute.search",
    "evaluator.gates",
    "syntax.qasm",
)
HEAVY = {*LIBRARIES, *(f"qprove.{name}" for name in METHODS)}
UNUSED_BY_A_PLAIN_PROOF = {"rich", *HEAVY, *(f"qprove.{name}" for name in FOR_HARDER_GOALS)}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))

    def run(text, *arguments):
        (tmp_path / "input").write_text(text, encoding="utf-8")
        command = [sys.executable, "-c", SCRIPT, *arguments]
        done = subprocess.run(command, cwd=tmp_path, input="", capture_output=True, encoding="utf-8", check=True)
        code, *loaded = done.stdout.splitlines()[-1].split()
        return int(code), set(loaded)

    assert GRAMMAR.tables and qasm.GRAMMAR.tables  # In a new checkout, lark builds them once.
    return run


@pytest.mark.parametrize("tactic", ["operate_reduce", "dirac"])
def test_a_plain_proof(run, tactic):
    code, loaded = run(f"Lemma l : H × H = I_2. Proof. {tactic}. Qed.", "check", "--no-cache", "input")
    assert (code, loaded & UNUSED_BY_A_PLAIN_PROOF) == (0, set())


def test_a_false_lemma(run):
    code, loaded = run("Lemma l : H × X = I_2. Proof. dirac. Qed.", "check", "--no-cache", "input")
    assert (code, loaded & HEAVY) == (1, set())


def test_the_repl_before_its_first_sentence(run):
    code, loaded = run("", "repl")
    assert (code, loaded & UNUSED_BY_A_PLAIN_PROOF) == (0, set())


def test_a_small_pair_of_circuits(run):
    code, loaded = run('include "qelib1.inc"; qreg q[1]; h q;', "equiv", "input", "input")
    assert (code, loaded & {"rich", *HEAVY}) == (0, set())

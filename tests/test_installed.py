"""qprove as a user installs it: in a new environment, outside the checkout."""

import os
import subprocess
import sys
import venv

import pytest
from support import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
PROOF = 'Require Import Bell Teleportation.\nLemma own : qasm "h.qasm" × ∣0⟩ = ∣+⟩.\nProof. dirac. Qed.\nCheck pb00.\n'


def wheel(folder):
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("qprove-*.whl"))


def repository(_):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, repository])
def test_an_installation_checks_a_file_and_runs_the_repl(tmp_path, source):
    target, tools = source(tmp_path), tmp_path / "env" / "bin"
    venv.create(tmp_path / "env", symlinks=True)
    subprocess.run([*PIP, "--python", tools / "python", "install", "--no-compile", target], check=True)
    (tmp_path / "h.qasm").write_text('include "qelib1.inc"; qreg q[1]; h q;')
    (tmp_path / "a.qv").write_text(PROOF, encoding="utf-8")
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | {"XDG_STATE_HOME": str(tmp_path)}

    def output(program, *arguments, typed=""):
        options = {"cwd": tmp_path, "env": environment, "encoding": "utf-8", "input": typed}
        return subprocess.run([tools / program, *arguments], stdout=subprocess.PIPE, check=True, **options).stdout

    assert "1 lemma proved" in output("qprove", "check", "a.qv")
    assert "Wrote 1 page" in output("qprove", "doc", "a.qv", "-o", "site")
    assert "own is proved" in output("qprove", typed=PROOF)
    assert str(tmp_path) in output("python", "-c", "import qprove; qprove.prove('H * H = I'); print(qprove.__file__)")

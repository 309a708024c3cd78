"""Which files a check takes, and what the pre-commit hook makes of a commit."""

import json
import re
import subprocess

import pytest
from shell import Shell
from support import ROOT

GOOD = "Lemma good : H × H = I 2. Proof. dirac. Qed."
BAD = "Lemma bad : H = X. Proof. dirac. Qed."


@pytest.fixture
def shell(tmp_path):
    return Shell(tmp_path, "check")


def git(shell, *words):
    subprocess.run(["git", *words], cwd=shell.folder, check=True, capture_output=True)


def checked(shell, *paths):
    return [file["path"] for file in json.loads(shell.run("--json", *paths).stdout)["files"]]


def test_linked_folders_are_followed_once(shell):
    for name in ("d/B.QV", "d/real/a.qv", "elsewhere/c.qv"):
        shell.write(name, GOOD)
    for link, target in {"d/alias": "real", "d/out": "../elsewhere", "d/loop": ".", "elsewhere/back": "../d"}.items():
        (shell.folder / link).symlink_to(target)
    assert checked(shell, "d") == ["d/B.QV", "d/real/a.qv", "d/out/c.qv"]


def test_each_link_to_a_file_is_checked_beside_its_own_circuit(shell):
    shell.write("l.qv", 'Lemma l : qasm "c.qasm" = H. Proof. dirac. Qed.')
    for folder, gate in (("good", "h"), ("bad", "x")):
        shell.write(f"{folder}/c.qasm", f'include "qelib1.inc"; qreg q[1]; {gate} q;')
        (shell.folder / folder / "l.qv").symlink_to("../l.qv")
    for _ in ("fresh", "cached"):
        files = json.loads(shell.run("--json", "good", "bad", "good/../good/l.qv").stdout)["files"]
        assert [file["lemmas"][0]["status"] for file in files] == ["proved", "failed"]


def test_what_git_ignores_is_left_out_unless_it_is_tracked_or_named(shell):
    for name in ("a.qv", "scratch.qv", "venv/lib/b.qv", "build/kept.qv", "build/made.qv", "env/c.qv", "new/d.qv"):
        shell.write(name, GOOD)
    shell.write("env/pyvenv.cfg", "")
    shell.write(".gitignore", "venv/\nbuild/\nscratch.qv\n")
    git(shell, "init")
    git(shell, "add", "-f", "build/kept.qv")
    assert checked(shell, ".") == ["a.qv", "build/kept.qv", "new/d.qv"]
    assert checked(shell, "venv", "scratch.qv") == ["venv/lib/b.qv", "scratch.qv"]
    assert checked(shell, "venv/lib") == ["venv/lib/b.qv"]


def test_the_hook_judges_what_the_commit_holds(shell):
    hook = (ROOT / ".pre-commit-hooks.yaml").read_text()
    assert "always_run: true" in hook
    flags = re.search("entry: qprove check (.*)", hook)[1].split()
    git(shell, "init")
    assert shell.run(*flags).returncode == 0
    shell.write("Lib.qv", "Definition G := H.")
    shell.write("a.qv", "Require Import Lib. Lemma l : G = H. Proof. dirac. Qed.")
    shell.write("draft.qv", BAD)
    git(shell, "add", "a.qv", "Lib.qv")
    assert shell.run(*flags).returncode == 0
    git(shell, "rm", "--cached", "Lib.qv")
    result = shell.run(*flags)
    assert (result.returncode, "Lib.qv, which git does not track" in result.stdout) == (1, True)
    (shell.folder / "Lib.qv").unlink()
    assert shell.run(*flags).returncode == 1


def test_a_file_with_no_lemma_and_no_definition_is_warned_of(shell):
    empty = ["", f"(* {GOOD} *)", "Check H.", "Lemma l : H = X. Abort.", "Fail Definition d := H + 1 + CX."]
    others = [GOOD, "#[local]Definition d := H.", "Ltac t := idtac.", "Nonsense."]
    for number, text in enumerate(empty + others):
        shell.write(f"{number}.qv", text)
    for _ in ("fresh", "cached"):
        files = json.loads(shell.run("--json", ".").stdout)["files"]
        assert [len(file["warnings"]) for file in files] == [1] * len(empty) + [0] * len(others)
    result = shell.run("0.qv")
    assert (result.returncode, "no lemma and no definition" in result.stdout) == (0, True)

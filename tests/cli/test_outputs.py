"""Output that cannot be written, that would replace a user's file, or that a file's name could forge."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from shell import Shell

from qprove.cli.main import main

GOOD = "Lemma good : H × H = I 2. Proof. dirac. Qed.\n"
BAD = "Lemma bad : H = X. Proof. dirac. Qed.\n"
CALLS = ["check good.qv", "check bad.qv", "check --json bad.qv", "equiv h.qasm h.qasm", "repl", "--help"]


@pytest.fixture
def shell(tmp_path):
    shell = Shell(tmp_path)
    for name, text in {"good.qv": GOOD, "bad.qv": BAD, "h.qasm": 'include "qelib1.inc"; qreg q[1]; h q;'}.items():
        shell.write(name, text)
    return shell


def run_into(shell, call, output):
    command = [sys.executable, "-m", "qprove", *call.split()]
    options = {"cwd": shell.folder, "env": shell.environment, "stderr": subprocess.PIPE, "text": True}
    result = subprocess.run(command, input="Check H.\n", stdout=output, **options)
    return result.returncode, result.stderr


@pytest.mark.parametrize("call", CALLS)
def test_a_full_disk(shell, call):
    with open("/dev/full", "w") as full:
        assert run_into(shell, call, full) == (74, "qprove: cannot write the output: No space left on device\n")


@pytest.mark.parametrize("call", CALLS)
def test_a_closed_pipe(shell, call):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        assert run_into(shell, call, pipe) == (141, "")


def test_a_report_on_a_full_disk(shell):
    assert shell.run("check", "--junit", "/dev/full", "good.qv").returncode == 74


@pytest.mark.parametrize("call", ["check a.qv", "equiv a.qasm b.qasm", "repl"])
def test_a_crash(monkeypatch, capsys, call):
    monkeypatch.setattr(f"qprove.cli.{call.split()[0]}.main", lambda _: 1 // 0)
    assert main(call.split()) == 70
    (line,) = capsys.readouterr().err.splitlines()
    assert "ZeroDivisionError" in line


@pytest.mark.parametrize(("name", "text"), [("a.qv", BAD), ("a.qv", ""), ("notes", "mine"), ("pom.xml", "<project/>")])
def test_a_report_replaces_no_other_kind_of_file(shell, name, text):
    shell.write(name, text)
    (shell.folder / "link.xml").symlink_to(name)
    assert [shell.run("check", "--junit", target, "good.qv").returncode for target in (name, "link.xml")] == [2, 2]
    assert (shell.folder / name).read_text() == text


def test_a_report_has_distinct_cases_and_only_the_attributes_that_jenkins_knows(shell):
    shell.write("a.qv", BAD + BAD + "Check Q. Check Q.\nLemma gap : X = Z. Admitted.")
    shell.write("r.xml", "")
    for file in ("bad.qv", "a.qv"):
        assert shell.run("check", "--junit", "r.xml", "--allow-assumed", file).returncode == 1
    root = ElementTree.parse(shell.folder / "r.xml").getroot()
    assert [case.get("name") for case in root[0]] == ["bad", "bad (2)", "gap", "line 3", "line 3 (2)"]
    assert [failure.text.count("a.qv:") for failure in root.iter("failure")] == [1, 1]
    assert set(root.attrib) == {"name", "tests", "failures", "errors", "time"}
    assert {key for case in root[0] for key in case.attrib} == {"name", "classname", "time"}


@pytest.mark.parametrize("call", ["check .", "check --format github .", "check {}/no.qv", "equiv h.qasm {}/c.qasm"])
def test_a_name_cannot_start_a_line(shell, call):
    name = "a\nforged\r\x1b"
    shell.write(f"{name}/{name}.qv", BAD + 'Check H. Check qasm "c.qasm". Check qasm "no.qasm". Axiom a : X = Z.')
    shell.write(f"{name}/c.qasm", "nonsense;")
    result = shell.run(*(word.format(name) for word in call.split()))
    lines = (result.stdout + result.stderr).split("\n")
    assert any("forged" in line for line in lines)
    assert all(line.isprintable() and not line.lstrip().startswith("forged") for line in lines)

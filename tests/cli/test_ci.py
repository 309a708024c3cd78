"""What a CI job relies on: workers, shards, the cache, the reports, watching, and ends that are clean."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from shell import Shell

GOOD = "Lemma good : H × H = I 2.\nProof. dirac. Qed.\n"
BAD = "Lemma bad : H × ∣0⟩ = ∣1⟩.\nProof. dirac. Qed.\n"
ENDLESS = "Lemma slow : X = Z.\nProof. do 10000 (do 10000 symmetry). Qed.\n"


@pytest.fixture
def shell(tmp_path):
    return Shell(tmp_path, "check")


def lemmas(result):
    return [
        (lemma["status"], lemma["cached"]) for file in json.loads(result.stdout)["files"] for lemma in file["lemmas"]
    ]


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def test_workers_give_the_same_output_in_the_same_order(shell):
    for index in range(6):
        shell.write(f"d/{index}.qv", GOOD * (index == 0) + BAD.replace("bad", f"bad{index}"))
    one, many = (shell.run("-j", jobs, "d") for jobs in "13")
    assert one.returncode == many.returncode == 1
    assert one.stdout.rpartition("(")[0] == many.stdout.rpartition("(")[0]


def test_shards_cover_each_file_once(shell):
    for index in range(2):
        shell.write(f"d/{index}.qv", GOOD)
    results = [shell.run("--json", "--shard", f"{index}/3", "d") for index in (1, 2, 3)]
    assert [result.returncode for result in results] == [0, 0, 0]
    assert [[file["path"] for file in json.loads(r.stdout)["files"]] for r in results] == [["d/0.qv"], ["d/1.qv"], []]


@pytest.mark.parametrize("flags", ["--shard 0/2", "--shard 3/2", "--shard 1", "-j 0", "--json --format github"])
def test_a_wrong_call(shell, flags):
    assert shell.check(GOOD, *flags.split()).returncode == 2


def test_the_cache_answers_only_while_nothing_has_changed(shell):
    circuit = 'include "qelib1.inc"; include "own.inc"; qreg q[1]; own q;'
    for name, text in {"lib/Deep.qv": 'Definition G := qasm "g.qasm".', "lib/g.qasm": circuit}.items():
        shell.write(name, text)
    shell.write("lib/own.inc", "gate own a { h a; }")
    shell.write("Near.qv", "Require Export Deep.")
    shell.write("a.qv", "Require Import Near. Lemma l : G = H. Proof. dirac. Qed.")
    shell.write("b.qv", "Require Import Near. Lemma l : G = H. Proof. dirac. Qed.")

    def run(*flags):
        return set(lemmas(shell.run("--json", "-j", "1", "-I", "lib", *flags, "a.qv", "b.qv")))

    assert (run(), run()) == ({("proved", False)}, {("proved", True)})
    assert run("--no-cache") == run("--laws-only") == {("proved", False)}
    before = (shell.folder / "lib/own.inc").stat()
    shell.write("lib/own.inc", "gate own a { x a; }")
    os.utime(shell.folder / "lib/own.inc", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert run() == {("failed", False)}
    shell.write("lib/own.inc", "gate own a { h a; }")
    assert run() == {("proved", True)}
    shell.write("Deep.qv", "Definition G := X.")  # Nearer than the one in lib.
    assert run() == {("failed", False)}


def test_a_cached_report_is_the_fresh_one(shell):
    text = GOOD + "Check H.\nLemma gap : X = Z. Admitted.\nLemma t : True. split. split. Qed."
    first, second = shell.check(text), shell.check(text)
    assert (first.returncode, first.stdout.rpartition("(")[0]) == (second.returncode, second.stdout.rpartition("(")[0])
    assert (second.returncode, "3 from the cache" in second.stdout) == (1, True)


@pytest.mark.parametrize(
    "damage",
    [lambda old: old.replace(b"assumed", b"proved"), lambda old: old[:40], lambda _: b"[]", lambda _: b"\x80" * 9],
)
def test_a_damaged_cache_changes_no_verdict(shell, damage):
    shell.check("Lemma gap : X = Z. Admitted.")
    (entry,) = (shell.folder / ".cache/qprove/verdicts").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert lemmas(shell.run("--json", "a.qv")) == [("assumed", False)]


def test_a_cache_that_cannot_be_written_is_no_error(shell):
    shell.write(".cache", "a file, where the folder should be")
    assert lemmas(shell.check(GOOD, "--json")) == lemmas(shell.run("--json", "a.qv")) == [("proved", False)]


HOSTILE = (
    GOOD + BAD + 'Lemma gap : X = Z. Admitted.\nGoal True. fail "<b>&[red] 100%\x1b[2J\x01 ::stop::". Qed.\nCheck Q.'
)


def test_junit(shell):
    shell.write("a&b.qv", HOSTILE)
    assert shell.run("--junit", "out/report.xml", "--allow-assumed", "a&b.qv").returncode == 1
    root = ElementTree.parse(shell.folder / "out/report.xml").getroot()
    assert [root[0].get(key) for key in ("tests", "failures", "errors", "skipped")] == ["5", "2", "1", "1"]
    assert root[0].get("name") == "a&b.qv"
    assert "<b>&[red] 100%" in root.findall(".//failure")[1].text
    assert shell.check(GOOD, "--junit", "a.qv/report.xml").returncode == 2


def test_annotations(shell):
    shell.write("a,b:c.qv", HOSTILE)
    *found, _ = shell.run("--format", "github", "a,b:c.qv").stdout.splitlines()
    assert [re.match(r"::(\w+) file=a%2Cb%3Ac.qv,line=(\d)", line)[2] for line in found] == ["4", "6", "7", "5"]
    assert "100%25" in found[1]
    assert all(line.isprintable() for line in found)


def test_no_control_character_reaches_the_output(shell):
    shell.write("a\x1b[1m.qv", HOSTILE)
    result = shell.run("a\x1b[1m.qv")
    assert "[red]" in result.stdout
    assert (result.stdout + shell.run("no\x1b[2J.qv").stderr).replace("\n", "").isprintable()


def test_crosscheck_counts_what_it_could_check(shell):
    text = GOOD + "Lemma wide : kron_n 40 X × kron_n 40 X = I. Proof. dirac. Qed.\n"
    assert "Crosschecked 1 of 2" in shell.check(text, "--crosscheck").stdout


def test_watching_follows_a_required_file(shell):
    shell.write("Lib.qv", "Definition G := H.")
    shell.write("a.qv", "Require Import Lib. Lemma l : G = H. Proof. dirac. Qed.")
    with shell.start(["--watch", "--json", "a.qv"], subprocess.PIPE, {}) as process:
        try:
            assert '"proved"' in process.stdout.readline()
            shell.write("Lib.qv", "Definition G := X.")
            assert '"failed"' in process.stdout.readline()
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130


def workers_of(process):
    found = [
        int(pid) for file in Path(f"/proc/{process.pid}/task").glob("*/children") for pid in file.read_text().split()
    ]
    return found if len(found) == 2 else None


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


needs_proc = pytest.mark.skipif(not Path(f"/proc/self/task/{os.getpid()}/children").exists(), reason="needs /proc")


@needs_proc
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_run(shell, stop):
    for name in "ab":
        shell.write(f"d/{name}.qv", ENDLESS)
    with shell.start(["-j", "2", "d"], subprocess.PIPE, {}) as process:
        workers = until(lambda: workers_of(process))
        process.send_signal(stop)
        assert process.communicate()[1] == ""
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    until(lambda: all(map(is_gone, workers)))


@needs_proc
def test_a_killed_worker_costs_no_verdict(shell):
    for name in "ab":
        shell.write(f"d/{name}.qv", ENDLESS + GOOD)
    with shell.start(["--json", "--timeout", "1", "-j", "2", "d"], subprocess.PIPE, {}) as process:
        os.kill(until(lambda: workers_of(process))[0], signal.SIGKILL)
        files = json.loads(process.communicate()[0])["files"]
    assert [[lemma["status"] for lemma in file["lemmas"]] for file in files] == [["failed", "proved"]] * 2


def test_a_closed_pipe_ends_quietly(shell):
    shell.write("a.qv", "Check H.\n" * 9000)
    with shell.start(["a.qv"], subprocess.PIPE, {}) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""
    assert process.returncode != 0


def test_any_path_under_any_locale(shell):
    shell.write("量子 files/Κύκλωμα.qv", 'Definition G := qasm "схема 1.qasm".')
    shell.write("量子 files/схема 1.qasm", 'include "qelib1.inc"; qreg q[1]; h q;')
    shell.write("量子 files/a b.qv", "Require Import Κύκλωμα. Lemma l : G × ∣0⟩ = ∣+⟩. Proof. dirac. Qed. Check ∣0⟩.")
    result = shell.run("量子 files", LANG="C", LC_ALL="C")
    assert (result.returncode, "量子 files/a b.qv:1: ∣0⟩" in result.stdout) == (0, True)

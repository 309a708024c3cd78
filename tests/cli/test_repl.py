"""`qprove repl`, run as a user runs it: from a pipe, and in a pseudo-terminal."""

import os
import pty
import re
import select
import subprocess
import sys
import termios
from contextlib import ExitStack

import pytest
from support import ROOT, statuses

GOOD = "Lemma good : H * H = I 2.\nProof. operate_reduce. Qed.\n"
BOTH = "Lemma both : H * H = I 2 /\\ X * X = I 2."
PATIENCE = 60  # seconds of silence, after which a test fails rather than hangs

UP, CTRL_C, CTRL_D, CTRL_N, CTRL_P, CTRL_R = "\x1b[A", "\x03", "\x04", "\x0e", "\x10", "\x12"
NEW_PROMPT, WHERE_IS_THE_CURSOR = "\x1b[?2004h", b"\x1b[6n"
ESCAPE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|\r")
#: Makes the pseudo-terminal the controlling one, so that Ctrl-C is a signal.
ON_A_TERMINAL = "import os, runpy; os.login_tty(0); runpy.run_module('qprove', run_name='__main__')"


@pytest.fixture
def options(tmp_path):
    kept = {k: v for k, v in os.environ.items() if not re.search("COLOR|^TTY_|^COLUMNS$|^LINES$|^PROMPT_TOOLKIT", k)}
    own = {"XDG_STATE_HOME": str(tmp_path / "state"), "PYTHONPATH": str(ROOT), "TERM": "xterm", "PYTHONUTF8": "1"}
    return {"cwd": tmp_path, "env": kept | own}


@pytest.fixture
def pipe(options):
    def run(text, *arguments):
        command = [sys.executable, "-m", "qprove", *arguments]
        return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=False, **options)

    return run


class Terminal:
    def __init__(self, arguments, options):
        self.device, other_end = pty.openpty()
        termios.tcsetwinsize(other_end, (40, 80))
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), other_end)
        self.process = subprocess.Popen([sys.executable, "-c", ON_A_TERMINAL, *arguments], **streams, **options)
        os.close(other_end)
        self.unread = b""

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.device)

    def press(self, keys, until=NEW_PROMPT):
        """What appears up to `until`, without the escape sequences."""
        os.write(self.device, keys.encode())
        while until.encode() not in self.unread:
            assert select.select([self.device], [], [], PATIENCE)[0], f"No {until!r} in {self.unread!r}"
            self.unread += os.read(self.device, 65536)
            if WHERE_IS_THE_CURSOR in self.unread:
                self.unread = self.unread.replace(WHERE_IS_THE_CURSOR, b"")
                os.write(self.device, b"\x1b[1;1R")
        self.raw, _, self.unread = self.unread.partition(until.encode())
        return ESCAPE.sub("", self.raw.decode() + until)

    def enter(self, keys):
        return self.press(f"{keys}\r")

    def paste(self, text):
        return self.enter(f"\x1b[200~{text}\x1b[201~")


@pytest.fixture
def start(options):
    with ExitStack() as stack:

        def started(*arguments):
            terminal = Terminal(arguments, options)
            stack.callback(terminal.close)
            terminal.greeting = terminal.press("")
            return terminal

        yield started


# From a pipe


def test_a_pipe_shows_goals_and_answers_without_colour(pipe):
    done = pipe(f"{BOTH}\nsplit.\nall:\n  operate_reduce. Qed.\nCompute H * |0>.")
    assert (done.returncode, done.stderr) == (0, "")
    assert "goal 2: X × X = I 2" in done.stdout
    assert done.stdout.endswith("both is proved.\n∣+⟩\n")
    assert "\x1b" not in done.stdout


def test_a_pipe_goes_on_after_an_error_and_exits_with_1(pipe):
    done = pipe(f"{GOOD}Check nothing.\nCheck good.\n")
    assert done.returncode == 1
    assert "stdin:3:7: name error" in done.stdout
    assert done.stdout.endswith("good : H × H = I 2\n")


@pytest.mark.parametrize(
    ("text", "arguments", "code"),
    [("", [], 0), ("Quit.\nCheck nothing.\n", [], 0), ("Check H", [], 1), ("", ["repl", "missing.qv"], 2)],
)
def test_exit_codes(pipe, text, arguments, code):
    done = pipe(text, *arguments)
    assert done.returncode == code
    assert "Traceback" not in done.stderr


def test_ascii_prints_as_one_would_type(pipe):
    queries = "".join(f"{query} CX × (H ⊗ I_2) × ∣0,0⟩.\n" for query in ("Draw", "Explain", "Probabilities", "Compute"))
    done = pipe(f"{queries}Check CX × ∣0⟩.\nHelp rewrite.\nGoal forall ψ : Vector 2, ψ† ⊗ ∣0⟩ = ψ† ⊗ ∣0⟩.", "--ascii")
    assert done.stdout.replace("Check CX × ∣0⟩.", "").isascii()
    assert pipe(f"Goal {done.stdout.splitlines()[-1]}. reflexivity. Qed.").returncode == 0


def test_what_is_saved_passes_the_checker_unless_a_proof_is_open(pipe):
    pipe(f'{BOTH} split. exact nothing. Undo. split; operate_reduce. Qed. Save "a.qv". Goal X = Z. Save "b.qv".')
    assert pipe("", "check", "a.qv").returncode == 0
    assert pipe("", "check", "b.qv").returncode == 1
    assert "both :" in pipe("Check both.", "repl", "a.qv").stdout


# In a terminal


def test_a_sentence_spans_lines_and_the_toolbar_counts_goals(start):
    terminal = start()
    terminal.press("Lemma both :\r", until="a full stop ends the sentence")
    assert "H × H = I 2 /\\ X × X = I 2" in terminal.enter("H * H = I 2 /\\ X * X = I 2.")
    assert "goal 1 of 2" in terminal.enter("split.")
    assert "both" in terminal.press("", until="2 goals")


def test_goals_are_wrapped_and_changes_are_marked(start):
    terminal = start()
    shown = terminal.enter(f"Goal {' * '.join(['H'] * 40)} = X * (Z * Y).").rpartition("─\n")[2].splitlines()
    assert len(shown) > 1
    assert max(map(len, shown)) <= 80
    terminal.enter("Abort. Definition flip := X. Goal flip = Z.")
    terminal.enter("unfold flip.")
    assert re.findall(rb"\x1b\[1;4m(.*?)\x1b", terminal.raw) == [b"X"]


def test_a_pasted_block_runs_up_to_its_first_error(start):
    terminal = start()
    shown = terminal.paste(f"{GOOD}Check nothing.\nDefinition skipped := X.\n")
    assert "good is proved." in shown
    assert "1 sentence after it did not run." in shown
    assert "name error" in terminal.enter("Check skipped.")


def test_tab_completes_symbols_and_names(start):
    terminal = start()
    assert "ψ is defined." in terminal.enter("Definition \\psi\t := H \\otimes\t X^\\dagger\t.")
    assert "Definition ψ := H ⊗ X†." in terminal.enter("Show Script.")
    terminal.enter("Goal forall A : Square 2, A = X -> A = X. intros A premise.")
    for typed, rest in (("assum", "ption"), ("exact prem", "ise"), ("Probab", "ilities")):
        terminal.press(f"{typed}\t", until=rest)
        terminal.press(CTRL_C)
    assert "Mmult_assoc" in terminal.press("rewrite Mmult_a\t", until="A × (B × C)")


def test_history_is_kept_across_runs(start):
    first = start()
    first.enter("Compute H * |1>.")
    first.enter("Compute H * |0>.")
    os.write(first.device, CTRL_D.encode())
    assert first.process.wait(PATIENCE) == 0
    second = start()
    second.press("", until="Tab completes")
    second.press(UP, until="|0>")
    assert "∣+⟩" in second.enter("")
    second.press(f"{CTRL_R}|1", until="Compute")
    assert "∣-⟩" in second.enter("\r")


def test_ctrl_c_leaves_the_state_as_it_was(start):
    terminal = start()
    terminal.enter(f"{BOTH} split.")
    terminal.press(f"operate_reduce.{CTRL_C}")
    terminal.press("Compute H * |0>. do 100000 (do 100000 symmetry).\r", until="∣+⟩")
    assert "error" not in terminal.press(CTRL_C)
    assert terminal.enter("Show Script.").endswith(f"{BOTH}\n  split.\n")
    assert "both is proved." in terminal.enter("operate_reduce. operate_reduce. Qed.")


def test_work_is_recovered_after_a_kill_and_after_a_quit(start):
    first = start()
    assert "Recover" not in first.greeting
    first.enter(f"{BOTH} split. operate_reduce.")
    first.process.kill()
    first.process.wait()
    second = start()
    assert "Type Recover." in second.greeting
    assert "X × X = I 2" in second.enter("Recover.")
    second.enter("operate_reduce.")
    second.press("quit\r", until="qprove --recover")
    assert second.process.wait(PATIENCE) == 0
    assert "both is proved." in start("--recover").enter("Qed.")


def test_keys_step_through_a_file(start, tmp_path):
    path = tmp_path / "a.qv"
    path.write_text(f"{BOTH}\nProof. split. operate_reduce.\nAdmitted.\n{GOOD}", encoding="utf-8")
    terminal = start("repl", "a.qv")
    assert "the proof of both is not finished" in terminal.greeting
    assert "goal 1 of 2" in terminal.press(CTRL_P)
    terminal.press("", until="Ctrl-N runs: operate_reduce.")
    assert terminal.press(CTRL_N).endswith("─\n  X × X = I 2\n")
    terminal.enter("operate_reduce. Qed. Save.")
    assert statuses(path.read_text(encoding="utf-8")) == {"both": "proved", "good": "proved"}

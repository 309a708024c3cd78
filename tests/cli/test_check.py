"""`qprove check`, run as a user runs it."""

import json
import random
import re
from textwrap import dedent

import pytest
from shell import Shell

GOOD = "Lemma good : H × H = I 2.\nProof. operate_reduce. Qed.\n"
BAD = "Lemma bad : H × ∣0⟩ = ∣1⟩.\nProof. operate_reduce. Qed.\n"
ADMITTED = "Lemma gap : X = Z.\nAdmitted.\n"
COLOUR = re.compile(r"\x1b\[(?:\d+;)*(?:3[0-8]|9[0-7])(?:;\d+)*m")


@pytest.fixture
def shell(tmp_path):
    return Shell(tmp_path, "check", "--no-cache")


@pytest.mark.parametrize(
    ("text", "flags", "code"),
    [
        (GOOD, [], 0),
        (BAD + GOOD, [], 1),
        (GOOD + "Check nowhere.", [], 1),
        ("Lemma open : X = X. Proof. reflexivity.", [], 1),
        (ADMITTED, [], 1),
        (ADMITTED, ["--allow-assumed"], 0),
        (BAD, ["--allow-assumed"], 1),
        ("Axiom a : X = Z. Lemma b : X = Z. exact a. Qed.", ["--json"], 1),
    ],
    ids=["proved", "failed", "error", "open", "admitted", "allowed", "failed though allowed", "axiom"],
)
def test_exit_code(shell, text, flags, code):
    assert shell.check(text, *flags).returncode == code


@pytest.mark.parametrize(
    "arguments", [[], ["missing.qv"], ["empty"], ["a.qv", "missing.qv"], ["--wrong", "a.qv"], ["--timeout=0", "a.qv"]]
)
def test_a_wrong_call_exits_with_2(shell, arguments):
    shell.write("a.qv", GOOD)
    shell.write("empty/notes.txt", "")
    result = shell.run(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr


def test_a_folder_stands_for_its_files_each_once(shell):
    for name, text in {"d/b.qv": GOOD, "d/a.qv": BAD, "d/notes.txt": "?"}.items():
        shell.write(name, text)
    result = shell.run("--json", "d", "d/a.qv")
    assert [file["path"] for file in json.loads(result.stdout)["files"]] == ["d/a.qv", "d/b.qv"]
    assert result.returncode == 1


def test_json(shell):
    report = json.loads(shell.check(GOOD + "Check H.\nLemma typo : X = nowhere.\nAdmitted.", "--json").stdout)
    for lemma in report["files"][0]["lemmas"]:
        assert isinstance(lemma.pop("seconds"), float)
    assert "nowhere" in report["files"][0]["errors"][0].pop("message")
    lemmas = [
        {"name": "good", "line": 1, "status": "proved", "rests_on": [], "cached": False},
        {"name": "typo", "line": 4, "status": "failed", "rests_on": [], "cached": False},
    ]
    errors = [{"line": 4, "column": 18, "kind": "name", "lemma": "typo", "counterexample": None}]
    assert report == {"version": 1, "files": [{"path": "a.qv", "lemmas": lemmas, "errors": errors, "warnings": []}]}


def test_one_slip_gives_one_error_and_the_rest_is_checked(shell):
    text = """Lemma slip : X × X = I 2. Proof. nonsense. more nonsense. Qed.
              Lemma user : X × X = I 2. Proof. exact slip. Qed.
              Definition broken := (H.
              Lemma stop : X = X. Proof. reflexivity Qed.
           """
    (file,) = json.loads(shell.check(text + GOOD, "--json").stdout)["files"]
    assert [(error["line"], error["kind"]) for error in file["errors"]] == [(1, "name"), (3, "syntax"), (4, "syntax")]
    assert [(lemma["name"], lemma["status"], lemma["rests_on"]) for lemma in file["lemmas"]] == [
        ("slip", "failed", []),
        ("user", "assumed", ["slip"]),
        ("stop", "failed", []),
        ("good", "proved", []),
    ]


def test_a_pipe_gets_plain_text_even_from_a_file_with_escapes(shell):
    output = shell.check(BAD + "Check \x1b[31m [bold]H.").stdout
    assert "[bold]H" in output
    assert not set(output) & set("\x1b\r━")


def test_a_terminal_gets_colour_and_a_progress_bar(shell):
    output = shell.on_terminal(GOOD + BAD)
    assert COLOUR.search(output)
    assert "━" in output
    assert re.search(r"[1-9]\d+%", output)
    assert output.rfind("\x1b[?25h") > output.rfind("\x1b[?25l"), "the cursor is left hidden"


def test_no_color(shell):
    output = shell.on_terminal(BAD, NO_COLOR="1")
    assert "tactic error" in output
    assert not COLOUR.search(output)


def test_json_on_a_terminal_is_only_json(shell):
    assert json.loads(shell.on_terminal(GOOD, "--json"))["version"] == 1


SNAPSHOTS = {
    "Lemma a : H × ∣0,0⟩ = ∣0⟩.\nAdmitted.": """\
        a.qv:1:11: dimension error in a
           1 | Lemma a : H × ∣0,0⟩ = ∣0⟩.
             |           ^^^^^^^^^
          Cannot multiply H, which is a 2×2 matrix, by ∣0,0⟩, which is a 4×1 matrix.
          Give the gate its idle wires, as in G ⊗ I 2.

        0 lemmas proved, 1 failed, 1 error in 1 file
        """,
    "Lemma b : H × H = I 2.\nProof. reflexivty. Qed.": """\
        a.qv:2:8: name error in b
           2 | Proof. reflexivty. Qed.
             |        ^^^^^^^^^^
          There is no tactic reflexivty.
          Did you mean reflexivity?

        0 lemmas proved, 1 failed, 1 error in 1 file
        """,
    "Check (H × X.": """\
        a.qv:1:7: syntax error
           1 | Check (H × X.
             |       ^
          This ( is never closed.
          Add the missing ).

        0 lemmas proved, 1 error in 1 file
        """,
    "Lemma c : X = X. reflexivity. reflexivity. Qed.": """\
        a.qv:1:31: warning in c
           1 | Lemma c : X = X. reflexivity. reflexivity. Qed.
             |                               ^^^^^^^^^^^^
          No goal is left for this tactic.

        1 lemma proved in 1 file
        """,
    ADMITTED + "Lemma d : Z = X. symmetry. exact gap. Qed.": """\
        a.qv:1: gap is assumed: it is admitted.
        a.qv:3: d is assumed: it rests on gap.
        0 lemmas proved, 2 assumed in 1 file
        """,
}


@pytest.mark.parametrize("text", SNAPSHOTS, ids=["dimension", "name", "syntax", "warning", "assumed"])
def test_message(shell, text):
    assert re.sub(r" \([\d.]+ s\)", "", shell.check(text).stdout) == dedent(SNAPSHOTS[text])


def test_a_failed_proof_shows_the_goal_left(shell):
    assert "∣+⟩ = ∣1⟩" in shell.check(BAD).stdout


SAMPLE = """Section S . Variable n : nat . Variables a b : C . Hypothesis h : Cmod a ^ 2 = 1 .
Definition G ( t : R ) := Cexp t .* H ⊗ I ( 2 ^ n ) .
Fixpoint f ( k : nat ) : Square 2 := match k with | 0 => I 2 | S j => X × f j end .
Ltac go x := match goal with | |- ?A = _ => try rewrite x ; auto | _ => fail 1 end .
Lemma l : forall A : Matrix 2 2 , A × Zero = A † /\\ [ ( a , A ) ] = [ ] -> circuit 2 [ CX on 1 0 ] ≈ XC .
Proof . intros A [ p q ] . rewrite <- Mmult_assoc in p . unfold XC . operate_reduce . Qed .
Hint Rewrite Mmult_1_l : db . End S . Print Assumptions l . Compute f 2 × ∣0⟩ . Check G ."""


def test_garbage_gives_errors_and_never_a_traceback(shell):
    chance, words = random.Random(0), SAMPLE.split()
    texts = [b"\xff\xfe\x00", chance.randbytes(500), "\0", "(*", '"', "Qed.", "Check " + "(" * 30_000 + "."]
    texts += ["Check " + "9" * 5000 + " × H.", "Check I (2 ^ 2 ^ 2 ^ 2 ^ 2 ^ 2) × H."]
    for _ in range(120):
        mutant = list(words)
        for _ in range(chance.randint(1, 6)):
            place = chance.randrange(len(mutant))
            mutant[place : place + chance.randint(0, 1)] = chance.sample(words, chance.randint(0, 1))
        texts.append(" ".join(mutant) + " ?")
    for index, text in enumerate(texts):
        shell.write(f"d/{index:03}.qv", text)
    result = shell.run("d")
    assert (result.returncode, result.stderr) == (1, "")
    assert set(re.findall(r"^d/(\d+)\.qv:\d+:\d+: \w+ error", result.stdout, re.M)) == {
        f"{index:03}" for index in range(len(texts))
    }
    assert "internal" not in result.stdout.lower()

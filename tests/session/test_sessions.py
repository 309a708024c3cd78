"""A session: going back and forward, files, recovery, and the commands that show things."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from support import check, library, statuses

from qprove.commands import suggest
from qprove.commands.help import COMMANDS
from qprove.session.journal import Journal
from qprove.session.session import Quit, Refused, Session, pieces
from qprove.syntax.printer import Style

BOTH = "Lemma both : H × H = I 2 /\\ X × X = I 2."
GOOD = "Lemma good : H × H = I 2.\nProof. operate_reduce. Qed.\n"
LATER = "\n(* The last one. *)\nLemma later : X = X.\nProof. reflexivity. Qed.\n(* The end. *)\n"
BELL = "CX × (H ⊗ I_2)"


class User(Session):
    def __init__(self, **style):
        super().__init__(library(), Style(**style), Journal())

    def say(self, text):
        """The answers to the last sentence."""
        replies = [self.feed(piece) for piece in pieces(text)]
        return "\n".join(replies[-1].messages)

    def refused(self, text):
        """The problem with a sentence, which must leave everything as it was."""
        before = self.script(), self.goals(), self.ahead
        with pytest.raises(Refused) as refusal:
            self.say(text)
        assert (self.script(), self.goals(), self.ahead) == before
        return refusal.value.problem

    def goals(self):
        return [goal.lines(self.state.scope, self.style)[1] for goal in self.state.goals]


@pytest.fixture
def user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return User()


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def read(name):
    return Path(name).read_text(encoding="utf-8")


# Going back


def test_undo_takes_back_steps_but_not_queries_or_the_statement(user):
    user.say(f"{BOTH} Proof. split. operate_reduce. Check H. Show. Undo.")
    assert user.goals() == ["H × H = I 2", "X × X = I 2"]
    user.say("operate_reduce. Undo 2.")
    assert user.goals() == ["H × H = I 2 /\\ X × X = I 2"]
    assert user.refused("Undo.").message == "There is no step to take back."


def test_back_reopens_a_finished_proof(user):
    user.say(f"{GOOD} Back 2.")
    assert user.goals() == ["H × H = I 2"]
    assert user.refused("Check good.").kind == "name"


@pytest.mark.parametrize("sentence", ["Back 5.", f"Back {'9' * 5000}.", "Back 1.5.", "Next.", "Restart."], ids=len)
def test_there_is_no_going_past_either_end(user, sentence):
    user.say(GOOD)
    assert user.refused(sentence).kind in ("tactic", "syntax")


def test_restart_keeps_the_statement(user):
    user.say(f"{GOOD} {BOTH} split. operate_reduce. Restart.")
    assert user.script().endswith(BOTH)
    assert len(user.goals()) == 1


def test_abort_frees_the_name(user):
    user.say(f"{BOTH} split. Abort. Lemma both : X = X. reflexivity. Qed.")
    assert user.say("Check both.") == "both : X = X"


def test_reset_drops_a_name_and_all_after_it(user):
    user.say("Definition one := H. Definition two := X. Definition three := Z. Reset two.")
    assert user.script() == "Definition one := H."
    assert user.refused("Check three.").kind == "name"
    assert user.refused("Reset H.").kind == "name"
    assert user.say("Reset Initial. Show Script.") == "No sentence stands."


def test_a_tactic_that_fails_half_way_changes_nothing(user):
    user.say(BOTH)
    assert user.refused("split; fail.").lemma == "both"


def test_quit(user):
    with pytest.raises(Quit):
        user.say("Quit.")


@pytest.mark.parametrize(("slip", "mend"), [("help.", "Help?"), ("exit.", "Quit?"), ("H * |0>.", "Compute")])
def test_a_newcomers_slip_gets_a_mend(user, slip, mend):
    assert mend in user.refused(slip).hint


# Files


def test_save_writes_what_stands(user):
    user.say(f"(* Two gates. *) {BOTH} Proof. Compute H. symmetry || split. Undo. split.")
    user.refused("exact nothing.")
    user.say('- operate_reduce. - operate_reduce. Qed. Save "a.qv".')
    assert (
        read("a.qv") == f"(* Two gates. *)\n{BOTH}\nProof.\n  split.\n  - operate_reduce.\n  - operate_reduce.\nQed.\n"
    )
    assert statuses(read("a.qv")) == {"both": "proved"}
    assert user.is_saved()


def test_a_save_inside_a_proof_checks_and_is_taken_up_again(user):
    user.say(f'Section s. {BOTH} split. Save "a.qv".')
    assert not check(read("a.qv")).errors
    again = User()
    assert "not finished" in again.open(Path("a.qv"))
    assert again.goals() == user.goals()
    again.say("all: operate_reduce. Qed. Save.")
    assert statuses(read("a.qv")) == {"both": "proved"}
    assert "Abort" not in read("a.qv")


def test_save_replaces_only_a_file_that_it_knows(user):
    write("a.qv", "precious")
    user.say(GOOD)
    assert "Overwrite" in user.refused('Save "a.qv".').hint
    assert read("a.qv") == "precious"
    user.say('Save "a.qv" Overwrite. Definition more := X. Save.')
    assert read("a.qv").endswith("Definition more := X.\n")
    write("a.qv", "edited elsewhere")
    assert "has changed" in user.refused("Save.").message
    assert read("a.qv") == "edited elsewhere"


def test_a_save_that_fails_leaves_the_old_file_whole(user, monkeypatch):
    def full(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    user.open(write("a.qv", GOOD))
    user.say("Definition more := X.")
    monkeypatch.setattr(Path, "write_bytes", full)
    assert "No space" in user.refused("Save.").message
    assert [(path.name, read(path)) for path in Path().iterdir()] == [("a.qv", GOOD)]
    assert not user.is_saved()


@pytest.mark.parametrize("sentence", ["Save.", 'Save "".', 'Save "no/a.qv".', 'Save "d" Overwrite.', 'Load "no.qv".'])
def test_a_bad_path_is_a_file_error(user, sentence):
    Path("d").mkdir()
    assert user.refused(sentence).kind == "file"


def test_a_loaded_file_is_saved_as_it_was(user):
    write("a.qv", GOOD + LATER)
    assert user.say('Load "a.qv". Check later.') == "later : X = X"
    user.say('Back 6. Save. Next 6. Save "b.qv".')
    assert read("a.qv") == read("b.qv") == GOOD + LATER


def test_next_and_back_step_through_a_file(user):
    user.open(write("a.qv", GOOD))
    user.say("Back 3.")
    assert [piece.sentence.text for piece in user.ahead] == ["Proof.", "operate_reduce.", "Qed."]
    assert user.goals() == ["H × H = I 2"]
    assert user.say("Next 3. Check good.") == "good : H × H = I 2"


def test_a_typed_tactic_takes_the_place_of_the_failing_one(user):
    with pytest.raises(Refused) as refusal:
        user.open(write("a.qv", GOOD.replace("operate_reduce", "exact nothing") + LATER))
    assert (refusal.value.origin, refusal.value.problem.line) == (Path("a.qv"), 2)
    assert user.goals() == ["H × H = I 2"]
    user.say("operate_reduce. Next. Save.")
    assert statuses(read("a.qv")) == {"good": "proved", "later": "proved"}
    assert read("a.qv").endswith(LATER)


def test_a_typed_proof_takes_the_place_of_admitted(user):
    assert "good is not finished" in user.open(write("a.qv", "Lemma good : H × H = I 2.\nAdmitted.\n" + LATER))
    user.say("operate_reduce. Qed. Save.")
    assert statuses(read("a.qv")) == {"good": "proved", "later": "proved"}


# Recovery


def leave(user):
    """Keeps the user's work as a process that has ended would have."""
    assert user.checkpoint()
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    return user.journal.path.rename(user.journal.path.with_name(f"earlier-{ended.pid}.qv"))


def test_recover_takes_up_an_open_proof(user):
    user.say(f"{GOOD} {BOTH} split.")
    left, again = leave(user), User()
    again.say("Recover.")
    assert (again.script(), again.goals()) == (user.script(), user.goals())
    assert not left.exists()
    assert read(again.journal.path) == again.script()


def test_a_recovery_that_fails_keeps_the_work(user):
    user.say(f"Definition first := X. {GOOD}")
    left, again = leave(user), User()
    again.say("Definition good := X. Lemma open : X = X.")
    again.refused("Recover.")
    assert read(left) == user.script()


def test_the_work_of_a_running_session_is_not_taken(user):
    user.say(GOOD)
    assert user.checkpoint()
    assert User().refused("Recover.").kind == "file"


def test_the_journal_follows_undo_and_goes_at_save(user):
    for text in (BOTH, "split.", "Undo."):
        user.say(text)
        assert user.checkpoint()
        assert read(user.journal.path) == user.script()
    user.say('Save "a.qv".')
    assert user.checkpoint()
    assert not user.journal.path.exists()


def test_a_state_folder_that_cannot_be_written_stops_nothing(user):
    write("state", "a file")
    user.say(GOOD)
    assert not user.checkpoint()
    assert user.say("Check good.") == "good : H × H = I 2"


# Looking


@pytest.mark.parametrize(
    ("query", "found", "absent"),
    [
        ("(_ ⊗ _) × _", "kron_mixed_product", "Mplus_comm"),
        ('"kron_1"', "kron_1_r", "kron_0_r"),
        ("H × H", "good", "kron"),
    ],
)
def test_search(user, query, found, absent):
    answer = user.say(f"{GOOD} Search {query}.")
    assert f"{found} :" in answer
    assert absent not in answer


@pytest.mark.parametrize(
    ("term", "short"),
    [("H * |0>", "∣+⟩"), ("H × Z × H", "X"), (f"{BELL} × ∣0,0⟩", "/√2 .* ∣0,0⟩ .+ /√2 .* ∣1,1⟩")],
)
def test_compute(user, term, short):
    assert user.say(f"Compute {term}.") == short
    assert user.script() == ""


@pytest.mark.parametrize("state", [f"{BELL} × ∣0,0⟩", "density bl00", "MeaDen 1 0 (density bl00)"])
def test_probabilities_of_each_kind_of_state(user, state):
    rows = [line.split() for line in user.say(f"Probabilities {state}.").splitlines()]
    assert rows == [[ket, "█" * 15, "1/2", "50.0%"] for ket in ("∣0,0⟩", "∣1,1⟩")]


def test_probabilities_are_exact(user):
    assert "1/2 + √2/4   85.4%" in user.say("Probabilities H × PT × ∣+⟩.")
    answer = user.say("Variables a b : C. Probabilities (a .* ∣0⟩ .+ b .* ∣1⟩) ⊗ ∣+⟩.")
    assert answer.startswith("∣0,0⟩  Cmod a ^ 2 / 2\n")


def test_probabilities_say_what_they_cannot_show(user):
    assert "add up to 2" in user.say("Probabilities ∣0⟩ .+ ∣1⟩.")
    assert "first 64 outcomes" in user.say("Probabilities kron_n 20 ∣+⟩.")
    assert [user.refused(f"Probabilities {term}.").kind for term in ("H", "⟨0∣", "2")] == ["sort"] * 3


@pytest.mark.parametrize("circuit", [BELL, "circuit 2 [H on 0; CX on 0 1]", "bell"])
def test_draw_reads_every_way_to_write_a_circuit(user, circuit):
    assert user.say(f"Definition bell := {BELL}. Draw {circuit}.") == dedent("""\
            ┌───┐
        0 ──┤ H ├──●──
            └───┘  │
                   │
        1 ─────────⊕──""")


def test_a_long_drawing_is_folded_to_the_width(user):
    picture = User(width=40).say(f"Draw {' × '.join(['H'] * 12)}.")
    assert max(map(len, picture.splitlines())) <= 40
    assert picture.count("┤ H ├") == 12


def test_draw_takes_the_goal_if_it_has_no_term(user):
    assert user.refused("Draw.").kind == "syntax"
    assert user.say("Draw Qasm.cu1 1.") == user.say("Draw ctrl (Pg 1).")
    assert user.say("Goal H × H = X × X. Draw.").count("┤") == 4


def test_explain_shows_the_state_after_each_layer(user):
    lines = user.say("Explain (I_2 ⊗ CX) × (CX ⊗ I_2) × (H ⊗ I_2 ⊗ I_2) × ∣0,0,0⟩.").splitlines()
    layers = [lines[i : i + 3] for i, line in enumerate(lines) if line.startswith("Layer")]
    assert [name for name, _, _ in layers] == ["Layer 1: H ⊗ I_2 ⊗ I_2", "Layer 2: CX ⊗ I_2", "Layer 3: I_2 ⊗ CX"]
    assert layers[-1][1] == "  /√2 .* ∣0,0,0⟩ .+ /√2 .* ∣1,1,1⟩"
    assert all("wire by wire (L13)" in laws for _, _, laws in layers)


def test_what_suggest_says_closes_the_goal_does(user, monkeypatch):
    monkeypatch.setattr(suggest, "TOTAL_SECONDS", 60)
    monkeypatch.setattr(suggest, "EACH_SECONDS", 60)
    closing = user.say(f"{GOOD} Goal H × H = I 2. Suggest.").partition("These change it:")[0].splitlines()[1:]
    assert {"  operate_reduce.", "  apply good."} <= set(closing)
    for tactic in closing:
        user.say(f"Restart. {tactic}")
        assert user.goals() == []


def test_suggest_stops_at_its_limit(user, monkeypatch):
    monkeypatch.setattr(suggest, "TOTAL_SECONDS", -1)
    assert user.refused("Suggest.").kind == "tactic"
    assert "stopped" in user.say("Goal H × H = I 2. Suggest.")


def test_printing_options_show_what_is_hidden_and_stay_out_of_the_script(user):
    user.say("Goal H × X × Z = Zero. Set Printing Parentheses.")
    assert "(H × X) × Z" in user.goals()[0]
    user.say("Unset Printing Parentheses. Set Printing Dimensions.")
    assert "@Zero 2 2" in user.goals()[0]
    user.say("Unset Printing Dimensions.")
    assert user.goals() == ["H × X × Z = Zero"]
    assert "Printing" not in user.script()


def test_help(user):
    assert [name for name in COMMANDS if not user.say(f"Help {name}.").startswith(name)] == []
    assert "Example:" in user.say("Help rewrite.")
    assert "operate_reduce" in user.say("Help tactics.")
    assert "rewrite" in user.refused("Help rewrit.").hint

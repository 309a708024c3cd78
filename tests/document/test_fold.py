"""The fold: resuming it, feeding it from buffers, and cancelling it."""

import threading

import pytest
from support import check, library

from qprove.document.checker import check_file, report_on
from qprove.document.draft import Draft
from qprove.document.fold import fold, take
from qprove.document.library import Library
from qprove.document.pieces import pieces
from qprove.document.steps import Step
from qprove.runtime.cancellation import Cancelled, Token, cancellable
from qprove.state.sources import Lines
from qprove.syntax.errors import ProverError

TEXT = """Section s.
Definition G := H × H.
Lemma a : G = I 2 /\\ X = X. Proof. split. dirac. reflexivity. Qed.
Lemma b : nothing = X. Proof. dirac. Qed.
Compute G.
Lemma c : G = I 2. Proof. apply a.
Lemma d : X = X. Proof. reflexivity. Qed.
"""


def found(report):
    return [lemma._replace(seconds=0) for lemma in report.lemmas], report.errors, report.warnings, report.messages


def statuses(steps):
    return [ended.outcome.status for step in steps for ended in step.ended]


def test_a_fold_resumes_from_any_step():
    parts = list(pieces(TEXT))
    steps, whole = list(fold(Step(library().start()), parts)), found(check(TEXT))
    for done in range(1, len(parts) + 1):
        assert found(report_on([*steps[:done], *fold(steps[done - 1], parts[done:])], TEXT)) == whole


def test_a_draft_agrees_with_a_fresh_check_as_text_is_typed_and_deleted():
    draft, lengths = Draft(library()), range(0, len(TEXT), 7)
    for text in (TEXT[:length] for length in (*lengths, *reversed(lengths))):
        assert found(report_on(draft.check(text), text)) == found(check(text))


def test_a_draft_runs_nothing_before_the_first_change(ran):
    draft = Draft(library())
    list(draft.check(TEXT))
    ran.clear()
    list(draft.check(TEXT))
    assert ran == []
    assert statuses(draft.check(TEXT.replace("Proof. reflexivity.", "Proof. dirac.")))[-1] == "proved"
    assert ran == ["dirac.", "Qed."]


def test_checks_of_two_texts_may_interleave():
    good, bad = (f"Definition G := {gate}. Goal G = X. reflexivity. Qed." for gate in "XZ")
    draft = Draft(library())
    stale = draft.check(good)
    next(stale)
    assert statuses(draft.check(bad)) == ["failed"]
    assert statuses(stale) == ["proved"]
    assert statuses(draft.check(bad)) == ["failed"]


def test_each_step_has_its_goals_and_messages():
    steps = list(Draft(library()).check("Goal X = X /\\ H = H. split. Compute X × X. reflexivity."))
    assert [len(step.state.goals) for step in steps] == [1, 2, 2, 1, 0]
    assert [len(step.messages) for step in steps] == [0, 0, 1, 0, 0]
    assert "never ended" in steps[-1].errors[0].message


def test_an_error_comes_at_once_and_its_counterexample_later():
    text = "Lemma l : X = Z. Proof. dirac. Qed."
    (note,) = [note for step in Draft(library()).check(text) for note in step.errors]
    assert text[note.start : note.end].startswith("dirac")
    assert note.placed(Lines(text)).counterexample is None
    assert note.explained(Lines(text)).counterexample["left"] == "0"


def test_take_stops_at_an_error():
    heading, tactic = pieces("Goal X = Z. reflexivity.")
    opened = take(Step(library().start()), heading)
    with pytest.raises(ProverError):
        take(opened, tactic)


def test_buffers_stand_for_theories_and_circuits(tmp_path):
    own, text = Library(), 'Require Import Base. Goal G = qasm "c.qasm". dirac. Qed.'
    (tmp_path / "Base.qv").write_text("Definition G := Z.")
    own.sources.put(tmp_path / "c.qasm", 'include "qelib1.inc"; qreg q[1]; x q[0];')
    draft = Draft(own, tmp_path / "Main.qv")
    assert statuses(draft.check(text)) == ["failed"]
    own.sources.put(tmp_path / "Base.qv", "Definition G := X.")
    assert statuses(draft.check(text)) == ["proved"]
    own.sources.put(tmp_path / "Main.qv", text)
    assert check_file(own, tmp_path / "Main.qv").passes()
    own.sources.drop(tmp_path / "Base.qv")
    assert statuses(draft.check(text)) == ["failed"]
    own.sources.put(tmp_path / "c.qasm", 'include "qelib1.inc"; qreg q[1]; z q[0];')
    assert statuses(draft.check(text)) == ["proved"]


def test_a_theory_that_was_missing_is_found_in_a_new_buffer(tmp_path):
    own, text = Library(), "Require Import Base. Goal G = X. reflexivity. Qed."
    draft = Draft(own, tmp_path / "Main.qv")
    assert statuses(draft.check(text)) == ["failed"]
    own.sources.put(tmp_path / "Base.qv", "Definition G := X.")
    assert statuses(draft.check(text)) == ["proved"]


def test_a_cancelled_check_goes_on_where_it_stopped(ran):
    draft, token, text = Draft(library()), Token(), "Goal X = X. Proof. reflexivity. Qed."
    with pytest.raises(Cancelled), cancellable(token):
        for step in draft.check(text):
            if step.sentence.text == "Proof.":
                token.cancel()
    ran.clear()
    assert statuses(draft.check(text)) == ["proved"]
    assert ran == ["reflexivity.", "Qed."]


def test_another_thread_cancels_a_runaway_tactic(ran):
    draft, token = Draft(library()), Token()
    with pytest.raises(Cancelled), cancellable(token):
        for _ in draft.check("Goal X = X. do 10000 (do 10000 symmetry). Qed."):
            threading.Timer(0.05, token.cancel).start()
    ran.clear()
    assert statuses(draft.check("Goal X = X. reflexivity. Qed.")) == ["proved"]
    assert ran == ["reflexivity.", "Qed."]

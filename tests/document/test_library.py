"""`Require` across files, and what the library replays."""

import pytest

from qprove.cli.main import main
from qprove.document.checker import check_file
from qprove.document.library import Library
from qprove.state.settings import Settings
from qprove.state.state import State

ADMITTED = "Lemma wish : X = Z. Admitted."
USES_WISH = "Lemma user : Z = X. Proof. rewrite wish. reflexivity. Qed."


@pytest.fixture
def project(tmp_path):
    """Writes the theories, and checks `main` as a file beside them."""

    def checked(main, theories=None, include=(), library=None):
        for name, text in {"Main": main, **(theories or {})}.items():
            path = tmp_path / f"{name}.qv"
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
        library = library or Library(Settings(include=tuple(tmp_path / folder for folder in include)))
        return check_file(library, tmp_path / "Main.qv")

    return checked


def statuses(report):
    return {lemma.name: lemma.status for lemma in report.lemmas}


def kinds(report):
    return [error.kind for error in report.errors]


def gate_is(gate, theory):
    return f"Require Import {theory}. Goal gate = {gate}. reflexivity. Qed."


def test_a_theory_gives_its_definitions_lemmas_tactics_and_hints(project):
    base = """Definition gate := X. Lemma twice : gate × gate = I 2. operate_reduce. Qed.
        Hint Rewrite twice : mine. Ltac finish := autorewrite with mine; reflexivity."""
    report = project("Require Import Base. Lemma user : Base.gate × gate = I 2. finish. Qed.", {"Base": base})
    assert report.passes()
    assert statuses(report) == {"user": "proved"}


def test_the_folder_comes_before_an_included_one(project):
    theories = {"Base": "Definition gate := X.", "extra/Base": "Definition gate := Z."}
    assert project(gate_is("X", "Base"), theories, ["extra"]).passes()


def test_included_folders_come_in_order_and_before_the_library(project):
    theories = {"one/Bell": "Definition gate := X.", "two/Bell": "Definition gate := Z."}
    assert project(gate_is("X", "Bell"), theories, ["one", "two"]).passes()
    assert project(gate_is("Z", "Bell"), theories, ["two", "one"]).passes()
    assert project("Require Import Bell. Fail Check gate.", theories).passes()


def test_a_dotted_name_is_a_path(project):
    assert project(gate_is("X", "sub.Base"), {"sub/Base": "Definition gate := X."}).passes()


def test_a_theory_requires_from_its_own_folder(project):
    theories = {
        "extra/Top": "Require Export Base.",
        "extra/Base": "Definition gate := X.",
        "Base": "Definition gate := Z.",
    }
    assert project(gate_is("X", "Top"), theories, ["extra"]).passes()


def test_a_missing_theory_gets_a_suggestion(project):
    report = project("Require Import Bsae.", {"Base": ""})
    assert kinds(report) == ["name"]
    assert "Base" in report.errors[0].hint


@pytest.mark.parametrize(
    ("first", "circle"),
    [("Main", "Main → Main"), ("A", "Main → A → Main"), ("B", "B → C → B")],
)
def test_a_cycle_is_named(project, first, circle):
    theories = {"A": "Require Import Main.", "B": "Require Import C.", "C": "Require Import B."}
    report = project(f"Require Import {first}.", theories)
    assert kinds(report) == ["file"]
    assert circle in report.errors[0].message


@pytest.mark.parametrize(("word", "errors"), [("Export", []), ("Import", ["name"])])
def test_only_export_passes_names_on(project, word, errors):
    theories = {"Base": "Definition gate := X.", "Middle": f"Require {word} Base."}
    assert kinds(project(gate_is("X", "Middle"), theories)) == errors


def test_two_routes_to_a_theory_give_one_constant(project):
    theories = {
        "Base": "Fixpoint f (n : nat) : C := match n with O => 0 | S k => f k end.",
        "Left": "Require Import Base. Definition l n := f n.",
        "Right": "Require Import Base. Definition r n := f n.",
    }
    assert project("Require Import Left Right. Goal forall n, l n = r n. reflexivity. Qed.", theories).passes()


def test_one_name_in_two_theories_is_two_constants(project):
    theories = {"A": "Definition gate := X. Lemma is_X : gate = X. reflexivity. Qed.", "B": "Definition gate := Z."}
    text = "Require Import A B. Lemma old : A.gate = X. exact is_X. Qed. Lemma new : gate = X. exact is_X. Qed."
    assert statuses(project(text, theories)) == {"old": "proved", "new": "failed"}


def test_two_theories_of_one_name_are_kept_apart(project):
    theories = {
        "one/Base": "Definition gate := X. Lemma is_X : gate = X. reflexivity. Qed.",
        "two/Base": "Definition gate := Z.",
    }
    text = "Require Import one.Base two.Base. Lemma mixed : gate = X. exact is_X. Qed."
    assert statuses(project(text, theories)) == {"mixed": "failed"}


def test_a_file_cannot_pass_for_the_library(project):
    theories = {"Gates": "Definition ketp := ∣0⟩."}
    text = "Require Import Gates. Lemma moved : ∣+⟩ = ∣0⟩. operate_reduce. Qed."
    assert statuses(project(text, theories)) == {"moved": "failed"}


@pytest.mark.parametrize(
    ("base", "reason"),
    [
        (ADMITTED, "wish, which is admitted"),
        ("Axiom wish : X = Z.", "the axiom wish"),
        ("Lemma wish : X = Z. Proof. reflexivity. Qed.", "wish, whose proof failed"),
        ("Lemma wish : X = Z. Proof.", "wish, whose proof failed"),
        (f"Section A. Section B. {ADMITTED} End B. End A.", "wish, which is admitted"),
    ],
)
def test_what_is_assumed_stays_so_across_files(project, base, reason):
    theories = {"Base": base, "Middle": f"Require Import Base. Section S. {USES_WISH} End S."}
    report = project("Require Import Middle. Lemma far : Z = X. exact user. Qed. Print Assumptions far.", theories)
    assert [(lemma.status, lemma.rests_on) for lemma in report.lemmas] == [("assumed", ("wish",))]
    assert reason in report.messages[-1].message
    assert not report.passes()
    assert report.passes(allow_assumed=True)


def test_errors_in_a_theory_warn_and_spoil_nothing_else(project):
    base = "Definition wide := X × CX.\nLemma fine : X = X. reflexivity. Qed."
    report = project(
        "Require Import Base. Lemma user : X = X. exact fine. Qed. Print Assumptions user.", {"Base": base}
    )
    assert report.passes()
    assert "Base.qv has 1 error" in report.warnings[0].message
    assert "the laws alone" in report.messages[-1].message


@pytest.mark.parametrize("opening", ["", "Section Unended."])
def test_the_hypotheses_of_a_file_become_premises(project, opening):
    base = f"{opening} Variable a : C. Hypothesis one : a = 1. Lemma is_one : a = 1. exact one. Qed."
    text = """Require Import Base.
        Lemma kept : forall a : C, a = 1 -> a = 1. exact is_one. Qed.
        Lemma lost : Ci = 1. apply is_one. Qed."""
    assert statuses(project(text, {"Base": base})) == {"kept": "proved", "lost": "failed"}


def test_print_assumptions_shows_the_hypotheses_in_use(project):
    text = "Hypothesis wish : X = Z. Hypothesis idle : Y = Z. " + USES_WISH + " Print Assumptions user."
    assert project(text).messages[-1].message == "user rests on\n  the hypothesis wish : X = Z"


def test_one_file_leaves_nothing_to_the_next(project):
    library = Library()
    project(ADMITTED + " Hint Rewrite wish : G_db.", library=library)
    report = project("Fail Check wish. Lemma next : X = Z. autorewrite with G_db. reflexivity. Qed.", library=library)
    assert statuses(report) == {"next": "failed"}
    assert kinds(report) == ["tactic"]


def test_a_library_lemma_is_replayed_once_and_only_when_used(project, monkeypatch):
    replayed, library = [], Library()
    current = State.open_attempt

    def watched(state):
        attempt = current(state)
        if not attempt.proof.open_goals():
            replayed.append((attempt.name, state.module))
        return attempt

    monkeypatch.setattr(State, "open_attempt", watched)
    assert project("Check X_unitary. Search X.", library=library).passes()
    assert replayed == []
    assert project("Goal X† × X = I_2. exact X_unitary. Qed.", library=library).passes()
    assert {name for name, module in replayed if module != "Main"} == {"X_unitary"}
    replayed.clear()
    assert project("Goal X† × X = I_2. exact X_unitary. Qed.", library=library).passes()
    assert {module for _, module in replayed} == {"Main"}


@pytest.mark.parametrize(
    ("text", "flags", "code"),
    [
        ("Goal X = X. reflexivity. Qed.", [], 0),
        ("Goal X = Z. reflexivity. Qed. Goal X = X. reflexivity. Qed.", ["--allow-assumed"], 1),
        ("Goal X = Z.", [], 1),
        ("Goal X = Z. (* Qed.", [], 1),
        (f"Require Import Base. {USES_WISH}", [], 1),
        (f"Require Import Base. {USES_WISH}", ["--allow-assumed"], 0),
    ],
)
def test_the_exit_code_hides_no_failure(project, tmp_path, text, flags, code):
    project(text, {"extra/Base": ADMITTED})
    assert main(["check", "--json", "-I", str(tmp_path / "extra"), *flags, str(tmp_path / "Main.qv")]) == code

"""A draft runs again only what an edit touches, and always agrees with a fresh check."""

import gc
import random

from support import check, library

from qprove.document.checker import report_on
from qprove.document.draft import Draft
from qprove.document.library import Library

TEXT = """Lemma base : H × H = I 2. Proof. operate_reduce. Qed.
Definition G := H × H.
Ltac by_base := apply base.
Hint Rewrite base : mine.
Lemma direct : G = I 2. Proof. unfold G. apply base. Qed.
Lemma indirect : G = I 2. Proof. apply direct. Qed.
Lemma by_tactic : H × H = I 2. Proof. by_base. Qed.
Lemma by_hint : H × H = I 2. Proof. autorewrite with mine. reflexivity. Qed.
Section s.
Variable A : Square 2.
Hypothesis E : A = G.
Registers (a : 2).
Lemma inside : A = I 2. Proof. rewrite E. exact indirect. Qed.
End s.
Lemma after : G = I 2. Proof. apply inside. reflexivity. Qed.
Lemma apart : X = X. Proof. symmetry. reflexivity. Qed.
Lemma wrong : X = X. Proof. nope. Qed.
Print Assumptions after.
"""
#: These hold a scope, or cost no more to run than to move.
ALWAYS = ["Ltac by_base := apply base.", "Hint Rewrite base : mine.", "Section s.", "End s."]
EDITS = [
    ("operate_reduce. Qed.", "Admitted."),
    ("operate_reduce.", "fail."),
    ("operate_reduce. Qed.", "dirac."),
    ("operate_reduce. Qed.", "Abort."),
    ("base : H × H = I 2", "base : X × X = I 2"),
    ("G := H × H", "G := X"),
    ("Lemma direct", "Definition H := X. Lemma direct"),
    ("Lemma direct", "Ltac nope := reflexivity. Lemma direct"),
    ("Lemma indirect", "Axiom apart : X = Z. Lemma indirect"),
    (":= apply base", ":= idtac"),
    ("Hint Rewrite base", "Hint Rewrite <- base"),
    ("E : A = G", "E : A = X"),
    ("End s.", ""),
    ("Section s.", ""),
    ("Lemma base", "\n\nSet Printing Dimensions. Lemma base"),
    ("Lemma by_hint", "(* Lemma by_hint"),
    ("apply direct. Qed.", "Admitted."),
    ("unfold G.", "unfold G"),
]


def found(report):
    return [lemma._replace(seconds=0) for lemma in report.lemmas], report.errors, report.warnings, report.messages


def edited(ran, old, new):
    draft, text = Draft(library()), TEXT.replace(old, new)
    list(draft.check(TEXT))
    ran.clear()
    report = report_on(draft.check(text), text)
    return {lemma.name: lemma.status for lemma in report.lemmas}, [each for each in ran if each not in ALWAYS]


def test_a_new_proof_replays_no_other_even_of_those_that_use_it(ran):
    statuses, replayed = edited(ran, "operate_reduce.", "idtac.\n  operate_reduce.")
    assert [name for name, status in statuses.items() if status != "proved"] == ["wrong"]
    assert replayed == ["idtac.", "operate_reduce.", "Qed."]


def test_a_lemma_that_is_now_assumed_changes_just_those_that_rest_on_it(ran):
    statuses, replayed = edited(ran, "operate_reduce. Qed.", "Admitted.")
    assert [name for name, status in statuses.items() if status != "assumed"] == ["apart", "wrong"]
    assert "symmetry." not in replayed


def test_a_comment_that_is_open_for_a_while_costs_no_replay(ran):
    draft = Draft(library())
    for text in (TEXT, f"(* {TEXT}", f"(* so *) {TEXT}"):
        ran.clear()
        list(draft.check(text))
    assert ran == ALWAYS


def test_a_draft_agrees_with_a_fresh_check_after_any_edits():
    draft, chance = Draft(library()), random.Random(0)
    for edits in [*([edit] for edit in EDITS), *(chance.sample(EDITS, 2) for _ in range(12))]:
        text = TEXT
        for old, new in edits:
            text = text.replace(old, new, 1)
        for each in (text, TEXT)[: 3 - len(edits)]:
            assert found(report_on(draft.check(each), each)) == found(check(each)), edits


def test_a_library_lets_go_of_old_versions_of_a_theory(tmp_path):
    own, sizes = Library(lender=library()), []
    draft = Draft(own, tmp_path / "Main.qv")
    for version in range(12):
        own.sources.put(tmp_path / "Base.qv", f"Definition G := {version} .* X. Ltac t := reflexivity.")
        assert not any(step.errors for step in draft.check("Require Import Base. Goal G = G. t. Qed."))
        if version in (3, 11):
            gc.collect()
            sizes.append(len(own._exports))
    assert sizes[0] == sizes[1]

"""The second opinion agrees with true statements, and would catch a fault in the kernel."""

import pytest
from support import library

from qprove import kernel
from qprove.commands import lemmas
from qprove.document import dispatch
from qprove.document.checker import check_state
from qprove.refute.crosscheck import crosscheck
from qprove.state.state import LemmaOutcome


def crosschecked(text):
    return check_state(library().start(), text, crosscheck=True)[0]


@pytest.mark.parametrize(
    ("statement", "samples"),
    [
        ("H × H = I /\\ X × Z ≈ Y /\\ X <> Z", 1),
        ("forall t, H × Rz t × H = Rx t", 3),
        ("forall n (U : Square n) (v : Vector n), unitary U -> (U × v)† × (U × v) = v† × v", 3),
        ("forall a b, Cmod a ^ 2 + Cmod b ^ 2 = 1 -> normalised (a * |0> + b * |1>)", 3),
        ("MeaDen 0 0 (density |+>) = [(1/2, B0); (1/2, B3)]", 1),
        ("kron_n 30 X × kron_n 30 X = I", 0),
    ],
)
def test_a_true_statement_is_confirmed_where_it_is_small(statement, samples):
    report = crosschecked(f"Lemma l : {statement}. Proof. operate_reduce. Qed.")
    assert (report.errors, report.lemmas[0].crosschecked) == ([], samples)


def test_a_sections_hypothesis_is_a_premise():
    report = crosschecked("Variable a : C. Hypothesis h : a * a = 1. Lemma l : a * (a * X) = X. Proof. dirac. Qed.")
    assert (report.errors, report.lemmas[0].crosschecked) == ([], 2)


@pytest.mark.parametrize("statement", ["X × Z = Z × X", "H ≈ X", "2 .* X ≈ X", "forall t, Rz t = Pg t", "√2 < 1.414"])
def test_a_false_theorem_is_caught(monkeypatch, statement):
    def faulty_qed(state, _):
        theorem = kernel.trust(state.attempt.statement, kernel.Mark("axiom", "fault"))
        return lemmas._finished(state, theorem)._replace(verdict=LemmaOutcome("l", "proved"))

    monkeypatch.setitem(dispatch._COMMANDS, "qed", lambda: faulty_qed)
    report = crosschecked(f"Lemma l : {statement}. Qed.")
    assert report.lemmas[0].status == "failed"
    assert "explicit matrices say that it is false" in report.errors[0].message


@pytest.mark.parametrize(
    ("statement", "is_true"),
    [
        ("Rz ((/PI)^300) <> I 2", True),
        ("Rz ((/PI)^60000) <> I 2", True),
        ("~ Rz ((/PI)^300) ≈ I 2", True),
        ("cos ((/PI)^300) < 1", True),
        ("(1 - cos ((/PI)^300)) / (1 - cos ((/PI)^300)) = 1", True),
        ("0 < √(1 - cos ((/PI)^300))", True),
        ("Rz ((/PI)^300) = I 2 -> 1 = 2", True),
        ("~ (Rz ((/PI)^300) = I 2 /\\ H × H = I 2)", True),
        ("H × H <> I 2", False),
        ("Rz 1 × Rz 2 <> Rz 3", False),
        ("PT × PT <> PS", False),
        ("cos 1 ^ 2 + sin 1 ^ 2 < 1", False),
        ("Cmod (1 + Cexp 1) = / (1 + √2)", False),
    ],
)
def test_only_a_statement_that_is_false_for_certain_is_denied(statement, is_true):
    state = check_state(library().start(), f"Axiom l : {statement}.")[1]
    assert (crosscheck(state, state.scope.get("fact", "l")).values is None) == is_true

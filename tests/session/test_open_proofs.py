"""No proof that is open or has failed lets a file pass, and nothing but a verdict works as a condition."""

import pytest
from support import check

import qprove

PREFIXES = [
    "#[local]",
    "#[ local ]",
    "#[Fail] ",
    "#[Failure]",
    "#[a.b'] ",
    "#[\\psi]",
    "Timeout 2.5 ",
    "Timeout 20",
    "Time#[local]Local(* c *)",
    "Global\nTimeout\n20.5\n",
]


@pytest.mark.parametrize("prefix", PREFIXES)
@pytest.mark.parametrize("heading", ["Example foo :", "Lemma foo :", "Goal"])
def test_a_prefix_hides_no_lemma(prefix, heading):
    for proof in ("Proof. intros.", "intros. Qed.", "intros. Lemma next : True. auto. Qed."):
        report = check(f"{prefix}{heading} 1 = 2. {proof}")
        assert (len(report.errors), report.lemmas[0].status) == (1, "failed")
    assert check(f"{prefix}{heading} 1 = 1. reflexivity. {prefix}Qed.").passes()


@pytest.mark.parametrize("name", ["Qed'", "Abort'", "Admitted'", "Goal'"])
def test_a_tactic_that_starts_like_a_command_ends_no_proof(name):
    assert not check(f"Ltac {name} := idtac. Lemma l : 1 = 2. {name}.").passes()
    assert check(f"Ltac {name} := idtac. Lemma l : 1 = 1. {name}. reflexivity. Qed.").passes()


def test_an_open_proof_fails_even_if_its_first_word_is_not_recognised(monkeypatch):
    monkeypatch.setattr("qprove.syntax.sentences.Sentence.heading", lambda _: ("", ""))
    assert "never ended" in check("Lemma l : 1 = 2. intros.").errors[0].message


def test_a_term_or_a_goal_is_no_condition():
    session = qprove.Session()
    session.run("Goal H = X.")
    for claim in (qprove.term("H = X"), qprove.term("H = H").reduced(), session.goals[0], session.goals[0].target):
        with pytest.raises(TypeError, match="neither true nor false"):
            bool(claim)


def test_a_reports_lemma_is_true_only_if_it_is_proved():
    report = qprove.check_string("Goal X = X. auto. Qed. Goal H = X. Qed. Goal H = X. Admitted.")
    assert list(map(bool, report.lemmas)) == [True, False, False]

"""`c .* I 1 = d .* I 1` is shown as `c = d`, and is proved as either."""

import pytest
from support import statuses

import qprove

OPENING = "Lemma l : forall (a b : C) (x y : R), {} -> {}. Proof. intros a b x y E."
AMPLITUDES = "⟨0∣ × (a .* ∣0⟩) = ⟨0∣ × (b .* ∣0⟩)"


def status(premise, claim, script):
    return statuses(f"{OPENING.format(premise, claim)} {script} Qed.")["l"]


@pytest.mark.parametrize(
    "script",
    [
        "f_equal. apply E. trivial.",
        "apply scaled. apply E. trivial.",
        "apply E. trivial.",
        "exact (E I).",
        "pose proof (E I). assumption.",
        "symmetry. symmetry. exact (E I).",
        "pose proof (E I). lca.",
        "pose proof (E I). field.",
        "rewrite E; trivial.",
        "transitivity b. exact (E I). reflexivity.",
        "auto.",
    ],
)
def test_a_normalised_goal_is_about_matrices_and_about_numbers(script):
    scaled = "Lemma scaled : forall (c d : C) (A : Square 1), c = d -> c .* A = d .* A. intros. subst. auto. Qed."
    text = f"{scaled} {OPENING.format('(True -> a = b)', AMPLITUDES)} normalise. {script} Qed."
    assert statuses(text)["l"] == "proved"


@pytest.mark.parametrize(
    ("premise", "claim", "script"),
    [
        ("a = 1", "a .* I 1 = I 1", "rewrite E. rewrite Mscale_1_l. reflexivity."),
        ("a = 1", "a .* I 1 = I 1", "rewrite E. reflexivity."),
        ("0 = a", "a .* I 1 = Zero", "symmetry. exact E."),
        ("x + 1 = y + 1", "x .* I 1 = y .* I 1", "lra."),
        ("a .* I 1 = b .* I 1", "a = b", "exact E."),
        ("a .* I 1 = b .* I 1", "a .* X = b .* X", "rewrite E. reflexivity."),
        ("a .* I 1 <> Zero", "a <> 0", "assumption."),
        ("(forall c : C, c .* I 1 = a .* I 1)", "b = a", "apply E."),
    ],
)
def test_what_is_shown_can_be_used(premise, claim, script):
    assert status(premise, claim, script) == "proved"


@pytest.mark.parametrize("script", ["exact E.", "assumption.", "lca.", "lra.", "reflexivity.", "auto."])
def test_different_numbers_stay_different(script):
    assert status("a = 1", "a .* I 1 = Zero", script) != "proved"


def test_the_goal_is_shown_between_numbers():
    session = qprove.Session()
    session.run(f"{OPENING.format('True', AMPLITUDES)} normalise.")
    (goal,) = session.goals
    assert str(goal).endswith("\na = b")
    assert str(goal.target) == "a = b"
    assert [side.sort for side in goal.target.sides] == [qprove.term("I 1").sort] * 2

"""A run of binders is opened at once: it means what it would one by one, and makes few terms."""

import pytest
from support import statuses, term

from qprove.kernel import alike, terms


def made_by(text):
    before = terms.variable("before", terms.NAT).serial
    assert set(statuses(text).values()) == {"proved"}
    return terms.variable("after", terms.NAT).serial - before


def binders(count, script):
    names = [f"x{k}" for k in range(count)]
    total = " + ".join(names)
    return f"Lemma l : forall {' '.join(names)} : R, {total} = {total}. Proof. {script.format(' '.join(names))} Qed."


def hypotheses(count, script):
    assumed = "".join(f"Variable x{k} : R. Hypothesis h{k} : x{k} = 0.\n" for k in range(count))
    return f"Section S.\n{assumed}Lemma l : x0 = 0. Proof. {script} Qed.\nEnd S.\n"


@pytest.mark.parametrize(
    ("family", "script"),
    [
        (binders, "intros. reflexivity."),
        (binders, "intros {}. reflexivity."),
        (binders, "dirac."),
        (hypotheses, "exact h0."),
    ],
)
def test_ten_times_the_binders_make_at_most_twelve_times_the_terms(family, script):
    made_by(family(2, script))
    assert made_by(family(200, script)) <= 12 * made_by(family(20, script))


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("forall x y : R, x <= y", "forall y x : R, y <= x", True),
        ("forall x y : R, x <= y", "forall y x : R, x <= y", False),
        ("forall x x : R, x <= 0", "forall y z : R, z <= 0", True),
        ("forall x x : R, x <= 0", "forall y z : R, y <= 0", False),
        ("forall x : R, exists y : R, x <= y", "forall x y : R, x <= y", False),
        ("forall m n (A : Square m), A = A", "forall n m (B : Square n), B = B", True),
        ("forall (m n : nat) (A : Square m), True", "forall (m n : nat) (A : Square n), True", False),
    ],
)
def test_runs_of_quantifiers_are_alike_only_up_to_names(first, second, same):
    assert alike(term(first), term(second)) is same

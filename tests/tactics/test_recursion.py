"""The numbers on which `dirac` tries induction."""

import pytest
from support import library

from qprove.document.fold import fold
from qprove.document.pieces import pieces
from qprove.document.steps import Step
from qprove.tactics.dirac.recursion import subjects


@pytest.mark.parametrize(
    ("statement", "names"),
    [
        ("forall d (A : Square d), ∑ i < d, ⟨i∣A∣i⟩ = 0", []),
        ("forall d n (A : Square d), ∑ i < n, ∑ j < d, ∣j⟩⟨j∣ × A = A", ["n"]),
        ("forall n (v : Vector (2 ^ n)), kron_n n X × v = v", ["n"]),
    ],
)
def test_the_dimension_of_an_unknown_is_no_subject_for_being_summed_over(statement, names):
    _, step, *_ = fold(Step(library().start()), pieces(f"Goal {statement}. intros."))
    assert [x.data for x in subjects(step.state.goals[0])] == names

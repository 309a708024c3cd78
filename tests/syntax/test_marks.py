"""A statement with `%nat` means what it means in Coq."""

import pytest

import qprove

TRUE = [
    "(1 - 2 = 0)%nat",
    "(1 - 2)%nat = 0",
    "(1 - 2)%N + 1 = 1",
    "(1 / 2 = 0)%nat",
    "((7 / 2) / 2 + (2 - 3) = 1)%nat",
    "(4 / 2)%nat .* H = 2 .* H",
    "(1 - 2)%nat .* H = 0 .* H",
    "(0 <= 1 - 2 /\\ 3 - 5 = 2 - 4)%nat",
    "(forall n, n - (n + 1) = 0)%nat",
    "(1 - 2)%R = -1",
]


@pytest.mark.parametrize("statement", TRUE)
def test_it_is_proved_and_its_negation_is_not(statement):
    assert qprove.prove(statement)
    with pytest.raises(qprove.ProofError, match="does not prove"):
        qprove.prove(f"~ ({statement})")

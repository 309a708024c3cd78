"""Where `dirac` cannot take a goal to the wires that its gates touch, it says what it lacks."""

import pytest
from support import check

ROW = "; ".join(f"CZ on {i} {i + 1}" for i in range(8))


@pytest.mark.parametrize(
    ("statement", "hint"),
    [
        ("forall n a b, a < n -> b < n -> circuit n [CZ on a b] = circuit n [CZ on b a]", "cannot show"),
        (f"forall n, circuit (n + 9) [{ROW}; {ROW}] = I", "at most 8 wires"),
    ],
)
def test_the_hint_names_what_is_missing(statement, hint):
    (error,) = check(f"Lemma rule : {statement}. Proof. dirac. Qed.").errors
    assert error.kind == "tactic"
    assert hint in error.hint

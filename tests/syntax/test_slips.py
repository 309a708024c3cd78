"""Each slip that newcomers make gets a hint that says what to write instead."""

import pytest
from support import check, show, term


@pytest.mark.parametrize(
    ("text", "kind", "hint"),
    [
        ("forall t, Rz t† = Rz (-t)", "sort", "Write (Rz t)†"),
        ("Rz (π / 4)† = X", "sort", "Write (Rz t)†"),
        ("forall t, Cexp (Ci * t) = 1", "sort", "write Cexp t, not Cexp (Ci * t)"),
        ("X ⊗ X × Z ⊗ Z = CX", "dimension", "(A ⊗ B) × (C ⊗ D)"),
        ("X * Y = i * Z", "name", "The imaginary unit is Ci"),
        ("MeaDen 2 0 (density bl00) = []", "dimension", "For 2 qubits, write MeaDen 1 0"),
        ("MeaDen 1 0 (density ∣+⟩) = []", "dimension", "For 1 qubit, write MeaDen 0 0"),
        ("X * X = 1", "sort", "c .* I"),
        ("[[1, 0], [1]] = X", "dimension", "as many entries as the first"),
    ],
)
def test_a_slip_gets_its_hint(text, kind, hint):
    (error,) = check(f"Lemma slip : {text}. Proof. dirac. Qed.").errors
    assert error.kind == kind
    assert hint in error.hint


@pytest.mark.parametrize("text", ["[[0, -Ci], [Ci, 0]]", "[[1], [0]]", "(H × S) ^ 24", "X ^ 2 ⊗ T†", "(X†) ^ 2"])
def test_textbook_notation_reads_back(text):
    assert term(show(term(text))) is term(text)


def test_the_start_of_a_name_gets_the_whole():
    (error,) = check("Goal X = X. operat. Qed.").errors
    assert "operate_reduce" in error.hint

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
        ("X == X", "syntax", "one ="),
        ("X != Z", "syntax", "<>"),
        ("forall v : Vector 2, ||v|| = 1", "syntax", "norm A"),
        ("forall v : Vector 2, ‖v‖ = 1", "syntax", "norm A"),
        ("forall z : C, |z|^2 = 1", "syntax", "Cmod z"),
        ("|+i> = |0>", "syntax", "S * |+>"),
        ("H^{⊗2} = CX", "syntax", "kron_n"),
        ("H^⊗2 = CX", "syntax", "kron_n"),
        ("X^{\\dagger} = X", "syntax", "Braces do not group"),
        ("{X, Y} = 0", "syntax", "A * B + B * A"),
        ("[X, Y] = 0", "sort", "A * B - B * A"),
        ("\\frac{1}{2} = 1", "syntax", "a / b"),
        ("\\ket{0} = |0>", "syntax", "|v>"),
        ("X · X = I", "syntax", "× or *"),
        ("X² = I", "syntax", "x ^ 2"),
        ("∑_i <i|X|i> = 0", "syntax", "∑ i < n, t"),
        ("∑ i = 0..2, i = 3", "syntax", "∑ i < n, t"),
        ("sum i < 2, i = 1", "syntax", "∑ i < n, t"),
        ("for all t : R, t = t", "syntax", "one word"),
        ("circuit 2 [H on 0, CX on 0 1] = I", "syntax", "; separates"),
        ("trace X = 0 and psd X", "sort", "/\\"),
        ("X = X or X = Z", "syntax", "\\/"),
        ("conj Ci = 1", "sort", "z^*"),
        ("rank X = 2", "name", "no rank"),
    ],
)
def test_a_slip_gets_its_hint(text, kind, hint):
    (error,) = check(f"Lemma slip : {text}. Proof. dirac. Qed.").errors
    assert error.kind == kind
    assert hint in error.hint


@pytest.mark.parametrize(
    ("sentence", "hint"),
    [
        ("lemma b : X = X.", "capital letter"),
        ("Lemma c H * H = I.", "Lemma name : statement"),
        ("Definition f = H * H.", "Definition name := term"),
    ],
)
def test_a_misshapen_command_gets_its_form(sentence, hint):
    assert hint in check(sentence).errors[0].hint


@pytest.mark.parametrize("text", ["[[0, -Ci], [Ci, 0]]", "[[1], [0]]", "(H × S) ^ 24", "X ^ 2 ⊗ T†", "(X†) ^ 2"])
def test_textbook_notation_reads_back(text):
    assert term(show(term(text))) is term(text)


def test_the_start_of_a_name_gets_the_whole():
    (error,) = check("Goal X = X. operat. Qed.").errors
    assert "operate_reduce" in error.hint

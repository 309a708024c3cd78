"""Spellings, precedence, located errors, and printing."""

import pytest
from generators import Matrices, random_complex, seeded
from support import check, show, statuses, term

from qprove.kernel import COMPLEX, NAT, PROP, REAL, alike, evaluate, op, variable
from qprove.syntax.errors import ProverError
from qprove.syntax.symbols import to_ascii

SORTS = {"n": NAT, "x": REAL, "y": REAL, "z": COMPLEX, "p": PROP, "q": PROP, "r": PROP, "ψ": op.KET0.sort}
VARIABLES = {name: variable(name, sort) for name, sort in SORTS.items()}

SPELLINGS = [
    ("∣0⟩", "|0>", "|0⟩"),
    ("∣1⟩", "|1>"),
    ("∣+⟩", "|+>", "ketp"),
    ("∣-⟩", "|->", "ketn"),
    ("∣0,1⟩", "∣01⟩", "|0,1>", "∣0⟩ ⊗ ∣1⟩"),
    ("∣0,1,+⟩", "|0,1,+>"),
    ("⟨0∣", "<0|", "∣0⟩†"),
    ("⟨0,1∣", "⟨01∣", "<0,1|"),
    ("∣0⟩⟨1∣", "|0><1|", "∣0⟩ × ⟨1∣"),
    ("⟨0∣1⟩", "<0|1>", "⟨0∣ × ∣1⟩"),
    ("H†", "H^\\dagger", "adjoint H"),
    ("H⊤", "H^\\top", "transpose H"),
    ("z^*", "Cconj z"),
    ("√2", "sqrt 2"),
    ("/z", "Cinv z"),
    ("H × X", "H * X", "H \\times X", "Mmult H X"),
    ("H ⊗ X", "H \\otimes X", "kron H X"),
    ("z .* H", "z * H", "scale z H"),
    ("H .+ X", "H + X", "Mplus H X"),
    ("H .+ -1 .* X", "H - X"),
    ("H = X", "H ≡ X", "H .= X", "H \\equiv X"),
    ("H ≈ X", "H \\approx X"),
    ("x <> y", "~ x = y", "x = y -> False"),
    ("x < y", "y > x"),
    ("x <= y", "y >= x"),
    ("p -> q", "p → q"),
    ("forall k : nat, k = n", "∀ j : N, j = n"),
    ("exists t : R, t = x", "∃ t : R, t = x"),
    ("forall A : Matrix 2 2, A = H", "forall A : Square 2, A = H", "forall C : Density 2, C = H"),
    ("forall v : Matrix 2 1, v = ψ", "forall v : Vector 2, v = \\psi"),
    ("[(1, H); (z, X)]", "(1, H) :: (z, X) :: []"),
]
BRACKETINGS = [
    ("H × X†", "H × (X†)"),
    ("Rz x × H", "(Rz x) × H"),
    ("√x ^ 2", "(√x) ^ 2"),
    ("x ^ n ^ 2", "x ^ (n ^ 2)"),
    ("-x ^ 2", "-(x ^ 2)"),
    ("/x * y", "(/x) * y"),
    ("x / y * z", "(x / y) * z"),
    ("x - y - z", "(x - y) - z"),
    ("H ⊗ X × CX", "(H ⊗ X) × CX"),
    ("H × X ⊗ Z", "(H × X) ⊗ Z"),
    ("z .* H × X", "(z .* H) × X"),
    ("H .+ X × Z .+ Y", "(H .+ (X × Z)) .+ Y"),
    ("~ p /\\ q \\/ r", "((~ p) /\\ q) \\/ r"),
    ("p \\/ q <-> r", "(p \\/ q) <-> r"),
    ("p -> q -> r", "p -> (q -> r)"),
    ("forall t : R, t = x -> p", "forall t : R, (t = x -> p)"),
]


@pytest.mark.parametrize("texts", SPELLINGS + BRACKETINGS, ids=lambda texts: texts[0])
def test_these_are_one_term_and_it_prints_so_that_it_reads_back(texts):
    first = term(texts[0], **VARIABLES)
    printed = show(first, **VARIABLES)
    for text in (*texts[1:], printed, to_ascii(printed)):
        assert alike(term(text, **VARIABLES), first), text


def test_subtraction_stops_at_zero_in_a_dimension_but_not_in_a_scalar():
    assert term("I (1 - 2)") is term("I 0")
    assert evaluate(term("(1 - 2) .* H").args[0]) == evaluate(term("-1"))


@pytest.mark.parametrize(
    ("text", "kind", "marked"),
    [
        ("H × (X", "syntax", "("),
        ("H × X)", "syntax", ")"),
        ("H × × X", "syntax", "×"),
        ("H $ X", "syntax", "$"),
        ("∣2⟩", "sort", "2"),
        ("∣H⟩", "dimension", "H"),
        ("⟨0∣Hadamard∣0⟩", "name", "Hadamard"),
        ("X × ∣ket0", "syntax", "∣"),
        ("H \\ominus X", "syntax", "\\"),
        ("H × Hadamard", "name", "Hadamard"),
        ("X ⊗ (H × CX)", "dimension", "H × CX"),
        ("X ⊗ (H .+ ∣0⟩)", "dimension", "H .+ ∣0⟩"),
        ("circuit 2 [H on 5]", "dimension", "5"),
        ("circuit 2 [CX on 0]", "dimension", "CX on 0"),
        ("Cexp Ci", "sort", "Ci"),
        ("I PI", "sort", "PI"),
    ],
)
def test_an_error_marks_the_smallest_span(text, kind, marked):
    with pytest.raises(ProverError) as caught:
        term(text)
    assert (caught.value.kind, text[caught.value.at.start : caught.value.at.end]) == (kind, marked)


def test_lines_and_columns_count_characters_from_one():
    (error,) = check("(* ψ\n *)\nCheck ∣0⟩ ⊗\n  ∣1⟩ ⊗ nowhere.").errors
    assert error.place[:3] == (4, 9, 7)


def test_a_shape_that_nothing_determines_is_an_error():
    with pytest.raises(ProverError, match="Zero"):
        term("Zero = Zero")


def test_a_fixpoint_may_return_a_nat():
    text = """Fixpoint size (n : nat) : nat := match n with | 0 => 1 | S k => 2 * size k end.
              Lemma four : I (size 2) = I 4. Proof. reflexivity. Qed."""
    assert statuses(text) == {"four": "proved"}


@seeded(200)
def test_a_printed_matrix_reads_back(chance):
    matrices = Matrices(chance, scalars=True, unknowns=True)
    subject = matrices.any_term(3)
    text = show(subject, **matrices.variables)
    assert term(text, **matrices.variables) is subject, text
    assert term(to_ascii(text), **matrices.variables) is subject, to_ascii(text)


@seeded(300)
def test_a_printed_scalar_reads_back(chance):
    subject = op.scale(random_complex(chance, 4, [VARIABLES[name] for name in "nxyz"]), op.KET0)
    text = show(subject, **VARIABLES)
    assert term(text, **VARIABLES) is subject, text
    assert term(to_ascii(text), **VARIABLES) is subject, to_ascii(text)

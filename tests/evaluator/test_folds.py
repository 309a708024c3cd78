"""Sums, kets, choices and swaps at fixed sizes, against explicit matrices."""

import pytest
import sympy
from support import check, term

from qprove.arith.readback import quote
from qprove.evaluator.decisions import compare, miter
from qprove.evaluator.matrices import Matrices, OutOfReach
from qprove.kernel import NAT, REAL, variable
from qprove.refute.sympy_model import meaning, same


@pytest.mark.parametrize(
    "text",
    [
        "ket 3 1",
        "ket 3 3",
        "swap 2 3",
        "swap 1 3",
        "swap 0 2",
        "(I 2 ⊗ swap 6 3 ⊗ X)† * (ket 4 3 ⊗ ket 18 7)",
        "ptrace1 2 3 (H ⊗ I 3 + swap 2 3)",
        "vec [[1, 2, 3], [4, Ci, 6]]",
        "Msum 5 (fun k => Cexp (2 * π * k / 5) * density (ket 5 k))",
        "Mprod 3 (fun k => if k = 1 then H else Y ^ (k + 1) + PS)",
        "Mkron 3 (fun k => ket 3 k)",
        "Cprod 4 (fun k => k + Ci) * Mkron 0 (fun k => X)",
        "if √2 < 3 / 2 /\\ trace H <> 1 then X else Z",
    ],
)
def test_the_value_is_the_explicit_matrix(text):
    expected = meaning(term(text), max_entries=1 << 13)
    found = sympy.zeros(*expected.shape)
    for place, value in Matrices().value(term(text)).items():
        found[place] = meaning(quote(value))
    assert same(found, expected)


def test_a_wide_swap_and_a_ket_are_read_as_gates():
    a, b = "swap (2 ^ 30) 8 * (ket (2 ^ 30) 12345 ⊗ ket 8 6)", "∣1,1,0⟩ ⊗ ket (2 ^ 30) 12345"
    assert miter(term(a), term(b), False).decide() is None
    assert miter(term(a), term(b.replace("1,1,0", "0,1,1")), False).decide() is not None


@pytest.mark.parametrize(
    ("left", "right"), [("ket 2 i", "∣0⟩"), ("if x < 0 then X else Z", "Z"), ("∑ k < i, X", "X"), ("δ i 0", "1")]
)
def test_what_hangs_on_a_variable_is_not_decided(left, right):
    with pytest.raises(OutOfReach):
        compare(term(left, i=variable("i", NAT), x=variable("x", REAL)), term(right), False)


def test_a_definition_counts_and_not_its_name():
    report = check("""
        Fixpoint Msum {p q} (n : nat) (A : nat -> Matrix p q) : Matrix p q :=
          match n with O => Zero | S k => Msum k A .+ A 0 end.
        Definition swap (m n : nat) := ∑ i < m, ∑ j < n, density (ket m i ⊗ ket n j).
        Lemma sum : Msum 2 (fun k => X ^ k) = I 2 + X. Proof. Qed.
        Lemma swapped : swap 2 2 = SWAP. Proof. Qed.""")
    assert [bool(error.counterexample) for error in report.errors] == [True, True]

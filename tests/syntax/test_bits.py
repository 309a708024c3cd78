"""`⊕`, `dot` and `bit`: how they are read, printed and computed."""

import random

import pytest
from expectations import assert_as_expected

from qprove.syntax.latex import latex
from qprove.syntax.symbols import to_ascii


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("x ⊕ y ⊕ z", "xor (xor x y) z"),
        ("x + y ⊕ 2 * z", "xor (x + y) (2 * z)"),
        ("x \\oplus y + z", "xor x y + z"),
        ("x ⨁ y mod 2", "xor x (y mod 2)"),
        ("∑ i < 2 ^ z, ∣i ⊕ x⟩", "∑ i < 2 ^ z, ket (2 ^ z) (xor i x)"),
        ("∑ i < 2 ^ z, |y \\oplus (x \\oplus i)>", "∑ i < 2 ^ z, ket (2 ^ z) (xor y (xor x i))"),
    ],
)
def test_reading(written, meant):
    assert_as_expected(f"Lemma same : forall x y z : nat, ({written}) = ({meant}). Proof. reflexivity. Qed.")


def test_the_names_stay_free():
    assert_as_expected(
        "Definition xor := X. Definition dot := Z. Definition bit := H.\n"
        "Lemma mine : bit * xor * bit = dot /\\ 5 ⊕ 3 = 6. Proof. dirac. Qed."
    )


def test_other_spellings():
    assert to_ascii("x ⊕ y") == "x \\oplus y"
    assert latex("f (x ⊕ y ⊕ z)") == r"f\ \left(x \oplus y \oplus z\right)"


def test_numerals_agree_with_python():
    rng = random.Random(0)
    for width in (1, 3, 8, 70, 400):
        x, y, k = rng.getrandbits(width), rng.getrandbits(width), rng.randrange(width + 1)
        claim = f"{x} ⊕ {y} = {x ^ y} /\\ dot {x} {y} = {(x & y).bit_count()} /\\ bit {k} {x} = {x >> k & 1}"
        assert_as_expected(f"Lemma values : {claim}. Proof. repeat split. Qed.")

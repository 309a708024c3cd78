"""Counterexamples to statements about positivity, and values that are made to meet their premises."""

import pytest
from support import check, term

from qprove.refute import sympy_model


def failure(statement, before=""):
    (error,) = check(f"{before} Lemma claim : {statement}. Proof. Qed.").errors
    assert error.kind not in ("syntax", "name", "dimension"), error.message
    return error


def chsh(bound):
    names = (("A0", "m"), ("A1", "m"), ("B0", "n"), ("B1", "n"))
    premises = "".join(f"hermitian {a} -> {a} * {a} = I {d} -> " for a, d in names)
    operator = "A0 ⊗ B0 + A0 ⊗ B1 + A1 ⊗ B0 - A1 ⊗ B1"
    return f"forall m n (A0 A1 : Square m) (B0 B1 : Square n), {premises} loewner ({operator}) ({bound} * I (m * n))"


@pytest.mark.parametrize(
    "statement",
    [
        "psd SWAP",
        "forall t : R, 0 <= cos t",
        "forall t : R, 0 <= t -> t <= PI -> sin t <= cos t + 1",
        "forall d (J : Square d), hermitian J -> psd J",
        "forall d (ρ σ : Square d), psd ρ -> psd σ -> psd (ρ * σ)",
        "forall d (A B : Square d), psd A -> loewner A B -> loewner (A * A) (B * B)",
        "forall d (A B : Square d), psd A -> psd B -> loewner A B \\/ loewner B A",
        "forall d (ρ : Square d), is_state ρ -> trace (ρ * ρ) = 1",
        "forall ρ : Square 8, is_state ρ -> ρ * ρ = ρ",
        "forall ρ : Square 4, is_state ρ -> psd (∑ i < 2, ∑ j < 2, (I 2 ⊗ ∣i⟩⟨j∣) * ρ * (I 2 ⊗ ∣i⟩⟨j∣))",
        "forall m n (ρ : Square (m * n)), is_state ρ -> ρ = ptrace2 m n ρ ⊗ ptrace1 m n ρ",
        "forall d r (ρ : nat -> Square d), (forall k, k < r -> is_state (ρ k)) -> is_state (∑ k < r, ρ k)",
        "forall d (P Q : Square d), hermitian P -> hermitian Q -> P * P = P -> Q * Q = Q -> loewner (P + Q) (I d)",
        "forall d (A B : Square d), psd A -> psd B -> A * B = B * A -> loewner (A * B) A",
        "forall A : Square 2, trace A = 3 -> A = I 2",
        "forall d (A : Square d), psd A -> trace A = 7 -> A * A = A",
        "forall A : Square 2, ⟨0∣A∣0⟩ = 5 -> ⟨0∣A∣1⟩ = 7 -> hermitian A",
        "forall d (A B : Square d), trace (A * B) = 11 -> A * B = B * A",
        "forall d (A : Square d) (v : Vector d), A * v = 7 * v -> A * v = v",
        "forall x y z : R, psd ((I 2 + x * X + y * Y + z * Z) / 2)",
        chsh("2"),
    ],
)
def test_a_false_statement_has_a_counterexample(statement):
    assert failure(statement).counterexample


@pytest.mark.parametrize(
    "statement",
    [
        "forall t : R, psd (density (Ry t * ∣0⟩))",
        "forall d (ρ σ : Square d), psd ρ -> psd σ -> 0 <= Re (trace (ρ * σ))",
        "forall d (ρ : Square d), is_state ρ -> Re (trace (ρ * ρ)) <= 1",
        "forall A : Square 2, psd A -> trace A = -1 -> A = X",
        "forall x y z : R, psd ((I 2 + x * X + y * Y + z * Z) / 2) <-> x ^ 2 + y ^ 2 + z ^ 2 <= 1",
        chsh("2 * √2"),
    ],
)
def test_a_true_statement_has_none(statement):
    assert not failure(statement).counterexample


@pytest.mark.parametrize(("matrix", "value"), [("Z", "-1"), ("X", "-2"), ("I 2 + 2 * Y", "-3"), ("Ci * I 2", "Ci")])
def test_a_vector_shows_that_a_matrix_is_not_positive(matrix, value):
    found = failure(f"psd ({matrix})").counterexample
    vector = found["entry"].removeprefix("the expectation at ")
    assert found["left"] == value
    assert not check(
        f"Lemma shown : trace (({vector})† * ({matrix}) * ({vector})) = {value}. Proof. dirac. Qed."
    ).errors


@pytest.mark.parametrize(
    ("statement", "is_told"),
    [
        ("forall n (ρ : Density n), trace ρ = 1", True),
        ("forall ρ σ : Density 2, is_state ρ -> psd (ρ + σ)", True),
        ("forall n (ρ : Square n), trace ρ = 1", False),
        ("forall n (ρ : Density n), is_state ρ -> ρ * ρ = ρ", False),
    ],
)
def test_a_density_that_is_no_state_is_pointed_out(statement, is_told):
    error = failure(statement)
    assert error.counterexample
    assert ("is no state" in error.message) is is_told


FUNCTIONS = [
    ("forall d (A B : Square d), norm (A * B) = norm A * norm B", False),
    ("forall d (u v : Vector d), norm u + norm v <= norm (u + v)", False),
    ("forall A : Square 2, norm A = 7 -> A = X", False),
    ("forall d (A B : Square d), psd A -> psd B -> √(A + B) = √A + √B", False),
    ("forall d (A B : Square d), norm (A + B) <= norm A + norm B", True),
    ("forall d (A : Square d), psd A -> √A * √A = A", True),
    ("exp (Ci * (X + Z)) = exp (Ci * X) * exp (Ci * Z)", False),
    ("exp (Ci * PI / 4 * (X ⊗ X + Y ⊗ Y + Z ⊗ Z)) ≈ SWAP", True),
    ("norm (X ⊗ I 2 + I 2 ⊗ X + Z ⊗ Z) = 3", False),
    ("norm (X ⊗ I 2 + I 2 ⊗ X + Z ⊗ Z) = √5", True),
    ("√Z = X", True),  # The definitions leave these open.
    ("exp Z = X", True),
]


@pytest.mark.parametrize(("statement", "may_hold"), FUNCTIONS)
def test_functions_of_a_matrix_have_the_values_that_their_definitions_fix(statement, may_hold):
    assert (not failure(statement).counterexample) is may_hold


def test_a_specified_constant_of_the_file_has_no_value():
    assert not failure("norm X = 2", "Definition norm (A : Square 2) := some c : R, 0 <= c.").counterexample


@pytest.mark.parametrize(
    ("statement", "truth"),
    [
        ("is_state (I 4 / 8 + density bl00 / 2)", True),
        ("psd SWAP", False),
        ("psd B1", False),
        ("Z ⊑ I 2", True),
        ("norm (X + Z) = √2", True),
        ("norm (3 * ∣0⟩ + 4 * ∣1⟩) = 4", False),
        ("√(5 * I 2 + 4 * X) = 2 * I 2 + X", True),
        ("exp (-Ci / 2 * X) = Rx 1", True),
        ("exp (Ci * (X + Z)) = exp (Ci * X) * exp (Ci * Z)", False),
    ],
)
def test_the_sympy_model_knows_order_and_functions(statement, truth):
    assert sympy_model.holds(term(statement)) is truth
    assert sympy_model.holds_for_certain(term(statement), {}) is truth


@pytest.mark.parametrize("text", ["√Z", "exp Z"])
def test_the_sympy_model_gives_no_value_that_a_definition_leaves_open(text):
    with pytest.raises(sympy_model.NoMeaning):
        sympy_model.meaning(term(text))


def test_a_witness_against_an_order_does_not_spell_the_difference_out():
    error = failure("forall d (A B : Square d), 0 <= A <= B -> A ^ 2 <= B ^ 2")
    assert "the expectation of the right side less the left at the vector" in error.message


def test_a_witness_has_no_constant_beside_its_inverse():
    found = failure("exp (-Ci * π * (Z ⊗ Z + X ⊗ I 2 + I 2 ⊗ X)) = I")
    assert "is -/2 + (/4 - √5 / 20) * Cexp (√5 * PI) + " in found.message

"""Counterexamples in any dimension, with families as tables, checked against explicit matrices."""

import pytest
import sympy
from support import check, scope, term

from qprove.kernel import COMPLEX, family, instance, op, variable
from qprove.refute.sympy_model import holds, meaning, symbols
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.parser import parse_term

KRAUS = "forall m n r (K : nat -> Matrix m n) (ρ : Square n), ∑ k < r, (K k)† * K k = I n ->"
UNITARIES = "forall r d (U : nat -> Square d), (forall k, k < r -> unitary (U k)) ->"
BASIS = "forall d (v : nat -> Vector d), (forall i j, i < d -> j < d -> ⟨v i∣v j⟩ = δ i j) ->"
FALSE = [
    "forall d i j, (ket d i)† * ket d j = δ i j",
    "forall m n i j, ket m i ⊗ ket n j = ket (m * n) (i * n + j)",
    "forall d (A : Square d), A = ∑ i < d, ∑ j < d, ⟨j∣A∣i⟩ * ∣i⟩⟨j∣",
    "forall d (A B : Square d), ptrace1 d d (A ⊗ B) = trace B * A",
    "forall m n, swap m n * swap m n = I (m * n)",
    "forall m n (A : Matrix m n), vec A = vec A⊤",
    "forall n, ∑ i < n, 1 / n = 1",
    "forall n j (a : nat -> C), ∑ i < n, δ i j * a i = a j",
    "forall n (a : nat -> nat -> C), ∑ i < n, ∑ j < i, a i j = ∑ i < n, ∑ j < i, a j i",
    "forall n (G F : nat -> Prop), ∑ i < n, (if G i then 1 else 0) = ∑ i < n, (if G i /\\ F i then 1 else 0)",
    "forall n (G : nat -> nat -> Prop), ∑ i < n, ∑ j < n, (if G i j then 1 else 0) = ∑ i < n, (if G i i then 1 else 0)",
    "forall d (f : nat -> nat), (forall x, x < d -> f x < d) -> unitary (∑ x < d, ket d (f x) * ⟨x∣)",
    "forall n (p : nat -> R), (forall i, i < n -> 0 <= p i) -> ∑ i < n, p i = 1 -> ∑ i < n, p i ^ 2 = 1",
    "forall n (c : nat -> C), ∑ i < n, Cmod (c i) ^ 2 = 1 -> ∑ i < n, c i ^ 2 = 1",
    "forall n (x : nat -> R), ∑ i < n, (if x i < 0 then 0 else x i) = ∑ i < n, x i",
    "forall n (A B : nat -> Square 2), (∏ i < n, A i) * (∏ i < n, B i) = ∏ i < n, (A i * B i)",
    "forall n (A B : nat -> Square 2), (⨂ i < n, A i) + (⨂ i < n, B i) = ⨂ i < n, (A i + B i)",
    "forall n (A : nat -> Square 3), (forall k, k < n -> hermitian (A k)) -> hermitian (∏ k < n, A k)",
    "forall (U : Square 3) (v : Vector 3) (c : C), unitary U -> normalised v -> U * v = c * v -> c ^ 2 = 1",
    "forall n (A : Square 3) (p : nat -> R), A = ∑ k < n, p k * density (ket 3 k) -> A * A = A",
    "forall n (A B : nat -> Square 3), (forall k, k < n -> A k = (B k)†) -> ∑ k < n, A k = ∑ k < n, B k",
    f"{KRAUS} ∑ k < r, K k * (K k)† = I m",
    f"{KRAUS} trace ((∑ k < r, K k * ρ * (K k)†) ^ 2) = trace (ρ ^ 2)",
    "forall n r (K : nat -> Square n), ∑ k < r, K k * (K k)† = I n -> ∑ k < r, (K k)† * K k = I n",
    "forall r d (U : nat -> Square d) (p : nat -> R), (forall k, k < r -> unitary (U k) /\\ 0 <= p k) -> "
    "∑ k < r, p k = 1 -> unitary (∑ k < r, p k * U k)",
    f"{UNITARIES} hermitian (∑ k < r, ∣k⟩⟨k∣ ⊗ U k)",
    f"{UNITARIES} unitary (U r)",
    f"{BASIS} ∑ i < d, v i * (v i)⊤ = I d",
]
TRUE = [
    "forall d i j, i < d -> (ket d i)† * ket d j = δ i j",
    "forall m n, swap n m * swap m n = I (m * n)",
    "forall n (f : nat -> nat), (forall x, f x <= 1) -> f (n + 5) * f (n + 5) = f (n + 5)",
    "forall (G : nat -> Prop), (forall k, G k) -> G 7",
    "forall (G : nat -> Prop), G 1 -> exists k, G k",
    "exists k : nat, k * k = 49",
    f"{KRAUS} trace (∑ k < r, K k * ρ * (K k)†) = trace ρ",
    f"{BASIS} ∑ i < d, density (v i) = I d",
]


def counterexample(statement):
    (error,) = check(f"Lemma claim : {statement}. Proof. Qed.").errors
    assert error.kind == "tactic", error.message
    return error.counterexample


def pasted(text, sort):
    return Elaborator(scope()).term(parse_term(text), sort)


@pytest.mark.parametrize("statement", FALSE)
def test_the_values_can_be_pasted_back_and_refute_the_statement(statement):
    values, p = counterexample(statement)["values"], term(statement)
    while p.op is op.forall:
        x = p.args[0]
        p = instance(p, pasted(values.get(x.data, "0"), x.sort))
    assert holds(p) is False


@pytest.mark.parametrize("statement", TRUE)
def test_a_true_statement_has_none(statement):
    assert counterexample(statement) is None


def test_dimensions_are_small_and_differ():
    assert counterexample("forall m n, swap m n = swap n m")["values"] == {"m": "2", "n": "3"}


def test_a_family_is_shown_as_a_table():
    values = counterexample("forall (f : nat -> nat), (forall x, f x <= 1) -> f 0 = f 1")["values"]
    assert values == {"f": "fun k => if k = 0 then 0 else 1"}


@pytest.mark.parametrize(
    ("statement", "truth"),
    [
        ("forall i j : nat, i < 3 -> j <= i -> j < 3", True),
        ("forall i j : nat, i < 3 -> i <= j -> 0 <= j", None),
        ("forall i j : nat, i < 3 /\\ j <= 2 -> i + j < 5", True),
        ("forall i, i <= 3 -> ket 3 i <> 0", False),
        ("exists i : nat, i < 4 /\\ i * i = 9", True),
        ("exists i : nat, i < 3 /\\ i * i = 9", False),
    ],
)
def test_a_quantifier_has_a_truth_value_where_its_bound_is_a_number(statement, truth):
    assert holds(term(statement)) is truth


def test_an_unknown_family_is_written_out_in_symbols():
    total = term("Msum 2 (fun k => a k * density (ket 3 k))", a=variable("a", family(COMPLEX)))
    assert meaning(total, symbols(total)) == sympy.diag(*sympy.symbols("a_0 a_1"), 0)

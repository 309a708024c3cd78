"""Counterexamples, their mends, and what dirac records."""

import pytest
from support import check

from qprove.evaluator import miters


def failure(statement, before=""):
    (error,) = check(f"{before} Lemma claim : {statement}. Proof. Qed.").errors
    return error


def ladder(width):
    gates = ["H on 0", "CX on 0 1", *(f"TOF on {i} {i + 1} {i + 2}" for i in range(width - 2))]
    return f"circuit {width} [{'; '.join(gates)}]"


@pytest.mark.parametrize(
    ("statement", "values", "entry", "left", "right"),
    [
        ("H = X", {}, "⟨0∣ × _ × ∣0⟩", "/√2", "0"),
        ("forall a : C, a * / a = 1", {"a": "0"}, "the value", "0", "1"),
        ("forall x : R, √ (x * x) = x", {"x": "-1"}, "the value", "1", "-1"),
        ("forall a : C, a^* = a", {"a": "Ci"}, "the value", "-Ci", "Ci"),
        ("forall n : nat, S (n - 1) = n", {"n": "0"}, "the value", "1", "0"),
        (
            "forall a b : C, Cmod a ^ 2 + Cmod b ^ 2 = 1 -> a * b = 0",
            {"a": "3 / 5", "b": "4 / 5"},
            "the value",
            "12 / 25",
            "0",
        ),
        ("forall n (A B : Square n), A × B = B × A", {"n": "2", "A": "X", "B": "Z"}, "⟨0∣ × _ × ∣1⟩", "-1", "1"),
        ("forall A : Square 2, A ≈ X -> A = X", {"A": "-1 .* X"}, "⟨0∣ × _ × ∣1⟩", "-1", "1"),
        (
            "forall n (A B : Square n), A ≈ B -> A = B",
            {"n": "2", "A": "X", "B": "-1 .* X"},
            "⟨0∣ × _ × ∣1⟩",
            "1",
            "-1",
        ),
        ("forall n : nat, (exists k : nat, n = 2 * k) -> PS ^ n = I", {"k": "1", "n": "2"}, "⟨1∣ × _ × ∣1⟩", "-1", "1"),
        (
            "forall x : R, (exists x' : R, x = x' + 7 /\\ x' = 0) -> x = 0",
            {"x'": "0", "x": "0 + 7"},
            "the value",
            "7",
            "0",
        ),
        ("~ (exists u : Vector 2, X × u = ∣0⟩)", {"u": "∣1⟩"}, "every entry", "the same", "the same"),
        ("Pg (PI / 2 ^ 70) = I_2", {}, "⟨1∣ × _ × ∣1⟩", f"Cexp (PI / {2**70})", "1"),
        ("[(1, B0)] .= [(1/2, B0)]", {}, "the probability of outcome 1", "1", "/2"),
    ],
)
def test_a_counterexample_is_exact(statement, values, entry, left, right):
    error = failure(statement)
    assert error.counterexample == {"values": values, "entry": entry, "left": left, "right": right}
    assert "false, because" in error.message


@pytest.mark.parametrize(
    ("statement", "values"),
    [
        ("forall a b : C, a + b = 7 -> a = b", {"a": "0", "b": "7"}),
        ("forall a b : C, a ^ 2 + b ^ 2 = 1 -> normalised (a * ∣0⟩ + b * ∣1⟩)", {"a": "Ci", "b": "√2"}),
        ("forall x : R, x * x = 7 -> 0 < x", {"x": "-√7"}),
        ("forall z : C, z * z = -9 -> z = 0", {"z": "3 * Ci"}),
        ("forall x : R, 1/100 < x < 2/100 -> x = 0", {"x": "3 / 200"}),
        ("forall x : R, x <> 17", {"x": "17"}),
        ("forall n : nat, 10 < n -> Z ^ n = I", {"n": "11"}),
        ("forall A : Square 2, A × A = I -> A† = A", {"A": "Z .+ B1"}),
        ("forall A B : Square 2, (forall ρ, super A ρ = super B ρ) -> A = B", {"A": "I_2", "B": "-1 .* I_2"}),
    ],
)
def test_the_values_meet_narrow_premises(statement, values):
    assert failure(statement).counterexample["values"] == values


@pytest.mark.parametrize(
    "statement",
    [
        "X × X = I_2",
        "forall x : R, x * x = -1 -> x = 0",
        "forall n : nat, 2 * n = 7 -> n = 0",
        "forall x : R, x ^ 3 = 27 -> x = 3",
        "forall x : R, (forall y : R, x * y = y) -> x = 1",
        "(forall y : R, y * / y = 1) -> X = Z",
        "(forall y : R, 0 < y * y) -> X = Z",
        "(forall n : nat, n - 1 + 1 = n) -> X = Z",
        "(forall A : Square 2, ~ A ≈ X) -> X = Z",
        "(forall t : R, circuit 9 [Rz t on 0] <> I) -> X = Z",
        "forall a : C, a <> 0 -> a * / a = 1",
        "forall x : R, 0 <= x -> √x * √x = x",
        "forall U : Square 2, U† × U = I_2 -> U × U† = I_2",
        "forall n (A : Square n), trace A⊤ = trace A",
        "exists a : C, a = 1",
        "X = Z -> H = Y",
        "forall A B : Square 2, A ≈ B -> B ≈ A",
        "forall n : nat, (exists k : nat, n = 2 * k) -> Z ^ n = I",
        "~ (exists u v : Vector 2, u ⊗ v = bl00)",
        "X × Z ≈ Y",
        "Cmod (1 + Cexp (PI / 4)) = 2 * cos (PI / 8)",
    ],
)
def test_a_true_statement_has_none(statement):
    error = failure(statement)
    assert error.counterexample is None
    assert "no counterexample found" in error.message


def test_a_witness_does_not_take_the_name_of_the_statements_variable():
    error = failure("forall t x : R, (exists t : R, x = t + 1) -> x = t + 1")
    values = error.counterexample["values"]
    assert values["x"] == values["t'"] + " + 1"
    assert values["t"] != values["t'"]


def test_the_hypotheses_of_a_section_bind_the_values():
    error = failure("a = 1", "Variable a : C. Hypothesis square : a * a = 1.")
    assert error.counterexample["values"] == {"a": "-1"}


@pytest.mark.parametrize(
    ("before", "statement", "mend"),
    [
        ("", "X × Z = Z × X", "factor -1, a global phase, so use ≈"),
        ("", "forall t : R, Rz (t + 2 * PI) = Rz t", "so use ≈"),
        ("", "X = 2 .* X", "The right side is 2 times the left"),
        ("Definition H := X.", "H × ∣0⟩ = ∣+⟩", "The library's is Dirac.H"),
        ("", "forall A : Square 2, A × X = X × A", "X is the library's constant"),
    ],
)
def test_a_simple_mend_is_offered(before, statement, mend):
    assert mend in failure(statement, before).message


def test_refute_speaks_of_the_current_goal():
    (answer,) = check("Lemma a : X = X /\\ X = Z. split. reflexivity. Refute. Abort.").messages
    assert answer.message.startswith("The goal is false, because the entry ⟨0∣ × _ × ∣0⟩ is 0 on the left and 1")


WIDE = f"Lemma wide : {ladder(80)} × kron_n 80 ∣0⟩ = /√2 .* (kron_n 80 ∣0⟩ .+ kron_n 80 ∣1⟩). dirac. Qed."


def test_the_evaluator_is_recorded_and_inherited():
    report = check(f"{WIDE} Lemma small : X × X = I_2. dirac. Qed. Lemma heir : True. pose proof wide. split. Qed.")
    assert [(lemma.status, lemma.rests_on) for lemma in report.lemmas] == [
        ("proved", ("evaluator",)),
        ("proved", ()),
        ("proved", ("evaluator",)),
    ]


def test_laws_only_keeps_dirac_to_the_laws():
    assert check(WIDE).lemmas[0].rests_on == ("evaluator",)
    assert check(WIDE, laws_only=True).lemmas[0].rests_on == ()
    qutrit = "Lemma a : forall A : Square 3, A ⊗ X <> I 3 ⊗ Z .+ A ⊗ X. dirac. Qed."
    assert [(lemma.status, lemma.rests_on) for lemma in check(qutrit, laws_only=True).lemmas] == [("proved", ())]


def test_a_wide_fault_has_a_witness():
    error = failure(f"{ladder(80)} ≈ {ladder(80)} × circuit 80 [PT on 40]")
    assert "B† × A" in error.counterexample["entry"]


def test_a_goal_that_is_too_hard_is_a_limit_and_no_guess(monkeypatch):
    def give_up(_):
        raise miters.OutOfReach

    monkeypatch.setattr(miters.Miter, "decide", give_up)
    gates = "; ".join(f"H on {i % 40}; PT on {i % 40}; CX on {i % 40} {(i * 7 + 1) % 40}" for i in range(400))
    (error,) = check(f"Lemma hard : circuit 40 [{gates}] = I (2 ^ 40). Timeout 1 dirac. Qed.").errors
    assert error.kind == "limit"

"""What is printed is as a person writes it, and reads back."""

import io
import re

import pytest
from rich.console import Console
from support import check, statuses

import qprove
from qprove.cli.display import Display
from qprove.syntax.cutting import beginning, both_ends, ending
from qprove.syntax.latex import latex

NAMES = "Variables (t s : R) (a b : C) (k : nat) (u v : Vector 2) (A B : Square 2).\n"
WRITTEN = {
    "trace (u† × v)": "⟨u∣v⟩",
    "u† × v": "⟨u∣v⟩",
    "⟨u∣v⟩^*": "⟨v∣u⟩",
    "u × v†": "∣u⟩⟨v∣",
    "fst (trace (u† × A × B × v))": "Re ⟨u∣A × B∣v⟩",
    "fst a": "Re a",
    "snd a": "Im a",
    "a * a^*": "Cmod a ^ 2",
    "⟨u∣v⟩ * ⟨v∣u⟩": "Cmod ⟨u∣v⟩ ^ 2",
    "Cmod ⟨0∣Ry t∣0⟩ ^ 2": "cos (t / 2) ^ 2",
    "Cmod ⟨1∣Rx t∣0⟩ ^ 2": "sin (t / 2) ^ 2",
    "Cexp t + Cexp (-t)": "2 * cos t",
    "⟨0∣ × H × ∣0⟩": "/√2",
    "⟨0∣ × ∣1⟩": "0",
    "Ry t × ∣0⟩": "cos (t / 2) .* ∣0⟩ .+ sin (t / 2) .* ∣1⟩",
}


def answer(text):
    report = check(NAMES + text)
    assert not report.errors
    return report.messages[-1].message


@pytest.mark.parametrize(("typed", "printed"), WRITTEN.items())
def test_a_result_is_written_by_hand(typed, printed):
    assert answer(f"Compute {typed}.") == printed


@pytest.mark.parametrize(
    "typed", [*WRITTEN, "Rx t × Ry s", "Rz t × H × ∣0⟩", "⟨+∣Rz t∣+⟩", "Cmod (⟨0∣ × H × PT × ∣+⟩) ^ 2", "(A†)⊤"]
)
def test_a_result_reads_back(typed):
    printed = answer(f"Compute {typed}.")
    assert statuses(f"{NAMES}Lemma same : {typed} = {printed}. Proof. dirac. Qed.") == {"same": "proved"}


@pytest.mark.parametrize(
    ("equation", "printed"),
    [
        ("⟨0∣ × Ry t × ∣0⟩ = a .* I 1", "cos (t / 2) = a"),
        ("⟨0∣ × (a .* ∣0⟩) = ⟨0∣ × ∣1⟩", "a = 0"),
        ("⟨0∣ × (a .* ∣0⟩) = I 1", "a = 1"),
        ("u† × v = a .* I 1", "⟨u∣v⟩ = a"),
    ],
)
def test_an_equation_of_amplitudes_is_shown_between_numbers(equation, printed):
    goal = answer(f"Lemma l : {equation} -> True. Proof. intros E. normalise in E. Show. trivial. Qed.")
    assert f"E : {printed}\n" in goal


def test_the_api_gives_an_amplitude_as_a_number():
    amplitude = qprove.term("⟨0∣ × H × ∣0⟩")
    reduced = amplitude.reduced()
    assert (str(reduced), reduced.latex()) == ("/√2", qprove.term("/√2").latex())
    assert reduced.sort == amplitude.sort
    assert reduced.to_sympy().shape == (1, 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("⟨u∣v⟩", r"\langle u|v\rangle"),
        ("∣u⟩⟨v∣", r"|u\rangle \langle v|"),
        ("Re ⟨u∣A∣v⟩", r"\operatorname{Re} \langle u|A|v\rangle"),
        ("cos t ^ 2", r"\cos^{2} t"),
        ("k mod 2", r"k \bmod 2"),
    ],
)
def test_latex_reads_the_same_way(text, expected):
    assert latex(text).split() == expected.split()


def test_explain_gives_each_layer_its_own_reasons():
    assert answer("Explain CX * (H ⊗ I) * (Ry 1 * |0> ⊗ |0>).").splitlines() == [
        "Start with",
        "  (Ry 1 × ∣0⟩) ⊗ ∣0⟩",
        "  = cos (1 / 2) .* ∣0,0⟩ .+ sin (1 / 2) .* ∣1,0⟩",
        "Layer 1: H ⊗ I 2",
        "  (cos (1 / 2) + sin (1 / 2)) / √2 .* ∣0,0⟩ .+ (cos (1 / 2) - sin (1 / 2)) / √2 .* ∣1,0⟩",
        "  by linearity (L11), wire by wire (L13), from",
        "    H × ∣0⟩ = ∣+⟩",
        "    H × ∣1⟩ = ∣-⟩",
        "Layer 2: CX",
        "  (cos (1 / 2) + sin (1 / 2)) / √2 .* ∣0,0⟩ .+ (cos (1 / 2) - sin (1 / 2)) / √2 .* ∣1,1⟩",
        "  by linearity (L11), from",
        "    CX × ∣0,0⟩ = ∣0,0⟩",
        "    CX × ∣1,0⟩ = ∣1,1⟩",
    ]


@pytest.mark.parametrize("cut", [beginning, ending, both_ends])
@pytest.mark.parametrize("gap", [" × ", "×"])
def test_a_cut_splits_no_word(cut, gap):
    words = [f"rotation_{number}" for number in range(40)]
    for most in range(30, 120):
        text = cut(gap.join(words), most)
        assert "…" in text and len(text) <= most + 2
        assert set(re.findall(r"\w+", text)) <= set(words)


def test_a_long_goal_in_a_message_is_broken_between_words():
    goal = " × ".join(["oracle"] * 150)
    (error,) = check(f"Variable oracle : Square 2. Lemma l : {goal} = oracle. Proof. split. Qed.").errors
    screen = io.StringIO()
    Display(Console(file=screen, width=50, force_terminal=True, color_system=None, soft_wrap=True)).problem("f", error)
    lines = [line for line in screen.getvalue().splitlines() if "oracle ×" in line and " | " not in line]
    assert len(lines) > 20 and max(map(len, lines)) <= 50
    assert {word for line in lines for word in line.split()} <= {"oracle", "×", "="}


@pytest.mark.parametrize("text", ["norm (H + PT)", "norm (Rx 1 + X) .* X", "1 + norm (H ⊗ X + CX × (PT ⊗ H))"])
def test_a_norm_that_is_not_worked_out_has_a_readable_matrix(text):
    answer = qprove.check_string(f"Compute {text}.").messages[0].message
    assert "norm" in answer and "rows" not in answer and "cols" not in answer


def test_unfold_points_to_the_property_of_a_name_that_has_no_body():
    (error,) = qprove.check_string("Goal forall A : Square 2, psd A -> psd (√A). intros. unfold Msqrt. Abort.").errors
    assert "Msqrt_spec" in error.hint

"""Circuits with loops, and with widths and wires that are not fixed."""

import random

import pytest
import sympy
from support import check, show, statuses, term

from qprove.arith.readback import quote
from qprove.evaluator.matrices import Matrices
from qprove.evaluator.wires import as_circuit, as_product
from qprove.kernel import NAT, numeral, substitute, variable
from qprove.refute.sympy_model import meaning, same
from qprove.syntax.errors import ProverError
from qprove.syntax.latex import latex

NUMBERS = {name: variable(name, NAT) for name in ("n", "a", "b")}
GHZ = "Definition ghz (n : nat) := circuit (n + 1) [H on 0; for i < n, [CX on i (i + 1)]].\n"
GATES = {1: ["H", "PS × X", "Pg (PI / 2 ^ {})"], 2: ["CX", "ctrl Y", "H ⊗ PS"], 3: ["TOF", "CX ⊗ H"], 4: ["ctrl TOF"]}


def said(text):
    report = check(text)
    assert not report.errors
    return "\n".join(str(message.message) for message in report.messages)


def random_list(chance, width, indices=("a",)):
    def entry():
        if len(indices) < 3 and chance.random() < 0.4:
            index = "ij"[len(indices) - 1]
            bound = chance.choice(["2", "n - 1", f"{indices[-1]} + 1"])
            return f"for {index} < {bound}, {random_list(chance, width, (*indices, index))}"
        count = chance.randint(1, width)
        wires = (f"(({indices[-1]} + {k}) mod n)" for k in chance.sample(range(width), count))
        return f"{chance.choice(GATES[count]).format(indices[-1])} on {' '.join(wires)}"

    return f"[{'; '.join(entry() for _ in range(chance.randint(1, 2)))}]"


@pytest.mark.parametrize("seed", range(12))
def test_an_instance_is_the_unrolled_circuit(seed):
    chance, width = random.Random(seed), 2 + seed % 3
    text, values = f"circuit n {random_list(chance, width)}", {"n": numeral(width), "a": numeral(seed % 2)}
    general, unrolled = term(text, **NUMBERS), term(text, **values)
    assert term(show(general, **NUMBERS), **NUMBERS) is general
    instance, expected = substitute(general, {NUMBERS[x]: value for x, value in values.items()}), meaning(unrolled)
    found = sympy.zeros(*expected.shape)
    for place, value in Matrices().value(instance).items():
        found[place] = meaning(quote(value))
    assert same(found, expected)
    assert same(meaning(instance), expected)


@pytest.mark.parametrize(
    "text",
    [
        "gate1 3 1 (H × PS)",
        "gate2 3 2 0 (ctrl Y × (H ⊗ PS))",
        "gate3 4 3 0 2 (TOF × (H ⊗ CX))",
        "gate_on 3 2 (fun i => 2 - 2 * i) (ctrl Y × (H ⊗ PS))",
    ],
)
def test_a_gate_on_wires_is_recognised_as_what_its_definition_says(text):
    gate = term(text)
    assert same(meaning(as_circuit(gate)), meaning(gate.op.expansion(gate.args)))


@pytest.mark.parametrize(
    "text", ["gate1 2 2 H", "gate2 2 1 1 CX", "gate_on 2 2 (fun i => 0) CX", "Mprod 2 (fun i => H)"]
)
def test_nothing_else_is_recognised(text):
    assert as_circuit(term(text)) is as_product(term(text)) is None


def test_a_definition_counts_and_not_its_name():
    text = """
        Definition gate1 (n a : nat) (G : Square 2) : Square (2 ^ n) := ⨂ i < n, (if i = a then I 2 else G).
        Fixpoint loop {d} (k : nat) (A : nat -> Square d) : Square d :=
          match k with O => I d | S j => loop j A × A j end.
        Lemma gate : gate1 60 0 X = circuit 60 [X on 0]. Proof. dirac. Qed.
        Lemma order : loop 2 (fun i => if i = 0 then X else H) = H × X. Proof. dirac. Qed."""
    assert statuses(text) == {"gate": "failed", "order": "failed"}


@pytest.mark.parametrize(
    "text",
    [
        "circuit n [H on a]",
        "circuit 3 [CX on a 0; TOF on 2 1 b]",
        "circuit n [ctrl TOF on a 1 2 (a + 3)]",
        "circuit (n + 1) [H on 0; for i < n, [CX on i (i + 1)]]",
        "circuit n [for i < n, [H on i; for j < n - (i + 1), [ctrl (Pg (PI / 2 ^ (j + 1))) on (i + j + 1) i]]]",
        "gate1 3 0 H",
        "gate2 n a a CX",
    ],
)
def test_it_prints_as_written(text):
    assert show(term(text, **NUMBERS), **NUMBERS) == text


def test_latex_sets_the_words_as_text():
    assert r"\text{for } i < n,\ [H \text{ on } i]" in latex("circuit n [for i < n, [H on i]]")


def test_fixed_loops_are_unrolled():
    looped = "circuit 3 [for i < 3, [H on i; for j < 2 - i, [CX on (i + j + 1) i]]]"
    assert term(looped) is term("circuit 3 [H on 0; CX on 1 0; CX on 2 0; H on 1; CX on 2 1; H on 2]")


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("circuit 3 [for i < 3, [CX on i (i + 1)]]", "(i + 1)", "no wire 3"),
        ("circuit n [for i < n, [CX on i (i + 1)]]", "(i + 1)", "last round"),
        ("circuit n [H on n]", "n", "no wire n"),
        ("circuit n [CX on (a + 1) (1 + a)]", "(1 + a)", "twice"),
        ("circuit n [CX on a]", "CX on a", "a gate on 1 wire"),
        ("circuit 2 [for i < 0, [Q on i]]", "Q", "not defined"),
        ("circuit n [for i < n, H]", "H", "list of gates"),
        ("[for i < n, [H on i]]", "for i < n, [H on i]", "only in the list"),
    ],
)
def test_a_mistake_is_located(text, place, words):
    with pytest.raises(ProverError, match=words) as caught:
        term(text, **NUMBERS)
    assert text[caught.value.at.start : caught.value.at.end] == place


def test_for_is_still_a_name():
    assert "[for on 0]" in said("Definition for := H. Check circuit 1 [for on 0].")


def test_a_pattern_takes_a_circuit_apart():
    matching = "match goal with |- circuit ?m [?G on 0; for j < ?k, [CX on j (j + 1)]] = _ => idtac m G k end."
    assert "n + 1 H n" in said(f"{GHZ} Goal forall n, ghz n = I _. intros. unfold ghz. {matching} Abort.")


@pytest.mark.parametrize("laws_only", [False, True])
def test_a_definition_serves_at_a_numeral(laws_only):
    lemma = "Lemma wide : ghz 39 × kron_n 40 ∣0⟩ = (kron_n 40 ∣0⟩ + kron_n 40 ∣1⟩) / √2. Proof. dirac. Qed."
    assert statuses(GHZ + lemma, laws_only) == {"wide": "proved"}


def test_a_loop_is_drawn_at_a_small_size():
    literal = said("Draw circuit 4 [H on 0; CX on 0 1; CX on 1 2; CX on 2 3].")
    assert said(GHZ + "Draw ghz 3.") == literal
    assert said(GHZ + "Draw ghz.") == f"Shown for n = 3.\n{literal}"
    assert "n = 3, a = 1, b = 2." in said("Draw forall n a b, a < b -> circuit n [CX on a b] = I _.")


def test_the_search_tries_small_sizes():
    assert "with n = 0" in said(GHZ + "Goal forall n, 1 <= n \\/ ghz n = I _. Refute. Abort.")

"""A statement has one meaning: through `let` and `match`, along a chain, and whatever the order of a binder's uses."""

from itertools import pairwise

import pytest
from generators import seeded
from support import check, show, statuses, term

from qprove.kernel import COMPLEX, NAT, REAL, alike, op, variable
from qprove.syntax.errors import ProverError

VARIABLES = {name: variable(name, sort) for name, sort in {"n": NAT, "m": NAT, "x": REAL, "z": COMPLEX}.items()}
WHOLE = ["0", "1", "2", "3", "n", "m"]
LEAVES = [*WHOLE, *WHOLE, "x", "0.5", "(-1)", "(INR n)", "(S m)"]


def arithmetic(chance, depth, leaves, signs="+--*^"):
    if not depth or chance.random() < 0.25:
        return chance.choice(leaves)
    sign = chance.choice(signs)
    right = chance.choice(leaves) if sign == "^" else arithmetic(chance, depth - 1, leaves, signs)
    return f"({arithmetic(chance, depth - 1, leaves, signs)} {sign} {right})"


def statement(chance, leaves):
    a, b, c = (arithmetic(chance, 2, leaves) for _ in range(3))
    return chance.choice(
        [
            f"{a} = {b}",
            f"{a} <> {b}",
            f"{a} < {b}",
            f"{a} <= {b} < {c}",
            f"Rz {a} = {b} * X",
            f"trace (I {a}) = {b} /\\ {c} >= 1",
        ]
    )


def reading(text):
    try:
        return term(text, **VARIABLES)
    except ProverError as error:
        return error.kind


def assert_same(first, second):
    a, b = reading(first), reading(second)
    assert a == b if isinstance(a, str) or isinstance(b, str) else alike(a, b), (first, second)


@seeded(400)
def test_let_is_substitution(chance):
    value, body = arithmetic(chance, 2, LEAVES, "+--*"), statement(chance, [*LEAVES, *["k"] * 8])
    assert_same(f"let k := {value} in {body}", body.replace("k", value))
    assert_same(f"let k := {value} in let k := k in {body}", body.replace("k", value))
    if "k" in body:
        assert_same(f"forall t, let k := t + {value} in {body}", f"forall t, {body.replace('k', f'(t + {value})')}")


@seeded(300)
def test_a_let_or_a_match_inside_a_side_is_its_body(chance):
    value, inner = arithmetic(chance, 1, LEAVES, "+-"), arithmetic(chance, 2, [*LEAVES, *["k"] * 8], "+--*")
    outer = statement(chance, [*WHOLE, "k", "k"]).replace("^", "*")
    assert_same(outer.replace("k", f"(let k := {value} in {inner})"), outer.replace("k", inner.replace("k", value)))
    match = f"(match n + 1 with 0 => 0 | S k => {inner} end)"
    assert_same(outer.replace("k", match), outer.replace("k", inner.replace("k", "n")))


@seeded(300)
def test_a_chain_without_subtraction_is_its_conjunction(chance):
    sides = [arithmetic(chance, 2, LEAVES, "+*") for _ in range(chance.randint(3, 5))]
    assert_same(" <= ".join(sides), " /\\ ".join(f"{a} <= {b}" for a, b in pairwise(sides)))


@seeded(300)
def test_a_subtraction_in_the_middle_of_a_chain_is_one_term(chance):
    a, b, c, d = (arithmetic(chance, 1, LEAVES, "+-*") for _ in range(4))
    first, second = reading(f"{a} <= {b} - {c} < {d}").args
    assert first.args[1] is second.args[0]


@seeded(400)
def test_a_printed_statement_reads_back(chance):
    original = reading(statement(chance, LEAVES))
    if not isinstance(original, str):
        text = show(original, **VARIABLES)
        assert alike(term(text, **VARIABLES), original), text


def test_let_captures_no_name():
    assert_same("let k := n in forall n : R, k - 1 = n", "forall y : R, n - 1 = y")


def test_nested_lets_are_read_once_each():
    assert reading("let a := x in " + "let a := a + a in " * 60 + "a = 0").op is op.equal


def test_an_unused_let_must_make_sense():
    assert reading("let a := X * CX in True") == "dimension"


@pytest.mark.parametrize(
    ("binders", "sorted_binders", "body"),
    [
        ("t", "t : R", "t < n -> Rz t = I 2"),
        ("t", "t : R", "Rz (t / 2) = I 2 -> t < n"),
        ("t", "t : R", "t = n -> Cexp (2 * t) = 1"),
        ("t", "t : R", "t < 2 ^ n -> cos t = 1"),
        ("k", "k : nat", "k < n -> k + 1 <= n"),
        ("k", "k : nat", "0 <= k -> Rz k ^ k = I 2"),
        ("k", "k : nat", "k < 2 ^ n -> basis n k = k * basis n k"),
        ("j k", "j k : nat", "j < k -> k < n -> j - 1 < n"),
        ("c", "c : nat", "c = n -> c * X = n * X"),
        ("c y", "(c : C) (y : R)", "y + Cmod c < 1 -> Rz (y + Re c) = I 2"),
        ("c", "c : C", "0 <= c * c^*"),
        ("a r", "(a : Pure 2) (r : Mix 2)", "[(1, X)] = a :: r"),
        ("a r", "(a : Pure 2) (r : Mix 2)", "[] = (a : Pure 2) :: (r : Mix 2)"),
        ("a", "a : Pure 2", "a = (1, X)"),
        ("a", "a : Pure 2", "[(1, X); a] = []"),
    ],
)
def test_the_sort_of_a_bare_binder(binders, sorted_binders, body):
    bare, stated = (term(f"forall {b}, {body}", **VARIABLES) for b in (binders, sorted_binders))
    assert alike(bare, stated)


@pytest.mark.parametrize(
    "text",
    [
        "forall y, y < bound -> y = 0",
        "forall (n : nat) y, 0 < y < 2 ^ n -> 1 <= y",
        "forall (n : nat) y, y < n -> √y * √y = y",
        "forall (n : nat) y, y < n -> y * X = X",
        "forall (n : nat) y, y = n - 1 -> y / 2 >= 0",
    ],
)
def test_a_sort_that_the_truth_may_depend_on_is_asked_for(text):
    (error,) = check(f"Definition bound := 1. Check {text}.").errors
    assert error.kind == "sort"
    assert "(y : nat) or (y : R)" in error.hint


def test_a_stated_nat_gives_its_sort_to_a_binder():
    text = "Definition bound : nat := 1. Lemma small : forall k, k < bound -> k = 0. Proof. unfold bound. lia. Qed."
    assert statuses(text) == {"small": "proved"}


def test_a_definition_has_one_sort_for_all_its_cases():
    text = """Definition less_two (n : nat) := match n with 0 => 0 | S k => k - 1 end.
              Lemma stops : less_two 1 = 0. Proof. reflexivity. Qed."""
    assert statuses(text) == {"stops": "proved"}

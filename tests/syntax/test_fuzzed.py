"""What fuzzing and other odd inputs have found, minimised. scripts/fuzz.py looks for more."""

import pytest
from support import check

TWO_GOALS = "Goal X = X /\\ Y = Y. split. "


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("Check circuit 2 [X on (2 ^ 20000)].", "dimension", "no wire 2 ^ 20000."),
        ("Check basis 2 (2 ^ 20000 + 1).", "dimension", "no state over 2 ^ 20000:"),
        ("Check ptrace (2 ^ 20000) (2 ^ 20000) X.", "dimension", "among 2 ^ 20000 wires"),
        ("Check Mea0 1 (2 ^ 20000).", "dimension", "no wire 2 ^ 20000 "),
        ("Check X * I (2 ^ 20000).", "dimension", "Cannot multiply"),
        ("Check match (2 ^ 20000 : nat) with 0 => X end.", "definition", "no case for 2 ^ 20000."),
    ],
)
def test_an_error_can_name_a_number_too_long_to_write_out(text, kind, words):
    (error,) = check(text).errors
    assert error.kind == kind
    assert words in error.message


@pytest.mark.parametrize("selector", ["2\x1c:", "0000000002:", "٢ :"])
def test_a_brace_takes_any_number_that_the_splitter_does(selector):
    report = check(TWO_GOALS + selector + " { reflexivity. } Show. reflexivity. Qed.")
    assert not report.errors
    assert "X = X" in report.messages[0].message


def test_leading_zeros_do_not_change_a_number():
    report = check(TWO_GOALS + "Show 0000000002. Timeout 00000000000060 do 20000 idtac. Abort.")
    assert not report.errors
    assert report.messages[0].message.startswith("Goal 2 of 2")


@pytest.mark.parametrize("form", ["{}: {{", "Show {}."])
def test_a_huge_number_names_no_goal(form):
    (error,) = check(TWO_GOALS + form.format("9" * 5000) + " Abort.").errors
    assert error.message.startswith("There is no")

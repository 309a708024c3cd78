"""Every file of `cases/` checks as its names and marks say."""

from pathlib import Path

import pytest
from expectations import assert_as_expected, faults

CASES = sorted((Path(__file__).parent / "cases").glob("*.qv"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case(path):
    assert_as_expected(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("Lemma wrong : X = Z. Proof. reflexivity. Qed.", "wrong is failed, not proved"),
        ("Lemma false_right : X = X. Proof. reflexivity. Qed.", "false_right is proved, not failed"),
        ("Lemma trusted : X = Z. Admitted.", "trusted is assumed, not proved"),
        ("Lemma dropped : X = Z. Abort.", "dropped is not in the report"),
        ("Lemma false_typo : X = Zed. Proof. reflexivity. Qed.", "unexpected name error"),
        ("Definition fine := X. (* error: name *)", "lacks its name error"),
        ("Definition wide := X × CX. (* error: name *)", "unexpected dimension error"),
    ],
)
def test_the_runner_notices(text, fault):
    assert any(fault in found for found in faults(text))

"""Notes in Markdown are checked block by block, with errors at their places in the file."""

import pytest

import qprove

GOOD = "Lemma good : H × H = I 2. Proof. dirac. Qed."
BAD = "Check nowhere."


@pytest.fixture
def checked(tmp_path):
    def run(text, name="notes.md"):
        (tmp_path / name).write_bytes(text.encode())
        return qprove.check_file(tmp_path / name)

    return run


@pytest.mark.parametrize(
    "form",
    [
        "```coq\n@\n```",
        "~~~qprove\n@\n~~~",
        "`````Coq\n(*\n```\n*) @\n`````",
        '``` coq title="a.qv"\n@\n```',
        "```{#bell .coq}\n@\n```",
        "```{code-block} coq\n@\n```",
        "1. One.\n\n   ```coq\n   @\n   ```",
        "- One.\n\n\t```coq\n\t\t@\n\t```",
        "> - ```coq\n>   Check\n>   H. @\n>   ```",
        ">```coq\n>\t@\n>```",
        "Form\ffeed\u2028𝜓.\r\n```coq\r\n@\r\n```",
        "```coq\n```\n```coq\n@",
    ],
)
def test_an_error_has_its_place_in_the_file(checked, form):
    text = "# Lemma one. (* Prose\n\n" + form.replace("@", f"{GOOD} {BAD}")
    report = checked(text)
    (error,) = report.errors
    assert [(lemma.name, lemma.status) for lemma in report.lemmas] == [("good", "proved")]
    line = text.replace("\r", "").split("\n")[error.line - 1]
    assert (error.place.source, line[error.place.column - 1 :]) == (line, "nowhere.")


def test_a_proof_runs_over_blocks_and_other_blocks_are_left_alone(checked):
    others = (
        f"```text\n{BAD}\n```\n````md\n```coq\n{BAD}\n```\n````\n<!--\n```coq\n{BAD}\n```\n-->\n```coq-out\n{BAD}\n```"
    )
    report = checked(f"```coq\nLemma a : X × X = I 2.\n```\n{others}\n```qprove\ndirac. Qed.\n```\n", "Notes.MD")
    assert report and len(report.lemmas) == 1 and not report.warnings


@pytest.mark.parametrize("left_open", ["(* open", "Check H", "Fail", "Check (* open"])
def test_what_a_block_leaves_open_hides_nothing(checked, left_open):
    report = checked(f"```coq\n{left_open}\n```\n\n```coq\nLemma no : X = Z. dirac. Qed. (* shut *)\n```\n")
    assert [(error.line, error.kind) for error in report.errors] == [(2, "syntax"), (6, "tactic")]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "no block"),
        (f"```\n{BAD}\n```", 1, "no block"),
        (f"Prose\n```coq\n{GOOD}\n", 2, "never closed"),
        (f"```python\nx\n\n```coq\n{BAD}\n```", 4, "inside the one from line 1"),
        (f"<details>\n```coq\n{BAD}\n```\n</details>", 2, "HTML"),
        (f"Prose\n\n    ```coq\n    {BAD}\n    ```", 3, "indented"),
    ],
)
def test_a_block_that_goes_unchecked_gets_a_warning(checked, text, line, words):
    warning = checked(text).warnings[0]
    assert warning.line == line and words in warning.message

"""Files as people save and paste them, and files that are very large."""

import codecs
import os
import unicodedata

import pytest
from support import check, library

from qprove.document.checker import check_file

CLEAN = """(* The café's pair *)
Definition café' := CX × (H ⊗ I_2) × |0,0⟩.
Lemma pair' : -1 * café' = - bl00 /\\ ⟨0|1⟩ ≠ 1.
Proof.
  split.
  - dirac.
  - dirac.
Qed.
Check nothing.
"""
FORMS = {
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "big-endian": CLEAN.encode("utf-16-be"),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "no-break spaces": CLEAN.replace(" ", "\u00a0").encode(),
    "no last newline": CLEAN.rstrip().encode(),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "half decomposed": CLEAN.replace("é' :=", "e\u0301' :=").encode(),
    "pasted": CLEAN.translate(str.maketrans("-⟩⟨|⊗'", "−\u232a\u3008│⨂’")).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_as_the_clean_one(tmp_path, form):
    (tmp_path / "a.qv").write_bytes(FORMS[form])
    report = check_file(library(), tmp_path / "a.qv")
    assert [lemma[:3] for lemma in report.lemmas] == [("pair'", 3, "proved")]
    assert [(error.line, error.place.column, error.kind) for error in report.errors] == [(9, 7, "name")]


def test_any_other_character_is_named():
    (error,) = check("Check − H\u200b.").errors
    assert (error.place.column, "U+200B, zero width space" in error.message) == (10, True)


def test_a_file_cannot_make_the_checker_wait_on_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe.qasm")
    (tmp_path / "a.qv").write_text('Check qasm "pipe.qasm".')
    assert [error.kind for error in check_file(library(), tmp_path / "a.qv").errors] == ["file"]


def tensor(factor):
    return f"({' ⊗ '.join([factor] * 1000)})"


LARGE = {
    "gates": f"Lemma l : {' × '.join(['H', 'T'] * 5000)} = (H × T) ^ 5000. Proof. dirac. Qed.",
    "wires": f"Lemma l : {tensor('H')} × {tensor('|0>')} = {tensor('|+>')}. Proof. operate_reduce. Qed.",
    "row": "Lemma l : kron_n 10000 H × kron_n 10000 |1> = kron_n 10000 |->. Proof. dirac. Qed.",
    "brackets": f"Lemma l : {'(H × ' * 1000}I_2{')' * 1000} = I_2. Proof. operate_reduce. Qed.",
    "lemmas": "Lemma l0 : True. split. Qed."
    + "".join(f" Lemma l{i + 1} : True. exact l{i}. Qed." for i in range(5000)),
}


@pytest.mark.parametrize("name", LARGE)
def test_below_the_limits_a_large_file_checks(name):
    assert check(LARGE[name]).passes()


@pytest.mark.parametrize(
    "sentence",
    ["Compute 2 ^ 2 ^ 100.", "Check I (2 ^ 2 ^ 100).", "Compute (2 .* X) ^ 2 ^ 100.", f"Check {'(' * 30_000}H."],
    ids=["number", "dimension", "power", "nesting"],
)
def test_past_a_limit_the_check_goes_on(sentence):
    report = check(f"{sentence} Lemma l : True. split. Qed.")
    assert ([error.kind for error in report.errors], report.lemmas[0].status) == (["limit"], "proved")

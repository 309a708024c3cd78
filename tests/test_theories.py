"""Each shipped theory is in the manual, and serves a file that requires it."""

import re

import pytest
from expectations import assert_as_expected
from support import ROOT

from qprove.syntax.prelude import EXTENSIONS

THEORIES = sorted((ROOT / "theories").rglob("*.qv"))
PAGES = {name: (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("paper", "theories")}
TEXTBOOK = [path for path in THEORIES if path.parent.name == "textbook"]


def test_the_manual_lists_every_theory():
    assert [
        path.name for path in THEORIES if not any(f"{path.parent.name}/{path.name}" in page for page in PAGES.values())
    ] == []


def lemma_names(path):
    return re.findall(r"^(?:Lemma|Theorem|Corollary|Example) ([\w']+)", path.read_text(encoding="utf-8"), re.MULTILINE)


@pytest.mark.parametrize("path", TEXTBOOK, ids=lambda path: path.stem)
def test_a_file_can_use_every_lemma(path):
    names = lemma_names(path)
    uses = " ".join(f"pose proof {name}." for name in names)
    assert names
    assert_as_expected(f"(* flags: --laws-only *) Require Import {path.stem}.\nLemma user : True. {uses} split. Qed.")


@pytest.mark.parametrize("theory", EXTENSIONS)
def test_every_file_starts_with_the_lemmas_of_an_extension(theory):
    uses = " ".join(f"pose proof {name}." for name in lemma_names(ROOT / "theories" / "library" / f"{theory}.qv"))
    assert_as_expected(f"(* flags: --laws-only *) Lemma user : True. {uses} split. Qed.")


def test_no_lemma_of_the_library_hides_another():
    names = [name for path in THEORIES if path.parent.name == "library" for name in lemma_names(path)]
    assert {name for name in names if names.count(name) > 1} == set()

"""The extension's files stay in step with the language. Nothing here needs Node."""

import json
import re

import pytest
from support import ROOT

from qprove import __version__

EXTENSION = ROOT / "editors" / "vscode"
KEYWORD_RULES = ("declaration", "command", "unfinished", "term", "tactical")


def read(name):
    return json.loads((EXTENSION / name).read_text(encoding="utf-8"))


RULES = read("syntaxes/qprove.json")["repository"]


def test_the_highlighted_keywords_are_the_grammars():
    grammar = (ROOT / "qprove" / "syntax" / "grammar.lark").read_text(encoding="utf-8")
    lists = (re.search(r"\(([A-Za-z|]+)\)", RULES[rule]["match"])[1] for rule in KEYWORD_RULES)
    highlighted = sorted(word for words in lists for word in words.split("|"))
    assert highlighted == sorted(set(re.findall(r'"([A-Za-z]+)"', grammar))), (
        "Edit editors/vscode/syntaxes/qprove.json."
    )


@pytest.mark.parametrize("name", ["Lemmas", "my_Qed", "in'", "fun2", "ψin"])
def test_part_of_a_name_is_no_keyword(name):
    assert not any(re.search(RULES[rule]["match"], name) for rule in KEYWORD_RULES)


@pytest.mark.parametrize("text", ["|0>", "∣0,+⟩", "|->", "<u|", "⟨0∣1⟩", "<u|A|v>"])
def test_dirac_notation_is_one_token(text):
    assert re.match(RULES["dirac"]["match"], text)[0] == text


@pytest.mark.parametrize("text", ["a < b", "[E | F]", "|- _ => idtac", "a || b"])
def test_other_bars_and_angles_are_not_dirac_notation(text):
    assert not re.search(RULES["dirac"]["match"], text)


def test_the_extension_has_the_version_of_the_package():
    assert read("package.json")["version"] == __version__


def test_the_manual_names_every_setting():
    manual = (ROOT / "docs" / "editor.md").read_text(encoding="utf-8")
    settings = read("package.json")["contributes"]["configuration"]["properties"]
    assert [name for name in settings if f"`{name}`" not in manual] == []

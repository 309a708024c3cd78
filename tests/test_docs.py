"""The manual says what the product does."""

import runpy

import pytest
from expectations import assert_as_expected
from support import ROOT, library, scope

from qprove.document.checker import check_state
from qprove.document.markdown import read_markdown
from qprove.kernel import LAWS
from qprove.tactics.reference import Entry, entries, entry

REFERENCE = ROOT / "docs" / "tactics.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENTRIES = entries(scope())


def blocks():
    """Each `coq` block of the pages, but for the examples of the tactics, which have their own test."""
    examples = {found.example for found in ENTRIES}
    for path in PAGES:
        page = read_markdown(path.read_text(encoding="utf-8"))
        for line, start, end in page.blocks:
            if page.code[start:end].strip() not in examples:
                yield pytest.param(page.code[start:end], id=f"{path.name}:{line + 1}")


def scope_after(text):
    return check_state(library().start(), text)[1].scope


def test_the_reference_is_up_to_date():
    page = runpy.run_path(str(ROOT / "scripts" / "reference.py"))["page"]()
    assert REFERENCE.read_text(encoding="utf-8") == page, "Run scripts/reference.py."


@pytest.mark.parametrize("found", ENTRIES, ids=lambda found: found.names[0])
def test_a_tactic_has_a_full_entry_whose_example_checks(found):
    assert all(found)
    assert found.usage.startswith(f"`{found.names[0]}")
    assert any(name in found.example for name in found.names)
    assert_as_expected(found.example)


@pytest.mark.parametrize("text", list(blocks()))
def test_a_block_checks(text):
    assert_as_expected(text)


def test_the_manual_names_every_law():
    text = (ROOT / "docs" / "language.md").read_text(encoding="utf-8")
    assert [name for name in LAWS if f"`{name}`" not in text] == []


def test_an_entry_is_found_by_any_name():
    assert entry(scope(), "ring") == entry(scope(), "lca") is not None
    assert entry(scope(), "pose proof").names == ("pose proof",)
    assert entry(scope(), "by_def").usage == "`by_def c`"
    assert entry(scope(), "nowhere") is None


def test_a_users_tactic_has_an_entry_however_little_it_says():
    own = scope_after("(** Does\n    nothing. *)\nLtac rest a b := idtac.\nLtac ring := idtac.")
    assert entry(own, "rest") == Entry(("rest",), "`rest a b`", "Does nothing.", "", "")
    assert entry(own, "ring") == Entry(("ring",), "`ring`", "", "", "")
    assert "ring" not in entry(own, "lca").names

"""The parser's tables are kept beside the grammar, and never outlive it."""

import pytest

from qprove.syntax import tables
from qprove.syntax.tree import Node


@pytest.fixture
def path(tmp_path):
    (tmp_path / "grammar.lark").write_text('start: "a" -> first')
    return tmp_path / "grammar.lark"


def kind(path):
    return tables.Grammar(path, ("start",), frozenset()).parse("start", [Node("a", (), 0, 1, "a")], 1).kind


def test_they_are_built_once(path, monkeypatch):
    assert kind(path) == "first"
    monkeypatch.delattr(tables, "_build")
    assert kind(path) == "first"


def test_they_follow_an_edit_of_the_grammar(path):
    assert kind(path) == "first"
    path.write_text('start: "a" -> second')
    assert kind(path) == "second"


def test_a_damaged_file_is_replaced(path):
    kind(path)
    stored = path.with_suffix(".tables")
    stored.write_bytes(stored.read_bytes()[:-3])
    assert kind(path) == "first"


def test_a_grammar_works_where_they_cannot_be_kept(path):
    path.with_suffix(".tables").mkdir()
    assert kind(path) == "first"

"""The index of a shipped theory reads no sentence in full, so each theory must be laid out as it expects."""

import pytest

from qprove.document.index import WORDS, outline
from qprove.document.library import Library
from qprove.engine.hints import DEFAULT
from qprove.state.sources import LIBRARY_FOLDERS, read_text
from qprove.syntax.parser import parse_sentence
from qprove.syntax.sentences import split

SHIPPED = sorted(path for folder in LIBRARY_FOLDERS for path in folder.glob("*.qv"))


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_outline_has_the_sentences_that_splitting_finds(path):
    text = read_text(path)
    found, headings = outline(text), [(sentence.start, *sentence.heading()) for sentence in split(text)]
    if not any(word == "Section" for _, word, _ in found):  # Such a theory is not indexed.
        assert found == [heading for heading in headings if heading[1] in WORDS]


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_index_has_the_hint_sets_and_theories_that_parsing_finds(path):
    sentences = list(split(read_text(path)))
    if any(sentence.heading()[0] == "Section" for sentence in sentences):
        return
    entries = Library().require(path.stem, path.with_name("Other.qv")).entries
    for sentence in sentences:
        if sentence.heading()[0] == "Hint":
            names = [name.text for name in parse_sentence(sentence).find("databases") or ()] or [DEFAULT]
            assert all(("hints", name) in entries for name in names)
        elif sentence.heading()[0] == "Require":
            assert [name.text for name in parse_sentence(sentence).all("NAME")] == sentence.text[:-1].split()[2:]

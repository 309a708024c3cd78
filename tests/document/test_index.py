"""The index of a shipped theory reads no sentence in full, so each theory must be laid out as it expects."""

import pytest
from support import library

from qprove.document.index import indexed, outline
from qprove.document.library import Library
from qprove.engine.hints import DEFAULT
from qprove.state.sources import LIBRARY_FOLDERS, read_text
from qprove.syntax.errors import ProverError
from qprove.syntax.parser import parse_sentence
from qprove.syntax.sentences import ENDING_WORDS, LEMMA_WORDS, QUERY_WORDS, split

SHIPPED = sorted(path for folder in LIBRARY_FOLDERS for path in folder.glob("*.qv"))


def outside_proofs(text):
    """All but the queries. One that the index passed over, such as `Let`, could change what a later statement says."""
    in_proof = False
    for sentence in split(text):
        word, name = sentence.heading()
        if not in_proof and word not in QUERY_WORDS:
            yield sentence.start, word, name
        in_proof = (in_proof or word in LEMMA_WORDS) and word not in ENDING_WORDS


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_outline_has_the_sentences_that_splitting_finds(path):
    text = read_text(path)
    found = outline(text)
    if not any(word == "Section" for _, word, _ in found):  # Such a theory is not indexed.
        assert found == list(outside_proofs(text))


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


def theorem_of(name, proof):
    scope = indexed(library().start(), f"Lemma {name} : X = Z.\n{proof}", require=None)
    return scope.get("fact", name).theorem.get()


@pytest.mark.parametrize("name", ["fresh", "Mmult_assoc"])
@pytest.mark.parametrize("proof", ["Proof. Abort.", "Proof.", "Proof. Qed.", "Proof. reflexivity. Qed."])
def test_an_indexed_lemma_has_no_theorem_without_a_proof(name, proof):
    with pytest.raises(ProverError, match="In the library's"):
        theorem_of(name, proof)


def test_an_indexed_lemma_that_is_admitted_is_marked():
    assert [mark.kind for mark in theorem_of("gap", "Admitted.").marks] == ["admitted"]

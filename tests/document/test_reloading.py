"""A theory stands for its file and all that it read, wherever it is required from and however long a library lives."""

import pytest

from qprove.document.checker import check_file
from qprove.document.library import Library
from qprove.state.settings import Settings

CLAIM = "Require Import Circuit. Lemma l : G = H. Proof. dirac. Qed."


def circuit(gate):
    return f'include "qelib1.inc"; qreg q[1]; {gate} q;'


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("order", [("good", "bad"), ("bad", "good")])
def test_a_linked_theory_reads_the_circuit_beside_the_link(tmp_path, write, order):
    shared, library = write("Circuit.qv", 'Definition G := qasm "c.qasm".'), Library()
    for folder in order:
        write(f"{folder}/c.qasm", circuit("h" if folder == "good" else "x"))
        (tmp_path / folder / "Circuit.qv").symlink_to(shared)
        assert check_file(library, write(f"{folder}/a.qv", CLAIM)).passes() == (folder == "good")


def test_two_links_that_read_the_same_are_one_theory(tmp_path, write):
    shared = write("lib/Circuit.qv", 'Definition G := qasm "../c.qasm".')
    write("c.qasm", circuit("h"))
    user = write("own/a.qv", "")
    (tmp_path / "own/Circuit.qv").symlink_to(shared)
    library = Library(Settings(include=(shared.parent,)))
    linked, direct = (library.require("Circuit", importer).entries for importer in (user, tmp_path / "b.qv"))
    assert linked["module", "Circuit"].get() is direct["module", "Circuit"].get()
    assert linked["term", "G"].get().constant is direct["term", "G"].get().constant


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Circuit.qv", "Definition G := X."),
        ("lib/Deep.qv", "Definition G := X."),
        ("lib/c.qasm", circuit("x")),
        ("Deep.qv", "Definition G := X."),
    ],
)
def test_a_theory_is_read_again_when_anything_under_it_changes(tmp_path, write, name, text):
    write("Circuit.qv", "Require Export Deep.")
    write("lib/Deep.qv", 'Definition G := qasm "c.qasm".')
    write("lib/c.qasm", circuit("h"))
    library, user = Library(Settings(include=(tmp_path / "lib",))), write("a.qv", CLAIM)
    before = library.require("Circuit", user)
    assert check_file(library, user).passes()
    assert library.require("Circuit", user) is before
    write(name, text)
    assert library.require("Circuit", user) is not before
    assert [lemma.status for lemma in check_file(library, user).lemmas] == ["failed"]


def test_an_edit_that_makes_a_cycle_is_noticed(write):
    library, user = Library(), write("a.qv", CLAIM)
    write("Circuit.qv", "Require Export Deep.")
    write("Deep.qv", "Definition G := H.")
    assert check_file(library, user).passes()
    write("Deep.qv", "Require Import Circuit. Definition G := H.")
    assert "cycle" in check_file(library, user).errors[0].message

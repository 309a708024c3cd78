"""What `Save` and the recovery copies must never lose."""

import os
from pathlib import Path

import pytest
from generators import seeded
from support import check, library, statuses

from qprove.document.pieces import pieces
from qprove.session.journal import Journal
from qprove.session.session import Refused, Session

GOOD = "(* ψ *)\nLemma good : H × H = I 2.\nProof. dirac. Qed.\n"
SAVED_BY_0_1_0 = "Lemma l : X = X /\\ H = H.\n  split.\n(* This proof is not finished. *) Abort.\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


def said(text, session=None, piped=False):
    session = session or Session(library(), journal=Journal(piped))
    for piece in pieces(text):
        session.feed(piece)
        assert session.checkpoint()
    return session


def read(name):
    return Path(name).read_text(encoding="utf-8")


def test_a_proof_saved_while_open_does_not_pass_and_load_takes_it_up():
    said('Section s. Lemma l : X = X /\\ H = H. split. Save "a.qv".')
    report = check(read("a.qv"))
    assert not report.passes()
    assert "saved while it was open" in report.warnings[0].message
    assert not check(read(said('Load "a.qv". reflexivity. Save.').file)).passes()
    said('Load "a.qv". reflexivity. Qed. Save.')
    report = check(read("a.qv"))
    assert (report.passes(), report.warnings, len(report.lemmas)) == (True, [], 1)


def test_an_open_proof_that_ends_in_abort_is_warned_of_and_is_saved_as_admitted():
    assert [warning.line for warning in check(SAVED_BY_0_1_0).warnings] == [3]
    assert not check("Lemma l : 1 = 2. Abort.").warnings
    Path("a.qv").write_text(SAVED_BY_0_1_0)
    assert "is dropped" in Session(library()).open(Path("a.qv"), stop_at_unfinished=False)
    session = Session(library())
    assert "not finished" in session.open(Path("a.qv"))
    said("reflexivity. Save.", session)
    assert statuses(read("a.qv")) == {"l": "assumed"}
    said("reflexivity. Qed. Save.", session)
    assert statuses(read("a.qv")) == {"l": "proved"}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [("utf-8", ""), ("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff"), ("utf-32-le", "\ufeff")],
)
def test_save_keeps_the_encoding_the_mark_and_the_line_ends(encoding, mark, end):
    def written(text):
        return (mark + text.replace("\n", end)).encode(encoding)

    Path("a.qv").write_bytes(written(GOOD))
    said('Load "a.qv". Definition more := X. Save. Save "b.qv".')
    assert Path("a.qv").read_bytes() == Path("b.qv").read_bytes() == written(f"{GOOD}\nDefinition more := X.\n")


def test_each_line_keeps_its_own_end():
    mixed = b"Definition a := X.\r\nDefinition b := X.\nDefinition c := X.\r\n"
    Path("a.qv").write_bytes(mixed)
    said('Load "a.qv". Definition d := X. Save.')
    assert Path("a.qv").read_bytes() == mixed + b"Definition d := X.\r\n"


@pytest.mark.parametrize("content", [b"OPENQASM 2.0;\nqreg q[1];\n", b"My notes.\n", b"\x89PNG\xff\x00"])
def test_save_replaces_no_file_of_another_kind(content):
    Path("other").write_bytes(content)
    Path("link.qv").symlink_to("other")
    session = said(GOOD)
    with pytest.raises(Refused):
        said('Load "other".', session)
    for sentence in ('Save "other".', 'Save "other" Overwrite.', 'Save "link.qv" Overwrite.'):
        with pytest.raises(Refused, match="not a qprove script"):
            said(sentence, session)
    assert Path("other").read_bytes() == content


def test_a_script_may_have_any_name():
    said(f'{GOOD} Save "a.txt". Definition more := X. Save.')
    assert "more" in read("a.txt")


def left(text, number, piped):
    """The journal of a run that has ended. No process has so large an id."""
    path = said(text, piped=piped).journal.path
    path = path.rename(path.with_stem(f"{path.stem}-{10**8 + number}"))
    os.utime(path, (number, number))
    return path


def test_piped_runs_neither_hide_nor_delete_typed_work(monkeypatch):
    monkeypatch.setattr("qprove.session.journal.KEPT_JOURNALS", 2)
    left("Definition typed := X.", 1, piped=False)
    for number in range(2, 8):
        left(f"Definition piped{number} := X.", number, piped=True)
    assert len(Journal().left_behind(piped=True)) == 3
    assert left("Recover.", 8, piped=True) in Journal().left_behind()
    session = said("Recover.")
    assert session.script() == "Definition typed := X."
    assert said("Recover.", session).script().endswith("Definition piped7 := X.")


@seeded(10)
def test_the_journal_holds_the_script_after_any_walk(chance):
    session = said("Definition first := X.")
    for number in range(30):
        before = session.copy()
        said(chance.choice([f"(* ψ *) Definition ψ{number} := X.", "Back."]), session)
        session = session if session.script() else said("Check X.", before)
        assert read(session.journal.path) == session.script()

"""Where a text comes from, and how its bytes are read."""

import pytest

from qprove.state.sources import Reads, Sources, Undecodable, read_text

TEXT = "Check ∣0⟩. (* café *)\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_each_encoding_opens(tmp_path, encoding, mark):
    (tmp_path / "a.qv").write_bytes((mark + TEXT).encode(encoding))
    assert read_text(tmp_path / "a.qv") == TEXT


def test_another_encoding_is_refused_at_its_place(tmp_path):
    (tmp_path / "a.qv").write_bytes("\n(* café *)".encode("latin-1"))
    with pytest.raises(Undecodable) as caught:
        read_text(tmp_path / "a.qv")
    assert (caught.value.line, caught.value.column) == (2, 7)


def test_a_buffer_stands_for_its_file_by_any_path(tmp_path):
    (tmp_path / "a.qv").write_text("old")
    (tmp_path / "link.qv").symlink_to("a.qv")
    sources, reads = Sources(), Reads()
    sources.put(tmp_path / "a.qv", "new\r\n")
    assert reads.text(sources, tmp_path / "link.qv") == "new\n"
    assert reads.still_hold({}, sources)
    sources.drop(tmp_path / "a.qv")
    assert not reads.still_hold({}, sources)

"""What `Save` asks of a file that it replaces: whether it is a script, and how its text was written."""

from collections import Counter, defaultdict, deque
from io import StringIO
from pathlib import Path

from qprove.state.sources import read_text, with_plain_line_ends
from qprove.syntax.errors import ProverError
from qprove.syntax.parser import parse_sentence
from qprove.syntax.sentences import split

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def is_script(path: Path) -> bool:
    """By its name, or else by its first sentence. Prose can read as a tactic, so only a command counts."""
    if path.suffix.lower() == ".qv":
        return True
    try:
        first = next(split(read_text(path)), None)
        return first is None or parse_sentence(first).kind != "step"
    except ProverError:
        return False


def encoded_like(model: Path | None, text: str) -> bytes:
    """The text with the model's encoding, byte order mark and line ends. With no model to read, it is plain UTF-8."""
    encoding, old = _as_written(model) if model and model.is_file() else ("utf-8", "")
    mark = "\ufeff" * old.startswith("\ufeff")
    return (mark + _with_line_ends_of(old.removeprefix(mark), text)).encode(encoding, "replace")


def _as_written(path: Path) -> tuple[str, str]:
    """The encoding in which the file was read, and its text with nothing made plain."""
    try:
        data, text = path.read_bytes(), read_text(path)
    except (OSError, ProverError):
        return "utf-8", ""
    readings = ((encoding, data.decode(encoding, "replace")) for encoding in _ENCODINGS)
    return next((reading for reading in readings if with_plain_line_ends(reading[1]) == text), ("utf-8", ""))


def _with_line_ends_of(old: str, text: str) -> str:
    """A line that was there keeps its own end, and a new one gets the commonest."""
    ends = defaultdict[str, deque[str]](deque)
    for line in StringIO(old, newline=""):
        if (bare := line.rstrip("\r\n")) != line:
            ends[bare].append(line[len(bare) :])
    counts = Counter(end for found in ends.values() for end in found)
    usual = max(counts, key=counts.__getitem__, default="\n")
    return "".join(line + (ends[line].popleft() if ends[line] else usual) for line in text.split("\n"))

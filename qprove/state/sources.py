"""Reads a source from a buffer or a file, remembers what was read, and turns offsets in it into lines and columns."""

import errno
import json
import os
from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property
from hashlib import blake2b
from itertools import accumulate
from pathlib import Path

from qprove.syntax.errors import ProverError

PACKAGE = Path(__file__).resolve().parent.parent
_ROOT = PACKAGE / "library" if (PACKAGE / "library").is_dir() else PACKAGE.parent
LIBRARY_FOLDERS = (*(_ROOT / "theories" / part for part in ("library", "paper", "textbook")), _ROOT / "tactics")
MAX_BYTES = 64 << 20


class Undecodable(ProverError):
    def __init__(self, message: str, line: int, column: int) -> None:
        super().__init__("file", message, hint="Save the file as UTF-8.")
        self.line, self.column = line, column


def digest(data: bytes) -> str:
    return blake2b(data, digest_size=20).hexdigest()


def location(path: Path) -> Path:
    """One spelling for a name in a folder. A link keeps its own, since what a file requires is sought beside it."""
    return Path(os.path.realpath(path.parent), path.name)


def shown(path: Path | str) -> str:
    """A file's name for a message, in which it must not start a line of its own."""
    return str(path).replace("\n", "\ufffd")


def _read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        data = file.read(1 << 16)  # Asking for the most at once would allocate it for every small file.
        return data + file.read(MAX_BYTES) if len(data) == 1 << 16 else data


class Sources:
    """Where texts come from: the disk, except where a buffer, such as an editor's unsaved one, stands for a file."""

    def __init__(self) -> None:
        self._buffers: dict[str, bytes] = {}

    def put(self, path: Path, text: str) -> None:
        self._buffers[os.path.realpath(path)] = text.encode(errors="surrogatepass")

    def drop(self, path: Path) -> None:
        self._buffers.pop(os.path.realpath(path), None)

    def _buffer(self, path: Path) -> bytes | None:
        return self._buffers.get(os.path.realpath(path)) if self._buffers else None

    def is_file(self, path: Path) -> bool:
        try:
            return self._buffer(path) is not None or path.is_file()
        except (OSError, ValueError):
            return False

    def read(self, path: Path, may_be_a_pipe: bool = False) -> bytes:
        """An OSError is left to the caller. No time limit could end the wait for a pipe that a file had named."""
        if (buffer := self._buffer(path)) is not None:
            return buffer
        if not may_be_a_pipe and path.exists() and not path.is_file():
            raise OSError(errno.EINVAL, "Not an ordinary file", str(path))
        return _read_bytes(path)


def present_digest(path: Path, sources: Sources | None = None) -> str | None:
    """None unless it is a buffer, or an ordinary file that can be read."""
    try:
        return digest((sources or Sources()).read(path))
    except (OSError, ValueError):
        return None


class Reads:
    """What a check depended on: the digest of each file as it was read, and None for one that was not there."""

    def __init__(self, digests: dict[str, str | None] | None = None) -> None:
        self.digests = digests or {}
        #: False where the same files might give another result: a limit was met, or a file changed meanwhile.
        self.is_repeatable = True
        #: The digest of each text, and the key of each theory, in the order of reading, and "" for a missing one.
        self.trail: list[str] = []

    def still_hold(self, just_read: Mapping[str, str | None], sources: Sources | None = None) -> bool:
        return all(
            known == (just_read[file] if file in just_read else present_digest(Path(file), sources))
            for file, known in self.digests.items()
        )

    def note(self, file: str, found: str | None) -> None:
        self.is_repeatable &= self.digests.setdefault(file, found) == found

    def include(self, other: "Reads") -> None:
        self.is_repeatable &= other.is_repeatable
        for file, found in other.digests.items():
            self.note(file, found)

    def text(self, sources: Sources, path: Path, may_be_a_pipe: bool = False) -> str:
        """An OSError is left to the caller."""
        try:
            data = sources.read(path, may_be_a_pipe)
        except OSError:
            self.trail.append("")
            self.note(str(path.absolute()), None)
            raise
        self.trail.append(digest(data))
        self.note(str(path.absolute()), self.trail[-1])
        return _decoded(data)


def read_text(path: Path) -> str:
    """The file's text with plain line ends. An OSError is left to the caller."""
    return _decoded(_read_bytes(path))


def with_plain_line_ends(text: str) -> str:
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(data: bytes) -> str:
    if len(data) > MAX_BYTES:
        raise ProverError("limit", f"The file is larger than {MAX_BYTES >> 20} MiB.")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, "replace")
        message = f"The byte 0x{error.object[error.start]:02X} is not valid {encoding.removesuffix('-sig').upper()}."
        raise Undecodable(message, before.count("\n") + 1, len(before) - before.rfind("\n")) from None
    return with_plain_line_ends(text)


class Lines:
    def __init__(self, text: str) -> None:
        self._text = text

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self._text.split("\n")), initial=0))

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column, each counted from 1."""
        line = bisect_right(self._starts, min(offset, len(self._text)))
        return line, offset - self._starts[line - 1] + 1

    def text(self, line: int) -> str:
        return self._text[self._starts[line - 1] : self._starts[line] - 1]

"""Reads a source file, and turns offsets in it into lines and columns."""

import codecs
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from qprove.syntax.errors import ProverError

MAX_BYTES = 64 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Undecodable(ProverError):
    def __init__(self, message: str, line: int, column: int) -> None:
        super().__init__("file", message, hint="Save the file as UTF-8.")
        self.line, self.column = line, column


def read_text(path: Path) -> str:
    """The file's text with plain line ends. An OSError is left to the caller."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ProverError("limit", f"The file is larger than {MAX_BYTES >> 20} MiB.")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, "replace")
        message = f"The byte 0x{error.object[error.start]:02X} is not valid {encoding.removesuffix('-sig').upper()}."
        raise Undecodable(message, before.count("\n") + 1, len(before) - before.rfind("\n")) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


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

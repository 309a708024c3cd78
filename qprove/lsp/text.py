"""One version of a document. qprove counts characters from the start, and an editor counts lines and code units."""

from __future__ import annotations

import re
from bisect import bisect_right
from itertools import accumulate

from lsprotocol import types

#: For each encoding of the protocol: Python's codec, and the bytes in a code unit.
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_NAME = re.compile(r"(?:\\[A-Za-z]+|[^\W\d])[\w'\u0300-\u036f]*(?:\.[^\W\d][\w'\u0300-\u036f]*)*")


class Text:
    """`source` has plain line ends, and a space in place of a byte order mark."""

    def __init__(self, written: str, encoding: str = "utf-16") -> None:
        self.encoding, self._written = encoding, written.replace("\r\n", "\n").replace("\r", "\n")
        self.source = f" {self._written[1:]}" if written.startswith("\ufeff") else self._written
        self._lines = self._written.split("\n")
        self._starts = list(accumulate((len(line) + 1 for line in self._lines), initial=0))

    def _units(self, text: str) -> int:
        codec, size = _CODECS[self.encoding]
        return len(text.encode(codec, "surrogatepass")) // size

    def position(self, offset: int) -> types.Position:
        line = bisect_right(self._starts, min(offset, len(self.source))) - 1
        return types.Position(line, self._units(self._lines[line][: offset - self._starts[line]]))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        if position.line >= len(self._lines):
            return len(self.source)
        ends = list(accumulate(map(self._units, self._lines[position.line])))
        return self._starts[position.line] + bisect_right(ends, position.character)

    def edited(self, change: types.TextDocumentContentChangeEvent) -> Text:
        if isinstance(change, types.TextDocumentContentChangeWholeDocument):
            return Text(change.text, self.encoding)
        start, end = sorted((self.offset(change.range.start), self.offset(change.range.end)))
        return Text(self._written[:start] + change.text + self._written[end:], self.encoding)

    def match_at(self, offset: int, pattern: re.Pattern[str] = _NAME) -> re.Match[str] | None:
        """The name that the cursor is in, or just after."""
        line = bisect_right(self._starts, offset) - 1
        found = pattern.finditer(self.source, self._starts[line], self._starts[line + 1] - 1)
        return next((match for match in found if match.start() <= offset <= match.end()), None)

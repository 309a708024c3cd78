"""Finds where kets and bras begin and end. In ASCII their signs are also comparisons and separators."""

import re
from typing import Literal, NamedTuple

_QUBITS = re.compile(r"[01+-]+")
_LANDMARK = re.compile(r""""[^"\n]*"|[()\[\]∣|⟨<⟩>,;:=≈≡≠≤≥⊑~¬∧∨→↔⊢]|/\\|\\/|\.(?![\w*+])""")
_STARTS_TERM = re.compile(r"[\w(\[?@√∑∏]|⊗ *\w+ *<|\\(?!o?times|oplus|dagger|top|approx|equiv|sqsubseteq)")
_ENDS_TERM = re.compile(r"""(?:[\w)\]†⊤'"\u0300-\u036f]|\^\*)\Z""")
_OPERATOR = re.compile(r"[-+*/×⊗⊕^]|\\o?times|\\oplus")
_BIG_OPERATOR = re.compile(r"(?:[∑∏]|\\(?:sum|prod|bigotimes)|^ *⊗) *\\?[\w']+ *\Z")
_KEYWORD = re.compile(r"\b(?:as|at|by|else|end|in|on|then|using|with)\b")

Span = tuple[int, int]


class Piece(NamedTuple):
    """A ket, a bra, or the term between two bars. `parts` are its labels, or that term."""

    kind: Literal["ket", "bra", "between"]
    start: int
    end: int
    parts: tuple[Span, ...]


class Bars:
    """A `bold` reading also takes `|u>` and `<u|` where their signs could be punctuation."""

    def __init__(self, source: str, end: int, bold: bool) -> None:
        self._source, self._end, self._bold = source, end, bold

    def run(self, start: int) -> list[Piece]:
        """The pieces that follow one another from `start`. It is empty if they are all qubits, or there is none."""
        pieces: list[Piece] = []
        position = start
        while piece := self._ket(position) or self._bra(position):
            pieces.append(piece)
            if piece.kind == "bra":
                pieces += self._after_bra(piece, start)
            position = pieces[-1].end
        if all(map(self._is_qubits, pieces)) or not self._is_meant(pieces):
            return []
        return pieces

    def _is_meant(self, pieces: list[Piece]) -> bool:
        first = pieces[0]
        opener, closer = self._source[first.start], self._source[first.end - 1]
        if opener in "∣⟨" or closer == "⟩":
            return True
        if self._is_qubits(first):
            return self._bold or first.kind == "bra"
        if first.kind == "ket":
            return self._bold
        is_closed = any(piece.kind == "ket" for piece in pieces)
        if self._follows_term(first.start):
            return self._bold and is_closed
        return self._bold or is_closed

    def _is_qubits(self, piece: Piece) -> bool:
        return piece.kind != "between" and all(is_qubits(self._source, part) for part in piece.parts)

    def _follows_term(self, position: int) -> bool:
        return _ENDS_TERM.search(self._source, max(position - 2, 0), position) is not None

    def _ket(self, start: int) -> Piece | None:
        if not self._source.startswith(("∣", "|"), start, self._end):
            return None
        parts, stop = self._labels(start + 1)
        fits = self._sign(stop) == "⟩" or (self._sign(stop) == ">" and self._is_tight(start + 1, stop))
        return Piece("ket", start, stop + 1, parts) if parts and fits else None

    def _bra(self, start: int) -> Piece | None:
        if not self._source.startswith(("⟨", "<"), start, self._end):
            return None
        parts, stop = self._labels(start + 1)
        fits = self._sign(stop) in ("∣", "|") and (self._sign(start) == "⟨" or self._is_tight(start + 1, stop))
        return Piece("bra", start, stop + 1, parts) if parts and fits else None

    def _after_bra(self, bra: Piece, first: int) -> list[Piece]:
        """The rest of ⟨u∣v⟩ or of ⟨u∣A∣v⟩."""
        if ket := self._ket(bra.end - 1):
            return [ket]
        stop = self._stop(bra.end)
        if not (ket := self._ket(stop)):
            return []
        start, end = self._stripped(bra.end, stop)
        between = [Piece("between", start, end, ((start, end),)), ket]
        if self._is_tight(bra.end, stop):
            return between if self._is_term(start + (self._sign(start) in ("-", "/")), end) else []
        # With spaces, these may be three arguments, or lie on either side of an operator.
        outside = self._outside_brackets(start, end)
        if not self._is_term(start, end) or not _OPERATOR.search(outside) or _KEYWORD.search(outside):
            return []
        while first and self._source[first - 1].isspace():
            first -= 1
        return [] if self._follows_term(first) and self._is_qubits(bra) and self._is_qubits(ket) else between

    def _labels(self, start: int) -> tuple[tuple[Span, ...], int]:
        """The labels, or none if one is malformed, and the offset of the sign after them."""
        parts = []
        while True:
            stop = self._stop(start)
            part = self._stripped(start, stop)
            if not (is_qubits(self._source, part) or self._is_term(*part)):
                return (), stop
            parts.append(part)
            if self._sign(stop) != ",":
                return tuple(parts), stop
            start = stop + 1

    def _stop(self, start: int) -> int:
        """The offset of the first sign, outside brackets, that no label holds."""
        depth, is_in_bound = 0, False
        for found in _LANDMARK.finditer(self._source, start, self._end):
            if found[0] in "([":
                depth += 1
            elif depth and found[0] in ")]":
                depth -= 1
            elif not depth and found[0] == "<" and _BIG_OPERATOR.search(self._source[start : found.start()]):
                is_in_bound = True
            elif not depth and found[0] == "," and is_in_bound:
                is_in_bound = False
            elif not depth and found[0][0] != '"':
                return found.start()
        return self._end

    def _outside_brackets(self, start: int, end: int) -> str:
        depth, kept = 0, []
        for character in self._source[start:end]:
            depth += (character in "([") - (character in ")]")
            kept.append(" " if depth else character)
        return "".join(kept)

    def _sign(self, position: int) -> str:
        return self._source[position] if position < self._end else ""

    def _is_term(self, start: int, end: int) -> bool:
        return start < end and _STARTS_TERM.match(self._source, start) is not None and self._follows_term(end)

    def _is_tight(self, start: int, end: int) -> bool:
        return self._stripped(start, end) == (start, end)

    def _stripped(self, start: int, end: int) -> Span:
        text = self._source[start:end]
        start += len(text) - len(text.lstrip())
        return start, start + len(text.strip())


def is_qubits(source: str, label: Span) -> bool:
    """Whether a label is as in ∣0⟩ or ∣01+⟩."""
    return _QUBITS.fullmatch(source, *label) is not None

"""Tokens. A word is a NAME here, and the parser makes it a keyword only where the grammar has room for one."""

import re
from collections.abc import Iterator

from qprove.syntax.bars import Bars, Piece, is_qubits
from qprove.syntax.errors import ProverError, unknown_character
from qprove.syntax.sentences import comment_end
from qprove.syntax.symbols import ANY_LOOKALIKE, ESCAPE, LOOKALIKES, SPELLINGS, with_letters
from qprove.syntax.tree import Node

_PUNCTUATION = r"""
    <-> -> <- <> <= >= := :: => |- || /\ \/ .* .+ .. ^* ++ #[ ( ) [ ] { } , ; : . | & @ ! ? _ = < > ~ + - * / ^
    × ⊗ ⊕ † ⊤ √ ∑ ∏ ≈ ⊑
"""
_SYMBOLS = sorted({*_PUNCTUATION.split(), *SPELLINGS} - {"sqrt", "_"}, key=len, reverse=True)
_WORD = rf"(?:[^\W\d²³¹]|{ESCAPE})(?:[^\W²³¹]|['\u0300-\u036f]|{ESCAPE})*"
_BITS = r"[01+-](?: *, *[01+-]|[01+-])*"
_KET = rf"(?:[∣|]{_BITS}[⟩>]|∣ *{_BITS} *⟩)"
_BRA = rf"(?:[⟨<]{_BITS}[∣|]|⟨ *{_BITS} *∣)"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<comment>\(\*)|(?P<NAME>{_WORD}(?:\.{_WORD})*)|(?P<NUMBER>[0-9]+(?:\.[0-9]+)?)"""
    rf"""|(?P<DIRAC>(?:{_BRA}{_BITS}[⟩>]|{_KET}|{_BRA})+)|(?P<META>\?{_WORD})|(?P<STRING>"[^"\n]*")|(?P<MARK>%\w+)"""
    rf"""|(?P<symbol>{"|".join(map(re.escape, _SYMBOLS))})|(?P<unknown>\S))"""
)
#: The commonest use of a bar, which needs no closer look.
_PLAIN_KET = re.compile(r"∣[01+-](?:,?[01+-])*⟩(?![∣|⟨<])")
VALUED = frozenset({"NAME", "NUMBER", "DIRAC", "QUBITS", "META", "STRING", "MARK"})
_OPENERS = {"ket": "∣", "bra": "⟨", "between": "‖"}


def tokens(source: str, start: int, end: int, bold: bool = False) -> Iterator[Node]:
    """See `Bars` for `bold`."""
    if ANY_LOOKALIKE.search(source, start, end):
        yield from _respelt(source, start, end, bold)
        return
    match, position = _TOKEN.match, start
    while found := match(source, position, end):
        kind = found.lastgroup or ""
        start, position = found.span(kind)
        text = found[kind]
        if kind == "NUMBER":  # Long circuits are mostly these.
            yield Node(kind, (), start, position, text)
            continue
        if (
            text[0] in "∣|⟨<"
            and not _PLAIN_KET.match(source, start, end)
            and (pieces := Bars(source, end, bold).run(start))
        ):
            yield from _dirac(source, pieces)
            position = pieces[-1].end
            continue
        if kind == "symbol" or text in ("sqrt", "_"):
            kind = SPELLINGS.get(text, text)
        elif kind == "comment":
            position = comment_end(source, start) or end
            continue
        elif kind == "unknown":
            raise _unknown(source, Node(kind, (), start, position, text))
        elif kind in ("NAME", "META"):
            text = with_letters(text)
        yield Node(kind, (), start, position, text)


def _dirac(source: str, pieces: list[Piece]) -> Iterator[Node]:
    def sign(kind: str, at: int) -> Node:
        return Node(kind, (), at, at + 1, source[at])

    yield sign("⟪", pieces[0].start)
    for piece in pieces:
        for index, (start, end) in enumerate(piece.parts):
            yield sign(",", start) if index else sign(_OPENERS[piece.kind], piece.start)
            if piece.kind != "between" and is_qubits(source, (start, end)):
                yield Node("QUBITS", (), start, end, source[start:end])
            else:
                yield from tokens(source, start, end, bold=True)
        yield sign("⟩", piece.end - 1)
    yield sign("⟫", pieces[-1].end - 1)


def _respelt(source: str, start: int, end: int, bold: bool) -> Iterator[Node]:
    def placed(token: Node) -> Node:
        first, last = start + token.start, start + token.end
        return Node(token.kind, (), first, last, source[first:last] if token.kind == "STRING" else token.text)

    try:
        yield from map(placed, tokens(source[start:end].translate(LOOKALIKES), 0, end - start, bold))
    except ProverError as error:
        error.at = error.at and placed(error.at)
        raise


def _unknown(source: str, token: Node) -> ProverError:
    character = token.text
    if character in "∣⟨⟩":
        hint = (
            "A ket is written ∣0⟩, ∣v⟩ or ∣0,+,v⟩, and a bra ⟨v∣. A ket inside another, or inside ⟨u∣A∣v⟩, needs ( )."
        )
        return ProverError("syntax", f"This {character} is not part of a ket or a bra.", token, hint)
    if character == '"':
        return ProverError("syntax", "This string is not closed on its line.", token)
    if command := re.match(r"\\[a-zA-Z]+", source[token.start : token.start + 20]):
        hint = r"The operators are \otimes, \oplus, \times, ^\dagger, ^\top, \approx, \equiv, \sum, \prod, \bigotimes."
        return ProverError("syntax", f"There is no symbol {command[0]}.", token, hint)
    return unknown_character(token)

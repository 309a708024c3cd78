"""The sections and declarations of a text. It is read off the sentences, so it never waits for a check."""

import re
from collections.abc import Iterable, Iterator

from lsprotocol import types

from qprove.document.pieces import pieces
from qprove.lsp.checks import Check
from qprove.syntax.cutting import beginning
from qprove.syntax.sentences import ENDING_WORDS, LEMMA_WORDS, Sentence

Kind = types.SymbolKind
_KINDS = {
    **dict.fromkeys(LEMMA_WORDS, Kind.Method),
    "Definition": Kind.Constant,
    "Fixpoint": Kind.Function,
    "Ltac": Kind.Operator,
    "Axiom": Kind.Property,
    "Section": Kind.Namespace,
}


def span_of(name: str, sentence: Sentence) -> tuple[int, int]:
    """Where the sentence first has the name, or all of it if it is spelt otherwise there."""
    found = re.compile(rf"(?<![\w']){re.escape(name)}(?![\w'])").search(sentence.source, sentence.start, sentence.end)
    return found.span() if found else (sentence.start, sentence.end)


def outline(check: Check) -> list[types.DocumentSymbol]:
    text, lemma = check.text, None
    levels: list[list[types.DocumentSymbol]] = [[]]
    for sentence, *_ in check.markdown.pieces() if check.markdown else pieces(text.source):
        word, name = sentence.heading()
        if word in LEMMA_WORDS or word in ("Section", "End"):
            lemma = None
        around = [level[-1] for level in levels[:-1]] + ([lemma] if lemma else [])
        for symbol in around:
            symbol.range.end = text.position(sentence.end)
        if word in ENDING_WORDS:
            lemma = None
        elif word == "End" and levels[1:]:
            levels.pop()
        elif word in _KINDS and (name := word if word == "Goal" else name):
            start, end = span_of(name, sentence)
            detail = beginning(" ".join(sentence.source[end : sentence.end].split()).strip(":. "), 80)
            whole, children = text.range(sentence.start, sentence.end), list[types.DocumentSymbol]()
            symbol = types.DocumentSymbol(name, _KINDS[word], whole, text.range(start, end), detail, children=children)
            levels[-1].append(symbol)
            levels += [children] if word == "Section" else []
            lemma = symbol if word in LEMMA_WORDS else lemma
    return levels[0]


def flattened(symbols: Iterable[types.DocumentSymbol], uri: str) -> list[types.SymbolInformation]:
    """For an editor that takes no tree."""

    def each(symbols: Iterable[types.DocumentSymbol], section: str | None) -> Iterator[types.SymbolInformation]:
        for symbol in symbols:
            place = types.Location(uri, symbol.range)
            yield types.SymbolInformation(location=place, name=symbol.name, kind=symbol.kind, container_name=section)
            yield from each(symbol.children or (), symbol.name)

    return list(each(symbols, None))

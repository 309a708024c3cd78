"""Splits a text into sentences without parsing them, so that one bad sentence spoils no other."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qprove.syntax.symbols import with_letters

_BLANK = re.compile(r"\s*")
_COMMENT_EDGE = re.compile(r"\(\*|\*\)")
_BULLET = re.compile(r"[-−–]+|\++|\*+|[{}]|\d+\s*:\s*\{")
_OPENERS = "Lemma|Theorem|Corollary|Definition|Fixpoint|Proof|Qed|Admitted"
_LANDMARK = re.compile(rf"""\(\*|"[^"\n]*"|\.\.+|\.(?=\s|\Z|\(\*|\}})|(?<![\w'.])(?:{_OPENERS})(?![\w'])""")
_COMMENT_OR_STRING = re.compile(r'\(\*|"[^"\n]*"')
_WORD = r"[^\W\d][\w'\u0300-\u036f]*"
_NAME = rf"(?>{_WORD}(?:\.{_WORD})*)"
_ATTRIBUTE = re.compile(rf"#\[\s*{_NAME}\s*\]")
_PREFIXES = rf"(?:(?:(?:Time|Fail|Local|Global)(?=[\s#])|Timeout\s+[0-9]+(?:\.[0-9]+)?|{_ATTRIBUTE.pattern})\s*)*"
_ONLY_PREFIXES = re.compile(rf"{_PREFIXES}|Help\s+")
_HEADING = re.compile(rf"({_PREFIXES})({_NAME}|\w*)\s*({_WORD})?")


LEMMA_WORDS = frozenset({"Lemma", "Theorem", "Example", "Corollary", "Remark", "Fact", "Proposition", "Goal"})
QUERY_WORDS = frozenset(
    {
        "Check",
        "Print",
        "About",
        "Search",
        "Compute",
        "Eval",
        "Show",
        "Probabilities",
        "Draw",
        "Explain",
        "Suggest",
        "Refute",
        "Help",
    }
)
DEFINING_WORDS = frozenset({"Definition", "Fixpoint", "Ltac", "Axiom"})
ENDING_WORDS = frozenset({"Qed", "Defined", "Admitted", "Abort"})


class Sentence(NamedTuple):
    """`source[start:end]`, with its full stop. `fault` says what it lacks, if it does not end as it should."""

    source: str
    start: int
    end: int
    fault: str = ""

    @property
    def text(self) -> str:
        return self.source[self.start : self.end]

    @property
    def is_bullet(self) -> bool:
        """A bullet or a brace, which needs no full stop."""
        return _BULLET.fullmatch(self.source, self.start, self.end) is not None

    def heading(self) -> tuple[str, str]:
        """The first two words after any `Time` or `Local`, such as `Lemma` and its name. `Fail` is a first word."""
        text = with_letters(self.text.replace("’", "'").replace("′", "'"))
        found = _HEADING.match(without_comments(text) if "(*" in text else text)
        if found is None or "Fail" in _ATTRIBUTE.sub("", found[1]):
            return "Fail", ""
        return found[2], found[3] or ""


def comment_end(source: str, start: int) -> int | None:
    """The offset after the comment that opens at `start`, or None if it is never closed."""
    depth = 0
    for edge in _COMMENT_EDGE.finditer(source, start):
        depth += 1 if edge[0] == "(*" else -1
        if depth == 0:
            return edge.end()
    return None


def without_comments(text: str) -> str:
    pieces, position = [], 0
    while (start := text.find("(*", position)) >= 0:
        pieces.append(text[position:start])
        position = comment_end(text, start) or len(text)
    return " ".join([*pieces, text[position:]])


def split(source: str, position: int = 0) -> Iterator[Sentence]:
    while True:
        blank = _BLANK.match(source, position)
        position = blank.end() if blank else position
        if position == len(source):
            return
        if source.startswith("(*", position) and (after := comment_end(source, position)):
            position = after
            continue
        bullet = _BULLET.match(source, position)
        sentence = Sentence(source, position, bullet.end()) if bullet else _up_to_full_stop(source, position)
        yield sentence
        position = len(source) if sentence.fault == "comment" else sentence.end


def is_complete(text: str) -> bool:
    """Whether the text stops at the end of a sentence, so that there is no need to wait for more."""
    return all(sentence.fault not in ("end", "comment") for sentence in split(text))


def blocks(lines: Iterable[str]) -> Iterator[str]:
    """Joins lines until they stop at the end of a sentence. It reads each line once, and none before it must."""
    held, depth, in_sentence = [], 0, False
    for line in lines:
        held.append(line)
        code, depth = _outside_comments(line, depth)
        if code.strip():
            in_sentence = not is_complete(f"_ {code}" if in_sentence else code)  # `_` stands for the lines before.
            if not (in_sentence or depth or line.rstrip().endswith("*)")):
                yield "".join(held)
                held = []
    yield "".join(held)


def _outside_comments(line: str, depth: int) -> tuple[str, int]:
    """For a line that starts inside `depth` comments: the rest of it, and the depth at its end."""
    kept, position = [], 0
    while found := (_COMMENT_EDGE if depth else _COMMENT_OR_STRING).search(line, position):
        if not depth:
            kept.append(line[position : found.start() if found[0] == "(*" else found.end()])
        depth, position = depth + {"(*": 1, "*)": -1}.get(found[0], 0), found.end()
    return " ".join([*kept, "" if depth else line[position:]]), depth


def _up_to_full_stop(source: str, start: int) -> Sentence:
    position = start
    while found := _LANDMARK.search(source, position):
        position = found.end()
        if found[0] == ".":
            return Sentence(source, start, position)
        if found[0] == "(*":
            after = comment_end(source, found.start())
            if after is None:
                return Sentence(source, start, position, "comment")
            position = after
        elif found[0][0].isalpha() and found.start() > start:
            before = source[start : found.start()]
            if not _ONLY_PREFIXES.fullmatch(with_letters(without_comments(before))):
                return Sentence(source, start, start + len(before.rstrip()), "stop")
    return Sentence(source, start, len(source.rstrip()), "end")

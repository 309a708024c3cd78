"""Finds the sentences of a Markdown text: those in its `coq` and `qprove` blocks, at their offsets in the whole."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from qprove.document.pieces import Piece, pieces
from qprove.document.steps import Note
from qprove.syntax.sentences import Sentence, split

if TYPE_CHECKING:
    from markdown_it.token import Token

OPTIONS = {"maxNesting": 200}
_ENDINGS = (".md", ".markdown", ".qmd")
#: `coq` and `coq title="…"`, Pandoc's `{#name .coq}`, Quarto's `{coq}`, and MyST's `{code-block} coq`.
_LANGUAGE = r"[ \t]*(?:\{[ \t]*|\{(?:[^}\n]*[ \t])?\.|\{code(?:-block)?\}[ \t]*)?(?:coq|qprove)(?![\w-])"
_OURS = re.compile(_LANGUAGE, re.IGNORECASE)
_OPENING = re.compile(rf"[ \t>]*(`{{3,}}|~{{3,}}){_LANGUAGE}", re.IGNORECASE)


class Block(NamedTuple):
    """`start:end` is what stands between the fences. `line` is that of the opening fence, counted from 0."""

    line: int
    start: int
    end: int


class Markdown(NamedTuple):
    """`code` is the text with spaces for all but the blocks' content, so that an offset is the same in both."""

    code: str
    blocks: tuple[Block, ...]
    warnings: tuple[Note, ...]

    def pieces(self) -> Iterator[Piece]:
        """Each block is split alone, so a sentence or a comment that it leaves open ends with it, in an error."""
        position = 0
        for _, first, last in self.blocks:
            for _, start, end, fault in split(self.code[first:last]):
                yield Piece(Sentence(self.code, first + start, first + end, fault), self.code[position : first + start])
                position = first + end


def is_markdown(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in _ENDINGS


def pieces_of(text: str, path: Path | None) -> Iterator[Piece]:
    """The pieces of a theory or of notes, as the file's name says."""
    return read_markdown(text).pieces() if is_markdown(path) else pieces(text)


def read_markdown(text: str) -> Markdown:
    """The text has plain line ends."""
    from markdown_it import MarkdownIt  # Most checks read no Markdown.

    lines = text.split("\n")
    starts = list(accumulate((len(line) + 1 for line in lines), initial=0))
    code, blocks, warnings = [" " * len(line) for line in lines], list[Block](), list[Note]()
    for token in MarkdownIt("commonmark", OPTIONS).disable("inline").parse(text):
        if token.map is None:
            continue
        first, content = token.map[0], token.content.removesuffix("\n").split("\n") if token.content else []
        if token.type == "fence" and _OURS.match(token.info):
            for number, line in enumerate(content, first + 1):
                code[number] = line.lstrip(" ").rjust(len(lines[number]))  # A tab may have become several spaces.
            start, end = (min(starts[first + 1 + count], len(text)) for count in (0, len(content)))
            blocks.append(Block(first, start, end))
        for number, message, hint in _slips(token, first, token.map[1], content):
            warnings.append(Note(starts[number], starts[number + 1] - 1, message, hint))
    return Markdown("\n".join(code), tuple(blocks), tuple(warnings))


def _slips(token: Token, first: int, end: int, content: list[str]) -> Iterator[tuple[int, str, str]]:
    """Lines where Markdown reads otherwise than the writer will have meant, so that a proof might go unchecked."""
    openings = [(number, found[1]) for number, line in enumerate(content) if (found := _OPENING.match(line))]
    if token.type == "fence":
        if first + 1 + len(content) == end:
            yield first, "This block is never closed.", f"End it with {token.markup}."
        for number, fence in openings:
            if fence.startswith(token.markup):
                message = f"This opens no block, since it is inside the one from line {first + 1}."
                yield first + 1 + number, message, f"End that one with {token.markup}."
    elif token.type == "html_block" and not token.content.lstrip().startswith("<!--"):
        for number, _ in openings:
            yield first + number, "This block is not checked, since it is read as HTML.", "Put an empty line before it."
    elif token.type == "code_block":
        for number, _ in openings:
            yield first + number, "This block is not checked, since its fence is indented too far.", "Indent it less."

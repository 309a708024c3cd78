"""Notes in Markdown: their prose, with cards in the place of each block that was checked."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from markdown_it.token import Token
from markupsafe import Markup

from qprove.document.markdown import read_markdown
from qprove.pages.cards import Card, Cards
from qprove.pages.prose import BLOCK_EXTENSIONS, Prose

#: A no-break space, as in pasted text, would make a paragraph of a heading.
_HEADING_BLANK = re.compile("^(#{1,6})\xa0", re.MULTILINE)
_TITLE = re.compile(r"""^title: *(["']?)(.+)\1 *$""", re.MULTILINE)


class Body(NamedTuple):
    """`is_headed` says whether the parts show the title themselves."""

    parts: list[Card | Markup]
    title: str = ""
    is_headed: bool = False


def _fences(tokens: Sequence[Token]) -> dict[int, int]:
    """The index of each, by its first line."""
    return {token.map[0]: index for index, token in enumerate(tokens) if token.type == "fence" and token.map}


def notes(text: str, prose: Prose, cards: Cards) -> Body:
    """The check alone says which blocks are code, so a page can neither hide one of them nor add one."""
    checked, tokens = read_markdown(text), prose.parser.parse(_HEADING_BLANK.sub(r"\1 ", text))
    if {block.line for block in checked.blocks} - _fences(tokens).keys():  # As after a `$$` that is never closed.
        tokens = prose.parser.disable(list(BLOCK_EXTENSIONS)).parse(text)
    fences, parts, position = _fences(tokens), list[Card | Markup](), 0
    for line, start, end in checked.blocks:
        parts += [prose.rendered(tokens[position : fences[line]]), *cards.between(checked.code, start, end)]
        position = fences[line] + 1
    parts.append(prose.rendered(tokens[position:]))
    for token, words in pairwise(tokens):
        if token.type == "front_matter" and (title := _TITLE.search(token.content)):
            return Body(parts, title[2])
        if token.tag == "h1":
            return Body(parts, "".join(child.content for child in words.children or ()), is_headed=True)
    return Body(parts)

"""Shortens text between its words, with `…` for what is left out."""

import re

#: Where a cut may fall, the best first: at a space, or else at the edge of a name or a number.
_EDGES = (re.compile(r"\s"), re.compile(r"(?<![\w'.\\])|(?![\w'.])"))


def _cut(text: str, places: range) -> int:
    """The first of the places that splits no word. Only a word that fills them all is split."""
    return next((place for edge in _EDGES for place in places if edge.match(text, place)), places.start)


def beginning(text: str, most: int) -> str:
    """At most `most` characters from the start, and then the mark."""
    return text if len(text) <= most else f"{text[: _cut(text, range(most, 0, -1))].rstrip()} …"


def ending(text: str, most: int) -> str:
    return text if len(text) <= most else f"… {text[_cut(text, range(len(text) - most, len(text))) :].lstrip()}"


def both_ends(text: str, most: int) -> str:
    half = most // 2 - 2
    return text if len(text) <= most else beginning(text, half) + ending(text, half).removeprefix("…")

"""The one exception that a user's mistake raises. It is data: the command line draws it."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable
from typing import Literal

from qprove.syntax.tree import Node

Kind = Literal["syntax", "name", "sort", "dimension", "definition", "tactic", "limit", "file"]


class ProverError(Exception):
    """`message` may be a function: tacticals catch most errors, and nobody reads those."""

    def __init__(self, kind: Kind, message: str | Callable[[], str], at: Node | None = None, hint: str = "") -> None:
        super().__init__()
        self.kind: Kind = kind
        self._message, self.at, self.hint = message, at, hint

    def __str__(self) -> str:
        return self.settle()

    def settle(self) -> str:
        """Works the message out, once."""
        if not isinstance(self._message, str):
            self._message = self._message()
        return self._message


def unknown_character(token: Node) -> ProverError:
    character = token.text
    name = unicodedata.name(character, "a control character").lower()
    shown = f" {character}" if character.isprintable() else ""
    message = f"The character{shown} (U+{ord(character):04X}, {name}) has no meaning here."
    return ProverError("syntax", message, token)


def unreadable(path: object, error: OSError | ValueError, at: Node | None = None) -> ProverError:
    """A ValueError comes of a path that no file can have."""
    return ProverError("file", f"Cannot read {path}: {getattr(error, 'strerror', error)}.", at)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A hint that names the closest of the known names, or nothing."""
    from difflib import get_close_matches

    by_lower_case = {other.lower(): other for other in known if other != name}
    close = get_close_matches(name.lower(), by_lower_case, n=3, cutoff=0.72)
    close = close or [other for other in by_lower_case if len(name) > 3 and other.startswith(name.lower())][:3]
    return f"Did you mean {' or '.join(by_lower_case[other] for other in close)}?" if close else ""


def figure(number: int) -> str:
    """A number that was worked out, for a message. It may have more digits than Python agrees to write."""
    if number.bit_length() <= 256:
        return str(number)
    return f"{'' if number.bit_count() == 1 else 'over '}2 ^ {number.bit_length() - 1}"


def plural(count: int, noun: str) -> str:
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"

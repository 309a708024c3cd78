"""Colours for Dirac notation, and line breaks that follow its structure.

The colours are of middling brightness, with a contrast of at least 4 to 1 on both black and white. A terminal's own
cyan and green often fade on white.
"""

import re
from collections.abc import Iterator
from itertools import chain

from qprove.commands.help import COMMANDS

BLUE, GREEN, PURPLE = "#0087af", "#00875f", "#af5faf"
#: Each kind of token with its style, in words that both rich and prompt_toolkit know.
STYLES = {"command": f"bold {PURPLE}", "keyword": "bold", "dirac": BLUE, "number": GREEN, "comment": "italic"}
_KEYWORDS = "forall|exists|match|with|end|let|in|by|as|at|on|circuit|for|Import|Export|Assumptions|Printing|Script"
_TOKEN = re.compile(
    r"(?P<comment>\(\*(?s:.*?)(?:\*\)|\Z))|(?P<dirac>[∣|][01+\-,]+[⟩>]|[⟨<][01+\-,]+[∣|](?:[01+\-,]+[⟩>])?)"
    rf"|(?P<command>\b(?:{'|'.join(COMMANDS)})\b)|(?P<keyword>\b(?:{_KEYWORDS})\b)|(?P<number>(?<![\w'])\d+(?:\.\d+)?)"
)
#: A line breaks before the loosest operator that it can, and after a comma or a semicolon.
_BREAKS = (
    ("->", "<->"),
    ("\\/", "/\\"),
    ("=", "≈", "⊑", "\\sqsubseteq", "<>", "\\approx", ":="),
    (".+", "+", "-", "::"),
    ("×", "*"),
    ("⊗", "\\otimes"),
)


def spans(text: str) -> Iterator[tuple[int, int, str]]:
    """The start, the end and the style of each token that has one."""
    return ((found.start(), found.end(), STYLES[found.lastgroup or ""]) for found in _TOKEN.finditer(text))


def breaks(text: str, width: int, indent: int) -> list[int]:
    """The spaces at which to end lines. Lines after the first have `indent` columns less."""
    costs, depth = {}, 0
    for word in re.finditer(r"\S+", text):
        start = word.start()
        if text[max(start - 2, 0) : start].strip():
            rank = next((i for i, signs in enumerate(_BREAKS) if word[0] in signs), len(_BREAKS) + 1)
            costs[start - 1] = (depth, 2.5 if text[start - 2] in ",;" else rank)
        depth += sum(map(word[0].count, "([")) - sum(map(word[0].count, ")]"))
    chosen, start, room = [], 0, width
    while len(text) - start > room:
        fitting = [place for place in range(start + room, start + room // 3, -1) if place in costs]
        early = (place for place in range(start + room // 3, start, -1) if place in costs)
        late = (place for place in costs if place > start)
        place = min(fitting, key=costs.__getitem__, default=None) or next(chain(early, late), None)
        if place is None:
            break
        chosen.append(place)
        start, room = place + 1, max(width - indent, 20)
    return chosen

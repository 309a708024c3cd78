"""How each symbol is typed without a Unicode keyboard."""

import re

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon phi "
    "chi psi omega"
)
_SMALL = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))

#: `\psi` is the letter ψ, also inside a name.
LETTERS = {f"\\{name}": c for name, c in _SMALL.items()} | {
    f"\\{name.title()}": c.upper() for name, c in _SMALL.items()
}
ESCAPE = "|".join(map(re.escape, sorted(LETTERS, key=len, reverse=True)))

#: Each other spelling of an operator, and the spelling that the grammar uses.
SPELLINGS = {
    "\\times": "×",
    "\\otimes": "⊗",
    "\\dagger": "†",
    "^\\dagger": "†",
    "^†": "†",
    "\\top": "⊤",
    "^\\top": "⊤",
    "^⊤": "⊤",
    "\\sqrt": "√",
    "sqrt": "√",
    "\\sum": "∑",
    "\\approx": "≈",
    "\\equiv": "=",
    "≡": "=",
    ".=": "=",
    "\\forall": "forall",
    "∀": "forall",
    "\\exists": "exists",
    "∃": "exists",
    "→": "->",
    "←": "<-",
    "↔": "<->",
    "∧": "/\\",
    "∨": "\\/",
    "¬": "~",
    "≠": "<>",
    "≤": "<=",
    "≥": ">=",
    "⊢": "|-",
}

_ASCII = {"∣": "|", "⟩": ">", "⟨": "<", "×": "*", "⊗": "\\otimes", "†": "^\\dagger", "⊤": "^\\top", "≈": "\\approx"}
_TO_ASCII = str.maketrans(_ASCII | {"√": "\\sqrt ", "∑": "\\sum"} | {c: name for name, c in LETTERS.items()})


def with_letters(text: str) -> str:
    return re.sub(ESCAPE, lambda letter: LETTERS[letter[0]], text) if "\\" in text else text


def to_ascii(text: str) -> str:
    """Notation as one would type it. It reads back as the same term."""
    return text.translate(_TO_ASCII).replace("\\sqrt ", "sqrt ")

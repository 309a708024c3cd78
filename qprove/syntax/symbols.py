"""How each symbol is typed without a Unicode keyboard."""

import re
import unicodedata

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
    "\\oplus": "⊕",
    "\\dagger": "†",
    "^\\dagger": "†",
    "^†": "†",
    "\\top": "⊤",
    "^\\top": "⊤",
    "^⊤": "⊤",
    "\\sqrt": "√",
    "sqrt": "√",
    "\\sum": "∑",
    "\\prod": "∏",
    "\\bigotimes": "⊗",  # The grammar tells the big one by its place.
    "\\approx": "≈",
    "\\sqsubseteq": "⊑",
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
    "=\u0338": "<>",
    "≤": "<=",
    "≥": ">=",
    "⊢": "|-",
}

#: What comes of pasting from a PDF file or a word processor. Each stands for one character, so offsets hold.
_PASTED = {
    "-": "−–‐‑",
    "⟩": "\u232a\u3009❭",
    "⟨": "\u2329\u3008❬",
    "|": "│｜❘",
    "⊗": "⨂",
    "⊕": "⨁",
    "×": "⨯✕",
    "'": "’′",
    "*": "∗",
}
LOOKALIKES = str.maketrans({odd: plain for plain, odds in _PASTED.items() for odd in odds})
ANY_LOOKALIKE = re.compile(f"[{''.join(_PASTED.values())}]")

_ASCII = {"∣": "|", "⟩": ">", "⟨": "<", "×": "*", "⊗": "\\otimes", "†": "^\\dagger", "⊤": "^\\top", "≈": "\\approx"}
_PREFIXES = {"√": "\\sqrt ", "∑": "\\sum", "∏": "\\prod", "⨂": "\\bigotimes"}
_INFIXES = {"⊕": "\\oplus", "⊑": "\\sqsubseteq"}
_TO_ASCII = str.maketrans(_ASCII | _PREFIXES | _INFIXES | {c: name for name, c in LETTERS.items()})


def with_letters(text: str) -> str:
    """Each letter in its one spelling: ψ for `\\psi`, and é for an e with a separate accent."""
    text = re.sub(ESCAPE, lambda letter: LETTERS[letter[0]], text) if "\\" in text else text
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def to_ascii(text: str) -> str:
    """Notation as one would type it. It reads back as the same term."""
    return text.translate(_TO_ASCII).replace("\\sqrt ", "sqrt ")

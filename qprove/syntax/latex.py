"""From the printer's text to LaTeX. The text already has the brackets that it needs, so this only respells it."""

import re
from collections.abc import Container

from qprove.syntax.parser import parse_term
from qprove.syntax.symbols import LETTERS
from qprove.syntax.tree import Node

_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # LaTeX has no commands for these.
_CHARACTERS = str.maketrans(
    {letter: f"{{{command}}}" for command, letter in LETTERS.items()}
    | _LATIN
    | {"_": r"\_", "∣": "|", "⟩": r"\rangle ", "⟨": r"\langle ", "+": "{+}", "-": "{-}"}
)
_NAMES = {"PI": r"\pi ", "Ci": "i", "I_2": "I_2", "Zero": r"\mathbf{0}", "nat": r"\mathbb{N}", "trace": r"\mathrm{tr}"}
_OPERATORS = {"cos": r"\cos", "sin": r"\sin", "Re": r"\operatorname{Re}", "Im": r"\operatorname{Im}"}
_SYMBOLS = {
    "×": r"\,",
    ".*": r"\,",
    "*": r"\cdot",
    ".+": "+",
    "⊗": r"\otimes",
    "≈": r"\approx",
    "<->": r"\leftrightarrow",
    "->": r"\to",
    "<>": r"\ne",
    "<=": r"\le",
    "/\\": r"\land",
    "\\/": r"\lor",
    "~": r"\lnot",
    "forall": r"\forall",
    "exists": r"\exists",
    "on": r"\text{ on }",
    ",": r",\ ",
    ";": r";\ ",
    "{": r"\{",
    "}": r"\}",
}
_SYMBOL = re.compile("|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True))))
#: For a kind of node: its form, and the children that it sets off by itself, so that they lose their brackets.
_FORMS = {
    "sqrt": (r"\sqrt{{{}}}", {0}),
    "inv": (r"\frac{{1}}{{{}}}", {0}),
    "div": (r"\frac{{{}}}{{{}}}", {0, 1}),
    "pow": ("{{{}}}^{{{}}}", {1}),
    "adjoint": (r"{{{}}}^\dagger ", set[int]()),
    "transpose": (r"{{{}}}^\top ", set[int]()),
    "conj": ("{{{}}}^*", set[int]()),
    "brackets": (r"\left({}\right)", set[int]()),
}
_FUNCTIONS = {"Cexp": r"e^{{i\,{}}}", "Cmod": r"\left|{}\right|"}


def _is_call(node: Node, names: Container[str]) -> bool:
    return node.kind == "application" and len(node.children) == 2 and node[0].text in names


def latex(text: str) -> str:
    def between(start: int, end: int) -> str:
        return _SYMBOL.sub(lambda found: f" {_SYMBOLS[found[0]]} ", text[start:end])

    def dirac(node: Node) -> str:
        forms = {"ket": r"|{}\rangle ", "bra": r"\langle {}|", "between": "{}"}
        return "".join(forms[piece.kind].format(",".join(map(spelt, piece))) for piece in node).replace("||", "|")

    def spelt(node: Node) -> str:
        if node.kind == "NAME" and node.text in _NAMES:
            return _NAMES[node.text]
        if node.text:
            is_word = node.kind == "NAME" and len(node.text.rstrip("'")) > 1
            return (r"\mathrm{{{}}}" if is_word else "{}").format(node.text.translate(_CHARACTERS))
        if node.kind == "dirac":
            return dirac(node)
        if node.kind == "ascription" and node[0].kind.upper() == "DIRAC":
            return spelt(node[0])
        if node.kind == "pow" and _is_call(node[0], ("cos", "sin")):
            return f"{_OPERATORS[node[0][0].text]}^{{{spelt(node[1].bare())}}} {spelt(node[0][1])}"
        if _is_call(node, _OPERATORS):
            return f"{_OPERATORS[node[0].text]} {spelt(node[1])}"
        if node.kind == "application" and text[node[0].start : node[0].end].strip() == "mod" != node[0].text:
            return rf"{spelt(node[1])} \bmod {spelt(node[2])}"
        if node.kind in _FORMS:
            form, bare = _FORMS[node.kind]
            return form.format(*(spelt(child.bare() if i in bare else child) for i, child in enumerate(node)))
        if _is_call(node, _FUNCTIONS):
            is_sum = node[0].text == "Cexp" and node[1].bare().kind in ("add", "sub", "neg", "mul")
            return _FUNCTIONS[node[0].text].format(spelt(node[1] if is_sum else node[1].bare()))
        if node.kind in ("row", "list") and node.children and all(row.kind in ("row", "list") for row in node):
            rows = r" \\ ".join(" & ".join(map(spelt, row)) for row in node)
            return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}"
        parts, position = list[str](), node.start
        for child in node:
            gap = between(position, child.start)
            parts += [r"\ " if gap.isspace() and node.kind != "relation" else gap, spelt(child)]
            position = child.end
        return "".join([*parts, between(position, node.end)])

    return re.sub(" +", " ", spelt(parse_term(text))).strip()

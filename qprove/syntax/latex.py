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
    "⊑": r"\sqsubseteq",
    "<->": r"\leftrightarrow",
    "->": r"\to",
    "<>": r"\ne",
    "<=": r"\le",
    "/\\": r"\land",
    "\\/": r"\lor",
    "~": r"\lnot",
    "forall": r"\forall",
    "exists": r"\exists",
    **{word: rf"\text{{ {word} }}" for word in ("on", "in", "with", "end")},
    **{word: rf"\text{{{word} }}" for word in ("let", "match")},
    ">=": r"\ge",
    "=>": r"\mapsto",
    "|": r"\mid",
    "++": r"\mathbin{+\!+}",
    "_": r"\_",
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
_RAISING = ("pow", "adjoint", "transpose", "conj")
_BIG_OPERATORS = {"summation": r"\sum", "big_product": r"\prod", "big_tensor": r"\bigotimes"}
#: Functions of two numbers that a textbook sets as subscripts.
_SUBSCRIPTED = {"δ": r"\delta_{{{0},{1}}}", "ket": r"|{1}\rangle_{{{0}}}"}
_FUNCTIONS = {"Cexp": r"e^{{i\,{}}}", "Cmod": r"\left|{}\right|", "norm": r"\left\|{}\right\|", "exp": "e^{{{}}}"}


def _is_call(node: Node, names: Container[str]) -> bool:
    return node.kind == "application" and len(node.children) == 2 and node[0].text in names


def latex(text: str) -> str:
    def between(start: int, end: int) -> str:
        return _SYMBOL.sub(lambda found: f" {_SYMBOLS[found[0]]} ", text[start:end])

    def dirac(node: Node) -> str:
        forms = {"ket": r"|{}\rangle ", "bra": r"\langle {}|", "between": "{}"}
        return "".join(forms[piece.kind].format(",".join(map(label, piece))) for piece in node).replace("||", "|")

    def label(node: Node) -> str:
        head, args = node.spine()
        return f"{{{spelt(args[1])}}}_{{{spelt(args[0].bare())}}}" if head.text == "ket" and args[1:] else spelt(node)

    def cases(node: Node) -> str:
        if node.kind != "conditional":
            return rf"{spelt(node)} & \text{{otherwise}}"
        return rf"{spelt(node[1])} & \text{{if }} {spelt(node[0])} \\ {cases(node[2])}"

    def spelt(node: Node) -> str:
        if node.kind == "NAME" and node.text in _NAMES:
            return _NAMES[node.text]
        if node.text:
            is_word = node.kind == "NAME" and len(node.text.rstrip("'")) > 1
            return (r"\mathrm{{{}}}" if is_word else "{}").format(node.text.translate(_CHARACTERS))
        if node.kind == "scoped":
            return spelt(node[0])
        if node.kind == "dirac":
            return dirac(node)
        if node.kind == "ascription" and node[0].kind.upper() in ("DIRAC", "CONDITIONAL"):
            return spelt(node[0])
        if node.kind in _BIG_OPERATORS:
            return f"{_BIG_OPERATORS[node.kind]}_{{{spelt(node[0])} < {spelt(node[1])}}} {spelt(node[2])}"
        if node.kind == "loop":
            return rf"\text{{for }} {spelt(node[0])} < {spelt(node[1])},\ {spelt(node[2])}"
        if node.kind == "fun":
            return "".join(rf"{spelt(name)} \mapsto " for name in node[0]) + spelt(node[1])
        if node.kind == "conditional":
            return rf"\begin{{cases}} {cases(node)} \end{{cases}}"
        if node.kind == "application" and node[0].text in _SUBSCRIPTED and len(node.children) == 3:
            return _SUBSCRIPTED[node[0].text].format(*(spelt(arg.bare()) for arg in node.children[1:]))
        if node.kind == "pow" and _is_call(node[0], ("cos", "sin")):
            return f"{_OPERATORS[node[0][0].text]}^{{{spelt(node[1].bare())}}} {spelt(node[0][1])}"
        if _is_call(node, _OPERATORS):
            return f"{_OPERATORS[node[0].text]} {spelt(node[1])}"
        if node.kind == "application" and text[node[0].start : node[0].end].strip() == "mod" != node[0].text:
            return rf"{spelt(node[1])} \bmod {spelt(node[2])}"
        if node.kind == "application" and text[node[0].start : node[0].end].strip() == "⊕":
            return rf"{spelt(node[1])} \oplus {spelt(node[2])}"
        if node.kind in _FORMS:
            form, bare = _FORMS[node.kind]
            if node.kind in _RAISING and node[0].kind == "application" and not _is_call(node[0], ("Cmod", "norm")):
                form = form.replace("{{{}}}", r"{{\left({}\right)}}", 1)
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

    return re.sub(r"\s+", " ", spelt(parse_term(text))).strip()

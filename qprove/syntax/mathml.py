"""From a term's text to MathML, which a browser typesets with no script and no style sheet.

Browsers break no line within a `<math>`. So a term is a run of them, cut after its operators.
"""

import re
from collections.abc import Callable, Iterable
from html import escape
from itertools import groupby
from typing import NamedTuple

from qprove.syntax.lexer import tokens
from qprove.syntax.parser import parse_term
from qprove.syntax.tree import Node

Link = Callable[[str], str | None]
Row = list[str]  # elements, and the places where a line may break

_BREAK, _GAP = "<wbr>", '<mspace width="0.22em"></mspace>'
_NAMES = {"PI": "π", "Ci": "i", "Zero": "𝟎", "nat": "ℕ", "trace": "tr"}
_INFIXES = {
    **{sign: sign for sign in ("+", "×", "⊗", "⊕", "/", "++")},
    **{"-": "−", ".+": "+", "*": "⋅", ".*": "⋅"},
}
_RELATIONS = {
    **{sign: sign for sign in ("=", "<", ">", "≈", "⊑", ":", "::", ":=", "|")},
    **{"<>": "≠", "<=": "≤", ">=": "≥", "->": "→", "<->": "↔", "/\\": "∧", "\\/": "∨", "=>": "↦"},
}
_PREFIXES = {"forall": "∀", "exists": "∃", "~": "¬"}
_OPENING_WORDS = ("let", "match", "for")
_SUPERSCRIPTS = {"adjoint": "†", "transpose": "⊤", "conj": "∗"}
_BIG_OPERATORS = {"summation": "∑", "big_product": "∏", "big_tensor": "⨂"}
_FENCED = {"Cmod": "|", "norm": "‖"}
_PIECES = {"ket": ("|", "⟩"), "bra": ("⟨", "|"), "between": ("", "")}
_TALL = ("<mtable", "<mfrac", "<munder")
_SHORT_ARGUMENT = 8  # characters. One that is no longer stays on the line of its function.
_MOST_IN_TALL_BRACKETS = 12  # elements. Brackets that stretch allow no break between them.


def mathml(text: str, link: Link = lambda _: None) -> str:
    """`link` gives the address of a name, if it has one. A text that is no term raises a ProverError."""
    return mathml_of(parse_term(text), text, link)


def mathml_of(node: Node, source: str, link: Link) -> str:
    """For any part of a sentence that was parsed from `source`."""
    row = _Writer(source, link).row(node)
    runs = ("".join(run) for is_break, run in groupby(row, _BREAK.__eq__) if not is_break)
    return _BREAK.join(f'<math displaystyle="true">{run}</math>' for run in runs)


def _tag(name: str, *children: str) -> str:
    return f"<{name}>{''.join(children)}</{name}>"


def _whole(row: Iterable[str]) -> str:
    return _tag("mrow", *(element for element in row if element != _BREAK))


def _sign(sign: str, before: float = 0, after: float = 0) -> str:
    """The spaces are given, since a browser would take the last operator of a run for a postfix one."""
    return f'<mo stretchy="false" lspace="{before}em" rspace="{after}em">{escape(sign)}</mo>'


def _word(word: str) -> Row:
    return [_GAP, _tag("mtext", escape(word)), _GAP]


def _fenced(opening: str, row: Row, closing: str) -> Row:
    is_tall = any(tall in element for element in row for tall in _TALL)
    if is_tall and len(row) <= _MOST_IN_TALL_BRACKETS:
        left, right = (f'<mo stretchy="true" lspace="0" rspace="0">{sign}</mo>' for sign in (opening, closing))
        return [_whole([left, *row, right])]
    return [_sign(opening), *row, _sign(closing)]


def _table(rows: Iterable[Iterable[Row]]) -> str:
    cells = (_tag("mtr", *(_tag("mtd", _whole(cell)) for cell in row)) for row in rows)
    return _tag("mtable", *cells)


def _punctuation(kind: str, text: str) -> Row:
    if kind in _INFIXES:
        return [_sign(_INFIXES[kind], 0.22, 0.22), _BREAK]
    if kind in _RELATIONS:
        return [_sign(_RELATIONS[kind], 0.28, 0.28), *[_BREAK] * (kind != ":")]
    if kind in (",", ";"):
        return [_sign(kind, 0, 0.35), _BREAK]
    if text in _PREFIXES or kind in _PREFIXES:
        return [_sign(_PREFIXES.get(kind) or _PREFIXES[text])]
    if text.isalpha():
        return _word(text)[1:] if text in _OPENING_WORDS else [*_word(text), *[_BREAK] * (text in ("in", "with"))]
    return [_sign(text)]


class _Writer(NamedTuple):
    text: str
    link: Link

    def row(self, node: Node) -> Row:
        match node.kind:
            case "NAME":
                return [self._name(node.text)]
            case "NUMBER":
                return [_tag("mn", node.text)]
            case "DIRAC" | "QUBITS":
                return [_whole(map(_qubit, re.sub("[∣|]+", "|", node.text).replace(" ", "")))]
            case _ if node.text:
                return [_tag("mtext", escape(node.text))]
            case "scoped":
                return self.row(node[0])
            case "brackets":
                return _fenced("(", self.row(node[0]), ")")
            case "neg":
                return [_sign("−"), *self.row(node[0])]
            case "sqrt":
                return [_tag("msqrt", self._alone(node[0]))]
            case "inv":
                return [_tag("mfrac", _tag("mn", "1"), self._alone(node[0]))]
            case "div":
                return [_tag("mfrac", self._alone(node[0]), self._alone(node[1]))]
            case "pow":
                return self._raised(node[0], self._alone(node[1]))
            case kind if kind in _SUPERSCRIPTS:
                return self._raised(node[0], _sign(_SUPERSCRIPTS[kind]))
            case kind if kind in _BIG_OPERATORS:
                bound = _whole([*self.row(node[0]), _sign("<"), *self.row(node[1])])
                return [_tag("munder", _tag("mo", _BIG_OPERATORS[kind]), bound), *self.row(node[2])]
            case "fun":
                return [*self.row(node[0]), *_punctuation("=>", ""), *self.row(node[1])]
            case "conditional":
                return [_whole([_tag("mo", "{"), _table(self._cases(node))])]
            case "dirac":
                return [_whole(self._dirac(node))]
            case "application":
                return self._call(node) or self._in_order(node)
            case "row" | "list" if node.children and all(row.kind in ("row", "list") for row in node):
                return _fenced("(", [_table(map(self.row, row) for row in node)], ")")
        return self._in_order(node)

    def _alone(self, node: Node) -> str:
        """For a place that sets it off, so that it needs no brackets."""
        return _whole(self.row(node.bare()))

    def _name(self, name: str, shown: str = "") -> str:
        if name == "I_2" and not shown:
            return _tag("msub", self._name(name, "I"), _tag("mn", "2"))
        content, address = escape(shown or _NAMES.get(name, name).replace("'", "′")), self.link(name)
        return _tag("mi", f'<a href="{escape(address)}">{content}</a>' if address else content)

    def _raised(self, base: Node, script: str) -> Row:
        """The script goes on the last element, so that a long base in brackets may still be broken."""
        row = self.row(base)
        if base.kind == "application" and not (base[0].text in _FENCED and len(base.children) == 2):
            row = _fenced("(", row, ")")
        return [*row[:-1], _tag("msup", row[-1], script)]

    def _cases(self, node: Node) -> list[list[Row]]:
        if node.kind != "conditional":
            return [[self.row(node), _word("otherwise")]]
        return [[self.row(node[1]), [*_word("if"), *self.row(node[0])]], *self._cases(node[2])]

    def _dirac(self, node: Node) -> Row:
        row: Row = []
        for piece in node:
            opening, closing = _PIECES[piece.kind]
            row += [_sign(opening)] if opening and row[-1:] != [_sign(opening)] else []
            for index, label in enumerate(piece):
                row += [_sign(",", 0, 0.17)] * bool(index) + self._label(label)
            row += [_sign(closing)] if closing else []
        return row

    def _label(self, node: Node) -> Row:
        match node.spine():
            case Node(text="ket"), (size, index):
                return [_tag("msub", _whole(self.row(index)), self._alone(size))]
        return self.row(node)

    def _call(self, node: Node) -> Row | None:
        """The functions that a textbook writes in a way of their own."""
        head, *args = node
        if head.start > node.start:  # The parser has made a call of `a ⊕ b` or `a mod b`.
            between = self._between(args[0].end, args[1].start)
            return [*self.row(args[0]), *between, *self.row(args[1])]
        match head.text, args:
            case "δ", [i, j]:
                return [_tag("msub", self._name("δ"), _whole([self._alone(i), _sign(","), self._alone(j)]))]
            case "ket", [size, index]:
                return [_tag("msub", _whole([_sign("|"), self._alone(index), _sign("⟩")]), self._alone(size))]
            case "exp", [power]:
                return [_tag("msup", self._name("exp", "e"), self._alone(power))]
            case "Cexp", [angle]:
                angle = angle.bare() if angle.bare().kind in ("div", "mul", "NAME") else angle
                return [_tag("msup", self._name("Cexp", "e"), _whole([_tag("mi", "i"), _GAP, *self.row(angle)]))]
            case name, [inside] if name in _FENCED:
                return _fenced(_FENCED[name], self.row(inside.bare()), _FENCED[name])
        return None

    def _between(self, start: int, end: int) -> Row:
        return [element for token in tokens(self.text, start, end) for element in _punctuation(token.kind, token.text)]

    def _in_order(self, node: Node) -> Row:
        """The children, with the keywords and the punctuation that the text has between them."""
        row, position = list[str](), node.start
        for child in node:
            between = self._between(position, child.start)
            is_spaced = row and not between and node.kind != "relation" and child.start > position
            if is_spaced and child.kind != "annotation":
                between = [_GAP, _BREAK] if child.end - child.start > _SHORT_ARGUMENT else [_GAP]
            row += [*between, *self.row(child)]
            position = child.end
        return row + self._between(position, node.end)


def _qubit(character: str) -> str:
    return _tag("mn", character) if character.isdigit() else _sign(character.translate(str.maketrans("<>-", "⟨⟩−")))

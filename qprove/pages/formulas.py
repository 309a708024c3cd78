"""Terms and declarations in MathML, with links. What cannot be typeset is shown as it is written."""

import re
from collections.abc import Collection
from typing import NamedTuple

from markupsafe import Markup

from qprove.pages.links import Linker, bound_in
from qprove.state.state import State
from qprove.syntax.cutting import both_ends
from qprove.syntax.errors import ProverError
from qprove.syntax.mathml import mathml_of
from qprove.syntax.parser import parse_sentence, parse_term
from qprove.syntax.sentences import Sentence
from qprove.syntax.tree import Node

MAX_TYPESET, MAX_SHOWN, MAX_PARSED = 3_000, 6_000, 100_000
_SIGN, _BINDER = re.compile(" (:=?) "), re.compile(r"\b(?:forall|exists|fun|let)\b")
_WRAPPERS = ("time", "timeout", "attributed")


def parsed(sentence: Sentence, state: State) -> Node | None:
    if sentence.end - sentence.start > MAX_PARSED:
        return None
    try:
        node = parse_sentence(sentence, state.has_term)
    except ProverError:
        return None
    while node.kind in _WRAPPERS:
        node = node[-1]
    return node


def _as_written(text: str) -> Markup:
    return Markup('<code class="written">{}</code>').format(both_ends(text, MAX_SHOWN))


class Typesetter(NamedTuple):
    """The `local` names are those of a goal, which hide any others."""

    linker: Linker
    state: State
    local: Collection[str] = ()

    def term(self, text: str) -> Markup:
        if len(text) > MAX_TYPESET:
            return _as_written(text)
        try:
            tree = parse_term(text, self.state.has_term)
        except ProverError:
            return _as_written(text)
        return self._part(tree, text, bound_in(tree))

    def declaration(self, node: Node, source: str) -> Markup:
        """A statement has its binders as a quantifier. A definition is as written, but for its first word."""
        if node.kind in ("lemma", "goal", "axiom"):
            statement, binders = source[node[-1].start : node[-1].end], node.find("binders")
            return self.term(f"forall {source[binders.start : binders.end]}, {statement}" if binders else statement)
        return self._part(Node("", node.children, node[0].start, node.end), source, bound_in(node))

    def message(self, text: str) -> Markup:
        """What `Check` and `Print` answer: `a : T`, or a definition without its first word."""
        source = f"Definition {text}."
        if len(text) <= MAX_TYPESET and (node := parsed(Sentence(source, 0, len(source)), self.state)):
            return self.declaration(node, source)
        for sign in _SIGN.finditer(text):
            left, right = text[: sign.start()], text[sign.end() :]
            if left.count("(") == left.count(")") and not _BINDER.search(left):
                return Markup('{} <span class="sign">{}</span> {}').format(self.term(left), sign[1], self.term(right))
        return self.term(text)

    def _part(self, node: Node, source: str, bound: Collection[str]) -> Markup:
        def link(name: str) -> str | None:
            is_local = name in bound or name in self.local
            return None if is_local else self.linker.to_name(self.state, name, ("term", "fact"))

        try:
            if node.end - node.start <= MAX_TYPESET:
                return Markup(mathml_of(node, source, link))
        except ProverError:
            pass
        return _as_written(source[node.start : node.end])

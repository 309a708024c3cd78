"""The source of a sentence, with a link on each name."""

import re
from collections.abc import Iterator

from markupsafe import Markup, escape

from qprove.document.names import order_after
from qprove.document.steps import Step
from qprove.engine.goals import Goal
from qprove.pages.links import Linker, bound_in
from qprove.state.state import State
from qprove.syntax.errors import ProverError
from qprove.syntax.lexer import tokens
from qprove.syntax.scope import Space
from qprove.syntax.sentences import Sentence, comment_end
from qprove.syntax.tree import Node

_WITH_TACTICS = ("step", "ltac", "help", "print", "about", "hint_rewrite", "expect_failure")
_NAMING = ("lemma", "axiom", "section", "end")


def comments_in(text: str) -> Iterator[tuple[int, int]]:
    """For a text with nothing but comments and blanks, as between two tokens or two sentences."""
    position = 0
    while (start := text.find("(*", position)) >= 0:
        position = comment_end(text, start) or len(text)
        yield start, position


def gap(text: str) -> Markup:
    parts, position = list[str](), 0
    for start, end in comments_in(text):
        parts += [text[position:start], Markup('<span class="comment">{}</span>').format(text[start:end])]
        position = end
    return Markup().join([*parts, text[position:]])


def dedented(code: Markup, indent: int) -> Markup:
    return Markup(re.sub(rf"\n[ \t]{{0,{indent}}}", "\n", code))


def local_names(state: State, goal: Goal) -> set[str]:
    """A section's variables and hypotheses are not among them, since those have declarations."""
    shared = state.sections[-1].context
    known = {*shared.variables.items(), *shared.hypotheses.items()}
    return {name for name, term in (*goal.variables.items(), *goal.hypotheses.items()) if (name, term) not in known}


def listing(sentence: Sentence, node: Node | None, before: Step, after: Step, linker: Linker) -> Markup:
    source = sentence.source
    if node is None:
        return escape(sentence.text)
    try:
        words = [token for token in tokens(source, sentence.start, sentence.end) if token.kind in ("NAME", "STRING")]
    except ProverError:
        return escape(sentence.text)
    names = {name.start for name in node.walk() if name.kind == "NAME"}
    local = bound_in(node).union(*(local_names(s.state, goal) for s in (before, after) for goal in s.state.goals))

    def address(word: Node) -> str | None:
        if node.kind in ("require", "export"):
            return linker.to_name(after.state, word.text.rpartition(".")[2], ["module"])
        if node.kind in _NAMING and word.start == node[0].start:
            return None
        order = order_after(source[max(node.start, word.start - 200) : word.start])
        is_tactic = node.kind in _WITH_TACTICS and order[0] == "tactic"
        spaces: list[Space] = ["tactic"] if is_tactic else []
        if word.start in names and word.text not in local:
            spaces += ["term", "fact", "tactic"]
        return None if word.text in local and node.kind == "ltac" else linker.to_name(before.state, word.text, spaces)

    parts, position = list[str](), sentence.start
    for word in words:
        text = source[word.start : word.end]
        if word.kind == "NAME" and (target := address(word)):
            text = Markup('<a href="{}">{}</a>').format(target, text)
        elif word.kind == "NAME" and word.start not in names:
            text = Markup('<span class="keyword">{}</span>').format(text)
        parts += [gap(source[position : word.start]), text]
        position = word.end
    return Markup().join([*parts, gap(source[position : sentence.end])])

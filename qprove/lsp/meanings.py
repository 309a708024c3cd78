"""Which of the things that share a name is meant at a place in the text."""

import re
from typing import NamedTuple

from qprove.document.names import Where, has, order_after
from qprove.lsp.checks import Check
from qprove.state.state import State
from qprove.syntax.symbols import with_letters


class Meaning(NamedTuple):
    name: str
    where: Where
    state: State


def meaning_of(check: Check, word: re.Match[str]) -> Meaning | None:
    name, index = with_letters(word[0]), check.index_at(word.start())
    sentence = next((step.sentence for step in check.steps[index + 1 : index + 2]), None)
    if sentence and sentence.start > word.start():  # It is in a comment.
        return None
    before = check.code[sentence.start : word.start()] if sentence else ""
    order = order_after(before)
    states = check.states_around(word.start())
    if sentence and sentence.heading()[1] == name and len(before.split()) == 1 and before[0].isupper():
        # The sentence may declare this name. A lemma has it only from the end of its proof.
        ended = (step.state for step in check.steps[index + 1 :] if step.lemma is None)
        is_lemma = states[-1].attempt and not states[0].attempt
        states = [next(ended, states[-1])] if is_lemma else states[::-1]
    return next((Meaning(name, where, s) for where in order for s in states if has(s, where, name)), None)

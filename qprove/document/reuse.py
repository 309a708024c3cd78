"""Moves a sentence's step to another place in a fold, without running the sentence, where it would do just the same.

A sentence can see the open proof, the sections' assumptions, the style, and the names that it looks up. If all those
are as they were, so is what it does. Two lemmas count as the same if their theorems have one conclusion and rest on
the same things, so a new proof disturbs nothing, and a lemma that is now assumed or failed disturbs all that use it.
"""

from collections.abc import Collection
from typing import Any

from qprove.document.steps import Note, OpenLemma, Step
from qprove.engine.calls import Closure
from qprove.engine.facts import Fact
from qprove.engine.ltac import Ltac
from qprove.state.state import Addition, State
from qprove.syntax.scope import EVERY_NAME, Key, Lazy, Scope
from qprove.syntax.sentences import Sentence
from qprove.syntax.tree import Node


def moved(step: Step, old: Step, new: Step, sentence: Sentence, asked: Collection[Key]) -> Step | None:
    """`step`, which followed `old` and looked up `asked`, as it is when its sentence follows `new` instead.

    The two have the same open proof, and the sentence has the same text.
    """
    if (was := step.sentence) is None or not _stands_alone(step, old, was):
        return None
    if not _has_same_setting(old.state, new.state) or (state := _redone(step.state, old.state, new.state)) is None:
        return None
    if not _Comparison(asked).scopes(old.state.scope, new.state.scope):
        return None
    shift, heading = sentence.start - was.start, new.lemma.heading if new.lemma else sentence

    def shifted(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return notes and tuple(
            note._replace(start=note.start + shift, end=note.end + shift, failed_in=note.failed_in and new.state)
            for note in notes
        )

    lemma = step.lemma and OpenLemma(step.lemma.name, heading, step.lemma.seconds, step.lemma.has_failed)
    ended = tuple(each._replace(heading=heading) for each in step.ended)
    errors, warnings, messages = map(shifted, (step.errors, step.warnings, step.messages))
    return Step(state, lemma, new.sections, sentence, errors, warnings, messages, ended)


def _stands_alone(step: Step, previous: Step, sentence: Sentence) -> bool:
    """It does not, if it opens or ends a section, or cuts short the proof before it."""
    if len(step.sections) != len(previous.sections):
        return False
    if previous.lemma and step.lemma and step.lemma.heading.start == sentence.start:
        return False
    return all(
        sentence.start <= note.start and (note.failed_in is None or note.failed_in is previous.state)
        for note in step.errors
    )


def _has_same_setting(old: State, new: State) -> bool:
    return old.style == new.style and [(s.name, s.assumptions) for s in old.sections] == [
        (s.name, s.assumptions) for s in new.sections
    ]


def _redone(after: State, before: State, state: State) -> State | None:
    """With what `after` has gained since `before`. Tactics and hints hold their scope, so they are made afresh."""
    inner, gained = after.sections[-1], list[Addition]()
    addition = inner.latest
    while addition and addition is not before.sections[-1].latest:
        if addition.origin != "declared" or any(space not in ("term", "fact") for space, _ in addition.entries):
            return None
        gained.append(addition)
        addition = addition.earlier
    if gained and inner.assumptions is not before.sections[-1].assumptions:
        return None
    for each in reversed(gained):
        state = state.adding(each.entries)
    if not gained and after.scope is not before.scope:  # variables, hypotheses or registers
        known = before.scope.entries()
        entries = {key: entry for key, entry in after.scope.entries().items() if known.get(key) is not entry}
        section = state.sections[-1]._replace(context=inner.context, assumptions=inner.assumptions)
        state = state._replace(scope=state.scope.extended(entries), sections=(*state.sections[:-1], section))
    return State(state.library, state.module, state.path, state.scope, state.sections, after.attempt, after.style)


class _Comparison:
    """Whether two scopes give the same answers. A name may have been sought in the scope that a tactic holds."""

    def __init__(self, asked: Collection[Key]) -> None:
        self._asked, self._begun = asked, set[tuple[Scope, Scope]]()

    def scopes(self, old: Scope, new: Scope) -> bool:
        if old is new or (old, new) in self._begun:  # A tactic's scope holds the tactic itself.
            return True
        self._begun.add((old, new))
        for space, name in self._asked:
            if name == EVERY_NAME:
                if list(old.names(space)) != list(new.names(space)):
                    return False
            elif (a := old.entry(space, name)) is not (b := new.entry(space, name)) and not self._same(a, b):
                return False
        return True

    def _same(self, old: Any, new: Any) -> bool:
        if old is new:
            return True
        match old, new:
            case Lazy(), Lazy():
                return self._same(old.get(), new.get())
            case Fact(), Fact():
                return _is_same_fact(old, new)
            case Ltac(), Ltac():
                is_same_text = (old.source, old.documentation) == (new.source, new.documentation)
                return is_same_text and self.scopes(old.frame.get().scope, new.frame.get().scope)
            case Closure(), Closure():
                return _shape(old.node) == _shape(new.node) and self.scopes(old.frame.scope, new.frame.scope)
            case (list() | tuple(), _) if type(old) is type(new):
                return len(old) == len(new) and all(map(self._same, old, new))
        return bool(old == new)


def _is_same_fact(old: Fact, new: Fact) -> bool:
    if (old.name, old.statement, old.implicit) != (new.name, new.statement, new.implicit):
        return False
    a, b = old.theorem.get(), new.theorem.get()
    return a.conclusion is b.conclusion and a.context == b.context


def _shape(tree: Node) -> list[tuple[str, str, int]]:
    return [(node.kind, node.text, len(node.children)) for node in tree.walk()]

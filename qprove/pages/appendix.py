"""The names that the pages use and that none of them declares: the library's, and those of theories left unpublished.

An entry has a definition's body or a lemma's statement, and never a proof.
"""

from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from qprove.commands import queries
from qprove.commands.lemmas import outcome_of
from qprove.document.dispatch import guarded
from qprove.document.library import is_shipped
from qprove.engine.ltac import Ltac
from qprove.kernel import Mark
from qprove.pages import circuits
from qprove.pages.addresses import APPENDIX
from qprove.pages.circuits import Figure
from qprove.pages.formulas import Typesetter
from qprove.pages.links import Linker, Links, Mention
from qprove.pages.prose import Prose
from qprove.pages.verdicts import Verdict, verdict_on
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node
from qprove.tactics import reference


class Entry(NamedTuple):
    word: str
    name: str
    anchor: str
    formulas: tuple[Markup, ...] = ()
    source: str = ""
    description: Markup = Markup()
    figures: tuple[Figure, ...] = ()
    verdict: Verdict | None = None


class Theory(NamedTuple):
    name: str
    is_shipped: bool
    entries: list[Entry]


def appendix(links: Links) -> list[Theory]:
    linker, found = Linker(links, APPENDIX), defaultdict[Path | None, list[Entry]](list)
    for mention in links.mentions:  # An entry may mention more names, which join the list.
        try:
            entry = guarded(mention.state.settings.timeout, partial(_entry, mention, linker))
        except ProverError as error:
            entry = Entry("", mention.home.key[1], mention.anchor, description=Markup("<p>{}</p>").format(error))
        found[mention.home.path].append(entry)
    theories = (
        Theory(path.stem if path else "Laws and primitive tactics", not path or is_shipped(path), sorted(entries))
        for path, entries in found.items()
    )
    return sorted(theories, key=lambda theory: (theory.is_shipped, theory.name))


def _entry(mention: Mention, linker: Linker) -> Entry:
    (path, (space, short)), anchor, name, state = mention
    typesetter, meaning = Typesetter(linker, state), state.scope.get(space, name)
    if space == "fact":
        text = queries.printer(state).show(meaning.statement)
        theorem = meaning.theorem.get()
        outcome = outcome_of(short, theorem, failed=Mark("failed", short) in theorem.marks)
        verdict = verdict_on(outcome, state, linker, name) if path else None
        return Entry("Lemma" if path else "Law", short, anchor, (typesetter.term(text),), text, verdict=verdict)
    if space == "term":
        (text,) = queries.print_(state, Node("", (Node("NAME", (), 0, 0, name),), 0, 0)).messages
        text = short + text.removeprefix(name)
        formulas = tuple(typesetter.message(line.strip()) for line in text.split("\n"))
        return Entry("Definition", short, anchor, formulas, text, figures=tuple(circuits.of_definition(state, name)))
    manual = reference.entry(state.scope, name)
    words = "\n\n".join((manual.usage, manual.description, manual.failure)) if manual else ""
    prose = Prose(linker, path.parent if path else Path())
    prose.parser.disable("anchor")
    return Entry("Tactic", short, anchor, (), meaning.source if isinstance(meaning, Ltac) else "", prose.html(words))

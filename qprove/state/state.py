"""The state of a document between two sentences. To undo is to keep the old one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, Protocol

from qprove.engine.goals import Goal
from qprove.engine.proofs import Proof
from qprove.kernel import PROP, Mark, Term
from qprove.state.reports import Status
from qprove.state.settings import Settings
from qprove.syntax.errors import ProverError
from qprove.syntax.printer import Style
from qprove.syntax.scope import Key, Lazy, Scope
from qprove.syntax.tree import Node

Entries = Mapping[Key, Lazy[Any]]
Origin = Literal["declared", "imported", "exported"]


class Module(NamedTuple):
    """What a theory gives those that require it."""

    entries: Entries
    warnings: tuple[str, ...] = ()


class Loader(Protocol):
    """What a sentence may ask of the theories and files around it."""

    settings: Settings
    #: What reading a file has to tell the user, until the sentence's reply takes it.
    notes: dict[str, None]

    def start(self, path: Path | None = None) -> State: ...

    def require(self, name: str, importer: Path | None) -> Module: ...


class Addition(NamedTuple):
    """Names that a section has gained, and a link to those it gained before."""

    entries: Entries
    origin: Origin
    earlier: Addition | None


class Assumption(NamedTuple):
    """A `Variable`, or (where `is_hypothesis`) the statement of a `Hypothesis`."""

    name: str
    term: Term
    is_hypothesis: bool
    implicit: bool = False


class Section(NamedTuple):
    """`context` has the variables and hypotheses of this section and of those around it."""

    name: str
    outside: Scope
    context: Goal = Goal({}, {}, PROP, frozenset())
    assumptions: tuple[Assumption, ...] = ()
    latest: Addition | None = None

    def assuming(self, new: Assumption) -> Section:
        old = self.context
        if new.is_hypothesis:
            context = old.assuming(new.name, new.term)
        else:
            context = Goal({**old.variables, new.name: new.term}, old.hypotheses, old.target, old.fixed | {new.term})
        return self._replace(context=context, assumptions=(*self.assumptions, new))

    def additions(self) -> Iterator[Addition]:
        found, addition = [], self.latest
        while addition:
            found.append(addition)
            addition = addition.earlier
        return reversed(found)


class Attempt(NamedTuple):
    """A lemma whose proof is open."""

    name: str
    statement: Term
    implicit: frozenset[str]
    proof: Proof
    densities: frozenset[str] = frozenset()  # The names of the variables that were declared as `Density n`.


class State(NamedTuple):
    """The first of the `sections` is the file itself."""

    library: Loader
    module: str
    path: Path | None
    scope: Scope
    sections: tuple[Section, ...]
    attempt: Attempt | None = None
    style: Style = Style()

    @property
    def settings(self) -> Settings:
        return self.library.settings

    @property
    def assumptions(self) -> list[Assumption]:
        return [assumption for section in self.sections for assumption in section.assumptions]

    @property
    def goals(self) -> tuple[Goal, ...]:
        return self.attempt.proof.goals if self.attempt else ()

    def open_attempt(self) -> Attempt:
        if self.attempt is None:
            raise ProverError("tactic", "No proof is open.", hint="Start one with Lemma name : statement.")
        return self.attempt

    def goal(self, target: Term) -> Goal:
        """A goal with the variables and hypotheses of the open sections."""
        return self.sections[-1].context.proving(target)

    def context(self) -> Goal:
        """Where a query looks names up."""
        return self.goals[0] if self.goals else self.goal(PROP)

    def adding(self, entries: Entries, origin: Origin = "declared") -> State:
        *outer, inner = self.sections
        visible = with_hints(self.scope, entries)
        if origin == "declared":
            visible |= {(space, f"{self.module}.{name}"): entry for (space, name), entry in entries.items()}
        inner = inner._replace(latest=Addition(entries, origin, inner.latest))
        return self._replace(scope=self.scope.extended(visible), sections=(*outer, inner))

    def has_term(self, name: str) -> bool:
        """Whether a definition or a variable has this name."""
        return self.scope.holds("term", name) or any(name in goal.variables for goal in self.goals or [self.context()])

    def is_own(self, name: str, *spaces: Literal["term", "fact", "tactic"]) -> bool:
        return any(self.scope.holds(space, f"{self.module}.{name}") for space in spaces)

    def require_new(self, name: Node, *spaces: Literal["term", "fact", "tactic"]) -> None:
        """A file may reuse a library name, but not one of its own."""
        if "." in name.text:
            raise ProverError("name", "A new name cannot hold a full stop.", name, "Is a space missing after it?")
        if self.is_own(name.text, *spaces):
            raise ProverError("name", f"{name.text} is defined already in this file.", name, "Choose another name.")


def with_hints(scope: Scope, entries: Entries) -> dict[Key, Lazy[Any]]:
    """The entries, where each hint set also keeps the hints that the scope has under its name."""

    def merged(name: str, entry: Lazy[Any]) -> Lazy[Any]:
        return Lazy.of(tuple(dict.fromkeys([*(scope.get("hints", name) or ()), *entry.get()])))

    return {key: merged(key[1], entry) if key[0] == "hints" else entry for key, entry in entries.items()}


class LemmaOutcome(NamedTuple):
    """What became of a lemma."""

    name: str
    status: Status
    marks: tuple[Mark, ...] = ()


class Picture(str):
    """A message whose lines must not be wrapped."""


class Reply(NamedTuple):
    state: State
    messages: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    verdict: LemmaOutcome | None = None

"""Sections. Leaving one turns the variables and hypotheses that a result uses into its binders and premises."""

from collections.abc import Container, Iterable, Sequence
from functools import partial
from typing import Any

from qprove import kernel
from qprove.engine.facts import Fact
from qprove.engine.unlabelling import plain
from qprove.state.state import Assumption, Entries, Origin, Reply, Section, State, with_hints
from qprove.syntax.elaborator import Binder, Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.registers import Register, declared
from qprove.syntax.scope import Key, Lazy, Scope, Symbol
from qprove.syntax.tree import Node


def open_section(state: State, node: Node) -> Reply:
    section = Section(node[0].text, state.scope, state.sections[-1].context)
    return Reply(state._replace(sections=(*state.sections, section)))


def assume(state: State, node: Node) -> Reply:
    e = Elaborator(state.scope)

    def build() -> list[Binder]:
        with e.binding({}):
            return e.bind(node[0])

    names = [name for group in node[0] if group.kind != "annotation" for name in group.all("NAME", "hole") or [group]]
    for name, binder in zip(names, e.inference.run(build), strict=False):
        space: Any = "fact" if binder.premise else "term"
        state.require_new(name, space)
        entry = Lazy[Any].of(Fact.of(binder.name, kernel.assume(binder.term)) if binder.premise else binder.term)
        *outer, inner = state.sections
        inner = inner.assuming(Assumption(binder.name, binder.term, binder.premise, binder.implicit))
        scope = state.scope.extended({(space, binder.name): entry, (space, f"{state.module}.{binder.name}"): entry})
        state = state._replace(scope=scope, sections=(*outer, inner))
    return Reply(state)


def close_section(state: State, node: Node) -> Reply:
    *outer, section = state.sections
    if not outer or section.name != node[0].text:
        hint = f"The open section is {section.name}." if outer else ""
        raise ProverError("name", f"There is no open section {node[0].text}.", node[0], hint)
    return Reply(left(state))


def left(state: State) -> State:
    """The state after the innermost section. As in Coq, its tactics and hints end with it."""
    *outer, section = state.sections
    inside, state = state.scope, state._replace(scope=section.outside, sections=tuple(outer))
    for entries, origin, _ in section.additions():
        if origin == "declared":
            closed = _closed(entries, section, inside)
            entries = {key: entry for key, entry in closed.items() if key[0] in ("term", "fact")}
        state = state.adding(entries, origin)
    return state


def exports(state: State) -> Scope:
    """What a file gives those that require it. Outside any section, the file is the section."""
    while len(state.sections) > 1:
        state = left(state)
    (section,) = state.sections
    return exported(
        (_closed(entries, section, state.scope) if origin == "declared" else entries, origin)
        for entries, origin, _ in section.additions()
    )


def exported(additions: Iterable[tuple[Entries, Origin]]) -> Scope:
    """Of a theory that was only imported, just the qualified names are passed on."""
    found: dict[Key, Lazy[Any]] = {}
    scope = Scope((found,))
    for entries, origin in additions:
        if origin == "imported":
            found |= {key: entry for key, entry in entries.items() if key[0] == "module"}
        else:
            found |= with_hints(scope, entries)
    return scope


def _closed(entries: Entries, section: Section, inside: Scope) -> Entries:
    if section.assumptions:
        entries = {key: Lazy(partial(_generalised, entry, section.assumptions)) for key, entry in entries.items()}
    if len(staying := declared(section.outside).values()) < len(declared(inside)):
        entries = {key: Lazy(partial(_unlabelled, entry, staying)) for key, entry in entries.items()}
    return entries


def _unlabelled(entry: Lazy[Any], staying: Container[Register]) -> Any:
    value = entry.get()
    if not isinstance(value, Fact):
        return value
    theorem = plain(value.theorem.get(), staying)
    return Fact(value.name, theorem.conclusion, Lazy.of(theorem), value.implicit)


def _generalised(entry: Lazy[Any], assumptions: Sequence[Assumption]) -> Any:
    value = entry.get()
    if isinstance(value, Symbol):
        flags = {a.term: a.implicit for a in assumptions}
        staying, freed = [x for x in value.fixed if x not in flags], [flags[x] for x in value.fixed if x in flags]
        return Symbol(value.constant, (*freed, *value.implicit), tuple(staying))
    if not isinstance(value, Fact):
        return value
    theorem = value.theorem.get()
    for _, term, is_hypothesis, _ in reversed(assumptions):
        if is_hypothesis and (term in theorem.context or any(kernel.alike(term, p) for p in theorem.hypotheses)):
            theorem = kernel.discharge(term, theorem)
        elif not is_hypothesis and term in theorem.conclusion.free:
            theorem = kernel.generalise(term, theorem)
    return Fact(
        value.name, theorem.conclusion, Lazy.of(theorem), value.implicit | {a.name for a in assumptions if a.implicit}
    )

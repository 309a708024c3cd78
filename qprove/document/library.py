"""Finds and loads theories.

A user's theory is checked when it is required. The shipped ones are only indexed, by `index.py`.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from qprove.commands import sections
from qprove.document import qasm_files
from qprove.document.fold import fold
from qprove.document.index import indexed
from qprove.document.pieces import pieces
from qprove.document.steps import Note, Step
from qprove.engine import identities
from qprove.engine.calls import Primitive
from qprove.engine.facts import Fact, law_as_fact
from qprove.kernel import LAWS, Term
from qprove.state.settings import Settings
from qprove.state.sources import LIBRARY_FOLDERS, Lines, Reads, Sources, digest, location, shown
from qprove.state.state import Module, Section, State
from qprove.syntax import prelude
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.errors import ProverError, plural, suggestion, unreadable
from qprove.syntax.scope import Key, Lazy, Scope
from qprove.syntax.tree import Node
from qprove.tactics import PRIMITIVES, primitives_in

PRELUDE = ("Dirac", "Equival", "MMix")
#: The prelude, what it is built from, and the gates of OpenQASM. Each of these starts from the laws alone.
FOUNDATIONS = frozenset({"Laws", "Gates", "Steps", "Strategies", "Qasm", *PRELUDE})
#: Every file starts with these names too. Nothing is built on them, so a user's theory may take this name.
SYNONYMS = "QuantumLib"
#: Their modules, whose names no user's file may take.
_RESERVED = FOUNDATIONS | {prelude.module(name) for name in prelude.EXTENSIONS}
#: Parts of Coq's own library whose counterparts are built in.
COQ_LIBRARIES = {"Arith", "NArith", "ZArith", "Reals", "Complex", "Psatz", "Lia", "Lra", "Omega", "List", "Setoid"}
_IMPLICIT_DIMENSIONS = ("Mmult_assoc", "kron_assoc", "kron_mixed_product", "Mmult_adjoint", "MatrixEquiv_spec")


class _Loaded(NamedTuple):
    """The key stands for the file and for all that it read. Two paths share a module only if they share the key."""

    module: Module
    key: str
    reads: Reads


def _module(name: str, exported: Scope, warnings: tuple[str, ...] = ()) -> Module:
    names = [name, name.rpartition(".")[2]] if name in _RESERVED else [name]
    return Module(exported.entries() | {("module", each): Lazy.of(exported) for each in names}, warnings)


@cache
def _laws() -> Module:
    """The kernel's laws and the primitive tactics, which every file has."""

    def fact(name: str) -> Fact:
        return law_as_fact(name, identities.theorem(name), name in _IMPLICIT_DIMENSIONS)

    def tactic(file: str, name: str) -> Primitive:
        return primitives_in(file)[name]

    entries: dict[Key, Lazy[Any]] = {("fact", name): Lazy(partial(fact, name)) for name in (*LAWS, *identities.DERIVED)}
    for file, names in PRIMITIVES.items():
        entries |= {("tactic", name): Lazy(partial(tactic, file, name)) for name in names.split()}
    return _module("Laws", Scope((entries,)))


def _resolved(path: Path) -> Path:
    """The library's folders are resolved already, and each start opens dozens of their files."""
    return path if path.parent in LIBRARY_FOLDERS else path.resolve()


def is_shipped(path: Path | None) -> bool:
    return path is not None and _resolved(path).parent in LIBRARY_FOLDERS


class Library:
    """The theories loaded so far, under one set of settings. The shipped ones may be borrowed from a `lender`."""

    def __init__(
        self, settings: Settings | None = None, sources: Sources | None = None, lender: Library | None = None
    ) -> None:
        self.settings, self.sources, self._lender = settings or Settings(), sources or Sources(), lender
        #: By key. An old version of a theory stays only while a state, or another theory, still has it.
        self._exports: WeakValueDictionary[str, Scope] = WeakValueDictionary()
        self._loaded: dict[Path, _Loaded] = {}
        self._required_by_shipped: dict[str, tuple[Module, Reads]] = {}
        self._loading: list[Path] = []
        self._reads = self._unrecorded = Reads()
        self.notes: dict[str, None] = {}

    @cached_property
    def _prelude(self) -> Scope:
        state = self._bare("", None)
        for name in (*prelude.EXTENSIONS, *PRELUDE, SYNONYMS):
            state = state.adding(self._load(LIBRARY_FOLDERS[0] / f"{name}.qv").module.entries, "imported")
        # Every file can reach the gates of OpenQASM, by their qualified names.
        return state.scope.extended({("module", "Qasm"): Lazy(lambda: self.gates.get("module", "Qasm"))})

    @cached_property
    def gates(self) -> Scope:
        """All that an OpenQASM file needs."""
        return Scope(tuple(self._load(LIBRARY_FOLDERS[0] / f"{name}.qv").module.entries for name in ("Gates", "Qasm")))

    def modules(self) -> Iterator[tuple[Path | None, Module]]:
        """The laws, which have no file, and the theories loaded so far, each after those that it requires."""
        yield None, _laws()
        yield from ((path, loaded.module) for path, loaded in self._loaded.items())

    def read(self, path: Path, may_be_a_pipe: bool = False) -> str:
        return self._reads.text(self.sources, path, may_be_a_pipe)

    @contextmanager
    def recording(self) -> Iterator[Reads]:
        """What is read meanwhile, through any depth of theories, even those that were loaded before."""
        outer, self._reads = self._reads, Reads()
        try:
            yield self._reads
        finally:
            outer.include(self._reads)
            self._reads = outer

    def _circuit(self, folder: Path, e: Elaborator, name: Node) -> Term:
        return qasm_files.as_term(self, folder, e, name)

    def _bare(self, name: str, path: Path | None) -> State:
        scope = Scope((_laws().entries,))
        return State(self, name, path, scope, (Section("", scope),))

    def start(self, path: Path | None = None) -> State:
        """The state before the first sentence of a file, or of a session that has none."""
        name = shown(path.stem) if path else "Top"
        if name in (*FOUNDATIONS, SYNONYMS) and is_shipped(path):
            return self._bare(name, path)
        if name in prelude.EXTENSIONS and is_shipped(path):
            return self._bare(prelude.module(name), path)
        # Notations such as ∣+⟩ and ≈ name the library's modules, so no file may pass for one of those.
        name += "'" * (name in _RESERVED)
        scope = self._prelude.extended(
            {("format", "qasm"): Lazy.of(partial(self._circuit, path.parent if path else Path()))}
        )
        return State(self, name, path, scope, (Section("", scope),))

    def require(self, name: str, importer: Path | None) -> Module:
        """Looks in the importer's folder, then in the included folders, then in the library."""
        own = () if is_shipped(importer) else (importer.parent if importer else Path(), *self.settings.include)
        folders, relative = (*own, *LIBRARY_FOLDERS), Path(*name.split(".")).with_suffix(".qv")
        spellings = dict.fromkeys([str(relative), unicodedata.normalize("NFD", str(relative))])
        for path in (folder / spelling for folder in folders for spelling in spellings):
            if self.sources.is_file(path):
                loaded = self._load(path, importer)
                self._reads.trail.append(loaded.key)
                return loaded.module
            self._reads.note(str(path.absolute()), None)
        self._reads.trail.append("")
        if name.rpartition(".")[2] in COQ_LIBRARIES:
            return Module({})
        known = [shown(path.stem) for folder in folders for path in folder.glob("*.qv")]
        hint = (
            suggestion(name, known) or f"{relative} was sought beside this file, in each -I folder, and in the library."
        )
        raise ProverError("name", f"There is no theory {name}.", hint=hint)

    def _shipped(self, importer: Path, name: str) -> Module:
        """A name means the same to every shipped theory, so it is sought once."""
        if name not in self._required_by_shipped:
            with self.recording() as reads:
                self._required_by_shipped[name] = self.require(name, importer), reads
        module, reads = self._required_by_shipped[name]
        self._reads.include(reads)
        return module

    def _load(self, path: Path, importer: Path | None = None) -> _Loaded:
        shipped = is_shipped(path) and _resolved(path).name == path.name
        place = _resolved(path) if shipped else path.absolute()
        loaded = self._loaded.get(place)
        if shipped and self._lender:
            loaded = self._lender._loaded.get(place) or self._lender._load(place)
        # One check reads each file once. A session outside any check may last for days.
        just_read = {} if self._reads is self._unrecorded else self._reads.digests
        if loaded is None or not (shipped or loaded.reads.still_hold(just_read, self.sources)):
            loaded = self._loaded[place] = self._load_afresh(path, importer)
        self._reads.include(loaded.reads)
        self._reads.note(str(path.absolute()), loaded.reads.trail[0])  # It may be a link to a shipped theory.
        return loaded

    def _load_afresh(self, path: Path, importer: Path | None) -> _Loaded:
        here, outer = location(path), self._loading
        chain = outer or ([location(importer)] if importer else [])
        if here in chain:
            circle = " → ".join(shown(step.stem) for step in (*chain[chain.index(here) :], here))
            raise ProverError("file", f"These theories require each other in a cycle: {circle}.")
        self._loading = [*chain, here]
        try:
            with self.recording() as reads:
                name, exported, warnings = self._read(path)
        finally:
            self._loading = outer
        key = digest(ascii([path.stem, str(_resolved(path)), reads.trail]).encode())
        return _Loaded(_module(name, self._exports.setdefault(key, exported), warnings), key, reads)

    def _read(self, path: Path) -> tuple[str, Scope, tuple[str, ...]]:
        """The name of the module, its exports and its warnings."""
        try:
            # A shipped theory is loaded once and for all, so no buffer stands for it.
            text = self._reads.text(Sources() if is_shipped(path) else self.sources, path)
        except OSError as error:
            raise unreadable(shown(path), error) from None
        state = self.start(path)
        if is_shipped(path) and (exported := indexed(state, text, partial(self._shipped, path))):
            return state.module, exported, ()
        errors: list[Note] = []
        for step in fold(Step(state), pieces(text)):
            state = step.state
            errors += step.errors
        self._reads.is_repeatable &= not errors
        if fatal := next((error for error in errors if error.kind == "file"), None):
            raise ProverError("file", fatal.message)
        warnings = [
            f"{shown(path.name)} has {plural(len(errors), 'error')}, the first on line {line}."
            for line in (first.placed(Lines(text)).line for first in errors[:1])
        ]
        return state.module, sections.exports(state), tuple(warnings)

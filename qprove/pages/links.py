"""Where a name leads: to its declaration on this page or on another, or else to its entry in the appendix."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qprove.document.library import Library
from qprove.pages.addresses import APPENDIX, Address, href
from qprove.state.sources import location
from qprove.state.state import Module, State
from qprove.syntax.scope import Key, Lazy, Space
from qprove.syntax.tree import Node

_PREFIXES = {"term": "def", "fact": "lemma", "tactic": "tactic"}
#: Nodes in which every child that is a name is bound, and those in which the first is.
_BINDING_ALL = {"binders", "open_binders", "explicit_group", "implicit_group", "parameters"}
_BINDING_ALL |= {"intros", "as", "eqn", "cases", "components"}
_BINDING_FIRST = {"let", "some", "summation", "big_product", "big_tensor", "loop", "assignment"}
_BINDING_FIRST |= {"let_tactic", "hypothesis_pattern", "definition", "fixpoint", "ltac"}


def anchor_of(key: Key) -> str:
    """No heading's anchor has a colon."""
    return f"{_PREFIXES[key[0]]}:{key[1]}"


def bound_in(tree: Node) -> set[str]:
    """A name that is bound anywhere in a sentence gets no link in it, which is better than a wrong one."""

    def binders(node: Node) -> Iterator[Node]:
        if node.kind in _BINDING_ALL:
            yield from node
        elif node.kind in _BINDING_FIRST:
            yield node[0]
        elif node.kind == "case":
            yield from node[0].walk()

    return {name.text for node in tree.walk() for name in binders(node) if name.kind == "NAME"}


class Home(NamedTuple):
    """`path` is None for a law or a primitive tactic."""

    path: Path | None
    key: Key


class Mention(NamedTuple):
    """A name for the appendix, with a state in which it means that."""

    home: Home
    anchor: str
    name: str
    state: State


class Links:
    def __init__(self, library: Library, pages: Mapping[Path, Address]) -> None:
        self._library, self.pages = library, pages
        self._modules: dict[Path | None, Module] = {}
        self._homes: dict[Lazy[Any], Home] = {}
        self._anchors: dict[Home, str] = {}
        self._taken: set[str] = set()
        self.mentions: list[Mention] = []

    def home(self, entry: Lazy[Any]) -> Home | None:
        """None for what the file in hand declares. Of the theories that export an entry, the first declared it."""
        if entry not in self._homes:
            for path, module in self._library.modules():
                if self._modules.get(path) is not module:
                    self._modules[path], place = module, path and location(path)
                    for key, each in module.entries.items():
                        self._homes.setdefault(each, Home(place, key))
        return self._homes.get(entry)

    def in_appendix(self, home: Home, name: str, state: State) -> str:
        if home not in self._anchors:
            anchor = f"{home.path.stem if home.path else 'Laws'}:{anchor_of(home.key)}"
            anchor = anchor.encode(errors="replace").decode()
            while anchor in self._taken:  # Two theories may have one name.
                anchor += "'"
            self._anchors[home] = anchor
            self._taken.add(anchor)
            self.mentions.append(Mention(home, anchor, name, state._replace(attempt=None)))
        return self._anchors[home]


class Linker:
    """The links of one page. `own` has the anchors of what the page has declared so far."""

    def __init__(self, links: Links, here: Address) -> None:
        self._links, self.here = links, here
        self.own: dict[Key, str] = {}

    def to_name(self, state: State, name: str, spaces: Iterable[Space]) -> str | None:
        for space in spaces:
            if (entry := state.scope.entry(space, name)) is None:
                continue
            if (home := self._links.home(entry)) is None:
                anchor = self.own.get((space, name.rpartition(".")[2]))
                return anchor and href(self.here, self.here, anchor)
            if home.path and home.path in self._links.pages:
                return href(self.here, self._links.pages[home.path], "" if space == "module" else anchor_of(home.key))
            return None if space == "module" else href(self.here, APPENDIX, self._links.in_appendix(home, name, state))
        return None

    def to_file(self, path: Path) -> str | None:
        page = self._links.pages.get(location(path))
        return href(self.here, page) if page else None

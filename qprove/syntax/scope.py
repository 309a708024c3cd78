"""What the names of a file stand for. A scope is immutable: adding a name gives a new one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from qprove.kernel import Constant, Term

T = TypeVar("T")
Space = Literal["term", "fact", "tactic", "hints", "module", "format", "registers"]
Key = tuple[Space, str]
EVERY_NAME = "*"
_asked: ContextVar[set[Key] | None] = ContextVar("asked", default=None)


@contextmanager
def noting_names() -> Iterator[set[Key]]:
    """The names that are sought meanwhile in any scope, found or not. A listing of a space is its `EVERY_NAME`."""
    asked: set[Key] = set()
    outer = _asked.set(asked)
    try:
        yield asked
    finally:
        _asked.reset(outer)


def _noted(space: Space, name: str) -> Key:
    if (asked := _asked.get()) is not None:
        asked.add((space, name))
    return space, name


class Lazy(Generic[T]):
    """A value that is worked out at first need, so that a file pays only for the library that it uses."""

    __slots__ = ("_compute", "_value")

    def __init__(self, compute: Callable[[], T]) -> None:
        self._compute: Callable[[], T] | None = compute
        self._value: T

    @staticmethod
    def of(value: T) -> Lazy[T]:
        return Lazy(lambda: value)

    def get(self) -> T:
        if self._compute is not None:
            self._value, self._compute = self._compute(), None
        return self._value


@dataclass(frozen=True)
class Symbol:
    """A defined constant as the user sees it.

    Inside a section, the variables that it uses are its first arguments, and `fixed` supplies them. `implicit` has a
    flag for each of the other parameters.
    """

    constant: Constant
    implicit: tuple[bool, ...]
    fixed: tuple[Term, ...] = ()


class Scope:
    """A stack of dictionaries whose sizes at least double on the way down, so adding a name copies little."""

    __slots__ = ("__weakref__", "_layers")

    def __init__(self, layers: tuple[Mapping[Key, Lazy[Any]], ...] = ()) -> None:
        self._layers = layers

    def extended(self, entries: Mapping[Key, Lazy[Any]]) -> Scope:
        layers = self._layers
        while layers and len(layers[0]) < 2 * len(entries):
            entries, layers = {**layers[0], **entries}, layers[1:]
        return Scope((entries, *layers))

    def holds(self, space: Space, name: str) -> bool:
        """Without looking into the modules."""
        key = _noted(space, name)
        return any(key in layer for layer in self._layers)

    def entry(self, space: Space, name: str) -> Lazy[Any] | None:
        key = _noted(space, name)
        for layer in self._layers:
            if key in layer:
                return layer[key]
        module, dot, short = name.rpartition(".")
        exports = dot and self.get("module", module)
        return exports.entry(space, short) if isinstance(exports, Scope) else None

    def get(self, space: Space, name: str) -> Any:
        entry = self.entry(space, name)
        return entry and entry.get()

    def entries(self) -> dict[Key, Lazy[Any]]:
        return {key: entry for layer in reversed(self._layers) for key, entry in layer.items()}

    def names(self, space: Space) -> Iterator[str]:
        _noted(space, EVERY_NAME)
        return (name for kind, name in self.entries() if kind == space and "." not in name)

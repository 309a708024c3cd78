"""An immutable stack. Pushing and popping take constant time, and every older stack stays as it was."""

from __future__ import annotations

from collections.abc import Iterator, Reversible
from typing import Generic, TypeVar

T = TypeVar("T")


class Stack(Generic[T]):
    """It iterates from the top. An empty one has no `top` and no `rest`."""

    __slots__ = ("_length", "rest", "top")
    top: T
    rest: Stack[T]

    def __init__(self) -> None:
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[T]:
        return (stack.top for stack in self.tails())

    def __reversed__(self) -> Iterator[T]:
        return reversed(list(self))

    def tails(self) -> Iterator[Stack[T]]:
        """This stack and each one below it, short of the empty one."""
        stack = self
        while stack:
            yield stack
            stack = stack.rest

    def pushed(self, item: T) -> Stack[T]:
        stack = Stack[T]()
        stack.top, stack.rest, stack._length = item, self, self._length + 1
        return stack

    def under(self, items: Reversible[T]) -> Stack[T]:
        """With the items above it, the first on top."""
        stack = self
        for item in reversed(items):
            stack = stack.pushed(item)
        return stack

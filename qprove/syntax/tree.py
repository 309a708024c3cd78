"""The syntax tree."""

from __future__ import annotations

from collections.abc import Iterator

from qprove.kernel.terms import due, poll


class Node:
    """A rule of grammar.lark with its children, or a token (its kind is in capitals) with its text.

    `start` and `end` are offsets into the source. Keywords and punctuation are not kept.
    """

    __slots__ = ("children", "end", "kind", "start", "text")

    def __init__(self, kind: str, children: tuple[Node, ...], start: int, end: int, text: str = "") -> None:
        if due:
            poll()
        self.kind, self.children, self.start, self.end, self.text = kind, children, start, end, text

    def __getitem__(self, index: int) -> Node:
        return self.children[index]

    def __iter__(self) -> Iterator[Node]:
        return iter(self.children)

    def __repr__(self) -> str:
        return self.text or f"{self.kind}{list(self.children)}"

    def find(self, kind: str) -> Node | None:
        for child in self.children:
            if child.kind == kind:
                return child
        return None

    def all(self, *kinds: str) -> list[Node]:
        return [child for child in self.children if child.kind in kinds]

    def walk(self) -> Iterator[Node]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.children[::-1]

    def make_call(self, function: str) -> None:
        """Turns an operator between two operands into that function of them."""
        name = Node("NAME", (), self[0].end, self[1].start, function)
        self.kind, self.children = "application", (name, *self.children)

    def bare(self) -> Node:
        """Without brackets and scope marks."""
        node = self
        while node.kind in ("brackets", "scoped"):
            node = node[0]
        return node

    def spine(self) -> tuple[Node, tuple[Node, ...]]:
        """The head and the arguments of an application. Anything else is a head without arguments."""
        node = self.bare()
        if node.kind != "application":
            return node, ()
        head, earlier = node[0].spine()
        return head, earlier + node.children[1:]

"""Exact linear algebra on sparse vectors of rationals."""

from collections.abc import Hashable, Mapping
from fractions import Fraction

from qprove.kernel.terms import poll

Vector = dict[Hashable, Fraction]


def add_to(total: Vector, factor: Fraction, vector: Mapping[Hashable, Fraction]) -> None:
    for key, c in vector.items():
        if value := total.pop(key, 0) + factor * c:
            total[key] = value


class Span:
    """Named vectors in echelon form. Each row remembers the combination of them that it is."""

    def __init__(self) -> None:
        self._rows: dict[Hashable, tuple[Vector, Vector]] = {}

    def divided(self, vector: Vector) -> tuple[Vector, Vector]:
        """A remainder, and the combination by name that makes up the rest of the vector."""
        poll()
        rest, used = dict(vector), Vector()
        for pivot, (row, names) in self._rows.items():
            if c := rest.get(pivot):
                add_to(rest, -c, row)
                add_to(used, c, names)
        return rest, used

    def add(self, name: Hashable, vector: Vector) -> bool:
        """Whether the span grew. The pivot is the greatest coordinate that is left."""
        rest, used = self.divided(vector)
        if rest:
            pivot = max(rest, key=lambda key: key if isinstance(key, int) else -1)
            scale = 1 / rest[pivot]
            names = {key: -c * scale for key, c in used.items()} | {name: scale}
            self._rows[pivot] = {key: c * scale for key, c in rest.items()}, names
        return bool(rest)

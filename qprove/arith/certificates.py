"""Finds exact weights at which products of bounds and squares add up to 0.

The weights are sought in floating point and then made exact (Peyrl and Parrilo, 2008). Where an inequality is tight
they lie on a face of the cone, so the squares are first confined to that face.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from qprove.arith import cones
from qprove.arith.spans import Span, Vector, add_to

MAX_EQUATIONS, MAX_CELLS = 260, 700_000
MAX_FACES = 4
FLOORS = (1e-4, 1e-7)  # An eigenvalue below the floor is taken for 0.
ONE = Fraction(1)


class Block(NamedTuple):
    """The bound numbered `source`, times the square of any combination of `basis`. `entries` has the products."""

    source: int
    strict: bool
    basis: list[Vector]
    entries: dict[tuple[int, int], Vector]

    def times(self, u: Vector, v: Vector) -> Vector:
        total = Vector()
        for (i, c), (j, d) in product(u.items(), v.items()):
            assert isinstance(i, int) and isinstance(j, int)
            add_to(total, c * d, self.entries[min(i, j), max(i, j)])
        return total

    def root(self, u: Vector) -> Vector:
        total = Vector()
        for i, vector in enumerate(self.basis):
            add_to(total, u.get(i, Fraction(0)), vector if i in u else {})
        return total

    def within(self, rows: Sequence[Vector]) -> Block:
        pairs = combinations_with_replacement(range(len(rows)), 2)
        entries = {(i, j): self.times(rows[i], rows[j]) for i, j in pairs}
        return self._replace(basis=[*map(self.root, rows)], entries=entries)


class Square(NamedTuple):
    """`weight * root ^ 2` times the bound numbered `source`. `value` is all that but the weight."""

    source: int
    weight: Fraction
    root: Vector
    value: Vector


def pruned(blocks: list[Block]) -> list[Block]:
    """Without the squares that have a coordinate which nothing could cancel."""
    alive = [set(range(len(block.basis))) for block in blocks]
    while True:
        signs: dict[Hashable, set[bool]] = defaultdict(set)
        for block, some in zip(blocks, alive, strict=True):
            for i, j in combinations_with_replacement(sorted(some), 2):
                for key, c in block.entries[i, j].items():
                    signs[key].update([c.numerator > 0] if i == j else [True, False])
        kept = [
            {i for i in some if all(len(signs[key]) > 1 for key in block.entries[i, i])}
            for block, some in zip(blocks, alive, strict=True)
        ]
        if kept == alive:
            pairs = zip(blocks, alive, strict=True)
            return [b if len(s) == len(b.basis) else b.within([{i: ONE} for i in sorted(s)]) for b, s in pairs if s]
        alive = kept


def _numbered(blocks: Sequence[Block]) -> dict[Hashable, int]:
    keys = dict.fromkeys(key for block in blocks for entry in block.entries.values() for key in entry)
    return {key: i for i, key in enumerate(keys)}


def by_plain_squares(blocks: Sequence[Block]) -> list[Square] | None:
    """A linear program: the only squares are those of one member of a basis, or of a sum or difference of two."""
    keys, columns = _numbered(blocks), list[tuple[Block, Vector]]()
    for block in blocks:
        size = range(len(block.basis))
        columns += [(block, {i: ONE}) for i in size]
        columns += [(block, {i: ONE, j: sign}) for i, j in combinations(size, 2) for sign in (ONE, -ONE)]
    if len(keys) > MAX_EQUATIONS or len(keys) * len(columns) > MAX_CELLS:
        return None
    values = [block.times(u, u) for block, u in columns]
    table, target = np.zeros((len(keys) + 1, len(columns))), np.zeros(len(keys) + 1)
    for j, value in enumerate(values):
        table[[keys[key] for key in value], j] = [*map(float, value.values())]
    table[-1], target[-1] = [block.strict for block, _ in columns], 1
    span = Span()
    for j in cones.support(table, target) or ():
        span.add(j, values[j] | ({"strict": ONE} if columns[j][0].strict else {}))
    rest, weights = span.divided({"strict": ONE})
    if rest or min(weights.values()) < 0:
        return None
    return [Square(b.source, weights[j], b.root(u), values[j]) for j, (b, u) in enumerate(columns) if j in weights]


def _simplest(x: float) -> Fraction:
    near = (Fraction(x).limit_denominator(limit) for limit in (1, 4, 16, 64, 256, 1024))
    return next((q for q in near if abs(q - x) < 2e-3 / q.denominator), Fraction(x).limit_denominator(10_000))


def _completed(block: Block, gram: dict[tuple[int, int], Fraction]) -> list[Square] | None:
    """Completes the squares, if the matrix is positive semidefinite."""
    size, found = len(block.basis), []
    for i in range(size):
        pivot, row = gram[i, i], {j: gram[i, j] for j in range(i, size) if gram[i, j]}
        if row and pivot <= 0:
            return None
        for j, k in combinations_with_replacement(row, 2):
            gram[j, k] -= row[j] * row[k] / pivot
        if row:
            u: Vector = {j: c / pivot for j, c in row.items()}
            found.append(Square(block.source, pivot, block.root(u), block.times(u, u)))
    return found


def _rounded(blocks: Sequence[Block], matrices: Sequence[cones.Array]) -> list[Square] | None:
    """Rounds every entry, and mends the equations by changing as few as it takes."""
    least = min(float(np.linalg.eigvalsh(matrix)[0]) for matrix in matrices)
    grid, span, error = 1 << int(np.log2(4096 / max(least, 1e-9))), Span(), Vector()
    grams = [
        {place: Fraction(round(matrix[place] * grid), grid) for place in block.entries}
        for block, matrix in zip(blocks, matrices, strict=True)
    ]
    cells = [(n, place, entry) for n, block in enumerate(blocks) for place, entry in block.entries.items()]
    for n, (i, j), entry in sorted(cells, key=lambda cell: len(cell[2])):
        add_to(error, grams[n][i, j] * (1 + (i != j)), entry)
        span.add((n, i, j), entry)
    changes, found = span.divided(error)[1], []
    for n, (i, j), _ in cells:
        grams[n][i, j] -= changes.get((n, i, j), Fraction(0)) / (1 + (i != j))
    for block, gram in zip(blocks, grams, strict=True):
        if (squares := _completed(block, gram)) is None:
            return None
        found += squares
    return found if {block.source for block in blocks if block.strict} & {s.source for s in found} else None


def _centre(blocks: Sequence[Block]) -> list[cones.Array] | None:
    keys = _numbered(blocks)
    if not 0 < len(keys) <= MAX_EQUATIONS or len(keys) * sum(len(b.basis) ** 2 for b in blocks) > MAX_CELLS:
        return None
    tables = [np.zeros((len(keys), len(block.basis), len(block.basis))) for block in blocks]
    for block, table in zip(blocks, tables, strict=True):
        for (i, j), entry in block.entries.items():
            for key, c in entry.items():
                table[keys[key], i, j] = table[keys[key], j, i] = float(c)
    return cones.centre(tables)


def by_any_squares(blocks: Sequence[Block], faces: int = MAX_FACES) -> list[Square] | None:
    """A semidefinite program."""
    matrices = _centre(blocks) if faces and any(block.strict for block in blocks) else None
    if matrices is None:
        return None
    tried = []
    for floor in FLOORS:
        spaces = [cones.column_space(matrix, floor) for matrix in matrices]
        if (ranks := [*map(len, spaces)]) in tried:
            continue
        tried.append(ranks)
        if ranks == [len(block.basis) for block in blocks]:
            return _rounded(blocks, matrices)
        face = [
            block.within([{j: q for j, x in enumerate(row) if (q := _simplest(float(x)))} for row in rows])
            for block, rows in zip(blocks, spaces, strict=True)
            if len(rows)
        ]
        if found := by_any_squares(pruned(face), faces - 1):
            return found
    return None

"""Cancels the gates that two circuits begin with, a few wires at a time, in floating point. It serves hints alone.

What has been taken from A, times the inverse of what has been taken from B, is always one 2×2 matrix on each wire, from
its partner among B's wires. So it passes over swaps, and over blocks that a compiler has written another way.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.rounding import Matrix
from qprove.kernel.terms import poll

MAX_WIRES, MAX_WINDOW, MAX_RUN = 5, 80, 12
_IDENTITY = np.eye(2, dtype=np.complex128)


class Step(NamedTuple):
    """A gate that is too wide to cancel has no matrix."""

    matrix: Matrix | None
    wires: Wires
    line: int


class Front:
    """The gates of one circuit that have not been taken."""

    def __init__(self, width: int, steps: Sequence[Step]) -> None:
        self.steps, self.queues = steps, [deque[int]() for _ in range(width)]
        self.latest = [-1] * width
        for number, step in enumerate(steps):
            for wire in step.wires:
                self.queues[wire].append(number)

    def left(self) -> list[Step]:
        return [self.steps[number] for number in sorted({number for queue in self.queues for number in queue})]

    def next(self, wire: int) -> int:
        """The number of a gate, or one more than the last."""
        return self.queues[wire][0] if self.queues[wire] else len(self.steps)

    def take(self, numbers: Sequence[int]) -> None:
        for number in numbers:
            for wire in self.steps[number].wires:
                self.latest[wire] = self.queues[wire].popleft()

    def window(self, wires: Sequence[int], most: int = MAX_WINDOW) -> tuple[list[int], list[int]]:
        """The next gates that stay on these wires, and the gates that stop them."""
        depths, inside = dict.fromkeys(wires, 0), list[int]()
        while True:
            heads = {w: self.queues[w][depth] for w, depth in depths.items() if depth < len(self.queues[w])}
            ready = [n for n in heads.values() if all(heads.get(w) == n for w in self.steps[n].wires)]
            if not ready or len(inside) == most:
                return inside, sorted(set(heads.values()))
            inside.append(number := min(ready))
            for wire in self.steps[number].wires:
                depths[wire] += 1

    def products(self, wires: Sequence[int], numbers: Sequence[int]) -> list[tuple[int, Matrix]]:
        """Of the first few gates, with their count. On several wires, only those that end in a joint gate."""
        size = 1 << len(wires)
        found = [(0, total := np.eye(size, dtype=np.complex128))]
        for count, number in enumerate(numbers, 1):
            matrix, own, _ = self.steps[number]
            assert matrix is not None
            axes = [wires.index(wire) for wire in own]
            order = [*axes, *(axis for axis in range(len(wires) + 1) if axis not in axes)]
            rows = total.reshape((2,) * len(wires) + (size,)).transpose(order)
            rows = (matrix @ rows.reshape(len(matrix), -1)).reshape(rows.shape)
            total = rows.transpose([order.index(axis) for axis in range(len(order))]).reshape(size, size)
            if len(own) > 1 or len(wires) == 1:
                found.append((count, total))
        return found


class Cancelling:
    """A residue whose square is under `slack` counts as none."""

    def __init__(self, a: Sequence[Step], b: Sequence[Step], partners: Wires, slack: float) -> None:
        width = len(partners)
        self.a, self.b, self.partners, self._slack = Front(width, a), Front(width, b), list(partners), slack
        self.residues: list[Matrix] = [_IDENTITY] * width
        #: Each circuit's next gate on a wire when its residue was last a phase, and after its last joint gate.
        self.since = [self._next(wire) for wire in range(width)]
        self.runs = list(self.since)
        self._failed: set[tuple[Wires, Wires, Wires]] = set()
        for wire in range(width):
            self._absorb(wire)
        reach = 2
        while reach <= MAX_WIRES:
            reach = 2 if sum(self._advance(wire, reach) for wire in range(width)) else reach + 1

    def is_phase(self, matrix: Matrix) -> bool:
        return bool(1 - abs(matrix[0, 0] + matrix[1, 1]) ** 2 / 4 < self._slack)

    def _next(self, wire: int) -> tuple[int, int]:
        return self.a.next(wire), self.b.next(self.partners[wire])

    def _absorb(self, wire: int) -> None:
        """Takes the gates on this wire alone, and notes the last place where they cancel."""
        partner = self.partners[wire]
        while True:
            ours, theirs = self.a.window([wire], MAX_RUN)[0], self.b.window([partner], MAX_RUN)[0]
            firsts, seconds = self.a.products([wire], ours), self.b.products([partner], theirs)
            residues = {(i, j): a @ self.residues[wire] @ b.conj().T for (i, a), (j, b) in product(firsts, seconds)}
            i, j = max((k for k, m in residues.items() if self.is_phase(m)), key=sum, default=(len(ours), len(theirs)))
            if i + j == 0 and self.is_phase(residues[0, 0]):
                self.since[wire] = self._next(wire)
                i, j = len(ours), len(theirs)
            if i + j == 0:
                return
            self.a.take(ours[:i])
            self.b.take(theirs[:j])
            self.residues[wire] = residues[i, j]

    def _advance(self, wire: int, reach: int) -> bool:
        return any(self._cancel(wires) for wires in self._groups([wire], reach))

    def _groups(self, wires: list[int], reach: int) -> Iterator[list[int]]:
        """Sets of `reach` wires, joined by the gates that are next in either circuit."""
        if len(wires) >= reach:
            yield from [sorted(wires)] * (len(wires) == reach)
            return
        ours = [self.a.steps[n].wires for n in self.a.window(wires)[1]]
        theirs = [self.b.steps[n].wires for n in self.b.window([self.partners[wire] for wire in wires])[1]]
        for joined in (ours, [tuple(map(self.partners.index, own)) for own in theirs]):
            if more := next(filter(None, ({*own} - {*wires} for own in joined)), None):
                yield from self._groups([*wires, *more], reach)

    def _cancel(self, wires: list[int]) -> bool:
        partners = [self.partners[wire] for wire in wires]
        ours, theirs = self.a.window(wires)[0], self.b.window(partners)[0]
        if (attempt := (tuple(wires), tuple(ours), tuple(theirs))) in self._failed:
            return False
        self._failed.add(attempt)
        middle: Matrix = reduce(lambda a, b: np.asarray(np.kron(a, b)), [self.residues[wire] for wire in wires])
        firsts = [(i, a @ middle) for i, a in self.a.products(wires, ours)]
        seconds = [(j, b.conj().T) for j, b in self.b.products(partners, theirs)]
        for (i, a), (j, b) in sorted(product(firsts, seconds), key=lambda both: both[0][0] + both[1][0])[1:]:
            poll()
            if factors := self._factors(a @ b, len(wires)):
                self.a.take(ours[:i])
                self.b.take(theirs[:j])
                for wire, (place, residue) in zip(wires, factors, strict=True):
                    self.partners[wire], self.residues[wire] = partners[place], residue
                    self.runs[wire] = self._next(wire)
                    self._absorb(wire)
                return True
        return False

    def _factors(self, matrix: Matrix, count: int) -> list[tuple[int, Matrix]] | None:
        """For each output, the one input that it comes from and by what matrix, if it is so."""
        tensor, found = matrix.reshape((2,) * 2 * count), []
        for row in range(count):
            for column in range(count):
                axes = (row, count + column)
                flat = tensor.transpose([*axes, *(k for k in range(2 * count) if k not in axes)]).reshape(4, -1)
                gram = flat @ flat.conj().T
                if 1 - np.vdot(gram, gram).real / gram.trace().real ** 2 < self._slack:
                    factor = gram[:, gram.diagonal().real.argmax()]
                    found.append((column, factor.reshape(2, 2) * (2**0.5 / np.linalg.norm(factor))))
                    break
            else:
                return None
        return found

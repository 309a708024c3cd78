"""Cancels what two circuits begin with alike, as far as that goes, so that only the gates around a fault are left."""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from qprove.circuits import Wires
from qprove.equivalence.rounding import Matrix, frobenius, gamma
from qprove.equivalence.witnesses.gates import (
    Gate,
    applied,
    defect,
    error_after,
    factor,
    identity,
    joined,
    moves,
    tensor,
)
from qprove.kernel.terms import poll

MAX_WIRES = 4


class _Block(NamedTuple):
    """A unitary within `error` of the matrix, from the wires `wires[1]` of B to `wires[0]` of A."""

    matrix: Matrix
    wires: tuple[Wires, Wires]
    error: float


class Cancelled(NamedTuple):
    """`taken × B's taken gates†` is within `lost` of `between`. The gates `a` and `b` come after those."""

    taken: list[Gate]
    between: list[Gate]
    a: list[Gate]
    b: list[Gate]
    lost: float


def cancelled(
    a: Sequence[Gate], b: Sequence[Gate], links: Sequence[int], negligible: float, spared: frozenset[int] = frozenset()
) -> Cancelled:
    """A's wire w starts as B's `links[w]`. No gate of A on a `spared` wire is taken."""
    return _Frontier((a, b), links, negligible, spared).advanced()


class _Frontier:
    """What has been taken of A, times the inverse of what has been taken of B, as a tensor product of blocks."""

    def __init__(
        self, sides: Sequence[Sequence[Gate]], links: Sequence[int], negligible: float, spared: frozenset[int]
    ) -> None:
        self._sides, self._negligible, self._spared, self._lost = sides, negligible, spared, 0.0
        self._blocks: list[dict[int, _Block]] = [{}, {}]
        for wire, link in enumerate(links):
            self._keep(_Block(identity(1), ((wire,), (link,)), 0.0))
        self._queues = [[deque[int]() for _ in links] for _ in sides]
        for queues, gates in zip(self._queues, sides, strict=True):
            for place, gate in enumerate(gates):
                for wire in gate.wires:
                    queues[wire].append(place)
        self._taken: list[set[int]] = [set(), set()]
        self._ready = {(s, k) for s in (0, 1) for k in self._ready_on(s, range(len(links)))}

    def _keep(self, block: _Block) -> None:
        for blocks, wires in zip(self._blocks, block.wires, strict=True):
            blocks.update(dict.fromkeys(wires, block))

    def _ready_on(self, side: int, wires: Sequence[int]) -> Iterator[int]:
        queues = self._queues[side]
        for place in {queues[wire][0] for wire in wires if queues[wire]}:
            own = self._sides[side][place].wires
            if all(queues[wire][0] == place for wire in own) and (side or self._spared.isdisjoint(own)):
                yield place

    def _take(self, side: int, place: int) -> Gate:
        gate = self._sides[side][place]
        for wire in gate.wires:
            self._queues[side][wire].popleft()
        self._taken[side].add(place)
        self._ready.remove((side, place))
        self._ready.update((side, k) for k in self._ready_on(side, gate.wires))
        return gate

    def advanced(self) -> Cancelled:
        while self._step():
            poll()
        blocks = {block.wires: block for block in self._blocks[0].values()}.values()
        between = moves(*([wire for block in blocks for wire in block.wires[side]] for side in (1, 0)))
        between += [Gate(block.matrix, block.wires[0], block.error) for block in blocks]
        a, b = ([g for k, g in enumerate(self._sides[s]) if k not in self._taken[s]] for s in (0, 1))
        return Cancelled([self._sides[0][k] for k in sorted(self._taken[0])], between, a, b, self._lost)

    def _step(self) -> bool:
        """Takes a gate inside a block, or else one that the other circuit answers, or else the one that joins least."""
        options: dict[frozenset[int], list[tuple[int, int]]] = {}
        for side, place in sorted(self._ready):
            gate, blocks = self._sides[side][place], self._blocks[side]
            span = frozenset(w for wire in gate.wires for w in blocks[wire].wires[0])
            if len(span) == len(blocks[gate.wires[0]].wires[0]) and not gate.controls:
                return self._absorb(side, self._take(side, place))
            options.setdefault(span, []).append((side, place))
        ranked = []
        for span, found in options.items():
            is_answered = found[0][0] != found[-1][0]
            if is_answered and self._cancel_controlled(found[0][1], found[-1][1]):
                return True
            if len(span) <= MAX_WIRES:
                ranked += [(not is_answered, len(span), s, k) for s, k in found if not self._sides[s][k].controls]
        if not ranked:
            return False
        *_, side, place = min(ranked)
        return self._absorb(side, self._take(side, place))

    def _cancel_controlled(self, first: int, second: int) -> bool:
        """Two wide gates cancel if the blocks are diagonal on their controls, and turn one target to the other."""
        a, b = self._sides[0][first], self._sides[1][second]
        *controls, target = blocks = [self._blocks[0][wire] for wire in a.wires]
        if not (a.controls and b.controls) or any(len(block.matrix) > 2 for block in blocks):
            return False
        if target.wires[1] != b.wires[-1:] or {block.wires[1][0] for block in controls} != set(b.controls):
            return False
        lost = frobenius(a.matrix @ target.matrix - target.matrix @ b.matrix)
        lost += 2 * sum(abs(block.matrix[0, 1]) + abs(block.matrix[1, 0]) for block in controls)
        if lost > self._negligible * len(blocks):
            return False
        self._lost += lost + sum(error_after(gate, target.error, 2) for gate in (a, b))
        self._lost += 2 * sum(block.error for block in controls)
        self._take(0, first)
        self._take(1, second)
        return True

    def _absorb(self, side: int, gate: Gate) -> bool:
        blocks = self._blocks[side]
        matrix, wires, error = reduce(_beside, {blocks[wire].wires: blocks[wire] for wire in gate.wires}.values())
        count, size = len(wires[0]), len(matrix)
        axes = [side * count + wires[side].index(wire) for wire in gate.wires]
        array = applied(gate.matrix.conj() if side else gate.matrix, matrix.reshape((2,) * 2 * count), axes)
        block = _Block(array.reshape(size, size), wires, error_after(gate, error, size))
        for wire in gate.wires:
            block = self._split(block, side, wire)
        self._keep(block)
        return True

    def _split(self, block: _Block, side: int, wire: int) -> _Block:
        """What is left of the block, after the wire has gone its own way with one of the other side's, if it can."""
        count, own = len(block.wires[0]), block.wires[side].index(wire)
        array = block.matrix.reshape((2,) * 2 * count)
        for other in range(count if count > 1 else 0):
            i, j = (other, own) if side else (own, other)
            order = [i, count + j, *(axis for axis in range(2 * count) if axis not in (i, count + j))]
            if found := factor(array.transpose(order).reshape(4, -1), self._negligible):
                (a, b), rest = block.wires, found[1].reshape(1 << count - 1, -1)
                self._keep(single := _Block(found[0], ((a[i],), (b[j],)), defect(found[0])))
                left = _Block(rest, (a[:i] + a[i + 1 :], b[:j] + b[j + 1 :]), defect(rest))
                self._lost += block.error + found[2] + joined(single.error, left.error)
                return left
        return block


def _beside(x: _Block, y: _Block) -> _Block:
    matrix, wires = tensor(x.matrix, y.matrix), (x.wires[0] + y.wires[0], x.wires[1] + y.wires[1])
    return _Block(matrix, wires, joined(joined(x.error, y.error), gamma(1) * len(matrix) ** 0.5))

"""The block miter: A × B† as a tensor product of small dense blocks, built from the start of both circuits.

Taking gates from both in step, as Burgholzer and Wille (2021) do, keeps the product near the identity. A block grows
when a gate joins it to another, and falls apart when the other circuit has caught up. The order of the gates and the
choice of factors are guesses. Only the sum of the errors has to be right.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.fusion import Dense, Fused, Gate, Rotation
from qprove.equivalence.rounding import LIBM, ROUNDOFF, Matrix, compounded, frobenius, gamma
from qprove.equivalence.tensors import MAX_LEGS, Tensor, best_multiple, factors, joined
from qprove.kernel.terms import poll

#: The cost of a call to NumPy, as a count of entries.
_OVERHEAD = 1 << 10
_LOOK_AHEAD = 16


class Effort(NamedTuple):
    """`split` is the most that one step may cost, `error` what all may, and `work` counts the entries computed."""

    split: float
    error: float
    legs: int = 16
    work: int = 1 << 28
    #: Where no move pays at once: whether to take the earliest gate, or the one that adds least.
    in_order: bool = False


class Block(NamedTuple):
    """`rows` are wires of A and `columns` wires of B, each named as the wire of B on which it should end."""

    matrix: Matrix
    rows: Wires
    columns: Wires


class Remainder(NamedTuple):
    """A × P × B† is within `error` of `a` × the blocks × `b`†, for all inputs, but for the `phase` of each circuit.

    P projects the wires that start in ∣0⟩. The gates `a` and `b` were not reached, and name wires as blocks do.
    """

    tensors: Sequence[Tensor]
    a: Sequence[Gate]
    b: Sequence[Gate]
    error: float

    @property
    def blocks(self) -> list[Block]:
        return [
            Block(t.operator(), *(tuple(leg >> 1 for leg in t.legs if leg & 1 == side) for side in (0, 1)))
            for t in self.tensors
        ]


class _Move(NamedTuple):
    """What becomes of some blocks if they are joined, take every gate that they can, and are split."""

    tensors: list[Tensor]
    fronts: dict[int, int]
    met: set[int]
    error: float
    growth: int


def remainder(a: Fused, b: Fused, outputs: Wires, effort: Effort, zero: Collection[int] = ()) -> Remainder:
    """With no wire in `zero`, every block is a unitary, within rounding."""
    miter = _Miter(a, b, outputs, effort, zero)
    miter.run()
    return miter.remainder()


def distance_left(left: Remainder, projected: bool, up_to_phase: bool) -> float:
    """With M = A P B†, the distance ‖A P - c B P‖ is ‖M - c M† M‖, and M† M is the identity if P is."""
    if left.a or left.b:
        return math.inf
    shares, scale = 0.0, 1 + 0j
    for group in _on_shared_wires(left.tensors):
        if sum(len(tensor.legs) for tensor in group) > MAX_LEGS:
            return math.inf
        tensor, error = joined(group)
        legs = tuple(sorted(tensor.legs, key=lambda leg: (leg & 1, leg)))
        matrix = tensor.arranged(legs)[0].reshape(1 << len(legs) // 2, -1)
        size = len(matrix)
        target = matrix.conj().T @ matrix if projected else np.eye(size, dtype=np.complex128)
        c = best_multiple(matrix, target)
        # For the rounding in M† M, in its multiple, and in the product of the multiples.
        rounding = 2 * gamma(size) * abs(c) * frobenius(matrix) * size if projected else 0
        error = 6 * error + tensor.share(Tensor(matrix - c * target, legs), 2) + rounding + 16 * ROUNDOFF * size
        shares, scale = shares + error, scale * c
        if not shares < 1:
            return math.inf
    drift = left.error + (abs(scale) * left.error * (2 + left.error) if projected else 0)
    off = abs(abs(scale) - 1) if up_to_phase else abs(scale - 1)
    return drift + compounded(shares) * (1 + left.error) + off + LIBM


def _on_shared_wires(tensors: Sequence[Tensor]) -> Iterator[list[Tensor]]:
    """The smallest groups that have the same wires for their rows as for their columns."""
    owners, seen = {leg: tensor for tensor in tensors for leg in tensor.legs}, set[Tensor]()
    for start in tensors:
        if start not in seen:
            group = [start]
            seen.add(start)
            for tensor in group:
                found = dict.fromkeys(other for leg in tensor.legs if (other := owners[leg ^ 1]) not in seen)
                group += found
                seen.update(found)
            yield group


class _Miter:
    def __init__(self, a: Fused, b: Fused, outputs: Wires, effort: Effort, zero: Collection[int]) -> None:
        self._effort, self._unitary = effort, not zero
        self._error, self._work = a.error + b.error, 0
        rows = {start: 2 * outputs[end] for end, start in enumerate(a.places)}
        columns = {start: 2 * end + 1 for end, start in enumerate(b.places)}
        self._gates = _on_legs(a.gates, rows) + _on_legs(map(_conjugate, b.gates), columns)
        self._times = [place / len(side.gates) for side in (a, b) for place in range(len(side.gates))]
        # For each leg: its gates by number, how many of them are done, and its block.
        self._queues: list[list[int]] = [[] for _ in range(2 * len(outputs))]
        self._fronts = [0] * len(self._queues)
        self._blocks: dict[int, Tensor] = {}
        #: The gates that are next on all their legs.
        self._ready: set[int] = set()
        # Rotations commute, so one may be done ahead of its turn.
        self._met: set[int] = set()
        self._moves: dict[frozenset[Tensor], _Move] = {}
        for number, gate in enumerate(self._gates):
            for leg in gate.wires:
                self._queues[leg].append(number)
        for queue in self._queues:
            queue.append(-1)
        for wire in range(len(outputs)):
            start = np.array([1, 0, 0, wire not in zero], dtype=np.complex128)
            self._make(self._move([Tensor(start, (rows[wire], columns[wire]))]))

    def run(self) -> None:
        while self._error <= self._effort.error and self._work <= self._effort.work and (move := self._best()):
            self._make(move)

    def remainder(self) -> Remainder:
        left = sorted({n for queue, front in zip(self._queues, self._fronts, strict=True) for n in queue[front:-1]})
        sides: tuple[list[Gate], list[Gate]] = [], []
        for gate in (self._gates[number] for number in left if number not in self._met):
            named = gate._replace(wires=tuple([leg >> 1 for leg in gate.wires]))
            sides[gate.wires[0] & 1].append(_conjugate(named) if gate.wires[0] & 1 else named)
        return Remainder(list(dict.fromkeys(self._blocks.values())), *sides, compounded(self._error))

    def _make(self, move: _Move) -> None:
        self._error += move.error
        self._met |= move.met
        queues, fronts = self._queues, self._fronts
        for tensor in move.tensors:
            for leg in tensor.legs:
                self._ready.discard(queues[leg][fronts[leg]])
                self._blocks[leg], fronts[leg] = tensor, move.fronts[leg]
        for number in {queues[leg][front] for leg, front in move.fronts.items()} - {-1}:
            if all(queues[leg][fronts[leg]] == number for leg in self._gates[number].wires):
                self._ready.add(number)

    def _best(self) -> _Move | None:
        """The first move that leaves the blocks no larger, or else the best of the small ones."""
        options = []
        for number in self._ready:
            gate = self._gates[number]
            blocks = list(dict.fromkeys(map(self._blocks.__getitem__, gate.wires)))
            if len(blocks) > 1 or not isinstance(gate, Rotation):
                options.append((sum([len(block.legs) for block in blocks]), self._times[number], number, blocks))
        options.sort()
        most = min(max(options[0][0] + 2, 8), self._effort.legs) if options else 0
        known, self._moves, ranked = self._moves, {}, []
        for size, time, number, blocks in options:
            if size > most:
                break
            move = known.get(key := frozenset(blocks)) or self._move(blocks)
            known[key] = self._moves[key] = move
            if not move.met and isinstance(self._gates[number], Rotation):
                continue
            if move.growth <= 0:
                return move
            ranked.append((time if self._effort.in_order else move.growth, time, number, move))
        return min(ranked)[-1] if ranked else None

    def _move(self, blocks: Sequence[Tensor]) -> _Move:
        tensor, error = joined(blocks)
        queues, fronts, spread = self._queues, {leg: self._fronts[leg] for leg in tensor.legs}, tensor.spread()
        pending, cost = list(tensor.legs), _OVERHEAD + tensor.entries.size
        met: set[int] = set()
        while pending:
            leg = pending.pop()
            if (number := queues[leg][fronts[leg]]) < 0:
                continue
            gate = self._gates[number]
            if number in met or number in self._met:
                fronts[leg] += 1
                pending.append(leg)
            elif isinstance(gate, Rotation):
                if meeting := self._meeting(tensor, fronts, met):
                    met.update(meeting[:2])
                    error += meeting[2]
                    pending += fronts
            elif all(x in fronts and queues[x][fronts[x]] == number for x in gate.wires):
                poll()
                tensor, size = tensor.applied(*gate), len(gate.matrix)
                error += gamma(size) * size**0.5 * spread
                self._work += cost * max(1, size >> 3)
                for x in gate.wires:
                    fronts[x] += 1
                pending += gate.wires
        parts, lost = factors(tensor, self._effort.split, self._unitary)
        self._work += 4 * cost
        growth = sum([part.entries.size for part in parts]) - sum([block.entries.size for block in blocks])
        return _Move(parts, fronts, met, error + lost, growth)

    def _meeting(self, tensor: Tensor, fronts: dict[int, int], met: set[int]) -> tuple[int, int, float] | None:
        """The numbers of a rotation of each circuit that undo each other, and the cost.

        Rz(θ) M Rz(∓θ) - M is no larger than Z M ∓ M Z, whatever θ is.
        """
        ready = self._ready_rotations(fronts, met)
        for (first, a), (second, b) in combinations(ready.items(), 2):
            if (a.wires[0] ^ b.wires[0]) & 1 and ((same := a.angle == b.angle) or a.angle == -b.angle):
                poll()
                entries, rest = tensor.arranged(legs := a.wires + b.wires)
                moved = entries * np.array([[2 * (row.bit_count() % 2 != same)] for row in range(len(entries))])
                if (error := tensor.share(Tensor(moved, legs + rest), self._effort.split)) <= self._effort.split:
                    return first, second, error
        return None

    def _ready_rotations(self, fronts: dict[int, int], met: set[int]) -> dict[int, Rotation]:
        """Those that are within these legs, and have only rotations before them."""
        found, counts = {}, Counter[int]()
        for leg, front in fronts.items():
            for number in self._queues[leg][front : front + _LOOK_AHEAD]:
                if number < 0 or not isinstance(gate := self._gates[number], Rotation):
                    break
                counts[number] += 1
                if counts[number] == len(gate.wires) and number not in met and number not in self._met:
                    found[number] = gate
        return found


def _conjugate(gate: Gate) -> Gate:
    """To multiply by G† on the right is to apply G's conjugate to the columns."""
    return Dense(gate.matrix.conj(), gate.wires) if isinstance(gate, Dense) else Rotation(-gate.angle, gate.wires)


def _on_legs(gates: Iterable[Gate], legs: dict[int, int]) -> list[Gate]:
    return [gate._replace(wires=tuple([legs[wire] for wire in gate.wires])) for gate in gates]

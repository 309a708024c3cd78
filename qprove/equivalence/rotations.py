"""A bound from Pauli rotations before one Clifford frame: the evaluator's method, with angles that may be a little off.

It suits circuits that were rewritten far and wide, but whose rotations were only moved and merged. To round an angle
to a multiple of π/2 costs half of what it moves, since the global phase is free. So does the angle's own error.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache

from qprove.circuits import Wires
from qprove.equivalence.floating import Floating, Radians, flattened
from qprove.equivalence.pair import Pair
from qprove.equivalence.rounding import ROUNDOFF
from qprove.evaluator.matrices import Budget, OutOfReach
from qprove.kernel import Scalar
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import constant

#: i^k X^x Z^z, with x and z as bit vectors.
Pauli = tuple[int, int, int]
_QUARTER = math.pi / 2
_MAX_CONTROLS, _MAX_STEPS = 12, 20_000_000
_HALF_TURN = Radians(math.pi, 4 * ROUNDOFF)


def distance_by_rotations(pair: Pair, floating: Floating, near: float) -> float:
    """At the best phase. An angle that is this `near` to a multiple of π/2 is rounded. Raises OutOfReach."""
    frame = _Frame(pair.width, near)
    for term, wires in flattened(pair.a.gates):
        for kind, local, angle in floating.steps(term):
            frame.take(kind, [wires[wire] for wire in local], angle)
    frame.rename(pair.outputs)
    for term, wires in reversed(list(flattened(pair.b.gates))):
        for kind, local, angle in reversed(floating.steps(term)):
            frame.take(kind, [wires[wire] for wire in local], _scaled(angle, -1) if kind == "p" else angle)
    return frame.distance(sum(1 << wire for wire in pair.zero))


def _times(p: Pauli, q: Pauli, extra: int = 0) -> Pauli:
    return p[0] ^ q[0], p[1] ^ q[1], (p[2] + q[2] + extra + 2 * (p[1] & q[0]).bit_count()) & 3


def _turned(q: Pauli, axis: Pauli, quarters: int) -> Pauli:
    """R† Q R, where R rotates about an axis that anticommutes with Q."""
    return _times(q, axis, quarters + 2) if quarters & 1 else (q[0], q[1], (q[2] + quarters) & 3)


@cache
def _exactly(factor: float) -> Scalar:
    return constant(rational(Fraction(factor)))


def _scaled(angle: Radians, factor: float) -> Radians:
    """By a power of two or its negative, which is exact."""
    value, error, unknown = angle
    return Radians(value * factor, error * abs(factor), unknown * _exactly(factor) if unknown.terms else unknown)


class _Frame:
    """The circuit so far is within `_error` of `_rotations` and then a Clifford circuit C, up to a phase."""

    def __init__(self, width: int, near: float) -> None:
        self._near, self._error, self._budget = near, 0.0, Budget(_MAX_STEPS)
        # C† X C and C† Z C on each wire.
        self._x: list[Pauli] = [(1 << wire, 0, 0) for wire in range(width)]
        self._z: list[Pauli] = [(0, 1 << wire, 0) for wire in range(width)]
        self._rotations: list[tuple[int, int, Radians]] = []
        self._counts: dict[tuple[int, int], int] = {}

    def rename(self, outputs: Wires) -> None:
        for rows in (self._x, self._z):
            rows[:] = [row for _, row in sorted(zip(outputs, rows, strict=True))]

    def take(self, kind: str, wires: list[int], angle: Radians) -> None:
        x, z = self._x, self._z
        if kind == "p":
            self._phase(wires, angle)
        elif kind == "h":
            (a,) = wires
            x[a], z[a] = z[a], x[a]
        elif len(wires) == 1:
            z[wires[0]] = _turned(z[wires[0]], x[wires[0]], 2)
        elif len(wires) == 2:
            a, b = wires
            x[a], z[b] = _times(x[a], x[b]), _times(z[a], z[b])
        else:
            self.take("h", wires[-1:], angle)
            self._phase(wires, _HALF_TURN)
            self.take("h", wires[-1:], angle)

    def _phase(self, wires: list[int], angle: Radians) -> None:
        x, z = self._x, self._z
        if len(wires) == 1 and (quarters := self._rounded(angle)) is not None:
            x[wires[0]] = _turned(x[wires[0]], z[wires[0]], quarters)
        elif len(wires) == 2 and abs(angle.value) == math.pi and not angle.unknown:
            self._error += angle.error + 4 * ROUNDOFF
            a, b = wires
            x[a], x[b] = _times(x[a], z[b]), _times(z[a], x[b])
        elif len(wires) > _MAX_CONTROLS:
            raise OutOfReach
        elif wires:
            # These commute, so what one of them adds to the frame leaves the others as they are.
            for axis, share in list(_parities([z[wire] for wire in wires], _scaled(angle, 2.0 ** (1 - len(wires))))):
                self._rotate(axis, share)

    def _rounded(self, angle: Radians) -> int | None:
        """The angle in quarter turns, if it is near enough to a whole number of them. This pays for the rounding."""
        quarters = round(angle.value / _QUARTER)
        moved = abs(angle.value - quarters * _QUARTER)
        if moved > self._near or angle.unknown.terms:
            return None
        self._error += (moved + angle.error + 4 * ROUNDOFF * (abs(angle.value) + moved)) / 2
        return quarters & 3

    def _rotate(self, axis: Pauli, angle: Radians) -> None:
        x, z, k = axis
        if (k - (x & z).bit_count()) & 2:
            axis, angle = (x, z, k ^ 2), _scaled(angle, -1)
        place, rotations = self._partner(x, z), self._rotations
        if place is None:
            place = len(rotations)
        else:
            value, error, unknown = rotations.pop(place)[2]
            value += angle.value
            unknown = unknown + angle.unknown if angle.unknown.terms else unknown
            angle = Radians(value, error + angle.error + 2 * ROUNDOFF * abs(value), unknown)
            self._counts[x, z] -= 1
        if (quarters := self._rounded(angle)) is None:
            rotations.insert(place, (x, z, angle))
            self._counts[x, z] = self._counts.get((x, z), 0) + 1
        elif quarters:
            for rows in (self._x, self._z):
                rows[:] = [_turned(q, axis, quarters) if ((q[0] & z) ^ (q[1] & x)).bit_count() & 1 else q for q in rows]

    def _partner(self, x: int, z: int) -> int | None:
        """The place of the last rotation about this axis, if all that follow it commute with it."""
        self._budget.spend(1)
        if self._counts.get((x, z)):
            for steps, (other_x, other_z, _) in enumerate(reversed(self._rotations), 1):
                if (found := other_x == x and other_z == z) or ((other_x & z) ^ (other_z & x)).bit_count() & 1:
                    self._budget.spend(steps)
                    return len(self._rotations) - steps if found else None
        return None

    def distance(self, zero: int) -> float:
        """From the identity, on the states that have ∣0⟩ on these wires. There, a Z on them is 1."""
        for wire, (x, z) in enumerate(zip(self._x, self._z, strict=True)):
            bit = 1 << wire
            if (z[0], z[1] & ~zero, z[2]) != (0, bit & ~zero, 0):
                return math.inf
            if not bit & zero and (x[0], x[1] & ~zero, x[2]) != (bit, 0, 0):
                return math.inf
        left = [angle for x_part, z_part, angle in self._rotations if x_part or z_part & ~zero]
        if any(angle.unknown for angle in left):
            return math.inf
        return self._error + sum(map(_size, left)) / 2


def _size(angle: Radians) -> float:
    return abs(math.remainder(angle.value, math.tau)) + angle.error + 4 * ROUNDOFF * abs(angle.value)


def _parities(axes: Iterable[Pauli], share: Radians) -> Iterator[tuple[Pauli, Radians]]:
    """The product of k bits is the alternating sum of the parities of their subsets, over 2^(k-1)."""
    subsets: list[tuple[Pauli, Radians]] = []
    for axis in axes:
        subsets += [(axis, share), *[(_times(p, axis), _scaled(a, -1)) for p, a in subsets]]
    yield from subsets

"""A bound from Pauli rotations before one Clifford frame: the evaluator's method, with angles that may be a little off.

It suits circuits whose rotations were moved and merged, however far, and whose runs on one wire were written anew. To
round an angle to a multiple of π/2 costs half of what it moves, since the global phase is free. So does the angle's own
error.
"""

import math
from collections.abc import Iterable, Sequence

from qprove.circuits import Wires
from qprove.equivalence import quaternions
from qprove.equivalence.floating import Floating, Radians, Step, flattened, scaled
from qprove.equivalence.pair import Pair
from qprove.equivalence.rounding import ROUNDOFF
from qprove.evaluator.matrices import Budget, OutOfReach
from qprove.kernel import Scalar, Term
from qprove.kernel.scalars import ZERO
from qprove.kernel.terms import due, poll

#: i^k X^x Z^z, as the bits of x with those of z above them, and k.
Pauli = tuple[int, int]
#: What to do, on which of a gate's wires, and by how much: quarter turns, or a value and its unknown part.
_Move = tuple[str, Wires, int, float, Scalar]
_QUARTER = math.pi / 2
_MAX_CONTROLS, _MAX_STEPS, _MAX_RUN = 12, 20_000_000, 64
_HALF_TURN = Radians(math.pi, 4 * ROUNDOFF)


def distance_by_rotations(pair: Pair, floating: Floating, near: float) -> float:
    """At the best phase. An angle that is this `near` to a multiple of π/2 is rounded. Raises OutOfReach."""
    frame = _Frame(pair.width, floating, near)
    frame.run(pair.a.gates, 1)
    frame.rename(pair.outputs)
    frame.run(pair.b.gates, -1, is_undoing=True)
    return frame.distance(sum(1 << wire for wire in pair.zero))


def variation_by_rotations(pair: Pair, floating: Floating, near: float) -> float:
    """How far A × B† is from a unitary that leaves each measured bit as it is. Raises OutOfReach."""
    frame = _Frame(pair.width, floating, near)
    frame.rename(pair.outputs)
    frame.run(pair.b.gates, -1)
    frame.run(pair.a.gates, 1, is_undoing=True)
    return frame.disturbance(pair.measured or ())


def _quarters(value: float, near: float) -> tuple[int, float] | None:
    """The angle in quarter turns, if it is near enough to a whole number of them, and what the rounding costs."""
    quarters = round(value / _QUARTER)
    if (moved := abs(value - quarters * _QUARTER)) > near:
        return None
    return quarters & 3, moved / 2 + 2 * ROUNDOFF * (abs(value) + moved)


def _moves(steps: Sequence[Step], sign: int, near: float) -> tuple[list[_Move], float]:
    """A gate or its inverse, without its global phase, and the error in that."""
    moves, error = list[_Move](), 0.0
    for kind, wires, angle in steps[::sign]:
        count = len(wires)
        if count > _MAX_CONTROLS:
            raise OutOfReach
        if kind == "h":
            if len(moves) > 1 and moves[-2][:2] == ("h", wires) and moves[-1][:2] in (("s", wires), ("rz", wires)):
                moves[-2:] = [("sx" if moves[-1][0] == "s" else "rx", *moves[-1][1:])]
            else:
                moves.append(("h", wires, 0, 0.0, ZERO))
        elif kind == "x" and count <= 2:
            moves.append(("sx" if count == 1 else "cx", wires, 2, 0.0, ZERO))
        elif kind == "x":
            basis: _Move = ("h", wires[-1:], 0, 0.0, ZERO)
            moves += [basis, ("phase", wires, 0, math.pi, ZERO), basis]
            error += _HALF_TURN.error
        elif count:
            value, unknown = sign * angle.value, scaled(angle.unknown, sign)
            error += angle.error / 2 if count == 1 else angle.error
            if count == 1 and not unknown.terms and (rounded := _quarters(value, near)):
                moves += [("s", wires, rounded[0], 0.0, ZERO)] if rounded[0] else []
                error += rounded[1]
            elif count == 2 and abs(value) == math.pi and not unknown.terms:
                moves.append(("cz", wires, 0, 0.0, ZERO))
                error += _HALF_TURN.error
            else:
                moves.append(("rz" if count == 1 else "phase", wires, 0, value, unknown))
    return moves, error


class _Frame:
    """The circuit so far is within `_error` of some rotations and then a Clifford circuit C, up to a phase."""

    def __init__(self, width: int, floating: Floating, near: float) -> None:
        self._width, self._floating, self._near = width, floating, near
        self._error, self._budget = 0.0, Budget(_MAX_STEPS)
        # C† X C and C† Z C on each wire.
        self._x: list[Pauli] = [(1 << wire, 0) for wire in range(width)]
        self._z: list[Pauli] = [(1 << width + wire, 0) for wire in range(width)]
        # The rotations in the order of time, each about a product of X, Y and Z with no sign, and their count by axis.
        self._axes: list[int] = []
        self._angles: list[tuple[float, Scalar]] = []
        self._counts: dict[int, int] = {}

    def rename(self, outputs: Wires) -> None:
        for rows in (self._x, self._z):
            rows[:] = [row for _, row in sorted(zip(outputs, rows, strict=True))]

    def run(self, gates: Iterable[tuple[Term, Wires]], sign: int, is_undoing: bool = False) -> None:
        """A circuit or its inverse. While it undoes another, each run on one wire that leaves a rotation is settled."""
        x, z, times, turned = self._x, self._z, self._times, self._turned
        known, unsettled, error = dict[Term, tuple[list[_Move], float]](), set[int](), 0.0
        for term, wires in flattened(gates)[::sign]:
            if due:
                poll()
            if (found := known.get(term)) is None:
                found = known[term] = _moves(self._floating.steps(term), sign, self._near)
            error += found[1]
            if unsettled and len(wires) > 1:
                for wire in unsettled.intersection(wires):
                    unsettled.remove(wire)
                    self._settle(wire)
            for kind, local, quarters, value, unknown in found[0]:
                a = wires[local[0]]
                if kind == "s":
                    x[a] = turned(x[a], z[a], quarters)
                elif kind == "sx":
                    z[a] = turned(z[a], x[a], quarters)
                elif kind == "cx":
                    b = wires[local[1]]
                    x[a], z[b] = times(x[a], x[b]), times(z[a], z[b])
                elif kind == "h":
                    x[a], z[a] = z[a], x[a]
                elif kind == "cz":
                    b = wires[local[1]]
                    x[a], x[b] = times(x[a], z[b]), times(z[a], x[b])
                elif kind == "phase":
                    self._phase([wires[wire] for wire in local], value, unknown)
                else:
                    along, across = (z, x) if kind == "rz" else (x, z)
                    if left := self._rotate(along[a], value, unknown):
                        across[a] = turned(across[a], along[a], left)
                    elif left is None and is_undoing:
                        unsettled.add(a)
        for wire in unsettled:
            self._settle(wire)
        self._error += error

    def _times(self, p: Pauli, q: Pauli, extra: int = 0) -> Pauli:
        return p[0] ^ q[0], (p[1] + q[1] + extra + 2 * (p[0] >> self._width & q[0]).bit_count()) & 3

    def _turned(self, q: Pauli, axis: Pauli, quarters: int) -> Pauli:
        """R† Q R, where R rotates about an axis that anticommutes with Q."""
        (bits, k), (other, extra) = q, axis
        if quarters & 1:
            return bits ^ other, (k + extra + quarters + 2 + 2 * (bits >> self._width & other).bit_count()) & 3
        return bits, (k + quarters) & 3

    def _sign(self, p: Pauli) -> int:
        return -1 if (p[1] - (p[0] >> self._width & p[0]).bit_count()) & 2 else 1

    def _crossed(self, bits: int) -> int:
        """What anticommutes with these bits has an odd count of bits in common with the result."""
        high = bits >> self._width
        return high | (bits ^ high << self._width) << self._width

    def _phase(self, wires: list[int], value: float, unknown: Scalar) -> None:
        """The product of k bits is the alternating sum of the parities of their subsets, over 2^(k-1)."""
        share, x = 2.0 ** (1 - len(wires)), self._x
        subsets: list[tuple[Pauli, Wires, float]] = []
        for wire in wires:
            axis = self._z[wire]
            subsets += [(axis, (wire,), share), *[(self._times(p, axis), (*on, wire), -s) for p, on, s in subsets]]
        # These commute, so what one of them adds to the frame leaves the others as they are.
        for axis, on, s in subsets:
            if quarters := self._rotate(axis, s * value, scaled(unknown, s)):
                for wire in on:
                    x[wire] = self._turned(x[wire], axis, quarters)

    def _rotate(self, axis: Pauli, value: float, unknown: Scalar = ZERO) -> int | None:
        """None if a rotation about the axis stays. Otherwise the quarter turns about it that C must take up."""
        bits, sign = axis[0], self._sign(axis)
        if sign < 0:
            value, unknown = -value, scaled(unknown, -1)
        count = self._counts.get(bits, 0)
        place = self._partner(bits) if count else None
        if place is not None:
            earlier, other = self._angles[place]
            value, unknown = value + earlier, unknown + other if other.terms else unknown
            self._error += ROUNDOFF * abs(value)
        if not unknown.terms and (rounded := _quarters(value, self._near)):
            self._error += rounded[1]
            if place is not None:
                self._remove(place)
            return sign * rounded[0] & 3
        if place is None:
            self._axes.append(bits)
            self._angles.append((value, unknown))
            self._counts[bits] = count + 1
        else:
            self._angles[place] = (value, unknown)
        return None

    def _remove(self, place: int) -> None:
        self._counts[self._axes.pop(place)] -= 1
        del self._angles[place]

    def _partner(self, bits: int) -> int | None:
        """The place of the last rotation about this axis, if all that follow it commute with it."""
        axes, crossed, passed = self._axes, self._crossed(bits), 0
        for other in reversed(axes):
            if other == bits or (other & crossed).bit_count() & 1:
                break
            passed += 1
        if passed > 16:
            self._budget.spend(passed)
        return len(axes) - 1 - passed if other == bits else None

    def _settle(self, wire: int) -> None:
        """Multiplies out the last rotations that C takes to this wire alone, if that leaves no more than one.

        Whatever else comes between them commutes with them all, so they are gates on the wire after C.
        """
        x, z = self._x[wire], self._z[wire]
        own = (x, self._times(x, z, 1), z)
        members, first, second = [p[0] for p in own], self._crossed(x[0]), self._crossed(z[0])
        if (most := min(sum([self._counts.get(bits, 0) for bits in members]), _MAX_RUN)) < 3:
            return
        axes, places, place = self._axes, list[int](), len(self._axes)
        for place in range(len(axes) - 1, -1, -1):
            if ((bits := axes[place]) & first).bit_count() & 1 or (bits & second).bit_count() & 1:
                if bits not in members or self._angles[place][1].terms:
                    break
                places.append(place)
                if len(places) == most:
                    break
        self._budget.spend(len(axes) - place)
        if len(places) < 3:
            return
        signs, products = [self._sign(p) for p in own], [quaternions.UNIT]
        for place in places:
            axis = members.index(axes[place])
            products.append(quaternions.after(products[-1], axis, signs[axis] * self._angles[place][0]))
        for count in range(len(places), 2, -1):
            if (found := quaternions.simpler(products[count])) and found.error <= self._near:
                self._error += found.error + count * quaternions.STEP_ERROR
                for place in places[:count]:
                    self._remove(place)
                self._turn(wire, found.axis, self._rotate(own[found.axis], found.angle) or 0)
                self._turn(wire, found.pivot, found.quarters)
                return

    def _turn(self, wire: int, axis: int, quarters: int) -> None:
        x, z = self._x[wire], self._z[wire]
        about = (x, self._times(x, z, 1), z)[axis]
        self._x[wire] = x if axis == 0 else self._turned(x, about, quarters)
        self._z[wire] = z if axis == 2 else self._turned(z, about, quarters)

    def distance(self, zero: int) -> float:
        """From the identity, on the states that have ∣0⟩ on these wires. There, a Z on them is 1."""
        seen = ~(zero << self._width)
        for wire, (x, z) in enumerate(zip(self._x, self._z, strict=True)):
            if (z[0] & seen, z[1]) != (1 << self._width + wire & seen, 0):
                return math.inf
            if not zero >> wire & 1 and (x[0] & seen, x[1]) != (1 << wire, 0):
                return math.inf
        return self._with_rotations_in(seen)

    def disturbance(self, measured: Wires) -> float:
        """From a unitary that commutes with Z on each of these wires."""
        if any(self._z[wire] != (1 << self._width + wire, 0) for wire in measured):
            return math.inf
        return self._with_rotations_in(sum(1 << wire for wire in set(measured)))

    def _with_rotations_in(self, mask: int) -> float:
        """The error, if the rotations whose axes meet the mask are left out."""
        left = [angle for bits, angle in zip(self._axes, self._angles, strict=True) if bits & mask]
        if any(unknown for _, unknown in left):
            return math.inf
        return self._error + sum(abs(math.remainder(t, math.tau)) + 4 * ROUNDOFF * abs(t) for t, _ in left) / 2

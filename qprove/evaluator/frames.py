"""A circuit as Pauli rotations, then one Clifford frame (after Zhang and Chen, 2019, and Litinski, 2019).

A Pauli operator (x, z, k) is i^k X^x Z^z, with x and z as bit vectors. The rotation (P, θ) multiplies the eigenspace
-1 of P by e^(iθ). A new rotation moves back past those that commute with it, and merges with its own kind. An angle
that has become a multiple of π/2 is absorbed into the frame. In a miter of equal circuits, usually nothing is left.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce

from qprove.circuits import Wires
from qprove.evaluator.angles import HALF, NONE, Angle, added, multiple
from qprove.evaluator.gates import Gate
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel.terms import due, poll

Pauli = tuple[int, int, int]
MAX_CONTROLS = 10  # A phase on k wires is 2^k - 1 rotations.
LOOKS = 24  # To look at so many rotations costs about as much as to index one.


def bits(mask: int) -> Iterator[int]:
    while mask:
        place = mask.bit_length() - 1
        yield place
        mask ^= 1 << place


def product(p: Pauli, q: Pauli, extra: int = 0) -> Pauli:
    return p[0] ^ q[0], p[1] ^ q[1], (p[2] + q[2] + extra + 2 * (p[1] & q[0]).bit_count()) & 3


def _turned(q: Pauli, axis: Pauli, quarters: int) -> Pauli:
    """R† Q R, where R rotates about an axis that anticommutes with Q."""
    return product(q, axis, quarters + 2) if quarters & 1 else (q[0], q[1], (q[2] + quarters) & 3)


class PauliFrame:
    """The circuit so far is: `rotations`, then `absorbed` from the last to the first, then `cliffords`, and `phase`.

    That holds on the inputs with ∣0⟩ on each wire of the mask `zero`. Until a rotation flips such a wire, Z is 1 there.
    """

    def __init__(self, width: int, gates: Sequence[Gate], zero: int = 0) -> None:
        self._clean = zero
        self.phases: list[Angle] = []
        self.rotations: dict[int, tuple[Pauli, Angle]] = {}  # by their number, which rises with time
        self.absorbed: list[tuple[Pauli, int]] = []
        self.cliffords: list[Gate] = []
        # C† X C and C† Z C on each wire, for the frame C.
        self._x: list[Pauli] = [(1 << wire, 0, 0) for wire in range(width)]
        self._z: list[Pauli] = [(0, 1 << wire, 0) for wire in range(width)]
        self._identity = (list(self._x), list(self._z))
        # For each axis: its wires with an X, those with a Z, and the numbers of its rotations.
        self._axes: dict[Pauli, tuple[list[int], list[int], list[int]]] = {}
        # For each wire, the set of rotations with an X there, and with a Z there. They hold those below `_indexed`.
        self._indexed = self._looks = 0
        self._with_x, self._with_z, self._count = [0] * width, [0] * width, 0
        self._run(gates)

    @property
    def phase(self) -> Angle:
        return reduce(added, [multiple(angle, count) for angle, count in Counter(self.phases).items()], NONE)

    def is_scalar(self, zero: int = 0) -> bool:
        """Whether the frame, without the rotations, is a global phase on the inputs with ∣0⟩ on the wires of `zero`."""
        return all(
            (x, z & ~zero, k) == (plain[0], plain[1] & ~zero, 0)
            for rows, identity in zip((self._x, self._z), self._identity, strict=True)
            for (x, z, k), plain in zip(rows, identity, strict=True)
            if not plain[0] & zero
        )

    def measurements(self, wires: Wires) -> list[Pauli]:
        """What Z on each wire at the end is on the input. Raises OutOfReach if a rotation is in the way."""
        axes = [self._z[wire] for wire in wires]
        if any(self._blockers(list(bits(x)), list(bits(z))) for x, z, _ in axes):
            raise OutOfReach
        return axes

    def _run(self, gates: Sequence[Gate]) -> None:
        x, z, keep = self._x, self._z, self.cliffords.append
        for gate in gates:
            if due:
                poll()
            kind, wires, angle = gate
            count = len(wires)
            if kind == "p":
                if count == 1 and angle.quarters is None and not self._clean:
                    self._rotate(z[wires[0]], angle)
                    continue
                if count == 1 and angle.quarters is not None:
                    x[wires[0]] = _turned(x[wires[0]], z[wires[0]], angle.quarters or 0)
                elif count == 2 and angle is HALF:
                    a, b = wires
                    x[a], x[b] = product(x[a], z[b]), product(z[a], x[b])
                else:
                    self._phase(wires, angle)
                    continue
            elif kind == "h":
                (a,) = wires
                x[a], z[a] = z[a], x[a]
            elif count == 2:
                a, b = wires
                x[a], z[b] = product(x[a], x[b]), product(z[a], z[b])
            elif count == 1:
                z[wires[0]] = _turned(z[wires[0]], x[wires[0]], 2)
            else:
                self._run([("h", wires[-1:], NONE), ("p", wires, HALF), ("h", wires[-1:], NONE)])
                del self.cliffords[-2:]  # Those two Hadamards, which cancel.
                continue
            keep(gate)

    def _phase(self, wires: Wires, angle: Angle) -> None:
        """The product of k bits is the alternating sum of the parities of their subsets, over 2^(k-1)."""
        if not wires:
            self.phases.append(angle)
            return
        if len(wires) > MAX_CONTROLS:
            raise OutOfReach
        share = multiple(angle, 1, 1 << (len(wires) - 1))
        subsets: list[tuple[Pauli, Angle]] = []
        for wire in wires:
            self._clean &= ~self._z[wire][0]
        for axis in [(x, z & ~self._clean, k) for x, z, k in (self._z[wire] for wire in wires)]:
            subsets += [(axis, share), *[(product(p, axis), multiple(a, -1)) for p, a in subsets]]
        for p, a in subsets:  # These commute, so what one of them adds to the frame leaves the others as they are.
            self._rotate(p, a)

    def _blockers(self, xs: list[int], zs: list[int]) -> int:
        """The set of the rotations that anticommute with an axis."""
        for number in range(self._indexed, self._count):
            if number in self.rotations:
                self._toggle(number)
        self._indexed, found = self._count, 0
        for wire in xs:
            found ^= self._with_z[wire]
        for wire in zs:
            found ^= self._with_x[wire]
        return found

    def _is_blocked(self, axis: Pauli, number: int) -> bool:
        """Whether a rotation after this one anticommutes with the axis. The sets are dear in a long circuit."""
        if self._count - number > self._looks:
            return self._blockers(*self._axes[axis][:2]).bit_length() > number
        self._looks -= self._count - number
        x, z, _ = axis
        for later in map(self.rotations.get, range(number + 1, self._count)):
            if later and ((later[0][0] & z) ^ (later[0][1] & x)).bit_count() & 1:
                return True
        return False

    def peel(self) -> int:
        """Moves rotations from the start to the end, where they merge, and counts them. That conjugates the circuit.

        A miter cancels from its middle up to a fault. This cancels what the two circuits share before the fault.
        """
        count = 0
        for number in list(self.rotations):
            poll()
            if number not in self.rotations:
                continue
            axis, angle = self.rotations[number]
            xs, zs, numbers = self._axes[axis]
            if self._blockers(xs, zs) & ((1 << number) - 1):
                continue
            x, z, k = reduce(
                product, [*(self._x[wire] for wire in xs), *(self._z[wire] for wire in zs)], (0, 0, axis[2])
            )
            *support, partners = self._axes.get((x, z, (x & z).bit_count() & 3), ([], [], []))
            if partners and partners[-1] != number and self._blockers(*support).bit_length() <= partners[-1]:
                self._remove(number)
                numbers.remove(number)
                self._rotate((x, z, k), angle)
                count += 1
        return count

    def _rotate(self, axis: Pauli, angle: Angle) -> None:
        if due:
            poll()
        x, z, k = axis
        if (k - (x & z).bit_count()) & 2:  # About -P by θ is about P by -θ, with the phase θ.
            self.phases.append(angle)
            axis, angle = (x, z, k ^ 2), multiple(angle, -1)
        if not x and not z:
            return
        _, _, numbers = self._axes.get(axis) or self._axes.setdefault(axis, (list(bits(x)), list(bits(z)), []))
        self._looks += LOOKS
        if numbers and not self._is_blocked(axis, numbers[-1]):
            number = numbers[-1]
            angle = added(angle, self.rotations[number][1])
            if angle.quarters is None:
                self.rotations[number] = (axis, angle)
                return
            self._remove(numbers.pop())
        if angle.quarters is None:
            self.rotations[self._count] = (axis, angle)
            numbers.append(self._count)
            self._count += 1
        elif angle.quarters:
            self.absorbed.append((axis, angle.quarters))
            for rows in (self._x, self._z):
                rows[:] = [
                    _turned(q, axis, angle.quarters) if ((q[0] & z) ^ (q[1] & x)).bit_count() & 1 else q for q in rows
                ]

    def _remove(self, number: int) -> None:
        if number < self._indexed:
            self._toggle(number)
        del self.rotations[number]
        while self._count and self._count - 1 not in self.rotations:  # To use numbers again keeps the sets short.
            self._count -= 1
        self._indexed = min(self._indexed, self._count)

    def _toggle(self, number: int) -> None:
        bit, (xs, zs, _) = 1 << number, self._axes[self.rotations[number][0]]
        for wire in xs:
            self._with_x[wire] ^= bit
        for wire in zs:
            self._with_z[wire] ^= bit

"""The diagonal of a circuit as a sum over paths, reduced by the rules Elim, HH and ω (Amy, 2018).

A monomial is a bit mask of Boolean variables, a Boolean polynomial is a set of monomials, and the phase maps
monomials to angles. The first variables are the circuit's inputs, and the others are summed over.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy

from qprove.evaluator.angles import EIGHTH, HALF, NONE, Angle, added, exponential, multiple
from qprove.evaluator.cliffords import root_two_to
from qprove.evaluator.contraction import average
from qprove.evaluator.frames import bits
from qprove.evaluator.gates import Gate
from qprove.evaluator.matrices import Budget
from qprove.kernel import Scalar
from qprove.kernel.intervals import Ball
from qprove.kernel.scalars import ZERO

Polynomial = frozenset[int]


class Varies(Exception):
    """The diagonal differs between these two inputs."""

    def __init__(self, first: int, second: int) -> None:
        super().__init__()
        self.inputs = (first, second)


class PathSum:
    """`⟨x∣U∣x⟩`, where x is `start` with any value on the `free` wires."""

    def __init__(self, width: int, gates: Sequence[Gate], start: int, free: Iterable[int], budget: Budget) -> None:
        self._budget, self._spend, self._input, self._width = budget, budget.spend, start, width
        self._phase: dict[int, Angle] = {}
        self._holding: defaultdict[int, set[int]] = defaultdict(set)  # the monomials of each variable
        self._paths: set[int] = set()
        self._dirty: set[int] = set()
        self._scale, self._count, self._vanishes = 0, width, False
        inputs = [frozenset([0] * (start >> wire & 1)) for wire in range(width)]
        for wire in free:
            inputs[wire] = frozenset([1 << wire])
        self._wires = list(inputs)
        for kind, wires, angle in gates:
            if kind == "p":
                self._turn(self._product([self._wires[wire] for wire in wires]), angle)
            elif kind == "x":
                self._wires[wires[-1]] ^= self._product([self._wires[wire] for wire in wires[:-1]])
            else:
                self._wires[wires[0]] = self._hadamard(self._wires[wires[0]])
                self._reduce()
        for wire in range(width):  # Half the sum of (-1)^(y·d) over y is 1 where d is 0, and else 0.
            difference, self._wires[wire] = self._wires[wire] ^ inputs[wire], frozenset()
            self._hadamard(difference)
            self._scale -= 1
        self._dirty |= self._paths

    def _product(self, factors: Sequence[Polynomial]) -> Polynomial:
        result = factors[0] if factors else frozenset([0])
        for factor in factors[1:]:
            self._spend(len(result) * len(factor))
            monomials: set[int] = set()
            for monomial in (a | b for a in result for b in factor):
                monomials ^= {monomial}
            result = frozenset(monomials)
        return result

    def _hadamard(self, value: Polynomial) -> Polynomial:
        y, self._count, self._scale = self._count, self._count + 1, self._scale - 1
        self._paths.add(y)
        for monomial in value:
            self._add(monomial | 1 << y, HALF)
        return frozenset([1 << y])

    def _add(self, monomial: int, angle: Angle) -> None:
        angle = added(self._phase.pop(monomial, NONE), angle)
        if angle is not NONE:
            self._phase[monomial] = angle
        for y in bits(monomial):
            (self._holding[y].discard if angle is NONE else self._holding[y].add)(monomial)
            self._dirty.add(y)

    def _turn(self, value: Iterable[int], angle: Angle, factor: int = 0) -> None:
        """Adds `angle · factor · value` to the phase. As a number, a ⊕ b is a + b - 2ab."""
        lifted: dict[int, Angle] = {}
        for monomial in value:
            self._spend((len(lifted) + 1) * (8 if angle.rest else 1))
            crossed = (
                [(m | monomial, twice) for m, a in lifted.items() if (twice := multiple(a, -2)) is not NONE]
                if angle is not HALF
                else []
            )
            for m, a in [(monomial | factor, angle), *crossed]:
                lifted[m] = added(lifted.get(m, NONE), a)
        for monomial, a in lifted.items():
            self._add(monomial, a)

    def _take(self, y: int) -> dict[int, Angle]:
        """Removes the terms with y from the phase, and returns them without y."""
        terms = {monomial ^ 1 << y: self._phase[monomial] for monomial in self._holding[y]}
        for monomial, angle in terms.items():
            self._add(monomial | 1 << y, multiple(angle, -1))
        self._paths.discard(y)
        return terms

    def _substitute(self, y: int, value: Polynomial) -> None:
        for monomial, angle in self._take(y).items():
            self._turn(value, angle, monomial)
        for wire, old in enumerate(self._wires):
            if having := frozenset(monomial for monomial in old if monomial >> y & 1):
                self._wires[wire] = (old - having) ^ self._product([frozenset(m ^ 1 << y for m in having), value])

    def _reduce(self) -> None:
        while self._dirty and not self._vanishes:
            visible = 0
            for value in self._wires:
                for monomial in value:
                    visible |= monomial
            candidates, self._dirty = sorted(self._dirty & self._paths, reverse=True), set()
            self._spend(len(candidates))
            for index, y in enumerate(candidates):
                if not visible >> y & 1 and self._sum_out(y):
                    self._dirty.update(candidates[index + 1 :])
                    break

    def _sum_out(self, y: int) -> bool:
        alone = self._phase.get(1 << y, NONE)
        if alone.quarters is None or any(self._phase[m] is not HALF for m in self._holding[y] if m != 1 << y):
            return False
        others = frozenset(m ^ 1 << y for m in self._holding[y] if m != 1 << y)
        if alone.quarters & 1:  # ω
            self._take(y)
            self._add(0, multiple(EIGHTH, 2 - alone.quarters))
            self._turn(others, multiple(alone, -1))
            self._scale += 1
            return True
        condition = others | {0} if alone is HALF else others  # The sum is 2 where this is 0, and else 0.
        lone = [
            m
            for m in condition
            if m.bit_count() == 1 and m >> self._width and not any(o & m for o in condition if o != m)
        ]
        if condition and not lone:
            self._vanishes = condition == {0}
            return False
        self._take(y)  # Elim, if nothing more
        if lone:  # HH
            self._substitute(max(lone).bit_length() - 1, condition - {max(lone)})
        self._scale += 2
        return True

    def _with(self, y: int, bit: int) -> PathSum:
        self._spend(len(self._phase) + len(self._holding) // 4 + 20)
        other = copy(self)
        other._phase, other._paths, other._dirty, other._wires = dict(self._phase), set(self._paths), set(), []
        other._holding = defaultdict(set, {x: set(monomials) for x, monomials in self._holding.items() if monomials})
        other._input |= bit << y if y < self._width else 0
        other._substitute(y, frozenset([0] * bit))
        return other

    def value(self) -> Scalar:
        """The one value of the diagonal, or Varies. Where no rule applies, it splits on a variable."""
        return self._solved()[0]

    def enclosure(self, precision: int) -> Ball:
        """The value, where no wire is free."""
        self._reduce()
        if self._vanishes:
            return Ball(0, 0, 0, precision)
        scale = self._scale + 2 * len(self._paths)
        precision += max(scale, 0) // 2
        return average(self._phase, precision, self._budget).times(root_two_to(scale).enclose(precision))

    def _solved(self) -> tuple[Scalar, int]:
        self._reduce()
        if self._vanishes:
            return ZERO, self._input
        used = [y for y, monomials in self._holding.items() if monomials]
        if not used:
            return root_two_to(self._scale + 2 * len(self._paths)) * exponential(self._phase.get(0, NONE)), self._input
        y = max(used, key=lambda y: (y < self._width, len(self._holding[y])))
        (first, here), (second, there) = (self._with(y, bit)._solved() for bit in (1, 0))
        self._spend(8 * sum(len(c.parts) for z in (first, second) for c in z.terms.values()))
        if y < self._width and first - second:
            raise Varies(here, there)
        return first if y < self._width else first + second, here

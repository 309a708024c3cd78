"""Amplitudes of a frame's Clifford part, with their exact phases, in polynomial time.

An amplitude is a sum of i^Q(y) over path variables y, for a quadratic form Q, and each variable can be summed out.
A parity of variables is a bit mask. Bit 0 is the variable that is always 1. The next few stand for wires of the input,
and are given their values last, so that one sum serves several columns.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from qprove.evaluator.angles import angle, exponential
from qprove.evaluator.frames import PauliFrame, bits
from qprove.kernel import Scalar
from qprove.kernel.numbers import ROOT_TWO
from qprove.kernel.scalars import ZERO, constant
from qprove.kernel.terms import poll


@lru_cache(maxsize=64)
def root_two_to(exponent: int) -> Scalar:
    return (constant(ROOT_TWO) if exponent >= 0 else constant(ROOT_TWO).inverse()) ** abs(exponent)


class _Form:
    """√2^scale · e^(iπ·eighths/4) · Σ i^(Σ linear[j]·y_j) · (-1)^(Σ y_j·y_k over the pairs in `edges`)"""

    def __init__(self, inputs: int) -> None:
        self._given = inputs + 1  # The variables below this are not summed over.
        self.linear, self.edges = dict.fromkeys(range(self._given), 0), dict.fromkeys(range(self._given), 0)
        self.scale = self.eighths = 0
        self._conditions: list[int] = []  # The sum is 0 unless each of these parities is.

    def new_variable(self) -> int:
        """A sum over it, divided by √2."""
        y = len(self.linear)
        self.linear[y] = self.edges[y] = 0
        self.scale -= 1
        return 1 << y

    def turn(self, parity: int, quarters: int) -> None:
        for y in bits(parity):
            self.linear[y] += quarters
            self.edges[y] ^= parity ^ (1 << y) if quarters & 1 else 0

    def sign(self, first: int, second: int) -> None:
        for mine, other in ((first, second), (second, first)):
            for y in bits(mine):
                self.edges[y] ^= other
        for y in bits(first & second):
            self.linear[y] += 2

    def _remove(self, y: int) -> tuple[int, int]:
        poll()
        neighbours = self.edges.pop(y)
        for other in bits(neighbours):
            self.edges[other] ^= 1 << y
        return self.linear.pop(y) & 3, neighbours

    def sum_out(self) -> None:
        for y in range(self._given, len(self.linear)):
            if y not in self.linear:
                continue
            quarters, parity = self._remove(y)
            if quarters & 1:  # 1 ± i(-1)^parity is √2 e^(±iπ/4) (∓i)^parity.
                self.scale, self.eighths = self.scale + 1, self.eighths + 2 - quarters
                self.turn(parity, -quarters)
                continue
            self.scale, parity = self.scale + 2, parity ^ (quarters >> 1)  # The sum is 2 where this is 0, and else 0.
            if summed := parity >> self._given << self._given:
                z = (summed & -summed).bit_length() - 1
                quarters, neighbours = self._remove(z)
                self.turn(parity ^ (1 << z), quarters)
                self.sign(parity ^ (1 << z), neighbours)
            elif parity:
                self._conditions.append(parity)

    def value(self, ones: int) -> Scalar:
        """Once it is summed out, where just these variables are 1. Each pair is met from both its ends."""
        if any((parity & ones).bit_count() & 1 for parity in self._conditions):
            return ZERO
        quarters = sum(self.linear[y] + (self.edges[y] & ones).bit_count() for y in bits(ones))
        return root_two_to(self.scale) * exponential(angle(Fraction(self.eighths + 2 * quarters, 8)))


def amplitudes(frame: PauliFrame, width: int, row: int, columns: Sequence[int]) -> list[Scalar]:
    """Wire w is bit w of the row and of a column."""
    varying = {wire for column in columns for wire in bits(column ^ columns[0])}
    inputs = {wire: 2 << place for place, wire in enumerate(varying)}
    form, values = _Form(len(inputs)), [inputs.get(wire, columns[0] >> wire & 1) for wire in range(width)]
    for (x, z, k), quarters in reversed(frame.absorbed):
        # A half turn about P is P. A quarter turn is e^(±iπ/4) (1 ∓ iP) / √2, a sum over whether P acts.
        acts, parity = form.new_variable() if quarters & 1 else 1, 0
        for wire in bits(z):
            parity ^= values[wire]
        form.sign(acts, parity)
        form.turn(acts, k - quarters if quarters & 1 else k)
        form.eighths += 2 - quarters
        for wire in bits(x):
            values[wire] ^= acts
    for kind, wires, turn in frame.cliffords:
        if kind == "h":
            y = form.new_variable()
            form.sign(y, values[wires[0]])
            values[wires[0]] = y
        elif kind == "x":
            values[wires[-1]] ^= values[wires[0]] if len(wires) == 2 else 1
        elif len(wires) == 2:
            form.sign(values[wires[0]], values[wires[1]])
        else:
            form.turn(values[wires[0]], turn.quarters or 0)
    for wire, value in enumerate(values):  # Half the sum of (-1)^(y·d) over y is 1 where d is 0, and else 0.
        form.sign(form.new_variable(), value ^ (row >> wire & 1))
    form.scale -= width
    form.sum_out()
    return [form.value(1 + sum(y for wire, y in inputs.items() if column >> wire & 1)) for column in columns]

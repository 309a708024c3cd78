"""Every column of a narrow circuit at once, exactly, where each angle is a turn over a power of 2.

An entry is a polynomial in a root of unity ζ, with ζ^degree = -1 and whole coefficients, over √2^scale. A row has one
long number for each power of ζ, whose signed digits are that power's coefficients in the columns. A coefficient is an
average of the entry's Galois conjugates times roots of unity, and the conjugates are entries of unitary matrices too.
So it is at most √2^scale, and no digit overflows while that fits.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import add, sub

from qprove.evaluator.angles import angle, exponential
from qprove.evaluator.cliffords import root_two_to
from qprove.evaluator.gates import Gate
from qprove.evaluator.matrices import Budget, OutOfReach
from qprove.kernel import Scalar
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ZERO, constant

MAX_BITS = 1 << 29


class Dense:
    """The columns of the basis states `starts`. Wire w is bit w of an index."""

    def __init__(self, width: int, gates: Sequence[Gate], starts: Sequence[int], budget: Budget) -> None:
        if any(a.rest or a.whole.bit_count() > 1 for _, _, a in gates):
            raise OutOfReach
        self._width, self._starts, self._digit = width, starts, 32
        self._degree = max([2, *(a.whole for _, _, a in gates)]) // 2
        while not self._run(gates, budget):
            self._digit *= 2

    def _run(self, gates: Sequence[Gate], budget: Budget) -> bool:
        """False if the digits are too short."""
        degree, digit, count, size = self._degree, self._digit, len(self._starts), 1 << self._width
        if size * degree * (count * digit + 256) > MAX_BITS:
            raise OutOfReach
        cost = size * degree * (1 + count * digit // 2048) // 16
        budget.spend(sum(cost if kind == "h" else size // 8 + cost // 8 for kind, _, _ in gates))
        ones = ((1 << count * digit) - 1) // ((1 << digit) - 1)
        self._rows, self._scale, self._bias = [[0] * degree for _ in range(size)], 0, ones << (digit - 1)
        rows, bias = self._rows, self._bias
        for place, x in enumerate(self._starts):
            rows[x][0] = 1 << place * digit
        for kind, wires, turn in gates:
            budget.spend(0)
            mask = sum([1 << wire for wire in wires])
            chosen = [y for y in range(size) if y & mask == mask]
            if kind == "p":
                negated, power = divmod(turn.share * 2 * degree // turn.whole, degree)
                for y in chosen:
                    low, high = rows[y][: degree - power], rows[y][degree - power :]
                    rows[y] = high + [-c for c in low] if negated else [-c for c in high] + low
                continue
            for y in chosen:
                a, b = rows[x := y ^ 1 << wires[-1]], rows[y]
                rows[x], rows[y] = (b, a) if kind == "x" else (list(map(add, a, b)), list(map(sub, a, b)))
            if kind == "h":
                self._scale += 1
                if self._scale > 2 * (digit - 3):
                    return False
                if not any((c + bias) & ones for row in rows for c in row if c):
                    rows[:], self._scale = [[c >> 1 for c in row] for row in rows], self._scale - 2
        return True

    def _coefficients(self, row: int, place: int) -> list[int]:
        digit = self._digit
        return [((c + self._bias) >> place * digit) % (1 << digit) - (1 << digit - 1) for c in self._rows[row]]

    def entry(self, row: int, column: int) -> Scalar:
        parts = enumerate(self._coefficients(row, self._starts.index(column)))
        terms = (constant(rational(c)) * exponential(angle(Fraction(k, 2 * self._degree))) for k, c in parts if c)
        return sum(terms, ZERO) * root_two_to(-self._scale)

    def stray(self) -> tuple[int, int] | None:
        """The row and column of an entry that is unlike the identity's times the first entry of the diagonal."""
        first, places = self._coefficients(self._starts[0], 0), {x: place for place, x in enumerate(self._starts)}
        for y, row in enumerate(self._rows):
            for c, expected in zip(row, first, strict=True):
                if off := c - (expected << places[y] * self._digit if y in places else 0):
                    return y, self._starts[((off & -off).bit_length() - 1) // self._digit]
        return None

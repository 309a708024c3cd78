"""A basis state through a circuit, keeping only the amplitudes that are not 0. Wire w is bit w of a state's index."""

from collections.abc import Iterable
from functools import cache
from typing import Generic, Protocol, TypeVar

from qprove.evaluator.angles import Angle, exponential
from qprove.evaluator.cliffords import root_two_to
from qprove.evaluator.frames import Pauli
from qprove.evaluator.gates import Gate
from qprove.evaluator.matrices import OutOfReach, plus, times
from qprove.kernel import Scalar
from qprove.kernel.intervals import Ball, Undecided
from qprove.kernel.numbers import IMAGINARY
from qprove.kernel.scalars import ONE, constant

T = TypeVar("T")
Pair = tuple[int, int]
MAX_PARTS = 48
_HALF, _UP, _DOWN = root_two_to(-2), root_two_to(-1), -root_two_to(-1)
_POWERS_OF_I = [constant(IMAGINARY) ** k for k in range(4)]


class Explodes(OutOfReach):
    """The exact amplitudes have grown too long to be of use."""


class Numbers(Protocol[T]):
    def constant(self, value: Scalar) -> T: ...
    def times(self, a: T, b: T) -> T: ...
    def plus(self, a: T, b: T) -> T: ...
    def kept(self, state: dict[int, T]) -> dict[int, T]: ...


class Exact:
    def __init__(self, parts: int = MAX_PARTS) -> None:
        self._parts = parts

    def constant(self, value: Scalar) -> Scalar:
        return value

    def times(self, a: Scalar, b: Scalar) -> Scalar:
        return times(a, b)

    def plus(self, a: Scalar, b: Scalar) -> Scalar:
        return plus(a, b)

    def kept(self, state: dict[int, Scalar]) -> dict[int, Scalar]:
        state = {index: value for index, value in state.items() if value.terms}
        if sum(len(c.parts) for c in next(iter(state.values())).terms.values()) > self._parts:
            raise Explodes
        return state


class Rounded:
    """Whole numbers in units of 2^-bits. A unitary step does not lengthen an error, so the errors merely add up.

    One step makes an amplitude from at most two products of a constant and an amplitude of size at most 1. That errs
    by a few units, and dropping a negligible amplitude by less than 2 * NEGLIGIBLE.
    """

    NEGLIGIBLE = 1 << 32

    def __init__(self, bits: int) -> None:
        self._bits, self._error = bits, 0
        self._constant = cache(self._rounded)

    def _rounded(self, value: Scalar) -> Pair:
        try:
            ball = value.enclose(self._bits + 128)
        except Undecided:
            raise OutOfReach from None
        if ball.radius >> 128:
            raise OutOfReach
        return ball.re >> 128, ball.im >> 128

    def constant(self, value: Scalar) -> Pair:
        return self._constant(value)

    def times(self, a: Pair, b: Pair) -> Pair:
        return (a[0] * b[0] - a[1] * b[1]) >> self._bits, (a[0] * b[1] + a[1] * b[0]) >> self._bits

    def plus(self, a: Pair, b: Pair) -> Pair:
        return a[0] + b[0], a[1] + b[1]

    def kept(self, state: dict[int, Pair]) -> dict[int, Pair]:
        self._error += 4 * self.NEGLIGIBLE * len(state)
        return {index: z for index, z in state.items() if abs(z[0]) + abs(z[1]) > self.NEGLIGIBLE}

    def ball(self, z: Pair) -> Ball:
        return Ball(*z, self._error, self._bits)


class State(Generic[T]):
    def __init__(self, numbers: Numbers[T], start: int, limit: int) -> None:
        self._numbers, self._limit = numbers, limit
        self.amplitudes = {start: numbers.constant(ONE)}

    def _mix(self, flip: int, parity: int, stays: tuple[Scalar, Scalar], moves: tuple[Scalar, Scalar]) -> None:
        """Each amplitude stays, and moves to `index ^ flip`, times factors chosen by a parity of its index."""
        numbers, result = self._numbers, dict[int, T]()
        staying, moving = [numbers.constant(c) for c in stays], [numbers.constant(c) for c in moves]
        for index, value in self.amplitudes.items():
            odd = (index & parity).bit_count() & 1
            for target, factor in ((index, staying[odd]), (index ^ flip, moving[odd])):
                part = numbers.times(factor, value)
                result[target] = numbers.plus(result[target], part) if target in result else part
        self.amplitudes = numbers.kept(result)
        if len(self.amplitudes) > self._limit:
            raise OutOfReach

    def run(self, gates: Iterable[Gate]) -> dict[int, T]:
        numbers = self._numbers
        for kind, wires, angle in gates:
            mask = sum([1 << wire for wire in wires])
            if kind == "x":
                target = 1 << wires[-1]
                self.amplitudes = {
                    k ^ target if k | target | mask == k | target else k: v for k, v in self.amplitudes.items()
                }
            elif kind == "p":
                c = numbers.constant(exponential(angle))
                self.amplitudes = numbers.kept(
                    {k: numbers.times(c, v) if k & mask == mask else v for k, v in self.amplitudes.items()}
                )
            else:
                self._mix(mask, mask, (_UP, _DOWN), (_UP, _UP))
        return self.amplitudes

    def rotate(self, rotations: Iterable[tuple[Pauli, Angle]]) -> dict[int, T]:
        """The rotation (P, θ) is (1 + e^(iθ)) / 2 + (1 - e^(iθ)) / 2 · P."""
        for (x, z, k), angle in rotations:
            turn = times(exponential(angle), _HALF)
            stays, moves = plus(_HALF, turn), plus(_HALF, times(_POWERS_OF_I[2], turn))
            self._mix(x, z, (stays, stays), (times(moves, _POWERS_OF_I[k]), times(moves, _POWERS_OF_I[k ^ 2])))
        return self.amplitudes

"""A basis state through a circuit, keeping only the amplitudes that are not 0. Wire w is bit w of a state's index."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Generic, TypeVar

from qprove.circuits import Wires
from qprove.evaluator.angles import Angle, exponential
from qprove.evaluator.cliffords import root_two_to
from qprove.evaluator.frames import Pauli
from qprove.evaluator.gates import Gate, placed
from qprove.evaluator.matrices import Budget, OutOfReach, plus, times
from qprove.kernel import Scalar
from qprove.kernel.intervals import Ball, Undecided
from qprove.kernel.numbers import IMAGINARY
from qprove.kernel.scalars import ONE, constant

T = TypeVar("T")
Pair = tuple[int, int]
Factors = tuple[Scalar, Scalar]
MAX_AMPLITUDES = 1 << 17
SPREAD, STEPS_AHEAD = 512, 100  # A state that has spread so far takes many gates to come together again.
_HALF, _UP, _DOWN = root_two_to(-2), root_two_to(-1), -root_two_to(-1)
_POWERS_OF_I = [constant(IMAGINARY) ** k for k in range(4)]


class Explodes(OutOfReach):
    """The exact amplitudes have grown too long to be of use."""


@lru_cache(maxsize=1 << 14)
def fixed_point(value: Scalar, bits: int) -> Pair:
    """In units of 2^-bits, to within 3 of them."""
    try:
        ball = value.enclose(bits + 64)
    except Undecided:
        raise OutOfReach from None
    if ball.radius >> 64:
        raise OutOfReach
    return ball.re >> 64, ball.im >> 64


class State(Generic[T]):
    amplitudes: dict[int, T]
    _budget: Budget

    def _turn(self, indices: list[int], factor: Scalar) -> None:
        """Multiplies these amplitudes."""
        raise NotImplementedError

    def _rotate(self, axis: Pauli, turn: Scalar) -> None:
        """Applies (1 + turn) / 2 + (1 - turn) / 2 · P."""
        raise NotImplementedError

    def _mix(self, flip: int, parity: int, stays: Factors, moves: Factors) -> None:
        """Each amplitude stays, and moves to `index ^ flip`, times factors chosen by a parity of its index."""
        raise NotImplementedError

    def _step(self) -> None:
        self._budget.spend(len(self.amplitudes) + 4, STEPS_AHEAD * max(len(self.amplitudes) - SPREAD, 0))
        if len(self.amplitudes) > MAX_AMPLITUDES:
            raise OutOfReach

    def run(self, gates: Iterable[Gate]) -> None:
        for kind, wires, angle in gates:
            self._step()
            mask = sum([1 << wire for wire in wires])
            if kind == "x":
                target = 1 << wires[-1]
                mask ^= target
                self.amplitudes = {k ^ target if k & mask == mask else k: z for k, z in self.amplitudes.items()}
            elif kind == "p":
                self._turn([k for k in self.amplitudes if k & mask == mask], exponential(angle))
            else:
                self._mix(mask, mask, (_UP, _DOWN), (_UP, _UP))

    def rotate(self, rotations: Iterable[tuple[Pauli, Angle]]) -> None:
        for (x, z, k), angle in rotations:
            self._step()
            if x or k:
                self._rotate((x, z, k), exponential(angle))
            else:
                self._turn([index for index in self.amplitudes if (index & z).bit_count() & 1], exponential(angle))


@lru_cache(maxsize=1 << 12)
def _rotation(turn: Scalar, k: int) -> tuple[Factors, Factors]:
    stays, moves = _HALF + turn * _HALF, (_HALF - turn * _HALF) * _POWERS_OF_I[k]
    return (stays, stays), (moves, -moves)


class Exact(State[Scalar]):
    """It gives up once it has handled about `room` parts of amplitudes."""

    def __init__(self, start: int, budget: Budget, room: int) -> None:
        self.amplitudes, self._budget, self._room = {start: ONE}, budget, room

    def _turn(self, indices: list[int], factor: Scalar) -> None:
        for index in indices:
            self.amplitudes[index] = times(factor, self.amplitudes[index])

    def _rotate(self, axis: Pauli, turn: Scalar) -> None:
        x, z, k = axis
        self._mix(x, z, *_rotation(turn, k))

    def _mix(self, flip: int, parity: int, stays: Factors, moves: Factors) -> None:
        result: dict[int, Scalar] = {}
        for index, value in self.amplitudes.items():
            odd = (index & parity).bit_count() & 1
            for target, part in ((index, times(stays[odd], value)), (index ^ flip, times(moves[odd], value))):
                result[target] = plus(result[target], part) if target in result else part
        self.amplitudes = {index: value for index, value in result.items() if value.terms}
        sample = next(iter(self.amplitudes.values())).terms
        self._room -= len(self.amplitudes) * (len(sample) * sum(len(c.parts) for c in sample.values()) - 1)
        if self._room < 0 or len(self.amplitudes) > self._room:
            raise Explodes


class Rounded(State[Pair]):
    """Whole numbers in units of 2^-bits. A unitary step does not lengthen an error, so the errors merely add up.

    A step makes each amplitude from at most two products of a constant and an amplitude of size about 1 at most, which
    errs by less than 16 units. A negligible amplitude is dropped, and its size counts as error too.
    """

    NEGLIGIBLE = 1 << 32

    def __init__(self, start: int, budget: Budget, bits: int) -> None:
        self.amplitudes, self._budget, self._bits, self._error = {start: (1 << bits, 0)}, budget, bits, 0

    def ball(self, index: int) -> Ball:
        return Ball(*self.amplitudes.get(index, (0, 0)), self._error, self._bits)

    def run(self, gates: Iterable[Gate]) -> None:
        """Each run of gates on one wire takes one step. The global phases make a run of their own."""
        runs: dict[Wires, list[Gate]] = {}
        for gate in gates:
            kind, wires, angle = gate
            if len(wires) <= 1:
                runs.setdefault(wires, []).append((kind, (0,) * len(wires), angle))
                continue
            for wire in wires:
                self._fused(wire, runs.pop((wire,), []))
            super().run([gate])
        for wires, run in runs.items():
            self._fused(sum(wires), run)

    def _fused(self, wire: int, run: list[Gate]) -> None:
        """The matrix errs by no more than the vector of its entries does, and the state is shorter than 2."""
        if len(run) <= 1:
            super().run(placed(run, [wire]))
            return
        self._step()
        self._budget.spend(len(run))
        matrix = _one_wire(tuple(run), self._bits)
        a, c, b, d = (matrix.amplitudes.get(index, (0, 0)) for index in range(4))
        self._combine(1 << wire, 1 << wire, [a, d], [c, b])
        self._error += 2 * matrix._error

    def _turn(self, indices: list[int], factor: Scalar) -> None:
        bits, state = self._bits, self.amplitudes
        c, s = fixed_point(factor, bits)
        for index in indices:
            a, b = state[index]
            state[index] = (c * a - s * b) >> bits, (c * b + s * a) >> bits
        self._error += 16 * len(state)

    def _rotate(self, axis: Pauli, turn: Scalar) -> None:
        """Half of 3 units, and a rounding in each part, leave these constants within 3 units too."""
        (x, z, k), (c, s), one = axis, fixed_point(turn, self._bits), 1 << self._bits
        stays, u, v = ((one + c) >> 1, s >> 1), (one - c) >> 1, -s >> 1
        for _ in range(k):
            u, v = -v, u
        self._combine(x, z, [stays, stays], [(u, v), (-u, -v)])

    def _mix(self, flip: int, parity: int, stays: Factors, moves: Factors) -> None:
        staying, moving = ([fixed_point(factor, self._bits) for factor in factors] for factors in (stays, moves))
        self._combine(flip, parity, staying, moving)

    def _combine(self, flip: int, parity: int, staying: list[Pair], moving: list[Pair]) -> None:
        bits, state, result, error = self._bits, self.amplitudes, dict[int, Pair](), 0
        for index in state.keys() | [index ^ flip for index in state]:
            other = index ^ flip
            (a, b), (c, s) = state.get(index, (0, 0)), staying[(index & parity).bit_count() & 1]
            (x, y), (u, v) = state.get(other, (0, 0)), moving[(other & parity).bit_count() & 1]
            re, im = (c * a - s * b + u * x - v * y) >> bits, (c * b + s * a + u * y + v * x) >> bits
            if (size := abs(re) + abs(im)) > self.NEGLIGIBLE:
                result[index] = (re, im)
            else:
                error += size
        self.amplitudes, self._error = result, self._error + error + 32 * len(state)
        self._budget.spend(2 * len(state))


@lru_cache(maxsize=1 << 12)
def _one_wire(run: tuple[Gate, ...], bits: int) -> Rounded:
    """Both columns of the matrix at once: wire 1 says which."""
    state = Rounded(0, Budget(32 * len(run)), bits)
    state.amplitudes[0b11] = state.amplitudes[0]
    State.run(state, run)
    return state

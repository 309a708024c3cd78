"""Whether two circuits A and B agree. They do exactly when their miter U = B† × A leaves every input as it is.

Each method either decides or gives up, so their order changes the time taken and never the answer.
"""

import random
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from math import isqrt
from typing import NamedTuple

from qprove.evaluator.angles import exponential
from qprove.evaluator.circuits import Wires
from qprove.evaluator.cliffords import amplitude
from qprove.evaluator.frames import Frame
from qprove.evaluator.gates import Gate
from qprove.evaluator.matrices import OutOfReach
from qprove.evaluator.paths import PathSum, Varies
from qprove.evaluator.simulation import Exact, Explodes, Rounded, State
from qprove.kernel import Scalar, TooLarge
from qprove.kernel.intervals import Ball, Undecided
from qprove.kernel.scalars import ONE, ZERO

Value = Scalar | Ball
Column = dict[int, Value]  # entries of U by row: at least the diagonal one
TRIALS, MAX_EXHAUSTIVE_WIRES, MAX_CLIFFORD_AMPLITUDES = 12, 12, 16
ROUNDING = Fraction(1, 10_000)


class Entry(NamedTuple):
    """`⟨row∣U∣column⟩`, where wire w is bit w."""

    row: int
    column: int
    value: Value


class Difference(NamedTuple):
    """An entry of U that is certainly wrong.

    Off the diagonal it should be 0. On it, it should be 1; or, up to a phase, it should equal `other`, and have
    modulus 1. `size` is about how far off it is.
    """

    entry: Entry
    other: Entry | None
    size: Fraction


def gap(a: Value, b: Value) -> Fraction:
    """About `|a - b|` if they certainly differ, and otherwise 0."""
    if isinstance(a, Scalar) and isinstance(b, Scalar):
        ball = (a - b).apart()
        if ball is None:
            return Fraction(1, 1 << 4096) if (a - b).number() else Fraction(0)
    else:
        bits = max(z.bits for z in (a, b) if isinstance(z, Ball))
        try:
            x, y = (z if isinstance(z, Ball) else z.enclose(bits) for z in (a, b))
        except Undecided:
            return Fraction(0)
        ball = x.plus(y.scaled(-1))
    return Fraction(isqrt(ball.re**2 + ball.im**2), 1 << ball.bits) if ball.excludes_zero() else Fraction(0)


class Miter:
    """The wires other than the `inputs` start in ∣0⟩."""

    def __init__(self, width: int, gates: Sequence[Gate], inputs: Wires, up_to_phase: bool) -> None:
        self._width, self._gates, self._inputs, self._up_to_phase = width, gates, inputs, up_to_phase

    def decide(self) -> Difference | None:
        """None if the circuits agree. Raises OutOfReach if no method can tell."""
        methods: list[Callable[[], Difference | None]] = [
            self._by_frame,
            partial(self._by_trials, partial(self._after_frame, 1 << 8)),
            partial(self._by_trials, partial(self._simulated, 1 << 8)),
            partial(self._by_paths, 400_000),
            partial(self._by_trials, partial(self._summed, 200_000)),
            partial(self._by_trials, partial(self._after_frame, 1 << 14)),
            partial(self._by_trials, partial(self._simulated, 1 << 14)),
            partial(self._by_paths, 10_000_000),
            self._by_every_input,
        ]
        for method in methods:
            with suppress(OutOfReach, TooLarge):
                return method()
        raise OutOfReach

    @cached_property
    def _frame(self) -> Frame:
        return Frame(self._width, self._gates)

    @cached_property
    def _bits(self) -> int:
        """Enough to see the smallest angle."""
        angles = {angle for _, _, angle in self._gates}
        fractions = [a.turns.denominator for a in angles] + [
            c.denominator for a in angles for c in a.rest.terms.values()
        ]
        return 128 + min(max(fractions, default=1).bit_length(), 4000)

    def _verdict(self, diagonal: Scalar) -> Difference | None:
        """Given that every entry on the diagonal has this value."""
        if not (diagonal * diagonal.conjugate() if self._up_to_phase else diagonal) - ONE:
            return None
        return self._largest([(0, {0: diagonal})])

    # Methods that can show agreement

    def _by_frame(self) -> Difference | None:
        frame, inputs = self._frame, sum(1 << wire for wire in self._inputs)
        if any(x or z & inputs for (x, z, _), _ in frame.rotations.values()) or (
            self._inputs and not frame.is_scalar()
        ):
            raise OutOfReach  # The rotations that may be left see only wires in ∣0⟩, and do nothing there.
        if self._up_to_phase and frame.is_scalar():
            return None
        return self._verdict(self._global_phase)

    def _by_paths(self, budget: int) -> Difference | None:
        try:
            return self._verdict(PathSum(self._width, self._gates, 0, self._inputs, budget).value())
        except Varies as varies:
            return self._largest([(x, self._summed(budget, x)) for x in varies.inputs])

    def _by_every_input(self) -> Difference | None:
        if len(self._inputs) > MAX_EXHAUSTIVE_WIRES:
            raise OutOfReach
        first: dict[int, Scalar] = {}
        for x in map(self._spread, range(1 << len(self._inputs))):
            column = State(Exact(1 << 12), x, 1 << 16).run(self._gates)
            first = first or column
            if column.keys() != {x} or column[x] - first[0]:
                return self._largest([(0, dict(first)), (x, dict(column))])
        return self._verdict(first[0])

    # Methods that can only find a difference. Each gives one column of U.

    def _spread(self, number: int) -> int:
        return sum((number >> place & 1) << wire for place, wire in enumerate(self._inputs))

    def _by_trials(self, column: Callable[[int], Column]) -> Difference:
        count, chance = len(self._inputs), random.Random(0)
        numbers = (
            range(1 << count)
            if 1 << count <= TRIALS
            else [0, (1 << count) - 1, *(chance.getrandbits(count) for _ in range(TRIALS - 2))]
        )
        return self._largest((x, column(x)) for x in map(self._spread, numbers))

    def _largest(self, columns: Iterable[tuple[int, Column]]) -> Difference:
        """The first clear difference, or else the largest of those that are small enough to be rounding."""
        first, found = None, list[Difference]()
        for x, column in columns:
            own = Entry(x, x, column.get(x, ZERO))
            first = first or own
            found += [Difference(Entry(y, x, z), None, gap(z, ZERO)) for y, z in list(column.items())[:64] if y != x]
            if not self._up_to_phase:
                found.append(Difference(own, None, gap(own.value, ONE)))
            elif isinstance(own.value, Scalar) and len(column) == 1:
                found.append(Difference(own, None, gap(own.value * own.value.conjugate(), ONE)))
            found.append(Difference(own, first, gap(own.value, first.value) if self._up_to_phase else Fraction(0)))
            found = [max(found, key=lambda difference: difference.size)]
            if found[0].size > ROUNDING:
                break
        if not found[0].size:
            raise OutOfReach
        return found[0]

    def _rounded(
        self, run: Callable[[State[tuple[int, int]]], dict[int, tuple[int, int]]], x: int, limit: int
    ) -> Column:
        numbers = Rounded(self._bits)
        amplitudes = {x: (0, 0)} | run(State(numbers, x, limit))
        return {
            y: numbers.ball(z)
            for y, z in sorted(amplitudes.items(), key=lambda item: -abs(item[1][0]) - abs(item[1][1]))
        }

    def _simulated(self, limit: int, x: int) -> Column:
        with suppress(Explodes):
            return dict(State(Exact(), x, limit).run(self._gates))
        return self._rounded(lambda state: state.run(self._gates), x, limit)

    def _after_frame(self, limit: int, x: int) -> Column:
        frame, rotations = self._frame, self._frame.rotations.values()
        try:
            state = State(Exact(), x, limit).rotate(rotations)
        except Explodes:
            if not frame.is_scalar():
                raise
            column = self._rounded(lambda state: state.rotate(rotations), x, limit)
            return {y: z.times(self._global_phase.enclose(z.bits)) for y, z in column.items() if isinstance(z, Ball)}
        if frame.is_scalar():
            return {y: value * self._global_phase for y, value in state.items()}
        if len(state) > MAX_CLIFFORD_AMPLITUDES:
            raise OutOfReach
        return {
            x: exponential(frame.phase) * sum((z * amplitude(frame, self._width, x, y) for y, z in state.items()), ZERO)
        }

    @cached_property
    def _global_phase(self) -> Scalar:
        return exponential(self._frame.phase) * amplitude(self._frame, self._width, 0, 0)

    def _summed(self, budget: int, x: int) -> Column:
        return {x: PathSum(self._width, self._gates, x, (), budget).value()}

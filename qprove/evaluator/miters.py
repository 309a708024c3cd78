"""Whether two circuits A and B agree. They do exactly when their miter U = B† × A leaves every input as it is.

Each method either decides or gives up, so their order changes the time taken and never the answer.
"""

import heapq
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial, reduce
from math import lcm
from typing import Any

from qprove.circuits import Wires
from qprove.evaluator.angles import Angle, angle, exponential, size_at_most
from qprove.evaluator.cliffords import amplitudes
from qprove.evaluator.dense import Dense
from qprove.evaluator.differences import PATIENCE, Column, Difference, largest
from qprove.evaluator.frames import PauliFrame
from qprove.evaluator.gates import Gate
from qprove.evaluator.matrices import Budget, OutOfReach
from qprove.evaluator.paths import PathSum, Varies
from qprove.evaluator.simulation import MAX_AMPLITUDES, Exact, Explodes, Rounded, State
from qprove.kernel import Scalar, TooLarge
from qprove.kernel.intervals import Ball, Undecided
from qprove.kernel.scalars import ONE, ZERO

Method = Callable[[], Difference | None]
Trial = Callable[[int, int, Budget], Column]  # from a precision and an input
TRIALS, MAX_EXHAUSTIVE_WIRES, MAX_CLIFFORD_AMPLITUDES = 12, 12, 16
SMALL, MEDIUM, LARGE = 20_000, 2_000_000, 40_000_000
#: At these precisions, the squares of errors in the eighth digit, and in the sixteenth, are dropped as negligible.
COARSE = (72, 112)


class Miter:
    """The wires other than the `inputs` start in ∣0⟩. `is_close` bears only on how long a greater entry is sought."""

    def __init__(
        self, width: int, gates: Sequence[Gate], inputs: Wires, up_to_phase: bool, is_close: Callable[[], bool] = bool
    ) -> None:
        self._is_close = is_close
        self._width, self._gates, self._inputs, self._up_to_phase = width, gates, inputs, up_to_phase
        self._has_exploded, self._zero = False, (1 << width) - 1 - sum(1 << wire for wire in inputs)
        self._phases: dict[PauliFrame, Scalar] = {}

    def decide(self, thorough: bool = True) -> Difference | None:
        """None if the circuits agree. Raises OutOfReach if no method can tell."""
        for method in self._methods(thorough):
            with suppress(OutOfReach, TooLarge, Undecided):
                return method()
        raise OutOfReach

    def distance_at_most(self) -> Fraction | None:
        """A bound on the operator norm of U less a phase, where the frame leaves only rotations by known angles."""
        if self._frame is None or not self._frame.is_scalar():
            return None
        with suppress(Undecided):
            return sum((size_at_most(a) for _, a in self._frame.rotations.values()), Fraction(0))
        return None

    def _methods(self, thorough: bool) -> Iterator[Method]:
        yield self.by_frames
        is_narrow, is_wide = self._width <= MAX_EXHAUSTIVE_WIRES, self._width >= MAX_AMPLITUDES.bit_length()
        for steps in (SMALL, MEDIUM, LARGE)[: 3 if thorough else 1]:
            simulating = steps + 40 * len(self._gates)
            if steps == LARGE and is_wide:
                yield self._by_scaling
            if steps == SMALL and self._is_buried and self._width <= MAX_EXHAUSTIVE_WIRES // 2:
                yield partial(self._by_trials, self._simulated, simulating)
            if self._frame and steps < LARGE and (steps == SMALL or self._frame.is_scalar()):
                yield partial(self._by_trials, partial(self._after_frame, self._frame), simulating)
            if is_narrow and steps > SMALL:
                yield partial(self._by_matrix, steps)
            yield partial(self._by_trials, self._simulated, simulating)
            if not self._has_decimals:
                yield partial(self._by_paths, steps // 4 + 100 * len(self._gates))
            if not (self._has_decimals and is_narrow and steps == SMALL and thorough):
                yield partial(self._by_trials, self._summed, steps // 4 + 50 * len(self._gates))
            if self._has_decimals and (steps == MEDIUM or not thorough):
                yield partial(self._by_paths, SMALL // 4 + 100 * len(self._gates))
            if steps == MEDIUM or not thorough:
                yield self._by_peeling
        if thorough:
            yield from () if is_wide else [self._by_scaling]
            yield from (partial(self._by_paths, LARGE // 4), self._by_every_input)

    @cached_property
    def _frame(self) -> PauliFrame | None:
        with suppress(OutOfReach):
            return PauliFrame(self._width, self._gates)
        return None

    @property
    def _is_buried(self) -> bool:
        """Whether the frame leaves so many rotations that exact amplitudes are likely to explode."""
        return self._frame is not None and len(self._frame.rotations) > 32

    @cached_property
    def _angles(self) -> set[Angle]:
        return {angle for _, _, angle in self._gates}

    @cached_property
    def _has_decimals(self) -> bool:
        """Exact amplitudes soon explode with such angles."""
        return any(a.rest or a.whole % 625 == 0 for a in self._angles)

    @cached_property
    def _bits(self) -> int:
        """Enough to see the square of the smallest angle."""
        sizes = [a.whole for a in self._angles]
        sizes += [max(c.denominator, *map(abs, c.parts.values())) for a in self._angles for c in a.rest.terms.values()]
        return 96 + 2 * min(max(sizes, default=1).bit_length(), 2000)

    def _shown(self, columns: Iterable[tuple[int, Column]]) -> Difference:
        if found := largest(columns, self._up_to_phase):
            return found
        raise OutOfReach

    def _verdict(self, diagonal: Scalar) -> Difference | None:
        """Given that every entry on the diagonal has this value."""
        if not (diagonal * diagonal.conjugate() if self._up_to_phase else diagonal) - ONE:
            return None
        return self._shown([(0, {0: diagonal})])

    def _global_phase(self, frame: PauliFrame) -> Scalar:
        if frame not in self._phases:
            self._phases[frame] = exponential(frame.phase) * amplitudes(frame, self._width, 0, [0])[0]
        return self._phases[frame]

    # Methods that can show agreement

    def by_frames(self) -> Difference | None:
        """The cheapest method. To use the wires in ∣0⟩ lets some rotations merge and keeps others apart."""
        with suppress(OutOfReach):
            return self._by_frame(self._frame)
        return self._by_frame(PauliFrame(self._width, self._gates, self._zero) if self._zero else None)

    def _by_frame(self, frame: PauliFrame | None) -> Difference | None:
        if frame is None or (self._inputs and not frame.is_scalar(self._zero)):
            raise OutOfReach
        if any(x or z & ~self._zero for (x, z, _), _ in frame.rotations.values()):
            raise OutOfReach  # The rotations that may be left see only wires in ∣0⟩, and do nothing there.
        return None if self._up_to_phase and frame.is_scalar(self._zero) else self._verdict(self._global_phase(frame))

    def _by_paths(self, steps: int) -> Difference | None:
        try:
            return self._verdict(PathSum(self._width, self._gates, 0, self._inputs, Budget(steps)).value())
        except Varies as varies:
            sums = ((x, PathSum(self._width, self._gates, x, (), Budget(steps))) for x in varies.inputs)
            return self._shown((x, {x: total.value()}) for x, total in sums)

    def _by_matrix(self, steps: int) -> Difference | None:
        starts = [self._spread(number) for number in range(1 << len(self._inputs))]
        matrix = Dense(self._width, self._gates, starts, Budget(steps))
        if (stray := matrix.stray()) is None:
            return self._verdict(matrix.entry(0, 0))
        y, x = stray
        return self._shown([(0, {0: matrix.entry(0, 0)}), (x, {row: matrix.entry(row, x) for row in (y, x)})])

    def _by_every_input(self) -> Difference | None:
        if len(self._inputs) > MAX_EXHAUSTIVE_WIRES:
            raise OutOfReach
        first, budget = dict[int, Scalar](), Budget(LARGE)
        for x in map(self._spread, range(1 << len(self._inputs))):
            (state := Exact(x, budget, LARGE)).run(self._gates)
            first = first or state.amplitudes
            if state.amplitudes.keys() != {x} or state.amplitudes[x] - first[0]:
                return self._shown([(0, dict(first)), (x, dict(state.amplitudes))])
        return self._verdict(first[0])

    # Methods that can only find a difference

    def _spread(self, number: int) -> int:
        return sum((number >> place & 1) << wire for place, wire in enumerate(self._inputs))

    def _by_trials(self, column: Trial, steps: int) -> Difference:
        """It ends if the steps run out in the very first column, since a finer precision would take more."""
        count, chance = len(self._inputs), random.Random(0)
        chosen = [0, (1 << count) - 1, *(chance.getrandbits(count) for _ in range(TRIALS - 2))]
        numbers = range(1 << count) if 1 << count <= TRIALS else chosen
        is_full = column == self._simulated and self._width <= MAX_EXHAUSTIVE_WIRES
        coarse = COARSE[1:] if is_full else COARSE  # The coarsest would drop nothing there, and see less.
        for bits in (*coarse, self._bits) if self._has_decimals and column != self._summed else (self._bits,):
            budget = Budget(steps if bits == self._bits else steps // 2)
            columns = ((x, column(bits, x, budget)) for x in map(self._spread, numbers))
            if found := largest(columns, self._up_to_phase, TRIALS if steps < MEDIUM else PATIENCE, self._is_close):
                return found
        raise OutOfReach

    def _by_peeling(self) -> Difference:
        """If U is not the identity, nor is `W × U × W†`, in which a fault is no longer buried under other gates."""
        if len(self._inputs) < self._width:
            raise OutOfReach
        frame, self._has_exploded = PauliFrame(self._width, self._gates), False
        if not sum(iter(frame.peel, 0)):
            raise OutOfReach
        return self._by_trials(partial(self._after_frame, frame), MEDIUM)._replace(detour="conjugated")

    def _by_scaling(self) -> Difference:
        """For angles that are multiples of 1/n radians, besides fractions of a turn.

        U's entries are then polynomials in z = e^(i/n) and 1/z, with algebraic coefficients. By Lindemann's theorem z
        is transcendental, so circuits that agree do so for every z. At z = i and z = 1, those angles are Clifford.
        """
        rests = {a: a.rest.number() for a in self._angles}
        radians = {a: rest.rational_part() for a, rest in rests.items() if rest is not None and rest.is_rational()}
        if len(radians) < len(rests) or not any(radians.values()):
            raise OutOfReach
        n = lcm(*(rest.denominator for rest in radians.values()))
        for turn in (Fraction(1, 4), 0):
            scaled = {a: angle(a.turns + rest * n * turn) for a, rest in radians.items()}
            gates = [(kind, wires, scaled[a]) for kind, wires, a in self._gates]
            with suppress(OutOfReach):
                if found := Miter(self._width, gates, self._inputs, self._up_to_phase).decide(thorough=False):
                    return found._replace(detour="scaled")
        raise OutOfReach

    # Each of these gives some of one column of U.

    def _column(self, run: Callable[[State[Any]], None], bits: int, x: int, budget: Budget) -> Column:
        """Exactly, until that has once exploded."""
        if not self._has_exploded:
            try:
                run(exact := Exact(x, budget, 100 if self._has_decimals or self._is_buried else 1000))
                return dict(exact.amplitudes)
            except Explodes:
                self._has_exploded = True
        run(state := Rounded(x, budget, bits))
        amplitudes = state.amplitudes
        rows = heapq.nlargest(MAX_CLIFFORD_AMPLITUDES + 1, amplitudes, key=lambda y: sum(map(abs, amplitudes[y])))
        return {y: state.ball(y) for y in (*rows, x)}

    def _simulated(self, bits: int, x: int, budget: Budget) -> Column:
        return self._column(lambda state: state.run(self._gates), bits, x, budget)

    def _after_frame(self, frame: PauliFrame, bits: int, x: int, budget: Budget) -> Column:
        column = self._column(lambda state: state.rotate(frame.rotations.values()), bits, x, budget)
        if frame.is_scalar():
            phase = self._global_phase(frame)
            return {y: z * phase if isinstance(z, Scalar) else z.times(phase.enclose(bits)) for y, z in column.items()}
        if len(column) > MAX_CLIFFORD_AMPLITUDES:
            raise OutOfReach
        budget.spend(len(column) * len(self._gates) // 4)
        phase, entries = exponential(frame.phase), amplitudes(frame, self._width, x, list(column))
        row = [(phase * c, z) for c, z in zip(entries, column.values(), strict=True)]
        if exact := [c * z for c, z in row if isinstance(z, Scalar)]:
            return {x: sum(exact, ZERO)}
        # The column is so short that it is whole. The frame's row has length 1, so the state's error bounds the sum's.
        balls = [(c.enclose(bits), z) for c, z in row if isinstance(z, Ball)]
        return {
            x: reduce(
                Ball.plus, [c.times(z._replace(radius=0)) for c, z in balls], Ball(0, 0, balls[0][1].radius, bits)
            )
        }

    def _summed(self, bits: int, x: int, budget: Budget) -> Column:
        total = PathSum(self._width, self._gates, x, (), budget)
        return {x: total.enclosure(bits) if self._has_decimals or bits > COARSE[-1] else total.value()}

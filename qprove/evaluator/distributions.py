"""Whether measuring some wires after A and after B gives one distribution, on every allowed input.

It does exactly when each parity Z_S of those wires has one mean: when `A† × Z_S × A` and `B† × Z_S × B` have the same
entries between allowed inputs. As for a miter, each method either decides or gives up.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

from qprove.circuits import Wires
from qprove.evaluator.angles import HALF, NONE, QUARTER
from qprove.evaluator.differences import Difference, Value, gap
from qprove.evaluator.frames import Pauli, PauliFrame, bits, product
from qprove.evaluator.gates import Gate, inverse, placed
from qprove.evaluator.matrices import Budget, OutOfReach, plus, times
from qprove.evaluator.miters import LARGE, MAX_EXHAUSTIVE_WIRES, MEDIUM, SMALL, Miter
from qprove.evaluator.paths import PathSum
from qprove.evaluator.simulation import Exact, Rounded
from qprove.kernel import Scalar, TooLarge
from qprove.kernel.intervals import Ball, Undecided
from qprove.kernel.scalars import ZERO

PRECISION, TRIALS = 192, 6
_H: Gate = ("h", (0,), NONE)
_PREPARATIONS: dict[str, list[Gate]] = {"0": [], "1": [("x", (0,), NONE)], "+": [_H], "i": [_H, ("p", (0,), QUARTER)]}
_PREPARATIONS |= {"-": [*_PREPARATIONS["1"], _H], "j": [*_PREPARATIONS["1"], *_PREPARATIONS["i"]]}


class Disagreement(NamedTuple):
    """A number that certainly differs between A and B, by about `size`.

    It is the entry, between the product states `bra` and `ket`, of the projector on an `outcome` of the `wires`, or of
    their parity if there is no outcome. So between equal states it is a probability or a mean. A state has a letter
    for each wire, where i and j are the eigenstates of Y for 1 and -1. Wire w is bit w of an outcome.
    """

    bra: str
    ket: str
    wires: Wires
    outcome: int | None
    left: Value
    right: Value
    size: Fraction


def observed(gates: Sequence[Gate], measured: Wires) -> list[Gate]:
    """Without the gates that the outcome cannot show: phases at the very end, and whatever no measurement follows."""
    seen, mixed, kept = set(measured), set[int](), []
    for gate in reversed(gates):
        kind, wires, _ = gate
        if mixed.isdisjoint(wires) and (kind == "p" or wires[-1] not in seen):
            continue
        # So far the observable is diagonal outside `mixed`, and is the identity outside `seen`.
        if kind == "h" or (kind == "x" and not mixed.isdisjoint(wires)):
            mixed.add(wires[-1])
        seen.update(wires)
        kept.append(gate)
    return kept[::-1]


def _prepared(state: str) -> list[Gate]:
    return [gate for wire, letter in enumerate(state) for gate in placed(_PREPARATIONS[letter], [wire])]


class Distributions:
    """The wires other than the `inputs` start in ∣0⟩."""

    def __init__(self, width: int, a: Sequence[Gate], b: Sequence[Gate], inputs: Wires, measured: Wires) -> None:
        self._width, self._whole, self._inputs, self._measured = width, (a, b), inputs, measured
        self._sides = (observed(a, measured), observed(b, measured))
        self._free, self._mask = (sum(1 << wire for wire in set(wires)) for wires in (inputs, measured))

    def decide(self) -> Disagreement | None:
        """None if the distributions agree. Raises OutOfReach if no method can tell."""
        for method in self._methods():
            with suppress(OutOfReach, TooLarge, Undecided):
                return method()
        raise OutOfReach

    def _methods(self) -> Iterator[Callable[[], Disagreement | None]]:
        yield self._by_stabilisers
        for effort, steps in enumerate((SMALL, MEDIUM, LARGE)):
            steps += 40 * sum(map(len, self._sides))
            if steps < LARGE:
                yield partial(
                    self._by_miters, Miter.by_frames if effort == 0 else partial(Miter.decide, thorough=False)
                )
            yield partial(self._by_every_input, steps // 8)
            yield partial(self._by_probabilities, steps)
            yield partial(self._by_parities, steps // 4)
        yield partial(self._by_miters, Miter.decide)

    def _basis_state(self, x: int) -> str:
        return "".join(str(x >> wire & 1) for wire in range(self._width))

    # Methods that can show agreement

    def _by_stabilisers(self) -> Disagreement | None:
        """Where each parity is a Pauli operator on the input. One that flips a wire in ∣0⟩ has the mean 0."""
        zero = (1 << self._width) - 1 & ~self._free
        images = [PauliFrame(self._width, side, zero).measurements(self._measured) for side in self._sides]
        for mine in (0, 1):
            pivots: dict[int, tuple[int, Pauli, Pauli]] = {}
            for wire, p, q in zip(self._measured, images[mine], images[1 - mine], strict=True):
                parity = 1 << wire
                while (top := (p[0] & zero).bit_length()) in pivots:
                    parity, p, q = parity ^ pivots[top][0], product(p, pivots[top][1]), product(q, pivots[top][2])
                if top:
                    pivots[top] = (parity, p, q)
                elif (p[0], p[1] & ~zero, p[2]) != (q[0], q[1] & ~zero, q[2]):
                    wires = tuple(sorted(bits(parity)))
                    return self._first(self._means(state, wires, Budget(LARGE)) for state in self._telling(p, q))
        return None

    def _telling(self, p: Pauli, q: Pauli) -> Iterator[str]:
        """Eigenstates of P, on one of which Q has another mean."""

        def letter(r: Pauli, wire: int) -> str:
            return " +0i"[(r[0] >> wire & 1) + 2 * (r[1] >> wire & 1)].strip() if self._free >> wire & 1 else ""

        state = [letter(p, wire) or ("+" if letter(q, wire) == "0" else "0") for wire in range(self._width)]
        yield "".join(state)
        for wire in self._inputs:
            if letter(p, wire) and not letter(q, wire):
                yield "".join([*state[:wire], {"0": "1", "+": "-", "i": "j"}[state[wire]], *state[wire + 1 :]])

    def _by_miters(self, decide: Callable[[Miter], Difference | None]) -> Disagreement | None:
        """It suffices that the circuits agree, or that each `A† × Z_S × A` acts as B's does. New wires choose S."""
        width, count = self._width, len(self._measured)
        marks: list[Gate] = [("p", (wire, width + k), HALF) for k, wire in enumerate(self._measured)]
        choices = (*self._inputs, *range(width, width + count))
        miters = [Miter(width, [*a, *inverse(b)], self._inputs, True) for a, b in (self._whole, self._sides)]
        miters += [
            Miter(width + count, [*a, *marks, *inverse(a), *b, *marks, *inverse(b)], choices, False)
            for a, b in (self._whole, self._sides)
        ]
        for miter in miters:
            with suppress(OutOfReach):
                if (found := decide(miter)) is None:
                    return None
                if miter in miters[2:] and not found.detour:
                    with suppress(OutOfReach):
                        return self._near(found.entry.column)
        raise OutOfReach

    def _near(self, column: int) -> Disagreement:
        """A fault that few inputs meet is likely to show at the input where a miter showed it."""
        state = self._basis_state(column)
        states = [state, *(f"{state[:wire]}+{state[wire + 1 :]}" for wire in self._inputs)]
        budget = Budget(MEDIUM)
        return self._first(self._probabilities(state, budget) for state in states)

    def _by_every_input(self, steps: int) -> Disagreement | None:
        if len(self._inputs) > MAX_EXHAUSTIVE_WIRES:
            raise OutOfReach
        starts, budget = [0], Budget(steps)
        for wire in self._inputs:
            starts += [x | 1 << wire for x in starts]
        entries: list[defaultdict[tuple[int, int, int], Scalar]] = []
        for side in self._sides:
            rows: defaultdict[int, list[tuple[int, Scalar]]] = defaultdict(list)
            for x in sorted(starts):
                (state := Exact(x, budget, steps // 8)).run(side)
                for y, z in state.amplitudes.items():
                    rows[y].append((x, z))
            entries.append(sums := defaultdict[tuple[int, int, int], Scalar](lambda: ZERO))
            for y, row in rows.items():
                for (x, u), (other, v) in combinations_with_replacement(row, 2):
                    budget.spend(4 * len(u.terms) * len(v.terms))
                    sums[x, other, y & self._mask] = plus(sums[x, other, y & self._mask], times(u.conjugate(), v))
        a, b = entries
        places = sorted((k for k in a.keys() | b.keys() if a[k] - b[k]), key=lambda k: (k[0] != k[1], k))
        if not places:
            return None
        named = self._basis_state
        return self._first(
            Disagreement(named(k[0]), named(k[1]), self._measured, k[2], a[k], b[k], gap(a[k], b[k])) for k in places
        )

    # Methods that can only find a difference

    @staticmethod
    def _first(candidates: Iterator[Disagreement]) -> Disagreement:
        for found in candidates:
            if found.size:
                return found
        raise OutOfReach

    def _trials(self) -> list[str]:
        chance = random.Random(0)
        alphabets = ["0", "01", "01", *["01+-ij"] * (TRIALS - 3)]
        states = ([chance.choice(a) if self._free >> w & 1 else "0" for w in range(self._width)] for a in alphabets)
        return list(dict.fromkeys(map("".join, states)))

    def _by_probabilities(self, steps: int) -> Disagreement:
        budget = Budget(steps)
        return self._first(self._probabilities(state, budget) for state in self._trials())

    def _probabilities(self, state: str, budget: Budget) -> Disagreement:
        """A state that errs by e, at most 1, moves a probability by at most 2e + e²."""
        tables: list[Mapping[int, int]] = []
        error = 1
        for side in self._sides:
            (run := Rounded(0, budget, PRECISION)).run([*_prepared(state), *side])
            tables.append(table := defaultdict[int, int](int))
            for y, (re, im) in run.amplitudes.items():
                table[y & self._mask] += re * re + im * im
            error += 3 * run.ball(0).radius
        a, b = tables
        outcome = max(sorted(a.keys() | b.keys()), key=lambda y: abs(a[y] - b[y]))
        left, right = (Ball(table[outcome] >> PRECISION, 0, error, PRECISION) for table in tables)
        return Disagreement(state, state, self._measured, outcome, left, right, gap(left, right))

    def _by_parities(self, steps: int) -> Disagreement:
        """One wire's mean depends only on the gates that lead to it, which are few in a shallow circuit."""
        budget, parities = Budget(steps), [*((wire,) for wire in self._measured), self._measured]
        return self._first(self._means(state, wires, budget) for state in self._trials() for wires in parities)

    def _means(self, state: str, wires: Wires, budget: Budget) -> Disagreement:
        means = []
        for side in self._sides:
            gates = observed([*_prepared(state), *side], wires)
            signs: list[Gate] = [("p", (wire,), HALF) for wire in wires]
            budget.spend(len(side) // 4)
            means.append(PathSum(self._width, [*gates, *signs, *inverse(gates)], 0, (), budget).enclosure(PRECISION))
        return Disagreement(state, state, wires, None, means[0], means[1], gap(*means))

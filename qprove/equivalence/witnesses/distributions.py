"""The distributions of the measured wires of two circuits on one input, and an event on which they differ."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qprove.circuits import Wires
from qprove.equivalence.floating import Floating
from qprove.equivalence.pair import LowerBound, Pair, Side
from qprove.equivalence.rounding import SAFETY, Matrix, gamma
from qprove.equivalence.witnesses.gates import Gate, fused, past, read, simplified
from qprove.equivalence.witnesses.inputs import Input, bound, decimal, entangled
from qprove.equivalence.witnesses.operators import MAX_SPECTRAL_WIRES, columns
from qprove.equivalence.witnesses.states import Chain, Dense, Sparse, State, in_narrow_order
from qprove.evaluator.matrices import OutOfReach

_LISTED, _ROUNDS = 8, 4
#: On more wires than this, a dense run is dear enough that a short sparse one comes first.
_NARROW = 14


class Measured(NamedTuple):
    """The gates that bear on the outcome, within `lost` of the circuit's, and the wires that are then measured."""

    gates: list[Gate]
    wires: Wires
    lost: float


class Distributions(NamedTuple):
    """Of these `bits` of the outcome. The errors in all the probabilities of both circuits sum to at most `error`."""

    bits: Sequence[int]
    outcomes: Sequence[int]
    a: NDArray[np.float64]
    b: NDArray[np.float64]
    error: float

    @property
    def variation(self) -> float:
        return float(np.abs(self.a - self.b).sum()) / 2


def measured_wires(pair: Pair) -> tuple[Wires, Wires]:
    wires = tuple(dict.fromkeys(pair.measured or ()))
    return wires, tuple(pair.outputs[wire] for wire in wires)


class Experiment:
    def __init__(self, pair: Pair, floating: Floating, negligible: float) -> None:
        def measured(side: Side, wires: Wires) -> Measured:
            gates, names, lost = simplified(read(side, floating), pair.width, negligible)
            wires = tuple(names[wire] for wire in wires)
            return Measured([gates[k] for k in past([gate.wires for gate in gates], wires)], wires, lost)

        self._pair, self._negligible = pair, negligible
        self.sides = list(map(measured, (pair.a, pair.b), measured_wires(pair)))
        used = {wire for side in self.sides for wires in (side.wires, *(g.wires for g in side.gates)) for wire in wires}
        #: The wires whose inputs matter.
        self.free = tuple(sorted(used - pair.zero))

    def _run(self, side: Measured, start: Input, state: State) -> None:
        gates = [*start.gates, *side.gates]
        for gate in in_narrow_order(fused(gates[k] for k in past([gate.wires for gate in gates], side.wires))):
            state.apply(gate)

    def _error(self, states: Sequence[State], terms: int) -> float:
        errors = [state.error + side.lost for state, side in zip(states, self.sides, strict=True)]
        return sum(e * (2 + e) + gamma(terms + 1) * (1 + e) ** 2 for e in errors) * SAFETY

    def _from_rows(self, states: Sequence[Dense | Chain], bits: Sequence[int]) -> Distributions:
        rows = [state.rows(tuple(side.wires[k] for k in bits)) for state, side in zip(states, self.sides, strict=True)]
        a, b = ((m.real**2 + m.imag**2).sum(axis=(1, 2)) for m in rows)
        return Distributions(bits, range(len(a)), a, b, self._error(states, max(m.shape[1] for m in rows)))

    def dense(self, start: Input, budget: float) -> Distributions:
        states = [Dense(budget, self._negligible) for _ in self.sides]
        for side, state in zip(self.sides, states, strict=True):
            self._run(side, start, state)
        return self._from_rows(states, range(len(self.sides[0].wires)))

    def sparse(self, start: Input, budget: float) -> Distributions:
        states = [Sparse(budget, self._negligible) for _ in self.sides]
        table = defaultdict[int, list[float]](lambda: [0.0, 0.0])
        for k, (side, state) in enumerate(zip(self.sides, states, strict=True)):
            self._run(side, start, state)
            for index, z in state.terms.items():
                table[sum((index >> wire & 1) << n for n, wire in enumerate(side.wires[::-1]))][k] += abs(z) ** 2
        a, b = np.array(list(table.values())).reshape(-1, 2).T
        error = self._error(states, max(len(state.terms) for state in states))
        return Distributions(range(len(self.sides[0].wires)), list(table), a, b, error)

    def marginals(self, start: Input, budget: float) -> Iterator[Distributions]:
        """Of two bits at a time."""
        states, wires = [Chain(budget, self._negligible) for _ in self.sides], self.sides[0].wires
        for side, state in zip(self.sides, states, strict=True):
            self._run(side, start, state)
        for some in states[0].neighbours(wires):
            yield self._from_rows(states, [wires.index(wire) for wire in some])

    def bounds(self, start: Input, budget: float) -> Iterator[LowerBound]:
        """Raises OutOfReach if no method can run this input."""
        glance = [(self.sparse, budget / 16)] if self._pair.width > _NARROW else []
        for method, share in (*glance, (self.dense, budget), (self.sparse, budget)):
            with suppress(OutOfReach):
                yield from self._shown(start, method(start, share))
                return
        for found in self.marginals(start, budget):
            yield from self._shown(start, found)

    def isometries(self, budget: float) -> list[tuple[Matrix, float]]:
        """Each circuit's amplitudes by outcome, other wires and input, and their error in Frobenius norm."""
        found = []
        for side in self.sides:
            array = columns(side.gates, self.free, side.wires, self._pair.width, state := Dense(budget, 0))
            found.append((array, (state.error + gamma(2)) * array.shape[2] ** 0.5 * SAFETY))
        return found

    def extremes(self, budget: float) -> Iterator[Input]:
        """Takes in turn the best event for an input, and the best input for that event. Nothing here is trusted."""
        if not 0 < len(self.free) <= MAX_SPECTRAL_WIRES:
            return
        (a, _), (b, _) = self.isometries(budget)
        for seed in range(_ROUNDS):
            vector = np.exp(2j * np.pi * np.random.default_rng(seed).random(a.shape[2]))
            for _ in range(_ROUNDS):
                event = (abs(a @ vector) ** 2).sum(axis=1) > (abs(b @ vector) ** 2).sum(axis=1)
                x, y = (m[event].reshape(-1, len(vector)) for m in (a, b))
                vector = np.linalg.eigh(x.conj().T @ x - y.conj().T @ y)[1][:, -1]
            yield entangled("u", [(self.free, vector)])

    def _shown(self, start: Input, found: Distributions) -> Iterator[LowerBound]:
        """First the one outcome that differs most, and then the event of all that are likelier in the same circuit."""
        if not len(gaps := found.a - found.b):
            return
        top = int(np.abs(gaps).argmax())
        gaps = gaps * np.sign(gaps[top])
        wires = ",".join(str(measured_wires(self._pair)[0][k]) for k in found.bits)
        for event in (np.array([top]), np.flatnonzero(gaps > gaps[top] * 1e-9)):
            error = found.error + 2 * gamma(len(event))
            a, b = float(found.a[event].sum()), float(found.b[event].sum())
            if (size := abs(a - b) / SAFETY - error) > 0:
                listed = " or ".join(f"{found.outcomes[k]:0{len(found.bits)}b}" for k in event[:_LISTED])
                if len(event) > _LISTED:
                    listed = f"one of the {len(event)} outcomes that {'AB'[a < b]} favours ({listed} or …)"
                entry = f"the probability that measuring A's wire{'s' * (len(found.bits) > 1)} {wires} gives {listed}"
                left, right = decimal(a, error), decimal(b, error)
                reason = f"on the input {start.name}, {entry} is {left}, and for the same bits of B it is {right}"
                yield bound(size, entry, left, right, reason, start)

"""Three ways to hold a state that starts as ∣0…0⟩. Each is within its `error` of the true one, in length.

To `retire` a wire is to keep the part of the state in which it is 0, and forget the wire. The parts given up are
orthogonal to each other and to all that follows, so one error bounds them and the state together.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.rounding import SAFETY, TINY, Matrix, compounded, frobenius, gamma
from qprove.equivalence.witnesses.gates import Gate, applied, defect, joined, rounding
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel.terms import poll

MAX_DENSE_WIRES, MAX_BOND, MAX_TERMS = 24, 256, 1 << 18
#: Budgets for one run of a circuit.
SMALL, MEDIUM, LARGE = 3e7, 5e8, 8e9


class State:
    """It raises OutOfReach once its work, in about nanoseconds, passes the budget. It may drop what is `negligible`."""

    def __init__(self, budget: float, negligible: float) -> None:
        self.budget, self.negligible, self.error = budget, negligible, TINY

    def _spend(self, work: float) -> None:
        poll()
        self.budget -= work
        if self.budget < 0 or not self.error < 1:
            raise OutOfReach

    def foresee(self, gates: Sequence[Gate], last: Mapping[int, int]) -> None:
        """Raises OutOfReach if it can tell that the run would not end. Each wire is retired after its `last` gate."""

    def apply(self, gate: Gate) -> None:
        raise NotImplementedError

    def retire(self, wire: int) -> float:
        """The squared length of the part given up."""
        raise NotImplementedError

    def amplitude(self) -> complex:
        """All that is left when every wire has been retired."""
        raise NotImplementedError


class Dense(State):
    """An array with an axis for each wire that has met a gate."""

    def __init__(self, budget: float, negligible: float) -> None:
        super().__init__(budget, negligible)
        self._array: Matrix = np.ones((), dtype=np.complex128)
        self._wires: list[int] = []

    def _axes(self, wires: Wires) -> list[int]:
        for wire in wires:
            if wire not in self._wires:
                if len(self._wires) == MAX_DENSE_WIRES or 10 * self._array.size > self.budget:
                    raise OutOfReach
                wider = np.zeros((2, *self._array.shape), dtype=np.complex128)
                wider[0], self._array = self._array, wider
                self._wires.insert(0, wire)
        return [self._wires.index(wire) for wire in wires]

    def entangle(self, wires: Wires, copies: Wires) -> None:
        """Starts each wire in a Bell state with its copy, so that one run holds all the inputs."""
        if 2 * len(wires) > MAX_DENSE_WIRES:
            raise OutOfReach
        self._spend(10 * 4 ** len(wires))
        matrix = np.eye(1 << len(wires), dtype=np.complex128) / math.sqrt(1 << len(wires))
        self._array, self._wires = matrix.reshape((2,) * 2 * len(wires)), [*wires, *copies]
        self.error += gamma(3)

    @staticmethod
    def _work(gate: Gate, width: int) -> float:
        return (8 + len(gate.matrix) / 4) * (1 << width)

    def foresee(self, gates: Sequence[Gate], last: Mapping[int, int]) -> None:
        live, work = set[int](), 0.0
        for place, gate in enumerate(gates):
            live.update(gate.wires)
            if (work := work + self._work(gate, len(live))) > self.budget:
                raise OutOfReach
            live.difference_update([wire for wire in gate.wires if last[wire] == place])

    def apply(self, gate: Gate) -> None:
        axes, count = self._axes(gate.wires), len(gate.controls)
        self._spend(self._work(gate, len(self._wires)))
        # The gate's axes stay in front, which saves a copy.
        order = [*axes, *(axis for axis in range(len(self._wires)) if axis not in axes)]
        array, self._wires = self._array.transpose(order), [self._wires[axis] for axis in order]
        rows = array.reshape(1 << count, len(gate.matrix), -1)
        if count:
            rows[-1] = gate.matrix @ rows[-1]
        self._array = (rows if count else gate.matrix @ rows[0]).reshape(array.shape)
        self.error = joined(self.error, rounding(gate))

    def retire(self, wire: int) -> float:
        (axis,) = self._axes((wire,))
        lost, self._array = self._array.take(1, axis), np.asarray(self._array.take(0, axis))
        del self._wires[axis]
        return frobenius(np.asarray(lost)) ** 2

    def amplitude(self) -> complex:
        return complex(self._array)

    def rows(self, wires: Wires, columns: Wires = ()) -> Matrix:
        """The amplitudes by the value of these wires, of all others, and of the `columns`. A first wire is highest."""
        axes = self._axes(wires + columns)
        others = [axis for axis in range(len(self._wires)) if axis not in axes]
        array = self._array.transpose([*axes[: len(wires)], *others, *axes[len(wires) :]])
        return array.reshape(1 << len(wires), -1, 1 << len(columns))


class Sparse(State):
    """The amplitudes that are not negligible, by an index in which wire w is bit w."""

    def __init__(self, budget: float, negligible: float) -> None:
        super().__init__(budget, negligible)
        self.terms: dict[int, complex] = {0: 1}

    def apply(self, gate: Gate) -> None:
        self._spend(len(self.terms) * (1000 + 200 * len(gate.matrix)))
        if len(self.terms) * len(gate.matrix) > 4 * MAX_TERMS:
            raise OutOfReach
        controls, spread = sum(1 << wire for wire in gate.controls), [0]
        for wire in gate.wires[len(gate.controls) :]:
            spread = [index | bit for index in spread for bit in (0, 1 << wire)]
        columns = {
            x: [(x ^ y, z) for y, z in zip(spread, column, strict=True) if z]
            for x, column in zip(spread, gate.matrix.T.tolist(), strict=True)
        }
        terms, mask = defaultdict[int, complex](complex), spread[-1]
        for index, value in self.terms.items():
            for change, z in columns[index & mask] if index & controls == controls else ((0, 1),):
                terms[index ^ change] += z * value
        least = self.negligible / math.sqrt(len(terms) or 1)
        self.terms = {index: z for index, z in terms.items() if abs(z) > least}
        dropped = math.sqrt(sum(abs(z) ** 2 for z in terms.values() if abs(z) <= least))
        self.error = joined(self.error, rounding(gate)) + dropped

    def retire(self, wire: int) -> float:
        return sum(abs(self.terms.pop(index)) ** 2 for index in list(self.terms) if index >> wire & 1)

    def amplitude(self) -> complex:
        return self.terms.get(0, 0)


class Chain(State):
    """A matrix-product state (Vidal, 2003), whose wires move to meet their gates.

    The tensors on each side of the centre are isometries toward it, but for defects whose sum is at most `_slack`.
    So a change at the centre changes the state by about as much. Each factorisation's residual is measured.
    """

    def __init__(self, budget: float, negligible: float) -> None:
        super().__init__(budget, negligible)
        # A first site that holds no wire keeps the chain from ever being empty.
        self._sites: list[Matrix] = [np.ones((1, 1, 1), dtype=np.complex128)]
        self._wires, self._centre, self._slack = [-1], 0, 0.0

    def _changed(self, by: float) -> None:
        self.error += by * (1 + compounded(self._slack)) * SAFETY

    def _merged(self, left: Matrix, right: Matrix) -> Matrix:
        self._changed(gamma(len(right)) * frobenius(left) * frobenius(right))
        product = left.reshape(-1, len(right)) @ right.reshape(len(right), -1)
        return product.reshape(left.shape[:-1] + right.shape[1:])

    def _parted(self, m: Matrix) -> tuple[Matrix, Matrix]:
        """An isometry, and the rest."""
        self._spend(80_000 + 6 * m.size * (min(m.shape) + 20))
        try:
            basis, values, _ = np.linalg.svd(m, full_matrices=False)
        except np.linalg.LinAlgError:
            raise OutOfReach from None
        basis = basis[:, : max(int((values > self.negligible).sum()), 1)]
        if basis.shape[1] > MAX_BOND:
            raise OutOfReach
        rest = basis.conj().T @ m
        self._changed(frobenius(m - basis @ rest) + gamma(len(rest)) * frobenius(basis) * frobenius(rest))
        self._slack += defect(basis)
        return basis, rest

    def _focus(self, place: int) -> None:
        sites = self._sites
        while (k := self._centre) < place:
            basis, rest = self._parted(sites[k].reshape(-1, sites[k].shape[2]))
            sites[k], sites[k + 1] = basis.reshape(*sites[k].shape[:2], -1), self._merged(rest, sites[k + 1])
            self._centre += 1
        while (k := self._centre) > place:
            basis, rest = self._parted(sites[k].reshape(len(sites[k]), -1).T)
            sites[k], sites[k - 1] = basis.T.reshape(-1, *sites[k].shape[1:]), self._merged(sites[k - 1], rest.T)
            self._centre -= 1

    def _block(self, start: int, count: int) -> Matrix:
        self._focus(min(max(self._centre, start), start + count - 1))
        block = self._sites[start]
        for site in self._sites[start + 1 : start + count]:
            block = self._merged(block, site)
        return block

    def _store(self, start: int, block: Matrix) -> None:
        """Leaves the centre at the block's last site."""
        while block.ndim > 3:
            basis, rest = self._parted(block.reshape(2 * len(block), -1))
            self._sites[start], block = basis.reshape(len(block), 2, -1), rest.reshape(-1, *block.shape[2:])
            start += 1
        self._sites[start], self._centre = block, start

    def _gathered(self, wires: Wires) -> int:
        """Brings the wires together, and gives the place of the first."""
        places = sorted(self._wires.index(wire) for wire in wires if wire in self._wires)
        start = places[-1] if places else len(self._wires) - 1
        for wire in wires:
            if wire not in self._wires:
                through = np.eye(self._sites[start].shape[2], dtype=np.complex128)
                self._sites.insert(start + 1, np.stack([through, 0 * through], axis=1))
                self._wires.insert(start + 1, wire)
                self._centre += self._centre > start
        for place in reversed(places[:-1]):
            start -= 1
            for k in range(place, start):
                self._store(k, self._block(k, 2).transpose(0, 2, 1, 3))
                self._wires[k : k + 2] = self._wires[k + 1], self._wires[k]
        return start if places else start + 1

    def apply(self, gate: Gate) -> None:
        if gate.controls:
            raise OutOfReach
        start = self._gathered(gate.wires)
        block = self._block(start, len(gate.wires))
        self._changed(rounding(gate) * frobenius(block))
        self._store(start, applied(gate.matrix, block, [self._wires.index(wire) - start + 1 for wire in gate.wires]))

    def retire(self, wire: int) -> float:
        self._focus(place := self._wires.index(wire))
        site, _ = self._sites.pop(place), self._wires.pop(place)
        self._sites[place - 1], self._centre = self._merged(self._sites[place - 1], site[:, 0]), place - 1
        self._changed(compounded(self._slack) * frobenius(site[:, 1]))
        return frobenius(site[:, 1]) ** 2

    def amplitude(self) -> complex:
        return complex(self._sites[0].item())

    def neighbours(self, wanted: Sequence[int]) -> list[Wires]:
        """These wires in pairs that are cheap to read together."""
        order = [wire for wire in self._wires if wire in wanted]
        return [tuple(order[k : k + 2]) for k in range(len(order))] + [(w,) for w in wanted if w not in order]

    def rows(self, wires: Wires) -> Matrix:
        """As `Dense.rows`, in some basis of the other wires."""
        start = self._gathered(wires)
        block = self._block(start, len(wires))
        self._changed(compounded(self._slack) * frobenius(block))
        axes = [self._wires.index(wire) - start + 1 for wire in wires]
        return block.transpose([*axes, 0, block.ndim - 1]).reshape(1 << len(wires), -1, 1)


def in_narrow_order(gates: Sequence[Gate]) -> list[Gate]:
    """Finishes one wire after another, next the one that needs the fewest wires that have not been begun."""
    last: dict[int, int] = {}
    wires_before, gates_before = list[int](), list[int]()
    for place, gate in enumerate(gates):
        wires, earlier = sum(1 << wire for wire in gate.wires), 1 << place
        for k in {last[wire] for wire in gate.wires if wire in last}:
            wires, earlier = wires | wires_before[k], earlier | gates_before[k]
        wires_before.append(wires)
        gates_before.append(earlier)
        last.update(dict.fromkeys(gate.wires, place))
    ends, begun, done, order = set(last.values()), 0, 0, list[Gate]()
    while ends:
        poll()
        ends.remove(end := min(ends, key=lambda k: ((wires_before[k] & ~begun).bit_count(), k)))
        order += [gates[k] for k, bit in enumerate(f"{gates_before[end] & ~done:b}"[::-1]) if bit == "1"]
        begun, done = begun | wires_before[end], done | gates_before[end]
    return order

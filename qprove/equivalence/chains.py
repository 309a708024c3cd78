"""A bound from B† A as a matrix product operator: a chain with one small tensor, or site, for each wire.

It suits wide circuits that are unlike each other but entangle little, such as two ways to build a gate with many
controls. Errors are counted in Frobenius norm. The sites to either side of a centre are isometries, as far as that is
measured, so a change at the centre is no larger in the whole chain (Schollwöck, 2011, section 4).
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.fusion import Dense, Fused, there_and_back
from qprove.equivalence.pair import Pair
from qprove.equivalence.rounding import LIBM, ROUNDOFF, SAFETY, Matrix, compounded, frobenius, gamma, norm_at_most
from qprove.evaluator.matrices import Budget, OutOfReach

#: A singular value below this share of the largest is dropped.
_NOISE = 1e-13
#: The cost of a call to LAPACK, as a count of products.
_OVERHEAD = 1 << 14
_SWAP = np.eye(4, dtype=np.complex128)[[0, 2, 1, 3]]


def distance_by_chain(pair: Pair, a: Fused, b: Fused, enough: float, work: int) -> float:
    """Raises OutOfReach once the work is spent, or the error is more than enough."""
    gates, ends = there_and_back(a, b, pair.outputs)
    start = [np.eye(2, 1 if w in pair.zero else 2, dtype=np.complex128)[None, :, :, None] for w in range(pair.width)]
    chain, shares = _Chain(start, Budget(work)), a.error + b.error
    for gate in (*gates, *_swaps(ends)):
        cores, error = _cores(gate)
        chain.apply(cores)
        shares += error
        if not chain.error <= enough:
            raise OutOfReach
    overlap = reduce(np.matmul, [np.trace(site, axis1=1, axis2=2) / site.shape[2] for site in chain.sites])
    phase = cmath.rect(1, cmath.phase(overlap[0, 0])) if pair.up_to_phase else 1
    difference = _Chain(_minus(chain.sites, [phase * start[0], *start[1:]]), Budget(work))
    return compounded(shares) + chain.error * (1 + compounded(shares)) + difference.norm_at_most() + LIBM


def _swaps(ends: Wires) -> Iterator[Dense]:
    places = list(ends)
    for wire in range(len(places)):
        if (place := places[wire]) != wire:
            yield Dense(_SWAP, (wire, place))
            places[places.index(wire)], places[wire] = place, wire


def _cores(gate: Dense) -> tuple[dict[int, Matrix], float]:
    """The gate as a chain on its own wires, in rising order, and how far that is from it."""
    count = len(gate.wires)
    order = sorted(range(count), key=gate.wires.__getitem__)
    rest = gate.matrix.reshape((2,) * 2 * count).transpose([axis for i in order for axis in (i, count + i)])
    cores, error, bond, stretch = {}, 0.0, 1, 1.0
    for place in order[:-1]:
        isometry, rest, lost = _factored(rest.reshape(4 * bond, -1), truncating=True)
        cores[gate.wires[place]] = isometry.reshape(bond, 2, 2, -1)
        error, bond, stretch = error + stretch * lost, len(rest), stretch * _stretch(isometry)
    return cores | {gate.wires[order[-1]]: rest.reshape(bond, 2, 2, 1)}, error


def _factored(matrix: Matrix, truncating: bool) -> tuple[Matrix, Matrix, float]:
    """An isometry, another factor, and a bound on what their product misses."""
    if truncating:
        try:
            isometry, values, _ = np.linalg.svd(matrix, full_matrices=False)
        except np.linalg.LinAlgError:
            raise OutOfReach from None
        isometry = isometry[:, : max(1, np.count_nonzero(values > _NOISE * values[0]))]
        rest = isometry.conj().T.dot(matrix)
    else:
        isometry, rest = np.linalg.qr(matrix)
    rounding = gamma(len(rest)) * frobenius(abs(isometry).dot(abs(rest)))
    return isometry, rest, norm_at_most(matrix - isometry.dot(rest), 0) + rounding


def _stretch(isometry: Matrix) -> float:
    """At least 1, and at least the operator norm."""
    rows, columns = len(isometry), len(isometry.T)
    off = frobenius(isometry.conj().T.dot(isometry) - np.eye(columns)) * SAFETY
    return 1 + off + gamma(rows) * columns * (1 + off) + 2 * ROUNDOFF


def _minus(first: Sequence[Matrix], second: Sequence[Matrix]) -> list[Matrix]:
    """The sites of a difference, with no rounding. An extra site at each end does the subtracting."""
    sites: list[Matrix] = [np.array([1, -1], dtype=np.complex128).reshape(1, 1, 1, 2)]
    for a, b in zip(first, second, strict=True):
        site = np.zeros((len(a) + 1, *a.shape[1:3], a.shape[3] + 1), dtype=np.complex128)
        site[:-1, :, :, :-1], site[-1:, :, :, -1:] = a, b
        sites.append(site)
    return [*sites, np.ones((2, 1, 1, 1), dtype=np.complex128)]


class _Chain:
    """A site's axes are its left bond, row, column and right bond. The chain is within `error` of what it should be."""

    def __init__(self, sites: Sequence[Matrix], budget: Budget) -> None:
        self.sites, self.error = list(sites), 0.0
        self._budget, self._centre = budget, 0
        # For each site but the centre, the most that it magnifies a change on its side toward the centre.
        self._stretches = [1.0] + [norm_at_most(site.reshape(len(site), -1)) for site in sites[1:]]

    def norm_at_most(self) -> float:
        self._move(len(self.sites) - 1)
        return norm_at_most(self.sites[-1].reshape(-1, 1), 0) * math.prod(self._stretches) * SAFETY + self.error

    def apply(self, cores: dict[int, Matrix]) -> None:
        """Multiplies by a gate from left to right, and drops what is not needed on the way back."""
        first, last = min(cores), max(cores)
        self._move(first)
        carried = np.eye(len(self.sites[first]), dtype=np.complex128)[:, None, :]
        for wire in range(first, last + 1):
            site, core = self.sites[wire], cores.get(wire)
            # The cores that are still to come magnify a change by no more than this.
            ahead = math.prod([frobenius(later) * SAFETY for place, later in cores.items() if place > wire])
            self._stretches[wire] = 1
            whole = carried.reshape(-1, len(site)).dot(site.reshape(len(site), -1))
            lost = gamma(len(site)) * frobenius(carried) * frobenius(site)
            whole = whole.reshape(*carried.shape[:2], *site.shape[1:])
            if core is None:
                whole = whole.transpose(0, 2, 3, 1, 4)
            else:
                lost = (lost + gamma(2 * len(core)) * frobenius(whole)) * frobenius(core)
                whole = np.tensordot(whole, core, ((1, 2), (0, 2))).transpose(0, 3, 1, 4, 2)
            self._charge(lost * ahead)
            if wire == last:
                self.sites[wire] = whole.reshape(*whole.shape[:3], -1)
            else:
                isometry, rest = self._split(wire, whole.reshape(math.prod(whole.shape[:3]), -1), False, ahead)
                self.sites[wire] = isometry.reshape(*whole.shape[:3], -1)
                carried = rest.reshape(-1, *whole.shape[3:])
        self._centre = last
        self._move(first)

    def _move(self, target: int) -> None:
        sites = self.sites
        while (here := self._centre) != target:
            site = sites[here]
            if here < target:
                isometry, rest = self._split(here, site.reshape(-1, site.shape[3]), False)
                there, old = here + 1, sites[here + 1]
                sites[here] = isometry.reshape(*site.shape[:3], -1)
                sites[there] = rest.dot(old.reshape(len(old), -1)).reshape(-1, *old.shape[1:])
            else:
                isometry, rest = self._split(here, site.reshape(len(site), -1).T, True)
                there, old = here - 1, sites[here - 1]
                sites[here] = isometry.T.reshape(-1, *site.shape[1:])
                sites[there] = old.reshape(-1, old.shape[3]).dot(rest.T).reshape(*old.shape[:3], -1)
            self._centre, self._stretches[there] = there, 1
            self._charge(gamma(rest.shape[1]) * frobenius(rest) * frobenius(old))

    def _split(self, wire: int, matrix: Matrix, truncating: bool, ahead: float = 1) -> tuple[Matrix, Matrix]:
        self._budget.spend(_OVERHEAD + matrix.size * min(matrix.shape))
        isometry, rest, lost = _factored(matrix, truncating)
        self._charge(lost * ahead)
        self._stretches[wire] = _stretch(isometry)
        return isometry, rest

    def _charge(self, change: float) -> None:
        self.error += change * math.prod(self._stretches) * SAFETY

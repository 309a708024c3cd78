"""Small dense operators with named legs: applying a gate, joining, and splitting into factors.

Leg 2w is wire w of the rows, and leg 2w + 1 is wire w of the columns. An error here is a share of the operator norm.
"""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from qprove.equivalence.rounding import ROUNDOFF, SAFETY, TINY, Matrix, frobenius, gamma, norm_at_most
from qprove.evaluator.matrices import OutOfReach

Legs = tuple[int, ...]
#: A tensor with this many legs takes 64 MB.
MAX_LEGS = 22
#: Below this, a residual is not worth a sharper norm than Frobenius's.
NEGLIGIBLE = 1e-11
_SAMPLES, _TRIES, _FEW_LEGS = 24, 6, 6


@dataclass(eq=False, slots=True)
class Tensor:
    """`entries` has the first leg as the highest bit of its flat index. Its shape means nothing."""

    entries: Matrix
    legs: Legs

    def arranged(self, first: Sequence[int]) -> tuple[Matrix, Legs]:
        """As a matrix with these legs for its rows, and the legs of its columns."""
        shape, order, rest = _arrangement(self.legs, tuple(first))
        return self.entries.reshape(shape).transpose(order).reshape(1 << len(first), -1), rest

    def operator(self) -> Matrix:
        return self.arranged([leg for leg in self.legs if not leg & 1])[0]

    def applied(self, matrix: Matrix, legs: Legs) -> "Tensor":
        entries, rest = self.arranged(legs)
        return Tensor(matrix.dot(entries), legs + rest)

    def spread(self) -> float:
        """The most that the Frobenius norm can be, as a multiple of the operator norm."""
        return _spread(self.legs)

    def share(self, residual: "Tensor", limit: float) -> float:
        """The norm of a residual as a share of this tensor's. It is rough if that is surely over the limit."""
        if not 2.0**-100 < (size := frobenius(self.entries)) < 2.0**100:
            raise OutOfReach
        least, rough = size / self.spread() / SAFETY, frobenius(residual.entries) * SAFETY + TINY
        is_close = NEGLIGIBLE * least < rough <= limit * size
        return (norm_at_most(residual.operator(), 6 if len(self.legs) < 17 else 1) if is_close else rough) / least


@lru_cache(maxsize=1 << 10)
def _spread(legs: Legs) -> float:
    columns = sum([leg & 1 for leg in legs])
    return sqrt(1 << min(columns, len(legs) - columns))


@lru_cache(maxsize=1 << 10)
def _arrangement(legs: Legs, first: Legs) -> tuple[Legs, list[int], Legs]:
    rest = tuple([leg for leg in legs if leg not in first])
    return (2,) * len(legs), list(map(legs.index, first + rest)), rest


def joined(tensors: Sequence[Tensor]) -> tuple[Tensor, float]:
    entries, legs = tensors[0].entries, tensors[0].legs
    for tensor in tensors[1:]:
        entries, legs = entries.reshape(-1, 1) * tensor.entries.reshape(-1), legs + tensor.legs
    whole = Tensor(entries, legs)
    return whole, (len(tensors) - 1) * gamma(1) * whole.spread()


def factors(tensor: Tensor, limit: float, unitary: bool) -> tuple[list[Tensor], float]:
    """Splits wherever that costs no more than the limit. The factors of a `unitary` have as many rows as columns."""
    if len(tensor.legs) > (2 if unitary else 1):
        likely = _likely_of_few if len(tensor.legs) <= _FEW_LEGS else _likely_factors
        for part in likely(tensor, limit, unitary):
            first, second, error = _split(tensor, part, limit)
            if error <= limit:
                (some, more), (others, most) = factors(first, limit, unitary), factors(second, limit, unitary)
                return some + others, error + more + most
    return [tensor], 0.0


def _split(tensor: Tensor, part: Legs, limit: float) -> tuple[Tensor, Tensor, float]:
    """A step of the power method, from the heaviest row."""
    matrix, rest = tensor.arranged(part)
    row = matrix[abs(matrix).argmax() // matrix.shape[1]]
    first = Tensor(matrix.dot(row.conj()), part)
    spread = first.spread()
    first.entries *= spread / frobenius(first.entries)
    second = first.entries.conj().dot(matrix) / (spread * spread)
    error = tensor.share(Tensor(matrix - first.entries[:, None] * second, part + rest), limit)
    # The product is a projection of the tensor, so it is no larger.
    return first, Tensor(second, rest), error + 8 * ROUNDOFF * tensor.spread()


def _likely_factors(tensor: Tensor, limit: float, unitary: bool) -> list[Legs]:
    """In a product, two entries may trade the legs of a factor. This tries that on a few large entries."""
    legs, flat = tensor.legs, tensor.entries.reshape(-1)
    places, masks = _parts(tuple([leg & 1 for leg in legs]), unitary)
    sizes = abs(flat)
    pivot = sizes.argmax()
    large = np.flatnonzero(sizes > sizes[pivot] / 8)
    samples = np.concatenate([large[(_scatter() * len(large)).astype(int)], (_scatter() * len(flat)).astype(int)])
    traded = (samples ^ pivot) & masks
    misses = abs(flat[samples ^ traded] * flat[pivot ^ traded] - flat[samples] * flat[pivot]).max(axis=1)
    likely = np.flatnonzero(misses <= 8 * limit * tensor.spread() * sizes[pivot] ** 2)
    return [tuple([legs[place] for place in places[index]]) for index in likely[:_TRIES]]


def _likely_of_few(tensor: Tensor, limit: float, unitary: bool) -> Iterator[Legs]:
    """The same, where a call to NumPy would cost more than the arithmetic. Most parts fail at the first entry."""
    legs, entries = tensor.legs, tensor.entries.reshape(-1)
    places, masks = _parts(tuple([leg & 1 for leg in legs]), unitary)
    flat, (pivot, *others) = entries.tolist(), (-abs(entries)).argsort()[:_SAMPLES].tolist()
    most = 8 * limit * tensor.spread() * abs(top := flat[pivot]) ** 2
    for part, (mask,) in zip(places, masks.tolist(), strict=True):
        for k in others:
            traded = (k ^ pivot) & mask
            if abs(flat[k ^ traded] * flat[pivot ^ traded] - flat[k] * top) > most:
                break
        else:
            yield tuple([legs[place] for place in part])


@cache
def _scatter() -> NDArray[np.float64]:
    return np.array([sqrt(7 * count + np.pi) % 1 for count in range(_SAMPLES)])


@cache
def _parts(sides: tuple[int, ...], unitary: bool) -> tuple[list[tuple[int, ...]], NDArray[np.int64]]:
    """The sets of legs that might be a factor, smallest first: by their places, and as masks of an index."""
    count = len(sides)
    rows, columns = ([place for place in range(count) if sides[place] == side] for side in (0, 1))
    shapes = [(1, 1), (2, 2)] if unitary else [(1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2)]
    places = [
        some + others
        for down, across in shapes
        if 2 * (down + across) <= count
        for some in combinations(rows, down)
        for others in combinations(columns, across)
        if 2 * (down + across) < count or 0 in some + others
    ]
    return places, np.array([sum(1 << (count - 1 - place) for place in part) for part in places])[:, None]


def best_multiple(matrix: Matrix, target: Matrix) -> complex:
    """A guess at the c for which c × target is nearest. Its phase should be midway between the extreme eigenvalues."""
    overlap, weight = complex(np.vdot(target, matrix)), frobenius(target)
    c = cmath.rect(frobenius(matrix) / weight, cmath.phase(overlap))
    if matrix.shape[1] <= 256 and frobenius(matrix - c * target) > NEGLIGIBLE * weight:
        values = np.linalg.eigvals(target.conj().T @ matrix / c)
        phases = np.angle(values[abs(values) >= abs(values).max() / 2])
        c *= cmath.rect(1, (phases.max() + phases.min()) / 2)
    return c

"""Positive matrices whose entries solve linear equations: found in floats, and then made exact.

The search is the Douglas–Rachford iteration. The rounding and its repair follow Peyrl and Parrilo (2008).
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from qprove.evaluator.matrices import Sparse, flipped, total
from qprove.kernel.intervals import Undecided
from qprove.kernel.scalars import ZERO, Scalar
from qprove.kernel.terms import poll
from qprove.positivity.floats import approximately, exactly, recognised, rounded

MAX_ROUNDS = 1_500
SETTLED = 1e-11
MARGINS = (0, 1e-2, 1e-4)  # A solution whose eigenvalues are at least this stays positive when it is rounded.
DENOMINATORS = (2, 12, 1 << 10, 1 << 20)

#: The coefficients of the unknowns, which are the entries of each block by rows, and the value of that sum.
Equation = tuple[dict[int, Scalar], Scalar]
Floats = NDArray[np.complex128]


def _clipped(x: Floats, sides: Sequence[int], margin: float) -> Floats:
    """The nearest blocks with no eigenvalue below the margin."""
    blocks = []
    for side, entries in zip(sides, np.split(x, np.cumsum(np.square(sides))[:-1]), strict=True):
        block = entries.reshape(side, side)
        values, vectors = np.linalg.eigh((block + block.conj().T) / 2)
        blocks.append(((vectors * np.maximum(values, margin)) @ vectors.conj().T).ravel())
    return np.concatenate(blocks)


def _in_floats(equations: Sequence[Equation], sides: Sequence[int]) -> Iterator[Floats]:
    a = np.zeros((len(equations), sum(side**2 for side in sides)), complex)
    for i, (row, _) in enumerate(equations):
        for j, c in row.items():
            a[i, j] = approximately(c)
    b, inverse = np.array([approximately(value) for _, value in equations]), np.linalg.pinv(a, rcond=1e-10)
    if not np.allclose(a @ (inverse @ b), b):
        return
    for margin in MARGINS:
        z = inverse @ b
        for _ in range(MAX_ROUNDS):
            poll()
            x = _clipped(z, sides, margin)
            step = x - z - inverse @ (a @ (2 * x - z) - b)
            z = z + step
            if (gap := np.linalg.norm(step)) < SETTLED:
                break
        if gap < 1e-4:
            yield x
        elif not margin:
            return


def _repaired(equations: Sequence[Equation], guess: Sequence[Scalar]) -> list[Scalar] | None:
    """Solves the equations exactly by changing a few unknowns, by choice those that are not 0."""
    pivots: list[tuple[int, dict[int, Scalar], Scalar]] = []
    for row, value in equations:
        for k, other, its_value in pivots:
            if c := row.get(k):
                row = {j: x for j in row.keys() | other.keys() if (x := row.get(j, ZERO) - c * other.get(j, ZERO))}
                value -= c * its_value
        if usable := [j for j, c in row.items() if c.number() is not None]:
            k = min(usable, key=lambda j: (not guess[j], j))
            factor = row[k].inverse()
            pivots.append((k, {j: c * factor for j, c in row.items()}, value * factor))
        elif value:
            return None
    solution = list(guess)
    for k, row, value in reversed(pivots):
        solution[k] = value - sum((c * solution[j] for j, c in row.items() if j != k), ZERO)
    return solution


def _guesses(equations: Sequence[Equation], sides: Sequence[int]) -> Iterator[list[Scalar]]:
    try:
        for x in _in_floats(equations, sides):
            yield [recognised(z) for z in x]
            yield from ([rounded(z, denominator) for z in x] for denominator in DENOMINATORS)
    except Undecided:  # With parameters there is only elimination.
        yield [ZERO] * sum(side**2 for side in sides)


def solutions(equations: Sequence[Equation], sides: Sequence[int]) -> Iterator[list[Sparse]]:
    """Hermitian blocks with these sides, which solve the equations and are likely to be positive."""
    half = exactly(2).inverse()
    for guess in _guesses(equations, sides):
        if solution := _repaired(equations, guess):
            entries = iter(solution)
            blocks = [{(i, j): half * next(entries) for i in range(side) for j in range(side)} for side in sides]
            yield [total([*block.items(), *flipped(block).items()]) for block in blocks]

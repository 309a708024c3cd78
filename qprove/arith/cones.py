"""The two searches in floating point behind `nra`. What they find is only a guide to an exact certificate."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qprove.kernel.terms import poll

Array = NDArray[np.float64]
MAX_STEPS = 45


def support(columns: Array, target: Array) -> list[int] | None:
    """Columns of which the target is a positive combination, by Lawson and Hanson's non-negative least squares."""
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    x, chosen = np.zeros(columns.shape[1]), np.zeros(columns.shape[1], dtype=bool)
    for _ in range(4 * len(target) + 8):
        poll()
        residual = target - columns @ x
        if (distance := np.linalg.norm(residual)) < 1e-11:
            return [int(j) for j in np.flatnonzero(chosen)]
        gains = np.where(chosen, 0, residual @ columns)
        if gains.max() < 1e-9 * distance:
            break
        chosen[gains.argmax()] = True
        while chosen.any():
            z = np.zeros_like(x)
            z[chosen] = np.linalg.lstsq(columns[:, chosen], target, rcond=None)[0]
            if not (negative := chosen & (z < 0)).any():
                x = z
                break
            x += (x[negative] / (x[negative] - z[negative])).min() * (z - x)
            chosen &= x > 1e-14
    return None


def _reach(matrices: Sequence[Array], moves: Sequence[Array]) -> float:
    """How much of the move keeps every matrix well inside the cone."""
    roots = [np.linalg.inv(np.linalg.cholesky(x)) for x in matrices]
    least = min(np.linalg.eigvalsh(r @ d @ r.swapaxes(1, 2)).min() for r, d in zip(roots, moves, strict=True))
    return float(0.9 / max(0.9, -least))


def centre(blocks: Sequence[Array]) -> list[Array] | None:
    """Positive semidefinite matrices of the greatest rank, not all 0, with `Σ ⟨block[i], matrix⟩ = 0` for each i.

    It follows the central path (Helmberg, Kojima and Monteiro's direction) of: minimise t, where the equations are
    relaxed by t times their value at the identity. Blocks of one size are stacked, and t is the last stack.
    """
    sizes = sorted({block.shape[1] for block in blocks})
    places = [[j for j, block in enumerate(blocks) if block.shape[1] == size] for size in sizes]
    shapes = [*((len(some), size, size) for some, size in zip(places, sizes, strict=True)), (1, 1, 1)]
    cuts = np.cumsum([np.prod(shape) for shape in shapes])[:-1]

    def stacks(flat: Array) -> list[Array]:
        return [p.reshape(*flat.shape[:-1], *s) for p, s in zip(np.split(flat, cuts, axis=-1), shapes, strict=True)]

    def flat(parts: Sequence[Array]) -> Array:
        return np.concatenate([(p + p.swapaxes(-1, -2)).reshape(*p.shape[:-3], -1) / 2 for p in parts], axis=-1)

    x = flat([np.broadcast_to(np.eye(shape[1]), shape) for shape in shapes])
    a = np.hstack([blocks[j].reshape(len(blocks[j]), -1) for some in places for j in some])
    a = a / np.maximum(np.linalg.norm(a, axis=1, keepdims=True), 1e-300)
    strengths, directions = np.linalg.eigh(a @ a.T)
    a = (directions[:, strengths > 1e-11] / np.sqrt(strengths[strengths > 1e-11])).T @ a
    a = np.vstack([np.column_stack([a, -a @ x[:-1]]), x])
    b, s, y = a @ x, x.copy(), np.zeros(len(a))
    s[-1], y[-1], order, rows, aim = 2, -1, x.sum(), stacks(a), 0.3
    for _ in range(MAX_STEPS):
        poll()
        if b @ y > 1e-7:
            return None
        if (gap := x @ s / order) < 1e-13:
            break
        try:
            xs, inverses = stacks(x), [np.linalg.inv(part).astype(np.float64) for part in stacks(s)]
            images = flat([p @ row @ q for p, row, q in zip(xs, rows, inverses, strict=True)])
            dy = np.linalg.solve(a @ images.T, b - aim * gap * (a @ flat(inverses)))
            dx, ds = aim * gap * flat(inverses) - x + dy @ images, -dy @ a
            primal, dual = _reach(xs, stacks(dx)), _reach(stacks(s), stacks(ds))
        except np.linalg.LinAlgError:
            break
        x, s, y = x + primal * dx, s + dual * ds, y + dual * dy
        aim = 0.1 if min(primal, dual) > 0.7 else 0.4
    found = {j: m for some, stack in zip(places, stacks(x), strict=False) for j, m in zip(some, stack, strict=True)}
    return [found[j] for j in range(len(blocks))] if x[-1] < 1e-6 else None


def column_space(matrix: Array, floor: float) -> Array:
    """Rows in reduced echelon form that span the eigenvectors whose values are above the floor."""
    values, vectors = np.linalg.eigh(matrix)
    rows: Array = vectors[:, values > floor].T.copy()
    for i, row in enumerate(rows):
        pivot = int(np.argmax(np.abs(row) > 0.5 * np.abs(row).max()))
        row /= row[pivot]
        rows -= np.outer(np.where(np.arange(len(rows)) == i, 0, rows[:, pivot]), row)
    return rows

"""Exact linear algebra on explicit Hermitian matrices: whether one is positive, and functions of its eigenvalues."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import reduce

from qprove.evaluator.decisions import mismatch
from qprove.evaluator.matrices import OutOfReach, Sparse, flipped, times, total
from qprove.kernel import Scalar
from qprove.kernel.intervals import Undecided
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ONE, ZERO, constant

MAX_BLOCK, MAX_DENOMINATOR = 64, 10_000
_HALF = constant(rational(Fraction(1, 2)))


def product(a: Sparse, b: Sparse) -> Sparse:
    rows: dict[int, list[tuple[int, Scalar]]] = {}
    for (j, k), y in b.items():
        rows.setdefault(j, []).append((k, y))
    return total(((i, k), times(x, y)) for (i, j), x in a.items() for k, y in rows.get(j, ()))


def combination(*parts: tuple[Scalar, Sparse]) -> Sparse:
    return total((place, times(c, x)) for c, m in parts for place, x in m.items())


def sign(x: Scalar) -> int:
    if (found := x.sign()) is None:
        raise OutOfReach
    return found


def is_hermitian(m: Sparse) -> bool:
    return mismatch(m, flipped(m), False) is None


def _blocks(m: Sparse) -> Iterator[tuple[list[int], Sparse]]:
    """The parts of a Hermitian matrix that no entry joins, each with its rows. Rows of zeros are in none."""
    neighbours: dict[int, list[int]] = {}
    for i, j in sorted(m):
        neighbours.setdefault(i, []).append(j)
    while neighbours:
        rows, block = [next(iter(neighbours))], Sparse()
        for i in rows:
            for j in neighbours.pop(i, ()):
                block[i, j] = m[i, j]
                rows += [j] if j not in rows else []
            if len(rows) > MAX_BLOCK:
                raise OutOfReach
        yield sorted(rows), block


def negative_direction(m: Sparse) -> Sparse | None:
    """A column v with ⟨v∣m∣v⟩ < 0, or None if the Hermitian m is positive. This is Lagrange's reduction to squares."""
    for rows, form in _blocks(m):
        basis = {(i, i): ONE for i in rows}
        while form:
            signs = {i: sign(form[i, i]) for i in rows if (i, i) in form}
            if (i := next((i for i in signs if signs[i] < 0), None)) is not None:
                return product(basis, {(i, 0): ONE})
            if not signs:
                (i, j), c = next(iter(form.items()))
                if sign(c * c.conjugate()) > 0:
                    return product(basis, {(i, 0): -c, (j, 0): ONE})
                raise OutOfReach
            i = min(signs)
            # The inverse of anything but an algebraic number would not cancel, so there the other columns are scaled.
            keep, take = (ONE, form[i, i].inverse()) if form[i, i].number() else (form[i, i], ONE)
            rows = [j for j in rows if j != i]
            step = total([*(((j, j), keep) for j in rows), *(((i, j), -take * form.get((i, j), ZERO)) for j in rows)])
            basis, form = product(basis, step), product(flipped(step), product(form, step))
    return None


def _quadratic_roots(total_of_roots: Scalar, product_of_roots: Scalar) -> list[Scalar]:
    middle = total_of_roots * _HALF
    distance = (middle * middle - product_of_roots).root()
    return [middle - distance, middle + distance]


def _as_rational(x: float) -> Scalar | None:
    near = Fraction(x).limit_denominator(MAX_DENOMINATOR)
    return constant(rational(near)) if abs(near - x) < 1e-11 else None


def _guesses(rows: list[int], m: Sparse) -> list[Scalar]:
    """The eigenvalues that look rational, or like the roots of a rational quadratic, in floating point."""
    import numpy as np  # It is slow to load, and most runs never get here.

    dense = np.zeros((len(rows), len(rows)), complex)
    with suppress(Undecided, OverflowError):
        for (i, j), x in m.items():
            ball = x.enclose(128)
            dense[rows.index(i), rows.index(j)] = complex(ball.re / 2**128, ball.im / 2**128)
    values, found = np.linalg.eigvalsh(dense).tolist(), list[Scalar]()
    for x in values:
        if (exact := _as_rational(x)) is not None:
            found.append(exact)
            continue
        pairs = ((_as_rational(x + y), _as_rational(x * y)) for y in values)
        found += next((_quadratic_roots(s, p) for s, p in pairs if s is not None and p is not None), [])
    return list(dict.fromkeys(found))


def _eigenvalues(rows: list[int], m: Sparse) -> list[Scalar]:
    """Distinct numbers among which are all those of a block. A guess counts once its polynomial annuls the block."""
    if len(rows) == 1:
        return list(m.values())
    if len(rows) == 2:
        a, b, c, d = (m.get((i, j), ZERO) for i in rows for j in rows)
        return _quadratic_roots(a + d, a * d - b * c)
    one, square = {(i, i): ONE for i in rows}, product(m, m)
    if square == combination((c := square.get((rows[0], rows[0]), ZERO), one)):
        return _quadratic_roots(ZERO, -c)
    # A common factor, such as π or √2, is taken out.
    pivot = next(x for (i, j), x in m.items() if i != j)
    for unit in (ONE, pivot if pivot == pivot.conjugate() else (pivot * pivot.conjugate()).root()):
        values = [unit * x for x in _guesses(rows, combination((unit.inverse(), m)))]
        if not reduce(product, (combination((ONE, m), (-x, one)) for x in values), one):
            return values
    raise OutOfReach


def _eigenspaces(m: Sparse) -> Iterator[tuple[Scalar, Sparse]]:
    """Eigenvalues with projectors, by Sylvester's formula. The rows of zeros are left out."""
    for rows, block in _blocks(m):
        one, values = {(i, i): ONE for i in rows}, _eigenvalues(rows, block)
        for index, x in enumerate(values):
            projector = one
            for y in values[:index] + values[index + 1 :]:
                if not sign(x - y):
                    raise OutOfReach
                projector = product(projector, combination(((c := (x - y).inverse()), block), (-c * y, one)))
            yield x, projector


def applied(f: Callable[[Scalar], Scalar], m: Sparse, size: int) -> Sparse:
    """The function of a Hermitian matrix."""
    used = {i for i, _ in m}
    kernel = total(((i, i), ONE) for i in range(size) if i not in used)
    return combination((f(ZERO), kernel), *((f(x), projector) for x, projector in _eigenspaces(m)))


def norm(m: Sparse) -> Scalar:
    """The root of the greatest eigenvalue of m† m, or of m m† if that is the smaller matrix."""
    if len({i for i, _ in m}) < len({j for _, j in m}):
        m = flipped(m)
    is_own_adjoint, greatest = m == flipped(m), ZERO
    for x, projector in _eigenspaces(m if is_own_adjoint else product(flipped(m), m)):
        size = -x if sign(x) < 0 else x
        if sign(size - greatest) > 0 and mismatch(projector, {}, False):
            greatest = size
    return greatest if is_own_adjoint else greatest.root()

"""For a matrix of fixed size: a sum of outer products that equals it, or a vector on which it is negative."""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from qprove.arith.readback import Quoter
from qprove.evaluator.matrices import Matrices, OutOfReach, Sparse, flipped, total
from qprove.kernel import NUMERAL, Term, matrix, numeral, op
from qprove.kernel.intervals import Undecided
from qprove.kernel.scalars import ZERO, Monomial, Scalar, constant
from qprove.positivity.factorisation import Column, Factors, combination, factorised
from qprove.positivity.floats import TOLERANCE, approximately, recognised, rounded

MAX_SIDE = 64
DENOMINATORS = (1, 4, 64, 1 << 12, 1 << 24)


def _entries(a: Term) -> Sparse | None:
    side = a.sort.args[0]
    if side.op is NUMERAL and 0 < side.data <= MAX_SIDE:
        with suppress(OutOfReach):
            matrices = Matrices()
            found = matrices.value(a)
            return None if matrices.entries else found
    return None


def _ket(side: int, i: int) -> Term:
    if side == 1 or side.bit_count() > 1:
        return op.ket(numeral(side), numeral(i))
    return reduce(op.kron, [op.KET1 if bit == "1" else op.KET0 for bit in f"{i:0{side.bit_length() - 1}b}"])


def _vector(column: Column, side: int, quote: Quoter) -> Term:
    return combination(((c, _ket(side, i)) for i, c in column.items()), matrix(numeral(side), numeral(1)), quote)


def _sampled(m: Sparse, side: int) -> NDArray[np.complex128]:
    """With an arbitrary real number in the place of each product of parameters."""
    values: dict[Monomial, float] = {}
    sample = np.zeros((side, side), complex)
    for place, x in m.items():
        for monomial, c in x.terms.items():
            sample[place] += approximately(constant(c)) * values.setdefault(monomial, np.log(len(values) + 2.5))
    return sample


def _by_eigenspaces(m: Sparse, side: int) -> Factors | None:
    """Where only the eigenvalues depend on the parameters, they are the weights, and nothing is divided by them."""
    values, vectors = np.linalg.eigh(_sampled(m, side))
    factors: Factors = []
    for space in np.split(vectors, np.flatnonzero(np.diff(values) > TOLERANCE) + 1, axis=1):
        projector = total((place, recognised(z)) for place, z in np.ndenumerate(space @ space.conj().T))
        image = sum((x * m.get((j, i), ZERO) for (i, j), x in projector.items()), ZERO)
        value = image * recognised(1 / space.shape[1])
        factors += [(value * d, column) for d, column in factorised(projector) or ()]
    outer = (((i, j), d * x * y.conjugate()) for d, v in factors for i, x in v.items() for j, y in v.items())
    return factors if total(outer) == m else None


def _by_its_square(a: Term, m: Sparse, quote: Quoter) -> Iterator[Term]:
    """With two eigenvalues, of sum s and product p, `a = (a† a + p) / s`. No pivot is divided by, so one may vanish."""
    side = a.sort.args[0]
    s = sum((x for (i, j), x in m.items() if i == j), ZERO) * recognised(2 / side.data)
    if s.sign() == 1:
        first_row = (x for (i, _), x in m.items() if i == 0)
        p = s * m.get((0, 0), ZERO) - sum((x * x.conjugate() for x in first_row), ZERO)
        parts = (s.inverse(), op.mult(op.adjoint(a), a)), (p * s.inverse(), op.identity(side))
        yield combination(parts, a.sort, quote)


def outer_products(a: Term) -> Iterator[Term]:
    """Terms `d * (v * v†) + …` that may equal a."""
    if (m := _entries(a)) is None or flipped(m) != m:
        return
    side, quote = a.sort.args[0].data, Quoter([a])
    has_parameters = any(x.number() is None for x in m.values())
    for factors in (_by_eigenspaces(m, side) if has_parameters else None, factorised(m)):
        if factors is not None:
            vectors = [(d, _vector(column, side, quote)) for d, column in factors]
            yield combination(((d, op.mult(v, op.adjoint(v))) for d, v in vectors), a.sort, quote)
    if has_parameters:
        yield from _by_its_square(a, m, quote)


def negative_directions(a: Term) -> Iterator[Term]:
    """Vectors v for which `Re ⟨v∣a∣v⟩` may be negative. With parameters, there are only the simplest to try."""
    if (m := _entries(a)) is None:
        return
    side, quote = a.sort.args[0].data, Quoter([a])
    try:
        numbers = np.array([[approximately(m.get((i, j), ZERO)) for j in range(side)] for i in range(side)])
    except Undecided:
        for v in np.linalg.eigh(_sampled(m, side))[1].T:
            yield _vector(dict(enumerate(map(recognised, v / v[np.argmax(abs(v))]))), side, quote)
        return
    least = np.linalg.eigh(numbers + numbers.conj().T)[1][:, 0]
    for denominator in DENOMINATORS:
        column: list[Scalar] = [rounded(z, denominator) for z in least / least[np.argmax(abs(least))]]
        near = np.array([approximately(x) for x in column])
        if (near.conj() @ numbers @ near).real < 0:
            yield _vector(dict(enumerate(column)), side, quote)

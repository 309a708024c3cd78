"""A Hermitian matrix as a weighted sum of outer products: the factorisation L D L†, in exact arithmetic."""

from collections.abc import Iterable
from functools import reduce

from qprove.arith.readback import Quoter
from qprove.evaluator.matrices import Sparse, total
from qprove.kernel import Term, op
from qprove.kernel.scalars import ONE, Scalar

Column = dict[int, Scalar]
#: Each `(d, v)` stands for `d v v†`.
Factors = list[tuple[Scalar, Column]]


def factorised(m: Sparse) -> Factors | None:
    """None if the matrix is plainly not positive. The sign of a weight with parameters is left to the caller."""
    factors: Factors = []
    while m:
        diagonal = [i for i, j in m if i == j]
        if not diagonal or any(m[i, i].sign() == -1 or m[i, i] != m[i, i].conjugate() for i in diagonal):
            return None
        k = min(diagonal, key=lambda i: (m[i, i].number() is None, len(m[i, i].terms), i))
        pivot, row = m[k, k], {j: x for (i, j), x in m.items() if i == k != j}
        column = {j: _quotient(x.conjugate(), pivot) for j, x in row.items()}
        factors.append((pivot, {k: ONE} | column))
        rest = [(place, x) for place, x in m.items() if k not in place]
        m = total([*rest, *(((i, j), -(x * y)) for i, x in column.items() for j, y in row.items())])
    return factors


def _quotient(a: Scalar, b: Scalar) -> Scalar:
    """Without an inverse of b, which might be 0, if a is a constant multiple of it."""
    monomial, c = b.leading()
    if monomial in a.terms:
        unit = next(iter(ONE.terms))
        ratio = Scalar([(unit, a.terms[monomial])]) * Scalar([(unit, c)]).inverse()
        if ratio * b == a:
            return ratio
    return a * b.inverse()


def combination(parts: Iterable[tuple[Scalar, Term]], sort: Term, quote: Quoter) -> Term:
    terms = [term if c == ONE else op.scale(quote(c), term) for c, term in parts if c]
    return reduce(op.plus, terms) if terms else op.zero(*sort.args)

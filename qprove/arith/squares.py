"""Refutes polynomial bounds by a Positivstellensatz certificate of low degree.

That is a sum of products of the bounds, each times a square, and of multiples of the equations, which comes to 0
although one of the products is strictly positive. The kernel checks the sum as plain arithmetic.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations_with_replacement
from typing import NamedTuple

from qprove import kernel
from qprove.arith import certificates
from qprove.arith.bounds import (
    REAL_0,
    Bound,
    absurdity,
    at_most,
    positive,
    product,
    restated,
    sign,
    square,
    strict_product,
)
from qprove.arith.polynomials import Ring, scaled
from qprove.arith.spans import Span, Vector, add_to
from qprove.engine.derived import eq_mp_rev
from qprove.engine.laws import law
from qprove.kernel import Scalar, Theorem, evaluate, literal, op
from qprove.kernel.scalars import ONE, ZERO

MAX_PRODUCTS, MAX_BASIS, MAX_MULTIPLES = 400, 45, 500
MAX_WORK = 45_000  # products of two terms, in all the attempts on one goal
EXTRA_DEGREES = 2
DIGITS = 10_000  # An irrational constant is placed between two multiples of the inverse of this.


class Budget:
    def __init__(self, work: int = MAX_WORK) -> None:
        self.work = work

    def times(self, a: Scalar, b: Scalar) -> Scalar:
        self.work -= len(a.terms) * len(b.terms) + 1
        if self.work < 0:
            raise _Spent
        return a * b


class _Spent(Exception):
    pass


class _Product(NamedTuple):
    value: Scalar
    degree: int
    factors: tuple[Bound, ...]


def _enclosure(ring: Ring, c: Scalar) -> Iterator[Bound]:
    ball, term = c.enclose(64), ring.quote.real(c)
    nearest = round(Fraction(ball.re * DIGITS, ONE.enclose(64).re))
    gaps = (
        op.sub(term, literal(Fraction(max(nearest - 1, 0), DIGITS))),
        op.sub(literal(Fraction(nearest + 1, DIGITS)), term),
    )
    return (positive(gap) for gap in gaps if evaluate(gap).sign() == 1)


class _Problem:
    def __init__(self, bounds: Sequence[Bound], budget: Budget) -> None:
        self._budget, self._ring = budget, Ring([bound.size for bound in bounds])
        by_value = {evaluate(bound.size): bound for bound in sorted(bounds, key=lambda bound: bound.strict)}
        self._equations: dict[Scalar, tuple[Bound, Bound]] = {}
        self._bounds: list[Bound] = []
        for value, bound in by_value.items():
            if (opposite := by_value.get(-value)) is None:
                self._bounds += [bound] if value.sign() is None else []
            elif value and -value not in self._equations:
                self._equations[value] = bound, opposite
        self._degree = max(map(self._ring.degree, by_value), default=0)

    def refute(self, extra_degrees: int) -> Theorem | None:
        ring = self._ring
        signs = [positive(ring.quote.real(c)) for c in ring.constants]
        enclosures = [bound for c in ring.constants for bound in _enclosure(ring, c)]
        for degree in range(max(2, self._degree), max(2, self._degree) + extra_degrees + 1):
            for constants in [signs, enclosures] if signs else [[]]:
                if found := self._at(degree, constants):
                    return found
        return None

    def _products(self, degree: int, constants: Sequence[Bound]) -> list[_Product]:
        """Those with the fewest factors first, for as long as they are few."""
        factors = [(value := evaluate(bound.size), self._ring.degree(value), bound) for bound in self._bounds]
        found = [_Product(ONE, 0, ()), *(_Product(evaluate(c.size), 0, (c,)) for c in constants)]
        layer = [(0, p) for p in found]
        for _ in range(degree):
            steps = [
                (i, p) for first, p in layer for i in range(first, len(factors)) if p.degree + factors[i][1] <= degree
            ]
            if len(found) + len(steps) > MAX_PRODUCTS:
                break
            layer = []
            for i, p in steps:
                value, d, bound = factors[i]
                layer.append((i, _Product(self._budget.times(p.value, value), p.degree + d, (*p.factors, bound))))
            found += [p for _, p in layer]
        return found

    def _at(self, degree: int, constants: Sequence[Bound]) -> Theorem | None:
        ring, times = self._ring, self._budget.times
        ideal, multiples = Span(), list[tuple[Scalar, Scalar]]()
        for equation in self._equations:
            for _, m in ring.monomials(degree - ring.degree(equation), MAX_MULTIPLES) or [(0, ONE)]:
                ideal.add(len(multiples), ring.coordinates(times(m, equation)))
                multiples.append((m, equation))

        def reduced(value: Scalar) -> Vector:
            return ideal.divided(ring.coordinates(value))[0]

        candidates = next(filter(None, (ring.monomials(d, MAX_BASIS) for d in range(degree // 2, -1, -1))), [(0, ONE)])
        independent = Span()
        basis = [(d, m) for d, m in candidates if independent.add(m, reduced(m)) or m == ONE]
        pairs = {(i, j): times(basis[i][1], basis[j][1]) for j in range(len(basis)) for i in range(j + 1)}
        products, blocks = self._products(degree, constants), []
        for n, p in enumerate(products):
            if all(factor.strict for factor in p.factors):
                blocks.append(certificates.Block(2 * n + 1, True, [{0: Fraction(1)}], {(0, 0): reduced(p.value)}))
            size = sum(2 * d + p.degree <= degree for d, _ in basis) if p.degree + 2 <= degree else 1
            if size > 1 or not all(factor.strict for factor in p.factors):
                places = combinations_with_replacement(range(size), 2)
                entries = {place: reduced(times(p.value, pairs[place])) for place in places}
                blocks.append(certificates.Block(2 * n, False, [{i: Fraction(1)} for i in range(size)], entries))
        blocks = certificates.pruned(blocks)
        if not any(block.strict for block in blocks):
            return None
        squares = (
            certificates.by_plain_squares(blocks)
            or certificates.by_any_squares(
                certificates.pruned([b for b in blocks if len(products[b.source // 2].factors) < 2 + bool(constants)])
            )
            or certificates.by_any_squares(blocks)
        )
        if squares is None:
            return None
        weights, total = dict[Bound, Fraction](), Vector()
        for source, weight, root, _ in squares:
            bound = reduce(strict_product, products[source // 2].factors or [positive(literal(1))])
            if root != {0: 1}:
                value = sum((scaled(root[i], m) for i, (_, m) in enumerate(basis) if i in root), ZERO)
                bound = product(bound, square(ring.quote.real(value)))
            weights[bound] = weights.get(bound, 0) + weight
            add_to(total, weight, ring.coordinates(evaluate(bound.size)))
        used, cofactors = ideal.divided(total)[1], dict.fromkeys(self._equations, ZERO)
        for n, (m, equation) in enumerate(multiples):
            cofactors[equation] += scaled(used[n], m) if n in used else ZERO
        weights.update({self._multiple(e, m): Fraction(1) for e, m in cofactors.items() if m})
        return absurdity(weights) if sign(weights) == 0 else None

    def _multiple(self, equation: Scalar, cofactor: Scalar) -> Bound:
        """`cofactor * equation <= cofactor * 0`"""
        up, down = self._equations[equation]
        below = restated(down.gap(), REAL_0, op.sub(REAL_0, up.size))
        vanishing = law(
            "Rle_antisym", eq_mp_rev(law("Rle_minus", s=up.size, t=REAL_0), below), up.gap(), s=up.size, t=REAL_0
        )
        return Bound.of(at_most(kernel.congruence(op.mul, [self._ring.quote.real(cofactor), vanishing])))


def refute(bounds: Sequence[Bound], budget: Budget, extra_degrees: int = EXTRA_DEGREES) -> Theorem | None:
    try:
        return _Problem(bounds, budget).refute(extra_degrees) if budget.work > 0 else None
    except (_Spent, OverflowError):  # A coefficient may be too large for floating point.
        return None

"""Finds a contradiction among linear bounds, in integers of Python's, and only then asks the kernel for a proof.

Real unknowns go by Fourier and Motzkin's elimination, and whole ones by the Omega test (Pugh, 1991): rows are rounded,
an equation is solved in whole numbers, and where a shadow is not exact its splinters are tried one by one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property, partial
from math import gcd, lcm

from qprove.arith.bounds import Bound, absurdity, is_constant, natural, sign
from qprove.engine.derived import by_cases, by_contradiction, eq_mp_rev, excluded_middle
from qprove.engine.laws import law
from qprove.kernel import (
    Term,
    Theorem,
    assume,
    discharge,
    evaluate,
    nat_add,
    nat_mul,
    numeral,
    op,
)
from qprove.kernel.scalars import UNIT, Monomial
from qprove.kernel.terms import poll

MAX_ROWS = 2_000
MAX_SPLINTERS = 400

Coefficients = dict[int, int]  # by the number of the unknown
Proof = Callable[[], Theorem]


class Row:
    """`coefficients · unknowns + offset` is not negative. It is a combination of rows, or the gap of a bound."""

    def __init__(
        self,
        coefficients: Coefficients,
        offset: Fraction | int,
        strict: bool,
        parts: Sequence[tuple[Fraction | int, Row | Callable[[], Bound]]],
    ) -> None:
        self.coefficients, self.offset, self.strict, self.parts = coefficients, offset, strict, parts

    @cached_property
    def key(self) -> frozenset[tuple[int, int]]:
        return frozenset(self.coefficients.items())

    @cached_property
    def multipliers(self) -> dict[Bound, Fraction]:
        found: dict[Bound, Fraction] = defaultdict(Fraction)
        for factor, part in self.parts:
            for bound, m in part.multipliers.items() if isinstance(part, Row) else [(part(), Fraction(1))]:
                found[bound] += factor * m
        return found


def _combined(m: int, a: Row, n: int, b: Row) -> Row:
    coefficients = {x: m * c for x, c in a.coefficients.items()}
    for x, c in b.coefficients.items():
        if total := coefficients.pop(x, 0) + n * c:
            coefficients[x] = total
    return Row(coefficients, m * a.offset + n * b.offset, a.strict or b.strict, [(m, a), (n, b)])


def _bezout(coefficients: Coefficients) -> Coefficients:
    """Whole values of the unknowns at which the sum is the greatest common divisor."""
    divisor, values = 0, Coefficients()
    for x, c in sorted(coefficients.items(), key=lambda item: abs(item[1])):
        (a, s, t), (b, u, v) = (divisor, 1, 0), (abs(c), 0, 1 if c > 0 else -1)
        while b:
            (a, s, t), (b, u, v) = (b, u, v), (a % b, s - a // b * u, t - a // b * v)
        divisor, values = a, {y: s * value for y, value in values.items()} | {x: t}
        if divisor == 1:
            break
    return values


def _shadow(rows: Iterable[Row], x: int) -> list[Row]:
    lower, upper, others = list[Row](), list[Row](), list[Row]()
    for row in rows:
        c = row.coefficients.get(x, 0)
        (lower if c > 0 else upper if c else others).append(row)
    return others + [_combined(-b.coefficients[x], a, a.coefficients[x], b) for a in lower for b in upper]


class Elimination:
    """Numbers the unknowns of the bounds that it is given. A product of unknowns is an unknown of its own."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {(UNIT, 0, 1): 0}
        self._naturals: dict[int, Term] = {}
        self._irrational: set[int] = set()  # These are constants, and are never eliminated.
        self._rows: dict[Bound, Row] = {}
        self._is_exact, self._splinters = True, 0

    def refute(self, bounds: Iterable[Bound], splinters: bool) -> Theorem | None:
        rows = [self.row(bound) for bound in bounds]
        self._is_exact, self._splinters = True, 0
        proof = self._refuted(rows)
        if proof is None and splinters and not self._is_exact:
            self._splinters = MAX_SPLINTERS
            proof = self._refuted(rows)
        return proof() if proof else None

    def row(self, bound: Bound) -> Row:
        if bound not in self._rows:
            gap: dict[int, Fraction | int] = defaultdict(int)
            for side, direction in ((bound.high, 1), (bound.low, -1)):
                for monomial, z in evaluate(side).terms.items():
                    for (k, r), c in z.parts.items():
                        x = self._number(monomial, k and Fraction(k, z.order), r)
                        gap[x] += direction * c if z.denominator == 1 else Fraction(direction * c, z.denominator)
            offset, scale = gap.pop(0, 0), lcm(*(c.denominator for c in gap.values()))
            coefficients = {x: int(c * scale) for x, c in gap.items() if c}
            self._rows[bound] = self._rounded(Row(coefficients, offset * scale, bound.strict, [(scale, lambda: bound)]))
        return self._rows[bound]

    def between_naturals(self, bound: Bound) -> tuple[Term, Term, Bound] | None:
        """The bound as `m <= n` between natural numbers, rounded, if it is about those alone."""
        row = self.row(bound)
        if not row.coefficients or not self._is_whole(row):
            return None
        m, n = self._sides(row.coefficients, int(row.offset))
        low, high = op.real_of_nat(m), op.real_of_nat(n)
        claim = op.at_most(low, high)

        def proof() -> Theorem:
            return by_contradiction(
                claim, absurdity({**row.multipliers, Bound.of(assume(op.negation(claim))): Fraction(1)})
            )

        return m, n, Bound(low, high, False, cache(proof))

    def _number(self, monomial: Monomial, turns: Fraction | int, radicand: int) -> int:
        x = self._numbers.get((monomial, turns, radicand))
        if x is None:
            x = self._numbers[monomial, turns, radicand] = len(self._numbers)
            if is_constant(monomial):
                self._irrational.add(x)
            elif (turns, radicand) == (0, 1) and (n := natural(monomial)):
                self._naturals[x] = n
        return x

    def _is_whole(self, row: Row) -> bool:
        return row.coefficients.keys() <= self._naturals.keys()

    def _sides(self, coefficients: Coefficients, offset: int) -> tuple[Term, Term]:
        """Natural numbers whose difference, the second less the first, is this."""
        signed = [*((c, self._naturals[x]) for x, c in coefficients.items()), (offset, numeral(1))]
        low, high = (nat_add(*(nat_mul(numeral(abs(c)), n) for c, n in signed if c * side > 0)) for side in (-1, 1))
        return low, high

    def _rounded(self, row: Row) -> Row:
        """In lowest terms. Between whole numbers, `2 * n < 2 * m + 1` is `n <= m`."""
        if not row.coefficients:
            return row
        if (unit := gcd(*row.coefficients.values())) > 1:
            coefficients = {x: c // unit for x, c in row.coefficients.items()}
            offset = Fraction(row.offset, unit) if row.offset % unit else row.offset // unit
            row = Row(coefficients, offset, row.strict, [(Fraction(1, unit), row)])
        if (row.offset.denominator == 1 and not row.strict) or not self._is_whole(row):
            return row
        offset = row.offset // 1 - (row.offset.denominator == 1)

        def bound() -> Bound:
            low, high = self._sides(row.coefficients, offset + 1)
            below, above = op.real_of_nat(low), op.real_of_nat(high)
            denial = op.at_most(above, below)
            clash = absurdity({**row.multipliers, Bound.of(assume(denial)): Fraction(1)})
            less = eq_mp_rev(law("Rlt_not_le", s=below, t=above), discharge(denial, clash))
            return Bound.of(law("INR_discrete", less, m=low, n=high))

        return Row(row.coefficients, offset, False, [(1, bound)])

    def _is_absurd(self, row: Row) -> bool:
        """Of a row with no unknown."""
        value = sign(row.multipliers) if row.coefficients else row.offset
        return value is not None and (value < 0 or (value == 0 and row.strict))

    def _refuted(self, rows: Sequence[Row]) -> Proof | None:
        while len(rows) <= MAX_ROWS:
            poll()
            tightest: dict[frozenset[tuple[int, int]], Row] = {}
            for row in rows:
                if row.coefficients.keys() <= self._irrational:
                    if self._is_absurd(row):
                        return partial(absurdity, row.multipliers)
                    continue
                other = tightest.setdefault((row := self._rounded(row)).key, row)
                if (row.offset, other.strict) < (other.offset, row.strict):
                    tightest[row.key] = row
            if not tightest:
                return None
            rows = list(tightest.values())
            if (solved := self._without_an_equation(tightest)) is not None:
                rows = solved
                continue
            xs, is_exact = self._next_unknowns(rows)
            if len(xs) > 1:
                rows = [row for row in rows if xs.isdisjoint(row.coefficients)]
            elif (
                not is_exact
                and self._splinters > 0
                and all(self._is_whole(row) for row in rows if xs & {*row.coefficients})
            ):
                return self._by_splinters(rows, xs.pop())
            else:
                self._is_exact &= is_exact
                rows = _shadow(rows, xs.pop())
        return None

    def _without_an_equation(self, rows: Mapping[frozenset[tuple[int, int]], Row]) -> list[Row] | None:
        """Where two rows are opposite, the others, with as much of those added as takes one unknown out."""
        for up in rows.values():
            down = rows.get(frozenset([(x, -c) for x, c in up.coefficients.items()]))
            if down is None or up.offset + down.offset > 0:
                continue
            if up.offset + down.offset < 0 or up.strict or down.strict:
                return [_combined(1, up, 1, down)]
            unknowns = [x for x in up.coefficients if x not in self._irrational]
            x = min(unknowns, key=lambda x: x in self._naturals)
            direction = _bezout(up.coefficients) if self._is_whole(up) else {x: 1 if up.coefficients[x] > 0 else -1}
            unit, found = sum(up.coefficients[y] * c for y, c in direction.items()), []
            for row in (row for row in rows.values() if row is not up and row is not down):
                slope = sum(row.coefficients.get(y, 0) * c for y, c in direction.items())
                found.append(_combined(unit, row, abs(slope), down if slope > 0 else up) if slope else row)
            return found
        return None

    def _next_unknowns(self, rows: Sequence[Row]) -> tuple[set[int], bool]:
        """All that are bounded on one side only, or else the cheapest. And whether the shadow is exact."""
        sides: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        mixed: set[int] = set()
        for row in rows:
            mixed.update(() if self._is_whole(row) else row.coefficients)
            for x, c in row.coefficients.items():
                if x not in self._irrational:
                    sides[x][c > 0].append(abs(c))
        if unbounded := {x for x, both in sides.items() if not all(both)}:
            return unbounded, True

        def cost(x: int) -> tuple[int, int]:
            upper, lower = sides[x]
            loss = min(max(upper), max(lower)) - 1 + (x in mixed) if x in self._naturals else 0
            return loss, len(upper) * len(lower) - len(upper) - len(lower)

        best = min(sides, key=cost)
        return {best}, not cost(best)[0]

    def _by_splinters(self, rows: Sequence[Row], x: int) -> Proof | None:
        """Either x is well clear of its bounds on one side, and the shadow is exact, or it is a few steps from one."""

        def steps(side: int) -> dict[Row, int]:
            most = max(-side * row.coefficients.get(x, 0) for row in rows)
            near = {row: a for row in rows if (a := side * row.coefficients.get(x, 0)) > 0}
            return {row: (a * most - a - most) // most + 1 for row, a in near.items()}

        counts = min(steps(1), steps(-1), key=lambda counts: sum(counts.values()))
        self._splinters -= sum(counts.values())
        if self._splinters < 0:
            return None
        rows, cases = list(rows), list[tuple[Term, list[Row]]]()
        for row, count in counts.items():
            for step in range(1, count + 1):
                clear = op.at_most(*map(op.real_of_nat, self._sides(row.coefficients, int(row.offset) - step)))
                cases.append((clear, [*rows, self.row(Bound.of(assume(op.negation(clear))))]))
                rows.append(self.row(Bound.of(assume(clear))))
        proof = self._refuted(_shadow(rows, x))
        for clear, splinter in reversed(cases):
            if proof is None or (near := self._refuted(splinter)) is None:
                return None
            proof = partial(_either, clear, proof, near)
        return proof


def _either(case: Term, if_so: Proof, if_not: Proof) -> Theorem:
    return by_cases(excluded_middle(case), if_so(), if_not())

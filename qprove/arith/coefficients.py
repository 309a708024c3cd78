"""Linear arithmetic whose coefficients are real constants, such as `√2` and `π`.

It is Fourier and Motzkin's elimination with no division, so that the kernel's normal form sees each unknown cancel.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from qprove.arith.bounds import (
    REAL_0,
    Bound,
    absurdity,
    apart,
    at_most,
    is_constant,
    positive,
    real_parts,
    sign,
    strict_product,
)
from qprove.arith.radicals import without_hidden_zeros
from qprove.arith.readback import quote
from qprove.engine.derived import chain, eq_mp
from qprove.engine.laws import law
from qprove.kernel import Scalar, Theorem, arithmetic, congruence, evaluate, op
from qprove.kernel.scalars import ONE, UNIT, ZERO, Monomial

MAX_ROWS, MAX_TERMS = 120, 40


def by_unknowns(value: Scalar) -> dict[Monomial, Scalar]:
    """The constant that multiplies each product of unknowns."""
    found: dict[Monomial, Scalar] = defaultdict(Scalar)
    for (powers, phase), c in value.terms.items():
        fixed = tuple(power for power in powers if is_constant(((power,), None)))
        turn = phase if is_constant(((), phase)) else None
        unknown = tuple(power for power in powers if power not in fixed), None if turn else phase
        found[unknown] += Scalar([((fixed, turn), c)])
    return found


def is_rational(c: Scalar) -> bool:
    return (z := c.number()) is not None and z.is_rational()


def are_irrational(bounds: Sequence[Bound]) -> bool:
    values = (evaluate(side) for bound in bounds for side in (bound.low, bound.high))
    plain = (
        value
        for value in values
        if not all(not m[1] and _is_plain(m) and c.is_rational() for m, c in value.terms.items())
    )
    parts = (part for value in plain for part in by_unknowns(value).items())
    return any(unknown != UNIT and not is_rational(c) and c.sign() for unknown, c in parts)


def _is_plain(monomial: Monomial) -> bool:
    return all(atom.kind == "term" and atom.term is not op.PI for atom, _ in monomial[0])


def _cleared(bound: Bound) -> Bound:
    """Multiplied through by its constant divisors, since the normal form does not cancel `π * /π`."""
    value = evaluate(bound.size)
    atoms = (atom for powers, _ in value.terms for atom, _ in powers if atom.kind == "inverse")
    inverse = next((atom for atom in atoms if is_constant((((atom, 1),), None)) and atom.base.sign()), None)
    if inverse is None:
        return bound
    whole, above = ZERO, ZERO  # The value is `whole + above * inverse`.
    for (powers, phase), c in value.terms.items():
        lowered = tuple((atom, k - (atom is inverse)) for atom, k in powers if (atom, k) != (inverse, 1))
        part = Scalar([((lowered, phase), c)])
        whole, above = (whole, above + part) if lowered != powers else (whole + part, above)
    size = inverse.base if inverse.base.sign() == 1 else -inverse.base
    divisor, rest = quote.real(size), quote.real(size * whole)
    factor = quote.real(above if size == inverse.base else -above)
    scaled = strict_product(positive(divisor), bound)
    unit = law("Cinv_r", apart(positive(divisor)), x=positive(divisor).size)
    cancelled = congruence(op.add, [rest, congruence(op.mul, [unit, factor])])
    if evaluate(scaled.high) != evaluate(cancelled.args[0]):
        return bound

    def proof() -> Theorem:
        same = chain(arithmetic(scaled.high, cancelled.args[0]), cancelled)
        if not scaled.strict:
            return eq_mp(congruence(op.at_most, [REAL_0, same]), scaled.proof())
        return eq_mp(congruence(op.implies, [congruence(op.at_most, [same, REAL_0]), op.FALSE]), scaled.proof())

    return _cleared(Bound(REAL_0, cancelled.args[1], scaled.strict, proof))


class _Row(NamedTuple):
    coefficients: dict[Monomial, Scalar]
    signs: dict[Monomial, int | None]
    multipliers: dict[Bound, Scalar]


def _row(coefficients: dict[Monomial, Scalar], multipliers: dict[Bound, Scalar]) -> _Row:
    signs = {x: s for x, c in coefficients.items() if (s := c.sign()) or not _vanishes(c)}
    return _Row({x: coefficients[x] for x in signs}, signs, multipliers)


def _vanishes(c: Scalar) -> bool:
    return not c or bool((plain := without_hidden_zeros(quote(c))) and not evaluate(plain.args[1]))


def _combined(x: Monomial, a: _Row, b: _Row) -> _Row:
    m, n = -b.coefficients[x], a.coefficients[x]
    u, v, p, q = a.coefficients, b.coefficients, a.multipliers, b.multipliers
    return _row(
        {y: m * u.get(y, ZERO) + n * v.get(y, ZERO) for y in u | v},
        {bound: m * p.get(bound, ZERO) + n * q.get(bound, ZERO) for bound in p | q},
    )


def _absurdity(row: _Row) -> Theorem | None:
    parts = {strict_product(positive(quote.real(m)), bound): Fraction(1) for bound, m in row.multipliers.items()}
    whole = reduce(op.add, (part.size for part in parts))
    if plain := without_hidden_zeros(whole):
        parts[Bound.of(at_most(real_parts(plain)))] = Fraction(1)
    found = sign(parts)
    return absurdity(parts) if found == -1 or (found == 0 and any(part.strict for part in parts)) else None


def refute(bounds: Sequence[Bound]) -> Theorem | None:
    rows = [_row(by_unknowns(evaluate(bound.size)), {bound: ONE}) for bound in map(_cleared, bounds)]
    while True:
        for row in (row for row in rows if row.signs.keys() <= {UNIT}):
            is_absurd = row.signs[UNIT] == -1 if row.signs else any(bound.strict for bound in row.multipliers)
            if is_absurd and (found := _absurdity(row)):
                return found
        rows = [row for row in rows if row.signs.keys() - {UNIT} and None not in row.signs.values()]
        sides: dict[Monomial, tuple[list[_Row], list[_Row]]] = defaultdict(lambda: ([], []))
        for row in rows:
            for x in (x for x in row.signs if x != UNIT):
                sides[x][row.signs[x] == -1].append(row)
        if not sides or any(len(c.terms) > MAX_TERMS for row in rows for c in row.coefficients.values()):
            return None
        x = min(sides, key=lambda x: len(sides[x][0]) * len(sides[x][1]))
        lower, upper = sides[x]
        if len(rows) + len(lower) * len(upper) > MAX_ROWS:
            return None
        rows = [*(row for row in rows if x not in row.signs), *(_combined(x, a, b) for a in lower for b in upper)]

"""Exact angles, modulo a full turn. They are interned, so their arithmetic can be memoised by identity."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache
from itertools import product

from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import Scalar, op
from qprove.kernel.numbers import factorise, rational, root_of_unity
from qprove.kernel.scalars import ZERO, constant, opaque


class Angle:
    """`turns` full turns, from 0 up to 1, and `rest` radians. `quarters` is set if it is a multiple of π/2."""

    __slots__ = ("quarters", "rest", "turns")

    def __init__(self, turns: Fraction, rest: Scalar) -> None:
        self.turns, self.rest = turns, rest
        self.quarters = int(4 * turns) if not rest and 4 % turns.denominator == 0 else None


_interned = cache(Angle)


def angle(turns: Fraction | int, rest: Scalar = ZERO) -> Angle:
    return _interned(Fraction(turns) % 1, rest)


@lru_cache(maxsize=1 << 16)
def added(a: Angle, b: Angle) -> Angle:
    return angle(a.turns + b.turns, a.rest + b.rest if a.rest and b.rest else a.rest or b.rest)


@lru_cache(maxsize=1 << 16)
def multiple(a: Angle, numerator: int, denominator: int = 1) -> Angle:
    """With a denominator, one of the angles that could be meant: the same one for the same `a`, up to sign."""
    factor = Fraction(numerator, denominator)
    return angle(a.turns * factor, a.rest and a.rest * constant(rational(factor)))


@lru_cache(maxsize=1 << 12)
def exponential(a: Angle) -> Scalar:
    return (opaque(op.PI) * constant(rational(2 * a.turns)) + a.rest).phase()


@lru_cache(maxsize=1 << 12)
def argument(z: Scalar) -> Angle:
    """The angle whose exponential is z, where z is a root of unity times a phase."""
    if len(z.terms) == 1:
        (((powers, rest), c),) = z.terms.items()
        (k, _), primes = next(iter(c.parts)), {2, *factorise(c.order)[0]}
        for digits in product(*([Fraction(j, p) for j in range(p)] for p in primes)) if not powers else ():
            if root_of_unity(turns := (Fraction(k, c.order) + sum(digits)) % 1) == c:
                return angle(turns, rest or ZERO)
    raise OutOfReach


NONE, EIGHTH, QUARTER, HALF = (angle(Fraction(n, 8)) for n in (0, 1, 2, 4))

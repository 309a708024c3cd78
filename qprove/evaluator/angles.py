"""Exact angles, modulo a full turn. They are interned, so their arithmetic can be memoised by identity."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import gcd
from weakref import WeakValueDictionary

from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import Scalar, op
from qprove.kernel.numbers import factorise, rational, root_of_unity
from qprove.kernel.scalars import ZERO, constant, opaque

_PI = opaque(op.PI)


class Angle:
    """`share / whole` of a turn, from 0 up to 1, and `rest` radians. `quarters` is set if it is a multiple of π/2."""

    __slots__ = ("__weakref__", "quarters", "rest", "share", "whole")

    def __init__(self, share: int, whole: int, rest: Scalar) -> None:
        self.share, self.whole, self.rest = share, whole, rest
        self.quarters = 4 * share // whole if not rest.terms and 4 % whole == 0 else None

    @property
    def turns(self) -> Fraction:
        return Fraction(self.share, self.whole)


_angles: WeakValueDictionary[tuple[int, int, Scalar], Angle] = WeakValueDictionary()


def _interned(share: int, whole: int, rest: Scalar) -> Angle:
    common = gcd(share, whole)
    key = (share % whole // common, whole // common, rest)
    return _angles.get(key) or _angles.setdefault(key, Angle(*key))


def angle(turns: Fraction | int, rest: Scalar = ZERO) -> Angle:
    return _interned(turns.numerator, turns.denominator, rest)


def in_radians(t: Scalar) -> Angle:
    """For a real t. Its rational multiple of π becomes turns."""
    (half_turn,) = _PI.terms
    if (c := t.terms.get(half_turn)) is None or not c.is_rational():
        return angle(0, t)
    return angle(c.rational_part() / 2, Scalar(item for item in t.terms.items() if item[0] != half_turn))


@lru_cache(maxsize=1 << 16)
def added(a: Angle, b: Angle) -> Angle:
    rest = a.rest + b.rest if a.rest.terms and b.rest.terms else a.rest or b.rest
    return _interned(a.share * b.whole + b.share * a.whole, a.whole * b.whole, rest)


@lru_cache(maxsize=1 << 16)
def multiple(a: Angle, numerator: int, denominator: int = 1) -> Angle:
    """With a denominator, one of the angles that could be meant: the same one for the same `a`, up to sign."""
    rest = a.rest and a.rest * constant(rational(Fraction(numerator, denominator)))
    return _interned(a.share * numerator, a.whole * denominator, rest)


def size_at_most(a: Angle, bits: int = 128) -> Fraction:
    """A bound on the radians from the nearest full turn. Raises Undecided if the angle is no constant."""
    ball = (_PI * constant(rational(2 * a.turns)) + a.rest).enclose(bits)
    turn = _PI.enclose(bits).scaled(2)
    rest = ball.plus(turn.scaled(-round(Fraction(ball.re, turn.re))))
    return Fraction(abs(rest.re) + rest.radius, 1 << bits)


@lru_cache(maxsize=1 << 12)
def exponential(a: Angle) -> Scalar:
    return (_PI * constant(rational(2 * a.turns)) + a.rest).phase()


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

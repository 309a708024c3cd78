"""Which decimals are a simple fraction of π, rounded.

A fraction p/q in lowest terms is simple if p·q is at most 1,000, or if q is a power of two and p is short: at most 100
for a decimal of seven digits, and ten times that for each further digit, up to a million. Few decimals of seven digits,
about one in 10,000, are that near such a fraction by chance, and fewer of the longer ones.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from qprove.kernel.intervals import pi

MIN_DIGITS, MAX_PRODUCT, MAX_DYADIC_DIGITS = 7, 1000, 6
_DYADIC_RANGE = 1 << (10**MAX_DYADIC_DIGITS).bit_length()
_NOISE_BITS = 50  # A program that prints all of a double shows its last few roundings too.


def fraction_of_pi(decimal: Decimal) -> Fraction | None:
    _, digits, exponent = decimal.as_tuple()
    if len(digits) < MIN_DIGITS or not isinstance(exponent, int) or exponent >= 0:
        return None
    is_double = 1e-300 < (double := float(decimal)) < 1e300
    if is_double and not _may_be_simple(double / math.pi, 10.0 ** (2 - min(len(digits), 15))):
        return None
    # The decimal is `value / unit`, give or take `error / unit`. Whole numbers are much quicker than fractions.
    (top, bottom), unit, error = decimal.as_integer_ratio(), 2 * 10**-exponent << _NOISE_BITS, 1 << _NOISE_BITS
    value = top * unit // bottom
    if is_double:
        p, q = double.as_integer_ratio()
        if abs(p * unit - value * q) <= error * q:
            error = max(error, value >> _NOISE_BITS)
    bits = 128 << (len(digits) // 20).bit_length()
    share, slack, whole = value << bits, error << bits, pi(bits).re * unit

    p, q = _convergent(share, whole)
    if p and q and abs(p * whole - share * q) <= slack * q:
        return Fraction(p, q)
    longest = 10 ** min(len(digits) - 5, MAX_DYADIC_DIGITS)
    finest = 1 << max((longest * whole // share).bit_length() - 1, 0)
    p = (2 * share * finest + whole) // (2 * whole)
    if not p or abs(p * whole - share * finest) > slack * finest:
        return None
    return dyadic if (dyadic := Fraction(p, finest)).numerator <= longest else None


def _may_be_simple(share: float, slack: float) -> bool:
    """A glance in floating point, which rules out most decimals. The slack is relative, and more than enough."""
    (p, q), head = _convergent(share, 1.0), math.frexp(share)[0] * _DYADIC_RANGE
    return abs(p - share * q) <= slack * p or abs(math.remainder(head, 1)) <= slack * head


def _convergent(top: Any, bottom: Any) -> tuple[int, int]:
    """The last that is simple, of whole numbers or floats. By Legendre's theorem, no other fraction is near enough."""
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    while bottom:
        count, top, bottom = top // bottom, bottom, top % bottom
        p, q, earlier_p, earlier_q = count * p + earlier_p, count * q + earlier_q, p, q
        if p * q > MAX_PRODUCT:
            return earlier_p, earlier_q
    return p, q

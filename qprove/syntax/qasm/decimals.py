"""Which decimals are a simple fraction of π, rounded.

A fraction p/q in lowest terms is simple if p·q is at most 1,000, or if q is a power of two and p is short: at most 100
for a decimal of seven digits, and ten times that for each further digit, up to a million. Few decimals of seven digits,
about one in 10,000, are that near such a fraction by chance, and fewer of the longer ones.
"""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from qprove.kernel.intervals import pi

MIN_DIGITS, MAX_PRODUCT, MAX_DYADIC_DIGITS = 7, 1000, 6
_NOISE_BITS = 50  # A program that prints all of a double shows its last few roundings too.


def fraction_of_pi(decimal: Decimal) -> Fraction | None:
    _, digits, exponent = decimal.as_tuple()
    if len(digits) < MIN_DIGITS or not isinstance(exponent, int) or exponent >= 0:
        return None
    # The decimal is `value / unit`, give or take `error / unit`. Whole numbers are much quicker than fractions.
    (top, bottom), unit, error = decimal.as_integer_ratio(), 2 * 10**-exponent << _NOISE_BITS, 1 << _NOISE_BITS
    value = top * unit // bottom
    if 1e-300 < (double := float(decimal)) < 1e300:
        p, q = double.as_integer_ratio()
        if abs(p * unit - value * q) <= error * q:
            error = max(error, value >> _NOISE_BITS)
    bits = 128 << (len(digits) // 20).bit_length()
    share, slack, whole = value << bits, error << bits, pi(bits).re * unit

    for p, q in _convergents(share, whole):
        if p and abs(p * whole - share * q) <= slack * q:
            return Fraction(p, q)
    longest = 10 ** min(len(digits) - 5, MAX_DYADIC_DIGITS)
    finest = 1 << max((longest * whole // share).bit_length() - 1, 0)
    p = (2 * share * finest + whole) // (2 * whole)
    if not p or abs(p * whole - share * finest) > slack * finest:
        return None
    return dyadic if (dyadic := Fraction(p, finest)).numerator <= longest else None


def _convergents(top: int, bottom: int) -> Iterator[tuple[int, int]]:
    """Those that are simple. By Legendre's theorem, no other simple fraction is near enough."""
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    while bottom:
        (count, bottom), top = divmod(top, bottom), bottom
        p, q, earlier_p, earlier_q = count * p + earlier_p, count * q + earlier_q, p, q
        if p * q > MAX_PRODUCT:
            return
        yield p, q

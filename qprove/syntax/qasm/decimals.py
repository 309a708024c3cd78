"""Which decimals are a simple fraction of π, rounded.

A fraction p/q in lowest terms is simple if p·q is at most 1,000, or if q is a power of two and p is short: at most 100
for a decimal of seven digits, and ten times that for each further digit, up to a million. Few decimals of seven digits,
about one in 10,000, are that near such a fraction by chance, and fewer of the longer ones.
"""

from decimal import Decimal
from fractions import Fraction

from qprove.kernel.intervals import pi

MIN_DIGITS, MAX_PRODUCT, MAX_DYADIC_DIGITS = 7, 1000, 6
_DOUBLE_NOISE = Fraction(1, 1 << 50)  # A program that prints all of a double shows its last few roundings too.


def fraction_of_pi(decimal: Decimal) -> Fraction | None:
    _, digits, exponent = decimal.as_tuple()
    if len(digits) < MIN_DIGITS or not isinstance(exponent, int) or exponent >= 0:
        return None
    value, error = Fraction(decimal), Fraction(10) ** exponent / 2
    if 1e-300 < value < 1e300 and abs(Fraction(float(decimal)) - value) <= error:
        error = max(error, value * _DOUBLE_NOISE)
    bits = 128 << (len(digits) // 16).bit_length()
    half_turn = Fraction(pi(bits).re, 1 << bits)
    share, slack = value / half_turn, error / half_turn

    ordinary = share.limit_denominator(MAX_PRODUCT)
    if abs(ordinary - share) <= slack and 0 < ordinary.numerator * ordinary.denominator <= MAX_PRODUCT:
        return ordinary
    longest = 10 ** min(len(digits) - 5, MAX_DYADIC_DIGITS)
    room = longest / share
    finest = 1 << max((room.numerator // room.denominator).bit_length() - 1, 0)
    dyadic = Fraction(round(share * finest), finest)
    return dyadic if abs(dyadic - share) <= slack and 0 < dyadic.numerator <= longest else None

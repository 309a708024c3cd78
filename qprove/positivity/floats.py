"""Exact numbers as floats, and floats as the exact numbers that they seem to be."""

from fractions import Fraction
from math import sqrt

from qprove.kernel.numbers import IMAGINARY, rational
from qprove.kernel.scalars import Scalar, constant

BITS = 96
TOLERANCE = 1e-7
MAX_DENOMINATOR = 96
RADICANDS = (2, 3, 5, 6)
_MULTIPLES = sorted({Fraction(n, d) for d in (1, 2, 3, 4, 6, 8, 16) for n in range(-16, 17)}, key=abs)


def exactly(value: Fraction | int) -> Scalar:
    return constant(rational(value))


def approximately(value: Scalar) -> complex:
    """Raises `Undecided` unless it is a constant."""
    ball = value.enclose(BITS)
    return complex(ball.re / (1 << BITS), ball.im / (1 << BITS))


def _fraction(x: float) -> Fraction | None:
    near = Fraction(x).limit_denominator(MAX_DENOMINATOR)
    return near if abs(near - x) < TOLERANCE else None


def _recognised(x: float) -> Scalar:
    if (near := _fraction(x)) is not None:
        return exactly(near)
    for radicand in RADICANDS:
        if (near := _fraction(x / sqrt(radicand))) is not None:
            return exactly(near) * exactly(radicand).root()
    for radicand in RADICANDS[:2]:
        for multiple in _MULTIPLES:
            if (near := _fraction(x - multiple * sqrt(radicand))) is not None and near.denominator <= 16:
                return exactly(near) + exactly(multiple) * exactly(radicand).root()
    return exactly(Fraction(round(x * 4096), 4096))


def recognised(z: complex) -> Scalar:
    """Each part as a simple `a + b √r` if it is very near one, and otherwise rounded."""
    return _recognised(z.real) + constant(IMAGINARY) * _recognised(z.imag)


def rounded(z: complex, denominator: int) -> Scalar:
    re, im = (exactly(Fraction(round(x * denominator), denominator)) for x in (z.real, z.imag))
    return re + constant(IMAGINARY) * im

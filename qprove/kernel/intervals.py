"""Ball arithmetic on whole numbers: a complex value is certainly within `radius` of `re + i·im`.

All three are in units of 2^-bits. Every rounding widens the ball.
"""

from __future__ import annotations

from functools import lru_cache
from math import isqrt
from typing import NamedTuple

from qprove.kernel.numbers import Number
from qprove.kernel.terms import require


class Undecided(Exception):
    """The precision is too low, or the value is not a constant."""


class Ball(NamedTuple):
    re: int
    im: int
    radius: int
    bits: int

    def plus(self, other: Ball) -> Ball:
        require(self.bits == other.bits, "two balls must have one unit")
        return Ball(self.re + other.re, self.im + other.im, self.radius + other.radius, self.bits)

    def times(self, other: Ball) -> Ball:
        (a, b, r, bits), (c, d, s, others) = self, other
        require(bits == others, "two balls must have one unit")
        error = (abs(a) + abs(b)) * s + (abs(c) + abs(d)) * r + r * s
        return Ball((a * c - b * d) >> bits, (a * d + b * c) >> bits, (error >> bits) + 3, bits)

    def scaled(self, numerator: int, denominator: int = 1) -> Ball:
        re, im = self.re * numerator // denominator, self.im * numerator // denominator
        return Ball(re, im, self.radius * abs(numerator) // denominator + 3, self.bits)

    def excludes_zero(self) -> bool:
        return self.re**2 + self.im**2 > self.radius**2

    def inverse(self) -> Ball:
        a, b, r, bits = self
        norm, unit = a * a + b * b, 1 << 2 * bits
        size = isqrt(norm)
        if size <= r:
            raise Undecided
        return Ball(a * unit // norm, -b * unit // norm, r * unit // (size * (size - r)) + 3, bits)

    def root(self) -> Ball:
        """The square root of a real value, which is 0 below zero."""
        low, high = (isqrt(max(end, 0) << self.bits) for end in (self.re - self.radius, self.re + self.radius))
        return Ball(low, 0, high + 1 - low, self.bits)

    def phase(self) -> Ball:
        """e^(it) for a real value t: Taylor's series at t / 2^h, then h squarings."""
        halvings = max(abs(self.re).bit_length() - self.bits, 0) + 4
        if halvings > self.bits:
            raise Undecided
        small = Ball(0, self.re, 0, self.bits).scaled(1, 1 << halvings)
        total = term = whole(1, self.bits)
        for n in range(1, self.bits // 4 + 2):
            term = term.times(small).scaled(1, n)
            total = total.plus(term)
        total = total._replace(radius=total.radius + 1)  # The terms left out sum to less than 16^-(bits/4).
        for _ in range(halvings):
            total = total.times(total)
            if total.radius >> self.bits:
                raise Undecided
        return total._replace(radius=total.radius + self.radius)  # e^(it) moves no faster than t.


def whole(value: int, bits: int) -> Ball:
    return Ball(value << bits, 0, 0, bits)


@lru_cache(maxsize=16)
def pi(bits: int) -> Ball:
    """Machin's formula: π = 16 atan(1/5) - 4 atan(1/239)."""
    total = Ball(0, 0, 20, bits)  # Each series alternates, so it is off by less than its first term left out.
    for factor, x in ((16, 5), (-4, 239)):
        for n in range(1, bits // 2 + 4, 2):
            total = total.plus(whole(factor, bits).scaled(1 if n % 4 == 1 else -1, n * x**n))
    return total


def enclose_number(z: Number, bits: int) -> Ball:
    total = whole(0, bits)
    for (k, r), c in z.parts.items():
        part = whole(r, bits).root().times(pi(bits).scaled(2 * k, z.order).phase()) if k else whole(r, bits).root()
        total = total.plus(part.scaled(c, z.denominator))
    return total

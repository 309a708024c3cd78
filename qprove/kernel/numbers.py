"""Exact constants: rational combinations of roots of unity and square roots of whole numbers.

A number is `sum(c * ζ^k * √r) / denominator`, where ζ is the first root of unity of the number's `order`. Zero has
only the empty form, because the products that occur are linearly independent:

- Write `k / order` as a sum of fractions `a / p^e` over the primes p. None has the leading digit p - 1: that root is
  replaced by minus the p - 1 others. What is left is a basis of the cyclotomic field, and a sparse one.
- `r` is odd, square-free and coprime to the order. Any other root lies in a cyclotomic field, as a Gauss sum.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from math import gcd, isqrt, lcm, prod

from qprove.kernel.terms import MAX_BITS, TooLarge, poll

Parts = dict[tuple[int, int], int]  # (k, r) to c
MAX_PRODUCTS = 4_000_000
MAX_ORDER_PRIME = 1_000
MAX_INVERSE_PARTS = 256
TRIAL_DIVISORS = 100_000


@lru_cache(maxsize=4096)
def factorise(n: int) -> tuple[dict[int, int], int]:
    """The prime factors that trial division finds, and what is left of `n` (1 if nothing is)."""
    twos = (n & -n).bit_length() - 1
    primes = {2: twos} if twos else {}
    n >>= twos
    for p in range(3, TRIAL_DIVISORS, 2):
        if p * p > n:
            return primes | ({n: 1} if n > 1 else {}), 1
        while n % p == 0:
            n //= p
            primes[p] = primes.get(p, 0) + 1
    return primes, n


class Number:
    """Immutable. Equal forms are equal numbers; to compare two numbers, test their difference for zero."""

    __slots__ = ("_hash", "denominator", "order", "parts")

    def __init__(self, parts: Parts, order: int = 1, denominator: int = 1) -> None:
        poll()
        parts = _in_basis(parts, order)
        step = gcd(order, *[k for k, _ in parts])
        common = gcd(denominator, *parts.values())
        if step > 1 or common > 1:
            parts = {(k // step, r): c // common for (k, r), c in parts.items()}
        self.parts, self.order, self.denominator = parts, order // step, denominator // common
        self._hash = hash((frozenset(parts.items()), self.order, self.denominator))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Number) and (
            self.parts == other.parts and self.order == other.order and self.denominator == other.denominator
        )

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __neg__(self) -> Number:
        return Number({key: -c for key, c in self.parts.items()}, self.order, self.denominator)

    @lru_cache(maxsize=1 << 12)  # noqa: B019
    def __add__(self, other: Number) -> Number:
        order, denominator = lcm(self.order, other.order), lcm(self.denominator, other.denominator)
        parts: Parts = defaultdict(int)
        for z in (self, other):
            step, factor = order // z.order, denominator // z.denominator
            for (k, r), c in z.parts.items():
                parts[k * step, r] += c * factor
        return _independent(Number(parts, order, denominator))

    @lru_cache(maxsize=1 << 12)  # noqa: B019
    def __mul__(self, other: Number) -> Number:
        if len(self.parts) * len(other.parts) > MAX_PRODUCTS or self._bits() + other._bits() > MAX_BITS + 2:
            raise TooLarge("an exact number is too large")
        order = lcm(self.order, other.order)
        mine, theirs = order // self.order, order // other.order
        parts: Parts = defaultdict(int)
        for (k, r), c in self.parts.items():
            for (j, s), d in other.parts.items():
                square = gcd(r, s)
                parts[(k * mine + j * theirs) % order, r * s // square**2] += c * d * square
        return _independent(Number(parts, order, self.denominator * other.denominator))

    def _bits(self) -> int:
        return max([self.denominator, *map(abs, self.parts.values())]).bit_length()

    def _galois(self, power: int, prime: int = 0) -> Number:
        """With ζ raised to `power`, and `√prime` negated."""
        parts = {(k * power % self.order, r): -c if prime and r % prime == 0 else c for (k, r), c in self.parts.items()}
        return Number(parts, self.order, self.denominator)

    def conjugate(self) -> Number:
        return self._galois(-1)

    def rational_part(self) -> Fraction:
        return Fraction(self.parts.get((0, 1), 0), self.denominator)

    def is_rational(self) -> bool:
        return self.parts.keys() <= {(0, 1)}

    def inverse(self) -> Number | None:
        """Multiplies by conjugates until a rational is left. None for zero, or where the result is too long."""
        numerator = self.conjugate()
        rest = self * numerator
        while not rest.is_rational():
            radicand, order = max(r for _, r in rest.parts), rest.order
            p = max(factorise(radicand if radicand > 1 else order)[0], default=radicand)
            if radicand > 1:
                others = [rest._galois(1, p)]
            else:
                others = [rest._galois(k) for k in range(1 + order // p, order, order // p) if gcd(k, order) == 1]
            for other in others:
                if max(len(numerator.parts), len(other.parts)) > MAX_INVERSE_PARTS:
                    return None
                numerator, rest = numerator * other, rest * other
            if not others or (radicand > 1 and any(r % p == 0 for _, r in rest.parts)):
                return None
        return numerator * rational(1 / rest.rational_part()) if rest else None


def _in_basis(parts: Parts, order: int) -> Parts:
    for p, e in factorise(order)[0].items():
        modulus, step = p**e, order // p
        unit, top = pow(order // modulus, -1, modulus), modulus - modulus // p
        reduced: Parts = defaultdict(int)
        for (k, r), c in parts.items():
            if k * unit % modulus < top:
                reduced[k, r] += c
            else:
                for j in range(1, p):
                    reduced[(k + j * step) % order, r] -= c
        parts = reduced
        if len(parts) > MAX_PRODUCTS:
            raise TooLarge("an exact number is too large")
    return {key: c for key, c in parts.items() if c}


def _independent(z: Number) -> Number:
    """Replaces `√p` by its Gauss sum where p divides the order."""
    shared = max([gcd(r, z.order) for _, r in z.parts], default=1)
    if shared == 1:
        return z
    p = max(factorise(shared)[0])
    gauss = Number({(0, 1): 1} | {(k * k % p, 1): 2 for k in range(1, (p + 1) // 2)}, p)
    root = gauss if p % 4 == 1 else gauss * -IMAGINARY
    without = {(k, r): c for (k, r), c in z.parts.items() if r % p}
    cofactor = {(k, r // p): c for (k, r), c in z.parts.items() if r % p == 0}
    return Number(without, z.order, z.denominator) + Number(cofactor, z.order, z.denominator) * root


@lru_cache(maxsize=1 << 10)
def rational(value: Fraction | int) -> Number:
    return Number({(0, 1): value.numerator}, 1, value.denominator)


def root_of_unity(turns: Fraction) -> Number | None:
    """e^(2πi·turns). None where the order has a prime so large that the basis would not be sparse."""
    primes, rest = factorise(turns.denominator)
    if rest > 1 or max(primes, default=1) > MAX_ORDER_PRIME:
        return None
    return Number({(turns.numerator % turns.denominator, 1): 1}, turns.denominator)


def square_root(value: Fraction) -> Number | None:
    """The root of a positive rational. None where its square factors cannot be found."""
    primes, rest = factorise(value.numerator * value.denominator)
    if isqrt(rest) ** 2 != rest:
        return None
    outside = isqrt(rest) * prod(p ** (e // 2) for p, e in primes.items())
    inside = prod(p for p, e in primes.items() if e % 2 and p > 2)
    root = Number({(0, inside): outside}, 1, value.denominator)
    return root * ROOT_TWO if primes.get(2, 0) % 2 else root


IMAGINARY = Number({(1, 1): 1}, 4)
ROOT_TWO = Number({(1, 1): 1, (7, 1): 1}, 8)

"""Whether a SymPy value is 0, by its digits at sample points."""

import random
from collections.abc import Iterator
from typing import Any

import sympy

Value = Any
SAMPLES = 8


def is_zero(value: Value) -> bool:
    """Whether a number or a matrix is 0, for all values of its symbols.

    SymPy's `simplify` is slow and incomplete, so this is numerical, at fixed sample points. False is backed by digits
    that agree at two precisions. True is overwhelming evidence and no proof.
    """
    if isinstance(value, sympy.MatrixBase):
        return all(map(is_zero, value.values()))
    value = sympy.sympify(value, strict=True)
    return not any(approximation(value.xreplace(point)) != 0 for point in _points(value))


def same(a: Value, b: Value) -> bool:
    """Whether two values of one sort are equal, for all values of their symbols."""
    if isinstance(a, tuple):
        return len(a) == len(b) and all(map(same, a, b))
    return getattr(a, "shape", None) == getattr(b, "shape", None) and (a == b or is_zero(a - b))


def approximation(constant: Value) -> Value:
    """Rounding noise changes with the precision and a value does not. Long numerals can cancel further."""
    if constant.is_Rational:
        return constant
    digits = 30 + max((max(abs(q.p), q.q).bit_length() for q in constant.atoms(sympy.Rational)), default=0)
    coarse, fine = (constant.evalf(d, maxn=2 * d) for d in (digits, 2 * digits))
    return fine if fine != 0 and _size(coarse - fine) * 10**10 < _size(fine) else sympy.S.Zero


def _size(z: Value) -> Value:
    return sum(map(abs, z.as_real_imag()))


def _points(value: Value) -> Iterator[dict[Value, Value]]:
    """The first is as near the origin as the symbols' assumptions allow, since `/ 0` is special."""
    symbols, chance = sorted(value.free_symbols, key=sympy.default_sort_key), random.Random(0)

    def sample(symbol: Value, index: int) -> Value:
        if index == 0 and not (symbol.is_nonzero or symbol.is_zero is False):
            return sympy.S.Zero
        re, im = (sympy.Rational(chance.randrange(1, 4000), 1009) for _ in range(2))
        sign = 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive or index == 1 else chance.choice((1, -1))
        if symbol.is_integer:
            return sign * sympy.ceiling(3 * re)
        return sign * re + (0 if symbol.is_real else chance.choice((1, -1)) * im * sympy.I)

    for index in range(SAMPLES if symbols else 1):
        yield {symbol: sample(symbol, index) for symbol in symbols}

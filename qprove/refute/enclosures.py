"""The sign of a SymPy constant, for certain or not at all: interval arithmetic, then exact simplification."""

from collections.abc import Callable, Iterator
from functools import cache
from math import prod
from typing import Any

import sympy
from mpmath.ctx_iv import MPIntervalContext

PRECISIONS = (1 << 7, 1 << 10, 1 << 13, 1 << 16)  # in bits


def is_zero(z: Any) -> bool | None:
    """None if it cannot be told. No precision is enough to show that a number is 0."""
    return _decided(z, True, lambda box: False if 0 not in box.real or 0 not in box.imag else None)


def is_positive(x: Any) -> bool | None:
    return _decided(x, False, lambda box: True if box.real.a > 0 else False if box.real.b < 0 else None)


def _decided(z: Any, at_zero: bool, test: Callable[[Any], bool | None]) -> bool | None:
    if z == 0:
        return at_zero
    for index, box in enumerate(_enclosures(z)):
        if (answer := test(box)) is not None:
            return answer
        if index == 1 and sympy.simplify(sympy.expand_complex(z)) == 0:  # The finer ones cost more than this.
            return at_zero
    return None


def _enclosures(constant: Any) -> Iterator[Any]:
    """Ever smaller rectangles that hold the number."""
    for bits in PRECISIONS:
        intervals = MPIntervalContext()
        intervals.prec = bits
        try:
            yield _enclosure(intervals, constant)
        except NotImplementedError:
            return


def _enclosure(iv: Any, constant: Any) -> Any:
    @cache
    def box(z: Any) -> Any:
        match z:
            case sympy.Rational():
                return iv.mpc(iv.mpf(z.p) / z.q)
            case sympy.Add():
                return sum(map(box, z.args))
            case sympy.Mul():
                return prod(map(box, z.args))
            case sympy.exp():
                return iv.exp(box(z.exp))
            case sympy.Pow() if z.exp.is_Integer and z.exp > 0:
                return box(z.base) ** int(z.exp)
            case sympy.Pow() if 0 not in box(z.base).real or 0 not in box(z.base).imag:
                return iv.exp(box(z.exp) * iv.log(box(z.base)))
            case sympy.Pow():
                return iv.mpc(iv.mpf(["-inf", "inf"]), iv.mpf(["-inf", "inf"]))
            case sympy.conjugate():
                return iv.mpc(box(z.args[0]).real, -box(z.args[0]).imag)
            case sympy.Abs():
                return iv.mpc(abs(box(z.args[0])))
            case sympy.cos() | sympy.sin():
                return box(z.rewrite(sympy.exp))
            case _ if z in (sympy.pi, sympy.I):
                return iv.mpc(iv.pi) if z is sympy.pi else iv.mpc(0, 1)
        raise NotImplementedError

    return box(constant)

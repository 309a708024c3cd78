"""Positivity, `norm`, `√` and `exp` of explicit SymPy matrices. None is "cannot tell", or "has no value"."""

from collections.abc import Callable
from typing import NamedTuple

import sympy
from sympy.matrices.exceptions import MatrixError

from qprove.refute.zero_test import Value


class Spectra(NamedTuple):
    """The two tests say how sure the answers are."""

    is_zero: Callable[[Value], bool | None]
    is_less: Callable[[Value, Value], bool | None]

    def _vanishes(self, a: Value) -> bool | None:
        answers = set(map(self.is_zero, a))
        return False if False in answers else None if None in answers else True

    def is_psd(self, a: Value) -> bool | None:
        """By Schur complements, scaled so that nothing is divided."""
        if not (is_hermitian := self._vanishes(a - a.H)):
            return is_hermitian
        while a.rows:
            corner, rest = a[0, 0], a[1:, 1:]
            if self.is_zero(corner):
                if not (is_clear := self._vanishes(a[0, :])):
                    return is_clear
                a = rest
            elif is_positive := self.is_less(sympy.S.Zero, corner):
                a = (corner * rest - a[1:, 0] * a[0, 1:]).expand()
                a = a / corner if corner.is_Rational else a
            else:
                return is_positive
        return True

    def _eigenvalues(self, a: Value) -> list[Value] | None:
        """Of a Hermitian matrix, each once."""
        try:
            values = list(a.eigenvals())
        except MatrixError:
            return None
        distinct: list[Value] = []
        for x in values:
            same = {self.is_zero(x - y) for y in distinct}
            if None in same:
                return None
            distinct += [] if True in same else [x]
        return distinct

    def root(self, a: Value) -> Value:
        return (
            self._applied(lambda x: sympy.S.Zero if self.is_zero(x) else sympy.sqrt(x), a) if self.is_psd(a) else None
        )

    def exp(self, a: Value) -> Value:
        if not self._vanishes(a + a.H):
            return None
        return a.exp() if a.free_symbols else self._applied(lambda x: sympy.exp(sympy.I * x), -sympy.I * a)

    def _applied(self, f: Callable[[Value], Value], a: Value) -> Value:
        """Sylvester's formula."""
        if (values := self._eigenvalues(a)) is None:
            return None
        one, result = sympy.eye(a.rows), sympy.zeros(a.rows)
        for x in values:
            projector = one
            for y in (y for y in values if y is not x):
                projector = projector * (a - y * one) / (x - y)
            result += f(x) * projector
        return sympy.ImmutableMatrix(result)

    def norm(self, a: Value) -> Value:
        gram = (a.H * a if a.cols <= a.rows else a * a.H).expand()
        if gram.rows < 2:
            return sympy.sqrt(gram.trace())
        if (values := self._eigenvalues(gram)) is None:
            return None
        greatest = values[0]
        for x in values[1:]:
            if (is_greater := self.is_less(greatest, x)) is None:
                return None
            greatest = x if is_greater else greatest
        return sympy.sqrt(greatest)

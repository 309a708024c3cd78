"""Python's and SymPy's exact values, as text of the language. No text of the caller's is ever part of it."""

from __future__ import annotations

import numbers
import re
import sys
from collections.abc import Callable
from typing import Any

from qprove import kernel
from qprove.kernel.terms import poll

#: A symbol is one variable wherever it stands, so that terms made at different times can share it.
_variables: dict[Any, kernel.Term] = {}
_CONSTANTS = {"Pi": "PI", "ImaginaryUnit": "Ci"}
_OF_REALS = {"cos": "(cos {0})", "sin": "(sin {0})", "tan": "(sin {0} / cos {0})"}
_OF_NUMBERS = {"conjugate": "({}^*)", "re": "(Re {})", "im": "(Im {})", "Abs": "(Cmod {})"}
_EXACT_INTEGERS = 2**53  # Past this, a float that looks whole may have been rounded.

Name = Callable[[kernel.Term], str]


def is_sympy(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Expr | sympy.MatrixBase)


def is_value(value: object) -> bool:
    return isinstance(value, numbers.Number) or is_sympy(value)


def written(value: Any, name: Name) -> str:
    """An atom of the language. `name` gives the word that stands for a variable."""
    if is_sympy(value):
        return _matrix(value, name) if getattr(value, "is_Matrix", False) else _expression(value, name)
    if isinstance(value, numbers.Rational):
        return _fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        parts = float(value.real), float(value.imag)
        if all(part.is_integer() and abs(part) < _EXACT_INTEGERS for part in parts):
            real, imaginary = map(int, parts)
            multiple = {1: "Ci", -1: "(-Ci)"}.get(imaginary, f"({_fraction(imaginary)} * Ci)")
            return f"({_fraction(real)} + {multiple})" if real else multiple
    raise _inexact(value)


def _inexact(value: object) -> TypeError:
    return TypeError(
        f"{value} is a floating-point number, which is not exact."
        ' Use a whole number, a Fraction, a SymPy number such as sqrt(2), or a term such as qprove.term("0.1").'
    )


def _fraction(numerator: int, denominator: int = 1) -> str:
    if denominator != 1:
        return f"({numerator} / {denominator})"
    return f"({numerator})" if numerator < 0 else str(numerator)


def _matrix(value: Any, name: Name) -> str:
    rows = (value.as_explicit() if hasattr(value, "as_explicit") else value).tolist()
    if not rows or not rows[0]:
        raise ValueError("A matrix needs a row and a column.")
    return "[" + ", ".join(f"[{', '.join(_expression(entry, name) for entry in row)}]" for row in rows) + "]"


def _variable(symbol: Any) -> kernel.Term:
    if not symbol.is_commutative:
        raise ValueError(f"The symbol {symbol} does not commute, so it is no number.")
    if symbol not in _variables:
        spelt = re.sub("[^A-Za-z0-9_α-κμ-ω]", "", symbol.name)
        sort = kernel.REAL if symbol.is_real else kernel.COMPLEX
        _variables[symbol] = kernel.variable(spelt if spelt[:1].isalpha() else f"x{spelt}", sort)
    return _variables[symbol]


def _expression(value: Any, name: Name) -> str:
    def part(inner: Any) -> str:
        return _expression(inner, name)

    def real(inner: Any) -> str:
        if not (inner.is_real or inner.as_real_imag()[1] == 0):
            raise ValueError(f"In {value}, {inner} must be real. Make its symbols with real=True.")
        return part(inner)

    poll()
    kind = type(value).__name__ if str(type(value).__module__).startswith("sympy.") else ""
    if value.is_Float:
        raise _inexact(value)
    if value.is_Rational:
        return _fraction(value.p, value.q)
    if value.is_Symbol:
        return name(_variable(value))
    if value.is_Add or value.is_Mul:
        return f"({(' + ' if value.is_Add else ' * ').join(map(part, value.args))})"
    if value.is_Pow:
        return _power(value, part, real)
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if kind in _OF_REALS:
        return _OF_REALS[kind].format(real(value.args[0]))
    if kind in _OF_NUMBERS:
        return _OF_NUMBERS[kind].format(part(value.args[0]))
    if kind == "exp":
        growth, angle = value.args[0].as_real_imag()
        if growth != 0:
            raise ValueError(f"In {value}, the exponent must be imaginary. Make its symbols with real=True.")
        return f"(Cexp {part(angle)})"
    raise ValueError(f"{value} has no exact form in qprove.")


def _power(value: Any, part: Callable[[Any], str], real: Callable[[Any], str]) -> str:
    base, exponent = value.args
    if base == -1:
        return f"(Cexp (PI * {real(exponent)}))"
    if not exponent.is_Rational or exponent.q > 2:
        raise ValueError(f"{value} has no exact form in qprove: an exponent must be whole, or half of a whole number.")
    if exponent.q == 2 and not base.is_nonnegative:  # The two systems differ on the root of a negative number.
        raise ValueError(f"In {value}, SymPy must know that {base} is not negative. Try nonnegative=True.")
    root = f"(√{part(base)})" if exponent.q == 2 else part(base)
    power = root if abs(exponent.p) == 1 else f"({root} ^ {abs(exponent.p)})"
    return f"(/{power})" if exponent.p < 0 else power

"""Numbers, symbols and names as OpenQASM spells them."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from qprove.api.translation.programs import Untranslatable
from qprove.syntax.qasm.angles import BUILT_IN_NAMES
from qprove.syntax.qasm.decimals import fraction_of_pi
from qprove.syntax.symbols import LOOKALIKES

#: A double that prints in so few digits was typed as a decimal.
_TYPED_DIGITS = 12
_FUNCTIONS = ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")
_KEYWORDS = (
    "q OPENQASM include qreg creg gate measure barrier reset qubit bit input const inv pow ctrl negctrl if else opaque "
    "for in while switch def defcal cal defcalgrammar extern let box delay output array int uint float angle bool "
    "complex duration stretch true false pragma break continue end return case default gphase U CX im"
)
_RESERVED = {*_KEYWORDS.split(), *BUILT_IN_NAMES}


class Spelling:
    """One of these serves both circuits, so that a name means the same in each.

    `as_printed` is for a comparison with a file, where a double stands as Python prints it. Otherwise it is spelt in
    full, so that half of it is exactly its half.
    """

    def __init__(self, as_printed: bool) -> None:
        self._as_printed = as_printed
        self._words: dict[tuple[str, str], str] = {}
        self._taken = set(_RESERVED)
        #: The name of the symbol that each `input` stands for.
        self.inputs: dict[str, str] = {}
        #: The sum of the distances between gates given as matrices and the steps written for them.
        self.error = 0.0

    def _word(self, kind: str, name: str) -> str:
        """The name itself if OpenQASM allows it, and otherwise what Qiskit's exporter makes of it: `_θ_0_`."""
        if (kind, name) not in self._words:
            word = re.sub(r"\W", "_", name.translate(LOOKALIKES))
            word = word if word == name and re.match(r"[^\W\d]", word) else f"_{word}"
            while word in self._taken:
                word += "_"
            self._taken.add(word)
            self._words[kind, name] = word
        return self._words[kind, name]

    def register(self, name: str) -> str:
        return self._word("register", name)

    def radians(self, value: Any) -> str:
        """For a number or an expression of SymPy's."""
        if not hasattr(value, "free_symbols"):
            return self._double(_real(value))
        if value.is_Symbol:
            self.inputs[word := self._word("input", value.name)] = value.name
            return word
        if value.is_Float:
            return self._double(_real(value))
        if value.is_Rational:
            return _rational(Fraction(int(value.p), int(value.q)))
        kind = type(value).__name__
        if constant := {"Pi": "pi", "Exp1": "euler"}.get(kind):
            return constant
        if sign := {"Add": " + ", "Mul": " * ", "Pow": " ** "}.get(kind):
            return f"({sign.join(map(self.radians, value.args))})"
        if kind in _FUNCTIONS:
            return f"{kind}({self.radians(value.args[0])})"
        if kind == "Abs":
            return f"sqrt(({self.radians(value.args[0])}) ** 2)"
        raise Untranslatable(f"An angle has {value}, which is not a real expression that qprove reads.")

    def half_turns(self, value: Any) -> str:
        """π times the value, which is how Cirq and tket give angles."""
        if getattr(value, "is_Add", False):
            return f"({' + '.join(map(self.half_turns, value.args))})"
        if hasattr(value, "free_symbols") and not value.is_Float:
            return f"(pi * {self.radians(value)})"
        number = _real(value)
        share, angle = Fraction(self._decimal(abs(number))), Decimal(f"{_real(abs(number) * math.pi):.16e}")
        if fraction_of_pi(angle) not in (None, share):
            return self._double(number * math.pi)  # As a third does. The reader says that it takes it for one.
        return f"(pi * {_rational(share if number > 0 else -share)})" if number else "0"

    def _decimal(self, number: float) -> Decimal:
        printed = Decimal(repr(number))
        return printed if self._as_printed or len(printed.as_tuple().digits) <= _TYPED_DIGITS else Decimal(number)

    def _double(self, number: float) -> str:
        """The reader would take 0.7853982 for π/4. As a double it is known to all its digits, and is not."""
        if not number:
            return "0"
        decimal, full = self._decimal(abs(number)), Decimal(abs(number))
        share = fraction_of_pi(Decimal(f"{full:.16e}"))
        if share is None and fraction_of_pi(decimal):
            text = _rational(Fraction(decimal))
        else:
            text = f"{abs(number):.16e}" if share else f"{decimal:e}" if decimal == int(decimal) else str(decimal)
        return text if number > 0 else f"(-{text})"


def _real(value: Any) -> float:
    number = complex(value) if hasattr(value, "__float__") or isinstance(value, complex) else math.nan
    if number.imag or not math.isfinite(number.real):
        raise Untranslatable(f"An angle is {value}, which is not a real number.")
    return number.real


def _rational(q: Fraction) -> str:
    """OpenQASM 3 would round a quotient of integers down, and `1e0` is not an integer."""
    return f"({q.numerator}e0/{q.denominator})" if q.denominator > 1 else f"({q.numerator}e0)"

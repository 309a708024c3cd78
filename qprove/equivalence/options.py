"""What the user asks: the circuits' sources, and the flags of `qprove equiv`."""

import re
from collections.abc import Collection
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path
from typing import Literal, NamedTuple

from qprove.circuits import MAX_WIDTH, Wires

_MAX_EXPONENT = 1000


class Text(NamedTuple):
    """What a file would hold, and the name that messages give it."""

    name: str
    text: str


Source = Path | Text


class Layout(NamedTuple):
    """Qubit i of A starts on wire `initial[i]` of B, and ends on `final[i]`."""

    initial: Wires
    final: Wires


class Options(NamedTuple):
    """`layout` may be a source of JSON. `zero` has wires of A."""

    tolerance: Fraction | None = None
    layout: Layout | Source | None = None
    zero: Collection[int] | Literal["all"] = ()
    outcomes: bool = False
    exact_phase: bool = False


class BadOption(ValueError):
    """An option that means nothing, or does not fit the circuits."""


def name_of(source: Source) -> Path:
    return Path(source.name) if isinstance(source, Text) else source


def tolerance_of(value: str | float | Fraction | Decimal) -> Fraction:
    """The number as it is spelt, so that 1e-6 is a millionth and not the double nearest to one."""
    if isinstance(value, Fraction) and value >= 0:
        return value
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or number < 0:
        raise BadOption(f"a tolerance is a number that is not negative, such as 1e-9, and not {str(value)!r}")
    if number and abs(number.adjusted()) > _MAX_EXPONENT:
        raise BadOption(f"a tolerance is 0, or lies between 1e-{_MAX_EXPONENT} and 1e{_MAX_EXPONENT}")
    return Fraction(number) if number else Fraction(0)


def wires_of(text: str) -> frozenset[int] | Literal["all"]:
    """Reads `7-10`, `0,3` or `all`."""
    if text.strip() == "all":
        return "all"
    wires = set[int]()
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", part)
        if found is None or (first := int(found[1])) > (last := int(found[2] or first)):
            raise BadOption(f"wires are written as 7-10, 0,3 or all, and not as {text!r}")
        if last >= MAX_WIDTH:
            raise BadOption(f"no circuit has a wire {last}")
        wires.update(range(first, last + 1))
    return frozenset(wires)

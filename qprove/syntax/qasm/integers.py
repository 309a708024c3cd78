"""The literals, operators and types of OpenQASM that are for whole numbers."""

import operator
import re
from collections.abc import Callable

from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

MAX_BITS = 10_000
COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")
}
BITWISE: dict[str, Callable[..., int]] = {
    "bit_and": operator.and_,
    "bit_or": operator.or_,
    "bit_xor": operator.xor,
    "shift_left": operator.lshift,
    "shift_right": operator.rshift,
    "popcount": int.bit_count,
}


def is_integer_literal(text: str) -> bool:
    return text.replace("_", "").isdecimal() or text[:2].lower() in ("0x", "0o", "0b")


def bit_string(node: Node) -> int:
    if not re.fullmatch(r"[01](_?[01])*", node.text[1:-1]):
        raise ProverError("syntax", "A string of bits has only the digits 0 and 1.", node)
    return int(node.text[1:-1], 2)


def bitwise(name: str, values: list[int], at: Node) -> int:
    if min(values) < 0:
        raise ProverError("sort", "The bits of a negative number depend on the width of its type.", at)
    if name == "shift_left" and values[0].bit_length() + values[1] > MAX_BITS:
        raise ProverError("limit", f"A shift may give at most {MAX_BITS:,} bits.", at)
    return BITWISE[name](*values)


def fitted(value: int, kind: str, size: int | None, at: Node) -> int:
    """What overflows is refused, since tools differ on what becomes of it."""
    length = (~value if value < 0 else value).bit_length() + (kind == "int")
    if (kind == "uint" and value < 0) or (size is not None and length > size):
        raise ProverError("sort", f"This does not fit the type {kind}{'' if size is None else f'[{size}]'}.", at)
    return value

"""From some columns of a miter U to an entry that is certainly not the identity's."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import isqrt
from typing import Literal, NamedTuple

from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import Scalar
from qprove.kernel.intervals import Ball, Undecided
from qprove.kernel.scalars import ONE, ZERO

Value = Scalar | Ball
Column = dict[int, Value]  # some entries by row. If the diagonal one is not there, it is 0.
CLEAR = Fraction(1, 10_000)  # A smaller difference may be one rounded angle's, and hide a greater fault.
PATIENCE = 3


class Entry(NamedTuple):
    """`⟨row∣U∣column⟩`, where wire w is bit w."""

    row: int
    column: int
    value: Value


class Difference(NamedTuple):
    """An entry of U that is certainly wrong.

    Off the diagonal it should be 0. On it, it should be 1; or, up to a phase, it should equal `other`, and have
    modulus 1. `size` is about how far off it is, and bounds no other entry. With a `detour`, the entry is not of U
    itself, but of `W × U × W†` for a unitary W, or of U with its rational angles scaled.
    """

    entry: Entry
    other: Entry | None
    size: Fraction
    detour: Literal["", "conjugated", "scaled"] = ""


def _refined(z: Ball, bits: int) -> Ball:
    """The same ball, in a unit that is as fine or finer."""
    shift = bits - z.bits
    return Ball(z.re << shift, z.im << shift, z.radius << shift, bits)


def gap(a: Value, b: Value) -> Fraction:
    """About `|a - b|` if they certainly differ, and otherwise 0."""
    if isinstance(a, Scalar) and isinstance(b, Scalar):
        ball = (a - b).apart()
        if ball is None:
            return Fraction(1, 1 << 4096) if (a - b).number() else Fraction(0)
    else:
        bits = max(z.bits for z in (a, b) if isinstance(z, Ball))
        try:
            x, y = (_refined(z, bits) if isinstance(z, Ball) else z.enclose(bits) for z in (a, b))
        except Undecided:
            return Fraction(0)
        ball = x.plus(y.scaled(-1))
    return Fraction(isqrt(ball.re**2 + ball.im**2), 1 << ball.bits) if ball.excludes_zero() else Fraction(0)


def _squared_modulus(z: Value) -> Value:
    return z * z.conjugate() if isinstance(z, Scalar) else z.times(z._replace(im=-z.im))


def largest(
    columns: Iterable[tuple[int, Column]],
    up_to_phase: bool,
    patience: int = PATIENCE,
    is_close: Callable[[], bool] = bool,
) -> Difference | None:
    """The first clear difference, or else the largest small one. Once there is one, it stops at `patience` columns.

    If U `is_close`, any will do. None if these columns show none. It raises OutOfReach only if the first column does.
    """
    first, best = None, None
    try:
        for count, (x, column) in enumerate(columns, 1):
            own = Entry(x, x, column.get(x, ZERO))
            first = first or own
            found = [Difference(Entry(y, x, z), None, gap(z, ZERO)) for y, z in list(column.items())[:8] if y != x]
            if not up_to_phase:
                found.append(Difference(own, None, gap(own.value, ONE)))
            else:
                found += [Difference(own, None, gap(_squared_modulus(own.value), ONE))] if len(column) == 1 else []
                found.append(Difference(own, first, gap(own.value, first.value)))
            best = max([best, *found] if best else found, key=lambda difference: difference.size)
            if best.size > CLEAR or (best.size and (count >= patience or is_close())):
                break
    except OutOfReach:
        if first is None:
            raise
    return best if best and best.size else None

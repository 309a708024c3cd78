"""Rotations of one qubit, up to sign. The axes X, Y and Z are 0, 1 and 2, and a rotation by θ about P is e^(-iθP/2)."""

import math
from typing import NamedTuple

from qprove.equivalence.rounding import LIBM, ROUNDOFF

#: w - i (x X + y Y + z Z). Its length is its operator norm.
Quaternion = tuple[float, float, float, float]
UNIT: Quaternion = (1.0, 0.0, 0.0, 0.0)
#: How far one call of `after` may move a quaternion that is no longer than 2.
STEP_ERROR = 2 * (LIBM + 8 * ROUNDOFF)


class Simpler(NamedTuple):
    """A rotation by `angle` about `axis`, and then some `quarters` of a turn about `pivot`, to within `error`."""

    axis: int
    angle: float
    pivot: int
    quarters: int
    error: float


def after(q: Quaternion, axis: int, angle: float) -> Quaternion:
    """First the rotation, and then q."""
    (w, x, y, z), c, s = q, math.cos(angle / 2), math.sin(angle / 2)
    if axis == 0:
        return w * c - x * s, x * c + w * s, y * c + z * s, z * c - y * s
    if axis == 1:
        return w * c - y * s, x * c - z * s, y * c + w * s, z * c + x * s
    return w * c - z * s, x * c + y * s, y * c - x * s, z * c + w * s


def simpler(q: Quaternion) -> Simpler | None:
    """If it takes some axis to an axis. The form is a guess, and its error is then measured."""
    w, x, y, z = q
    images = (
        *(0.5 - y * y - z * z, x * y + w * z, x * z - w * y),
        *(x * y - w * z, 0.5 - x * x - z * z, y * z + w * x),
        *(x * z + w * y, y * z - w * x, 0.5 - x * x - y * y),
    )
    if abs(largest := max(images, key=abs)) < 0.5 - 1e-8:
        return None
    axis, image = divmod(images.index(largest), 3)
    if axis == image:
        pivot, quarters = (axis + 1) % 3, 0 if largest > 0 else 2
    else:
        pivot = 3 - axis - image
        quarters = 1 if (axis == (pivot + 1) % 3) == (largest > 0) else -1
    # This undoes q after the quarters, which should leave the rotation's inverse.
    back = after((w, -x, -y, -z), pivot, quarters * math.pi / 2)
    angle = -2 * math.atan2(back[1 + axis], back[0])
    residual = math.dist(back, after(UNIT, axis, -angle))
    return Simpler(axis, angle, pivot, quarters & 3, residual + 3 * STEP_ERROR)

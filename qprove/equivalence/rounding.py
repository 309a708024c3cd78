"""Bounds on rounding errors, after chapter 3 of Higham, Accuracy and Stability of Numerical Algorithms.

Assumed: doubles follow IEEE 754; a matrix product sums the products of entries, in any order, fused or not, and by no
scheme such as Strassen's; the C library's sine and cosine are within `LIBM` of the truth. Nothing is assumed of a
factorisation, whose residual is always measured. Each constant has room for underflow and for its own rounding.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.complex128]
#: The relative error of one real operation.
ROUNDOFF = 2.0**-53
#: How far a computed e^(it) may be from the true one. Common libraries are within 2 ROUNDOFF.
LIBM = 8 * ROUNDOFF
#: Covers the rounding in a sum or product of up to 2^30 bounds.
SAFETY = 1 + 2.0**-20
#: Covers underflow, also in a sum of squares.
TINY = 2.0**-250


def gamma(terms: int) -> float:
    """A complex inner product of this length is within gamma × Σ |x| |y| of the truth."""
    return 3 * (terms + 1) * ROUNDOFF


def product_error(inner: int, left_rank: int, right_rank: int) -> float:
    """Of a computed A B, in Frobenius norm, as a share of ‖A‖ ‖B‖. The ranks may be overestimates."""
    return gamma(inner) * math.sqrt(left_rank * right_rank)


def frobenius(m: Matrix) -> float:
    """Within a factor SAFETY of the Frobenius norm, unless that is below TINY."""
    return math.sqrt(np.vdot(m, m).real)


def norm_at_most(m: Matrix, squarings: int = 6) -> float:
    """The operator norm, from ‖M‖² = ‖M† M‖. Each squaring takes the root of the Frobenius norm's excess."""
    size = frobenius(m) * SAFETY + TINY
    if not squarings or not 2.0**-100 < size < 2.0**100:
        return size
    scale = 2.0 ** math.frexp(size)[1]  # To divide by a power of two is exact.
    m = (m if m.shape[0] >= m.shape[1] else m.T) / scale
    return min(size, scale * math.sqrt(norm_at_most(m.conj().T @ m, squarings - 1) + gamma(len(m))) * SAFETY)


def compounded(shares: float) -> float:
    """The error in what has norm 1, after changes by shares of its norm that have this sum: ∏ (1 + δ) - 1."""
    return (shares + shares * shares) * SAFETY if shares <= 1 else math.inf


def as_fraction(bound: float) -> Fraction | None:
    """None for a bound that says nothing, as no two isometries are more than 2 apart."""
    return Fraction(bound * SAFETY) if bound < 2 else None

"""Puts into words where two sides differ, and their values there."""

from decimal import ROUND_HALF_EVEN, Decimal, localcontext
from fractions import Fraction
from functools import reduce
from itertools import permutations
from typing import NamedTuple

from qprove.arith.readback import quote
from qprove.evaluator.decisions import Mismatch
from qprove.evaluator.differences import CLEAR, Difference, Entry, Value
from qprove.evaluator.matrices import Sparse
from qprove.kernel import Scalar, numeral, op
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ONE
from qprove.normalise.handwriting import by_hand
from qprove.normalise.readback import basis_ket
from qprove.syntax.printer import Printer

MAX_EXACT = 160
_DETOURS = {
    "": "{}",
    "conjugated": "{}. W is a product of rotations that both circuits begin with",
    "scaled": "That is with all decimal angles scaled by one factor, which keeps equal circuits equal, since e to a "
    "rational multiple of i is transcendental. The difference as written could not be measured, and may be of any size",
}


class Witness(NamedTuple):
    """Where the sides differ, their two values there, and all that as a clause that follows "because"."""

    entry: str
    left: str
    right: str
    reason: str
    factor: Scalar | None = None  # if the right side is this times the left


def approximately(value: Fraction, digits: int = 3, rounding: str = ROUND_HALF_EVEN) -> str:
    with localcontext(prec=digits, rounding=rounding):
        return f"{Decimal(value.numerator) / Decimal(value.denominator):g}"


def _cancelled(value: Scalar) -> Scalar:
    """Without `PI * / PI`. The kernel's form keeps any such pair, since the inverse of 0 is 0."""
    terms = []
    for (powers, phase), c in value.terms.items():
        left = dict(powers)
        for inverse, atom in permutations(left, 2):
            if inverse.kind == "inverse" and [*inverse.base.terms.items()] == [((((atom, 1),), None), rational(1))]:
                common = min(left[inverse], left[atom]) if inverse.base.apart() else 0
                left[inverse], left[atom] = left[inverse] - common, left[atom] - common
        terms.append(((tuple((atom, k) for atom, k in left.items() if k), phase), c))
    return Scalar(terms)


def number(value: Value, show: Printer, is_real: bool = False, gap: Fraction = CLEAR) -> str:
    """Exactly, or else as a decimal with a bound on its error, and with the digits that show a `gap` if it has them."""
    if isinstance(value, Scalar):
        text = show.show(by_hand(quote(_cancelled(value)), show.scope))
        if len(text) <= MAX_EXACT or (ball := value.apart()) is None:
            return text
        value = ball
    wanted = max(int(1 / gap).bit_length() + 12, 64)
    places = max(min(value.bits - value.radius.bit_length() - 8, wanted) * 3 // 10, 0)
    with localcontext(prec=places + 40):
        re, im = (f"{Decimal(part) / Decimal(1 << value.bits):.{places}f}" for part in value[:2])
    imaginary = "" if is_real else f" {'-' if im.startswith('-') else '+'} {im.lstrip('-')} * Ci"
    return f"{re}{imaginary} (to within 1e-{places})"


def column(v: Sparse, size: int, show: Printer) -> str:
    """A vector that is not 0, as a sum of kets."""
    kets = {i: basis_ket(i, size) if size.bit_count() == 1 else op.ket(numeral(size), numeral(i)) for i, _ in sorted(v)}
    parts = [ket if v[i, 0] == ONE else op.scale(by_hand(quote(v[i, 0]), show.scope), ket) for i, ket in kets.items()]
    return show.show(reduce(op.plus, parts))


def _index(index: int, size: int, form: str) -> str:
    bits = f"{index:0{size.bit_length() - 1}b}"
    return "" if size == 1 else form.format(",".join(bits) if len(bits) <= 16 else bits)


def place_of(row: int, column: int, rows: int, columns: int) -> str:
    if rows.bit_count() != 1 or columns.bit_count() != 1 or rows == columns == 1:
        return f"row {row}, column {column}"
    return " × ".join(filter(None, [_index(row, rows, "⟨{}∣"), "_", _index(column, columns, "∣{}⟩")]))


def from_difference(found: Difference, width: int, up_to_phase: bool, show: Printer, subject: str) -> Witness:
    """For two circuits A and B, an entry of B† × A."""

    def ket(index: int) -> str:
        return _index(int(f"{index:0{width}b}"[::-1], 2), 1 << width, "∣{}⟩")

    def where(e: Entry) -> str:
        inside = "W × B† × A × W†" if found.detour == "conjugated" else "B† × A"
        return f"⟨{ket(e.row)[1:-1]}∣ × {inside} × {ket(e.column)}"

    (row, column, value), other = found.entry, found.other
    left = number(value, show, gap=found.size)
    if other:
        right = number(other.value, show, gap=found.size)
        wanted = f"but {where(other)} is {right}, and one global phase cannot be both"
    else:
        right = "0" if row != column else "a number of modulus 1" if up_to_phase else "1"
        wanted = f"and would be {right} if they agreed"
    reason = f"for {subject}, {where(found.entry)} is {left}, {wanted}"
    caution = ", but other entries may be off by far more" if found.size < CLEAR else ""
    size = f"That entry is off by about {approximately(found.size)}{caution}"
    return Witness(where(found.entry), left, right, f"{reason}. {_DETOURS[found.detour].format(size)}")


def from_mismatch(found: Mismatch, rows: int, columns: int, up_to_phase: bool, show: Printer) -> Witness:
    def clause(m: Mismatch) -> str:
        left, right = number(m.left, show), number(m.right, show)
        place = place_of(*m.place, rows, columns).replace("row", "in row")
        return f"the entry {place} is {left} on the left and {right} on the right"

    why = (
        f", while {clause(found.other)}, and no one phase does both"
        if found.other
        else ", and a phase keeps the modulus" * up_to_phase
    )
    return Witness(
        place_of(*found.place, rows, columns),
        number(found.left, show),
        number(found.right, show),
        clause(found) + why,
    )

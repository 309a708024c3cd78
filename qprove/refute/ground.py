"""Whether a statement without variables holds and, if it does not, the entry that shows it. Nothing is rounded."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import ROUND_HALF_EVEN, Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from qprove.arith.readback import quote
from qprove.circuits import is_long
from qprove.engine.derived import is_iff, unfolding
from qprove.evaluator.decisions import Mismatch, mismatch, miter
from qprove.evaluator.differences import CLEAR, Difference, Entry, Value
from qprove.evaluator.matrices import Matrices, OutOfReach, Sparse, shape
from qprove.kernel import NAT, NUMERAL, Scalar, Term, evaluate, matrix, mix, op, pure
from qprove.normalise.base import OutOfSteps
from qprove.normalise.diagrams import Diagrams, NotQubits
from qprove.normalise.handwriting import by_hand
from qprove.normalise.readback import difference, entries, entry, quotients
from qprove.syntax.prelude import is_up_to_phase
from qprove.syntax.printer import Printer

NARROW, DIAGRAM_STEPS, MAX_EXACT = 1 << 6, 30_000, 160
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


def number(value: Value, show: Printer) -> str:
    """Exactly, or else as a decimal with a bound on its error."""
    if isinstance(value, Scalar):
        text = show.show(by_hand(quote(value), show.scope))
        if len(text) <= MAX_EXACT or (ball := value.apart()) is None:
            return text
        value = ball
    places = max(min(value.bits - value.radius.bit_length() - 8, 64) * 3 // 10, 0)
    with localcontext(prec=places + 40):
        re, im = (f"{Decimal(part) / Decimal(1 << value.bits):.{places}f}" for part in value[:2])
    return f"{re} {'-' if im.startswith('-') else '+'} {im.lstrip('-')} * Ci (to within 1e-{places})"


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
    left = number(value, show)
    if other:
        right = number(other.value, show)
        wanted = f"but {where(other)} is {right}, and one global phase cannot be both"
    else:
        right = "0" if row != column else "a number of modulus 1" if up_to_phase else "1"
        wanted = f"and would be {right} if they agreed"
    reason = f"for {subject}, {where(found.entry)} is {left}, {wanted}"
    caution = ", but other entries may be off by far more" if found.size < CLEAR else ""
    size = f"That entry is off by about {approximately(found.size)}{caution}"
    return Witness(where(found.entry), left, right, f"{reason}. {_DETOURS[found.detour].format(size)}")


class Judge:
    """`known` holds the values of the matrices that no term can spell. An answer of None is no answer."""

    def __init__(self, show: Printer, known: Mapping[Term, Sparse]) -> None:
        self._show, self._matrices, self._has_known = show, Matrices(known), bool(known)

    def holds(self, p: Term) -> bool | None:
        found = self.verdict(p)
        return None if found is None else found is True

    def verdict(self, p: Term) -> Witness | bool | None:
        """True, or the witness against it."""
        try:
            return self._verdict(p)
        except (OutOfReach, NotQubits, OutOfSteps):
            return None

    def _whole(self, p: Term, value: bool | None) -> Witness | bool | None:
        return (
            Witness("the statement", "False", "True", f"{self._show.brief(p)} does not hold")
            if value is False
            else value
        )

    def _verdict(self, p: Term) -> Witness | bool | None:
        if is_up_to_phase(p) or (p.op is op.equal and not is_iff(p)):
            return self._compared(p.args[-2], p.args[-1], is_up_to_phase(p)) or True
        if p.op in (op.less, op.at_most):
            left, right = map(self._matrices.scalar, p.args)
            if (sign := (right - left).sign()) is None or sign > 0 or (sign == 0 and p.op is op.at_most):
                return None if sign is None else True
            low, high = number(left, self._show), number(right, self._show)
            return Witness("the value", low, high, f"{low} is not {'below' if p.op is op.less else 'at most'} {high}")
        if p.op is op.both:
            first = self.verdict(p.args[0])
            second = first if isinstance(first, Witness) else self.verdict(p.args[1])
            return second if isinstance(second, Witness) else first and second
        if p.op in (op.implies, op.either, op.equal):
            a, b = self.holds(p.args[0]), self.verdict(p.args[1])
            if p.op is op.equal:
                return None if a is None or b is None else self._whole(p, a == (b is True))
            if b is True or a is (p.op is op.either):
                return True
            if p.args[1] is op.FALSE and a and p.args[0].op is op.equal:
                return Witness("every entry", "the same", "the same", "the two sides are equal")
            return None if a is None or b is None else self._whole(p, False) if p.args[1] is op.FALSE else b
        if p.op is op.forall:  # With its variable left open, the body can be shown to hold, but gives no witness.
            return self.holds(p.args[1]) or None
        step = unfolding(p) or (None if p.op.binds else Diagrams().reduce(p))
        return self.verdict(step.args[1]) if step else self._whole(p, {op.TRUE: True, op.FALSE: False}.get(p))

    def _compared(self, a: Term, b: Term, up_to_phase: bool) -> Witness | None:
        if a.sort.op is matrix:
            return self._matrices_compared(a, b, up_to_phase)
        if a.sort.op in (mix, pure):
            diagrams = Diagrams()
            return self._outcomes_compared(diagrams.normal(a), diagrams.normal(b), 1)
        if a.sort is NAT and (a.op is not NUMERAL or b.op is not NUMERAL):
            raise OutOfReach
        x, y = (self._matrices.scalar(op.real_of_nat(side) if side.sort is NAT else side) for side in (a, b))
        if mismatch({(0, 0): x}, {(0, 0): y}, False) is None:
            return None
        left, right = number(x, self._show), number(y, self._show)
        return Witness("the value", left, right, f"the left side is {left}, and the right side is {right}")

    def _outcomes_compared(self, a: Term, b: Term, position: int) -> Witness | None:
        if a.op is b.op is op.cons:
            return self._outcomes_compared(a.args[0], b.args[0], position) or self._outcomes_compared(
                a.args[1], b.args[1], position + 1
            )
        if a.op is b.op is op.pair:
            for what, x, y in zip(("probability", "state"), a.args, b.args, strict=True):
                if found := self._compared(x, y, False):
                    name = f"the {what} of outcome {position}"
                    return Witness(
                        name if what != "state" else f"{found.entry} in {name}",
                        found.left,
                        found.right,
                        f"in {name}, {found.reason}",
                    )
            return None
        if not {a.op, b.op} <= {op.cons, op.nil}:
            raise OutOfReach
        if a.op is b.op:
            return None
        left, right = ("present" if side.op is op.cons else "absent" for side in (a, b))
        return Witness(
            f"outcome {position}", left, right, f"outcome {position} is {left} on the left, and {right} on the right"
        )

    def _matrices_compared(self, a: Term, b: Term, up_to_phase: bool) -> Witness | None:
        rows, columns = shape(a)
        if max(rows, columns) > NARROW and not self._has_known:
            with suppress(OutOfSteps, NotQubits):
                if not is_long(op.equal(a, b)) and (found := self._by_diagrams(a, b, up_to_phase)):
                    return self._worded(found, rows, columns, up_to_phase)
            with suppress(OutOfReach):
                subject = "the two sides A and B" if rows == columns else "the circuits A and B that make the two sides"
                wrong = miter(a, b, up_to_phase).decide()
                return wrong and from_difference(wrong, rows.bit_length() - 1, up_to_phase, self._show, subject)
        x, y = self._matrices.value(a), self._matrices.value(b)
        found = mismatch(x, y, up_to_phase)
        if found is None:
            return None
        factors = [] if up_to_phase or x.keys() != y.keys() else quotients(found.right, found.left)
        factor = next((c for c in factors if not any(c * x[place] - y[place] for place in x)), None)
        return self._worded(found, rows, columns, up_to_phase)._replace(factor=factor)

    def _by_diagrams(self, a: Term, b: Term, up_to_phase: bool) -> Mismatch | None:
        """Wide tensors stay small here. It looks at a few entries only, so None says nothing."""
        diagrams = Diagrams()
        diagrams.budget = DIAGRAM_STEPS
        x, y = diagrams.normal(a), diagrams.normal(b)
        places = [found[:2] for diagram in (x, y) if (found := next(entries(diagrams, diagram), None))]
        ratio = (
            [evaluate(entry(diagrams, side, *places[0])) for side in (x, y)]
            if up_to_phase and places
            else [evaluate(op.CI)] * 2
        )
        rest = diagrams.normal(difference(op.scale(quote(ratio[1]), x), op.scale(quote(ratio[0]), y)))
        places += [found[:2]] if (found := next(entries(diagrams, rest), None)) else []
        samples = [{place: evaluate(entry(diagrams, side, *place)) for place in places} for side in (x, y)]
        return mismatch(samples[0], samples[1], up_to_phase)

    def _worded(self, found: Mismatch, rows: int, columns: int, up_to_phase: bool) -> Witness:
        def clause(m: Mismatch) -> str:
            left, right = number(m.left, self._show), number(m.right, self._show)
            place = place_of(*m.place, rows, columns).replace("row", "in row")
            return f"the entry {place} is {left} on the left and {right} on the right"

        why = (
            f", while {clause(found.other)}, and no one phase does both"
            if found.other
            else ", and a phase keeps the modulus" * up_to_phase
        )
        return Witness(
            place_of(*found.place, rows, columns),
            number(found.left, self._show),
            number(found.right, self._show),
            clause(found) + why,
        )

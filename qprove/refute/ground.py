"""Whether a statement without variables holds and, if it does not, the entry that shows it. Nothing is rounded."""

from contextlib import suppress
from math import ceil, floor

from qprove.arith.readback import quote
from qprove.circuits import is_long
from qprove.engine.derived import unfolding
from qprove.evaluator.decisions import Mismatch, mismatch, miter
from qprove.evaluator.matrices import OutOfReach, Sparse, flipped, shape
from qprove.kernel import (
    NAT,
    NUMERAL,
    Scalar,
    Term,
    app,
    evaluate,
    family,
    instance,
    matrix,
    mix,
    nat_add,
    numeral,
    op,
    pure,
    subterms,
    variable,
)
from qprove.kernel.scalars import ONE, ZERO
from qprove.normalise.base import OutOfSteps
from qprove.normalise.diagrams import Diagrams, NotQubits
from qprove.normalise.readback import difference, entries, entry, quotients
from qprove.refute.bounds import guards, past_tables
from qprove.refute.functions import Values
from qprove.refute.spectra import negative_direction, product
from qprove.refute.wording import Witness, column, from_difference, from_mismatch, number
from qprove.syntax.prelude import MATRIX_ORDER, PSD, is_up_to_phase
from qprove.syntax.printer import Printer
from qprove.syntax.shapes import is_iff

NARROW, DIAGRAM_STEPS = 1 << 6, 30_000
MAX_INSTANCES = 64


class Judge:
    """An answer of None is no answer."""

    def __init__(self, show: Printer) -> None:
        self._show, self._matrices = show, Values()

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
        if p.op.name == PSD:
            shown = self._show.brief(p.args[-1])
            return self._against_positivity(p.args[-1], "the matrix" if "…" in shown else shown) or True
        if p.op.name == MATRIX_ORDER and (step := unfolding(p)):
            return self._against_positivity(step.args[1].args[-1], "the right side less the left") or True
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
        if p.op.binds and p.args[0].sort is NAT:
            return self._over_indices(p)
        if p.op is op.forall:  # With its variable left open, the body can be shown to hold, but gives no witness.
            return self.holds(p.args[1]) or None
        step = unfolding(p) or (None if p.op.binds else Diagrams().reduce(p))
        return self.verdict(step.args[1]) if step else self._whole(p, {op.TRUE: True, op.FALSE: False}.get(p))

    def _against_positivity(self, a: Term, subject: str) -> Witness | None:
        """A vector at which the expectation is negative, or is not real."""
        m = self._matrices.value(a)

        def expectation(v: Sparse) -> Scalar:
            return product(flipped(v), product(m, v)).get((0, 0), ZERO)

        if skew := mismatch(m, flipped(m), False):
            i, j = skew.place
            tries = [{(i, 0): ONE}, {(j, 0): ONE}, *({(i, 0): ONE, (j, 0): c} for c in (ONE, evaluate(op.CI)))]
            v = next((v for v in tries if ((z := expectation(v)) - z.conjugate()).apart()), None)
            if v is None:
                raise OutOfReach
        elif (v := negative_direction(m)) is None:
            return None
        vector, value = column(v, shape(a)[0], self._show), number(expectation(v), self._show)
        fault = "not real, so it is not Hermitian" if skew else "negative"
        reason = f"the expectation of {subject} at the vector {vector} is {value}, which is {fault}"
        return Witness(f"the expectation at {vector}", value, "0", reason)

    def _count(self, p: Term) -> int | None:
        """How many values of the quantifier's variable pass its guard, if few do."""
        for guard in guards(p):
            if (z := self._matrices.scalar(guard.args[1]).number()) is not None and z.is_rational():
                count = ceil(z.rational_part()) if guard.op is op.less else floor(z.rational_part()) + 1
                return count if count <= MAX_INSTANCES else None
        return None

    def _over_indices(self, p: Term) -> Witness | bool | None:
        """Index by index: up to the bound, or else through the rows of the tables and then for all the rest at once."""
        k, count, is_all = p.args[0], self._count(p), p.op is op.forall
        rows = [q.args[1].data for q in subterms(p) if q.op is op.equal and q.args[0] is k and q.args[1].op is NUMERAL]
        listed = min(max(rows, default=-1) + 1, MAX_INSTANCES)
        is_settled = True
        for i in range(listed + 2 if count is None else count):
            found = self.verdict(instance(p, numeral(i)))
            if is_all and isinstance(found, Witness):
                return found._replace(reason=f"at {k.data} = {i}, {found.reason}", factor=None)
            if not is_all and found is True:
                return True
            is_settled = is_settled and found is not None
        if is_settled and count is None:
            rest = variable(k.data, NAT)
            is_settled = self.holds(past_tables(instance(p, nat_add(rest, numeral(listed))), rest)) is is_all
        return self._whole(p, is_all) if is_settled else None

    def _compared(self, a: Term, b: Term, up_to_phase: bool) -> Witness | None:
        if a.sort.op is family:
            k = variable("k", NAT)
            found = self._over_indices(op.forall(k, op.equal(app(a, k), app(b, k))))
            if found is None:
                raise OutOfReach
            return found if isinstance(found, Witness) else None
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
        if max(rows, columns) > NARROW and rows.bit_count() == columns.bit_count() == 1:
            with suppress(OutOfSteps, NotQubits):
                if not is_long(op.equal(a, b)) and (found := self._by_diagrams(a, b, up_to_phase)):
                    return from_mismatch(found, rows, columns, up_to_phase, self._show)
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
        return from_mismatch(found, rows, columns, up_to_phase, self._show)._replace(factor=factor)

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

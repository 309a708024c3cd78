"""Decides a statement for `dirac`: by the laws where that is quick, and otherwise by the evaluator."""

from contextlib import suppress

from qprove import kernel
from qprove.circuits import is_long
from qprove.engine.calls import Call
from qprove.engine.derived import (
    by_cases,
    by_contradiction,
    conjoined,
    eq_mp_rev,
    halves,
    unfolding,
    with_new_variable,
)
from qprove.engine.laws import applied, law
from qprove.evaluator import decisions
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import Term, Theorem, alike, assume, discharge, op
from qprove.normalise.decide import Normaliser
from qprove.positivity import decide as positivity
from qprove.positivity import structure
from qprove.syntax.prelude import PSD, is_up_to_phase
from qprove.syntax.shapes import is_negation
from qprove.tactics import inequalities
from qprove.tactics.decide import by_linear_arithmetic, decide
from qprove.tactics.dirac import witnesses

QUICK_STEPS = 12_000


def _by_evaluator(claim: Term) -> Theorem:
    """The claim, an `=` or an `≈`, or its negation."""
    theorem = decisions.decided(claim.args[-2], claim.args[-1], is_up_to_phase(claim))
    opened = unfolding(claim)
    if opened is None:
        return theorem
    return eq_mp_rev(
        kernel.congruence(op.implies, [opened, op.FALSE]) if is_negation(theorem.conclusion) else opened, theorem
    )


class Search:
    """Takes the connectives apart, and decides what is between them. `gave_up` says whether a part was too hard.

    A search that `is_brief` never goes past the quick steps.
    """

    def __init__(self, call: Call, is_brief: bool = False) -> None:
        self._scope, self._laws_only, self._is_brief = call.scope, call.interpreter.laws_only, is_brief
        self.gave_up = False

    def attempt(self, p: Term, facts: list[Theorem]) -> Theorem | None:
        self.gave_up = False
        return self.prove(p, facts) or self._by_absurdity(p, facts) or self._by_comparing(p, facts)

    def prove(self, p: Term, facts: list[Theorem]) -> Theorem | None:
        claim = p.args[0] if is_negation(p) else p
        if claim.op.name == PSD:
            found = positivity.by_positivity(self._scope, self._with_signs, p, facts)
            # Unfolded, it is an inequality about a vector's entries, which is of use only if they are few.
            is_small = claim.args[0].op is kernel.NUMERAL and claim.args[0].data <= 2
            return found or (self._plainly(p, facts) if is_small or claim is not p else None)
        if p.op is op.at_most and any(structure.is_about_order(fact.conclusion) for fact in facts):
            return positivity.by_positivity(self._scope, self._plainly, p, facts) or self._plainly(p, facts)
        return self._plainly(p, facts) or positivity.by_positivity(self._scope, self._plainly, p, facts)

    def _plainly(self, p: Term, facts: list[Theorem]) -> Theorem | None:
        claim = p.args[0] if is_negation(p) else p
        if claim.op in (op.equal, op.less, op.at_most) or is_up_to_phase(claim) or p is op.FALSE:
            found = self._decided(p, claim, facts)
        elif opened := unfolding(claim):
            opened = opened if claim is p else kernel.congruence(op.implies, [opened, op.FALSE])
            found = self.prove(opened.args[1], facts)
            found = found and eq_mp_rev(opened, found)
        else:
            found = self._compound(p, facts) if claim is p else self._denied(claim, facts)
        return found or next((fact for fact in facts if alike(fact.conclusion, p)), None)

    def _with_signs(self, p: Term, facts: list[Theorem]) -> Theorem | None:
        """The sign of a weight, such as `0 <= /d`, may take nonlinear arithmetic."""
        return self._plainly(p, facts) or (self._by_comparing(p, facts) if p.op is op.at_most else None)

    def _by_comparing(self, p: Term, facts: list[Theorem]) -> Theorem | None:
        return None if self._is_brief else inequalities.by_comparing(self._scope, p, facts)

    def _by_absurdity(self, p: Term, facts: list[Theorem]) -> Theorem | None:
        """By linear arithmetic and logic, or because the facts contradict each other."""
        if found := by_linear_arithmetic(p, facts):
            return found
        is_cheap = facts and not any(is_long(fact.conclusion) for fact in facts)
        absurdity = Normaliser(self._scope, facts, QUICK_STEPS).ordered(op.FALSE) if is_cheap else None
        return absurdity and by_contradiction(p, absurdity)

    def _decided(self, p: Term, claim: Term, facts: list[Theorem]) -> Theorem | None:
        may_trust = not self._laws_only and (claim.op is op.equal or is_up_to_phase(claim))
        steps = (0 if is_long(p) else QUICK_STEPS) if may_trust or self._is_brief else None
        normaliser = Normaliser(self._scope, facts, steps, is_final=True)
        theorem = decide(normaliser, p, facts)
        if theorem is None and may_trust:
            with suppress(OutOfReach):
                theorem = _by_evaluator(claim)
            if theorem and alike(theorem.conclusion, p):
                return theorem
            # The evaluator reads no hypothesis, so its verdict is final only if none bears on the claim.
            is_open = theorem is None or any(fact.conclusion.free & p.free for fact in facts)
            if normaliser.ran_out and is_open and not self._is_brief:
                normaliser = Normaliser(self._scope, facts)
                theorem = decide(normaliser, p, facts) or theorem
        self.gave_up |= theorem is None and normaliser.gave_up
        return theorem if theorem and alike(theorem.conclusion, p) else None

    def _compound(self, p: Term, facts: list[Theorem]) -> Theorem | None:
        match p.op, p.args:
            case op.both, (a, b):
                first = self.prove(a, facts)
                second = first and self.prove(b, facts)
                return first and second and conjoined(first, second)
            case op.either, (a, b):
                if first := self.prove(a, facts):
                    return law("or_introl", first, P=a, Q=b)
                second = self.prove(b, facts)
                return second and law("or_intror", second, P=a, Q=b)
            case op.implies, (a, b):
                found = self.prove(b, [*facts, assume(a)])
                return found and discharge(a, found)
            case op.forall, _:
                x, body = with_new_variable(p)
                found = self.prove(body, facts)
                return found and kernel.generalise(x, found)
            case op.exists, _:
                candidates = witnesses.guesses(Normaliser(self._scope, facts), p)
                return next(filter(None, (self._witnessed(p, values, facts) for values in candidates)), None)
        return kernel.LAWS["True_intro"] if p is op.TRUE else None

    def _witnessed(self, p: Term, values: list[Term], facts: list[Theorem]) -> Theorem | None:
        if not values:
            return self.prove(p, facts)
        found = self._witnessed(kernel.instance(p, values[0]), values[1:], facts)
        return found and kernel.witness(p, values[0], found)

    def _denied(self, claim: Term, facts: list[Theorem]) -> Theorem | None:
        supposed, absurdity = assume(claim), None
        match claim.op, claim.args:
            case op.either, (a, b):
                first = self.prove(op.negation(a), facts)
                second = first and self.prove(op.negation(b), facts)
                if first and second:
                    absurdity = by_cases(supposed, applied(first, assume(a)), applied(second, assume(b)))
            case op.both, (a, b):
                left, right = halves(supposed)
                if first := self.prove(op.negation(a), [*facts, right]):
                    absurdity = applied(first, left)
                elif second := self.prove(op.negation(b), [*facts, left]):
                    absurdity = applied(second, right)
            case op.implies, (a, b):
                first = self.prove(a, facts)
                second = first and self.prove(op.negation(b), facts)
                absurdity = first and second and applied(second, applied(supposed, first))
            case op.exists, _:
                x, body = with_new_variable(claim)
                found = self.prove(op.negation(body), facts)
                absurdity = found and kernel.choose(supposed, x, applied(found, assume(body)))
            case _ if claim is op.FALSE:
                absurdity = supposed
        return absurdity and discharge(claim, absurdity)

"""Puts each question to the methods in turn: an equation, a phase, a comparison, or a short form to read."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from qprove import kernel
from qprove.arith.readback import Quoter
from qprove.engine.derived import by_contradiction, chain, conjoined, eq_mp, halves, result, then, with_new_variable
from qprove.kernel import (
    COMPLEX,
    REAL,
    KernelError,
    Scalar,
    Term,
    Theorem,
    TooLarge,
    congruence,
    evaluate,
    literal,
    matrix,
    op,
    symmetry,
)
from qprove.normalise.base import OutOfSteps
from qprove.normalise.comparison import MAX_WITNESSES, NUMBERS, Comparison, atoms
from qprove.normalise.diagrams import NotQubits
from qprove.normalise.display import short_forms
from qprove.normalise.hypotheses import has_unknown_matrix
from qprove.normalise.methods import FOR_SOLVING, METHODS
from qprove.normalise.questions import Asked, ByRewriting, Direct, Question
from qprove.normalise.readback import TooLong, quotients
from qprove.syntax.scope import Scope
from qprove.syntax.shapes import is_negation

MAX_COEFFICIENTS = 64


def _phases(x: Scalar, y: Scalar) -> Iterator[Scalar]:
    """The likely values of a phase c with `c * x = y`. Since `/ c` is `c^*`, it is enough to divide either way."""
    yield from quotients(y, x)
    yield from (q.conjugate() for q in quotients(x, y))
    for whole, part in ((y, x), (x.conjugate(), y.conjugate())):
        if whole and len(part.terms) == 1 and not part.leading()[0][0]:
            yield whole * part.inverse()


class Normaliser:
    """With `steps`, each attempt has that budget and starts afresh.

    `ran_out` says whether an attempt ran out of steps, and `gave_up` whether no later one settled the matter.
    """

    def __init__(
        self, scope: Scope, hypotheses: Sequence[Theorem] = (), steps: int | None = None, is_final: bool = False
    ) -> None:
        self._scope, self._hypotheses, self._steps, self._is_final = scope, hypotheses, steps, is_final
        self.gave_up = self.ran_out = False

    def assuming(self, hypotheses: Sequence[Theorem]) -> "Normaliser":
        return Normaliser(self._scope, hypotheses, self._steps, self._is_final)

    def _question(self, asked: Asked, *terms: Term) -> Question:
        return Question(asked, terms, self._scope, self._hypotheses, self._steps, self._is_final)

    def _answer(self, question: Question, attempt: Callable[[Comparison], Theorem | None]) -> Theorem | None:
        """From the first method that has one. `attempt` is how the question is put to a rewriter."""
        is_rewriting = True
        for method in METHODS:
            # With few steps, what is fixed and too long for a rewriter is better left to the evaluator.
            is_open = is_rewriting or (self.gave_up and question.steps is None) or not question.is_fixed
            try:
                match method:
                    case Direct(applies, prove, is_for_any_size) if (is_open or not is_for_any_size) and applies(
                        question
                    ):
                        if found := prove(question):
                            self.gave_up = False
                            return found
                    case ByRewriting(applies, start) if is_rewriting and applies(question):
                        if (comparison := start(question)) is None:
                            continue
                        if (found := attempt(comparison)) or method.is_complete:
                            self.gave_up = is_rewriting = False
                        if found:
                            return found
            except NotQubits:
                continue
            except OutOfSteps:
                self.gave_up = self.ran_out = True
                if isinstance(method, ByRewriting) and method.is_cheapest:
                    is_rewriting = False
        return None

    def _first_comparison(self, question: Question) -> Comparison | None:
        for method in METHODS:
            if isinstance(method, ByRewriting) and method.applies(question):
                with suppress(NotQubits):
                    if comparison := method.start(question):
                        return comparison
        return None

    def with_witnesses(self, prove: Callable[["Normaliser"], Theorem | None]) -> Theorem | None:
        """What `prove` shows once each `exists` among the hypotheses has a witness, as the phase of `A ≈ B` has."""
        known = list(atoms(self._hypotheses))
        witnesses = {fact: with_new_variable(fact.conclusion) for fact in known if fact.op is op.exists}
        if not witnesses or self.gave_up:
            return None
        facts = [kernel.assume(witnesses[fact][1]) if fact in witnesses else fact for fact in known]
        opened = Normaliser(self._scope, [*facts, *filter(None, map(self._phase_moved, facts))], self._steps)
        found = prove(opened) or opened.with_witnesses(prove)
        self.gave_up, self.ran_out = opened.gave_up, self.ran_out or opened.ran_out
        for fact, (witness, _) in witnesses.items():
            found = found and kernel.choose(fact, witness, found)
        return found

    def _phase_moved(self, fact: Theorem) -> Theorem | None:
        """From `Cmod c = 1 /\\ c .* A = X` to `A = c^* .* X`, which can serve as a rule for the unknown A."""
        if fact.op is not op.both or fact.args[1].op is not op.equal or fact.args[1].args[0].op is not op.scale:
            return None
        unit, equation = halves(fact)
        (c, a), b = equation.args[0].args, equation.args[1]
        if has_unknown_matrix(b):
            return None
        moved = congruence(op.scale, [op.conj(c), equation])
        undone = Normaliser(self._scope, [unit], self._steps).equal(a, moved.args[0])
        return undone and chain(undone, moved)

    # Decisions

    def equal(self, a: Term, b: Term) -> Theorem | None:
        return self._answer(self._question(Asked.EQUAL, a, b), lambda comparison: comparison.equal(a, b))

    def different(self, a: Term, b: Term) -> Theorem | None:
        """`a <> b`, by an entry of `a - b` that cannot be 0."""
        claim = op.equal(a, b)

        def attempt(comparison: Comparison) -> Theorem | None:
            if a.sort.op is not matrix and a.sort not in NUMBERS:
                return None
            equations = [kernel.assume(claim)] if a.sort in NUMBERS else comparison.witnesses(kernel.assume(claim))
            absurdity = comparison.simplifier.absurdity([*map(comparison.normalised, equations)])
            return absurdity and kernel.discharge(claim, absurdity)

        return self._answer(self._question(Asked.DIFFERENT, a, b), attempt)

    def unrelated(self, claim: Term) -> Theorem | None:
        """`~ a ≈ b`, for the claim written out: no phase relates two matrices whose first coefficients say so."""
        c = kernel.variable("c", COMPLEX)
        unit, equation = halves(kernel.assume(kernel.instance(claim, c)))
        (_, a), b = equation.args[0].args, equation.args[1]

        def attempt(comparison: Comparison) -> Theorem | None:
            if (equations := comparison.phase_witnesses(equation)) is None:
                return None
            absurdity = comparison.simplifier.absurdity([unit, *map(comparison.normalised, equations)])
            if absurdity is None:
                return None
            return kernel.discharge(claim, kernel.choose(kernel.assume(claim), c, absurdity))

        return self._answer(self._question(Asked.NO_PHASE, a, b), attempt)

    def ordered(self, p: Term) -> Theorem | None:
        """A comparison of reals, its negation, or False."""
        atom = p.args[0] if is_negation(p) else p

        def attempt(comparison: Comparison) -> Theorem | None:
            step = comparison.rewriter.reduce(atom)
            reduced = result(step, atom)
            simpler = [comparison.simplifier.simplified(side) for side in reduced.args]
            sides = [s if s and s.args[1].sort is REAL else side for s, side in zip(simpler, reduced.args, strict=True)]
            if sides and (same := comparison.simplifier.equal(*reduced.args)):
                sides = [same, reduced.args[1]]
            step = then(step, congruence(reduced.op, sides) if sides else None)
            step = step if atom is p else step and congruence(op.implies, [step, op.FALSE])
            denial = kernel.assume(op.negation(result(step, p)))
            absurdity = comparison.simplifier.absurdity([denial])
            return absurdity and eq_mp(step and symmetry(step), by_contradiction(result(step, p), absurdity))

        return self._answer(self._question(Asked.ORDERED, p), attempt)

    def phase(self, a: Term, b: Term) -> Theorem | None:
        """`Cmod c = 1 /\\ c .* a = b`, for a c that the coefficients of the two sides suggest."""

        def attempt(comparison: Comparison) -> Theorem | None:
            # A hypothesis may make the first coefficients 0.
            pairs = list(islice(comparison.coefficients(a, b), MAX_WITNESSES if self._hypotheses else 1))
            candidates = [*(c for x, y in pairs for c in _phases(evaluate(x), evaluate(y))), evaluate(literal(1))]
            for c in map(Quoter([x for pair in pairs for x in pair]), dict.fromkeys(candidates)):
                unit = comparison.simplifier.equal_at_last(op.modulus(c), literal(1))
                if unit and (equation := comparison.equal(op.scale(c, a), b)):
                    return conjoined(unit, equation)
            return None

        return self._answer(self._question(Asked.PHASE, a, b), attempt)

    def coefficients(self, a: Term, b: Term) -> list[tuple[Term, Term]]:
        """Pairs of numbers that are equal if a and b are, for solving. There are none if the terms are too large."""
        question = self._question(Asked.COEFFICIENTS, a, b)
        for start in FOR_SOLVING:
            with suppress(NotQubits, OutOfSteps):
                comparison = start(question)
                if a.sort in NUMBERS:
                    pairs = [(comparison.rewriter.normal(a), comparison.rewriter.normal(b))]
                else:
                    pairs = list(islice(comparison.coefficients(a, b), MAX_COEFFICIENTS))
                    pairs += [(x, y) for y, x in islice(comparison.coefficients(b, a), MAX_COEFFICIENTS)]
                simplified = comparison.simplifier.simplified
                return [(result(simplified(x), x), result(simplified(y), y)) for x, y in dict.fromkeys(pairs)]
        return []

    # Reduction for the user to read

    def reduced(self, term: Term, densities: bool = False) -> Theorem | None:
        """`term = its short form`. None if it is that already, or if it has no short one."""
        try:
            comparison = self._first_comparison(self._question(Asked.SHORT_FORM, term))
        except OutOfSteps:
            self.gave_up = self.ran_out = True
            return None
        if comparison is None:
            return None
        try:
            forms = short_forms(term, comparison, self._scope, densities)
            for form in forms:
                if form is term:
                    break
                if found := comparison.equal(term, form) or (None if form is forms[-1] else self.equal(term, form)):
                    return found
            return None
        except (NotQubits, OutOfSteps, TooLong):
            return None
        except KernelError as error:
            if isinstance(error, TooLarge):
                raise
            return None

"""What is done with normal forms, whichever rewriter made them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

from qprove import kernel
from qprove.arith.readback import Quoter
from qprove.arith.simplifier import Simplifier
from qprove.engine.derived import Conversion, chain, eq_mp, halves, head_unfolded, is_comparison, result
from qprove.engine.identities import A, B, laws
from qprove.engine.laws import Rule, applied, rule
from qprove.kernel import (
    COMPLEX,
    REAL,
    Term,
    Theorem,
    congruence,
    matrix,
    op,
    symmetry,
)
from qprove.normalise.algebra import Algebra
from qprove.normalise.base import REAL_0, UNIT, Rewriter, weighted
from qprove.normalise.diagrams import NotQubits
from qprove.normalise.readback import basis_bra, basis_ket, difference
from qprove.syntax.scope import Scope
from qprove.syntax.shapes import is_negation

NUMBERS = (REAL, COMPLEX)
MAX_WITNESSES, MAX_HYPOTHESIS_ENTRIES = 16, 256


@cache
def _difference_restored() -> Rule:
    return rule(Algebra().equality(op.plus(difference(A, B), B), A))


def atoms(hypotheses: Sequence[Theorem]) -> Iterator[Theorem]:
    """The hypotheses, with definitions opened and conjunctions split."""
    pending = list(hypotheses)[::-1]
    while pending:
        fact = head_unfolded(pending.pop())
        if fact.op is op.both:
            pending += halves(fact)[::-1]
        else:
            yield fact


def entry_equation(equation: Theorem, row: int, column: int) -> Theorem:
    """From `A = B`, the equation between one entry of each."""
    height, width = (d.data for d in equation.args[0].sort.args)
    columns = congruence(op.mult, [equation, basis_ket(column, width)])
    return congruence(op.trace, [congruence(op.mult, [basis_bra(row, height), columns])])


def _different_traces(denial: Theorem) -> Theorem:
    """From `a <> b` between 1×1 matrices, the same between their entries."""
    a, b = denial.args[0].args
    same = op.equal(op.trace(a), op.trace(b))
    scaled = congruence(op.scale, [kernel.assume(same), UNIT])
    return kernel.discharge(
        same, applied(denial, chain(laws.scalar_matrix(a), scaled, symmetry(laws.scalar_matrix(b))))
    )


class Comparison(ABC):
    """Compares terms by one rewriter, with the simplifier for the scalars that it leaves.

    A subclass says how the rewriter's normal form of a matrix comes apart.
    """

    def __init__(self, rewriter: Rewriter, hypotheses: Sequence[Theorem], restate: Conversion = lambda _: None) -> None:
        self.rewriter = rewriter
        self.simplifier = Simplifier(lambda: list(self._about_numbers(hypotheses)), restate)
        self._vanishing: dict[Term, Theorem | None] = {}

    @abstractmethod
    def split_vanishing(self, term: Term) -> Theorem | None:
        """`term = Zero`, for a normal form that is neither `Zero` nor a number."""

    @abstractmethod
    def coefficients(self, a: Term, b: Term) -> Iterator[tuple[Term, Term]]:
        """The coefficients of `a` that are not 0, each with the same one of `b`."""

    @abstractmethod
    def entrywise(self, equation: Theorem, most: int) -> list[Theorem]:
        """Equations between numbers that follow from one between matrices. A search for them stops at `most`."""

    def witnesses(self, equation: Theorem) -> list[Theorem]:
        """Those of them that may show the equation to be false."""
        return self.entrywise(equation, MAX_WITNESSES)

    def phase_witnesses(self, equation: Theorem) -> list[Theorem] | None:
        """The same for `c .* a = b`, whatever c is. None if the normal form cannot tell."""
        return None

    def as_outer(self, term: Term) -> Theorem | None:
        """`term = ket × bra`, if it is visibly so."""
        return None

    def short_form(self, normal: Term, scope: Scope, quote: Quoter, densities: bool) -> Term | None:
        """A matrix as a person would write it. None if the normal form is readable as it stands."""
        return None

    def normalised(self, fact: Theorem) -> Theorem:
        return eq_mp(self.rewriter.reduce(fact.conclusion), fact)

    def equal(self, a: Term, b: Term) -> Theorem | None:
        left, right = self.rewriter.reduce(a), self.rewriter.reduce(b)
        middle = self._normal_forms_equal(result(left, a), result(right, b))
        return middle and chain(left, middle, right and symmetry(right))

    def _normal_forms_equal(self, a: Term, b: Term) -> Theorem | None:
        if a is b:
            return kernel.reflexivity(a)
        if a.sort in NUMBERS:
            return self.simplifier.equal_at_last(a, b)
        if a.sort.op is matrix:
            vanishing = self.vanishing(difference(a, b))
            if vanishing is None:
                return None
            restored = congruence(op.plus, [vanishing, b])
            return chain(symmetry(_difference_restored()(restored.args[0])), restored, laws.Mplus_0_l(restored.args[1]))
        if a.op is b.op and a.op in (op.cons, op.pair):
            head = self._normal_forms_equal(a.args[0], b.args[0])
            tail = head and self._normal_forms_equal(a.args[1], b.args[1])
            return congruence(a.op, [head, tail]) if head and tail else None
        return None

    def vanishing(self, term: Term) -> Theorem | None:
        """`term = Zero`"""
        if term not in self._vanishing:
            step = self.rewriter.reduce(term)
            rest = self._normal_form_vanishing(result(step, term))
            self._vanishing[term] = rest and chain(step, rest)
        return self._vanishing[term]

    def _normal_form_vanishing(self, term: Term) -> Theorem | None:
        if term.op is op.zero:
            return kernel.reflexivity(term)
        return self.weight_vanishing(term) if weighted(term)[1] is UNIT else self.split_vanishing(term)

    def weight_vanishing(self, term: Term) -> Theorem | None:
        weight, body = weighted(term)
        nought = self.simplifier.equal(weight, REAL_0) if body is not term else None
        return nought and chain(congruence(op.scale, [nought, body]), laws.Mscale_0_l(op.scale(REAL_0, body)))

    def both_vanishing(self, term: Term) -> Theorem | None:
        first = self.vanishing(term.args[-2])
        second = first and self.vanishing(term.args[-1])
        return congruence(term.op, [*term.args[:-2], first, second]) if first and second else None

    def _about_numbers(self, hypotheses: Sequence[Theorem]) -> Iterator[Theorem]:
        """What the hypotheses say about numbers, in the rewriter's normal form."""
        for fact in atoms(hypotheses):
            if is_negation(fact.conclusion) and fact.args[0].op is op.equal and fact.args[0].args[0].sort is UNIT.sort:
                fact = _different_traces(fact)
            p = fact.args[0] if is_negation(fact.conclusion) else fact.conclusion
            if is_comparison(p):
                try:
                    yield self.normalised(fact)
                except NotQubits:
                    yield fact
            elif fact.op is op.equal and fact.args[0].sort.op is matrix:
                with suppress(NotQubits):
                    yield from map(self.normalised, self.entrywise(fact, MAX_HYPOTHESIS_ENTRIES))

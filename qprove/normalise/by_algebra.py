"""The methods that compare sums of monomials, for unknown matrices and symbolic dimensions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from qprove import kernel
from qprove.arith.readback import Quoter
from qprove.engine.derived import (
    chain,
    outermost,
)
from qprove.engine.identities import laws
from qprove.engine.matching import factors
from qprove.kernel import (
    Constant,
    Term,
    Theorem,
    congruence,
    matrix,
    numeral,
    op,
    subterms,
)
from qprove.normalise.algebra import KETS, Algebra
from qprove.normalise.base import REAL_0, UNIT, OutOfSteps, weighted
from qprove.normalise.blocks import HALVES, halved
from qprove.normalise.by_diagrams import DiagramComparison, shared_diagrams, suits_entries
from qprove.normalise.comparison import Comparison, entry_equation
from qprove.normalise.diagrams import Diagrams, NotQubits, is_qubits
from qprove.normalise.hypotheses import Hypotheses, has_unknown_matrix
from qprove.normalise.library_rules import LibraryRules, is_symbolic
from qprove.normalise.products import Products
from qprove.normalise.questions import Question
from qprove.normalise.readback import ShortForms, TooLong
from qprove.syntax.prelude import TENSOR
from qprove.syntax.solve_dimensions import quotient

MAX_STEPS_ASSUMING = 20_000  # with hypotheses as rules, which may go round in a circle
FEW_STEPS = 500  # with the unknowns kept whole, where spelling them out promises to be cheaper


class Readable(Algebra):
    """The algebra in which each part that is made of qubits has its short form.

    For a decision it has the laws of `⨂` and `∏` too. For display, they and sums of unknown length stay as written.
    """

    def __init__(self, question: Question, steps: int | None) -> None:
        super().__init__()
        scope, self._library = question.scope, LibraryRules(question.scope)

        def another() -> Algebra:
            return Readable(replace(question, hypotheses=()), steps).limited(min(question.budget, MAX_STEPS_ASSUMING))

        self._products = Products(self, self._library, question.hypotheses, another) if question.is_decision else None
        self._has_tensors = any(part.op.name == TENSOR for term in question.terms for part in subterms(term))
        self._scope, self._diagrams = scope, shared_diagrams() if steps is None else Diagrams()
        self._diagrams.budget = float("inf") if steps is None else steps
        self._named = set(ShortForms(shared_diagrams(), scope, Quoter()).named())

    def _shortened(self, term: Term) -> Theorem | None:
        if term.sort.op is not matrix or has_unknown_matrix(term) or not all(map(is_qubits, term.sort.args)):
            return None
        diagrams = self._diagrams
        diagrams.library = self._library
        try:
            short = ShortForms(diagrams, self._scope, Quoter([term]))(diagrams.normal(term))
        except (NotQubits, TooLong):
            return None
        return None if short is term else DiagramComparison(diagrams, ()).equal(term, short)

    def before(self, term: Term) -> Theorem | None:
        if term in self._named or (term.op is op.adjoint and term.args[0] in KETS):
            return None
        if self._products is None and is_symbolic(term):
            return None
        if self._products and self._has_tensors and (tensor := self._products.as_tensor(term)):
            return tensor
        is_compound = isinstance(term.op, Constant) or term.op in (op.mult, op.adjoint, op.transpose)
        return (self._shortened(term) if is_compound else None) or super().before(term)

    def meet(self, term: Term) -> Theorem | None:
        merged = self._products.meet(term) if self._products else None
        return self._shortened(term) or merged or super().meet(term)

    def _of_product(self, term: Term) -> Theorem | None:
        return self._products.step(term) if self._products else None

    def other(self, term: Term) -> Theorem | None:
        return self._of_product(term) or super().other(term)

    def adjoint(self, term: Term) -> Theorem | None:
        return self._of_product(term) or super().adjoint(term)

    def transpose(self, term: Term) -> Theorem | None:
        return self._of_product(term) or super().transpose(term)

    def conjugate(self, term: Term) -> Theorem | None:
        return self._of_product(term) or super().conjugate(term)

    def trace(self, term: Term) -> Theorem | None:
        if term.args[0] in self._named:
            return self._diagrams.reduce(term)
        return self._of_product(term) or super().trace(term)


class Halving(Algebra):
    """The algebra in which every qubit is spelt out, the leading qubits of unknown matrices too."""

    def __init__(self) -> None:
        super().__init__(wires=True)

    def before(self, term: Term) -> Theorem | None:
        return self.other(term) if term.op in HALVES else super().before(term)

    def reduce(self, term: Term) -> Theorem | None:
        if term.op in HALVES and term not in self.memo and not self._halved(term) and term.sort is not UNIT.sort:
            self.memo[term] = None
        return super().reduce(term)

    def _halved(self, term: Term) -> Theorem | None:
        is_unknown = term.sort.op is matrix and (
            term.op in (kernel.VARIABLE, kernel.app) or isinstance(term.op, Constant)
        )
        return halved(term, lambda d: quotient(d, numeral(2)) if d is not numeral(0) else None) if is_unknown else None

    def other(self, term: Term) -> Theorem | None:
        return self._halved(term) or super().other(term)


class SumComparison(Comparison):
    def __init__(self, algebra: Algebra, question: Question) -> None:
        super().__init__(
            algebra, question.hypotheses, outermost(algebra.mirrored) if question.is_decision else lambda _: None
        )

    def split_vanishing(self, term: Term) -> Theorem | None:
        if term.op is not op.plus:
            return self.weight_vanishing(term)
        parts = self.both_vanishing(term)
        return parts and chain(parts, laws.Mplus_0_l(parts.args[1]))

    def coefficients(self, a: Term, b: Term) -> Iterator[tuple[Term, Term]]:
        a, b = self.rewriter.normal(a), self.rewriter.normal(b)
        if a.op is not op.zero:
            others = {monomial: c for c, monomial in map(weighted, factors(b, op.plus))}
            yield from ((c, others.get(monomial, REAL_0)) for c, monomial in map(weighted, factors(a, op.plus)))

    def entrywise(self, equation: Theorem, most: int) -> list[Theorem]:
        return _traces(equation)

    def witnesses(self, equation: Theorem) -> list[Theorem]:
        return _traces(equation)


class HalvesComparison(SumComparison):
    def entrywise(self, equation: Theorem, most: int) -> list[Theorem]:
        height, width = equation.args[0].sort.args
        if is_qubits(height) and is_qubits(width) and height.data * width.data <= most:
            return [entry_equation(equation, i, j) for i in range(height.data) for j in range(width.data)]
        return _traces(equation)


def _traces(equation: Theorem) -> list[Theorem]:
    """All that an equation says about numbers while its unknowns are kept whole."""
    height, width = equation.args[0].sort.args
    return [congruence(op.trace, [equation])] if height is width else []


def _readable(question: Question, steps: int | None) -> Algebra:
    return Readable(question, steps).limited(question.budget if steps is None else steps)


def _first_steps(question: Question) -> int | None:
    return FEW_STEPS if suits_entries(question) else question.steps


def _assuming(algebra: Algebra, question: Question) -> Comparison | None:
    """None if no hypothesis makes a rule."""
    with suppress(OutOfSteps):
        if Hypotheses(algebra.limited(min(question.budget, MAX_STEPS_ASSUMING)), question.matrix_equations):
            return SumComparison(algebra, question)
    return None


def has_matrix_equations(question: Question) -> bool:
    return bool(question.matrix_equations)


def whole(question: Question) -> Comparison:
    return SumComparison(_readable(question, _first_steps(question)), question)


def whole_at_length(question: Question) -> Comparison:
    return SumComparison(_readable(question, question.steps), question)


def whole_assuming(question: Question) -> Comparison | None:
    return _assuming(Readable(question, _first_steps(question)), question)


def wires_assuming(question: Question) -> Comparison | None:
    return _assuming(Algebra(wires=True), question)


def wires(question: Question) -> Comparison:
    """With whatever rules the hypotheses make, or none."""
    algebra = Algebra(wires=True).limited(min(question.budget, MAX_STEPS_ASSUMING))
    Hypotheses(algebra, question.matrix_equations)
    return SumComparison(algebra, question)


def in_halves(question: Question) -> Comparison:
    return HalvesComparison(Halving().limited(question.budget), question)

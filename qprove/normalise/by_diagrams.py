"""The methods that compare decision diagrams."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from qprove import kernel
from qprove.arith.readback import Quoter
from qprove.engine.derived import (
    chain,
)
from qprove.kernel import (
    Term,
    Theorem,
    matrix,
    op,
    subterms,
)
from qprove.normalise.base import REAL_0, weighted
from qprove.normalise.blocks import COLS, ROWS, lemmas
from qprove.normalise.comparison import Comparison, entry_equation
from qprove.normalise.diagrams import Diagrams, is_qubits
from qprove.normalise.hypotheses import has_unknown_matrix
from qprove.normalise.library_rules import LibraryRules, has_symbolic
from qprove.normalise.questions import Question
from qprove.normalise.readback import ShortForms, difference, entries, entry
from qprove.syntax.scope import Scope

FEW_ENTRIES, WIDE = 64, 16


@cache
def shared_diagrams() -> Diagrams:
    """Its theorems have no hypotheses, and a constant carries its definition, so they hold in every proof."""
    return Diagrams()


@cache
def shared_entries() -> Diagrams:
    """The same for terms with unknown matrices, so that the cases of one proof share their fixed gates."""
    return Diagrams(entries=True)


class DiagramComparison(Comparison):
    rewriter: Diagrams

    def split_vanishing(self, term: Term) -> Theorem | None:
        opened = self.rewriter.opened(term, COLS if weighted(term)[1].op is COLS else ROWS)
        parts = self.both_vanishing(opened.args[1])
        return parts and chain(opened, parts, lemmas.named(f"{parts.args[1].op.name}_zero")(parts.args[1]))

    def coefficients(self, a: Term, b: Term) -> Iterator[tuple[Term, Term]]:
        a, b = self.rewriter.normal(a), self.rewriter.normal(b)
        for row, column, value in entries(self.rewriter, a):
            yield value, entry(self.rewriter, b, row, column)

    def _places(self, term: Term, most: int) -> list[tuple[int, int]]:
        """The first places where it is not 0."""
        return [(row, column) for row, column, _ in islice(entries(self.rewriter, self.rewriter.normal(term)), most)]

    def entrywise(self, equation: Theorem, most: int) -> list[Theorem]:
        return [entry_equation(equation, *place) for place in self._places(difference(*equation.args), most)]

    def phase_witnesses(self, equation: Theorem) -> list[Theorem]:
        (_, a), b = equation.args[0].args, equation.args[1]
        x, y = next(self.coefficients(a, b), (REAL_0, REAL_0))
        suspects = (a, b, difference(op.scale(y, a), op.scale(x, b)))
        places = {place for term in suspects for place in self._places(term, 2)}
        return [entry_equation(equation, *place) for place in sorted(places)]

    def as_outer(self, term: Term) -> Theorem | None:
        return self.rewriter.as_outer(term)

    def short_form(self, normal: Term, scope: Scope, quote: Quoter, densities: bool) -> Term:
        return ShortForms(self.rewriter, scope, quote, densities)(normal)


def has_no_unknowns(question: Question) -> bool:
    """A sum with an unknown bound counts as one where it is to be shown, since the diagrams would open it."""
    is_shown = not question.is_decision
    return not any(has_unknown_matrix(term) or (is_shown and has_symbolic(term)) for term in question.terms)


def suits_entries(question: Question) -> bool:
    """Whether these are small unknowns in a wide circuit, whose flat sum is exponential where its diagram is not."""
    if not question.is_decision or question.steps == 0:
        return False
    parts = {part for term in question.terms for part in subterms(term)}
    dimensions = {d for part in parts if part.sort.op is matrix for d in part.sort.args}
    if not all(map(is_qubits, dimensions)):
        return False
    shapes = [x.sort.args for x in parts if x.op in (kernel.VARIABLE, kernel.app) and x.sort.op is matrix]
    return sum(m.data * n.data for m, n in shapes) <= FEW_ENTRIES and any(d.data >= WIDE for d in dimensions)


def on_qubits(question: Question) -> Comparison:
    """Reduces the terms at once, which is how it finds out whether they are made of qubits."""
    diagrams = shared_diagrams() if question.steps is None else Diagrams().limited(question.steps)
    diagrams.library = LibraryRules(question.scope)
    for term in question.terms:
        diagrams.reduce(term)
    return DiagramComparison(diagrams, question.hypotheses)


def in_entries(question: Question) -> Comparison:
    is_shared = question.is_decision and question.steps is None
    diagrams = shared_entries() if is_shared else Diagrams(entries=True)
    diagrams.library = LibraryRules(question.scope)
    return DiagramComparison(diagrams.limited(question.budget), question.hypotheses)

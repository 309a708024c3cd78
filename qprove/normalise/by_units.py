"""The method for fixed sizes that are no power of two: a matrix is a sum of units `c .* ket m i ⊗ (ket n j)†`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import islice

from qprove.arith.readback import Quoter
from qprove.engine.derived import chain
from qprove.engine.matching import factors
from qprove.kernel import LAWS, NUMERAL, Term, Theorem, congruence, evaluate, matrix, op, symmetry
from qprove.kernel.scalars import ONE
from qprove.normalise import by_contraction, kets
from qprove.normalise.algebra import KETS, Algebra
from qprove.normalise.base import REAL_0, UNIT, weighted
from qprove.normalise.by_algebra import SumComparison
from qprove.normalise.by_diagrams import shared_diagrams
from qprove.normalise.comparison import MAX_WITNESSES, Comparison, entry_equation
from qprove.normalise.diagrams import NotQubits, is_qubits
from qprove.normalise.hypotheses import has_unknown_matrix
from qprove.normalise.library_rules import LibraryRules, has_symbolic
from qprove.normalise.questions import Asked, Question
from qprove.normalise.readback import ShortForms, difference, matrix_unit
from qprove.syntax.prelude import PRODUCT
from qprove.syntax.scope import Scope

Entries = dict[tuple[int, int], Term]


def _is_bra(term: Term) -> bool:
    return term.op is op.adjoint and term.args[0].op is op.ket


class Units(Algebra):
    def __init__(self, library: LibraryRules) -> None:
        super().__init__()
        self._library = library
        self.steps |= {op.ket: kets.degenerate, op.identity: self.spelt_out}
        self.further = lambda term: self.on_first_two(term, self._merged) if term.op is op.kron else None

    def before(self, term: Term) -> Theorem | None:
        if term.sort.op is matrix and any(d.op is not NUMERAL or not d.data for d in term.sort.args):
            raise NotQubits
        if term.op is op.ket and not kets.is_fixed_ket(term):
            raise NotQubits
        if term.op is op.mult and op.identity in (term.args[0].op, term.args[1].op):
            return self.mult(term) if term.args[0].op is not op.zero else None
        return symmetry(LAWS[f"ket_2_{KETS.index(term)}"]) if term in KETS else super().before(term)

    def other(self, term: Term) -> Theorem | None:
        if (term.sort.op is matrix and term.op is not op.zero) or term.op.name == PRODUCT:
            raise NotQubits
        return None

    def spelt_out(self, term: Term) -> Theorem | None:
        if term is UNIT:
            return None
        if (completeness := self._library.fact("ket_complete")) is None:
            raise NotQubits
        return symmetry(completeness.at(term.args[0]))

    def _merged(self, term: Term) -> Theorem | None:
        a, b = term.args
        if a.op is b.op is op.ket:
            return kets.merged(a, b)
        if not (_is_bra(a) and _is_bra(b)):
            return None
        column = congruence(op.adjoint, [kets.merged(a.args[0], b.args[0])])
        return chain(symmetry(self.laws.kron_adjoint(column.args[0])), column)

    def meet(self, term: Term) -> Theorem | None:
        a, b = term.args
        return kets.inner(a.args[0], b) if _is_bra(a) and b.op is op.ket else super().meet(term)

    def transpose(self, term: Term) -> Theorem | None:
        (a,) = term.args
        if a.op is op.ket:
            return self.laws.ket_transpose(term)
        if not _is_bra(a):
            return super().transpose(term)
        twice = congruence(op.transpose, [symmetry(self.laws.ket_transpose(op.transpose(a.args[0])))])
        return chain(twice, self.laws.transpose_involutive(twice.args[1]))


def _place(unit: Term) -> tuple[int, int]:
    parts = factors(unit, op.kron)
    row = next((part.args[1].data for part in parts if part.op is op.ket), 0)
    return row, next((part.args[0].args[1].data for part in parts if _is_bra(part)), 0)


class UnitComparison(SumComparison):
    def _entries(self, term: Term) -> Entries:
        summands = map(weighted, factors(self.rewriter.normal(term), op.plus))
        return dict(sorted((_place(unit), c) for c, unit in summands if unit.op is not op.zero))

    def entrywise(self, equation: Theorem, most: int) -> list[Theorem]:
        return [entry_equation(equation, *place) for place in islice(self._entries(difference(*equation.args)), most)]

    def witnesses(self, equation: Theorem) -> list[Theorem]:
        return self.entrywise(equation, MAX_WITNESSES)

    def phase_witnesses(self, equation: Theorem) -> list[Theorem]:
        (_, a), b = equation.args[0].args, equation.args[1]
        x, y = next(self.coefficients(a, b), (REAL_0, REAL_0))
        suspects = (a, b, difference(op.scale(y, a), op.scale(x, b)))
        places = {place for term in suspects for place in islice(self._entries(term), 2)}
        return [entry_equation(equation, *place) for place in sorted(places)]

    def coefficients(self, a: Term, b: Term) -> Iterator[tuple[Term, Term]]:
        others = self._entries(b)
        return ((c, others.get(place, REAL_0)) for place, c in self._entries(a).items())

    def short_form(self, normal: Term, scope: Scope, quote: Quoter, densities: bool) -> Term:
        entries, (height, width) = {place: evaluate(c) for place, c in self._entries(normal).items()}, normal.sort.args
        parts = [(c, matrix_unit(*place, normal.sort)) for place, c in entries.items()]
        if height is width and entries == {(i, i): entries.get((0, 0)) for i in range(height.data)}:
            parts = [(entries[0, 0], op.identity(height))]
        form = reduce(op.plus, [unit if c == ONE else op.scale(quote(c), unit) for c, unit in parts] or [normal])
        if not (is_qubits(height) and is_qubits(width)):
            return form
        return ShortForms(shared_diagrams(), scope, quote, densities)(shared_diagrams().normal(form))


def has_fixed_indices(question: Question) -> bool:
    is_plain = not any(has_unknown_matrix(term) or has_symbolic(term) for term in question.terms)
    return is_plain and by_contraction.has_indices(replace(question, asked=Asked.EQUAL, hypotheses=()))


def in_units(question: Question) -> Comparison:
    """Reduces the terms at once, which is how it finds out whether their sizes are fixed."""
    units = Units(LibraryRules(question.scope)).limited(question.budget)
    for term in question.terms:
        units.reduce(term)
    return UnitComparison(units, question)

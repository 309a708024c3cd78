"""The method for sums and indexed kets, which `qprove.sums` carries out."""

from collections.abc import Callable, Iterable
from weakref import WeakKeyDictionary

from qprove.engine.library_lemmas import Lemmas, Missing
from qprove.kernel import NAT, NUMERAL, Constant, Term, Theorem, choice, family, matrix, op, subterms
from qprove.normalise.base import OutOfSteps
from qprove.normalise.diagrams import is_qubits
from qprove.normalise.questions import Asked, Question
from qprove.sums import decide, hints, relations
from qprove.syntax import prelude

MAX_EXPLICIT = 32
MAX_TERMS = 100_000  # brought to normal form, for one question
_indexed: WeakKeyDictionary[Constant, bool] = WeakKeyDictionary()


def _defines_indexed(constant: Constant) -> bool:
    if constant not in _indexed:
        _indexed[constant] = _is_indexed((body for _, body in constant.clauses), constant)
    return _indexed[constant]


def _is_indexed(terms: Iterable[Term], within: Constant | None = None) -> bool:
    return any(
        part.op in (op.ket, choice)
        or part.sort.op is family
        or (isinstance(part.op, Constant) and part.op is not within and _defines_indexed(part.op))
        for term in terms
        for part in subterms(term)
    )


def has_indices(question: Question) -> bool:
    """Whether a ket, a family or a choice stands in the question, in a hypothesis, or in a definition that they use."""
    terms = (*question.terms, *(fact.conclusion for fact in question.hypotheses))
    return question.is_decision and _is_indexed(terms)


def is_first_choice(question: Question) -> bool:
    """On qubits the diagrams are quicker. Elsewhere the algebra would multiply out what this method contracts."""
    return has_indices(question) and not _is_on_qubits(question)


def is_second_choice(question: Question) -> bool:
    return has_indices(question) and _is_on_qubits(question)


def is_last_resort(question: Question) -> bool:
    """With no index in sight it is for `dirac` alone, since a script may go on after a strategy that leaves a goal."""
    is_open = any(x.sort is NAT for term in question.terms for x in term.free) or not _is_on_qubits(question)
    return question.is_decision and question.is_final and is_open and not has_indices(question)


def _is_on_qubits(question: Question) -> bool:
    parts = (part for term in question.terms for part in subterms(term))
    bounds = {part.args[-2] for part in parts if part.op.name in prelude.BIG_OPERATORS}
    return all(map(is_qubits, _sizes(question))) and all(bound.op is NUMERAL for bound in bounds)


def _sizes(question: Question) -> set[Term]:
    parts = (part for term in question.terms for part in subterms(term))
    return {size for part in parts if part.sort.op is matrix for size in part.sort.args}


def _is_explicit(question: Question) -> bool:
    """Whether these are small matrices whose entries are known."""
    has_unknowns = any(x.sort.args or x.sort is NAT for term in question.terms for x in term.free)
    return not has_unknowns and all(size.op is NUMERAL and size.data <= MAX_EXPLICIT for size in _sizes(question))


def by_entries(question: Question) -> Theorem | None:
    answers: dict[Asked, Callable[..., Theorem | None]] = {
        Asked.EQUAL: decide.Decision.equal,
        Asked.DIFFERENT: relations.different,
        Asked.PHASE: relations.phase,
        Asked.NO_PHASE: relations.unrelated,
        Asked.ORDERED: relations.ordered,
    }
    left = MAX_TERMS

    def spend() -> None:
        nonlocal left
        left -= 1
        if left < 0:
            raise OutOfSteps

    try:
        known = hints.Hints(question.scope, question.terms)
        attempts = decide.decisions(Lemmas(question.scope), question.hypotheses, known, spend, _is_explicit(question))
        return next(filter(None, (answers[question.asked](attempt, *question.terms) for attempt in attempts)), None)
    except Missing:
        return None

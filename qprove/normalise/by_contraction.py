"""The method for sums and indexed kets, which `qprove.sums` carries out."""

from collections.abc import Callable, Iterable
from weakref import WeakKeyDictionary

from qprove.kernel import Constant, Term, Theorem, choice, family, op, subterms
from qprove.normalise.base import OutOfSteps
from qprove.normalise.questions import MAX_STEPS, Asked, Question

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


def by_entries(question: Question) -> Theorem | None:
    from qprove.sums import relations  # Most files have no sum.
    from qprove.sums.decide import Decision, decided
    from qprove.sums.lemmas import Lemmas, Missing

    answers: dict[Asked, Callable[..., Theorem | None]] = {
        Asked.EQUAL: Decision.equal,
        Asked.DIFFERENT: relations.different,
        Asked.PHASE: relations.phase,
        Asked.NO_PHASE: relations.unrelated,
        Asked.ORDERED: relations.ordered,
    }
    left = MAX_STEPS

    def spend() -> None:
        nonlocal left
        left -= 1
        if left < 0:
            raise OutOfSteps

    def answer(decision: Decision) -> Theorem | None:
        return answers[question.asked](decision, *question.terms)

    try:
        return decided(Lemmas(question.scope), question.hypotheses, spend, answer)
    except Missing:
        return None

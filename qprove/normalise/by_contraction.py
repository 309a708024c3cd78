"""The method for sums and indexed kets, which `qprove.sums` carries out."""

from collections.abc import Iterable
from functools import cache

from qprove.kernel import Constant, Term, Theorem, choice, family, op, subterms
from qprove.normalise.base import OutOfSteps
from qprove.normalise.questions import MAX_STEPS, Asked, Question


@cache
def _defines_indexed(constant: Constant) -> bool:
    return _is_indexed((body for _, body in constant.clauses), constant)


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
    return question.asked is Asked.EQUAL and _is_indexed(terms)


def by_entries(question: Question) -> Theorem | None:
    from qprove.sums.decide import decided  # Most files have no sum.
    from qprove.sums.lemmas import Lemmas, Missing

    left = MAX_STEPS

    def spend() -> None:
        nonlocal left
        left -= 1
        if left < 0:
            raise OutOfSteps

    try:
        return decided(Lemmas(question.scope), question.hypotheses, spend, lambda d: d.equal(*question.terms))
    except Missing:
        return None

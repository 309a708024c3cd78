"""Equations as rules for `dirac`, which has to prove their premises itself."""

from collections.abc import Callable

from qprove.engine.derived import cut
from qprove.engine.facts import OpenedFact
from qprove.engine.matching import Match
from qprove.kernel import Term, Theorem

Prover = Callable[[Term], Theorem | None]


def rewritten(rule: OpenedFact, prove: Prover, term: Term, side: int = 0) -> Theorem | None:
    """The instance of the equation that has the term on that side."""
    match = Match(rule.unknowns)
    if term.op is not rule.conclusion.args[side].op or not match.add(rule.conclusion.args[side], term):
        return None
    if rule.missing(values := match.solution()):
        return None
    theorem, premises = rule.instance(values)
    if theorem.args[side] is not term:
        return None
    for premise in premises:
        if (proof := prove(premise)) is None:
            return None
        theorem = cut(proof, theorem)
    return theorem

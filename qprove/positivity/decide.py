"""Proves `psd A`, `~ psd A`, and inequalities that say that an operator is positive."""

from contextlib import suppress

from qprove.engine.laws import applied
from qprove.engine.library_lemmas import Lemmas, Missing
from qprove.kernel import Term, Theorem, assume, discharge, op
from qprove.positivity import fixed
from qprove.positivity.expectations import at_most, has_operators
from qprove.positivity.structure import PSD, Positivity, Prover
from qprove.syntax import prelude
from qprove.syntax.scope import Scope
from qprove.syntax.shapes import is_negation


def _refuted(lemmas: Lemmas, prove: Prover, claim: Term, facts: list[Theorem]) -> Theorem | None:
    a, supposed = claim.args[1], assume(claim)
    consequences = [lemmas("psd_expectation", supposed, A=a, v=v) for v in fixed.negative_directions(a)]
    for consequence in (*consequences, lemmas("psd_hermitian", supposed, A=a), lemmas("psd_trace", supposed, A=a)):
        if denial := prove(op.negation(consequence.conclusion), facts):
            return discharge(claim, applied(denial, consequence))
    return None


def by_positivity(scope: Scope, prove: Prover, p: Term, facts: list[Theorem]) -> Theorem | None:
    """`prove` must not come back here. While the library's own lemmas are being proved, this finds nothing."""
    with suppress(Missing):
        if p.op.name == PSD:
            return Positivity(Lemmas(scope), prove, facts)(p.args[1])
        if is_negation(p) and p.args[0].op.name == PSD:
            return _refuted(Lemmas(scope), prove, p.args[0], facts)
        if p.op is op.at_most and has_operators(p) and prelude.in_extensions(scope, "fact", "psd_trace"):
            return at_most(Positivity(Lemmas(scope), prove, facts), *p.args)
    return None

"""Beside equations: `≈`, `<>` and order, each brought down to numbers in normal form."""

from collections.abc import Iterator
from itertools import islice, product

from qprove import kernel
from qprove.arith.readback import Quoter
from qprove.engine.derived import by_contradiction, conjoined, eq_mp, halves, result
from qprove.kernel import COMPLEX, NUMERAL, Term, Theorem, assume, congruence, evaluate, matrix, numeral, op
from qprove.sums.decide import Decision
from qprove.sums.indices import NAT_0, NAT_1
from qprove.sums.monomials import REAL_1, monomials

MAX_PHASES, MAX_SIDE = 8, 9


def _absurdity(decision: Decision, *facts: Theorem) -> Theorem | None:
    reduced = [eq_mp(decision.reduced_claim(fact.conclusion), fact) for fact in facts]
    return decision.simplifier(reduced[0].conclusion).absurdity(reduced)


def ordered(decision: Decision, p: Term) -> Theorem | None:
    absurdity = _absurdity(decision, assume(op.negation(p)) if p.op is not op.implies else assume(p.args[0]))
    return absurdity and (
        kernel.discharge(p.args[0], absurdity) if p.op is op.implies else by_contradiction(p, absurdity)
    )


def _consequences(decision: Decision, equation: Theorem) -> Iterator[Theorem]:
    """Equations of numbers that follow from one of matrices: its trace, its squared length, and its first entries."""
    if equation.args[0].sort.op is not matrix:
        yield equation
        return
    m, n = equation.args[0].sort.args
    if m is n:
        yield congruence(op.trace, [equation])
    yield congruence(op.trace, [congruence(op.mult, [congruence(op.adjoint, [equation]), equation])])
    for i, j in product(*(range(min(size.data, MAX_SIDE) if size.op is NUMERAL else 2) for size in (m, n))):
        yield decision.indices.lemmas.on_entries(equation, numeral(i), numeral(j))


def different(decision: Decision, a: Term, b: Term) -> Theorem | None:
    claim = op.equal(a, b)
    absurdities = (_absurdity(decision, fact) for fact in _consequences(decision, assume(claim)))
    absurdity = next(filter(None, absurdities), None)
    return absurdity and kernel.discharge(claim, absurdity)


def unrelated(decision: Decision, a: Term, b: Term) -> Theorem | None:
    """`~ exists c, Cmod c = 1 /\\ c .* a = b`"""
    c = kernel.variable("c", COMPLEX)
    claim = op.exists(c, op.both(op.equal(op.modulus(c), REAL_1), op.equal(op.scale(c, a), b)))
    unit, equation = halves(assume(claim.args[1]))
    absurdity = _absurdity(decision, *_consequences(decision, equation), congruence(op.mul, [unit, unit]))
    return absurdity and kernel.discharge(claim, kernel.choose(assume(claim), c, absurdity))


def phase(decision: Decision, a: Term, b: Term) -> Theorem | None:
    """`Cmod c = 1 /\\ c .* a = b`, for a c that takes a monomial in an entry of a to one in that entry of b."""
    indices = decision.indices
    places = [NAT_0 if size is NAT_1 else indices.new(size) for size in a.sort.args]
    entries = [indices.lemmas.entry_of(side, *places) for side in (a, b)]
    entries = [result(decision.reduction.reduced(entry), entry) for entry in entries]
    candidates = {evaluate(REAL_1): None}
    for x, y in product(monomials(entries[0])[:MAX_PHASES], monomials(entries[1])):
        common = [factor for factor in dict.fromkeys(x.factors) if factor in y.factors]
        x, y = x.without(*common), y.without(*common)
        if not indices.among(x.term) and not indices.among(y.term):
            weight = evaluate(y.term) * evaluate(x.coefficient).inverse()
            candidates[weight * evaluate(op.conj(x._replace(coefficient=REAL_1).term))] = None  # / c is c^*.
    for c in map(Quoter(entries), islice(candidates, MAX_PHASES)):
        size = op.modulus(c)
        unit = decision.simplifier(size).equal_at_last(size, REAL_1)
        if unit and (equation := decision.equal(op.scale(c, a), b)):
            return conjoined(unit, equation)
    return None

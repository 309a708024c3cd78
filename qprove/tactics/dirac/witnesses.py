"""Likely witnesses for `exists x y, …`, read from the equations of its body."""

from collections.abc import Iterator
from itertools import islice

from qprove.arith.readback import Quoter
from qprove.engine.derived import head_normal, result, with_new_variable
from qprove.kernel import COMPLEX, NAT, PROP, REAL, Scalar, Term, evaluate, matrix, op, substitute
from qprove.normalise.decide import Normaliser
from qprove.normalise.solve import Solver, Values
from qprove.syntax.prelude import is_up_to_phase

MAX_GUESSES = 24
NUMBERS = (NAT, REAL, COMPLEX)


def _conjuncts(p: Term) -> Iterator[Term]:
    p = p if is_up_to_phase(p) else result(head_normal(p), p)
    if p.op is op.both:
        yield from (part for half in p.args for part in _conjuncts(half))
    else:
        yield p


def _equations(normaliser: Normaliser, claim: Term, sources: list[Term]) -> list[Scalar]:
    """Numbers that are 0 if the claim holds. `sources` gains the terms that they come from."""
    sides = [op.real_of_nat(side) if side.sort is NAT else side for side in claim.args[-2:]]
    terms = normaliser.coefficients(*sides)
    sources += [x for pair in terms for x in pair]
    pairs = [(evaluate(x), evaluate(y)) for x, y in terms]
    if claim.op is op.equal:
        return [x - y for x, y in pairs]
    # The phase drops out of the product of one entry with the conjugate of another.
    pivots = dict.fromkeys(pair for side in (0, 1) for pair in islice((pair for pair in pairs if pair[side]), 1))
    return [x * s.conjugate() - y * t.conjugate() for s, t in pivots for x, y in pairs]


def _stated(claims: list[Term], unknowns: list[Term]) -> Values:
    """The matrices that a claim gives outright, as `v = H × ∣0⟩` does."""
    return {
        x: value
        for claim in claims
        for x, value in (claim.args[-2:], claim.args[:-3:-1])
        if x in unknowns and x.sort not in NUMBERS and all(y.sort in NUMBERS for y in value.free & {*unknowns})
    }


def guesses(normaliser: Normaliser, p: Term) -> Iterator[list[Term]]:
    """Each has a value for every `exists` at the head of p."""
    unknowns = []
    while p.op is op.exists:
        x, p = with_new_variable(p)
        unknowns.append(x)
    claims = [q for q in _conjuncts(p) if is_up_to_phase(q) or (q.op is op.equal and q.args[0].sort is not PROP)]
    stated, numbers, sources = _stated(claims, unknowns), [x for x in unknowns if x.sort in NUMBERS], list[Term]()
    if len(stated) + len(numbers) < len(unknowns):
        return
    equations = [
        equation
        for claim in claims
        if claim.args[-1].sort in NUMBERS or claim.args[-1].sort.op is matrix
        for equation in _equations(normaliser, substitute(claim, stated), sources)
    ]
    found = (
        tuple(substitute(stated.get(x, x), values) for x in unknowns)
        for values in Solver(Quoter(sources)).solutions(equations, numbers)
    )
    tried = set()
    for guess in islice(found, MAX_GUESSES):
        if guess not in tried:
            tried.add(guess)
            yield list(guess)

"""Matrices made to meet the premises about them. These are guesses: the search checks each, like any candidate."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from qprove.engine.derived import unfolding
from qprove.evaluator.matrices import OutOfReach, Sparse, flipped, shape, total
from qprove.kernel import (
    COMPLEX,
    REAL,
    KernelError,
    Scalar,
    Term,
    evaluate,
    fits,
    literal,
    matrix,
    op,
    substitute,
    variable,
)
from qprove.kernel.scalars import ONE, ZERO
from qprove.refute import patterns
from qprove.refute.boundary_values import suggested
from qprove.refute.candidates import Candidates
from qprove.refute.functions import Values
from qprove.refute.spectra import combination, product

MAX_UNKNOWNS, SEEDS = 16, 6
_I = evaluate(op.CI)


def relatives(candidates: Candidates, other: Term) -> Iterator[Term]:
    """Of a square matrix: some above it and below it in the Loewner order, and some that commute with it."""
    with suppress(OutOfReach):
        m, size = Values().value(other), shape(other)[0]
        one, steps = {(i, i): ONE for i in range(size)}, patterns.projectors(size)[:3]
        found = [combination((ONE, m), (c, step)) for c in (ONE, -ONE) for step in (*steps, one)]
        found += [m, product(m, m), flipped(m), combination((ONE, one), (-ONE, m))]
        yield from (candidates.spelt(x, other.sort) for x in found)


def _comparisons(p: Term) -> Iterator[Term]:
    """The equations and inequalities of which a premise is a conjunction."""
    if p.op is op.both:
        for half in p.args:
            yield from _comparisons(half)
    elif p.op in (op.equal, op.less, op.at_most):
        yield from [p] if p.args[0].sort.op is matrix or fits(p.args[0].sort, COMPLEX) else []
    elif step := unfolding(p):
        yield from _comparisons(step.args[1])


def _multiples(x: Term, comparisons: Sequence[Term], seeds: Sequence[Term]) -> Iterator[Term]:
    """Scaling keeps a matrix Hermitian or positive, and meets a premise of degree two as well."""
    t = variable("t", REAL)
    for seed in seeds:
        scaled = [substitute(p, {x: op.scale(t, seed)}) for p in comparisons if p.args[0].sort.op is not matrix]
        solved, near = suggested(
            t, [p for p in scaled if p.op is op.equal], [p for p in scaled if p.op is not op.equal]
        )
        yield from (op.scale(c, seed) for c in (*solved, *near))


def _linear(candidates: Candidates, x: Term, equations: Sequence[Term], seeds: Sequence[Term]) -> Iterator[Term]:
    """Each seed, with entries changed to solve the equations that are linear over the reals, by Gauss's elimination."""
    values, (rows, columns) = Values(), shape(x)

    def residue(sides: Sequence[Term], value: Term) -> Sparse:
        """The real and the imaginary part of each entry by which an equation fails, both doubled."""
        found: list[tuple[int, Scalar]] = []
        for index, p in enumerate(sides):
            a, b = (substitute(side, {x: value}) for side in p.args)
            if a.sort.op is matrix:
                gap = combination((ONE, values.value(a)), (-ONE, values.value(b)))
            else:
                gap = {(0, 0): values.scalar(a) - values.scalar(b)}
            found += [(places.setdefault((index, place), len(places)), z) for place, z in gap.items()]
        return total(((k, part), w + w.conjugate()) for k, z in found for part, w in enumerate((z, -_I * z)))

    def is_linear(p: Term) -> bool:
        a, b, c = (residue([p], op.scale(literal(k), probe)) for k in range(3))
        return not combination((ONE, a), (-ONE - ONE, b), (ONE, c))

    def reduced(gap: Sparse, m: Sparse) -> tuple[Sparse, Sparse]:
        for place, effect, change in pivots:
            if c := -gap.get(place, ZERO):
                gap, m = combination((ONE, gap), (c, effect)), combination((ONE, m), (c, change))
        return gap, m

    places: dict[tuple[int, tuple[int, int]], int] = {}
    pivots: list[tuple[tuple[int, int], Sparse, Sparse]] = []
    cells = [(i, j) for i in range(rows) for j in range(columns)]
    probe = candidates.spelt(dict.fromkeys(cells, ONE), x.sort)
    if not (linear := list(filter(is_linear, equations))):
        return
    origin = residue(linear, op.zero(*x.sort.args))
    for unit in ({cell: c} for c in (ONE, _I) for cell in cells):
        effect, change = reduced(
            combination((ONE, residue(linear, candidates.spelt(unit, x.sort))), (-ONE, origin)), unit
        )
        if effect:
            c = effect[min(effect)].inverse()
            pivots.append((min(effect), combination((c, effect)), combination((c, change))))
    for seed in seeds:
        gap, m = reduced(residue(linear, seed), values.value(seed))
        yield from [] if gap else [candidates.spelt(m, x.sort)]


def solutions(candidates: Candidates, x: Term, premises: Sequence[Term]) -> Iterator[Term]:
    """For premises whose one variable is the matrix x."""
    comparisons, (rows, columns) = [q for p in premises for q in _comparisons(p)], shape(x)
    seeds = [*candidates.of(x.sort)[:SEEDS], *candidates.structured(x.sort)[:SEEDS:2]]
    with suppress(OutOfReach, KernelError):
        yield from _multiples(x, comparisons, seeds)
        if 0 < rows * columns <= MAX_UNKNOWNS:
            yield from _linear(candidates, x, [p for p in comparisons if p.op is op.equal], seeds)

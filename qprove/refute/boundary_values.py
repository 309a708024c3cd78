"""Values that a statement itself suggests for a number: those at which one of its comparisons changes its answer.

These are guesses. The search checks each against the premises, like any other candidate.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from qprove.arith.readback import quote
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import COMPLEX, NAT, REAL, KernelError, Scalar, Term, evaluate, literal, numeral, op, substitute
from qprove.kernel.scalars import ONE
from qprove.refute.functions import Values

_HALF = evaluate(op.inv(literal(2)))


def _roots(comparison: Term, x: Term) -> list[Scalar]:
    """Of the parabola that meets the difference of the two sides where x, their one variable, is 0, 1 and 2."""
    difference = op.sub(*(op.real_of_nat(side) if side.sort is NAT else side for side in comparison.args))
    spelt = numeral if x.sort is NAT else literal
    c, at_one, at_two = (Values().scalar(substitute(difference, {x: spelt(k)})) for k in range(3))
    a = (at_two + c) * _HALF - at_one
    b = at_one - c - a
    if not a:
        return [-c * b.inverse()] if b else []
    middle = -b * _HALF * a.inverse()
    square = middle * middle - c * a.inverse()
    if square - square.conjugate():
        return []
    distance = evaluate(op.CI) * (-square).root() if square.sign() == -1 else square.root()
    return [middle + distance, middle - distance]


def _of_sort(values: Iterable[Scalar], sort: Term) -> Iterator[Term]:
    for value in dict.fromkeys(values):
        if sort is COMPLEX:
            yield quote(value)
        elif sort is REAL and not value - value.conjugate():
            yield quote.real(value)
        elif sort is NAT and (z := value.number()) is not None and z.is_rational() and z.rational_part() >= 0:
            yield numeral(int(z.rational_part()))


def suggested(x: Term, equations: Sequence[Term], comparisons: Sequence[Term]) -> tuple[list[Term], list[Term]]:
    """The solutions of the equations, and the values at, beside and between the roots of all the comparisons."""
    found: dict[Term, list[Scalar]] = {}
    for comparison in dict.fromkeys([*equations, *comparisons]):
        with suppress(OutOfReach, KernelError):
            found[comparison] = _roots(comparison, x)
    solutions, roots = ([root for p in parts for root in found.get(p, ())] for parts in (equations, comparisons))
    near = [value for root in roots for value in (root, root + ONE, root - ONE)]
    near += [(a + b) * _HALF for a, b in pairwise(roots)]
    return list(_of_sort(solutions, x.sort)), list(_of_sort(near, x.sort))

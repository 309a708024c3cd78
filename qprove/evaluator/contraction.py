"""A sum over paths with a rigorous error bound, by summing out one variable at a time (Markov and Shi, 2008).

This is cheap where each variable meets few others, however wide the circuit: in a Fourier transform, each meets none.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import or_

from qprove.evaluator.angles import Angle, exponential
from qprove.evaluator.frames import bits
from qprove.evaluator.matrices import Budget
from qprove.evaluator.simulation import Pair, fixed_point
from qprove.kernel.intervals import Ball


def _subsets(mask: int) -> list[int]:
    found = [0]
    for y in bits(mask):
        found += [subset | 1 << y for subset in found]
    return found


def average(phase: Mapping[int, Angle], precision: int, budget: Budget) -> Ball:
    """Of e^(i·phase), over all values of the variables.

    A table maps each subset of its variables to a number, which is 1 where none is given. No number is larger than 1
    in modulus, so the errors of a product merely add up, and an average adds one rounding.
    """
    one = (1 << precision, 0)
    tables = dict(enumerate((m, {m: fixed_point(exponential(angle), precision)}) for m, angle in phase.items()))
    holding: defaultdict[int, set[int]] = defaultdict(set)
    for number, (mask, _) in tables.items():
        for y in bits(mask):
            holding[y].add(number)

    def reach(y: int) -> int:
        return reduce(or_, [tables[number][0] for number in holding[y]])

    def product(factors: Iterable[tuple[int, dict[int, Pair]]], subset: int) -> Pair:
        a, b = one
        for mask, table in factors:
            if factor := table.get(subset & mask):
                a, b = (a * factor[0] - b * factor[1]) >> precision, (a * factor[1] + b * factor[0]) >> precision
        return a, b

    degrees, count = {y: reach(y).bit_count() for y in holding}, len(tables)
    while degrees:
        y = min(degrees, key=degrees.__getitem__)
        rest, numbers = reach(y) ^ 1 << y, holding.pop(y)
        budget.spend((len(numbers) << degrees.pop(y)) + len(degrees) // 8)
        factors, table = [tables.pop(number) for number in numbers], {}
        for subset in _subsets(rest):
            (a, b), (c, d) = product(factors, subset), product(factors, subset | 1 << y)
            table[subset] = ((a + c) >> 1, (b + d) >> 1)
        tables[count] = (rest, table)
        for other in bits(rest):
            holding[other] = holding[other] - numbers | {count}
            degrees[other] = reach(other).bit_count()
        count += 1
    return Ball(*product(tables.values(), 0), 16 * count, precision)

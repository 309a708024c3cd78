"""Exact matrices of any shape, and lists of them, that have the properties which premises ask for."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import zip_longest

from qprove.evaluator.matrices import Sparse, flipped, total
from qprove.kernel import Scalar, evaluate, op
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ONE, ZERO, constant
from qprove.refute.spectra import combination, product

RANDOM_MATRICES, ENTRIES_IN_A_ROW = 4, 4


def _number(numerator: int, denominator: int = 1) -> Scalar:
    return constant(rational(Fraction(numerator, denominator)))


_I, _COS, _SIN = evaluate(op.CI), _number(3, 5), _number(4, 5)


def _diagonal(size: int, *first: Scalar, rest: Scalar = ONE) -> Sparse:
    return total(((i, i), first[i] if i < len(first) else rest) for i in range(size))


def _cut(m: Sparse, rows: int, columns: int, top: int = 0, left: int = 0) -> Sparse:
    return {(i - top, j - left): c for (i, j), c in m.items() if 0 <= i - top < rows and 0 <= j - left < columns}


def unitaries(size: int) -> list[Sparse]:
    """The identity, a shift, a phase, a rotation, and one that is neither real, symmetric nor Hermitian."""
    one, phase, last = _diagonal(size), _diagonal(size, _I), size - 1
    if size < 2:
        return [one, phase]
    shift = {((j + 1) % size, j): ONE for j in range(size)}
    rotation = one | {(0, 0): _COS, (0, last): -_SIN, (last, 0): _SIN, (last, last): _COS}
    return [one, shift, phase, rotation, product(product(rotation, product(shift, phase)), rotation)]


def matrices(rows: int, columns: int) -> Iterator[Sparse]:
    """Matrix units, isometries, Hermitian matrices, states, and some with no property at all."""
    chance, numbers = random.Random(0), [ZERO, ONE, -ONE, _I, _number(2)]
    yield {(0, 0): ONE}
    yield {(1, 0) if columns == 1 else (0, 1): ONE}
    yield from (_cut(u, rows, columns) for u in unitaries(max(rows, columns)))
    if rows == columns:
        half = _number(1, 2)
        yield _diagonal(rows, ONE, -ONE)
        yield {(0, 0): half, (0, 1): -half * _I, (1, 0): half * _I, (1, 1): half}
        yield _diagonal(rows, rest=_number(1, rows))
        yield {(i, i): _number(i) for i in range(1, rows)}
    for _ in range(RANDOM_MATRICES):
        places = [(i, j) for i in range(rows) for j in chance.sample(range(columns), min(columns, ENTRIES_IN_A_ROW))]
        yield total((place, chance.choice(numbers)) for place in places)


def projectors(size: int) -> list[Sparse]:
    """Few of them commute. Those that join the first row to the last are entangled, however the space is split."""
    if size < 2:
        return []
    last, half = size - 1, _number(1, 2)
    lines = [{(0, 0): ONE}, {(i, j): half for i in (0, last) for j in (0, last)}]
    for column in ({(0, 0): _COS, (1, 0): _SIN * _I}, {(last, 0): ONE}, {(0, 0): _SIN, (last, 0): -_COS}):
        lines.append(product(column, flipped(column)))
    lines.append({(i, j): _number(1, size) for i in range(size) for j in range(size)})
    return lines + [combination((ONE, _diagonal(size)), (-ONE, line)) for line in lines[:3] if size > 2]


def operators(size: int) -> Iterator[Sparse]:
    """Projectors, mixed states, positive matrices of other sizes, Hermitian involutions, and unitaries."""
    one, pure = _diagonal(size), projectors(size)
    yield from pure
    yield _diagonal(size, rest=_number(1, size))
    for a, b in zip(pure[:3], pure[3:0:-2] + pure[:1], strict=False):
        yield combination((_number(3, 4), a), (_number(1, 4), b))
    for line in pure[:2]:
        yield combination((_number(1, 2 * size), one), (_number(1, 2), line))
        yield combination((_number(4), line))
        yield combination((_number(1, 4), line))
        yield combination((ONE, one), (_number(3), line))
    yield from (combination((ONE, one), (_number(-2), line)) for line in pure[:5])
    yield from unitaries(size)


def weights(count: int) -> Iterator[list[Scalar]]:
    """Numbers that add up to 1, or whose squared moduli do."""
    yield [ONE, *[ZERO] * (count - 1)]
    if count > 1:
        for pair in ((_number(1, 4), _number(3, 4)), (_COS, _SIN), (_COS, _SIN * _I)):
            yield [*pair, *[ZERO] * (count - 2)]
        yield [_number(1, count)] * count
        yield [_number(1, count).root()] * count


def _kraus(count: int, rows: int, columns: int) -> Iterator[list[Sparse]]:
    """The blocks of an isometry."""
    for u in unitaries(count * rows) if count * rows >= columns else ():
        yield [_cut(u, rows, columns, top=k * rows) for k in range(count)]


def resolutions(count: int, rows: int, columns: int) -> Iterator[list[Sparse]]:
    """Lists of `count` matrices: orthonormal vectors, projectors or mixtures that add up to I, and Kraus operators.

    Those with the fewest other properties come last.
    """
    bases = unitaries(max(rows, columns))
    if columns == 1:
        yield from ([_cut(u, rows, 1, left=k) for k in range(count)] for u in bases)
    if rows == columns:
        parts = [{(i, i): ONE for i in range(rows) if min(i, count - 1) == k} for k in range(count)]
        yield from ([product(product(u, part), flipped(u)) for part in parts] for u in (bases[0], bases[-1]))
    for numbers in weights(count) if rows == columns else ():
        for step in (0, 1):
            members = (bases[k * step % len(bases)] for k in range(count))
            yield [total((p, c * x) for p, x in u.items()) for c, u in zip(numbers, members, strict=True)]
    adjoints = ([flipped(block) for block in blocks] for blocks in _kraus(count, columns, rows))
    for pair in zip_longest(adjoints, _kraus(count, rows, columns)):
        yield from filter(None, pair)

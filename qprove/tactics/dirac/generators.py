"""The argument of an exponential, read as a sum of multiples of matrices. Nothing is proved here: these are guesses."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import product

from qprove.arith.readback import Quoter
from qprove.engine.derived import unfolding
from qprove.evaluator.folds import unrolled
from qprove.evaluator.matrices import Matrices, OutOfReach
from qprove.kernel import NUMERAL, Scalar, Term, evaluate, literal, numeral, op, subterms
from qprove.normalise.readback import quotients
from qprove.syntax import prelude

Sum = dict[Term, Scalar]

ONE, MINUS_I = evaluate(literal(1)), evaluate(op.neg(op.CI))
MAX_SIZE = 16  # of a matrix that is read entry by entry

_UP, _DOWN = op.mult(op.KET0, op.adjoint(op.KET1)), op.mult(op.KET1, op.adjoint(op.KET0))
_PAULIS = (
    op.identity(numeral(2)),
    op.plus(_UP, _DOWN),
    op.plus(op.scale(op.neg(op.CI), _UP), op.scale(op.CI, _DOWN)),
    op.plus(op.mult(op.KET0, op.adjoint(op.KET0)), op.scale(op.neg(literal(1)), op.mult(op.KET1, op.adjoint(op.KET1)))),
)


def _opened(a: Term) -> Term | None:
    """A user's definition, or a sum of fixed length. The library's gates stay whole."""
    if a.op.name == prelude.MATRIX_SUM:
        return unrolled(a)
    if a.op.name == prelude.I_2:
        return _PAULIS[0]
    step = None if prelude.is_from_gates(a.op) or prelude.is_from_extensions(a.op) else unfolding(a)
    return step.args[1] if step else None


def peeled(a: Term) -> tuple[Scalar, Term]:
    """The number in front, and the rest."""
    if a.op is op.scale:
        c, rest = peeled(a.args[1])
        return Matrices().scalar(a.args[0]) * c, rest
    body = _opened(a)
    return peeled(body) if body else (ONE, a)


def as_written(a: Term) -> Sum:
    c, a = peeled(a)
    found: Sum = defaultdict(Scalar)
    if a.op is op.plus:
        for part in a.args:
            for m, x in as_written(part).items():
                found[m] += x
    elif a.op in (op.kron, op.mult):
        for (m, x), (n, y) in product(*(as_written(part).items() for part in a.args)):
            found[a.op(m, n)] += x * y
    elif a.op is not op.zero:
        found[a] = ONE
    return {m: c * x for m, x in found.items() if c * x}


def by_entries(a: Term) -> Sum | None:
    """A small matrix without unknowns: over the projectors `∣i⟩⟨i∣` if it is diagonal, or else over Pauli strings."""
    side, matrices = a.sort.args[0], Matrices()
    if side.op is not NUMERAL or side.data > MAX_SIZE:
        return None
    try:
        entries = matrices.value(a)
    except OutOfReach:
        return None
    if matrices.entries:
        return None
    if all(i == j for i, j in entries):
        kets = {op.ket(side, numeral(i)): x for (i, _), x in entries.items()}
        return {op.mult(ket, op.adjoint(ket)): x for ket, x in kets.items()}
    if side.data.bit_count() != 1:
        return None
    share, found = evaluate(op.inv(literal(side.data))), {}
    for factors in product(_PAULIS, repeat=side.data.bit_length() - 1):
        string = reduce(op.kron, factors)
        overlaps = (x * entries[j, i] for (i, j), x in matrices.value(string).items() if (j, i) in entries)
        if weight := sum(overlaps, Scalar()):
            found[string] = weight * share
    return found


def scaled(c: Scalar, terms: Sum) -> Sum:
    return {m: c * x for m, x in terms.items()}


def is_real(x: Scalar) -> bool:
    return not x - x.conjugate()


def written(terms: Sum, quote: Quoter) -> Term:
    return reduce(op.plus, (m if x == ONE else op.scale(quote(x), m) for m, x in terms.items()))


def factorings(terms: Sum, quote: Quoter) -> Iterator[tuple[Scalar, Sum]]:
    """The ways to write it as a real number times a sum, with the largest common factor first."""
    first = next(iter(terms.values()))
    unknowns = [evaluate(x) for x in subterms(quote(first)) if x.free and not x.args and x.sort is op.PI.sort]
    for factor in (first, *unknowns):
        shares = {m: next(quotients(x, factor), None) for m, x in terms.items()}
        if is_real(factor) and all(shares.values()):
            yield factor, {m: x for m, x in shares.items() if x}
    yield ONE, terms

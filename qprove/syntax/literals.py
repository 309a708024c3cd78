"""Matrix literals. `[[a, b], [c, d]]` is a defined constant applied to its entries, so it prints as it was written."""

from collections.abc import Sequence
from functools import cache, reduce

from qprove.kernel import COMPLEX, Constant, Term, matrix, numeral, op, variable

MAX_SIDE = 64


class Literal(Constant):
    """Its arguments are the entries, row by row."""

    __slots__ = ("width",)

    def __init__(self, height: int, width: int) -> None:
        entries = [variable("entry", COMPLEX) for _ in range(height * width)]
        super().__init__("literal", entries, matrix(numeral(height), numeral(width)))
        self.width = width
        self.define(
            [(self(*entries), _blocks([entries[start : start + width] for start in range(0, len(entries), width)]))]
        )


literal_of_shape = cache(Literal)


def _ket(dimension: int, index: int) -> Term:
    return op.ket(numeral(dimension), numeral(index))


def _blocks(rows: Sequence[Sequence[Term]]) -> Term:
    """A side that is a power of two is spelt with qubits, which the algebra of circuits knows best."""
    height, width = len(rows), len(rows[0])
    if height == width == 1:
        return op.scale(rows[0][0], op.identity(numeral(1)))
    if height.bit_count() > 1:
        return reduce(op.plus, [op.kron(_ket(height, i), _blocks([row])) for i, row in enumerate(rows)])
    if width.bit_count() > 1:
        columns = [_blocks([[row[j]] for row in rows]) for j in range(width)]
        return reduce(op.plus, [op.kron(op.adjoint(_ket(width, j)), column) for j, column in enumerate(columns)])
    if height >= width:
        return op.plus(op.kron(op.KET0, _blocks(rows[: height // 2])), op.kron(op.KET1, _blocks(rows[height // 2 :])))
    left, right = _blocks([row[: width // 2] for row in rows]), _blocks([row[width // 2 :] for row in rows])
    return op.plus(op.kron(op.adjoint(op.KET0), left), op.kron(op.adjoint(op.KET1), right))

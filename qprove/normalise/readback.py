"""Reads a diagram: its entries, whether it is a multiple of another, and the short Dirac form that users see.

Nothing here proves anything. The normaliser proves that a short form equals its diagram by reducing both.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice

from qprove.arith.readback import Quoter
from qprove.kernel import Scalar, Term, evaluate, literal, numeral, op
from qprove.kernel.scalars import ONE, ZERO
from qprove.normalise.base import UNIT, weighted
from qprove.normalise.blocks import COLS, ROWS
from qprove.normalise.diagrams import Diagrams
from qprove.syntax.prelude import library_constant
from qprove.syntax.scope import Scope

KETS = (op.KET0, op.KET1)
MAX_FLAT = 32
MAX_SUMMANDS = 256
_NAMED = "ketp ketn X Y Z H PS PT B0 B1 B2 B3 CX CZ XC SWAP TOF"


class TooLong(Exception):
    """The short form is not short."""


def basis_ket(index: int, size: int) -> Term:
    if size.bit_count() != 1:
        return op.ket(numeral(size), numeral(index))
    bits = [KETS[index >> place & 1] for place in reversed(range(size.bit_length() - 1))]
    return reduce(op.kron, bits) if bits else UNIT


def basis_bra(index: int, size: int) -> Term:
    if size.bit_count() != 1:
        return op.adjoint(basis_ket(index, size))
    bits = [op.adjoint(KETS[index >> place & 1]) for place in reversed(range(size.bit_length() - 1))]
    return reduce(op.kron, bits) if bits else UNIT


def matrix_unit(row: int, column: int, sort: Term) -> Term:
    ket, bra = basis_ket(row, sort.args[0].data), basis_bra(column, sort.args[1].data)
    return ket if bra is UNIT else bra if ket is UNIT else op.mult(ket, bra)


def difference(a: Term, b: Term) -> Term:
    return op.plus(a, op.scale(op.neg(literal(1)), b))


def entries(diagrams: Diagrams, diagram: Term) -> Iterator[tuple[int, int, Term]]:
    """The row, the column and the value of each entry that is not 0, one at a time."""
    weight, node = weighted(diagram)
    if node is UNIT:
        yield 0, 0, weight
    elif node.op is not op.zero:
        height, width = (d.data for d in diagram.sort.args)
        kind = COLS if node.op is COLS else ROWS
        for index, half in enumerate(diagrams.halves(diagram, kind)):
            down, across = (index * height // 2, 0) if kind is ROWS else (0, index * width // 2)
            yield from ((row + down, column + across, value) for row, column, value in entries(diagrams, half))


def entry(diagrams: Diagrams, diagram: Term, row: int, column: int) -> Term:
    while (node := weighted(diagram)[1]) is not UNIT and node.op is not op.zero:
        height, width = (d.data // 2 for d in diagram.sort.args)
        if node.op is COLS:
            diagram, column = diagrams.halves(diagram, COLS)[column >= width], column % width
        else:
            diagram, row = diagrams.halves(diagram, ROWS)[row >= height], row % height
    return weighted(diagram)[0] if node is UNIT else literal(0)


def quotients(whole: Scalar, part: Scalar) -> Iterator[Scalar]:
    """The single terms q with `q * part = whole`."""
    if not whole or not part:
        return
    (powers, phase), c = whole.leading()
    for (others, other_phase), d in part.terms.items():
        rest = Counter(dict(powers))
        rest.subtract(dict(others))
        if min(rest.values(), default=0) >= 0 and (reciprocal := d.inverse()):
            turn = ((phase or ZERO) - (other_phase or ZERO)) or None
            candidate = Scalar([((tuple((+rest).items()), turn), c * reciprocal)])
            if not candidate * part - whole:
                yield candidate


class ShortForms:
    """With `densities` set, a pure state shows as `density v`."""

    def __init__(self, diagrams: Diagrams, scope: Scope, quote: Quoter, densities: bool = False) -> None:
        self._diagrams, self._scope, self._quote = diagrams, scope, quote
        self._density = library_constant(scope, "density") if densities else None
        self._summands = 0

    def named(self) -> list[Term]:
        return [constant() for name in _NAMED.split() if (constant := library_constant(self._scope, name))]

    def __call__(self, diagram: Term) -> Term:
        self._summands = 0
        return self._pure_state(diagram) or self._form(diagram)

    def _ratio(self, whole: Term, part: Term) -> Scalar | None:
        """The q with `whole = q .* part`, for two diagrams that are not Zero."""
        if weighted(whole)[1] is weighted(part)[1]:
            return next(quotients(evaluate(weighted(whole)[0]), evaluate(weighted(part)[0])), None)
        row, column, value = next(entries(self._diagrams, part))
        found = quotients(evaluate(entry(self._diagrams, whole, row, column)), evaluate(value))
        return next(
            (
                q
                for q in found
                if self._diagrams.normal(difference(whole, op.scale(self._quote(q), part))).op is op.zero
            ),
            None,
        )

    def _pure_state(self, diagram: Term) -> Term | None:
        height, width = diagram.sort.args
        if self._density is None or height is not width or height.data == 1 or diagram.op is op.zero:
            return None
        _, column, _ = next(entries(self._diagrams, diagram))
        ket = self._diagrams.normal(op.mult(diagram, basis_ket(column, width.data)))
        factor = self._ratio(diagram, self._diagrams.normal(op.mult(ket, op.adjoint(ket))))
        if factor is None or factor.sign() != 1:
            return None
        return self._density(height, self._form(self._diagrams.normal(op.scale(self._quote(factor.root()), ket))))

    def _scaled(self, factor: Scalar, term: Term) -> Term:
        return term if factor == ONE else op.scale(self._quote(factor), term)

    def _form(self, diagram: Term) -> Term:
        if diagram.op is op.zero:
            return diagram
        factor, parts = self._factors(diagram)
        if len(parts) == 1 and parts[0].op is op.plus and (flat := self._flat(diagram)):
            return flat
        if parts and parts[0].op is op.plus and diagram.sort is op.identity(numeral(2)).sort:
            blocks = [(evaluate(weighted(b)[0]), label) for label, b in self._blocks(diagram) if b.op is not op.zero]
            return _total([self._scaled(*block) for block in blocks])
        return self._scaled(factor, _tensor(parts))

    def _factors(self, diagram: Term) -> tuple[Scalar, list[Term]]:
        weight, node = weighted(diagram)
        factor, parts = evaluate(weight), list[Term]()
        while node is not UNIT:
            c, part, rest = self._first_factor(node)
            weight, node = weighted(rest)
            factor *= c * evaluate(weight)
            parts.append(part)
        return factor, parts

    def _first_factor(self, node: Term) -> tuple[Scalar, Term, Term]:
        """`node = c .* part ⊗ rest`, with as few wires in the part as can be."""
        if node.op in (op.identity, op.kron):
            return (ONE, node, UNIT) if node.op is op.identity else (ONE, node.args[0], node.args[1])
        blocks = [(label, block) for label, block in self._blocks(node) if block.op is not op.zero]
        rest = weighted(blocks[0][1])[1]
        ratios = [self._ratio(block, rest) for _, block in blocks]
        if all(ratios):
            wire = _total([self._scaled(q or ONE, label) for (label, _), q in zip(blocks, ratios, strict=True)])
            c, part = self._recognised(self._diagrams.normal(wire)) or (ONE, wire)
            return c, part, rest
        if found := self._recognised(node):
            return *found, UNIT
        self._summands += len(blocks)
        if self._summands > MAX_SUMMANDS:
            raise TooLong
        summands = [(label, *self._factors(block)) for label, block in blocks]
        return (
            ONE,
            self._flat(node) or _total([self._scaled(c, _tensor([label, *parts])) for label, c, parts in summands]),
            UNIT,
        )

    def _blocks(self, node: Term) -> list[tuple[Term, Term]]:
        height, width = (d.data for d in node.sort.args)
        halves = self._diagrams.halves
        if height != width:
            labels = KETS if height > width else [op.adjoint(ket) for ket in KETS]
            return list(zip(labels, halves(node, ROWS if height > width else COLS), strict=True))
        units = [
            (library_constant(self._scope, f"B{i}"), op.kron(KETS[i // 2], op.adjoint(KETS[i % 2]))) for i in range(4)
        ]
        quarters = [quarter for half in halves(node, ROWS) for quarter in halves(half, COLS)]
        return [(name() if name else plain, quarter) for (name, plain), quarter in zip(units, quarters, strict=True)]

    def _recognised(self, diagram: Term) -> tuple[Scalar, Term] | None:
        height = diagram.sort.args[0]
        if height.data > 8:
            return None
        vectors = [*KETS, *self.named()]
        known = [op.identity(height), *vectors] if height.data > 1 else [op.adjoint(v) for v in vectors]
        found = (
            (self._ratio(diagram, self._diagrams.normal(term)), term) for term in known if term.sort is diagram.sort
        )
        return next(((q, term) for q, term in found if q), None)

    def _flat(self, diagram: Term) -> Term | None:
        """A vector as a sum over the basis."""
        height, width = (d.data for d in diagram.sort.args)
        found = list(islice(entries(self._diagrams, diagram), MAX_FLAT + 1)) if 1 in (height, width) else []
        if not 0 < len(found) <= MAX_FLAT:
            return None
        return _total(
            [
                self._scaled(evaluate(v), basis_ket(i, height) if width == 1 else basis_bra(j, width))
                for i, j, v in found
            ]
        )


def _total(summands: Sequence[Term]) -> Term:
    return reduce(op.plus, summands)


def _tensor(parts: Sequence[Term]) -> Term:
    merged: list[Term] = []
    for part in parts:
        if merged and part.op is merged[-1].op is op.identity:
            part = op.identity(numeral(merged.pop().args[0].data * part.args[0].data))
        merged.append(part)
    return reduce(op.kron, merged) if merged else UNIT

"""Turns a normal form into the term that a person reads. Nothing here is proved: the caller compares the two."""

from collections.abc import Callable
from functools import cache, partial, reduce
from typing import NamedTuple

from qprove.arith.readback import Quoter
from qprove.engine.derived import (
    result,
)
from qprove.engine.matching import ASSOCIATIVE, factors
from qprove.kernel import (
    NAT,
    PROP,
    REAL,
    Term,
    evaluate,
    family,
    literal,
    matrix,
    op,
    subterms,
)
from qprove.normalise.base import weighted
from qprove.normalise.blocks import COLS, ROWS
from qprove.normalise.comparison import NUMBERS, Comparison
from qprove.normalise.handwriting import by_hand
from qprove.syntax.prelude import library_constant
from qprove.syntax.scope import Scope


def short_forms(term: Term, comparison: Comparison, scope: Scope, densities: bool) -> list[Term]:
    """Ways to write the term, the best first. The last is the nearest to the normal form."""
    normal = comparison.rewriter.normal(term)
    writer = _Writer(comparison, scope, Quoter([normal]))
    short = (writer.as_density(term) if densities else None) or writer.tidied(normal, densities)
    short = writer.without_blocks(short)
    return list(dict.fromkeys([by_hand(short, scope), short]))


class _Writer(NamedTuple):
    comparison: Comparison
    scope: Scope
    quote: Quoter

    def as_density(self, term: Term) -> Term | None:
        """`c .* density v`, for a term that is visibly made from a pure state."""
        (weight, body), normal = weighted(term), self.comparison.rewriter.normal
        outer = self.comparison.as_outer(body) if body.sort.op is matrix else None
        if outer is None or (density := library_constant(self.scope, "density")) is None:
            return None
        ket, bra = outer.args[1].args
        if ket.sort is not op.adjoint(bra).sort or not self.comparison.equal(ket, op.adjoint(bra)):
            return None
        if evaluate(normal(weight)).sign() == 1:  # A positive factor goes inside, as its root.
            weight, ket = literal(1), op.scale(self.quote(evaluate(normal(weight)).root()), ket)
        c, v = (self.tidied(normal(part), False) for part in (weight, ket))
        return density(v.sort.args[0], v) if c is literal(1) else op.scale(c, density(v.sort.args[0], v))

    def without_blocks(self, term: Term) -> Term:
        """A number such as `norm A` is an atom of arithmetic, which keeps its matrix in the diagrams' own notation."""
        if not any(part.op in (ROWS, COLS) for part in subterms(term)):
            return term
        args = (self.tidied(arg, False) if term.sort in NUMBERS and arg.sort.op is matrix else arg for arg in term.args)
        return term if term.sort.op is family else term.op(*map(self.without_blocks, args))

    def tidied(self, term: Term, densities: bool) -> Term:
        tidied = cache(partial(self.tidied, densities=densities))
        if term.sort.op is family or term.sort is PROP:
            return term
        if term.sort in NUMBERS:
            value = evaluate(result(self.comparison.simplifier.simplified(term), term))
            return self.quote.real(value) if term.sort is REAL else self.quote(value)
        if term.sort.op is matrix and (short := self.comparison.short_form(term, self.scope, self.quote, densities)):
            return _with_weights(short, tidied)
        if term.op in ASSOCIATIVE:
            return reduce(term.op, map(tidied, factors(term, term.op)))
        return term.op(*(arg if arg.sort is NAT else tidied(arg) for arg in term.args)) if term.args else term


def _with_weights(term: Term, tidied: Callable[[Term], Term]) -> Term:
    if term.sort in NUMBERS or term.sort.op is family:
        return tidied(term)
    if term.op is op.scale and tidied(term.args[0]) is literal(1):
        return _with_weights(term.args[1], tidied)
    return term.op(*(_with_weights(arg, tidied) for arg in term.args)) if term.free and term.sort is not NAT else term

"""From terms to text that reads like the paper, and that parses back to the same term."""

from collections.abc import Iterable
from itertools import product
from typing import Self

from qprove.kernel import (
    NAT,
    Constant,
    Term,
    alike,
    family,
    op,
    subterms,
)
from qprove.syntax import prelude
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.parser import parse_term
from qprove.syntax.printing.layout import Style
from qprove.syntax.printing.writer import Writer
from qprove.syntax.shapes import unfolded_entry, without_entries

__all__ = ["Printer", "Style"]


class Printer(Writer):
    """Prints the terms of one goal or one error. Among them, no two different terms look alike."""

    def expect(self, terms: Iterable[Term]) -> Self:
        """Announces terms that will stand side by side."""
        parts = {part for term in terms for part in subterms(term)}
        self.zeros |= {part for part in parts if part.op in (op.zero, op.nil)}
        self.names_entries |= any(part.op.name == prelude.ENTRY and unfolded_entry(part) in parts for part in parts)
        return self

    def show(self, term: Term) -> str:
        self.expect([term])
        self.has_inner_product = self.has_free_ket = False
        text = self._whole(term)
        if self._budget <= 0:
            return text
        usual = self.explicit
        ascriptions = {False, self.has_inner_product}
        dimensions = {usual, usual or self._hides_something(term)}
        ways = sorted(product(dimensions, ascriptions, {True, not self.has_free_ket}))
        for way in ways:
            self.explicit, self.ascribed, self.short_kets = way[0], way[1], not way[2]
            text = self._whole(term) if len(ways) > 1 else text
            if way == ways[-1] or self._reads_back(text, term):
                break
        self.explicit, self.ascribed, self.short_kets = usual, False, False
        return text

    def _hides_something(self, term: Term) -> bool:
        def hides(part: Term) -> bool:
            if isinstance(part.op, Constant) and (symbol := self.symbol(part.op)[1]) and any(symbol.implicit):
                return any(
                    p.sort is NAT and not any(p in q.sort.args for q in part.op.parameters) and hidden
                    for p, hidden in zip(part.op.parameters[len(symbol.fixed) :], symbol.implicit, strict=True)
                )
            return part.op in (op.zero, op.nil)

        return any(map(hides, subterms(term)))

    def _reads_back(self, text: str, term: Term) -> bool:
        try:
            variables = {name: v for v, name in self.names.items()}
            e = Elaborator(self.scope, variables.get)
            e.unrolls = False  # What is printed as a big operator is one.
            read = e.term(parse_term(text, self.is_taken), term.sort if term.sort.op is family else None)
            read, term = without_entries(read), without_entries(term)
            return alike(read, term) or (term.op is op.trace and read is term.args[0])
        except ProverError:
            return False

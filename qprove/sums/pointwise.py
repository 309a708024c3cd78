"""The last resort for sums that differ: gathers them under one sum, and shows that each of its terms is 0."""

from collections.abc import Callable, Iterator
from itertools import islice, product

from qprove import kernel
from qprove.arith.groebner import from_difference
from qprove.engine.derived import chain, result
from qprove.kernel import Term, Theorem, choice, evaluate, op, substitute, subterms
from qprove.sums.indicators import indicator
from qprove.sums.monomials import REAL_0, Monomial, added, monomials
from qprove.sums.reduction import Reduction

MAX_ALIGNMENTS, MAX_TRIES = 8, 40


class Pointwise:
    def __init__(self, reduction: Reduction, vanishes: Callable[[Term], Theorem | None]) -> None:
        self._reduction, self._indices, self._lemmas = reduction, reduction.indices, reduction.indices.lemmas
        self._term_vanishes, self._tries = vanishes, MAX_TRIES

    def vanishes(self, term: Term) -> Theorem | None:
        """Plain contractions that differ are different, so it takes a condition, a root or a scheme to try this."""
        if not self._indices.schemes and not any(part.op in (choice, op.inv, op.sqrt) for part in subterms(term)):
            return None
        parts = monomials(term)
        deepest = max(map(self._depth, parts))
        for n in dict.fromkeys(f.args[0] for part in parts for f in part.factors if f.op is self._lemmas.sum):
            x = self._indices.new(n)
            choices = [
                [*self._opened(part, x), *(self._spread(part, x) if self._depth(part) < deepest else ())]
                for part in parts
            ]
            for terms in islice(product(*choices), MAX_ALIGNMENTS):
                self._tries -= 1
                each = self._term_vanishes(added(terms)) if self._tries >= 0 else None
                if each and (found := self._gathered(term, x, each)):
                    return found
        return None

    def _gathered(self, term: Term, x: Term, each: Theorem) -> Theorem | None:
        whole = self._indices.under([x], each)
        gap = op.sub(term, whole.args[0])
        closed = self._reduction.reduced(gap)
        if evaluate(result(closed, gap)):
            return None
        same = from_difference(term, whole.args[0], chain(closed, kernel.arithmetic(result(closed, gap), REAL_0)))
        empty = self._lemmas("sum_const", n=self._indices.bounds[x], c=REAL_0)
        return chain(same, whole, empty, kernel.arithmetic(empty.args[1], REAL_0))

    def _depth(self, monomial: Monomial) -> int:
        sums = (factor for factor in monomial.factors if factor.op is self._lemmas.sum)
        return sum(len(self._reduction.contractions.read(factor).indices) for factor in sums)

    def _opened(self, monomial: Monomial, x: Term) -> Iterator[Term]:
        """Each t such that the monomial is the sum of t over x, with x for one of its own indices."""
        indices = self._indices
        for factor in (factor for factor in dict.fromkeys(monomial.factors) if factor.op is self._lemmas.sum):
            read = self._reduction.contractions.read(factor)
            for y in (y for y in read.indices if indices.bounds[y] is indices.bounds[x]):
                rest = indices.total([z for z in read.indices if z is not y], read.body)
                yield op.mul(monomial.without(factor).term, substitute(rest, {y: x}))

    def _spread(self, monomial: Monomial, x: Term) -> Iterator[Term]:
        """The same with a new sum: of one term, or of equal terms."""
        n = self._indices.bounds[x]
        for y in (y for y in self._indices.among(monomial.term) if self._indices.bounds[y] is n):
            yield op.mul(indicator(op.equal(x, y)), monomial.term)
        count, *others = monomials(op.real_of_nat(n))
        if not others and all(monomial.factors.count(f) >= count.factors.count(f) for f in count.factors):
            yield op.div(monomial.without(*count.factors).term, count.coefficient)

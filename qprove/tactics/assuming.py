"""Hypotheses about matrices as rules of the algebra, for any dimension: `U† × U = I n`, `A† = A`, `A = X`."""

from collections.abc import Sequence

from qprove import kernel
from qprove.engine.derived import along, chain
from qprove.engine.matching import factors
from qprove.kernel import Term, Theorem, congruence, op, subterms
from qprove.tactics.algebra import Algebra
from qprove.tactics.redexes import regrouping
from qprove.tactics.rewriter import UNIT, weighted

_LINEAR = (op.plus, op.scale, op.identity, op.zero)


def _weight(term: Term) -> tuple[int, int, int]:
    """A rule goes from the heavier side to the lighter: more unknowns, then more operators, then the younger term.

    A sum weighs a little less than its heaviest monomial.
    """
    if term.op in (op.plus, op.scale):
        return *max(_weight(weighted(summand)[1]) for summand in factors(term, op.plus))[:2], -1
    parts = list(subterms(term))
    unknowns = sum(bool(part.free) and part.sort.op is kernel.matrix and part.op not in _LINEAR for part in parts)
    return unknowns, len(parts), term.serial


class Hypotheses:
    """Teaches `algebra` rules whose left side is a chain, or one link of a chain. Each reduces the later ones."""

    def __init__(self, algebra: Algebra, equations: Sequence[Theorem]) -> None:
        self._rules: dict[tuple[Term, ...], Theorem] = {}
        self._longest = 0
        both = [along(algebra.reduce(e.conclusion), e) for f in equations for e in (f, congruence(op.adjoint, [f]))]
        algebra.further = self._rewrite
        for equation in sorted(both, key=lambda e: max(map(_weight, e.args))):
            normal = along(algebra.reduce(equation.conclusion), equation)
            normal = kernel.symmetry(normal) if _weight(normal.args[0]) < _weight(normal.args[1]) else normal
            left, right = normal.args
            if left.op in _LINEAR or left.sort is UNIT.sort or not _weight(left)[0] or left in subterms(right):
                continue
            links = tuple(factors(left, op.mult))
            self._rules[links], self._longest = normal, max(self._longest, len(links))
            algebra.forget()

    def __bool__(self) -> bool:
        return bool(self._rules)

    def _rewrite(self, term: Term) -> Theorem | None:
        """At the start of a chain in normal form. Later starts have been tried, since they are its subterms."""
        links, rest = list[Term](), [term]
        while len(links) < self._longest and rest:
            link, *rest = rest[0].args if rest[0].op is op.mult else rest
            links.append(link)
            if rule := self._rules.get(tuple(links)):
                step = congruence(op.mult, [rule, *rest]) if rest else rule
                return chain(regrouping(term, step.args[0]), step)
        return None

"""Hypotheses about matrices as rules of the algebra, for any dimension: `U† × U = I n`, `A† = A`, `A = X`."""

from collections.abc import Sequence

from qprove import kernel
from qprove.engine.derived import chain, eq_mp
from qprove.engine.matching import factors
from qprove.engine.redexes import regrouping
from qprove.kernel import Term, Theorem, congruence, evaluate, op, subterms, symmetry
from qprove.normalise.algebra import Algebra
from qprove.normalise.base import UNIT, weighted
from qprove.normalise.readback import difference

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


def _holds_matrices(sort: Term) -> bool:
    return _holds_matrices(sort.args[0]) if sort.op is kernel.family else bool(sort.args)


def has_unknown_matrix(term: Term) -> bool:
    return any(_holds_matrices(x.sort) for x in term.free)


def _solved(algebra: Algebra, equation: Theorem) -> Theorem:
    """An equation with a sum or a multiple of unknowns, solved for its largest monomial so that it can be a rule.

    `K† × K .+ L† × L = I n` becomes `L† × L = I n - K† × K`.
    """
    sides = [algebra.normal(side) for side in equation.args]
    if not any(side.op in (op.plus, op.scale) and has_unknown_matrix(side) for side in sides):
        return equation
    summands = map(weighted, factors(algebra.normal(difference(*sides)), op.plus))
    candidates = [(c, body) for c, body in summands if has_unknown_matrix(body) and evaluate(c).number()]
    if not candidates:
        return equation
    c, monomial = max(candidates, key=lambda found: _size(found[1]))
    if any(_size(weighted(part)[1])[0] > _size(monomial)[0] for side in sides for part in factors(side, op.plus)):
        return equation
    b = equation.args[1]
    moved = congruence(op.plus, [monomial, congruence(op.scale, [op.inv(c), _subtracted(b, equation)])])
    vanishing = op.plus(monomial, op.scale(op.inv(c), difference(b, b)))
    return chain(algebra.equality(monomial, vanishing), symmetry(moved))


def _subtracted(term: Term, equation: Theorem) -> Theorem:
    """From `a = b` to `term - a = term - b`."""
    minus_one = difference(term, term).args[1].args[0]
    return congruence(op.plus, [term, congruence(op.scale, [minus_one, equation])])


def _size(monomial: Term) -> tuple[int, int]:
    return sum(map(has_unknown_matrix, subterms(monomial))), monomial.serial


class Hypotheses:
    """Teaches `algebra` rules whose left side is a chain, or one link of a chain. Each reduces the later ones."""

    def __init__(self, algebra: Algebra, equations: Sequence[Theorem]) -> None:
        self._rules: dict[tuple[Term, ...], Theorem] = {}
        self._longest = 0
        equations = [_solved(algebra, equation) for equation in equations]
        both = [eq_mp(algebra.reduce(e.conclusion), e) for f in equations for e in (f, congruence(op.adjoint, [f]))]
        algebra.further = self._rewrite
        for equation in sorted(both, key=lambda e: max(map(_weight, e.args))):
            normal = eq_mp(algebra.reduce(equation.conclusion), equation)
            normal = symmetry(normal) if _weight(normal.args[0]) < _weight(normal.args[1]) else normal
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

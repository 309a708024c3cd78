"""`if` and `δ` as polynomials in indicators: the numbers `if p then 1 else 0`, where p has no connective."""

from qprove import kernel
from qprove.engine.derived import chain, equivalence, truth_value
from qprove.kernel import NAT, NUMERAL, PROP, Term, Theorem, assume, choice, congruence, discharge, nat_sub, op
from qprove.kernel.naturals import from_polynomial, polynomial
from qprove.sums.bits import Bits
from qprove.sums.indices import NAT_0, Indices, as_less
from qprove.sums.monomials import REAL_0, REAL_1, Monomial
from qprove.syntax.shapes import is_iff, is_negation

_CONNECTIVES = {op.both: "indicator_and", op.either: "indicator_or", op.implies: "indicator_implies"}


def indicator(p: Term) -> Term:
    return choice(p, REAL_1, REAL_0)


def condition(term: Term) -> Term | None:
    """Of an indicator."""
    return term.args[0] if term.op is choice and term.args[1:] == (REAL_1, REAL_0) else None


def delta_sides(term: Term) -> tuple[Term, ...]:
    """The two indices of a δ. Any other term has none."""
    p = condition(term)
    return p.args if p and p.op is op.equal and p.args[0].sort is NAT else ()


def flipped(delta: Term) -> Theorem:
    """`δ a b = δ b a`"""
    p = delta.args[0]
    forward, backward = (discharge(q, kernel.symmetry(assume(q))) for q in (p, op.equal(*reversed(p.args))))
    return congruence(choice, [equivalence(forward, backward), REAL_1, REAL_0])


class Indicators:
    def __init__(self, indices: Indices) -> None:
        self._indices, self._lemmas = indices, indices.lemmas
        self._known = {fact.conclusion: fact for fact in indices.facts}

    def made(self, term: Term) -> Theorem | None:
        """A choice whose condition is known to hold, or known not to."""
        known = self._decided(term.args[0])
        return known and congruence(choice, [truth_value(term.args[0], known), *term.args[1:]])

    def _decided(self, p: Term) -> Theorem | None:
        indices, sides = self._indices, as_less(p)
        if p.op is op.equal and p.args[0] is p.args[1]:
            return kernel.reflexivity(p.args[0])
        if known := self._known.get(p) or self._known.get(op.negation(p)) or (sides and indices.below(*sides)):
            return known
        if indices.is_subject(p) or self._is_arithmetic(p):
            return indices.prove(op.negation(p)) or indices.prove(p)
        return None

    def _is_arithmetic(self, p: Term) -> bool:
        """Whether the ranges of its indices might settle it. Most conditions compare two indices, and are not asked."""
        sides = as_less(p) or (p.args if p.op is op.equal and p.args[0].sort is NAT else ())
        if not sides:
            return p.op in (op.equal, op.less, op.at_most)
        extents = [self._indices.extent(side) for side in sides]
        for side, extent in zip(reversed(sides), extents, strict=True):
            if side.op is NUMERAL and extent and extent.op is NUMERAL:
                return p.op is op.less or side.data >= extent.data or extent.data == 1
            if extent and extent.free & side.free and not side.free & self._indices.bounds.keys():
                return True
        return p.op is op.less or any(side.op is nat_sub or (side.args and polynomial(side)[()]) for side in sides)

    def step(self, term: Term) -> Theorem | None:
        """One step toward the normal form, for a choice of numbers whose parts are in theirs."""
        lemmas, p = self._lemmas, term.args[0]
        if condition(term) is None:
            return lemmas("if_indicator", P=p, a=term.args[1], b=term.args[2])
        if p.op in _CONNECTIVES or is_iff(p):
            return lemmas(_CONNECTIVES.get(p.op, "indicator_iff"), P=p.args[0], Q=p.args[1])
        if p.op is op.at_most:
            return lemmas("indicator_le", s=p.args[0], t=p.args[1])
        if not (sides := delta_sides(term)):
            return None
        a, b = sides
        if solved := Bits(self._indices).solved(a, b):
            return congruence(choice, [solved, REAL_1, REAL_0])
        if (common := from_polynomial(polynomial(a) & polynomial(b))) is not NAT_0:
            return lemmas("indicator_cancel", k=common, i=nat_sub(a, common), j=nat_sub(b, common))
        # Against a bare index the digits stay together, since a sum over that index removes the δ as it is.
        if self._indices.bounds.keys().isdisjoint(sides) and (step := self._digits(term)):
            return step
        return flipped(term) if a.serial < b.serial else None

    def _digits(self, delta: Term, x: Term | None = None) -> Theorem | None:
        """One δ for each digit of a side: of the side that holds x, if that is given."""
        for place, side in enumerate(sides := delta_sides(delta)):
            if (x is None or x in side.free) and (digits := self._indices.digits(side)):
                q, p, r, low = digits
                step = self._lemmas("indicator_digits", low, q=q, p=p, r=r, i=sides[1 - place])
                return chain(flipped(delta) if place else None, step)
        return None

    def isolated(self, x: Term, delta: Term) -> Theorem | None:
        """A step toward `δ x _`, for a δ that holds x among other things on one side."""
        sides = delta_sides(delta)
        if sum(x in side.free for side in sides) != 1:
            return None
        place = x in sides[1].free
        shift = nat_sub(sides[place], x)
        if (step := self._digits(delta, x)) or x in shift.free:
            return step
        step = self._lemmas("indicator_shift", i=x, k=shift, j=sides[1 - place])
        return chain(flipped(delta) if place else None, step)

    def absorbed(self, monomial: Monomial) -> Theorem | None:
        """Drops an indicator that another factor implies: a copy of itself, or an entry that is 0 out of range."""
        for factor in monomial.factors:
            if (p := condition(factor)) is None:
                continue
            if monomial.factors.count(factor) > 1:
                return monomial.replacing(self._lemmas("indicator_square", P=p), factor, factor)
            for other in monomial.factors if (sides := as_less(p)) else ():
                entry = other.args[0] if other.op is op.conj else other
                if entry.op is self._lemmas.entry:
                    m, n, a, i, j = entry.args
                    if sides in ((i, m), (j, n)):
                        step = self._lemmas(f"entry_in_{'rows' if sides == (i, m) else 'columns'}", A=a, i=i, j=j)
                        return monomial.replacing(
                            step if other is entry else congruence(op.conj, [step]), factor, other
                        )
        return None


def is_condition(p: Term) -> bool:
    """Whether an indicator of p, or of what p denies, is left as it is."""
    atom = p.args[0] if is_negation(p) else p
    return atom.op is kernel.app or (atom.op is kernel.VARIABLE and atom.sort is PROP)

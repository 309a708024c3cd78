"""A product of rotations about Pauli strings, as a balanced tree with the latest on the left."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import count

from qprove import kernel
from qprove.engine.derived import chain, eq_mp, then
from qprove.engine.identities import laws
from qprove.evaluator.angles import Angle, added, multiple
from qprove.kernel import Term, Theorem, congruence, literal, op, symmetry, variable
from qprove.paulis.frames import scaled
from qprove.paulis.strings import Signed, String, Strings
from qprove.paulis.words import UNITS, Words, with_unit

#: So many pairs are shown to commute one by one, before it is worth loading the lemmas about diagonal matrices.
FEW_PAIRS = 600
Letters = tuple[int, int, int]  # the wires on which some axis has X, those with Y, and those with Z


@dataclass(frozen=True, eq=False)
class Rotation:
    term: Term
    letters: Letters
    number: int  # It rises with time.
    axis: String
    a: Angle
    b: Angle
    size: int = 1

    @property
    def quarters(self) -> int | None:
        return added(self.b, multiple(self.a, -1)).quarters


@dataclass(frozen=True, eq=False)
class Product:
    term: Term
    letters: Letters
    number: int  # of the latest
    later: Tree
    earlier: Tree
    size: int


Tree = Rotation | Product


def _letters(p: String) -> Letters:
    return p.x & ~p.z, p.x & p.z, p.z & ~p.x


def _union(one: Letters, other: Letters) -> Letters:
    return one[0] | other[0], one[1] | other[1], one[2] | other[2]


def _clashes(letters: Letters) -> int:
    x, y, z = letters
    return (x & y) | (y & z) | (z & x)


def _joined(later: Tree, earlier: Tree) -> Product:
    term, letters = op.mult(later.term, earlier.term), _union(later.letters, earlier.letters)
    return Product(term, letters, later.number, later, earlier, later.size + earlier.size)


def all_commute(p: String, tree: Tree, since: int = -1) -> bool:
    """Whether p commutes with each rotation whose number is above `since`."""
    if tree.number <= since or not _clashes(_union(tree.letters, _letters(p))) & (p.x | p.z):
        return True
    if isinstance(tree, Rotation):
        return p.commutes_with(tree.axis)
    return all_commute(p, tree.later, since) and all_commute(p, tree.earlier, since)


def pushed(latest: Tree, tree: Tree) -> tuple[Theorem | None, Tree]:
    """From `latest × tree` to a balanced tree."""
    if isinstance(tree, Rotation) or latest.size < tree.later.size:
        return None, _joined(latest, tree)
    both = _joined(latest, tree.later)
    step, whole = pushed(both, tree.earlier)
    return then(symmetry(laws.Mmult_assoc(op.mult(both.term, tree.earlier.term))), step), whole


class Rotations:
    def __init__(self, words: Words, strings: Strings, width: int) -> None:
        self._words, self._strings, self._numbers, self._pairs = words, strings, count(), 0
        self._basis = String(width, 0, (1 << width) - 1)
        self.commuting, self.reversible = cache(self._commuting), cache(self._reversible)
        self._diagonal, self.pulled_back = cache(self._diagonal_in), cache(self._pulled_back)
        self._quarter = cache(self._quarter_turn)

    def new(self, axis: String, a: Angle, b: Angle) -> Rotation:
        return Rotation(
            self._words.turn(self._strings.term(axis), a, b), _letters(axis), next(self._numbers), axis, a, b
        )

    # Commuting

    def _commuting(self, p: String, tree: Tree) -> Theorem:
        words = self._words
        if self._pairs > FEW_PAIRS and not _clashes(letters := _union(tree.letters, _letters(p))) and tree.size > 2:
            (x, y, z), kept = letters, ~(letters[0] | letters[1] | letters[2])
            basis = self._basis = String(p.width, x | y | self._basis.x & kept, z | y | self._basis.z & kept)
            one, other = self._strings.diagonal(basis, p), self._diagonal(basis, tree)
            return words.lemma("diagonal_commutes", one, other, V=one.args[1], A=one.args[2], B=tree.term)
        if isinstance(tree, Product):
            return words.with_product(self.commuting(p, tree.later), self.commuting(p, tree.earlier))
        self._pairs += 1
        return words.with_turn(self._strings.commuting(p, tree.axis), tree.term)

    def _diagonal_in(self, basis: String, tree: Tree) -> Theorem:
        if isinstance(tree, Rotation):
            axis, (_, p, a, b) = self._strings.diagonal(basis, tree.axis), tree.term.args
            return self._words.lemma("diagonal_turn", axis, V=axis.args[1], P=p, a=a, b=b)
        one, other = self._diagonal(basis, tree.later), self._diagonal(basis, tree.earlier)
        return self._words.lemma("diagonal_mult", one, other, V=one.args[1], A=one.args[2], B=other.args[2])

    def _with(self, tree: Tree, rotation: Rotation) -> Theorem:
        return self._words.with_turn(self._words.mirrored(self.commuting(rotation.axis, tree)), rotation.term)

    def past(self, tree: Tree, rotation: Rotation, rest: Term) -> Theorem:
        """`tree × (rotation × rest) = rotation × (tree × rest)`"""
        _, p, a, b = rotation.term.args
        return self._words.lemma("turn_past", self.commuting(rotation.axis, tree), P=p, U=tree.term, W=rest, a=a, b=b)

    def drawn_out(self, tree: Product, rotation: Rotation) -> tuple[Theorem | None, Tree]:
        """From the tree to `rotation × rest`, and the rest."""
        later, earlier = tree.later, tree.earlier
        if later is rotation:
            return None, earlier
        if earlier is rotation:
            commuting = self._with(later, rotation)
            return eq_mp(kernel.unfold(commuting.conclusion), commuting), later
        if isinstance(later, Product) and rotation.number > earlier.number:
            step, rest = self.drawn_out(later, rotation)
            regrouped = laws.Mmult_assoc(op.mult(op.mult(rotation.term, rest.term), earlier.term))
            return then(step and congruence(op.mult, [step, earlier.term]), regrouped), _joined(rest, earlier)
        if not isinstance(earlier, Product):
            raise ValueError("the rotation is not in the tree")
        step, rest = self.drawn_out(earlier, rotation)
        inside = step and congruence(op.mult, [later.term, step])
        return then(inside, self.past(later, rotation, rest.term)), _joined(later, rest)

    # Quarter turns, which are Clifford gates

    def _reversible(self, tree: Tree) -> Theorem:
        if isinstance(tree, Product):
            return self._words.both_reversible(self.reversible(tree.later), self.reversible(tree.earlier))
        _, p, a, b = tree.term.args
        units = (kernel.arithmetic(op.mul(c, op.conj(c)), literal(1)) for c in (a, b))
        involution = self._strings.hermitian(tree.axis), self._strings.square(tree.axis)
        return self._words.lemma("reversible_turn", *involution, *units, P=p, a=a, b=b)

    def _pulled_back(self, q: String, tree: Tree) -> Signed:
        words, strings = self._words, self._strings
        term = strings.term(q)
        if all_commute(q, tree):
            same = words.lemma(
                "pulled_back_commuting", self.reversible(tree), self.commuting(q, tree), A=term, U=tree.term
            )
            return Signed(0, q, with_unit(same))
        if isinstance(tree, Product):
            first, rest = self.pulled_back(q, tree.later), tree.earlier.term
            split = words.lemma("pulled_back_twice", A=term, U=tree.later.term, V=rest)
            step = chain(split, words.in_pulled_back(first.proof, rest))
            return scaled(words, step, first.power, self.pulled_back(first.string, tree.earlier))
        (_, p, a, b), one, other = tree.term.args, strings.product(q, tree.axis), strings.product(tree.axis, q)
        c, m = one.proof.args[1].args
        opposite = congruence(op.scale, [kernel.arithmetic(other.proof.args[1].args[0], op.neg(c)), m])
        premises = strings.hermitian(tree.axis), strings.square(tree.axis), one.proof, chain(other.proof, opposite)
        step = words.lemma("pulled_back_quarter", *premises, P=p, Q=term, M=m, a=a, b=b, c=c)
        turned = tree.quarters or 0
        power, string = ((one.power - turned) & 3, one.string) if turned & 1 else (turned, q)
        (x, y), tidied = self._quarter(
            *(part.args[0] for part in step.args[1].args), term.sort, power, bool(turned & 1)
        )
        return Signed(power, string, chain(step, kernel.instantiate(tidied, {x: term, y: m})))

    def _quarter_turn(
        self, c: Term, d: Term, sort: Term, power: int, is_odd: bool
    ) -> tuple[tuple[Term, Term], Theorem]:
        """`c .* x .+ d .* y`, where one of the two numbers is 0."""
        x, y = variable("Q", sort), variable("M", sort)
        return (x, y), self._words.equal(
            op.plus(op.scale(c, x), op.scale(d, y)), op.scale(UNITS[power], y if is_odd else x)
        )

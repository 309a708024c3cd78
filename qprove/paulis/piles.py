"""A product of rotations that grows on the left, where each new one merges with the last about its axis if it can."""

from qprove import kernel
from qprove.engine.derived import chain, then
from qprove.evaluator.angles import NONE, added
from qprove.kernel import Theorem, congruence, op
from qprove.paulis.rotations import Product, Rotation, Rotations, Tree, all_commute, pushed
from qprove.paulis.strings import String, Strings
from qprove.paulis.words import Words


class Pile:
    def __init__(self, words: Words, strings: Strings, rotations: Rotations, width: int) -> None:
        self._words, self._strings, self._rotations = words, strings, rotations
        self._nothing = rotations.new(String(width, 0, 0), NONE, NONE)  # It keeps the tree from being empty.
        self.tree: Tree = self._nothing
        self._by_axis: dict[String, list[Rotation]] = {}

    @property
    def is_empty(self) -> bool:
        return self.tree is self._nothing

    def clear(self) -> None:
        self.tree, self._by_axis = self._nothing, {}

    def added(self, rotation: Rotation | None) -> Theorem | None:
        """From `rotation × tree` to the next tree."""
        if rotation is None:
            return None
        self._by_axis.setdefault(rotation.axis, []).append(rotation)
        step, self.tree = pushed(rotation, self.tree)
        return step

    def merged(self, rotation: Rotation) -> tuple[Theorem | None, Rotation | None]:
        """From `rotation × tree` to what is left to add, if anything, times the next tree."""
        step, rotation = self._with_partner(rotation)
        (_, p, a, _), rest = rotation.term.args, self.tree.term
        if rotation.a is NONE and rotation.b is NONE:
            return then(step, self._words.lemma("turn_idle", P=p, W=rest)), None
        if rotation.quarters != 0 or rotation.axis.is_identity:
            return step, rotation
        # A global phase has no axis, and so is in no later rotation's way.
        step = then(step, congruence(op.mult, [self._words.lemma("turn_evenly", P=p, a=a), rest]))
        further, left = self.merged(self._rotations.new(self._nothing.axis, rotation.a, rotation.b))
        return then(step, further), left

    def _with_partner(self, rotation: Rotation) -> tuple[Theorem | None, Rotation]:
        others, tree = self._by_axis.get(rotation.axis), self.tree
        if not others or not isinstance(tree, Product) or not all_commute(rotation.axis, tree, others[-1].number):
            return None, rotation
        other = others.pop()
        drawn, self.tree = self._rotations.drawn_out(tree, other)
        both = self._rotations.new(rotation.axis, added(rotation.a, other.a), added(rotation.b, other.b))
        (_, p, a, b), (_, _, c, d), rest = rotation.term.args, other.term.args, self.tree.term
        twice = self._words.lemma("turn_twice", self._strings.square(rotation.axis), P=p, W=rest, a=a, b=b, c=c, d=d)
        phases = map(kernel.arithmetic, twice.args[1].args[0].args[2:], both.term.args[2:])
        tidied = congruence(op.mult, [self._words.in_turn(p, *phases), rest])
        return chain(drawn and congruence(op.mult, [rotation.term, drawn]), twice, tidied), both

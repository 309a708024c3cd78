"""The constants and the lemmas of the theory Paulis, at one dimension."""

from collections.abc import Callable
from functools import cache

from qprove import kernel
from qprove.arith.readback import quote
from qprove.engine.derived import chain
from qprove.engine.identities import laws
from qprove.engine.library_lemmas import Lemmas
from qprove.evaluator.angles import Angle, exponential
from qprove.kernel import Term, Theorem, congruence, literal, op
from qprove.syntax.prelude import library_constant
from qprove.syntax.scope import Scope

Prover = Callable[[Term, Term], Theorem]
#: The powers of Ci.
UNITS = (literal(1), op.CI, op.neg(literal(1)), op.neg(op.CI))


class Words:
    """`equal` proves small terms equal by the algebra, with unknowns in them, and `on_qubits` by the diagrams."""

    def __init__(self, scope: Scope, equal: Prover, on_qubits: Prover) -> None:
        self.lemma, self.equal, self.on_qubits = Lemmas(scope), equal, on_qubits
        names = ("amid", "pulled_back", "turn_about", "ctrl_by", "commutes", "reversible", "diagonal_in")
        self._amid, self._back, self._turn, self._ctrl, self.commutes, self.reversible, self.diagonal_in = map(
            self.lemma.constant, names
        )
        self.gate = cache(lambda name: (library_constant(scope, name) or self.lemma.constant(name))())
        self.phase = cache(_phase)

    def amid(self, before: Term, after: Term, m: Term) -> Term:
        return self._amid(before, after, size(m), m)

    def pulled_back(self, a: Term, u: Term) -> Term:
        return self._back(size(a), a, u)

    def turn(self, axis: Term, a: Angle, b: Angle) -> Term:
        return self._turn(size(axis), axis, self.phase(a), self.phase(b))

    def ctrl(self, p: Term, q: Term) -> Term:
        return self._ctrl(size(p), p, q)

    def in_pulled_back(self, a: Theorem | Term, u: Theorem | Term) -> Theorem:
        return congruence(self._back, [size(a if isinstance(a, Term) else a.args[0]), a, u])

    def in_turn(self, axis: Theorem | Term, a: Theorem | Term, b: Theorem | Term) -> Theorem:
        return congruence(self._turn, [size(axis if isinstance(axis, Term) else axis.args[0]), axis, a, b])

    def mirrored(self, commuting: Theorem) -> Theorem:
        return self.lemma("commutes_sym", commuting, A=commuting.args[1], B=commuting.args[2])

    def with_product(self, first: Theorem, second: Theorem) -> Theorem:
        """From `commutes A U` and `commutes A V` to `commutes A (U × V)`."""
        return self.lemma("commutes_mult", first, second, A=first.args[1], U=first.args[2], V=second.args[2])

    def with_turn(self, commuting: Theorem, turn: Term) -> Theorem:
        _, p, a, b = turn.args
        return self.lemma("commutes_turn", commuting, A=commuting.args[1], P=p, a=a, b=b)

    def both_reversible(self, first: Theorem, second: Theorem) -> Theorem:
        return self.lemma("reversible_mult", first, second, U=first.args[1], V=second.args[1])


def size(matrix: Term) -> Term:
    return matrix.sort.args[0]


def _phase(angle: Angle) -> Term:
    return quote(exponential(angle))


def rescaled(step: Theorem, power: int) -> Theorem:
    """For a step that ends in `c .* (d .* M)`, where c * d is Ci to this power."""
    merged = laws.Mscale_assoc(step.args[1])
    factor, rest = merged.args[1].args
    return chain(step, merged, congruence(op.scale, [kernel.arithmetic(factor, UNITS[power & 3]), rest]))


def with_unit(step: Theorem) -> Theorem:
    """From `A = B` to `A = 1 .* B`."""
    return chain(step, kernel.symmetry(laws.Mscale_1_l(op.scale(UNITS[0], step.args[1]))))

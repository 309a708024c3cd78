"""Takes A† × B gate by gate, as `C × (K × T)`: a Clifford frame, quarter turns that are to join it, and rotations."""

from functools import cache, reduce

from qprove import kernel
from qprove.engine.derived import chain, eq_mp_rev, halves, then
from qprove.engine.identities import laws
from qprove.kernel import Term, Theorem, congruence, numeral, op, symmetry
from qprove.paulis.frames import Frame, quarters
from qprove.paulis.gates import Gates, Turn
from qprove.paulis.piles import Pile
from qprove.paulis.rotations import Rotation, Rotations, all_commute
from qprove.paulis.strings import Strings
from qprove.paulis.words import Words, size


def _after(first: Term, step: Theorem | None) -> Theorem | None:
    return step and congruence(op.mult, [first, step])


class Miter:
    def __init__(self, words: Words, width: int) -> None:
        self._words, self._strings, self._gates = words, Strings(words), Gates(words, width)
        self._frame = Frame(words, self._strings, self._gates, width)
        self._rotations = Rotations(words, self._strings, width)
        self._quarter_turns, self._turns = (Pile(words, self._strings, self._rotations, width) for _ in range(2))
        self._reversible = cache(self._prove_reversible)

    @property
    def _rest(self) -> Term:
        return op.mult(self._quarter_turns.tree.term, self._turns.tree.term)

    @property
    def _state(self) -> Term:
        return op.mult(self._frame.term, self._rest)

    def phase(self, a: Term, b: Term) -> Theorem | None:
        """`Cmod c = 1 /\\ c .* a = b`, if everything cancels."""
        miter, start = op.mult(op.adjoint(a), b), self._state
        padded = congruence(op.mult, [miter, chain(laws.Mmult_1_l(start), self._emptied())])
        step = chain(symmetry(chain(padded, laws.Mmult_1_r(padded.args[1]))), self._times(miter), self._flushed())
        scalar = self._frame.as_scalar() if self._turns.is_empty else None
        if scalar is None:
            return None
        frame = self._frame
        emptied = congruence(op.mult, [frame.term, self._emptied()])
        step = chain(step, emptied, laws.Mmult_1_r(emptied.args[1]))
        nonempty = kernel.positive(op.real_of_nat(size(a)))
        premises = nonempty, self._reversible(op.adjoint(a)), frame.reversible, step, scalar
        return self._words.lemma("phase_of_miter", *premises, A=a, B=b, U=frame.term, D=scalar.args[1].args[1])

    def equal(self, a: Term, b: Term) -> Theorem | None:
        """Two circuits that differ by a phase at most, and agree on one input, are equal."""
        words, width = self._words, len(self._gates.places)
        start = reduce(op.kron, [op.KET0] * width)
        same = words.on_qubits(op.mult(a, start), op.mult(b, start))
        if (found := self.phase(a, b)) is None:
            return None
        scaled = halves(found)[1]
        premises = (
            self._reversible(op.adjoint(a)),
            words.on_qubits(op.mult(op.adjoint(start), start), op.identity(numeral(1))),
            same,
            scaled,
        )
        return words.lemma("equal_by_column", *premises, A=a, B=b, v=start, c=scaled.args[0].args[0])

    def _emptied(self) -> Theorem:
        return self._words.equal(self._rest, op.identity(size(self._rest)))

    def _prove_reversible(self, term: Term) -> Theorem:
        if primitive := self._gates.primitive.get(term):
            return self._gates.reversible(primitive)
        if self._gates.is_product(term):
            return self._words.both_reversible(self._reversible(term.args[0]), self._reversible(term.args[1]))
        step = self._gates.opened(term)
        return eq_mp_rev(congruence(self._words.reversible, [size(term), step]), self._reversible(step.args[1]))

    def _times(self, term: Term) -> Theorem:
        """From `term × state` to the next state."""
        state, primitive = self._state, self._gates.primitive.get(term)
        if isinstance(primitive, Turn) and (len(primitive.letters) > 1 or quarters(primitive) is None):
            return self._rotated(term, primitive)
        if primitive:
            self._frame.apply(term)
            return symmetry(laws.Mmult_assoc(self._state))
        if self._gates.is_product(term):
            later, earlier = term.args
            return chain(
                laws.Mmult_assoc(op.mult(term, state)), _after(later, self._times(earlier)), self._times(later)
            )
        step = self._gates.opened(term)
        return chain(congruence(op.mult, [step, state]), self._times(step.args[1]))

    def _flushed(self) -> Theorem | None:
        """Moves the quarter turns into the frame."""
        tree, frame, turns = self._quarter_turns.tree, self._frame, self._turns.tree.term
        if self._quarter_turns.is_empty:
            return None
        frame.absorb(self._rotations.reversible(tree), lambda string: self._rotations.pulled_back(string, tree))
        self._quarter_turns.clear()
        refilled = symmetry(self._words.lemma("turn_idle", P=op.identity(size(turns)), W=turns))
        return chain(symmetry(laws.Mmult_assoc(op.mult(frame.term, turns))), _after(frame.term, refilled))

    def _rotated(self, term: Term, turn: Turn) -> Theorem:
        words, frame = self._words, self._frame
        axis = frame.pulled_back(turn.letters)
        if not all_commute(axis.string, self._quarter_turns.tree):
            return chain(_after(term, self._flushed()), self._rotated(term, turn))
        (_, g, a, b), rest, string = term.args, self._rest, self._strings.term(axis.string)
        through = words.lemma("turn_through", frame.reversible, P=g, U=frame.term, W=rest, a=a, b=b)
        if axis.power:
            signed = chain(words.in_turn(axis.proof, a, b), words.lemma("turn_opp", P=string, a=a, b=b))
        else:
            signed = words.in_turn(chain(axis.proof, laws.Mscale_1_l(axis.proof.args[1])), a, b)
        rotation = self._rotations.new(axis.string, *((turn.b, turn.a) if axis.power else (turn.a, turn.b)))
        inside = chain(congruence(op.mult, [signed, rest]), self._entered(rotation))
        return chain(through, _after(frame.term, inside))

    def _entered(self, rotation: Rotation) -> Theorem:
        """From `rotation × (K × T)` to the next K and T."""
        waiting = self._quarter_turns.tree
        passed = symmetry(self._rotations.past(waiting, rotation, self._turns.tree.term))
        merged, both = self._turns.merged(rotation)
        if both is None or both.quarters is None:
            return chain(passed, _after(waiting.term, then(merged, self._turns.added(both))))
        turns = self._turns.tree.term
        back = chain(passed, _after(waiting.term, merged), self._rotations.past(waiting, both, turns))
        regrouped = symmetry(laws.Mmult_assoc(op.mult(op.mult(both.term, waiting.term), turns)))
        merged, both = self._quarter_turns.merged(both)
        joined = then(merged, self._quarter_turns.added(both))
        return chain(back, regrouped, joined and congruence(op.mult, [joined, turns]))

"""Pauli strings as balanced tensors of I, X, Y and Z. What is proved of a part is remembered, for all that share it."""

from functools import cache
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import chain, eq_mp, eq_mp_rev
from qprove.engine.identities import laws
from qprove.engine.laws import Rule, derived_rule
from qprove.kernel import NAT, Term, Theorem, congruence, literal, matrix, numeral, op, symmetry, variable
from qprove.paulis.embedding import nested, padding
from qprove.paulis.words import UNITS, Words, size, with_unit

_NAMES = {(1, 0): "X", (1, 1): "Y", (0, 1): "Z"}


class String(NamedTuple):
    """Wire w is bit w of the masks. With both bits it is Y."""

    width: int
    x: int
    z: int

    @property
    def halves(self) -> tuple["String", "String"]:
        half, low = self.width // 2, (1 << self.width // 2) - 1
        return String(half, self.x & low, self.z & low), String(self.width - half, self.x >> half, self.z >> half)

    @property
    def is_identity(self) -> bool:
        return not self.x | self.z

    def commutes_with(self, other: "String") -> bool:
        return not ((self.x & other.z) ^ (self.z & other.x)).bit_count() & 1


class Signed(NamedTuple):
    """`proof` ends in `Ci ^ power .* string`."""

    power: int
    string: String
    proof: Theorem


class Strings:
    def __init__(self, words: Words) -> None:
        self._words = words
        self.term, self.product, self.hermitian = cache(self._term), cache(self._product), cache(self._hermitian)
        self.commuting = cache(self._commuting)
        self.diagonal, self._scaled_tensor = cache(self._diagonal), cache(self._scaled_tensor_rule)

    def _term(self, p: String) -> Term:
        if p.is_identity:
            return op.identity(numeral(1 << p.width))
        return self._words.gate(_NAMES[p.x, p.z]) if p.width == 1 else op.kron(*map(self.term, p.halves))

    def _as_tensor(self, p: String) -> Theorem | None:
        """The tensor of its halves is the string. Only an identity is written otherwise."""
        return laws.id_kron(op.kron(*map(self.term, p.halves))) if p.is_identity else None

    def _product(self, p: String, q: String) -> Signed:
        r = String(p.width, p.x ^ q.x, p.z ^ q.z)
        if p.is_identity or q.is_identity:
            law = laws.Mmult_1_l if p.is_identity else laws.Mmult_1_r
            return Signed(0, r, with_unit(law(op.mult(self.term(p), self.term(q)))))
        if p.width == 1:
            power = ((p.x & p.z) + (q.x & q.z) - (r.x & r.z) + 2 * (p.z & q.x)) & 3
            whole = op.mult(self.term(p), self.term(q))
            return Signed(power, r, self._words.on_qubits(whole, op.scale(UNITS[power], self.term(r))))
        first, second = map(self.product, p.halves, q.halves)
        terms = *map(self.term, (*p.halves, *q.halves)), self.term(first.string), self.term(second.string)
        step = self._scaled_tensor(first.power, second.power)(terms, first.proof, second.proof)
        power, joined = (first.power + second.power) & 3, self._as_tensor(r)
        return Signed(power, r, chain(step, joined and congruence(op.scale, [UNITS[power], joined])))

    def _scaled_tensor_rule(self, j: int, k: int) -> Rule:
        """Multiplies A ⊗ B by E ⊗ F, from the products P and Q of their halves."""
        m, n = variable("m", NAT), variable("n", NAT)
        a, b, e, f, p, q = unknowns = [variable("A", matrix(d, d)) for d in (m, n) * 3]
        premises = [
            kernel.assume(op.equal(op.mult(a, e), op.scale(UNITS[j], p))),
            kernel.assume(op.equal(op.mult(b, f), op.scale(UNITS[k], q))),
        ]
        parts = congruence(op.kron, premises)
        gathered = self._words.equal(parts.args[1], op.scale(UNITS[(j + k) & 3], op.kron(p, q)))
        mixed = laws.kron_mixed_product(op.mult(op.kron(a, b), op.kron(e, f)))
        return derived_rule(chain(mixed, parts, gathered), unknowns, premises)

    def square(self, p: String) -> Theorem:
        proof = self.product(p, p).proof
        return chain(proof, laws.Mscale_1_l(proof.args[1]))

    def _commuting(self, p: String, q: String) -> Theorem:
        words = self._words
        if p.is_identity or q.is_identity:
            found = words.lemma("commutes_id", A=self.term(p if q.is_identity else q))
            return found if q.is_identity else words.mirrored(found)
        if p.width > 1 and p.halves[0].commutes_with(q.halves[0]):
            first, second = map(self.commuting, p.halves, q.halves)
            (_, a, u), (_, b, v) = first.args, second.args
            return words.lemma("commutes_kron", first, second, A=a, U=u, B=b, V=v)
        one, other = self.product(p, q).proof, self.product(q, p).proof
        return self._words.lemma("commutes_by", one, other, A=self.term(p), B=self.term(q), M=one.args[1])

    def _hermitian(self, p: String) -> Theorem:
        term = self.term(p)
        if p.is_identity or p.width == 1:
            return (
                self._words.on_qubits(op.adjoint(term), term) if p.width == 1 else laws.id_adjoint_eq(op.adjoint(term))
            )
        return chain(laws.kron_adjoint(op.adjoint(term)), congruence(op.kron, [*map(self.hermitian, p.halves)]))

    def _diagonal(self, basis: String, p: String) -> Theorem:
        """`diagonal_in V p`, where V takes Z to the basis's letter on each wire, and p has that letter or none."""
        words = self._words
        if p.width > 1:
            first, second = map(self.diagonal, basis.halves, p.halves)
            (_, v, a), (_, w, b) = first.args, second.args
            found, joined = words.lemma("diagonal_kron", first, second, V=v, A=a, W=w, B=b), self._as_tensor(p)
            return eq_mp(joined and congruence(words.diagonal_in, [*found.args[:2], joined]), found)
        v = words.gate("H") if basis.x else words.gate("I_2")
        v = op.mult(words.gate("PS"), v) if basis.x and basis.z else v
        lemma = words.lemma("diagonal_qubit", V=v, A=self.term(p), a=literal(1), b=UNITS[0 if p.is_identity else 2])
        opened = chain(kernel.unfold(lemma.args[0]))
        lemma = kernel.modus_ponens(lemma, eq_mp_rev(opened, words.on_qubits(*opened.args[1].args)))
        return kernel.modus_ponens(lemma, words.on_qubits(*lemma.args[0].args))

    def as_gate(self, p: String, wire: int) -> Theorem:
        """A string with one letter is that letter amid two identities."""
        words, letter = self._words, self.term(String(1, p.x >> wire, p.z >> wire))
        if p.width == 1:
            return symmetry(padding(words, numeral(1), numeral(1), letter))
        left, right = p.halves
        is_left = wire < left.width
        inner = self.as_gate(left, wire) if is_left else self.as_gate(right, wire - left.width)
        idle = self.term(right if is_left else left)
        step = congruence(op.kron, [inner, idle] if is_left else [idle, inner])
        before, after = (numeral(1), size(idle)) if is_left else (size(idle), numeral(1))
        return chain(
            step, symmetry(padding(words, before, after, inner.args[1])), nested(words, before, after, inner.args[1])
        )

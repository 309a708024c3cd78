"""The values that the search for a counterexample tries, the simplest first."""

import random
from collections.abc import Sequence
from functools import cache, reduce

from qprove.arith.readback import quote
from qprove.evaluator.folds import balanced
from qprove.evaluator.matrices import Sparse
from qprove.kernel import COMPLEX, NAT, PROP, REAL, Term, matrix, numeral, op, pure
from qprove.kernel.scalars import ONE
from qprove.normalise.diagrams import is_qubits
from qprove.normalise.readback import basis_bra, basis_ket, matrix_unit
from qprove.refute import patterns
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.parser import parse_term
from qprove.syntax.scope import Scope

_REALS = (
    "0; 1; -1; 2; 1/2; PI; PI/2; 3/5; 4/5; /√2; PI/4; PI/3; -2; 3; 2 * PI; -PI/2; 1/4; 3/4; 4; 10; -1/2; 1/10; 1000; "
    "3 * PI/4; 3 * PI/2; -1/10; 9/10; 1/100; -10"
)
_COMPLEX = "0; 1; -1; Ci; 2; 3/5; 4/5; /√2; Ci/√2; 4 * Ci/5; 1/2; -Ci; 1 + Ci; -/√2; √3/2; Cexp (PI/4); 3; 2 - Ci; -2"
_PHASES = "-1; Ci; Cexp (PI/4)"
_KETS = "∣0⟩; ∣1⟩; ∣+⟩; Ci .* ∣0⟩; 3/5 .* ∣0⟩ .+ 4/5 * Ci .* ∣1⟩; ∣-⟩; 2 .* ∣0⟩ .+ ∣1⟩"
_GATES = (
    "I_2; X; Z; H; Y; PS; B0; B1; B2; B3; PT; H × PS; density ∣+⟩; /2 .* I_2; 2 .* X .+ Ci .* B0; "
    "-1 .* I_2; Ci .* X; 2 .* I_2; Z .+ B1"
)
_PAIRS = "CX; SWAP; CZ; CS; XC; density bl00; bl00; bl11"
MAX_NAT, MAX_SIDE = 8, 64
MAX_FITTED = 9  # The longest side of a matrix that is made to fit its premises.


class Candidates:
    """`scope` is the library's, so that a file's own X does not change what is tried."""

    def __init__(self, scope: Scope) -> None:
        self._terms = cache(lambda texts: [Elaborator(scope).term(parse_term(text)) for text in texts.split("; ")])
        self.of, self.structured = cache(self._of), cache(self._structured)
        #: The matrices that read best as arrays.
        self.arrays: dict[Term, Sparse] = {}

    def spelt(self, m: Sparse, sort: Term) -> Term:
        height, width = sort.args
        if height is width and m == {(i, i): ONE for i in range(height.data)}:
            return op.identity(height)
        if not m:
            return op.zero(height, width)
        units = [(m[place], matrix_unit(*place, sort)) for place in sorted(m)]
        term = balanced(op.plus, [unit if c == ONE else op.scale(quote(c), unit) for c, unit in units])
        if len(m) > 2 or height.data == width.data == 3:
            self.arrays[term] = m
        return term

    def up_to_phase(self, term: Term) -> list[Term]:
        return [term, *(op.scale(c, term) for c in self._terms(_PHASES))]

    def _structured(self, sort: Term) -> Sequence[Term]:
        """More square matrices, for a variable that has premises to meet."""
        if (
            sort.op is not matrix
            or sort.args[0] is not sort.args[1]
            or sort.args[0].data not in range(1, MAX_FITTED + 1)
        ):
            return []
        return [self.spelt(m, sort) for m in patterns.operators(sort.args[0].data)]

    def _of(self, sort: Term) -> Sequence[Term]:
        if sort is NAT:
            return [numeral(n) for n in range(MAX_NAT + 1)]
        if sort in (REAL, COMPLEX):
            return self._terms(_REALS if sort is REAL else _COMPLEX)
        if sort is PROP:
            return [op.FALSE, op.TRUE]
        if any(not isinstance(d.data, int) for d in sort.args):
            return []
        if sort.op is matrix:
            return self._matrices(sort)
        states = self._matrices(matrix(*sort.args * 2))[:6]
        pairs = [op.pair(p, rho) for p in self._terms("1; 1/2; 0") for rho in states]
        if sort.op is pure:
            return pairs
        singles = [op.cons(pair, op.nil(*sort.args)) for pair in pairs]
        return [op.nil(*sort.args), *singles, *(op.cons(a, rest) for a, rest in zip(pairs[1:], singles, strict=False))]

    def _matrices(self, sort: Term) -> list[Term]:
        rows, columns = (int(d.data) for d in sort.args)
        plain: list[Term] = [*([op.identity(sort.args[0])] if rows == columns else []), op.zero(*sort.args)]
        if not rows or not columns:
            return plain[:1]
        if not all(map(is_qubits, sort.args)):
            others = patterns.matrices(rows, columns) if max(rows, columns) <= MAX_SIDE else ()
            return list(dict.fromkeys([*plain, *(self.spelt(m, sort) for m in others)]))
        if rows == columns == 1:
            return [*plain, *(op.scale(c, op.identity(sort.args[0])) for c in self._terms(_COMPLEX)[2:6])]
        kets = self._terms(_KETS)
        small = [*kets, *map(op.adjoint, kets), *self._terms(_GATES), *self._terms(_PAIRS)]
        exact = [term for term in small if term.sort is sort]
        if (rows, columns) in ((2, 2), (2, 1), (1, 2)):
            return [*exact[:4], plain[-1], *exact[4:]]
        chance, first = random.Random(0), matrix(numeral(min(rows, 2)), numeral(min(columns, 2)))
        heads = [term for term in small if term.sort is first]
        tails = self.of(matrix(numeral(max(rows // 2, 1)), numeral(max(columns // 2, 1))))
        tensors = [op.kron(head, tails[0]) for head in heads[:7]] + [
            op.kron(chance.choice(heads), chance.choice(tails)) for _ in range(8)
        ]
        units = [
            op.mult(basis_ket(chance.randrange(rows), rows), basis_bra(chance.randrange(columns), columns))
            for _ in range(3)
        ]
        return [*plain[:-1], *exact, *tensors, plain[-1], reduce(op.plus, [op.scale(op.CI, tensors[-1]), *units])]

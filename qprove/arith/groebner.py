"""The ideal that some equations between numbers generate.

Division by a Gröbner basis (Buchberger's algorithm, with a budget) finds the cofactors, and the kernel checks
`c = remainder + Σ cofactor * hypothesis` as plain arithmetic.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from qprove import kernel
from qprove.arith.bounds import is_constant
from qprove.arith.readback import Quoter
from qprove.engine.derived import chain
from qprove.engine.laws import applied
from qprove.kernel import (
    NAT,
    Scalar,
    Term,
    Theorem,
    congruence,
    evaluate,
    literal,
    op,
    subterms,
)
from qprove.kernel.numbers import Number, rational
from qprove.kernel.scalars import Atom, Monomial

REAL_0 = literal(0)
MAX_DIVISIONS = 20_000
MAX_PAIRS, MAX_WORK = 400, 60_000


def difference(equation: Theorem) -> Theorem:
    """From `a = b` to `a - b = 0`."""
    equation = congruence(op.real_of_nat, [equation]) if equation.args[0].sort is NAT else equation
    moved = congruence(op.sub, [equation, equation.args[1]])
    return chain(moved, kernel.arithmetic(moved.args[1], REAL_0))


def from_difference(a: Term, b: Term, vanishing: Theorem) -> Theorem:
    moved = congruence(op.add, [vanishing, b])
    return chain(kernel.arithmetic(a, moved.args[0]), moved, kernel.arithmetic(moved.args[1], b))


def _monomial(powers: Counter[Atom], phase: Scalar | None, c: Number) -> Scalar:
    return Scalar([((tuple(sorted(powers.items(), key=lambda item: item[0].serial)), phase), c)])


class _Generator(NamedTuple):
    """A polynomial with its leading term, and the proof that some term with this value is 0."""

    value: Scalar
    powers: Counter[Atom]
    phase: Scalar | None
    reciprocal: Number
    proof: Callable[[], Theorem]


Combination = list[tuple[Scalar, _Generator]]


class Ideal:
    def __init__(self, quote: Quoter, equations: Sequence[Theorem]) -> None:
        self._quote, self._basis = quote, list[_Generator]()
        self._pairs: list[tuple[int, int, int]] = []  # a heap of degrees, each with two places in the basis
        self._work = 0  # the terms that division has handled
        self._phases: dict[Scalar | None, int] = {None: 0}
        for equation in equations:
            vanishing = difference(equation)
            term = vanishing.args[0]
            self._add(evaluate(term), partial(difference, equation))
            self._add(evaluate(op.conj(term)), partial(self._image, op.conj, [vanishing]))
            for root in (part for part in subterms(term) if part.op in (op.modulus, op.sqrt)):
                self._add(evaluate(op.mul(root, term)), partial(self._image, op.mul, [root, vanishing]))

    def __bool__(self) -> bool:
        return bool(self._basis)

    @staticmethod
    def _image(operator: kernel.Op, arguments: Sequence[Theorem | Term]) -> Theorem:
        image = congruence(operator, arguments)
        return chain(image, kernel.arithmetic(image.args[1], REAL_0))

    def _rank(self, monomial: Monomial) -> tuple[object, ...]:
        powers, phase = monomial
        unknowns = [(atom.serial, k) for atom, k in reversed(powers) if atom.term is not op.PI]
        return (
            sum(k for _, k in unknowns),
            unknowns,
            self._phases.setdefault(phase, len(self._phases)),
            sum(k for _, k in powers),
        )

    def _add(self, value: Scalar, proof: Callable[[], Theorem]) -> None:
        rest, used = self._divided(value)
        if not rest:
            return
        powers, phase = leading = max(rest.terms, key=self._rank)
        if (reciprocal := rest.terms[leading].inverse()) is None:
            return

        def reduced_proof() -> Theorem:
            original = proof()
            return chain(kernel.symmetry(self._explained(original.args[0], rest, used)), original) if used else original

        generator = _Generator(rest, Counter(dict(powers)), phase, reciprocal, cache(reduced_proof))
        for place, other in enumerate(self._basis):
            if not other.powers.keys().isdisjoint(generator.powers):
                heapq.heappush(self._pairs, ((other.powers | generator.powers).total(), len(self._basis), place))
        self._basis.append(generator)

    def _divided(self, value: Scalar) -> tuple[Scalar, Combination]:
        used: Combination = []
        irreducible: set[Monomial] = set()
        for _ in range(MAX_DIVISIONS if self._basis else 0):
            monomial = max(value.terms.keys() - irreducible, key=self._rank, default=None)
            if monomial is None:
                break
            powers, phase = Counter(dict(monomial[0])), monomial[1]
            divisor = next((g for g in self._basis if g.powers <= powers and g.phase in (None, phase)), None)
            if divisor is not None:
                cofactor = _monomial(
                    powers - divisor.powers,
                    None if divisor.phase else phase,
                    value.terms[monomial] * divisor.reciprocal,
                )
                value -= cofactor * divisor.value
                self._work += len(value.terms)
                used.append((cofactor, divisor))
            if divisor is None or monomial in value.terms:
                irreducible.add(monomial)
        return value, used

    def _sum(self, used: Combination) -> Theorem:
        """Σ cofactor * generator = Σ cofactor * 0"""
        if len(used) > 1:
            return congruence(op.add, [self._sum(used[: len(used) // 2]), self._sum(used[len(used) // 2 :])])
        return congruence(op.mul, [self._quote(used[0][0]), used[0][1].proof()])

    def _explained(self, term: Term, rest: Scalar, used: Combination) -> Theorem:
        remainder = self._quote(rest)
        dropped = congruence(op.add, [remainder, self._sum(used)])
        return chain(kernel.arithmetic(term, dropped.args[0]), dropped, kernel.arithmetic(dropped.args[1], remainder))

    def _complete(self) -> None:
        for _ in range(MAX_PAIRS):
            if not self._pairs or self._work > MAX_WORK or any(not g.powers and not g.phase for g in self._basis):
                break
            g, f = (self._basis[place] for place in heapq.heappop(self._pairs)[1:])
            common = f.powers | g.powers
            if f.phase == g.phase:
                used = [
                    (_monomial(common - f.powers, None, f.reciprocal), f),
                    (_monomial(common - g.powers, None, -g.reciprocal), g),
                ]
                self._add(used[0][0] * f.value + used[1][0] * g.value, partial(self._vanishing, used))
        self._pairs = []

    def _vanishing(self, used: Combination) -> Theorem:
        total = self._sum(used)
        return chain(total, kernel.arithmetic(total.args[1], REAL_0))

    def remainder(self, term: Term) -> Theorem | None:
        """`term = its remainder`, if that differs. The basis is completed only if plain division leaves unknowns."""
        rest, used = self._divided(evaluate(term))
        if self._pairs and rest and not all(map(is_constant, rest.terms)):
            self._complete()
            rest, used = self._divided(evaluate(term))
        return self._explained(term, rest, used) if used else None

    def absurdity(self) -> Theorem | None:
        """False, if the ideal holds a number that is never 0."""
        self._complete()
        for generator in self._basis:
            unit = generator.value * _monomial(Counter(), generator.phase and -generator.phase, rational(1))
            if all(map(is_constant, unit.terms)) and (unit.number() or unit.apart()):
                turn = self._quote(_monomial(Counter(), generator.phase and -generator.phase, rational(1)))
                vanishing = self._image(op.mul, [turn, generator.proof()])
                return applied(kernel.nonzero(vanishing.args[0]), vanishing)
        return None

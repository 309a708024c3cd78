"""Guesses values of unknown numbers and angles that make some polynomials 0. The caller has to prove each guess.

An equation that is linear in an unknown, or that has only two terms with an angle in their phases, is solved for it.
What is left is looked for among simple values, in floating point.
"""

import cmath
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, product
from math import lcm, pi
from random import Random

from qprove.arith.readback import Quoter
from qprove.kernel import COMPLEX, NAT, REAL, Scalar, Term, evaluate, literal, numeral, op, substitute
from qprove.kernel.numbers import Number, rational
from qprove.kernel.scalars import ZERO, Atom, constant
from qprove.normalise.readback import quotients

Values = dict[Term, Term]
MAX_SOLVED, MAX_SAMPLES, MAX_TERMS = 100, 40_000, 24
TOLERANCE = 1e-9


def _complex(z: Number) -> complex:
    return sum(c / z.denominator * cmath.rect(r**0.5, 2 * pi * (k / z.order)) for (k, r), c in z.parts.items())


class _Point(dict[Term, complex]):
    """A value for each term that is an atom. Whatever has been given none gets an arbitrary one."""

    def __missing__(self, term: Term) -> complex:
        draw = Random(len(self)).random
        self[term] = complex(draw(), draw() if term.sort is COMPLEX else 0)
        return self[term]

    def _atom(self, atom: Atom) -> complex:
        match atom.kind:
            case "term":
                return pi if atom.term is op.PI else self[atom.term]
            case "conjugate":
                return self[atom.term].conjugate()
            case "inverse":
                return 1 / z if abs(z := self.value(atom.base)) > TOLERANCE else 0
            case "power":
                return self.value(atom.base) ** self[atom.term]
        return cmath.sqrt(max(self.value(atom.base).real, 0))

    def value(self, scalar: Scalar) -> complex:
        total = 0j
        for (powers, phase), c in scalar.terms.items():
            part = _complex(c) * (cmath.exp(1j * self.value(phase)) if phase else 1)
            for atom, k in powers:
                part *= self._atom(atom) ** k
            total += part
        return total


def _embedded(x: Term) -> Term:
    return op.real_of_nat(x) if x.sort is NAT else x


def _rate(phase: Scalar | None, x: Term) -> Fraction:
    """The coefficient of x in a phase."""
    (monomial,) = evaluate(_embedded(x)).terms
    return (phase or ZERO).terms.get(monomial, rational(0)).rational_part()


def _half_turns(multiple: int | Fraction) -> Scalar:
    return evaluate(op.PI) * constant(rational(multiple))


def _cancellations(equation: Scalar, x: Term) -> Iterator[tuple[Scalar, Fraction]]:
    """The angles x at which two terms point in opposite ways, each with its period in units of π."""
    for ((powers, s), c), ((others, t), d) in combinations(islice(equation.terms.items(), MAX_TERMS), 2):
        if powers == others and (rate := _rate(s, x) - _rate(t, x)):
            turn = Fraction(cmath.phase(-_complex(d) / _complex(c)) / pi).limit_denominator(2 * lcm(c.order, d.order))
            gap = (t or ZERO) - (s or ZERO) + _half_turns(-turn if turn == -1 else turn)
            yield evaluate(x) + gap * constant(rational(1 / rate)), 2 / abs(rate)


class Solver:
    def __init__(self, quote: Quoter) -> None:
        self._quote, self._solved, self._samples = quote, 0, 0

    def solutions(self, equations: Sequence[Scalar], unknowns: Sequence[Term]) -> Iterator[Values]:
        equations = [equation for equation in dict.fromkeys(equations) if equation]
        self._solved += 1
        if self._solved > MAX_SOLVED or any(equation.number() for equation in equations):
            return
        # An equation without an unknown is left to the proof, which has the hypotheses.
        equations = [equation for equation in equations if not self._quote(equation).free.isdisjoint(unknowns)]
        step = next(self._forced(equations, unknowns), None)
        if step is None:
            yield from self._sampled(equations, unknowns)
            return
        x, values = step
        for value in values:
            rest = [evaluate(substitute(self._quote(equation), {x: value})) for equation in equations]
            for found in self.solutions(rest, [y for y in unknowns if y is not x]):
                yield found | {x: substitute(value, found)}

    def _as_value(self, value: Scalar, x: Term) -> Term | None:
        if x.sort is NAT:
            z = value.number()
            is_natural = z is not None and z.is_rational() and z.denominator == 1 and z.rational_part() >= 0
            return numeral(int(z.rational_part())) if z is not None and is_natural else None
        term = self._quote.real(value) if x.sort is REAL else self._quote(value)
        return None if x in term.free else term

    def _forced(self, equations: Sequence[Scalar], unknowns: Sequence[Term]) -> Iterator[tuple[Term, list[Term]]]:
        """An unknown, with the values that one equation leaves it. The surest come first."""
        linear = [(x, *parts) for x in unknowns for e in equations if (parts := self._linear(e, x))]
        for x, slope, offset in linear:
            if (
                len(slope.terms) == 1
                and not slope.leading()[0][0]
                and (v := self._as_value(-offset * slope.inverse(), x))
            ):
                yield x, [v]
        angles = [
            (period, x, angle)
            for x in unknowns
            for equation in equations
            if x.sort is REAL and len(equation.terms) == 2
            for angle, period in _cancellations(equation, x)
        ]
        for period, x, angle in sorted(angles, key=lambda found: -found[0]):
            if values := [v for k in (0, 1, -1, 2) if (v := self._as_value(angle + _half_turns(k * period), x))]:
                yield x, values
        for x, slope, offset in linear:
            if self._quote(slope).free.isdisjoint(unknowns):
                ratios = [*quotients(-offset, slope), -offset * slope.inverse()]
                if values := [v for ratio in ratios if (v := self._as_value(ratio, x))]:
                    yield x, values

    def _linear(self, equation: Scalar, x: Term) -> tuple[Scalar, Scalar] | None:
        """The a and b of `a * x + b`."""
        term, number = self._quote(equation), numeral if x.sort is NAT else literal
        if x not in term.free:
            return None
        offset, at_one = (evaluate(substitute(term, {x: number(k)})) for k in (0, 1))
        slope = at_one - offset
        return None if slope * evaluate(_embedded(x)) + offset - equation else (slope, offset)

    def _simple_values(self, equations: Sequence[Scalar], x: Term, divisions: int, unknowns: Values) -> list[Term]:
        rates = {abs(_rate(phase, x)) for equation in equations for _, phase in equation.terms} - {0}
        if x.sort is NAT:
            return [numeral(k) for k in range(divisions + 1)]
        if x.sort is COMPLEX or not rates:
            roots = [op.CI, op.neg(op.CI)] if x.sort is COMPLEX else []
            return [literal(0), literal(1), op.neg(literal(1)), literal(2), *roots]
        starts = {
            evaluate(substitute(self._quote(angle), unknowns)): None
            for equation in equations
            for angle, _ in _cancellations(equation, x)
        }
        offsets = [self._without_half_turns(start) for start in starts]
        steps = sorted(range(1 - divisions, divisions + 1), key=lambda k: (abs(k), -k))
        grid = [_half_turns(Fraction(k, divisions) / min(rates)) for k in steps]
        angles = [offset + turn for offset in dict.fromkeys([ZERO, *offsets]) for turn in grid]
        return [self._quote.real(angle) for angle in dict.fromkeys([*angles, *starts])]

    @staticmethod
    def _without_half_turns(angle: Scalar) -> Scalar:
        return angle - _half_turns(_rate(angle, op.PI))

    def _sampled(self, equations: Sequence[Scalar], unknowns: Sequence[Term]) -> Iterator[Values]:
        noughts = {x: numeral(0) if x.sort is NAT else literal(0) for x in unknowns}
        order = lcm(*(c.order for equation in equations for c in equation.terms.values()))
        point = _Point()
        for divisions in dict.fromkeys((4, 12, min(lcm(24, 2 * order), 1024))) if equations else (4,):
            choices = [
                [
                    (v, point.value(evaluate(_embedded(v))))
                    for v in self._simple_values(equations, x, divisions, noughts)
                ]
                for x in unknowns
            ]
            for chosen in product(*choices):
                self._samples += 1
                if self._samples > MAX_SAMPLES:
                    return
                point.update((_embedded(x), z) for x, (_, z) in zip(unknowns, chosen, strict=True))
                if all(abs(point.value(equation)) < TOLERANCE for equation in equations):
                    yield {x: value for x, (value, _) in zip(unknowns, chosen, strict=True)}

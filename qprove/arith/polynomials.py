"""Reads normal forms as polynomials in real unknowns, with a degree.

The kernel's normal form does the multiplying, so `sin t ^ 2 + cos t ^ 2 = 1`, `Cmod z ^ 2 = Re z ^ 2 + Im z ^ 2` and
`√2 * √2 = 2` need no equation of their own.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from math import gcd, lcm

from qprove.arith.bounds import is_constant
from qprove.arith.coefficients import by_unknowns, is_rational
from qprove.arith.readback import Quoter
from qprove.arith.spans import Vector
from qprove.kernel import Scalar, Term, evaluate
from qprove.kernel.numbers import IMAGINARY, rational
from qprove.kernel.scalars import ONE, UNIT, Atom, Monomial, constant


def scaled(c: Fraction, value: Scalar) -> Scalar:
    return value * constant(rational(c))


def _real_and_imaginary(z: Scalar) -> list[Scalar]:
    return [
        scaled(Fraction(1, 2), part + part.conjugate())
        for part in (z, z * constant(-IMAGINARY))
        if part + part.conjugate()
    ]


def _angles(phase: Scalar | None) -> Iterator[tuple[Scalar, Fraction]]:
    """The phase as a sum of rational multiples of angles."""
    terms = phase.terms if phase else {}
    if phase and not all(c.is_rational() for c in terms.values()):
        sign = 1 if hash(phase) > hash(-phase) else -1
        yield scaled(Fraction(sign), phase), Fraction(sign)
    else:
        yield from ((Scalar([(m, rational(1))]), c.rational_part()) for m, c in terms.items())


class Ring:
    """The real `unknowns` of some terms with their degrees, their `atoms`, and the positive irrational `constants`."""

    def __init__(self, terms: list[Term]) -> None:
        self.quote, self._numbers = Quoter(terms), dict[Hashable, int]()
        self.atoms: dict[Atom, None] = {}
        self.constants: dict[Scalar, None] = {}
        self._multiples: dict[Scalar, list[Fraction]] = defaultdict(list)
        for term in terms:
            self._read(evaluate(term))
        self._steps = {
            angle: Fraction(gcd(*(c.numerator for c in some)), lcm(*(c.denominator for c in some)))
            for angle, some in self._multiples.items()
        }
        values = [Scalar([((((atom, 1),), None), rational(1))]) for atom in self.atoms]
        values += [scaled(step, angle).phase() for angle, step in self._steps.items()]
        parts = dict.fromkeys(part for value in values for part in _real_and_imaginary(value))
        self.unknowns = {part: max(1, self.degree(part)) for part in parts}

    def _read(self, value: Scalar) -> None:
        for (powers, phase), c in by_unknowns(value).items():
            for part in _real_and_imaginary(c) if not is_rational(c) else ():
                self._constant(part)
            for angle, multiple in _angles(phase):
                self._multiples[angle].append(multiple)
            for atom in (atom for atom, _ in powers if atom not in self.atoms):
                if atom.kind in ("root", "modulus", "inverse"):
                    self._read(atom.base)
                if atom.kind == "conjugate":
                    self._read(evaluate(atom.term))
                else:
                    self.atoms[atom] = None

    def _constant(self, c: Scalar) -> None:
        c -= constant(rational(c.terms[UNIT].rational_part() if UNIT in c.terms else 0))
        if c:
            z = c.leading()[1]
            c = scaled(Fraction(z.denominator, abs(z.parts[min(z.parts)])), c)
            self.constants.update({scaled(Fraction(sign), c): None} if (sign := c.sign()) else {})

    def degree(self, value: Scalar) -> int:
        return max(map(self._degree, value.terms), default=0)

    def _degree(self, monomial: Monomial) -> int:
        powers, phase = monomial
        turns = sum(int(abs(c / self._steps[angle])) for angle, c in _angles(phase) if angle in self._steps)
        return turns + sum(
            k * ((self.degree(atom.base) + 1) // 2 if atom.kind in ("root", "modulus") else 1)
            for atom, k in powers
            if not is_constant((((atom, 1),), None))
        )

    def monomials(self, degree: int, limit: int) -> list[tuple[int, Scalar]] | None:
        """Each with its degree, the lowest first. A constant is a factor at most once."""
        found = dict.fromkeys((ONE, *self.constants), 0)
        for x, weight in self.unknowns.items():
            for m, d in [*found.items()]:
                for k in range(1, (degree - d) // weight + 1):
                    found.setdefault(m * x**k, d + k * weight)
            if len(found) > limit:
                return None
        return sorted(((d, m) for m, d in found.items()), key=lambda pair: pair[0])

    def coordinates(self, value: Scalar) -> Vector:
        """Over the rationals."""
        parts: Iterable[tuple[Hashable, Fraction]] = (
            ((monomial, k and Fraction(k, z.order), r), Fraction(c, z.denominator))
            for monomial, z in value.terms.items()
            for (k, r), c in z.parts.items()
        )
        return {self._numbers.setdefault(key, len(self._numbers)): c for key, c in parts}

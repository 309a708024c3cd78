"""The normal form of scalars: polynomials with exact constants as coefficients.

A monomial is a product of atoms and one phase e^(it). The form is sound (equal forms are equal values) but not
canonical, so two different forms prove nothing.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import Any, Literal
from weakref import WeakValueDictionary

from qprove.kernel.intervals import Ball, Undecided, enclose_number, pi, whole
from qprove.kernel.numbers import Number, rational, root_of_unity, square_root
from qprove.kernel.operators import PI, real_of_nat
from qprove.kernel.terms import COMPLEX, MAX_BITS, Term, TooLarge, poll

Kind = Literal["term", "conjugate", "inverse", "root", "modulus", "power"]
MAX_PRODUCTS = 2_000_000
PRECISIONS = (64, 256, 1024, 4096)


@dataclass(frozen=True, eq=False)
class Atom:
    """An opaque `term` or its `conjugate`; the `inverse` or the `root` of `base`; or the `power` `base ^ term`.

    A `modulus` is a root whose base is known not to be negative, so that its square is its base.
    """

    kind: Kind
    base: Any
    term: Any
    serial: int = field(default_factory=itertools.count().__next__)


Powers = tuple[tuple[Atom, int], ...]
Monomial = tuple[Powers, "Scalar | None"]  # the atoms in order of creation, and the t of the phase
UNIT: Monomial = ((), None)
_atoms: WeakValueDictionary[tuple[Kind, Scalar | None, Term | None], Atom] = WeakValueDictionary()


class Scalar:
    """Immutable."""

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Iterable[tuple[Monomial, Number]] = ()) -> None:
        total: dict[Monomial, Number] = {}
        for monomial, c in terms:
            total[monomial] = total[monomial] + c if monomial in total else c
        self.terms = {monomial: c for monomial, c in total.items() if c}
        self._hash: int | None = None

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scalar) and self.terms == other.terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __neg__(self) -> Scalar:
        return Scalar([(monomial, -c) for monomial, c in self.terms.items()])

    def __add__(self, other: Scalar) -> Scalar:
        poll()
        total = Scalar()  # A long sum grows term by term, so this looks only at the terms that are added.
        total.terms = terms = self.terms.copy()
        for monomial, c in other.terms.items():
            terms[monomial] = terms[monomial] + c if monomial in terms else c
            if not terms[monomial]:
                del terms[monomial]
        return total

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __mul__(self, other: Scalar) -> Scalar:
        if len(self.terms) * len(other.terms) > MAX_PRODUCTS:
            raise TooLarge("a polynomial is too large to multiply out")
        pairs = itertools.product(self.terms.items(), other.terms.items())
        return Scalar([term for (m, c), (n, d) in pairs for term in _product(m, n, c * d)])

    def __pow__(self, count: int) -> Scalar:
        if count.bit_length() > MAX_BITS >> 6:
            raise TooLarge("an exponent is too large")
        result = ONE
        for bit in bin(count)[2:]:
            result = result * result * self if bit == "1" else result * result
        return result

    def number(self) -> Number | None:
        """The value, if it has no atom and no phase."""
        return self.terms.get(UNIT, rational(0)) if self.terms.keys() <= {UNIT} else None

    def conjugate(self) -> Scalar:
        parts = [
            product([Scalar([(((), t and -t), c.conjugate())]), *(_conjugate(atom) ** k for atom, k in powers)])
            for (powers, t), c in self.terms.items()
        ]
        return Scalar([term for part in parts for term in part.terms.items()])

    def inverse(self) -> Scalar:
        """Since / 0 is 0, the inverse of a product is the product of the inverses. Nothing cancels."""
        if not self:
            return self
        (powers, t), c = self.leading()
        if (reciprocal := c.inverse()) is None:
            return _atom("inverse", self)
        if len(self.terms) > 1:
            return constant(reciprocal) * _atom("inverse", self * constant(reciprocal))
        return product([Scalar([(((), t and -t), reciprocal)]), *(_inverse(atom) ** k for atom, k in powers)])

    def root(self, nonnegative: bool = False) -> Scalar:
        """The square root of a real value."""
        known = self.sign()
        if known is not None and known <= 0:
            return ZERO
        (powers, _), c = self.leading()
        size = abs(c.rational_part())
        outside = square_root(size) if c.is_rational() else None
        inside = self if outside is None else self * constant(rational(1 / size))
        if inside == ONE:
            root = ONE
        elif inside.terms == {(powers, None): rational(1)} and all(_is_positive_power(atom) for atom, _ in powers):
            root = product(atom.base.root().power(atom.term) ** k for atom, k in powers)
        else:
            root = _atom("modulus" if nonnegative or known or inside.is_plainly_nonnegative() else "root", inside)
        return root if outside is None else root * constant(outside)

    def phase(self) -> Scalar:
        """e^(it) for a real value t. A rational multiple of π in it becomes a root of unity."""
        (half_turn,) = opaque(PI).terms
        multiple = self.terms[half_turn].rational_part() if half_turn in self.terms else Fraction(0)
        if (turn := root_of_unity(multiple / 2)) is None:
            return Scalar([(((), self), rational(1))])
        return Scalar([(((), self - Scalar([(half_turn, rational(multiple))]) or None), turn)])

    def power(self, exponent: Term) -> Scalar:
        """This to a power that is not a numeral."""
        return ONE if self == ONE else _atom("power", self, exponent)

    def leading(self) -> tuple[Monomial, Number]:
        """The same for equal forms, in whichever order their terms were gathered."""
        first = min(self.terms, key=lambda m: ([(atom.serial, k) for atom, k in m[0]], bool(m[1]), hash(m[1] or 0)))
        return first, self.terms[first]

    def is_plainly_nonnegative(self) -> bool:
        """Whether this is a sum of positive constants times squared moduli and atoms that are never negative."""
        for (powers, t), c in self.terms.items():
            if t is not None or constant(c).sign() != 1:
                return False
            # Conjugation is not an involution on forms, so a pair must mirror each other both ways.
            mirrors = {_of(atom): (_conjugate(atom), k) for atom, k in powers if not _is_nonnegative(atom)}
            for atom, (mirror, k) in mirrors.items():
                if mirrors.get(mirror) != (atom, k) or (mirror == atom and k % 2):
                    return False
        return True

    def enclose(self, bits: int) -> Ball:
        total = whole(0, bits)
        for (powers, t), c in self.terms.items():
            part = enclose_number(c, bits) if t is None else enclose_number(c, bits).times(t.enclose(bits).phase())
            for atom, k in powers:
                if k > MAX_PRODUCTS:
                    raise Undecided
                part = reduce(Ball.times, itertools.repeat(_enclose(atom, bits), k), part)
            total = total.plus(part)
        return total

    def apart(self) -> Ball | None:
        """A ball round the value that leaves out 0, if the value is a constant and one can be found."""
        for bits in PRECISIONS if self else ():
            try:
                if (ball := self.enclose(bits)).excludes_zero():
                    return ball
            except Undecided:
                continue
        return None

    def sign(self) -> int | None:
        """The sign of a real constant. None if this is none, or is too near 0 to tell."""
        z = self.number()
        if z is not None and z.is_rational():
            return (z.rational_part() > 0) - (z.rational_part() < 0)
        ball = self.apart()
        return None if ball is None or self - self.conjugate() else 1 if ball.re > 0 else -1


def constant(z: Number) -> Scalar:
    return Scalar([(UNIT, z)])


def opaque(term: Term) -> Scalar:
    return _atom("term", None, term)


def product(factors: Iterable[Scalar]) -> Scalar:
    return reduce(Scalar.__mul__, factors, ONE)


def _of(atom: Atom) -> Scalar:
    return Scalar([((((atom, 1),), None), rational(1))])


def _atom(kind: Kind, base: Scalar | None, term: Term | None = None) -> Scalar:
    key = (kind, base, term)
    return _of(_atoms.get(key) or _atoms.setdefault(key, Atom(*key)))


def _product(first: Monomial, second: Monomial, c: Number) -> Iterable[tuple[Monomial, Number]]:
    poll()
    (some, s), (others, t) = first, second
    phase = (s + t or None) if s and t else s or t
    if not some or not others:
        return [((some or others, phase), c)]
    powers, extra = dict(some), []
    for atom, k in others:
        if atom.kind == "power" and (
            twin := next((a for a in powers if a.kind == "power" and a.term is atom.term), None)
        ):
            extra.append((twin.base ** powers.pop(twin) * atom.base**k).power(atom.term))
        elif atom.kind == "modulus" and atom in powers:
            extra.append(atom.base)  # A modulus only ever has the power 1.
            del powers[atom]
        else:
            powers[atom] = powers.get(atom, 0) + k
    term = ((tuple(sorted(powers.items(), key=lambda item: item[0].serial)), phase), c)
    return product([Scalar([term]), *extra]).terms.items() if extra else [term]


def _conjugate(atom: Atom) -> Scalar:
    result: Scalar
    match atom.kind:
        case "term" if atom.term.sort is COMPLEX:
            result = _atom("conjugate", None, atom.term)
        case "conjugate":
            result = opaque(atom.term)
        case "inverse":
            result = atom.base.conjugate().inverse()
        case "power":
            result = atom.base.conjugate().power(atom.term)
        case _:
            result = _of(atom)
    return result


def _inverse(atom: Atom) -> Scalar:
    result: Scalar
    match atom.kind:
        case "inverse":
            result = atom.base
        case "power":
            result = atom.base.inverse().power(atom.term)
        case "modulus" if atom.base.number() is not None:
            result = _of(atom) * atom.base.inverse()
        case "root" | "modulus":
            result = atom.base.inverse().root(atom.kind == "modulus")
        case _:
            result = _atom("inverse", _of(atom))
    return result


def _is_positive_power(atom: Atom) -> bool:
    return atom.kind == "power" and atom.base.sign() == 1


def _is_nonnegative(atom: Atom) -> bool:
    if atom.kind in ("inverse", "power"):
        return bool(atom.base.is_plainly_nonnegative())
    return atom.kind in ("root", "modulus") or atom.term is PI or atom.term.op is real_of_nat


def _enclose(atom: Atom, bits: int) -> Ball:
    if atom.kind in ("inverse", "root", "modulus"):
        inner: Ball = atom.base.enclose(bits)
        return inner.inverse() if atom.kind == "inverse" else inner.root()
    if atom.term is not PI:
        raise Undecided
    return pi(bits)


ZERO, ONE = Scalar(), constant(rational(1))

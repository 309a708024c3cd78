"""From a scalar's normal form back to a term that a person would write."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import combinations
from math import gcd, prod
from typing import NamedTuple

from qprove.kernel import REAL, Scalar, Term, evaluate, literal, numeral, op, subterms
from qprove.kernel.numbers import IMAGINARY, ROOT_TWO, Number, factorise, rational, square_root
from qprove.kernel.scalars import Atom, Monomial

LONG_SUM = 32


class _Product(NamedTuple):
    """`size * √radicand * factors`"""

    size: Fraction
    radicand: int = 1
    factors: tuple[Term, ...] = ()


def _turn(turns: Fraction) -> tuple[Term, ...]:
    if turns in (0, Fraction(1, 4)):
        return (op.CI,) if turns else ()
    multiple = 2 * turns - (2 if turns > Fraction(1, 2) else 0)
    return (op.cexp(_sum([_Product(multiple, 1, (op.PI,))])),)


def _mean(z: Number) -> Fraction:
    """The mean of the Galois conjugates. For a primitive n-th root of unity that is μ(n) / φ(n)."""
    total = Fraction(0)
    for (k, r), c in z.parts.items():
        primes = factorise(z.order // gcd(k, z.order))[0]
        if r == 1 and all(e == 1 for e in primes.values()):
            total += Fraction(c * (-1) ** len(primes), z.denominator * prod(p - 1 for p in primes))
    return total


def _in_radicals(z: Number) -> list[_Product] | None:
    """In terms of Ci and square roots, if it can be: the mean of `z * √d` picks out the coefficient of `√d`."""
    primes = {*factorise(z.order)[0], *(p for _, r in z.parts for p in factorise(r)[0])}
    if z.order < 3 or len(primes) > 3 or max(primes) > 13:
        return None
    found, rest = [], z
    for unit, factors in ((rational(1), ()), (IMAGINARY, (op.CI,))):
        for d in sorted(prod(some) for count in range(4) for some in combinations(primes, count)):
            basis = unit * (square_root(Fraction(d)) or unit)
            if size := _mean(z * basis.conjugate()) / d:
                found.append(_Product(size, d, factors))
                rest += basis * rational(-size)
    return None if rest else found


@lru_cache(maxsize=256)  # A number is quoted again for each form that it might be shown in.
def _products(z: Number) -> Sequence[_Product]:
    def plainly(z: Number, root: int = 1) -> list[_Product]:
        parts = sorted(z.parts.items())
        return [
            _Product(Fraction(c, z.denominator * root), r * root, _turn(Fraction(k, z.order))) for (k, r), c in parts
        ]

    forms = [plainly(z), plainly(z * ROOT_TWO, 2), *filter(None, [_in_radicals(z)])]
    return min(forms, key=lambda form: (len(form), sum(f.op is op.cexp for part in form for f in part.factors)))


def _term(product: _Product, signed: bool) -> Term:
    size, radicand, factors = abs(product.size), product.radicand, list(product.factors)
    root = op.sqrt(literal(radicand))
    below = literal(size.denominator) if size.denominator > 1 else None
    if radicand > 1 and size.denominator == radicand:
        below = root
    elif radicand > 1:
        factors.insert(0, root)
    if size.numerator > 1 or not (factors or (below and size.numerator == 1)):
        factors.insert(0, literal(size.numerator))
    if not factors and below:
        factors, below = [op.inv(below)], None
    if signed and product.size < 0:
        factors[0] = op.neg(factors[0])
    above = reduce(op.mul, factors)
    return op.div(above, below) if below else above


def _sum(products: Sequence[_Product]) -> Term:
    if len(products) > LONG_SUM:  # Balanced, since the kernel evaluates each partial sum.
        return op.add(_sum(products[: len(products) // 2]), _sum(products[len(products) // 2 :]))
    total = _term(products[0], signed=True) if products else literal(0)
    for product in products[1:]:
        total = (op.sub if product.size < 0 else op.add)(total, _term(product, signed=False))
    return total


def _order(monomial: Monomial) -> tuple[object, ...]:
    powers, phase = monomial
    return [
        (atom.term.serial if atom.term else 1 << 62, atom.kind != "term", -k) for atom, k in powers
    ], phase is not None


class Quoter:
    """A modulus does not remember its argument, so the `sources` of the scalars are searched for it."""

    def __init__(self, sources: Iterable[Term] = ()) -> None:
        self._sources = sources
        self._moduli: dict[Atom, Term] | None = None

    def __call__(self, value: Scalar) -> Term:
        products = []
        for monomial in sorted(value.terms, key=_order):
            (powers, phase), coefficient = monomial, _products(value.terms[monomial])
            factors = [op.power(self.atom(atom), numeral(k)) if k > 1 else self.atom(atom) for atom, k in powers]
            factors += [op.cexp(self.real(phase))] if phase else []
            if len(coefficient) > 1 and factors:
                coefficient = [_Product(Fraction(1), 1, (_sum(coefficient),))]
            products += [part._replace(factors=(*part.factors, *factors)) for part in coefficient]
        return _sum(products)

    def real(self, value: Scalar) -> Term:
        term = self(value)
        return term if term.sort is REAL else op.real_part(term)

    def atom(self, atom: Atom) -> Term:
        match atom.kind:
            case "term":
                return atom.term  # type: ignore[no-any-return]
            case "conjugate":
                return op.conj(atom.term)
            case "inverse":
                return op.inv(self(atom.base))
            case "power":
                return op.power(self(atom.base), atom.term)
            case "modulus" if atom in self._known_moduli():
                return self._known_moduli()[atom]
        return op.sqrt(self.real(atom.base))

    def _known_moduli(self) -> dict[Atom, Term]:
        if self._moduli is None:
            self._moduli = {}
            found = [part for source in self._sources for part in subterms(source) if part.op is op.modulus]
            for term in (*found, *map(op.inv, found)):
                for (powers, _), c in evaluate(term).terms.items():
                    if len(evaluate(term).terms) == 1 and len(powers) == 1:
                        factor = _sum(_products(c))
                        self._moduli.setdefault(powers[0][0], term if factor is literal(1) else op.div(term, factor))
        return self._moduli


quote = Quoter()

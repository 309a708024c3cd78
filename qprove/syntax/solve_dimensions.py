"""Solves equations between dimensions, modulo their arithmetic. The elaborator and the matcher both use it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Set

from qprove.kernel import NUMERAL, KernelError, Term, family, nat_add, nat_mul, nat_pow, numeral, substitute
from qprove.kernel.naturals import Polynomial, Product, from_polynomial, polynomial

SMALL = 64  # An equation that nothing else solves is tried at the numbers up to this.
Equations = list[tuple[Term, Term]]


def quotient(whole: Term, part: Term) -> Term | None:
    """The q with `part * q = whole`, by long division."""
    if whole.op is NUMERAL and part.op is NUMERAL:
        return numeral(whole.data // part.data) if part.data and whole.data % part.data == 0 else None
    rest, divisor = polynomial(whole), polynomial(part)
    if not divisor:
        return None

    def leading(value: Polynomial) -> Product:
        return max(value, key=lambda atoms: (len(atoms), [atom.serial for atom in reversed(atoms)]))

    lead, result = leading(divisor), numeral(0)
    while rest:
        top = leading(rest)
        if not Counter(lead) <= Counter(top) or rest[top] % divisor[lead]:
            return None
        step = nat_mul(numeral(rest[top] // divisor[lead]), *(Counter(top) - Counter(lead)).elements())
        taken = polynomial(nat_mul(step, part))
        if not taken <= rest:
            return None
        rest, result = rest - taken, nat_add(result, step)
    return result


def logarithm(value: Term, base: Term) -> Term | None:
    """The e with `base ^ e = value`, for a numeral base above 1."""
    summands = polynomial(value)
    if len(summands) != 1 or base.op is not NUMERAL or base.data < 2:
        return None
    ((atoms, coefficient),) = summands.items()
    if not all(atom.op is nat_pow and atom.args[0] is base for atom in atoms):
        return None
    exponent = coefficient.bit_length() - 1 if base.data == 2 else 0
    while base.data**exponent < coefficient:
        exponent += 1
    return nat_add(numeral(exponent), *(a.args[1] for a in atoms)) if base.data**exponent == coefficient else None


class Dimensions:
    """Equations on the `unknowns`. One that cannot be solved yet waits in `pending`."""

    __slots__ = ("pending", "unknowns", "values")

    def __init__(self, unknowns: Set[Term], values: dict[Term, Term] | None = None) -> None:
        self.unknowns, self.values = unknowns, values or {}
        self.pending: Equations = []

    def copy(self) -> Dimensions:
        other = Dimensions(self.unknowns, dict(self.values))
        other.pending = list(self.pending)
        return other

    def is_open(self, term: Term) -> bool:
        return bool(term.free) and not term.free.isdisjoint(self.unknowns)

    def resolved(self, term: Term) -> Term:
        if not term.free:
            return term
        known = self.values.get(term)
        if known is not None:
            return self.resolved(known)
        values = {v: self.resolved(v) for v in term.free if v in self.values}
        try:
            return substitute(term, values) if values else term
        except KernelError:
            return term

    def equate_sorts(self, a: Term, b: Term) -> bool:
        equate = self.equate_sorts if a.op is family else self.equate
        return a is b or (a.op is b.op and all(map(equate, a.args, b.args)))

    def equate(self, a: Term, b: Term) -> bool:
        """False if the two are known to differ."""
        a, b = self.resolved(a), self.resolved(b)
        if a is b:
            return True
        if b in self.unknowns or not self.is_open(a):
            a, b = b, a
        if not self.is_open(a):
            return False
        if a in self.unknowns and a not in b.free:
            self.values[a] = b
            waiting, self.pending = self.pending, []
            return all(self.equate(*equation) for equation in waiting)
        simpler = self._cancelled(a, b) if self.is_open(b) else self._isolated(a, b)
        if simpler == []:
            self.pending.append((a, b))
        return simpler is not None and all(self.equate(*equation) for equation in simpler)

    def _cancelled(self, a: Term, b: Term) -> Equations:
        """Both sides have unknowns, as in `2 * x = 4 * y`."""
        for factor in (side.args[0] for side in (a, b) if side.op is nat_mul and side.args[0].op is NUMERAL):
            if (left := quotient(a, factor)) and (right := quotient(b, factor)):
                return [(left, right)]
        return []

    def _isolated(self, pattern: Term, value: Term) -> Equations | None:
        """Simpler equations; none if it is too early to tell; None if there is no solution."""
        groups: dict[Product, Polynomial] = {(): Counter()}
        for atoms, c in polynomial(pattern).items():
            unknown = tuple(atom for atom in atoms if self.is_open(atom))
            groups.setdefault(unknown, Counter())[tuple(atom for atom in atoms if atom not in unknown)] = c
        known = groups.pop(())
        if not known <= polynomial(value):
            return None
        if len(groups) == 1:
            ((atoms, factor),) = groups.items()
            rest = quotient(from_polynomial(polynomial(value) - known), from_polynomial(factor))
            if rest is None:
                return None
            if rest is not value or nat_mul(*atoms) is not pattern:
                return [(nat_mul(*atoms), rest)]
            base = atoms[0].args[0] if atoms[0].op is nat_pow else None
            if base and base.op is NUMERAL and base.data and all(a.op is nat_pow and a.args[0] is base for a in atoms):
                exponent = logarithm(value, base)
                return [(nat_add(*(atom.args[1] for atom in atoms)), exponent)] if exponent else None
            if value is numeral(1) and all(atom in self.unknowns for atom in atoms):
                return [(atom, value) for atom in atoms]
        return self._guessed(pattern, value)

    def _guessed(self, pattern: Term, value: Term) -> Equations | None:
        unknowns = [v for v in pattern.free if v in self.unknowns]
        if len(unknowns) > 1:
            return []
        (x,) = unknowns
        parts = [part for atoms in polynomial(value) for atom in atoms for part in (atom, *atom.args)]
        for guess in [*parts, *map(numeral, range(SMALL))]:
            if Dimensions(self.unknowns, {x: guess}).resolved(pattern) is value:
                return [(x, guess)]
        return None

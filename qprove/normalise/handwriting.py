"""Rewrites a reduced term as a person would: with cos and sin, Re, Im and Cmod, and with bras against their kets.

The normal form knows a number only as a polynomial in phases, unknowns and their conjugates. Each function here
proposes another polynomial, in atoms such as `cos t`, and the shortest wins. Nothing here proves anything.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, reduce
from math import cos, gcd, hypot, isclose, lcm, pi

from qprove.arith.readback import Quoter
from qprove.engine.matching import factors
from qprove.kernel import COMPLEX, NAT, REAL, Constant, Scalar, Term, evaluate, literal, numeral, op, subterms
from qprove.kernel.numbers import IMAGINARY, Number, rational
from qprove.kernel.scalars import ONE, ZERO, Atom, Monomial, constant, opaque, product
from qprove.syntax.prelude import in_gates, library_constant
from qprove.syntax.scope import Scope
from qprove.syntax.shapes import imaginary_operand, imaginary_part

MAX_TERMS, MAX_EXPANSION, MAX_ORDER = 64, 256, 512
_COSTS = {op.cexp: 3, op.trace: 3, op.conj: 2}  # in nodes: a phase, for one, is harder to read than a cosine
_I = constant(IMAGINARY)


def by_hand(term: Term, scope: Scope) -> Term:
    return _Hand(term, scope).written(term)


def _fraction(value: Fraction) -> Scalar:
    return constant(rational(value))


def _monomial(monomial: Monomial) -> Scalar:
    return Scalar([(monomial, rational(1))])


def _total(parts: Iterator[Scalar]) -> Scalar:
    return Scalar([term for part in parts for term in part.terms.items()])


def _length(term: Term) -> int:
    own = _COSTS.get(term.op, 1)
    return own if term.op is op.trace or term.sort is NAT else own + sum(map(_length, term.args))


def _mirrored(first: Term, second: Term) -> bool:
    """Whether these are the traces of a product and of its adjoint."""
    if first is second or first.op is not op.trace or second.op is not op.trace:
        return False
    flipped = [f.args[0] if f.op is op.adjoint else op.adjoint(f) for f in factors(first.args[0], op.mult)]
    return flipped[::-1] == list(factors(second.args[0], op.mult))


def _conjugate_pairs(value: Scalar) -> list[tuple[Atom, Atom]]:
    atoms = sorted({atom for powers, _ in value.terms for atom, _ in powers}, key=lambda atom: atom.serial)
    return [
        (a, b)
        for a in atoms
        for b in atoms
        if a.kind == "term"
        and (b.term is a.term if b.kind == "conjugate" else b.kind == "term" and _is_later_mirror(a, b))
    ]


def _is_later_mirror(a: Atom, b: Atom) -> bool:
    return a.serial < b.serial and _mirrored(a.term, b.term)


def _with_parts(value: Scalar, pairs: list[tuple[Atom, Atom]], split: bool) -> Scalar:
    """`z * z^*` as `Cmod z ^ 2`. With `split`, what is left of either is in terms of `Re z` and `Im z`."""

    def rewritten(monomial: Monomial, c: Number) -> Scalar:
        powers, found = dict(monomial[0]), list[Scalar]()
        for z, mirror in pairs:
            k, m = powers.pop(z, 0), powers.pop(mirror, 0)
            re, im, both = opaque(op.real_part(z.term)), _I * opaque(imaginary_part(z.term)), min(k, m)
            plain, conjugate = (re + im, re - im) if split else (_monomial((((a, 1),), None)) for a in (z, mirror))
            found += [opaque(op.modulus(z.term)) ** (2 * both), plain ** (k - both), conjugate ** (m - both)]
        return product([Scalar([((tuple(powers.items()), monomial[1]), c)]), *found])

    return _total(rewritten(*term) for term in value.terms.items())


def _multiples(value: Scalar) -> dict[Monomial, list[Fraction]] | None:
    """For each angle in the phases, its multiple in each term."""
    phases = [(phase or ZERO).terms for _, phase in value.terms]
    if not any(phases) or not all(c.is_rational() for phase in phases for c in phase.values()):
        return None
    angles = dict.fromkeys(angle for phase in phases for angle in phase)
    return {a: [phase[a].rational_part() if a in phase else Fraction(0) for phase in phases] for a in angles}


def _step(multiples: list[Fraction]) -> Fraction:
    """The greatest step that leads from the least of them to all the others."""
    gaps = [k - min(multiples) for k in multiples]
    return Fraction(gcd(*(gap.numerator for gap in gaps)), lcm(*(gap.denominator for gap in gaps))) or Fraction(1)


def _is_negative(term: Term) -> bool:
    return term.op is op.neg or (term.op in (op.add, op.sub, op.mul, op.div) and _is_negative(term.args[0]))


class _Hand(Quoter):
    def __init__(self, source: Term, scope: Scope) -> None:
        super().__init__([source])
        self._scope = scope
        self._sums: set[Term] = set()  # those that stand as one factor
        self._done: dict[Term, Term] = {}

    @cached_property
    def _functions(self) -> list[Constant]:
        """cos and sin. Most numbers need neither, and it takes time to elaborate them."""
        return [f for name in ("cos", "sin") if (f := library_constant(self._scope, name))]

    def _is_wave(self, term: Term) -> bool:
        return isinstance(term.op, Constant) and term.op in self._functions

    def written(self, term: Term) -> Term:
        if term not in self._done:
            self._done[term] = term  # A modulus is quoted by a term that contains it.
            self._done[term] = self._number(term) if term.sort in (REAL, COMPLEX) else self._inside(term)
        return self._done[term]

    def _inside(self, term: Term) -> Term:
        if not term.args or term.sort is NAT or term.op.binds:
            return term
        if self._is_wave(term) or term in self._sums:
            return term
        args = [self.written(arg) for arg in term.args]
        if term.op is op.trace and args[0].op is op.mult and args[0].sort.args[0] is numeral(1):
            bra, *between, ket = factors(args[0], op.mult)
            return op.trace(op.mult(op.mult(bra, reduce(op.mult, between)) if between else bra, ket))
        is_outer = term.op is op.kron and args[0].sort.args[1] is args[1].sort.args[0] is numeral(1)
        return (op.mult if is_outer and numeral(1) not in term.sort.args else term.op)(*args)

    def atom(self, atom: Atom) -> Term:
        term = super().atom(atom)
        if z := imaginary_operand(term):
            return imaginary_part(self.written(z))
        return self._inside(term)

    def _number(self, term: Term) -> Term:
        value = evaluate(term)
        if len(value.terms) > MAX_TERMS or not any(part.op in _HINTS for part in subterms(term)):
            return term
        values = [value]
        if (pairs := _conjugate_pairs(value)) and all(_expansion(powers) <= MAX_EXPANSION for powers, _ in value.terms):
            values += [_with_parts(value, pairs, split) for split in (False, True)]
        forms = [self(value), *(form for v in values for form in self._forms(v))]
        forms = [op.real_part(form) if term.sort is REAL and form.sort is not REAL else form for form in forms]
        return min(forms, key=lambda form: (_has_sum_of_phases(form), _length(form)))

    def _forms(self, value: Scalar) -> Iterator[Term]:
        yield self(value)
        if not all(self._scope.entry("term", in_gates(name)) for name in ("cos", "sin")):
            return
        yield self._gathered(self._constants(value), ZERO)
        if len(value.terms) > 1 and (multiples := _multiples(value)):
            centre = _total(_monomial(a) * _fraction((min(ks) + max(ks)) / 2) for a, ks in multiples.items())
            if (powers := self._powers(value, multiples)) is not None:
                yield self._gathered(powers, centre)
            for phase in dict.fromkeys([ZERO, centre]):
                yield self._gathered(self._waves(value, phase, apart=False), phase)
                if len(multiples) > 1 and len(value.terms) << len(multiples) <= MAX_EXPANSION:
                    yield self._gathered(self._waves(value, phase, apart=True), phase)

    def _gathered(self, value: Scalar, phase: Scalar) -> Term:
        """`Cexp phase * value`, with a size that all the terms share written once."""
        turn = _monomial(((), phase or None))
        if len(value.terms) < 2:
            return self(value * turn)
        first = next(iter(value.terms.values()))
        size = (constant(first) * constant(first.conjugate())).root().number()
        inverse = size.inverse() if size else None
        units = (ONE, -ONE, _I, -_I)
        is_shared = inverse and all(constant(c * inverse) in units for c in value.terms.values())
        if inverse and is_shared and any(self._is_wave(atom.term) for atom in _opaque_atoms(value)):
            value, turn = value * constant(inverse), turn * constant(size or inverse)
        if turn == ONE:
            return self(value)
        self._sums.add(inner := self(value))
        return self(turn * opaque(inner))

    def _wave(self, angle: Scalar) -> tuple[Scalar, Scalar]:
        """The cosine and the sine, as atoms of an angle with no minus in front."""
        if not angle:
            return ONE, ZERO
        is_negative = _is_negative(self.real(angle))
        term = self.real(-angle if is_negative else angle)
        term = op.div(literal(1), *term.args) if term.op is op.inv else term
        cosine, sine = (opaque(f(term)) for f in self._functions)
        return cosine, -sine if is_negative else sine

    def _waves(self, value: Scalar, centre: Scalar, apart: bool) -> Scalar:
        """`value / Cexp centre`, by Euler's formula on each whole phase, or on its angles `apart`."""

        def wave(monomial: Monomial, c: Number) -> Scalar:
            phase = (monomial[1] or ZERO) - centre
            waves = map(self._wave, [Scalar([term]) for term in phase.terms.items()] if apart else [phase])
            return product([Scalar([((monomial[0], None), c)]), *(cosine + _I * sine for cosine, sine in waves)])

        return _total(wave(*term) for term in value.terms.items())

    def _powers(self, value: Scalar, multiples: dict[Monomial, list[Fraction]]) -> Scalar | None:
        """Without its central phase, as the one polynomial that is homogeneous in the cos and sin of each half step."""
        parts, size = [Scalar([((powers, None), c)]) for (powers, _), c in value.terms.items()], 1
        for angle, ks in multiples.items():
            step, least, most = _step(ks), min(ks), max(ks)
            size *= int((most - least) / step) + 1
            if size * len(parts) > MAX_EXPANSION:
                return None
            cosine, sine = self._wave(_monomial(angle) * _fraction(step / 2))
            up, down = cosine + _I * sine, cosine - _I * sine
            parts = [
                part * up ** int((k - least) / step) * down ** int((most - k) / step)
                for part, k in zip(parts, ks, strict=True)
            ]
        return _total(iter(parts))

    def _constants(self, value: Scalar) -> Scalar:
        """With each coefficient that is a sum of roots of unity in terms of cosines."""
        return _total(
            _monomial(monomial) * (self._cosines(c) if _has_sum_of_phases(self(constant(c))) else constant(c))
            for monomial, c in value.terms.items()
        )

    def _cosine(self, half_turns: Fraction) -> Scalar:
        """`cos (half_turns * PI)`, as the cos or the sin of at most PI / 4."""
        half_turns = abs((half_turns + 1) % 2 - 1)
        if half_turns > Fraction(1, 2):
            return -self._cosine(1 - half_turns)
        is_sine = half_turns > Fraction(1, 4)
        return self._wave(opaque(op.PI) * _fraction(Fraction(1, 2) - half_turns if is_sine else half_turns))[is_sine]

    def _cosines(self, z: Number) -> Scalar:
        box = constant(z).enclose(64)
        size = hypot(box.re / 2**64, box.im / 2**64) if max(abs(box.re), abs(box.im)) < 1 << 96 else 0
        for power in (1, 2) if z.order <= MAX_ORDER else ():
            for half_turns in (Fraction(k, 2 * z.order) for k in range(1, z.order)):
                square = (size / cos(half_turns * pi) ** power) ** 2  # Floating point only picks what to try.
                if isclose(square, Fraction(square).limit_denominator(256), rel_tol=1e-11):
                    exact = evaluate(op.real_part(op.cexp(self.real(opaque(op.PI) * _fraction(half_turns)))))
                    rest = constant(z) * (exact**power).inverse()
                    if rest.number() and not _has_sum_of_phases(self(rest)):
                        return rest * self._cosine(half_turns) ** power
        return _total(
            _fraction(Fraction(c, z.denominator))
            * _fraction(Fraction(radicand)).root()
            * (self._cosine(Fraction(2 * k, z.order)) + _I * self._cosine(Fraction(2 * k, z.order) - Fraction(1, 2)))
            for (k, radicand), c in z.parts.items()
        )


#: A number with none of these in it is already as a person writes it.
_HINTS = (op.cexp, op.conj, op.real_part, op.trace)


def _expansion(powers: tuple[tuple[Atom, int], ...]) -> int:
    return reduce(lambda size, power: size * (power[1] + 1), powers, 1)


def _opaque_atoms(value: Scalar) -> Iterator[Atom]:
    return (atom for powers, _ in value.terms for atom, _ in powers if atom.kind == "term")


def _has_sum_of_phases(term: Term) -> bool:
    """Whether phases are added with only constants for their weights, which is how a cosine hides."""

    def is_phase(part: Term) -> bool:
        if part.op in (op.mul, op.div, op.neg):
            return any(map(is_phase, part.args)) and not any(arg.free and not is_phase(arg) for arg in part.args)
        return part.op is op.cexp

    def phases(part: Term) -> int:
        return sum(map(phases, part.args)) if part.op in (op.add, op.sub) else is_phase(part)

    return any(phases(part) > 1 for part in subterms(term))

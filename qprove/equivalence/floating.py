"""Gates in floating point, each with a bound on its error. `rounding` says what is assumed of the machine.

No gate is known by name: the evaluator reads each kind once, as Hadamards, flips and phases with linear angles.
"""

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from operator import truediv
from typing import NamedTuple

import numpy as np

from qprove.circuits import Circuit, Wires
from qprove.equivalence.rounding import LIBM, ROUNDOFF, TINY, Matrix, compounded
from qprove.equivalence.tabled import Compiler, Tabled
from qprove.evaluator.angles import Angle
from qprove.evaluator.matrices import OutOfReach, shape
from qprove.kernel import LITERAL, REAL, Constant, Scalar, Term, evaluate, op, substitute, terms, variable
from qprove.kernel.intervals import Undecided
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import UNIT, ZERO, constant, opaque
from qprove.kernel.terms import poll
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.cancelling import rational_term

MAX_WIRES = 10
_BITS, _MAX_ANGLE = 128, 1 << 60
(_PI,) = opaque(op.PI).terms
_HALF_ROOT = math.sqrt(0.5)


class Rounded(NamedTuple):
    """The true gate, which is unitary, is within `error` of `matrix` in operator norm. Do not write to the matrix."""

    matrix: Matrix
    error: float


class Radians(NamedTuple):
    """An angle within `error` of `value + unknown`, where `unknown` depends on inputs that have no value."""

    value: float
    error: float
    unknown: Scalar = ZERO


_NO_TURN = Radians(0.0, 0.0)
#: As the evaluator's gates: "h", "x" with its controls first, or "p".
Step = tuple[str, Wires, Radians]
#: A step of a gate with parameters: its constant angle, and the multiple of each parameter that is added to that.
_Pattern = tuple[str, Wires, Radians, list[tuple[int, float, Scalar]]]


def _radians(t: Scalar, turns: Fraction = Fraction(0)) -> Radians:
    value = math.tau * float(turns)
    size, error, unknown = abs(value), 0.0, []
    for monomial, c in t.terms.items():
        if monomial in (UNIT, _PI) and c.is_rational():
            if abs(exact := c.rational_part()) > _MAX_ANGLE:
                raise OutOfReach
            part = float(exact) * (math.pi if monomial[0] else 1)
        else:
            try:
                ball = Scalar([(monomial, c)]).enclose(_BITS)
            except Undecided:
                unknown.append((monomial, c))
                continue
            if (abs(ball.re) + ball.radius) >> _BITS > _MAX_ANGLE:
                raise OutOfReach
            part, error = ball.re / (1 << _BITS), error + 2 * ball.radius / (1 << _BITS)
        value, size = value + part, size + abs(part)
    return Radians(value, error + (4 + len(t.terms)) * ROUNDOFF * size + TINY, Scalar(unknown) if unknown else ZERO)


def _of_turns(turns: float) -> Radians:
    return Radians(math.tau * turns, 4 * ROUNDOFF * math.tau * turns + TINY) if turns else _NO_TURN


def _quotient(term: Term) -> float | None:
    """An angle of the form ±p/q or ±pπ/q, as the reader tidies it, after at most six roundings."""
    sign, factor, bottom = 1, 1.0, 1.0
    if term.op is op.neg:
        sign, (term,) = -1, term.args
    try:
        if term.op is op.div and term.args[1].op is LITERAL:
            term, bottom = term.args[0], truediv(*term.args[1].data.as_integer_ratio())
        if term.op is op.mul and term.args[1] is op.PI:
            term, factor = term.args[0], math.pi
        top = math.pi if term is op.PI else truediv(*term.data.as_integer_ratio()) if term.op is LITERAL else math.inf
    except OverflowError:
        return None
    return sign * size if bottom >= 1 and (size := top * factor / bottom) < _MAX_ANGLE else None


@cache
def _exactly(factor: float) -> Scalar:
    return constant(rational(Fraction(factor)))


_ONCE = _exactly(1.0)


def scaled(unknown: Scalar, factor: float) -> Scalar:
    if factor == 1 or not unknown.terms:
        return unknown
    return -unknown if factor == -1 else unknown * _exactly(factor)


def multiplied(steps: Sequence[Step], width: int) -> Rounded:
    """The matrix of these steps, none of which may have an unknown angle."""
    if width > MAX_WIRES or any(angle.unknown for _, _, angle in steps):
        raise OutOfReach
    # A step moves each column by less than 6 ROUNDOFF of its length, and a flip is exact.
    each = 6 * ROUNDOFF * math.sqrt(1 << width)
    error = sum(each + (angle.error + LIBM if kind == "p" else 0) for kind, _, angle in steps if kind != "x")
    return Rounded(_on_one_wire(steps) if width == 1 else _on_wires(steps, width), compounded(error))


def _on_one_wire(steps: Sequence[Step]) -> Matrix:
    a, b, c, d = 1 + 0j, 0j, 0j, 1 + 0j
    for kind, wires, angle in steps:
        if kind == "p":
            z = cmath.rect(1, angle.value)
            a, b, c, d = (a, b, c * z, d * z) if wires else (a * z, b * z, c * z, d * z)
        elif kind == "h":
            a, b, c, d = (a + c) * _HALF_ROOT, (b + d) * _HALF_ROOT, (a - c) * _HALF_ROOT, (b - d) * _HALF_ROOT
        else:
            a, b, c, d = c, d, a, b
    return np.array(((a, b), (c, d)))


def _on_wires(steps: Sequence[Step], width: int) -> Matrix:
    matrix = np.eye(1 << width, dtype=np.complex128)
    rows = matrix.reshape((2,) * width + (-1,))
    for kind, wires, angle in steps:
        poll()
        place: list[int | slice] = [1 if wire in wires else slice(None) for wire in range(width)]
        one = rows[tuple(place)]
        if kind == "p":
            one *= cmath.rect(1, angle.value)
            continue
        place[wires[-1]] = 0
        zero = rows[tuple(place)]
        zero[:], one[:] = ((zero + one) * _HALF_ROOT, (zero - one) * _HALF_ROOT) if kind == "h" else (one, zero.copy())
    return matrix


def flattened(gates: Iterable[tuple[Term, Wires]]) -> list[tuple[Term, Wires]]:
    """With each gate that a file defines replaced by its body."""
    found = []
    for gate in gates:
        if type(body := gate[0].op) is Circuit:
            poll()
            term, wires = gate
            places = [tuple([wires[wire] for wire in local]) for local in body.wiring]
            found += flattened(zip(term.args, places, strict=True))
        else:
            found.append(gate)
    return found


class Floating:
    """Reads gates at these rational `values` of inputs. What it has read, it remembers. It may raise OutOfReach."""

    def __init__(self, angles: Angles, values: Mapping[Term, Term] | None = None) -> None:
        self._angles, self._values = angles, values or {}
        self._compiler = Compiler()
        self._unknowns: list[Term] = []
        self._patterns: dict[Term | Tabled, list[_Pattern] | None] = {}
        self._radians: dict[Term, Radians] = {}
        self._steps: dict[Term, list[Step]] = {}
        self._gates: dict[Term, Rounded] = {}
        self._fixed: dict[Term, Term] = {}

    def gate(self, term: Term) -> Rounded:
        """The first wire is the highest bit of an index."""
        if (found := self._gates.get(term)) is None:
            found = self._gates[term] = multiplied(self.steps(term), shape(term)[0].bit_length() - 1)
        return found

    def steps(self, term: Term) -> list[Step]:
        """In the order of time, on wires counted from 0. This serves for a gate of any width."""
        if (found := self._steps.get(term)) is None:
            poll()
            found = self._steps[term] = self._read(self._at_values(term))
        return found

    def _at_values(self, term: Term) -> Term:
        """An angle such as exp(1) gives way to a rational, which is off by less than TINY."""
        if not term.free or not (self._values or self._angles.meanings):
            return term
        if term not in self._fixed:
            real = term.sort is REAL
            self._fixed[term] = self._real(term) if real else term.op(*map(self._at_values, term.args))
        return self._fixed[term]

    def _real(self, term: Term) -> Term:
        if not self._angles.inputs_of(term) <= self._values.keys():
            return term
        is_polynomial = all(not t and all(a.kind == "term" for a, _ in powers) for powers, t in evaluate(term).terms)
        if is_polynomial and term.free <= self._values.keys():
            return substitute(term, self._values)
        if (near := self._angles.approximation(term, self._values)) is None:
            raise OutOfReach
        return rational_term(near)

    def _read(self, term: Term) -> list[Step]:
        if isinstance(term.op, Circuit):
            return [
                (kind, tuple([wires[wire] for wire in local]), angle)
                for part, wires in zip(term.args, term.op.wiring, strict=True)
                for kind, local, angle in self.steps(part)
            ]
        arguments: list[Term] = []
        if isinstance(term.op, Tabled):
            arguments, patterns = list(term.args), self._tabled(term.op)
        else:
            family = self._abstracted(term, arguments)
            patterns = self._pattern(family, len(arguments)) if arguments else None
        if patterns is not None:
            given = [self._angle(argument) for argument in arguments]
            return [
                (kind, wires, _linear(start, parts, given) if parts else start)
                for kind, wires, start, parts in patterns
            ]
        return [(kind, wires, _radians(a.rest, a.turns)) for kind, wires, a in self._compiler.program(term).gates]

    def _angle(self, term: Term) -> Radians:
        if (found := self._radians.get(term)) is None:
            value = None if term.free else _quotient(term)
            found = _radians(evaluate(term)) if value is None else Radians(value, 8 * ROUNDOFF * abs(value) + TINY)
            self._radians[term] = found
        return found

    def _tabled(self, gate: Tabled) -> list[_Pattern] | None:
        if gate not in self._patterns:
            self._patterns[gate] = [
                (kind, wires, _of_turns(turns), [(place, c, _exactly(c)) for place, c in multiples])
                for kind, wires, turns, multiples in gate.rows
            ]
        return self._patterns[gate]

    def _abstracted(self, term: Term, arguments: list[Term]) -> Term:
        """The gate, under its modifiers, with an unknown for each angle. The angles are added to `arguments`."""
        if term.sort is REAL:
            if len(self._unknowns) == len(arguments):
                self._unknowns.append(variable("t", REAL))
            arguments.append(term)
            return self._unknowns[len(arguments) - 1]
        is_gate = isinstance(term.op, Constant) or term.op in (op.adjoint, op.kron)
        if not is_gate or not term.args or term.sort.op is not terms.matrix or isinstance(term.op, Circuit):
            return term
        return term.op(*[self._abstracted(arg, arguments) for arg in term.args])

    def _pattern(self, family: Term, count: int) -> list[_Pattern] | None:
        if family not in self._patterns:
            self._patterns[family] = None
            with suppress(OutOfReach):
                self._patterns[family] = [
                    (kind, wires, _radians(ZERO, a.turns), _multiples(a, self._unknowns[:count]))
                    for kind, wires, a in self._compiler.program(family).gates
                ]
        return self._patterns[family]


def _multiples(angle: Angle, unknowns: Sequence[Term]) -> list[tuple[int, float, Scalar]]:
    places = {next(iter(opaque(x).terms)): place for place, x in enumerate(unknowns)}
    if not all(monomial in places and c.is_rational() for monomial, c in angle.rest.terms.items()):
        raise OutOfReach
    return [(places[monomial], float(c.rational_part()), constant(c)) for monomial, c in angle.rest.terms.items()]


def _linear(start: Radians, parts: Sequence[tuple[int, float, Scalar]], given: Sequence[Radians]) -> Radians:
    if start is _NO_TURN and len(parts) == 1 and parts[0][2] is _ONCE:
        return given[parts[0][0]]
    value, error, unknown = start
    for place, multiple, exactly in parts:
        angle = given[place]
        value += multiple * angle.value
        error += abs(multiple) * angle.error + 3 * ROUNDOFF * (abs(multiple * angle.value) + abs(value))
        if angle.unknown.terms:
            unknown += angle.unknown if exactly is _ONCE else exactly * angle.unknown
    return Radians(value, error, unknown)

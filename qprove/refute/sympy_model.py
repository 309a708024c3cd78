"""What a term means, as explicit exact SymPy matrices and numbers.

This is a second opinion on the kernel: it reads terms and the clauses of definitions, and shares no arithmetic and no
substitution with it. Nothing is proved by it. Importing it imports SymPy.

    nat  an int        Matrix m n  an ImmutableMatrix      Mix n  a tuple of Pure values
    R, C an expression Pure n      (weight, matrix)        Prop   True, False, or None for "cannot tell"
    nat -> s  a function of an int
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial, reduce
from math import prod

import sympy
from sympy import ImmutableMatrix

from qprove.circuits import Circuit
from qprove.kernel import (
    COMPLEX,
    LITERAL,
    NAT,
    NUMERAL,
    PROP,
    REAL,
    VARIABLE,
    Constant,
    Op,
    Term,
    app,
    choice,
    family,
    lam,
    matrix,
    mix,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    op,
    pure,
)
from qprove.refute import enclosures
from qprove.refute.bounds import guards
from qprove.refute.sympy_spectra import Spectra
from qprove.refute.zero_test import Value as Value
from qprove.refute.zero_test import approximation
from qprove.refute.zero_test import is_zero as is_zero
from qprove.refute.zero_test import same as same
from qprove.syntax import prelude

ZeroTest = Callable[[Value], bool | None]
MAX_ENTRIES = 1 << 12
MAX_POWER_BITS = 1 << 16
MAX_UNFOLDINGS = 50_000


class TooBig(Exception):
    """A matrix, a power or a recursion is too large to write out."""


class NoMeaning(Exception):
    """A variable has no value or one of the wrong sort, a constant has no definition, or a sign cannot be told."""


# Numbers


class Reciprocal(sympy.Function):  # type: ignore[misc]
    """`1 / z`, and 0 at 0. It stays as it is while `z` may be either."""

    @classmethod
    def eval(cls, z: Value) -> Value:
        if not z.free_symbols:
            return sympy.S.Zero if is_zero(z) else 1 / z
        return 1 / z if z.is_zero is False else None


class Root(sympy.Function):  # type: ignore[misc]
    """The square root of a real, and 0 below 0. It stays as it is while the sign is not known."""

    is_real = True

    @classmethod
    def eval(cls, x: Value) -> Value:
        if not x.free_symbols:
            return sympy.sqrt(x) if sympy.re(approximation(x)) > 0 else sympy.S.Zero
        return sympy.sqrt(x) if x.is_nonnegative else None


def _power(base: Value, exponent: int) -> Value:
    if base in (0, 1, -1):
        return base ** (exponent and 2 - exponent % 2)
    if exponent * (base.bit_length() if isinstance(base, int) else 1) > MAX_POWER_BITS:
        raise TooBig("a power is too large to write out")
    return base**exponent


# Propositions


def _seems_zero(z: Value) -> bool | None:
    return True if is_zero(z) else None if z.free_symbols else False


def _equal(a: Value, b: Value, zero: ZeroTest = _seems_zero) -> bool | None:
    if a is None or b is None or callable(a):
        return None
    if isinstance(a, int):
        return bool(a == b)
    if isinstance(a, tuple | sympy.MatrixBase):
        return len(a) == len(b) and _both(*map(partial(_equal, zero=zero), a, b))
    return zero(a - b)


def _equal_up_to_phase(a: Value, b: Value, zero: ZeroTest) -> bool | None:
    """The phase can only be the ratio at an entry that is not 0."""
    pivot = next((i for i in range(len(a)) if zero(a[i]) is not True), None)
    if pivot is None:
        return _equal(a, b, zero)
    x, y = a[pivot], b[pivot]
    if zero(x) is None:
        return None
    return _both(_equal(x * sympy.conjugate(x), y * sympy.conjugate(y), zero), _equal(y * a, x * b, zero))


def _less(a: Value, b: Value) -> bool | None:
    return None if (b - a).free_symbols else bool(sympy.re(approximation(b - a)) > 0)


def _not(p: bool | None) -> bool | None:
    return None if p is None else not p


def _both(*ps: bool | None) -> bool | None:
    return False if False in ps else None if None in ps else True


# Matrices


def _tidy(a: Value) -> Value:
    """Multiplying out keeps the entries of a long product from nesting ever deeper."""
    return a.applyfunc(sympy.expand_mul)


def _kron(a: Value, b: Value) -> Value:
    (m, n), (o, p), first, second = a.shape, b.shape, a.tolist(), b.tolist()
    return _tidy(ImmutableMatrix(m * o, n * p, [x * y for r in first for s in second for x in r for y in s]))


def _circuit(width: int, wiring: Sequence[Sequence[int]], gates: Sequence[Value]) -> Value:
    """An entry of a layer is the gate's entry for the bits on its wires, where the other bits agree."""
    size = 1 << width
    total = ImmutableMatrix(sympy.eye(size))
    for wires, gate in zip(wiring, gates, strict=True):
        places = [width - 1 - wire for wire in reversed(wires)]
        spread = [sum((i >> bit & 1) << place for bit, place in enumerate(places)) for i in range(gate.rows)]
        layer = sympy.zeros(size, size)
        for idle in (i for i in range(size) if not i & spread[-1]):
            for (row, column), entry in gate.todok().items():
                layer[idle | spread[row], idle | spread[column]] = entry
        total = _tidy(ImmutableMatrix(layer) * total)
    return total


def _own_wires(head: Op, args: Sequence[Value]) -> Sequence[int]:
    """Those of a gate on wires, if they exist and differ. Otherwise only its definition says what it is."""
    if head.name == prelude.LOOP:
        return ()
    wires = list(map(args[2], range(args[1]))) if head.name == prelude.WIDE_GATE else args[1:-1]
    return wires if len({wire for wire in wires if wire < args[0]}) == len(wires) else ()


_MEANINGS: dict[Op, Callable[..., Value]] = {
    nat_add: lambda *terms: sum(terms),
    nat_mul: lambda *factors: prod(factors),
    nat_pow: _power,
    nat_sub: lambda a, b: max(a - b, 0),
    nat_div: lambda a, b: a // b if b else 0,
    nat_mod: lambda a, b: a % b if b else a,
    op.add: operator.add,
    op.sub: operator.sub,
    op.mul: operator.mul,
    op.div: lambda a, b: a * Reciprocal(b),
    op.neg: operator.neg,
    op.inv: Reciprocal,
    op.conj: sympy.conjugate,
    op.power: _power,
    op.real_of_nat: sympy.Integer,
    op.sqrt: Root,
    op.cexp: lambda t: sympy.exp(sympy.I * t),
    op.real_part: lambda z: (z + sympy.conjugate(z)) / 2,
    op.modulus: lambda z: Root(z * sympy.conjugate(z)),
    op.PI.op: lambda: sympy.pi,
    op.CI.op: lambda: sympy.I,
    op.mult: lambda a, b: _tidy(a * b),
    op.kron: _kron,
    op.plus: operator.add,
    op.scale: lambda c, a: _tidy(c * a),
    op.adjoint: lambda a: a.T.applyfunc(sympy.conjugate),
    op.transpose: lambda a: a.T,
    op.identity: lambda n: ImmutableMatrix(sympy.eye(n)),
    op.zero: lambda m, n: ImmutableMatrix(sympy.zeros(m, n)),
    op.trace: lambda a: sympy.Add(*(a[i, i] for i in range(a.rows))),
    op.KET0.op: lambda: ImmutableMatrix([1, 0]),
    op.KET1.op: lambda: ImmutableMatrix([0, 1]),
    op.ket: lambda d, i: ImmutableMatrix(d, 1, [int(row == i) for row in range(d)]),
    app: lambda f, k: f(k),
    op.pair: lambda p, rho: (p, rho),
    op.nil: lambda _: (),
    op.cons: lambda head, tail: (head, *tail),
    op.weight: operator.itemgetter(0),
    op.state: operator.itemgetter(1),
    op.equal: _equal,
    op.less: _less,
    op.at_most: lambda a, b: _not(_less(b, a)),
    op.implies: lambda p, q: _not(_both(p, _not(q))),
    op.both: _both,
    op.either: lambda p, q: _not(_both(_not(p), _not(q))),
    op.TRUE.op: lambda: True,
    op.FALSE.op: lambda: False,
}


#: Each takes the members, after the dimensions of one.
_BIG_OPERATORS: dict[str, Callable[..., Value]] = {
    prelude.SUM: lambda terms: sympy.Add(*terms),
    prelude.PRODUCT: lambda factors: sympy.Mul(*factors),
    prelude.MATRIX_SUM: lambda m, n, terms: reduce(operator.add, terms, _MEANINGS[op.zero](m, n)),
    prelude.MATRIX_PRODUCT: lambda n, factors: reduce(_MEANINGS[op.mult], factors, _MEANINGS[op.identity](n)),
    prelude.LOOP: lambda n, rounds: reduce(_MEANINGS[op.mult], rounds[::-1], _MEANINGS[op.identity](n)),
    prelude.TENSOR: lambda m, n, factors: reduce(_kron, factors, _MEANINGS[op.identity](1)),
}


_FUNCTIONS: dict[str, Callable[[Spectra, Value], Value]] = {
    prelude.NORM: Spectra.norm,
    prelude.MATRIX_ROOT: Spectra.root,
    prelude.MATRIX_EXP: Spectra.exp,
}


def _told(answer: bool | None) -> bool:
    if answer is None:
        raise NoMeaning("a number is too near 0 to tell its sign")
    return answer


def _certain_inverse(z: Value) -> Value:
    return sympy.S.Zero if _told(enclosures.is_zero(z)) else 1 / z


#: Where the meanings above take a number that is very near 0 for 0, these say that they cannot tell.
_CERTAIN_MEANINGS: dict[Op, Callable[..., Value]] = _MEANINGS | {
    op.inv: _certain_inverse,
    op.div: lambda a, b: a * _certain_inverse(b),
    op.sqrt: lambda x: sympy.sqrt(x) if _told(enclosures.is_positive(x)) else sympy.S.Zero,
    op.modulus: lambda z: sympy.sqrt(z * sympy.conjugate(z)),
    op.equal: partial(_equal, zero=enclosures.is_zero),
    op.less: lambda a, b: enclosures.is_positive(b - a),
    op.at_most: lambda a, b: _not(enclosures.is_positive(a - b)),
}


class _Under(dict[Term, Value]):
    """What is known under a binder. A term without its variable is worked out outside, and so only once."""

    def __init__(self, outer: dict[Term, Value], bound: Term, value: int) -> None:
        super().__init__({bound: value})
        self.outer, self.bound = outer, bound


class _Interpreter:
    """`known` holds the values of the variables in scope, and of the terms met so far under those."""

    def __init__(self, max_entries: int, certain: bool = False) -> None:
        self._meanings, self._zero = (_CERTAIN_MEANINGS, enclosures.is_zero) if certain else (_MEANINGS, _seems_zero)
        self._spectra = Spectra(self._zero, self._meanings[op.less])
        self._max_entries, self._unfoldings = max_entries, 0
        self._calls: dict[tuple[Constant, tuple[Value, ...]], Value] = {}

    def value(self, term: Term, known: dict[Term, Value]) -> Value:
        while isinstance(known, _Under) and known.bound not in term.free:
            known = known.outer
        if term not in known:
            if term.sort.op is matrix:
                self.shape(term.sort, known)
            known[term] = self._computed(term, known)
        return known[term]

    def shape(self, sort: Term, known: dict[Term, Value]) -> tuple[int, int]:
        rows, columns = self.value(sort.args[0], known), self.value(sort.args[-1], known)
        if max(rows, 1) * max(columns, 1) > self._max_entries:
            raise TooBig(f"a matrix has more than {self._max_entries} entries")
        return rows, columns

    def _computed(self, term: Term, known: dict[Term, Value]) -> Value:
        head = term.op
        if head is VARIABLE:
            raise NoMeaning(f"{term.data} has no value")
        if head is NUMERAL:
            return term.data
        if head is LITERAL:
            return sympy.Rational(term.data.numerator, term.data.denominator)
        if head is lam:
            return cache(lambda k: self.value(term.args[1], _Under(known, term.args[0], k)))
        if head.binds:
            return self._quantified(term, known)
        if head is choice:
            return self._chosen(term, known)
        args = tuple(self.value(arg, known) for arg in term.args)
        if isinstance(head, Circuit):
            return _circuit(head.width, head.wiring, args)
        if head.name in prelude.CIRCUIT_ENTRIES and (wires := _own_wires(head, args)):
            return _circuit(args[0], [wires], args[-1:])
        if head.name == prelude.OBS_EQUIV:
            return _equal_up_to_phase(args[2], args[3], self._zero)
        if head.name == prelude.PSD:
            return self._spectra.is_psd(args[-1])
        if head.name in _FUNCTIONS:
            if (result := _FUNCTIONS[head.name](self._spectra, args[-1])) is None:
                raise NoMeaning(f"{head.name} has no known value at this matrix")
            return result
        if head.name in _BIG_OPERATORS:
            return _BIG_OPERATORS[head.name](*args[:-2], list(map(args[-1], self._range(args[-2]))))
        if isinstance(head, Constant):
            if (head, args) not in self._calls:
                self._calls[head, args] = self._called(head, args)
            return self._calls[head, args]
        if head not in self._meanings:
            raise NoMeaning(f"{head.name} is not a value")
        return self._meanings[head](*args)

    def _spend(self, unfoldings: int) -> None:
        self._unfoldings += unfoldings
        if self._unfoldings > MAX_UNFOLDINGS:
            raise TooBig("a sum or a recursion is too long")

    def _range(self, bound: int) -> range:
        self._spend(bound)
        return range(bound)

    def _quantified(self, p: Term, known: dict[Term, Value]) -> bool | None:
        """Only a natural number below a bound can be tried at all its values."""
        (k, body), guard = p.args, next(guards(p), None)
        if k not in body.free:
            return self.value(body, known)  # type: ignore[no-any-return]
        if guard is None or not (bound := self.value(guard.args[1], known)).is_Rational:
            return None
        count = max(int(sympy.ceiling(bound) if guard.op is op.less else sympy.floor(bound) + 1), 0)
        truths = [self.value(body, _Under(known, k, i)) for i in self._range(count)]
        return _both(*truths) if p.op is op.forall else _not(_both(*map(_not, truths)))

    def _chosen(self, term: Term, known: dict[Term, Value]) -> Value:
        if (truth := self.value(term.args[0], known)) is None:
            raise NoMeaning("the condition of an `if` cannot be told")
        return self.value(term.args[1 if truth else 2], known)

    def _called(self, constant: Constant, args: tuple[Value, ...]) -> Value:
        if not constant.clauses:
            raise NoMeaning(f"{constant.name} has no definition")
        self._spend(1)
        position, last = constant.position, len(constant.clauses) - 1
        split: Value = 0 if position is None else args[position]
        index = min(split if isinstance(split, int) else len(split), last)
        left, right = constant.clauses[index]
        known = {x: arg for place, (x, arg) in enumerate(zip(left.args, args, strict=True)) if place != position}
        if position is not None and index == last:
            pattern = left.args[position]
            if pattern.sort is NAT:
                known |= dict.fromkeys(pattern.free, split - last)
            else:
                known |= {pattern.args[0]: split[0], pattern.args[1]: split[1:]}
        return self.value(right, known)

    def given(self, name: str, sort: Term, value: Value, known: dict[Term, Value]) -> Value:
        """A caller's value, in the form that is used here."""
        if sort is PROP:
            return bool(value)
        if sort is NAT:
            if isinstance(value, int | sympy.Integer) and value >= 0:
                return int(value)
            raise NoMeaning(f"{name} needs a natural number")
        if sort.op is family:
            if not callable(value):
                raise NoMeaning(f"{name} needs a function")
            return cache(lambda k: self.given(name, sort.args[0], value(k), known))
        if sort.op is mix:
            return tuple(self.given(name, pure(*sort.args), item, known) for item in value)
        if sort.op is pure:
            return sympy.sympify(value[0], strict=True), self.given(name, matrix(*sort.args * 2), value[1], known)
        if sort.op is matrix:
            rows, columns = self.shape(sort, known)
            if getattr(value, "shape", None) != (rows, columns):
                raise NoMeaning(f"{name} needs a {rows}×{columns} matrix")
            return ImmutableMatrix(value)
        return sympy.sympify(value, strict=True)


def meaning(term: Term, values: Mapping[Term, Value] | None = None, max_entries: int = MAX_ENTRIES) -> Value:
    """The value of a term, given those of its variables. A symbol that stands for a real should be declared real."""
    return _value(_Interpreter(max_entries), term, values or {})


def _value(interpreter: _Interpreter, term: Term, values: Mapping[Term, Value]) -> Value:
    known: dict[Term, Value] = {}
    for x in sorted(term.free & values.keys(), key=lambda x: x.serial):  # A dimension is older than what it measures.
        known[x] = interpreter.given(x.data, x.sort, values[x], known)
    try:
        return interpreter.value(term, known)
    except RecursionError:
        raise TooBig("a recursion is too deep") from None


def symbols(term: Term, max_entries: int = MAX_ENTRIES) -> dict[Term, Value]:
    """A symbol for each number among the variables, and for each entry of a matrix of fixed shape or of a family."""

    def is_spelt(sort: Term) -> bool:
        return is_spelt(sort.args[0]) if sort.op is family else sort in (REAL, COMPLEX) or sort.op is matrix

    def spelt(name: str, sort: Term) -> Value:
        if sort.op is family:
            return lambda k: spelt(f"{name}_{k}", sort.args[0])
        if sort.op is not matrix:
            return sympy.Symbol(name, real=sort is REAL or None)
        rows, columns = _Interpreter(max_entries).shape(sort, {})
        return ImmutableMatrix(rows, columns, lambda i, j: sympy.Symbol(f"{name}_{i}_{j}"))

    return {x: spelt(x.data, x.sort) for x in term.free if is_spelt(x.sort) and not x.sort.free}


def holds_for_certain(proposition: Term, values: Mapping[Term, Value]) -> bool | None:
    """As `holds`, for values with no symbols. It is slower, and None rather than wrong for want of precision."""
    truth: bool | None = _value(_Interpreter(MAX_ENTRIES, certain=True), proposition, values)
    return truth


def holds(proposition: Term, values: Mapping[Term, Value] | None = None, max_entries: int = MAX_ENTRIES) -> bool | None:
    """The truth of a proposition. None where it hangs on an unbounded quantifier, or may hang on a symbol."""
    if proposition.sort is not PROP:
        raise NoMeaning("a proposition is needed")
    truth: bool | None = meaning(proposition, values, max_entries)
    return truth

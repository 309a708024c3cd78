"""Any term of fixed shape as a sparse matrix. A wide operator is applied to what follows it, and never built."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from operator import and_, eq, le, or_

from qprove.circuits import Circuit
from qprove.evaluator.folds import is_swap, unrolled
from qprove.evaluator.powers import is_power, squared
from qprove.evaluator.wires import as_circuit, as_product
from qprove.kernel import (
    COMPLEX,
    NAT,
    NUMERAL,
    PROP,
    Constant,
    Op,
    Scalar,
    Term,
    app,
    choice,
    evaluate,
    fits,
    op,
    variable,
)
from qprove.kernel.scalars import ONE, opaque
from qprove.kernel.terms import due, poll
from qprove.kernel.to_scalar import MEANING, raised

Sparse = dict[tuple[int, int], Scalar]
MAX_ENTRIES = 1 << 16
SMALL = 16  # A matrix with no side longer than this is worked out once, and kept.
_CONNECTIVES: dict[Op, Callable[[bool, bool], bool]] = {op.implies: le, op.both: and_, op.either: or_, op.equal: eq}

_times = lru_cache(maxsize=1 << 16)(Scalar.__mul__)
plus = lru_cache(maxsize=1 << 16)(Scalar.__add__)
conjugate = lru_cache(maxsize=1 << 12)(Scalar.conjugate)


def times(x: Scalar, y: Scalar) -> Scalar:
    return x if y is ONE else y if x is ONE else _times(x, y)


class OutOfReach(Exception):
    """This method does not apply, or has met its limit. That says nothing about the answer."""


class Budget:
    """Steps, not seconds, so that an answer does not depend on the machine."""

    def __init__(self, steps: int) -> None:
        self._steps = steps

    def spend(self, steps: int, ahead: int = 0) -> None:
        """It gives up early if the steps that are likely `ahead` are not there."""
        if due:
            poll()
        self._steps -= steps
        if self._steps < ahead:
            raise OutOfReach


def shape(term: Term) -> tuple[int, int]:
    rows, columns = term.sort.args
    if rows.op is not NUMERAL or columns.op is not NUMERAL:
        raise OutOfReach
    return rows.data, columns.data


def expanded(term: Term) -> Term | None:
    if is_power(term):
        return squared(term)
    if term.op is app:
        return (members := expanded(term.args[0])) and app(members, term.args[1])
    if not isinstance(term.op, Constant):
        return None
    return unrolled(term) or as_circuit(term) or as_product(term) or term.op.expansion(term.args)


def total(entries: Iterable[tuple[tuple[int, int], Scalar]]) -> Sparse:
    result: Sparse = {}
    for place, value in entries:
        result[place] = plus(result[place], value) if place in result else value
        if len(result) > MAX_ENTRIES:
            raise OutOfReach
    return {place: value for place, value in result.items() if value.terms}


def flipped(m: Sparse, conjugating: bool = True) -> Sparse:
    return {(j, i): conjugate(value) if conjugating else value for (i, j), value in m.items()}


def _identity(size: int) -> Sparse:
    return total(((i, i), ONE) for i in range(size if size <= MAX_ENTRIES else MAX_ENTRIES + 1))


def _swapped(m: Sparse, first: int, second: int, stride: int) -> Sparse:
    """`(I _ ⊗ swap first second ⊗ I stride) × m`"""
    result: Sparse = {}
    for (row, column), value in m.items():
        above, below = divmod(row, stride)
        above, j = divmod(above, second)
        above, i = divmod(above, first)
        result[((above * second + j) * first + i) * stride + below, column] = value
    return result


def _by_column(m: Sparse) -> Mapping[int, list[tuple[int, Scalar]]]:
    columns = defaultdict(list)
    for (i, j), value in m.items():
        columns[j].append((i, value))
    return columns


class Matrices:
    """Each entry of an unknown is a new variable. A sum, ket or choice that hangs on a variable is an unknown."""

    def __init__(self) -> None:
        self._values: dict[Term, Sparse] = {}
        self._columns: dict[tuple[Term, bool], Mapping[int, list[tuple[int, Scalar]]]] = {}
        self._scalars: dict[Term, Scalar] = {}
        self.entries: list[Term] = []

    def scalar(self, term: Term) -> Scalar:
        if term not in self._scalars:
            self._scalars[term] = self._scalar(term)
        return self._scalars[term]

    def _scalar(self, term: Term) -> Scalar:
        if term.op in MEANING:
            return MEANING[term.op](*[self.scalar(arg) for arg in term.args])
        if term.op is op.power:
            return raised(self.scalar(term.args[0]), term.args[1])
        if term.op is op.trace:
            return Scalar(
                item for (i, j), value in self.value(term.args[0]).items() if i == j for item in value.terms.items()
            )
        return self.scalar(body) if (body := self._opened(term)) else evaluate(term)

    def _opened(self, term: Term) -> Term | None:
        if term.op is not choice:
            return expanded(term)
        truth = self._truth(term.args[0])
        return None if truth is None else term.args[1 if truth else 2]

    def _truth(self, p: Term) -> bool | None:
        """Of the condition of a choice, if that is the same for all values of the variables."""
        if p.op in _CONNECTIVES and p.args[0].sort is PROP:
            a, b = map(self._truth, p.args)
            return None if a is None or b is None else _CONNECTIVES[p.op](a, b)
        if p.op in (op.equal, op.less, op.at_most) and (p.args[0].sort is NAT or fits(p.args[0].sort, COMPLEX)):
            x, y = (self.scalar(op.real_of_nat(side) if side.sort is NAT else side) for side in p.args)
            if not (gap := y - x):
                return p.op is not op.less
            if p.op is op.equal:
                return False if gap.number() or gap.apart() else None
            return None if (sign := gap.sign()) is None else sign > 0
        return self._truth(body) if (body := expanded(p)) else {op.TRUE: True, op.FALSE: False}.get(p)

    def value(self, term: Term) -> Sparse:
        if term not in self._values:
            self._values[term] = self._value(term)
        return self._values[term]

    def _value(self, term: Term) -> Sparse:
        (rows, columns), args = shape(term), term.args
        if term.op in (op.KET0.op, op.KET1.op):
            return {(int(term is op.KET1), 0): ONE}
        if term.op is op.ket and args[1].op is NUMERAL:
            return {(args[1].data, 0): ONE} if args[1].data < rows else {}
        if is_swap(term):
            return _swapped(_identity(rows), args[0].data, args[1].data, 1)
        if term.op in (op.adjoint, op.transpose):
            return flipped(self.value(args[0]), term.op is op.adjoint)
        if term.op is op.plus:
            return total([*self.value(args[0]).items(), *self.value(args[1]).items()])
        if term.op is op.scale:
            return self._scaled(self.scalar(args[0]), self.value(args[1]))
        if term.op is op.kron:
            (a, b), (p, q) = (self.value(args[0]), self.value(args[1])), shape(args[1])
            return total(((i * p + k, j * q + l), times(x, y)) for (i, j), x in a.items() for (k, l), y in b.items())
        if term.op is op.mult:
            try:
                return self._applied(args[0], self.value(args[1]), 1, False)
            except OutOfReach:  # As in U × ρ × U†, the left factor may be the sparse one.
                return flipped(self._applied(args[1], flipped(self.value(args[0])), 1, True))
        if term.op in (op.identity, op.zero):
            return _identity(rows) if term.op is op.identity else {}
        if isinstance(term.op, Circuit):
            return self._through(term.op, term.args, _identity(rows), 1, False)
        if body := self._opened(term):
            return self.value(body)
        return total(((i, j), self._entry()) for i in range(rows) for j in range(columns))

    def _entry(self) -> Scalar:
        self.entries.append(variable("entry", COMPLEX))
        return opaque(self.entries[-1])

    @staticmethod
    def _scaled(c: Scalar, m: Sparse) -> Sparse:
        return total((place, times(c, value)) for place, value in m.items())

    def _applied(self, term: Term, m: Sparse, stride: int, adjoint: bool) -> Sparse:
        """`(I _ ⊗ term ⊗ I stride) × m`, or the same with `term†`."""
        rows, columns = shape(term)[:: -1 if adjoint else 1]
        if not m or not rows or not columns or term.op is op.zero:
            return {}
        if term.op is op.identity:
            return m
        if (
            max(rows, columns) > SMALL
            and term not in self._values
            and (found := self._in_parts(term, m, stride, adjoint)) is not None
        ):
            return found
        if (local := self._columns.get((term, adjoint))) is None:
            local = _by_column(flipped(self.value(term)) if adjoint else self.value(term))
            self._columns[term, adjoint] = local

        def products() -> Iterator[tuple[tuple[int, int], Scalar]]:
            for (row, column), y in m.items():
                above, below = divmod(row, stride)
                above, j = divmod(above, columns)
                for i, x in local[j]:
                    yield ((above * rows + i) * stride + below, column), times(x, y)

        return total(products())

    def _in_parts(self, term: Term, m: Sparse, stride: int, adjoint: bool) -> Sparse | None:
        args = term.args
        if term.op is op.mult:
            last, first = args[:: -1 if adjoint else 1]
            return self._applied(last, self._applied(first, m, stride, adjoint), stride, adjoint)
        if term.op is op.kron:
            return self._applied(
                args[0], self._applied(args[1], m, stride, adjoint), stride * shape(args[1])[adjoint], adjoint
            )
        if term.op is op.plus:
            return total(item for arg in args for item in self._applied(arg, m, stride, adjoint).items())
        if term.op is op.scale:
            c = self.scalar(args[0])
            return self._scaled(conjugate(c) if adjoint else c, self._applied(args[1], m, stride, adjoint))
        if term.op is op.adjoint:
            return self._applied(args[0], m, stride, not adjoint)
        if isinstance(term.op, Circuit):
            return self._through(term.op, args, m, stride, adjoint)
        if is_swap(term):
            return _swapped(m, args[adjoint].data, args[not adjoint].data, stride)
        return self._applied(body, m, stride, adjoint) if (body := self._opened(term)) else None

    def _through(self, circuit: Circuit, gates: tuple[Term, ...], m: Sparse, stride: int, adjoint: bool) -> Sparse:
        """The wires are the lowest bits of `row // stride`, so the rest of the row goes with the column meanwhile."""
        state = {(row // stride, (row % stride, column)): value for (row, column), value in m.items()}
        for gate, wires in list(zip(gates, circuit.wiring, strict=True))[:: -1 if adjoint else 1]:
            shifts = [circuit.width - 1 - wire for wire in wires]
            gathered: Sparse = {}
            rests: dict[tuple[int, tuple[int, int]], int] = {}  # The gate's own wires index the rows of `gathered`.
            for (row, column), value in state.items():
                own = 0
                for shift in shifts:
                    own, row = 2 * own + (bit := row >> shift & 1), row ^ bit << shift
                gathered[own, rests.setdefault((row, column), len(rests))] = value
            places, state = list(rests), {}
            for (own, j), value in self._applied(gate, gathered, 1, adjoint).items():
                row, column = places[j]
                for shift in reversed(shifts):
                    own, row = own >> 1, row | (own & 1) << shift
                state[row, column] = value
        return {(row * stride + below, column): value for (row, (below, column)), value in state.items()}

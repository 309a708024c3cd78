"""Named systems, and the constants that put a matrix on them.

A labelled term is a plain matrix whose factors stand in the order in which their registers were declared. Three kinds
of defined constant, the markers, bring them there with swaps and identities. The kernel sees ordinary definitions,
and the printer sees labels.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal, NamedTuple

from qprove.circuits import circuit
from qprove.kernel import Constant, Term, matrix, nat_mul, numeral, op, variable
from qprove.syntax.scope import Key, Scope

Kind = Literal["on", "padded", "joined"]
#: The scope keeps all its registers under this one key, so they take no name from a term.
REGISTERS: Key = ("registers", "")
ONE, TWO = numeral(1), numeral(2)
#: A circuit's cost grows fourfold with each wire of a gate, so a wider operator goes between swaps instead.
MAX_GATE = 3


class Swaps(NamedTuple):
    """The library's `swap m n`, and its `SWAP` of two qubits."""

    general: Constant
    of_qubits: Term


@dataclass(frozen=True, eq=False)
class Register:
    """`rank` counts the registers declared before it. It keeps the markers in which it is last, to make each once."""

    name: str
    size: Term
    rank: int
    swaps: Swaps
    markers: dict[object, Marker] = field(default_factory=dict, repr=False)


Registers = tuple[Register, ...]


def declared(scope: Scope) -> Mapping[str, Register]:
    return scope.get(*REGISTERS) or {}


def ordered(registers: Iterable[Register]) -> Registers:
    return tuple(sorted(set(registers), key=lambda register: register.rank))


def without(registers: Registers, others: Registers) -> Registers:
    return tuple(register for register in registers if register not in others)


def trivial(registers: Registers) -> Registers:
    """Those of size 1, where a ket, a bra and an operator are one thing. A term counts as an operator on them."""
    return tuple(register for register in registers if register.size is ONE)


def size(registers: Iterable[Register]) -> Term:
    return nat_mul(ONE, *(register.size for register in registers))


class Labels(NamedTuple):
    """The registers of a matrix's rows, and those of its columns. A ket has only rows."""

    rows: Registers
    columns: Registers

    @property
    def registers(self) -> Registers:
        return ordered(self.rows + self.columns)

    @property
    def sort(self) -> Term:
        return matrix(size(self.rows), size(self.columns))

    def joined(self, other: Labels) -> Labels:
        return Labels(ordered(self.rows + other.rows), ordered(self.columns + other.columns))

    def padded(self, extra: Registers) -> Labels:
        return self.joined(Labels(extra, extra))

    def __str__(self) -> str:
        kets, bras = without(self.rows, self.columns), without(self.columns, self.rows)
        parts = {"a ket": kets, "a bra": bras, "an operator": without(self.rows, kets)}
        if (kets or bras) and not without(parts["an operator"], trivial(self.rows)):
            del parts["an operator"]
        return " and ".join(f"{what} on {names(registers)}" for what, registers in parts.items() if registers)


def names(registers: Registers) -> str:
    return " ".join(register.name for register in registers)


class Marker(Constant):
    """Its last arguments are matrices, which have the labels in `operands`. The others are the `sizes`' variables.

    `named` holds the registers after `on`, as they were written, or those that padding adds.
    """

    __slots__ = ("kind", "labels", "named", "operands", "sizes")

    def __init__(self, kind: Kind, named: Registers, operands: tuple[Labels, ...], labels: Labels) -> None:
        self.kind, self.named, self.operands, self.labels = kind, named, operands, labels
        self.sizes = tuple(sorted({x for r in labels.registers for x in r.size.free}, key=lambda x: x.serial))
        matrices = [variable("A", operand.sort) for operand in operands]
        super().__init__(f"{kind} {names(named)}", [*self.sizes, *matrices], labels.sort)
        self.define([(self(*self.parameters), _as_gate(self, matrices) or _BODIES[kind](self, matrices))])


def _marked(kind: Kind, named: Registers, operands: tuple[Labels, ...], labels: Labels, *matrices: Term) -> Term:
    markers, key = labels.registers[-1].markers, (kind, named, operands)
    marker = markers.get(key) or markers.setdefault(key, Marker(kind, named, operands, labels))
    return marker(*marker.sizes, *matrices)


def placed(term: Term, named: Registers, written: Labels) -> Term:
    """`(term on named)`. The term's own factors stand as in `written`."""
    return _marked("on", named, (written,), Labels(ordered(written.rows), ordered(written.columns)), term)


def padded(term: Term, labels: Labels, extra: Registers) -> Term:
    """With the identity on the extra registers. A coefficient stays outside, so `A - B` is `A + -1 * B` here too."""
    if term.op is op.scale:
        return op.scale(term.args[0], padded(term.args[1], labels, extra))
    return _marked("padded", extra, (labels,), labels.padded(extra), term) if extra else term


def joined(a: Term, left: Labels, b: Term, right: Labels) -> Term:
    """The tensor of terms on different registers."""
    return _marked("joined", (), (left, right), left.joined(right), a, b)


# What the markers stand for


def _tensor(factors: Iterable[Term]) -> Term:
    unit = op.identity(ONE)
    return reduce(op.kron, [factor for factor in factors if factor is not unit] or [unit])


def _moves(source: Registers) -> list[tuple[Registers, Registers, Registers, Registers]]:
    """Sorts the registers by exchanging neighbouring blocks. Each move has the two, between those that stay."""
    now = without(source, trivial(source))
    goal, moves = ordered(now), []
    for start, register in enumerate(goal):
        middle = end = now.index(register)
        if middle != start:
            while end < len(now) and now[end] is goal[start + end - middle]:
                end += 1
            moves.append((now[:start], now[start:middle], now[middle:end], now[end:]))
            now = now[:start] + now[middle:end] + now[start:middle] + now[end:]
    return moves


def _exchange(before: Registers, first: Registers, second: Registers, after: Registers) -> Term:
    swap = first[0].swaps.general(size(first), size(second))
    return _tensor([op.identity(size(before)), swap, op.identity(size(after))])


def _are_qubits(registers: Registers) -> bool:
    """Then a `circuit` does the swaps, which `dirac` and the evaluator take wire by wire."""
    return all(register.size is TWO for register in registers)


def _sorting(source: Registers, is_inverse: bool) -> list[Term]:
    """The matrices that sort the registers, the first to act coming first. Or the inverse of each."""
    moves = _moves(source)
    if not moves or not _are_qubits(source):
        return [_exchange(a, c, b, d) if is_inverse else _exchange(a, b, c, d) for a, b, c, d in moves]
    now, gates = list(source), []
    for wire, register in enumerate(ordered(source)):
        if (other := now.index(register)) != wire:
            now[wire], now[other] = register, now[wire]
            gates.append((register.swaps.of_qubits, (wire, other)))
    return [circuit(len(source), gates[::-1] if is_inverse else gates)]


def _as_gate(marker: Marker, matrices: Sequence[Term]) -> Term | None:
    """A small operator on qubits, where they are out of order or apart."""
    (rows, columns), every = marker.operands[0], marker.labels.registers
    if len(matrices) > 1 or rows != columns or not 0 < len(rows) <= MAX_GATE or not _are_qubits(every):
        return None
    wires = tuple(map(every.index, rows))
    is_in_place = wires == tuple(range(wires[0], wires[0] + len(wires)))
    return None if is_in_place else circuit(len(every), [(matrices[0], wires)])


def _sorted_tensor(*arrangements: Sequence[tuple[Term, Labels]]) -> Term:
    """The tensor of some factors, between the swaps that sort it, in the arrangement that needs fewest."""

    def swaps(factors: Sequence[tuple[Term, Labels]]) -> int:
        return sum(len(_moves(side)) for side in sides(factors))

    def sides(factors: Sequence[tuple[Term, Labels]]) -> list[Registers]:
        return [tuple(register for _, labels in factors for register in labels[side]) for side in (0, 1)]

    factors = min(arrangements, key=swaps)
    term, (rows, columns) = _tensor(factor for factor, _ in factors), sides(factors)
    for exchange in _sorting(rows, is_inverse=False):
        term = op.mult(exchange, term)
    for exchange in _sorting(columns, is_inverse=True):
        term = op.mult(term, exchange)
    return term


def _padding(marker: Marker, matrices: Sequence[Term]) -> Term:
    def identity(registers: Registers) -> tuple[Term, Labels]:
        return op.identity(size(registers)), Labels(registers, registers)

    extra, own = marker.named, (matrices[0], marker.operands[0])
    return _sorted_tensor(*([identity(extra[:cut]), own, identity(extra[cut:])] for cut in range(len(extra) + 1)))


def _either_way(marker: Marker, matrices: Sequence[Term]) -> Term:
    factors = list(zip(matrices, marker.operands, strict=True))
    return _sorted_tensor(factors, factors[::-1])


_BODIES: dict[Kind, Callable[[Marker, Sequence[Term]], Term]] = {
    "on": _either_way,
    "padded": _padding,
    "joined": _either_way,
}

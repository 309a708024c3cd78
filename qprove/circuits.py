"""What `circuit n [G on ws; …]` means.

A circuit is a defined constant whose arguments are its gates. All circuits with the same wiring share one, so a
circuit prints as it was written, and the kernel needs no law for it. The body is a product of layers
`I _ ⊗ spread (P† × G × P) ⊗ I _`: the swaps `P` put the gate's own wires in order, and `spread` threads the idle
wires between them. A layer's size thus depends on the gate, and not on the width of the circuit.
"""

from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from itertools import pairwise
from weakref import WeakValueDictionary

from qprove.kernel import Constant, Term, define, matrix, numeral, op, subterms, variable

Wires = tuple[int, ...]
KETS = (op.KET0, op.KET1)
MAX_WIDTH = 100_000
LONG_CIRCUIT = 4_000  # gates times wires


class Circuit(Constant):
    """The gates are the arguments, in the order of time, and `wiring` says where each one acts."""

    __slots__ = ("width", "wiring")

    def __init__(self, width: int, wiring: tuple[Wires, ...]) -> None:
        if not all(
            wires and len(set(wires)) == len(wires) and min(wires) >= 0 and max(wires) < width for wires in wiring
        ):
            raise ValueError("a gate needs distinct wires of the circuit")
        super().__init__("circuit", [variable("G", _square(len(wires))) for wires in wiring], _square(width))
        self.width, self.wiring = width, wiring

    def is_defined(self) -> bool:
        if not self.clauses:  # Defined at first need: the evaluator reads the wiring instead.
            layers = [_layer(self.width, wires, gate) for wires, gate in zip(self.wiring, self.parameters, strict=True)]
            self.define([(self(*self.parameters), _product(layers) if layers else _idle(self.width))])
        return True


_circuits: WeakValueDictionary[tuple[int, tuple[Wires, ...]], Circuit] = WeakValueDictionary()


def circuit(width: int, gates: Sequence[tuple[Term, Wires]]) -> Term:
    key = (width, tuple(wires for _, wires in gates))
    constant = _circuits.get(key) or _circuits.setdefault(key, Circuit(*key))
    return constant(*[gate for gate, _ in gates])


@lru_cache(maxsize=64)
def _square(count: int) -> Term:
    return matrix(numeral(1 << count), numeral(1 << count))


def _idle(count: int) -> Term:
    return op.identity(numeral(1 << count))


def _padded(before: int, gate: Term, after: int) -> Term:
    gate = op.kron(gate, _idle(after)) if after else gate
    return op.kron(_idle(before), gate) if before else gate


def _unit(row: int, column: int) -> Term:
    return op.mult(KETS[row], op.adjoint(KETS[column]))


def _product(layers: Sequence[Term]) -> Term:
    """The last layer is leftmost. The tree is balanced, since each node lists the gates below it."""
    half = len(layers) // 2
    return op.mult(_product(layers[half:]), _product(layers[:half])) if half else layers[0]


def _layer(width: int, wires: Wires, gate: Term) -> Term:
    order, count = list(wires), len(wires)
    swap = reduce(op.plus, [op.kron(_unit(i, j), _unit(j, i)) for i in (0, 1) for j in (0, 1)])
    for last in reversed(range(count)):
        for i in range(last):
            if order[i] > order[i + 1]:
                order[i], order[i + 1] = order[i + 1], order[i]
                exchange = _padded(i, swap, count - i - 2)
                gate = op.mult(exchange, op.mult(gate, exchange))
    gaps = tuple(b - a - 1 for a, b in pairwise(order))
    return _padded(order[0], _spread(gaps, gate), width - order[-1] - 1)


def _spread(gaps: Wires, gate: Term) -> Term:
    return _spreading(gaps)(gate) if any(gaps) else gate


@cache
def _spreading(gaps: Wires) -> Constant:
    """The sum of `∣i⟩⟨j∣ ⊗ I _ ⊗ spread Gij` over the four blocks of G."""
    gate, rest = variable("G", _square(len(gaps) + 1)), _idle(len(gaps))

    def part(i: int, j: int) -> Term:
        block = op.mult(op.kron(op.adjoint(KETS[i]), rest), op.mult(gate, op.kron(KETS[j], rest)))
        return op.kron(_unit(i, j), _padded(gaps[0], _spread(gaps[1:], block), 0))

    return define("spread", [gate], reduce(op.plus, [part(i, j) for i in (0, 1) for j in (0, 1)]))


def is_long(p: Term) -> bool:
    """Whether its circuits are too long to be worth trying by the laws."""
    return sum(len(part.args) * part.op.width for part in subterms(p) if isinstance(part.op, Circuit)) > LONG_CIRCUIT

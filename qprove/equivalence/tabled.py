"""The gates of the theory Qasm as the evaluator reads them, from a table that `scripts/gate_table.py` writes.

To elaborate and read a few definitions takes longer than to compare most circuits. A test keeps the table true.
"""

import json
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Literal

from qprove.circuits import Wires
from qprove.evaluator.angles import NONE, Angle, added, angle, in_radians
from qprove.evaluator.gates import Gate, GateCompiler, Program, controlled, placed, width
from qprove.kernel import NAT, REAL, Constant, Term, evaluate, matrix, nat_add, numeral, variable
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ZERO, constant
from qprove.syntax import prelude
from qprove.syntax.scope import Key, Lazy, Scope, Symbol

#: One of the evaluator's gates. Its angle is a share of a turn, and a multiple of each parameter, by its place.
Row = tuple[Literal["h", "x", "p"], Wires, float, Sequence[tuple[int, float]]]
PATH = Path(__file__).with_name("gates.json")
_TABLE = {prelude.in_qasm(name): entry for name, entry in json.loads(PATH.read_bytes()).items()}


class _StandIn(Constant):
    """Another name for a constant of the theory, which is elaborated only if something asks for the definition."""

    __slots__ = ("_theory",)

    def __init__(self, theory: Scope, name: str, parameters: Sequence[Term], size: Term) -> None:
        super().__init__(name, parameters, matrix(size, size))
        self._theory = theory

    def original(self) -> Constant:
        found: Constant = self._theory.get("term", self.name).constant
        return found

    def is_defined(self) -> bool:
        if not self.clauses:
            self.define([(self(*self.parameters), self.original()(*self.parameters))])
        return True


class Tabled(_StandIn):
    __slots__ = ("rows",)

    def __init__(self, theory: Scope, name: str) -> None:
        parameters, qubits, rows = _TABLE[name]
        super().__init__(theory, name, [variable("t", REAL) for _ in range(parameters)], numeral(1 << qubits))
        self.rows: list[Row] = [(kind, tuple(wires), turns, multiples) for kind, wires, turns, multiples in rows]


class _Control(_StandIn):
    """`ctrl` or `negctrl`."""

    __slots__ = ()

    def __init__(self, theory: Scope, name: str) -> None:
        n = variable("n", NAT)
        super().__init__(theory, name, [n, variable("A", matrix(n, n))], nat_add(n, n))


def with_table(theory: Scope) -> Scope:
    return theory.extended(_stand_ins(theory.get("module", "Gates"), theory.get("module", "Qasm")))


@lru_cache(maxsize=1)  # Or else each comparison would leave constants of its own in the table of terms.
def _stand_ins(gates: Scope, qasm: Scope) -> dict[Key, Lazy[Symbol]]:
    theory = Scope(({("module", "Gates"): Lazy.of(gates), ("module", "Qasm"): Lazy.of(qasm)},))

    def symbol(name: str) -> Symbol:
        gate = Tabled(theory, name) if name in _TABLE else _Control(theory, name)
        return Symbol(gate, (False,) * len(gate.parameters))

    return {("term", name): Lazy(partial(symbol, name)) for name in (*_TABLE, prelude.CTRL, prelude.NEGCTRL)}


def in_theory(term: Term) -> Term:
    """With the theory's own constants, which are those that its lemmas speak of."""

    @cache
    def restored(part: Term) -> Term:
        if part.sort.op is not matrix:
            return part
        return (part.op.original() if isinstance(part.op, _StandIn) else part.op)(*map(restored, part.args))

    return restored(term)


class Compiler(GateCompiler):
    def _read(self, term: Term) -> Program:
        if not isinstance(term.op, _StandIn):
            return super()._read(term)
        wires = tuple(range(width(term.sort.args[0].data)))
        if isinstance(term.op, Tabled):
            gates = [(kind, on, _angle(turns, multiples, term.args)) for kind, on, turns, multiples in term.op.rows]
            return Program([gate for gate in gates if gate[0] != "p" or gate[2] is not NONE], wires)
        flip: list[Gate] = [("x", (0,), NONE)] if term.op.name == prelude.NEGCTRL else []
        return Program([*flip, *controlled(0, placed(self._unitary(term.args[1]), wires[1:])), *flip], wires)


def _angle(turns: float, multiples: Sequence[tuple[int, float]], arguments: Sequence[Term]) -> Angle:
    fixed = angle(Fraction(turns)) if turns else NONE
    if not multiples:
        return fixed
    parts = (constant(rational(Fraction(c))) * evaluate(arguments[place]) for place, c in multiples)
    return added(fixed, in_radians(sum(parts, ZERO)))

"""The gates of the theory Qasm as the evaluator reads them, from a table that `scripts/gate_table.py` writes.

To elaborate and read a few definitions takes longer than to compare most circuits. A test keeps the table true.
"""

import json
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Literal

from qprove.circuits import Wires
from qprove.evaluator.angles import NONE, added, angle, in_radians
from qprove.evaluator.gates import GateCompiler, Program
from qprove.kernel import REAL, Constant, Term, evaluate, matrix, numeral, variable
from qprove.kernel.numbers import rational
from qprove.kernel.scalars import ZERO, constant
from qprove.syntax import prelude
from qprove.syntax.scope import Lazy, Scope, Symbol

#: One of the evaluator's gates. Its angle is a share of a turn, and a multiple of each parameter, by its place.
Row = tuple[Literal["h", "x", "p"], Wires, float, Sequence[tuple[int, float]]]
PATH = Path(__file__).with_name("gates.json")
_TABLE = json.loads(PATH.read_bytes())


class Tabled(Constant):
    """Another name for a gate of the theory, which is elaborated only if something asks for the definition."""

    __slots__ = ("_theory", "rows")

    def __init__(self, theory: Scope, name: str, parameters: int, qubits: int, rows: Sequence[Row]) -> None:
        size = numeral(1 << qubits)
        super().__init__(name, [variable("t", REAL) for _ in range(parameters)], matrix(size, size))
        self._theory = theory
        self.rows: list[Row] = [(kind, tuple(wires), turns, multiples) for kind, wires, turns, multiples in rows]

    def is_defined(self) -> bool:
        if not self.clauses:
            self.define([(self(*self.parameters), self._theory.get("term", self.name).constant(*self.parameters))])
        return True


def with_table(theory: Scope) -> Scope:
    def symbol(name: str, parameters: int, qubits: int, rows: Sequence[Row]) -> Symbol:
        return Symbol(Tabled(theory, name, parameters, qubits, rows), (False,) * parameters)

    names = {prelude.in_qasm(name): entry for name, entry in _TABLE.items()}
    return theory.extended({("term", name): Lazy(partial(symbol, name, *entry)) for name, entry in names.items()})


class Compiler(GateCompiler):
    def program(self, term: Term) -> Program:
        if not isinstance(term.op, Tabled):
            return super().program(term)
        if term not in self._programs:
            gates = []
            for kind, wires, turns, multiples in term.op.rows:
                turn = angle(Fraction(turns)) if turns else NONE
                if multiples:
                    parts = (constant(rational(Fraction(c))) * evaluate(term.args[place]) for place, c in multiples)
                    turn = added(turn, in_radians(sum(parts, ZERO)))
                if kind != "p" or turn is not NONE:
                    gates.append((kind, wires, turn))
            self._programs[term] = Program(gates, tuple(range(term.sort.args[0].data.bit_length() - 1)))
        return self._programs[term]

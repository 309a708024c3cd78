"""Writes qprove/equivalence/gates.json, which is what the evaluator reads from theories/library/Qasm.qv."""

import json
from fractions import Fraction

from qprove.document.library import Library
from qprove.equivalence.tabled import PATH
from qprove.evaluator.gates import GateCompiler
from qprove.kernel import REAL, Constant, Scalar, evaluate
from qprove.syntax import prelude


def _exactly(q: Fraction) -> float:
    if float(q) != q:
        raise ValueError(f"{q} is no double")
    return float(q) or 0


def _entry(gate: Constant) -> list[object]:
    places = {evaluate(x).leading()[0]: place for place, x in enumerate(gate.parameters)}

    def multiples(rest: Scalar) -> list[tuple[int, float]]:
        if not all(c.is_rational() for c in rest.terms.values()):
            raise ValueError(f"an angle of {gate.name} is no rational multiple of a parameter")
        return sorted((places[monomial], _exactly(c.rational_part())) for monomial, c in rest.terms.items())

    gates, wires = GateCompiler().program(gate(*gate.parameters))
    return [len(places), len(wires), [(kind, on, _exactly(a.turns), multiples(a.rest)) for kind, on, a in gates]]


def table() -> str:
    """A line for each gate: the counts of its parameters and its qubits, and its rows."""
    scope = Library().gates
    names = sorted(scope.get("module", "Qasm").names("term"))
    gates = {name: scope.get("term", prelude.in_qasm(name)).constant for name in names}
    lines = [
        f'"{name}": {json.dumps(_entry(gate), separators=(",", ":"))}'
        for name, gate in gates.items()
        if all(x.sort is REAL for x in gate.parameters)
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    PATH.write_text(table(), encoding="utf-8")

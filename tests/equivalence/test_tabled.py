import runpy

import pytest
from support import ROOT, library

from qprove.equivalence.tabled import PATH, Compiler, Tabled, in_theory, with_table
from qprove.evaluator.gates import GateCompiler, inverse
from qprove.evaluator.miters import Miter
from qprove.kernel import REAL, literal, numeral, op, variable
from qprove.syntax import prelude

THEORY = library().gates
NAMES = sorted(set(THEORY.get("module", "Qasm").names("term")) - {"negctrl"})


def test_the_table_is_up_to_date():
    table = runpy.run_path(str(ROOT / "scripts" / "gate_table.py"))["table"]()
    assert PATH.read_text(encoding="utf-8") == table, "Run scripts/gate_table.py."


@pytest.mark.parametrize("name", NAMES)
def test_a_tabled_gate_is_the_gate_of_the_theory(name):
    tabled, real = (scope.get("term", prelude.in_qasm(name)).constant for scope in (with_table(THEORY), THEORY))
    assert isinstance(tabled, Tabled)
    choices = [variable("a", REAL), op.mul(literal(3), op.PI), op.add(literal(2), op.div(op.PI, literal(3)))]
    for start in range(3):
        angles = (choices * 3)[start : start + len(real.parameters)]
        (ours, wires), (theirs, _) = Compiler().program(tabled(*angles)), GateCompiler().program(real(*angles))
        assert Miter(len(wires), [*ours, *inverse(theirs)], wires, up_to_phase=False).decide() is None
    assert not tabled.clauses
    assert tabled.expansion(tuple(angles)) is real(*angles)


@pytest.mark.parametrize("control", [prelude.CTRL, prelude.NEGCTRL])
@pytest.mark.parametrize("name", ["x", "h", "y", "rz", "u3", "ecr", "gphase"])
def test_a_control_is_that_of_the_theory(control, name):
    scope = with_table(THEORY)
    gate = scope.get("term", prelude.in_qasm(name)).constant
    term = gate(*gate.parameters)
    for _ in range(2):
        term = scope.get("term", control).constant(numeral(term.sort.args[0].data), term)
    assert in_theory(term).op is THEORY.get("term", control).constant
    (ours, wires), (theirs, _) = Compiler().program(term), GateCompiler().program(in_theory(term))
    assert Miter(len(wires), [*ours, *inverse(theirs)], wires, up_to_phase=False).decide() is None

"""The short way reads what the grammar reads, and refuses it in the same words."""

import random
from pathlib import Path

import pytest
from support import library

from qprove.document import qasm_files
from qprove.kernel import evaluate
from qprove.syntax.errors import ProverError
from qprove.syntax.qasm import reader
from qprove.syntax.qasm.angles import PLAIN_ANGLE, Angles
from qprove.syntax.qasm.plain import PlainProgram
from qprove.syntax.qasm.preamble import plain_statement
from qprove.syntax.qasm.record import QasmError
from qprove.syntax.qasm.statements import statement

ANGLES = [
    *("0", "-0.0", "1", "2.", "-2.5e-3", "1E+2", "0.7853982", "-1.5707963267948966", "0.12345678901234"),
    *("pi", "-pi", "pi/2", "-3*pi/4", "0.0*pi", "pi*-0.25", "-pi*-1.5", "2*pi*3/7", " pi/1024 "),
]
ODD_ANGLES = ["pi/0", "1/2", "pi/02", "1_0", "0x1", "t", "", "1e999", "pi)*(2"]
HEADERS = ['OPENQASM 2.0; include "qelib1.inc";', 'OPENQASM 3; include "stdgates.inc";', 'include "qelib1.inc";']


@pytest.mark.parametrize("literally", [False, True])
@pytest.mark.parametrize("text", [*ANGLES, "0.7853982*pi", "-3.1415927*pi*1.5707963/3"])
def test_a_plain_angle_has_the_value_that_the_grammar_gives(text, literally):
    short, long = Angles(literally), Angles(literally)
    ours = short.plain(PLAIN_ANGLE.fullmatch(text))
    theirs = long.value(statement(f"p({text}) q;", 0, 2, ())[1][0], {})
    assert ours is theirs if text in ANGLES else evaluate(ours) == evaluate(theirs)
    assert short.rounded == long.rounded


@pytest.mark.parametrize("version", [None, 2, 3])
def test_a_line_of_the_preamble_has_the_tree_that_the_grammar_gives(version):
    def parts(node):
        return [(part.kind, part.start, part.end, part.text, len(part.children)) for part in node.walk()]

    def by_grammar(text):
        try:
            return parts(statement(text, 0, version, ()))
        except ProverError:
            return None

    names = ["q", "_c1", "if", "in", "let", "int", "end", "pragma", "gate", "bit", "pow", "durationof", "dt", "im"]
    forms = ["qreg {}[2];", "creg {}[10];", "qubit[2] {};", "bit[01] {};"]
    lines = ["OPENQASM 2.0;", "OPENQASM 3;", 'include "a.inc";', *(form.format(n) for form in forms for n in names)]
    texts = [f"// a;\n {line}{after}" for line in lines for after in ("", " h q;", " /* */ else x q;")]
    short = {text: parts(node) for text in texts if (node := plain_statement(text, 0, version))}
    assert short == {text: by_grammar(text) for text in short}
    assert len(short) > 40


@pytest.mark.parametrize("seed", range(20))
def test_folding_gives_the_value_that_the_normal_form_does(seed, monkeypatch):
    chance = random.Random(seed)

    def expression(depth):
        if not depth:
            return chance.choice(["pi", "pi", "0", "2", "0.3", "1e-200", "7"])
        return f"{chance.choice(['', '-'])}({expression(depth - 1)} {chance.choice('+-*/')} {expression(depth // 2)})"

    def value(text):
        try:
            return evaluate(Angles().value(statement(f"p({text}) q;", 0, 2, ())[1][0], {}))
        except ProverError as error:
            return str(error)

    texts = [expression(chance.randrange(1, 4)) for _ in range(8)]
    short = list(map(value, texts))
    monkeypatch.setattr("qprove.syntax.qasm.angles._folded", lambda term: None)
    assert short == list(map(value, texts))


def program(chance):
    def pick(usual, odd):
        return chance.choice(odd if chance.random() < 0.02 else usual)

    def call(qubits, own):
        known = [("h", 0, 1), ("rz", 1, 1), ("U", 3, 1), ("cx", 0, 2), ("cp", 1, 2), ("ryy", 1, 2), *own]
        name, angles, count = pick(known, [("h", 1, 1), ("cx", 0, 1), ("g", 1, 2), ("gphase", 1, 1), ("reset", 0, 1)])
        listed = f"({','.join(pick(ANGLES, ODD_ANGLES) for _ in range(angles))})" * bool(angles)
        return f"{name}{listed} {', '.join(pick([q], [*qubits, 'q', 'c[0]']) for q in chance.sample(qubits, count))};"

    is_physical = chance.random() < 0.2
    qubits, own = [f"${k}" if is_physical else f"q[{k}]" for k in range(4)], []
    lines = [chance.choice(HEADERS), "creg c[2];", "qreg q[4];" * (not is_physical)]
    for _ in range(12):
        qubit, bit = pick(qubits, ["q", "c[0]", "q[4]"]), pick(["c[0]", "c[1]"], ["c", "q[0]", "c[2]"])
        if (kind := chance.randrange(10)) == 0:
            name = pick([f"g{len(own)}"], ["g0", "h", "CX", "measure"])
            body = "\n".join(call(["a", "b"], own) for _ in range(chance.randrange(4)))
            lines.append(f"gate {name}({pick(['t'], ['pi', 'a'])}) a, b {{ {body} }}{pick([''], [' else', ';'])}")
            own.append((name, 1, 2))
        elif kind == 1:
            others = [f"measure {qubit} -> {bit};", f"{bit} = measure {qubit};", f"barrier {qubit}, {qubits[0]};"]
            lines.append(chance.choice(others))
        else:
            lines.append(call(qubits, own) + pick([""], [" // a; b", " /* ; */"]))
    return "\n".join(lines)


def outcome(text, dynamic):
    angles = Angles()
    try:
        found = qasm_files.read(library(), Path("c.qasm"), angles, None, dynamic=dynamic, text=text)
    except QasmError as error:
        return str(error), error.spot, error.hint
    return found.placed, found.lines(), found.events, found.mid_circuit, found.width, found.notes, angles.rounded


@pytest.mark.parametrize("seed", range(8))
def test_the_short_way_changes_nothing(seed, monkeypatch):
    chance = random.Random(seed)
    programs = [(program(chance), k % 3 > 0) for k in range(60)]
    short = [outcome(*each) for each in programs]
    monkeypatch.setattr(PlainProgram, "_plain_lines", lambda self, text, position: (position, None))
    monkeypatch.setattr(PlainProgram, "_plain_definition", lambda *_: None)
    monkeypatch.setattr(reader, "plain_statement", lambda *_: None)
    assert short == [outcome(*each) for each in programs]
    assert 10 < sum(len(each) > 3 for each in short) < 55

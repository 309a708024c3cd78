"""Verdicts and both bounds, from text to report, against dense matrices that share no code with qprove."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

from qprove.document.library import Library
from qprove.equivalence.compare import compare
from qprove.equivalence.options import Options, Text

LIBRARY = Library()
SLACK = 1e-12  # for the rounding of the matrices here
X, Z, H = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.array([[1, 1], [1, -1]]) / np.sqrt(2)
GATES = {
    "x": (1, lambda: X),
    "h": (1, lambda: H),
    "t": (1, lambda: np.diag([1, np.exp(1j * np.pi / 4)])),
    "p": (1, lambda t: np.diag([1, np.exp(1j * t)])),
    "rz": (1, lambda t: np.diag([np.exp(-0.5j * t), np.exp(0.5j * t)])),
    "ry": (1, lambda t: np.array([[np.cos(t / 2), -np.sin(t / 2)], [np.sin(t / 2), np.cos(t / 2)]])),
    "cx": (2, lambda: np.eye(4)[[0, 1, 3, 2]]),
    "cz": (2, lambda: np.diag([1, 1, 1, -1])),
    "cp": (2, lambda t: np.diag([1, 1, 1, np.exp(1j * t)])),
    "swap": (2, lambda: np.eye(4)[[0, 2, 1, 3]]),
}


def random_gate(chance, width):
    name = chance.choice(list(GATES))
    count, matrix = GATES[name]
    angles = [round(chance.uniform(-3, 3), 3) for _ in range(matrix.__code__.co_argcount)]
    return name, angles, chance.sample(range(width), count), None


def random_steps(chance, width, dynamic):
    """Each is a name, its angles or its bit, its wires, and the value of the register c that it waits for."""
    steps = []
    for _ in range(chance.randrange(3, 10)):
        step, kind = random_gate(chance, width), chance.random() if dynamic else 1
        if kind < 0.2:
            step = "measure", [chance.randrange(2)], [chance.randrange(width)], None
        elif kind < 0.3:
            step = "reset", [], [chance.randrange(width)], None
        steps.append((*step[:3], chance.randrange(4)) if dynamic and chance.random() < 0.2 else step)
    return steps


def compiled(chance, steps, initial, width):
    """The steps with gates rewritten and swaps put in, and where each qubit ends."""
    place, out = list(initial), []
    for name, angles, wires, condition in steps:
        if chance.random() < 0.2:
            i, j = chance.sample(range(width), 2)
            out += [("cx", [], pair, None) for pair in ([i, j], [j, i], [i, j])]
            place = [{i: j, j: i}.get(wire, wire) for wire in place]
        on = [place[wire] for wire in wires]
        parts = {
            "cx": [("h", [], on[1:]), ("cz", [], on), ("h", [], on[1:])],
            "p": [("rz", angles, on)],
            "ry": [("ry", [t / 2 for t in angles], on)] * 2,
        }.get(name, [(name, angles, on)])
        out += [(*part, condition) for part in parts]
    return out, place


def text(name, steps, width):
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{width}];", "creg c[2];"]
    for gate, numbers, wires, condition in steps:
        on = ", ".join(f"q[{wire}]" for wire in wires)
        call = f"{gate}({numbers[0]!r}) {on};" if numbers else f"{gate} {on};"
        call = f"measure {on} -> c[{numbers[0]}];" if gate == "measure" else call
        lines.append(call if condition is None else f"if (c == {condition}) {call}")
    return Text(name, "\n".join(lines))


def applied(matrix, wires, states):
    count = len(wires)
    moved = np.tensordot(matrix.reshape([2] * 2 * count), states, (range(count, 2 * count), wires))
    return np.moveaxis(moved, range(count), wires)


def branches(steps, states):
    """For each course that measurements and resets can take, the register c and what becomes of the states."""
    found = [(0, states)]
    for name, numbers, wires, condition in steps:
        before, found = found, []
        for c, now in before:
            if condition not in (None, c):
                found.append((c, now))
            elif name in GATES:
                found.append((c, applied(GATES[name][1](*numbers), wires, now)))
            else:
                for seen in (0, 1):
                    kraus = np.outer(np.eye(2)[seen * (name == "measure")], np.eye(2)[seen])
                    after = c & ~(1 << numbers[0]) | seen << numbers[0] if name == "measure" else c
                    found.append((after, applied(kraus, wires, now)))
    return found


def inputs(width, free):
    """The basis states of the free wires, along the last axis, with ∣0⟩ on the others."""
    states = np.zeros([2] * width + [1 << len(free)], complex)
    for index in range(1 << len(free)):
        bits = {wire: index >> k & 1 for k, wire in enumerate(free)}
        states[(*(bits.get(wire, 0) for wire in range(width)), index)] = 1
    return states


def distance(left, right, exact_phase):
    """The least norm of `left - c right`. It is found on ever finer grids, since a minimum may be a sharp one."""
    left, right = (states.reshape(-1, states.shape[-1]) for states in (left, right))
    centre, reach = 0, 0 if exact_phase else np.pi
    for count in (721, *[21] * 16):
        turns = centre + np.linspace(-reach, reach, count)
        norms = np.linalg.norm(left - np.exp(1j * turns)[:, None, None] * right, 2, axis=(1, 2))
        centre, reach = turns[norms.argmin()], 2 * reach / (count - 1)
    return norms.min()


def variation(left, right):
    """The most by which the probability of any set of outcomes differs, on any input."""
    size = left[0][1].shape[-1]
    gaps = np.zeros((4, size, size), complex)
    for sign, side in ((1, left), (-1, right)):
        for c, states in side:
            gaps[c] += sign * states.reshape(-1, size).conj().T @ states.reshape(-1, size)
    return max(np.linalg.norm(sum(gaps[c] * (chosen >> c & 1) for c in range(4)), 2) for chosen in range(16))


def case(seed, outcomes):
    chance = random.Random(seed)
    qubits = chance.randrange(2, 4)
    width = qubits + chance.randrange(3)
    a = random_steps(chance, qubits, outcomes and seed % 2)
    a += [("measure", [bit], [chance.randrange(qubits)], None) for bit in range(2) if outcomes]
    initial, zero = chance.sample(range(width), qubits), chance.sample(range(qubits), chance.randrange(qubits + 1))
    b, final = compiled(chance, a, initial, width)
    tolerance = chance.choice([None, Fraction(1, 10**6), Fraction(1, 10**6), Fraction(1, 1000)])
    if fault := chance.choice([0, 0, 0.1, 1.9, 2.1, 4, 500]) * float(tolerance or 1e-3):
        b.insert(chance.randrange(len(b)), (chance.choice(["ry", "rz"]), [fault], [chance.randrange(width)], None))
    layout = Text("layout", json.dumps({"initial": initial, "final": final}))
    needs_none = outcomes and len(zero) == qubits and chance.random() < 0.5
    options = Options(tolerance, None if needs_none else layout, zero, outcomes, chance.random() < 0.2)

    free = [wire for wire in range(qubits) if wire not in zero]
    left, right = branches(a, inputs(width, free)), branches(b, inputs(width, [initial[wire] for wire in free]))
    if outcomes:
        truth = variation(left, right)
    else:
        truth = distance(np.moveaxis(left[0][1], range(qubits), final), right[0][1], options.exact_phase)
    return text("a", a, qubits), text("b", b, width), options, truth


@pytest.mark.parametrize("outcomes", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_verdict_and_bounds(seed, outcomes):
    a, b, options, truth = case(seed, outcomes)
    result, tolerance = compare(LIBRARY, a, b, options), float(options.tolerance or 0)
    least, most = result.distance
    assert least is None or least <= truth + SLACK
    assert most is None or most >= truth - SLACK
    if result.verdict == "equivalent":
        assert truth <= tolerance + SLACK
        assert most <= tolerance
    elif result.verdict == "different":
        assert truth > max(tolerance - SLACK, SLACK / 100)
        assert result.counterexample["reason"]
        assert not tolerance or least > tolerance
    else:
        assert tolerance / 4 < truth < 4 * tolerance

"""Seeded random circuits of the evaluator's gates, and their columns in floating point."""

import cmath
from fractions import Fraction

from support import term

from qprove.evaluator.angles import HALF, NONE, angle, multiple
from qprove.evaluator.gates import inverse
from qprove.kernel import evaluate
from qprove.kernel.intervals import Ball

RADIAN = angle(0, evaluate(term("0.3")))


def approximate(value):
    ball = value if isinstance(value, Ball) else value.enclose(80)
    return complex(Fraction(ball.re, 1 << ball.bits), Fraction(ball.im, 1 << ball.bits))


def column(gates, width, start):
    state = [complex(index == start) for index in range(1 << width)]
    for kind, wires, turn in gates:
        target = 1 << wires[-1] if wires else 0
        on = [all(index >> wire & 1 for wire in (wires if kind == "p" else wires[:-1])) for index in range(len(state))]
        if kind == "p":
            phase = cmath.exp(2j * cmath.pi * turn.turns + 1j * approximate(turn.rest))
            state = [z * phase if on[index] else z for index, z in enumerate(state)]
        elif kind == "x":
            state = [state[index ^ target] if on[index] else z for index, z in enumerate(state)]
        else:
            signs = [-1 if index & target else 1 for index in range(len(state))]
            state = [(state[i & ~target] + signs[i] * state[i | target]) / 2**0.5 for i in range(len(state))]
    return state


def random_gates(chance, width, count, clifford=False):
    turns = [Fraction(k, 4) for k in (1, 2, 3)] + ([] if clifford else [Fraction(1, 8), Fraction(7, 8), Fraction(1, 6)])
    gates = []
    for _ in range(count):
        kind = chance.choice("hxp")
        wires = tuple(chance.sample(range(width), 1 if kind == "h" else chance.randint(1, min(width, 3 - clifford))))
        turn = HALF if clifford and len(wires) > 1 else angle(chance.choice(turns))
        gates.append((kind, wires, NONE if kind != "p" else RADIAN if not clifford and chance.random() < 0.1 else turn))
    return gates


def disguised(chance, gates, width):
    """The same circuit with identities put in, and some gates written another way."""
    result = []
    for kind, wires, turn in gates:
        extra = random_gates(chance, width, 2) if chance.random() < 0.3 else []
        result += extra + inverse(extra)
        if kind == "x":
            result += [("h", wires[-1:], NONE), ("p", wires, HALF), ("h", wires[-1:], NONE)]
        elif kind == "h":  # H is S·H·S·H·S, less an eighth of a turn.
            s, h = ("p", wires, angle(Fraction(1, 4))), (kind, wires, turn)
            result += [s, h, s, h, s, ("p", (), angle(Fraction(-1, 8)))]
        elif len(wires) == 2:
            half, flip = multiple(turn, 1, 2), ("x", wires, NONE)
            result += [("p", wires[:1], half), ("p", wires[1:], half), flip, ("p", wires[1:], multiple(half, -1)), flip]
        else:
            result.append((kind, wires, turn))
    return result

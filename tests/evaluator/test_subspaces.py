"""Wires in ∣0⟩, whole matrices and measured outcomes, against explicit matrices on seeded random circuits."""

import random
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product

import pytest
from explicit_gates import approximate, column, disguised, random_gates

from qprove.evaluator.angles import EIGHTH, NONE, QUARTER, angle
from qprove.evaluator.dense import Dense
from qprove.evaluator.distributions import Distributions, observed
from qprove.evaluator.gates import inverse
from qprove.evaluator.matrices import Budget, OutOfReach
from qprove.evaluator.miters import Miter

STATES = {"0": (1, 0), "1": (0, 1)} | {
    k: (0.5**0.5, z * 0.5**0.5) for k, z in zip("+-ij", (1, -1, 1j, -1j), strict=True)
}


def dyadic(gates):
    return [gate for gate in gates if not gate[2].rest and gate[2].whole.bit_count() == 1]


def some(chance, width, least=0):
    return tuple(sorted(chance.sample(range(width), chance.randint(least, width))))


def allowed(width, inputs):
    return [x for x in range(1 << width) if all(wire in inputs or not x >> wire & 1 for wire in range(width))]


@pytest.mark.parametrize("seed", range(20))
def test_the_whole_matrix_has_the_right_entries(seed):
    chance = random.Random(seed)
    gates = [*dyadic(random_gates(chance, 3, 30)), ("p", (0,), angle(Fraction(seed, 32)))]
    gates += [("h", (1,), NONE), ("p", (1,), EIGHTH)] * (150 if seed < 3 else 1)  # This outgrows the first digits.
    starts = allowed(3, some(chance, 3))
    matrix = Dense(3, gates, starts, Budget(10**9))
    for x in starts:
        assert [approximate(matrix.entry(y, x)) for y in range(8)] == pytest.approx(column(gates, 3, x), abs=1e-9)


@pytest.mark.parametrize("seed", range(150))
def test_a_miter_is_judged_on_its_inputs_alone(seed):
    chance = random.Random(seed)
    inputs, start = some(chance, 3), dyadic(random_gates(chance, 3, chance.choice([0, 8]), clifford=seed % 2))
    gates = dyadic(random_gates(chance, 3, 2) + start + inverse(disguised(chance, start, 3)))
    up_to_phase = seed % 3 > 0
    phase = column(gates, 3, 0)[0] if up_to_phase else 1
    agree = all(abs(column(gates, 3, x)[x] - phase) + abs(abs(phase) - 1) < 1e-9 for x in allowed(3, inputs))
    miter = Miter(3, gates, inputs, up_to_phase)
    assert (miter._by_matrix(10**9) is None) == (miter.decide() is None) == agree
    with suppress(OutOfReach):
        assert (miter.by_frames() is None) == agree


def test_rotations_that_differ_by_a_wire_in_zero_merge():
    copy, h = ("x", (0, 1), NONE), ("h", (0,), NONE)
    a, b = [h, copy, ("p", (1,), EIGHTH), copy, h], [h, ("p", (0,), EIGHTH), h]
    assert Miter(2, a + inverse(b), (0,), False).by_frames() is None
    assert Miter(2, a + inverse(b), (0, 1), True).decide()


def output(gates, state):
    result = [0] * 8
    for x in range(8):
        weight = STATES[state[0]][x & 1] * STATES[state[1]][x >> 1 & 1] * STATES[state[2]][x >> 2]
        result = (
            [z + weight * entry for z, entry in zip(result, column(gates, 3, x), strict=True)] if weight else result
        )
    return result


def value(gates, bra, ket, wires, outcome):
    mask = sum(1 << wire for wire in wires)
    weights = [(-1) ** (y & mask).bit_count() if outcome is None else y & mask == outcome for y in range(8)]
    return sum(w * u.conjugate() * v for w, u, v in zip(weights, output(gates, bra), output(gates, ket), strict=True))


def effects(gates, inputs, measured):
    columns, mask = [column(gates, 3, x) for x in allowed(3, inputs)], sum(1 << wire for wire in measured)
    return [
        sum(u[y].conjugate() * v[y] for y in range(8) if y & mask == outcome)
        for u, v, outcome in product(columns, columns, allowed(3, measured))
    ]


@pytest.mark.parametrize("seed", range(150))
def test_every_method_judges_outcomes_rightly(seed):
    chance = random.Random(seed)
    inputs, measured, gates = some(chance, 3), some(chance, 3, 1), partial(random_gates, chance, 3, clifford=seed % 2)
    a = gates(7)
    b = gates(seed % 3 == 0) + a + gates(seed % 3)
    assert effects(observed(b, measured), inputs, measured) == pytest.approx(effects(b, inputs, measured), abs=1e-9)
    agree = effects(a, inputs, measured) == pytest.approx(effects(b, inputs, measured), abs=1e-9)
    question = Distributions(3, a, b, inputs, measured)
    answers = [question.decide(), question._by_every_input(10**7)] + ([question._by_stabilisers()] if seed % 2 else [])
    for method in list(question._methods())[:5]:
        with suppress(OutOfReach):
            answers.append(method())
    for found in answers:
        assert (found is None) == agree
        if found:
            assert all(state[wire] == "0" for state in found[:2] for wire in range(3) if wire not in inputs)
            assert approximate(found.left) == pytest.approx(value(a, *found[:4]), abs=1e-9)
            assert approximate(found.right) == pytest.approx(value(b, *found[:4]), abs=1e-9)


def test_wide_stabiliser_states_need_no_simulation():
    wires = tuple(range(60))
    spread = [("h", (wire,), NONE) for wire in wires]
    chain = [("x", (wire, wire + 1), NONE) for wire in wires[:-1]]
    assert Distributions(60, spread, [*spread, ("p", (3,), QUARTER), *chain], (), wires).decide() is None
    assert Distributions(60, spread, [*spread[:-1], *chain], (), wires).decide().wires == (58, 59)

"""Exact verdicts on pairs with a layout, wires in ∣0⟩ or measurements, and the hints for those that differ."""

import random
from fractions import Fraction

import pytest
from support import library

from qprove.document import qasm_files
from qprove.equivalence import exact, faults
from qprove.equivalence.options import Options, Text
from qprove.equivalence.pairing import pair_of


def pair(width, a, b, **fields):
    """The first gate of each is on line 2."""
    head = f'OPENQASM 3.0; include "stdgates.inc"; input float t; qubit[{width}] q;\n'
    texts = (Text(name, head + "\n".join(gates)) for name, gates in (("a", a), ("b", b)))
    return pair_of(library(), *texts, Options())._replace(**fields)


def fault(found):
    return exact.counterexample(found, qasm_files.prepared(library()), [])


def agree(found):
    return fault(found) is None


def clifford_t(chance, width, count):
    names = chance.choices(["h", "t", "s", "cx", "cx"], k=count)
    return [(name, chance.sample(range(width), 1 + (name == "cx"))) for name in names]


def written(gates):
    return [f"{name} {', '.join(f'q[{wire}]' for wire in wires)};" for name, wires in gates]


def routed(chance, gates, width):
    places, result = list(range(width)), []
    for name, wires in gates:
        if chance.random() < 0.2:
            i, j = chance.sample(range(width), 2)
            result += [
                ("cx", ends) for ends in [(places[i], places[j]), (places[j], places[i]), (places[i], places[j])]
            ]
            places[i], places[j] = places[j], places[i]
        result.append((name, [places[wire] for wire in wires]))
    return result, tuple(places)


@pytest.mark.parametrize("seed", range(4))
def test_a_routed_circuit_agrees_in_its_own_order_alone(seed):
    chance = random.Random(seed)
    a = [*clifford_t(chance, 30, 200), ("rz(t)", [3]), *[("h", [wire]) for wire in range(30)]]
    b, outputs = routed(chance, a, 30)
    plain = pair(30, written(a), written(b))
    assert agree(plain._replace(outputs=outputs))
    assert fault(plain)
    assert faults.permutation(plain, agree) == outputs
    assert faults.permutation(pair(30, written(a), written([*b, ("t", [0])])), agree) is None


def test_an_order_of_outputs_is_found_beside_rounded_angles():
    a, b = ["rx(0.3) q[0];", "cx q[0], q[1];"], ["rx(0.30000001) q[0];", "cx q[0], q[1];", "swap q[0], q[1];"]
    assert faults.permutation(pair(2, a, b), lambda _: True, Fraction(1, 10**6)) == (1, 0)
    assert faults.permutation(pair(2, a, b), agree) is None


def test_clean_ancillas_must_start_in_zero():
    chain = ["ccx q[0], q[1], q[10];", *(f"ccx q[{k}], q[{k + 8}], q[{k + 9}];" for k in range(2, 9))]
    a = [f"ctrl(9) @ p(t) {', '.join(f'q[{k}]' for k in range(10))};"]
    b = [*chain, "cp(t) q[17], q[9];", *reversed(chain)]
    assert agree(pair(18, a, b, zero=frozenset(range(10, 18))))
    assert fault(pair(18, a, b, zero=frozenset(range(10, 17))))


@pytest.mark.parametrize("zero", [frozenset(), frozenset(range(20)), frozenset(range(40))])
def test_phases_and_unmeasured_wires_do_not_show_in_outcomes(zero):
    start = [*(f"h q[{wire}];" for wire in range(40)), *written(clifford_t(random.Random(0), 40, 150))]
    end = ["rz(t) q[0];", "cz q[1], q[2];", "cx q[1], q[39];", "h q[38];"]
    assert agree(pair(40, [*start, *end], start, zero=zero, measured=tuple(range(38))))
    assert fault(pair(40, ["x q[0];", *end], end, zero=zero, measured=tuple(range(38))))


def test_teleporting_gives_the_outcomes_of_doing_nothing():
    bell = ["h q[1];", "cx q[1], q[2];", "cx q[0], q[1];", "h q[0];"]
    a, b = ["ry(t) q[0];", "swap q[0], q[2];"], ["ry(t) q[0];", *bell, "cx q[1], q[2];", "cz q[0], q[2];"]
    assert agree(pair(3, a, b, zero=frozenset({1, 2}), measured=(2,)))
    assert fault(pair(3, a, b[:-2], zero=frozenset({1, 2}), measured=(2,)))["values"].keys() == {"t"}


def test_a_witness_gives_both_probabilities():
    found = fault(pair(1, ["h q[0];", "t q[0];", "h q[0];"], ["x q[0];"], zero=frozenset({0}), measured=(0,)))
    assert found["entry"] == "the probability of measuring 0 on wire 0, from the input ∣0⟩"
    assert (found["right"], found["size"]) == ("0", "0.854")


@pytest.mark.parametrize("seed", range(8))
def test_a_stray_gate_is_found_at_its_line(seed):
    chance = random.Random(seed)
    start, end = (clifford_t(chance, 8, 60) for _ in range(2))
    b, outputs = routed(chance, [*start, ("rx(0.01)", [2]), ("cz", [2, 3]), *end], 8)
    found = pair(8, written([*start, ("cz", [2, 3]), *end]), written(b), outputs=outputs)
    stray = 2 + [name for name, _ in b].index("rx(0.01)")
    first, second = faults.first_lines(found)
    assert (first, second) == (62, stray)
    assert faults.first_lines(found, Fraction(1, 2)) is None


def test_no_line_is_named_where_little_cancels():
    a, b = (written(clifford_t(random.Random(seed), 8, 120)) for seed in (0, 1))
    assert faults.first_lines(pair(8, a, b)) is None

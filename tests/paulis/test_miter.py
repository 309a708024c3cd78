"""Random circuits against rewritten copies: the Pauli frame proves the equal ones through the kernel, and no other."""

import random

import pytest
from support import scope, term

from qprove.kernel import op
from qprove.normalise import by_paulis
from qprove.normalise.questions import Asked, Question
from qprove.paulis import rotations
from qprove.runtime.worker import on_deep_stack

#: Each gate with its number of wires, and another way to write it, up to a phase.
GATES = {
    "H": (1, "PS on {0}; H on {0}; PS on {0}; H on {0}; PS on {0}"),
    "Y": (1, "Z on {0}; X on {0}"),
    "PS": (1, "PT on {0}; PT on {0}"),
    "PT": (1, "X on {0}; PT† on {0}; X on {0}"),
    "Rz 1": (1, "Pg (1 / 3) on {0}; Rz (2 / 3) on {0}"),
    "Rx (π / 8)": (1, "H on {0}; Rz (π / 8) on {0}; H on {0}"),
    "CX": (2, "H on {1}; CZ on {1} {0}; H on {1}"),
    "CS": (2, "PT on {0}; PT on {1}; CX on {0} {1}; PT† on {1}; CX on {0} {1}"),
    "SWAP": (2, "CX on {1} {0}; CX on {0} {1}; CX on {1} {0}"),
    "TOF": (3, "H on {2}; ctrl CZ on {2} {0} {1}; H on {2}"),
}


def circuits(seed, width, count=24):
    chance, first, second = random.Random(seed), [], []
    for name in chance.choices([name for name, (size, _) in GATES.items() if size <= width], k=count):
        wires = chance.sample(range(width), GATES[name][0])
        first.append(f"{name} on {' '.join(map(str, wires))}")
        second.append(GATES[name][1].format(*wires))
    return first, second


def proved(asked, width, *sides):
    terms = tuple(
        side if not isinstance(side, list) else term(f"circuit {width} [{'; '.join(side)}]") for side in sides
    )
    return terms, on_deep_stack(lambda: by_paulis.by_rotations(Question(asked, terms, scope(), (), None)))


@pytest.mark.parametrize(("seed", "width"), [*enumerate([1, 2, 3, 5, 9, 20])])
def test_a_rewritten_circuit_is_the_same_up_to_a_phase(seed, width):
    (a, b), theorem = proved(Asked.PHASE, width, *circuits(seed, width))
    assert not theorem.context
    unit, scaled = theorem.args
    assert scaled is op.equal(op.scale(unit.args[0].args[0], a), b)


def test_rotations_that_commute_may_come_in_any_order(monkeypatch):
    monkeypatch.setattr(rotations, "FEW_PAIRS", 0)
    chance = random.Random(0)
    gates = ["{} on {} {}".format(chance.choice(["CS", "CT"]), *chance.sample(range(6), 2)) for _ in range(30)]
    first, second = ([*chance.sample(gates, len(gates)), "H on 0"] for _ in range(2))
    (a, b), theorem = proved(Asked.EQUAL, 6, ["H on 2", *first], ["H on 2", *second])
    assert (theorem.conclusion, theorem.context) == (op.equal(a, b), frozenset())


def test_products_and_adjoints_of_circuits():
    first, second = ("circuit 4 [" + "; ".join(side) + "]" for side in circuits(7, 4, 8))
    assert proved(Asked.PHASE, 4, term(f"({first})† × {second}"), term("I 16"))[1]


@pytest.mark.parametrize("fault", ["PT on 1", "Z on 2", "CX on 0 1"])
def test_a_fault_leaves_no_proof(fault, monkeypatch):
    monkeypatch.setattr(by_paulis, "_cancels", lambda question: True)
    first, second = circuits(11, 3, 10)
    assert proved(Asked.PHASE, 3, first, [*second[:5], fault, *second[5:]])[1] is None


def test_a_phase_is_not_equality():
    assert proved(Asked.EQUAL, 2, ["Y on 1"], ["Z on 1", "X on 1"])[1] is None

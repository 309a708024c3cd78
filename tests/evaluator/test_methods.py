"""Each method of the evaluator against explicit floating-point matrices, on seeded random circuits."""

import random
from fractions import Fraction
from functools import partial

import pytest
from explicit_gates import RADIAN, approximate, column, disguised, random_gates
from support import term

from qprove.evaluator.angles import HALF, NONE, angle, argument, exponential
from qprove.evaluator.cliffords import amplitudes
from qprove.evaluator.differences import gap
from qprove.evaluator.frames import PauliFrame
from qprove.evaluator.gates import GateCompiler, controlled, inverse
from qprove.evaluator.matrices import Budget, Matrices, OutOfReach
from qprove.evaluator.miters import Miter
from qprove.evaluator.paths import PathSum, Varies
from qprove.evaluator.simulation import Exact, Rounded
from qprove.kernel import KernelError, evaluate
from qprove.kernel.intervals import Ball
from qprove.kernel.scalars import ZERO

SEEDS = range(60)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_computes_the_same_amplitudes(seed):
    chance = random.Random(seed)
    width = chance.randint(1, 4)
    gates, start = random_gates(chance, width, 14, clifford=seed % 4 == 0), chance.getrandbits(width)
    expected = column(gates, width, start)
    budget, frame = Budget(10**9), PauliFrame(width, gates)
    states = Exact(start, budget, 10**9), Rounded(start, budget, 64), Exact(start, budget, 10**9)
    states[0].run(gates)
    states[1].run(gates)
    states[2].rotate(frame.rotations.values())
    exact, rounded, rotated = states[0].amplitudes, states[1], states[2].amplitudes
    (turned := Rounded(start, budget, 64)).rotate(frame.rotations.values())
    for row, value in enumerate(expected):
        assert not gap(turned.ball(row), rotated.get(row, ZERO))
        assert (approximate(exact[row]) if row in exact else 0) == pytest.approx(value, abs=1e-9)
        assert approximate(rounded.ball(row)) == pytest.approx(value, abs=1e-7)
        assert not gap(rounded.ball(row), exact.get(row, ZERO))
        entries = amplitudes(frame, width, row, list(rotated))
        assert entries == [amplitudes(frame, width, row, [y])[0] for y in rotated]
        framed = sum(approximate(z) * approximate(c) for c, z in zip(entries, rotated.values(), strict=True))
        assert framed * approximate(exponential(frame.phase)) == pytest.approx(value, abs=1e-9)
    assert approximate(PathSum(width, gates, start, (), budget).value()) == pytest.approx(expected[start], abs=1e-9)
    enclosure = PathSum(width, gates, start, (), budget).enclosure(64)
    assert approximate(enclosure) == pytest.approx(expected[start], abs=1e-9)
    assert not gap(enclosure, exact.get(start, ZERO))


@pytest.mark.parametrize("seed", SEEDS)
def test_peeling_keeps_the_trace(seed):
    chance = random.Random(seed)
    start = [gate for gate in random_gates(chance, 3, 10) if gate[2] is not RADIAN]
    gates = start + random_gates(chance, 3, 3) + inverse(disguised(chance, start, 3))
    frame, total = PauliFrame(3, gates), 0
    frame.peel()
    for x in range(8):
        (state := Rounded(x, Budget(10**9), 96)).rotate(frame.rotations.values())
        row = amplitudes(frame, 3, x, range(8))
        total += sum(approximate(state.ball(y)) * approximate(c) for y, c in enumerate(row))
    expected = sum(column(gates, 3, x)[x] for x in range(8))
    assert total * approximate(exponential(frame.phase)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_no_trial_finds_a_difference_between_equal_circuits(seed):
    """The sums over paths of these do not reduce, and their precision varies with the input."""
    chance, blocks = random.Random(seed), ("ctrl H on 0 1; ctrl (Rx 0.3) on 0 1", "ctrl (Rz 0.3) on 0 1; ctrl H on 0 1")
    a, b = (list(GateCompiler().program(term(f"circuit 3 [ctrl H on 2 0; {block}]")).gates) for block in blocks)
    start = random_gates(chance, 3, seed)
    miter = Miter(3, start + a + inverse(disguised(chance, start, 3) + b), (0, 1, 2), up_to_phase=True)
    for trial in (miter._summed, miter._simulated, partial(miter._after_frame, miter._frame)):
        with pytest.raises(OutOfReach):
            miter._by_trials(trial, 10**6)


def test_balls_of_two_precisions_are_compared_by_value():
    one, finer = Ball(1 << 60, 0, 1, 60), Ball(1 << 61, 0, 1, 61)
    assert (gap(one, finer), gap(finer, one), gap(one._replace(re=0), finer)) == (0, 0, 1)
    for operation in (one.plus, one.times):
        with pytest.raises(KernelError):
            operation(finer)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rounded_column_after_the_frame_encloses_the_exact_one(seed):
    chance = random.Random(seed)
    gates, start = random_gates(chance, 3, 14), chance.getrandbits(3)
    miter, exact = Miter(3, gates, (0, 1, 2), up_to_phase=True), Exact(start, Budget(10**9), 10**9)
    miter._has_exploded = True
    exact.run(gates)
    for row, ball in miter._after_frame(miter._frame, 72, start, Budget(10**9)).items():
        assert not gap(ball, exact.amplitudes.get(row, ZERO))
        assert ball.radius < 1 << 40


def test_peeling_uncovers_a_fault_that_is_buried_deep():
    start = [gate for gate in random_gates(random.Random(1), 30, 2000) if gate[2] is not RADIAN]
    frame = PauliFrame(30, [*start, ("p", (0,), angle(Fraction(1, 8))), *inverse(start)])
    assert len(frame.rotations) > 100
    assert sum(iter(frame.peel, 0))
    assert len(frame.rotations) == 1


def test_scaling_refutes_what_is_rounded_and_not_what_is_equal():
    def turned(*decimals):
        return [("h", (0,), NONE), *(("p", (0,), angle(0, evaluate(term(d)))) for d in decimals), ("h", (0,), NONE)]

    assert Miter(1, turned("0.3", "0.4", "-0.70000001"), (0,), True)._by_scaling().detour == "scaled"
    for equal in (turned("0.3", "0.4", "-0.7"), turned("√2", "-√2", "0.1"), turned("0")):
        with pytest.raises(OutOfReach):
            Miter(1, equal, (0,), True)._by_scaling()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("up_to_phase", [False, True])
def test_a_miter_is_decided_as_its_matrix_says(seed, up_to_phase):
    chance = random.Random(seed)
    width = chance.randint(1, 4)
    inputs = tuple(wire for wire in range(width) if seed % 3 or chance.random() < 0.5)
    first = random_gates(chance, width, 10)
    second = disguised(chance, first, width)
    fault = [[], [], [("p", (), angle(Fraction(1, 8)))], random_gates(chance, width, 1)][seed % 4]
    place = chance.randrange(len(second))
    gates = first + inverse(second[:place] + fault + second[place:])
    starts = [x for x in range(1 << width) if all(wire in inputs for wire in range(width) if x >> wire & 1)]
    diagonal = [column(gates, width, x)[x] for x in starts]
    agree = all(abs(z - (diagonal[0] if up_to_phase else 1)) < 1e-9 and abs(abs(z) - 1) < 1e-9 for z in diagonal)
    miter = Miter(width, gates, inputs, up_to_phase)
    for found in (miter.decide(), miter._by_paths(10**7), miter._by_every_input()):
        assert (found is None) == agree
        for entry in filter(None, found[:2] if found else ()):
            assert approximate(entry.value) == pytest.approx(column(gates, width, entry.column)[entry.row], abs=1e-9)


def test_paths_see_an_identity_that_the_frame_does_not():
    """T on all fifteen parities of four wires is the identity."""
    gates = []
    for subset in range(1, 16):
        *others, last = [wire for wire in range(4) if subset >> wire & 1]
        gather = [("x", (wire, last), NONE) for wire in others]
        gates += [*gather, ("p", (last,), angle(Fraction(1, 8))), *gather]
    assert len(PauliFrame(4, gates).rotations) == 15
    assert PathSum(4, gates, 0, range(4), Budget(10_000)).value() == evaluate(term("1"))
    with pytest.raises(Varies):
        PathSum(4, gates[1:], 0, range(4), Budget(10_000)).value()


def test_a_fault_on_one_input_among_many_is_found():
    found = Miter(30, [("p", tuple(range(30)), HALF)], tuple(range(30)), up_to_phase=True).decide()
    assert {found.entry.column, found.other.column} >= {(1 << 30) - 1}


@pytest.mark.parametrize("seed", range(10))
def test_a_control_applies_the_gates_only_where_it_is_one(seed):
    gates = random_gates(random.Random(seed), 2, 6)
    for start in range(4):
        assert column(controlled(2, gates), 3, start) == pytest.approx(column([], 3, start), abs=1e-9)
        assert column(controlled(2, gates), 3, start + 4)[4:] == pytest.approx(column(gates, 2, start), abs=1e-9)


@pytest.mark.parametrize(
    "text",
    """X; Y; Z; H; PS; PT†; Pg 0.7; Rx 0.7; Ry (PI / 3); Rz (PI / 5); Rx PI; Ry (PI / 2); H × PS × H; CX; XC; CZ; CT; PC
    not_CX; SWAP; TOF; Cg_1 H; gC_1 (Rx 1 × Rz 2); Ci .* CX; kron_n 2 Y; B0 ⊗ X ⊗ H .+ B3 ⊗ I_2 ⊗ Y; ∣1⟩ ⊗ H ⊗ ∣-⟩
    TOF × (∣+⟩ ⊗ CX) × (H ⊗ ∣1⟩); circuit 3 [circuit 2 [H on 1] on 2 0]""".replace("\n", ";").split(";"),
)
def test_a_term_is_read_as_gates_with_its_matrix(text):
    value = term(text)
    width, (gates, inputs) = value.sort.args[0].data.bit_length() - 1, GateCompiler().program(value)
    expected = Matrices().value(value)
    for j in range(1 << len(inputs)):
        start = sum((j >> place & 1) << wire for place, wire in enumerate(reversed(inputs)))
        for index, z in enumerate(column(gates, width, start)):
            place = (int(f"{index:0{width}b}"[::-1], 2), j)
            assert z == pytest.approx(approximate(expected[place]) if place in expected else 0, abs=1e-9)


@pytest.mark.parametrize("text", ["B0", "2 .* X", "X .+ Z", "⟨0∣ ⊗ X", "B0 ⊗ X .+ B0 ⊗ Z", "Cg_1 B1", "I 3", "bl00"])
def test_what_is_not_plainly_a_circuit_is_refused(text):
    with pytest.raises(OutOfReach):
        GateCompiler().program(term(text))


@pytest.mark.parametrize("turns", [Fraction(k, n) for n in (1, 2, 3, 8, 15, 250, 1 << 40) for k in (1, n - 1, n // 2)])
def test_the_argument_of_an_exponential_is_its_angle(turns):
    assert argument(exponential(angle(turns))) is angle(turns)

"""The explicit meaning is the yardstick for the other tests, so it is held to values written out here."""

import pytest
import sympy
from generators import shape
from support import term
from sympy import I, Matrix, exp, pi, sqrt

from qprove.kernel import COMPLEX, NAT, REAL, Constant, mix, numeral, op, variable
from qprove.refute.sympy_model import NoMeaning, TooBig, holds, is_zero, meaning, same


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("H", Matrix([[1, 1], [1, -1]]) / sqrt(2)),
        ("Y⊤", Matrix([[0, I], [-I, 0]])),
        ("PS†", sympy.diag(1, -I)),
        ("∣0⟩ ⊗ ∣1⟩", Matrix([0, 1, 0, 0])),
        ("⟨1∣ ⊗ ∣0⟩", Matrix([[0, 1], [0, 0]])),
        ("kron_n 2 Z", sympy.diag(1, -1, -1, 1)),
        ("I 0 ⊗ H", sympy.zeros(0, 0)),
        ("circuit 2 [CX on 1 0]", Matrix([[1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 0]])),
        ("circuit 3 [X on 0; CX on 0 2] × ∣0,0,0⟩", sympy.eye(8)[:, 5]),
        ("trace (I 0)", 0),
        ("/ 0", 0),
        ("/ (Cexp (PI / 3) + Cexp (-PI / 3) - 1)", 0),
        ("√(1 - √2)", 0),
        ("0 ^ 0", 1),
        ("Cmod (3 + 4 * Ci)", 5),
        ("[(1, B0)] ++ [(2, B3)]", ((1, sympy.diag(1, 0)), (2, sympy.diag(0, 1)))),
    ],
)
def test_meaning(text, value):
    assert same(meaning(term(text)), value)


def test_variables_take_their_values():
    n, l = variable("n", NAT), variable("l", mix(numeral(2)))
    assert meaning(term("I (n - 3)", n=n), {n: 1}).shape == (0, 0)
    assert meaning(term("kron_n n ∣1⟩", n=n), {n: 2}) == Matrix([0, 0, 0, 1])
    assert len(meaning(term("l ++ l", l=l), {l: [(1, sympy.eye(2))]})) == 2


def test_the_zero_test():
    x, t = sympy.Symbol("x"), sympy.Symbol("t", real=True)
    assert is_zero(sum(exp(2 * pi * I * k / 7) for k in range(7)))
    assert is_zero(sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2))
    assert is_zero(exp(I * t) - sympy.cos(t) - I * sympy.sin(t))
    assert not is_zero(exp(I * pi / 2**70) + exp(-I * pi / 2**70) - 2)
    assert not is_zero(x - sympy.conjugate(x))
    assert not is_zero(sqrt(t**2) - t)
    assert not same(sympy.zeros(1, 2), sympy.zeros(2, 1))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("H × H = I 2", True),
        ("X = Z", False),
        ("3 < PI /\\ ~ PI <= 3", True),
        ("z * z^* = Cmod z ^ 2", True),
        ("z * / z = 1", None),
        ("√t * √t = t", None),
        ("z <> 0", None),
        ("0 < t \\/ True", True),
        ("forall n : nat, n = n", None),
    ],
)
def test_holds(text, truth):
    z, t = variable("z", COMPLEX), variable("t", REAL)
    assert holds(term(text, z=z, t=t), {z: sympy.Symbol("z"), t: sympy.Symbol("t", real=True)}) is truth


@pytest.mark.parametrize("text", ["kron_n 100 H", "trace (I (2 ^ 40))", "circuit 50 [H on 0]", "PI ^ (2 ^ 70)"])
def test_what_is_too_big_is_refused(text):
    with pytest.raises(TooBig):
        meaning(term(text))


def test_the_size_limit_can_be_set():
    assert meaning(term("H"), max_entries=4).shape == (2, 2)
    with pytest.raises(TooBig):
        meaning(term("H"), max_entries=3)


def test_what_has_no_meaning_is_refused():
    a, n = variable("A", shape(2, 2)), variable("n", NAT)
    for subject, values in [
        (a, {}),
        (a, {a: sympy.eye(3)}),
        (op.identity(n), {n: -1}),
        (Constant("c", [], REAL)(), {}),
    ]:
        with pytest.raises(NoMeaning):
            meaning(subject, values)

"""Arithmetic on terms, and their conversions."""

import inspect
import pickle
from fractions import Fraction

import numpy
import pytest
import sympy

import qprove
from qprove import from_sympy, prove, term

H, X, Y, Z = map(term, "HXYZ")
t, z = sympy.Symbol("t", real=True), sympy.Symbol("z")


@pytest.mark.parametrize(
    "build",
    [
        lambda x, y: x @ y - 2 * y,
        lambda x, y: -x / 3 + (1 - 2j) * y,
        lambda x, y: numpy.int64(-2) * x * 1j,
    ],
)
def test_arithmetic_agrees_with_numpy(build):
    assert numpy.allclose(numpy.array(build(H, Y)), build(H.to_numpy(), Y.to_numpy()))


def test_equations_are_proved():
    assert prove(((X + Z) / sympy.sqrt(2)).equals(H))
    assert prove((Fraction(1, 2) * H**2 * 2).equals(sympy.eye(2)))
    assert prove((X * Z).equals(Y.adjoint(), up_to_phase=True))
    assert prove((sympy.eye(2) * X).equals(sympy.sqrt(2) * X * term("√2") ** -1))
    assert prove(qprove.tensor(X, Z, H).equals(term("X ⊗ Z ⊗ H")), laws_only=True, tactic="operate_reduce")
    assert str(pickle.loads(pickle.dumps(prove((H @ H).equals(H**0)))).statement).startswith("H × H =")


def test_symbols_are_shared_and_quantified():
    phase = from_sympy(sympy.diag(1, sympy.exp(sympy.I * t)))
    assert prove((phase @ phase).equals(sympy.diag(1, sympy.exp(2 * sympy.I * t))))
    with pytest.raises(qprove.ProofError) as caught:
        prove(phase.equals(Z))
    assert "t" in caught.value.counterexample["values"]
    with pytest.raises(qprove.ProofError):
        prove(from_sympy(sympy.Dummy("t")).equals(sympy.Dummy("t")))


@pytest.mark.parametrize(
    "value",
    [sympy.cos(t / 2) ** 2, z.conjugate() / 3, 1 / sympy.sqrt(3), sympy.root(-1, 4), sympy.exp(-t * sympy.I), abs(z)],
)
def test_sympy_values_come_back(value):
    back = from_sympy(sympy.Matrix([[value, 1]])).to_sympy()[0]
    assert abs(complex((back - value).subs({t: 0.3, z: 1 + 2j}))) < 1e-12


def test_a_name_keeps_the_meaning_that_it_had():
    first, second = qprove.Session(), qprove.Session()
    first.run("Definition U := X.")
    second.run("Definition U := Z.")
    assert second.prove(first.term("U").equals(X))
    with pytest.raises(qprove.ProofError):
        prove(first.term("U").equals(second.term("U")))


@pytest.mark.parametrize("value", [0.5, 2.0, 0.5j, numpy.float64(1), sympy.Float(1), sympy.Matrix([[0.5, 0], [0, 1]])])
def test_floats_are_refused(value):
    with pytest.raises(TypeError, match="not exact"):
        value * X


@pytest.mark.parametrize("value", [sympy.cos(z), sympy.sqrt(t), sympy.oo, sympy.Function("cos")(t), sympy.zeros(0, 0)])
def test_what_has_no_exact_form_is_refused(value):
    with pytest.raises(ValueError):
        from_sympy(value)


def test_a_dimension_error_is_at_the_python_expression():
    with pytest.raises(qprove.ProofError) as caught:
        H @ term("CX")
    assert (caught.value.kind, caught.value.line) == ("dimension", inspect.currentframe().f_lineno - 1)
    assert "CX" in caught.value.message


def test_an_array_needs_values():
    assert term("|1>").to_numpy().tolist() == [[0], [1]]
    with pytest.raises(ValueError, match="depends on t"):
        (t * X).to_numpy()

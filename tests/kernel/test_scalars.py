"""The normal form of scalars is sound: it has the value of its term, whatever the variables are."""

import itertools

import pytest
import sympy
from generators import random_complex, random_real, random_values, seeded
from support import term

from qprove.kernel import (
    COMPLEX,
    NAT,
    REAL,
    KernelError,
    TooLarge,
    arithmetic,
    evaluate,
    literal,
    numeral,
    op,
    scalars,
    variable,
)
from qprove.kernel.terms import MAX_BITS
from qprove.kernel.to_scalar import forget_values
from qprove.refute.sympy_model import Reciprocal, Root, holds, meaning, same

VARIABLES = {
    name: variable(name, sort) for name, sort in zip("nxyzw", [NAT, REAL, REAL, COMPLEX, COMPLEX], strict=True)
}


def value(form, values):
    def number(z):
        turn = 2 * sympy.pi * sympy.I / z.order
        return sympy.Add(*(c * sympy.exp(k * turn) * sympy.sqrt(r) for (k, r), c in z.parts.items())) / z.denominator

    def atom(a):
        base = None if a.base is None else value(a.base, values)
        inner = None if a.term is None else meaning(a.term, values)
        return {
            "term": lambda: inner,
            "conjugate": lambda: sympy.conjugate(inner),
            "inverse": lambda: Reciprocal(base),
            "root": lambda: Root(base),
            "modulus": lambda: sympy.sqrt(base),
            "power": lambda: base**inner,
        }[a.kind]()

    return sympy.Add(
        *(
            sympy.Mul(number(c), sympy.exp(sympy.I * value(t, values)) if t else 1, *(atom(a) ** k for a, k in powers))
            for (powers, t), c in form.terms.items()
        )
    )


@seeded(120)
def test_the_normal_form_has_the_value_of_the_term(chance):
    subject = random_complex(chance, 3, list(VARIABLES.values()))
    values = random_values(chance, subject.free)
    assert same(value(evaluate(subject), values), meaning(subject, values)), (subject, values)


@seeded(80)
def test_the_sign_of_a_constant(chance):
    subject = random_real(chance, 3)
    expected = holds(op.less(literal(0), subject)) - holds(op.less(subject, literal(0)))
    assert evaluate(subject).sign() in ((expected,) if expected else (0, None)), subject


@pytest.mark.parametrize(
    "text",
    [
        "/ 0 = 0",
        "√(-4) = 0",
        "√(3 - PI) = 0",
        "0 ^ 0 = 1",
        "√2 * √3 = √6",
        "/ (1 + √2) = √2 - 1",
        "Cexp (PI / 4) = (1 + Ci) / √2",
        "Cexp (PI / 2 ^ 70) ^ (2 ^ 70) = -1",
        "Cexp (x + y) = Cexp x * Cexp y",
        "Cmod (Cexp x) = 1",
        "Cmod z ^ 2 = z * z^*",
        "fst z = (z + z^*) / 2",
        "(z * w)^* = w^* * z^*",
        "/ / z = z",
        "z ^ (n + 2) = z ^ n * z * z",
        "√2 ^ n * √2 ^ n = 2 ^ n",
        "√3 = Cexp (PI / 6) + Cexp (-PI / 6)",
        "(1 : R) ^ n = 1",
        "INR (2 ^ n) = 2 ^ n",
        "INR (n ^ (n * n)) = INR n ^ (n * n)",
        "√(4 ^ n) = 2 ^ n",
        "√(4 ^ (3 * n)) = 8 ^ n",
        "Cexp x * Cexp (-x) = 1",
        "Cexp (PI / 1009) * Cexp (-PI / 1009) = 1",
        "/ (Cexp x + 2 * Cexp y) = / (2 * Cexp y + Cexp x)",
        "/ √(1 + √2) = √(1 + √2) * (√2 - 1)",
        "(/ Cmod z) ^ 2 = / z * / z^*",
        "Cmod (z + w) ^ 2 = (z + w) * (z + w)^*",
        "√(PI - 3) ^ 2 = PI - 3",
        "√(x * x + 1) ^ 2 = x * x + 1",
        "√(fst (z * z^*) + 1) ^ 2 = z * z^* + 1",
        "√(2 ^ n + 1) ^ 2 = 2 ^ n + 1",
        "√(PI * INR n + √x) ^ 2 = PI * INR n + √x",
    ],
)
def test_arithmetic_proves(text):
    claim = term(text, **VARIABLES)
    assert arithmetic(*claim.args).conclusion is claim


@pytest.mark.parametrize(
    "text",
    [
        "x * / x = 1",
        "z ^ n * (/ z) ^ n = 1",
        "√x * √x = x",
        "√(x * x) = x",
        "√(x * y) = √x * √y",
        "√(x ^ n) = √x ^ n",
        "√(-1 * x) = Ci * √x",
        "√(fst (z * z)) ^ 2 = fst (z * z)",
        "√(fst (Cexp x)) ^ 2 = fst (Cexp x)",
        "√(-(x * x)) ^ 2 = -(x * x)",
        "√(1 - x * x) ^ 2 = 1 - x * x",
        "√(x ^ n + 1) ^ 2 = x ^ n + 1",
        "√(/ x + 1) ^ 2 = / x + 1",
        "(/ √x) ^ 2 = / x",
        "√(2 ^ n * x ^ (n * n)) = √2 ^ n * √x ^ (n * n)",
        "√((-4) ^ n) = 0 ^ n",
        "x ^ n * y ^ (n * n) = (x * y) ^ n",
        "x ^ n * y ^ (n * n) = (x * y) ^ (n * n)",
        "Cmod x = x",
        "z^* = z",
        "(0 : R) ^ n = 0",
        "INR (n - 1) = INR n - 1",
        "Cexp (2 * PI * x) = 1",
        "Cexp (PI / 2 ^ 70) = 1",
    ],
)
def test_arithmetic_refuses_what_is_false_somewhere(text):
    with pytest.raises(KernelError, match="one normal form"):
        arithmetic(*term(text, **VARIABLES).args)


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("√PI - 17 / 10", 1),
        ("√PI - 18 / 10", -1),
        ("/ PI - 1 / 3", -1),
        ("1 + √(PI * / PI - 1)", 1),
        ("PI * / PI - 1", None),
        ("1 + Ci", None),
        ("PI ^ (2 ^ 70)", None),
    ],
)
def test_a_sign_is_given_only_where_it_is_known(text, sign):
    assert evaluate(term(text)).sign() == sign


def test_a_cube_is_not_taken_for_a_squared_modulus():
    """Three forms of one real value, of which two can have the third as their conjugate."""
    for order in itertools.permutations((1, 2, 3)):
        names = {"w": variable("w", REAL), "z": variable("z", COMPLEX), "t": variable("t", REAL)}
        a, b, c = (f"({k} * z * Cexp ({k} * t))" for k in order)
        forms = [f"/ (w + / fst ({p} + {q}^* + {r}))" for p, q, r in [(a, b, c), (b, a, c), (c, b, a)]]
        cube = term(" * ".join(forms), **names)
        claim = op.equal(op.mul(op.sqrt(cube), op.sqrt(cube)), cube)
        assert holds(claim, {names["w"]: -1, names["z"]: 0, names["t"]: 0}) is False
        with pytest.raises(KernelError):
            arithmetic(*claim.args)


def test_a_huge_power_is_refused():
    with pytest.raises(TooLarge):
        evaluate(term("√2 ^ (2 ^ 70)"))


def test_an_exponent_has_a_limit():
    largest = (1 << (MAX_BITS >> 6)) - 1
    assert evaluate(op.power(literal(0), numeral(largest))) == evaluate(literal(0))
    with pytest.raises(TooLarge):
        evaluate(op.power(literal(0), numeral(largest + 1)))


def test_a_product_has_a_limit_on_its_terms(monkeypatch):
    two, three = (evaluate(term(text, **VARIABLES)) for text in ("x + y", "z + w + 1"))
    monkeypatch.setattr(scalars, "MAX_PRODUCTS", 6)
    assert len((two * three).terms) == 6
    monkeypatch.setattr(scalars, "MAX_PRODUCTS", 5)
    with pytest.raises(TooLarge):
        two * three


def test_an_interval_has_a_limit_on_its_powers(monkeypatch):
    monkeypatch.setattr(scalars, "MAX_PRODUCTS", 6)
    assert [evaluate(op.power(op.PI, numeral(k))).sign() for k in (6, 7)] == [1, None]


def test_the_form_of_zero_is_a_number_and_equals_only_forms():
    zero = evaluate(literal(0))
    assert zero.number() is not None
    assert zero != 0


def test_a_value_is_kept_until_it_is_forgotten():
    subject = op.neg(op.PI)
    first = evaluate(subject)
    assert evaluate(subject) is first
    forget_values()
    assert evaluate(subject) is not first
    assert evaluate(subject) == first

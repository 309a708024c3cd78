"""Exact constants and the balls round them, against mpmath."""

from fractions import Fraction
from functools import reduce
from operator import add

import mpmath
import pytest
import sympy
from generators import seeded

from qprove.kernel import TooLarge, numbers
from qprove.kernel.intervals import Ball, Undecided, enclose_number, pi, whole
from qprove.kernel.numbers import factorise, rational, root_of_unity, square_root
from qprove.kernel.terms import MAX_BITS

mp = mpmath.mp.clone()
mp.prec = 600


def value(z):
    parts = (c * mp.expjpi(mp.mpf(2 * k) / z.order) * mp.sqrt(r) for (k, r), c in z.parts.items())
    return mp.fsum(parts) / z.denominator


def close(a, b):
    return abs(a - b) < mp.mpf(2) ** -400


def random_number(chance):
    """A number, and its value worked out apart from it."""
    number, expected = rational(0), mp.mpf(0)
    for _ in range(chance.randint(1, 2)):
        order, radicand = chance.choice([1, 2, 3, 4, 5, 8, 9, 12]), chance.choice([1, 1, 2, 3, 5, 7, 12, 15])
        k, c, d = chance.randint(-12, 12), chance.randint(-3, 3), chance.randint(1, 3)
        number += rational(c) * root_of_unity(Fraction(k, order)) * square_root(Fraction(radicand, d))
        expected += c * mp.expjpi(mp.mpf(2 * k) / order) * mp.sqrt(mp.mpf(radicand) / d)
    return number, expected


@seeded(100)
def test_arithmetic(chance):
    (a, x), (b, y) = random_number(chance), random_number(chance)
    for number, expected in [(a, x), (a + b, x + y), (a * b, x * y), (-a, -x), (a.conjugate(), mp.conj(x))]:
        assert close(value(number), expected)
        assert bool(number) != close(expected, 0)


@seeded(60)
def test_zero_has_one_form(chance):
    a, b, c = (random_number(chance)[0] for _ in range(3))
    assert not a * (b + c) + -(c * a) + -(b * a)


@seeded(40)
def test_inverse(chance):
    a, x = random_number(chance)
    assert close(value(a.inverse()) * x, 1) if a else a.inverse() is None


@pytest.mark.parametrize("order", [2, 3, 4, 6, 7, 9, 15, 25, 36])
def test_the_roots_of_unity_sum_to_zero(order):
    assert not reduce(add, (root_of_unity(Fraction(k, order)) for k in range(order)))


@pytest.mark.parametrize("p", [3, 5, 7, 11, 13])
def test_a_root_meets_its_gauss_sum(p):
    gauss = reduce(add, (root_of_unity(Fraction(k * k, p)) for k in range(p)))
    assert not gauss + -(square_root(Fraction(p)) * root_of_unity(Fraction(p % 4 == 3, 4)))


def test_a_fine_root_of_unity_is_sparse():
    assert len(root_of_unity(Fraction(1, 2**70)).parts) == 1
    assert root_of_unity(Fraction(1, 1009)) is None


def test_a_root_with_unknown_square_factors_is_left_alone():
    p, q = 1_000_003, 1_000_033
    assert factorise(12 * p * q) == ({2: 2, 3: 1}, p * q)
    assert square_root(Fraction(p * p * q)) is None
    assert square_root(Fraction(p * p)) == rational(p)


def turn(k, order):
    return root_of_unity(Fraction(k, order))


def root(radicand):
    return square_root(Fraction(radicand))


def test_small_numbers_are_factorised_in_full():
    for n in [*range(1, 400), 1_000_003, 99_991**2]:
        assert factorise(n) == (sympy.factorint(n), 1)


def test_a_root_takes_out_every_square_factor():
    for n in [*range(1, 100), 3**5, 2**7 * 5**4]:
        assert close(value(root(n)), mp.sqrt(n))
        assert root(n) * root(n) == rational(n)


def test_an_order_with_unknown_factors_is_left_alone():
    assert turn(1, 1_000_003 * 1_000_033) is None
    assert turn(1, 2 * 1009) is None
    assert close(value(turn(1, 997)), mp.expjpi(mp.mpf(2) / 997))


DIFFERENT = {
    "in their parts": (rational(-1), rational(-2)),
    "in their orders": (turn(1, 4), turn(1, 8)),
    "in their denominators": (rational(Fraction(1, 2)), rational(Fraction(1, 3))),
    "in their types": (rational(1), None),
}


@pytest.mark.parametrize("case", DIFFERENT)
def test_numbers_are_unequal_that_differ_only(case):
    a, b = DIFFERENT[case]
    assert a != b


def test_a_number_is_kept_in_lowest_terms():
    assert turn(1, 8) * turn(1, 8) == turn(1, 4)
    assert rational(Fraction(1, 2)) * rational(2) == rational(1)


@pytest.mark.parametrize(("order", "other"), [(5, 3), (5, 7), (7, 4), (8, 3), (9, 5)])
def test_a_form_survives_a_visit_to_a_larger_field(order, other):
    for k in range(order):
        assert turn(k, order) + turn(1, other) + -turn(1, other) == turn(k, order)


INVERTIBLE = {
    "roots that share primes": rational(1) + root(3) + root(15) + root(35),
    "a root and a root of unity": rational(2) + root(7) + turn(1, 5),
    "an order with two primes": rational(2) + turn(1, 35),
    "an order that is a power": rational(2) + turn(1, 27),
}


@pytest.mark.parametrize("case", INVERTIBLE)
def test_an_inverse_is_found_for(case):
    assert close(value(INVERTIBLE[case].inverse()) * value(INVERTIBLE[case]), 1)


def test_a_product_has_a_limit_on_its_bits():
    half = 1 << MAX_BITS // 2
    assert rational(half) * rational(half) == rational(1 << MAX_BITS)
    for large in (2 * half, -2 * half, Fraction(1, 2 * half)):
        with pytest.raises(TooLarge):
            rational(large) * rational(half)


def test_a_product_has_a_limit_on_its_parts(monkeypatch):
    two, three = root(3) + root(5), root(7) + root(11) + root(13)
    monkeypatch.setattr(numbers, "MAX_PRODUCTS", 6)
    assert len((two * three).parts) == 6
    monkeypatch.setattr(numbers, "MAX_PRODUCTS", 5)
    with pytest.raises(TooLarge):
        three * two


def test_a_change_of_basis_has_a_limit_on_its_parts(monkeypatch):
    monkeypatch.setattr(numbers, "MAX_PRODUCTS", 6)
    assert len(turn(6, 7).parts) == 6
    with pytest.raises(TooLarge):
        turn(10, 11)


def test_an_inverse_has_a_limit_on_its_parts(monkeypatch):
    number = rational(2) + root(3) + root(5)
    monkeypatch.setattr(numbers, "MAX_INVERSE_PARTS", 4)
    assert number * number.inverse() == rational(1)
    monkeypatch.setattr(numbers, "MAX_INVERSE_PARTS", 3)
    assert number.inverse() is None


def test_an_inverse_is_given_up_where_a_radicand_cannot_be_split():
    p, q = root(1_000_003), root(1_000_033)
    assert (rational(1) + p + q).inverse() is None
    assert (rational(1) + p * q).inverse() * (rational(1) + p * q) == rational(1)


def contains(ball, z):
    return abs(mp.mpc(ball.re, ball.im) - z * 2**ball.bits) <= ball.radius


def random_ball(chance, bits, real=False):
    """A ball, and a point at its very edge."""
    re, im = (chance.randint(-8 << bits, 8 << bits) >> chance.choice([0, 0, bits // 2, bits]) for _ in range(2))
    radius, direction = chance.choice([0, 1, 5, 1 << bits // 2]), chance.choice([1, -1] if real else [1, -1, 1j, -1j])
    ball = Ball(re, 0 if real else im, radius, bits)
    return ball, (mp.mpc(ball.re, ball.im) + radius * mp.mpc(direction)) / 2**bits


@seeded(250)
def test_a_ball_contains_the_true_value(chance):
    bits = chance.choice([24, 64])
    (a, x), (b, y), (c, t) = random_ball(chance, bits), random_ball(chance, bits), random_ball(chance, bits, real=True)
    numerator, denominator = chance.randint(-9, 9), chance.randint(1, 9)
    assert contains(a.plus(b), x + y)
    assert contains(a.times(b), x * y)
    assert contains(a.scaled(numerator, denominator), x * numerator / denominator)
    assert contains(c.root(), mp.sqrt(max(t.real, 0)))
    assert contains(c.phase(), mp.expj(t))
    assert a.excludes_zero() != contains(a, 0)
    if abs(mp.mpc(a.re, a.im)) >= a.radius + 1:
        assert contains(a.inverse(), 1 / x)


DIAGONAL = mp.expjpi(mp.mpf(1) / 4)
#: A ball, and a true value that needs all of its radius. In a rounding, both parts and the radius lose almost 1.
WORST = {
    "the product of two radii": lambda: (Ball(0, 0, 1024, 8).times(Ball(0, 0, 1024, 8)), 16),
    "the rounding of a product": lambda: (
        Ball(1, 0, 0, 8).times(Ball(255, 255, 255, 8)),
        255 * (1 + 1j + DIAGONAL) / 2**16,
    ),
    "the rounding of a quotient": lambda: (Ball(99, 99, 99, 8).scaled(1, 100), 99 * (1 + 1j + DIAGONAL) / 100 / 2**8),
    "the rounding of an inverse": lambda: (
        Ball(33_100, -33_100, 19_000, 8).inverse(),
        2**8 / mp.conj(33_100 * (1 + 1j) - 19_000 * DIAGONAL),
    ),
}


@pytest.mark.parametrize("case", WORST)
def test_a_radius_allows_for(case):
    ball, z = WORST[case]()
    assert contains(ball, z)
    assert not contains(ball._replace(radius=ball.radius // 2), z)


@pytest.mark.parametrize("bits", [11, 12, 16, 19, 256])
def test_a_phase_is_in_its_ball_at_any_precision(bits):
    for sixteenths in range(-15, 16):
        assert contains(Ball(sixteenths << bits - 4, 0, 0, bits).phase(), mp.expj(mp.mpf(sixteenths) / 16))


@pytest.mark.parametrize("bits", [8, 64, 256])
def test_pi(bits):
    assert contains(pi(bits), mp.pi)
    assert pi(bits).radius < 8 * bits


@seeded(40)
def test_a_number_is_in_its_ball(chance):
    number, expected = random_number(chance)
    ball = enclose_number(number, 64)
    assert contains(ball, expected)
    assert ball.radius < 2**32


@pytest.mark.parametrize(
    "work", [Ball(3, 4, 5, 64).inverse, whole(0, 64).inverse, whole(2**80, 64).phase, whole(2**56, 64).phase]
)
def test_a_ball_that_would_say_nothing_is_undecided(work):
    with pytest.raises(Undecided):
        work()

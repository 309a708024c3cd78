"""The normal form of natural numbers, against Python's integers."""

import itertools
import operator

import pytest
from generators import seeded

from qprove.kernel import (
    NAT,
    TooLarge,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    numeral,
    substitute,
    variable,
)
from qprove.kernel.naturals import MAX_SIZE
from qprove.kernel.terms import MAX_BITS
from qprove.refute.sympy_model import meaning

m, n = variable("m", NAT), variable("n", NAT)
N0, N1, N2, N3, N4, N5, N6 = map(numeral, range(7))
OPERATIONS = {
    nat_add: operator.add,
    nat_mul: operator.mul,
    nat_pow: operator.pow,
    nat_sub: lambda a, b: max(a - b, 0),
    nat_div: lambda a, b: a // b if b else 0,
    nat_mod: lambda a, b: a % b if b else a,
}


def random_natural(chance, depth):
    """A term, and a function that computes it as it was written."""
    if depth == 0:
        leaf = chance.choice([m, n, m, n, N0, N1, N2, N3, N6])
        return leaf, lambda values: values.get(leaf, leaf.data)
    operation = chance.choice([*OPERATIONS, nat_add, nat_mul, nat_sub])
    a, first = random_natural(chance, depth - 1)
    b, second = random_natural(chance, 0 if operation is nat_pow else chance.randrange(depth))
    return operation(a, b), lambda values: OPERATIONS[operation](first(values), second(values))


@seeded(250)
def test_the_normal_form_has_the_value_of_what_was_written(chance):
    form, compute = random_natural(chance, 3)
    for i, j in itertools.product((0, 1, 3), (0, 1, 2)):
        assert meaning(form, {m: i, n: j}) == compute({m: i, n: j})
        assert substitute(form, {m: numeral(i), n: numeral(j)}) is numeral(compute({m: i, n: j}))


@seeded(100)
def test_the_laws_of_a_semiring_hold_as_identities(chance):
    a, b, c = (random_natural(chance, 1)[0] for _ in range(3))
    assert nat_mul(a, nat_add(b, c)) is nat_add(nat_mul(c, a), nat_mul(b, a))
    assert nat_pow(N6, nat_add(m, c)) is nat_mul(nat_pow(N2, m), nat_pow(N6, c), nat_pow(N3, m))
    assert nat_sub(nat_add(a, b), b) is a


def test_powers():
    assert nat_pow(N2, nat_add(n, N1)) is nat_mul(N2, nat_pow(N2, n))
    assert nat_pow(N4, n) is nat_pow(N2, nat_mul(N2, n))
    assert nat_pow(nat_pow(N2, m), n) is nat_pow(nat_pow(N2, n), m)
    assert nat_pow(N1, n) is nat_pow(N0, N0) is nat_pow(N1, numeral(2**70)) is N1
    assert nat_pow(nat_mul(m, n), n) is nat_mul(nat_pow(m, n), nat_pow(n, n))


def test_a_base_keeps_the_factor_that_trial_division_cannot_split():
    base = numeral(2 * 1_000_003 * 1_000_033)
    assert substitute(nat_pow(base, n), {n: N1}) is base


def test_what_fails_at_zero_is_not_simplified():
    assert nat_pow(N0, n) not in (N0, N1)
    assert nat_add(nat_sub(n, N1), N1) is not n
    assert nat_div(n, n) is not N1


@pytest.mark.parametrize(("base", "exponent"), [(N2, 2**70), (n, 2**70), (nat_add(m, n, N1), 1000)], ids=repr)
def test_what_is_too_large_is_refused(base, exponent):
    with pytest.raises(TooLarge):
        nat_pow(base, numeral(exponent))


def test_a_power_of_a_numeral_is_exact_up_to_the_limit_and_refused_past_it():
    assert nat_pow(N2, numeral(MAX_BITS - 1)).data == 1 << MAX_BITS - 1
    for base, exponent in [(N2, MAX_BITS), (N2, MAX_BITS + 1), (N3, 2**70), (numeral(1 << MAX_BITS - 1), MAX_BITS)]:
        with pytest.raises(TooLarge):
            nat_pow(base, numeral(exponent))


def test_a_product_may_hold_as_many_atoms_as_the_limit_and_no_more():
    def total(count):
        return nat_add(*(variable("k", NAT) for _ in range(count)))

    rows, columns = 100, MAX_SIZE // 200
    assert len(nat_mul(total(rows), total(columns)).args) == rows * columns
    with pytest.raises(TooLarge):
        nat_mul(total(rows), total(columns + 1))

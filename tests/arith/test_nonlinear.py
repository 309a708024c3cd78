"""`nra` on seeded polynomials: it proves those built to be positive, and none that is negative somewhere."""

import random

import pytest
from support import statuses


def _affine(rng):
    """Its text, and its value as a function."""
    a, b, c = (rng.randint(-3, 3) for _ in range(3))
    return f"(({a}) * x + ({b}) * y + ({c}))", lambda x, y: a * x + b * y + c


@pytest.mark.parametrize("seed", range(12))
def test_a_bound_is_proved_just_where_it_holds(seed):
    rng = random.Random(seed)
    (p, at_p), (q, at_q) = _affine(rng), _affine(rng)
    x, y, weight = rng.randint(0, 3), rng.randint(0, 3), rng.randint(1, 4)
    polynomial = f"{p} ^ 2 + {weight} * {q} ^ 2 + x * y"
    value = at_p(x, y) ** 2 + weight * at_q(x, y) ** 2 + x * y
    premises = "forall x y : R, 0 <= x -> 0 <= y ->"
    text = f"""
        Lemma bounded : {premises} 0 <= {polynomial}. Proof. nra. Qed.
        Lemma attained : {premises} {value} < {polynomial}. Proof. nra. Qed.
    """
    assert statuses(text, laws_only=True) == {"bounded": "proved", "attained": "failed"}

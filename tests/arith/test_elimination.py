"""Linear arithmetic on natural numbers agrees with trying every value."""

import itertools
import operator
import random

import pytest

from qprove.arith import linear
from qprove.kernel import NAT, assume, nat_add, nat_div, nat_mod, nat_mul, numeral, op, substitute, variable

LIMIT = 7
UNKNOWNS = [variable(name, NAT) for name in "xyz"]
RELATIONS = {
    operator.eq: op.equal,
    operator.ne: lambda a, b: op.negation(op.equal(a, b)),
    operator.lt: lambda a, b: op.less(op.real_of_nat(a), op.real_of_nat(b)),
    operator.le: lambda a, b: op.at_most(op.real_of_nat(a), op.real_of_nat(b)),
}


def number(rng):
    summands = [nat_mul(numeral(rng.randint(1, 7)), x) for x in rng.sample(UNKNOWNS, rng.randint(0, 2))]
    total = nat_add(numeral(rng.randint(0, 9)), *summands)
    return rng.choice([nat_div, nat_mod])(total, numeral(rng.randint(2, 5))) if rng.random() < 0.3 else total


def holds(claims, point):
    values = dict(zip(UNKNOWNS, map(numeral, point), strict=True))
    return all(test(substitute(a, values).data, substitute(b, values).data) for test, a, b in claims)


@pytest.mark.parametrize("seed", range(4))
def test_facts_are_refuted_just_when_no_values_satisfy_them(seed):
    rng = random.Random(seed)
    for _ in range(25):
        claims = [(rng.choice([*RELATIONS]), number(rng), number(rng)) for _ in range(rng.randint(2, 4))]
        claims += [(operator.lt, x, numeral(LIMIT)) for x in UNKNOWNS]
        facts = [RELATIONS[test](a, b) for test, a, b in claims]
        absurdity = linear.refute([*map(assume, facts)])
        assert (absurdity is None) == any(holds(claims, p) for p in itertools.product(range(LIMIT), repeat=3)), facts
        assert absurdity is None or (absurdity.conclusion is op.FALSE and absurdity.context <= set(facts))

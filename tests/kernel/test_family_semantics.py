"""Random terms with nested families, against a model that knows nothing of substitution.

A term is drawn together with its meaning, a function of an environment. The variables include those that the kernel
binds itself, since they are the ones that a faulty substitution would capture.
"""

import random
from fractions import Fraction

import pytest

from qprove.kernel import (
    LITERAL,
    NAT,
    NUMERAL,
    PROP,
    REAL,
    VARIABLE,
    abstract,
    app,
    arithmetic,
    choice,
    family,
    instantiate,
    lam,
    literal,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    numeral,
    op,
    reflexivity,
    substitute,
    variable,
)

POINTS = range(3)  # where families are compared, and what a quantifier ranges over
ARITHMETIC = {
    nat_add: lambda a, b: a + b,
    nat_mul: lambda a, b: a * b,
    nat_sub: lambda a, b: max(a - b, 0),
    nat_div: lambda a, b: a // b if b else 0,
    nat_mod: lambda a, b: a % b if b else a,
}
FIELD = {op.add: lambda a, b: a + b, op.sub: lambda a, b: a - b, op.mul: lambda a, b: a * b}
ORDER = {op.less: lambda a, b: a < b, op.at_most: lambda a, b: a <= b, op.equal: lambda a, b: a == b}
LOGIC = {op.both: min, op.either: max, op.implies: lambda a, b: a <= b}
MEANINGS = {
    **ARITHMETIC,
    **FIELD,
    **ORDER,
    **LOGIC,
    nat_pow: pow,
    op.real_of_nat: Fraction,
    app: lambda f, k: f(k),
    choice: lambda p, a, b: a if p else b,
}


def kernel_variables():
    i, j, k = (variable(name, NAT) for name in "ijk")
    outer = lam(i, lam(j, lam(k, nat_add(nat_mul(i, j), k))))
    return [outer.args[0], outer.args[1].args[0], outer.args[1].args[1].args[0]]


INDICES = [variable("i", NAT), variable("j", NAT), *kernel_variables()]
SORTS = [NAT, REAL, PROP, family(NAT), family(REAL), family(PROP), family(family(NAT)), family(family(REAL))]
VARIABLES = {sort: [variable("x", sort)] for sort in SORTS} | {NAT: INDICES}


def value(term, env):
    if term.op is VARIABLE:
        return env[term]
    if term.op in (NUMERAL, LITERAL):
        return term.data
    if term.op.binds:
        bound, body = term.args
        members = lambda k: value(body, env | {bound: k})  # noqa: E731
        return members if term.op is lam else all(map(members, POINTS))
    first, *rest = [value(arg, env) for arg in term.args]
    if term.op in (nat_add, nat_mul):
        for other in rest:
            first = MEANINGS[term.op](first, other)
        return first
    return MEANINGS[term.op](first, *rest)


def table(meaning):
    return [table(meaning(k)) for k in POINTS] if callable(meaning) else meaning


def any_value(sort, seed):
    if sort.op is family:
        return lambda k: any_value(sort.args[0], f"{seed} {k}")
    n = random.Random(seed).randrange(4)
    return {NAT: n, REAL: Fraction(n - 1, 2), PROP: n < 2}[sort]


def draw(rng, sort, depth):
    """A term, and what it should mean."""

    def applied(operator, *sorts):
        terms, meanings = zip(*[draw(rng, each, depth - 1) for each in sorts], strict=True)
        return operator(*terms), lambda env: MEANINGS[operator](*[meaning(env) for meaning in meanings])

    roll = rng.random()
    if depth <= 0:
        if sort in (NAT, REAL) and roll < 0.25:
            n = rng.randrange(3)
            return (numeral if sort is NAT else literal)(n), lambda env: n
        x = rng.choice(VARIABLES[sort])
        return x, lambda env: env[x]
    if family(sort) in SORTS and roll < 0.35:
        return applied(app, family(sort), NAT)
    if sort.op is family and roll > 0.8:  # `fun x => f x`, where f may hold x
        x, (f, meaning) = rng.choice(INDICES), draw(rng, sort, depth - 1)
        return lam(x, app(f, x)), lambda env: lambda k: meaning(env | {x: k})(k)
    if sort.op is family:
        x, (body, meaning) = rng.choice(INDICES), draw(rng, sort.args[0], depth - 1)
        return lam(x, body), lambda env: lambda k: meaning(env | {x: k})
    if sort is PROP:
        if roll < 0.45:
            x, (body, meaning) = rng.choice(INDICES), draw(rng, PROP, depth - 1)
            return op.forall(x, body), lambda env: all(meaning(env | {x: k}) for k in POINTS)
        if roll < 0.6:
            return applied(rng.choice(list(LOGIC)), PROP, PROP)
        return applied(op.equal, NAT, NAT) if roll < 0.8 else applied(rng.choice(list(ORDER)), REAL, REAL)
    if roll < 0.5:
        return applied(choice, PROP, sort, sort)
    if sort is REAL and roll < 0.75:
        return applied(op.real_of_nat, NAT)
    return applied(rng.choice(list(ARITHMETIC if sort is NAT else FIELD)), sort, sort)


def cases(seed):
    rng = random.Random(seed)
    for _ in range(150):
        env = {x: any_value(sort, rng.random()) for sort in SORTS for x in VARIABLES[sort]}
        yield rng, env, *draw(rng, rng.choice(SORTS), rng.randrange(2, 6))


@pytest.mark.parametrize("seed", range(4))
def test_a_term_means_what_it_was_made_from(seed):
    for _, env, term, meaning in cases(seed):
        assert table(value(term, {x: env[x] for x in term.free})) == table(meaning(env))


@pytest.mark.parametrize("seed", range(4))
def test_to_substitute_is_to_change_the_environment(seed):
    for rng, env, term, meaning in cases(seed):
        drawn = {x: draw(rng, x.sort, rng.randrange(3)) for x in rng.sample(list(env), 6)}
        values = {x: new for x, (new, _) in drawn.items()}
        expected = table(meaning(env | {x: new(env) for x, (_, new) in drawn.items()}))
        assert table(value(substitute(term, values), env)) == expected
        assert table(value(instantiate(reflexivity(term), values).args[0], env)) == expected


@pytest.mark.parametrize("seed", range(4))
def test_abstract_binds_its_variable_and_no_other(seed):
    for rng, env, term, meaning in cases(seed):
        x = rng.choice(INDICES)
        theorem = arithmetic(term, op.add(term, literal(0))) if term.sort is REAL else reflexivity(term)
        for side in abstract(x, theorem).args:
            assert x not in side.free
            assert table(value(side, env)) == [table(meaning(env | {x: k})) for k in POINTS]

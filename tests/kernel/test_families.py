"""Families, and each way in which a binder can go wrong."""

import pytest

from qprove import kernel
from qprove.kernel import (
    COMPLEX,
    NAT,
    PROP,
    REAL,
    Constant,
    KernelError,
    app,
    choice,
    family,
    lam,
    literal,
    matrix,
    nat_add,
    numeral,
    op,
    substitute,
    variable,
)

i, j, k, n = (variable(name, NAT) for name in "ijkn")
f, g = variable("f", family(COMPLEX)), variable("g", family(family(COMPLEX)))
reals = variable("r", family(REAL))


def recursion(step, start=None):
    total = Constant("total", [n, f], COMPLEX)
    following = total(nat_add(k, numeral(1)), f)
    total.define([(total(numeral(0), f), start or literal(0)), (following, step(total(k, f), app(f, k)))], position=0)
    return total


total = recursion(op.add)


def at(a, b):
    return app(app(g, a), b)


def test_bound_names_do_not_matter():
    assert lam(i, lam(j, at(j, i))) is lam(j, lam(k, at(k, j)))
    assert lam(i, lam(j, at(j, i))) is not lam(i, lam(j, at(i, j)))


def test_a_family_is_reduced():
    assert app(lam(i, at(i, i)), n) is at(n, n)
    assert lam(i, app(f, i)) is f
    assert lam(i, at(i, i)) is not app(g, i)


def test_one_substitution_done_twice_gives_one_term():
    term = total(n, lam(i, op.mul(app(f, i), app(f, j))))
    values = {f: lam(k, total(k, lam(j, at(j, k))))}
    assert substitute(term, values) is substitute(term, values)


def test_a_value_is_not_captured():
    term = lam(i, at(i, j))
    assert app(substitute(term, {j: i}), n) is at(n, i)


def test_not_even_by_the_variable_that_the_kernel_chose():
    term = lam(i, at(i, j))
    own = term.args[0]
    assert app(substitute(term, {j: own}), n) is at(n, own)
    assert app(lam(i, at(i, own)), n) is at(n, own)


def test_an_inner_family_that_grows_does_not_capture_the_outer_index():
    term = lam(i, total(n, lam(j, op.mul(app(f, j), at(i, j)))))
    taller = lam(k, total(k, lam(j, at(j, k))))
    assert app(substitute(term, {f: taller}), n) is total(n, lam(j, op.mul(app(taller, j), at(n, j))))


def test_the_bound_stays_among_the_free_variables():
    claim = op.equal(total(i, lam(i, op.real_of_nat(i))), literal(0))
    assert claim.free == {i}
    with pytest.raises(KernelError, match="free in a hypothesis"):
        kernel.generalise(i, kernel.assume(claim))


def test_the_sort_may_not_depend_on_the_index():
    with pytest.raises(KernelError, match="depend on its index"):
        lam(i, op.identity(i))
    with pytest.raises(KernelError, match="lose its dimension"):
        lam(i, op.trace(variable("A", matrix(i, i))))
    assert lam(i, op.trace(op.identity(i))).sort is family(COMPLEX)


@pytest.mark.parametrize(
    "build",
    [
        lambda: lam(numeral(0), literal(1)),
        lambda: lam(variable("x", REAL), literal(1)),
        lambda: lam(i, NAT),
        lambda: app(f, literal(1)),
        lambda: app(literal(1), i),
        lambda: family(i),
        lambda: family(kernel.mix(n)),
        lambda: op.ket(n, literal(0)),
        lambda: op.ket(literal(2), i),
        lambda: choice(i, i, j),
        lambda: choice(op.TRUE, i, literal(0)),
        lambda: choice(op.TRUE, op.identity(i), op.identity(j)),
        lambda: choice(op.TRUE, NAT, NAT),
        lambda: substitute(app(reals, i), {reals: f}),
        lambda: kernel.congruence(lam, [i, kernel.assume(op.equal(app(f, i), literal(0)))]),
    ],
)
def test_ill_formed(build):
    with pytest.raises(KernelError):
        build()


def test_abstraction_needs_an_equation_for_every_index():
    with pytest.raises(KernelError, match="free in a hypothesis"):
        kernel.abstract(i, kernel.assume(op.equal(app(f, i), literal(0))))
    assert kernel.abstract(i, kernel.arithmetic(op.add(app(f, i), literal(0)), app(f, i))).args[1] is f


def test_an_empty_sum_is_0():
    assert kernel.unfold(total(numeral(0), f)).args[1] is literal(0)
    assert kernel.unfold(total(n, f)) is None


def test_a_sum_of_reals_is_real_and_no_other_is():
    assert (total(n, reals).sort, total(n, f).sort) == (REAL, COMPLEX)
    assert recursion(lambda rest, last: op.add(rest, op.mul(op.CI, last)))(n, reals).sort is COMPLEX
    assert recursion(op.add, start=op.CI)(n, reals).sort is COMPLEX
    assert recursion(lambda rest, last: op.add(rest, total(k, lam(i, op.CI))))(n, reals).sort is COMPLEX


def test_recursion_may_not_go_through_the_index_of_a_family():
    looping = Constant("looping", [n], COMPLEX)
    clauses = [(looping(numeral(0)), literal(0)), (looping(nat_add(k, numeral(1))), total(k, lam(k, looping(k))))]
    with pytest.raises(KernelError, match="may not end"):
        looping.define(clauses, position=0)


def test_a_choice_is_made_only_where_the_condition_is_plain():
    one, two, p = numeral(1), numeral(2), variable("P", PROP)
    less = op.less(op.real_of_nat(one), op.real_of_nat(two))
    for condition in (op.TRUE, op.equal(one, one), less, op.negation(op.equal(one, two)), op.either(op.FALSE, less)):
        assert choice(condition, i, j) is i
        assert choice(op.negation(condition), i, j) is j
    assert choice(op.both(less, op.at_most(literal(2), literal(1))), i, j) is j
    for condition in (p, op.equal(i, j), op.both(less, p), op.less(op.PI, literal(4))):
        assert choice(condition, i, j).op is choice
    assert choice(p, literal(1), op.CI).sort is choice(p, op.CI, literal(1)).sort is COMPLEX

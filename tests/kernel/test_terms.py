"""Terms, the sorts of the operators, and substitution."""

import gc
import weakref
from fractions import Fraction

import pytest
from generators import shape

from qprove.kernel import (
    COMPLEX,
    NAT,
    NUMERAL,
    PROP,
    REAL,
    Constant,
    KernelError,
    Term,
    TooLarge,
    alike,
    instance,
    literal,
    matrix,
    mix,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    numeral,
    op,
    pure,
    substitute,
    subterms,
    variable,
)
from qprove.kernel.terms import KIND, MAX_BITS, interned, release

m, n, x, y = variable("m", NAT), variable("n", NAT), variable("x", REAL), variable("y", REAL)
z, p, A = variable("z", COMPLEX), variable("p", PROP), variable("A", matrix(n, n))
ket, state = op.KET0, op.pair(z, A)

ILL_SORTED = [
    *((f, (x, ket)) for f in (op.add, op.sub, op.mul, op.div)),
    *((f, (n,)) for f in (op.neg, op.inv, op.conj, op.real_part, op.modulus)),
    *((f, (z,)) for f in (op.sqrt, op.cexp, op.real_of_nat, op.adjoint, op.transpose, op.identity, op.nil)),
    *((f, args) for f in (nat_add, nat_mul, nat_pow, nat_sub, nat_div, nat_mod) for args in ((n, x), (x, n))),
    *((f, args) for f in (op.less, op.at_most) for args in ((x, z), (z, x), (x,))),
    *((f, (p, x)) for f in (op.implies, op.both, op.either, op.equal)),
    *((f, args) for f in (op.forall, op.exists) for args in ((op.PI, p), (x, x), (n, op.equal(A, A)))),
    *((f, (t,)) for f in (op.weight, op.state) for t in (A, op.nil(n))),
    (op.add, (n, x)),
    (op.power, (x, x)),
    (op.power, (A, n)),
    (op.mult, (ket, ket)),
    (op.mult, (A, op.identity(m))),
    (op.kron, (x, A)),
    (op.plus, (ket, op.adjoint(ket))),
    (op.plus, (x, x)),
    (op.scale, (A, A)),
    (op.scale, (x, x)),
    (op.trace, (ket,)),
    (op.zero, (n, x)),
    (op.pair, (A, A)),
    (op.pair, (x, ket)),
    (op.cons, (state, op.nil(m))),
    (op.cons, (op.nil(n), op.nil(n))),
    (op.equal, (n, x)),
    (op.equal, (A, op.identity(m))),
    (op.equal, (NAT, NAT)),
    (matrix, (n,)),
    (pure, (x,)),
    (mix, (n, n)),
    (NUMERAL, (n,)),
]


@pytest.mark.parametrize(("operator", "args"), ILL_SORTED, ids=repr)
def test_an_ill_sorted_term_is_refused(operator, args):
    with pytest.raises(KernelError):
        operator(*args)


@pytest.mark.parametrize("make", [numeral, literal])
@pytest.mark.parametrize("value", [-1, True, 1.0, "1"])
def test_a_number_is_exact_and_not_negative(make, value):
    make(1)
    with pytest.raises(KernelError):
        make(value)


def test_a_numeral_has_a_limit():
    assert numeral(1 << MAX_BITS - 1).data.bit_length() == MAX_BITS
    with pytest.raises(TooLarge):
        numeral(1 << MAX_BITS)


@pytest.mark.parametrize("make", [Term, lambda: variable("v", n), lambda: variable("v", KIND)])
def test_a_term_needs_an_operator_and_a_sort(make):
    with pytest.raises(KernelError):
        make()


def test_equality_is_identity():
    assert op.add(x, y) is op.add(x, y)
    assert literal(Fraction(4, 2)) is literal(2) is op.real_of_nat(numeral(2))
    assert literal(2) is not numeral(2)
    assert variable("x", REAL) is not x


def test_sorts():
    assert (op.add(x, y).sort, op.add(x, z).sort, op.inv(z).sort, op.cexp(x).sort) == (REAL, COMPLEX, COMPLEX, COMPLEX)
    assert op.add(z, x).sort is COMPLEX
    assert op.pair(x, A).sort is pure(n)
    assert op.kron(ket, A).sort is matrix(nat_add(n, n), n)
    assert op.adjoint(ket).sort is shape(1, 2)
    assert (op.weight(state), op.state(state)) == (z, A)


def test_a_dimension_is_free_where_its_matrix_is_free_or_bound():
    assert op.trace(A).free == {A, n}
    assert op.forall(A, op.TRUE).free == {n}
    assert not op.forall(n, op.forall(A, op.equal(A, A))).free


@pytest.mark.parametrize(
    "values", [{x: z}, {x: n}, {op.PI: x}, {A: op.identity(m)}, {n: m}, {n: m, A: op.identity(n)}], ids=repr
)
def test_an_ill_sorted_substitution_is_refused(values):
    with pytest.raises(KernelError):
        substitute(op.equal(op.trace(A), x), values)


def test_substitution_is_simultaneous_and_reaches_into_sorts():
    assert substitute(op.sub(x, y), {x: y, y: x}) is op.sub(y, x)
    assert substitute(op.mult(A, op.identity(n)), {n: m, A: op.zero(m, m)}) is op.mult(op.zero(m, m), op.identity(m))
    assert substitute(op.forall(A, op.equal(A, A)), {n: numeral(2)}).args[0].sort is shape(2, 2)
    assert substitute(z, {z: x}) is x


def test_substitution_captures_nothing_and_leaves_bound_variables():
    claim = op.exists(y, op.less(x, y))
    assert substitute(claim, {x: y}).free == {y}
    assert substitute(claim, {y: x}) is claim
    assert instance(op.forall(x, op.forall(x, op.less(x, y))), op.PI).free == {y}


def test_a_dimension_is_not_captured():
    claim = op.forall(m, op.forall(A, op.equal(op.trace(A), op.real_of_nat(m))))
    assert substitute(claim, {n: m}).free == {m}


def test_only_bound_names_are_ignored():
    assert alike(op.forall(x, op.less(x, op.PI)), op.forall(y, op.less(y, op.PI)))
    assert not alike(op.forall(x, p), op.exists(x, p))
    assert not alike(op.forall(x, p), op.forall(z, p))
    assert not alike(op.forall(x, op.less(x, y)), op.forall(y, op.less(y, y)))
    assert not alike(op.forall(x, op.forall(y, op.less(x, y))), op.forall(y, op.forall(x, op.less(x, y))))
    assert not alike(p, variable("p", PROP))
    assert not alike(op.less(literal(0), x), op.less(literal(1), x))
    assert not alike(op.equal(nat_add(m, n), m), op.equal(nat_add(m, n, nat_mul(n, n)), m))


def test_each_subterm_comes_once_and_leftmost_first():
    total = op.add(x, y)
    assert list(subterms(op.mul(total, total))) == [op.mul(total, total), total, x, y]


def test_release_frees_a_dead_term_with_its_children():
    operator = Constant("passing", [], REAL)
    op.neg(op.neg(operator()))
    watch = weakref.ref(operator)
    del operator
    gc.collect()
    assert watch() is not None
    release()
    gc.collect()
    assert watch() is None


def test_release_keeps_every_live_term():
    live = [numeral(987_654_321), literal(987_654_321), op.neg(op.neg(x))]
    release()
    assert live == [numeral(987_654_321), literal(987_654_321), op.neg(op.neg(x))]


def test_release_drops_a_memo_whose_result_lives():
    release()
    before = interned()
    assert nat_sub(n, numeral(0)) is n
    assert interned() > before
    release()
    assert interned() <= before

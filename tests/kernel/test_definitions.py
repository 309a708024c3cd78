"""A definition must not let anything new be proved."""

import pytest

from qprove import kernel
from qprove.kernel import (
    COMPLEX,
    NAT,
    PROP,
    REAL,
    Constant,
    KernelError,
    arithmetic,
    define,
    literal,
    matrix,
    mix,
    nat_add,
    nat_mul,
    nat_sub,
    numeral,
    op,
    pure,
    unfold,
    variable,
)
from qprove.kernel.terms import KIND

m, n, x, z = variable("m", NAT), variable("n", NAT), variable("x", REAL), variable("z", COMPLEX)
N0, N1, N2, ONE, A = numeral(0), numeral(1), numeral(2), literal(1), variable("A", matrix(n, n))
a, l, nil, NEXT = variable("a", pure(N2)), variable("l", mix(N2)), op.nil(N2), nat_add(n, N1)


@pytest.mark.parametrize(
    ("parameters", "sort"),
    [([n, n], REAL), ([N0], REAL), ([A], REAL), ([A, n], REAL), ([], matrix(n, n)), ([], N0), ([], KIND)],
    ids=repr,
)
def test_a_bad_declaration_is_refused(parameters, sort):
    with pytest.raises(KernelError):
        Constant("f", parameters, sort)


def hidden_in_a_sort(f):
    size = define("size", [variable("t", REAL)], N1)
    pending = Constant("pending", [x], NAT)
    unknown = variable("B", matrix(pending(x), size(x)))
    return [(f(x), op.forall(unknown, op.TRUE))]


def hidden_in_a_parameter():
    pending = Constant("pending", [], NAT)()
    unused = variable("B", matrix(pending, pending))
    return [unused], REAL, None, lambda f: [(f(unused), ONE)]


#: The parameters, the sort, the position of the pattern, and the clauses.
REFUSED = {
    "no clause": ([n], REAL, None, lambda f: []),
    "two clauses and no pattern": ([n], REAL, None, lambda f: [(f(n), ONE), (f(n), op.PI)]),
    "one clause and a pattern": ([n], REAL, 0, lambda f: [(f(n), ONE)]),
    "a position below 0": ([n], REAL, -1, lambda f: [(f(N0), ONE), (f(NEXT), ONE)]),
    "a position below 0, with no variable": ([], REAL, -1, lambda f: [(f(), ONE), (f(), op.PI)]),
    "a position past the end": ([n], REAL, 1, lambda f: [(f(N0), ONE), (f(NEXT), ONE)]),
    "another operator": ([x], REAL, None, lambda f: [(op.neg(x), x)]),
    "a complex body for a real": ([], REAL, None, lambda f: [(f(), op.CI)]),
    "an argument that is no variable": ([x], REAL, None, lambda f: [(f(ONE), ONE)]),
    "a repeated argument": ([m, n], REAL, None, lambda f: [(f(n, n), ONE)]),
    "a pattern that repeats an argument": ([m, n], REAL, 0, lambda f: [(f(N0, n), ONE), (f(NEXT, n), ONE)]),
    "a free variable": ([], REAL, None, lambda f: [(f(), x)]),
    "a free dimension": ([], COMPLEX, None, lambda f: [(f(), op.trace(op.identity(n)))]),
    "a free dimension of a bound variable": ([], PROP, None, lambda f: [(f(), op.forall(A, op.TRUE))]),
    "recursion with no pattern": ([], PROP, None, lambda f: [(f(), op.negation(f()))]),
    "recursion at 0": ([n], REAL, 0, lambda f: [(f(N0), op.add(f(N0), ONE)), (f(NEXT), ONE)]),
    "recursion on the same number": ([n], REAL, 0, lambda f: [(f(N0), ONE), (f(NEXT), op.neg(f(NEXT)))]),
    "recursion on another argument": ([n, m], REAL, 0, lambda f: [(f(N0, m), ONE), (f(NEXT, m), f(m, m))]),
    "recursion under a binder of the same variable": (
        [n],
        PROP,
        0,
        lambda f: [(f(N0), op.TRUE), (f(NEXT), op.forall(n, op.negation(f(n))))],
    ),
    "recursion on the same list": ([l], REAL, 0, lambda f: [(f(nil), ONE), (f(op.cons(a, l)), f(op.cons(a, l)))]),
    "a constant not yet defined": ([], REAL, None, lambda f: [(f(), Constant("g", [], REAL)())]),
    "a constant not yet defined, in a sort": ([x], PROP, None, hidden_in_a_sort),
    "a constant not yet defined, in a parameter's sort": hidden_in_a_parameter(),
    "numbers out of order": ([n], REAL, 0, lambda f: [(f(N1), ONE), (f(NEXT), ONE)]),
    "numbers that overlap": ([n], REAL, 0, lambda f: [(f(N0), ONE), (f(n), op.PI)]),
    "numbers with a gap": ([n], REAL, 0, lambda f: [(f(N0), ONE), (f(nat_add(n, N2)), ONE)]),
    "only the odd numbers": ([n], REAL, 0, lambda f: [(f(N0), ONE), (f(nat_add(nat_mul(N2, n), N1)), ONE)]),
    "lists out of order": ([l], REAL, 0, lambda f: [(f(op.cons(a, l)), ONE), (f(nil), ONE)]),
    "three cases of a list": ([l], REAL, 0, lambda f: [(f(nil), ONE), *2 * [(f(op.cons(a, l)), ONE)]]),
    "a nested pattern": ([l], REAL, 0, lambda f: [(f(nil), ONE), (f(op.cons(a, nil)), ONE)]),
    "a pattern on a real": ([x], REAL, 0, lambda f: [(f(literal(0)), ONE), (f(op.add(x, ONE)), ONE)]),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_definition_is_refused(case):
    parameters, sort, position, write = REFUSED[case]
    f = Constant("f", parameters, sort)
    clauses = write(f)
    with pytest.raises(KernelError):
        f.define(clauses, position)
    assert not f.clauses


def test_a_constant_is_defined_once():
    c = define("c", [], ONE)
    with pytest.raises(KernelError):
        c.define([(c(), op.PI)])


def test_two_constants_with_one_name_differ():
    with pytest.raises(KernelError):
        arithmetic(define("c", [], ONE)(), define("c", [], op.PI)())


@pytest.mark.parametrize("args", [(n, A), (m, A, x), (n, A, z), (n, A, x, x)], ids=repr)
def test_arguments_are_checked_even_after_a_good_call(args):
    f = define("f", [n, A, x], op.scale(x, A))
    assert unfold(f(n, A, op.PI)).args[1] is op.scale(op.PI, A)
    with pytest.raises(KernelError):
        f(*args)


def test_recursion_on_nat_unfolds_only_where_a_clause_applies():
    f = Constant("f", [n], REAL)
    f.define([(f(N0), ONE), (f(N1), op.PI), (f(nat_add(n, N2)), op.add(f(n), f(NEXT)))], 0)
    assert [unfold(f(i)).args[1] for i in (N0, N1, N2)] == [ONE, op.PI, op.add(f(N0), f(N1))]
    assert [unfold(t) for t in (f(m), f(NEXT), f(nat_sub(nat_add(m, N2), n)), op.PI)] == 4 * [None]


def test_a_constant_among_the_naturals_computes():
    length = Constant("length", [l], NAT)
    length.define([(length(nil), N0), (length(op.cons(a, l)), nat_add(length(l), N1))], 0)
    assert length(op.cons(a, op.cons(a, nil))) is N2
    assert length(op.cons(a, l)) is nat_add(length(l), N1)


def test_a_body_may_bind_a_variable_that_is_no_parameter():
    body = op.forall(m, op.equal(m, n))
    assert unfold(define("f", [n], body)(n)).args[1] is body


def test_the_last_case_may_call_on_an_earlier_one():
    f = Constant("f", [n], REAL)
    f.define([(f(N0), ONE), (f(NEXT), op.neg(f(N0)))], 0)
    assert unfold(f(N2)).args[1] is op.neg(f(N0))


def test_a_sort_follows_an_argument_that_is_no_natural_number():
    l, a = variable("l", mix(n)), variable("a", pure(n))
    size = Constant("size", [n, l], NAT)
    size.define([(size(n, op.nil(n)), N1), (size(n, op.cons(a, l)), N2)], 1)
    empty, full = op.nil(N1), op.cons(variable("b", pure(N1)), op.nil(N1))
    f = define("f", [n, l], op.identity(size(n, l)))
    assert [f(N1, empty).sort, f(N1, full).sort] == [matrix(N1, N1), matrix(N2, N2)]
    g = define("g", [n, l, variable("B", matrix(size(n, l), size(n, l)))], ONE)
    assert g(N1, empty, op.identity(N1)).sort is REAL
    with pytest.raises(KernelError):
        g(N1, full, op.identity(N1))


def digit_count(recursion):
    n, k = variable("n", NAT), variable("k", NAT)
    count, following = Constant("count", [n], NAT), nat_add(k, numeral(1))
    rest = nat_add(count(recursion(following)), numeral(1))
    count.define([(count(numeral(0)), numeral(0)), (count(following), rest)], position=0)
    return count, following


def test_recursion_on_half_a_number_computes_only_on_numerals():
    count, following = digit_count(lambda n: kernel.nat_div(n, numeral(2)))
    assert count(numeral(1000)) is numeral(10)
    assert count(following).op is count
    assert kernel.unfold(count(following)).args[1] is nat_add(count(kernel.nat_div(following, numeral(2))), numeral(1))


@pytest.mark.parametrize("extra", [0, 1])
def test_no_other_quotient_is_smaller(extra):
    with pytest.raises(KernelError, match="may not end"):
        digit_count(lambda n: kernel.nat_div(nat_add(n, numeral(extra)), numeral(1 + extra)))


def root_of(x):
    y = variable("y", kernel.REAL)
    return Constant("root", [x], kernel.REAL), y, op.equal(op.mul(y, y), x)


def test_a_specified_constant_has_its_property_only_where_something_has():
    x, minus = variable("x", kernel.REAL), op.neg(kernel.literal(1))
    root, y, p = root_of(x)
    root.specify(op.exists(y, p))
    premise, conclusion = kernel.specification(root(minus)).args
    assert kernel.alike(premise, op.exists(y, op.equal(op.mul(y, y), minus)))
    assert conclusion is op.equal(op.mul(root(minus), root(minus)), minus)
    assert kernel.unfold(root(x)) is None
    for again in (lambda: root.specify(op.exists(y, op.TRUE)), lambda: root.define([(root(x), x)])):
        with pytest.raises(KernelError, match="defined already"):
            again()


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (lambda root, x, y: op.exists(y, op.equal(y, op.add(root(x), kernel.literal(1)))), "not defined yet"),
        (lambda root, x, y: op.exists(y, op.equal(y, variable("other", kernel.REAL))), "not a parameter"),
        (lambda root, x, y: op.exists(z := variable("z", kernel.COMPLEX), op.equal(z, op.CI)), "of its sort"),
        (lambda root, x, y: op.forall(y, op.equal(y, x)), "of its sort"),
    ],
)
def test_a_specification_is_refused(claim, reason):
    x = variable("x", kernel.REAL)
    root, y, _ = root_of(x)
    with pytest.raises(KernelError, match=reason):
        root.specify(claim(root, x, y))
    with pytest.raises(KernelError, match="no specification"):
        kernel.specification(root(x))

"""The primitive operators, each with the rule that gives its sort."""

from collections.abc import Callable
from functools import lru_cache

from qprove.kernel.naturals import nat_mul
from qprove.kernel.terms import (
    COMPLEX,
    KIND,
    NAT,
    NUMERAL,
    PROP,
    REAL,
    VARIABLE,
    KernelError,
    Term,
    fits,
    literal,
    matrix,
    mix,
    new_op,
    numeral,
    pure,
    require,
)

Rule = Callable[..., Term]


def _fixed(result: Term, *sorts: Term) -> Rule:
    def rule(*args: Term) -> Term:
        require(len(args) == len(sorts) and all(map(fits, [a.sort for a in args], sorts)), "ill-sorted argument")
        return result

    return rule


# Numbers. The inverse of 0 and the root of a negative number are 0.


def _field(a: Term, b: Term) -> Term:
    if not (fits(a.sort, COMPLEX) and fits(b.sort, COMPLEX)):
        raise KernelError("a number is needed")
    return REAL if a.sort is REAL and b.sort is REAL else COMPLEX


def _power(base: Term, exponent: Term) -> Term:
    require(exponent.sort is NAT, "an exponent must be a nat")
    return _field(base, base)


def _embedding(n: Term) -> Term:
    require(n.sort is NAT, "a natural number is needed")
    return literal(n.data) if n.op is NUMERAL else REAL


add, sub, mul, div = (new_op(name, _field) for name in ("add", "sub", "mul", "div"))
neg, inv, conj = (new_op(name, lambda z: _field(z, z)) for name in ("neg", "inv", "conj"))
power, real_of_nat = new_op("power", _power), new_op("INR", _embedding)
sqrt, cexp = new_op("sqrt", _fixed(REAL, REAL)), new_op("Cexp", _fixed(COMPLEX, REAL))
real_part, modulus = new_op("fst", _fixed(REAL, COMPLEX)), new_op("Cmod", _fixed(REAL, COMPLEX))
PI, CI = new_op("PI", _fixed(REAL))(), new_op("Ci", _fixed(COMPLEX))()


# Matrices.


def _shape(sort: Term) -> tuple[Term, ...]:
    """Rows and columns."""
    require(sort.op is matrix, "a matrix is needed")
    return sort.args


@lru_cache(maxsize=1 << 14)
def _product_sort(a: Term, b: Term) -> Term:
    (m, n), (o, p) = _shape(a), _shape(b)
    require(n is o, "the factors of a product do not fit")
    return matrix(m, p)


@lru_cache(maxsize=1 << 14)
def _tensor_sort(a: Term, b: Term) -> Term:
    (m, n), (o, p) = _shape(a), _shape(b)
    return matrix(nat_mul(m, o), nat_mul(n, p))


def _plus(a: Term, b: Term) -> Term:
    require(a.sort.op is matrix and a.sort is b.sort, "a sum needs two matrices of one shape")
    return a.sort


def _scale(c: Term, a: Term) -> Term:
    require(fits(c.sort, COMPLEX) and a.sort.op is matrix, "scaling needs a number and a matrix")
    return a.sort


def _side(a: Term) -> Term:
    m, n = _shape(a.sort)
    require(m is n, "a square matrix is needed")
    return m


def _trace(a: Term) -> Term:
    _side(a)
    return COMPLEX


def _ket(d: Term, i: Term) -> Term:
    require(i.sort is NAT, "an index must be a nat")
    return matrix(d, numeral(1))


mult = new_op("Mmult", lambda a, b: _product_sort(a.sort, b.sort))
kron = new_op("kron", lambda a, b: _tensor_sort(a.sort, b.sort))
plus, scale = new_op("Mplus", _plus), new_op("scale", _scale)
adjoint, transpose = (new_op(name, lambda a: matrix(*reversed(_shape(a.sort)))) for name in ("adjoint", "transpose"))
identity, zero, trace = new_op("I", lambda n: matrix(n, n)), new_op("Zero", matrix), new_op("trace", _trace)
ket = new_op("ket", _ket)
KET0, KET1 = (new_op(name, _fixed(matrix(numeral(2), numeral(1))))() for name in ("ket0", "ket1"))


# Mixed states: lists of pairs of a weight and a square matrix.


def _pair(p: Term, rho: Term) -> Term:
    require(fits(p.sort, COMPLEX), "a weight must be a number")
    return pure(_side(rho))


def _cons(head: Term, tail: Term) -> Term:
    require(head.sort.op is pure and tail.sort is mix(*head.sort.args), "the states of a mixture must have one size")
    return tail.sort


def _projection(index: int) -> Rule:
    def rule(a: Term) -> Term:
        require(a.sort.op is pure, "a weighted state is needed")
        return a.args[index] if a.op is pair else (COMPLEX, matrix(*a.sort.args * 2))[index]

    return rule


pair, nil, cons = new_op("pair", _pair), new_op("nil", mix), new_op("cons", _cons)
weight, state = new_op("weight", _projection(0)), new_op("state", _projection(1))


# Propositions. `<->` is equality of propositions, and `~ P` is `P -> False`.


def _equal(a: Term, b: Term) -> Term:
    require(a.sort is not KIND and (fits(a.sort, b.sort) or fits(b.sort, a.sort)), "the sides differ in sort")
    return PROP


def _binder(bound: Term, body: Term) -> Term:
    require(bound.op is VARIABLE and body.sort is PROP, "a quantifier needs a variable and a proposition")
    require(not any(bound in v.sort.free for v in body.free), "a free variable's sort would lose its dimension")
    return PROP


equal = new_op("equal", _equal)
at_most, less = (new_op(name, _fixed(PROP, REAL, REAL)) for name in ("at_most", "less"))
implies, both, either = (new_op(name, _fixed(PROP, PROP, PROP)) for name in ("implies", "both", "either"))
forall, exists = new_op("forall", _binder, binds=True), new_op("exists", _binder, binds=True)
TRUE, FALSE = new_op("True", _fixed(PROP))(), new_op("False", _fixed(PROP))()


def negation(p: Term) -> Term:
    return implies(p, FALSE)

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
    Op,
    Term,
    fits,
    literal,
    matrix,
    mix,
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


add, sub, mul, div = (Op(name, _field) for name in ("add", "sub", "mul", "div"))
neg, inv, conj = (Op(name, lambda z: _field(z, z)) for name in ("neg", "inv", "conj"))
power, real_of_nat = Op("power", _power), Op("INR", _embedding)
sqrt, cexp = Op("sqrt", _fixed(REAL, REAL)), Op("Cexp", _fixed(COMPLEX, REAL))
real_part, modulus = Op("fst", _fixed(REAL, COMPLEX)), Op("Cmod", _fixed(REAL, COMPLEX))
PI, CI = Op("PI", _fixed(REAL))(), Op("Ci", _fixed(COMPLEX))()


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


mult = Op("Mmult", lambda a, b: _product_sort(a.sort, b.sort))
kron = Op("kron", lambda a, b: _tensor_sort(a.sort, b.sort))
plus, scale = Op("Mplus", _plus), Op("scale", _scale)
adjoint, transpose = (Op(name, lambda a: matrix(*reversed(_shape(a.sort)))) for name in ("adjoint", "transpose"))
identity, zero, trace = Op("I", lambda n: matrix(n, n)), Op("Zero", matrix), Op("trace", _trace)
ket = Op("ket", _ket)
KET0, KET1 = (Op(name, _fixed(matrix(numeral(2), numeral(1))))() for name in ("ket0", "ket1"))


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


pair, nil, cons = Op("pair", _pair), Op("nil", mix), Op("cons", _cons)
weight, state = Op("weight", _projection(0)), Op("state", _projection(1))


# Propositions. `<->` is equality of propositions, and `~ P` is `P -> False`.


def _equal(a: Term, b: Term) -> Term:
    require(a.sort is not KIND and (fits(a.sort, b.sort) or fits(b.sort, a.sort)), "the sides differ in sort")
    return PROP


def _binder(bound: Term, body: Term) -> Term:
    require(bound.op is VARIABLE and body.sort is PROP, "a quantifier needs a variable and a proposition")
    require(not any(bound in v.sort.free for v in body.free), "a free variable's sort would lose its dimension")
    return PROP


equal = Op("equal", _equal)
at_most, less = (Op(name, _fixed(PROP, REAL, REAL)) for name in ("at_most", "less"))
implies, both, either = (Op(name, _fixed(PROP, PROP, PROP)) for name in ("implies", "both", "either"))
forall, exists = Op("forall", _binder, binds=True), Op("exists", _binder, binds=True)
TRUE, FALSE = Op("True", _fixed(PROP))(), Op("False", _fixed(PROP))()


def negation(p: Term) -> Term:
    return implies(p, FALSE)

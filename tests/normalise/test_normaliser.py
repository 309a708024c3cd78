"""The normaliser proves an equation, and the evaluator accepts it, exactly when the explicit matrices agree."""

from contextlib import suppress

import pytest
import sympy
from generators import Matrices, named, seeded
from support import scope, show, term

from qprove.circuits import Circuit
from qprove.evaluator.decisions import compare
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import REAL, Constant, literal, matrix, op
from qprove.normalise.decide import Normaliser
from qprove.refute.sympy_model import meaning, same

KINDS = pytest.mark.parametrize(
    "kind", [{}, {"scalars": True}, {"unknowns": True}], ids=["constant", "scalar variables", "unknown matrices"]
)


def agree(a, b):
    """At three points that are generic, since the entries are polynomials in the variables."""
    variables = sorted(a.free | b.free, key=lambda x: x.serial)
    for start in (1, 100, 200) if variables else (1,):
        primes = (sympy.Integer(p) for p in sympy.primerange(start, 10_000))
        values = {x: generic(x.sort, primes) for x in variables}
        if not same(meaning(a, values), meaning(b, values)):
            return False
    return True


def generic(sort, primes):
    if sort.op is matrix:
        rows, columns = (d.data for d in sort.args)
        return sympy.Matrix(rows, columns, [next(primes) + sympy.I * next(primes) for _ in range(rows * columns)])
    return next(primes) + (0 if sort is REAL else sympy.I * next(primes))


def disguised(chance, t):
    """An equal term, written another way."""
    if t.sort.op is not matrix or t.op in (op.identity, op.zero):
        return t
    if isinstance(t.op, Constant):
        return t.op.expansion(t.args) if isinstance(t.op, Circuit) or chance.random() < 0.5 else t
    t = t.op(*(disguised(chance, arg) for arg in t.args)) if t.args else t
    options = [op.adjoint(op.adjoint(t)), op.plus(op.scale(literal(2), t), op.scale(named("-1"), t))]
    if t.op is op.kron:
        a, b = t.args
        (m, n), (o, p), unit = a.sort.args, b.sort.args, op.identity
        options += 2 * [
            op.mult(op.kron(a, unit(o)), op.kron(unit(n), b)),
            op.mult(op.kron(unit(m), b), op.kron(a, unit(p))),
        ]
    if t.op is op.mult:
        options += [flip(op.mult(*map(flip, t.args[::-1]))) for flip in (op.adjoint, op.transpose)]
    if t.op is op.plus:
        options.append(op.plus(*t.args[::-1]))
    if t.op in (op.mult, op.kron, op.plus) and t.args[0].op is t.op:
        options += 3 * [t.op(t.args[0].args[0], t.op(t.args[0].args[1], t.args[1]))]
    if t.sort.args[0].data == 2:
        options.append(op.mult(named("H × Z × H"), op.mult(named("X"), t)))
    return chance.choice(options) if chance.random() < 0.6 else t


def altered(matrices, t):
    """The term with one part changed, which may or may not change its value."""
    places = [i for i, arg in enumerate(t.args) if arg.sort.op is matrix]
    if places and matrices.chance.random() < 0.8:
        place = matrices.chance.choice(places)
        return t.op(*(altered(matrices, arg) if i == place else arg for i, arg in enumerate(t.args)))
    other = matrices.leaf(*(d.data.bit_length() - 1 for d in t.sort.args))
    return matrices.chance.choice([other, other, op.transpose(op.adjoint(t)), op.scale(matrices.scalar(), t)])


def assert_decided(matrices, a, b, expected):
    theorem = Normaliser(scope()).equal(a, b)
    assert (theorem is not None) == expected, show(op.equal(a, b), **matrices.variables)
    with suppress(OutOfReach):
        assert (compare(a, b, up_to_phase=False) is None) == expected
    if theorem:
        assert theorem.conclusion is op.equal(a, b)
        assert not theorem.context


@KINDS
@seeded(30)
def test_a_true_equation_is_proved(kind, chance):
    matrices = Matrices(chance, **kind)
    a = matrices.any_term()
    b = disguised(chance, a)
    assert agree(a, b)
    assert_decided(matrices, a, b, True)


@KINDS
@seeded(30)
def test_a_near_miss_is_proved_only_if_it_is_true(kind, chance):
    matrices = Matrices(chance, **kind)
    a = matrices.any_term()
    b = disguised(chance, altered(matrices, a))
    assert_decided(matrices, a, b, agree(a, b))


@KINDS
@seeded(15)
def test_traces(kind, chance):
    matrices, m, n = Matrices(chance, **kind), chance.randint(0, 2), chance.randint(0, 2)
    a, b = matrices.term(m, n, 1), matrices.term(n, m, 1)
    left, right = op.trace(op.mult(a, b)), op.trace(op.mult(b, chance.choice([a, altered(matrices, a)])))
    assert_decided(matrices, left, right, agree(left, right))


@seeded(25)
def test_a_circuit_unfolds_to_what_its_wiring_says(chance):
    built = Matrices(chance).circuit(3)
    assert agree(built, built.op.expansion(built.args))


@KINDS
@seeded(25)
def test_reduced_gives_an_equal_term(kind, chance):
    matrices = Matrices(chance, **kind)
    a = matrices.any_term()
    theorem = Normaliser(scope()).reduced(a)
    left, right = theorem.args if theorem else (a, a)
    assert left is a
    assert agree(left, right), show(a, **matrices.variables)


@pytest.mark.parametrize(
    ("long", "short"), [("H × ∣0⟩", "∣+⟩"), ("CX × ∣+,-⟩", "∣-,-⟩"), ("H × X × H", "Z"), ("X × ∣0⟩", "∣1⟩")]
)
def test_reduced_gives_the_short_form(long, short):
    assert show(Normaliser(scope()).reduced(named(long)).args[1]) == show(named(short))


@seeded(25)
def test_inequality_is_proved_exactly_when_constant_matrices_differ(chance):
    matrices = Matrices(chance)
    a = matrices.any_term()
    b = altered(matrices, a)
    assert (Normaliser(scope()).different(a, b) is None) == agree(a, b), show(op.equal(a, b))


def test_the_trace_of_a_ket_tensor_a_bra_beside_an_unknown():
    matrices = Matrices(None, unknowns=True)
    claim = term("trace (∣-⟩ ⊗ ⟨+∣) .* A = Zero", **matrices.variables)
    assert_decided(matrices, *claim.args, True)

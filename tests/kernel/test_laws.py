"""Theorem 1 of the paper: every law is true of explicit matrices. So is every identity derived from the laws."""

import itertools
import random

import pytest
import sympy
from generators import random_values

from qprove.engine import identities
from qprove.kernel import LAWS, NAT, REAL, op
from qprove.normalise import blocks
from qprove.refute.sympy_model import holds, meaning, same

QUANTIFIED = {"equal_on_vectors", "phase_of_densities", "phase_on_vectors", "MatrixEquiv_spec"}
EXISTENTIAL = {"spectral_theorem", "Cexp_onto"}
SIZES = [(0,), (1,), (2,), (0, 1, 2), (0, 1, 2), (1, 2, 3), (1, 2, 3), (1, 2)]
PHASE = (3 + 4 * sympy.I) / 5


def assert_true(name, theorem):
    assert not theorem.context
    chance, claim = random.Random(name), theorem.conclusion
    has_matrices = any(x.sort.args for x in claim.free)
    for sizes in SIZES if has_matrices else 12 * [(0, 1, 2, 3, 7)] + 12 * [(0, 1, 2)]:
        values = random_values(chance, claim.free, sizes)
        assert holds(claim, values) is True, values


@pytest.mark.parametrize("name", sorted(LAWS.keys() - QUANTIFIED - EXISTENTIAL))
def test_law(name):
    assert_true(name, LAWS[name])


@pytest.mark.parametrize("name", [name for name in LAWS if {x.sort for x in LAWS[name].conclusion.free} == {REAL}])
def test_a_law_of_the_reals_holds_for_every_order_and_sign(name):
    claim = LAWS[name].conclusion
    for values in itertools.product(map(sympy.Integer, range(-2, 3)), repeat=len(claim.free)):
        assert holds(claim, dict(zip(claim.free, values, strict=True))) is True, values


@pytest.mark.parametrize("name", sorted(identities.DERIVED.keys() - QUANTIFIED - EXISTENTIAL))
def test_derived_identity(name):
    assert_true(name, identities.theorem(name))


@pytest.mark.parametrize("name", sorted(blocks.STATEMENTS))
def test_block_lemma(name):
    assert_true(name, blocks.prove(name))


@pytest.mark.parametrize("name", ["ket_transpose", "Mmult_bra_ket", "kron_ket"])
def test_a_law_of_kets_holds_at_every_small_dimension_and_index(name):
    claim = LAWS[name].conclusion
    for values in itertools.product(range(4), repeat=len(claim.free)):
        assert holds(claim, dict(zip(claim.free, values, strict=True))) is True, values


@pytest.mark.parametrize("name", ["Mmult_bra_ket", "kron_ket"])
def test_a_law_of_kets_needs_its_bound(name):
    claim = LAWS[name].conclusion.args[1]
    tables = itertools.product(range(3), repeat=len(claim.free))
    assert not all(holds(claim, dict(zip(claim.free, values, strict=True))) for values in tables)


@pytest.mark.parametrize(("rows", "columns"), list(itertools.product(range(4), repeat=2)))
def test_matrices_are_equal_just_when_their_rows_are(rows, columns):
    premise, conclusion = LAWS["equal_on_rows"].conclusion.args
    first, second = conclusion.args
    a = sympy.Matrix(rows, columns, lambda i, j: i + sympy.I * j)
    values = dict(zip(first.sort.args, (rows, columns), strict=True)) | {first: a}
    assert holds(premise, values | {second: a}) is True
    for place in range(rows * columns):
        other = a + sympy.Matrix(rows, columns, [int(k == place) for k in range(rows * columns)])
        assert holds(premise, values | {second: other}) is False


def test_the_laws_cannot_be_added_to():
    with pytest.raises(TypeError):
        LAWS["mine"] = LAWS["True_intro"]


def truth(p, values):
    """Decides the two kinds of quantifier in the laws: over vectors by a separating set, over phases by solving."""
    if p.op is op.forall:
        v, body = p.args
        size = meaning(v.sort.args[0], values)
        basis = [sympy.eye(size)[:, i] for i in range(size)]
        vectors = [sympy.zeros(size, 1), *(a + c * b for a in basis for b in basis for c in (1, sympy.I))]
        return all(truth(body, values | {v: vector}) for vector in vectors)
    if p.op is op.exists:
        c, body = p.args
        scaled, right = body.args[1].args
        pairs = zip(meaning(scaled, values | {c: 1}), meaning(right, values), strict=True)
        return truth(body, values | {c: next((b / a for a, b in pairs if not same(a, 0)), 1)})
    return holds(p, values)


@pytest.mark.parametrize("name", sorted(QUANTIFIED))
def test_quantified_law(name):
    claim, chance, seen = identities.theorem(name).conclusion, random.Random(name), set()
    first, second = sorted((x for x in claim.free if x.sort is not NAT), key=lambda x: x.serial)
    for sizes in [(0,), (1,), (0, 1, 2), (2,)]:
        values = random_values(chance, claim.free, sizes)
        for other in (values[second], values[first], PHASE * values[first], 2 * values[first]):
            premise, conclusion = (truth(p, values | {second: other}) for p in claim.args)
            assert premise == conclusion
            seen.add(premise)
    assert seen == {True, False}


@pytest.mark.parametrize(
    "rows",
    [
        [],
        [[-3]],
        [[0, 0], [0, 0]],
        [[0, -sympy.I], [sympy.I, 0]],
        [[1, 1], [1, 0]],
        [[2, 1, 1], [1, 2, 1], [1, 1, 2]],
        [[1, 0, 0, 0], [0, 0, sympy.I, 0], [0, -sympy.I, 0, 0], [0, 0, 0, 1]],
    ],
)
def test_a_hermitian_matrix_has_an_orthonormal_basis_of_eigenvectors(rows):
    premise, conclusion = LAWS["spectral_theorem"].conclusion.args
    basis, (eigenvalues, body) = conclusion.args[0], conclusion.args[1].args
    a, subject = sympy.Matrix(rows), premise.args[1]
    pairs = [(x, v) for x, _, space in (a.eigenvects() if rows else ()) for v in sympy.GramSchmidt(space, True)]
    values = {subject.sort.args[0]: a.rows, subject: a, basis: sympy.Matrix.hstack(*(v for _, v in pairs))}
    assert holds(premise, values) is True
    assert holds(body, values | {eigenvalues: lambda i: pairs[i][0]}) is True
    assert holds(body, values | {eigenvalues: lambda i: pairs[i][0] + 1}) is (not rows)
    assert holds(premise, values | {subject: a + sympy.I * sympy.eye(a.rows)}) is (not rows)


@pytest.mark.parametrize("z", [1, -1, sympy.I, -sympy.I, PHASE, -PHASE, 1 / PHASE])
def test_a_number_of_modulus_one_has_an_angle(z):
    premise, conclusion = LAWS["Cexp_onto"].conclusion.args
    (x,), (angle, body) = premise.free, conclusion.args
    assert holds(premise, {x: z}) is True
    assert holds(premise, {x: 2 * z}) is False
    assert holds(body, {x: z, angle: sympy.arg(z)}) is True


@pytest.mark.parametrize("twelfths", range(-13, 26))
def test_the_sine_is_positive_in_the_first_half_turn(twelfths):
    claim = LAWS["sin_gt_0"].conclusion
    values = dict.fromkeys(claim.free, sympy.pi * twelfths / 12)
    assert holds(claim, values) is True
    assert holds(claim.args[1].args[1], values) is (0 < twelfths % 24 < 12)

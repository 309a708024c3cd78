"""The identities that follow from the laws by a short calculation. `laws` has these and the laws as rules."""

from collections.abc import Callable
from functools import cache

from qprove import kernel
from qprove.engine.derived import chain, equivalence, everywhere
from qprove.engine.laws import Rule, Rules, applied, law, rule
from qprove.kernel import LAWS, NAT, Term, Theorem, literal, matrix, numeral, op, variable
from qprove.kernel import congruence as under
from qprove.kernel import symmetry as reverse

m, n, o, p = (variable(name, NAT) for name in "mnop")
NAT_1, I, bra0, bra1 = numeral(1), op.identity, op.adjoint(op.KET0), op.adjoint(op.KET1)
A, B, C = (variable(name, matrix(m, n)) for name in "ABC")
u, w = variable("u", matrix(m, NAT_1)), variable("w", matrix(NAT_1, n))


def _flipped_identity(flip: kernel.Op, of_product: Rule, twice: Rule) -> Theorem:
    """I† = I† × I†† = (I† × I)† = I†† = I"""
    flipped = flip(I(n))
    return chain(
        reverse(laws.Mmult_1_r(op.mult(flipped, I(n)))),
        under(op.mult, [flipped, reverse(twice(flip(flipped)))]),
        reverse(of_product(flip(op.mult(flipped, I(n))))),
        under(flip, [laws.Mmult_1_r(op.mult(flipped, I(n)))]),
        twice(flip(flipped)),
    )


def _of_zero(operator: kernel.Op, of_scaled: Rule, zero: Term) -> Theorem:
    """Zero is 0 .* Zero, and the scalar moves out."""
    scaled = op.scale(literal(0), zero)
    moved = chain(under(operator, [reverse(laws.Mscale_0_l(scaled))]), of_scaled(operator(scaled)))
    factor, rest = moved.args[1].args
    if operator is op.trace:
        return chain(moved, kernel.arithmetic(moved.args[1], literal(0)))
    vanishes = under(op.scale, [kernel.arithmetic(factor, literal(0)), rest])
    return chain(moved, vanishes, laws.Mscale_0_l(vanishes.args[1]))


def _bra_transposed(ket: Term, name: str) -> Theorem:
    return chain(under(op.transpose, [reverse(LAWS[name])]), laws.transpose_involutive(op.transpose(op.transpose(ket))))


def _outer_product(column_first: bool) -> Theorem:
    """u × w = (u ⊗ I 1) × (I 1 ⊗ w) = u ⊗ w, and with the units on the other side, w ⊗ u."""

    def pad(a: Term, behind: bool) -> Theorem:
        return reverse(laws.kron_1_r(op.kron(a, I(NAT_1))) if behind else laws.kron_1_l(op.kron(I(NAT_1), a)))

    padded = under(op.mult, [pad(u, column_first), pad(w, not column_first)])
    split = laws.kron_mixed_product(padded.args[1])
    units = [laws.Mmult_1_r(op.mult(u, I(NAT_1))), laws.Mmult_1_l(op.mult(I(NAT_1), w))]
    return chain(padded, split, under(op.kron, units if column_first else units[::-1]))


def _plus_swap() -> Theorem:
    swapped = under(op.plus, [laws.Mplus_comm(op.plus(A, B)), C])
    return chain(reverse(laws.Mplus_assoc(swapped.args[0])), swapped, laws.Mplus_assoc(swapped.args[1]))


def _scalar_transposed() -> Theorem:
    number = variable("N", matrix(NAT_1, NAT_1))
    same_trace = under(op.scale, [laws.trace_transpose(op.trace(op.transpose(number))), I(NAT_1)])
    return reverse(chain(laws.scalar_matrix(op.transpose(number)), same_trace, reverse(laws.scalar_matrix(number))))


def _equal_on_vectors() -> Theorem:
    v, same = variable("v", matrix(n, NAT_1)), op.equal(A, B)
    forward = kernel.discharge(same, kernel.generalise(v, under(op.mult, [kernel.assume(same), v])))
    return equivalence(forward, law("equal_on_vectors", A=A, B=B))


DERIVED: dict[str, Callable[[], Theorem]] = {
    "id_adjoint_eq": lambda: _flipped_identity(op.adjoint, laws.Mmult_adjoint, laws.adjoint_involutive),
    "id_transpose_eq": lambda: _flipped_identity(op.transpose, laws.Mmult_transpose, laws.transpose_involutive),
    "zero_adjoint_eq": lambda: _of_zero(op.adjoint, laws.Mscale_adj, op.zero(m, n)),
    "zero_transpose_eq": lambda: _of_zero(op.transpose, laws.Mscale_trans, op.zero(m, n)),
    "trace_zero": lambda: _of_zero(op.trace, laws.trace_mult_dist, op.zero(n, n)),
    "bra0_transpose": lambda: _bra_transposed(op.KET0, "ket0_transpose"),
    "bra1_transpose": lambda: _bra_transposed(op.KET1, "ket1_transpose"),
    "outer_product": lambda: _outer_product(column_first=True),
    "row_kron_column": lambda: chain(reverse(_outer_product(column_first=False)), _outer_product(column_first=True)),
    "Mplus_swap": _plus_swap,
    "scalar_transpose": _scalar_transposed,
    "MatrixEquiv_spec": _equal_on_vectors,
}


@cache
def squaring(power: kernel.Constant) -> Rule:
    """`A ^ (2 * k) = (A × A) ^ k`, by induction, for a constant that is defined as a matrix power."""
    S, k, two = variable("S", matrix(n, n)), variable("k", NAT), numeral(2)
    principle = kernel.induction(
        op.forall(k, op.equal(power(n, S, kernel.nat_mul(two, k)), power(n, op.mult(S, S), k)))
    )
    unfolded = everywhere(kernel.unfold)

    def both_unfolded(claim: Term, middle: Theorem | None) -> Theorem:
        left, right = map(unfolded, claim.args)
        return chain(left, middle, right and reverse(right))

    hypothesis, following = principle.args[1].args[0].args[1].args
    regrouped = reverse(laws.Mmult_assoc(op.mult(op.mult(S, S), hypothesis.args[0])))
    step = both_unfolded(following, chain(regrouped, under(op.mult, [op.mult(S, S), kernel.assume(hypothesis)])))
    proved = applied(
        principle, both_unfolded(principle.args[0], None), kernel.generalise(k, kernel.discharge(hypothesis, step))
    )
    return rule(kernel.specialise(proved, k))


@cache
def theorem(name: str) -> Theorem:
    """A law, or an identity derived here."""
    return LAWS[name] if name in LAWS else DERIVED[name]()


laws: Rules = Rules(theorem)

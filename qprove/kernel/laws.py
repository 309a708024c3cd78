"""The laws: the kernel's only axioms. Their variables are free, and stand for anything of their sorts.

L1 to L16 are Table 1 of the paper, under the names and in the directions of its Coq development.
"""

from collections.abc import Mapping
from functools import reduce
from types import MappingProxyType

from qprove.kernel.families import app, choice
from qprove.kernel.naturals import nat_add, nat_div, nat_mod, nat_mul, nat_sub
from qprove.kernel.operators import (
    CI,
    KET0,
    KET1,
    PI,
    TRUE,
    add,
    adjoint,
    at_most,
    both,
    cexp,
    conj,
    either,
    equal,
    exists,
    forall,
    identity,
    implies,
    inv,
    ket,
    kron,
    less,
    modulus,
    mul,
    mult,
    neg,
    negation,
    pair,
    plus,
    real_of_nat,
    real_part,
    scale,
    sqrt,
    state,
    sub,
    trace,
    transpose,
    weight,
    zero,
)
from qprove.kernel.rules import NOTHING, Theorem, _theorem
from qprove.kernel.terms import COMPLEX, NAT, PROP, REAL, Term, family, literal, matrix, numeral, pure, variable


def _given(*propositions: Term) -> Term:
    """The last proposition follows from the others."""
    return reduce(lambda conclusion, premise: implies(premise, conclusion), reversed(propositions))


def _statements() -> dict[str, Term]:
    m, n, o, p, q, r, i, j = (variable(name, NAT) for name in "mnopqrij")
    x, y, c = (variable(name, COMPLEX) for name in "xyc")
    s, t = (variable(name, REAL) for name in "st")
    P, Q, R = (variable(name, PROP) for name in "PQR")
    one, nought, unit, I = numeral(1), literal(0), literal(1), identity

    def of(name: str, rows: Term, columns: Term) -> Term:
        return variable(name, matrix(rows, columns))

    # A, B and C share a shape. D and E can follow them in a product, and F can follow those. G, H and K fit nothing.
    A, B, C = (of(name, m, n) for name in "ABC")
    D, E, F = of("D", n, o), of("E", n, o), of("F", o, p)
    G, H, K, L = of("G", o, p), of("H", o, p), of("K", q, r), of("L", p, q)
    W, S, T, U, N = of("W", n, m), of("S", n, n), of("T", n, n), of("U", m, m), of("N", one, one)
    u, v, a, M = of("u", n, one), of("v", n, one), variable("a", pure(n)), of("M", n, r)
    bra0, bra1, real = adjoint(KET0), adjoint(KET1), real_of_nat

    row = adjoint(ket(m, i))

    def below(index: Term, bound: Term) -> Term:
        return less(real(index), real(bound))

    eigenvalues, eigenvector = variable("l", family(REAL)), mult(T, ket(n, i))
    diagonal = forall(i, implies(below(i, n), equal(mult(S, eigenvector), scale(app(eigenvalues, i), eigenvector))))

    def up_to_phase(left: Term, right: Term) -> Term:
        return exists(c, both(equal(modulus(c), unit), equal(scale(c, left), right)))

    equations = {
        # L1
        "Mmult_bra0_ket0": (mult(bra0, KET0), I(one)),
        "Mmult_bra0_ket1": (mult(bra0, KET1), zero(one, one)),
        "Mmult_bra1_ket0": (mult(bra1, KET0), zero(one, one)),
        "Mmult_bra1_ket1": (mult(bra1, KET1), I(one)),
        # L2
        "Mmult_assoc": (mult(mult(A, D), F), mult(A, mult(D, F))),
        "kron_assoc": (kron(kron(A, G), K), kron(A, kron(G, K))),
        "Mplus_assoc": (plus(plus(A, B), C), plus(A, plus(B, C))),
        "Mscale_assoc": (scale(x, scale(y, A)), scale(mul(x, y), A)),
        # L3 and L4
        "Mscale_0_l": (scale(nought, A), zero(m, n)),
        "Mscale_0_r": (scale(x, zero(m, n)), zero(m, n)),
        "Mscale_1_l": (scale(unit, A), A),
        "Mscale_plus_distr_r": (scale(x, plus(A, B)), plus(scale(x, A), scale(x, B))),
        # L5 and L6
        "Mscale_mult_dist_l": (mult(scale(x, A), D), scale(x, mult(A, D))),
        "Mscale_mult_dist_r": (mult(A, scale(x, D)), scale(x, mult(A, D))),
        "Mscale_kron_dist_l": (kron(scale(x, A), G), scale(x, kron(A, G))),
        "Mscale_kron_dist_r": (kron(A, scale(x, G)), scale(x, kron(A, G))),
        # L7 to L10
        "Mmult_0_l": (mult(zero(m, n), D), zero(m, o)),
        "Mmult_0_r": (mult(A, zero(n, o)), zero(m, o)),
        "Mmult_1_l": (mult(I(m), A), A),
        "Mmult_1_r": (mult(A, I(n)), A),
        "id_kron": (kron(I(m), I(n)), I(nat_mul(m, n))),
        "Mplus_0_l": (plus(zero(m, n), A), A),
        "Mplus_0_r": (plus(A, zero(m, n)), A),
        "kron_0_l": (kron(zero(m, n), G), zero(nat_mul(m, o), nat_mul(n, p))),
        "kron_0_r": (kron(A, zero(o, p)), zero(nat_mul(m, o), nat_mul(n, p))),
        # L11 and L12
        "Mmult_plus_distr_l": (mult(A, plus(D, E)), plus(mult(A, D), mult(A, E))),
        "Mmult_plus_distr_r": (mult(plus(A, B), D), plus(mult(A, D), mult(B, D))),
        "kron_plus_distr_l": (kron(A, plus(G, H)), plus(kron(A, G), kron(A, H))),
        "kron_plus_distr_r": (kron(plus(A, B), G), plus(kron(A, G), kron(B, G))),
        # L13
        "kron_mixed_product": (mult(kron(A, G), kron(M, L)), kron(mult(A, M), mult(G, L))),
        # L14 to L16
        "Mscale_adj": (adjoint(scale(x, A)), scale(conj(x), adjoint(A))),
        "Mmult_adjoint": (adjoint(mult(A, D)), mult(adjoint(D), adjoint(A))),
        "Mplus_adjoint": (adjoint(plus(A, B)), plus(adjoint(A), adjoint(B))),
        "kron_adjoint": (adjoint(kron(A, G)), kron(adjoint(A), adjoint(G))),
        "adjoint_involutive": (adjoint(adjoint(A)), A),
        # Used by the paper, though not in its table
        "Mplus_comm": (plus(A, B), plus(B, A)),
        "Mscale_plus_distr_l": (scale(add(x, y), A), plus(scale(x, A), scale(y, A))),
        "kron_1_l": (kron(I(one), A), A),
        "kron_1_r": (kron(A, I(one)), A),
        "Mplus01": (plus(mult(KET0, bra0), mult(KET1, bra1)), I(numeral(2))),
        # The transpose
        "Mscale_trans": (transpose(scale(x, A)), scale(x, transpose(A))),
        "Mmult_transpose": (transpose(mult(A, D)), mult(transpose(D), transpose(A))),
        "Mplus_transpose": (transpose(plus(A, B)), plus(transpose(A), transpose(B))),
        "kron_transpose": (transpose(kron(A, G)), kron(transpose(A), transpose(G))),
        "transpose_involutive": (transpose(transpose(A)), A),
        "transpose_adjoint": (adjoint(transpose(A)), transpose(adjoint(A))),
        "ket0_transpose": (transpose(KET0), bra0),
        "ket1_transpose": (transpose(KET1), bra1),
        # The trace
        "trace_plus_dist": (trace(plus(S, T)), add(trace(S), trace(T))),
        "trace_mult_dist": (trace(scale(x, S)), mul(x, trace(S))),
        "trace_cyclic": (trace(mult(A, W)), trace(mult(W, A))),
        "trace_identity": (trace(I(n)), real(n)),
        "trace_kron": (trace(kron(U, S)), mul(trace(U), trace(S))),
        "trace_adjoint": (trace(adjoint(S)), conj(trace(S))),
        "trace_transpose": (trace(transpose(S)), trace(S)),
        "scalar_matrix": (N, scale(trace(N), I(one))),
        # Kets in any dimension
        "ket_transpose": (transpose(ket(n, i)), adjoint(ket(n, i))),
        "ket_2_0": (ket(numeral(2), numeral(0)), KET0),
        "ket_2_1": (ket(numeral(2), one), KET1),
        # Mixed states
        "surjective_pairing": (a, pair(weight(a), state(a))),
        # Order, and the natural numbers among the reals
        "Rle_minus": (at_most(s, t), at_most(nought, sub(t, s))),
        "Rlt_not_le": (less(s, t), negation(at_most(t, s))),
        "div_mod": (m, nat_add(nat_mul(n, nat_div(m, n)), nat_mod(m, n))),
    }
    return {name: equal(*sides) for name, sides in equations.items()} | {
        # Section 4, with ≈ written out. The converses are derived.
        "equal_on_vectors": _given(forall(v, equal(mult(A, v), mult(B, v))), equal(A, B)),
        "phase_of_densities": _given(equal(mult(u, adjoint(u)), mult(v, adjoint(v))), up_to_phase(u, v)),
        "phase_on_vectors": _given(forall(v, up_to_phase(mult(A, v), mult(B, v))), up_to_phase(A, B)),
        # Kets in any dimension are orthonormal, span the space, and number a tensor product by rows.
        "Mmult_bra_ket": _given(below(i, m), equal(mult(row, ket(m, j)), choice(equal(i, j), I(one), zero(one, one)))),
        "equal_on_rows": _given(forall(i, implies(below(i, m), equal(mult(row, A), mult(row, B)))), equal(A, B)),
        "kron_ket": _given(
            below(j, n), equal(kron(ket(m, i), ket(n, j)), ket(nat_mul(m, n), nat_add(nat_mul(i, n), j)))
        ),
        # A Hermitian matrix has an orthonormal basis of eigenvectors, the columns of T.
        "spectral_theorem": _given(
            equal(adjoint(S), S), exists(T, exists(eigenvalues, both(equal(mult(adjoint(T), T), I(n)), diagonal)))
        ),
        # Numbers
        "Cexp_onto": _given(equal(modulus(x), unit), exists(s, equal(x, cexp(s)))),
        "Cinv_r": _given(negation(equal(x, nought)), equal(mul(x, inv(x)), unit)),
        "sqrt_sqrt": _given(at_most(nought, s), equal(mul(sqrt(s), sqrt(s)), s)),
        "sqrt_neg": _given(at_most(s, nought), equal(sqrt(s), nought)),
        "sqrt_pos": at_most(nought, sqrt(s)),
        "Cmod_ge_0": at_most(nought, modulus(x)),
        "sin_gt_0": _given(less(nought, s), less(s, PI), less(nought, real_part(mul(neg(CI), cexp(s))))),
        "Rle_total": either(at_most(s, t), at_most(t, s)),
        "Rle_antisym": _given(at_most(s, t), at_most(t, s), equal(s, t)),
        "Rplus_le_le_0": _given(at_most(nought, s), at_most(nought, t), at_most(nought, add(s, t))),
        "Rmult_le_pos": _given(at_most(nought, s), at_most(nought, t), at_most(nought, mul(s, t))),
        "pos_INR": at_most(nought, real(n)),
        "INR_eq": _given(equal(real(m), real(n)), equal(m, n)),
        "INR_discrete": _given(less(real(m), real(n)), at_most(add(real(m), unit), real(n))),
        "sub_add": _given(at_most(real(n), real(m)), equal(nat_add(nat_sub(m, n), n), m)),
        "sub_zero": _given(at_most(real(m), real(n)), equal(nat_sub(m, n), numeral(0))),
        "mod_upper_bound": _given(less(nought, real(n)), less(real(nat_mod(m, n)), real(n))),
        # The connectives, classically
        "True_intro": TRUE,
        "NNPP": _given(negation(negation(P)), P),
        "conj": _given(P, Q, both(P, Q)),
        "proj1": _given(both(P, Q), P),
        "proj2": _given(both(P, Q), Q),
        "or_introl": _given(P, either(P, Q)),
        "or_intror": _given(Q, either(P, Q)),
        "or_elim": _given(either(P, Q), implies(P, R), implies(Q, R), R),
        "iff_intro": _given(implies(P, Q), implies(Q, P), equal(P, Q)),
    }


LAWS: Mapping[str, Theorem] = MappingProxyType({name: _theorem(NOTHING, p) for name, p in _statements().items()})

"""Theorems about `ket d i` for numerals d and i, and about a choice whose condition has no variable."""

from functools import cache, lru_cache

from qprove import kernel
from qprove.arith import linear
from qprove.engine.derived import by_contradiction, chain, equivalence
from qprove.engine.identities import laws
from qprove.engine.laws import applied, law
from qprove.kernel import LAWS, NUMERAL, Term, Theorem, choice, congruence, literal, numeral, op, symmetry

_ONE = numeral(1)


def is_fixed_ket(term: Term) -> bool:
    return term.op is op.ket and term.args[0].op is term.args[1].op is NUMERAL


@lru_cache(maxsize=1 << 12)
def _below(i: int, bound: int) -> Theorem:
    found = linear.prove(op.less(literal(i), literal(bound)), [])
    if found is None:
        raise kernel.KernelError("an index is out of range")
    return found


def merged(first: Term, second: Term) -> Theorem:
    """`ket m i ⊗ ket n j = ket (m * n) (i * n + j)`, where j < n."""
    (m, i), (n, j) = first.args, second.args
    return law("kron_ket", _below(j.data, n.data), m=m, n=n, i=i, j=j)


def inner(first: Term, second: Term) -> Theorem:
    """`(ket m i)† × ket m j` as `I 1` or `Zero`, where i < m."""
    (m, i), (_, j) = first.args, second.args
    return law("Mmult_bra_ket", _below(i.data, m.data), m=m, i=i, j=j)


def _split(ket: Term, size: int) -> Theorem:
    """With a last digit of this dimension."""
    (d, i), last = ket.args, numeral(size)
    return symmetry(
        merged(op.ket(numeral(d.data // size), numeral(i.data // size)), op.ket(last, numeral(i.data % size)))
    )


@cache
def _unit() -> Theorem:
    """`ket 1 0 = I 1`, from `e ⊗ e = e` and `e† × e = I 1`: e = e† × e × e = e† × e."""
    e = op.ket(_ONE, numeral(0))
    normalised, idempotent = inner(e, e), chain(laws.outer_product(op.mult(e, e)), merged(e, e))
    padded = congruence(op.mult, [symmetry(normalised), e])
    return chain(
        symmetry(laws.Mmult_1_l(padded.args[0])),
        padded,
        laws.Mmult_assoc(padded.args[1]),
        congruence(op.mult, [op.adjoint(e), idempotent]),
        normalised,
    )


def degenerate(ket: Term) -> Theorem | None:
    """A fixed ket past the end is `Zero`, and the only one of dimension 1 is `I 1`."""
    d, i = (arg.data for arg in ket.args)
    if d == 0 or (d > 1 and i < d):
        return None
    if d > 1:
        return _split(ket, d)
    if i == 0:
        return _unit()
    e = _unit().args[0]
    bra = chain(congruence(op.adjoint, [_unit()]), laws.id_adjoint_eq(op.adjoint(op.identity(_ONE))))
    product = congruence(op.mult, [bra, ket])
    return chain(symmetry(chain(product, laws.Mmult_1_l(product.args[1]))), inner(e, ket))


def as_qubits(ket: Term) -> Theorem | None:
    """Takes the first qubit off a fixed ket whose dimension is a power of two."""
    if not is_fixed_ket(ket):
        return None
    d, i = (arg.data for arg in ket.args)
    if (found := degenerate(ket)) or d.bit_count() != 1:
        return found
    return LAWS[f"ket_2_{i}"] if d == 2 else _split(ket, d // 2)


def chosen(term: Term) -> Theorem | None:
    """The branch of an `if`, where arithmetic settles a condition without variables."""
    p, *branches = term.args
    if p.free:
        return None
    if proof := linear.prove(p, []):
        step = equivalence(kernel.discharge(p, LAWS["True_intro"]), kernel.discharge(op.TRUE, proof))
    elif denial := linear.prove(op.negation(p), []):
        forward = kernel.discharge(p, applied(denial, kernel.assume(p)))
        step = equivalence(forward, kernel.discharge(op.FALSE, by_contradiction(p, kernel.assume(op.FALSE))))
    else:
        return None
    return congruence(choice, [step, *branches])

"""Block matrices as Dirac terms, and the lemmas that multiply and add them. `algebra` proves each from the laws.

rows u v = ∣0⟩ ⊗ u .+ ∣1⟩ ⊗ v        u above v
cols u v = ⟨0∣ ⊗ u .+ ⟨1∣ ⊗ v        u beside v
"""

from collections.abc import Callable
from functools import cache, reduce

from qprove import kernel
from qprove.engine.derived import chain
from qprove.engine.identities import laws
from qprove.engine.laws import Rule, Rules, derived_rule, rule
from qprove.kernel import COMPLEX, NAT, Constant, Term, Theorem, define, matrix, nat_mul, numeral, variable
from qprove.kernel.operators import KET0, KET1, add, adjoint, equal, kron, mult, plus, scale, trace, transpose, zero
from qprove.kernel.operators import identity as I
from qprove.normalise.algebra import Algebra

k, m, n, o, p = (variable(name, NAT) for name in "kmnop")
NAT_1, NAT_2 = numeral(1), numeral(2)
BRA0, BRA1 = adjoint(KET0), adjoint(KET1)


def _unknowns(names: str, rows: Term, columns: Term) -> list[Term]:
    return [variable(name, matrix(rows, columns)) for name in names]


a, b, c, d = _unknowns("abcd", m, n)
ROWS = define("rows", [m, n, a, b], plus(kron(KET0, a), kron(KET1, b)))
COLS = define("cols", [m, n, a, b], plus(kron(BRA0, a), kron(BRA1, b)))

(tall,), (wide,) = _unknowns("A", nat_mul(NAT_2, m), n), _unknowns("A", m, nat_mul(NAT_2, n))
TOP, BOTTOM = (
    define(name, [m, n, tall], mult(kron(bra, I(m)), tall)) for name, bra in (("top", BRA0), ("bottom", BRA1))
)
LEFT, RIGHT = (
    define(name, [m, n, wide], mult(wide, kron(ket, I(n)))) for name, ket in (("left", KET0), ("right", KET1))
)
#: The halves of an unknown matrix. They are unknowns too, so a normaliser never unfolds them.
HALVES = frozenset({TOP, BOTTOM, LEFT, RIGHT})


def block(kind: Constant, first: Term, second: Term) -> Term:
    return kind(*first.sort.args, first, second)


def rows(first: Term, second: Term) -> Term:
    return block(ROWS, first, second)


def cols(first: Term, second: Term) -> Term:
    return block(COLS, first, second)


def _diagonal(term: Term) -> Term:
    nothing = zero(*term.sort.args)
    return rows(cols(term, nothing), cols(nothing, term))


def _statements() -> dict[str, Callable[[], tuple[Term, Term]]]:
    x, (e, f), (G,), (S, T, U, V) = (
        variable("x", COMPLEX),
        _unknowns("ef", n, o),
        _unknowns("G", o, p),
        _unknowns("STUV", n, n),
    )
    after, before = _unknowns("uv", nat_mul(k, n), o), _unknowns("uv", o, nat_mul(k, m))
    padded, half = kron(I(nat_mul(NAT_2, k)), a), kron(I(k), a)
    unit, nothing = I(NAT_1), zero(NAT_1, NAT_1)
    below, beyond = zero(nat_mul(k, n), o), zero(nat_mul(k, m), o)

    def linear(
        name: str, join: Callable[[Term, Term], Term], other: Callable[[Term, Term], Term]
    ) -> dict[str, Callable[[], tuple[Term, Term]]]:
        return {
            f"{name}_zero": lambda: (join(zero(m, n), zero(m, n)), zero(*join(a, b).sort.args)),
            f"{name}_scale": lambda: (scale(x, join(a, b)), join(scale(x, a), scale(x, b))),
            f"{name}_plus": lambda: (plus(join(a, b), join(c, d)), join(plus(a, c), plus(b, d))),
            f"{name}_kron": lambda: (kron(join(a, b), G), join(kron(a, G), kron(b, G))),
            f"{name}_adjoint": lambda: (adjoint(join(a, b)), other(adjoint(a), adjoint(b))),
            f"{name}_transpose": lambda: (transpose(join(a, b)), other(transpose(a), transpose(b))),
            f"{name}_exchange": lambda: (join(other(a, b), other(c, d)), other(join(a, c), join(b, d))),
        }

    return (
        linear("rows", rows, cols)
        | linear("cols", cols, rows)
        | {
            "ket0": lambda: (KET0, rows(unit, nothing)),
            "ket1": lambda: (KET1, rows(nothing, unit)),
            "rows_mult": lambda: (mult(rows(a, b), e), rows(mult(a, e), mult(b, e))),
            "mult_cols": lambda: (mult(a, cols(e, f)), cols(mult(a, e), mult(a, f))),
            "cols_rows": lambda: (mult(cols(a, b), rows(e, f)), plus(mult(a, e), mult(b, f))),
            "trace": lambda: (trace(rows(cols(S, T), cols(U, V))), add(trace(S), trace(V))),
            # These pass over an idle wire.
            "idle_identity": lambda: (I(nat_mul(NAT_2, k)), _diagonal(I(k))),
            "idle_padded": lambda: (padded, _diagonal(half)),
            "idle_rows": lambda: (mult(padded, rows(*after)), rows(*(mult(half, u) for u in after))),
            "idle_top": lambda: (mult(padded, rows(after[0], below)), rows(mult(half, after[0]), beyond)),
            "idle_bottom": lambda: (mult(padded, rows(below, after[0])), rows(beyond, mult(half, after[0]))),
            "idle_cols": lambda: (mult(cols(*before), padded), cols(*(mult(u, half) for u in before))),
            "idle_tall": lambda: (mult(I(nat_mul(NAT_2, m)), tall), rows(TOP(m, n, tall), BOTTOM(m, n, tall))),
            "idle_wide": lambda: (mult(wide, I(nat_mul(NAT_2, n))), cols(LEFT(m, n, wide), RIGHT(m, n, wide))),
        }
    )


STATEMENTS = _statements()


@cache
def _prover(wires: bool) -> Algebra:
    return Algebra(wires)


def prove(name: str) -> Theorem:
    left, right = STATEMENTS[name]()
    prover = _prover(name.startswith("idle"))
    if name == "trace":
        one, other = prover.normal(left), prover.normal(right)
        return chain(prover.equality(left, one), kernel.arithmetic(one, other), prover.equality(other, right))
    equation = prover.equality(left, right)
    if name in ("idle_tall", "idle_wide"):
        return chain(kernel.symmetry((laws.Mmult_1_l if name == "idle_tall" else laws.Mmult_1_r)(left)), equation)
    return equation


lemmas = Rules(prove)


@cache
def under_basis_wires(bits: tuple[bool, ...]) -> Rule:
    """From `(I k ⊗ a) × u = w`, the same below further idle wires, on which u and w are in these basis states."""
    (u,), (w,) = _unknowns("u", nat_mul(k, n), o), _unknowns("w", nat_mul(k, m), o)
    step = premise = kernel.assume(equal(mult(kron(I(k), a), u), w))
    for bit in reversed(bits):
        padded, state = step.args[0].args
        idle, order = padded.args[0].args[0], -1 if bit else 1
        wider = mult(kron(I(nat_mul(NAT_2, idle)), a), rows(*(state, zero(*state.sort.args))[::order]))
        passed = (lemmas.idle_bottom if bit else lemmas.idle_top)(wider, idle)
        shape = step.args[0].sort.args
        step = chain(passed, kernel.congruence(ROWS, [*shape, *(step, zero(*shape))[::order]]))
    return derived_rule(step, premise.args, [premise])


@cache
def regrouping(count: int) -> Rule:
    """So many steps of `kron_assoc` at the top of a tensor that is grouped to the left."""
    factors = [variable("A", matrix(variable("m", NAT), variable("n", NAT))) for _ in range(count + 2)]
    step = kernel.reflexivity(reduce(kron, factors))
    for _ in range(count):
        step = chain(step, laws.kron_assoc(step.args[1]))
    return rule(step)


def halved(term: Term, half: Callable[[Term], Term | None]) -> Theorem | None:
    """An unknown as a block matrix of its halves, by rows and columns in turn. `half` halves a dimension if it can."""
    height, width = term.sort.args
    by_rows, by_columns = half(height), half(width)
    if by_columns and (term.op in (TOP, BOTTOM) or not by_rows):
        return lemmas.idle_wide(term, by_columns)
    return lemmas.idle_tall(term, by_rows) if by_rows else None

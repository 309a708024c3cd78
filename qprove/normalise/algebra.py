"""The normaliser for terms with unknown matrices and symbolic dimensions.

The normal form is a sum of weighted monomials. A monomial is a tensor of chains, and a chain is a product that L13
cannot split any further. Adjoints and transposes sit on the unknowns, and a 1×1 monomial has become its trace.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import accumulate

from qprove import kernel
from qprove.engine.derived import chain
from qprove.engine.identities import laws, theorem
from qprove.engine.laws import Rules
from qprove.engine.matching import factors
from qprove.kernel import LAWS, Term, Theorem, congruence, nat_mul, numeral, op, subterms, symmetry
from qprove.normalise.base import UNIT, Rewriter, weighted
from qprove.syntax.solve_dimensions import quotient

NAT_1, NAT_2 = numeral(1), numeral(2)
KETS = (op.KET0, op.KET1)
_INNER_PRODUCTS = {LAWS[f"Mmult_bra{i}_ket{j}"].args[0]: f"Mmult_bra{i}_ket{j}" for i in "01" for j in "01"}
Cut = tuple[Sequence[Term], Sequence[Term]]


class Algebra(Rewriter):
    """With `wires` set, each identity on a qubit is spelt out as `∣0⟩⟨0∣ .+ ∣1⟩⟨1∣`."""

    def __init__(self, wires: bool = False, laws: Rules = laws) -> None:
        super().__init__(laws)
        self._ranks: dict[Term, int] = {}
        #: A rule for monomials that the laws leave as they are.
        self.further: Callable[[Term], Theorem | None] = lambda _: None
        self.steps[op.conj] = self.conjugate
        if wires:
            self.steps[op.identity] = self.spelt_out

    def before(self, term: Term) -> Theorem | None:
        if term.op in (op.adjoint, op.transpose) and term.args[0].op is op.mult:
            return self.steps[term.op](term)  # First, or a 1×1 product would become a number again.
        return super().before(term)

    def spelt_out(self, term: Term) -> Theorem | None:
        rest = quotient(term.args[0], NAT_2)
        if rest is None or rest is numeral(0):
            return None
        split = symmetry(self.laws.id_kron(op.kron(op.identity(NAT_2), op.identity(rest))))
        return chain(split, congruence(op.kron, [symmetry(LAWS["Mplus01"]), op.identity(rest)]))

    def scale(self, term: Term) -> Theorem | None:
        return super().scale(term) or (self.laws.Mscale_plus_distr_r(term) if term.args[1].op is op.plus else None)

    def plus(self, term: Term) -> Theorem | None:
        a, b = term.args
        if a.op is op.plus:
            return self.laws.Mplus_assoc(term)
        if op.zero in (a.op, b.op):
            return super().plus(term)
        first, second = (
            self._ranks.setdefault(weighted(t)[1], len(self._ranks)) for t in (a, b.args[0] if b.op is op.plus else b)
        )
        if first == second:
            return self.on_first_two(term, super().plus)
        if first > second:
            return self.laws.Mplus_swap(term) if b.op is op.plus else self.laws.Mplus_comm(term)
        return None

    def kron(self, term: Term) -> Theorem | None:
        a, b = term.args
        if equation := super().kron(term):
            return equation
        if op.plus in (a.op, b.op):
            return self.laws.kron_plus_distr_r(term) if a.op is op.plus else self.laws.kron_plus_distr_l(term)
        following = b.args[0] if b.op is op.kron else b
        if a.sort.args[0] is NAT_1 and following.sort.args[1] is NAT_1:
            return self.on_first_two(term, self.laws.row_kron_column)
        return self.further(term)

    def mult(self, term: Term) -> Theorem | None:
        a, b = term.args
        if equation := super().mult(term):
            return equation
        if op.plus in (a.op, b.op):
            return self.laws.Mmult_plus_distr_r(term) if a.op is op.plus else self.laws.Mmult_plus_distr_l(term)
        if a.op is op.mult:
            return self.laws.Mmult_assoc(term)
        if a.sort.args[1] is NAT_1:
            return self.laws.outer_product(term)
        return self.on_first_two(term, self.meet) or self.other(term)

    def meet(self, term: Term) -> Theorem | None:
        """L1 on two neighbours in a chain, or L13 at the first place where both can be cut."""
        if term in _INNER_PRODUCTS:
            return self.laws.named(_INNER_PRODUCTS[term])(term)
        if op.kron not in (term.args[0].op, term.args[1].op):
            return None
        cut = _common_cut(*(factors(arg, op.kron) for arg in term.args))
        if cut is None:
            return None
        halves = [op.kron(_tensor(before), _tensor(after)) for before, after in cut]
        regrouped = congruence(op.mult, [self.equality(arg, half) for arg, half in zip(term.args, halves, strict=True)])
        return chain(regrouped, self.laws.kron_mixed_product(regrouped.args[1]))

    def transpose(self, term: Term) -> Theorem | None:
        (a,) = term.args
        if a.op is op.adjoint and a.args[0] in KETS:
            return theorem(f"bra{KETS.index(a.args[0])}_transpose")
        return super().transpose(term) or self.further(term)

    def adjoint(self, term: Term) -> Theorem | None:
        return super().adjoint(term) or self.further(term)

    def other(self, term: Term) -> Theorem | None:
        """A 1×1 monomial becomes a number, so that it commutes with everything."""
        if (equation := self.further(term)) or term.sort is not UNIT.sort or term.op in (op.identity, op.zero):
            return equation
        if _is_mostly_transposed(term):
            return self.laws.scalar_transpose(term)
        self.memo[op.trace(term)] = None
        return self.laws.scalar_matrix(term)

    def conjugate(self, term: Term) -> Theorem | None:
        """Conjugation moves inward, since the conjugate of a trace is a trace."""
        (z,) = term.args
        if z.op is op.trace and (z.args[0].op is op.mult or z.args[0].sort is not UNIT.sort):
            return symmetry(self.laws.trace_adjoint(op.trace(op.adjoint(z.args[0]))))
        if z.op in (op.add, op.sub, op.mul, op.div, op.neg, op.inv, op.conj) and any(
            t.op is op.trace for t in subterms(z)
        ):
            return kernel.arithmetic(term, z.args[0] if z.op is op.conj else z.op(*map(op.conj, z.args)))
        return None

    def mirrored(self, term: Term) -> Theorem | None:
        """Writes a trace in normal form by the older of itself and its conjugate, or as a real if they are the same.

        Arithmetic takes a trace for an unknown, and would not know otherwise that `⟨v∣u⟩` is the conjugate of `⟨u∣v⟩`.
        """
        if term.op is not op.trace or (mirror := self.reduce(op.conj(term))) is None:
            return None
        image = mirror.args[1]
        if not kernel.evaluate(image) - kernel.evaluate(term):
            mean = congruence(op.div, [congruence(op.add, [term, symmetry(mirror)]), kernel.literal(2)])
            return chain(
                kernel.arithmetic(term, mean.args[0]), mean, kernel.arithmetic(mean.args[1], op.real_part(term))
            )
        if any(part.op is op.trace and part.serial >= term.serial for part in subterms(image)):
            return None
        return chain(kernel.arithmetic(term, op.conj(op.conj(term))), congruence(op.conj, [mirror]))

    def trace(self, term: Term) -> Theorem | None:
        (a,) = term.args
        if equation := super().trace(term):
            return equation
        if _is_mostly_transposed(a):
            return symmetry(self.laws.trace_transpose(op.trace(op.transpose(a))))
        return self._trace_of_tensor(a) if a.op is op.kron else self._rotated(a) if a.op is op.mult else None

    def _trace_of_tensor(self, a: Term) -> Theorem | None:
        parts = factors(a, op.kron)
        for i in range(1, len(parts)):
            before, after = _tensor(parts[:i]), _tensor(parts[i:])
            if before.sort.args[0] is before.sort.args[1] and after.sort.args[0] is after.sort.args[1]:
                regrouped = congruence(op.trace, [self.equality(a, op.kron(before, after))])
                return chain(regrouped, self.laws.trace_kron(regrouped.args[1]))
            if before.sort.args[1] is NAT_1 and after.sort.args[0] is NAT_1:
                outer = symmetry(self.laws.outer_product(op.mult(before, after)))
                regrouped = congruence(op.trace, [chain(self.equality(a, op.kron(before, after)), outer)])
                return chain(regrouped, self.laws.trace_cyclic(regrouped.args[1]))
        return None

    def _rotated(self, a: Term) -> Theorem | None:
        """A chain under a trace is a ring: its ends meet if they can, and otherwise its least rotation stands."""
        links = factors(a, op.mult)
        rotations = [links[i:] + links[:i] for i in range(len(links))]
        best = min(range(len(links)), key=lambda i: [link.serial for link in rotations[i]])
        ends = op.mult(links[-1], links[0])
        start = len(links) - 1 if self.meet(ends) or self.further(ends) else best
        if start == 0:
            return None
        halves = op.mult(reduce(op.mult, links[:start]), reduce(op.mult, links[start:]))
        regrouped = congruence(op.trace, [self.equality(a, halves)])
        return chain(regrouped, self.laws.trace_cyclic(regrouped.args[1]))


def _tensor(parts: Sequence[Term]) -> Term:
    return reduce(lambda rest, part: op.kron(part, rest), reversed(parts)) if parts else UNIT


def _links(term: Term) -> Iterator[Term]:
    if term.op in (op.mult, op.kron):
        for arg in term.args:
            yield from _links(arg)
    elif term.op is not op.identity and term.free:
        yield term


def _is_mostly_transposed(term: Term) -> bool:
    """Of a monomial and its transpose, at most one is. A tie goes by the oldest unknown."""
    votes = sorted((link.args[0].serial, 1) if link.op is op.transpose else (link.serial, -1) for link in _links(term))
    balance = sum(vote for _, vote in votes)
    return balance > 0 or (balance == 0 and bool(votes) and sum(v for serial, v in votes if serial == votes[0][0]) > 0)


def _common_cut(left: list[Term], right: list[Term]) -> tuple[Cut, Cut] | None:
    """Splits two tensors so that L13 applies. An identity may be cut in two."""
    left, right = _free_ends_first(left[::-1], 1)[::-1], _free_ends_first(right, 0)
    columns = list(accumulate((t.sort.args[1] for t in left), nat_mul, initial=NAT_1))
    rows = list(accumulate((t.sort.args[0] for t in right), nat_mul, initial=NAT_1))
    if columns[-1] is numeral(0):
        return None
    places = sorted(((i, j) for i in range(len(left) + 1) for j in range(len(right) + 1)), key=sum)[1:-1]
    for i, j in places:
        if columns[i] is rows[j]:
            return (left[:i], left[i:]), (right[:j], right[j:])
    for i, j in [(0, 0), *places]:
        if cut := _through_identity(left, i, quotient(rows[j], columns[i])):
            return cut, (right[:j], right[j:])
        if cut := _through_identity(right, j, quotient(columns[i], rows[j])):
            return (left[:i], left[i:]), cut
    return None


def _free_ends_first(parts: list[Term], side: int) -> list[Term]:
    """Rows and columns commute under ⊗. Those at the edge that take no part in the product go outermost."""
    edge = next((i for i, part in enumerate(parts) if NAT_1 not in part.sort.args), len(parts))
    return sorted(parts[:edge], key=lambda part: part.sort.args[side] is not NAT_1) + parts[edge:]


def _through_identity(parts: list[Term], i: int, size: Term | None) -> Cut | None:
    if i == len(parts) or parts[i].op is not op.identity or size is None or size in (NAT_1, parts[i].args[0]):
        return None
    rest = quotient(parts[i].args[0], size)
    return ([*parts[:i], op.identity(size)], [op.identity(rest), *parts[i + 1 :]]) if rest else None

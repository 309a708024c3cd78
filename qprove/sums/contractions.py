"""Contractions and their rearrangements. Each is one product under nested sums whose bounds are independent."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import chain, then
from qprove.kernel import KernelError, Term, Theorem, app, lam, nat_add, nat_mul, op, substitute, symmetry
from qprove.sums.indices import NAT_0, NAT_1, Indices, coefficient
from qprove.sums.monomials import Monomial, monomials


class Contraction(NamedTuple):
    """`proof` leads from the term that this was read from to the sum of `body` over `indices`, outermost first."""

    indices: tuple[Term, ...]
    body: Term
    proof: Theorem | None

    @property
    def monomial(self) -> Monomial:
        parts = monomials(self.body)
        return parts[0] if len(parts) == 1 else Monomial(kernel.literal(1), (self.body,))


class Contractions:
    def __init__(self, indices: Indices) -> None:
        self._indices, self._lemmas = indices, indices.lemmas
        self._read: dict[Term, Contraction] = {}

    def read(self, term: Term) -> Contraction:
        """Of a sum in normal form, or a product with such sums: as few indices as will do, all in front."""
        if term not in self._read:
            found = self._prenex(term, frozenset())
            while merged := self._merged(found):
                found = merged
            self._read[term] = found
        return self._read[term]

    def seams(self) -> dict[Term, tuple[Term, Term]]:
        """For each dimension `m * p` in which some index below m has been a high digit, m and p."""
        found = {}
        for indices, body, _ in self._read.values():
            for part in (part for part in kernel.subterms(body) if part.op in (nat_add, nat_mul)):
                for x in (x for x in indices if x in part.free):
                    m, p = self._indices.bounds[x], coefficient(part, x)
                    if p not in (NAT_0, NAT_1) and not self._indices.among(p):
                        found[nat_mul(m, p)] = m, p
        return found

    def _prenex(self, term: Term, outer: frozenset[Term]) -> Contraction:
        """`outer` are the indices above, on which no bound may depend."""
        whole = Contraction((), term, None)
        monomial = whole.monomial
        inner = next(
            (f for f in monomial.factors if f.op is self._lemmas.sum and outer.isdisjoint(f.args[0].free)), None
        )
        if inner is None:
            return whole
        (n, f), step = inner.args, None
        x = self._indices.new(n)
        body = app(f, x)
        if inner is not term:
            rest = monomial.without(inner).term
            entered = symmetry(self._lemmas("sum_mult_l", n=n, c=rest, f=f))
            step, body = chain(kernel.arithmetic(term, entered.args[0]), entered), op.mul(rest, body)
        below = self._prenex(body, outer | {x})
        return Contraction(
            (x, *below.indices), below.body, then(step, below.proof and self._indices.under([x], below.proof))
        )

    def reordered(self, contraction: Contraction, order: Sequence[Term]) -> Contraction:
        step = self._sorted(contraction.indices, contraction.body, order)
        return Contraction(tuple(order), contraction.body, then(contraction.proof, step))

    def _sorted(self, indices: Sequence[Term], body: Term, order: Sequence[Term]) -> Theorem | None:
        if tuple(indices) == tuple(order):
            return None
        first, rest = order[0], [x for x in indices if x is not order[0]]
        below = self._sorted(rest, body, order[1:])
        return then(self._raised(indices, body, first), below and self._indices.under([first], below))

    def _raised(self, indices: Sequence[Term], body: Term, x: Term) -> Theorem | None:
        """Makes x the outermost."""
        first, *rest = indices
        if first is x:
            return None
        below, bounds = self._raised(rest, body, x), self._indices.bounds
        f = lam(first, lam(x, self._indices.total([y for y in rest if y is not x], body)))
        swapped = self._lemmas("sum_swap", m=bounds[first], n=bounds[x], f=f)
        return then(below and self._indices.under([first], below), swapped)

    def inside(self, contraction: Contraction, inner: Sequence[Term], step: Theorem) -> Theorem:
        """From the term that was read to its sum over the other indices, where `step` rewrites the sum over `inner`."""
        outer = [x for x in contraction.indices if x not in inner]
        return chain(self.reordered(contraction, [*outer, *inner]).proof, self._indices.under(outer, step))

    def _merged(self, contraction: Contraction) -> Contraction | None:
        """Two indices that stand only as the digits of one are that one."""
        indices, body, bounds = contraction.indices, contraction.body, self._indices.bounds
        sums = [part for part in kernel.subterms(body) if part.op is nat_add] if len(indices) > 1 else []
        for high, low in permutations(indices, 2) if sums else ():
            if not any({high, low} <= part.free for part in sums):
                continue
            x = kernel.variable("k", kernel.NAT)
            try:
                merged = substitute(body, {high: NAT_0, low: x})
                if substitute(merged, {x: nat_add(nat_mul(high, bounds[low]), low)}) is not body:
                    continue
            except KernelError:
                continue
            bounds[x] = nat_mul(bounds[high], bounds[low])
            step = symmetry(self._lemmas("sum_digits", m=bounds[high], n=bounds[low], f=lam(x, merged)))
            others = (y for y in indices if y not in (high, low))
            return Contraction((*others, x), merged, self.inside(contraction, [high, low], step))
        return None

    def factored(self, contraction: Contraction, inner: Sequence[Term], rest: Term, step: Theorem) -> Theorem:
        """The same as `inside`, for a body that is `rest` times the product whose sum over `inner` is rewritten."""

        def moved_out(indices: Sequence[Term], whole: Term) -> Theorem:
            if not indices:
                return kernel.arithmetic(contraction.body, op.mul(rest, whole))
            n, f = whole.args
            below = moved_out(indices[1:], app(f, indices[0]))
            return chain(self._indices.under(indices[:1], below), self._lemmas("sum_mult_l", n=n, c=rest, f=f))

        moved = moved_out(inner, step.args[0])
        return self.inside(contraction, inner, chain(moved, kernel.congruence(op.mul, [rest, step])))

"""The normal form of a number: a polynomial in sums, indicators, and entries of unknown matrices."""

from collections.abc import Mapping

from qprove import kernel
from qprove.engine.derived import Conversion, chain, result, then
from qprove.engine.laws import law
from qprove.kernel import (
    COMPLEX,
    LAWS,
    NAT,
    REAL,
    Constant,
    KernelError,
    Op,
    Term,
    Theorem,
    TooLarge,
    app,
    choice,
    congruence,
    lam,
    matrix,
    nat_add,
    nat_div,
    nat_mod,
    nat_sub,
    op,
)
from qprove.sums.bits import Bits, is_bitwise
from qprove.sums.indicators import Indicators
from qprove.sums.indices import Indices
from qprove.sums.monomials import REAL_0, Monomial, in_each
from qprove.sums.powers import Powers
from qprove.sums.summation import Approach, Summation
from qprove.syntax import prelude

#: For each operator, the lemma that gives an entry of it, and that lemma's names for the operator's arguments.
_ENTRY_LEMMAS: dict[Op | str, tuple[str, str]] = {
    op.zero: ("entry_zero", "mn"),
    op.identity: ("entry_identity", "n"),
    op.ket: ("entry_ket", "nk"),
    op.plus: ("entry_plus", "AB"),
    op.scale: ("entry_scale", "cA"),
    op.adjoint: ("entry_adjoint", "A"),
    op.transpose: ("entry_transpose", "A"),
    op.mult: ("entry_mult", "AB"),
    op.kron: ("entry_kron", "AB"),
    choice: ("entry_if", "PAB"),
    prelude.MATRIX_SUM: ("entry_sum", "pqnA"),
    prelude.SWAP: ("entry_swap", "mn"),
}
_QUBITS = {op.KET0: "ket_2_0", op.KET1: "ket_2_1"}


def _dimensions(term: Term) -> set[Term]:
    """The numbers in its sort and in those of its arguments."""
    sorts = [term.sort, *(arg.sort for arg in term.args)]
    return {part for sort in sorts if sort.args for part in kernel.subterms(sort)}


class Entries:
    """`equations` rewrites whole terms. `rule` is tried on each atom."""

    def __init__(
        self, indices: Indices, approach: Approach, equations: Mapping[Term, Theorem], rule: Conversion
    ) -> None:
        self._indices, self._lemmas = indices, indices.lemmas
        self._equations, self._rule, self._spend = equations, rule, approach.spend
        self.indicators, self._powers = Indicators(indices), Powers(indices)
        self._bits, self._is_peeling, self.could_peel = Bits(indices), approach.is_peeling, False
        self.summation = Summation(indices, self.indicators, self.normal, self.expanded, approach)
        self._done: dict[Term, Theorem | None] = {}

    def forget(self) -> None:
        """For when `rule` has learnt more."""
        self._done.clear()

    def normal(self, term: Term) -> Theorem | None:
        """Of any term. A matrix keeps its shape: only the numbers in it change."""
        if term not in self._done:
            self._spend()
            step = self._again(self._equations[term]) if term in self._equations else self._step(term)
            self._done[term] = step
            self._done.setdefault(result(step, term), None)
        return self._done[term]

    def expanded(self, term: Term) -> Theorem | None:
        """The same for a number, with the rules that look at a whole monomial."""
        step = self.normal(term)
        more = in_each(result(step, term), self._in_monomial)
        return then(step, more and then(more, self.expanded(more.args[1])))

    def _in_monomial(self, monomial: Monomial) -> Theorem | None:
        for factor in monomial.factors:
            if factor.op is op.conj and factor.args[0].op is self._lemmas.sum:
                n, f = factor.args[0].args
                return monomial.replacing(self._lemmas("sum_conj", n=n, f=f), factor)
            difference = factor.args[0] if factor.op is op.real_of_nat else factor
            if difference.op is nat_sub and (exact := self._indices.exact(difference)):
                taken = op.real_of_nat(difference.args[1])
                return monomial.replacing(congruence(op.sub, [congruence(op.real_of_nat, [exact]), taken]), factor)
        return self.indicators.absorbed(monomial) or self._cancelled(monomial) or self._powers.step(monomial)

    def _cancelled(self, monomial: Monomial) -> Theorem | None:
        """`√s * √s` and `z * / z` under a sum, where arithmetic cannot come back to them."""
        for factor in monomial.factors:
            if factor.op not in (op.sqrt, op.inv) or factor.free.isdisjoint(self._indices.bounds):
                continue
            (x,) = factor.args
            is_squared = factor.op is op.sqrt and monomial.factors.count(factor) > 1
            if is_squared and (known := self._indices.prove(op.at_most(REAL_0, x))):
                return monomial.replacing(law("sqrt_sqrt", known, s=x), factor, factor)
            is_undone = factor.op is op.inv and x in monomial.factors
            if is_undone and (known := self._indices.prove(op.negation(op.equal(x, REAL_0)))):
                return monomial.replacing(law("Cinv_r", known, x=x), x, factor)
        return None

    def _again(self, step: Theorem | None) -> Theorem | None:
        return step and then(step, self.normal(step.args[1]))

    def _step(self, term: Term) -> Theorem | None:
        head, lemmas = term.op, self._lemmas
        if head is lemmas.sum:
            bound = self.normal(term.args[0])
            return self._again(congruence(head, [bound, term.args[1]])) if bound else self.summation(term)
        if head is lemmas.entry:
            return self._entry(term)
        if head is op.trace:
            return self._again(lemmas("trace_entries", A=term.args[0]))
        if head is lam:
            x = kernel.variable(term.data, NAT)
            body = self.normal(app(term, x))
            return body and kernel.abstract(x, body)
        if head.binds:
            return None
        is_opened = isinstance(head, Constant) and term.sort.op is not matrix and not is_bitwise(term)
        if is_opened and (opened := kernel.unfold(term)):
            return self._again(opened)
        return self._again(self._arguments(term) or self._local(term))

    def _arguments(self, term: Term) -> Theorem | None:
        """A dimension stays as it is, since sorts depend on it."""
        steps = [self.normal(arg) for arg in term.args]
        if not any(steps):
            return None
        fixed = _dimensions(term)
        steps = [
            None if arg in fixed and term.op is not op.ket else step for arg, step in zip(term.args, steps, strict=True)
        ]
        try:
            return (
                congruence(term.op, [s or arg for s, arg in zip(steps, term.args, strict=True)]) if any(steps) else None
            )
        except TooLarge:
            raise
        except KernelError:
            return None

    def _local(self, term: Term) -> Theorem | None:
        """One step at the top of a term whose arguments are in normal form."""
        if term.op in (nat_div, nat_mod) and (step := self._indices.digit(term)):
            return step
        if term.op is nat_add and (step := self._indices.restored(term)):
            return step
        if term.op is nat_sub and (step := self._indices.mirrored(term)):
            return step
        if is_bitwise(term) and (step := self._bits.step(term)):
            return step
        if term.op is choice:
            is_number = term.sort in (REAL, COMPLEX)
            if step := self.indicators.made(term) or (self.indicators.step(term) if is_number else None):
                return step
        if term.op is op.real_of_nat and term.args[0].op is choice:
            p, a, b = term.args[0].args
            return self._lemmas("INR_if", P=p, a=a, b=b)
        return self._rule(term)

    def _entry(self, term: Term) -> Theorem | None:
        lemmas, (m, n, a, i, j) = self._lemmas, term.args
        row, column = self.normal(i), self.normal(j)
        if row or column:
            return self._again(congruence(lemmas.entry, [m, n, a, row or i, column or j]))
        known = self._equations.get(a) or self._peeled(a) or self._rule(a)
        if not known and (lemma := _ENTRY_LEMMAS.get(a.op) or _ENTRY_LEMMAS.get(a.op.name)):
            return self._again(lemmas(lemma[0], i=i, j=j, **dict(zip(lemma[1], a.args, strict=True))))
        if opened := known or self._opened(a):
            return self._again(lemmas.on_entries(opened, i, j))
        return self._again(self._outside(term) or self._rule(term))

    def _peeled(self, a: Term) -> Theorem | None:
        step = kernel.unfold(a) if a.op.name == prelude.KRON_N else None
        if step and a.args[0].free and not self._is_peeling:
            self.could_peel = True
            return None
        return step

    def _opened(self, a: Term) -> Theorem | None:
        if a in _QUBITS:
            return kernel.symmetry(LAWS[_QUBITS[a]])
        if a.op.name == prelude.BASIS:
            return self._lemmas("basis_ket", n=a.args[0], k=a.args[1])
        return kernel.unfold(a) or self.normal(a)

    def _outside(self, entry: Term) -> Theorem | None:
        """An entry whose row or column is known to be out of range is 0."""
        m, n, a, i, j = entry.args
        for name, index, size in (("entry_in_rows", i, m), ("entry_in_columns", j, n)):
            if index.free.isdisjoint(self._indices.bounds) and not self._indices.below(index, size):
                step = kernel.symmetry(self._lemmas(name, A=a, i=i, j=j))
                in_range = step.args[1].args[0]
                if not kernel.evaluate(result(known := self.normal(in_range), in_range)):
                    zero = congruence(op.mul, [known or in_range, entry])
                    return chain(step, zero, kernel.arithmetic(zero.args[1], REAL_0))
        return None

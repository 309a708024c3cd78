"""The same sum in another order: with `x ⊕ s`, `(x + a) mod d` or `d - 1 - x` in the place of an index x."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qprove.engine.derived import chain
from qprove.kernel import Term, Theorem, evaluate, lam, nat_add, nat_mod, nat_sub, numeral, subterms, symmetry
from qprove.sums.bits import is_xor, operands, width
from qprove.sums.contractions import Contraction
from qprove.sums.monomials import monomials
from qprove.sums.reduction import Reduction

MAX_REINDEXINGS = 24


class _Shift(NamedTuple):
    """`modulus` is None for `⊕`."""

    amount: Term
    modulus: Term | None = None


_REVERSAL = _Shift(numeral(0))  # No term shows a shift by 0.


def _shifts(term: Term, indices: Iterable[Term]) -> Iterator[_Shift]:
    """Those that the term applies to one of the indices."""
    for x in indices:
        for part in (part for part in subterms(term) if x in part.free and part.free <= term.free):
            if is_xor(part) and x in (parts := operands(part)):
                yield from (_Shift(s) for s in parts if x not in s.free)
            elif part.op is nat_mod and part.args[0].op is nat_add and x in part.args[0].args:
                yield _Shift(nat_sub(part.args[0], x), part.args[1])
            elif part.op is nat_sub and x in part.args[1].free and x not in part.args[0].free:
                yield _REVERSAL


def _shifted(reduction: Reduction, read: Contraction, x: Term, shift: _Shift) -> Theorem | None:
    indices, (amount, modulus) = reduction.indices, shift
    bound, f = indices.bounds[x], lam(x, read.body)
    if x in amount.free:
        return None
    if shift == _REVERSAL:
        step: Theorem | None = indices.lemmas("sum_rev", n=bound, f=f)
    elif modulus:
        step = indices.lemmas("sum_rotate", d=bound, a=amount, f=f) if modulus is bound else None
    else:
        fits = (n := width(bound)) and indices.below(amount, bound)
        step = indices.lemmas("sum_xor", fits, n=n, s=amount, f=f) if n and fits else None
    return step and reduction.contractions.inside(read, [x], symmetry(step))


def reindexings(reduction: Reduction, term: Term) -> list[Theorem]:
    """Equations for the sums in a reduced term, by the shifts that they or the hypotheses mention."""

    def sums_in(number: Term) -> list[Term]:
        return [f for part in monomials(number) for f in part.factors if f.op is reduction.indices.lemmas.sum]

    sums = list(dict.fromkeys(sums_in(term)))
    rules = [rule.scheme for rule in reduction.learnt if sums]
    sources = [(rule.conclusion, rule.unknowns) for rule in rules]
    sources += [(read.body, frozenset(read.indices)) for read in map(reduction.contractions.read, sums)]
    common = [
        shift
        for source, own in sources
        for shift in _shifts(source, sorted(own, key=lambda x: x.serial))
        if own.isdisjoint(shift.amount.free)
    ]
    found: list[Theorem] = []
    for whole in sums:  # It grows, so that several indices can be shifted in turn.
        read = reduction.contractions.read(whole)
        for x in read.indices:
            for shift in dict.fromkeys([*_shifts(read.body, [x]), *common]):
                if len(found) < MAX_REINDEXINGS and (step := _shifted(reduction, read, x, shift)):
                    found.append(step := chain(step, reduction.reduced(step.args[1])))
                    sums += [new for new in sums_in(step.args[1]) if new not in sums]
    return [step for step in found if evaluate(step.args[0]) != evaluate(step.args[1])]

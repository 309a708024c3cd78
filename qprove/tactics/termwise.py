"""Compares real sums term by term: a quantity that no further term lowers is at least what it is with no terms."""

from collections.abc import Callable, Iterator, Sequence

from qprove import kernel
from qprove.engine.derived import eq_mp, eq_mp_rev, outermost, result, with_new_variable
from qprove.engine.laws import applied
from qprove.kernel import NAT, REAL, Term, Theorem, assume, discharge, lam, nat_add, numeral, op, subterms
from qprove.syntax import prelude
from qprove.syntax.scope import Scope
from qprove.syntax.shapes import is_negation

MAX_SUMS = 4

Prove = Callable[[Term, list[Theorem]], Theorem | None]


def _sums(term: Term) -> list[Term]:
    return [*dict.fromkeys(p for p in subterms(term) if p.op.name == prelude.SUM and p.free <= term.free)]


def _up_to(term: Term, n: Term, k: Term) -> Term:
    """With k for n as the bound of a sum, and as a real number outside one."""
    if term.op.name == prelude.SUM:
        return term.op(k, term.args[1]) if term.args[0] is n else term
    if term is op.real_of_nat(n):
        return op.real_of_nat(k)
    is_number = term.args and all(arg.sort in (REAL, kernel.COMPLEX) for arg in term.args)
    return term.op(*(_up_to(arg, n, k) for arg in term.args)) if is_number else term


def _instances(facts: Sequence[Theorem], i: Term, below: Theorem) -> Iterator[Theorem]:
    for fact in facts:
        if fact.op is not op.forall:
            yield fact
        elif with_new_variable(fact.conclusion)[0].sort is NAT:
            one = kernel.specialise(fact, i)
            yield applied(one, below) if one.op is op.implies and one.args[0] is below.conclusion else one


def _rising(scope: Scope, quantity: Term, n: Term, facts: list[Theorem], prove: Prove) -> Theorem | None:
    """That the quantity with its sums empty is at most the quantity."""
    i = kernel.variable("i", NAT)
    following, below = nat_add(i, numeral(1)), op.less(op.real_of_nat(i), op.real_of_nat(n))

    def opened(bound: Term) -> Callable[[Term], Theorem | None]:
        return outermost(lambda s: kernel.unfold(s) if s.op.name == prelude.SUM and s.args[0] is bound else None)

    claim = op.at_most(_up_to(quantity, n, i), _up_to(quantity, n, following))
    step = opened(following)(claim)
    found = prove(result(step, claim), [assume(below), *_instances(facts, i, assume(below))])
    if found is None or (lemma := prelude.in_extensions(scope, "fact", "rising")) is None:
        return None
    general = kernel.specialise(kernel.specialise(lemma.theorem.get(), n), lam(i, claim.args[0]))
    whole = applied(general, kernel.generalise(i, discharge(below, eq_mp_rev(step, found))))
    return eq_mp(opened(numeral(0))(whole.conclusion), whole)


def about_sums(scope: Scope, p: Term, facts: list[Theorem], prove: Prove) -> Iterator[Theorem]:
    """What comparing terms shows of the two sides of p, and then of the sign of each sum in it."""
    claim = p.args[0] if is_negation(p) else p
    sums = _sums(p)[:MAX_SUMS]
    quantities = []
    if claim.op in (op.less, op.at_most):
        gap = op.sub(*claim.args) if claim is not p else op.sub(*reversed(claim.args))
        quantities += [(gap, n) for n in dict.fromkeys(s.args[0] for s in sums)]
    quantities += [(s if s.sort is REAL else op.real_part(s), s.args[0]) for s in sums]
    for fact in (fact for fact in facts if fact.op in (op.equal, op.at_most, op.less)):
        for other in _sums(fact.conclusion)[:MAX_SUMS]:
            pairs = ((s, other) for s in sums if s is not other and s.args[0] is other.args[0])
            quantities += [
                (op.sub(*way), a.args[0]) for a, b in pairs if a.sort is b.sort is REAL for way in ((a, b), (b, a))
            ]
    yield from filter(None, (_rising(scope, quantity, n, facts, prove) for quantity, n in quantities[: 3 * MAX_SUMS]))

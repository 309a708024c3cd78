"""Proves `psd A` by the shape of A, or by that of an equal term which a search suggests."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import reduce

from qprove import kernel
from qprove.arith.readback import Quoter
from qprove.engine.big_operators import below, is_big
from qprove.engine.derived import cut, eq_mp_rev, new_index, unfolding
from qprove.engine.facts import Fact
from qprove.engine.library_lemmas import Lemmas, Missing
from qprove.engine.matching import Match
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import REAL, Constant, Term, Theorem, app, assume, discharge, evaluate, literal, matrix, op
from qprove.positivity import fixed, squares
from qprove.positivity.differences import moved_inside
from qprove.positivity.polynomials import is_gate
from qprove.syntax import prelude

Prover = Callable[[Term, list[Theorem]], Theorem | None]
PSD, LOEWNER, IS_STATE = (f"{prelude.module('Order')}.{name}" for name in ("psd", "loewner", "is_state"))


def is_about_order(p: Term) -> bool:
    return any(part.op.name in (PSD, LOEWNER, IS_STATE) for part in kernel.subterms(p))


def factors_of(a: Term) -> list[Term]:
    """Of a product, however it is bracketed, and with adjoints moved inside."""
    match a.op, a.args:
        case op.mult, (b, c):
            return factors_of(b) + factors_of(c)
        case op.adjoint, (b,):
            return [x.args[0] if x.op is op.adjoint else op.adjoint(x) for x in reversed(factors_of(b))]
    step = None if is_big(a) or not a.free else unfolding(a)
    return factors_of(step.args[1]) if step and step.args[1].op is op.mult else [a]


def product_of(factors: Sequence[Term], side: Term) -> Term:
    return reduce(op.mult, factors) if factors else op.identity(side)


class Positivity:
    """`prove` settles the equations and the signs of numbers that come up."""

    def __init__(self, lemmas: Lemmas, prove: Prover, facts: list[Theorem]) -> None:
        self.lemmas, self._prove, self._given = lemmas, prove, facts
        self._psd: Constant = prelude.in_extensions(lemmas.scope, "term", "psd").constant
        self._found: dict[tuple[Term, bool], Theorem | None] = {}
        readings = [(fact, list(Fact.of("", fact).whole.readings())) for fact in facts]
        self._known = [r for _, some in readings for r in some if r.conclusion.op is self._psd]
        plain = [r for _, some in readings for r in some if not r.unknowns and not r.premises]
        self._positive = [r.theorem.get() for r in plain if r.conclusion.op is self._psd]
        equations = [r.theorem.get() for r in plain if r.conclusion.op is op.equal]
        self._relations = [(e.args[0], e.args[1]) for e in equations if e.args[0].sort.op is matrix]
        # An equation needs only that such operators are Hermitian, and the quantifier in `psd` would slow it.
        others = [fact for fact in facts if not is_about_order(fact.conclusion)]
        parts = [r.theorem.get() for r in plain if r.conclusion.op in (op.at_most, op.less)]
        self.facts = list({f.conclusion: f for f in (*others, *equations, *parts)}.values())

    def prove(self, p: Term) -> Theorem | None:
        return self._prove(p, self.facts)

    def equal(self, a: Term, b: Term) -> Theorem | None:
        """Most are identities, which hypotheses only slow down."""
        return self._prove(op.equal(a, b), []) or (self.prove(op.equal(a, b)) if self.facts else None)

    def __call__(self, a: Term, may_search: bool = True) -> Theorem | None:
        if (a, may_search) not in self._found:
            self._found[a, may_search] = None
            found = self._assumed(a) or self._by_shape(a, may_search)
            self._found[a, may_search] = found or (self._by_search(a) if may_search else None)
        return self._found[a, may_search]

    def _as(self, a: Term, theorem: Theorem | None) -> Theorem | None:
        """From `psd b`, where b equals a."""
        if theorem is None or theorem.args[1] is a:
            return theorem
        same = self.equal(a, theorem.args[1])
        return same and eq_mp_rev(kernel.congruence(self._psd, [a.sort.args[0], same]), theorem)

    def _assumed(self, a: Term) -> Theorem | None:
        for fact in self._known:
            match = Match(fact.unknowns)
            if not match.add(fact.conclusion, self._psd(a.sort.args[0], a)) or fact.missing(match.solution()):
                continue
            theorem, premises = fact.instance(match.solution())
            proofs = [self(p.args[1], False) if p.op is self._psd else self.prove(p) for p in premises]
            if all(proofs):
                return self._as(a, reduce(lambda rest, proof: cut(proof, rest), filter(None, proofs), theorem))
        return None

    def _by_shape(self, a: Term, may_search: bool) -> Theorem | None:
        lemmas, side = self.lemmas, a.sort.args[0]
        match a.op, a.args:
            case op.identity, _:
                return lemmas("psd_id", n=side)
            case op.zero, _:
                return lemmas("psd_zero", n=side)
            case op.plus, (b, c):
                if (moved := moved_inside(a)) and (found := self._as(a, self(moved, may_search))):
                    return found
                second = self(c, may_search)
                first = second and self(b, may_search)
                return first and second and lemmas("psd_plus", first, second, A=b, B=c)
            case op.scale, (c, b):
                x = c if c.sort is REAL else Quoter([c]).real(evaluate(c))
                sign = None if evaluate(x).sign() == -1 else self.prove(op.at_most(literal(0), x))
                inner = sign and self(b, may_search)
                return sign and inner and self._as(a, lemmas("psd_scale", sign, inner, x=x, A=b))
            case ((op.adjoint | op.transpose), (b,)):
                inner = self(b, may_search)
                return inner and lemmas("psd_adjoint" if a.op is op.adjoint else "psd_transpose", inner, A=b)
            case op.kron, (b, c) if b.sort.args[0] is b.sort.args[1] and c.sort.args[0] is c.sort.args[1]:
                first = self(b, may_search)
                second = first and self(c, may_search)
                with suppress(Missing):
                    return first and second and lemmas("psd_kron", first, second, A=b, B=c)
            case op.mult, _:
                return self._conjugated(a, may_search)
            case _, (_, b) if a.op.name == prelude.MATRIX_ROOT:
                inner = self(b, may_search)
                return inner and lemmas("psd_Msqrt", inner, A=b)
            case _, (*_, bound, family) if a.op.name == prelude.MATRIX_SUM:
                return self._summed(a, bound, family, may_search)
        if is_big(a) or not (step := unfolding(a)):
            return None
        inner = self(step.args[1], may_search and bool(a.free))
        return inner and eq_mp_rev(kernel.congruence(self._psd, [side, step]), inner)

    def _summed(self, a: Term, bound: Term, family: Term, may_search: bool) -> Theorem | None:
        k = new_index(family)
        inside = below(k, bound)
        each = Positivity(self.lemmas, self._prove, [*self._given, assume(inside)])(app(family, k), may_search)
        if each is None:
            return None
        return self.lemmas("psd_Msum", kernel.generalise(k, discharge(inside, each)), r=bound, A=family)

    def _conjugated(self, a: Term, may_search: bool) -> Theorem | None:
        """A product whose last factor is the adjoint of its first."""
        factors = factors_of(a)
        for index, x in enumerate(factors):
            if x.op is op.scale:
                rest = product_of([*factors[:index], x.args[1], *factors[index + 1 :]], a.sort.args[0])
                return self._as(a, self(op.scale(x.args[0], rest), may_search))
        first, *middle, last = factors
        mirrored = op.adjoint(first)
        if mirrored.sort is not last.sort:
            return None
        if factors_of(mirrored) != [last] and not self.prove(op.equal(mirrored, last)):
            return None
        core = product_of(middle, first.sort.args[1])
        inner = self(core, may_search)
        return inner and self._as(a, self.lemmas("psd_conj", inner, A=first, ρ=core))

    def _laws_of_gates(self, a: Term) -> Iterator[tuple[Term, Term]]:
        """Which of the named matrices in it are Hermitian, unitary or idempotent."""
        for g in filter(is_gate, kernel.subterms(a)):
            dagger, unit = op.adjoint(g), op.identity(g.sort.args[0])
            laws = (dagger, g), (op.mult(dagger, g), unit), (op.mult(g, dagger), unit), (op.mult(g, g), g)
            yield from (law for law in laws if self._prove(op.equal(*law), []))

    def _suggestions(self, a: Term) -> Iterator[Term]:
        if not any(x.sort.op in (matrix, kernel.family) for x in a.free) and a.sort.args[0].op is kernel.NUMERAL:
            yield from fixed.outer_products(a)
            return
        relations = [*self._relations, *self._laws_of_gates(a)]
        with suppress(OutOfReach):
            yield from squares.hermitian_squares(a, relations, [fact.args[1] for fact in self._positive])

    def _by_search(self, a: Term) -> Theorem | None:
        return next(filter(None, (self._as(a, self(b, False)) for b in self._suggestions(a))), None)

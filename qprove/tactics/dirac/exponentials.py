"""How `dirac` works out `exp`: in closed form where it can, and otherwise in a form that the laws relate.

The argument is split into parts that commute. A part with no closed form is left as a product of exponentials
`exp (Ci * t * J)` and their adjoints, with one t for each monomial of the time, and what is known of those is added.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations
from math import gcd, lcm

from qprove import kernel
from qprove.arith.readback import Quoter
from qprove.circuits import Circuit
from qprove.engine.derived import Conversion, chain, cut, eq_mp, everywhere, memoised, result, sub_conv, then, unfolding
from qprove.engine.goals import Goal, Outcome, converted, knowing, unchanged
from qprove.engine.laws import applied, at
from qprove.kernel import (
    NUMERAL,
    VARIABLE,
    Constant,
    KernelError,
    Scalar,
    Term,
    Theorem,
    congruence,
    evaluate,
    literal,
    op,
    subterms,
)
from qprove.normalise.comparison import atoms
from qprove.normalise.decide import Normaliser
from qprove.normalise.hypotheses import has_unknown_matrix
from qprove.normalise.readback import quotients
from qprove.syntax import prelude
from qprove.syntax.scope import Scope
from qprove.tactics.dirac.generators import (
    MINUS_I,
    ONE,
    Sum,
    as_written,
    by_entries,
    factorings,
    is_real,
    peeled,
    scaled,
    written,
)

STEPS = 40_000  # for each premise of a law
STEPS_WITH_UNKNOWNS = 1_500  # A false premise uses them all up, where a hypothesis lets factors commute.
MAX_TERMS = 64
MAX_REPEATS = 16
CLOSED_FORMS = ("exp_involution", "exp_projector", "exp_three_levels")


def _is_exp(term: Term) -> bool:
    return term.op.name == prelude.MATRIX_EXP


@cache
def _hides_exp(head: kernel.Op) -> bool:
    if not isinstance(head, Constant) or prelude.is_from_gates(head) or prelude.is_from_extensions(head):
        return False
    opened = unfolding(head(*head.parameters)) if head.position is None and not isinstance(head, Circuit) else None
    return bool(opened and has_exp(opened.args[1]))


def has_exp(term: Term) -> bool:
    return any(_is_exp(part) or _hides_exp(part.op) for part in subterms(term))


def _unknowns_outside(p: Term) -> set[Term]:
    """The unknown matrices that stand somewhere other than in an exponential."""
    found, pending, seen = set(), [p], {p}
    for part in pending:
        if part.op is VARIABLE and has_unknown_matrix(part):
            found.add(part)
        elif not _is_exp(part):
            pending += (new := set(part.args) - seen)
            seen |= new
    return found


def _weight(time: Scalar) -> Fraction:
    """The rational factor of a single term."""
    number = time.leading()[1]
    return Fraction(number.parts[min(number.parts)], number.denominator)


def _rational(q: Fraction) -> Scalar:
    return -evaluate(literal(-q)) if q < 0 else evaluate(literal(q))


class Exponentials:
    def __init__(self, scope: Scope, facts: list[Theorem], may_divide: bool = True) -> None:
        """A closed form that divides by an unknown, which may be 0, is used only if it `may_divide`."""
        self._may_divide, self.has_divided = may_divide, False
        self._scope, self._facts, self._quote = scope, facts, Quoter()
        self._prove = cache(self._proof)
        #: For a matrix and a monomial, the largest multiple of the monomial that divides each time that was met.
        #: It has the sign of the first, so that an adjoint appears only where time runs both ways.
        self._units: dict[tuple[Term, Scalar], Fraction] = {}

    def _proof(self, p: Term) -> Theorem | None:
        """Of an equation, or of a definition that stands for one."""
        opened = unfolding(p)
        steps = STEPS_WITH_UNKNOWNS if has_unknown_matrix(p) else STEPS
        found = Normaliser(self._scope, self._facts, steps).equal(*result(opened, p).args)
        return found and eq_mp(opened and kernel.symmetry(opened), found)

    def _law(self, name: str, **given: Term) -> Theorem | None:
        """None if a premise is not proved, and within the theory that proves the law."""
        if (fact := prelude.in_extensions(self._scope, "fact", name)) is None:
            return None
        theorem = at(fact.whole.deepest.theorem.get(), **given)
        for premise in theorem.hypotheses:
            if (proof := self._prove(premise)) is None:
                return None
            theorem = cut(proof, theorem)
        while theorem.op is op.implies:
            if (proof := self._prove(theorem.args[0])) is None:
                return None
            theorem = applied(theorem, proof)
        return theorem

    def _via(self, term: Term, law: Theorem | None) -> Theorem | None:
        """The law is about an exponential whose argument is equal to this one's."""
        if law is None or law.args[0] is term:
            return law
        same = self._prove(op.equal(term.args[-1], law.args[0].args[-1]))
        return same and chain(congruence(term.op, [term.args[0], same]), law)

    def _commute(self, a: Term, b: Term) -> bool:
        return bool(self._prove(op.equal(op.mult(a, b), op.mult(b, a))))

    def conversion(self, p: Term) -> Theorem | None:
        """Starts again if a time turns up that the earlier unit does not divide."""

        def step(term: Term, again: Conversion) -> Theorem | None:
            if _hides_exp(term.op) and (opened := unfolding(term)):
                return then(opened, again(opened.args[1]))
            if term.op.name == prelude.POWER and term.args[-1].op is not NUMERAL:
                opened = everywhere(lambda t: unfolding(t) if _hides_exp(t.op) else None)(term)
                _, base, k = result(opened, term).args
                if _is_exp(base) and (law := self._law("exp_pow", A=base.args[-1], k=k)):
                    return chain(opened, law, again(law.args[1]))
            below = sub_conv(term, again) if term.args else None
            return then(below, self._worked_out(result(below, term)) if _is_exp(term) else None)

        while True:
            before, found = dict(self._units), memoised(step)(p)
            if before == self._units:
                return found

    def _worked_out(self, term: Term) -> Theorem | None:
        a = term.args[-1]
        with suppress(KernelError):
            terms = scaled(MINUS_I, as_written(a))
            if not terms:
                return self._via(term, self._law("exp_scalar", n=term.args[0], t=literal(0)))
            c, whole = peeled(a)
            time = c * MINUS_I
            if len(terms) > 1 and is_real(time) and (found := self._closed(time, {whole: ONE}, with_root=False)):
                return self._via(term, found)
            entries = by_entries(a)
            if entries == {}:
                return self._via(term, self._law("exp_scalar", n=term.args[0], t=literal(0)))
            outer = time if is_real(time) else c if is_real(c) else ONE
            if found := self._of_sum(term, terms, outer, may_stay=entries is None):
                return found
            if entries and (found := self._of_sum(term, scaled(MINUS_I, entries), outer, may_stay=False)):
                return found
            if entries and (found := self._of_sum(term, terms, outer, may_stay=True)):
                return found
            return self._via(term, self._kept(time, whole)) if is_real(time) else None
        return None

    def _parts(self, terms: Sum) -> list[Sum]:
        """The connected parts of the graph that joins two terms unless they commute."""
        parts: list[Sum] = []
        for m, x in terms.items():
            joined = [part for part in parts if not all(self._commute(m, other) for other in part)]
            parts = [part for part in parts if part not in joined]
            parts.append({other: y for part in joined for other, y in part.items()} | {m: x})
        return parts

    def _of_sum(self, term: Term, terms: Sum, outer: Scalar, may_stay: bool) -> Theorem | None:
        if len(terms) > MAX_TERMS or not all(map(is_real, terms.values())):
            return None
        laws = []
        for part in self._parts(terms):
            if (law := self._of_part(part, outer, may_stay)) is None:
                return None
            laws.append(law)
        return self._via(term, self._joined(laws))

    def _joined(self, laws: list[Theorem]) -> Theorem | None:
        if len(laws) == 1:
            return laws[0]
        first, second = self._joined(laws[: len(laws) // 2]), self._joined(laws[len(laws) // 2 :])
        if not (first and second):
            return None
        split = self._law("exp_plus", A=first.args[0].args[-1], B=second.args[0].args[-1])
        return split and chain(split, congruence(op.mult, [first, second]))

    def _of_part(self, part: Sum, outer: Scalar, may_stay: bool) -> Theorem | None:
        if len(part) == 1:
            ((j, time),) = part.items()
            found = self._closed(time, {j: ONE}, with_root=False) or self._by_shape(time, j, may_stay)
            return found or (self._kept(time, j) if may_stay else None)
        ways = list(factorings(part, self._quote))
        shares = {m: next(quotients(x, outer), None) for m, x in part.items()}
        if outer != ONE and all(shares.values()):
            ways.insert(0, (outer, {m: x for m, x in shares.items() if x}))
        closed = (self._closed(*way, with_root=root) for root in (False, True) for way in ways)
        if (found := next(filter(None, closed), None)) or not may_stay:
            return found
        time, rest = next(factorings(dict(sorted(part.items(), key=lambda item: item[0].serial)), self._quote))
        return self._kept(time, written(rest, self._quote))

    def _closed(self, time: Scalar, terms: Sum, with_root: bool) -> Theorem | None:
        t, j = self._quote.real(time), written(terms, self._quote)
        if with_root:
            square = self._quote.real(sum((x * x for x in terms.values()), Scalar()))
            if square.free and not self._may_divide:
                return None
            law = self._law("exp_rotation", J=j, t=t, r=op.sqrt(square))
            self.has_divided |= bool(law and square.free)
            return law
        if j.op is op.identity:
            return self._law("exp_scalar", n=j.args[0], t=t)
        return next(filter(None, (self._law(name, J=j, t=t) for name in CLOSED_FORMS)), None)

    def _by_shape(self, time: Scalar, j: Term, may_stay: bool) -> Theorem | None:
        """A diagonal sum, a matrix beside an identity, or one in another basis."""
        t = self._quote.real(time)
        c, law = op.mul(op.CI, t), None
        if j.op.name == prelude.MATRIX_SUM:
            return self._of_diagonal(t, j)
        if j.op.name == prelude.KRON_N:
            return self._law("exp_row", k=j.args[0], J=j.args[-1], t=t) if j.sort.args[0].free else None
        if not may_stay:
            return None
        if j.op is op.kron and j.args[1].op is op.identity:
            law = self._law("exp_kron_l", A=op.scale(c, j.args[0]), n=j.args[1].args[0])
        elif j.op is op.kron and j.args[0].op is op.identity:
            law = self._law("exp_kron_r", B=op.scale(c, j.args[1]), m=j.args[0].args[0])
        elif j.op is op.mult and j.args[0].op is op.mult and j.args[1].sort is j.args[0].args[0].sort is j.sort:
            u, inner = j.args[0].args
            if self._prove(op.equal(j.args[1], op.adjoint(u))):
                law = self._law("exp_conjugate", U=u, A=op.scale(c, inner))
        return law and then(law, self.conversion(law.args[1]))

    def _of_diagonal(self, t: Term, j: Term) -> Theorem | None:
        i = kernel.variable("i", kernel.NAT)
        level = self._quote.real(peeled(kernel.app(j.args[-1], i))[0])
        law = self._law("exp_diagonal", n=j.sort.args[0], a=kernel.lam(i, level), t=t)
        return law if law and self._prove(op.equal(j, law.args[0].args[-1].args[1])) else None

    def _kept(self, time: Scalar, j: Term) -> Theorem | None:
        """`exp (Ci * time * j)` as a product over the monomials of the time."""
        steps: list[Scalar] = []
        for item in time.terms.items():
            weight = _weight(single := Scalar([item]))
            if not is_real(single):
                steps = [time]
                break
            monomial = single * _rational(1 / weight)
            known = self._units.get((j, monomial), weight)
            unit = Fraction(gcd(known.numerator, weight.numerator), lcm(known.denominator, weight.denominator))
            self._units[j, monomial] = unit if known > 0 else -unit
            count = int(abs(weight) / unit)
            steps += [single * _rational(Fraction(1, count))] * count if count <= MAX_REPEATS else [single]
        return self._product(steps, j) if steps else None

    def _product(self, steps: list[Scalar], j: Term) -> Theorem | None:
        first, *rest = steps
        if not rest:
            weight = _weight(first)
            if weight * self._units.get((j, first * _rational(1 / weight)), weight) < 0:
                return self._law("exp_reversed", J=j, t=self._quote.real(-first))
            law = self._law("exp_unitary", A=op.scale(op.mul(op.CI, self._quote.real(first)), j))
            return law and kernel.reflexivity(law.args[-1])
        left, right = self._product([first], j), self._product(rest, j)
        if not (left and right):
            return None
        s, t = (law.args[0].args[-1].args[0].args[1] for law in (left, right))
        split = self._law("exp_times_add", J=j, s=s, t=t)
        return split and chain(split, congruence(op.mult, [left, right]))

    def known(self, ps: list[Term]) -> Iterator[Theorem | None]:
        """What holds of the exponentials that remain: they are unitary, and commute with what their arguments do."""
        free = frozenset().union(*(p.free for p in ps))
        parts = list(dict.fromkeys(part for p in ps for part in subterms(p) if part.free <= free))
        remaining, outside = [part for part in parts if _is_exp(part)], _unknowns_outside(ps[0])
        for e in remaining:
            a = e.args[-1]
            yield from (self._law(name, A=a) for name in ("exp_unitary", "exp_inverse"))
            j = peeled(a)[1]
            others = [part for part in parts if part in outside and part.sort is a.sort]
            is_seen = not has_unknown_matrix(j) or not j.free.isdisjoint(outside)
            for other in dict.fromkeys([j, *others] if is_seen else others):
                yield from self._passing(e, self._law("exp_commute", A=a, B=other))
            for fact in atoms(self._facts) if a.op is op.scale and a.args[0].op is op.mul else ():
                if fact.op is op.equal and fact.args[0].op is op.mult and fact.args[0].args[0].sort is a.sort:
                    yield from self._on_eigenvector(a, fact.args[0].args[1], peeled(fact.args[1])[0])
        for e, f in combinations(remaining, 2):
            if e.sort is f.sort and (law := self._law("exp_exp_commute", A=e.args[-1], B=f.args[-1])):
                yield from self._passing(e, law)
                yield from self._passing(e, self._law("exp_adjoint_commute", A=e.args[-1], B=f.args[-1]))

    def _passing(self, e: Term, commutes: Theorem | None) -> Iterator[Theorem | None]:
        """What commutes with a unitary commutes with its adjoint."""
        if commutes:
            yield commutes
            fact = prelude.in_extensions(self._scope, "fact", "exp_commute_back")
            law = at(fact.whole.deepest.theorem.get(), A=e.args[-1], B=commutes.args[0].args[1])
            skew = next(p for p in law.hypotheses if p.op is not op.equal)
            yield (proof := self._prove(skew)) and cut(commutes, cut(proof, law))

    def _on_eigenvector(self, a: Term, v: Term, level: Scalar) -> Iterator[Theorem | None]:
        x = peeled(a)[0] * MINUS_I * level
        for value in (x, Scalar()):
            if is_real(value) and (law := self._law("exp_eigenspace", A=a, x=self._quote.real(value), P=v)):
                yield law
                yield self._law("exp_eigenspace_back", A=a, x=self._quote.real(value), P=v)
                return


def with_exponentials_reduced(scope: Scope, goal: Goal) -> Iterator[Outcome]:
    """The forms of the goal with its exponentials worked out, and with what is known of the rest."""
    if not any(map(has_exp, (goal.target, *goal.hypotheses.values()))):
        yield unchanged(goal)
        return
    facts = [fact for fact in goal.assumptions() if not has_exp(fact.conclusion)]
    yield from _reduced(exponentials := Exponentials(scope, facts), goal)
    if exponentials.has_divided:
        yield from _reduced(Exponentials(scope, facts, may_divide=False), goal)


def _reduced(exponentials: Exponentials, goal: Goal) -> Iterator[Outcome]:
    """Facts about adjoints slow the search, so it is tried without them first."""
    for p in filter(has_exp, (goal.target, *goal.hypotheses.values())):
        exponentials.conversion(p)  # So that all of them measure time in the same units.
    outcome = converted(goal, exponentials.conversion(goal.target))
    for name, p in goal.hypotheses.items():
        if has_exp(p) and (step := exponentials.conversion(p)):
            outcome = outcome.followed_by(knowing(outcome.goals[0], name, eq_mp(step, kernel.assume(p))))
    (reduced,) = outcome.goals
    facts = list(filter(None, exponentials.known([reduced.target, *reduced.hypotheses.values()])))
    plain = [fact for fact in facts if fact.op is op.equal and not _has_adjoint_of_exp(fact.conclusion)]
    for chosen in (plain, facts) if len(plain) < len(facts) and not _has_adjoint_of_exp(reduced.target) else (facts,):
        yield reduce(_knowing, chosen, outcome)


def _has_adjoint_of_exp(p: Term) -> bool:
    return any(part.op is op.adjoint and has_exp(part) for part in subterms(p))


def _knowing(outcome: Outcome, fact: Theorem) -> Outcome:
    (current,) = outcome.goals
    return outcome.followed_by(knowing(current, current.fresh("evolves"), fact))

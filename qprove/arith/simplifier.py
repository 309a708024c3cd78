"""Scalar equations under hypotheses such as `Cmod α ^ 2 + Cmod β ^ 2 = 1`, with inverses, roots and moduli."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from qprove import kernel
from qprove.arith import bounds, linear
from qprove.arith.groebner import REAL_0, Ideal, difference, from_difference
from qprove.arith.radicals import without_hidden_zeros
from qprove.arith.readback import Quoter
from qprove.engine.derived import Conversion, by_contradiction, chain, eq_mp, everywhere, result, then
from qprove.engine.laws import applied, law
from qprove.kernel import (
    COMPLEX,
    NAT,
    REAL,
    KernelError,
    Term,
    Theorem,
    TooLarge,
    assume,
    congruence,
    discharge,
    evaluate,
    op,
    subterms,
)
from qprove.syntax.shapes import is_negation


def is_scalar_equation(p: Term) -> bool:
    return p.op is op.equal and p.args[0].sort in (NAT, REAL, COMPLEX)


def _invertible_difference(apart: Theorem) -> Theorem:
    """From `a <> b` to `(a - b) * / (a - b) = 1`."""
    a, b = apart.args[0].args
    vanishing = op.equal(op.sub(a, b), REAL_0)
    return law("Cinv_r", discharge(vanishing, applied(apart, from_difference(a, b, assume(vanishing)))), x=op.sub(a, b))


class Simplifier:
    """Decides what it can about scalars, given `facts`. It reads them only when plain arithmetic is not enough.

    `restate` is applied to the facts and the questions alike.
    """

    def __init__(self, facts: Callable[[], Sequence[Theorem]], restate: Conversion = lambda _: None) -> None:
        self._read, self._restate = facts, restate
        self._known: dict[Term, Sequence[Theorem]] = {}

    @cached_property
    def facts(self) -> Sequence[Theorem]:
        return [eq_mp(self._restate(fact.conclusion), fact) for fact in self._read()]

    @cached_property
    def _equations(self) -> list[Theorem]:
        found = [fact for fact in self.facts if is_scalar_equation(fact.conclusion)]
        for fact in self.facts:
            if (
                is_negation(fact.conclusion)
                and is_scalar_equation(fact.args[0])
                and fact.args[0].args[0].sort is not NAT
            ):
                found.append(_invertible_difference(fact))
        return found

    @cached_property
    def _hypotheses(self) -> Ideal:
        return self._ideal([], [])

    def _ideal(self, terms: Sequence[Term], extra: Sequence[Theorem]) -> Ideal:
        equations = [*self._equations, *extra]
        return Ideal(Quoter([*terms, *(equation.conclusion for equation in equations)]), equations)

    def absurdity(self, extra: Sequence[Theorem] = ()) -> Theorem | None:
        """False, if the facts and `extra` contradict each other."""
        return self._absurdity([eq_mp(self._restate(fact.conclusion), fact) for fact in extra])

    def _absurdity(self, extra: Sequence[Theorem]) -> Theorem | None:
        found = linear.refute([*self.facts, *extra])
        terms = [fact.conclusion for fact in extra]
        roots = [fact for p in terms for part in subterms(p) if part.op is op.sqrt for fact in self._about(part)]
        equations = [fact for fact in (*extra, *roots) if is_scalar_equation(fact.conclusion)]
        if found is None and (found := self._ideal(terms, equations).absurdity()) is None and roots:
            squares = [congruence(op.mul, [e, e]) for e in equations if e in extra and e.args[0].sort is REAL]
            return linear.refute([*self.facts, *roots, *squares])
        return found

    def nonzero(self, z: Term) -> Theorem | None:
        vanishing = op.equal(z, REAL_0)
        absurdity = self._absurdity([assume(vanishing)])
        return absurdity and discharge(vanishing, absurdity)

    def _about(self, term: Term) -> Sequence[Theorem]:
        """The equations that hold of an inverse, a root or a modulus, where their conditions can be proved."""
        if term not in self._known:
            self._known[term] = ()
            if term.op in (op.inv, op.div) and evaluate(op.mul(term.args[-1], op.inv(term.args[-1]))).number() is None:
                condition = self.nonzero(term.args[-1])
                self._known[term] = [law("Cinv_r", condition, x=term.args[-1])] if condition else []
            elif term.op is op.sqrt and (root := self._exact_root(term)):
                self._known[term] = [root]
            elif term.op is op.sqrt and evaluate(op.mul(term, term)) != evaluate(s := term.args[0]):
                if condition := linear.prove(op.at_most(REAL_0, s), self.facts):
                    self._known[term] = [law("sqrt_sqrt", condition, s=s)]
                elif condition := linear.prove(op.at_most(s, REAL_0), self.facts):
                    self._known[term] = [law("sqrt_neg", condition, s=s)]
        return self._known[term]

    def _exact_root(self, root: Term) -> Theorem | None:
        """`√s = y`, where s is the square of some y that a fact bounds below, as in `√(1 - sin t ^ 2) = cos t`."""
        for y in (fact.args[1] for fact in self.facts if fact.op in (op.at_most, op.less)):
            square = op.mul(y, y) if y.sort is REAL and y.free else None
            if square is None or evaluate(square) != evaluate(root.args[0]):
                continue
            if sign := linear.prove(op.at_most(REAL_0, y), self.facts):
                squares = law("sqrt_sqrt", law("Rmult_le_pos", sign, sign, s=y, t=y), s=square)
                if exact := self._by_squares(op.sqrt(square), y, squares):
                    return chain(congruence(op.sqrt, [kernel.arithmetic(root.args[0], square)]), exact)
        return None

    def _side_conditions(self, term: Term) -> Iterator[Theorem]:
        parts = (
            part for part in subterms(term) if part.op in (op.inv, op.div, op.sqrt) and evaluate(part).number() is None
        )
        return (fact for part in parts for fact in self._about(part))

    def _inner(self, term: Term) -> Theorem | None:
        """Applies the hypotheses under an inverse, a root, a modulus or a phase."""
        if term.op is op.modulus and term.free and (square := self._hypotheses.remainder(op.mul(term, term))):
            value = evaluate(square.args[1])
            if value.sign() is not None:
                root = op.sqrt(Quoter().real(value))
                return self._by_squares(
                    term, root, chain(square, kernel.arithmetic(square.args[1], op.mul(root, root)))
                )
        if term.op not in (op.inv, op.div, op.sqrt, op.cexp) or not (step := self._hypotheses.remainder(term.args[-1])):
            return None
        rest = step.args[1]
        if term.op in (op.sqrt, op.cexp) and rest.sort is not REAL:
            if evaluate(rest) != evaluate(op.real_part(rest)):
                return None
            step = chain(step, kernel.arithmetic(rest, op.real_part(rest)))
        return congruence(term.op, [*term.args[:-1], step])

    def _by_squares(self, a: Term, b: Term, squares: Theorem) -> Theorem | None:
        """`a = b` from `a * a = b * b`, for two reals that are not negative."""
        goal = op.equal(a, b)
        signs = [linear.prove(op.at_most(REAL_0, side), self.facts) for side in (a, b)]
        if signs[0] is None or signs[1] is None:
            return None
        denial = assume(op.negation(goal))
        vanishing = bounds.other_factor_vanishes(op.add(a, b), _invertible_difference(denial), difference(squares))
        absurdity = linear.refute([signs[0], signs[1], vanishing, denial])
        return absurdity and by_contradiction(goal, absurdity)

    def simplified(self, term: Term) -> Theorem | None:
        """`term = something simpler`, if the facts give one."""
        step = self._restate(term)
        return then(step, self._simplified(result(step, term)))

    def _simplified(self, term: Term) -> Theorem | None:
        if evaluate(term).number() is not None:
            return None
        try:
            inner = everywhere(self._inner)(term) if self._hypotheses else None
            term = result(inner, term)
            conditions = list(self._side_conditions(term))
            has_moduli = any(part.op is op.modulus for part in subterms(term))
            ideal = self._ideal([term], conditions) if conditions or has_moduli else self._hypotheses
            if (plain := without_hidden_zeros(term)) and not evaluate(plain.args[1]):
                return then(inner, plain)
            rest = ideal.remainder(term)
            return then(then(inner, rest), without_hidden_zeros(result(rest, term)) if rest else plain)
        except KernelError as error:
            if isinstance(error, TooLarge):
                raise
            return None  # A cofactor has no term that the kernel reads back as the same normal form.

    def _once_restated(self, prove: Callable[[Term, Term], Theorem | None], a: Term, b: Term) -> Theorem | None:
        if not evaluate(a) - evaluate(b):
            return kernel.arithmetic(a, b)
        left, right = self._restate(a), self._restate(b)
        found = prove(result(left, a), result(right, b))
        return found and chain(left, found, right and kernel.symmetry(right))

    def equal(self, a: Term, b: Term) -> Theorem | None:
        return self._once_restated(self._equal, a, b)

    def _equal(self, a: Term, b: Term) -> Theorem | None:
        if not evaluate(a) - evaluate(b):
            return kernel.arithmetic(a, b)
        step = self._simplified(op.sub(a, b))
        if step and not evaluate(step.args[1]):
            return from_difference(a, b, chain(step, kernel.arithmetic(step.args[1], REAL_0)))
        return None

    def equal_at_last(self, a: Term, b: Term) -> Theorem | None:
        """For a goal that is one scalar equation, the dearer ways too: order, and comparing squares."""
        return self._once_restated(self._equal_at_last, a, b)

    def _equal_at_last(self, a: Term, b: Term) -> Theorem | None:
        if found := self._equal(a, b):
            return found
        if any(evaluate(side) - evaluate(op.real_part(side)) for side in (a, b)):
            return None
        x, y = (side if side.sort is REAL else op.real_part(side) for side in (a, b))
        found = linear.prove(op.equal(x, y), self.facts) if self.facts else None
        if found is None and (squares := self._equal(op.mul(x, x), op.mul(y, y))):
            found = self._by_squares(x, y, squares)
        return found and chain(kernel.arithmetic(a, x), found, kernel.arithmetic(y, b))

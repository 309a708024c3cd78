"""Conversions under `∑`, `∏`, `⨂` and `fun`, which may rely on the bound of each index."""

from collections.abc import Callable
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import (
    QUANTIFIERS,
    Conversion,
    cut,
    is_dimension,
    memoised,
    new_index,
    result,
    sub_conv,
    then,
    under_fun,
    under_quantifier,
    unfolding,
    with_arguments,
    with_new_variable,
)
from qprove.engine.facts import Fact
from qprove.engine.goals import goal_parts
from qprove.engine.matching import Match
from qprove.kernel import NAT, NUMERAL, Term, Theorem, app, family, nat_add, nat_sub, numeral, op
from qprove.syntax.prelude import BIG_OPERATORS, LOOP, in_extensions
from qprove.syntax.scope import Scope

MAX_PEELED = 8


def is_big(term: Term) -> bool:
    return term.op.name in BIG_OPERATORS


def has_families(term: Term) -> bool:
    return any(part.sort.op is family for part in goal_parts(term))


def below(index: Term, bound: Term) -> Term:
    return op.less(op.real_of_nat(index), op.real_of_nat(bound))


def extension(scope: Scope, term: Term) -> Fact | None:
    """The lemma that goes under this big operator. The theory that proves it does without, until it has."""
    lemma: Fact | None = in_extensions(scope, "fact", BIG_OPERATORS[term.op.name])
    return lemma


def under_big(lemma: Fact, a: Term, b: Term, pointwise: Theorem) -> Theorem:
    """From `forall i, i < n -> f i = g i` to `a = b`, which are one big operator over f and over g."""
    schema = lemma.whole.deepest
    match = Match(schema.unknowns)
    match.add(schema.conclusion, op.equal(a, b))
    return cut(pointwise, schema.instance(match.solution())[0])


def peeled(p: Term, k: Term) -> Theorem | None:
    """Takes off each big operator the terms that it would not have, were k less by one."""

    def peel(term: Term, count: int) -> Theorem | None:
        step = unfolding(term) if count else None
        if step is None:
            return None
        earlier = 1 if term.op.name == LOOP else 0  # The last round of a loop is leftmost.
        rest = [peel(part, count - 1) if place == earlier else None for place, part in enumerate(step.args[1].args)]
        return then(step, with_arguments(step.args[1], rest))

    def visit(term: Term, again: Conversion) -> Theorem | None:
        inside = sub_conv(term, again) if k in term.free else None
        if not is_big(term := result(inside, term)):
            return inside
        growth = nat_sub(kernel.renamed(term.args[-2], {k: nat_add(k, numeral(1))}), term.args[-2])
        return then(inside, peel(term, growth.data) if growth.op is NUMERAL and growth.data <= MAX_PEELED else None)

    return memoised(visit)(p) if has_families(p) else None


class Binder(NamedTuple):
    """A variable that is bound round a subterm, and `i < n` if that is known of it."""

    variable: Term
    fact: Term | None


Binders = tuple[Binder, ...]
Step = Callable[[Term, Binders], Theorem | None]


class Descent:
    """Opens binders, and gives the indices of sums with one bound one variable: so `A i` in each is the same term."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._indices: dict[tuple[Term | None, int], Binder] = {}
        self._bodies: dict[Term, tuple[Term, Term]] = {}

    def places(self, p: Term) -> dict[Binders, list[Term]]:
        """The subterms that mention a bound variable and lie under an index, by what is bound round them."""
        found: dict[Binders, list[Term]] = {}

        def note(part: Term, binders: Binders) -> None:
            if not part.free <= p.free and any(binder in binders for binder in self._indices.values()):
                found.setdefault(binders, []).append(part)

        self.converted(p, note)
        return found

    def converted(self, p: Term, step: Step, shared: bool = True) -> Theorem | None:
        """Takes the step at the outermost subterms where it applies. Its theorems may assume the binders' facts."""
        done: dict[tuple[Term, Binders], Theorem | None] = {}

        def visit(term: Term, binders: Binders) -> Theorem | None:
            if not shared or (term, binders) not in done:
                done[term, binders] = step(term, binders) or self._inside(term, binders, visit)
            return done[term, binders]

        return visit(p, ())

    def _index(self, f: Term, bound: Term | None, binders: Binders) -> Binder:
        depth = 0
        while self._indices.get((bound, depth)) in binders:
            depth += 1
        x = new_index(f)
        return self._indices.setdefault((bound, depth), Binder(x, bound and below(x, bound)))

    def _inside(self, term: Term, binders: Binders, visit: Step) -> Theorem | None:
        if term.op in QUANTIFIERS:
            x, body = self._bodies.get(term) or self._bodies.setdefault(term, with_new_variable(term))
            equation = visit(body, (*binders, Binder(x, None)))
            return equation and then(kernel.reflexivity(term), under_quantifier(term.op(x, body), x, equation))
        if term.sort.op is family:
            binder = self._index(term, None, binders)
            equation = visit(app(term, binder.variable), (*binders, binder))
            return equation and under_fun(term, binder.variable, equation)
        if is_big(term) and (lemma := extension(self._scope, term)):
            return self._inside_big(term, lemma, binders, visit)
        return self._arguments(term, binders, visit)

    def _arguments(self, term: Term, binders: Binders, visit: Step) -> Theorem | None:
        def argument(place: int, arg: Term) -> Theorem | None:
            if term.op is app and place == 0:  # It has its index already.
                return self._arguments(arg, binders, visit)
            return None if arg.sort is NAT and is_dimension(term, place) else visit(arg, binders)

        return with_arguments(term, [argument(place, arg) for place, arg in enumerate(term.args)])

    def _inside_big(self, term: Term, lemma: Fact, binders: Binders, visit: Step) -> Theorem | None:
        *sizes, n, f = term.args
        new_bound = None if is_dimension(term, len(sizes)) else visit(n, binders)
        binder = self._index(f, n, binders)
        x, fact = binder.variable, below(binder.variable, n)
        equation = visit(app(f, x), (*binders, binder))
        if equation and fact in equation.context:
            changed = term.op(*sizes, n, kernel.lam(x, equation.args[1]))
            equation = under_big(lemma, term, changed, kernel.generalise(x, kernel.discharge(fact, equation)))
        elif equation:
            equation = kernel.congruence(term.op, [*sizes, n, kernel.abstract(x, equation)])
        return then(equation, with_arguments(result(equation, term), [*[None] * len(sizes), new_bound, None]))

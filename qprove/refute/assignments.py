"""Values for the variables of a statement that satisfy its premises exactly."""

import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import is_comparison, unfolding, with_new_variable, with_new_variables
from qprove.evaluator.matrices import Sparse
from qprove.kernel import Term, op, substitute, subterms, variable
from qprove.refute.boundary_values import suggested
from qprove.refute.candidates import Candidate, Candidates, Explicit
from qprove.refute.ground import Judge
from qprove.state.state import State
from qprove.syntax.prelude import is_up_to_phase
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Scope
from qprove.syntax.shapes import is_negation

MAX_RANK = 40  # of a candidate among those for its variable


class Claim(NamedTuple):
    variables: tuple[Term, ...]
    premises: tuple[Term, ...]
    conclusion: Term


def _with_plain_premises(claim: Claim) -> Claim:
    """Splits each conjunction, and makes the witness of each `exists` a variable, as early a one as its sort allows."""
    variables, pending, premises = list(claim.variables), list(claim.premises[::-1]), list[Term]()
    while pending:
        p = pending.pop()
        if p.op is op.both:
            pending += p.args[::-1]
        elif p.op is op.exists:
            x, body = with_new_variable(p)
            variables.insert(max((i + 1 for i, y in enumerate(variables) if y in x.sort.free), default=0), x)
            pending.append(body)
        else:
            premises.append(p)
    used = frozenset[Term]().union(claim.conclusion.free, *(p.free for p in premises))
    return Claim(tuple(x for x in variables if x in used), tuple(premises), claim.conclusion)


def claims(claim: Claim) -> Iterator[Claim]:
    """Claims with no quantifier or conjunction on top. The statement is false if one of them is."""
    variables, premises, p = claim
    if p.op is op.forall:
        bound, body = with_new_variables(p)
        yield from claims(Claim((*variables, *bound), premises, body))
    elif is_negation(p) and p.args[0].op is op.exists:
        x, body = with_new_variable(p.args[0])
        yield from claims(Claim((*variables, x), premises, op.negation(body)))
    elif p.op is op.implies and p.args[1] is not op.FALSE:
        yield from claims(Claim(variables, (*premises, p.args[0]), p.args[1]))
    elif p.op is op.both or (p.op is op.equal and p.args[0].sort is kernel.PROP):
        for half in p.args if p.op is op.both else (op.implies(*p.args), op.implies(*p.args[::-1])):
            yield from claims(Claim(variables, premises, half))
    elif not is_up_to_phase(p) and (step := unfolding(p)):
        yield from claims(Claim(variables, premises, step.args[1]))
    else:
        yield _with_plain_premises(claim)


class Assignments:
    """Each step of one of its iterators leaves a new assignment in `values`."""

    def __init__(self, state: State, claim: Claim) -> None:
        self._claim, self._candidates = claim, Candidates(state.library.start().scope)
        self._show = Printer(state.scope, style=state.style)
        self._numbers = cache(self._numbers_for)
        self.values: dict[Term, Candidate] = {}

    def _at(self, p: Term) -> tuple[Judge, Term]:
        terms, known = dict[Term, Term](), dict[Term, Sparse]()
        for x, value in self.values.items():
            terms[x] = variable(x.data, substitute(x.sort, terms)) if isinstance(value, Explicit) else value
            known |= {terms[x]: value.sparse()} if isinstance(value, Explicit) else {}
        return Judge(self._show, known), substitute(p, terms)

    def _options(self, x: Term) -> Sequence[Candidate]:
        """A premise `x = t` leaves one choice, and `x ≈ t` only a phase."""
        earlier = self._claim.variables[: self._claim.variables.index(x)]
        terms = {y: value for y in earlier if isinstance(value := self.values[y], Term)}
        for p in (p for p in self._claim.premises if p.op is op.equal or is_up_to_phase(p)):
            for side, other in (p.args[-2:], p.args[:-3:-1]):
                if side is x and other.free <= terms.keys() and kernel.fits(other.sort, x.sort):
                    value = substitute(other, terms)
                    return [value] if p.op is op.equal else self._candidates.up_to_phase(value)
        if x.sort in (kernel.NAT, kernel.REAL, kernel.COMPLEX):
            return self._numbers(x, tuple(terms.items()))
        return self._candidates.of(substitute(x.sort, terms))

    def _numbers_for(self, x: Term, given: tuple[tuple[Term, Term], ...]) -> list[Candidate]:
        """The usual ones, after those that solve a premise and before those near a bound."""
        terms, (_, premises, conclusion) = dict(given), self._claim

        def about_x(parts: Iterable[Term]) -> list[Term]:
            return [substitute(p, terms) for p in parts if is_comparison(p) and p.free - terms.keys() == {x}]

        equations = about_x(p for p in premises if p.op is op.equal)
        solved, near = suggested(x, equations, about_x(part for p in (*premises, conclusion) for part in subterms(p)))
        return list(dict.fromkeys([*solved, *self._candidates.of(x.sort), *near]))

    def _is_allowed(self, x: Term | None) -> bool:
        """Whether the premises that x completes hold."""
        ready = (p for p in self._claim.premises if p.free <= self.values.keys() and (x in p.free if x else not p.free))
        return all(judge.holds(p) for judge, p in map(self._at, ready))

    def _assignments(self, index: int, weight: int | None, chance: random.Random) -> Iterator[None]:
        """Fills `values`: with the candidates' ranks adding up to `weight`, or else at random."""
        if index == len(self._claim.variables):
            yield from [None] if not weight else []
            return
        x = self._claim.variables[index]
        options = list(enumerate(self._options(x)))
        if weight is None:
            options = chance.sample(
                options[:4] if x.sort is kernel.NAT else options, k=min(len(options), 4 if x.sort is kernel.NAT else 99)
            )
        elif index == len(self._claim.variables) - 1:
            options = options[weight : weight + 1]
        for rank, value in options if weight is None else options[: weight + 1]:
            self.values = {y: self.values[y] for y in self._claim.variables[:index]} | {x: value}
            if self._is_allowed(x):
                yield from self._assignments(index + 1, weight and weight - rank, chance)

    def in_order(self) -> Iterator[None]:
        """The simplest first."""
        for weight in range(MAX_RANK * len(self._claim.variables) + 1):
            yield from self._assignments(0, weight, random.Random(0))

    def at_random(self, chance: random.Random) -> Iterator[None]:
        """One, if there is one."""
        return islice(self._assignments(0, None, chance), 1)

    def shown(self) -> dict[str, str]:
        def text(value: Candidate) -> str:
            if isinstance(value, Term):
                return self._show.show(value)
            return "[" + ", ".join(f"[{', '.join(map(self._show.show, row))}]" for row in value.rows) + "]"

        printer = Printer(Scope())  # Of two variables with one name, the outer keeps it.
        names = {x: printer.show(x) for x in sorted(self.values, key=lambda x: x.serial)}
        return {names[x]: text(value) for x, value in self.values.items()}

"""Goals, and what a tactic makes of one: subgoals, and a way to build its theorem from theirs."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from qprove import kernel
from qprove.engine.amplitudes import with_numbers
from qprove.engine.derived import cut, eq_mp_rev
from qprove.kernel import Term, Theorem, subterms
from qprove.syntax.printer import Printer, Style
from qprove.syntax.scope import Scope


@lru_cache(maxsize=4)
def goal_parts(p: Term) -> tuple[Term, ...]:
    """The subterms, remembered: a strategy tries rule after rule on one statement."""
    return tuple(subterms(p))


def fresh_name(base: str, used: Container[str]) -> str:
    """As in Coq: H, then H0, H1, …"""
    stem = base.rstrip("0123456789")
    return next(name for name in itertools.chain([base], (f"{stem}{i}" for i in itertools.count())) if name not in used)


class Goal:
    """Immutable. The `fixed` variables belong to a section, and stay in scope whatever a tactic does."""

    __slots__ = ("fixed", "hypotheses", "target", "variables")

    def __init__(
        self, variables: Mapping[str, Term], hypotheses: Mapping[str, Term], target: Term, fixed: frozenset[Term]
    ) -> None:
        self.variables, self.hypotheses, self.target, self.fixed = variables, hypotheses, target, fixed

    def proving(self, target: Term) -> Goal:
        return Goal(self.variables, self.hypotheses, target, self.fixed)

    def assuming(self, name: str, p: Term) -> Goal:
        return Goal(self.variables, {**self.hypotheses, name: p}, self.target, self.fixed)

    def having(self, name: str, x: Term) -> Goal:
        others = {other: v for other, v in self.variables.items() if other != name}
        return Goal(others | {name: x}, self.hypotheses, self.target, self.fixed)

    def without(self, hypotheses: Iterable[str] = (), variables: Iterable[Term] = ()) -> Goal:
        names, dropped = set(hypotheses), set(variables) - self.fixed
        return Goal(
            {name: x for name, x in self.variables.items() if x not in dropped},
            {name: p for name, p in self.hypotheses.items() if name not in names},
            self.target,
            self.fixed,
        )

    def fresh(self, base: str, taken: Iterable[str] = ()) -> str:
        return fresh_name(base, {*self.variables, *self.hypotheses, *taken})

    def assumptions(self) -> list[Theorem]:
        return [kernel.assume(p) for p in self.hypotheses.values()]

    def key(self) -> tuple[object, ...]:
        """Equal for two goals that no tactic could tell apart."""
        return self.target, tuple(self.variables.items()), tuple(self.hypotheses.items())

    def printer(self, scope: Scope, style: Style | None = None) -> Printer:
        return Printer(scope, self.variables, style).expect([*self.hypotheses.values(), self.target])

    def lines(self, scope: Scope, style: Style | None = None) -> tuple[list[tuple[str, str]], str]:
        """The context, as names and what they are, and the target."""
        printer = self.printer(scope, style)
        groups = itertools.groupby(self.variables.items(), key=lambda item: item[1].sort)
        context = [(", ".join(name for name, _ in group), printer.show(sort)) for sort, group in groups]
        *hypotheses, target = (
            printer.show(p if style and style.dimensions else with_numbers(p))
            for p in (*self.hypotheses.values(), self.target)
        )
        return [*context, *zip(self.hypotheses, hypotheses, strict=True)], target

    def text(self, scope: Scope, style: Style | None = None) -> str:
        context, target = self.lines(scope, style)
        return "\n".join([*(f"{name} : {what}" for name, what in context), *(["-" * 24] if context else []), target])


class Step(NamedTuple):
    goal: Goal
    subgoals: Sequence[Goal]
    justify: Callable[..., Theorem]


class Outcome(NamedTuple):
    """The goals that are left, and the steps that led to them, earliest first."""

    goals: list[Goal]
    steps: list[Step]

    def then(self, tactic: Callable[[Goal], Outcome]) -> Outcome:
        return self.each([tactic] * len(self.goals))

    def followed_by(self, outcome: Outcome) -> Outcome:
        """With what became of its only goal."""
        return self.each([lambda _: outcome])

    def first(self, tactic: Callable[[Goal], Outcome]) -> Outcome:
        """Runs the tactic on the first goal alone."""
        return self.each([tactic, *[unchanged] * len(self.goals)][: len(self.goals)])

    def each(self, tactics: Sequence[Callable[[Goal], Outcome]]) -> Outcome:
        outcomes = [tactic(goal) for tactic, goal in zip(tactics, self.goals, strict=True)]
        return Outcome([g for o in outcomes for g in o.goals], self.steps + [s for o in outcomes for s in o.steps])


def unchanged(goal: Goal) -> Outcome:
    return Outcome([goal], [])


def refined(goal: Goal, subgoals: Sequence[Goal], justify: Callable[..., Theorem]) -> Outcome:
    return Outcome(list(subgoals), [Step(goal, subgoals, justify)])


def solved(goal: Goal, theorem: Theorem) -> Outcome:
    return refined(goal, [], lambda: theorem)


def converted(goal: Goal, equation: Theorem | None) -> Outcome:
    """Replaces the target by the other side of `target = target'`."""
    if equation is None:
        return unchanged(goal)
    return refined(goal, [goal.proving(equation.args[1])], lambda proof: eq_mp_rev(equation, proof))


def knowing(goal: Goal, name: str, theorem: Theorem) -> Outcome:
    """Adds a hypothesis that is proved already, or replaces the one of that name."""
    return refined(goal, [goal.assuming(name, theorem.conclusion)], lambda proof: cut(theorem, proof))


def with_premises(goal: Goal, premises: Sequence[Term], tactic: Callable[[Goal], Outcome]) -> Outcome:
    """Runs a tactic whose theorems assume `premises`. These become the last goals."""

    def justify(proof: Theorem, *proofs: Theorem) -> Theorem:
        for premise in proofs:
            proof = cut(premise, proof)
        return proof

    return refined(goal, [goal.proving(goal.target), *map(goal.proving, premises)], justify).first(tactic)


def rebuild(goal: Goal, steps: Iterable[Step]) -> Theorem:
    """The goal's theorem, from steps that leave nothing open, latest first."""
    theorems: dict[Goal, Theorem] = {}
    for step in steps:
        theorems[step.goal] = step.justify(*[theorems.pop(subgoal) for subgoal in step.subgoals])
    return theorems[goal]

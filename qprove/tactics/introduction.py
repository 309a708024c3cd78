"""Moves binders and premises from the target into the context, and back."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce

from qprove import kernel
from qprove.engine.derived import head_normal, renewed
from qprove.engine.goals import Goal, Outcome, converted, fresh_name, refined, unchanged
from qprove.engine.laws import applied
from qprove.kernel import Term, Theorem, assume, discharge, op
from qprove.syntax.errors import ProverError


def in_head_form(goal: Goal) -> Outcome:
    """Unfolds the definition on top of the target."""
    return converted(goal, head_normal(goal.target))


def can_introduce(target: Term) -> bool:
    return target.op is op.forall or (target.op is op.implies and target.args[1] is not op.FALSE)


class Introduction:
    """Moves a run of binders and premises into the context with one substitution, however long the run is."""

    def __init__(self, goal: Goal) -> None:
        self.goal, self.rest = goal, goal.target
        self.variables, self.hypotheses = dict(goal.variables), dict(goal.hypotheses)
        self._used = {*goal.variables, *goal.hypotheses}
        self._values: dict[Term, Term] = {}
        self._rules: list[Callable[[Theorem], Theorem]] = []

    def take(self, name: str = "", exactly: bool = False) -> None:
        """With no name, the next binder or premise gets the one that Coq would give."""
        is_binder, (first, rest) = self.rest.op is op.forall, self.rest.args
        if not exactly:
            name = fresh_name(name or ("H" if not is_binder else "x" if first.data == "_" else first.data), self._used)
        elif self.has(name) and not (is_binder and self.variables[name] in self.goal.fixed):
            raise ProverError("name", f"The name {name} is used already.", hint="Choose another, or clear the old one.")
        self._used.add(name)
        if is_binder:
            self.variables.pop(name, None)
            self.variables[name] = self._values[first] = renewed(first, self._values, name)
            self._rules.append(partial(kernel.generalise, self.variables[name]))
        else:
            self.hypotheses[name] = kernel.renamed(first, self._values)
            self._rules.append(partial(discharge, self.hypotheses[name]))
        self.rest = rest

    def has(self, name: str) -> bool:
        return name in (self.variables if self.rest.op is op.forall else self.hypotheses)

    def outcome(self) -> Outcome:
        if not self._rules:
            return unchanged(self.goal)
        rules, target = self._rules[::-1], kernel.renamed(self.rest, self._values)
        left = Goal(self.variables, self.hypotheses, target, self.goal.fixed)
        return refined(self.goal, [left], lambda proof: reduce(lambda theorem, rule: rule(theorem), rules, proof))


def introduce(goal: Goal, name: str = "", exactly: bool = False) -> Outcome:
    """Moves the first binder or premise into the context."""
    run = Introduction(goal)
    run.take(name, exactly)
    return run.outcome()


def introduce_all(goal: Goal, only_binders: bool = False) -> Outcome:
    run = Introduction(goal)
    while run.rest.op is op.forall or (not only_binders and can_introduce(run.rest)):
        run.take()
    return run.outcome()


def introduce_named(goal: Goal, names: Iterable[str]) -> Outcome:
    run = Introduction(goal)
    for name in names:
        run.take(name, exactly=not run.has(name))
    return run.outcome()


def push(goal: Goal, theorem: Theorem) -> Outcome:
    """Makes a theorem the first premise of the target."""
    return refined(
        goal, [goal.proving(op.implies(theorem.conclusion, goal.target))], lambda proof: applied(proof, theorem)
    )


def dependents(goal: Goal, x: Term) -> tuple[dict[str, Term], list[str]]:
    """The other variables whose sorts mention x, and the hypotheses that mention it."""
    variables = {name: y for name, y in goal.variables.items() if x in y.sort.free}
    return variables, [name for name, p in goal.hypotheses.items() if x in p.free]


def generalised(goal: Goal, variables: Sequence[Term], hypotheses: Sequence[str]) -> Outcome:
    """Moves the variables and then the hypotheses into the target."""
    premises, target = [goal.hypotheses[name] for name in hypotheses], goal.target
    for p in reversed(premises):
        target = op.implies(p, target)
    for x in reversed(variables):
        target = op.forall(x, target)

    def justify(proof: Theorem) -> Theorem:
        for x in variables:
            proof = kernel.specialise(proof, x)
        return applied(proof, *map(assume, premises))

    return refined(goal, [goal.without(hypotheses, variables).proving(target)], justify)

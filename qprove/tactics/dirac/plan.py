"""The primitive behind `dirac`: a decision, and where there is none, cases, the laws of powers, and induction."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import product

from qprove.engine.big_operators import is_big
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import (
    Conversion,
    by_contradiction,
)
from qprove.engine.goals import Goal, Outcome, solved
from qprove.engine.ltac import attempt
from qprove.kernel import NAT, NUMERAL, KernelError, Term, matrix, op, subterms
from qprove.positivity import structure
from qprove.syntax.errors import ProverError
from qprove.tactics.decide import by_linear_arithmetic
from qprove.tactics.dirac import powers, recursion, roots, wires
from qprove.tactics.dirac.bounded import in_cases
from qprove.tactics.dirac.exponentials import with_exponentials_reduced
from qprove.tactics.dirac.rules import Prover
from qprove.tactics.dirac.search import Search
from qprove.tactics.relevance import with_nearest

MAX_CASES = 1_024
MAX_TRIES = 12  # of the goals that inductions leave, so that a false statement fails soon
MAX_INDUCTIONS = 2  # one inside another


def _has_open_dimension(p: Term) -> bool:
    return any(d.op is not NUMERAL for part in subterms(p) if part.sort.op is matrix for d in part.sort.args)


def _has_general_hypothesis(goal: Goal) -> bool:
    """Such a goal may be easier than its instances, whose sums are written out and so no longer match."""
    return any(p.op is op.forall or any(map(is_big, subterms(p))) for p in goal.hypotheses.values())


def _closed(outcome: Outcome, close: Callable[[Goal], Outcome | None]) -> Outcome | None:
    """Stops at the first goal that stays open."""
    steps = list(outcome.steps)
    for goal in outcome.goals:
        if (found := close(goal)) is None:
            return None
        steps += found.steps
    return Outcome([], steps)


class _Plan:
    """What is tried on a goal, in order: a decision, cases, the laws of powers, and induction."""

    def __init__(self, call: Call) -> None:
        self._call, self._cases, self._tries = call, MAX_CASES, MAX_TRIES
        self.gave_up = False

    def close(self, goal: Goal, depth: int = 0) -> Outcome | None:
        """`depth` counts the inductions that the goal is part of."""
        cases = None if depth else self._cases_of(goal, only_shapes=True)
        if cases:
            found = self._by_cases(cases)
            is_open = not found and goal is self._call.goal and (self.gave_up or _has_general_hypothesis(goal))
            return self._directly(goal, depth) if is_open else found
        if found := self._directly(goal, depth):
            return found
        if not depth and (found := self._by_roots(goal)):
            return found
        cases = None if depth else self._cases_of(goal)
        return self._by_cases(cases) if cases else self._indirectly(goal, depth)

    def _directly(self, goal: Goal, depth: int) -> Outcome | None:
        if depth:
            self._tries -= 1
            if self._tries < 0:
                return None
        if simpler := self._without_wires(goal):
            return _closed(simpler, partial(self._directly, depth=depth))
        call, search = self._call, Search(self._call, is_brief=depth > 0)
        if theorem := with_nearest(goal.target, goal.assumptions(), partial(search.attempt, goal.target)):
            return solved(goal, theorem)
        self.gave_up |= search.gave_up and not depth
        if _has_open_dimension(goal.target) and (clause := call.clause("by")):
            outcome = attempt(partial(call.interpreter.completely, clause[0], call.frame, goal))
            return None if isinstance(outcome, ProverError) else outcome
        return None

    def _without_wires(self, goal: Goal) -> Outcome | None:
        has_numbers = any(x.sort is NAT for x in goal.target.free)
        return wires.without_unknown_wires(self._call.scope, goal) if has_numbers else None

    def _by_roots(self, goal: Goal) -> Outcome | None:
        with suppress(KernelError, ProverError):
            for reduced in roots.with_roots_reduced(self._call.scope, self._prover(goal), goal):
                if found := _closed(reduced, partial(self._directly, depth=0)):
                    return found
        return None

    def _indirectly(self, goal: Goal, depth: int) -> Outcome | None:
        if self._without_wires(goal):  # Induction on the width would add nothing.
            return None
        numbers = recursion.subjects(goal)
        if self._tries < 0 or not (depth or self._is_plausible(goal, numbers)):
            return None
        scope, prove = self._call.scope, self._prover(goal)
        # A form that the kernel refuses, or a limit met on the way, is no fault in the user's goal.
        with suppress(KernelError, ProverError):
            reduced = powers.with_powers_reduced(scope, prove, goal)
            if found := reduced and _closed(reduced, partial(self._directly, depth=depth)):
                return found
        ways = product(numbers if depth < MAX_INDUCTIONS else (), powers.openings(scope, prove, goal.target))
        return next(filter(None, (self._by_induction(goal, n, first, depth + 1) for n, first in ways)), None)

    def _is_plausible(self, goal: Goal, numbers: list[Term]) -> bool:
        """An instance says nothing against the goal if it is too hard, or may need a quantified hypothesis."""
        if _has_general_hypothesis(goal):
            return True
        with suppress(KernelError):
            for small in recursion.at_small_values(goal, numbers) if numbers else ():
                search = Search(self._call, is_brief=True)
                if not (search.attempt(small.target, small.assumptions()) or search.gave_up):
                    return False
        return True

    def _cases_of(self, goal: Goal, only_shapes: bool = False) -> Outcome | None:
        with suppress(KernelError, ProverError):
            return in_cases(goal, only_shapes)
        return None

    def _by_cases(self, cases: Outcome) -> Outcome | None:
        self._cases -= len(cases.goals)
        self.gave_up |= self._cases < 0
        return None if self._cases < 0 else _closed(cases, self._case)

    def _case(self, goal: Goal) -> Outcome | None:
        if absurdity := by_linear_arithmetic(op.FALSE, goal.assumptions()):
            return solved(goal, by_contradiction(goal.target, absurdity))
        self._tries = MAX_TRIES
        return self.close(goal)

    def _prover(self, goal: Goal) -> Prover:
        """For the premises of a rule."""
        search = Search(self._call, is_brief=True)
        return cache(lambda p: search.prove(p, goal.assumptions()))

    def _by_induction(self, goal: Goal, n: Term, first: Conversion, depth: int) -> Outcome | None:
        with suppress(KernelError, ProverError):
            outcome, name = recursion.by_induction(goal, n, first)
            return _closed(outcome, partial(self._inductive_case, name, depth))
        return None

    def _inductive_case(self, name: str, depth: int, goal: Goal) -> Outcome | None:
        if name not in goal.hypotheses:
            return self.close(goal, depth)
        outcome = recursion.with_premises_proved(goal, name, self._prover(goal.without([name])))
        return _closed(outcome, partial(self._step, name, depth))

    def _step(self, name: str, depth: int, goal: Goal) -> Outcome | None:
        for used in recursion.with_hypothesis_used(goal, name, self._prover(goal)):
            if found := _closed(used, partial(self.close, depth=MAX_INDUCTIONS)):
                return found
        depth = depth if len(recursion.subjects(goal)) > 1 else MAX_INDUCTIONS  # One number needs no second induction.
        return _closed(recursion.at_unit_amplitudes(goal, name), partial(self.close, depth=depth))


@primitive("evaluate", clauses="by")
def evaluate(call: Call) -> Outcome:
    """`evaluate`, `evaluate by tac`

    What `dirac` does with one goal. For each `=`, `≈`, `<>` or comparison in it, it goes by the laws if that takes few
    steps. Otherwise it asks the evaluator, whose answer the kernel takes on trust and records. Under `--laws-only` it
    keeps to the laws. If that fails and a dimension is not fixed, it tries `tac`. Then it splits a `nat` with a small
    fixed bound into cases, applies the laws of powers, and tries induction on a number that something recurses on.

    Fails when it finds no proof, and with a `limit` error when it is too hard.

    Example:
        Lemma example : circuit 200 [H on 0; CX on 0 199; CX on 0 199; H on 0] = I (2 ^ 200).
        Proof. evaluate. Qed.
    """
    p, plan = call.goal.target, _Plan(call)
    for reduced in with_exponentials_reduced(call.scope, call.goal):
        if outcome := _closed(reduced, plan.close):
            return outcome
    shown = call.printer().brief(p)
    if _has_open_dimension(p):
        hint = wires.unmet_need(call.printer(), call.goal) or "It may need induction, or a lemma to rewrite with."
        raise ProverError("tactic", f"dirac does not prove, for every dimension,\n  {shown}", hint=hint)
    if plan.gave_up:
        raise ProverError("limit", f"This is too hard to decide within the limits:\n  {shown}")
    if p.op is op.exists:
        raise ProverError("tactic", f"dirac finds no witness for\n  {shown}", hint="Give one with exists.")
    hint = "The evaluator was not asked, because of --laws-only." if call.interpreter.laws_only else ""
    raise ProverError("tactic", f"dirac does not prove\n  {shown}", hint=hint)


@primitive("is_positivity")
def is_positivity(call: Call) -> Outcome:
    """`is_positivity`

    Does nothing if the goal is a `psd`, a `⊑` or an `is_state`. `dirac` asks this so as not to unfold them.

    Fails when the goal is anything else.

    Example:
        Lemma example : psd (I 2 + X).
        Proof. is_positivity. evaluate. Qed.
    """
    if call.goal.target.op.name not in (structure.PSD, structure.LOEWNER, structure.IS_STATE):
        raise ProverError("tactic", "The goal is not a psd, a ⊑ or an is_state.")
    return Outcome([call.goal], [])

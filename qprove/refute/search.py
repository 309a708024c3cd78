"""Looks for a counterexample: values for the variables that satisfy the premises exactly and make the rest false."""

import random
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, takewhile
from operator import is_not
from typing import Any, NamedTuple

from qprove import kernel
from qprove.engine.goals import Goal
from qprove.kernel import Constant, KernelError, Term, matrix, op, substitute, subterms
from qprove.kernel.scalars import ONE
from qprove.normalise.decide import Normaliser
from qprove.refute.assignments import Assignments
from qprove.refute.claims import Claim, claims
from qprove.refute.wording import Witness, number
from qprove.runtime.limits import OverLimit, within
from qprove.state.state import State
from qprove.syntax.errors import ProverError
from qprove.syntax.prelude import in_extensions
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Symbol

SECONDS, SECONDS_WHEN_ASKED, SECONDS_WITHOUT_VARIABLES = 1.5, 10.0, 5.0
ROUNDS, ORDERED_TRIALS, RANDOM_TRIALS = 10, 30, 10
FEW_CHECKS, FEW_TRIALS = 30, 12
#: How many values each size may take, round by round. So 0 and 1 come only when 2 and 3 have failed.
_BREADTHS = (1, 2, 4)
NOT_FOUND = "Not proved, and no counterexample found."
_NO_STATE = "That {0} is no state: Density n is any square matrix. If you meant a state, add the premise is_state {0}."
#: Library names that look like variables.
_LOOKALIKES = frozenset(
    {"X", "Y", "Z", "H", "S", "T", "B0", "B1", "B2", "B3", "M0", "M1", "C0", "C1", "C2", "R0", "R1"}
)


class Finding(NamedTuple):
    """What the search found, in words, and as the report's counterexample if there is one."""

    text: str
    counterexample: dict[str, Any] | None = None


class _Search(Assignments):
    def _trials(self) -> Iterator[None]:
        chance, ordered = random.Random(0), self.in_order()
        # Small values first, but no long wait for the unusual ones. With sizes to choose, small ones are many and slow.
        for turn in range(ROUNDS if self._claim.variables else 1):
            yield from islice(ordered, 1 + 3 * turn if self._sizes else ORDERED_TRIALS)
            for _ in range(RANDOM_TRIALS if len(self._claim.variables) > 1 else 0):
                saved, before = self.values, self.checks
                yield from self.at_random(chance, _BREADTHS[min(turn, len(_BREADTHS) - 1)])
                self.values = saved
                # Where premises are hard to meet, the two ways share the work.
                due = 2 * self.checks - before
                while self.checks < due - FEW_CHECKS and next(ordered, False) is None:
                    yield None

    def run(self, trials: int | None) -> Witness | bool:
        """True if there is nothing to choose and the claim holds."""
        verdict: Witness | bool | None = None
        if not self._claim.conclusion.free and self._claim.variables and self._verdict() is True:
            return False  # No values can refute it.
        for _ in islice(self._trials(), trials) if self._is_allowed(None) else ():
            if isinstance(verdict := self._verdict(), Witness):
                return self._simplest(verdict)
            if not self._claim.conclusion.free:
                break
        return verdict is True and not self._claim.variables

    def _verdict(self) -> Witness | bool | None:
        with suppress(KernelError):
            return self._judge.verdict(substitute(self._claim.conclusion, self.values))
        return None

    def false_densities(self, state: State) -> list[str]:
        """The variables that were declared as densities, and whose values are no states."""
        if not (declared := state.attempt and state.attempt.densities):
            return []
        is_state = in_extensions(state.scope, "term", "is_state").constant
        squares = ((x, m) for x, m in self.values.items() if m.sort.op is matrix and m.sort.args[0] is m.sort.args[1])
        return [
            x.data for x, m in squares if x.data in declared and self._judge.holds(is_state(m.sort.args[0], m)) is False
        ]

    def _simpler(self, x: Term) -> Iterator[Term]:
        """The first of its values, and then each single entry of the array that it has now."""
        now = self.values[x]
        yield from takewhile(partial(is_not, now), self._options(x)[: 12 if x.sort.op is kernel.family else 5])
        if len(array := self._candidates.arrays.get(now, {})) > 1:
            yield from (self._candidates.spelt({place: ONE}, now.sort) for place in islice(array, 12))

    def _simplest(self, witness: Witness) -> Witness:
        """Gives each variable in turn the first of its simplest values that still refutes the claim."""
        for x in (x for x in self._claim.variables if x.sort is not kernel.NAT):
            best = self.values
            for value in list(self._simpler(x)):
                self.values = best | {x: value}
                if self._is_allowed(x) and isinstance(simpler := self._verdict(), Witness):
                    best, witness = self.values, simpler
                    break
            self.values = best
        return witness


def _mends(state: State, claim: Claim, witness: Witness) -> Iterator[str]:
    show, p = Printer(state.scope), claim.conclusion
    if witness.factor is not None and p.op is op.equal:
        is_phase = not witness.factor * witness.factor.conjugate() - ONE
        factor = number(witness.factor, show)
        if is_phase and (
            not claim.variables
            or Normaliser(state.scope, list(map(kernel.assume, claim.premises)), 20_000).phase(*p.args)
        ):
            yield f"The sides differ by the factor {factor}, a global phase, so use ≈ for =."
        elif not claim.variables:
            yield f"The right side is {factor} times the left."
    library = state.library.start().scope
    for constant in dict.fromkeys(part.op for part in subterms(p) if isinstance(part.op, Constant)):
        module, _, name = constant.name.rpartition(".")
        if module == state.module and isinstance(library.get("term", name), Symbol):
            yield f"{name} is this file's own definition. The library's is Dirac.{name}."
        elif (
            module == "Gates" and name in _LOOKALIKES and any(x.sort.op is constant().sort.op for x in claim.variables)
        ):
            kind = "matrix" if constant.sort.op is matrix else "number"
            yield f"{name} is the library's constant. If you meant any {kind}, bind it with forall."


def search(state: State, goal: Goal, subject: str, seconds: float | None = None) -> Finding:
    """Never raises, and never takes much longer than `seconds`."""

    def work() -> Finding:
        holds = True
        parts = list(claims(Claim(tuple(goal.variables.values()), tuple(goal.hypotheses.values()), goal.target)))
        # A glance at each part first, or a true one would use up the time of a false one after it.
        glances = [(claim, FEW_TRIALS) for claim in parts if claim.variables and len(parts) > 1]
        for claim, trials in [*glances, *((claim, None) for claim in parts)]:
            attempt = _Search(state, claim)
            if isinstance(witness := attempt.run(trials), Witness):
                values = attempt.shown()
                given = f"with {', '.join(f'{name} = {value}' for name, value in values.items())}, " if values else ""
                lines = [f"{subject} is false, because {given}{witness.reason}.", *_mends(state, claim, witness)]
                lines += [_NO_STATE.format(name) for name in attempt.false_densities(state)[:1]]
                return Finding(
                    "\n".join(lines),
                    {"values": values, "entry": witness.entry, "left": witness.left, "right": witness.right},
                )
            holds = holds and witness
        return Finding(f"{NOT_FOUND} {subject} evaluates to true, so another proof may do." if holds else NOT_FOUND)

    seconds = seconds or SECONDS
    is_closed = not goal.target.free and not any(part.op in (op.forall, op.exists) for part in subterms(goal.target))
    try:
        return within(max(seconds, SECONDS_WITHOUT_VARIABLES) if is_closed else seconds, work)
    except (OverLimit, KernelError, ProverError, RecursionError, MemoryError):
        return Finding(NOT_FOUND)


def explain_failure(state: State) -> Finding | None:
    """What to add to the error of a tactic that fails a proof."""
    return state.attempt and search(state, state.attempt.proof.root, "The statement")

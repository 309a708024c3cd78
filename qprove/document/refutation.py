"""Looks for a counterexample: values for the variables that satisfy the premises exactly and make the rest false."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, takewhile
from operator import is_not
from typing import Any, NamedTuple

from qprove import kernel
from qprove.document import lemmas
from qprove.document.candidates import Candidate, Candidates, Explicit
from qprove.document.states import Reply, State
from qprove.document.witnesses import Judge, Witness, number
from qprove.engine.derived import unfolding
from qprove.engine.goals import Goal
from qprove.engine.limits import OverLimit, within
from qprove.evaluator.matrices import Sparse
from qprove.kernel import Constant, KernelError, Term, instance, matrix, op, substitute, subterms, variable
from qprove.kernel.scalars import ONE
from qprove.syntax.errors import ProverError
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Scope, Symbol
from qprove.syntax.tree import Node
from qprove.tactics.normaliser import Normaliser
from qprove.tactics.redexes import is_up_to_phase

SECONDS, SECONDS_WHEN_ASKED, SECONDS_WITHOUT_VARIABLES = 1.5, 10.0, 5.0
ORDERED_TRIALS, RANDOM_TRIALS = 300, 100
NOT_FOUND = "Not proved, and no counterexample found."
#: Library names that look like variables.
_LOOKALIKES = frozenset(
    {"X", "Y", "Z", "H", "S", "T", "B0", "B1", "B2", "B3", "M0", "M1", "C0", "C1", "C2", "R0", "R1"}
)


class Claim(NamedTuple):
    variables: tuple[Term, ...]
    premises: tuple[Term, ...]
    conclusion: Term


class Finding(NamedTuple):
    """What the search found, in words, and as the report's counterexample if there is one."""

    text: str
    counterexample: dict[str, Any] | None = None


def _claims(claim: Claim) -> Iterator[Claim]:
    """Claims with no quantifier or conjunction on top. The statement is false if one of them is."""
    variables, premises, p = claim
    if p.op is op.forall:
        x = variable(p.args[0].data, p.args[0].sort)
        yield from _claims(Claim((*variables, x), premises, instance(p, x)))
    elif p.op is op.implies and p.args[1] is not op.FALSE:
        yield from _claims(Claim(variables, (*premises, p.args[0]), p.args[1]))
    elif p.op is op.both or (p.op is op.equal and p.args[0].sort is kernel.PROP):
        for half in p.args if p.op is op.both else (op.implies(*p.args), op.implies(*p.args[::-1])):
            yield from _claims(Claim(variables, premises, half))
    elif not is_up_to_phase(p) and (step := unfolding(p)):
        yield from _claims(Claim(variables, premises, step.args[1]))
    else:
        yield Claim(tuple(x for x in variables if any(x in q.free for q in (p, *premises))), premises, p)


class _Search:
    def __init__(self, state: State, claim: Claim) -> None:
        self._claim, self._candidates = claim, Candidates(state.library.start().scope)
        self._show = Printer(state.scope, style=state.style)
        self.values: dict[Term, Candidate] = {}

    def _at(self, p: Term) -> tuple[Judge, Term]:
        terms, known = dict[Term, Term](), dict[Term, Sparse]()
        for x, value in self.values.items():
            terms[x] = variable(x.data, substitute(x.sort, terms)) if isinstance(value, Explicit) else value
            known |= {terms[x]: value.sparse()} if isinstance(value, Explicit) else {}
        return Judge(self._show, known), substitute(p, terms)

    def _options(self, x: Term) -> Sequence[Candidate]:
        """A premise `x = t` leaves one choice."""
        terms = {y: value for y, value in self.values.items() if isinstance(value, Term)}
        for sides in (p.args[::step] for p in self._claim.premises if p.op is op.equal for step in (1, -1)):
            if sides[0] is x and sides[1].free <= terms.keys() and kernel.fits(sides[1].sort, x.sort):
                return [substitute(sides[1], terms)]
        return self._candidates.of(substitute(x.sort, terms))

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

    def _trials(self) -> Iterator[None]:
        chance, most = random.Random(0), 24 * len(self._claim.variables)
        ordered = (None for weight in range(most + 1) for _ in self._assignments(0, weight, chance))
        for _ in range(10 if most else 1):  # Small values first, but no long wait for the unusual ones.
            yield from islice(ordered, ORDERED_TRIALS // 10)
            for _ in range(RANDOM_TRIALS // 10 if len(self._claim.variables) > 1 else 0):
                saved = self.values
                yield from islice(self._assignments(0, None, chance), 1)
                self.values = saved

    def run(self) -> Witness | bool:
        """True if there is nothing to choose and the claim holds."""
        verdict: Witness | bool | None = None
        if not self._claim.conclusion.free and self._claim.variables and self._verdict() is True:
            return False  # No values can refute it.
        for _ in self._trials() if self._is_allowed(None) else ():
            if isinstance(verdict := self._verdict(), Witness):
                return self._simplest(verdict)
            if not self._claim.conclusion.free:
                break
        return verdict is True and not self._claim.variables

    def _verdict(self) -> Witness | bool | None:
        with suppress(KernelError):
            judge, p = self._at(self._claim.conclusion)
            return judge.verdict(p)
        return None

    def _simplest(self, witness: Witness) -> Witness:
        """Gives each variable in turn the first of its simplest values that still refutes the claim."""
        for x in (x for x in self._claim.variables if x.sort is not kernel.NAT):
            best = self.values
            for value in takewhile(partial(is_not, best[x]), self._options(x)[:5]):
                self.values = best | {x: value}
                if self._is_allowed(x) and isinstance(simpler := self._verdict(), Witness):
                    best, witness = self.values, simpler
                    break
            self.values = best
        return witness

    def shown(self) -> dict[str, str]:
        def text(value: Candidate) -> str:
            if isinstance(value, Term):
                return self._show.show(value)
            return "[" + ", ".join(f"[{', '.join(map(self._show.show, row))}]" for row in value.rows) + "]"

        names = Printer(Scope())
        return {names.show(x): text(value) for x, value in self.values.items()}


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


def search(state: State, goal: Goal, subject: str, seconds: float = SECONDS) -> Finding:
    """Never raises, and never takes much longer than `seconds`."""

    def work() -> Finding:
        holds = True
        for claim in _claims(Claim(tuple(goal.variables.values()), tuple(goal.hypotheses.values()), goal.target)):
            attempt = _Search(state, claim)
            if isinstance(witness := attempt.run(), Witness):
                values = attempt.shown()
                given = f"with {', '.join(f'{name} = {value}' for name, value in values.items())}, " if values else ""
                lines = [f"{subject} is false, because {given}{witness.reason}.", *_mends(state, claim, witness)]
                return Finding(
                    "\n".join(lines),
                    {"values": values, "entry": witness.entry, "left": witness.left, "right": witness.right},
                )
            holds = holds and witness
        return Finding(f"{NOT_FOUND} {subject} evaluates to true, so another proof may do." if holds else NOT_FOUND)

    is_closed = not goal.target.free and not any(part.op.binds for part in subterms(goal.target))
    try:
        return within(max(seconds, SECONDS_WITHOUT_VARIABLES) if is_closed else seconds, work)
    except (OverLimit, KernelError, ProverError, RecursionError, MemoryError):
        return Finding(NOT_FOUND)


def explain_failure(state: State, error: ProverError) -> Finding | None:
    """What to add to an error that fails a proof."""
    if state.attempt is None or error.kind != "tactic":
        return None
    return search(state, state.attempt.proof.root, "The statement")


def refute(state: State, _: Node) -> Reply:
    lemmas.current(state)
    return Reply(
        state,
        (
            search(state, state.goals[0], "The goal", SECONDS_WHEN_ASKED).text
            if state.goals
            else "No goal is left here.",
        ),
    )

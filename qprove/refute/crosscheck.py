"""`--crosscheck`: a proved statement again, on explicit SymPy matrices, at several values of its variables.

The kernel's arithmetic helps to choose values that satisfy the premises. It has no say in what they come to.
"""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from qprove.engine.facts import Fact
from qprove.kernel import KernelError, Term
from qprove.refute import sympy_model
from qprove.refute.assignments import Assignments
from qprove.refute.claims import Claim, claims
from qprove.runtime.limits import OverLimit, within
from qprove.runtime.tracing import polling_in_sympy
from qprove.state.state import State
from qprove.syntax.errors import ProverError

SECONDS, SAMPLES, ATTEMPTS = 5.0, 3, 40


class Outcome(NamedTuple):
    """`samples` is how many values every part of the statement held at. `values` are some at which a part does not."""

    samples: int
    values: dict[str, str] | None = None


def _choices(search: Assignments) -> Iterator[dict[Term, Term]]:
    chance, seen = random.Random(0), []
    at_random = chain.from_iterable(search.at_random(chance, min(turn + 1, 4)) for turn in range(ATTEMPTS // 2))
    for _ in islice(chain(at_random, search.in_order()), ATTEMPTS):
        if search.values not in seen:
            seen.append(dict(search.values))
            yield seen[-1]


def _conclusion(claim: Claim, values: dict[Term, sympy_model.Value]) -> bool | None:
    """The quick test takes a tiny number for 0. That may confirm a statement, but only certainty may deny one."""
    if (truth := sympy_model.holds(claim.conclusion, values)) is not False:
        return truth
    if not all(sympy_model.holds_for_certain(p, values) for p in claim.premises):
        return None
    return sympy_model.holds_for_certain(claim.conclusion, values)


def crosscheck(state: State, fact: Fact) -> Outcome:
    theorem = fact.theorem.get()
    premises = tuple(theorem.hypotheses)
    variables = sorted(fact.statement.free.union(*(p.free for p in premises)), key=lambda x: x.serial)
    parts = list(claims(Claim(tuple(variables), premises, fact.statement)))
    counts = [0] * len(parts)

    @polling_in_sympy()
    def work() -> dict[str, str] | None:
        searches = [Assignments(state, claim) for claim in parts]
        choices = list(map(_choices, searches))
        for index in list(range(len(parts))) * SAMPLES:  # Each part once, before any has its second turn.
            for choice in choices[index]:
                with suppress(sympy_model.TooBig, sympy_model.NoMeaning):
                    values, claim = {x: sympy_model.meaning(value) for x, value in choice.items()}, parts[index]
                    if all(sympy_model.holds(p, values) for p in claim.premises):
                        truth = _conclusion(claim, values)
                        if truth is False:
                            return searches[index].shown()
                        counts[index] += truth is True
                        break
        return None

    values = None
    with suppress(OverLimit, KernelError, ProverError, RecursionError, MemoryError):
        values = within(SECONDS, work)
    return Outcome(min(counts), values)

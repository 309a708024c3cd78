"""What a method is asked, and the two forms that a method can have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property
from typing import NamedTuple

from qprove.kernel import (
    NAT,
    Constant,
    Term,
    Theorem,
    choice,
    family,
    matrix,
    op,
    subterms,
)
from qprove.normalise.comparison import Comparison, atoms
from qprove.syntax.scope import Scope

MAX_STEPS = 400_000  # for each attempt with unknowns, where the normal form can be exponential


class Asked(Enum):
    """What is wanted for the terms a and b. The first five are answered by the theorem that is named."""

    EQUAL = auto()  # `a = b`
    DIFFERENT = auto()  # `a <> b`
    PHASE = auto()  # `Cmod c = 1 /\ c .* a = b`, for some c
    NO_PHASE = auto()  # `~ exists c, Cmod c = 1 /\ c .* a = b`
    ORDERED = auto()  # The one term itself: a comparison of reals, its negation, or False.
    COEFFICIENTS = auto()
    SHORT_FORM = auto()


@cache
def _defines_choice(constant: Constant) -> bool:
    return any(_has_choice(body, constant) for _, body in constant.clauses)


def _has_choice(term: Term, within: Constant | None = None) -> bool:
    """One that fixed indices do not settle."""
    return any(
        (part.op is choice and any(x.sort is not NAT for x in part.args[0].free))
        or (isinstance(part.op, Constant) and part.op is not within and _defines_choice(part.op))
        for part in subterms(term)
    )


@dataclass(frozen=True)
class Question:
    """With `steps`, a method has that budget and shares no work with other questions."""

    asked: Asked
    terms: tuple[Term, ...]
    scope: Scope
    hypotheses: Sequence[Theorem]
    steps: int | None
    #: Whether the asker fails without an answer, and does not leave a goal.
    is_final: bool = False

    @property
    def budget(self) -> int:
        return MAX_STEPS if self.steps is None else self.steps

    @property
    def is_decision(self) -> bool:
        return self.asked not in (Asked.COEFFICIENTS, Asked.SHORT_FORM)

    @cached_property
    def is_fixed(self) -> bool:
        """Whether every size, index and choice is known, so that all sums can be written out."""
        is_indexed = any(x.sort is NAT or x.sort.op is family for term in self.terms for x in term.free)
        return not is_indexed and not any(map(_has_choice, self.terms))

    @cached_property
    def matrix_equations(self) -> list[Theorem]:
        return [fact for fact in atoms(self.hypotheses) if fact.op is op.equal and fact.args[0].sort.op is matrix]


class Direct(NamedTuple):
    """A method that goes its own way from a decision to its theorem, or to None. It may raise `OutOfSteps`."""

    applies: Callable[[Question], bool]
    prove: Callable[[Question], Theorem | None]
    #: Where everything is fixed, it can add nothing to a rewriter that has had the last word.
    is_for_any_size: bool = False


class ByRewriting(NamedTuple):
    """A method that compares normal forms, and so serves every question. `start` may still decline, with None."""

    applies: Callable[[Question], bool]
    start: Callable[[Question], Comparison | None]
    #: What it does not prove, no other rewriter does.
    is_complete: bool = False
    #: Where it runs out of steps, every other rewriter would.
    is_cheapest: bool = False


Method = Direct | ByRewriting

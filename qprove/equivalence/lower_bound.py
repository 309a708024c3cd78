"""A certain lower bound on the distance between two circuits, with an input that shows it.

Inputs are chosen by guesswork, and each is then run with a bound on every error. Cheap tries come before dear ones.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial

from qprove.equivalence.floating import Floating
from qprove.equivalence.pair import LowerBound, Pair
from qprove.equivalence.witnesses.distributions import Experiment
from qprove.equivalence.witnesses.echoes import Echo
from qprove.equivalence.witnesses.entries import exact_entries
from qprove.equivalence.witnesses.gates import read
from qprove.equivalence.witnesses.inputs import Input, basis_states, given, negligible, products, samples
from qprove.equivalence.witnesses.operators import Miters, Trials
from qprove.equivalence.witnesses.states import LARGE, MEDIUM, SMALL, Dense
from qprove.evaluator.matrices import OutOfReach

INPUTS = 8
#: A run goes on until it shows this much, even where less would do.
_CLEAR = 1e-3
Search = Callable[[], Iterator[LowerBound]]


def distance_at_least(pair: Pair, enough: Fraction) -> LowerBound | None:
    """The first bound that is more than `enough`, or else the greatest. None if no difference was seen."""
    return _greatest((found for attempt in attempts(pair, enough) if (found := attempt())), enough)


def attempts(pair: Pair, enough: Fraction) -> list[Callable[[], LowerBound | None]]:
    """They share what they have read and run. One that is stopped may be made again."""

    def attempt(search: Search, values: Mapping[str, str]) -> LowerBound | None:
        found = _greatest(search(), enough)
        return found and given(found, values)

    searches = _between_operators if pair.measured is None else _between_outcomes
    return [
        partial(attempt, search, values)
        for floating, values in samples(pair)
        for search in searches(pair, floating, enough)
    ]


def _greatest(bounds: Iterator[LowerBound], enough: Fraction) -> LowerBound | None:
    best = None
    with suppress(OutOfReach):
        for found in bounds:
            best = found if best is None or found.size > best.size else best
            if best.size > enough:
                break
    return best


def _between_operators(pair: Pair, floating: Floating, enough: Fraction) -> Iterator[Search]:
    least, goal = negligible(enough), max(float(min(enough, Fraction(2))), _CLEAR)
    inputs = cache(lambda: products(pair, INPUTS))
    miters = cache(lambda: Miters(pair, read(pair.a, floating), read(pair.b, floating), least))
    whole = cache(lambda: Trials(pair, miters().whole, goal, least))
    shortened = cache(lambda: Trials(pair, miters().shortened, goal, least))
    core = cache(lambda: Trials(pair, miters().core, goal, least))

    def thoroughly(trials: Callable[[], Trials], budget: float) -> Iterator[LowerBound]:
        yield from trials().bounds(inputs(), budget)
        for start in trials().triggers(budget):
            yield from trials().bounds([start], budget)
        yield from trials().bounds(trials().extremes(budget), budget)

    yield lambda: whole().bounds(inputs()[:4], SMALL, only=Dense)  # In any other kind, it pays to cancel first.
    yield lambda: shortened().bounds(inputs(), SMALL)
    yield partial(thoroughly, core, SMALL)
    yield partial(exact_entries, pair)
    for budget in (MEDIUM, LARGE):
        yield partial(thoroughly, core, budget)
        yield partial(thoroughly, whole if budget == MEDIUM else shortened, budget)


def _between_outcomes(pair: Pair, floating: Floating, enough: Fraction) -> Iterator[Search]:
    least, starts, ends = negligible(enough), products(pair, INPUTS), basis_states(pair, INPUTS)
    experiment = cache(lambda: Experiment(pair, floating, least))
    echo = cache(lambda: Echo(pair, read(pair.a, floating), read(pair.b, floating), least))

    def measured(start: Input, budget: float) -> Iterator[LowerBound]:
        return experiment().bounds(start, budget)

    def echoed(end: Input, budget: float) -> Iterator[LowerBound]:
        return echo().bounds(end, budget, max(float(min(enough, Fraction(1))), _CLEAR))

    def extreme(budget: float) -> Iterator[LowerBound]:
        yield from _in_reach(measured, list(experiment().extremes(budget)), budget)

    for budget in (SMALL, MEDIUM, LARGE):
        yield partial(_in_reach, measured, starts, budget)
        yield partial(_in_reach, echoed, ends, budget)
        yield partial(extreme, budget)


def _in_reach(
    run: Callable[[Input, float], Iterator[LowerBound]], pending: list[Input], budget: float
) -> Iterator[LowerBound]:
    """Takes inputs off the list as they are run, until one is beyond the budget."""
    with suppress(OutOfReach):
        while pending:
            yield from run(pending[0], budget)
            del pending[0]

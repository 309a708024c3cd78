"""A certain lower bound on the distance between two circuits, with an input that shows it.

Inputs are chosen by guesswork, and each is then run with a bound on every error. Cheap tries come before dear ones.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache

from qprove.equivalence.floating import Floating
from qprove.equivalence.pair import LowerBound, Pair
from qprove.equivalence.witnesses.distributions import Experiment
from qprove.equivalence.witnesses.echoes import Echo
from qprove.equivalence.witnesses.entries import exact_entries
from qprove.equivalence.witnesses.gates import read
from qprove.equivalence.witnesses.inputs import Input, basis_states, given, negligible, products, samples
from qprove.equivalence.witnesses.operators import Miters, Trials
from qprove.equivalence.witnesses.states import LARGE, MEDIUM, SMALL
from qprove.evaluator.matrices import OutOfReach

INPUTS = 8
#: A run goes on until it shows this much, even where less would do.
_CLEAR = 1e-3


def distance_at_least(pair: Pair, enough: Fraction) -> LowerBound | None:
    """The first bound that is more than `enough`, or else the greatest. None if no difference was seen."""
    search = _between_operators if pair.measured is None else _between_outcomes
    best = None
    for floating, values in samples(pair):
        with suppress(OutOfReach):
            for found in search(pair, floating, enough):
                if best is None or found.size > best.size:
                    best = given(found, values)
                if best.size > enough:
                    return best
    return best


def _between_operators(pair: Pair, floating: Floating, enough: Fraction) -> Iterator[LowerBound]:
    least, inputs = negligible(enough), products(pair, INPUTS)
    miters = Miters(pair, read(pair.a, floating), read(pair.b, floating), least)
    goal = max(float(min(enough, Fraction(2))), _CLEAR)
    whole = cache(lambda: Trials(pair, miters.whole, goal, least))
    shortened = cache(lambda: Trials(pair, miters.shortened, goal, least))
    core = cache(lambda: Trials(pair, miters.core, goal, least))

    def thoroughly(trials: Callable[[], Trials], budget: float) -> Iterator[LowerBound]:
        yield from trials().bounds(inputs, budget)
        for start in trials().triggers(budget):
            yield from trials().bounds([start], budget)
        yield from trials().bounds(trials().extremes(budget), budget)

    yield from whole().bounds(inputs[:4], SMALL)
    yield from shortened().bounds(inputs, SMALL)
    yield from thoroughly(core, SMALL)
    yield from exact_entries(pair)
    for budget in (MEDIUM, LARGE):
        yield from thoroughly(core, budget)
        yield from thoroughly(whole if budget == MEDIUM else shortened, budget)


def _between_outcomes(pair: Pair, floating: Floating, enough: Fraction) -> Iterator[LowerBound]:
    least = negligible(enough)
    experiment, starts, ends = Experiment(pair, floating, least), products(pair, INPUTS), basis_states(pair, INPUTS)
    echo = cache(lambda: Echo(pair, read(pair.a, floating), read(pair.b, floating), least))

    def echoed(end: Input, budget: float) -> Iterator[LowerBound]:
        return echo().bounds(end, budget, max(float(min(enough, Fraction(1))), _CLEAR))

    for budget in (SMALL, MEDIUM, LARGE):
        yield from _in_reach(experiment.bounds, starts, budget)
        yield from _in_reach(echoed, ends, budget)
        with suppress(OutOfReach):
            yield from _in_reach(experiment.bounds, list(experiment.extremes(budget)), budget)


def _in_reach(
    run: Callable[[Input, float], Iterator[LowerBound]], pending: list[Input], budget: float
) -> Iterator[LowerBound]:
    """Takes inputs off the list as they are run, until one is beyond the budget."""
    with suppress(OutOfReach):
        while pending:
            yield from run(pending[0], budget)
            del pending[0]

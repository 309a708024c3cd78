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
from qprove.equivalence.witnesses.entries import exact_entries
from qprove.equivalence.witnesses.gates import read
from qprove.equivalence.witnesses.inputs import given, negligible, products, samples
from qprove.equivalence.witnesses.operators import Miters, Trials
from qprove.equivalence.witnesses.states import LARGE, MEDIUM, SMALL
from qprove.evaluator.matrices import OutOfReach

INPUTS = 8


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
    whole, shortened, core = (
        cache(lambda form=form: Trials(pair, getattr(miters, form), float(min(enough, Fraction(2))), least))
        for form in ("whole", "shortened", "core")
    )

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
    experiment, pending = Experiment(pair, floating, negligible(enough)), products(pair, INPUTS)
    for budget in (SMALL, MEDIUM, LARGE):
        for start in pending[: 2 if budget == LARGE else INPUTS]:
            with suppress(OutOfReach):
                yield from experiment.bounds(start, budget)
                pending.remove(start)
        if budget == MEDIUM:
            with suppress(OutOfReach):
                for start in experiment.extremes(budget):
                    yield from experiment.bounds(start, budget)

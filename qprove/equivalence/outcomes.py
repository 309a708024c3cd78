"""A certain upper bound on the total variation between the outcomes of two circuits, over all allowed inputs.

It is at most ‖A - V B‖ for any unitary V that commutes with the measurement, since V changes no probability.
"""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.blocks import Block, Effort, remainder
from qprove.equivalence.floating import Floating, Step, flattened
from qprove.equivalence.fusion import fused
from qprove.equivalence.pair import Pair, Side
from qprove.equivalence.rounding import SAFETY, Matrix, as_fraction, compounded, frobenius, gamma, norm_at_most
from qprove.equivalence.upper_bound import distance_at_most
from qprove.equivalence.witnesses.distributions import Distributions, Experiment, measured_wires
from qprove.equivalence.witnesses.gates import defect, read
from qprove.equivalence.witnesses.inputs import Input, negligible, parameters, product
from qprove.equivalence.witnesses.operators import Miters, image
from qprove.equivalence.witnesses.states import LARGE, MEDIUM, SMALL, Chain
from qprove.evaluator.matrices import OutOfReach

_TIGHT, _MAX_ENTRIES = 1e-10, 1 << 22


def variation_at_most(pair: Pair, enough: Fraction) -> Fraction | None:
    """The least bound found, for all values of the inputs. It stops at the first that is `enough`."""
    best = None
    with suppress(OutOfReach):
        for method in _methods(pair, enough):
            with suppress(OutOfReach, np.linalg.LinAlgError):
                if (found := as_fraction(method())) is not None and (best is None or found < best):
                    best = found
            if best is not None and best <= enough:
                break
    return best


def _methods(pair: Pair, enough: Fraction) -> Iterator[Callable[[], float]]:
    floating, least, most = Floating(pair.angles), negligible(enough), max(float(min(enough, Fraction(1))), _TIGHT)
    (of_a, of_b), start = measured_wires(pair), product("0" * pair.width)
    trimmed = pair._replace(a=_trimmed(pair.a, of_a, floating), b=_trimmed(pair.b, of_b, floating))
    experiment = None if parameters(trimmed) else Experiment(trimmed, floating, least)

    def by_running(budget: float) -> Iterator[Callable[[], float]]:
        if experiment and experiment.free:
            yield partial(_by_isometries, experiment, budget)
        elif experiment:
            yield from (partial(_by_distributions, run, start, budget) for run in (experiment.dense, experiment.sparse))
            yield partial(_by_states, trimmed, floating, least, budget)

    yield from by_running(SMALL)
    yield from (partial(_by_blocks, form, floating, Effort(_TIGHT, most, legs=12)) for form in (pair, trimmed))
    yield from by_running(MEDIUM)
    yield lambda: math.inf if (found := distance_at_most(trimmed, enough)) is None else float(found)
    yield from (partial(_by_blocks, form, floating, Effort(min(most, 0.1), most)) for form in (pair, trimmed))
    yield from by_running(LARGE)


def _trimmed(side: Side, measured: Wires, floating: Floating) -> Side:
    """Without the gates that no measured wire depends on, and the diagonal ones that only measurements follow."""
    gates = [(gate, line) for whole, line in zip(side.gates, side.lines, strict=True) for gate in flattened([whole])]
    reached, mixed, kept = set(measured), set[int](), []
    for (term, wires), line in reversed(gates):
        if not reached.isdisjoint(wires) and not (mixed.isdisjoint(wires) and _is_diagonal(floating.steps(term))):
            reached.update(wires)
            mixed.update(wires)
            kept.append(((term, wires), line))
    return Side([gate for gate, _ in reversed(kept)], [line for _, line in reversed(kept)])


def _is_diagonal(steps: list[Step]) -> bool:
    """Whether these are phases, between flips that undo each other."""
    flips: list[Wires] = []
    for kind, wires, _ in steps:
        if kind == "h":
            return False
        if kind == "x":
            flips = flips[:-1] if flips[-1:] == [wires] else [*flips, wires]
    return not flips


def _by_blocks(pair: Pair, floating: Floating, effort: Effort) -> float:
    """V is the tensor product of a unitary near each block of A B†."""
    a, b = (fused(side.gates, pair.width, floating) for side in (pair.a, pair.b))
    left, measured = remainder(a, b, pair.outputs, effort), measured_wires(pair)[1]
    if left.a or left.b:
        return math.inf
    return left.error + compounded(sum(_disturbance(block, measured) for block in left.blocks))


def _disturbance(block: Block, measured: Collection[int]) -> float:
    """How far the block is from a unitary that leaves each measured wire's bit as it is."""
    wires = {wire for wire in block.rows if wire in measured}
    if wires != {wire for wire in block.columns if wire in measured} or len(block.rows) != len(block.columns):
        return math.inf
    index, kept = np.arange(len(block.matrix)), block.matrix
    for wire in wires:
        row, column = (index >> side[::-1].index(wire) & 1 for side in (block.rows, block.columns))
        kept = kept * (row[:, None] == column)
    return norm_at_most(block.matrix - kept) + defect(kept)


def _by_distributions(run: Callable[[Input, float], Distributions], start: Input, budget: float) -> float:
    found = run(start, budget)
    return (found.variation + found.error) * SAFETY


def _by_states(pair: Pair, floating: Floating, least: float, budget: float) -> float:
    """No measurement tells two pure states apart by more than the part of one that is orthogonal to the other."""
    miter = Miters(pair, read(pair.a, floating), read(pair.b, floating), least).shortened
    found = image(miter, product("0" * pair.width), pair.width, Chain(budget, least))
    return math.inf if found.overlap is None or len(pair.zero) < pair.width else found.astray * SAFETY + found.error


def _by_isometries(experiment: Experiment, budget: float) -> float:
    """Runs all the inputs at once. For each outcome, each circuit gives a matrix from inputs to the other wires."""
    (a, a_error), (b, b_error) = experiment.isometries(budget)
    error = a_error + b_error + sum(side.lost for side in experiment.sides)
    outcomes, others, inputs = len(a), max(a.shape[1], b.shape[1]), a.shape[2]
    bounds = [
        method(a, b)
        for method, size in ((_by_effects, inputs), (_by_alignment, others))
        if outcomes * size**2 <= _MAX_ENTRIES and outcomes * (10_000 + 8 * size**2 * (inputs + others + 20)) <= budget
    ]
    return (min(bounds, default=math.inf) + error) * (1 + error) * SAFETY


def _adjoints(m: Matrix) -> Matrix:
    return m.conj().transpose(0, 2, 1)


def _by_effects(a: Matrix, b: Matrix) -> float:
    """An outcome's probability is the expectation of M† M, for its matrix M."""
    gaps = _adjoints(a) @ a - _adjoints(b) @ b
    sizes = sum(map(norm_at_most, gaps)) if len(gaps) <= 256 else np.linalg.norm(gaps, axis=(1, 2)).sum()
    return float(sizes / 2 + sum(gamma(m.shape[1]) * frobenius(m) ** 2 for m in (a, b)))


def _by_alignment(a: Matrix, b: Matrix) -> float:
    """For each outcome, V turns B's other wires to fit A's best: the orthogonal Procrustes problem."""
    size = max(a.shape[1], b.shape[1])
    a, b = (np.pad(m, ((0, 0), (0, size - m.shape[1]), (0, 0))) for m in (a, b))
    u, _, v = np.linalg.svd(a @ _adjoints(b))
    turns = u @ v
    off = frobenius(_adjoints(turns) @ turns - np.eye(size))
    rounding = 4 * gamma(size) * size * (1 + off) * (1 + frobenius(b))
    return float(norm_at_most((a - turns @ b).reshape(-1, a.shape[2]), 3) + off + rounding)

"""A certain upper bound on the total variation between the outcomes of two circuits, over all allowed inputs.

It is at most ‖A - V B‖ for any unitary V that commutes with the measurement, since V changes no probability.
"""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.blocks import Block, Effort, remainder
from qprove.equivalence.floating import Floating, Step, flattened
from qprove.equivalence.fusion import fused
from qprove.equivalence.pair import Pair, Side
from qprove.equivalence.rotations import variation_by_rotations
from qprove.equivalence.rounding import SAFETY, Matrix, compounded, frobenius, gamma, norm_at_most
from qprove.equivalence.upper_bound import TIGHT, Attempt, distance_at_most, least
from qprove.equivalence.witnesses.distributions import Distributions, Experiment, measured_wires
from qprove.equivalence.witnesses.gates import defect, read
from qprove.equivalence.witnesses.inputs import Input, negligible, parameters, product
from qprove.equivalence.witnesses.operators import Miters, image
from qprove.equivalence.witnesses.states import LARGE, MEDIUM, SMALL, Chain
from qprove.evaluator.matrices import OutOfReach

_MAX_ENTRIES = 1 << 22


def variation_at_most(pair: Pair, enough: Fraction) -> Fraction | None:
    """The least bound found, for all values of the inputs. It stops at the first that is `enough`."""
    bounds = OutcomeBounds(pair, enough, Floating(pair.angles))
    return least(chain(bounds.quick(), bounds.fair(), bounds.slow()), enough)


class OutcomeBounds:
    """Attempts, by their cost, as in `UpperBounds`."""

    def __init__(self, pair: Pair, enough: Fraction, floating: Floating) -> None:
        self._pair, self._enough, self._floating = pair, enough, floating
        self._least, self._most = negligible(enough), max(float(min(enough, Fraction(1))), TIGHT)

    def quick(self) -> list[Attempt]:
        return [partial(variation_by_rotations, self._pair, self._floating, TIGHT)]

    def fair(self) -> list[Attempt]:
        return [*self._by_running(SMALL), *self._by_blocks(Effort(TIGHT, self._most, legs=12))]

    def slow(self) -> list[Attempt]:
        return [
            *self._by_running(MEDIUM),
            lambda: math.inf if (found := distance_at_most(self._trimmed, self._enough)) is None else float(found),
            *self._by_blocks(Effort(min(self._most, 0.1), self._most)),
            *self._by_running(LARGE),
        ]

    @cached_property
    def _trimmed(self) -> Pair:
        pair, (of_a, of_b), floating = self._pair, measured_wires(self._pair), self._floating
        return pair._replace(a=_trimmed(pair.a, of_a, floating), b=_trimmed(pair.b, of_b, floating))

    @cached_property
    def _experiment(self) -> Experiment:
        if parameters(self._trimmed):
            raise OutOfReach
        return Experiment(self._trimmed, self._floating, self._least)

    def _by_blocks(self, effort: Effort) -> list[Attempt]:
        return [
            lambda: _by_blocks(self._pair, self._floating, effort),
            lambda: _by_blocks(self._trimmed, self._floating, effort),
        ]

    def _by_running(self, budget: float) -> list[Attempt]:
        start = product("0" * self._pair.width)

        def fixed() -> Experiment:
            if self._experiment.free:
                raise OutOfReach
            return self._experiment

        return [
            lambda: _by_isometries(self._experiment, budget) if self._experiment.free else math.inf,
            lambda: _by_distributions(fixed().dense, start, budget),
            lambda: _by_distributions(fixed().sparse, start, budget),
            lambda: _by_states(self._trimmed, self._floating, self._least, budget) if fixed() else math.inf,
        ]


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


def _by_states(pair: Pair, floating: Floating, small: float, budget: float) -> float:
    """No measurement tells two pure states apart by more than the part of one that is orthogonal to the other."""
    miter = Miters(pair, read(pair.a, floating), read(pair.b, floating), small).shortened
    found = image(miter, product("0" * pair.width), pair.width, Chain(budget, small))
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

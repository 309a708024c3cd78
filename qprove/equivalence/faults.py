"""Hints for two circuits that are known to differ: where they part, and whether only the order of outputs is wrong."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from qprove.circuits import Wires
from qprove.equivalence.cancelling import MAX_WIRES, Cancelling, Front, Step
from qprove.equivalence.floating import Floating, flattened
from qprove.equivalence.pair import Pair
from qprove.equivalence.tabled import Compiler
from qprove.evaluator.frames import PauliFrame
from qprove.evaluator.gates import inverse
from qprove.evaluator.matrices import OutOfReach
from qprove.syntax.qasm.cancelling import rational_term

#: Squares of residues: below the first is the hint's own rounding, and above the second no gate is like another.
MIN_SLACK, MAX_SLACK = 1e-12, 1e-3
#: The most gates on several wires that may lie between the lines that are named and the fault.
MAX_DOUBT = 12


def first_lines(pair: Pair, tolerance: Fraction | None = None) -> tuple[int, int] | None:
    """The lines of A and of B at which they stop cancelling.

    Cancelling may also stop where a compiler has rewritten much. So there is an answer only if the circuits cancel from
    their ends too, up to a few gates. The fault is then among those.
    """
    if not pair.a.lines or not pair.b.lines:
        return None
    try:
        ahead = _from_the_start(pair, slack := _slack(tolerance))
    except OutOfReach:
        return None
    if not ahead.a.steps or not ahead.b.steps:
        return None
    behind = Cancelling(_undone(ahead.a.left()), _undone(ahead.b.left()), pair.outputs, slack)
    ours, theirs = behind.a.left(), behind.b.left()
    suspects = {wire for step in ours for wire in step.wires}
    suspects |= {ahead.partners.index(wire) for step in theirs for wire in step.wires}
    for wire in range(pair.width):
        residue = behind.residues[wire].conj().T @ ahead.residues[wire]
        if pair.measured is not None and wire not in pair.measured and not ahead.a.queues[wire]:
            continue
        if ahead.partners[wire] != behind.partners[wire]:
            if wire not in suspects:
                return None  # A wire has gone astray, at any of the swaps.
        elif not ahead.is_phase(residue) and not _is_unseen(pair, ahead, wire):
            suspects.add(wire)
    if not suspects:
        return None
    doubt = max(sum(len(step.wires) > 1 for step in side) for side in (ours, theirs))
    if doubt + len(suspects) > MAX_DOUBT:
        return None
    # A wrong gate on one wire passes for a residue. It is no earlier than cancelling from the end can reach.
    back = Cancelling(_undone(ahead.a.steps), _undone(ahead.b.steps), pair.outputs, slack)

    def line(k: int, front: Front, places: Sequence[int]) -> int:
        reached = [len(front.steps) - 1 - front.latest[place] for place in places]
        number = min(max(ahead.since[w][k], min(ahead.runs[w][k], reached[w])) for w in suspects)
        return front.steps[max(len(front.steps) - 1 - number, 0)].line

    return line(0, back.a, range(pair.width)), line(1, back.b, back.partners)


def permutation(pair: Pair, agree: Callable[[Pair], bool], tolerance: Fraction | None = None) -> Wires | None:
    """Other `outputs` with which the circuits `agree`. Two guesses at most are put to that test."""
    tried = {pair.outputs}
    for outputs in _guesses(pair, tolerance):
        if outputs not in tried and sorted(outputs) == list(range(pair.width)):
            tried.add(outputs)
            if agree(pair._replace(outputs=outputs)):
                return outputs
    return None


def _guesses(pair: Pair, tolerance: Fraction | None) -> Iterator[Wires]:
    with suppress(OutOfReach):
        a, b = (Compiler().sequence(side.gates) for side in (pair.a, pair.b))
        axes = PauliFrame(pair.width, inverse(b) + a).measurements(tuple(range(pair.width)))
        yield tuple(z.bit_length() - 1 for _, z, _ in axes)
    with suppress(OutOfReach):
        ahead = _from_the_start(pair, _slack(tolerance))
        if not any(ahead.a.queues) and not any(ahead.b.queues):
            yield tuple(ahead.partners)


def _is_unseen(pair: Pair, ahead: Cancelling, wire: int) -> bool:
    """Whether all that is left on the wire is a phase before its measurement."""
    is_done = not ahead.a.queues[wire] and not ahead.b.queues[ahead.partners[wire]]
    return pair.measured is not None and is_done and abs(ahead.residues[wire][0, 1]) ** 2 < MIN_SLACK


def _slack(tolerance: Fraction | None) -> float:
    return max(MIN_SLACK, float(min((tolerance or 0) ** 2 / 16, MAX_SLACK)))


def _from_the_start(pair: Pair, slack: float) -> Cancelling:
    terms = {term for side in (pair.a, pair.b) for term, _ in side.gates if term.free}
    inputs = sorted({x for term in terms for x in pair.angles.inputs_of(term)}, key=lambda x: x.serial)
    floating = Floating(pair.angles, {x: rational_term(Fraction(37 + 16 * k, 101)) for k, x in enumerate(inputs)})
    a, b = (
        [
            Step(floating.gate(term).matrix if len(wires) <= MAX_WIRES else None, wires, line)
            for gate, line in zip(side.gates, side.lines or [0] * len(side.gates), strict=True)
            for term, wires in flattened([gate])
        ]
        for side in (pair.a, pair.b)
    )
    return Cancelling(a, b, tuple(range(pair.width)), slack)


def _undone(steps: Sequence[Step]) -> list[Step]:
    return [step if step.matrix is None else step._replace(matrix=step.matrix.conj().T) for step in reversed(steps)]

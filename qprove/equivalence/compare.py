"""Whether two OpenQASM circuits agree, exactly or within a tolerance: the verdict, and what is said beside it."""

import math
import time
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from qprove.circuits import Wires
from qprove.document import qasm_files
from qprove.document.library import Library
from qprove.equivalence.methods import GIVING_UP, Inquiry, Verdict
from qprove.equivalence.options import Options, Source, name_of
from qprove.equivalence.pair import Pair
from qprove.equivalence.pairing import Pairing, pairing
from qprove.evaluator.differences import CLEAR
from qprove.refute.wording import approximately
from qprove.runtime.limits import OverLimit, within

#: The seconds that each hint at where a fault is may take.
EXPLAINING = 0.5


class Distance(NamedTuple):
    """Bounds that are certain. None where none was found, or sought."""

    at_least: float | None = None
    at_most: float | None = None


class _Fields(NamedTuple):
    verdict: Verdict
    seconds: float
    counterexample: dict[str, Any] | None
    notes: list[str]


class Comparison(_Fields):
    """It unpacks to its four fields. `distance` is an attribute beside them."""

    distance = Distance()

    def __bool__(self) -> bool:
        return self.verdict == "equivalent"

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"distance": self.distance._asdict()}


def compare_files(library: Library, first: Path, second: Path, exact_phase: bool = False) -> Comparison:
    return compare(library, first, second, Options(exact_phase=exact_phase))


def compare(library: Library, first: Source, second: Source, options: Options) -> Comparison:
    """Raises QasmError for bad input, BadOption, and OSError for a file that cannot be read."""
    scope, timeout = qasm_files.prepared(library), library.settings.timeout
    started, why = time.monotonic(), "No method can tell within its limits."
    begun: list[tuple[Pairing, Inquiry]] = []

    def work() -> None:
        paired = pairing(library, first, second, options)
        inquiry = Inquiry(paired.pair, scope, options.tolerance, started + (math.inf if timeout is None else timeout))
        begun.append((paired, inquiry))
        inquiry.decide()

    try:
        within(timeout, work)
    except OverLimit as error:
        why = f"This {error}."
    except GIVING_UP:
        pass
    if not begun:
        return Comparison("undecided", round(time.monotonic() - started, 6), None, [why])
    ((paired, inquiry),) = begun
    found, notes = inquiry.counterexample, paired.notes + inquiry.notes
    if inquiry.verdict == "undecided":
        notes.append(why)
    notes += _distance_notes(inquiry, options.tolerance)
    if inquiry.verdict == "equivalent" and inquiry.at_most:
        notes += _input_notes(paired.pair)
    seconds = time.monotonic() - started
    if found:
        notes += _fault_notes(paired, inquiry, options, (name_of(first), name_of(second)))
    result = Comparison(inquiry.verdict, round(seconds, 6), dict(found) if found else None, notes)
    result.distance = Distance(_outward(inquiry.at_least, -1), _outward(inquiry.at_most, 1))
    return result


def _outward(bound: Fraction | None, sign: int) -> float | None:
    """A double that is still a bound, and is one too as the decimal that JSON spells it with."""
    if bound is None:
        return None
    near = float(bound)
    while any(sign * (spelt - bound) < 0 for spelt in (Fraction(near), Fraction(repr(near)))):
        near = math.nextafter(near, sign * math.inf)
    return near


def _distance_notes(inquiry: Inquiry, tolerance: Fraction | None) -> Iterator[str]:
    least, most = inquiry.at_least, inquiry.at_most
    what = "distance" if inquiry.pair.measured is None else "total variation of the outcomes"
    bounds = [
        f"{words} {approximately(bound, rounding=rounding)}"
        for words, bound, rounding in (("at least", least, ROUND_FLOOR), ("at most", most, ROUND_CEILING))
        if bound
    ]
    said = f"The {what} is {' and '.join(bounds) or 0}."
    if tolerance:
        if most is not None or (least and inquiry.verdict == "undecided"):  # A witness gives its own bound.
            yield said
    elif inquiry.verdict != "equivalent" and most and most <= CLEAR:
        enough = f"1e{max(math.ceil(math.log10(2 * most)), -12)}"
        yield f"{said} That may come from rounding angles, and --tolerance {enough} would accept it."
    elif inquiry.verdict != "equivalent" and not inquiry.is_far():
        yield "If a compiler has rounded the angles, --tolerance 1e-9 asks whether the circuits are that close."


def _input_notes(pair: Pair) -> Iterator[str]:
    gates = {gate for side in (pair.a, pair.b) for gate, _ in side.gates if gate.free}
    if inputs := sorted({x for gate in gates for x in pair.angles.inputs_of(gate)}, key=lambda x: x.serial):
        yield f"This holds for all values of {', '.join(x.data for x in inputs)}."


def _fault_notes(paired: Pairing, inquiry: Inquiry, options: Options, names: tuple[Path, Path]) -> Iterator[str]:
    pair, kept, tolerance = paired.pair, paired.kept, options.tolerance or None
    if len(kept) < paired.qubits:
        yield f"The witness leaves out idle wires. It begins with the wires {list(kept)} of {names[0]}."
    if len(kept) < pair.width:
        yield f"In the witness, the wires from {len(kept)} on are ancillas, which start in ∣0⟩."
    if tolerance is None and inquiry.at_most is not None and inquiry.at_most <= CLEAR:
        return
    from qprove.equivalence import faults  # It loads NumPy.

    def permutation() -> Wires | None:
        is_placed = options.layout is not None or options.outcomes or (inquiry.at_most or 2) < 1
        return None if is_placed else faults.permutation(pair, inquiry.accepts, tolerance)

    if outputs := inquiry.briefly(permutation, 2 * EXPLAINING):
        initial = list(range(paired.qubits))
        moves = {kept[wire]: kept[end] for wire, end in enumerate(outputs)}
        final = [moves.get(wire, wire) for wire in initial]
        moved = ", ".join(f"{wire} on wire {end}" for wire, end in moves.items() if wire != end)
        yield (
            f"The circuits differ only by a permutation of outputs. In {names[1]}, qubits end elsewhere: {moved}."
            f' --layout accepts that, with a file that holds {{"initial": {initial}, "final": {final}}}.'
        )
    elif lines := inquiry.briefly(lambda: faults.first_lines(pair, tolerance), EXPLAINING):
        yield f"The circuits stop cancelling at line {lines[0]} of {names[0]} and line {lines[1]} of {names[1]}."

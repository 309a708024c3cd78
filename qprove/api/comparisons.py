"""`equiv`, and its result."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, Unpack

from qprove.api.calls import AnyPath, Options, ProofError, call, library_of
from qprove.api.translation.programs import Untranslatable
from qprove.api.translation.sources import Sources, sources
from qprove.document.qasm_files import problem_of
from qprove.equivalence import compare
from qprove.equivalence import options as flags
from qprove.state.reports import Place, Problem
from qprove.syntax.errors import ProverError
from qprove.syntax.qasm.reader import QasmError


class Comparison(compare.Comparison):
    """True as a condition only if the circuits are equivalent."""

    def __repr__(self) -> str:
        """One line, since pytest shows no more. It cuts out the middle, and the last note says the most."""
        reason = [f"{self.counterexample['reason'].rstrip('.')}."] if self.counterexample else []
        return f"<{self.verdict}{': ' * bool(reason or self.notes)}{' '.join(reason + self.notes)}>"


def equiv(
    first: Any,
    second: Any,
    *,
    exact_phase: bool = False,
    tolerance: float | Fraction | str | None = None,
    layout: Mapping[str, Any] | AnyPath | Literal[False] | None = None,
    zero: Iterable[Any] | str = (),
    outcomes: bool = False,
    **options: Unpack[Options],
) -> Comparison:
    """Compares two circuits, as `qprove equiv` does: each a path, OpenQASM text, or a Qiskit, Cirq or tket circuit.

    A bad circuit raises ProofError, and a bad option ValueError.
    """
    allowed = None if tolerance is None else flags.tolerance_of(tolerance)
    try:
        read = sources(first, second, layout, zero)
        asked = flags.Options(allowed, read.layout, read.zero, outcomes, exact_phase)
        found = call(lambda: compare.compare(library_of(options), read.first, read.second, asked))
    except Untranslatable as error:
        raise ProofError(Problem.of(Place(1, 1), ProverError("definition", str(error)), None)) from None
    except QasmError as error:
        problem = problem_of(error)
        raise ProofError(problem._replace(message=f"In {error.spot.path}: {problem.message}")) from None
    return _about_originals(found, read, allowed)


def _about_originals(found: compare.Comparison, read: Sources, tolerance: Fraction | None) -> Comparison:
    """Symbols get their own names back, and the bounds allow for the rounding of gates that came as matrices."""
    (verdict, seconds, witness, notes), (least, most) = found, found.distance
    if witness and witness.get("values"):
        witness = witness | {"values": {read.spelling.inputs.get(x, x): v for x, v in witness["values"].items()}}
    if error := read.spelling.error:
        least = None if least is None else max(math.nextafter(least - error, 0), 0.0)
        most = None if most is None else math.nextafter(most + error, math.inf)
        notes = [f"Gates given as matrices were read as rotations, which adds up to {2 * error:.1g}.", *notes]
        # An entry is no larger than the distance, and at a phase that is not the best, than twice the distance.
        is_apart = (least or 0) > (tolerance or 0) or (not tolerance and _size(witness) > 8 * error)
        is_close = not tolerance or (most is not None and most <= tolerance)
        if verdict != "undecided" and not (is_close if found else is_apart):
            verdict, witness = "undecided", None
            notes.append("The verdict hangs on that rounding. A larger tolerance would settle it.")
    result = Comparison(verdict, seconds, witness, read.notes + notes)
    result.distance = compare.Distance(least, most)
    return result


def _size(witness: Mapping[str, Any] | None) -> float:
    try:
        return float(witness["size"]) if witness else 0.0
    except (KeyError, TypeError, ValueError):
        return 0.0

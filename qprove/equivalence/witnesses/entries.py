"""A lower bound from the exact evaluator, whose Pauli frame sees through rewriting that is not local."""

from collections.abc import Iterator
from contextlib import suppress

from qprove.equivalence.pair import LowerBound, Pair
from qprove.equivalence.rounding import ROUNDOFF, SAFETY
from qprove.equivalence.tabled import Compiler
from qprove.equivalence.witnesses.gates import moves
from qprove.equivalence.witnesses.inputs import bound, decimal
from qprove.evaluator.angles import NONE
from qprove.evaluator.differences import Entry
from qprove.evaluator.gates import Gate, inverse
from qprove.evaluator.matrices import OutOfReach
from qprove.evaluator.miters import Miter
from qprove.kernel import Scalar, TooLarge
from qprove.kernel.intervals import Undecided


def exact_entries(pair: Pair) -> Iterator[LowerBound]:
    """No entry of B† × A - c is greater than its norm."""
    if any(term.free for side in (pair.a, pair.b) for term, _ in side.gates):
        return
    with suppress(OutOfReach, TooLarge, Undecided):
        a, b = (Compiler().sequence(side.gates) for side in (pair.a, pair.b))
        swaps = [swap.wires for swap in moves(range(pair.width), pair.outputs)]
        flips: list[Gate] = [("x", wires[::step], NONE) for wires in swaps for step in (1, -1, 1)]
        free = tuple(wire for wire in range(pair.width) if wire not in pair.zero)
        found = Miter(pair.width, [*a, *flips, *inverse(b)], free, pair.up_to_phase).decide(thorough=False)
        if found is None or found.detour == "scaled" or (found.detour and pair.zero):
            return
        inside = "W × B† × A × W†" if found.detour else "B† × A"

        def place(entry: Entry) -> str:
            row, column = (",".join(f"{x:0{pair.width}b}"[::-1]) for x in entry[:2])
            return f"⟨{row}∣ × {inside} × ∣{column}⟩"

        entry, (z, error) = found.entry, _rounded(found.entry)
        if found.other:
            other, blur = _rounded(found.other)
            size, right = abs(z - other) / 2 - blur, decimal(other, blur)
            wanted = f"but {place(found.other)} is {right}, and one global phase cannot be both"
        else:
            diagonal = (1 - abs(z), "a number of modulus 1") if pair.up_to_phase else (abs(1 - z), "1")
            size, right = diagonal if entry.row == entry.column else (abs(z), "0")
            wanted = f"and would be {right} if they agreed"
        if (size := size / SAFETY - error) > 0:
            note = ". W is a product of rotations that both circuits begin with" * bool(found.detour)
            left = decimal(z, error)
            yield bound(size, place(entry), left, right, f"{place(entry)} is {left}, {wanted}{note}")


def _rounded(entry: Entry) -> tuple[complex, float]:
    ball = entry.value.enclose(128) if isinstance(entry.value, Scalar) else entry.value
    unit = 1 << ball.bits
    return complex(ball.re / unit, ball.im / unit), 2 * ball.radius / unit + 8 * ROUNDOFF

"""A guess at the layout, for circuits whose wires all start in ∣0⟩ and whose outcomes alone count.

Every layout then asks the same question, but only under the compiler's own do the gates cancel.
"""

from qprove.equivalence.layout import completed
from qprove.equivalence.measurement import naming
from qprove.equivalence.options import Layout
from qprove.kernel import Term
from qprove.syntax.qasm.record import Record

Edges = set[frozenset[int]]


def guessed(a: Record, b: Record, swap: Term) -> Layout:
    """Of a few guesses, the one under which the circuits agree best on which qubits meet."""
    bit_of, width = naming(a, b), max(a.width, b.width)
    theirs = {bit_of(m): m.wire for m in b.measurements}
    measured = [(m.wire, theirs[bit_of(m)]) for m in a.measurements if bit_of(m) in theirs]
    still = list(range(width))
    wanted, found = ({frozenset(wires) for _, wires in record.placed if len(wires) > 1} for record in (a, b))

    def guess(wishes: list[tuple[int, int]], origins: list[int], edges: Edges) -> tuple[float, Layout]:
        initial = completed(width, [(wire, origins[end]) for wire, end in wishes] + others(wishes, origins, edges))
        mapped = {frozenset(initial[wire] for wire in edge) for edge in wanted}
        ends = {origin: end for end, origin in enumerate(origins)}
        layout = Layout(initial[: a.width], tuple(ends[wire] for wire in initial[: a.width]))
        return len(mapped & edges) / max(len(mapped | edges), 1), layout

    def others(wishes: list[tuple[int, int]], origins: list[int], edges: Edges) -> list[tuple[int, int]]:
        """Qubits that are not measured go to the other wires that have gates."""
        rest = set().union(*wanted).difference(wire for wire, _ in wishes)
        busy = set().union(*edges).difference(origins[end] for _, end in wishes)
        return list(zip(sorted(rest), sorted(busy), strict=False))

    guesses = [guess(measured, still, found), *(guess(measured, *_without_swaps(b, width, swap, k)) for k in (3, 2))]
    return max([guess([], still, found)] * (a.width == b.width) + guesses, key=lambda scored: scored[0])[1]


def _without_swaps(record: Record, width: int, swap: Term, least: int) -> tuple[list[int], Edges]:
    """Where the qubit that ends on each wire began, and which qubits meet.

    A run of `least` gates on two wires is taken to hold a swap. One takes three gates, or two if merged with a CX.
    """
    # A run has its two wires, and its count of gates.
    runs, last = list[list[int]](), dict[int, list[int]]()
    for gate, wires in record.placed:
        if len(wires) == 2:
            if (run := last.get(wires[0])) is None or run is not last.get(wires[1]):
                runs.append(run := [*wires, 0])
                last.update(dict.fromkeys(wires, run))
            run[2] += 3 if gate is swap else 1
    origins, edges = list(range(width)), Edges()
    for i, j, count in runs:
        if count != 3:
            edges.add(frozenset((origins[i], origins[j])))
        if count >= least:
            origins[i], origins[j] = origins[j], origins[i]
    return origins, edges

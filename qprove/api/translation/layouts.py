"""The layout of a comparison: the caller's, or what the two circuits say of themselves."""

import operator
from collections.abc import Collection, Mapping
from typing import Any, Literal

from qprove.api.translation.programs import Program
from qprove.circuits import Wires
from qprove.equivalence.options import BadOption, Layout

Zero = Collection[int] | Literal["all"]


def layout_of(given: Mapping[str, Any], second: Program | None) -> Layout:
    """Each part lists wires, or maps qubits to qubits."""
    if not isinstance(given, Mapping) or set(given) != {"initial", "final"}:
        raise BadOption('a layout has the keys "initial" and "final", and no others')
    wire_of = {qubit: wire for wire, qubit in enumerate(second.qubits if second else ())}

    def wires(part: Any) -> Wires:
        try:
            places = [part[key] for key in sorted(part)] if isinstance(part, Mapping) else part
            return tuple(wire_of[place] if place in wire_of else operator.index(place) for place in places)
        except TypeError:
            raise BadOption(f"a layout lists wires or qubits of the second circuit, and {part!r} does not") from None

    return Layout(wires(given["initial"]), wires(given["final"]))


def between(width: int, first: Layout, second: Layout, zero: Zero) -> tuple[Layout, Zero]:
    """From the wires of one compiled circuit, `width` in all, to those of another of the same source.

    The first's ancillas start in ∣0⟩, and go with the second's lowest. `zero` comes as qubits of the source.
    """
    count = len(first.initial)
    if len(second.initial) != count or len(second.final) != count:
        raise BadOption(f"the first circuit stands for {count} qubits, and the second for {len(second.initial)}")
    if zero != "all" and (stray := [wire for wire in zero if not 0 <= wire < count]):
        raise BadOption(f"the first circuit has no qubit {stray[0]}")

    def joined(mine: Wires, theirs: Wires) -> Wires:
        partner, spare = dict(zip(mine, theirs, strict=True)), iter(sorted(set(range(width)) - set(theirs)))
        return tuple(partner[wire] if wire in partner else next(spare) for wire in range(width))

    layout = Layout(joined(first.initial, second.initial), joined(first.final, second.final))
    ancillas = set(range(width)) - set(first.initial)
    return layout, zero if zero == "all" else ancillas | {first.initial[wire] for wire in zero}

"""Lays a circuit out in columns, with a mark or a label on each wire. Text and SVG are both drawn from this."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qprove.commands.circuit_view import Gate, as_run, gates, inputs, width_of
from qprove.engine.derived import unfolding
from qprove.kernel import Term
from qprove.syntax.cutting import beginning
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

MAX_WIRES, MAX_GATES, MAX_LABEL = 64, 2_000, 24

#: What stands on each wire of a library gate. Anything but a mark goes in a box.
MARKS = "●○⊕╳"
_LIBRARY = {
    "CX": ("●", "⊕"),
    "CNOT": ("●", "⊕"),
    "XC": ("⊕", "●"),
    "not_CX": ("○", "⊕"),
    "CZ": ("●", "●"),
    "ZC": ("●", "●"),
    "CS": ("●", "PS"),
    "PC": ("PS", "●"),
    "CT": ("●", "PT"),
    "TC": ("PT", "●"),
    "SWAP": ("╳", "╳"),
    "TOF": ("●", "●", "⊕"),
}


class Shape(NamedTuple):
    """`labels` says what stands on each wire. A `solid` shape is one box over neighbouring wires."""

    labels: dict[int, str]
    solid: bool = False

    @property
    def span(self) -> range:
        return range(min(self.labels), max(self.labels) + 1)


class Diagram(NamedTuple):
    """`inputs` has a label for each wire: its state, or else its number."""

    inputs: list[str]
    columns: list[list[Shape]]


def _shape(gate: Gate, name: Callable[[Term], str]) -> Shape:
    term, wires = gate
    module, _, short = term.op.name.partition(".")
    if module == "Qasm" and len(wires) > 1 and (step := unfolding(term)):
        return _shape(Gate(step.args[1], wires), name)
    if module == "Gates" and short in _LIBRARY:
        return Shape(dict(zip(wires, _LIBRARY[short], strict=True)))
    if module == "Gates" and short in ("Cg_1", "gC_1", "ctrl") and len(wires) > 1:
        control, *others = wires[::-1] if short == "gC_1" else wires
        inner = _shape(Gate(term.args[-1], others), name)
        return Shape({control: "●"} | (_numbered(name(term.args[-1]), others) if inner.solid else inner.labels))
    if len(wires) > 1 and list(wires) == list(range(wires[0], wires[0] + len(wires))):
        return Shape(dict.fromkeys(wires, "") | {wires[(len(wires) - 1) // 2]: name(term)}, solid=True)
    return Shape(_numbered(name(term), wires))


def _numbered(label: str, wires: Sequence[int]) -> dict[int, str]:
    return {wire: f"{label}:{index}" if len(wires) > 1 else label for index, wire in enumerate(wires)}


def _columns(shapes: Sequence[Shape], count: int) -> list[list[Shape]]:
    """Each gate goes as far to the left as its wires allow."""
    columns, free = list[list[Shape]](), [0] * count
    for shape in shapes:
        place = max(free[wire] for wire in shape.span)
        columns += [[] for _ in range(place + 1 - len(columns))]
        columns[place].append(shape)
        free[shape.span.start : shape.span.stop] = [place + 1] * len(shape.span)
    return columns


def diagram(show: Callable[[Term], str], term: Term, at: Node) -> Diagram:
    count = width_of(term, at)

    def name(part: Term) -> str:
        text = show(part)
        return text if len(text) <= MAX_LABEL else beginning(text, MAX_LABEL - 4).replace("…", "...")

    run = as_run(term)
    if any(layer.sort.args != (term.sort.args[0],) * 2 for layer in run.layers):
        raise ProverError("sort", "This is not a circuit: its number of wires changes along the way.", at)
    if (
        count > MAX_WIRES
        or len(placed := [gate for layer in run.layers for gate in gates(layer, range(count))]) > MAX_GATES
    ):
        raise ProverError("limit", f"Draw shows at most {MAX_WIRES} wires and {MAX_GATES} gates.", at)
    numbers = [str(wire) for wire in range(count)]
    labels = (
        [label for part, n in inputs(run.start) for label in _numbered(name(part), range(n)).values()]
        if run.start
        else numbers
    )
    return Diagram(labels, _columns([_shape(gate, name) for gate in placed], count))

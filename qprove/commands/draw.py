"""`Draw`: a circuit as wires and boxes."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from qprove.commands.circuit_view import Gate, as_run, gates, inputs, sized_subjects, width_of
from qprove.commands.queries import printer
from qprove.engine.derived import unfolding
from qprove.kernel import Term
from qprove.state.state import Picture, Reply, State
from qprove.syntax.cutting import beginning
from qprove.syntax.errors import ProverError
from qprove.syntax.printer import Printer
from qprove.syntax.symbols import to_ascii
from qprove.syntax.tree import Node

MAX_WIRES, MAX_GATES, MAX_LABEL = 64, 2_000, 24
ROWS = 3  # for each wire: above, on and below it

#: What stands on each wire of a library gate. Anything but a mark goes in a box.
_MARKS = "●○⊕╳"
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


class _Shape(NamedTuple):
    """`labels` says what stands on each wire. A `solid` shape is one box over neighbouring wires."""

    labels: dict[int, str]
    solid: bool = False

    @property
    def span(self) -> range:
        return range(min(self.labels), max(self.labels) + 1)

    @property
    def size(self) -> int:
        return max(1 if label and label in _MARKS else len(label) + 4 for label in self.labels.values())


def _shape(gate: Gate, name: Callable[[Term], str]) -> _Shape:
    term, wires = gate
    module, _, short = term.op.name.partition(".")
    if module == "Qasm" and len(wires) > 1 and (step := unfolding(term)):
        return _shape(Gate(step.args[1], wires), name)
    if module == "Gates" and short in _LIBRARY:
        return _Shape(dict(zip(wires, _LIBRARY[short], strict=True)))
    if module == "Gates" and short in ("Cg_1", "gC_1", "ctrl") and len(wires) > 1:
        control, *others = wires[::-1] if short == "gC_1" else wires
        inner = _shape(Gate(term.args[-1], others), name)
        return _Shape({control: "●"} | (_numbered(name(term.args[-1]), others) if inner.solid else inner.labels))
    if len(wires) > 1 and list(wires) == list(range(wires[0], wires[0] + len(wires))):
        return _Shape(dict.fromkeys(wires, "") | {wires[(len(wires) - 1) // 2]: name(term)}, solid=True)
    return _Shape(_numbered(name(term), wires))


def _numbered(label: str, wires: Sequence[int]) -> dict[int, str]:
    return {wire: f"{label}:{index}" if len(wires) > 1 else label for index, wire in enumerate(wires)}


def _cell(shape: _Shape, wire: int, size: int) -> list[str]:
    up, down, label = wire > shape.span[0], wire < shape.span[-1], shape.labels.get(wire, "┼")
    if label and label in _MARKS + "┼":
        rows = ["│" if up else " ", label, "│" if down else " "]
    else:
        inner = shape.size - 2 if shape.solid else len(label) + 2 + (len(label) + 1) % 2

        def edge(corners: str, joint: str, goes_on: bool) -> str:
            if goes_on and shape.solid:
                return f"│{' ' * inner}│"
            return corners[0] + (joint if goes_on else "").center(inner, "─") + corners[1]

        rows = [edge("┌┐", "┴", up), f"┤{label.center(inner)}├", edge("└┘", "┬", down)]
    return [row.center(size, fill) for row, fill in zip(rows, " ─ ", strict=True)]


def _columns(shapes: Sequence[_Shape], count: int) -> Iterator[list[str]]:
    """Each gate goes as far to the left as its wires allow."""
    columns, free = list[list[_Shape]](), [0] * count
    for shape in shapes:
        place = max(free[wire] for wire in shape.span)
        columns += [[] for _ in range(place + 1 - len(columns))]
        columns[place].append(shape)
        free[shape.span.start : shape.span.stop] = [place + 1] * len(shape.span)
    for column in columns:
        size = (max(shape.size for shape in column) | 1) + 2
        cells = {wire: _cell(shape, wire, size) for shape in column for wire in shape.span}
        yield [row for wire in range(count) for row in cells.get(wire, [" " * size, "─" * size, " " * size])]


def _picture(state: State, show: Printer, term: Term, at: Node) -> Picture:
    count = width_of(term, at)

    def name(part: Term) -> str:
        text = to_ascii(show.show(part)) if state.style.ascii else show.show(part)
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
    margin = max(map(len, labels)) + 1

    def opening(texts: Sequence[str], line: str) -> list[str]:
        return [
            row for text in texts for row in (" " * (margin + 1), f"{text} ".rjust(margin) + line, " " * (margin + 1))
        ]

    pages = [opening(labels, "─")]
    for column in _columns([_shape(gate, name) for gate in placed], count):
        if len(pages[-1][0]) + len(column[0]) + 2 > state.style.width and len(pages[-1][0]) > margin + 1:
            pages[-1] = [row + ("»" if index % ROWS == 1 else "") for index, row in enumerate(pages[-1])]
            pages.append(opening(numbers, "«"))
        pages[-1] = [row + more for row, more in zip(pages[-1], column, strict=True)]
    pages[-1] = [row + ("─" if index % ROWS == 1 else "") for index, row in enumerate(pages[-1])]
    return Picture("\n\n".join("\n".join(row.rstrip() for row in page if row.strip()) for page in pages))


def draw(state: State, node: Node) -> Reply:
    terms, remarks = sized_subjects(state, node)
    at = node[0] if node.children else node
    circuits = [term for term in terms if width_of(term, at) and as_run(term).layers] or terms
    # At a small size, an unknown is a new variable with the name of the goal's.
    show = Printer(state.scope, style=state.style) if remarks else printer(state)
    return Reply(state, (*remarks, Picture("\n\nand\n\n".join(_picture(state, show, term, at) for term in circuits))))

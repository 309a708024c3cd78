"""`Draw`: a circuit as wires and boxes."""

from collections.abc import Iterator, Sequence

from qprove.commands.circuit_layout import MARKS, Diagram, Shape, diagram
from qprove.commands.circuit_svg import svg
from qprove.commands.circuit_view import as_run, sized_subjects, width_of
from qprove.commands.queries import printer
from qprove.kernel import Term
from qprove.state.state import Picture, Reply, State
from qprove.syntax.printer import Printer
from qprove.syntax.symbols import to_ascii
from qprove.syntax.tree import Node

ROWS = 3  # for each wire: above, on and below it


class Drawing(Picture):
    """Circuits as text, which a page or a notebook may show as SVG instead."""

    diagrams: Sequence[Diagram] = ()

    @property
    def svgs(self) -> tuple[str, ...]:
        return tuple(map(svg, self.diagrams))


def _size(shape: Shape) -> int:
    return max(1 if label and label in MARKS else len(label) + 4 for label in shape.labels.values())


def _cell(shape: Shape, wire: int, size: int) -> list[str]:
    up, down, label = wire > shape.span[0], wire < shape.span[-1], shape.labels.get(wire, "┼")
    if label and label in MARKS + "┼":
        rows = ["│" if up else " ", label, "│" if down else " "]
    else:
        inner = _size(shape) - 2 if shape.solid else len(label) + 2 + (len(label) + 1) % 2

        def edge(corners: str, joint: str, goes_on: bool) -> str:
            if goes_on and shape.solid:
                return f"│{' ' * inner}│"
            return corners[0] + (joint if goes_on else "").center(inner, "─") + corners[1]

        rows = [edge("┌┐", "┴", up), f"┤{label.center(inner)}├", edge("└┘", "┬", down)]
    return [row.center(size, fill) for row, fill in zip(rows, " ─ ", strict=True)]


def _columns(columns: Sequence[Sequence[Shape]], count: int) -> Iterator[list[str]]:
    for column in columns:
        size = (max(map(_size, column)) | 1) + 2
        cells = {wire: _cell(shape, wire, size) for shape in column for wire in shape.span}
        yield [row for wire in range(count) for row in cells.get(wire, [" " * size, "─" * size, " " * size])]


def _as_text(drawn: Diagram, width: int) -> str:
    labels, count = drawn.inputs, len(drawn.inputs)
    numbers = [str(wire) for wire in range(count)]
    margin = max(map(len, labels)) + 1

    def opening(texts: Sequence[str], line: str) -> list[str]:
        return [
            row for text in texts for row in (" " * (margin + 1), f"{text} ".rjust(margin) + line, " " * (margin + 1))
        ]

    pages = [opening(labels, "─")]
    for column in _columns(drawn.columns, count):
        if len(pages[-1][0]) + len(column[0]) + 2 > width and len(pages[-1][0]) > margin + 1:
            pages[-1] = [row + ("»" if index % ROWS == 1 else "") for index, row in enumerate(pages[-1])]
            pages.append(opening(numbers, "«"))
        pages[-1] = [row + more for row, more in zip(pages[-1], column, strict=True)]
    pages[-1] = [row + ("─" if index % ROWS == 1 else "") for index, row in enumerate(pages[-1])]
    return "\n\n".join("\n".join(row.rstrip() for row in page if row.strip()) for page in pages)


def draw(state: State, node: Node) -> Reply:
    terms, remarks = sized_subjects(state, node)
    at = node[0] if node.children else node
    circuits = [term for term in terms if width_of(term, at) and as_run(term).layers] or terms
    # At a small size, an unknown is a new variable with the name of the goal's.
    show = Printer(state.scope, style=state.style) if remarks else printer(state)

    def name(part: Term) -> str:
        return to_ascii(show.show(part)) if state.style.ascii else show.show(part)

    diagrams = [diagram(name, term, at) for term in circuits]
    drawing = Drawing("\n\nand\n\n".join(_as_text(drawn, state.style.width) for drawn in diagrams))
    drawing.diagrams = diagrams
    return Reply(state, (*remarks, drawing))

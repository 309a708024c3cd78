"""A circuit as SVG. It is all in `currentColor` on no background, so it suits a light page and a dark one."""

from collections.abc import Iterator
from html import escape
from itertools import pairwise

from qprove.commands.circuit_layout import MARKS, Diagram, Shape
from qprove.syntax.errors import plural

ROW, BOX, GAP = 40, 28, 12  # pixels: from wire to wire, a box's least side, and from column to column
FONT, LETTER = 14, 8.5  # A font of fixed width lets a box be sized without measuring its label.
MOST_DESCRIBED = 100

#: For each mark: how far its wires stop short of its centre, its name, and its picture.
_MARKS = {
    "●": (0, "control", '<circle r="4" fill="currentColor"/>'),
    "○": (4.5, "control by 0", '<circle r="4.5"/>'),
    "⊕": (0, "NOT", '<circle r="10"/><path d="M0 -10V10"/>'),
    "╳": (0, "swap", '<path d="M-6 -6L6 6M-6 6L6 -6"/>'),
}


def _y(wire: int) -> float:
    return (wire + 0.5) * ROW


def _is_mark(label: str) -> bool:
    return len(label) == 1 and label in MARKS


def _width(label: str) -> float:
    return BOX if _is_mark(label) else max(BOX, len(label) * LETTER + 14)


def _text(x: float, y: float, label: str, anchor: str = "middle") -> str:
    place = f'x="{x:g}" y="{y:g}" dy="0.35em" text-anchor="{anchor}"'
    return f'<text {place} fill="currentColor" stroke="none">{escape(label)}</text>'


def _box(x: float, wires: range, label: str) -> str:
    top, bottom, width = _y(wires[0]) - BOX / 2, _y(wires[-1]) + BOX / 2, _width(label)
    frame = f'<rect x="{x - width / 2:g}" y="{top:g}" width="{width:g}" height="{bottom - top:g}" rx="3"/>'
    return frame + _text(x, (top + bottom) / 2, label)


def _reach(shape: Shape, wire: int) -> tuple[float, float]:
    """How far from the centre the lines stop: across, and up and down. No fill hides them."""
    label = max(shape.labels.values()) if shape.solid else shape.labels[wire]
    return (_MARKS[label][0],) * 2 if _is_mark(label) else (_width(label) / 2, BOX / 2)


def _gate(shape: Shape, x: float) -> Iterator[str]:
    if shape.solid:
        yield _box(x, shape.span, max(shape.labels.values()))
        return
    wires = sorted(shape.labels)
    for upper, lower in pairwise(wires):
        yield f'<path d="M{x:g} {_y(upper) + _reach(shape, upper)[1]:g}V{_y(lower) - _reach(shape, lower)[1]:g}"/>'
    for wire, label in shape.labels.items():
        if _is_mark(label):
            yield f'<g transform="translate({x:g} {_y(wire):g})">{_MARKS[label][2]}</g>'
        else:
            yield _box(x, range(wire, wire + 1), label)


def _in_words(shape: Shape) -> str:
    if shape.solid:
        return f"{max(shape.labels.values())} on wires {shape.span[0]} to {shape.span[-1]}"
    return ", ".join(f"{_MARKS[s][1] if _is_mark(s) else s} on wire {wire}" for wire, s in shape.labels.items())


def _title(drawn: Diagram) -> str:
    count, shapes = len(drawn.inputs), [shape for column in drawn.columns for shape in column]
    is_numbered = drawn.inputs == [str(wire) for wire in range(count)]
    start = "" if is_numbered else f", from {', '.join(drawn.inputs)}"
    steps = "".join(f" Then {_in_words(shape)}." for shape in shapes[:MOST_DESCRIBED]).replace("Then", "First", 1)
    rest = " And so on." * (len(shapes) > MOST_DESCRIBED)
    return f"A circuit of {plural(len(shapes), 'gate')} on {plural(count, 'wire')}{start}.{steps}{rest}"


def svg(drawn: Diagram) -> str:
    margin = max(map(len, drawn.inputs)) * LETTER + GAP
    parts = [_text(margin - GAP / 2, _y(wire), label, "end") for wire, label in enumerate(drawn.inputs)]
    wires, x = [f"M{margin:g} {_y(wire):g}" for wire in range(len(drawn.inputs))], margin + GAP
    for column in drawn.columns:
        width = max(_width(label) for shape in column for label in shape.labels.values())
        centre, x = x + width / 2, x + width + GAP
        for shape in column:
            parts += _gate(shape, centre)
            for wire in shape.labels:
                if reach := _reach(shape, wire)[0]:
                    wires[wire] += f"H{centre - reach:g}m{2 * reach:g} 0"
    parts += [f'<path d="{wire}H{x:g}"/>' for wire in wires]
    height = len(wires) * ROW
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{x:g}" height="{height}" '
        f'viewBox="0 0 {x:g} {height}" fill="none" stroke="currentColor" stroke-width="1.2" '
        f'font-family="monospace" font-size="{FONT}"><title>{escape(_title(drawn))}</title>{"".join(parts)}</svg>'
    )

"""`circuit n [G on ws; for i < k, […]]`."""

from typing import cast

from qprove.circuits import Circuit
from qprove.kernel import Term, lam, op
from qprove.syntax import prelude
from qprove.syntax.placements import entries, placement
from qprove.syntax.printing.families import opened
from qprove.syntax.printing.layout import APPLIED, ATOM, LIST, SUM, Layout, Rows, Text


def _fixed(p: Layout, term: Term) -> Text:
    head = cast(Circuit, term.op)
    placed = zip(term.args, head.wiring, strict=True)
    gates = "; ".join(f"{p.at(gate, LIST)} on {' '.join(map(str, wires))}" for gate, wires in placed)
    return f"circuit {head.width} [{gates}]", APPLIED


def _width(term: Term) -> Term | None:
    """Of a product of nothing but gates on wires, and loops of those."""
    widths = set[Term | None]()
    for entry in entries(term):
        if entry.op.name == prelude.LOOP and entry.args[-1].op is lam:
            widths.add(_width(entry.args[-1].args[1]))  # Only its shape is read, so the index needs no name.
        else:
            widths.add((placed := placement(entry)) and placed.width)
        if None in widths or len(widths) > 1:
            return None
    return widths.pop()


def _entry(p: Layout, term: Term) -> str:
    if placed := placement(term):
        return f"{p.at(placed.gate, LIST)} on {' '.join(p.at(wire, ATOM) for wire in placed.wires)}"
    bound, body = term.args[-2:]
    limit = p.at(bound, SUM)
    with opened(p, body, bound) as (name, member):
        return f"for {name} < {limit}, {_list(p, member)}"


def _list(p: Layout, term: Term) -> str:
    return f"[{'; '.join(_entry(p, entry) for entry in entries(term))}]"


def _general(p: Layout, term: Term) -> Text | None:
    """With only numerals and no loop, the text would be that of a fixed circuit, which is another term."""
    if term.op is op.mult and term.args[1].op.name not in prelude.CIRCUIT_ENTRIES:
        return None
    if not (width := _width(term)) or all((placed := placement(e)) and placed.is_fixed for e in entries(term)):
        return None
    return f"circuit {p.at(width, ATOM)} {_list(p, term)}", APPLIED


FORMS: Rows = [(Circuit, _fixed), (op.mult, _general), *((name, _general) for name in prelude.CIRCUIT_ENTRIES)]

"""`circuit n [G on ws; …]`, and a circuit that is read from a file."""

from collections.abc import Callable, Sequence

from qprove.circuits import MAX_WIDTH, Wires, circuit
from qprove.kernel import (
    Term,
    matrix,
    numeral,
    op,
)
from qprove.syntax.elaboration.core import (
    Builtin,
    Elaboration,
    Notation,
)
from qprove.syntax.elaboration.numbers import fixed_number
from qprove.syntax.errors import ProverError, figure, plural
from qprove.syntax.tree import Node


def _placed(e: Elaboration, item: Node, width: int) -> tuple[Term, Wires]:
    if item.kind != "placement":
        raise ProverError("syntax", "This gate has no wires.", item, "Write it as in CX on 0 1.")
    wires: list[int] = []
    for node in item.children[1:]:
        wire = fixed_number(e, node, "A wire")
        if wire >= width:
            message = f"A circuit of {plural(width, 'wire')} has no wire {figure(wire)}."
            raise ProverError("dimension", message, node, "Wires are numbered from 0.")
        if wire in wires:
            raise ProverError("dimension", f"This gate is on wire {wire} twice.", node)
        wires.append(wire)
    gate, side = e.matrix(item[0]), numeral(1 << len(wires))
    if gate.sort.args == (side, side):
        return gate, tuple(wires)
    if not e.inference.dimensions.equate_sorts(gate.sort, matrix(side, side)):
        wanted = f"a gate on {plural(len(wires), 'wire')} is {e.describe(matrix(side, side))}"
        message = f"{e.show(gate)} is {e.describe(gate.sort)}, but {wanted}."
        raise ProverError("dimension", message, item)
    return gate if gate.sort is matrix(side, side) else op.zero(side, side), tuple(wires)


def _circuit(e: Elaboration, _: Node, args: Sequence[Node]) -> Term:
    width, gates = fixed_number(e, args[0], "The width of a circuit"), args[1].bare()
    if width > MAX_WIDTH:
        raise ProverError("limit", f"A circuit may have at most {MAX_WIDTH} wires.", args[0])
    if gates.kind != "list":
        is_flipped = gates.kind in ("adjoint", "transpose")
        hint = "Bracket the circuit: (circuit n […])†." if is_flipped else "Write it as in [H on 0; CX on 0 1]."
        raise ProverError("sort", "A list of gates is needed here.", gates, hint)
    return circuit(width, [_placed(e, item, width) for item in gates])


def _from_file(e: Elaboration, node: Node) -> Term:
    """The scope knows how to read a file, and from which folder."""
    read: Callable[[Elaboration, Node], Term] | None = e.scope.get("format", node[0].text)
    if read is None:
        raise ProverError("syntax", 'A string stands in a term only as in qasm "adder.qasm".', node[1])
    return read(e, node[1])


NOTATION = {"from_file": Notation(_from_file)}
BUILTINS = {"circuit": Builtin(2, 0, _circuit)}

"""`(t on a q)`, which says where a ket, a bra or a square operator acts."""

from collections.abc import Iterator, Sequence

from qprove.kernel import Term
from qprove.syntax.elaboration.core import Elaboration, Notation, Pairs, paired
from qprove.syntax.elaboration.labelled import with_sort
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.registers import ONE, Labels, Marker, Register, Registers, names, placed, size, trivial
from qprove.syntax.tree import Node

#: For an operator that keeps its operands' registers, where those operands stand.
_OPERANDS = {
    **dict.fromkeys(("add", "sub", "plus", "mul", "mult"), slice(None)),
    **dict.fromkeys(("neg", "div", "adjoint", "transpose", "conj", "pow"), slice(1)),
    **dict.fromkeys(("scale", "summation", "let"), slice(-1, None)),
    "conditional": slice(-2, None),
}


def _named(e: Elaboration, words: Sequence[Node]) -> Registers:
    known, found = e.labelling.registers, list[Register]()
    for word in words:
        if word.text not in known:
            hint = suggestion(word.text, known) or f"Declare it, as in Registers ({word.text} : 2)."
            raise ProverError("name", f"There is no register {word.text}.", word, hint)
        if known[word.text] in found:
            raise ProverError("dimension", f"This term is on {word.text} twice.", word)
        found.append(known[word.text])
    return tuple(found)


def _factors(node: Node) -> list[Node]:
    node = node.bare()
    return [*_factors(node[0]), *_factors(node[1])] if node.kind == "kron" else [node]


def _unsized(node: Node, registers: Registers) -> Iterator[tuple[Node, Term]]:
    """Each `I` and each label of a ket that lines up with some of the registers, with the size of those."""
    node = node.bare()
    if node.kind in _OPERANDS:
        for operand in node.children[_OPERANDS[node.kind]]:
            yield from _unsized(operand, registers)
    elif node.kind == "kron":
        yield from _one_each(_factors(node), registers)
    elif node.kind == "dirac":
        if (node[0].kind, node[-1].kind) != ("bra", "ket"):
            for pieces in (node.all("ket"), node.all("bra")):
                yield from _one_each([label for piece in pieces for label in piece], registers)
    else:
        yield node, size(registers)


def _one_each(parts: Sequence[Node], registers: Registers) -> Iterator[tuple[Node, Term]]:
    widths = [_width(part) for part in parts]
    if sum(widths) == len(registers):
        for part, width in zip(parts, widths, strict=True):
            yield from _unsized(part, registers[:width])
            registers = registers[width:]


def _width(part: Node) -> int:
    """How many registers it is written for: `∣i,j⟩` for two."""
    if part.kind == "dirac":
        return sum(_width(label) for piece in part.all(part[0].kind) for label in piece)
    return len(part.text) if part.kind == "QUBITS" else 1


def _suggest_sizes(e: Elaboration, node: Node, registers: Registers) -> None:
    """`∣i,j⟩` needs more than the product of its dimensions. What the term itself determines comes first."""
    for part, wanted in _unsized(node, registers):
        for hole in e.inference.holes_at(part):
            if (trial := e.inference.dimensions.copy()).equate(hole, wanted):
                e.inference.dimensions = trial


def _on(e: Elaboration, node: Node) -> Term:
    term, registers = e.matrix(node[0]), _named(e, node.children[1:])
    if labels := e.labelling.of(term):
        raise ProverError("dimension", f"{e.show(term)} is {labels} already.", node)
    if e.inference.dimensions.is_open(term.sort):
        _suggest_sizes(e, node[0], registers)
    dimensions = e.inference.dimensions
    rows, columns = dimensions.resolved(term.sort).args
    written = Labels(*(trivial(registers) if side is ONE else registers for side in (rows, columns)))
    described = e.describe(term.sort)
    if (rows is columns is ONE and size(registers) is not ONE) or not dimensions.equate_sorts(term.sort, written.sort):
        subject = f"{names(registers)} {'has' if len(registers) == 1 else 'together have'}"
        message = f"{e.show(term)} is {described}, but {subject} dimension {e.show(size(registers))}."
        is_qubit = node[0].kind == "DIRAC" and len(registers) == 1
        hint = "∣0⟩ and ∣1⟩ are qubits. Write ket d 0 in dimension d." if is_qubit else ""
        raise ProverError(
            "dimension", message, node, hint or "A ket, a bra or a square operator of that size goes there."
        )
    return placed(with_sort(e, term, written.sort), registers, written)


def _split(node: Node, term: Term) -> Pairs:
    is_on = isinstance(term.op, Marker) and term.op.kind == "on"
    is_same = isinstance(term.op, Marker) and names(term.op.named).split() == [word.text for word in node.children[1:]]
    return paired(node.children[:1], term.args[-1:], is_on and is_same)


NOTATION = {"on_registers": Notation(_on, split=_split)}

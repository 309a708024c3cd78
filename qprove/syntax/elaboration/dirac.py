"""Kets, bras and what stands between them."""

import re
from collections.abc import Iterable
from functools import partial, reduce
from itertools import groupby, starmap

from qprove.kernel import (
    NAT,
    Term,
    family,
    matrix,
    numeral,
    op,
)
from qprove.syntax import prelude, slips
from qprove.syntax.arithmetic import Index
from qprove.syntax.elaboration import labelled
from qprove.syntax.elaboration.algebra import product
from qprove.syntax.elaboration.core import (
    LABEL,
    ONE_BY_ONE,
    Builtin,
    Elaboration,
    Notation,
    Pairs,
)
from qprove.syntax.elaboration.numbers import is_number
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Symbol
from qprove.syntax.shapes import unfolded_entry
from qprove.syntax.tree import Node

_BRACKET = re.compile(r"([∣|⟨<]?)([01+\-, ]+)([⟩>∣|])")


def _qubits(e: Elaboration, labels: str, at: Node) -> list[Term]:
    def ket(bit: str) -> Term:
        if bit in "01":
            return op.KET0 if bit == "0" else op.KET1
        return e.library(prelude.KET_PLUS if bit == "+" else prelude.KET_MINUS, at).constant()

    return [ket(bit) for bit in labels if bit in "01+-"]


def _labelled(e: Elaboration, label: Node) -> list[Term]:
    """The kets that one label stands for."""
    if label.kind == "QUBITS":
        return _qubits(e, label.text, label)
    if isinstance(index := e.locals.get(label.bare().text), Index):
        return [op.ket(index.bound, index.term)]
    term = e.anything(label)
    e.inference.used_as_label(term)
    if term.sort is NAT or is_number(term):
        return [_indexed(e, label, term)]
    if term.sort.op is not matrix:
        e.mismatch(term, "a vector or a natural number", label)
    if not e.inference.dimensions.equate(term.sort.args[1], numeral(1)):
        message = f"{e.show(term)} is {e.describe(term.sort)}, but a ket or a bra holds a vector."
        raise ProverError("dimension", message, label, "An operator stands between two bars, as in ⟨u∣A∣v⟩.")
    return [term]


def _indexed(e: Elaboration, label: Node, value: Term) -> Term:
    """The ket of a number, whose dimension the context gives."""
    if not any(part.kind in ("NAME", "META") for part in label.walk()):
        k = e.show(value)
        hint = f"Basis vector {k} of dimension d is ket d {k}. The ket of n qubits that spells k is basis n k."
        e.mismatch(value, "a vector", label, hint)
    index = e.natural(label)
    what, hint = f"the dimension of ∣{e.show(index)}⟩", "Write ket d i for basis vector i of dimension d."
    dimension = e.inference.hole(label, what, hint=hint)
    head, args = label.spine()
    if head.text == "Nat.modulo" and len(args) == 2:
        e.inference.by_default(dimension, e.natural(args[1]))
    elif bound := _bound_of_bits(e, label):
        e.inference.by_default(dimension, bound)
    return op.ket(dimension, index)


def _bound_of_bits(e: Elaboration, label: Node) -> Term | None:
    """The bound of the first index among the operands of `⊕`."""
    head, args = label.bare().spine()
    if not args and isinstance(index := e.locals.get(head.text), Index):
        return index.bound
    meaning = e.lookup(head.text) if head.kind == "NAME" else None
    is_xor = isinstance(meaning, Symbol) and meaning.constant.name == prelude.XOR
    return next(filter(None, (_bound_of_bits(e, arg) for arg in args)), None) if is_xor else None


def _multiplied(e: Elaboration, pieces: Iterable[tuple[bool, list[Term]]], at: Node) -> Term:
    """Kets, or bras, side by side are a tensor. Each piece says whether it is a ket, and has the kets of its labels."""
    factors = []
    for is_ket, group in groupby(pieces, key=lambda piece: piece[0]):
        wires = [ket if is_ket else op.adjoint(ket) for _, kets in group for ket in kets]
        factors.append(reduce((lambda a, b: labelled.tensor(e, a, b, at)) if e.labelling.registers else op.kron, wires))
    return reduce(lambda a, b: product(e, a, b, at), factors)


def _qubit_dirac(e: Elaboration, node: Node) -> Term:
    """A run of kets and bras of qubits, with nothing between them."""
    pieces = ((closer in "⟩>", _qubits(e, bits, node)) for _, bits, closer in _BRACKET.findall(node.text))
    return _multiplied(e, pieces, node)


def _dirac(e: Elaboration, node: Node) -> Term:
    """A run of kets, bras and terms between bars."""
    factors = []
    for is_between, group in groupby(node, key=lambda piece: piece.kind == "between"):
        if is_between:
            factors += _between(e, next(group)[0])
            continue
        pieces = [(piece.kind == "ket", [ket for label in piece for ket in _labelled(e, label)]) for piece in group]
        factors.append(_multiplied(e, pieces, node))
    return reduce(lambda a, b: _beside(e, a, b, node), factors)


def _between(e: Elaboration, node: Node) -> list[Term]:
    """The factors between a bra and a ket: `Ry t` is one, and `H X` is two."""
    if node.kind != "application" or _takes_arguments(e, node[0]):
        return [e.matrix(node)]
    return [e.matrix(part) for part in node]


def _takes_arguments(e: Elaboration, head: Node) -> bool:
    if head.kind != "NAME":
        return head.kind == "explicit"
    meaning = e.lookup(head.text)
    if isinstance(meaning, Symbol):
        return False in meaning.implicit or meaning.constant.sort.op is family
    return head.text != "Zero" if meaning is None else meaning.sort.op is family


def _beside(e: Elaboration, a: Term, b: Term, at: Node) -> Term:
    is_tensor = any(m is n is numeral(1) for m, n in zip(a.sort.args, b.sort.args, strict=True))
    return labelled.product(e, a, b, at) or (op.kron(a, b) if is_tensor else product(e, a, b, at))


def _juxtaposition(e: Elaboration, node: Node) -> Term:
    """`∣0⟩ ∣1⟩` and `⟨0∣ A ∣1⟩`, as on paper."""
    head, args = node.spine()
    if head.kind.upper() != "DIRAC" or args[-1].kind.upper() != "DIRAC":
        raise ProverError("sort", f"{e.show(e.infer(head))} takes no argument.", node, slips.for_juxtaposition(args))
    factors = [e.matrix(head)]
    if len(args) > 2 and args[0].text != "I" and _takes_arguments(e, args[0]):
        args = (Node("application", args[:-1], args[0].start, args[-2].end), args[-1])
    return reduce(lambda a, b: _beside(e, a, b, node), [*factors, *map(e.matrix, args)])


def _spelt_out(run: Node) -> Node:
    """Kets and bras as the tensors, adjoints and products that they stand for."""

    def node(kind: str, *children: Node) -> Node:
        return Node(kind, children, run.start, run.end)

    def kets(label: Node) -> list[Node]:
        if label.kind != "QUBITS":
            return [Node(LABEL, (label,), label.start, label.end)]
        return [Node("DIRAC", (), label.start, label.end, f"∣{bit}⟩") for bit in label.text]

    def factor(kind: str, pieces: Iterable[Node]) -> Node:
        if kind == "between":
            return next(iter(pieces))[0]
        wires = [ket for piece in pieces for label in piece for ket in kets(label)]
        return reduce(partial(node, "kron"), [node("adjoint", ket) for ket in wires] if kind == "bra" else wires)

    segments = [
        reduce(partial(node, "mult"), starmap(factor, groupby(segment, key=lambda piece: piece.kind)))
        for _, segment in groupby(run, key=lambda piece: piece.kind == "between")
    ]
    return reduce(partial(node, "mult"), segments)


def _split(run: Node, term: Term) -> Pairs:
    term = unfolded_entry(term)
    is_bracket = term.op is op.trace and term.args[0].sort is ONE_BY_ONE
    return [(_spelt_out(run), term.args[0] if is_bracket else term)]


NOTATION = {
    "DIRAC": Notation(_qubit_dirac),
    "dirac": Notation(_dirac, split=_split),
    "juxtaposition": Notation(_juxtaposition),
}
_KET = Builtin(2, 0, lambda e, _, args: op.ket(*map(e.natural, args)), heads=(op.ket,))
BUILTINS = {"ket": _KET, "Qprove.ket": _KET}

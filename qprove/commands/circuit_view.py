"""Reads a term as a circuit: its input, its layers in the order of time, and the gates on their wires."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qprove.circuits import Circuit, circuit
from qprove.commands.definitions import reader
from qprove.commands.queries import printer
from qprove.commands.small_sizes import at_small_size, has_open_numbers
from qprove.engine.derived import result, unfolding
from qprove.engine.matching import factors
from qprove.engine.unlabelling import unlabelled
from qprove.evaluator.wires import as_circuit, as_product
from qprove.kernel import NAT, PROP, Term, matrix, numeral, op
from qprove.normalise.diagrams import is_qubits
from qprove.state.state import State
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node

_STRUCTURE = (op.mult, op.kron)


class Gate(NamedTuple):
    term: Term
    wires: Sequence[int]


class Subjects(NamedTuple):
    """`remarks` say which values stand for the numbers that were not fixed."""

    terms: list[Term]
    remarks: tuple[str, ...]


def _named(state: State, node: Node) -> Term:
    """A definition whose parameters are all numbers may stand alone for its circuits."""
    is_global = node[0].kind == "NAME" and not (state.goals and node[0].text in state.goals[0].variables)
    symbol = state.scope.get("term", node[0].text) if is_global else None
    if isinstance(symbol, Symbol) and not symbol.fixed and symbol.implicit and not any(symbol.implicit):
        term = symbol.constant(*symbol.constant.parameters)
        if all(x.sort is NAT for x in term.args) and has_open_numbers([term]):
            return term
    return reader(state, node).term(node[0])


def _stated(state: State, node: Node) -> tuple[list[Term], list[Term]]:
    """The subjects, and what is assumed of their variables."""
    if not node.children and not state.goals:
        raise ProverError("syntax", "A term is needed here, since there is no goal to take one from.", node)
    term = _named(state, node) if node.children else state.goals[0].target
    return sides_of(term, state.goals[0].hypotheses.values() if state.goals else ())


def sides_of(term: Term, hypotheses: Iterable[Term]) -> tuple[list[Term], list[Term]]:
    """Both sides of a statement, or else the term, and the hypotheses with the statement's own premises."""
    premises = list(hypotheses)
    while term.op in (op.forall, op.implies):
        premises += term.args[:1] if term.op is op.implies else ()
        term = term.args[1]
    return list(term.args[-2:]) if term.sort is PROP and term.args else [term], premises


def subjects(state: State, node: Node) -> list[Term]:
    """What a command is about: its term, or else the goal. Of a statement, both sides."""
    return _stated(state, node)[0]


def sized_subjects(state: State, node: Node) -> Subjects:
    """The same, with a circuit for every n taken at a small n."""
    terms, values = at_small_size(*_stated(state, node), node[0] if node.children else node)
    show = printer(state)
    sizes = ", ".join(f"{show.variable(x)} = {value.data}" for x, value in values.items())
    return Subjects(terms, (f"Shown for {sizes}.",) if values else ())


def width_of(term: Term, at: Node) -> int:
    if term.sort.op is not matrix or not all(map(is_qubits, term.sort.args)) or term.sort.args[0] is numeral(1):
        raise ProverError("sort", "This is not a state or a circuit on a fixed number of qubits.", at)
    return int(term.sort.args[0].data.bit_length()) - 1


def _step(term: Term) -> Term | None:
    if term.op.name == prelude.LOOP and term.args[1] is numeral(0) and is_qubits(term.args[0]):
        return circuit(term.args[0].data.bit_length() - 1, [])
    if term.op.name in prelude.CIRCUIT_ENTRIES:
        return as_circuit(term) or as_product(term)
    if prelude.is_from_gates(term.op) and term.op.name != prelude.KRON_N:
        return None
    return (step := unfolding(term)) and step.args[1]


def _opened(term: Term) -> Term:
    """Through the definitions that only name a product, a tensor or a circuit. The library's gates stay whole."""
    inner = term
    while body := _step(inner):
        inner = body
    is_structure = inner.op in _STRUCTURE or inner.op.name in (prelude.SUPER, prelude.DENSITY)
    return inner if is_structure or isinstance(inner.op, Circuit) else term


class Run(NamedTuple):
    """`layers` act on `start`, the first one first. With `densities`, they act as `super`."""

    start: Term | None
    layers: list[Term]
    densities: bool = False


def as_run(term: Term) -> Run:
    opened = _opened(term)
    if opened.op.name == prelude.DENSITY:
        return (
            as_run(opened.args[1])._replace(densities=True)
            if _opened(opened.args[1]).op is op.mult
            else Run(term, [], True)
        )
    if opened.op.name == prelude.SUPER:
        before = as_run(opened.args[3])
        before = before if before.densities else Run(opened.args[3], [])
        return Run(before.start, before.layers + as_run(opened.args[2]).layers, True)
    if isinstance(opened.op, Circuit):
        return Run(None, [circuit(opened.op.width, [gate]) for gate in zip(opened.args, opened.op.wiring, strict=True)])
    if opened.op is op.mult and opened.args[0].sort.args[1] is not numeral(1):
        parts = [as_run(factor) for factor in reversed(factors(opened, op.mult))]
        if not any(part.start or part.densities for part in parts[1:]) and not parts[0].densities:
            return Run(parts[0].start, [layer for part in parts for layer in part.layers])
    return Run(term, []) if term.sort.args[1] is numeral(1) else Run(None, [term])


def gates(term: Term, wires: Sequence[int]) -> Iterator[Gate]:
    """The gates of a square term, in the order of time. Idle wires give none."""
    opened = _opened(term)
    parts = factors(opened, opened.op) if opened.op in _STRUCTURE else []
    if isinstance(opened.op, Circuit):
        for gate, places in zip(opened.args, opened.op.wiring, strict=True):
            yield from gates(gate, [wires[place] for place in places])
    elif parts and all(part.sort.args[0] is part.sort.args[1] for part in parts) and opened.op is op.mult:
        for part in reversed(parts):
            yield from gates(part, wires)
    elif parts and all(part.sort.args[0] is part.sort.args[1] for part in parts):
        for part in parts:
            count = part.sort.args[0].data.bit_length() - 1
            yield from gates(part, wires[:count])
            wires = wires[count:]
    elif wires and (gate := result(unlabelled(term), term)).op is not op.identity and gate.op.name != prelude.I_2:
        yield Gate(gate, wires)


def inputs(start: Term) -> Iterator[tuple[Term, int]]:
    """The factors of an input, each with its number of wires."""
    opened = _opened(start)
    if opened.op.name == prelude.DENSITY:
        yield from inputs(opened.args[1])
    elif opened.op is op.kron:
        for part in opened.args:
            yield from inputs(part)
    elif count := start.sort.args[0].data.bit_length() - 1:
        yield start, count

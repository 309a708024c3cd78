"""The method for two long circuits, which `qprove.paulis` carries out."""

from collections.abc import Callable
from dataclasses import replace

from qprove import kernel
from qprove.circuits import Circuit, Wires
from qprove.engine.library_lemmas import Missing
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import Constant, Term, Theorem, op, subterms
from qprove.normalise.algebra import Algebra
from qprove.normalise.by_diagrams import on_qubits
from qprove.normalise.diagrams import NotQubits
from qprove.normalise.questions import Asked, Question
from qprove.paulis import miter, words

MANY_GATES = 1_200  # gates times wires. With fewer, the diagrams are done before this method has its lemmas.
MAX_GATE_WIRES, MAX_WIDTH = 3, 400


def _gates(term: Term) -> list[tuple[Term, Wires, bool]] | None:
    """Of a product of circuits and their adjoints, in the order of time, each with whether it is inverted."""
    if isinstance(term.op, Circuit):
        return [(gate, wires, False) for gate, wires in zip(term.args, term.op.wiring, strict=True)]
    if term.op is op.mult:
        later, earlier = map(_gates, term.args)
        return None if later is None or earlier is None else earlier + later
    if term.op is op.adjoint:
        gates = _gates(term.args[0])
        return gates and [(gate, wires, not is_inverted) for gate, wires, is_inverted in reversed(gates)]
    opened = kernel.unfold(term) if isinstance(term.op, Constant) else None
    return [] if term.op is op.identity else _gates(opened.args[1]) if opened else None


def _width(question: Question) -> int:
    return int(question.terms[0].sort.args[0].data).bit_length() - 1


def has_long_circuits(question: Question) -> bool:
    """With a budget of steps the evaluator is to follow, and it is quicker."""
    if question.asked not in (Asked.EQUAL, Asked.PHASE) or question.steps is not None:
        return False
    circuits = [part.op for term in question.terms for part in subterms(term) if isinstance(part.op, Circuit)]
    is_long = sum(len(circuit.wiring) * circuit.width for circuit in circuits) > MANY_GATES
    return is_long and all(circuit.width <= MAX_WIDTH for circuit in circuits)


def _cancels(question: Question) -> bool:
    """The evaluator's frame says, at little cost, whether a proof will be found."""
    from qprove.evaluator.frames import PauliFrame  # Most files have no long circuit.
    from qprove.evaluator.gates import GateCompiler, inverse

    gates, compiler = _gates(op.mult(op.adjoint(question.terms[0]), question.terms[1])), GateCompiler()
    if gates is None or any(len(wires) > MAX_GATE_WIRES for _, wires, _ in gates):
        return False
    try:
        parts = [(inverse if is_inverted else list)(compiler.sequence([(g, w)])) for g, w, is_inverted in gates]
        frame = PauliFrame(_width(question), [gate for part in parts for gate in part])
    except OutOfReach:
        return False
    return not frame.rotations and frame.is_scalar()


def _on_qubits(question: Question) -> Callable[[Term, Term], Theorem]:
    comparison = on_qubits(replace(question, terms=()))

    def equal(a: Term, b: Term) -> Theorem:
        if (found := comparison.equal(a, b)) is None:
            raise NotQubits
        return found

    return equal


def by_rotations(question: Question) -> Theorem | None:
    if not _cancels(question):
        return None
    try:
        prover = miter.Miter(words.Words(question.scope, Algebra().equality, _on_qubits(question)), _width(question))
        return (prover.phase if question.asked is Asked.PHASE else prover.equal)(*question.terms)
    except (Missing, NotQubits):
        return None

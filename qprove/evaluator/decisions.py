"""The evaluator's answers, and the one place where they become theorems, each with the evaluator's mark."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from qprove.evaluator.differences import Difference, gap
from qprove.evaluator.gates import GateCompiler, inverse, width
from qprove.evaluator.matrices import Matrices, OutOfReach, Sparse, shape
from qprove.evaluator.miters import Miter
from qprove.kernel import COMPLEX, Mark, Scalar, Term, Theorem, fits, literal, matrix, op, trust, variable
from qprove.kernel.scalars import ZERO

EVALUATOR = Mark("evaluator", "evaluator")
Place = tuple[int, int]


class Mismatch(NamedTuple):
    """An entry where two matrices certainly differ.

    Up to a phase, its two values differ in modulus, or else in another ratio than the two at `other`.
    """

    place: Place
    left: Scalar
    right: Scalar
    other: "Mismatch | None" = None


def mismatch(a: Sparse, b: Sparse, up_to_phase: bool) -> Mismatch | None:
    """None if they agree. Raises OutOfReach where that depends on a variable, or is too fine to tell."""
    entries = [Mismatch(place, a.get(place, ZERO), b.get(place, ZERO)) for place in sorted(a.keys() | b.keys())]

    def obligations() -> Iterator[tuple[Mismatch, Scalar]]:
        if not up_to_phase:
            yield from ((entry, entry.left - entry.right) for entry in entries)
            return
        for entry in entries:
            yield entry, entry.left * entry.left.conjugate() - entry.right * entry.right.conjugate()
        # With equal moduli, and every 2×2 minor 0, one is a multiple of the other. A certain pivot needs fewer minors.
        pivot = next((entry for entry in entries if gap(entry.left, ZERO)), None)
        if pivot is None and len(entries) > 64:
            raise OutOfReach
        for other in [pivot] if pivot else entries:
            yield from ((e._replace(other=other), e.left * other.right - e.right * other.left) for e in entries)

    agree = True
    for entry, residue in obligations():
        if residue and gap(residue, ZERO):
            return entry
        agree = agree and not residue
    if not agree:
        raise OutOfReach
    return None


def miter(a: Term, b: Term, up_to_phase: bool) -> Miter:
    reader = GateCompiler()
    second, first = reader.program(b), reader.program(a)  # The right side is the likelier to be no circuit.
    if first.inputs != second.inputs:
        raise OutOfReach
    return Miter(width(shape(a)[0]), [*first.gates, *inverse(second.gates)], first.inputs, up_to_phase)


def compare(a: Term, b: Term, up_to_phase: bool) -> Mismatch | Difference | None:
    """None if `a = b`, or `a ≈ b`, for all values of the variables. Otherwise why that holds for none."""

    def as_matrices() -> Mismatch | None:
        matrices = Matrices()
        if a.sort.op is not matrix:
            return mismatch({(0, 0): matrices.scalar(a)}, {(0, 0): matrices.scalar(b)}, up_to_phase)
        return mismatch(matrices.value(a), matrices.value(b), up_to_phase)

    with suppress(OutOfReach):
        if a.sort.op is matrix:
            return miter(a, b, up_to_phase).decide()
    return as_matrices()


def decided(a: Term, b: Term, up_to_phase: bool) -> Theorem:
    """`a = b` or its negation; up to a phase, `exists c, Cmod c = 1 /\\ c .* a = b` or its negation."""
    claim, c = op.equal(a, b), variable("c", COMPLEX)
    if up_to_phase:
        claim = op.exists(c, op.both(op.equal(op.modulus(c), literal(1)), op.equal(op.scale(c, a), b)))
    if a.sort.op is not matrix and not fits(a.sort, COMPLEX):
        raise OutOfReach
    return trust(claim if compare(a, b, up_to_phase) is None else op.negation(claim), EVALUATOR)

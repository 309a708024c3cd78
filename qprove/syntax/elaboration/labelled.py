"""What the operators do first when an operand is on registers: they pad, or say why no padding serves."""

from collections.abc import Sequence
from typing import NoReturn

from qprove.kernel import Constant, Op, Term, literal, matrix, op, variable
from qprove.syntax import prelude
from qprove.syntax.elaboration.core import ONE_BY_ONE, Elaboration
from qprove.syntax.errors import ProverError
from qprove.syntax.labels import padding
from qprove.syntax.registers import Labels, Registers, joined, names, padded, placed, without
from qprove.syntax.tree import Node


def _is(e: Elaboration, term: Term) -> str:
    labels = e.labelling.of(term)
    return f"{e.show(term)} is {labels or e.describe(term.sort)}"


def _lacks_labels(e: Elaboration, plain: Term, labelled: Term, at: Node) -> NoReturn:
    labels = e.labelling.of(labelled)
    hint = f"Say where it acts, as in ({e.show(plain)} on {names(labels.registers if labels else ())})."
    if plain.sort.op is not matrix:
        hint = "The number c as an operator is c .* I."
    raise ProverError("dimension", f"{_is(e, labelled)}, but {e.show(plain)} is on no register.", at, hint)


def _padded(e: Elaboration, head: Op, terms: Sequence[Term], at: Node) -> list[Term] | None:
    labels = [each for term in terms if (each := e.labelling.of(term))]
    if len(labels) < len(terms):
        _lacks_labels(e, min(terms, key=lambda t: bool(e.labelling.of(t))), next(filter(e.labelling.of, terms)), at)
    extras = padding(head, labels)
    return None if extras is None else [padded(*each) for each in zip(terms, labels, extras, strict=True)]


def _twice(e: Elaboration, a: Term, b: Term, what: str, shared: Registers, at: Node, hint: str) -> NoReturn:
    raise ProverError("dimension", f"This has two {what} on {shared[0].name}: {_is(e, a)}, and {_is(e, b)}.", at, hint)


def product(e: Elaboration, a: Term, b: Term, at: Node) -> Term | None:
    """None where both are plain."""
    left, right = e.labelling.of(a), e.labelling.of(b)
    if not (left or right):
        return None
    plain, other = (b, a) if left else (a, b)
    if not (left and right):
        if e.inference.dimensions.resolved(plain.sort) is not ONE_BY_ONE:
            _lacks_labels(e, plain, other, at)
        return op.scale(e.as_number(plain, at), other)
    if factors := _padded(e, op.mult, [a, b], at):
        return op.mult(*factors)
    hint = "An operator stands after a bra, or before a ket."
    if kets := tuple(r for r in without(right.rows, left.columns) if r in left.rows):
        _twice(e, a, b, "kets", kets, at, hint)
    _twice(e, a, b, "bras", tuple(r for r in without(left.columns, right.rows) if r in right.columns), at, hint)


def tensor(e: Elaboration, a: Term, b: Term, at: Node) -> Term:
    left, right = e.labelling.of(a), e.labelling.of(b)
    if not (left and right):
        return product(e, a, b, at) or op.kron(a, b)
    if shared := [register for register in left.registers if register in right.registers]:
        message = f"Both sides of this ⊗ are on {shared[0].name}: {_is(e, a)}, and {_is(e, b)}."
        raise ProverError(
            "dimension", message, at, "⊗ joins terms on different registers. A product is written with *."
        )
    return joined(a, left, b, right)


def _is_scalar_matrix(term: Term) -> bool:
    return _is_scalar_matrix(term.args[1]) if term.op is op.scale else term.op is op.identity


def _beside(e: Elaboration, plain: Term, labelled: Term, labels: Labels, at: Node) -> Term:
    """Zero is the same on any registers, and so is a multiple of I."""
    is_operator = labels.rows == labels.columns
    if plain.op is op.zero or (is_operator and _is_scalar_matrix(plain)):
        if not e.inference.dimensions.equate_sorts(plain.sort, labels.sort):
            _lacks_labels(e, plain, labelled, at)
        if plain.op is op.zero:
            return op.zero(*labels.sort.args)
        return placed(with_sort(e, plain, labels.sort), labels.rows, labels)
    _lacks_labels(e, plain, labelled, at)


def with_sort(e: Elaboration, term: Term, sort: Term) -> Term:
    """Until the next run, a placeholder stands for a term with unknown dimensions. So the labels need not wait."""
    term = e.inference.dimensions.resolved(term)
    return variable("_", sort) if e.inference.dimensions.is_open(term) else term


def summands(e: Elaboration, a: Term, b: Term, at: Node, what: str) -> tuple[Term, Term]:
    """The two sides of a sum or an equation, on the same registers. Plain ones stay as they are."""
    left, right = e.labelling.of(a), e.labelling.of(b)
    if left and right:
        if not (sides := _padded(e, op.plus, [a, b], at)):
            raise ProverError("dimension", f"{what} differ: {_is(e, a)}, and {_is(e, b)}.", at)
        return sides[0], sides[1]
    labels, plain, other = (left, b, a) if left else (right, a, b)
    if labels is None or plain is literal(0):
        return a, b
    if labels.sort is ONE_BY_ONE and not _is_scalar_matrix(plain):
        return e.as_number(a, at), e.as_number(b, at)
    fitted = _beside(e, plain, other, labels, at)
    return (a, fitted) if left else (fitted, b)


def arguments(e: Elaboration, constant: Constant, given: Sequence[Term], at: Node) -> Sequence[Term]:
    """The matrices that a constant is applied to, on the same registers."""
    if not any(map(e.labelling.of, given)):
        return given
    if (fitted := _padded(e, constant, given, at)) is None:
        name, parts = constant.name.rpartition(".")[2], ", and ".join(_is(e, term) for term in given)
        name = "A power" if constant.name == prelude.POWER else name
        wanted = "arguments on the same registers" if len(given) > 1 else "its rows and columns on the same registers"
        raise ProverError("dimension", f"{name} needs {wanted}, but {parts}.", at)
    return [_settled(e, term) for term in fitted]


def _settled(e: Elaboration, term: Term) -> Term:
    stand_in = variable("_", term.sort) if e.inference.dimensions.is_open(term) else term
    e.labelling.known[stand_in] = e.labelling.of(term)
    return stand_in


def check_case(e: Elaboration, constant: Constant, body: Term, at: Node) -> None:
    """A definition by cases has the labels of its first, which a recursive call then has too."""
    labels = e.labelling.of(body)
    first = e.labelling.definitions.setdefault(constant, labels)
    if labels != first and body.op is not op.zero:
        message = f"The cases differ: the first is {first or 'on no register'}, and {_is(e, body)}."
        raise ProverError("dimension", message, at, "Put each case on the same registers, with ⊗ (I on a) if need be.")

"""Small values for the numbers of a circuit that are not fixed, so that it can be shown."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from qprove.circuits import Circuit
from qprove.evaluator.wires import as_circuit, as_product
from qprove.kernel import NAT, Constant, KernelError, Term, choice, numeral, substitute, subterms, variable
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node

#: Three rounds are the fewest that show a loop's pattern.
_VALUES = [numeral(value) for value in (3, 2, 4, 1, 0, 5, 6, 8)]
MAX_TRIALS = 5_000


def _is_users(term: Term) -> bool:
    head = term.op
    is_ours = isinstance(head, Circuit) or prelude.is_from_gates(head) or prelude.is_from_extensions(head)
    return isinstance(head, Constant) and not is_ours


def _entries(terms: Sequence[Term]) -> Iterator[Term]:
    """The gates on wires and the loops, also those in definitions, and in the rounds of a loop that is fixed."""
    pending, seen = list(terms), set[Term]()
    while pending:
        if (term := pending.pop()) in seen:
            continue
        seen.add(term)
        if term.op.name in prelude.CIRCUIT_ENTRIES:
            yield term
        if term.op.name == prelude.LOOP:
            pending += filter(None, [as_product(term)])
        elif isinstance(term.op, Constant) and _is_users(term) and (body := term.op.expansion(term.args)):
            pending.append(body)
        elif not term.op.binds:
            pending += term.args


def _numbers(terms: Sequence[Term]) -> set[Term]:
    return {x for term in terms for x in term.free | term.sort.free if x.sort is NAT}


def has_open_numbers(terms: Sequence[Term]) -> bool:
    """Whether a natural number that is not fixed stands in a circuit."""
    return bool(numbers := _numbers(terms)) and any(entry.free & numbers for entry in _entries(terms))


def _instances(terms: Sequence[Term], values: dict[Term, Term]) -> list[Term]:
    """An unknown whose shape depends on these numbers keeps its name."""
    shaped = {x for term in terms for x in term.free if x.sort.free & values.keys()}
    values = values | {x: variable(x.data, substitute(x.sort, values)) for x in shaped}
    return [substitute(term, values) for term in terms]


def _is_denied(premise: Term) -> bool:
    return choice(premise, numeral(1), numeral(0)) is numeral(0)


def at_small_size(terms: Sequence[Term], premises: Sequence[Term], at: Node) -> tuple[list[Term], dict[Term, Term]]:
    """The terms with values that the premises allow and that put every gate on wires of its own, and those values."""
    if not has_open_numbers(terms):
        return list(terms), {}
    widths = {x for term in terms for part in subterms(term) for x in part.sort.free}
    unknowns = sorted(_numbers(terms), key=lambda x: (x not in widths, x.serial))
    for trial in islice(product(_VALUES, repeat=len(unknowns)), MAX_TRIALS):
        values = dict(zip(unknowns, trial, strict=True))
        with suppress(KernelError):
            if any(map(_is_denied, _instances(premises, values))):
                continue
            instances = _instances(terms, values)
            if all(entry.op.name == prelude.LOOP or as_circuit(entry) for entry in _entries(instances)):
                return instances, values
    raise ProverError("sort", "No small size puts every gate on wires of its own.", at, "Give the numbers yourself.")

"""A gate on wires that need not be numerals, as the library's constants spell it."""

from collections.abc import Sequence
from typing import NamedTuple

from qprove.kernel import NAT, NUMERAL, Term, app, choice, lam, nat_sub, numeral, op, variable
from qprove.syntax import prelude


class Placement(NamedTuple):
    width: Term
    wires: Sequence[Term]
    gate: Term

    @property
    def is_fixed(self) -> bool:
        return all(number.op is NUMERAL for number in (self.width, *self.wires))


def listed(wires: Sequence[Term]) -> Term:
    """The family that takes k to wire k of the list."""
    index, member = variable("i", NAT), wires[-1]
    for k in reversed(range(len(wires) - 1)):
        member = choice(op.equal(index, numeral(k)), wires[k], member)
    return lam(index, member)


def entries(term: Term) -> list[Term]:
    """The factors of `c × b × a`, in the order of time."""
    found = []
    while term.op is op.mult:
        term, first = term.args
        found.append(first)
    return [*found, term]


def is_beyond(wire: Term, width: Term) -> bool:
    """Whether there is no such wire, whatever the variables are."""
    if wire.op is NUMERAL and width.op is NUMERAL:
        return bool(wire.data >= width.data)
    return nat_sub(width, wire) is numeral(0)


def placement(term: Term) -> Placement | None:
    """What a term says, if it is one that `circuit n [G on …]` stands for."""
    if term.op.name in prelude.NARROW_GATES:
        wires = term.args[1:-1]
    elif term.op.name == prelude.WIDE_GATE and term.args[1].op is NUMERAL:
        wires = tuple(app(term.args[2], numeral(k)) for k in range(term.args[1].data))
        if len(wires) <= len(prelude.NARROW_GATES) or listed(wires) is not term.args[2]:
            return None
    else:
        return None
    if len(set(wires)) < len(wires) or any(is_beyond(wire, term.args[0]) for wire in wires):
        return None
    return Placement(term.args[0], wires, term.args[-1])

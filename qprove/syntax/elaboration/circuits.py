"""`circuit n [G on ws; for i < k, […]]`, and a circuit that is read from a file.

Where every number is fixed, the loops are unrolled. Any other circuit is a product of the library's gates and loops.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import reduce
from itertools import islice
from typing import NamedTuple

from qprove.circuits import MAX_WIDTH, Circuit, circuit
from qprove.kernel import NAT, NUMERAL, Term, matrix, nat_add, nat_pow, nat_sub, numeral, op
from qprove.syntax import prelude
from qprove.syntax.arithmetic import Index, Locals
from qprove.syntax.elaboration.core import Builtin, Elaboration, Notation, Pairs, opened
from qprove.syntax.errors import ProverError, figure, plural
from qprove.syntax.placements import Placement, entries, is_beyond, listed, placement
from qprove.syntax.tree import Node

MAX_ROUNDS = 1 << 16  # of all the loops of a circuit that is unrolled
_FROM_ZERO = "Wires are numbered from 0."
_AS_THEY_ARE = nullcontext()


def _items(node: Node) -> Sequence[Node]:
    gates = node.bare()
    if gates.kind != "list":
        is_flipped = gates.kind in ("adjoint", "transpose")
        hint = "Bracket the circuit: (circuit n […])†." if is_flipped else "Write it as in [H on 0; CX on 0 1]."
        raise ProverError("sort", "A list of gates is needed here.", gates, hint)
    for item in gates:
        if item.kind not in ("placement", "loop"):
            raise ProverError("syntax", "This gate has no wires.", item, "Write it as in CX on 0 1.")
    return gates.children


def _wires(e: Elaboration, item: Node) -> list[Term]:
    return [e.natural(node) for node in item.children[1:]]


def _shown(e: Elaboration, number: Term) -> str:
    return figure(number.data) if number.op is NUMERAL else e.show(number)


def _ends_beyond(wire: Term, width: Term, index: Index) -> bool:
    """Whether the wire is the index plus an offset that is too large for the last round."""
    offset = nat_sub(wire, index.term)
    is_shifted = index.term in wire.free and index.term not in offset.free
    return is_shifted and is_beyond(nat_add(index.bound, offset), nat_add(width, numeral(1)))


def _check_wires(e: Elaboration, item: Node, wires: Sequence[Term], width: Term, index: Index | None = None) -> None:
    """Refuses what is wrong whatever the variables are. `index` is that of the loop whose list holds the gate."""

    def refusal(wire: str, at: Node, hint: str) -> ProverError:
        count = plural(width.data, "wire") if width.op is NUMERAL else f"{e.show(width)} wires"
        return ProverError("dimension", f"A circuit of {count} has no wire {wire}.", at, hint)

    for place, (wire, node) in enumerate(zip(wires, item.children[1:], strict=True)):
        if is_beyond(wire, width):
            raise refusal(_shown(e, wire), node, _FROM_ZERO)
        if wire in wires[:place]:
            raise ProverError("dimension", f"This gate is on wire {_shown(e, wire)} twice.", node)
        if index and _ends_beyond(wire, width, index):
            raise refusal(f"{e.show(wire)} in the last round of this loop", node, _FROM_ZERO)


def _gate(e: Elaboration, item: Node) -> Term:
    count = len(item.children) - 1
    gate, side = e.matrix(item[0]), numeral(1 << count)
    if gate.sort.args == (side, side):
        return gate
    if not e.inference.dimensions.equate_sorts(gate.sort, matrix(side, side)):
        wanted = f"a gate on {plural(count, 'wire')} is {e.describe(matrix(side, side))}"
        message = f"{e.show(gate)} is {e.describe(gate.sort)}, but {wanted}."
        raise ProverError("dimension", message, item)
    return gate if gate.sort is matrix(side, side) else op.zero(side, side)


def _naming(loop: Node, index: Index) -> Locals:
    return {loop[0].text: index} if loop[0].text else {}


# Any numbers


def _product(e: Elaboration, items: Sequence[Node], width: Term, index: Index | None, runs: bool) -> Term:
    """The first entry is the last factor. The wires of a list that never `runs` cannot be wrong."""
    entries = [_entry(e, item, width, index, runs) for item in items]
    return reduce(op.mult, reversed(entries)) if entries else op.identity(nat_pow(numeral(2), width))


def _entry(e: Elaboration, item: Node, width: Term, outer: Index | None, runs: bool) -> Term:
    if item.kind == "loop":
        index = Index(e.inference.bound(item[0], NAT), e.natural(item[1]))
        with e.binding(_naming(item, index)):
            body = _product(e, _items(item[2]), width, index, runs and index.bound is not numeral(0))
            members = e.abstraction(index.term, body, item[2])
        return e.library(prelude.LOOP, item).constant(body.sort.args[0], index.bound, members)
    wires = _wires(e, item)
    if runs:
        _check_wires(e, item, wires, width, outer)
    if len(wires) <= len(prelude.NARROW_GATES):
        return e.library(prelude.NARROW_GATES[len(wires) - 1], item).constant(width, *wires, _gate(e, item))
    return e.library(prelude.WIDE_GATE, item).constant(width, numeral(len(wires)), listed(wires), _gate(e, item))


# Fixed numbers


class _Step(NamedTuple):
    """A gate, or a loop of no rounds, with the values of the indices round it."""

    item: Node
    indices: Locals
    wires: Sequence[Term] = ()


def _unrolled(e: Elaboration, items: Sequence[Node], indices: Locals, rounds: Iterator[int]) -> list[_Step] | None:
    """None if a wire or a bound is no numeral, or if the `rounds` run out."""
    steps = []
    for item in items:
        with e.binding(indices) if indices else _AS_THEY_ARE:
            numbers = [e.natural(item[1])] if item.kind == "loop" else _wires(e, item)
        if any(number.op is not NUMERAL for number in numbers):
            return None
        if item.kind != "loop" or not numbers[0].data:
            steps.append(_Step(item, indices, numbers))
            continue
        (bound,), body = numbers, _items(item[2])
        if bound.data > MAX_ROUNDS or len(list(islice(rounds, bound.data))) < bound.data:
            return None
        for k in range(bound.data):
            if (inner := _unrolled(e, body, {**indices, **_naming(item, Index(numeral(k), bound))}, rounds)) is None:
                return None
            steps += inner
    return steps


def _fixed(e: Elaboration, steps: Sequence[_Step], width: Term) -> Term:
    gates, named = [], dict[tuple[str, int], Term]()
    for item, indices, wires in steps:
        places = tuple([wire.data for wire in wires])
        # A long list names few gates. Outside a loop, a name that took no argument means the same again.
        key = (item[0].text if item.kind != "loop" and item[0].kind == "NAME" and not indices else "", len(places))
        if key in named and max(places) < width.data and len(set(places)) == len(places):
            gates.append((named[key], places))
            continue
        with e.binding(indices):
            if item.kind == "loop":  # A text that is never used must still make sense.
                _entry(e, item, width, None, runs=False)
                continue
            try:
                _check_wires(e, item, wires, width)
            except ProverError as error:
                values = [f"{name} = {i.term.data}" for name, i in indices.items() if isinstance(i, Index)]
                error.hint = f"Here {', '.join(values)}. {error.hint}".strip() if values else error.hint
                raise
            gates.append((gate := _gate(e, item), places))
            if key[0] and not gate.args:
                named[key] = gate
    return circuit(width.data, gates)


def _circuit(e: Elaboration, _: Node, args: Sequence[Node]) -> Term:
    width = e.natural(args[0])
    if width.op is NUMERAL and width.data > MAX_WIDTH:
        raise ProverError("limit", f"A circuit may have at most {MAX_WIDTH} wires.", args[0])
    items = _items(args[1])
    may_unroll = width.op is NUMERAL and (e.unrolls or all(item.kind != "loop" for item in items))
    if may_unroll and (steps := _unrolled(e, items, {}, iter(range(MAX_ROUNDS)))) is not None:
        return _fixed(e, steps, width)
    return _product(e, items, width, None, runs=True)


# Patterns


def _placements(term: Term) -> Sequence[Placement | Term]:
    """The entries of a circuit. A loop stays a term."""
    if not isinstance(term.op, Circuit):
        return [placement(entry) or entry for entry in entries(term)]
    placed = zip(term.args, term.op.wiring, strict=True)
    return [Placement(numeral(term.op.width), list(map(numeral, wires)), gate) for gate, wires in placed]


def _split_list(width: Node, items: Node, term: Term) -> Pairs:
    found, pairs = _placements(term), list[tuple[Node, Term]]()
    if items.bare().kind != "list" or len(found) != len(items.bare().children):
        return None
    for item, entry in zip(items.bare(), found, strict=True):
        if isinstance(entry, Placement):
            if item.kind != "placement" or len(item.children) != len(entry.wires) + 1:
                return None
            pairs += [(width, entry.width), *zip(item, (entry.gate, *entry.wires), strict=True)]
        elif item.kind == "loop" and entry.op.name == prelude.LOOP:
            index, member = opened(item[0], entry.args[-1])
            if (inner := _split_list(width, item[2], member)) is None:
                return None
            pairs += [(item[1], entry.args[-2]), index, *inner]
        else:
            return None
    return pairs or None


def _split_circuit(node: Node, term: Term) -> Pairs:
    args = node.spine()[1]
    return _split_list(*args, term) if len(args) == 2 else None


def _stray_loop(_: Elaboration, node: Node) -> Term:
    raise ProverError("sort", "A loop stands only in the list of a circuit.", node)


def _from_file(e: Elaboration, node: Node) -> Term:
    """The scope knows how to read a file, and from which folder."""
    read: Callable[[Elaboration, Node], Term] | None = e.scope.get("format", node[0].text)
    if read is None:
        raise ProverError("syntax", 'A string stands in a term only as in qasm "adder.qasm".', node[1])
    return read(e, node[1])


NOTATION = {"from_file": Notation(_from_file), "loop": Notation(_stray_loop)}
BUILTINS = {"circuit": Builtin(2, 0, _circuit, split=_split_circuit)}

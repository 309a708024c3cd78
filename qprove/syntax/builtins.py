"""The names of the kernel's operators, and `circuit`. A file may reuse any of them."""

from collections.abc import Sequence

from qprove.circuits import MAX_WIDTH, Wires, circuit
from qprove.kernel import (
    COMPLEX,
    Term,
    matrix,
    nat_add,
    nat_div,
    nat_mod,
    nat_sub,
    numeral,
    op,
    pure,
    subterms,
)
from qprove.syntax import hints
from qprove.syntax.elaborator import Builtin, Elaborator
from qprove.syntax.errors import ProverError, figure, plural
from qprove.syntax.notation import NOTATION, empty, fixed_number, square
from qprove.syntax.tree import Node


def _operator(kind: str, arity: int, hidden: int = 0) -> Builtin:
    """The name of something that has a notation."""
    return Builtin(arity, hidden, lambda e, at, args: NOTATION[kind](e, Node(kind, tuple(args), at.start, at.end)))


def _constant(term: Term) -> Builtin:
    return Builtin(0, 0, lambda *_: term)


def _zero(e: Elaborator, at: Node, _: Sequence[Node]) -> Term:
    return op.zero(*(e.inference.hole(at, "the shape of Zero") for _ in range(2)))


def _first(e: Elaborator, _: Node, args: Sequence[Node]) -> Term:
    term = e.value(args[0])
    return op.weight(term) if term.sort.op is pure else op.real_part(e.as_number(term, args[0]))


def _second(e: Elaborator, _: Node, args: Sequence[Node]) -> Term:
    term = e.value(args[0])
    if term.sort.op is pure:
        return op.state(term)
    return op.real_part(op.mul(op.neg(op.CI), e.as_number(term, args[0])))


def _identity(e: Elaborator, at: Node, args: Sequence[Node]) -> Term:
    return op.identity(e.natural(args[0]) if args else e.inference.hole(at, "the size of I", usual=numeral(2)))


def _phase(e: Elaborator, _: Node, args: Sequence[Node]) -> Term:
    angle = e.number(args[0])
    return op.cexp(e.as_real(angle, args[0], hints.IMAGINARY_ANGLE if op.CI in subterms(angle) else ""))


def _placed(e: Elaborator, item: Node, width: int) -> tuple[Term, Wires]:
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


def _circuit(e: Elaborator, _: Node, args: Sequence[Node]) -> Term:
    width, gates = fixed_number(e, args[0], "The width of a circuit"), args[1].bare()
    if width > MAX_WIDTH:
        raise ProverError("limit", f"A circuit may have at most {MAX_WIDTH} wires.", args[0])
    if gates.kind != "list":
        is_flipped = gates.kind in ("adjoint", "transpose")
        hint = "Bracket the circuit: (circuit n […])†." if is_flipped else "Write it as in [H on 0; CX on 0 1]."
        raise ProverError("sort", "A list of gates is needed here.", gates, hint)
    return circuit(width, [_placed(e, item, width) for item in gates])


BUILTINS: dict[str, Builtin] = {
    # Natural numbers
    "O": Builtin(0, 0, lambda *_: numeral(0), natural=True),
    "S": Builtin(1, 0, lambda e, _, args: nat_add(e.natural(args[0]), numeral(1)), natural=True),
    "pred": Builtin(1, 0, lambda e, _, args: nat_sub(e.natural(args[0]), numeral(1)), natural=True),
    "N.of_nat": Builtin(1, 0, lambda e, _, args: e.natural(args[0]), natural=True),
    "N.to_nat": Builtin(1, 0, lambda e, _, args: e.natural(args[0]), natural=True),
    "Nat.div": Builtin(2, 0, lambda e, _, args: nat_div(*map(e.natural, args)), natural=True),
    "Nat.modulo": Builtin(2, 0, lambda e, _, args: nat_mod(*map(e.natural, args)), natural=True),
    # Scalars
    "PI": _constant(op.PI),
    "π": _constant(op.PI),
    "Ci": _constant(op.CI),
    "INR": Builtin(1, 0, lambda e, _, args: op.real_of_nat(e.natural(args[0]))),
    "RtoC": Builtin(1, 0, lambda e, _, args: e.real(args[0])),
    "Cexp": Builtin(1, 0, _phase),
    "Cmod": Builtin(1, 0, lambda e, _, args: op.modulus(e.number(args[0]))),
    "fst": Builtin(1, 0, _first),
    "snd": Builtin(1, 0, _second),
    "Re": Builtin(1, 0, _first),
    "Im": Builtin(1, 0, _second),
    "Cinv": _operator("inv", 1),
    "Cconj": _operator("conj", 1),
    "Copp": _operator("neg", 1),
    "Cplus": _operator("add", 2),
    "Cmult": _operator("mul", 2),
    # Matrices
    "I": Builtin(-1, 0, _identity),
    "Zero": Builtin(0, 2, _zero),
    "trace": Builtin(1, 1, lambda e, _, args: e.inference.make(op.trace, square(e, args[0]), sort=COMPLEX)),
    "Mmult": _operator("mult", 2, hidden=3),
    "kron": _operator("kron", 2, hidden=4),
    "Mplus": _operator("plus", 2, hidden=2),
    "scale": _operator("scale", 2, hidden=2),
    "adjoint": _operator("adjoint", 1, hidden=2),
    "transpose": _operator("transpose", 1, hidden=2),
    "circuit": Builtin(2, 0, _circuit),
    # Mixed states and propositions
    "nil": Builtin(0, 1, lambda e, at, _: empty(e, at)),
    "cons": _operator("cons", 2),
    "True": _constant(op.TRUE),
    "False": _constant(op.FALSE),
    "not": _operator("not", 1),
}

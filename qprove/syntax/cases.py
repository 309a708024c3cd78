"""`match` is resolved while elaborating. A recursive definition is elaborated once for each case of its argument."""

from qprove.kernel import NAT, NUMERAL, Term, mix, nat_sub, numeral, op, pure
from qprove.kernel.naturals import polynomial
from qprove.syntax.errors import ProverError, figure
from qprove.syntax.tree import Node


class Undetermined(ProverError):
    """The case cannot be told from what is known of the term."""

    def __init__(self, at: Node) -> None:
        message = "A match can split only on one parameter of the definition that holds it, and on that one's parts."
        super().__init__("definition", message, at, "Move the inner match into a definition of its own.")


def is_name(pattern: Node) -> bool:
    pattern = pattern.bare()
    return pattern.kind in ("NAME", "hole") and pattern.text not in ("O", "nil")


def splits_nat(match: Node) -> bool:
    spines = (case[0].spine() for case in match.children[1:])
    return any(head.kind == "NUMBER" or head.text == ("S" if args else "O") for head, args in spines)


def select_case(subject: Term, match: Node) -> tuple[dict[str, Term], Node]:
    """The body of the first case that fits, and the values of its pattern's names."""
    for pattern, body in match.children[1:]:
        values: dict[str, Term] = {}
        if _fits(pattern, subject, values, match[0]):
            return values, body
    shape = {op.nil: "[]", op.cons: "_ :: _"}.get(subject.op, "S _")
    missing = figure(subject.data) if subject.op is NUMERAL else shape
    raise ProverError("definition", f"This match has no case for {missing}.", match[0])


def _fits(pattern: Node, subject: Term, values: dict[str, Term], at: Node) -> bool:
    head, args = pattern.spine()
    if subject.sort is NAT and (
        (head.kind == "NUMBER" and "." not in head.text and len(head.text) < 9) or head.text == "O"
    ):
        wanted = 0 if head.text == "O" else int(head.text)
        if subject.op is not NUMERAL and polynomial(subject)[()] <= wanted:
            raise Undetermined(at)
        return subject is numeral(wanted)
    if subject.sort is NAT and head.text == "S" and len(args) == 1:
        if subject is not numeral(0) and not polynomial(subject)[()]:
            raise Undetermined(at)
        return subject is not numeral(0) and _fits(args[0], nat_sub(subject, numeral(1)), values, at)
    if subject.sort.op is mix and (
        head.kind == "cons" or head.text == "nil" or (head.kind == "list" and not head.children)
    ):
        if subject.op not in (op.nil, op.cons):
            raise Undetermined(at)
        if (subject.op is op.cons) != (head.kind == "cons"):
            return False
        return all(_fits(part, arg, values, at) for part, arg in zip(head.children, subject.args, strict=False))
    if subject.sort.op is pure and head.kind == "pair":
        return _fits(head[0], op.weight(subject), values, at) and _fits(head[1], op.state(subject), values, at)
    if is_name(pattern):
        values[head.text] = subject
        return True
    hint = "The patterns are 0 and S k for a nat, [] and a :: l for a Mix, and (p, ρ) for a Pure."
    raise ProverError("definition", "This pattern does not fit what is matched.", pattern, hint)

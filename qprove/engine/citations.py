"""A lemma cited with arguments, as in `rewrite (Mmult_assoc A _ B)` or `exact (undone H is_unitary)`."""

from collections.abc import Sequence
from typing import Protocol

from qprove import kernel
from qprove.engine.derived import QUANTIFIERS, convertible, cut, eq_mp, renewed
from qprove.engine.facts import Fact, OpenedFact
from qprove.engine.matching import Match, Unfold
from qprove.kernel import NAT, Term, Theorem, op, subterms
from qprove.syntax.errors import ProverError
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Lazy
from qprove.syntax.tree import Node


class ArgumentReader(Protocol):
    """What a citation needs of the tactic that holds it."""

    def term(self, node: Node, sort: Term | None = None) -> Term: ...
    def fact(self, node: Node) -> Fact: ...
    def printer(self) -> Printer: ...


def cite(reader: ArgumentReader, fact: Fact, arguments: Sequence[Node], explicit: bool = False) -> Fact:
    """Fills binders and premises in order, or by name as in `(A := X)`. What is left stays in the statement."""
    named = {node[0].text: node for node in arguments if node.kind == "assignment"}
    pending = [node for node in arguments if node.kind != "assignment"]
    schema = fact.whole
    match = Match(_quantified(fact.statement), Unfold.ALL)
    proofs: dict[int, Theorem] = {}
    while pending or named:
        if schema.deeper is None:
            if schema.unfolded is None:
                extra = (pending or [*named.values()])[0]
                problem = "takes no more arguments" if pending else f"has no variable {extra[0].text}"
                raise ProverError("tactic", f"{fact.name} {problem}.", extra)
            schema = schema.unfolded
            match.unknowns = match.dimensions.unknowns = match.unknowns | _quantified(schema.conclusion)
            continue
        first, is_binder = schema.conclusion.args[0], schema.conclusion.op is op.forall
        if is_binder and first.data in named:
            _give(reader, match, first, named.pop(first.data)[1], fact.name)
        elif pending and not (is_binder and not explicit and _is_left_out(reader, fact, schema, pending[0])):
            node = pending.pop(0)
            if node.kind != "hole" and is_binder:
                _give(reader, match, first, node, fact.name)
            elif node.kind != "hole":
                proofs[len(schema.premises)] = _proof(reader, match, first, node)
        schema = schema.deeper
    return _closed(fact, schema, match, proofs)


def _quantified(p: Term) -> frozenset[Term]:
    return frozenset(part.args[0] for part in subterms(p) if part.op in QUANTIFIERS)


def _is_left_out(reader: ArgumentReader, fact: Fact, schema: OpenedFact, node: Node) -> bool:
    """An implicit binder is never given, and a dimension need not be."""
    x = schema.conclusion.args[0]
    if x.data in fact.implicit:
        return True
    if x.sort is not NAT or node.kind == "hole" or not any(x in other.sort.free for other in schema.deepest.order):
        return False
    try:
        reader.term(node, NAT)
    except ProverError:
        return True
    return False


def _give(reader: ArgumentReader, match: Match, x: Term, node: Node, name: str) -> None:
    sort = match.dimensions.resolved(x.sort)
    term = reader.term(node, None if match.dimensions.is_open(sort) else sort)
    if not match.add(x, term):
        printer = reader.printer()
        given, wanted = printer.describe(term.sort), printer.describe(sort)
        message = f"{printer.brief(term)} is {given}, but the {x.data} of {name} is {wanted}."
        raise ProverError("dimension" if term.sort.op is sort.op else "sort", message, node)


def _proof(reader: ArgumentReader, match: Match, premise: Term, node: Node) -> Theorem:
    given = reader.fact(node)
    if not match.add(premise, given.statement):
        printer = reader.printer()
        raise ProverError(
            "tactic",
            f"This proves\n  {printer.show(given.statement)}\nbut the premise is\n  {printer.show(premise)}",
            node,
        )
    return given.theorem.get()


def _closed(fact: Fact, schema: OpenedFact, match: Match, proofs: dict[int, Theorem]) -> Fact:
    values, left = match.solution(), []
    for x in schema.order:
        if x not in values:
            values[x] = renewed(x, values)
            left.append(values[x])
    theorem, premises = schema.instance(values)
    for index, premise in reversed(list(enumerate(premises))):
        if index in proofs:
            theorem = cut(eq_mp(convertible(proofs[index].conclusion, premise), proofs[index]), theorem)
        else:
            theorem = kernel.discharge(premise, theorem)
    for x in reversed(left):
        theorem = kernel.generalise(x, theorem)
    return Fact(fact.name, theorem.conclusion, Lazy.of(theorem), fact.implicit)

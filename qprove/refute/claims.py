"""Takes a statement apart into claims, each with its variables, its premises and a conclusion that can be evaluated."""

from collections.abc import Iterator
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import unfolding, with_new_variable, with_new_variables
from qprove.evaluator.folds import folded
from qprove.kernel import NAT, VARIABLE, Constant, Term, matrix, nat_add, nat_mul, op, subterms
from qprove.refute.bounds import guards
from qprove.syntax.prelude import MATRIX_ORDER, PSD, is_up_to_phase
from qprove.syntax.shapes import is_negation


class Claim(NamedTuple):
    variables: tuple[Term, ...]
    premises: tuple[Term, ...]
    conclusion: Term


def _halves(p: Term) -> list[Term]:
    """Of a conjunction, which may stand under `forall` and premises. Anything else has none."""
    if p.op in (op.forall, op.implies):
        return [p.op(p.args[0], half) for half in _halves(p.args[1])]
    return list(p.args) if p.op is op.both else []


def _with_plain_premises(claim: Claim) -> Claim:
    """Splits each conjunction, and makes the witness of each `exists` a variable, as early a one as its sort allows."""
    variables, pending, premises = list(claim.variables), list(claim.premises[::-1]), list[Term]()
    while pending:
        p = pending.pop()
        if halves := _halves(p):
            pending += halves[::-1]
        elif p.op is op.exists:
            x, body = with_new_variable(p)
            variables.insert(max((i + 1 for i, y in enumerate(variables) if y in x.sort.free), default=0), x)
            pending.append(body)
        else:
            premises.append(p)
    used = frozenset[Term]().union(claim.conclusion.free, *(p.free for p in premises))
    return Claim(tuple(x for x in variables if x in used), tuple(premises), claim.conclusion)


def claims(claim: Claim) -> Iterator[Claim]:
    """Claims with no quantifier or conjunction on top. The statement is false if one of them is."""
    variables, premises, p = claim
    if p.op is op.forall:
        bound, body = with_new_variables(p)
        yield from claims(Claim((*variables, *bound), premises, body))
    elif is_negation(p) and p.args[0].op is op.exists:
        x, body = with_new_variable(p.args[0])
        yield from claims(Claim((*variables, x), premises, op.negation(body)))
    elif p.op is op.implies and p.args[1] is not op.FALSE:
        yield from claims(Claim(variables, (*premises, p.args[0]), p.args[1]))
    elif p.op is op.both or (p.op is op.equal and p.args[0].sort is kernel.PROP):
        for half in p.args if p.op is op.both else (op.implies(*p.args), op.implies(*p.args[::-1])):
            yield from claims(Claim(variables, premises, half))
    elif not is_up_to_phase(p) and p.op.name not in (PSD, MATRIX_ORDER) and (step := unfolding(p)):
        yield from claims(Claim(variables, premises, step.args[1]))
    else:
        yield _with_plain_premises(claim)


def _variables_in(size: Term) -> Iterator[Term]:
    """Not those in an exponent, which count qubits."""
    if size.op is VARIABLE and size.sort is NAT:
        yield size
    for part in size.args if size.op in (nat_add, nat_mul, op.add, op.mul, op.real_of_nat) else ():
        yield from _variables_in(part)


def sizes(claim: Claim) -> frozenset[Term]:
    """The variables that stand in a dimension or in the bound of an index, there or in a definition."""
    found, seen, pending = set[Term](), set[Term](), [claim.conclusion, *claim.premises]
    while pending:
        for part in subterms(pending.pop()):
            if part in seen or not part.free:
                continue
            seen.add(part)
            measures = list(part.sort.args) if part.sort.op is matrix else []
            if folded(part.op):
                measures.append(part.args[-2])
            elif part.op in (op.forall, op.exists):
                measures += [guard.args[1] for guard in guards(part)]
            elif isinstance(part.op, Constant) and part.op.position is None and (step := unfolding(part)):
                pending += [step.args[1]] if any(arg.sort is NAT and arg.free for arg in part.args) else []
            found.update(x for measure in measures for x in _variables_in(measure))
    return frozenset(found).intersection(claim.variables)

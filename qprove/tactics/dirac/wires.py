"""Gates on unknown wires, for `dirac`: what holds on m wires holds on any m distinct wires of a wider circuit."""

from contextlib import suppress
from functools import cache, partial
from itertools import combinations

from qprove import kernel
from qprove.engine.derived import (
    Conversion,
    chain,
    eq_mp_rev,
    memoised,
    result,
    then,
    unfolding,
    with_arguments,
)
from qprove.engine.goals import Goal, Outcome, converted, refined
from qprove.engine.laws import applied
from qprove.engine.library_lemmas import Lemmas, Missing
from qprove.kernel import NAT, NUMERAL, Term, Theorem, choice, lam, matrix, numeral, op, subterms, symmetry, variable
from qprove.sums.indices import less
from qprove.syntax import prelude
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Scope
from qprove.tactics.decide import by_linear_arithmetic

MAX_WIRES = 8
_OPERATIONS = (op.mult, op.plus, op.scale, op.adjoint)


def _is_gate(term: Term) -> bool:
    return term.op.name in prelude.NARROW_GATES


def _is_matrix(term: Term) -> bool:
    return term.sort.op is matrix


def _opening(term: Term, again: Conversion) -> Theorem | None:
    """Unfolds the definitions that stand above the gates."""
    if term.op in _OPERATIONS or not _is_matrix(term):
        return with_arguments(term, [again(part) if _is_matrix(part) else None for part in term.args])
    step = None if term.op.name in prelude.CIRCUIT_ENTRIES else unfolding(term)
    return step and then(step, again(step.args[1]))


def _gates(p: Term) -> list[Term]:
    """Those of an `=` or an `≈` between circuits of unknown width, if its only other matrix is `I`."""
    is_equation = (p.op is op.equal or prelude.is_up_to_phase(p)) and _is_matrix(p.args[-1])
    if not is_equation or p.args[-1].sort.args[0].op is NUMERAL:
        return []
    pending = list(result(memoised(_opening)(p), p).args[-2:])
    seen: dict[Term, None] = {}
    while pending:
        if (term := pending.pop()) in seen:
            continue
        seen[term] = None
        if term.op in _OPERATIONS:
            pending += filter(_is_matrix, term.args)
        elif not (_is_gate(term) or term.op is op.identity):
            return []
    return list(filter(_is_gate, seen))


def _wires(gates: list[Term]) -> list[Term]:
    return list(dict.fromkeys(wire for gate in reversed(gates) for wire in gate.args[1:-1]))


def unmet_need(show: Printer, goal: Goal) -> str:
    """A hint for such a goal if its wires may be missing or may coincide, and otherwise nothing."""
    if not (gates := _gates(goal.target)):
        return ""
    if len(wires := _wires(gates)) > MAX_WIRES:
        return f"dirac compares gates on at most {MAX_WIRES} wires of a circuit whose width is unknown."
    needs = [less(a, gates[0].args[0]) for a in wires] + [op.negation(op.equal(*two)) for two in combinations(wires, 2)]
    need = next((need for need in needs if not by_linear_arithmetic(need, goal.assumptions())), None)
    return f"dirac needs wires that exist and are distinct, and cannot show {show.brief(need)}." if need else ""


def _related_like(p: Term, a: Term, b: Term) -> Term:
    return op.equal(a, b) if p.op is op.equal else p.op(*a.sort.args, a, b)


def _table(wires: list[Term]) -> Term:
    k, body = variable("k", NAT), wires[-1]
    for i in reversed(range(len(wires) - 1)):
        body = choice(op.equal(k, numeral(i)), wires[i], body)
    return lam(k, body)


class _Placement:
    """Wire i of a narrow circuit is `wires[i]` of one that has `width` wires."""

    def __init__(self, scope: Scope, width: Term, wires: list[Term]) -> None:
        self._lemmas, self._width, self._wires, self._count = Lemmas(scope), width, wires, numeral(len(wires))
        self._table = _table(wires)
        self._law = partial(self._lemmas, n=width, m=self._count, w=self._table)

    def validity(self, facts: list[Theorem]) -> Theorem | None:
        """That the wires exist and are distinct."""
        given, i = {"n": self._width, "w": self._table}, variable("i", NAT)
        valid = self._lemmas("distinct_wires_none", **given)
        for count, wire in enumerate(self._wires):
            apart = op.implies(less(i, numeral(count)), op.negation(op.equal(kernel.app(self._table, i), wire)))
            inside, differs = (by_linear_arithmetic(p, facts) for p in (less(wire, self._width), apart))
            if not (inside and differs):
                return None
            step = self._lemmas("distinct_wires_more", valid, m=numeral(count), **given)
            valid = applied(step, inside, kernel.generalise(i, differs))
        return valid

    def _step(self, valid: Theorem, term: Term, again: Conversion) -> Theorem | None:
        """`term = gate_on n m w narrow`"""
        if term.op is op.identity:
            return symmetry(self._law("gate_on_id", valid))
        if _is_gate(term):
            places = [numeral(self._wires.index(wire)) for wire in term.args[1:-1]]
            bounds = filter(None, (by_linear_arithmetic(less(place, self._count), []) for place in places))
            named = dict(zip("ijk", places, strict=False))
            return symmetry(self._law(f"gate_on_gate{len(places)}", valid, *bounds, G=term.args[-1], **named))
        below = chain(with_arguments(term, [again(part) if _is_matrix(part) else None for part in term.args]))
        parts = [part.args[-1] if _is_matrix(part) else part for part in below.args[1].args]
        match term.op:
            case op.mult:
                return chain(below, self._law("gate_on_mult", valid, A=parts[0], B=parts[1]))
            case op.adjoint:
                return chain(below, self._law("gate_on_adjoint", valid, G=parts[0]))
            case op.plus:
                return chain(below, symmetry(self._law("gate_on_plus", A=parts[0], B=parts[1])))
        return chain(below, symmetry(self._law("gate_on_scale", z=parts[0], G=parts[1])))

    def narrowed(self, valid: Theorem, goal: Goal) -> Outcome:
        p, placed = goal.target, memoised(partial(self._step, valid))
        step = chain(with_arguments(p, [placed(part) if _is_matrix(part) else None for part in p.args]))
        left, right = step.args[1].args[-2:]
        a, b = left.args[-1], right.args[-1]

        def justify(proof: Theorem) -> Theorem:
            if p.op is op.equal:
                return eq_mp_rev(step, kernel.congruence(left.op, [*left.args[:-1], proof]))
            return eq_mp_rev(step, self._law("gate_on_up_to_phase", proof, A=a, B=b))

        return refined(goal, [goal.proving(_related_like(p, a, b))], justify)


def _with_unknown_gates(goal: Goal) -> Outcome:
    """Each gate becomes an unknown matrix of unknown size, which leaves what holds by algebra alone."""
    p, d = goal.target, variable("d", NAT)
    unknowns = {gate: variable("G", matrix(d, d)) for gate in _gates(p)}

    @cache
    def general(term: Term) -> Term:
        if term.op is op.identity:
            return op.identity(d)
        return unknowns[term] if term in unknowns else term.op(*map(general, term.args)) if _is_matrix(term) else term

    sides = [general(side) for side in p.args[-2:]]
    values = {d: p.args[-1].sort.args[0]} | {x: gate for gate, x in unknowns.items()}
    return refined(goal, [goal.proving(_related_like(p, *sides))], lambda proof: kernel.instantiate(proof, values))


def without_unknown_wires(scope: Scope, goal: Goal) -> Outcome | None:
    """The goal on just the wires that its gates touch, if it is about gates alone, and no hypothesis speaks of one.

    Where those wires may be missing or may coincide, a gate on several is kept whole: as a sum it grows too large.
    """
    gates = _gates(goal.target)
    if not gates or any(_is_gate(part) for p in goal.hypotheses.values() for part in subterms(p)):
        return None
    opened, wires = converted(goal, memoised(_opening)(goal.target)), _wires(gates)
    with suppress(Missing):
        placement = _Placement(scope, gates[0].args[0], wires)
        if len(wires) <= MAX_WIRES and (valid := placement.validity(goal.assumptions())):
            return opened.then(partial(placement.narrowed, valid))
        if any(len(_wires([gate])) > 1 for gate in gates):
            return opened.then(_with_unknown_gates)
    return None

"""Recognises by their definitions a gate on some of n wires, and a loop, so that at numerals they are circuits."""

from collections.abc import Callable
from functools import cache, reduce, wraps

from qprove.circuits import KETS, MAX_WIDTH, Circuit, circuit
from qprove.evaluator.folds import MAX_MEMBERS, balanced, folded
from qprove.kernel import (
    NAT,
    NUMERAL,
    Constant,
    KernelError,
    Op,
    Term,
    app,
    choice,
    family,
    matrix,
    nat_add,
    nat_div,
    nat_mod,
    nat_pow,
    numeral,
    op,
    variable,
)

_TWO = numeral(2)


def _naturals(names: str) -> list[Term]:
    return [variable(name, NAT) for name in names]


def _any_gate(count: Term) -> Term:
    return variable("G", matrix(nat_pow(_TWO, count), nat_pow(_TWO, count)))


def _recogniser(test: Callable[[Constant], bool]) -> Callable[[Op], bool]:
    """A test applies the constant to new variables. If their sorts do not suit it, it is something else."""

    @cache
    def passes(f: Constant) -> bool:
        try:
            return test(f)
        except KernelError:
            return False

    @wraps(test)
    def recognises(f: Op) -> bool:
        is_defined = isinstance(f, Constant) and not isinstance(f, Circuit) and f.is_defined()
        return is_defined and passes(f)

    return recognises


def _body(f: Op, *args: Term) -> Term:
    """One step of the definition, or the application itself if no clause fits."""
    applied = f(*args)
    return (isinstance(f, Constant) and f.expansion(args)) or applied


def _plain(term: Term) -> Term:
    """With the definitions that only abbreviate written out."""
    if isinstance(term.op, Constant) and term.op.position is None and (body := term.op.expansion(term.args)):
        return _plain(body)
    return term.op(*map(_plain, term.args)) if term.op in (op.mult, op.kron, op.adjoint, op.trace) else term


def _member(term: Term, operator: Op, bound: Term, index: Term) -> Term | None:
    return app(term.args[-1], index) if folded(term.op) is operator and term.args[-2] is bound else None


@_recogniser
def _is_on_one_wire(f: Constant) -> bool:
    """`f n a G = ⨂ i < n, (if i = a then G else I 2)`"""
    (n, a, i), gate = _naturals("nai"), _any_gate(numeral(1))
    return _member(_body(f, n, a, gate), op.kron, n, i) is choice(op.equal(i, a), gate, op.identity(_TWO))


@_recogniser
def _is_on_wires(f: Constant) -> bool:
    """That, or `f n a b… G` is the sum over u and v of `∣u⟩⟨v∣` on a times the block `⟨u∣G∣v⟩` on b…."""
    if len(f.parameters) <= 3 or f.position is not None or any(x.sort is not NAT for x in f.parameters[:-1]):
        return _is_on_one_wire(f)
    n, a, *others = _naturals("w" * (len(f.parameters) - 1))
    gate, idle = _any_gate(numeral(len(others) + 1)), op.identity(numeral(1 << len(others)))
    rest, summands = _body(f, n, a, *others, gate), list[Term]()
    while rest.op is op.plus:
        rest, last = rest.args
        summands.insert(0, last)

    def is_part(term: Term, u: Term, v: Term) -> bool:
        block = reduce(op.mult, (op.kron(op.adjoint(u), idle), gate, op.kron(v, idle)))
        wanted = [(n, a, op.mult(u, op.adjoint(v))), (n, *others, block)]
        return term.op is op.mult and all(
            _is_on_wires(factor.op) and tuple(map(_plain, factor.args)) == args
            for factor, args in zip(term.args, wanted, strict=True)
        )

    pairs = [(u, v) for u in KETS for v in KETS]
    return len(summands) == 3 and all(is_part(t, *pair) for t, pair in zip([rest, *summands], pairs, strict=True))


@_recogniser
def _is_outer_product(f: Constant) -> bool:
    """`f n m w x y` is `∣x⟩⟨y∣` on the wires `w 0`, …, `w (m - 1)`, of which the last has the lowest bit."""
    (n, k, x, y), wires = _naturals("nkxy"), variable("w", family(NAT))
    step = _body(f, n, nat_add(k, numeral(1)), wires, x, y)
    if _body(f, n, numeral(0), wires, x, y) is not op.identity(nat_pow(_TWO, n)) or step.op is not op.mult:
        return False
    earlier, last = step.args
    unit = op.mult(op.ket(_TWO, nat_mod(x, _TWO)), op.adjoint(op.ket(_TWO, nat_mod(y, _TWO))))
    is_last = _is_on_one_wire(last.op) and last.args == (n, app(wires, k), unit)
    return is_last and earlier is f(n, k, wires, nat_div(x, _TWO), nat_div(y, _TWO))


@_recogniser
def _is_on_listed_wires(f: Constant) -> bool:
    """`f n m w G` is the sum of those outer products, each times its entry of G."""
    (n, m, x, y), wires = _naturals("nmxy"), variable("w", family(NAT))
    gate, size = _any_gate(m), nat_pow(_TWO, m)
    row = _member(_body(f, n, m, wires, gate), op.plus, size, x)
    if not (term := row and _member(row, op.plus, size, y)) or term.op is not op.scale:
        return False
    weight, outer = term.args
    entry = op.trace(reduce(op.mult, (op.adjoint(op.ket(size, x)), gate, op.ket(size, y))))
    return _plain(weight) is entry and _is_outer_product(outer.op) and outer.args == (n, m, wires, x, y)


@_recogniser
def _is_loop(f: Constant) -> bool:
    """`f d 0 A = I d` and `f d (k + 1) A = A k × f d k A`"""
    d, k = _naturals("dk")
    body = variable("A", family(matrix(d, d)))
    step = op.mult(app(body, k), f(d, k, body))
    return _body(f, d, numeral(0), body) is op.identity(d) and _body(f, d, nat_add(k, numeral(1)), body) is step


def as_circuit(term: Term) -> Term | None:
    """A gate on fixed wires, which exist and differ, as a circuit of that one gate."""
    if len(term.args) < 3 or any(arg.op is not NUMERAL for arg in term.args[:2]) or term.args[-1].sort.op is not matrix:
        return None
    width, *wires, gate = term.args
    if _is_on_listed_wires(term.op):
        wires = [app(wires[1], numeral(k)) for k in range(wires[0].data)]
    elif not _is_on_wires(term.op):
        return None
    if not all(wire.op is NUMERAL and wire.data < width.data <= MAX_WIDTH for wire in wires):
        return None
    places = tuple(wire.data for wire in wires)
    return circuit(width.data, [(gate, places)]) if 0 < len(places) == len(set(places)) else None


def as_product(term: Term) -> Term | None:
    """A loop with a numeral for its bound, as a shallow tree of its rounds."""
    if len(term.args) != 3 or term.args[1].op is not NUMERAL or term.args[2].sort.op is not family:
        return None
    if not 0 < term.args[1].data <= MAX_MEMBERS or not _is_loop(term.op):
        return None
    return balanced(op.mult, [app(term.args[2], numeral(k)) for k in reversed(range(term.args[1].data))])

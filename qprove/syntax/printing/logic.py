"""Comparisons, connectives and quantifiers."""

from qprove.kernel import (
    LITERAL,
    NAT,
    PROP,
    Term,
    op,
)
from qprove.syntax import prelude
from qprove.syntax.printing.layout import (
    BINDER,
    LIST,
    NOT,
    RELATION,
    Layout,
    Rows,
    Text,
    infix,
    library_infix,
)
from qprove.syntax.printing.numbers import looks_natural, written_sides


def _equation(p: Layout, term: Term, sign: str = "=") -> Text:
    if term.args[0].sort is PROP:
        return " <-> ".join(p.at(side, 85) for side in term.args), 95
    left, right = written_sides(p, term.args, LIST)
    if term.args[0].sort is NAT and not term.free:
        left = f"({left} : nat)"
    return f"{left} {sign} {right}", RELATION


def _order(p: Layout, term: Term) -> Text:
    embedded = [side.op is op.real_of_nat for side in term.args]
    if any(embedded) and all(
        e or (s.op is LITERAL and looks_natural(s)) for e, s in zip(embedded, term.args, strict=True)
    ):
        left, right = (p.at(s.args[0] if s.args else s, LIST) for s in term.args)
    else:
        left, right = written_sides(p, term.args, LIST)
    if term.op is op.less and term.args[0].op is LITERAL and term.args[1].op is not LITERAL:
        return f"{right} > {left}", RELATION
    return f"{left} {'<' if term.op is op.less else '<='} {right}", RELATION


def _negation(p: Layout, term: Term) -> Text | None:
    denied, conclusion = term.args
    if conclusion is not op.FALSE:
        return None
    if denied.op is op.equal and denied.args[0].sort is not PROP:
        return _equation(p, denied, "<>")
    return f"~ {p.at(denied, NOT)}", NOT


def _quantified(p: Layout, term: Term) -> Text:
    outer = dict(p.names), dict(p.variables)
    quantifier, groups = term.op, list[tuple[Term, str, list[str]]]()
    while term.op is quantifier:
        bound, term = term.args
        if not groups or groups[-1][0] is not bound.sort:
            groups.append((bound.sort, p.at(bound.sort, BINDER), []))
        taken = {p.variable(v) for v in term.free if v is not bound}
        name = "x" if bound.data == "_" else bound.data
        while name in taken:
            name += "'"
        p.names[bound], p.variables[name] = name, bound
        groups[-1][2].append(name)
    binders = [f"{' '.join(names)} : {sort}" for _, sort, names in groups]
    heading = binders[0] if len(binders) == 1 else " ".join(f"({binder})" for binder in binders)
    text = f"{quantifier.name} {heading}, {p.at(term, BINDER)}"
    bound_names = {name for *_, names in groups for name in names}
    p.names = {v: name for v, name in p.names.items() if name not in bound_names} | outer[0]
    p.variables = {name: v for name, v in p.variables.items() if name not in bound_names} | outer[1]
    return text, BINDER


FORMS: Rows = [
    (op.equal, _equation),
    (op.at_most, _order),
    (op.less, _order),
    (prelude.OBS_EQUIV, library_infix("≈", RELATION, LIST, LIST)),
    (prelude.MATRIX_ORDER, library_infix("⊑", RELATION, LIST, LIST)),
    (op.both, infix("/\\", 80, NOT, 80)),
    (op.either, infix("\\/", 85, 80, 85)),
    (op.implies, _negation),
    (op.implies, infix("->", 99, 95, BINDER)),
    (op.forall, _quantified),
    (op.exists, _quantified),
]

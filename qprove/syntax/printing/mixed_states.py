"""Mixed states, which are lists of pairs `(p, ρ)`."""

from qprove.kernel import (
    Term,
    op,
)
from qprove.syntax import prelude
from qprove.syntax.printing.layout import (
    ATOM,
    BINDER,
    LIST,
    SUM,
    Layout,
    Rows,
    Text,
    called,
    infix,
    library_infix,
)
from qprove.syntax.printing.matrices import shape_is_shown


def _list(p: Layout, term: Term) -> Text | None:
    items = []
    while term.op is op.cons:
        items.append(term.args[0])
        term = term.args[1]
    return (f"[{'; '.join(p.at(item, BINDER) for item in items)}]", ATOM) if term.op is op.nil else None


FORMS: Rows = [
    (op.pair, lambda p, term: (f"({p.at(term.args[0], BINDER)}, {p.at(term.args[1], BINDER)})", ATOM)),
    (op.weight, called("fst")),
    (op.state, called("snd")),
    (op.nil, lambda p, term: p.applied("@nil", term.args) if shape_is_shown(p, term) else ("[]", ATOM)),
    (op.cons, _list),
    (op.cons, infix("::", LIST, SUM, LIST)),
    (prelude.APPEND, library_infix("++", LIST, SUM, LIST)),
]

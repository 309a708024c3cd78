"""Matrices and their sorts."""

from typing import cast

from qprove.kernel import (
    Op,
    Term,
    matrix,
    numeral,
    op,
)
from qprove.syntax import prelude
from qprove.syntax.literals import Literal
from qprove.syntax.printing.dirac import dirac, number_at
from qprove.syntax.printing.layout import (
    APPLIED,
    ATOM,
    LIST,
    POWER,
    PREFIX,
    PRODUCT,
    ROOT,
    SUM,
    Form,
    Layout,
    Rows,
    Text,
    affix,
    infix,
    library_infix,
)


def _conjugate(p: Layout, term: Term) -> Text | None:
    (inner,) = term.args
    if inner.op is not op.adjoint or term.sort.args == (numeral(1), numeral(1)) or dirac(p, inner):
        return None
    return f"{p.at(inner.args[0], ATOM)}^*", APPLIED + 1


def _matrix_sort(p: Layout, term: Term) -> Text | None:
    rows, columns = term.args
    name = "Vector" if columns is numeral(1) else "Square" if rows is columns else None
    return p.applied(name, [rows]) if name else None


def _with_dimensions(p: Layout, term: Term) -> Text | None:
    if not p.style.dimensions:
        return None
    a, b = (arg.sort.args for arg in term.args)
    return p.applied(f"@{term.op.name}", [*a, *(b[1:] if term.op is op.mult else b), *term.args])


def shape_is_shown(p: Layout, term: Term) -> bool:
    """Two zeros of different shapes must not look alike."""
    return p.explicit or sum(other.op is term.op for other in p.zeros) > 1


def _zero(p: Layout, term: Term) -> Text:
    return p.applied("@Zero", term.args) if shape_is_shown(p, term) else ("Zero", ATOM)


def _product(sign: str, other: Op) -> Form:
    """As in the paper: (H ⊗ I_2) × CX, though the brackets are not needed."""
    plain, bracketed = infix(sign, PRODUCT, PRODUCT, PREFIX), infix(sign, PRODUCT, PREFIX, PREFIX)
    return lambda p, term: (bracketed if term.args[0].op is other else plain)(p, term)


def _literal(p: Layout, term: Term) -> Text:
    entries, width = [p.at(entry, LIST) for entry in term.args], cast(Literal, term.op).width
    rows = (", ".join(entries[i : i + width]) for i in range(0, len(entries), width))
    return f"[{', '.join(f'[{row}]' for row in rows)}]", ATOM


FORMS: Rows = [
    (matrix, _matrix_sort),
    (op.zero, _zero),
    (op.plus, infix(".+", SUM, SUM, PRODUCT)),
    (op.scale, infix(".*", PRODUCT, PRODUCT, PREFIX, number_at)),
    (op.mult, _with_dimensions),
    (op.mult, _product("×", op.kron)),
    (op.kron, _with_dimensions),
    (op.kron, _product("⊗", op.mult)),
    (op.adjoint, affix("{}†", ATOM, ATOM)),
    (op.transpose, _conjugate),
    (op.transpose, affix("{}⊤", ATOM, ATOM)),
    (prelude.POWER, library_infix("^", POWER, APPLIED, POWER)),
    (prelude.MATRIX_ROOT, lambda p, term: (f"√{p.at(term.args[-1], ATOM)}", ROOT)),
    (Literal, _literal),
]

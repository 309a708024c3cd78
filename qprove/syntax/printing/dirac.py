"""Kets, bras and brackets."""

from qprove.kernel import (
    NUMERAL,
    VARIABLE,
    Constant,
    Term,
    app,
    matrix,
    numeral,
    op,
)
from qprove.syntax import prelude
from qprove.syntax.printing.layout import (
    APPLIED,
    ATOM,
    SUM,
    Head,
    Layout,
    Rows,
    Text,
)
from qprove.syntax.shapes import unfolded_entry

_QUBITS = {"ket0": "0", "ket1": "1", prelude.KET_PLUS: "+", prelude.KET_MINUS: "-"}


def _index(p: Layout, ket: Term) -> str | None:
    """What stands in `∣i⟩`. A big operator's index is read with its bound for a dimension, and `∣2⟩` is refused."""
    dimension, index = ket.args
    if index.op is NUMERAL or p.style.dimensions or p.bounds.get(index, dimension) is not dimension:
        return None
    if index not in p.bounds:
        p.has_free_ket = True
        if not p.short_kets:
            return None
    text = p.at(index, SUM)
    return None if "∣" in text else text


def _bits(p: Layout, term: Term, bra: bool, indexed: bool = True) -> str | None:
    """The labels of a tensor of qubits and, if `indexed`, of kets with an index."""
    kets = []
    while True:
        last = term.args[1] if term.op is op.kron else term
        if bra and last.op is not op.adjoint:
            return None
        ket = last.args[0] if bra else last
        bit = _QUBITS.get(ket.op.name)
        if not (indexed and ket.op is op.ket) and (bit is None or (bit in "+-" and not p.is_library(ket.op))):
            return None
        kets.append(ket)
        if last is term:
            break
        term = term.args[0]
    labels = [_index(p, ket) if ket.op is op.ket else _QUBITS[ket.op.name] for ket in reversed(kets)]
    if None in labels or (len(labels) > 1 and {"+", "-"} & {*labels}):
        return None
    return ",".join(filter(None, labels))


def dirac(p: Layout, term: Term) -> str | None:
    if term.sort.op is not matrix:
        return None
    rows, columns = term.sort.args
    if term.op is op.mult:
        a, b = term.args
        if (ket := _bits(p, a, False)) and (bra := _bits(p, b, True)):
            return f"∣{ket}⟩⟨{bra}∣"
        if (bra := _bits(p, a, True, indexed=False)) and (ket := _bits(p, b, False, indexed=False)):
            return f"⟨{bra}∣{ket}⟩"
        is_named = b.op is op.adjoint and {a.op, b.args[0].op} <= {VARIABLE, app}
        if is_named and a.sort.args[1] is numeral(1) and (ket := _label(p, a, False)) and (bra := _label(p, b, True)):
            return f"∣{ket}⟩⟨{bra}∣"
        return bracket(p, term) if term.free and _is_between_qubits(p, term) else None
    elif columns is numeral(1) and (ket := _bits(p, term, False)):
        return f"∣{ket}⟩"
    elif rows is numeral(1) and (bra := _bits(p, term, True)):
        return f"⟨{bra}∣"
    return None


def _label(p: Layout, term: Term, bra: bool) -> str | None:
    """What stands in a ket or a bra: bits, a name, or a name with its arguments."""
    if bits := _bits(p, term, bra):
        return bits
    ket = (term.args[0] if term.op is op.adjoint else None) if bra else term
    if ket is None or not (ket.op in (VARIABLE, app, op.ket) or isinstance(ket.op, Constant)):
        return None
    text, level = p.text(ket)
    return text if level <= APPLIED and not {*"∣[@"} & {*text} else None


def bracket(p: Layout, term: Term) -> str | None:
    """`⟨u∣v⟩` or `⟨u∣A∣v⟩`."""
    if term.op is not op.mult or term.sort.args != (numeral(1), numeral(1)) or p.style.dimensions:
        return None
    left, right = term.args
    first, between = left.args if left.op is op.mult else (left, None)
    if not (bra := _label(p, first, True)) or not (ket := _label(p, right, False)):
        return None
    return f"⟨{bra}∣{ket}⟩" if between is None else _sandwich(p, bra, between, ket)


def _sandwich(p: Layout, bra: str, between: Term, ket: str) -> str:
    text = p.at(between, SUM)
    return f"⟨{bra}∣({text})∣{ket}⟩" if "∣" in text else f"⟨{bra}∣{text}∣{ket}⟩"


def _is_between_qubits(p: Layout, term: Term) -> bool:
    """Such a bracket is read as a 1×1 matrix even in arithmetic, where one with a name is read as a number."""
    left, right = term.args
    first = left.args[0] if left.op is op.mult else left
    return bool(_bits(p, first, True, indexed=False) and _bits(p, right, False, indexed=False))


def _inner_product(p: Layout, term: Term) -> Text | None:
    if (text := bracket(p, term.args[0])) is None:
        return None
    if not _is_between_qubits(p, term.args[0]):
        return text, ATOM
    p.has_inner_product = True
    return f"({text} : C)" if p.ascribed else text, ATOM


def _entry(p: Layout, term: Term) -> Text | None:
    """The matrix gives both kets their dimensions."""
    if p.names_entries:
        return None
    outer = p.short_kets, p.has_free_ket
    inner = unfolded_entry(term).args[0]
    (first, between), last = inner.args[0].args, inner.args[1]
    p.short_kets = True
    bra, ket = _bits(p, first, True), _bits(p, last, False)
    p.short_kets, p.has_free_ket = outer
    return (_sandwich(p, bra, between, ket), ATOM) if bra and ket else None


def _ket(p: Layout, term: Term) -> Text:
    return p.applied("Qprove.ket" if p.is_taken("ket") else "ket", term.args)


def number_at(p: Layout, term: Term, level: int) -> str:
    """In a place where a 1×1 matrix is read as its number."""
    return (term.op is op.trace and bracket(p, term.args[0])) or p.at(term, level)


def _atom(p: Layout, term: Term) -> Text | None:
    text = dirac(p, term)
    return None if text is None else (text, ATOM)


_HEADS: list[Head] = [op.KET0.op, op.KET1.op, prelude.KET_PLUS, prelude.KET_MINUS, op.adjoint, op.kron, op.mult]
FORMS: Rows = [
    *((head, _atom) for head in (*_HEADS, op.ket)),
    (op.ket, _ket),
    (op.trace, _inner_product),
    (prelude.ENTRY, _entry),
]

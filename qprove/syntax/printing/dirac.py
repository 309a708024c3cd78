"""Kets, bras and brackets."""

from qprove.kernel import (
    VARIABLE,
    Constant,
    Term,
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


def _bits(p: Layout, term: Term, bra: bool) -> str | None:
    bits = []
    while True:
        last = term.args[1] if term.op is op.kron else term
        if bra and last.op is not op.adjoint:
            return None
        ket = last.args[0] if bra else last
        bit = {"ket0": "0", "ket1": "1", prelude.KET_PLUS: "+", prelude.KET_MINUS: "-"}.get(ket.op.name)
        if bit is None or (bit in "+-" and not p.is_library(ket.op)):
            return None
        bits.append(bit)
        if last is term:
            return ",".join(reversed(bits)) if len(bits) == 1 or set(bits) <= {"0", "1"} else None
        term = term.args[0]


def dirac(p: Layout, term: Term) -> str | None:
    if term.sort.op is not matrix:
        return None
    rows, columns = term.sort.args
    if term.op is op.mult:
        a, b = term.args
        if (ket := _bits(p, a, False)) and (bra := _bits(p, b, True)):
            return f"∣{ket}⟩⟨{bra}∣"
        if (bra := _bits(p, a, True)) and (ket := _bits(p, b, False)):
            return f"⟨{bra}∣{ket}⟩"
        if a.op is VARIABLE and b.op is op.adjoint and b.args[0].op is VARIABLE and a.sort.args[1] is numeral(1):
            return f"∣{p.variable(a)}⟩⟨{p.variable(b.args[0])}∣"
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
    if ket is None or not (ket.op is VARIABLE or isinstance(ket.op, Constant)):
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
    if between is None:
        return f"⟨{bra}∣{ket}⟩"
    text = p.at(between, SUM)
    return f"⟨{bra}∣({text})∣{ket}⟩" if "∣" in text else f"⟨{bra}∣{text}∣{ket}⟩"


def _is_between_qubits(p: Layout, term: Term) -> bool:
    """Such a bracket is read as a 1×1 matrix even in arithmetic, where one with a name is read as a number."""
    left, right = term.args
    return bool(_bits(p, left.args[0] if left.op is op.mult else left, True) and _bits(p, right, False))


def _inner_product(p: Layout, term: Term) -> Text | None:
    if (text := bracket(p, term.args[0])) is None:
        return None
    if not _is_between_qubits(p, term.args[0]):
        return text, ATOM
    p.has_inner_product = True
    return f"({text} : C)" if p.ascribed else text, ATOM


def number_at(p: Layout, term: Term, level: int) -> str:
    """In a place where a 1×1 matrix is read as its number."""
    return (term.op is op.trace and bracket(p, term.args[0])) or p.at(term, level)


def _atom(p: Layout, term: Term) -> Text | None:
    text = dirac(p, term)
    return None if text is None else (text, ATOM)


_HEADS: list[Head] = [op.KET0.op, op.KET1.op, prelude.KET_PLUS, prelude.KET_MINUS, op.adjoint, op.kron, op.mult]
FORMS: Rows = [*((head, _atom) for head in _HEADS), (op.trace, _inner_product)]

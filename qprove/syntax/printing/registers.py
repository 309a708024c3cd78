"""Terms on registers. Where labels would not read back as the term, the swaps and identities are written out."""

from typing import cast

from qprove.kernel import Term, op
from qprove.syntax.labels import Labelling, Mislabelled, padding_in
from qprove.syntax.printing.layout import ATOM, BINDER, PREFIX, PRODUCT, Layout, Rows, Text
from qprove.syntax.registers import Marker, declared, names

#: Looser than a product, so that `(A ⊗ B) × C` has its brackets.
_TENSOR = PRODUCT + 1


def labelling(p: Layout, term: Term) -> Labelling | None:
    """None if the term breaks the rules of labels, as it may after a tactic."""
    found = Labelling(declared(p.scope))
    try:
        found.of(term)
    except Mislabelled:
        return None
    found.needed.update(filter(None, [padding_in(term)]))
    return found if found.registers else None


def _factor(p: Layout, term: Term) -> str:
    return p.at(term, _TENSOR if isinstance(term.op, Marker) and term.op.kind == "joined" else PREFIX)


def _marked(p: Layout, term: Term) -> Text:
    marker, last = cast(Marker, term.op), term.args[-1]
    if p.labelling is None:
        plain = marker.expansion(term.args) or last
        text, level = p.text(plain)
        return text, _TENSOR if plain.op is op.kron and level == PRODUCT else level
    match marker.kind:
        case "on":
            return f"({p.at(last, BINDER)} on {names(marker.named)})", ATOM
        case "joined":
            return f"{_factor(p, term.args[-2])} ⊗ {p.at(last, PREFIX)}", _TENSOR
        case "padded" if marker in p.labelling.needed:
            return f"{_factor(p, last)} ⊗ (I on {names(marker.named)})", _TENSOR
    return p.text(last)


def _number(p: Layout, term: Term) -> Text | None:
    """With no register left, a product is read as a number."""
    return p.text(term.args[0]) if p.labelling and p.labelling.is_closed(term.args[0]) else None


FORMS: Rows = [(Marker, _marked), (op.trace, _number)]

"""Writes a term in the forms of every topic. The text is not read back, so the elaborator can word its errors here."""

from collections.abc import Mapping

from qprove.kernel import (
    COMPLEX,
    NAT,
    PROP,
    REAL,
    Term,
    family,
    matrix,
)
from qprove.syntax.cutting import both_ends
from qprove.syntax.printing import circuits, dirac, families, logic, matrices, mixed_states, numbers, registers
from qprove.syntax.printing.layout import (
    ATOM,
    BINDER,
    MAX_NODES,
    Form,
    Head,
    Layout,
    Style,
)
from qprove.syntax.scope import Scope

BRIEF = 60

_FORMS: dict[Head, list[Form]] = {}
for _topic in (registers, circuits, dirac, numbers, matrices, families, mixed_states, logic):
    for _head, _form in _topic.FORMS:
        _FORMS.setdefault(_head, []).append(_form)


class Writer(Layout):
    def __init__(self, scope: Scope, variables: Mapping[str, Term] | None = None, style: Style | None = None) -> None:
        super().__init__(_FORMS, scope, variables or {}, style or Style())

    def brief(self, term: Term) -> str:
        return both_ends(self._whole(term), BRIEF)

    def describe(self, sort: Term) -> str:
        if sort.op is matrix:
            self._budget = MAX_NODES
            rows, columns = (self.at(d, ATOM) for d in sort.args)
            return f"{'an' if rows[0] == '8' else 'a'} {rows}×{columns} matrix"
        words = {NAT: "a natural number", REAL: "a real number", COMPLEX: "a complex number", PROP: "a proposition"}
        return words.get(sort) or f"a {'family ' * (sort.op is family)}{self._whole(sort)}"

    def _whole(self, term: Term) -> str:
        self._budget, self.labelling = MAX_NODES, registers.labelling(self, term)
        return (term.free and dirac.bracket(self, term)) or numbers.written_sides(self, (term,), BINDER)[0]

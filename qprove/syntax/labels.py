"""Reads off a term which registers it is on, and says what padding an operation needs.

The elaborator pads by these rules, and refuses a term that breaks them. The printer shows labels only on a term that
keeps them, and hides padding only where they would put it back.
"""

from collections.abc import Callable, Mapping, Sequence

from qprove.kernel import Constant, Op, Term, app, choice, family, lam, matrix, op
from qprove.syntax import prelude
from qprove.syntax.registers import ONE, Labels, Marker, Register, Registers, ordered, size, trivial, without

#: For the labels of some operands, the registers to pad each with. None if no padding makes them fit.
Padding = Callable[[Sequence[Labels]], list[Registers] | None]


class Mislabelled(Exception):
    """This term's operands do not have the labels that its operator needs."""

    def __init__(self, term: Term) -> None:
        super().__init__()
        self.term = term


def _for_product(operands: Sequence[Labels]) -> list[Registers] | None:
    left, right = operands
    more_left, more_right = without(right.rows, left.columns), without(left.columns, right.rows)
    return None if {*more_left} & {*left.rows} or {*more_right} & {*right.columns} else [more_left, more_right]


def _for_super(operands: Sequence[Labels]) -> list[Registers] | None:
    return _for_product(operands) if operands[1].rows == operands[1].columns else None


def _for_sum(operands: Sequence[Labels]) -> list[Registers] | None:
    if len({(without(rows, columns), without(columns, rows)) for rows, columns in operands}) > 1:
        return None
    every = _all_registers(operands)
    return [without(every, labels.registers) for labels in operands]


def _for_function(operands: Sequence[Labels]) -> list[Registers] | None:
    """Each argument becomes a ket, a bra or an operator on the registers of them all."""
    every = _all_registers(operands)
    extras = [without(every, labels.registers) for labels in operands]
    sides = {side for labels, extra in zip(operands, extras, strict=True) for side in labels.padded(extra)}
    return extras if sides <= {every, trivial(every)} else None


def _all_registers(operands: Sequence[Labels]) -> Registers:
    return ordered(register for labels in operands for register in labels.registers)


_PADDINGS: dict[Op | str, Padding] = {
    op.mult: _for_product,
    prelude.SUPER: _for_super,
    **dict.fromkeys((op.plus, op.equal, choice, prelude.OBS_EQUIV), _for_sum),
    **dict.fromkeys((op.scale, op.adjoint, op.transpose, lam, app, prelude.MATRIX_SUM), _for_sum),
}


def padding(head: Op, operands: Sequence[Labels]) -> list[Registers] | None:
    if rule := _PADDINGS.get(head) or _PADDINGS.get(head.name):
        return rule(operands)
    if head is op.trace:
        return [()] if operands[0].rows == operands[0].columns else None
    return _for_function(operands) if type(head) is Constant else None


def holds_matrices(sort: Term) -> bool:
    return holds_matrices(sort.args[0]) if sort.op is family else sort.op is matrix


class Labelling:
    """`needed` gathers the markers of the padding that reading the text would not put back."""

    def __init__(self, registers: Mapping[str, Register]) -> None:
        self.registers = registers
        self.known: dict[Term, Labels | None] = {}
        self.definitions: dict[Op, Labels | None] = {}
        self.needed: set[Op] = set()

    def of(self, term: Term) -> Labels | None:
        """None for a plain term."""
        if not self.registers:
            return None
        if term not in self.known:
            self.known[term] = self._read(term)
        return self.known[term]

    def or_plain(self, term: Term) -> Labels | None:
        """For a term that a tactic has made, which need not keep the rules."""
        try:
            return self.of(term)
        except Mislabelled:
            return self.known.setdefault(term, None)

    def is_closed(self, term: Term) -> bool:
        """Whether this is a product in which no register is left."""
        return term.op is op.mult and self.of(term.args[0]) is not None and self.of(term) is None

    def of_definition(self, head: Op) -> Labels | None:
        if head not in self.definitions and isinstance(head, Constant) and head.clauses:
            self.definitions[head] = None
            self.definitions[head] = self.or_plain(head.clauses[0][1]) if holds_matrices(head.sort) else None
        return self.definitions.get(head)

    def _read(self, term: Term) -> Labels | None:
        head, found = term.op, [self.of(arg) for arg in term.args]
        if isinstance(head, Marker):
            return self._marked(term, head, found)
        if not any(found):
            return self.of_definition(head) if type(head) is Constant else None
        operands = [arg for arg in term.args if holds_matrices(arg.sort)]
        if _PADDINGS.get(head, _PADDINGS.get(head.name)) is _for_sum:
            operands = [arg for arg in operands if arg.op is not op.zero]
        labels = [each for arg in operands if (each := self.known[arg])]
        if len(labels) < len(operands) or padding(head, labels) != [()] * len(labels) or self.of_definition(head):
            raise Mislabelled(term)
        if head is not op.scale:
            self._note_padding(head, operands, labels)
        return self._result(term, labels)

    def _marked(self, term: Term, marker: Marker, found: Sequence[Labels | None]) -> Labels:
        wanted = (None,) if marker.kind == "on" else marker.operands
        count = len(marker.sizes)
        is_in_scope = all(self.registers.get(register.name) is register for register in marker.labels.registers)
        if not is_in_scope or term.args[:count] != marker.sizes or tuple(found[count:]) != wanted:
            raise Mislabelled(term)
        self.needed.update(filter(None, map(padding_in, term.args)))
        return marker.labels

    def _note_padding(self, head: Op, operands: Sequence[Term], labels: list[Labels]) -> None:
        markers = [*map(padding_in, operands)]
        bare = [marker.operands[0] if marker else each for marker, each in zip(markers, labels, strict=True)]
        if padding(head, bare) != [marker.named if marker else () for marker in markers]:
            self.needed.update(filter(None, markers))

    def _result(self, term: Term, operands: Sequence[Labels]) -> Labels | None:
        head, first, every = term.op, operands[0], _all_registers(operands)
        if not holds_matrices(term.sort):
            return None
        if head is op.mult:
            labels = Labels(first.rows, operands[1].columns)
        elif head in (op.adjoint, op.transpose):
            labels = Labels(first.columns, first.rows)
        elif head.name == prelude.SUPER:
            labels = Labels(first.rows, first.rows)
        elif head in _PADDINGS or head.name in _PADDINGS:
            labels = first
        elif term.sort.op is matrix and {*term.sort.args} <= {ONE, size(every)}:
            labels = Labels(*(trivial(every) if side is ONE else every for side in term.sort.args))
        else:
            raise Mislabelled(term)
        return labels if labels.registers else None


def padding_in(term: Term) -> Marker | None:
    """The padding on top of a term, or just under its coefficients."""
    while term.op is op.scale:
        term = term.args[1]
    return term.op if isinstance(term.op, Marker) and term.op.kind == "padded" else None

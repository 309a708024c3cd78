"""What every printed form builds on: the levels of operators, brackets, and the names of variables and constants."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from qprove.kernel import (
    NAT,
    VARIABLE,
    Constant,
    Op,
    Term,
    app,
    lam,
    variable,
)
from qprove.kernel.terms import poll
from qprove.syntax.labels import Labelling
from qprove.syntax.scope import Scope, Symbol

Text = tuple[str, int]  # and the level of its loosest operator
#: How a term is written, or None where this form does not suit it.
Form = Callable[["Layout", Term], Text | None]
#: An operator, the name of a library's constant, or a class of constants.
Head = Op | str | type[Constant]
Rows = list[tuple[Head, Form]]

ATOM, APPLIED, ROOT, POWER, PREFIX, PRODUCT, SUM = 0, 10, 20, 30, 35, 40, 50
BIG, LIST, RELATION, NOT, CHOICE, BINDER = 55, 60, 70, 75, 100, 200
MAX_NODES = 200_000


class Style(NamedTuple):
    parentheses: bool = False
    dimensions: bool = False
    ascii: bool = False  # These two are for pictures, which must be laid out before they are shown.
    width: int = 100


class Layout:
    """What is known while terms are written. A term takes the first of its head's `forms` that suits it."""

    def __init__(
        self, forms: Mapping[Head, Sequence[Form]], scope: Scope, variables: Mapping[str, Term], style: Style
    ) -> None:
        self._forms, self.scope, self.style = forms, scope, style
        self.variables = dict(variables)
        self.names = {term: name for name, term in variables.items() if term.op is VARIABLE}
        self.explicit = style.dimensions
        self.zeros: set[Term] = set()
        self.bounds: dict[Term, Term] = {}  # of the indices of the big operators round the term
        self.short_kets = False  # whether any other ket leaves its dimension to the context
        self.labelling: Labelling | None = None  # None where labels would not read back as the term
        self.has_free_ket = False
        self.names_entries = False  # whether `entry A i j` must be told from the bracket that it stands for
        self.coercions = False
        self.ascribed = False  # whether an inner product says that it is a number
        self.has_inner_product = False
        self._budget = 0

    def at(self, term: Term, level: int) -> str:
        self._budget -= 1
        if self._budget <= 0:
            return "…"
        text, own = (level == ATOM and term.op is lam and self._function(term)) or self.text(term)
        return f"({text})" if own > level or (self.style.parentheses and own > ROOT and level < BINDER) else text

    def text(self, term: Term) -> Text:
        poll()
        head = term.op
        if head is VARIABLE:
            return self.variable(term), ATOM
        for form in self._forms_of(head):
            if text := form(self, term):
                return text
        return self._constant(term, head) if isinstance(head, Constant) else self.applied(head.name, term.args)

    def _forms_of(self, head: Op) -> Sequence[Form]:
        if not isinstance(head, Constant):
            return self._forms.get(head, ())
        if head.name in self._forms and self.is_library(head):
            return self._forms[head.name]
        return self._forms.get(head) or self._forms.get(type(head), ())

    def applied(self, name: str, args: Iterable[Term]) -> Text:
        words = [name, *(self.at(arg, ATOM) for arg in args)]
        return " ".join(words), APPLIED if len(words) > 1 else ATOM

    # Names

    def is_taken(self, name: str) -> bool:
        return name in self.variables or self.scope.get("term", name) is not None

    def variable(self, term: Term) -> str:
        if term not in self.names:
            name = term.data
            while name != "_" and (name in self.variables or self._is_other_variable(name, term)):
                name += "'"
            self.names[term], self.variables[name] = name, term
        return self.names[term]

    def _is_other_variable(self, name: str, term: Term) -> bool:
        found = self.scope.get("term", name)
        return isinstance(found, Term) and found is not term

    def symbol(self, constant: Constant) -> tuple[str, Symbol | None]:
        short = constant.name.rpartition(".")[2]
        for name in (short, f"Dirac.{short}", constant.name):
            symbol = self.scope.get("term", name)
            if name not in self.variables and isinstance(symbol, Symbol) and symbol.constant is constant:
                return name, symbol
        return constant.name, None

    def _function(self, members: Term) -> Text | None:
        """As an argument, `fun i => f i` is written f, though f is no family but a constant with a parameter."""
        member = app(members, index := variable("i", NAT))
        head, args = member.op, member.args
        if not isinstance(head, Constant) or self._forms_of(head) or args[-1:] != (index,):
            return None
        symbol = self.symbol(head)[1]
        if symbol is None or symbol.implicit[-1:] != (False,) or any(index in arg.free for arg in args[:-1]):
            return None
        text, _ = self._constant(member, head)
        self.variables.pop(self.names.pop(index, ""), None)
        name = text.rpartition(" ")[0]
        return name, APPLIED if " " in name else ATOM

    def _constant(self, term: Term, constant: Constant) -> Text:
        name, symbol = self.symbol(constant)
        if symbol is None or term.args[: len(symbol.fixed)] != symbol.fixed:
            return self.applied(f"@{name}" if term.args else name, term.args)
        args = term.args[len(symbol.fixed) :]
        if self.explicit and any(symbol.implicit):
            return self.applied(f"@{name}", args)
        return self.applied(name, (arg for arg, hidden in zip(args, symbol.implicit, strict=True) if not hidden))

    def is_library(self, constant: Op) -> bool:
        symbol = self.scope.get("term", constant.name)
        return isinstance(symbol, Symbol) and symbol.constant is constant


# For the rows of the tables


def infix(sign: str, level: int, left: int, right: int, first: Callable[[Layout, Term, int], str] = Layout.at) -> Form:
    """Between the last two arguments, whose levels may be at most `left` and `right`."""
    return lambda p, term: (f"{first(p, term.args[-2], left)} {sign} {p.at(term.args[-1], right)}", level)


def library_infix(sign: str, level: int, left: int, right: int) -> Form:
    """The same for a constant, whose name is needed where its dimensions are shown."""
    form = infix(sign, level, left, right)
    return lambda p, term: None if p.style.dimensions else form(p, term)


def affix(pattern: str, level: int, inner: int, operand: Callable[[Layout, Term, int], str] = Layout.at) -> Form:
    return lambda p, term: (pattern.format(operand(p, term.args[0], inner)), level)


def called(name: str) -> Form:
    return lambda p, term: p.applied(name, term.args)

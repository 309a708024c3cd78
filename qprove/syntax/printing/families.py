"""Families, the big operators and `if`."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count

from qprove.kernel import (
    NAT,
    NUMERAL,
    VARIABLE,
    Constant,
    Term,
    app,
    choice,
    family,
    lam,
    nat_add,
    nat_mul,
    nat_pow,
    nat_sub,
    subterms,
    variable,
)
from qprove.syntax import prelude
from qprove.syntax.printing.layout import (
    APPLIED,
    ATOM,
    BIG,
    BINDER,
    CHOICE,
    PREFIX,
    PRODUCT,
    SUM,
    Form,
    Layout,
    Rows,
    Text,
)
from qprove.syntax.printing.numbers import written_sides

_SIGNS = {
    prelude.SUM: "∑",
    prelude.MATRIX_SUM: "∑",
    prelude.PRODUCT: "∏",
    prelude.MATRIX_PRODUCT: "∏",
    prelude.TENSOR: "⨂",
}


def _index_name(p: Layout, members: Term) -> str:
    """The name that it was written with, unless that would capture a name or repeat an index."""
    around = members.free | {index for index in p.bounds if index.op is VARIABLE}
    taken = {p.variable(v) for v in sorted(around, key=lambda v: v.serial)}
    taken |= {part.op.name.rpartition(".")[2] for part in subterms(members)}
    written = [members.data] if members.op is lam and members.data and members.data != "_" else []
    spare = (letter + "'" * primes for primes in count() for letter in "ijkl")
    return next(name for name in chain(written, (n for n in spare if not p.is_taken(n))) if name not in taken)


@contextmanager
def opened(p: Layout, members: Term, bound: Term | None = None) -> Iterator[tuple[str, Term]]:
    """The name of a new index, and the member there."""
    name = _index_name(p, members)
    index, hidden = variable(name, NAT), p.variables.get(name)
    p.names[index], p.variables[name] = name, index
    p.bounds |= {index: bound} if bound else {}
    yield name, app(members, index)
    del p.names[index], p.variables[name]
    p.bounds.pop(index, None)
    p.variables |= {name: hidden} if hidden else {}


def _big(sign: str) -> Form:
    def form(p: Layout, term: Term) -> Text:
        bound, members = term.args[-2:]
        limit = p.at(bound, SUM)
        with opened(p, members, bound) as (name, member):
            level = BIG if member.op.name in _SIGNS else PREFIX if sign == "⨂" else PRODUCT
            return f"{sign} {name} < {limit}, {p.at(member, level)}", BIG

    return form


def _only_numerals(term: Term) -> bool:
    """Whether the text of this nat would be read as a real."""
    if term.op in (choice, nat_add, nat_mul, nat_sub, nat_pow):
        return all(_only_numerals(arg) for arg in term.args if arg.sort is NAT)
    return term.op is NUMERAL


def _fun(p: Layout, term: Term) -> Text:
    with opened(p, term) as (name, member):
        (body,) = written_sides(p, (member,), BINDER)
    if member.op is lam:
        return f"fun {name} {body.removeprefix('fun ')}", BINDER
    return f"fun {name} => {f'({body} : nat)' if member.op is NUMERAL else body}", BINDER


def _member(p: Layout, term: Term) -> Text:
    members, index = term.args
    head = p.text(members)[0] if members.op is app or isinstance(members.op, Constant) else p.at(members, ATOM)
    return f"{head} {p.at(index, ATOM)}", APPLIED


def _choice(p: Layout, term: Term) -> Text:
    condition, a, b = term.args
    text = f"if {p.at(condition, BINDER)} then {p.at(a, BIG)} else {p.at(b, CHOICE if b.op is choice else BIG)}"
    return (f"({text} : nat)", ATOM) if term.sort is NAT and _only_numerals(term) else (text, CHOICE)


FORMS: Rows = [
    (family, lambda p, sort: (f"nat -> {p.at(sort.args[0], BINDER)}", 99)),
    (lam, _fun),
    (app, _member),
    (choice, _choice),
    *((name, _big(sign)) for name, sign in _SIGNS.items()),
]

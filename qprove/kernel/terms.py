"""Terms and sorts. Both are interned, so equality is identity.

A sort is a term too (`Matrix m n` holds two numbers), so one substitution serves both.
"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Any


class KernelError(Exception):
    """A term is ill-sorted, or a rule's side condition does not hold."""


class TooLarge(KernelError):
    """A number or a normal form is past the kernel's limits."""


class Op:
    """An operator. Its `rule` checks the arguments and returns the result's sort, or the result itself."""

    __slots__ = ("__weakref__", "binds", "name", "rule", "table")

    def __init__(self, *_: object) -> None:
        raise KernelError("a new operator is a Constant, since `congruence` relies on what a rule returns")

    def _set_up(self, name: str, rule: Callable[..., Term], binds: bool = False) -> None:
        self.name, self.rule, self.binds = name, rule, binds
        self.table: dict[Any, Term] = {}  # what it has made, by the arguments

    def __call__(self, *args: Term) -> Term:
        return self.table.get(args) or make(self, args)

    def __repr__(self) -> str:
        return self.name


class Term:
    """Immutable. `free` holds the free variables, those inside sorts included; `data` is a name or a number."""

    __slots__ = ("args", "data", "free", "height", "op", "serial", "sort")
    op: Op
    args: tuple[Term, ...]
    sort: Term
    free: frozenset[Term]
    data: Any
    serial: int
    height: int  # of the families in it, once that has been asked for

    def __init__(self) -> None:
        raise KernelError("terms are made by operators")

    def __repr__(self) -> str:
        head = self.op.name if self.data is None else str(self.data)
        return f"{head}({', '.join(map(repr, self.args))})" if self.args else head


CLOSED: frozenset[Term] = frozenset()
MAX_BITS = 1 << 20
_made: list[Term] = []  # the terms in the operators' tables, oldest first
_computed: list[tuple[Op, tuple[Term, ...]]] = []  # the entries there whose rule gave the result itself
_serials = itertools.count()
due: list[Callable[[], None]] = []  # The hottest paths test this themselves, to save the call.


def poll() -> None:
    """Where long work can be stopped: a check that has come due may raise."""
    for check in due:
        check()


def new_op(name: str, rule: Callable[..., Term], binds: bool = False) -> Op:
    """A primitive operator, whose rule is taken on trust: for the kernel's own use."""
    op = object.__new__(Op)
    op._set_up(name, rule, binds)
    return op


def _leaf_term(op: Op, sort: Term, data: Any = None) -> Term:
    poll()
    term = object.__new__(Term)
    term.op, term.args, term.sort = op, (), sort
    term.free, term.data, term.serial = CLOSED, data, next(_serials)
    return term


def node(op: Op, args: tuple[Term, ...], sort: Term) -> Term:
    """The interned node, unchecked: for the kernel's own use."""
    if due:
        poll()
    free = CLOSED
    if op.binds:
        free = args[1].free - {args[0]} | args[0].sort.free
    else:
        for arg in args:
            if arg.free and arg.free is not free:
                free = free | arg.free if free else arg.free
    term = object.__new__(Term)
    term.op, term.args, term.sort = op, args, sort
    term.free, term.data, term.serial = free, None, next(_serials)
    if (found := op.table.setdefault(args, term)) is term:
        _made.append(term)
    return found


def make(op: Op, args: tuple[Term, ...]) -> Term:
    """`op` applied to `args`, or a KernelError if that is ill-sorted."""
    term = op.table.get(args)
    if term is None:
        term = op.rule(*args)
        if term.sort is KIND:
            return node(op, args, term)
        op.table[args] = term
        _computed.append((op, args))
    return term


def picker(places: Sequence[int]) -> Callable[[Sequence[Term]], tuple[Term, ...]]:
    """The items at these places, as a tuple however few they are."""
    if len(places) == 1:
        (place,) = places
        return lambda items: (items[place],)
    return itemgetter(*places) if places else lambda _: ()


def require(condition: object, reason: str) -> None:
    if not condition:
        raise KernelError(reason)


def _leaf(*_: Term) -> Term:
    raise KernelError("a variable or a literal takes no arguments")


def _shape(count: int) -> Callable[..., Term]:
    def rule(*dimensions: Term) -> Term:
        require(len(dimensions) == count and all(d.sort is NAT for d in dimensions), "a dimension must be a nat")
        return KIND

    return rule


def _family(member: Term) -> Term:
    require(member.sort is KIND and member is not KIND and member.op not in (pure, mix), "no family has this sort")
    return KIND


VARIABLE, NUMERAL, LITERAL = new_op("variable", _leaf), new_op("numeral", _leaf), new_op("literal", _leaf)
KIND = _leaf_term(new_op("Sort", _leaf), None)  # type: ignore[arg-type]
KIND.sort = KIND
NAT, REAL, COMPLEX, PROP = (_leaf_term(new_op(name, _leaf), KIND) for name in ("nat", "R", "C", "Prop"))
matrix, pure, mix = new_op("Matrix", _shape(2)), new_op("Pure", _shape(1)), new_op("Mix", _shape(1))
family = new_op("family", _family)  # nat -> s


def fits(sort: Term, expected: Term) -> bool:
    """A real may stand wherever a complex number may, and so may a family of them."""
    if sort is expected or (sort is REAL and expected is COMPLEX):
        return True
    return sort.op is family and expected.op is family and fits(sort.args[0], expected.args[0])


def variable(name: str, sort: Term) -> Term:
    """A new variable, distinct from every other. Its name is only for display."""
    require(sort.sort is KIND and sort is not KIND, "a variable needs a sort")
    term = _leaf_term(VARIABLE, sort, name)
    term.free = sort.free | {term}
    return term


def _number(op: Op, sort: Term, value: int | Fraction) -> Term:
    if (found := op.table.setdefault(value, term := _leaf_term(op, sort, value))) is term:
        _made.append(term)
    return found


def numeral(value: int) -> Term:
    """A natural number."""
    if type(value) is not int or value < 0:
        raise KernelError("a numeral is a whole number from 0 up")
    if value.bit_length() > MAX_BITS:
        raise TooLarge(f"a number has more than {MAX_BITS} bits")
    return NUMERAL.table.get(value) or _number(NUMERAL, NAT, value)


def literal(value: int | Fraction) -> Term:
    """A rational number from 0 up, as a real."""
    require(type(value) in (int, Fraction) and value >= 0, "a literal is a rational number from 0 up")
    return LITERAL.table.get(value) or _number(LITERAL, REAL, Fraction(value))


def subterms(term: Term) -> Iterator[Term]:
    """Each distinct subterm once, outermost and leftmost first. Sorts are not entered."""
    seen: set[Term] = set()
    stack = [term]
    while stack:
        term = stack.pop()
        if term not in seen:
            seen.add(term)
            yield term
            stack.extend(reversed(term.args))


def forget(term: Term) -> None:
    """Has the term's operator asked again, the next time that it is applied to these arguments."""
    term.op.table.pop(term.args, None)


def interned() -> int:
    return len(_made) + len(_computed)


def release() -> None:
    """Forgets the terms that only the tables hold. Parents go first, which frees their children in the same pass.

    To forget a live term would give it a twin that it does not equal: that can fail a proof but not pass one.
    """
    while _computed:
        op, args = _computed.pop()
        if args in op.table and (op.table[args].op, op.table[args].args) != (op, args):
            del op.table[args]
    term = _leaf_term(VARIABLE, KIND)
    unused, kept = sys.getrefcount(term) + 1, []  # One more, for the table.
    while _made:
        term = _made.pop()
        table, key = term.op.table, term.data if term.op in (NUMERAL, LITERAL) else term.args
        if table.get(key) is term and sys.getrefcount(term) <= unused:
            del table[key]
        elif table.get(key) is term:
            kept.append(term)
    _made.extend(reversed(kept))

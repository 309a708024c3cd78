"""Values for the variables of a statement that satisfy its premises exactly."""

import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice

from qprove.arith.readback import quote
from qprove.engine.derived import is_comparison, with_new_variable
from qprove.kernel import (
    COMPLEX,
    NAT,
    REAL,
    KernelError,
    Term,
    app,
    choice,
    family,
    fits,
    lam,
    matrix,
    numeral,
    op,
    substitute,
    subterms,
    variable,
)
from qprove.kernel.scalars import ZERO
from qprove.refute import tables
from qprove.refute.boundary_values import suggested
from qprove.refute.candidates import MAX_FITTED, Candidates
from qprove.refute.claims import Claim, sizes
from qprove.refute.ground import Judge
from qprove.refute.solutions import relatives, solutions
from qprove.state.state import State
from qprove.syntax.prelude import is_up_to_phase
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Scope

MAX_RANK = 40  # of a candidate among those for its variable
ENOUGH = 4  # candidates that meet the premises, below which more are solved for
MAX_CHECKS = 20_000  # of premises, after which no more assignments are listed in order
MAX_REFUSALS = 120  # by the premises, in one choice at random
#: Small sizes that teach come first, and neighbours differ, so that it shows when one is taken for the other.
_SIZES = ((2, 3, 1, 0, 4), (3, 2, 1, 0, 4))


def _definitions(x: Term, premises: Iterable[Term]) -> Iterator[tuple[Term, Term]]:
    """Each premise `x = t`, `x ≈ t` or `forall k, … -> x k = t`, with the value that it suggests for x."""
    for p in premises:
        k, equation = with_new_variable(p) if p.op is op.forall and x.sort.op is family else (None, p)
        while k and equation.op is op.implies:
            equation = equation.args[1]
        if (equation.op is op.equal or is_up_to_phase(equation)) and (k is None or k.sort is NAT):
            for side, other in (equation.args[-2:], equation.args[:-3:-1]):
                if side is (app(x, k) if k else x) and x not in other.free and fits(other.sort, side.sort):
                    yield p, lam(k, other) if k else other


def _in_order_of_choice(claim: Claim) -> list[Term]:
    """A table is chosen after the numbers that say how long it is, and what a premise defines after its definition."""
    order = list(claim.variables)
    if any(x.sort.op is family for x in order):
        order.sort(key=lambda x: x.sort is not NAT)
    for p in (p for p in claim.premises if p.op is op.equal and p.args[0].sort.op is matrix):
        # In `A * v = c * v`, any v leaves an A to solve for, while few A leave a v.
        for v in [v for v in order if v.sort is p.args[0].sort and all(v in side.free for side in p.args)]:
            earlier = [y for y in order[: order.index(v)] if y in p.free and y.sort.op is matrix]
            if earlier and v.sort.args[1] is numeral(1) and v.sort.free <= set(order[: order.index(earlier[0])]):
                order.insert(order.index(earlier[0]), order.pop(order.index(v)))
    for x in (x for x in claim.variables if x.sort is not NAT):
        for _, value in islice(_definitions(x, claim.premises), 1):
            if value.args:
                last = max(i for i, y in enumerate(order) if y is x or y in value.free)
                order.insert(last, order.pop(order.index(x)))
    return order


class Assignments:
    """Each step of one of its iterators leaves a new assignment in `values`."""

    def __init__(self, state: State, claim: Claim) -> None:
        self._claim, self._candidates = claim, Candidates(state.library.start().scope)
        self._scope, self._style = state.scope, state.style
        self._show = Printer(state.scope, style=state.style)
        self._judge, self._order = Judge(self._show), _in_order_of_choice(claim)
        measures = sizes(claim)
        self._sizes = [x for x in self._order if x in measures]
        self._defined = {x: list(_definitions(x, claim.premises)) for x in self._order}
        self._numbers, self._families = cache(self._numbers_for), cache(self._families_for)
        self._fitting, self._truth = cache(self._fitting_for), cache(self._judge.holds)
        self._opened = cache(variable)
        self._refusals = 0
        self.checks = 0  # of premises, so far
        self.values: dict[Term, Term] = {}

    def _options(self, x: Term) -> Sequence[Term]:
        """A premise `x = t` leaves one choice, and `x ≈ t` only a phase."""
        terms = {y: self.values[y] for y in self._order[: self._order.index(x)]}
        defined = [(p, substitute(t, terms)) for p, t in self._defined[x] if t.free <= terms.keys()]
        for p, value in (found for found in defined if found[0].op is not op.forall):
            return [value] if p.op is op.equal else self._candidates.up_to_phase(value)
        if x.sort in (NAT, REAL, COMPLEX):
            return self._numbers(x, tuple(terms.items()))
        opened = self._opened(x.data, sort := substitute(x.sort, terms))
        about_x = [p for p in self._claim.premises if x in p.free]
        ready = tuple(substitute(p, terms | {x: opened}) for p in about_x if p.free - terms.keys() == {x})
        if ready and sort.op is matrix and all(d.data in range(1, MAX_FITTED + 1) for d in sort.args):
            tied = (value for y, value in terms.items() if value.sort is sort and any(y in p.free for p in about_x))
            return self._fitting(opened, ready, tuple(tied))
        if x.sort.op is not family:
            return self._candidates.of(sort)
        pointwise = [p for p in ready if p.op is op.forall]
        bounds = [value.data for y, value in terms.items() if y in self._sizes and isinstance(value.data, int)]
        bounds += [part.data for p in about_x for part in subterms(p) if isinstance(part.data, int)]
        members = self._members(opened, pointwise)
        return [*(value for _, value in defined), *self._families(opened.sort, members, tuple(bounds), bool(about_x))]

    def _fitting_for(self, x: Term, premises: Sequence[Term], tied: Sequence[Term]) -> list[Term]:
        """The matrices that meet these premises, which tie x to those others."""

        def allowed(values: Iterable[Term]) -> list[Term]:
            return [value for value in dict.fromkeys(values) if all(self._holds(p, {x: value}) for p in premises)]

        usual, is_square = self._candidates.of(x.sort), x.sort.args[0] is x.sort.args[1]
        related = [value for other in tied if is_square for value in relatives(self._candidates, other)]
        found = allowed([*usual, *related, *self._candidates.structured(x.sort)])
        return found if len(found) >= ENOUGH else allowed([*found, *solutions(self._candidates, x, premises)])

    def _members(self, x: Term, pointwise: Sequence[Term]) -> tuple[Term, ...]:
        """Those that would satisfy these premises about the family, if they stood at every index."""
        sort = x.sort.args[0]
        if sort.op is family:
            every = self._families(sort, self._members(variable(x.data, sort), ()), (), False)
        else:
            every = [*self._candidates.of(sort), *(self._candidates.structured(sort) if pointwise else ())]
        for p in pointwise:
            every = [member for member in every if self._holds(p, {x: tables.table([member])})] or every
        return tuple(every)

    def _families_for(self, sort: Term, members: Sequence[Term], bounds: Sequence[int], is_bound: bool) -> list[Term]:
        counts = [n for n in dict.fromkeys([*bounds, 2]) if 0 < n <= tables.MAX_ROWS]
        special = [f for n in counts[::-1] if is_bound for f in tables.balanced(self._candidates, sort.args[0], n)]
        plain = tables.plain(members, sort.args[0], max(counts))
        return list(dict.fromkeys([*plain[:5], *special[::-1], *plain[5:]]))

    def _numbers_for(self, x: Term, given: tuple[tuple[Term, Term], ...]) -> list[Term]:
        """The usual ones, after those that solve a premise and before those near a bound."""
        terms, (_, premises, conclusion) = dict(given), self._claim

        def about_x(parts: Iterable[Term]) -> list[Term]:
            return [substitute(p, terms) for p in parts if is_comparison(p) and p.free - terms.keys() == {x}]

        equations = about_x(p for p in premises if p.op is op.equal)
        solved, near = suggested(x, equations, about_x(part for p in (*premises, conclusion) for part in subterms(p)))
        small = map(numeral, _SIZES[self._sizes.index(x) % 2] if x in self._sizes else ())
        return list(dict.fromkeys([*solved, *small, *self._candidates.of(x.sort), *near]))

    def _holds(self, p: Term, values: dict[Term, Term]) -> bool:
        self.checks += 1
        with suppress(KernelError):
            return bool(self._truth(substitute(p, values)))
        return False

    def _is_allowed(self, x: Term | None) -> bool:
        """Whether the premises that x completes hold."""
        ready = (p for p in self._claim.premises if p.free <= self.values.keys() and (x in p.free if x else not p.free))
        return all(self._holds(p, self.values) for p in ready)

    def _takes(self, index: int, value: Term) -> bool:
        self.values = {y: self.values[y] for y in self._order[:index]} | {self._order[index]: value}
        return self._is_allowed(self._order[index])

    def _ranked(self, index: int, weight: int) -> Iterator[None]:
        """Fills `values`, with the candidates' ranks adding up to `weight`."""
        if index == len(self._order):
            yield from [None] if not weight else []
            return
        if self.checks > MAX_CHECKS:
            return
        options = list(enumerate(self._options(self._order[index])))
        for rank, value in options[weight if index == len(self._order) - 1 else 0 : weight + 1]:
            if self._takes(index, value):
                yield from self._ranked(index + 1, weight - rank)

    def in_order(self) -> Iterator[None]:
        """The simplest first."""
        for weight in range(MAX_RANK * len(self._order) + 1):
            yield from self._ranked(0, weight)

    def _is_filled(self, index: int, chance: random.Random, breadth: int) -> bool:
        if index == len(self._order):
            return True
        x = self._order[index]
        options = list(self._options(x))
        usual = breadth if x in self._sizes else 4 if x.sort is NAT else len(options)
        shuffled = [*chance.sample(options[:usual], k=min(usual, len(options))), *options[usual:4]]
        # Random tables seldom meet a premise about all their members, and those made for one come early.
        is_tied = x.sort.op is family and any(x in p.free and p.op is not op.forall for p in self._claim.premises)
        for value in options[5:] + options[:5] if is_tied and chance.random() < 0.5 else shuffled:
            if self._refusals > MAX_REFUSALS:
                break
            if self._takes(index, value) and self._is_filled(index + 1, chance, breadth):
                return True
            self._refusals += 1
        return False

    def at_random(self, chance: random.Random, breadth: int = 4) -> Iterator[None]:
        """One, if it is soon found. Each size is among the first `breadth` of its values, if the premises allow."""
        self._refusals = 0
        if self._is_filled(0, chance, breadth):
            yield None

    def _text(self, value: Term, indices: dict[str, Term]) -> str:
        """As it can be pasted back."""
        show = Printer(self._scope, indices, self._style).show
        if value.op is lam:
            names = "ijkl" if indices or value.sort.args[0].op is family else "k"
            name = names[len(indices)] if len(indices) < len(names) else f"i{len(indices)}"
            k = variable(name, NAT)
            return f"fun {name} => {self._text(app(value, k), indices | {name: k})}"
        if value.op is choice:
            first, rest = (self._text(arg, indices) for arg in value.args[1:])
            return f"if {show(value.args[0])} then {f'({first})' if value.args[1].op is choice else first} else {rest}"
        if (m := self._candidates.arrays.get(value)) is None:
            return show(value)
        height, width = (range(d.data) for d in value.sort.args)
        rows = (", ".join(show(quote(m.get((i, j), ZERO))) for j in width) for i in height)
        return "[" + ", ".join(f"[{row}]" for row in rows) + "]"

    def shown(self) -> dict[str, str]:
        printer = Printer(Scope())  # Of two variables with one name, the outer keeps it.
        names = {x: printer.show(x) for x in sorted(self.values, key=lambda x: x.serial)}
        return {names[x]: self._text(self.values[x], {}) for x in self._claim.variables}

"""Defined constants. A constant is its own identity and holds its own clauses, so there is no table of names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import attrgetter

from qprove.kernel.families import app
from qprove.kernel.naturals import nat_add, nat_div, nat_sub, polynomial
from qprove.kernel.operators import add, cons, exists, mul, nil
from qprove.kernel.substitution import substitute
from qprove.kernel.terms import (
    COMPLEX,
    KIND,
    NAT,
    NUMERAL,
    REAL,
    VARIABLE,
    KernelError,
    Op,
    Term,
    family,
    fits,
    forget,
    numeral,
    picker,
    require,
    subterms,
)

Clause = tuple[Term, Term]  # the constant applied to variables and at most one pattern, and what that equals

_REAL_SORTS = (NAT, REAL, family(REAL))
_sort_of = attrgetter("sort")


class Constant(Op):
    """Declared with parameters and a sort, so that its body can mention it, and then defined once."""

    __slots__ = (
        "_halves",
        "_in_sorts",
        "_keeps_reals",
        "_sorts",
        "clauses",
        "parameters",
        "position",
        "sort",
        "specification",
    )

    def __init__(self, name: str, parameters: Sequence[Term], sort: Term) -> None:
        self._set_up(name, self._applied)
        earlier: set[Term] = set()
        for parameter in parameters:
            require(parameter.op is VARIABLE and parameter not in earlier, "parameters must be distinct variables")
            require(parameter.sort.free <= earlier, "a parameter's sort may mention only earlier parameters")
            earlier.add(parameter)
        require(sort.sort is KIND and sort is not KIND, "a constant needs a sort")
        require(sort.free <= earlier, "the sort may mention only the parameters")
        self.parameters, self.sort = tuple(parameters), sort
        self.clauses: tuple[Clause, ...] = ()
        self.specification: Term | None = None  # `exists y, p`, where it has that and no clauses
        self.position: int | None = None  # of the argument that the clauses split on
        # An application's sort, and whether it has one, depend on these arguments, and on the sorts of all.
        mentioned = sort.free.union(*{parameter.sort.free for parameter in parameters})
        self._in_sorts = picker([place for place, parameter in enumerate(parameters) if parameter in mentioned])
        self._sorts: dict[tuple[Term, ...], Term] = {}
        self._keeps_reals = self._halves = False

    def _applied(self, *args: Term) -> Term:
        if len(args) != len(self.parameters):
            raise KernelError(f"{self.name} has the wrong number of arguments")
        key = (*self._in_sorts(args), *map(_sort_of, args))
        sort = self._sorts.get(key)
        if sort is None:
            sort = self._sorts[key] = substitute(self.sort, dict(zip(self.parameters, args, strict=True)))
        if self._keeps_reals and all(arg.sort in _REAL_SORTS for arg in args):
            return REAL
        # Natural numbers are kept in normal form, so a constant among them is computed as far as it goes. One that
        # halves its argument would only get longer by that, unless the arguments are closed.
        computes = sort is NAT and not (self._halves and any(arg.free for arg in args))
        return (computes and self.expansion(args)) or sort

    def define(self, clauses: Sequence[Clause], position: int | None = None) -> None:
        """One clause with no pattern; or `0`, `1`, … and `k + j` at `position`; or `[]` and `a :: l` there."""
        require(not self.clauses and not self.specification, f"{self.name} is defined already")
        require(len(clauses) == 1 if position is None else len(clauses) > 1, "a case is missing")
        require(position is None or 0 <= position < len(self.parameters), "there is no such argument")
        for index, (left, right) in enumerate(clauses):
            require(left.op is self and fits(right.sort, left.sort), "a clause must define the constant, at its sort")
            bound = [arg for place, arg in enumerate(left.args) if place != position]
            smaller: list[Term] = []
            if position is not None:
                variables, smaller = _pattern(left.args[position], index, len(clauses) - 1)
                bound += variables
            require(all(v.op is VARIABLE for v in bound) and len(set(bound)) == len(bound), "an argument is repeated")
            require(right.free <= set(bound), "the body has a variable that is not a parameter")
            for part in _parts(right, left.sort, *bound):
                require(not part.op.binds or part.args[0] not in left.free, "the body rebinds a parameter")
                if part.op is self:
                    require(position is not None and part.args[position] in smaller, "the recursion may not end")
                    self._halves |= position is not None and part.args[position].op is nat_div
                elif isinstance(part.op, Constant):
                    require(part.op.is_defined(), f"{part.op.name} is not defined yet")
        self.position, self.clauses = position, tuple(clauses)
        if self.sort is COMPLEX and any(parameter.sort.op is family for parameter in self.parameters):
            self._keeps_reals = all(self._is_real_on_reals(right) for _, right in clauses)
        for left, _ in clauses if self.sort is NAT else ():
            forget(left)  # From now on it computes.

    def specify(self, claim: Term) -> None:
        """For `exists y, p`: it is some such y, where there is one. No sort is empty, so it always has a value."""
        require(not self.is_defined(), f"{self.name} is defined already")
        require(claim.op is exists and claim.args[0].sort is self.sort, "the claim must be of something of its sort")
        require(claim.free <= set(self.parameters), "the claim has a variable that is not a parameter")
        for part in _parts(claim, *self.parameters):
            require(not isinstance(part.op, Constant) or part.op.is_defined(), f"{part.op.name} is not defined yet")
        self.specification = claim

    def _is_real_on_reals(self, term: Term) -> bool:
        """So one `∑` serves R and C, as one `+` does. By induction, a recursive call on reals is real."""
        if term.sort in _REAL_SORTS or (term.op is VARIABLE and term.sort is family(COMPLEX)):
            return True
        return term.op in (add, mul, app, self) and all(map(self._is_real_on_reals, term.args))

    def is_defined(self) -> bool:
        return bool(self.clauses or self.specification)

    def expansion(self, args: tuple[Term, ...]) -> Term | None:
        """The body for these arguments, if a clause applies."""
        if not self.is_defined() or self.specification:
            return None
        index, last = 0, len(self.clauses) - 1
        values: dict[Term, Term] = {}
        if self.position is not None:
            argument, pattern = args[self.position], self.clauses[last][0].args[self.position]
            if argument.op is cons:
                index, values = last, dict(zip(pattern.args, argument.args, strict=True))
            elif argument.sort is NAT and polynomial(argument)[()] >= last:
                index, values = last, {nat_sub(pattern, numeral(last)): nat_sub(argument, numeral(last))}
            elif argument.op is NUMERAL:
                index = argument.data
            elif argument.op is not nil:
                return None
        left, right = self.clauses[index]
        values.update((left.args[place], arg) for place, arg in enumerate(args) if place != self.position)
        return substitute(right, values)


def _pattern(pattern: Term, index: int, last: int) -> tuple[list[Term], list[Term]]:
    """Checks the pattern of a clause. Returns its variables, and the terms that are plainly smaller."""
    if pattern.sort is not NAT:
        require(last == 1 and pattern.op is (nil, cons)[index], "the cases of a mixed state are [] and a :: l")
        return (list(pattern.args), [pattern.args[1]]) if index else ([], [])
    below = [numeral(i) for i in range(index)]
    if index < last:
        require(pattern is numeral(index), "the cases of a number are 0, 1, … in order")
        return [], below
    k = nat_sub(pattern, numeral(last))
    require(pattern is nat_add(k, numeral(last)), "the last case of a number must cover all the rest")
    return [k], [*below, *(nat_add(k, i) for i in below), nat_div(pattern, numeral(2))]


def _parts(*terms: Term) -> Iterator[Term]:
    """All subterms, those in the sorts of variables too."""
    for term in terms:
        for part in subterms(term):
            yield part
            if part.op is VARIABLE:
                yield from _parts(part.sort)


def define(name: str, parameters: Sequence[Term], body: Term) -> Constant:
    """A constant that abbreviates `body`."""
    constant = Constant(name, parameters, body.sort)
    constant.define([(constant(*parameters), body)])
    return constant

"""Substitution, inside sorts too, and equality up to the names of bound variables."""

from collections.abc import Mapping, Sequence

from qprove.kernel.terms import PROP, VARIABLE, KernelError, Term, fits, make, picker, require, variable


def height(term: Term) -> int:
    """How deep families nest in the term."""
    if not hasattr(term, "height"):
        term.height = max([height(arg) for arg in term.args], default=0)
    return term.height


class Substitution:
    """Replaces variables by terms, all at once. A variable whose sort would change must be replaced too."""

    __slots__ = ("_done", "_unknowns")

    def __init__(self, values: Mapping[Term, Term]) -> None:
        self._done, self._unknowns = dict(values), frozenset(values)
        for unknown, value in values.items():
            sort = unknown.sort
            if unknown.op is not VARIABLE or not fits(value.sort, self.apply(sort) if sort.free else sort):
                raise KernelError("a variable can be replaced only by a term of its sort")

    def apply(self, term: Term) -> Term:
        done = self._done
        result = done.get(term)
        if result is None:
            op = term.op
            if term.free.isdisjoint(self._unknowns):
                return term
            if op is VARIABLE:
                if self.apply(term.sort) is not term.sort:
                    raise KernelError(f"the sort of {term.data} depends on a variable that is replaced")
                result = term
            elif op.binds:
                result = self._under_binder(term)
            else:
                result = make(op, tuple([done.get(arg) or self.apply(arg) for arg in term.args]))
            done[term] = result
        return result

    def _under_binder(self, term: Term) -> Term:
        values = {v: value for v in term.free if (value := self.apply(v)) is not v}
        if not values:
            return term
        bound, body = term.args
        if term.sort is not PROP and not any(bound in value.free or height(value) for value in values.values()):
            # Nothing can be captured, and to rename each of some nested sums would take exponential time.
            result = term.op(bound, Substitution(values).apply(body))
            if result.op is term.op:
                result.data = result.data or term.data
            return result
        new = variable(term.data or bound.data, self.apply(bound.sort))  # So it captures nothing.
        return term.op(new, Substitution(values | {bound: new}).apply(body))


class Template:
    """The same work for terms without binders, laid out once, for a law that is instantiated again and again."""

    __slots__ = ("_closed", "_count", "_sorts", "_steps", "places")

    def __init__(self, variables: Sequence[Term], terms: Sequence[Term]) -> None:
        require(all(x.op is VARIABLE for x in variables) and len(set(variables)) == len(variables), "not variables")
        parts: dict[Term, None] = {}  # arguments first

        def add(term: Term) -> None:
            if term.free and term not in parts and term not in variables:
                require(term.args and not term.op.binds, "a template has no binder, and a value for each variable")
                for arg in term.args:
                    add(arg)
            parts[term] = None

        for term in (*terms, *(x.sort for x in variables)):
            add(term)
        self._count, self._closed = len(variables), [term for term in parts if not term.free]
        built = [term for term in parts if term.free and term.args]
        self.places = {term: place for place, term in enumerate((*variables, *self._closed, *built))}
        self._steps = [(term.op, picker([self.places[arg] for arg in term.args])) for term in built]
        self._sorts = [(self.places[x], self.places[x.sort]) for x in variables]

    def images(self, values: Sequence[Term]) -> list[Term]:
        """Of every subterm, each at its place in `places`."""
        if len(values) != self._count:
            raise KernelError("each variable needs a value")
        done = [*values, *self._closed]
        for op, arguments in self._steps:
            done.append(op.table.get(args := arguments(done)) or make(op, args))
        for value, sort in self._sorts:
            if done[value].sort is not done[sort] and not fits(done[value].sort, done[sort]):
                raise KernelError("a variable can be replaced only by a term of its sort")
        return done


def substitute(term: Term, values: Mapping[Term, Term]) -> Term:
    return Substitution(values).apply(term)


def renamed(term: Term, values: Mapping[Term, Term]) -> Term:
    """The same, for many values of which the term needs few."""
    return substitute(term, {x: values[x] for x in term.free if x in values})


def instance(binder: Term, value: Term) -> Term:
    """The body of a quantifier, with `value` for its variable."""
    bound, body = binder.args
    return body if value is bound else substitute(body, {bound: value})


def alike(a: Term, b: Term) -> bool:
    """Whether two terms differ only in their bound variables, which only quantifiers can do."""
    if a is b:
        return True
    if a.op is not b.op or a.sort is not b.sort or a.free != b.free or not 0 < len(a.args) == len(b.args):
        return False
    if a.op.binds:
        return _alike_under_binders(a, b)
    return all(alike(x, y) for x, y in zip(a.args, b.args, strict=True))


def _alike_under_binders(a: Term, b: Term) -> bool:
    """A run of quantifiers is opened with one substitution on each side."""
    lefts: dict[Term, Term] = {}
    rights: dict[Term, Term] = {}
    while a.op.binds and a.op is b.op and a.args[0] not in lefts and b.args[0] not in rights:
        (x, a), (y, b) = a.args, b.args
        if (sort := renamed(x.sort, lefts)) is not renamed(y.sort, rights):
            return False
        lefts[x] = rights[y] = variable("_", sort)
    return alike(renamed(a, lefts), renamed(b, rights))

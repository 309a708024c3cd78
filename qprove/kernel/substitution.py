"""Substitution, inside sorts too, and equality up to the names of bound variables."""

from collections.abc import Mapping

from qprove.kernel.terms import PROP, VARIABLE, KernelError, Term, fits, make, variable


class Substitution:
    """Replaces variables by terms, all at once. A variable whose sort would change must be replaced too."""

    __slots__ = ("_done",)

    def __init__(self, values: Mapping[Term, Term]) -> None:
        self._done = dict(values)
        for unknown, value in values.items():
            sort = unknown.sort
            if unknown.op is not VARIABLE or not fits(value.sort, self.apply(sort) if sort.free else sort):
                raise KernelError("a variable can be replaced only by a term of its sort")

    def apply(self, term: Term) -> Term:
        done = self._done
        result = done.get(term)
        if result is None:
            op = term.op
            if not term.free:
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
        values = {v: self.apply(v) for v in term.free}
        if all(v is value for v, value in values.items()):
            return term
        bound, body = term.args
        renamed = variable(bound.data, self.apply(bound.sort))  # New, so it captures nothing.
        return term.op(renamed, Substitution(values | {bound: renamed}).apply(body))


def substitute(term: Term, values: Mapping[Term, Term]) -> Term:
    return Substitution(values).apply(term)


def instance(binder: Term, value: Term) -> Term:
    """The body of a quantifier, with `value` for its variable."""
    return substitute(binder.args[1], {binder.args[0]: value})


def alike(a: Term, b: Term) -> bool:
    """Whether two terms differ only in their bound variables, which only propositions have."""
    if a is b:
        return True
    if a.op is not b.op or a.sort is not PROP or a.free != b.free or not a.args:
        return False
    if a.op.binds:
        common = variable("_", a.args[0].sort)
        return b.args[0].sort is common.sort and alike(instance(a, common), instance(b, common))
    return all(alike(x, y) for x, y in zip(a.args, b.args, strict=True))

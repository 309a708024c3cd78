"""Lemmas and hypotheses as tactics use them: a statement now, and its theorem only when it is needed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

from qprove import kernel
from qprove.engine.derived import eq_mp_rev, halves, unfolding
from qprove.engine.laws import applied
from qprove.kernel import Term, Theorem, op
from qprove.syntax.scope import Lazy
from qprove.syntax.shapes import is_iff


class Fact:
    """`implicit` names the leading binders that a citation leaves out."""

    def __init__(
        self, name: str, statement: Term, theorem: Lazy[Theorem], implicit: frozenset[str] = frozenset()
    ) -> None:
        self.name, self.statement, self.theorem, self.implicit = name, statement, theorem, implicit

    @staticmethod
    def of(name: str, theorem: Theorem) -> Fact:
        return Fact(name, theorem.conclusion, Lazy.of(theorem))

    @cached_property
    def whole(self) -> OpenedFact:
        return OpenedFact(self.name, (), (), self.statement, self.theorem)

    def at(self, *arguments: Term | Theorem) -> Theorem:
        """The theorem with its binders and premises filled in order."""
        theorem = self.theorem.get()
        for argument in arguments:
            theorem = kernel.specialise(theorem, argument) if isinstance(argument, Term) else applied(theorem, argument)
        return theorem


class OpenedFact:
    """A fact with its outer binders opened as `unknowns`, and its outer premises moved among the hypotheses."""

    def __init__(
        self,
        name: str,
        unknowns: tuple[Term, ...],
        premises: tuple[Term, ...],
        conclusion: Term,
        theorem: Lazy[Theorem],
    ) -> None:
        self.name, self.premises, self.conclusion, self.theorem = name, premises, conclusion, theorem
        self.order, self.unknowns = unknowns, frozenset(unknowns)

    @cached_property
    def deeper(self) -> OpenedFact | None:
        """With one more binder or premise opened."""
        if self.conclusion.op not in (op.forall, op.implies):
            return None
        first, rest = self.conclusion.args
        if self.conclusion.op is op.forall:
            theorem = Lazy(lambda: kernel.specialise(self.theorem.get(), first))
            return OpenedFact(self.name, (*self.order, first), self.premises, rest, theorem)
        theorem = Lazy(lambda: applied(self.theorem.get(), kernel.assume(first)))
        return OpenedFact(self.name, self.order, (*self.premises, first), rest, theorem)

    @cached_property
    def deepest(self) -> OpenedFact:
        return self.deeper.deepest if self.deeper else self

    def _with(self, conclusion: Term, theorem: Lazy[Theorem]) -> OpenedFact:
        return OpenedFact(self.name, self.order, self.premises, conclusion, theorem)

    @cached_property
    def unfolded(self) -> OpenedFact | None:
        step = unfolding(self.conclusion)
        return step and self._with(step.args[1], Lazy(lambda: eq_mp_rev(kernel.symmetry(step), self.theorem.get())))

    @cached_property
    def parts(self) -> list[OpenedFact]:
        """The halves of a conjunction, or the directions of an equivalence."""
        p = self.conclusion
        if p.op is not op.both and not is_iff(p):
            return []
        statements = p.args if p.op is op.both else (op.implies(*p.args), op.implies(*reversed(p.args)))
        both = Lazy(lambda: halves(self.theorem.get()))
        return [
            self._with(statements[0], Lazy(lambda: both.get()[0])),
            self._with(statements[1], Lazy(lambda: both.get()[1])),
        ]

    def readings(self) -> Iterator[OpenedFact]:
        """Every conclusion that the fact can be used for, the most opened first, as `apply` tries them."""
        if self.deeper:
            yield from self.deeper.readings()
        yield self
        for inner in (*self.parts, *filter(None, [self.unfolded])):
            yield from inner.readings()

    def missing(self, values: Mapping[Term, Term]) -> list[Term]:
        """The unknowns that the statement needs and `values` lacks."""
        return [
            x for x in self.order if x not in values and any(x in p.free for p in (self.conclusion, *self.premises))
        ]

    def instance(self, values: Mapping[Term, Term]) -> tuple[Theorem, list[Term]]:
        """The conclusion at `values`, and the premises that it assumes."""
        premises = [kernel.renamed(premise, values) for premise in self.premises]
        return kernel.instantiate(self.theorem.get(), values), premises


def _age(x: Term) -> int:
    return x.serial


def law_as_fact(name: str, theorem: Theorem, implicit: bool = False) -> Fact:
    """Binds the free variables: the dimensions, the scalars, and then the matrices, named A, B, … as they appear."""
    written = [x for x in kernel.subterms(theorem.conclusion) if x in theorem.conclusion.free]
    matrices = [x for x in written if x.sort.op is kernel.matrix]
    sizes = [d for x in matrices for d in x.sort.args if d in theorem.conclusion.free]
    sizes = list(
        dict.fromkeys([*sizes, *sorted((x for x in theorem.conclusion.free if x.sort is kernel.NAT), key=_age)])
    )
    values = {
        n: kernel.variable(letter, n.sort)
        for n, letter in zip(sizes, "mnopqr" if len(sizes) > 1 else "n", strict=False)
    }
    others = sorted(theorem.conclusion.free - {*sizes, *matrices}, key=_age)
    for x, letter in [*((x, x.data) for x in others), *zip(matrices, "ABCDEFGH", strict=False)]:
        values[x] = kernel.variable(letter, kernel.substitute(x.sort, values))
    theorem, variables = kernel.instantiate(theorem, values), list(values.values())
    for x in reversed(variables):
        theorem = kernel.generalise(x, theorem)
    hidden = frozenset(x.data for x in variables if x.sort is kernel.PROP or (implicit and x.sort is kernel.NAT))
    return Fact(name, theorem.conclusion, Lazy.of(theorem), hidden)

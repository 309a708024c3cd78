"""The library's lemmas by name, as functions from values to theorems."""

from qprove import kernel
from qprove.engine.facts import Fact
from qprove.engine.laws import Rule, by_names
from qprove.kernel import Constant, Term, Theorem, op
from qprove.syntax import prelude
from qprove.syntax.scope import Scope


class Missing(Exception):
    """The scope lacks a lemma, as it does in the theories that prove them."""


class Lemmas:
    """`lemmas("sum_const", n=n, c=c)`. Each is found, and its proof replayed, when it is first used."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._rules: dict[tuple[object, ...], Rule] = {}
        self.sum, self.entry = self.constant("Csum"), self.constant("entry")

    def constant(self, name: str) -> Constant:
        if (symbol := prelude.in_extensions(self.scope, "term", name)) is None:
            raise Missing(name)
        constant: Constant = symbol.constant
        return constant

    def __call__(self, name: str, *premises: Theorem, **given: Term) -> Theorem:
        found = self._rules.get(key := (name, len(premises), *given))
        if found is None:
            found = self._rules[key] = by_names(self._opened(name), [*given], len(premises))
        return found(given.values(), *premises)

    def _opened(self, name: str) -> Theorem:
        fact: Fact | None = prelude.in_extensions(self.scope, "fact", name)
        if fact is None:
            raise Missing(name)
        opened = fact.whole
        while opened.conclusion.op is op.forall and opened.deeper:
            opened = opened.deeper
        return opened.theorem.get()

    def entry_of(self, a: Term, i: Term, j: Term) -> Term:
        return self.entry(*a.sort.args, a, i, j)

    def on_entries(self, equation: Theorem, i: Term, j: Term) -> Theorem:
        """From `A = B`, the same of one entry."""
        return kernel.congruence(self.entry, [*equation.args[0].sort.args, equation, i, j])

"""The library's lemmas about the big operators, as rules for the rewriters."""

from qprove import kernel
from qprove.engine.facts import Fact
from qprove.engine.laws import Rule, rule
from qprove.kernel import NAT, NUMERAL, Constant, Term, Theorem, numeral, subterms
from qprove.syntax import prelude
from qprove.syntax.scope import Scope

MAX_UNROLLED_SWAP = 4


def is_symbolic(term: Term) -> bool:
    """Whether it is a big operator, a swap, a gate on wires or the like, at a size or an index that is not fixed."""
    name = term.op.name if isinstance(term.op, Constant) else ""
    is_ours = name.startswith(prelude.module("Families")) or name in prelude.CIRCUIT_ENTRIES
    return is_ours and any(arg.sort is NAT and arg.free for arg in term.args)


def has_symbolic(term: Term) -> bool:
    return any(map(is_symbolic, subterms(term)))


class LibraryRules:
    """Each method gives None where the scope lacks its lemma, as it does in the theory that proves it."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._rules: dict[tuple[str, bool], Rule] = {}

    def constant(self, name: str) -> Constant:
        found: Constant = self._scope.get("term", name).constant
        return found

    def fact(self, name: str) -> Fact | None:
        found: Fact | None = prelude.in_extensions(self._scope, "fact", name)
        return found

    def _instance(self, name: str, term: Term, is_reversed: bool) -> Theorem | None:
        if (name, is_reversed) not in self._rules:
            if (fact := self.fact(name)) is None:
                return None
            theorem = fact.whole.deepest.theorem.get()
            self._rules[name, is_reversed] = rule(kernel.symmetry(theorem) if is_reversed else theorem)
        found = self._rules[name, is_reversed](term)
        return found if found.args[0] is term else None

    def from_left(self, name: str, term: Term) -> Theorem | None:
        """The instance of the lemma that has this left side."""
        return self._instance(name, term, False)

    def from_right(self, name: str, term: Term) -> Theorem | None:
        """The instance that has this right side."""
        found = self._instance(name, term, True)
        return found and kernel.symmetry(found)

    def in_layers(self, term: Term) -> Theorem | None:
        """A step that is shorter than the definition of a wide operator."""
        return self._padded(term) if term.op.name == prelude.NARROW_GATES[0] else self._narrower_swaps(term)

    def _padded(self, term: Term) -> Theorem | None:
        """A gate on one wire, between two identities. Its definition has a factor for each wire."""
        n, wire, gate = term.args
        if n.op is not NUMERAL or wire.op is not NUMERAL or wire.data >= n.data:
            return None
        found = (fact := self.fact("gate1_padded")) and fact.at(wire, numeral(n.data - wire.data - 1), gate)
        return found if found and found.args[0] is term else None

    def _narrower_swaps(self, term: Term) -> Theorem | None:
        """A wide swap of qubits as a product of two narrower ones. Its sum has a term for each basis vector."""
        if term.op.name != prelude.SWAP or term.free or not all(isinstance(d.data, int) for d in term.args):
            return None
        (m, n), two = term.args, numeral(2)
        if m.data * n.data <= MAX_UNROLLED_SWAP or (m.data * n.data).bit_count() != 1:
            return None
        if m.data > 2:
            name, sizes = "swap_mul_l", (two, numeral(m.data // 2), n)
        else:
            name, sizes = "swap_mul_r", (m, two, numeral(n.data // 2))
        found = (fact := self.fact(name)) and fact.at(*sizes)
        return found if found and found.args[0] is term else None

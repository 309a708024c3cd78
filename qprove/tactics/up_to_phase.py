"""Reasoning with `≈`, through the lemmas of the theory Equival."""

from collections.abc import Iterator

from qprove.engine.calls import Call
from qprove.engine.derived import cut
from qprove.engine.matching import Match
from qprove.kernel import Term, Theorem, op
from qprove.syntax.errors import ProverError

#: The operators that keep `≈`. A sum does not: -1 .* A ≈ A, but A .+ -1 .* A is Zero.
_CONGRUENCES = {
    op.mult: "Mmult_obs_equiv",
    op.kron: "kron_obs_equiv",
    op.scale: "Mscale_obs_equiv",
    op.adjoint: "adjoint_obs_equiv",
    op.transpose: "transpose_obs_equiv",
}


def phase_positions(term: Term) -> Iterator[Term]:
    """The subterms that `≈` may replace."""
    yield term
    for arg in term.args if term.op in _CONGRUENCES else ():
        yield from phase_positions(arg) if arg.sort.op is term.sort.op else ()


class Phases:
    """`example` is any statement `_ ≈ _`."""

    def __init__(self, call: Call, example: Term) -> None:
        self._call, self._relation = call, example.op

    def statement(self, a: Term, b: Term) -> Term:
        return self._relation(*a.sort.args, a, b)

    def _by(self, name: str, a: Term, b: Term, *proofs: Theorem) -> Theorem:
        schema = self._call.library(f"Equival.{name}").whole.deepest
        match = Match(schema.unknowns)
        pairs = zip(
            (schema.conclusion, *schema.premises), (self.statement(a, b), *(p.conclusion for p in proofs)), strict=True
        )
        if not all(match.add(pattern, term) for pattern, term in pairs):
            raise ProverError("tactic", f"Equival.{name} does not fit.")
        theorem, _ = schema.instance(match.solution())
        for proof in proofs:
            theorem = cut(proof, theorem)
        return theorem

    def reflexivity(self, a: Term) -> Theorem:
        return self._by("obs_equiv_refl", a, a)

    def symmetry(self, theorem: Theorem) -> Theorem:
        return self._by("obs_equiv_sym", theorem.args[3], theorem.args[2], theorem)

    def transitivity(self, first: Theorem, second: Theorem) -> Theorem:
        return self._by("obs_equiv_trans", first.args[2], second.args[3], first, second)

    def replaced(self, term: Term, instance: Theorem) -> Theorem:
        """`term ≈ term'`, with the left side of `instance` replaced wherever that keeps `≈`."""
        if term is instance.args[2]:
            return instance
        if instance.args[2] not in phase_positions(term):
            return self.reflexivity(term)
        proofs = [self.replaced(arg, instance) for arg in term.args[term.op is op.scale :]]
        changed = term.op(*term.args[: term.op is op.scale], *(proof.args[3] for proof in proofs))
        return self._by(_CONGRUENCES[term.op], term, changed, *proofs)

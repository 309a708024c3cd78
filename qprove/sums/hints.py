"""What the hint set `dirac_db` adds to a goal's hypotheses. A lemma's proof is replayed only when it is used."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from qprove.engine.derived import convertible, cut, eq_mp, head_normal, renewed, result
from qprove.engine.facts import Fact, OpenedFact
from qprove.engine.hints import Rewrite
from qprove.engine.matching import Match, Unfold
from qprove.kernel import Constant, Op, Term, op, subterms
from qprove.sums.hypotheses import Claim, has_matrix
from qprove.syntax import prelude
from qprove.syntax.scope import Scope

HINT_SET = "dirac_db"
_EVERYWHERE = (prelude.SUM, prelude.MATRIX_SUM, prelude.DELTA, prelude.ENTRY)


def _constants(terms: Iterable[Term]) -> set[Op]:
    return {part.op for term in terms for part in subterms(term) if isinstance(part.op, Constant)}


class Hints:
    """The hints, sorted by their use, for a question about the `terms`.

    `rewrites` replace their left sides wherever those stand, and `bounds` settle comparisons. An equation between sums,
    or a lemma that takes a hypothesis about matrices further, counts only if the terms bring in its constants.
    """

    def __init__(self, scope: Scope, terms: Sequence[Term]) -> None:
        self._terms = terms
        self.rewrites: list[OpenedFact] = []
        self.bounds: list[OpenedFact] = []
        self._sums: list[Fact] = []
        self._forward: list[OpenedFact] = []
        for hint in (hint for batch in scope.get("hints", HINT_SET) or () for hint in batch.get()):
            if isinstance(hint, Fact):
                opened = hint.whole.deepest
                is_forward = len(opened.premises) == 1 and has_matrix(opened.premises[0])
                (self._forward if is_forward else self.bounds).append(opened)
            elif isinstance(hint, Rewrite) and not hint.backward and hint.fact.whole.deepest.conclusion.op is op.equal:
                if hint.fact.whole.deepest.conclusion.args[0].op.name == prelude.SUM:
                    self._sums.append(hint.fact)
                else:
                    self.rewrites.append(hint.fact.whole.deepest)

    @cached_property
    def _reached(self) -> set[Op]:
        """The constants in the terms, in their definitions, and in what the rewrites make of those."""
        seen: set[Op] = set()
        pending = _constants(self._terms)
        while pending:
            seen |= pending
            bodies = [body for head in pending if isinstance(head, Constant) for _, body in head.clauses]
            usable = [rule.conclusion for rule in self.rewrites if _constants(rule.conclusion.args[:1]) <= seen]
            pending = _constants([*bodies, *usable]) - seen
        return seen

    def _is_relevant(self, p: Term) -> bool:
        return all(head in self._reached or head.name in _EVERYWHERE for head in _constants([p]))

    def sums(self) -> list[Claim]:
        return [Claim(fact.theorem.get()) for fact in self._sums if self._is_relevant(fact.statement)]

    def consequences(self, claim: Claim) -> Iterator[Claim]:
        p = claim.theorem.conclusion
        for hint in self._forward if has_matrix(p) else ():
            match = Match(hint.unknowns, Unfold.ALL)
            if self._is_relevant(result(head_normal(hint.conclusion), hint.conclusion)) and match.add(
                hint.premises[0], p
            ):
                values = match.solution()
                others = {x: renewed(x, values) for x in hint.missing(values)}
                theorem, (premise,) = hint.instance(values | others)
                if same := convertible(p, premise):
                    known = cut(eq_mp(same, claim.theorem), theorem)
                    yield Claim(known, (*claim.unknowns, *others.values()), claim.premises)

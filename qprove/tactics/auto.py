"""A short search for a proof."""

from functools import partial

from qprove import kernel
from qprove.engine.calls import Call, primitive
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, solved, unchanged
from qprove.engine.hints import hints
from qprove.engine.ltac import attempt
from qprove.kernel import op
from qprove.normalise.decide import Normaliser
from qprove.syntax.errors import ProverError
from qprove.tactics.apply import apply_fact, by_assumption
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.connectives import in_halves
from qprove.tactics.decide import decide, is_about_numbers
from qprove.tactics.equality import by_reflexivity
from qprove.tactics.introduction import can_introduce, introduce_all

AUTO_DEPTH = 5


def _search(call: Call, lemmas: list[Fact], depth: int, goal: Goal) -> Outcome:
    def through(fact: Fact) -> Outcome:
        return apply_fact(call.on(goal), fact).then(partial(_search, call, lemmas, depth - 1))

    p = goal.target
    if theorem := by_assumption(goal) or by_reflexivity(call, p):
        return solved(goal, theorem)
    if can_introduce(p):
        return introduce_all(goal).then(partial(_search, call, lemmas, depth))
    if p.op is op.both or p is op.TRUE:
        return in_halves(call, goal).then(partial(_search, call, lemmas, depth))
    if (
        is_about_numbers(p)
        and depth == AUTO_DEPTH
        and (theorem := decide(Normaliser(call.scope, goal.assumptions()), p, goal.assumptions()))
    ):
        return solved(goal, theorem)
    if p.op is op.equal and (theorem := by_assumption(goal.proving(op.equal(*p.args[::-1])))):
        return solved(goal, kernel.symmetry(theorem))
    for fact in [*(Fact.of(name, kernel.assume(q)) for name, q in goal.hypotheses.items()), *lemmas] if depth else ():
        outcome = attempt(partial(through, fact))
        if not isinstance(outcome, ProverError):
            return outcome
    raise ProverError("tactic", "auto finds no proof.")


@primitive("auto eauto trivial", 0, 1, clauses="with using")
def auto(call: Call) -> Outcome:
    """`auto`, `auto using L`, `auto with sets`

    A short search with `intros`, `split`, `assumption`, `reflexivity`, `lca`, and `apply` of the hypotheses and the
    `Hint Resolve` lemmas. It closes the goal or leaves it alone.

    Fails never.

    Example:
        Lemma example : forall P Q : Prop, (P -> Q) -> P -> Q /\\ Cmod (-1) = 1.
        Proof. auto. Qed.
    """
    sets = [
        name
        for clause in call.node.all("with")
        for name in call.words(clause[0])
        if call.scope.entry("hints", name.text)
    ]
    lemmas = [
        *map(call.fact, call.clause("using") or ()),
        *(hint for hint in hints(call, sets, default=True) if isinstance(hint, Fact)),
    ]
    lemmas += [call.library("Laws.or_introl"), call.library("Laws.or_intror")]
    search = or_as_shown(lambda here: _search(here, lemmas, AUTO_DEPTH, here.goal))
    outcome = attempt(partial(search, call))
    return unchanged(call.goal) if isinstance(outcome, ProverError) else outcome

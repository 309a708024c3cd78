"""Opening and closing definitions."""

from collections.abc import Callable, Collection
from functools import partial

from qprove import kernel
from qprove.engine.big_operators import is_big
from qprove.engine.calls import MANY, Call, primitive
from qprove.engine.derived import convertible, everywhere, result, then, unfolding
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, unchanged
from qprove.engine.hints import hints
from qprove.engine.ltac import repeat
from qprove.engine.redexes import Equation
from qprove.engine.unlabelling import unlabelled
from qprove.kernel import PROP, Constant, Term, Theorem, subterms
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.prelude import is_from_extensions
from qprove.syntax.registers import declared
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node
from qprove.tactics.choices import made
from qprove.tactics.naming import local_definition, replace
from qprove.tactics.places import at_occurrences, convert_at, occurrences, places, statement_at
from qprove.tactics.rewrite import rewrite_once


def named_constant(call: Call, node: Node) -> Constant:
    node, frame = call.frame.resolved(node)
    name = node.bare().text
    meaning = frame.values.get(name) or frame.scope.get("term", name)
    if isinstance(meaning, Symbol):
        return meaning.constant
    if isinstance(meaning, Term) and isinstance(meaning.op, Constant):
        return meaning.op
    if not name:
        raise ProverError("syntax", "The name of a definition is needed here.", node, "Separate names with commas.")
    raise ProverError("name", f"There is no definition {name}.", node, suggestion(name, frame.scope.names("term")))


def _unfoldable(call: Call, node: Node) -> Constant:
    constant = named_constant(call, node)
    if constant.specification is not None:
        name = constant.name.rpartition(".")[2]
        message = f"{name} is defined by a property, so it has no body to unfold."
        raise ProverError("tactic", message, node, f"The lemma {name}_spec gives that property.")
    return constant


def convert(call: Call, conversion: Callable[[Term], Theorem | None]) -> Outcome:
    """Converts the target, or what the `in` clause names."""
    outcome = unchanged(call.goal)
    for place in places(call):
        step = conversion(statement_at(call.goal, place))
        # A definition may have been made on registers whose section has ended.
        step = step and then(step, unlabelled(step.args[1], declared(call.scope).values()))
        outcome = outcome.then(partial(convert_at, place=place, equation=step))
    return outcome


def _opening(constants: Collection[Constant]) -> Callable[[Term], Theorem | None]:
    return everywhere(lambda term: unfolding(term) if term.op in constants else None)


@primitive("unfold", 1, MANY, clauses="in at")
def unfold(call: Call) -> Outcome:
    """`unfold a, b`, `unfold a in H`, `unfold a at 2`

    Replaces each name by its definition, in the order given. A `Fixpoint` opens as far as its argument shows a case.

    Fails when a name is not a definition, or is defined by `some`.

    Example:
        Lemma example : density ∣0⟩ = ∣0⟩ × ⟨0∣.
        Proof. unfold density. reflexivity. Qed.
    """
    outcome, at = unchanged(call.goal), occurrences(call)

    def one(constant: Constant, goal: Goal) -> Outcome:
        chosen = partial(at_occurrences, wanted=at, is_one=lambda term: term.op is constant, step=unfolding)
        return convert(call.on(goal), chosen if at else _opening([constant]))

    for node in (node for node in call.arguments if node.text not in ("not", "iff")):  # These are notation here.
        local = local_definition(call, node)
        outcome = outcome.then(partial(replace, call, local) if local else partial(one, _unfoldable(call, node)))
    return outcome


@primitive("autounfold", clauses="with in")
def autounfold(call: Call) -> Outcome:
    """`autounfold with sets`

    Unfolds the `Hint Unfold` names of the sets until none is left.

    Fails when a set does not exist.

    Example:
        Lemma example : CX = B0 ⊗ I_2 .+ B3 ⊗ X.
        Proof. autounfold with Gn_db. reflexivity. Qed.
    """
    clause = call.clause("with")
    found = hints(call, call.words(clause[0]) if clause else [], default=clause is None)
    return convert(call, _opening({hint for hint in found if isinstance(hint, Constant)}))


@primitive("unfold_head", clauses="in")
def unfold_head(call: Call) -> Outcome:
    """`unfold_head`

    Unfolds the definition on top of the goal, whatever its name.

    Fails never.

    Example:
        Definition involution (A : Square 2) := A × A = I_2.
        Lemma example : involution X.
        Proof. unfold_head. normalise. Qed.
    """
    return convert(call, unfolding)


def _computing(term: Term) -> Theorem | None:
    """A step of a recursive definition, or of one that is only a call of such."""
    if not isinstance(term.op, Constant) or (step := unfolding(term)) is None:
        return None
    if term.op.position is not None:
        return step
    return step if not (is_from_extensions(term.op) and is_big(step.args[1])) and _computing(step.args[1]) else None


@primitive("simpl cbn", 0, 1, clauses="in")
def simpl(call: Call) -> Outcome:
    """`simpl`, `simpl in H`

    Computes each `Fixpoint` whose argument shows a case, such as `kron_n (S n) A`. Other definitions stay folded.
    So it takes the last term off `∑ i < n + 1, t`, but plain `simpl` keeps a sum that a hypothesis speaks of. It makes
    each `if` and `δ` whose condition `lia` decides, from the hypotheses and the bounds of the indices.

    Fails never.

    Example:
        Lemma example : forall n, kron_n (S n) H = H ⊗ kron_n n H.
        Proof. intros. simpl. reflexivity. Qed.
    """
    only = [named_constant(call, node.spine()[0]) for node in call.arguments]
    spoken_of = () if only or call.clause("in") else call.goal.hypotheses.values()
    kept = {part for p in spoken_of for part in subterms(p) if is_big(part) and part.args[-2].free}
    compute = everywhere(lambda term: _computing(term) if (not only or term.op in only) and term not in kept else None)

    def simplified(p: Term) -> Theorem | None:
        step = compute(p)
        chosen = None if only else made(call.scope, result(step, p), call.goal.assumptions())
        return then(step, chosen and then(chosen, simplified(chosen.args[1])))

    return convert(call, simplified)


def _for_all(theorem: Theorem) -> Theorem:
    for x in sorted(theorem.conclusion.free, key=lambda x: x.sort is kernel.NAT):
        theorem = kernel.generalise(x, theorem)
    return theorem


@primitive("fold", 1, MANY, clauses="in")
def fold(call: Call) -> Outcome:
    """`fold a`, `fold (f x)`

    Replaces the body of a definition by its name.

    Fails when the name is not a definition.

    Example:
        Lemma example : ∣+⟩ × ⟨+∣ = density ∣+⟩.
        Proof. fold density. reflexivity. Qed.
    """
    outcome = unchanged(call.goal)
    for node in call.words(*call.arguments):
        if local := local_definition(call, node):
            outcome = outcome.then(partial(replace, call, kernel.symmetry(local)))
            continue
        if node.kind == "NAME":
            steps = [kernel.unfold(left) for left, _ in named_constant(call, node).clauses[-1:]]
            facts = [Fact.of(node.text, _for_all(step)) for step in steps if step]
        else:
            facts = [Fact.of("fold", step) for step in [unfolding(call.term(node))] if step]
        for equation, place in ((Equation(fact, backward=True), place) for fact in facts for place in places(call)):

            def once(goal: Goal, equation: Equation = equation, place: str | None = place) -> Outcome:
                return rewrite_once(call.on(goal), equation, place)

            outcome = outcome.then(partial(repeat, once, at=node))
    return outcome


@primitive("change", 1, clauses="in")
def change(call: Call) -> Outcome:
    """`change statement`

    Replaces the goal by one that is the same once definitions are unfolded.

    Fails when it is not.

    Example:
        Lemma example : super X B0 = B3.
        Proof. change (X × B0 × X† = B3). operate_reduce. Qed.
    """
    wanted = call.term(call.arguments[0], PROP)

    def conversion(p: Term) -> Theorem:
        if (equation := convertible(p, wanted)) is None:
            raise ProverError(
                "tactic", f"Unfolding definitions does not turn\n  {call.show(p)}\ninto this.", call.arguments[0]
            )
        return equation

    return convert(call, conversion)

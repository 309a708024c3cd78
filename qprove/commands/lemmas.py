"""From `Lemma` to `Qed`."""

from collections.abc import Collection
from functools import partial
from itertools import count

from qprove import kernel
from qprove.engine.calls import LtacEnvironment
from qprove.engine.derived import restated
from qprove.engine.facts import Fact
from qprove.engine.ltac import Interpreter, check_names
from qprove.engine.proofs import Proof
from qprove.kernel import KernelError, Mark, Term, Theorem, TooLarge, op
from qprove.state.state import Attempt, LemmaOutcome, Reply, State
from qprove.syntax.elaborator import Binder, Elaborator, digits
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.scope import Lazy
from qprove.syntax.tree import Node
from qprove.tactics.introduction import introduce_named


def _statement(state: State, node: Node) -> tuple[Term, list[Binder], frozenset[str]]:
    e = Elaborator(state.scope)

    def build() -> tuple[Term, list[Binder]]:
        with e.binding({}):
            binders = e.bind(node.find("binders"))
            return e.quantified(op.forall, binders, e.proposition(node[-1])), binders

    statement, binders = e.inference.run(build)
    return statement, binders, frozenset(x.data for x in e.implicit)


def _densities(statement: Node) -> frozenset[str]:
    """The names before a type `Density n`. Its sort does not tell it from `Square n`."""
    parts = [statement]
    for part in parts:
        parts += part.children
    if "Density" not in [part.text for part in parts]:
        return frozenset()
    typed = (part for part in parts if part.children[1:] and _is_density(part[-1]))
    return frozenset(name.text for part in typed for before in part.children[:-1] for name in before.walk())


def _is_density(node: Node) -> bool:
    return _is_density(node[0]) if node.children else node.text == "Density"


def unnamed(state: State) -> str:
    names = (f"Unnamed_thm{i - 1 if i else ''}" for i in count())
    return next(name for name in names if not state.is_own(name, "fact"))


def begin(state: State, node: Node) -> Reply:
    if node.kind == "lemma":
        state.require_new(node[0], "term", "fact")
    statement, binders, implicit = _statement(state, node)
    root = state.goal(statement)
    proof = Proof(root, (root,)).run(partial(introduce_named, names=[binder.name for binder in binders]))
    name = node[0].text if node.kind == "lemma" else unnamed(state)
    return Reply(state._replace(attempt=Attempt(name, statement, implicit, proof, _densities(node))))


def _declared(state: State, name: str, theorem: Theorem, statement: Term, implicit: frozenset[str]) -> State:
    return state._replace(attempt=None).adding(
        {("fact", name): Lazy.of(Fact(name, statement, Lazy.of(theorem), implicit))}
    )


def axiom(state: State, node: Node) -> Reply:
    name = node[0].text
    state.require_new(node[0], "term", "fact")
    statement, _, implicit = _statement(state, node)
    return Reply(_declared(state, name, kernel.trust(statement, Mark("axiom", name)), statement, implicit))


def _with_proof(state: State, proof: Proof) -> State:
    return state._replace(attempt=state.open_attempt()._replace(proof=proof))


def _selected(selector: Node | None, total: int) -> Collection[int]:
    if selector is None or not selector.children:
        return range(total if selector else 1)
    bounds = [[int(digits(number).partition(".")[0]) for number in numbers] for numbers in selector]
    if any(bound[0] < 1 or bound[-1] < bound[0] for bound in bounds):
        raise ProverError("tactic", "Goals are numbered from 1, in rising order.", selector)
    return {i - 1 for bound in bounds for i in (*range(bound[0], min(bound[-1], total)), bound[-1])}


def step(state: State, node: Node) -> Reply:
    tactic, selector = node[-1], node.find("selector")
    if not state.goals:
        check_names(tactic, state.scope, set())
        state.open_attempt()
        return Reply(
            state, warnings=() if selector and not selector.children else ("No goal is left for this tactic.",)
        )
    attempt = state.open_attempt()
    interpreter = Interpreter(state.scope, attempt.name, state.settings.laws_only)
    proof = attempt.proof.run(
        partial(interpreter.run, tactic, LtacEnvironment(state.scope, {})), _selected(selector, len(state.goals))
    )
    return Reply(_with_proof(state, proof), tuple(interpreter.messages))


def focus(state: State, mark: str) -> Reply:
    """A bullet or a brace."""
    proof = state.open_attempt().proof
    if mark.endswith("{"):
        number = float(mark.partition(":")[0].rstrip()) if ":" in mark else 1
        proof = proof.open_brace(int(min(number, 1e9)) - 1)
    else:
        proof = proof.close_brace() if mark == "}" else proof.bullet(mark)
    return Reply(_with_proof(state, proof))


def outcome_of(name: str, theorem: Theorem, failed: bool = False) -> LemmaOutcome:
    marks = tuple(theorem.marks)
    return LemmaOutcome(
        name, "failed" if failed else "assumed" if any(m.kind != "evaluator" for m in marks) else "proved", marks
    )


def _finished(state: State, theorem: Theorem, failed: bool = False) -> Reply:
    name, statement, implicit, *_ = state.open_attempt()
    return Reply(_declared(state, name, theorem, statement, implicit), verdict=outcome_of(name, theorem, failed))


def qed(state: State, _: Node) -> Reply:
    """The check that every proof passes: the theorem is the statement, and assumes only a section's hypotheses."""
    attempt = state.open_attempt()
    if left := attempt.proof.open_goals():
        count = "A goal is" if len(left) == 1 else f"{plural(len(left), 'goal')} are"
        shown = left[0].text(state.scope, state.style).replace("\n", "\n  ")
        raise ProverError("tactic", f"The proof of {attempt.name} is not finished. {count} left:\n  {shown}")
    try:
        theorem = attempt.proof.theorem()
    except TooLarge:
        raise
    except KernelError as error:
        raise ProverError("tactic", f"The kernel refuses this proof: {error}.") from None
    if not kernel.alike(theorem.conclusion, attempt.statement):
        raise ProverError("tactic", "The kernel refuses this proof: it proves another statement.")
    in_scope = set(state.sections[-1].context.hypotheses.values()) if theorem.context else set()
    for p in theorem.hypotheses:
        if p not in in_scope and not any(kernel.alike(hypothesis, p) for hypothesis in in_scope):
            shown = state.context().printer(state.scope).show(p)
            raise ProverError("tactic", f"This proof rests on a hypothesis that is not in scope:\n  {shown}")
    if state.settings.laws_only and any(mark.kind == "evaluator" for mark in theorem.marks):
        raise ProverError("tactic", "This proof rests on the evaluator, which --laws-only refuses.")
    # With the statement's own bound variables, a later use need rename nothing.
    return _finished(state, restated(theorem, attempt.statement))


def admitted(state: State, _: Node) -> Reply:
    attempt = state.open_attempt()
    return _finished(state, kernel.trust(attempt.statement, Mark("admitted", attempt.name)))


def give_up(state: State) -> Reply:
    """Ends a proof that failed. Its statement stays usable, so that one slip gives one error."""
    attempt = state.open_attempt()
    return _finished(state, kernel.trust(attempt.statement, Mark("failed", attempt.name)), failed=True)


def abort(state: State, _: Node) -> Reply:
    state.open_attempt()
    return Reply(state._replace(attempt=None))


def proof(state: State, _: Node) -> Reply:
    state.open_attempt()
    return Reply(state)

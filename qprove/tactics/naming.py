"""Names for the parts of a goal."""

from functools import partial

from qprove import kernel
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import abstracted, outermost
from qprove.engine.goals import Goal, Outcome, refined, unchanged
from qprove.engine.laws import applied
from qprove.engine.patterns import Patterns
from qprove.kernel import Term, Theorem, op, subterms, variable
from qprove.syntax.errors import ProverError
from qprove.syntax.tree import Node
from qprove.tactics.places import at_occurrences, convert_at, occurrences, places, statement_at


def local_definition(call: Call, node: Node) -> Theorem | None:
    """`W = t`, if the node is a name that `set` gave."""
    if call.frame.resolved(node).node.bare().kind != "NAME":
        return None
    name = call.name(node)
    p = call.goal.hypotheses.get(f"{name}_def")
    return kernel.assume(p) if p and p.op is op.equal and p.args[0] is call.goal.variables.get(name) else None


def replace(call: Call, equation: Theorem, goal: Goal) -> Outcome:
    """Puts the right side for the left, where the clauses say. The equation's own hypothesis stays as it is."""
    outcome, at = unchanged(goal), occurrences(call)
    for place in places(call):
        p = statement_at(goal, place)
        if p not in equation.context or place is None:
            step = (
                at_occurrences(p, at, lambda part: part is equation.args[0], lambda _: equation)
                if at
                else _throughout(p, equation)
            )
            outcome = outcome.then(partial(convert_at, place=place, equation=step))
    return outcome


def _throughout(p: Term, equation: Theorem) -> Theorem | None:
    term = equation.args[0]
    x = variable("x", term.sort)
    template = abstracted(p, term, x) if term.sort is kernel.NAT else None
    if template is not None and template.free - p.free == {x}:  # Dimensions too, where no variable changes its sort.
        return kernel.transport(equation, x, op.equal(p, template), kernel.reflexivity(p))
    return outermost(lambda part: equation if kernel.alike(part, term) else None)(p)


def _part(call: Call, node: Node) -> Term:
    if not any(part.kind == "hole" for part in node.walk()):
        return call.argument(node)
    patterns = Patterns(call.elaborator)
    for p in (statement_at(call.goal, place) for place in places(call)):
        for part in subterms(p):
            if part.free <= p.free and patterns.fits(node, part, {}):
                return part
    raise ProverError("tactic", "Nothing here matches this pattern.", node)


@primitive("set", 1, clauses="in at")
def set_(call: Call) -> Outcome:
    """`set (W := t)`, `set (W := t) in H`, `set (W := t) in *`, `set (W := t) at 2`

    Gives the term t the name W, and writes W for each occurrence of it. A `_` in t is filled in from the goal. The
    hypothesis `W_def : W = t` records the name. `unfold W` puts t back, `fold W` puts W back, and `subst W` puts t
    back everywhere and drops the name.

    Fails when the name is used already.

    Example:
        Lemma example : forall A : Square 2, (A × H)† = H × A†.
        Proof. intros. set (W := A × H). unfold W. dirac. Qed.
    """
    node, goal = call.arguments[0], call.goal
    if node.kind != "assignment":
        raise ProverError("syntax", "A name and a term are needed here.", node, "Write it as in set (W := A × H).")
    name = call.name(node[0])
    for taken in {name} & goal.variables.keys() or {f"{name}_def"} & goal.hypotheses.keys():
        raise ProverError("name", f"The name {taken} is used already.", node[0], "Choose another.")
    term = _part(call, node[1])
    x = variable(name, term.sort)
    definition = op.equal(x, term)

    def justify(proof: Theorem) -> Theorem:
        general = kernel.generalise(x, kernel.discharge(definition, proof))
        return applied(kernel.specialise(general, term), kernel.reflexivity(term))

    named = refined(goal, [goal.having(name, x).assuming(f"{name}_def", definition)], justify)
    return named.then(partial(replace, call, kernel.symmetry(kernel.assume(definition))))

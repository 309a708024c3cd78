"""The commands that add a definition, a tactic or hints."""

import textwrap

from qprove import kernel
from qprove.engine.calls import Call, Closure, LtacEnvironment
from qprove.engine.facts import Fact
from qprove.engine.hints import DEFAULT, Hint, Rewrite
from qprove.engine.ltac import Interpreter, check_names, define_tactic
from qprove.engine.redexes import Equation
from qprove.state.state import Reply, State
from qprove.syntax.declarations import elaborate_definition
from qprove.syntax.scope import Lazy, Symbol
from qprove.syntax.sentences import Sentence
from qprove.syntax.tree import Node
from qprove.tactics import unfold


def definition(state: State, node: Node) -> Reply:
    state.require_new(node[0], "term", "fact")
    variables = [assumption.term for assumption in state.assumptions if not assumption.is_hypothesis]
    symbol = elaborate_definition(node, state.module, state.scope, variables)
    state = state.adding({("term", node[0].text): Lazy.of(symbol)})
    if symbol.constant.specification:
        name = specification_name(node[0].text)
        state.require_new(Node("NAME", (), node[0].start, node[0].end, name), "term", "fact")
        state = state.adding({("fact", name): Lazy.of(specification(node[0].text, symbol))})
    return Reply(state)


def specification_name(name: str) -> str:
    return f"{name}_spec"


def specification(name: str, symbol: Symbol) -> Fact:
    """All that is known of a constant defined by `some`: it has the property, if anything has."""
    parameters = symbol.constant.parameters
    theorem = kernel.specification(symbol.constant(*parameters))
    for parameter in reversed(parameters[len(symbol.fixed) :]):
        theorem = kernel.generalise(parameter, theorem)
    return Fact.of(specification_name(name), theorem)


def comment_before(sentence: Sentence) -> str:
    """A comment that starts with `(**` and ends just above the sentence documents it."""
    before = sentence.source[max(sentence.start - 4000, 0) : sentence.start].rstrip()
    opening = before.rfind("(**")
    if opening < 0 or before.find("*)", opening) != len(before) - 2:
        return ""
    return textwrap.dedent("   " + before[opening + 3 : -2]).strip()


def tactic(state: State, node: Node, sentence: Sentence) -> Reply:
    state.require_new(node[0], "tactic")
    defined = define_tactic(node, state.scope, sentence.text, comment_before(sentence))
    return Reply(state.adding({("tactic", node[0].text): Lazy.of(defined)}))


def reader(state: State, node: Node) -> Call:
    """Reads terms and lemmas as a tactic would, here and now."""
    return Call(Interpreter(state.scope, ""), node, LtacEnvironment(state.scope, {}), state.context())


def hints(state: State, node: Node) -> list[Hint]:
    call = reader(state._replace(attempt=None), node)
    named = [child for child in node if child.kind not in ("backward", "forward", "by", "solver", "databases")]
    if node.kind == "hint_unfold":
        return [unfold.named_constant(call, name) for name in named]
    if node.kind == "hint_resolve":
        return [call.fact(name) for name in named]
    by, backward = node.find("by") or node.find("solver"), node.find("backward") is not None
    if by:
        check_names(by[0], state.scope, set())
    facts = [call.fact(name) for name in named]
    for fact in facts:
        Equation(fact)
    return [
        Rewrite(fact, backward, Closure(by[0], LtacEnvironment(state.scope, {}, frozenset())) if by else None)
        for fact in facts
    ]


def hint(state: State, node: Node) -> Reply:
    batch = Lazy.of(hints(state, node))
    names = [name.text for name in node.find("databases") or ()] or [DEFAULT]
    return Reply(state.adding({("hints", name): Lazy.of((batch,)) for name in names}))

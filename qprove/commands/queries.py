"""The commands that only answer: `Check`, `Print`, `About`, `Search`, `Compute` and `Show`."""

from qprove.commands.definitions import reader
from qprove.engine.amplitudes import with_numbers
from qprove.engine.calls import Primitive
from qprove.engine.derived import result
from qprove.engine.facts import Fact
from qprove.engine.ltac import Ltac
from qprove.engine.patterns import Patterns, is_called, is_operator_word
from qprove.kernel import PROP, Constant, Op, Term, alike, op, subterms
from qprove.normalise.decide import Normaliser
from qprove.state.state import Assumption, Reply, State
from qprove.syntax.elaborator import BUILTINS, ONE_BY_ONE
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Space, Symbol
from qprove.syntax.shapes import is_negation
from qprove.syntax.tree import Node
from qprove.tactics.decide import decide, reduced_sides, shows_densities
from qprove.tactics.dirac.exponentials import Exponentials, has_exp
from qprove.tactics.dirac.roots import worked_out
from qprove.tactics.dirac.search import Search

MARKS = {
    "evaluator": "the evaluator, through dirac",
    "axiom": "the axiom {}",
    "admitted": "{}, which is admitted",
    "failed": "{}, whose proof failed",
}
_SPACES: dict[Space, str] = {"term": "A definition", "fact": "A lemma", "tactic": "A tactic"}
_OPTIONS = {
    "Printing Parentheses": "parentheses",
    "Printing Dimensions": "dimensions",
    "Printing Implicit": "dimensions",
}


def printer(state: State) -> Printer:
    return Printer(state.scope, state.context().variables, state.style)


def _say(state: State, *messages: str) -> Reply:
    return Reply(state, messages)


def heading(state: State, name: str, symbol: Symbol, show: Printer | None = None) -> str:
    """A constant with its parameters and its sort."""
    show, words = show or printer(state), [name]
    for x, implicit in zip(symbol.constant.parameters[len(symbol.fixed) :], symbol.implicit, strict=True):
        words.append(f"{{{show.show(x)}}}" if implicit else f"({show.show(x)} : {show.show(x.sort)})")
    return f"{' '.join(words)} : {show.show(symbol.constant.sort)}"


def signature(state: State, name: str) -> str | None:
    goal = state.context()
    meaning, fact = goal.variables.get(name) or state.scope.get("term", name), state.scope.get("fact", name)
    if isinstance(meaning, Symbol):
        return heading(state, name, meaning)
    shown = meaning.sort if isinstance(meaning, Term) else goal.hypotheses.get(name) or (fact and fact.statement)
    return f"{name} : {printer(state).show(shown)}" if shown else None


def check(state: State, node: Node) -> Reply:
    head, arguments = node[0].spine()
    name = head[0].text if head.kind == "explicit" else head.text
    if not arguments and (found := signature(state, name)):
        return _say(state, found)
    call, show = reader(state, node), printer(state)
    if not arguments and name in BUILTINS and (arity := abs(BUILTINS[name].arity)):
        return _say(state, f"{name} is a built-in operator with {plural(arity, 'argument')}.")
    if state.scope.entry("fact", name) and not state.scope.entry("term", name) and name not in BUILTINS:
        return _say(state, show.show(call.fact(node[0]).statement))
    term = call.term(node[0])
    return _say(state, f"{show.show(term)} : {show.show(term.sort)}")


def _unknown(state: State, name: Node) -> ProverError:
    known = [*state.scope.names("term"), *state.scope.names("fact"), *state.scope.names("tactic")]
    return ProverError("name", f"The name {name.text} is not defined.", name, suggestion(name.text, known))


def _description(state: State, name: Node) -> str:
    tactic = state.scope.get("tactic", name.text)
    if found := signature(state, name.text):
        return found
    if isinstance(tactic, Ltac):
        return tactic.source
    if isinstance(tactic, Primitive) or name.text in BUILTINS:
        return f"{name.text} is a {'primitive tactic' if tactic else 'built-in operator'}."
    raise _unknown(state, name)


def print_(state: State, node: Node) -> Reply:
    name, symbol = node[0].text, state.scope.get("term", node[0].text)
    if not isinstance(symbol, Symbol):
        return _say(state, _description(state, node[0]))
    show, clauses = printer(state), symbol.constant.clauses
    if claim := symbol.constant.specification:
        head = heading(state, name, symbol, show)
        return _say(state, f"{head} := some {show.show(claim).removeprefix('exists ')}")
    if len(clauses) == 1:
        return _say(state, f"{heading(state, name, symbol, show)} := {show.show(clauses[0][1])}")
    cases = [(printer(state), clause) for clause in clauses]
    return _say(
        state, "\n  ".join([heading(state, name, symbol), *(" := ".join(map(p.show, clause)) for p, clause in cases)])
    )


def hypotheses_of(state: State, fact: Fact) -> list[Assumption]:
    """Those of the open sections that its proof uses, under any names for their bound variables."""
    used = fact.theorem.get().hypotheses
    return [a for a in state.assumptions if a.is_hypothesis and any(alike(a.term, p) for p in used)]


def _rests_on(state: State, fact: Fact) -> list[str]:
    marks = [MARKS[mark.kind].format(mark.name) for mark in fact.theorem.get().marks]
    return marks + [f"the hypothesis {a.name} : {printer(state).show(a.term)}" for a in hypotheses_of(state, fact)]


def assumptions(state: State, node: Node) -> Reply:
    name = node[0].text
    if state.scope.entry("term", name) and not state.scope.entry("fact", name):
        return _say(state, f"{name} is a definition, and rests on nothing.")
    found = _rests_on(state, reader(state, node).fact(node[0]))
    return _say(state, "\n  ".join([f"{name} rests on", *found]) if found else f"{name} rests on the laws alone.")


def about(state: State, node: Node) -> Reply:
    name, lines = node[0].text, [_description(state, node[0])]
    for space, what in _SPACES.items():
        entry = state.scope.entry(space, name)
        homes = [
            m
            for m in (*state.scope.names("module"), state.module)
            if entry and state.scope.entry(space, f"{m}.{name}") is entry
        ]
        if homes and (space, homes[0]) != ("tactic", "Laws") and not any(a.name == name for a in state.assumptions):
            lines.append(
                "A law of the kernel, or an identity derived from them."
                if (space, homes[0]) == ("fact", "Laws")
                else f"{what} of {homes[0]}."
            )
    return _say(state, "\n".join(lines))


def search(state: State, node: Node) -> Reply:
    """By parts of the name in quotes, by a name or an operator that the statement mentions, or by a pattern."""
    call, wanted = reader(state, node), node[0].bare()
    facts = {name: state.scope.get("fact", name).statement for name in state.scope.names("fact")} | dict(
        call.goal.hypotheses
    )
    symbol, patterns = state.scope.get("term", wanted.text), Patterns(call.elaborator)
    is_name = wanted.kind == "NAME" and wanted.text not in call.goal.variables
    is_operator = is_name and not symbol and (wanted.text in BUILTINS or is_operator_word(wanted.text))
    synonym = _synonym_of(symbol) if is_name and symbol else None
    words = [part.text[1:-1].lower() for part in node.all("STRING")]
    if is_name and (synonym or not (symbol or wanted.text in BUILTINS)):
        words = [wanted.text.lower()]

    def mentions(part: Term) -> bool:
        if is_name and symbol:
            return part.op in (symbol.constant, synonym)
        return is_called(wanted.text, part) if is_operator else patterns.fits(wanted, part, {})

    names = [name for name in (*facts, *state.scope.names("term")) if words and all(w in name.lower() for w in words)]
    if not words or is_operator or synonym:
        names += [name for name, statement in facts.items() if any(map(mentions, subterms(statement)))]
    return _say(
        state,
        "\n".join(filter(None, (signature(state, name) for name in dict.fromkeys(names)))) or "Nothing was found.",
    )


def _synonym_of(symbol: Symbol) -> Op | None:
    """The constant that this one only renames, as `hadamard` does `H`."""
    clauses = symbol.constant.clauses
    if len(clauses) != 1:
        return None
    left, right = clauses[0]
    return right.op if isinstance(right.op, Constant) and left.args == right.args else None


def compute(state: State, node: Node) -> Reply:
    call = reader(state, node)
    term, facts = call.term(node[-1]), call.goal.assumptions()
    term = result(Exponentials(state.scope, facts).conversion(term), term) if has_exp(term) else term
    normaliser = Normaliser(state.scope, facts)
    search = Search(call, is_brief=True)
    term = result(worked_out(state.scope, lambda p: search.prove(p, facts), term), term)
    if term.sort is not PROP:
        term = op.trace(term) if term.sort is ONE_BY_ONE else term
        return _say(state, printer(state).show(result(normaliser.reduced(term, shows_densities(term)), term)))
    if decide(normaliser, term, facts):
        return _say(state, "True")
    if not term.free and decide(normaliser, term.args[0] if is_negation(term) else op.negation(term), facts):
        return _say(state, "False")
    return _say(state, printer(state).show(with_numbers(result(reduced_sides(normaliser, term), term))))


def show(state: State, node: Node) -> Reply:
    if state.attempt is None:
        raise ProverError("tactic", "No proof is open.")
    goals = state.goals or state.attempt.proof.open_goals()
    index = int(min(float(node[0].text), 1e9)) - 1 if node.children else 0
    if not goals:
        return _say(state, "No goal is left.")
    if not 0 <= index < len(goals):
        raise ProverError("tactic", f"There is no such goal: the proof has {plural(len(goals), 'goal')} here.", node[0])
    return _say(state, f"Goal {index + 1} of {len(goals)}\n{goals[index].text(state.scope, state.style)}")


def set_option(state: State, node: Node) -> Reply:
    name = " ".join(word.text for word in node)
    if name not in _OPTIONS:
        return Reply(state, warnings=(f"There is no option {name}. This sentence changes nothing.",))
    return Reply(state._replace(style=state.style._replace(**{_OPTIONS[name]: node.kind == "set"})))

"""The Ltac interpreter: tacticals, `match`, and calls of primitive and defined tactics."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from qprove.engine.calls import Call, Closure, LtacEnvironment, Primitive, Value
from qprove.engine.goals import Goal, Outcome, Step, unchanged
from qprove.engine.patterns import Bindings, Patterns
from qprove.kernel import KernelError, Term, TooLarge, subterms
from qprove.kernel.terms import poll
from qprove.runtime.limits import OverLimit, within
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.scope import Lazy, Scope
from qprove.syntax.tree import Node

MAX_DEPTH = 2_000
ROUNDS, ROUNDS_PER_NODE = 1_000, 20
_CLAUSES = ("as", "in", "at", "by", "with", "using", "eqn", "backward", "forward")
_KEYWORD_TACTICS = {"intros": "intros", "rewrite": "rewrite", "exhibit": "exists", "pose_proof": "pose_proof"}
_INTRODUCERS = ("intros", "as", "ascription", "assignment")


class Ltac(NamedTuple):
    """A defined tactic. Its frame is lazy because its scope holds the tactic itself."""

    parameters: tuple[str, ...]
    body: Node
    frame: Lazy[LtacEnvironment]
    source: str
    documentation: str


class Failure(ProverError):
    """`fail n` passes through n tacticals that would catch it."""

    def __init__(self, message: str, at: Node, level: int) -> None:
        super().__init__("tactic", message, at)
        self.level = level


def define_tactic(node: Node, scope: Scope, source: str, documentation: str) -> Ltac:
    found = node.find("parameters")
    name, parameters, body = node[0].text, tuple(p.text for p in found.children) if found else (), node[-1]
    check_names(body, scope, {name, *parameters})
    binders = [n for n in body.walk() if n.kind in _INTRODUCERS or (n.kind == "call" and n[0].text == "intro")]
    introduces = frozenset(
        part.text
        for n in binders
        for part in (n[0] if n.kind in ("ascription", "assignment") else n).walk()
        if part.kind == "NAME"
    )
    frame = Lazy(lambda: LtacEnvironment(scope.extended({("tactic", name): Lazy.of(tactic)}), {}, introduces))
    tactic = Ltac(parameters, body, frame, source, documentation)
    return tactic


def check_names(tactic: Node, scope: Scope, bound: set[str]) -> None:
    """Refuses a tactic that calls an unknown one, before anything runs."""
    bound = bound | {node[0].text for node in tactic.walk() if node.kind == "let_tactic"}
    for node in tactic.walk():
        if node.kind == "call" and node[0].text not in bound and not scope.entry("tactic", node[0].text):
            raise _unknown_tactic(node[0], scope)


def _unknown_tactic(name: Node, scope: Scope) -> ProverError:
    commands = ["Definition", "Lemma", "Theorem", "Proof", "Qed", "Admitted", "Require", "Check", "Compute", "Print"]
    hint = suggestion(name.text, [*scope.names("tactic"), *commands])
    return ProverError(
        "name", f"There is no {'command' if name.text[0].isupper() else 'tactic'} {name.text}.", name, hint
    )


def allowed_rounds(goal: Goal) -> int:
    """How often a loop may go round before it counts as endless."""
    return ROUNDS + ROUNDS_PER_NODE * sum(1 for p in (goal.target, *goal.hypotheses.values()) for _ in subterms(p))


def attempt(tactic: Callable[[], Outcome]) -> Outcome | ProverError:
    """The outcome, or the error if it is one that a tactical catches."""
    try:
        return tactic()
    except ProverError as error:
        if isinstance(error, Failure) and error.level:
            error.level -= 1
            raise
        if error.kind == "limit":
            raise
        return error


def repeat(tactic: Callable[[Goal], Outcome], goal: Goal, at: Node) -> Outcome:
    """Runs the tactic on the goal and on what it leaves, until it fails or changes nothing."""
    left, steps = list[Goal](), list[Step]()
    pending: list[tuple[Goal, dict[tuple[object, ...], None]]] = [(goal, {})]
    rounds = 0
    while pending:
        current, ancestors = pending.pop()
        outcome = attempt(partial(tactic, current))
        if isinstance(outcome, ProverError) or not _progresses(current, outcome):
            left.append(current)
            continue
        rounds += 1
        if current.key() in ancestors or (rounds % ROUNDS == 0 and rounds >= allowed_rounds(goal)):
            how = (
                "it comes back to a goal that it has seen"
                if current.key() in ancestors
                else f"it has run {rounds} times"
            )
            raise ProverError("limit", f"This repetition does not end: {how}.", at)
        ancestors[current.key()] = None
        steps += outcome.steps
        pending += [(g, ancestors if len(outcome.goals) == 1 else dict(ancestors)) for g in reversed(outcome.goals)]
    return Outcome(left, steps)


def _progresses(goal: Goal, outcome: Outcome) -> bool:
    return len(outcome.goals) != 1 or outcome.goals[0].key() != goal.key()


class Interpreter:
    """Runs the tactic of one sentence. `messages` collects what `idtac` says.

    Each kind of node in the grammar is run by the method of its name, as `or_else` is by `_or_else`.
    """

    def __init__(self, scope: Scope, lemma: str, laws_only: bool = False) -> None:
        self.scope, self.lemma, self.laws_only = scope, lemma, laws_only
        self.messages: list[str] = []
        self._depth = 0

    def run(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        poll()
        if node.kind in _KEYWORD_TACTICS:
            return self._primitive(frame.scope.get("tactic", _KEYWORD_TACTICS[node.kind]), node, frame, goal)
        outcome: Outcome = getattr(self, f"_{node.kind}")(node, frame, goal)
        return outcome

    def _tactic(self, node: Node, frame: LtacEnvironment) -> Callable[[Goal], Outcome]:
        return partial(self.run, node, frame)

    # Calls

    def _call(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        name = node[0].text
        written = [
            word
            for argument in node.find("arguments") or ()
            for word in (argument.children if argument.kind == "application" else [argument])
        ]
        arguments = [Closure(word, frame) for word in written]
        if name not in frame.values:
            tactic = frame.scope.get("tactic", name)
            if isinstance(tactic, Primitive):
                return self._primitive(tactic, node, frame, goal)
        if clause := next(iter(node.all(*_CLAUSES)), None):
            raise ProverError("syntax", f"{name} takes no such clause.", clause)
        try:
            return self.apply(Closure(node[0], frame), arguments, goal)
        except ProverError as error:
            if not any(error.at is part for part in node.walk()):
                error.at = node  # The place inside the definition is in another sentence, or another file.
            raise

    def apply(self, callee: Closure, arguments: Sequence[Closure], goal: Goal) -> Outcome:
        node, frame = callee.frame.resolved(callee.node)
        head, written = node.spine()
        if written:
            return self.apply(Closure(head, frame), [*(Closure(word, frame) for word in written), *arguments], goal)
        if head.kind == "quoted_tactic" and not arguments:
            return self.run(head[0], frame, goal)
        if head.text in ("idtac", "fail"):
            return self.run(Node(head.text, (), head.start, head.end), frame, goal)
        tactic = frame.scope.get("tactic", head.text)
        if isinstance(tactic, Primitive):
            names = tuple(Node("NAME", (), head.start, head.end, f"#{i}") for i in range(len(arguments)))
            call = Node("call", (head, Node("arguments", names, head.start, head.end)), head.start, head.end)
            return self._primitive(
                tactic, call, frame.binding({n.text: a for n, a in zip(names, arguments, strict=True)}), goal
            )
        if not isinstance(tactic, Ltac):
            raise (
                _unknown_tactic(head, frame.scope)
                if head.text
                else ProverError("tactic", "This is not a tactic.", head)
            )
        if len(arguments) != len(tactic.parameters):
            raise ProverError(
                "tactic", f"{head.text} takes {plural(len(tactic.parameters), 'argument')}, but has {len(arguments)}."
            )
        if self._depth >= MAX_DEPTH:
            raise ProverError("limit", f"The tactic {head.text} does not end: its calls are nested {MAX_DEPTH} deep.")
        self._depth += 1
        try:
            values = {
                name: argument.frame.resolved(argument.node)
                for name, argument in zip(tactic.parameters, arguments, strict=True)
            }
            return self.run(tactic.body, tactic.frame.get().binding(values), goal)
        finally:
            self._depth -= 1

    def _primitive(self, tactic: Primitive, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        call, name = Call(self, node, frame, goal), tactic.names[0]
        if node.kind != "intros":
            for clause in node.all(*_CLAUSES):
                if clause.kind not in tactic.clauses:
                    raise ProverError("syntax", f"{name} takes no such clause.", clause)
            if len(call.arguments) not in tactic.arguments:
                least, most = tactic.arguments[0], tactic.arguments[-1]
                wanted = (
                    "no argument"
                    if not most
                    else plural(least, "argument")
                    if len(call.arguments) < least
                    else f"at most {plural(most, 'argument')}"
                )
                raise ProverError(
                    "syntax", f"{name} takes {wanted}.", node, "Is a full stop missing?" if not most else ""
                )
        try:
            return tactic.run(call)
        except TooLarge as error:
            raise ProverError("limit", f"This is too large: {error}.", node) from None
        except KernelError as error:
            raise ProverError("tactic", f"{name} does not apply here: {error}.", node) from None
        except ProverError as error:
            error.at = error.at or node
            raise

    # Tacticals

    def _grouped(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        return self.run(node[0], frame, goal)

    def _then(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        return self.run(node[0], frame, goal).then(self._tactic(node[1], frame))

    def _dispatch(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        outcome = self.run(node[0], frame, goal)
        branches: list[Node | None] = [None]
        for child in node[1]:
            if child.kind == "bar":
                branches.append(None)
            else:
                branches[-1] = child
        tactics: list[Callable[[Goal], Outcome]] = []
        for branch in branches:
            repeats = branch is not None and branch.kind == "others"
            body = next(iter(branch), None) if branch and repeats else branch
            count = max(len(outcome.goals) - len(branches) + 1, 0) if repeats else 1
            tactics += [self._tactic(body, frame) if body else unchanged] * count
        if outcome.goals and len(tactics) != len(outcome.goals):
            raise ProverError(
                "tactic",
                f"This list has {plural(len(tactics), 'tactic')} for {plural(len(outcome.goals), 'goal')}.",
                node[1],
            )
        return outcome.each(tactics) if outcome.goals else outcome

    def _try(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        outcome = attempt(partial(self.run, node[0], frame, goal))
        return unchanged(goal) if isinstance(outcome, ProverError) else outcome

    def _try_if(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        outcome = attempt(partial(self.run, node[0], frame, goal))
        if isinstance(outcome, ProverError):
            return self.run(node[2], frame, goal)
        return outcome.then(self._tactic(node[1], frame))

    def _repeat(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        return repeat(self._tactic(node[0], frame), goal, node)

    def _progress(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        outcome = self.run(node[0], frame, goal)
        if not _progresses(goal, outcome):
            raise ProverError("tactic", "This changes nothing.", node)
        return outcome

    def _or_else(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        outcome = attempt(partial(self._progress, node, frame, goal))
        return self.run(node[1], frame, goal) if isinstance(outcome, ProverError) else outcome

    def _do(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        goals, steps = [goal], list[Step]()
        for _ in range(Call(self, node, frame, goal).number(node[0])):
            outcome = Outcome(goals, []).then(self._tactic(node[1], frame))
            if not outcome.steps:
                break
            goals = outcome.goals
            steps += outcome.steps
        return Outcome(goals, steps)

    def _within(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        try:
            return within(
                min(Call(self, node, frame, goal).number(node[0]), 10**9), partial(self.run, node[1], frame, goal)
            )
        except OverLimit as error:
            raise ProverError("limit", f"This {error}.", node) from None

    def _first(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        return self._first_of([partial(self.run, child, frame, goal) for child in node], node)

    def _solve(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        return self._first_of([partial(self.completely, child, frame, goal) for child in node], node)

    def _now(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        easy = Node("NAME", (), node.start, node.end, "easy")
        return self.run(node[0], frame, goal).then(
            lambda rest: self.apply(Closure(easy, LtacEnvironment(self.scope, {})), [], rest)
        )

    def completely(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        outcome = self.run(node, frame, goal)
        if outcome.goals:
            rest = outcome.goals[0]
            raise ProverError(
                "tactic", lambda: f"This leaves a goal open:\n  {rest.printer(self.scope).show(rest.target)}", node
            )
        return outcome

    def _first_of(
        self, tactics: Iterator[Callable[[], Outcome]] | Sequence[Callable[[], Outcome]], node: Node
    ) -> Outcome:
        """The last error stands for them all, since a list usually ends with its most general tactic."""
        error = ProverError("tactic", "No case of this match fits.", node)
        for tactic in tactics:
            outcome = attempt(tactic)
            if not isinstance(outcome, ProverError):
                return outcome
            error = outcome
        raise error

    def _words(self, nodes: Sequence[Node], frame: LtacEnvironment, goal: Goal) -> str:
        def word(node: Node) -> str:
            call = Call(self, node, frame, goal)
            inner, home = frame.resolved(node)
            if inner.kind == "STRING" or isinstance(home.values.get(inner.text), str) or inner.text in goal.hypotheses:
                return inner.text[1:-1] if inner.kind == "STRING" else call.name(node)
            return call.show(call.term(node))

        return " ".join(map(word, nodes))

    def _idtac(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        if node.children:
            self.messages.append(self._words(node.children, frame, goal))
        return unchanged(goal)

    def _fail(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        has_level = bool(node.children) and node[0].kind == "NUMBER"
        level = Call(self, node, frame, goal).number(node[0]) if has_level else 0
        raise Failure(
            self._words(node.children[has_level:], frame, goal) or "The tactic fail was reached.", node, level
        )

    def _let_tactic(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        name, written, body = node
        call = Call(self, node, frame, goal)
        value: Value = Closure(written, frame)
        if written.kind == "fresh":
            base = "".join(part.text[1:-1] if part.kind == "STRING" else call.name(part) for part in written)
            value = goal.fresh(base or "H", [v for v in frame.values.values() if isinstance(v, str)])
        elif written.kind == "constr":
            value = call.term(written[0])
        elif written.kind == "type_of":
            value = call.fact(written[0]).statement
        return self.run(body, frame.binding({name.text: value}), goal)

    # Matching

    def _match_term(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        call = Call(self, node, frame, goal)
        subject = call.fact(node[1][0]).statement if node[1].kind == "type_of" else call.argument(node[1])
        patterns = Patterns(call.elaborator)
        found = (
            (case[1], values) for case in node.all("term_case") for values in patterns.matches(case[0], subject, {})
        )
        return self._select(found, node, frame, goal)

    def _match_goal(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome:
        patterns = Patterns(Call(self, node, frame, goal).elaborator)
        context = [*((name, x.sort) for name, x in goal.variables.items()), *goal.hypotheses.items()]
        context = context if node.find("reverse") else context[::-1]

        def hypotheses(
            wanted: Sequence[Node], free: list[tuple[str, Term]], bindings: Bindings
        ) -> Iterator[dict[str, Value]]:
            if not wanted:
                yield dict(bindings)
                return
            label, pattern = wanted[0]
            for name, p in free:
                for extended in patterns.matches(pattern, p, bindings):
                    for values in hypotheses(wanted[1:], [entry for entry in free if entry[0] != name], extended):
                        yield values | {label.text: name}

        found = (
            (case[-1], values)
            for case in node.all("goal_case")
            for bindings in patterns.matches(case[-2], goal.target, {})
            for values in hypotheses(case.all("hypothesis_pattern"), context, bindings)
        )
        return self._select(found, node, frame, goal)

    def _select(
        self, found: Iterator[tuple[Node, Mapping[str, Value]]], node: Node, frame: LtacEnvironment, goal: Goal
    ) -> Outcome:
        tactics = (partial(self.run, body, frame.binding(values), goal) for body, values in found)
        if node[0].kind == "lazy" and (chosen := next(tactics, None)):
            return chosen()
        return self._first_of(tactics, node)

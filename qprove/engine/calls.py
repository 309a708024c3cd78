"""One use of a primitive tactic: its goal, and its arguments read in the right scope."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

from qprove import kernel
from qprove.engine.citations import cite
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome
from qprove.kernel import NAT, Term, op
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Scope
from qprove.syntax.tree import Node


class LtacEnvironment(NamedTuple):
    """Where a piece of Ltac stands.

    A defined tactic binds global names in the `scope` of its definition. The goal's names come first only if the
    tactic `introduces` them itself, or if it was typed in the proof, where `introduces` is None.
    """

    scope: Scope
    values: Mapping[str, Value]
    introduces: frozenset[str] | None = None

    def binding(self, values: Mapping[str, Value]) -> LtacEnvironment:
        return self._replace(values={**self.values, **values})

    def prefers_goal(self, name: str) -> bool:
        return self.introduces is None or name in self.introduces

    def resolved(self, node: Node) -> Closure:
        """Follows an Ltac variable to the argument that was written for it."""
        value = self.values.get(node.bare().text) if node.bare().kind == "NAME" else None
        return value.frame.resolved(value.node) if isinstance(value, Closure) else Closure(node, self)


class Closure(NamedTuple):
    """An argument of a tactic. Only its use says whether it is a term, a lemma, a name or a tactic."""

    node: Node
    frame: LtacEnvironment


Value = Term | str | Closure  # A string is the name of a hypothesis or of a variable.


class Primitive(NamedTuple):
    """A tactic written in Python. Its docstring says what it does, when it fails, and gives an example."""

    names: tuple[str, ...]
    run: Callable[[Call], Outcome]
    arguments: range
    clauses: frozenset[str]


MANY = 1 << 30


def primitive(
    names: str, least: int = 0, most: int = 0, clauses: str = ""
) -> Callable[[Callable[[Call], Outcome]], Primitive]:
    return lambda run: Primitive(
        tuple(names.split()), run, range(least, max(least, most) + 1), frozenset(clauses.split())
    )


class Runner(Protocol):
    """What a primitive may ask of the interpreter that called it."""

    scope: Scope
    lemma: str
    laws_only: bool

    def run(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome: ...

    def completely(self, node: Node, frame: LtacEnvironment, goal: Goal) -> Outcome: ...

    def apply(self, callee: Closure, arguments: Sequence[Closure], goal: Goal) -> Outcome: ...


class Call:
    def __init__(self, interpreter: Runner, node: Node, frame: LtacEnvironment, goal: Goal) -> None:
        self.interpreter, self.node, self.frame, self.goal = interpreter, node, frame, goal

    def on(self, goal: Goal) -> Call:
        return Call(self.interpreter, self.node, self.frame, goal)

    def _within(self, frame: LtacEnvironment) -> Call:
        return Call(self.interpreter, self.node, frame, self.goal)

    @property
    def scope(self) -> Scope:
        """The scope of the proof, which has the hints and the names to print with."""
        return self.interpreter.scope

    @property
    def arguments(self) -> Sequence[Node]:
        found = self.node.find("arguments")
        return found.children if found else ()

    def clause(self, kind: str) -> Node | None:
        return self.node.find(kind)

    def run(self, tactic: Node, goal: Goal) -> Outcome:
        return self.interpreter.run(tactic, self.frame, goal)

    def printer(self) -> Printer:
        return self.goal.printer(self.scope)

    def show(self, term: Term) -> str:
        return self.printer().show(term)

    # Arguments

    def elaborator(self) -> Elaborator:
        return Elaborator(self.frame.scope, self._variable)

    def _variable(self, name: str) -> Term | None:
        value = self.frame.values.get(name)
        if isinstance(value, Closure):
            return self._within(value.frame).argument(value.node)
        if value is not None:
            return self.goal.variables.get(value) if isinstance(value, str) else value
        if self.frame.prefers_goal(name) or not self.frame.scope.entry("term", name):
            return self.goal.variables.get(name)
        return None

    def argument(self, node: Node) -> Term:
        """A term whose use is not known yet. A bare numeral is a nat, which coerces to any number."""
        return self.term(node, NAT if self.frame.resolved(node).node.bare().text.isdigit() else None)

    def term(self, node: Node, sort: Term | None = None) -> Term:
        node, frame = self.frame.resolved(node)
        return self._within(frame).elaborator().term(node, sort)

    def name(self, node: Node) -> str:
        node, frame = self.frame.resolved(node)
        if node.bare().kind != "NAME":
            raise ProverError("syntax", "A name is needed here.", node)
        value = frame.values.get(node.bare().text, node.bare().text)
        if isinstance(value, Term):
            return next((name for name, x in self.goal.variables.items() if x is value), value.op.name)
        return value if isinstance(value, str) else node.text

    def words(self, *nodes: Node) -> list[Node]:
        """Arguments that are separated by spaces or by commas."""
        return [word for node in nodes for word in (node.children if node.kind == "application" else [node])]

    def hypothesis(self, node: Node) -> str:
        name = self.name(node)
        if name not in self.goal.hypotheses:
            raise ProverError("name", f"There is no hypothesis {name}.", node, suggestion(name, self.goal.hypotheses))
        return name

    def number(self, node: Node) -> int:
        term = self.term(node, NAT)
        if term.free or term.args:
            raise ProverError("tactic", "A fixed number is needed here.", node)
        return int(term.data)

    def fact(self, node: Node, extra: Sequence[Node] = ()) -> Fact:
        """A hypothesis or a lemma, with the arguments that follow it."""
        head, arguments = node.spine()
        explicit = head.kind == "explicit"
        if head.kind not in ("NAME", "explicit"):
            raise ProverError("tactic", "A lemma or a hypothesis is needed here.", node)
        head, frame = self.frame.resolved(head[0] if explicit else head)
        inner = self._within(frame)
        fact = inner._named_fact(head.bare()) if head.bare().kind == "NAME" else inner.fact(head)
        return cite(self, fact, [*arguments, *extra], explicit) if arguments or extra else fact

    def _named_fact(self, node: Node) -> Fact:
        name, scope = self.name(node), self.frame.scope
        is_local = node.text in self.frame.values or self.frame.prefers_goal(name) or not scope.entry("fact", name)
        if is_local and name in self.goal.hypotheses:
            return Fact.of(name, kernel.assume(self.goal.hypotheses[name]))
        fact = scope.get("fact", name)
        if isinstance(fact, Fact):
            return fact
        if name == "I":
            return Fact.of(name, kernel.LAWS["True_intro"])
        if scope.entry("term", name) or name in self.goal.variables:
            raise ProverError(
                "name",
                f"{name} is a term, and a lemma or a hypothesis is needed here.",
                node,
                f"To open a definition, use unfold {name}.",
            )
        hint = suggestion(name, [*self.goal.hypotheses, *scope.names("fact")])
        raise ProverError("name", f"There is no lemma or hypothesis {name}.", node, hint)

    def library(self, name: str) -> Fact:
        """A lemma that a primitive relies on, by its qualified name."""
        fact = self.scope.get("fact", name)
        if not isinstance(fact, Fact):
            raise ProverError("name", f"This needs the lemma {name}, which is not loaded.")
        return fact

    def sides(self) -> tuple[Term, ...]:
        """The two sides of the goal, which must be an equation."""
        if self.goal.target.op is not op.equal:
            raise ProverError("tactic", lambda: f"The goal is not an equation:\n  {self.show(self.goal.target)}")
        return self.goal.target.args

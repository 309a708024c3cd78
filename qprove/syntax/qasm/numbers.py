"""The names that stand for numbers in one scope of a file, and the values that a loop gives its variable."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from qprove.kernel import Term, literal
from qprove.kernel.terms import poll
from qprove.syntax.errors import ProverError
from qprove.syntax.qasm.angles import Angles, names_in
from qprove.syntax.qasm.cancelling import rational_term
from qprove.syntax.qasm.integers import fitted, is_integer_literal
from qprove.syntax.tree import Node

MAX_TURNS = 1_000_000
_INTEGERS, TIMES = ("int", "uint", "bool"), ("duration", "stretch")


@dataclass
class _Turns:
    """Of all the loops of a file."""

    count: int = 0


@dataclass(frozen=True)
class Numbers:
    """A time has a type and no value, and so has a "parameter" or a "qubit" of a gate that is being defined."""

    angles: Angles
    values: ChainMap[str, Term] = field(default_factory=ChainMap)
    types: ChainMap[str, str] = field(default_factory=ChainMap)
    _turns: _Turns = field(default_factory=_Turns)

    def inner(self) -> Numbers:
        return replace(self, values=self.values.new_child(), types=self.types.new_child())

    def bind(self, name: str, kind: str, value: Term) -> None:
        self.types[name], self.values[name] = kind, value

    def parameter_in(self, node: Node) -> Node | None:
        return next((name for name in names_in(node) if self.types.get(name.text) == "parameter"), None)

    def check(self, node: Node) -> None:
        """For an expression that gets its value later, or never."""
        if qubit := next((name for name in names_in(node) if self.types.get(name.text) == "qubit"), None):
            raise ProverError("sort", f"{qubit.text} is the gate's qubit here, and not a number.", qubit)
        self.angles.check_names(node, self.types)

    def _constant(self, node: Node, what: str) -> Node:
        if node.kind != "NUMBER":
            self.check(node)
            if name := self.parameter_in(node):
                raise ProverError("sort", f"{what} must be a constant, and {name.text} is the gate's parameter.", name)
        return node

    def whole(self, node: Node, what: str) -> int:
        return self.angles.whole(self._constant(node, what), self.values, what)

    def size(self, declaration: Node) -> int | None:
        index = declaration.find("index")
        return self.whole(index[0], "A size") if index else None

    def typed(self, node: Node, kind: str, size: int | None) -> Term:
        """The value that a name of this type takes from the expression."""
        if kind in ("int", "uint"):
            return _term(fitted(self.whole(node, "An int"), kind, size, node))
        value = self.angles.value(self._constant(node, "This"), self.values)
        return literal(abs(self.angles.certain_sign(value, node))) if kind == "bool" else value

    def is_integer(self, node: Node) -> bool:
        match node.kind:
            case "NUMBER":
                return is_integer_literal(node.text)
            case "NAME":
                return self.types.get(node.text, "bool" if node.text in ("true", "false") else "") in _INTEGERS
            case "function" if node[0].text in ("abs", "mod", "pow"):
                return all(map(self.is_integer, node.children[1:]))
            case "function":
                return node[0].text in (*_INTEGERS, "popcount")
            case "add" | "sub" | "mul" | "div" | "mod" | "pow" | "neg" | "brackets":
                return all(map(self.is_integer, node))
        return node.kind != "TIME"

    def bounds(self, span: Node) -> tuple[int | None, int, int | None]:
        """The first, the step and the last of `first:last` or `first:step:last`."""
        first, *steps, last = (self.whole(bound[0], "A bound") if bound.children else None for bound in span)
        if not (step := steps[0] if steps else 1):
            raise ProverError("sort", "The step of a range must be given, and not 0.", span, "It is first:step:last.")
        return first, step, last

    def turns(self, loop: Node) -> Iterator[Numbers]:
        """The scope of the body, for each value of the variable."""
        *declared, word, source, _ = loop
        kind = declared[0].text if declared else "int"
        size = self.whole(declared[1][0], "A size") if len(declared) > 1 else None
        if kind not in ("int", "uint", "float"):
            raise ProverError("sort", "The variable of a loop must be an int or a float.", declared[0])
        values: Sequence[Term | int]
        if source.kind == "set":
            values = [self.typed(member, kind, size) for member in source]
        else:
            first, step, last = self.bounds(source[0]) if source[0].kind == "range" else (None, 1, None)
            if first is None or last is None:
                raise ProverError("syntax", "A loop needs a range with both ends, as in [0:3], or a set.", source)
            values = inclusive(first, step, last)[: MAX_TURNS + 1]
            for end in (*values[:1], *values[-1:]) if kind != "float" else ():
                fitted(end, kind, size, source)
        self._turns.count += len(values)
        if self._turns.count > MAX_TURNS:
            raise ProverError("limit", f"The loops of a circuit may take at most {MAX_TURNS:,} turns in all.", source)
        inner = self.inner()
        for value in values:
            poll()
            inner.bind(word.text, kind, _term(value) if isinstance(value, int) else value)
            yield inner


def inclusive(first: int, step: int, last: int) -> range:
    return range(first, last + (1 if step > 0 else -1), step)


def _term(value: int) -> Term:
    return rational_term(Fraction(value))

"""Tells from the syntax whether `+`, `-`, `*` and `^` act on natural numbers, where subtraction stops at 0.

A name given by `let` has the traits of its text, and a `match` or an `if` those of all its cases.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from qprove.kernel import COMPLEX, NAT, Term, nat_add, nat_mul, nat_pow, nat_sub, variable
from qprove.syntax.cases import is_name, splits_nat
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node

ON_NATURALS = {"add": nat_add, "sub": nat_sub, "mul": nat_mul, "pow": nat_pow}


class Trait(Enum):
    NATURAL = auto()  # a leaf that is a nat
    PRESUMED = auto()  # a leaf that is a nat only by default: `2 ^ n`, or `k` after `Definition k := 1`
    OTHER = auto()  # a leaf that is no nat
    OPERATOR = auto()
    SUBTRACTION = auto()
    INDIRECT = auto()  # a match, an if, or an exponent that is more than a sum, product or power of numerals


#: A term among the traits is a bare binder whose sort is still open. A whole numeral has no trait.
Traits = frozenset[Trait | Term]
Locals = Mapping[str, "Local"]
Leaf = Callable[[Node, Locals], Trait | Term]
_SOME_NAT, _SOME_OTHER = variable("_", NAT), variable("_", COMPLEX)


class NamedNumeral(Symbol):
    """A constant such as `Definition k := 1`, which is a nat though nobody said so."""


@dataclass(eq=False)
class Alias:
    """The text that `let` names. Each reading of it is made once, so nested names cost no more than their text."""

    node: Node
    locals: dict[str, Local]
    readings: dict[Callable[..., Term], Term] = field(default_factory=dict)
    traits: Traits | None = None


@dataclass(frozen=True)
class Index:
    """The index of a big operator: a variable, or a numeral where the operator is written out."""

    term: Term
    bound: Term


Local = Term | Alias | Index


def as_let(node: Node) -> tuple[str, Node, Node] | None:
    """The name, the value and the body of a `let`, or of a `match` that only names its subject."""
    if node.kind == "let":
        value, annotation = node[-2], node.find("annotation")
        value = Node("ascription", (value, annotation[0]), value.start, value.end) if annotation else value
        return node[0].text, value, node[-1]
    if node.kind == "match" and is_name(node[1][0]) and not splits_nat(node):
        return node[1][0].bare().text, node[0], node[1][1]
    return None


def is_plain(found: Traits) -> bool:
    """Whether this is a sum, product or power of whole numerals."""
    return found <= {Trait.OPERATOR}


def traits(root: Node, names: dict[str, Local], leaf: Leaf) -> Traits:
    found: set[Trait | Term] = set()
    pending = [(root, names)]
    while pending and Trait.OTHER not in found:
        node, names = pending.pop()
        node = node.bare()
        if let := as_let(node):
            name, value, body = let
            pending.append((body, names | {name: Alias(value, names)}))
        elif node.kind == "match":
            found.add(Trait.INDIRECT)
            part = _SOME_NAT if splits_nat(node) else _SOME_OTHER
            for pattern, body in node.children[1:]:
                bound = {n.text: part for n in pattern.walk() if is_name(n) and n.text != "S"}
                pending.append((body, names | bound))
        elif node.kind == "conditional":
            found.add(Trait.INDIRECT)
            pending += [(branch, names) for branch in node.children[1:]]
        elif node.kind == "pow":
            base, exponent = (traits(child, names, leaf) for child in node)
            found |= base | {Trait.OPERATOR} | (set() if is_plain(exponent) else {Trait.INDIRECT})
            if not base and exponent - {Trait.OPERATOR, Trait.SUBTRACTION, Trait.INDIRECT}:
                found.add(Trait.PRESUMED)
        elif node.kind in ON_NATURALS:
            found |= {Trait.OPERATOR, Trait.SUBTRACTION} if node.kind == "sub" else {Trait.OPERATOR}
            pending += [(child, names) for child in node]
        elif node.kind == "NAME" and isinstance(alias := names.get(node.text), Alias):
            if alias.traits is None:
                alias.traits = traits(alias.node, alias.locals, leaf)
            found |= alias.traits
        elif node.kind != "NUMBER" or "." in node.text:
            found.add(leaf(node, names))
    return frozenset(found)

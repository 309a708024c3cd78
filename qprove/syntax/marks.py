"""Coq's `%nat`, under which `-` stops at 0 and `/` rounds down. Its other marks change no value."""

from qprove.syntax.tree import Node

_NATURAL = ("%nat", "%N")
_ARITHMETIC = ("brackets", "add", "sub", "mul", "pow")
_STATEMENTS = ("relation", "not", "and", "or", "implies", "iff", "forall", "exists")


def with_marks_read(tree: Node) -> Node:
    """Says in the tree's own words what each such mark means."""
    for node in tree.walk():
        if node.kind == "scoped" and node[1].text in _NATURAL:
            node.children = (_natural(node[0]), node[1])
    return tree


def _natural(node: Node) -> Node:
    if node.bare().kind in _STATEMENTS:
        node.children = tuple(map(_natural, node.children)) if node.kind != "scoped" else node.children
    elif _has_subtraction(node):
        return Node("ascription", (node, Node("NAME", (), node.end, node.end, "nat")), node.start, node.end)
    return node


def _has_subtraction(node: Node) -> bool:
    """On the way, each division becomes `Nat.div`."""
    if node.kind == "div":
        node.make_call("Nat.div")
        for operand in node.children:
            _has_subtraction(operand)
        return False
    return node.kind in _ARITHMETIC and any([node.kind == "sub", *map(_has_subtraction, node.children)])

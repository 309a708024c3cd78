"""Hint sets. A set is a tuple of lazy batches, one for each `Hint` command, so an unused set costs nothing."""

from collections.abc import Sequence
from typing import NamedTuple

from qprove.engine.calls import Call, Closure
from qprove.engine.facts import Fact
from qprove.kernel import Constant
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.scope import Lazy
from qprove.syntax.tree import Node


class Rewrite(NamedTuple):
    fact: Fact
    backward: bool
    by: Closure | None


Hint = Rewrite | Constant | Fact  # to rewrite with, to unfold, or for auto to apply
DEFAULT = "core"


def hints(call: Call, names: Sequence[Node], default: bool = False) -> list[Hint]:
    """The hints as they stand where the proof is, so that a user's own reach the library's tactics."""
    batches: list[Lazy[list[Hint]]] = list(call.scope.get("hints", DEFAULT) or ()) if default else []
    for node in names:
        name = call.name(node)
        if not call.scope.entry("hints", name):
            raise ProverError(
                "name", f"There is no hint set {name}.", node, suggestion(name, call.scope.names("hints"))
            )
        batches += call.scope.get("hints", name)
    return [hint for batch in batches for hint in batch.get()]

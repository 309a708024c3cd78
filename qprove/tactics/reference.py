"""The tactic reference, read from the tactics themselves.

A primitive's docstring and the `(** … *)` comment before an Ltac have one form, in paragraphs: the usage (which an
Ltac leaves to its heading), what it does, "Fails …", and "Example:" with an indented file.
"""

import inspect
import re
import textwrap
from typing import NamedTuple

from qprove.engine.calls import Primitive
from qprove.engine.ltac import Ltac
from qprove.syntax.scope import Scope

#: The tactics that are typed otherwise than the scope names them.
_SPELLINGS = {"pose_proof": "pose proof"}


class Entry(NamedTuple):
    """One tactic. The example is a file and the other texts are Markdown. What a user's comment lacks is empty."""

    names: tuple[str, ...]
    usage: str
    description: str
    failure: str
    example: str


def entries(scope: Scope) -> list[Entry]:
    """Each tactic once: the primitives, then the defined ones, in the order of their definitions."""
    found = (entry(scope, name) for name in scope.names("tactic"))
    return list(dict.fromkeys(filter(None, found)))


def entry(scope: Scope, name: str) -> Entry | None:
    """The entry of the tactic that has this among its names, if there is one."""
    tactic = scope.get("tactic", "_".join(name.split()))
    if isinstance(tactic, Primitive):
        usage, _, text = (inspect.getdoc(tactic.run) or "").partition("\n\n")
        # A file may have taken one of the names for a tactic of its own.
        names = tuple(_SPELLINGS.get(n, n) for n in tactic.names if scope.get("tactic", n) is tactic)
        return _read(names or (name,), usage, text)
    if isinstance(tactic, Ltac):
        return _read((name,), f"`{' '.join((name, *tactic.parameters))}`", tactic.documentation)
    return None


def _read(names: tuple[str, ...], usage: str, text: str) -> Entry:
    prose, _, example = f"\n{text}".partition("\nExample:\n")
    paragraphs = [_unwrapped(paragraph) for paragraph in re.split(r"\n\s*\n", prose.strip())]
    failure = paragraphs.pop() if paragraphs[-1].startswith("Fails ") else ""
    return Entry(names, _unwrapped(usage), "\n\n".join(paragraphs), failure, textwrap.dedent(example).strip())


def _unwrapped(paragraph: str) -> str:
    return " ".join(paragraph.split())

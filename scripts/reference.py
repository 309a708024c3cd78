#!/usr/bin/env python3
"""Writes docs/tactics.md from the tactics' own documentation. Run it after changing a tactic."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from qprove.document.library import Library  # noqa: E402
from qprove.engine.calls import Primitive  # noqa: E402
from qprove.syntax.scope import Scope  # noqa: E402
from qprove.tactics.reference import Entry, entries  # noqa: E402

PAGE = ROOT / "docs" / "tactics.md"
WIDTH = 120

#: The sections of the page, by the theory, or the file or folder of qprove/tactics, that defines the tactic.
SECTIONS = {
    "Strategies": "Strategies",
    "Equival": "Equality up to a phase",
    "Steps": "Steps",
    "paper": "Steps",
    "intros": "The context",
    "induction": "The context",
    "choices": "The context",
    "apply": "Logic",
    "connectives": "Logic",
    "forward": "Logic",
    "equality": "Equality",
    "rewrite": "Rewriting",
    "unfold": "Definitions",
    "naming": "Definitions",
    "decide": "Automation",
    "inequalities": "Automation",
    "auto": "Automation",
    "dirac": "Automation",
    "Loops": "Circuits of any width",
    "ProductStates": "Circuits of any width",
    "QuantumLib": "QuantumLib's names",
}
OTHERS = "Other tactics"

INTRODUCTION = """\
<!-- Written by scripts/reference.py from the tactics' docstrings and comments. Edit those, and run it again. -->

# Tactics

Try [`dirac`](#dirac) first. Each example is a complete file.
[The language](language.md) covers terms, commands, bullets and `Ltac`.
"""

TACTICALS = r"""## Tacticals

| Form | What it does | Fails when |
| --- | --- | --- |
| `a; b` | Runs b on every goal that a leaves. | a or b fails |
| `a; [b \| c]` | Runs one tactic on each goal. A slot may be empty, and `b ..` fills several. | the counts differ |
| `a \|\| b` | Runs a, or b if a fails or changes nothing. | b is run and fails |
| `try a` | Runs a, or does nothing if a fails. | never |
| `repeat a` | Runs a on the goal and on what it leaves, until it fails or changes nothing. | it would not end |
| `do n a` | Runs a n times. | a fails |
| `first [a \| b]` | Runs the first that does not fail. | all fail |
| `solve [a \| b]` | Runs the first that closes the goal. | none does |
| `progress a` | Runs a. | a changes nothing |
| `now a` | Runs a, and closes each goal that is left as `easy` does. | a goal stays open |
| `timeout n a` | Runs a for at most n seconds. | time runs out |
| `idtac "text" t` | Prints its arguments, if any, and changes nothing. | never |
| `fail n "text"` | Fails, and passes through n tacticals that would catch it. Both are optional. | always |
| `let x := v in a` | Names a term, `fresh "H"`, `type of H` or `ltac:(b)` within a. | a fails |
| `match goal with … end` | Tries each case, and each way to match it, until a tactic succeeds. | none does |
| `match t with … end` | Does the same on a term. | none does |
| `lazymatch … end` | Commits to the first match. | nothing matches, or its tactic fails |

Tacticals catch every error but a `limit` error or an interrupt.

```coq
Lemma example : X = X /\ H × H = I_2 /\ Z × ∣0⟩ = ∣0⟩.
Proof. repeat split; first [reflexivity | solve [autorewrite with G_db; reflexivity] | operate_reduce]. Qed.
```
"""


def section(scope: Scope, entry: Entry) -> str:
    name = entry.names[0].replace(" ", "_")
    tactic = scope.get("tactic", name)
    if isinstance(tactic, Primitive):
        return SECTIONS.get(tactic.run.__module__.split(".")[2], OTHERS)
    # A theory also exports what it requires, so the first one that has the tactic is its home.
    home = next(theory for theory in scope.names("module") if scope.entry("tactic", f"{theory}.{name}"))
    return SECTIONS.get(home, OTHERS)


def wrapped(paragraph: str) -> str:
    """Breaks lines between words, but never inside `code`."""
    lines: list[str] = []
    for word in re.findall(r"(?:`[^`]*`|\S)+", paragraph):
        if lines and len(lines[-1]) + len(word) < WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)


def described(entry: Entry) -> str:
    paragraphs = map(wrapped, [entry.usage, *entry.description.split("\n\n"), entry.failure])
    return "\n\n".join([f"### {entry.names[0]}", *paragraphs, f"```coq\n{entry.example}\n```\n"])


def links(found: list[Entry]) -> str:
    return ", ".join(f"[`{entry.names[0]}`](#{entry.names[0].replace(' ', '-').lower()})" for entry in found)


def page() -> str:
    scope = Library().start().scope
    sections: dict[str, list[Entry]] = {title: [] for title in (*SECTIONS.values(), OTHERS)}
    for entry in entries(scope):
        sections[section(scope, entry)].append(entry)
    sections = {title: found for title, found in sections.items() if found}
    index = "".join(f"| {title} | {links(found)} |\n" for title, found in sections.items())
    parts = [INTRODUCTION, f"| Section | Tactics |\n| --- | --- |\n{index}", TACTICALS]
    for title, found in sections.items():
        parts += [f"## {title}\n", *map(described, found)]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")

"""What a cell shows: Markdown with LaTeX, which every notebook typesets, and plain text for a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qprove.api.calls import ProofError, guarded
from qprove.notebook.runs import Run, state_of
from qprove.state.reports import Problem
from qprove.state.state import Picture, Reply, State
from qprove.syntax.cutting import both_ends
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.latex import latex

MAX_TYPESET, MAX_SHOWN, MAX_GOALS = 1_500, 6_000, 6
_SIGNS = {"proved": "✓", "assumed": "⚠", "failed": "✗"}


class Block(NamedTuple):
    plain: str
    markdown: str


def bundle(blocks: Iterable[Block]) -> dict[str, str]:
    blocks = list(blocks)
    return {
        "text/plain": "\n".join(block.plain for block in blocks),
        "text/markdown": "\n\n".join(block.markdown for block in blocks),
    }


def printable(text: str) -> str:
    return "".join(c if c == "\n" or c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def verbatim(text: str) -> Block:
    """The fence is longer than any run of backticks inside, so nothing in the text is markup."""
    text = printable(text)
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
    return Block(text, f"{fence}text\n{text}\n{fence}")


def _formula(text: str) -> str | None:
    """None for what is no term, is too long to typeset, or quotes a string."""
    if len(text) > MAX_TYPESET or re.search(r'["$`]|\(\*', text):
        return None
    try:
        return "$" + latex(text).replace("<", r"\lt ").replace(">", r"\gt ").strip() + "$"
    except ProverError:
        return None


def _notation(text: str, plain: str = "", markdown: str = "") -> Block:
    """A term after a label, which is given in both forms."""
    formula, shown = _formula(text), verbatim(both_ends(text, MAX_SHOWN))
    return Block(plain + shown.plain, markdown + (formula or f"\n\n{shown.markdown}"))


def _reply(word: str, reply: Reply) -> Iterator[Block]:
    for message in reply.messages:
        is_term = word in ("Compute", "Check") and not isinstance(message, Picture)
        term, colon, sort = message.rpartition(" : ")
        if word == "Check" and colon and (left := _formula(term)) and (right := _formula(sort)):
            yield Block(message, f"{left} : {right}")
        else:
            yield _notation(message) if is_term else verbatim(message)
    yield from (verbatim(f"Warning: {warning}") for warning in reply.warnings)
    if reply.verdict:
        (name, status, marks), state = reply.verdict, reply.state
        statement = state.context().printer(state.scope, state.style).show(state.scope.get("fact", name).statement)
        yield _notation(statement, f"{name} is {status}: ", f"{_SIGNS[status]} `{name}` is **{status}**: ")
        if status != "proved" and (others := [mark.name for mark in marks if mark.name != name]):
            yield verbatim(f"It rests on {', '.join(others)}.")


def _goals(state: State) -> Iterator[Block]:
    if state.attempt is None:
        return
    name, left = state.attempt.name, len(state.attempt.proof.open_goals())
    news = f"has {plural(left, 'goal')} left." if left else "has no goal left. Qed ends its proof."
    news += " This part is done: go on with the next bullet or brace." * bool(left and not state.goals)
    yield Block(f"{name} {news}", f"`{name}` {news}")
    for number, goal in enumerate(state.goals[:MAX_GOALS], 1):
        context, target = goal.lines(state.scope, state.style)
        if number == 1:
            yield from (_notation(what, f"  {names} : ", f"`{names}` : ") for names, what in context)
        label = f"goal {number}: " * (number > 1)
        yield _notation(target, f"  {label}⊢ ", f"{label}⊢ ")


def located(problem: Problem) -> str:
    """The line number counts the `%%qprove` line, as the notebook's gutter does."""
    line, column, width, source = problem.place
    start = max(column - 61, 0)
    excerpt, carets = source[start : column + 119], " " * (column - 1 - start) + "^" * min(width, 120)
    return f"line {line}, column {column}: {problem.title}\n  | {excerpt}\n  | {carets}\n{problem.text}"


def shown(run: Run) -> list[Block]:
    def blocks() -> list[Block]:
        if run.problem:
            news = "This cell fails, and nothing in it stands."
            goals = _goals(run.stuck_at) if run.stuck_at and run.problem.kind == "tactic" else ()
            return [Block(news, f"{_SIGNS['failed']} **{news}**"), verbatim(located(run.problem)), *goals]
        return [*(block for word, reply in run.replies for block in _reply(word, reply)), *_goals(state_of(run.after))]

    try:
        return guarded(state_of(run.after), "", blocks)
    except ProofError as error:
        return [verbatim(f"The result cannot be shown. {error.message}")]

"""What the REPL shows after a sentence: the goals with what changed in them, and the answers."""

import re
import textwrap
from difflib import SequenceMatcher

from rich.console import Console
from rich.text import Text

from qprove.cli.display import Display
from qprove.cli.highlighting import BLUE, GREEN, breaks, spans
from qprove.cli.plain import printable
from qprove.state.reports import Problem
from qprove.state.state import Picture, Reply, State
from qprove.syntax.cutting import both_ends
from qprove.syntax.errors import plural
from qprove.syntax.symbols import to_ascii

MAX_GOAL, MAX_OTHER_GOAL, MAX_OTHER_GOALS = 6_000, 400, 5
CHANGED = "bold underline"
_DRAWING_IN_ASCII = str.maketrans("─│┌┐└┘┤├┴┬┼●○⊕╳█▉▊▋▌▍▎▏«»→", "-|++++||+++*o+x#####   <>>") | {ord("…"): "..."}
_WORD = re.compile(r"[\w'∣⟩⟨,]+|\S")


class View(Display):
    def __init__(self, ascii_only: bool, console: Console | None = None) -> None:
        super().__init__(console)
        self._ascii = ascii_only

    def spelt(self, text: str) -> str:
        return printable(to_ascii(text).translate(_DRAWING_IN_ASCII) if self._ascii else text)

    def _notation(self, text: str, indent: int, before: str | None = None) -> None:
        """One line of notation, wrapped, with the words that `before` lacks marked."""
        line = Text(text)
        for start, end, style in spans(text):
            line.stylize(style, start, end)
        if before is not None and len(before) + len(text) < MAX_GOAL:
            words = list(_WORD.finditer(text))
            changes = SequenceMatcher(
                None, _WORD.findall(before), [word[0] for word in words], autojunk=False
            ).get_opcodes()
            for kind, _, _, start, end in changes:
                if kind in ("replace", "insert"):
                    line.stylize(CHANGED, words[start].start(), words[end - 1].end())
        places = breaks(text, self.console.width, indent) if self.console.is_terminal else []
        for index, part in enumerate(line.divide([place + 1 for place in places])):
            part.rstrip()
            self.console.print(Text(" " * (indent if index else 0)) + part)

    def message(self, message: str) -> None:
        for line in self.spelt(message).split("\n"):
            if isinstance(message, Picture):
                self.console.print(Text(line))
            elif line[:1].isupper() and line.endswith((".", ":")) and not re.search("[∣⊗×=]", line):
                self.prose(line)
            else:
                self._notation(line, len(line) - len(line.lstrip()) + 2)

    def prose(self, text: str, style: str = "") -> None:
        text, width = self.spelt(text), self.console.width
        is_wrapped = self.console.is_terminal
        lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) if is_wrapped else [text]
        self.console.print(Text("\n".join(lines), style))

    def error(self, source: str | None, problem: Problem) -> None:
        """With no source, the sentence was typed just above."""
        place = problem.place
        where = f"{source}:{place.line}:{place.column}: " if source else ""
        self._line((where, "bold"), (f"{problem.kind} error", "bold red"))
        self.excerpt(place, "red", "")
        self.message(problem.message)
        if problem.hint:
            self.prose(problem.hint, BLUE)

    def reply(self, reply: Reply) -> None:
        for message in reply.messages:
            self.message(message)
        for warning in reply.warnings:
            self.prose(f"Warning: {warning}", "bold")
        if reply.verdict:
            name, status, marks = reply.verdict
            others = ", ".join(mark.name for mark in marks if mark.name != name)
            self.prose(
                f"{name} is {status}{f', resting on {others}' * bool(others)}.",
                f"bold {GREEN}" if status == "proved" else "bold",
            )

    def goals(self, state: State, before: State) -> None:
        if state.attempt is None:
            return
        if not state.goals:
            waiting, focuses = state.attempt.proof.open_goals(), state.attempt.proof.focuses
            opener = next(
                (focus.opener for focus in reversed(focuses) if focus.after or focus.before or focus.opener == "{"), ""
            )
            following = f"This part is done. {plural(len(waiting), 'goal')} left: go on with {opener.replace('{', '}')}"
            self.prose(following if waiting else "No goal is left. Qed ends the proof.", GREEN)
            return
        first, *others = state.goals
        context, target = first.lines(state.scope, state.style)
        old_context, old_target = before.goals[0].lines(state.scope, state.style) if before.goals else (context, target)
        for name, what in context:
            mark = "  " if (name, what) in old_context else "+ " if name not in dict(old_context) else "~ "
            old = f"{mark}{name} : {dict(old_context)[name]}" if name in dict(old_context) else mark
            self._notation(self.spelt(f"{mark}{name} : {both_ends(what, MAX_GOAL)}"), 6, self.spelt(old))
        label = f" goal 1 of {len(others) + 1} " if others else ""
        self.console.print(Text(self.spelt(f"  {'─' * 2}{label}".ljust(min(self.console.width, 42), "─")), "dim"))
        self._notation(self.spelt(f"  {both_ends(target, MAX_GOAL)}"), 4, self.spelt(old_target))
        for number, goal in enumerate(others[:MAX_OTHER_GOALS], 2):
            self._notation(
                self.spelt(f"  goal {number}: {both_ends(goal.lines(state.scope, state.style)[1], MAX_OTHER_GOAL)}"), 6
            )
        if len(others) > MAX_OTHER_GOALS:
            self.prose(f"  and {len(others) - MAX_OTHER_GOALS} more", "dim")

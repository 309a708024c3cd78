"""Draws reports for people. Text from a file is never markup, and no control character in it reaches the terminal."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from qprove.cli.highlighting import breaks
from qprove.cli.plain import printable
from qprove.state.reports import FileReport, Place, Problem
from qprove.state.state import Picture
from qprove.syntax.cutting import beginning, ending

CONTEXT = 60  # the characters shown on each side of a span in a long line


class Display:
    def __init__(self, console: Console | None = None, errors: bool = False) -> None:
        self.console = console or Console(stderr=errors, highlight=False, markup=False, emoji=False, soft_wrap=True)

    def _line(self, *parts: tuple[str, str]) -> None:
        self.console.print(Text.assemble(*((printable(text), style) for text, style in parts)))

    def _wrapped(self, text: str, taken: int = 0) -> str:
        """Broken between words, since a terminal breaks anywhere. `taken` columns of the first line are in use."""
        if not self.console.is_terminal or isinstance(text, Picture):
            return text
        lines: list[str] = []
        for line in (" " * taken + text).split("\n"):
            indent = len(line) - len(line.lstrip()) + 2 if lines or not taken else 4
            places = [-1, *breaks(line, self.console.width, indent), len(line)]
            lines.append(f"\n{' ' * indent}".join(line[start + 1 : end] for start, end in pairwise(places)))
        return "\n".join(lines)[taken:]

    def excerpt(self, place: Place, colour: str, gutter: str) -> None:
        start = place.column - 1
        before, marked, after = (
            place.source[:start],
            place.source[start : start + place.width],
            place.source[start + place.width :],
        )
        if len(place.source) > 2 * CONTEXT:
            after = "" if len(marked) > 2 * CONTEXT else beginning(after, CONTEXT)
            before, marked = ending(before, CONTEXT), beginning(marked, 2 * CONTEXT)
        self._line((f"{gutter} | ", "dim"), (before, ""), (marked, f"bold {colour}"), (after, ""))
        carets = " " * cell_len(printable(before)) + "^" * max(cell_len(printable(marked)), 1)
        self._line((f"{' ' * len(gutter)} | ", "dim"), (carets, f"bold {colour}"))

    def problem(self, path: str, problem: Problem) -> None:
        place, colour = problem.place, "red" if problem.kind else "yellow"
        self._line((f"{path}:{place.line}:{place.column}: ", "bold"), (problem.title, f"bold {colour}"))
        if place.source:
            self.excerpt(place, colour, f"{place.line:>4}")
        self._line((self._wrapped(_indented(problem.message)), ""))
        if problem.hint:
            self._line((self._wrapped(_indented(problem.hint)), "cyan"))
        self._line()

    def report(self, report: FileReport, allow_assumed: bool) -> None:
        answers = set(map(id, report.messages))
        for item in sorted([*report.messages, *report.warnings, *report.errors], key=lambda item: item.place[:2]):
            if id(item) in answers and "─" in item.message:  # A drawing's rows must all start in one column.
                self._line((f"{report.path}:{item.line}:\n", "dim"), (item.message, ""))
            elif id(item) in answers:
                where = f"{report.path}:{item.line}: "
                self._line((where, "dim"), (self._wrapped(item.message, cell_len(where)), ""))
            else:
                self.problem(report.path, item)
        for lemma in report.lemmas:
            if lemma.status == "assumed":
                heading = (f"{report.path}:{lemma.line}: ", "bold")
                self._line(
                    heading,
                    (f"{lemma.name} is assumed", "" if allow_assumed else "yellow"),
                    (f": {lemma.why_assumed}.", ""),
                )

    def verdict(self, summary: str, passed: bool) -> None:
        self._line((summary, "bold green" if passed else "bold red"))

    @contextmanager
    def progress_bar(self, files: Sequence[Path]) -> Iterator[Callable[[int, float], None]]:
        """Yields a function that takes a file's index, and the share of that file that is done."""
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
        with Progress(*columns, console=self.console, transient=True) as bar:
            task = bar.add_task("", total=len(files))
            yield lambda index, share: bar.update(
                task, completed=index + share, description=printable(str(files[index]))
            )


def _indented(text: str) -> str:
    return "  " + text.replace("\n", "\n  ")

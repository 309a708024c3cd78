"""`%%qprove` and `%qprove`: their flags, their outputs and their failures."""

from __future__ import annotations

import argparse
import shlex
from typing import Any, NoReturn

from IPython.core.error import UsageError
from IPython.display import display

from qprove.api import Options, ProofError, Session
from qprove.notebook import views
from qprove.notebook.cells import Cell, Notebook
from qprove.notebook.runs import explained, run, state_of
from qprove.state.reports import Place, Problem
from qprove.state.sources import with_plain_line_ends


class CellError(ProofError):
    """It fails the cell. The cell's output has the details, and Python's stack would say nothing."""

    def _render_traceback_(self) -> list[str]:
        return [views.printable(str(self))]


class NotProved(CellError):
    """No sentence is at fault, so it has no place to show."""

    def __init__(self, message: str) -> None:
        super().__init__(Problem(Place(1, 1), "tactic", message))

    def __str__(self) -> str:
        return self.message


class _Helped(Exception):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{views.printable(message)}\n{self.format_usage().strip()}")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        raise _Helped

    def read(self, line: str) -> argparse.Namespace | None:
        """None if it only asked for help."""
        try:
            return self.parse_args(shlex.split(line))
        except _Helped:
            return None
        except ValueError as error:
            self.error(str(error))


def _seconds(text: str) -> float:
    if not float(text) > 0:
        raise ValueError(text)
    return float(text)


def _cell_flags() -> _Parser:
    parser = _Parser(prog="qprove", description="Runs sentences after those of earlier cells.")
    parser.add_argument("--name", help="replace the earlier run with this name")
    parser.add_argument("--allow-assumed", action="store_true", help="let assumed lemmas pass")
    parser.add_argument("--scratch", action="store_true", help="show the result, and keep nothing")
    return parser


def _line_flags() -> _Parser:
    parser = _Parser(prog="qprove", description="Acts on the cells that have run.")
    add = parser.add_subparsers(dest="action", required=True).add_parser
    add("session", help="give a copy of the session after the last cell")
    add("check", help="fail unless every cell passes and no proof is open")
    add("reset", help="drop every cell")
    add("drop", help="drop the cell with this name, or the one that defines it").add_argument("name")
    flag = add("options", help="set the flags of the whole notebook, and check it again").add_argument
    flag("--laws-only", action="store_true", help="refuse the evaluator")
    flag("--literal-angles", action="store_true", help="read no angle as a fraction of pi")
    flag("--timeout", type=_seconds, default=60, metavar="SECONDS", help="the limit for one sentence")
    flag("-I", dest="include", action="append", default=[], metavar="DIR", help="look for theories here too")
    return parser


def _show(blocks: list[views.Block], **how: Any) -> None:
    display(views.bundle(blocks), raw=True, **how)


class Magics:
    def __init__(self, shell: Any) -> None:
        self._shell, self._notebook = shell, Notebook(self._update)
        self._cell_id: str | None = None
        self._keys_used = 0
        self._can_update = hasattr(shell, "kernel")  # A terminal would print each update as a new output.

    def before_cell(self, info: Any) -> None:
        self._cell_id, self._keys_used = getattr(info, "cell_id", None), 0

    def after_cell(self, _: Any) -> None:
        """A cell that no longer holds the magic has withdrawn what it stated."""
        if self._cell_id and not self._keys_used:
            standing = [cell for cell in self._notebook.cells if cell.passes]
            if gone := [cell for cell in self._notebook.cells if cell.key == f"id {self._cell_id}"]:
                self._notebook.drop(gone)
                self._notebook.replay()
                self._report_losses(standing)

    def cell(self, line: str, text: str | None = None) -> Session | None:
        if text is None:
            return self._line(line)
        if (flags := _cell_flags().read(line)) is None:
            return None
        notebook = self._notebook
        # The blank line stands for that of the magic, so that an error's line is the one in the gutter.
        cell = Cell("\n" + with_plain_line_ends(text), self._key(flags.name), flags.allow_assumed)
        standing = [other for other in notebook.cells if other.passes]
        notebook.drop(other for other in notebook.cells if other.key in self._deleted())
        if flags.scratch:
            notebook.drop(other for other in notebook.cells if cell.key and other.key == cell.key)
            notebook.replay()
            cell.run = explained(run(notebook.session, cell.text))
            _show([*self._blocks(cell), views.verbatim("A scratch cell: it is not kept, nor checked again.")])
        else:
            self._enter(cell)
        self._report_losses(standing)
        if cell.run and cell.run.problem:
            raise CellError(cell.run.problem)
        if cell.run and not cell.passes:
            raise NotProved(f"Not proved: {', '.join(cell.run.assumed)}. To let that pass, write --allow-assumed.")
        return None

    def _enter(self, cell: Cell) -> None:
        try:
            replaced = self._notebook.enter(cell)
        finally:
            blocks = self._blocks(cell)
            if blocks or self._can_update:
                _show(blocks, display_id=cell.output)
        others = [old for old in replaced if old.has_place and old.names and old.key != cell.key]
        lost = {name for old in replaced if old.has_place for name in old.names} - cell.names
        notes = [f"This replaces the cell that defined {old.title}." for old in others]
        if notes := notes + [f"No longer defined: {', '.join(sorted(lost))}."] * bool(lost):
            _show([views.verbatim("\n".join(notes))])
        self._notebook.replay()

    def _report_losses(self, standing: list[Cell]) -> None:
        if lost := [cell for cell in standing if cell in self._notebook.cells and not cell.passes]:
            _show([views.verbatim("\n".join(["These cells no longer pass:", *map(_fault, lost)]))])

    def _key(self, name: str | None) -> str | None:
        """One cell of Python may run the magic many times."""
        if name is not None:
            return f"name {name}"
        self._keys_used += 1
        return self._cell_id and f"id {self._cell_id}" + f" {self._keys_used}" * (self._keys_used > 1)

    def _deleted(self) -> set[str]:
        """JupyterLab names the cells that were deleted since its last request."""
        request = getattr(self._shell, "parent_header", None) or {}
        return {f"id {cell}" for cell in request.get("metadata", {}).get("deletedCells") or ()}

    def _blocks(self, cell: Cell) -> list[views.Block]:
        return views.shown(cell.run) if cell.run else [views.Block(cell.notice, f"**{cell.notice}**")]

    def _update(self, cell: Cell) -> None:
        # The failure of a cell that never stood is still true of it.
        if self._can_update and cell.has_place:
            _show(self._blocks(cell), display_id=cell.output, update=True)

    def _line(self, line: str) -> Session | None:
        if (flags := _line_flags().read(line)) is None:
            return None
        notebook = self._notebook
        standing = [cell for cell in notebook.cells if cell.passes]
        notebook.drop(cell for cell in notebook.cells if cell.key in self._deleted())
        match flags.action:
            case "reset":
                notebook.drop(reversed(notebook.cells))
            case "drop":
                named = [c for c in notebook.cells if flags.name in c.names or c.key == f"name {flags.name}"]
                if not named:
                    raise UsageError(f"No cell has or defines the name {flags.name!r}.")
                notebook.drop(named)
            case "options":
                notebook.configure(
                    Options(
                        laws_only=flags.laws_only,
                        literal_angles=flags.literal_angles,
                        timeout=flags.timeout,
                        include=flags.include,
                    )
                )
        notebook.replay()
        self._report_losses(standing)
        if flags.action == "check":
            self._check()
        return notebook.session if flags.action == "session" else None

    def _check(self) -> None:
        session = self._notebook.session
        faults = [_fault(cell) for cell in self._notebook.cells if not cell.passes]
        if attempt := state_of(session).attempt:
            faults.append(f"  The proof of {attempt.name} is never ended.")
        if faults:
            raise NotProved("\n".join(["The notebook does not pass.", *faults]))
        statuses = [lemma.status for lemma in session.lemmas.values()]
        counts = f"{statuses.count('proved')} proved, {statuses.count('assumed')} assumed"
        _show([views.Block(f"Every cell passes: {counts}.", f"✓ Every cell passes: {counts}.")])


def _fault(cell: Cell) -> str:
    if cell.run is None:
        return f"  {cell.title}: {cell.notice}"
    why = cell.run.problem.message.partition("\n")[0] if cell.run.problem else "It has an assumed lemma."
    return f"  {cell.title}: {why}"


def load(shell: Any) -> None:
    magics = Magics(shell)

    def qprove(line: str, cell: str | None = None) -> Session | None:
        """%%qprove runs a cell of sentences, and %qprove acts on those that have run. Each takes --help."""
        return magics.cell(line, cell)

    shell.events.register("pre_run_cell", magics.before_cell)
    shell.events.register("post_run_cell", magics.after_cell)
    shell.register_magic_function(qprove, "line_cell")

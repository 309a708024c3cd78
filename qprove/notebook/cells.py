"""The cells that have run, as one document.

A kernel is not told where a cell stands on the page, so the order is that of first runs. A cell that runs again takes
its old place, and every later one is replayed. Each is shown as unchecked before any of that starts.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from uuid import uuid4

from qprove.api import Options, Session
from qprove.document.pieces import pieces
from qprove.notebook.runs import Run, explained, run, state_of
from qprove.syntax.sentences import DEFINING_WORDS, LEMMA_WORDS, QUERY_WORDS

UNCHECKED = "Not checked: an earlier cell has changed. Run this cell again."
INTERRUPTED = "Not checked: it was interrupted. Run this cell again."
FAILED = "It failed, and an earlier cell has changed since. Run this cell again."
REPLACED = "Replaced by a later run. Nothing that this cell stated stands."
DROPPED = "Dropped. Nothing that this cell stated stands."
_DECLARING = (LEMMA_WORDS | DEFINING_WORDS) - {"Goal"}
_ASSUMING = {"Variable", "Variables", "Hypothesis", "Hypotheses"}


@dataclass(eq=False)
class Cell:
    """`key` is its name or the front end's id for it. With no `run`, it does not stand, and `notice` says why."""

    text: str
    key: str | None = None
    allows_assumed: bool = False
    run: Run | None = None
    notice: str = ""
    has_place: bool = False  # A cell that has never run to its end may have been run too early.
    is_inside_proof: bool = False
    output: str = field(default_factory=lambda: uuid4().hex)

    def __post_init__(self) -> None:
        self.headings = [piece.sentence.heading() for piece in pieces(self.text)]
        self.names = self.declared(_DECLARING)
        self.words = set(re.findall(r"[\w']+", self.text))

    def declared(self, words: Iterable[str]) -> set[str]:
        return {name for word, name in self.headings if word in words and name}

    @property
    def stands(self) -> bool:
        return self.run is not None and self.run.problem is None

    @property
    def passes(self) -> bool:
        return self.stands and self.run is not None and (self.allows_assumed or not self.run.assumed)

    @property
    def title(self) -> str:
        return ", ".join(sorted(self.names)) or self.text.strip().partition("\n")[0][:60]


class Notebook:
    """`changed` is told of each cell whose output is out of date."""

    def __init__(self, changed: Callable[[Cell], None]) -> None:
        self.cells: list[Cell] = []
        self._changed, self._start = changed, Session()
        self._latest: Cell | None = None

    @property
    def session(self) -> Session:
        """A copy of the session after the last cell."""
        return self._before(len(self.cells)).copy()

    def configure(self, options: Options) -> None:
        start = Session(**options)
        self._unchecked(0)
        self._start = start
        self.replay()

    def drop(self, cells: Iterable[Cell], notice: str = DROPPED) -> None:
        """What follows them is unchecked until `replay`."""
        for cell in list(cells):
            index = self.cells.index(cell)
            del self.cells[index]
            if cell.stands:
                self._unchecked(index)
            cell.run, cell.notice = None, notice
            self._changed(cell)

    def enter(self, cell: Cell) -> list[Cell]:
        """Gives the cell its place and runs it, and returns those that it replaces. `replay` checks the later ones."""
        old = self._earlier_runs(cell)
        placed = [other for other in old if other.has_place]
        index = self.cells.index(placed[0]) if placed else self._next_place()
        gone = old + [rest for other in placed for rest in self._rest_of_proof(other) if rest.key is None]
        cell.has_place, cell.notice = bool(placed), INTERRUPTED
        self.cells.insert(index, cell)
        self.drop(dict.fromkeys(gone), REPLACED)
        self._latest = cell
        self._unchecked(self.cells.index(cell) + 1)
        self.replay(until=cell)
        self._run(cell)
        if cell.run and cell.run.problem and cell.run.problem.kind == "name" and self._bring_forward(cell):
            self.replay(until=cell)
            self._run(cell)
        cell.run = cell.run and explained(cell.run)
        return old

    def replay(self, until: Cell | None = None) -> None:
        """Runs the cells that are unchecked. One that was interrupted waits for the user."""
        for cell in self.cells[: self.cells.index(until) if until else None]:
            if cell.run is None and cell.notice == UNCHECKED:
                cell.notice = INTERRUPTED
                self._run(cell)
                self._changed(cell)

    def _run(self, cell: Cell) -> None:
        index = self.cells.index(cell)
        before = self._before(index)
        cell.run = run(before, cell.text)
        if cell.stands:
            cell.has_place, cell.is_inside_proof = True, state_of(before).attempt is not None

    def _before(self, index: int) -> Session:
        return next((cell.run.after for cell in reversed(self.cells[:index]) if cell.run), self._start)

    def _unchecked(self, start: int) -> None:
        """All are marked before any is shown, so that an interrupt leaves none standing."""
        stale = [cell for cell in self.cells[start:] if cell.run and cell.has_place]
        for cell in self.cells[start:]:
            if cell.run:
                cell.run, cell.notice = None, UNCHECKED if cell.has_place else FAILED
        for cell in stale:
            self._changed(cell)

    def _next_place(self) -> int:
        """After the cell that ran last if a proof is open there, and otherwise at the end."""
        if self._latest in self.cells:
            index = self.cells.index(self._latest) + 1
            if state_of(self._before(index)).attempt:
                return index
        return len(self.cells)

    def _earlier_runs(self, cell: Cell) -> list[Cell]:
        """Those with its key, then those that declare one of its names. With neither, its text is the only clue."""
        same = [other for other in self.cells if cell.key is not None and other.key == cell.key]
        same += [other for other in self.cells if other.names & cell.names and other not in same]
        if cell.key is not None:
            return same
        keyless = [other for other in self.cells if other.key is None and other not in same]
        slips = [other for other in keyless if not other.has_place and not other.names]
        if same or cell.names or all(word in QUERY_WORDS for word, _ in cell.headings):
            return same + slips
        state = state_of(self._before(self._next_place()))
        assumed = cell.declared(_ASSUMING) & {assumption.name for assumption in state.assumptions}
        is_closed = state.attempt is None and len(state.sections) == 1
        alike = [
            other
            for other in keyless
            if other.has_place
            if (not other.names and other.declared({"Section"}) & cell.declared({"Section"}))
            or (not other.names and other.declared(_ASSUMING) & assumed)
            or (is_closed and other.text.strip() == cell.text.strip())
        ]
        return alike[-1:] + slips

    def _rest_of_proof(self, cell: Cell) -> list[Cell]:
        rest = []
        for other in self.cells[self.cells.index(cell) + 1 :]:
            if other.has_place and not other.is_inside_proof:
                break
            rest.append(other)
        return rest

    def _bring_forward(self, cell: Cell) -> bool:
        """Moves the later cells whose names it needs to before it, as for a cell that was inserted above."""
        start = index = self.cells.index(cell)
        needed, wanted = list[Cell](), set(cell.words)
        for other in reversed(self.cells[index + 1 :]):
            if other.has_place and other.names & wanted:
                needed[:0] = [part for part in (other, *self._rest_of_proof(other)) if part not in needed]
                wanted |= other.words
        if not needed or any(other.words & cell.names for other in needed):
            return False
        while start and state_of(self._before(start)).attempt:
            start -= 1
        cell.run = None
        self._unchecked(start)
        self.cells[start:] = needed + [other for other in self.cells[start:] if other not in needed]
        return True

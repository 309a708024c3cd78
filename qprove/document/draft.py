"""A text that is checked again and again as it changes. It keeps each step, and resumes from the first stale one."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from qprove.document.fold import advance, finish
from qprove.document.library import Library
from qprove.document.pieces import Piece, pieces
from qprove.document.steps import Step
from qprove.normalise.caches import Sweeper
from qprove.runtime.worker import on_deep_stack
from qprove.state.sources import Reads


class _Kept(NamedTuple):
    previous: Step
    piece: Piece
    step: Step
    reads: Reads  # the files that this sentence read, or sought in vain


class Draft:
    """`path` names the module and says where its theories and circuits are sought. No file need be there."""

    def __init__(self, library: Library, path: Path | None = None) -> None:
        self._library, self._sweeper = library, Sweeper()
        self._first = Step(on_deep_stack(partial(library.start, path)))
        self._kept: list[_Kept] = []

    def check(self, text: str) -> Iterator[Step]:
        """Every step of the text, as `fold` gives them. A check that is cancelled or dropped loses no step."""
        step = self._first
        for index, piece in enumerate(pieces(text)):
            kept = self._kept[index] if index < len(self._kept) else None
            if kept is None or kept.previous is not step or not self._still_holds(kept, piece):
                kept = on_deep_stack(partial(self._run, step, piece))
                self._kept[index:] = [kept]
            step = kept.step
            yield step
        yield on_deep_stack(partial(finish, step))

    def _still_holds(self, kept: _Kept, piece: Piece) -> bool:
        old, new = kept.piece.sentence, piece.sentence
        is_same = (old.start, old.text, old.fault, kept.piece.lead) == (new.start, new.text, new.fault, piece.lead)
        return is_same and kept.reads.still_hold({}, self._library.sources)

    def _run(self, previous: Step, piece: Piece) -> _Kept:
        if previous.state.attempt is None:
            self._sweeper.sweep()
        with self._library.recording() as reads:
            return _Kept(previous, piece, advance(previous, piece), reads)

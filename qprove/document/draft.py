"""A text that is checked again and again as it changes.

It keeps each step, and resumes from the first stale one. After that, a sentence runs again only if its own text has
changed, or something that it used (`reuse.py`).
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from qprove.document.fold import advance, finish
from qprove.document.library import Library
from qprove.document.markdown import is_markdown, pieces_of
from qprove.document.pieces import Piece, pieces
from qprove.document.reuse import moved
from qprove.document.steps import Step
from qprove.normalise.caches import Sweeper
from qprove.runtime.budgets import spent
from qprove.runtime.worker import on_deep_stack
from qprove.state.sources import Reads
from qprove.syntax.scope import Key, noting_names
from qprove.syntax.sentences import Sentence


class _Kept(NamedTuple):
    previous: Step
    piece: Piece
    step: Step
    reads: Reads  # the files that this sentence read, or sought in vain
    asked: tuple[Key, ...]  # the names that it looked up


class Draft:
    """`path` names the module and says where its theories and circuits are sought. No file need be there."""

    def __init__(self, library: Library, path: Path | None = None) -> None:
        self._library, self._path, self._sweeper = library, path, Sweeper()
        self.first = Step(on_deep_stack(partial(library.start, path)))
        #: The sentence that is running, for another thread to see.
        self.in_hand: Sentence | None = None
        self._kept: list[_Kept] = []
        #: Steps that an edit has cut off, by their situation, the earliest last.
        self._loose: dict[tuple[object, ...], list[_Kept]] = {}
        #: The text of the latest check, and its pieces as far as that came.
        self._split: tuple[str, list[Piece]] = "", []

    def check(self, text: str) -> Iterator[Step]:
        """Every step of the text, as `fold` gives them. A check that is cancelled or dropped loses no step."""
        return (step for step, _ in self.check_with_reads(text))

    def check_with_reads(self, text: str) -> Iterator[tuple[Step, Reads]]:
        """Each step with the files that it depends on."""
        step, earlier, seen = self.first, self._split, list[Piece]()
        self._split = text, seen
        for index, piece in enumerate(self._pieces(text, *earlier)):
            kept = self._kept[index] if index < len(self._kept) else None
            if kept is None or kept.previous is not step or not self._still_holds(kept, piece):
                kept = on_deep_stack(partial(self._replace, index, step, piece))
            seen.append(kept.piece)
            step = kept.step
            yield step, kept.reads
        if not (step.sentence and step.sentence.fault == "comment"):  # What a comment hides for now will be back.
            self._loose.clear()
        yield on_deep_stack(partial(finish, step)), Reads()

    def _pieces(self, text: str, old: str, known: list[Piece]) -> Iterator[Piece]:
        """To split a long text again would be most of the cost of an edit at its end."""
        if is_markdown(self._path):
            yield from pieces_of(text, self._path)
            return
        count = bisect_left(known, True, key=lambda piece: not text.startswith(old[: piece.sentence.end + 1]))
        # Where a sentence ends can depend on what follows, unless a full stop and a blank end it.
        while count and not _is_closed(known[count - 1].sentence, old):
            count -= 1
        yield from known[:count]
        yield from pieces(text, position=known[count - 1].sentence.end if count else 0)

    def _still_holds(self, kept: _Kept, piece: Piece) -> bool:
        if kept.piece is not piece:
            old, new = kept.piece.sentence, piece.sentence
            if (old.start, old.text, old.fault, kept.piece.lead) != (new.start, new.text, new.fault, piece.lead):
                return False
        return not kept.reads.digests or kept.reads.still_hold({}, self._library.sources)

    def _replace(self, index: int, previous: Step, piece: Piece) -> _Kept:
        for cut in reversed(self._kept[index:]):
            self._loose.setdefault(_situation(cut.previous, cut.piece), []).append(cut)
        del self._kept[index:]
        if (stop := spent()) is not None:
            raise stop
        kept = self._reused(previous, piece) or self._run(previous, piece)
        self._kept.append(kept)
        return kept

    def _reused(self, previous: Step, piece: Piece) -> _Kept | None:
        if not (candidates := self._loose.get(_situation(previous, piece))):
            return None
        old = candidates.pop()
        if not old.reads.still_hold({}, self._library.sources):
            return None
        step = moved(old.step, old.previous, previous, piece.sentence, old.asked)
        return step and _Kept(previous, piece, step, old.reads, old.asked)

    def _run(self, previous: Step, piece: Piece) -> _Kept:
        if previous.state.attempt is None:
            self._sweeper.sweep()
        self.in_hand = piece.sentence
        try:
            with self._library.recording() as reads, noting_names() as asked:
                step = advance(previous, piece)
        finally:
            self.in_hand = None
        return _Kept(previous, piece, step, reads, tuple(asked))


def _is_closed(sentence: Sentence, text: str) -> bool:
    return not sentence.fault and text[sentence.end - 1 : sentence.end + 1] in (". ", ".\n")


def _situation(previous: Step, piece: Piece) -> tuple[object, ...]:
    """The open proof goes by its identity, which is safe since the step that is filed under it holds it."""
    lemma, sentence = previous.lemma and (previous.lemma.name, previous.lemma.has_failed), piece.sentence
    return id(previous.state.attempt), lemma, sentence.text, sentence.fault, piece.ends_a_saved_proof

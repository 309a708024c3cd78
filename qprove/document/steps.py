"""What the fold gives for each sentence. Places are offsets, so a step outlives any edit that comes after it."""

from __future__ import annotations

from typing import NamedTuple

from qprove.refute import search
from qprove.state.reports import LemmaReport, Place, Problem
from qprove.state.sources import Lines
from qprove.state.state import LemmaOutcome, State
from qprove.syntax.errors import Kind, ProverError
from qprove.syntax.sentences import Sentence


class Note(NamedTuple):
    """An error, a warning or an answer about `text[start:end]`. `failed_in` is the state of a proof that it fails."""

    start: int
    end: int
    message: str
    hint: str = ""
    lemma: str | None = None
    kind: Kind | None = None
    failed_in: State | None = None

    @staticmethod
    def of(error: ProverError, sentence: Sentence, lemma: str | None, failed_in: State | None) -> Note:
        at = error.at if error.at and sentence.start <= error.at.start <= sentence.end else sentence
        return Note(at.start, at.end, str(error), error.hint, lemma, error.kind, failed_in)

    def placed(self, lines: Lines) -> Problem:
        return Problem(Place.of(lines, self.start, self.end), self.kind, self.message, self.hint, self.lemma)

    def explained(self, lines: Lines) -> Problem:
        """With the search for a counterexample, which can take seconds. It gives the same at any later time."""
        finding = search.explain_failure(self.failed_in) if self.failed_in and self.kind == "tactic" else None
        return self.placed(lines).explained(*finding) if finding else self.placed(lines)


class OpenLemma(NamedTuple):
    """The lemma being read, even if its statement was refused."""

    name: str
    heading: Sentence
    seconds: float = 0
    has_failed: bool = False


class EndedLemma(NamedTuple):
    outcome: LemmaOutcome
    heading: Sentence
    seconds: float

    def placed(self, lines: Lines) -> LemmaReport:
        name, status, marks = self.outcome
        line = lines.position(self.heading.start)[0]
        return LemmaReport(name, line, status, round(self.seconds, 6), tuple(mark.name for mark in marks))


class Step(NamedTuple):
    """`Step(state)` starts a fold, and any later one resumes it. The last four fields are of this sentence alone."""

    state: State
    lemma: OpenLemma | None = None
    sections: tuple[Sentence, ...] = ()  # the heading of each one that is open
    sentence: Sentence | None = None  # None before the first and after the last
    errors: tuple[Note, ...] = ()
    warnings: tuple[Note, ...] = ()
    messages: tuple[Note, ...] = ()
    ended: tuple[EndedLemma, ...] = ()

    def before(self, sentence: Sentence | None) -> Step:
        """What the next sentence starts from."""
        return Step(self.state, self.lemma, self.sections, sentence)

"""Checks a whole text. After an error it goes on: the rest of a failed proof is skipped, and its statement stays."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from qprove.commands import lemmas
from qprove.document.dispatch import run
from qprove.normalise.caches import Sweeper
from qprove.refute.search import explain_failure
from qprove.session.script import Piece, pieces
from qprove.state.reports import FileReport, LemmaReport, Place, Problem
from qprove.state.sources import Lines, Undecodable
from qprove.state.state import LemmaOutcome, Reply, State
from qprove.syntax.errors import ProverError
from qprove.syntax.sentences import DEFINING_WORDS, ENDING_WORDS, LEMMA_WORDS, QUERY_WORDS, Sentence, split

if TYPE_CHECKING:
    from qprove.document.library import Library

Progress = Callable[[float], None]  # the share of the text that is done
_ENDS_A_PROOF = LEMMA_WORDS | {
    "Section",
    "End",
    "Variable",
    "Variables",
    "Hypothesis",
    "Hypotheses",
    "Context",
    "Axiom",
}
_DECLARATIONS = {"Definition", "Fixpoint", "Ltac", "Hint", "Require"}


def check_file(library: Library, path: Path, progress: Progress | None = None) -> FileReport:
    """An OSError is left to the caller."""
    with library.recording() as reads:
        try:
            text = library.read(path, may_be_a_pipe=True)
        except ProverError as error:
            place = Place(error.line, error.column) if isinstance(error, Undecodable) else Place(1, 1)
            return FileReport(str(path), errors=[Problem.of(place, error, None)], reads=reads)
        report = check_state(library.start(path), text, progress, library.settings.crosscheck)[0]
    if not (report.lemmas or report.errors or _defines(text)):
        report.warnings.append(Problem(Place(1, 1), None, "This file has no lemma and no definition."))
    report.reads = reads
    return report


def _defines(text: str) -> bool:
    return any(sentence.heading()[0] in DEFINING_WORDS for sentence in split(text))


def check_state(
    state: State, text: str, progress: Progress | None = None, crosscheck: bool = False
) -> tuple[FileReport, State]:
    checker, sweeper = _Checker(state, text, crosscheck), Sweeper()
    for piece in pieces(text):
        if checker.state.attempt is None:
            sweeper.sweep()
        checker.feed(piece)
        if progress:
            progress(piece.sentence.end / len(text))
    checker.finish()
    return checker.report, checker.state


class _Checker:
    def __init__(self, state: State, text: str, crosscheck: bool) -> None:
        self._crosschecks = crosscheck
        self.state, self.report, self._lines = state, FileReport(str(state.path or "")), Lines(text)
        self._heading: Sentence | None = None  # of the lemma being read, even if its statement was refused
        self._name, self._started, self._failed = "", 0.0, False
        self._sections: list[Sentence] = []

    def feed(self, piece: Piece) -> None:
        """A sentence's first word only guides the recovery from an error. The state says whether a proof is open."""
        sentence = piece.sentence
        word, name = sentence.heading()
        if self._heading and word in _ENDS_A_PROOF:
            self._abandon()
        if word in LEMMA_WORDS:
            self._begin(sentence, lemmas.unnamed(self.state) if word == "Goal" else name)
        if self.state.attempt and piece.ends_a_saved_proof:
            message = f"The proof of {self._name} was saved while it was open, so nothing is proved."
            hint = "Open the file with qprove repl to go on with it."
            self.report.warnings.append(Problem(self._place(sentence), None, message, hint, self._name))
        if not self._failed or word in _DECLARATIONS:
            try:
                self._accept(sentence, run(self.state, sentence))
            except ProverError as error:
                self._refuse(sentence, error)
                self._failed |= self._heading is not None and word not in QUERY_WORDS | _DECLARATIONS
        if self.state.attempt and not self._heading:
            self._begin(sentence, self.state.attempt.name)
        if self._heading and (word in ENDING_WORDS if self._failed else not self.state.attempt):
            self._close(keep=word != "Abort")

    def _begin(self, heading: Sentence, name: str) -> None:
        self._heading, self._name, self._started, self._failed = heading, name, time.perf_counter(), False

    def finish(self) -> None:
        if self._heading:
            self._abandon()
        for sentence in self._sections:
            message = f"The section {sentence.heading()[1]} is never ended."
            self.report.warnings.append(Problem(self._place(sentence), None, message))

    def _place(self, sentence: Sentence) -> Place:
        return Place.of(self._lines, sentence.start, sentence.end)

    def _accept(self, sentence: Sentence, reply: Reply) -> None:
        self.state, lemma = reply.state, self._name if self._heading else None
        self._sections = [*self._sections, sentence][: len(self.state.sections) - 1]
        self.report.messages += [Problem(self._place(sentence), None, text, lemma=lemma) for text in reply.messages]
        self.report.warnings += [Problem(self._place(sentence), None, text, lemma=lemma) for text in reply.warnings]
        if reply.verdict:
            self._record(reply.verdict)
            if self._crosschecks and reply.verdict.status == "proved":
                self._crosscheck(self._heading or sentence)

    def _crosscheck(self, heading: Sentence) -> None:
        from qprove.refute.crosscheck import crosscheck  # Importing SymPy takes half a second.

        lemma = self.report.lemmas.pop()
        samples, values = crosscheck(self.state, self.state.scope.get("fact", lemma.name))
        if values is not None:
            given = "".join(f", with {name} = {value}" for name, value in values.items())
            message = f"This was proved, but explicit matrices say that it is false{given}."
            hint = "That is a fault in qprove. Please report it, with this file."
            self.report.errors.append(Problem(self._place(heading), "tactic", message, hint, lemma.name))
        self.report.lemmas.append(
            lemma._replace(crosschecked=samples) if values is None else lemma._replace(status="failed")
        )

    def _refuse(self, sentence: Sentence, error: ProverError) -> None:
        place = Place.of(self._lines, error.at.start, error.at.end) if error.at else self._place(sentence)
        problem = Problem.of(place, error, self._name if self._heading else None)
        finding = explain_failure(self.state, error) if not self._failed else None
        self.report.errors.append(problem.explained(*finding) if finding else problem)

    def _abandon(self) -> None:
        if self._heading and not self._failed:
            message = f"The proof of {self._name} is never ended."
            self._refuse(self._heading, ProverError("tactic", message, hint="End it with Qed, Admitted or Abort."))
            self._failed = True
        self._close(keep=True)

    def _close(self, keep: bool) -> None:
        if self._failed:
            self._record(LemmaOutcome(self._name, "failed"))
        if self.state.attempt:
            self.state = lemmas.give_up(self.state).state if keep else self.state._replace(attempt=None)
        self._heading, self._failed = None, False

    def _record(self, verdict: LemmaOutcome) -> None:
        line = self._place(self._heading).line if self._heading else 1
        seconds = round(time.perf_counter() - self._started, 6)
        self.report.lemmas.append(
            LemmaReport(verdict.name, line, verdict.status, seconds, tuple(m.name for m in verdict.marks))
        )

"""Runs the text of one cell, all of it or none."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qprove.api import Session
from qprove.api.calls import call
from qprove.document.pieces import Piece, pieces
from qprove.refute.search import explain_failure
from qprove.session.session import Refused
from qprove.state.reports import Place, Problem
from qprove.state.sources import Lines
from qprove.state.state import Reply, State

#: These would change what other cells have shown, or act again whenever the cell is replayed.
_OF_THE_REPL = {"Back", "Reset", "Next", "Save", "Recover", "Quit"}


@dataclass(frozen=True)
class Run:
    """`replies` has the first word of each sentence with its reply. After a `problem`, `after` is `before`."""

    before: Session
    after: Session
    replies: tuple[tuple[str, Reply], ...] = ()
    problem: Problem | None = None
    stuck_at: State | None = None

    @property
    def assumed(self) -> list[str]:
        verdicts = (reply.verdict for _, reply in self.replies)
        return [verdict.name for verdict in verdicts if verdict and verdict.status != "proved"]


def state_of(session: Session) -> State:
    return session._session.state


def run(before: Session, text: str) -> Run:
    after = before.copy()
    trial = after._session = before._session.copy()

    def work() -> Run:
        replies: list[tuple[str, Reply]] = []
        for piece in pieces(text):
            word = piece.sentence.heading()[0]
            if word in _OF_THE_REPL or (word == "Undo" and trial.state.attempt is None):
                return Run(before, before, problem=_not_for_cells(piece))
            try:
                replies.append((word, trial.feed(piece, explain=False)))
            except Refused as refusal:
                problem = refusal.problem
                if refusal.origin:
                    where = f"In {refusal.origin}, line {problem.line}: {problem.message}"
                    problem = problem._replace(place=_place(piece), message=where)
                return Run(before, before, problem=problem, stuck_at=trial.state)
        return Run(before, after, tuple(replies))

    return call(work)


def explained(failed: Run) -> Run:
    """With the search for a counterexample, which can take seconds."""
    problem, state = failed.problem, failed.stuck_at
    if problem and state and problem.kind == "tactic" and (finding := call(lambda: explain_failure(state))):
        return replace(failed, problem=problem.explained(*finding))
    return failed


def _place(piece: Piece) -> Place:
    return Place.of(Lines(piece.sentence.source), piece.sentence.start, piece.sentence.end)


def _not_for_cells(piece: Piece) -> Problem:
    hint = "Edit a cell and run it again, or see %qprove --help."
    return Problem(_place(piece), "syntax", f"{piece.sentence.heading()[0]} does not work in a cell.", hint)

"""Checks a whole text: runs the fold over it, and gathers the steps into a report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from qprove.document.fold import fold
from qprove.document.library import Library
from qprove.document.markdown import is_markdown, read_markdown
from qprove.document.pieces import Piece, pieces
from qprove.document.steps import EndedLemma, Step
from qprove.refute import crosscheck as crosschecking
from qprove.state.reports import FileReport, Place, Problem
from qprove.state.sources import Lines, Undecodable
from qprove.state.state import State
from qprove.syntax.errors import ProverError
from qprove.syntax.sentences import DEFINING_WORDS

Progress = Callable[[float], None]  # the share of the text that is done


@dataclass
class Record:
    """The text that a check read, and its steps, from the one before the first sentence."""

    text: str = ""
    steps: list[Step] = field(default_factory=list)


def check_file(
    library: Library, path: Path, progress: Progress | None = None, record: Record | None = None
) -> FileReport:
    """An OSError is left to the caller."""
    with library.recording() as reads:
        try:
            text = library.read(path, may_be_a_pipe=True)
        except ProverError as error:
            place = Place(error.line, error.column) if isinstance(error, Undecodable) else Place(1, 1)
            return FileReport(str(path), errors=[Problem.of(place, error, None)], reads=reads)
        notes = read_markdown(text) if is_markdown(path) else None
        found = notes.pieces if notes else partial(pieces, text)
        report = _check(library.start(path), text, found(), progress, library.settings.crosscheck, record)[0]
    if notes:
        lines = Lines(text)
        report.warnings[:0] = [note.placed(lines) for note in notes.warnings]
    if notes and not notes.blocks:
        hint = "Open each with ```coq or ```qprove."
        report.warnings.append(Problem(Place(1, 1), None, "This file has no block to check.", hint))
    elif not (report.lemmas or report.errors or _defines(found())):
        report.warnings.append(Problem(Place(1, 1), None, "This file has no lemma and no definition."))
    report.reads = reads
    return report


def _defines(found: Iterable[Piece]) -> bool:
    return any(piece.sentence.heading()[0] in DEFINING_WORDS for piece in found)


def check_state(
    state: State, text: str, progress: Progress | None = None, crosscheck: bool = False
) -> tuple[FileReport, State]:
    return _check(state, text, pieces(text), progress, crosscheck)


def _check(
    state: State,
    text: str,
    found: Iterable[Piece],
    progress: Progress | None,
    crosscheck: bool,
    record: Record | None = None,
) -> tuple[FileReport, State]:
    """Without a record it keeps no step, so that a long file needs little memory."""
    report, lines = FileReport(str(state.path or "")), Lines(text)
    if record:
        record.text, record.steps = text, [Step(state)]
    for step in fold(Step(state), found):
        if record:
            record.steps.append(step)
        _gather(report, step, lines, explain=True, crosscheck=crosscheck)
        state = step.state
        if progress and step.sentence:
            progress(step.sentence.end / len(text))
    return report, state


def report_on(steps: Iterable[Step], text: str, path: Path | None = None, explain: bool = True) -> FileReport:
    """The report on steps that were kept. Without `explain` it seeks no counterexample, and so takes no time."""
    report, lines = FileReport(str(path or "")), Lines(text)
    for step in steps:
        _gather(report, step, lines, explain, step.state.settings.crosscheck and explain)
    return report


def _gather(report: FileReport, step: Step, lines: Lines, explain: bool, crosscheck: bool) -> None:
    report.errors += [note.explained(lines) if explain else note.placed(lines) for note in step.errors]
    report.warnings += [note.placed(lines) for note in step.warnings]
    report.messages += [note.placed(lines) for note in step.messages]
    for ended in step.ended:
        if crosscheck and ended.outcome.status == "proved":
            _crosscheck(report, step.state, ended, lines)
        else:
            report.lemmas.append(ended.placed(lines))


def _crosscheck(report: FileReport, state: State, ended: EndedLemma, lines: Lines) -> None:
    lemma = ended.placed(lines)
    samples, values = crosschecking.crosscheck(state, state.scope.get("fact", lemma.name))
    if values is not None:
        given = "".join(f", with {name} = {value}" for name, value in values.items())
        message = f"This was proved, but explicit matrices say that it is false{given}."
        hint = "That is a fault in qprove. Please report it, with this file."
        place = Place.of(lines, ended.heading.start, ended.heading.end)
        report.errors.append(Problem(place, "tactic", message, hint, lemma.name))
    report.lemmas.append(lemma._replace(crosschecked=samples) if values is None else lemma._replace(status="failed"))

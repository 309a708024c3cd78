"""The errors, warnings and answers of a check, as the editor underlines them."""

from collections.abc import Iterator, Mapping

from lsprotocol import types

from qprove.document.steps import Note, Step
from qprove.engine.goals import Goal
from qprove.lsp.checks import Check
from qprove.refute.search import Finding
from qprove.state.reports import LemmaReport, Place, Problem

Findings = Mapping[Goal, Finding | None]
Severity = types.DiagnosticSeverity


def finding_for(note: Note, findings: Findings) -> Finding | None:
    attempt = note.failed_in.attempt if note.failed_in and note.kind == "tactic" else None
    return findings.get(attempt.proof.root) if attempt else None


def worded(note: Note, findings: Findings) -> str:
    """With its hint, or its counterexample once that is found."""
    problem, finding = Problem(Place(0, 0), note.kind, note.message, note.hint), finding_for(note, findings)
    return (problem.explained(*finding) if finding else problem).text


def notes_of(step: Step) -> Iterator[tuple[Note, Severity]]:
    yield from ((note, Severity.Error) for note in step.errors)
    yield from ((note, Severity.Warning) for note in step.warnings)
    yield from ((note, Severity.Information) for note in step.messages)
    for (name, status, marks), heading, _ in step.ended:
        if status == "assumed":
            why = LemmaReport(name, 0, status, 0, tuple(mark.name for mark in marks if mark.kind != "evaluator"))
            yield Note(heading.start, heading.end, f"{name} is assumed: {why.why_assumed}."), Severity.Warning


def diagnostic(check: Check, note: Note, severity: Severity, findings: Findings) -> types.Diagnostic:
    span = check.text.range(note.start, note.end)
    return types.Diagnostic(span, worded(note, findings), severity, code=note.kind, source="qprove")


def diagnostics(check: Check, findings: Findings) -> list[types.Diagnostic]:
    steps = [
        step
        for step in check.steps[:]
        if step.errors or step.warnings or step.messages or (step.ended and step.ended[0].outcome.marks)
    ]
    notes = [(note, Severity.Warning) for note in (check.markdown.warnings if check.markdown else ())]
    notes += [found for step in steps for found in notes_of(step)]
    return [diagnostic(check, note, severity, findings) for note, severity in notes]

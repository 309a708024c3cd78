"""GitHub's annotations, in which a user's text stays text."""

from collections.abc import Iterator

from qprove.cli.plain import printable
from qprove.state.reports import FileReport

_IN_MESSAGES = {ord("%"): "%25", ord("\n"): "%0A"}
_IN_PROPERTIES = _IN_MESSAGES | {ord(":"): "%3A", ord(","): "%2C"}


def _annotation(level: str, message: str, **properties: object) -> str:
    listed = ",".join(f"{key}={printable(str(value)).translate(_IN_PROPERTIES)}" for key, value in properties.items())
    return f"::{level} {listed}::{printable(message).translate(_IN_MESSAGES)}\n"


def annotations(report: FileReport, allow_assumed: bool) -> Iterator[str]:
    for level, problems in (("error", report.errors), ("warning", report.warnings), ("notice", report.messages)):
        for problem in problems:
            line, column, width, _ = problem.place
            title = problem.title if level != "notice" else "qprove"
            yield _annotation(
                level, problem.text, file=report.path, line=line, col=column, endColumn=column + width - 1, title=title
            )
    for lemma in report.lemmas:
        if lemma.status == "assumed":
            message = f"{lemma.name} is assumed: {lemma.why_assumed}."
            yield _annotation(
                "warning" if allow_assumed else "error", message, file=report.path, line=lemma.line, title="assumed"
            )

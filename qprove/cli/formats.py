"""Reports for CI services: JUnit XML, and GitHub's annotations. In both, a user's text stays text."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from qprove.cli.plain import printable
from qprove.document.reports import FileReport, Problem
from qprove.syntax.storage import write_atomically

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


def _element(parent: Element, tag: str, text: str = "", **attributes: object) -> Element:
    element = SubElement(parent, tag, {key: printable(str(value)) for key, value in attributes.items()})
    element.text = printable(text)
    return element


def _suite(parent: Element, report: FileReport, allow_assumed: bool) -> None:
    """Each lemma is a test case, and so is each error that belongs to no failed lemma."""
    suite, path = _element(parent, "testsuite", name=report.path), report.path
    failed, errors = {lemma.name for lemma in report.lemmas if lemma.status == "failed"}, defaultdict(list)
    for error in report.errors:
        errors[error.lemma if error.lemma in failed else None].append(error)

    def located(problems: Sequence[Problem]) -> str:
        return "\n".join(f"{path}:{p.line}:{p.place.column}: {p.title}\n{p.text}" for p in problems)

    for lemma in report.lemmas:
        time = f"{0 if lemma.cached else lemma.seconds:.3f}"
        case = _element(suite, "testcase", name=lemma.name, classname=path, file=path, line=lemma.line, time=time)
        if lemma.status == "failed":
            message = next((error.message.partition("\n")[0] for error in errors[lemma.name]), "failed")
            _element(case, "failure", located(errors[lemma.name]), message=message)
        elif lemma.status == "assumed":
            _element(case, "skipped" if allow_assumed else "failure", message=f"Assumed: {lemma.why_assumed}.")
    for error in errors[None]:
        case = _element(
            suite, "testcase", name=f"line {error.line}", classname=path, file=path, line=error.line, time=0
        )
        _element(case, "error", located([error]), message=error.message.partition("\n")[0], type=error.kind)


def write_junit(path: Path, reports: Sequence[FileReport], allow_assumed: bool) -> None:
    root = Element("testsuites", name="qprove")
    for report in reports:
        _suite(root, report, allow_assumed)
    for element in (root, *root):
        for name, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
            element.set(name, str(len(list(element.iter(tag)))))
        element.set("time", f"{sum(float(case.get('time', 0)) for case in element.iter('testcase')):.3f}")
    indent(root)
    content = tostring(root, "utf-8", xml_declaration=True) + b"\n"
    if path.is_symlink() or (path.exists() and not path.is_file()):
        path.write_bytes(content)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)

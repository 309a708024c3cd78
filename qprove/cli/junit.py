"""The report as JUnit XML, within the schema of Jenkins' xUnit plugin (junit-10.xsd), the strictest of its readers."""

import os
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, iterparse, tostring

from qprove.cli.plain import one_line, printable
from qprove.runtime.storage import write_atomically
from qprove.state.reports import FileReport, LemmaReport, Problem

_SOURCES = (".qv", ".v", ".md", ".qasm", ".inc")
_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def may_replace(path: Path) -> bool:
    """Whether nothing would be lost but an earlier report. A slip such as `--junit *.qv` names a proof."""
    if any(name.lower().endswith(_SOURCES) for name in (path.name, os.path.realpath(path))):
        return False
    if not os.path.isfile(path) or not os.path.getsize(path):
        return True
    try:
        with path.open("rb") as file:
            _, root = next(iterparse(file, ["start"]))
    except (OSError, ParseError, LookupError, ValueError):
        return False
    return root.tag in ("testsuites", "testsuite")


def _element(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    element = SubElement(parent, tag, {key: one_line(value) for key, value in attributes.items()})
    element.text = printable(text)
    return element


def _errors_by_lemma(report: FileReport) -> dict[LemmaReport | None, list[Problem]]:
    """An error belongs to the last failed lemma of its name that starts before it, if there is one."""
    failed: dict[str | None, list[LemmaReport]] = defaultdict(list)
    for lemma in report.lemmas:
        failed[lemma.name] += [lemma] if lemma.status == "failed" else []
    errors = defaultdict(list)
    for error in report.errors:
        before = bisect_right(failed[error.lemma], error.line, key=lambda lemma: lemma.line)
        errors[failed[error.lemma][before - 1] if before else None].append(error)
    return errors


def _suite(parent: Element, report: FileReport, allow_assumed: bool, uses: Counter[tuple[str, str]]) -> None:
    """Each lemma is a test case, and so is each error that belongs to no failed lemma."""
    path, errors = one_line(report.path), _errors_by_lemma(report)
    suite = _element(parent, "testsuite", name=path, file=path)

    def case(name: str, seconds: float = 0) -> Element:
        uses[path, name] += 1  # GitLab shows only one of the cases that share a class and a name.
        unique = name if uses[path, name] == 1 else f"{name} ({uses[path, name]})"
        return _element(suite, "testcase", name=unique, classname=path, time=f"{seconds:.3f}")

    def located(problems: Sequence[Problem]) -> str:
        return "\n".join(f"{path}:{p.line}:{p.place.column}: {p.title}\n{p.text}" for p in problems)

    for lemma in report.lemmas:
        element = case(lemma.name or f"line {lemma.line}", 0 if lemma.cached else lemma.seconds)
        if lemma.status == "failed":
            message = next((error.message.partition("\n")[0] for error in errors[lemma]), "failed")
            _element(element, "failure", located(errors[lemma]), message=message)
        elif lemma.status == "assumed":
            message = f"Assumed: {lemma.why_assumed}."
            tag = "skipped" if allow_assumed else "failure"
            _element(element, tag, f"{path}:{lemma.line}: {message}", message=message)
    for error in errors[None]:
        message = error.message.partition("\n")[0]
        _element(case(f"line {error.line}"), "error", located([error]), message=message, type=str(error.kind))


def write_junit(path: Path, reports: Sequence[FileReport], allow_assumed: bool) -> None:
    root, uses = Element("testsuites", name="qprove"), Counter[tuple[str, str]]()
    for report in reports:
        _suite(root, report, allow_assumed, uses)
    for element in (root, *root):
        for name, tag in _COUNTED.items():
            element.set(name, str(len(list(element.iter(tag)))))
        element.set("time", f"{sum(float(case.get('time', 0)) for case in element.iter('testcase')):.3f}")
    del root.attrib["skipped"]  # The schema has it on a suite only.
    indent(root)
    content = tostring(root, "utf-8", xml_declaration=True) + b"\n"
    if path.is_symlink() or (path.exists() and not path.is_file()):
        path.write_bytes(content)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)

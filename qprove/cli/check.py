"""`qprove check`"""

import json
import os
import sys
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from qprove.document.checker import check_file
from qprove.document.library import Library
from qprove.document.reports import FileReport
from qprove.document.states import Settings
from qprove.engine.limits import on_deep_stack
from qprove.syntax.errors import plural

if TYPE_CHECKING:
    from qprove.cli.display import Display


def _raise(error: OSError) -> None:
    raise error


def _files_in(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        path.stat()
        yield path
        return
    for folder, folders, names in os.walk(path, onerror=_raise):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(names) if name.endswith(".qv") and not name.startswith("."))


def find_files(paths: Sequence[Path]) -> list[Path]:
    """Each file once, in the order given. A folder stands for the .qv files below it, by name."""
    found: dict[Path, Path] = {}
    for file in (file for path in paths for file in _files_in(path)):
        found.setdefault(Path(os.path.realpath(file)), file)
    return list(found.values())


def summary(reports: Sequence[FileReport], seconds: float) -> str:
    counts = Counter(lemma.status for report in reports for lemma in report.lemmas)
    errors = sum(len(report.errors) for report in reports)
    parts = [
        f"{plural(counts['proved'], 'lemma')} proved",
        *(f"{counts[s]} {s}" for s in ("assumed", "failed") if counts[s]),
    ]
    parts += [plural(errors, "error")] if errors else []
    return f"{', '.join(parts)} in {plural(len(reports), 'file')} ({seconds:.2f} s)"


def main(options: Namespace) -> int:
    return on_deep_stack(lambda: _check(options))


def _check(options: Namespace) -> int:
    started, reports = time.perf_counter(), []
    library = Library(Settings(options.laws_only, tuple(options.include), options.timeout, options.literal_angles))
    try:
        files = find_files(options.paths)
        if not files:
            print(f"qprove: there is no .qv file in {', '.join(map(str, options.paths))}", file=sys.stderr)
            return 2
        on_terminal = sys.stdout.isatty() and not options.json
        with _display().progress_bar(files) if on_terminal else nullcontext() as advance:
            for index, path in enumerate(files):
                report = check_file(library, path, advance and advance(index))
                reports.append(report)
                if not options.json and (report.warnings or report.messages or not report.passes()):
                    _display().report(report, options.allow_assumed)
    except BrokenPipeError:
        raise
    except OSError as error:
        print(f"qprove: cannot read {error.filename}: {error.strerror}", file=sys.stderr)
        return 2
    passed = all(report.passes(options.allow_assumed) for report in reports)
    if options.json:
        print(json.dumps({"version": 1, "files": [report.as_json() for report in reports]}))
    elif on_terminal:
        _display().verdict(summary(reports, time.perf_counter() - started), passed)
    else:
        print(summary(reports, time.perf_counter() - started))
    return 0 if passed else 1


@cache
def _display() -> "Display":
    """Importing rich takes as long as checking a small file, so it waits until there is something to draw."""
    from qprove.cli.display import Display

    return Display()

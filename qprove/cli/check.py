"""`qprove check`"""

import errno
import json
import sys
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from qprove.batch.folders import find_files
from qprove.batch.git import Index
from qprove.batch.run import check_files
from qprove.cli.exits import BROKEN_PIPE, CANNOT_WRITE, USAGE_ERROR, complain
from qprove.cli.main import settings_of
from qprove.state.reports import FileReport, Place, Problem
from qprove.state.sources import LIBRARY_FOLDERS, location, shown
from qprove.syntax.errors import plural

if TYPE_CHECKING:
    from qprove.cli.display import Display

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def summary(reports: Sequence[FileReport], seconds: float, crosscheck: bool) -> str:
    lemmas = [lemma for report in reports for lemma in report.lemmas]
    counts, errors = Counter(lemma.status for lemma in lemmas), sum(len(report.errors) for report in reports)
    parts = [
        f"{plural(counts['proved'], 'lemma')} proved",
        *(f"{counts[s]} {s}" for s in ("assumed", "failed") if counts[s]),
    ]
    parts += [plural(errors, "error")] if errors else []
    cached = sum(lemma.cached for lemma in lemmas)
    cost = f"{seconds:.2f} s{f', {cached} from the cache' * bool(cached)}"
    line = f"{', '.join(parts)} in {plural(len(reports), 'file')} ({cost})"
    again = sum(bool(lemma.crosschecked) for lemma in lemmas)
    return f"Crosschecked {again} of {counts['proved']} proved on explicit matrices.\n{line}" if crosscheck else line


def main(options: Namespace) -> int:
    if options.junit:
        from qprove.cli.junit import may_replace

        if not may_replace(options.junit):
            return complain(f"{options.junit} is no JUnit report, and is left alone. Try --junit report.xml")
    if options.watch:
        from qprove.cli.watching import watch

        watch(options.paths, lambda reports: _run(options, reports))
    return _run(options, [])


def _run(options: Namespace, reports: list[FileReport]) -> int:
    started, on_terminal = time.perf_counter(), sys.stdout.isatty() and options.format == "text"
    index = Index.here() if options.tracked else None
    if options.tracked and index is None:
        complain("git knows of no repository here, so every file is checked")
    try:
        files = [file for file in find_files(options.paths) if not (index and index.lacks(file))]
        if not files and not options.tracked:
            return complain(f"there is no .qv file in {', '.join(map(str, options.paths))}")
        files = files[options.shard[0] - 1 :: options.shard[1]]
        with (
            _display().progress_bar(files) if on_terminal else nullcontext() as progress,
            closing(check_files(files, settings_of(options), options.jobs, not options.no_cache, progress)) as checked,
        ):
            for report in checked:
                report.errors += _untracked(report, index) if index else []
                reports.append(report)
                _show(report, options)
    except OSError as error:
        return complain(f"cannot read {error.filename}: {error.strerror}")
    passed = all(report.passes(options.allow_assumed) for report in reports)
    if options.format == "json":
        print(json.dumps({"version": 1, "files": [report.as_json() for report in reports]}))
    elif on_terminal:
        _display().verdict(summary(reports, time.perf_counter() - started, options.crosscheck), passed)
    else:
        print(summary(reports, time.perf_counter() - started, options.crosscheck))
    if options.junit:
        from qprove.cli.junit import write_junit

        sys.stdout.flush()
        try:
            write_junit(options.junit, reports, options.allow_assumed)
        except BrokenPipeError:
            return BROKEN_PIPE
        except OSError as error:
            code = CANNOT_WRITE if error.errno in NO_ROOM else USAGE_ERROR
            return complain(f"cannot write {options.junit}: {error.strerror}", code)
    return 0 if passed else 1


def _untracked(report: FileReport, index: Index) -> list[Problem]:
    """An error for each file that the check read, and that a commit would leave behind."""
    read = [Path(file) for file, found in report.reads.digests.items() if found]
    own = [path for file in read if file.resolve().parent not in LIBRARY_FOLDERS for path in (file, file.resolve())]
    names = dict.fromkeys(shown(location(path).relative_to(index.root)) for path in own if index.lacks(path))
    hint = "Add it with git add."
    return [Problem(Place(1, 1), "file", f"This needs {name}, which git does not track.", hint) for name in names]


def _show(report: FileReport, options: Namespace) -> None:
    if options.format == "github":
        from qprove.cli.formats import annotations

        print(*annotations(report, options.allow_assumed), sep="", end="", flush=True)
    elif options.format == "text" and (report.warnings or report.messages or not report.passes()):
        _display().report(replace(report, path=shown(report.path)), options.allow_assumed)


@cache
def _display() -> "Display":
    """Importing rich takes as long as checking a small file, so it waits until there is something to draw."""
    from qprove.cli.display import Display

    return Display()

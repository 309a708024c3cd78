"""Checks many files: takes what it can from the cache, and shares the rest among processes."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from qprove.state.reports import FileReport
from qprove.state.settings import Settings

Progress = Callable[[int, float], None]  # a file's index, and the share of it that is done
WORTH_SHARING = 1000  # bytes. Below this, starting the processes would take longer than checking.


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_this_process(
    files: dict[int, Path], settings: Settings, progress: Progress | None
) -> Generator[FileReport, None, None]:
    from qprove.document.checker import check_file  # A run that the cache answers does not wait for the prover.
    from qprove.document.library import Library
    from qprove.runtime.worker import on_deep_stack

    library = Library(settings)
    for index, path in files.items():
        yield on_deep_stack(partial(check_file, library, path, progress and partial(progress, index)))


def _checked(
    files: dict[int, Path], settings: Settings, jobs: int | None, progress: Progress | None
) -> Generator[FileReport, None, None]:
    if jobs is None:
        jobs = 1
        with suppress(OSError):
            jobs = _cores() if sum(path.stat().st_size for path in files.values()) >= WORTH_SHARING else 1
    if min(jobs, len(files)) > 1 and all(path.is_file() for path in files.values()):
        from qprove.batch.workers import in_workers

        return in_workers(list(files.values()), settings, min(jobs, len(files)))
    return _in_this_process(files, settings, progress)


def check_files(
    files: Sequence[Path], settings: Settings, jobs: int | None, use_cache: bool, progress: Progress | None = None
) -> Generator[FileReport, None, None]:
    """The reports in the files' order. Closing the generator stops the workers. An unreadable file is an OSError."""
    verdicts = None
    if use_cache and not settings.crosscheck:
        from qprove.batch.cache import Verdicts

        verdicts = Verdicts(settings)
    known = [verdicts.get(path) if verdicts else None for path in files]
    unknown = {index: path for index, path in enumerate(files) if known[index] is None}
    with closing(_checked(unknown, settings, jobs, progress)) as fresh:
        for index, (path, report) in enumerate(zip(files, known, strict=True)):
            if progress:
                progress(index, 0)
            if report is None:
                report = next(fresh)
                if verdicts:
                    verdicts.put(path, report)
            yield report

"""Checks files in worker processes. None outlives the run, and one that is killed fails only its own file."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from qprove.document.checker import check_file
from qprove.document.library import Library
from qprove.runtime.worker import on_deep_stack
from qprove.state.reports import FileReport, Place, Problem
from qprove.state.settings import Settings

_library = cache(Library)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _prepare(thresholds: tuple[int, int, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer.
    gc.set_threshold(*thresholds)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _check(path: Path, settings: Settings) -> FileReport:
    return on_deep_stack(lambda: check_file(_library(settings), path))


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C back while processes start, when Python would report it and then forget it."""
    held: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if held:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def _started(files: Sequence[Path], settings: Settings, jobs: int) -> Iterator[list[Future[FileReport]]]:
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, context, _prepare, (gc.get_threshold(),))
    try:
        with _uninterrupted():
            futures = [pool.submit(_check, path, settings) for path in files]
        yield futures
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


def _alone(path: Path, settings: Settings) -> FileReport:
    with _started([path], settings, 1) as (future,):
        try:
            return future.result()
        except BrokenProcessPool:
            message = "The process that checked this file was killed, perhaps for lack of memory."
            return FileReport(str(path), errors=[Problem(Place(1, 1), "limit", message)])


def in_workers(files: Sequence[Path], settings: Settings, jobs: int) -> Generator[FileReport, None, None]:
    done = 0
    while done < len(files):
        try:
            with _started(files[done:], settings, jobs) as futures:
                for future in futures:
                    yield future.result()
                    done += 1
        except BrokenProcessPool:  # The pool does not say whose fault that was.
            yield _alone(files[done], settings)
            done += 1

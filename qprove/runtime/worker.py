"""The one thread on which all work runs, a call at a time, since the intern tables are shared.

Python runs signal handlers on the main thread, so their exceptions reach the caller, who only waits. They never land
inside the work, which is asked to stop and does so at a poll.
"""

import os
import sys
import threading
from collections.abc import Callable
from contextvars import copy_context
from functools import cached_property
from queue import SimpleQueue
from traceback import walk_stack
from typing import Any, Generic, TypeVar

from qprove.kernel.terms import due
from qprove.runtime.budgets import spent
from qprove.runtime.cancellation import Token, cancellable
from qprove.runtime.stack import deep_thread
from qprove.runtime.tracing import poll_each_line

T = TypeVar("T")
TICK = 0.025
FORK_PATIENCE = 5.0


class _Job(Generic[T]):
    """Plain locks signal its start and end: an exception from a signal handler can leave an Event in disorder."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work, self._context = work, copy_context()
        self._results: list[T] = []
        self._errors: list[BaseException] = []
        self._token, self._taken, self._unfinished = Token(), threading.Lock(), threading.Lock()
        self._unfinished.acquire()
        self._is_over = False

    def run(self) -> None:
        if self._taken.acquire(blocking=False):
            self._context.run(self._attempt)
            self._is_over = True
            self._unfinished.release()

    def _attempt(self) -> None:
        try:
            with cancellable(self._token):
                self._results.append(self._work())
        except BaseException as error:
            self._errors.append(error)

    def wait(self) -> bool:
        """Waits a tick for the end, and otherwise has the work check its budgets."""
        if self._is_over or self._unfinished.acquire(timeout=TICK):
            return True
        if due and _worker.ident:  # The last check has had no answer.
            poll_each_line(_worker.ident)
        due[:] = [_check]
        return False

    def has_begun(self) -> bool:
        return self._taken.locked()

    def stop(self) -> None:
        """Returns once the work has ended, or is sure not to begin."""
        self._token.cancel()
        if not self._taken.acquire(blocking=False):
            due[:] = [_check]
            while not self.wait():
                pass

    def outcome(self) -> T:
        if self._errors:
            raise self._errors.pop()
        return self._results.pop()


class _Worker:
    def __init__(self) -> None:
        self.jobs: SimpleQueue[_Job[Any]] = SimpleQueue()
        self.ident: int | None = None
        self._starting, self._is_started = threading.Lock(), False
        self._busy, self._forking = threading.Lock(), threading.Lock()
        self._is_paused = False

    def start(self) -> None:
        with self._starting:
            if self.ident is None and not self._is_started:
                deep_thread(self._serve)
                self._is_started = True

    def _serve(self) -> None:
        with self._starting:
            if self.ident is not None:  # An interrupted start can leave two threads.
                return
            self.ident = threading.get_ident()
        while True:
            self._run(self.jobs.get())

    def _run(self, job: _Job[Any]) -> None:
        with self._forking:
            self._busy.acquire()
        try:
            job.run()
        finally:
            self._busy.release()

    def pause(self) -> None:
        """Holds the work at a poll, where its tables are whole and it is importing nothing."""
        self._forking.acquire()
        due[:] = [_check]
        self._is_paused = threading.get_ident() != self.ident and self._busy.acquire(timeout=FORK_PATIENCE)

    def resume(self) -> None:
        if self._is_paused:
            self._busy.release()
        self._forking.release()

    def give_way(self) -> None:
        if self._forking.locked() and not _is_importing():
            self._busy.release()
            with self._forking:
                self._busy.acquire()


_worker = _Worker()


def on_deep_stack(work: Callable[[], T]) -> T:
    """Runs `work` on the worker. An exception in the caller, such as Ctrl-C, stops the work and is then raised."""
    worker = _worker
    if threading.get_ident() == worker.ident:
        return work()
    worker.start()
    job = _Job(work)
    try:
        worker.jobs.put(job)
        while not job.wait():
            if worker is not _worker:
                raise RuntimeError("A signal handler forked during this call, which goes on in the parent alone.")
            if not job.has_begun() and (stop := spent()) is not None:
                raise stop
    except BaseException:
        if worker is _worker:
            job.stop()
        raise
    return job.outcome()


def _check() -> None:
    if threading.get_ident() == _worker.ident:
        due.clear()
        _worker.give_way()
        if (stop := spent()) is not None and not _is_importing():
            raise stop


def _is_importing() -> bool:
    """A module that is left half-way may not load again."""
    return any(frame.f_code.co_name == "<module>" for frame, _ in walk_stack(sys._getframe()))


def _start_afresh() -> None:
    """A forked child has no worker, and nothing there would let go of the locks that the parent's held."""
    global _worker
    _worker = _Worker()
    if sys.version_info < (3, 12):  # Later, a cached property has no lock.
        modules = [module for name, module in list(sys.modules.items()) if name.startswith("qprove.")]
        for owner in {value for module in modules for value in vars(module).values() if isinstance(value, type)}:
            for member in vars(owner).values():
                if isinstance(member, cached_property):
                    vars(member)["lock"] = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _worker.pause(), after_in_parent=lambda: _worker.resume(), after_in_child=_start_afresh
    )

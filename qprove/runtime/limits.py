"""Time, memory and stack for a piece of work.

A watchdog thread interrupts work that is past a limit, so no loop has to count its own steps. That is safe because
states are immutable and a memo table is written only with a finished result.
"""

import os
import sys
import threading
import time
from _thread import start_new_thread
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
STACK_BYTES = 1 << 30
MAX_FRAMES = 400_000
MAX_MEMORY = 4 << 30
_TICK = 0.05


class _Expired(BaseException):
    """Raised inside work that is past a limit. No `except Exception` catches it."""


class OverLimit(Exception):
    """The work took too long, or too much memory. The text says which."""


class _Watch:
    def __init__(self, seconds: float) -> None:
        self.thread, self.seconds = threading.get_ident(), seconds
        self.deadline = time.monotonic() + seconds
        self.memory = 0  # as first seen, since memory that was freed is not always handed back
        self.reason = ""


_watches: list[_Watch] = []
_lock = threading.Lock()
_local = threading.local()
_watchdog_process = 0


def _after_fork() -> None:
    global _lock
    _lock = threading.Lock()  # The watchdog may have held it, and is not there to let go.
    _watches.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def _interrupt(thread: int | None, exception: type[BaseException] | None) -> None:
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread or 0), exception and ctypes.py_object(exception))


def _memory() -> int:
    try:
        with open("/proc/self/statm") as status:
            return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0


def _patrol() -> None:
    while True:
        time.sleep(_TICK)
        memory = _memory() if _watches else 0
        with _lock:
            for watch in _watches:
                watch.memory = watch.memory or memory
                if time.monotonic() > watch.deadline:
                    watch.reason = f"took more than {watch.seconds:g} second{'s' * (watch.seconds != 1)}"
                elif memory - watch.memory > MAX_MEMORY:
                    watch.reason = f"needed more than {MAX_MEMORY >> 30} GiB of memory"
                else:
                    continue
                watch.deadline = time.monotonic() + 1  # Should the work swallow the interrupt, it gets another.
                _interrupt(watch.thread, _Expired)


def within(seconds: float, work: Callable[[], T]) -> T:
    """The result of `work`, or OverLimit. Limits nest, and an outer one passes through the inner ones."""
    global _watchdog_process
    if _watchdog_process != os.getpid():
        _watchdog_process = os.getpid()
        start_new_thread(_patrol, ())  # Unlike a Thread, this does not wait for it to start.
    watch = _Watch(seconds)
    try:
        try:
            _watches.append(watch)
            return work()
        finally:
            _dismiss(watch)
    except _Expired:
        _dismiss(watch)
        if not watch.reason or any(other.reason and other.thread == watch.thread for other in _watches):
            raise
    raise OverLimit(watch.reason)


def _dismiss(watch: _Watch) -> None:
    with _lock:
        if watch in _watches:
            _watches.remove(watch)
        if watch.reason:
            _interrupt(watch.thread, None)


def on_deep_stack(work: Callable[[], T]) -> T:
    """Runs `work` where recursion can follow a product of thousands of gates. Ctrl-C reaches it."""
    if getattr(_local, "deep", False):
        return work()
    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        _local.deep = True
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    sys.setrecursionlimit(max(sys.getrecursionlimit(), MAX_FRAMES))
    usual = threading.stack_size(STACK_BYTES)
    thread = threading.Thread(target=run, daemon=True, name="qprove")
    try:
        thread.start()
    except KeyboardInterrupt:
        _interrupt(thread.ident, KeyboardInterrupt)
        raise
    finally:
        threading.stack_size(usual)
    while not done.is_set():
        try:
            done.wait(_TICK)  # A signal that went to another thread is seen only between waits.
        except KeyboardInterrupt:
            _interrupt(thread.ident, KeyboardInterrupt)
    if errors:
        raise errors[0]
    return results[0]

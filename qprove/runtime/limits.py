"""Time and memory for a piece of work."""

import math
import mmap
import time
from collections.abc import Callable
from typing import TypeVar

from qprove.kernel.terms import poll
from qprove.runtime.budgets import under
from qprove.runtime.worker import on_deep_stack

T = TypeVar("T")
MAX_MEMORY = 4 << 30


class OverLimit(Exception):
    """The work took too long, or too much memory. The text says which."""


class _Expired(BaseException):
    """Raised inside work that is past a limit. No `except Exception` catches it."""

    def __init__(self, limit: "_Limit", reason: str) -> None:
        self.limit, self.reason = limit, reason


class _Limit:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._deadline = seconds, time.monotonic() + seconds
        self._memory = 0  # as first seen, since memory that was freed is not always handed back

    def __call__(self) -> _Expired | None:
        if time.monotonic() > self._deadline:
            return _Expired(self, f"took more than {self._seconds:g} second{'s' * (self._seconds != 1)}")
        memory = _resident_memory()
        self._memory = self._memory or memory
        if memory - self._memory > MAX_MEMORY:
            return _Expired(self, f"needed more than {MAX_MEMORY >> 30} GiB of memory")
        return None


def _resident_memory() -> int:
    """In bytes, or 0 where the system does not tell."""
    try:
        with open("/proc/self/statm", "rb") as status:
            return int(status.read().split()[1]) * mmap.PAGESIZE
    except OSError:
        return 0


def within(seconds: float | None, work: Callable[[], T]) -> T:
    """The result of `work`, or OverLimit. Limits nest, and an outer one passes through the inner ones."""

    def limited() -> T:
        limit = _Limit(math.inf if seconds is None else seconds)
        try:
            with under(limit):
                poll()
                return work()
        except _Expired as expired:
            if expired.limit is not limit:
                raise
            reason = expired.reason
        raise OverLimit(reason)  # Outside the handler, so that it does not keep the work's frames alive.

    return on_deep_stack(limited)

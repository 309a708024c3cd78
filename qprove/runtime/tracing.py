"""Polls inside SymPy, which has none of its own, by tracing the thread that calls it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from inspect import CO_GENERATOR
from types import FrameType

from qprove.kernel.terms import due, poll


@contextmanager
def polling_in_sympy() -> Iterator[None]:
    """Makes each call of a function of SymPy or mpmath a poll, which slows them."""
    usual = sys.gettrace()
    sys.settrace(_on_event)
    try:
        yield
    finally:
        sys.settrace(usual)


def poll_each_line(thread: int) -> None:
    """For a loop of SymPy's that calls nothing. It has no effect on a thread that is not being traced."""
    frame = sys._current_frames().get(thread)
    if frame and frame.f_trace is None and _is_sympys(frame):
        frame.f_trace = _on_event


def _is_sympys(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "").partition(".")[0] in ("sympy", "mpmath")


def _on_event(frame: FrameType, event: str, _argument: object) -> None:
    # A generator may be entered only to be closed, and Python would print an exception from there and drop it.
    if due and _is_sympys(frame) and (event == "line" or not frame.f_code.co_flags & CO_GENERATOR):
        poll()

"""Ctrl-C, for a program that owns its process."""

import sys
import threading
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

DELAY = 0.01


@contextmanager
def no_interrupt_lost() -> Iterator[None]:
    """Python prints and drops an interrupt that lands in a finaliser, as one does in each import. This repeats it."""
    usual = sys.unraisablehook
    repeats: list[threading.Timer] = []

    def repeat() -> None:
        repeats.clear()
        interrupt_main()

    def hook(dropped: Any) -> None:
        if not issubclass(dropped.exc_type, KeyboardInterrupt):
            usual(dropped)
        elif not repeats:
            repeats.append(timer := threading.Timer(DELAY, repeat))  # At once, it would land in this hook.
            timer.start()

    sys.unraisablehook = hook
    try:
        yield
        for timer in repeats[:]:
            timer.join()
    finally:
        sys.unraisablehook = usual
        for timer in repeats:
            timer.cancel()

"""Stopping work from another thread."""

from collections.abc import Iterator
from contextlib import contextmanager

from qprove.runtime.budgets import under


class Cancelled(BaseException):
    """Raised inside work whose token was cancelled. No `except Exception` catches it."""


class Token:
    def __init__(self) -> None:
        self.cancelled = False

    def cancel(self) -> None:
        """May be called from any thread, and more than once."""
        self.cancelled = True


@contextmanager
def cancellable(token: Token) -> Iterator[None]:
    """Work in this block raises Cancelled at its first poll after `token.cancel()`."""
    if token.cancelled:
        raise Cancelled
    with under(lambda: Cancelled() if token.cancelled else None):
        yield

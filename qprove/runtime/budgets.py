"""The conditions under which the work in hand may go on. They follow it from the caller's thread to the worker."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Budget = Callable[[], BaseException | None]  # gives the exception that ends the work, once it is spent
_budgets: ContextVar[tuple[Budget, ...]] = ContextVar("budgets", default=())


def spent() -> BaseException | None:
    """The outermost budget speaks first, so that its exception passes through the inner ones."""
    for budget in _budgets.get():
        if (stop := budget()) is not None:
            return stop
    return None


@contextmanager
def under(budget: Budget) -> Iterator[None]:
    outer = _budgets.get()
    try:
        _budgets.set((*outer, budget))
        yield
    finally:
        _budgets.set(outer)

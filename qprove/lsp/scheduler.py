"""Shares the one worker between long jobs and quick questions.

A question does not wait for the job in hand, and does not cancel it: it is answered on the worker, at the job's next
poll. So a runaway tactic delays no answer, and moving the cursor never starts a slow proof again.
"""

import logging
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import Context
from functools import partial
from traceback import walk_stack
from typing import Any, TypeVar

from qprove.document.dispatch import guarded
from qprove.runtime.budgets import under
from qprove.runtime.cancellation import Cancelled, Token, cancellable
from qprove.runtime.worker import on_deep_stack
from qprove.syntax.scope import Lazy

T = TypeVar("T")
Job = Callable[[], None]
QUESTION_SECONDS = 5.0


class Scheduler:
    """`next_job` is asked whenever the worker is free, and after each `wake`."""

    def __init__(self, next_job: Callable[[], Job | None]) -> None:
        self._next_job, self._token = next_job, Token()
        self._questions: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._awake, self._is_stopped = threading.Event(), False
        threading.Thread(target=self._serve, name="qprove lsp", daemon=True).start()

    def wake(self) -> None:
        self._awake.set()

    def interrupt(self) -> None:
        """Cancels the job in hand, and chooses again."""
        self._token.cancel()
        self.wake()

    def stop(self) -> None:
        self._is_stopped = True
        self.interrupt()

    def ask(self, question: Callable[[], T]) -> Future[T]:
        """A question may read states and print terms. It must run no tactic, since one may be half-way."""
        answer: Future[T] = Future()
        self._questions.append((question, answer))
        self.wake()
        return answer

    def _serve(self) -> None:
        while True:
            self._awake.wait()
            self._awake.clear()
            self._token = token = Token()  # Before the choice, so that no interruption falls between the two.
            if self._is_stopped:
                return
            try:
                on_deep_stack(partial(self._turn, token))
            except Exception:
                logging.getLogger(__name__).exception("qprove has met an internal fault.")

    def _turn(self, token: Token) -> None:
        self._answer()
        if job := self._next_job():
            self.wake()
            with suppress(Cancelled), cancellable(token), under(self._answer):
                job()

    def _answer(self) -> None:
        """As a budget it is never spent, but is called at each poll."""
        while self._questions and not _is_making_something_once():
            question, answer = self._questions.popleft()
            if answer.set_running_or_notify_cancel():
                try:
                    # In an empty context, the job's budgets and records do not apply.
                    answer.set_result(Context().run(guarded, QUESTION_SECONDS, question))
                except Exception as error:
                    answer.set_exception(error)


def _is_making_something_once() -> bool:
    """A question that needed the same module or library constant would find half of it, or make a second."""
    codes = (frame.f_code for frame, _ in walk_stack(sys._getframe()))
    return any(code is Lazy.get.__code__ or code.co_name == "<module>" for code in codes)

"""What every call has in common: its options, its way to the worker, and its errors."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, TypeVar

from qprove.document import dispatch
from qprove.document.library import Library
from qprove.normalise.caches import Sweeper
from qprove.runtime.worker import on_deep_stack
from qprove.state.reports import Place, Problem
from qprove.state.settings import Settings
from qprove.state.sources import Lines
from qprove.state.state import State
from qprove.syntax.errors import ProverError

T = TypeVar("T")
AnyPath = str | PathLike[str]
_sweeper = Sweeper(slack=2_000)  # Small, since the memory is the host's.


class Options(TypedDict, total=False):
    """The command line's flags of the same names. `include` is its `-I`, and `timeout=None` sets no limit."""

    laws_only: bool
    include: Iterable[AnyPath]
    timeout: float | None
    literal_angles: bool


class ProofError(Exception):
    """A sentence was refused. The fields are those of an error in the JSON report."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.kind, self.line, self.column = problem.kind, problem.line, problem.place.column
        self.message, self.counterexample = problem.text, problem.counterexample

    def __str__(self) -> str:
        return f"{self.line}:{self.column}: {self.kind} error: {self.message}"


def library_of(options: Options) -> Library:
    given: dict[str, Any] = dict(options)
    folders = given.get("include", ())
    given["include"] = tuple(map(Path, [folders] if isinstance(folders, str | PathLike) else folders))
    if given.get("timeout", 0) is None:
        given["timeout"] = math.inf
    settings = Settings(**given)
    return Library(settings, lender=_lender(bool(settings.laws_only), bool(settings.literal_angles)))


@cache
def _lender(laws_only: bool, literal_angles: bool) -> Library:
    """Calls share the shipped theories: a constant and its definition hold each other, so no sweep frees them."""
    return Library(Settings(laws_only=laws_only, literal_angles=literal_angles))


def library_start(settings: Settings) -> State:
    """A state with the library's names and no others."""
    return call(lambda: _start(_lender(bool(settings.laws_only), bool(settings.literal_angles))))


@cache
def _start(library: Library) -> State:
    return library.start()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_lender.cache_clear)  # The parent may have been half-way through a theory.


def call(work: Callable[[], T]) -> T:
    """Runs `work` on the worker, and lets go of the terms that calls have left behind."""

    def swept() -> T:
        try:
            return work()
        finally:
            _sweeper.sweep()

    return on_deep_stack(swept)


def guarded(state: State, text: str, work: Callable[[], T]) -> T:
    try:
        return call(lambda: dispatch.guarded(state.library.settings.timeout, work))
    except ProverError as error:
        place = Place.of(Lines(text), error.at.start, error.at.end) if error.at else Place(1, 1)
        raise ProofError(Problem.of(place, error, None)) from None

"""The order in which the methods of comparison are tried, and the time that each is given."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain
from typing import Any, Literal, TypeVar

from qprove.equivalence import exact
from qprove.equivalence.pair import LowerBound, Pair
from qprove.evaluator.differences import CLEAR
from qprove.evaluator.matrices import OutOfReach
from qprove.kernel import TooLarge
from qprove.runtime.limits import OverLimit, within
from qprove.syntax.scope import Scope

T = TypeVar("T")
Verdict = Literal["equivalent", "different", "undecided"]
GIVING_UP = (OutOfReach, TooLarge, RecursionError, MemoryError)
#: The attempts that are left of a method. One that is stopped starts afresh at the method's next turn.
Method = deque[Callable[[], None]]
#: Turns grow so fast that little of the time is lost.
FIRST_TURN, GROWTH = 0.5, 6
#: Without a tolerance, only the exact method can show agreement, so the bounds get no more than these seconds.
EXACT_TURN, ASIDE = 4.0, 1.0


class Inquiry:
    """What is known of a pair so far. It outlives the time limit that may end `decide`."""

    def __init__(self, pair: Pair, scope: Scope, tolerance: Fraction | None, deadline: float) -> None:
        self.pair, self._scope, self._tolerance, self._deadline = pair, scope, tolerance or Fraction(0), deadline
        self.at_least: Fraction | None = None
        self.at_most: Fraction | None = None
        self.counterexample: Mapping[str, Any] | None = None
        self.notes: list[str] = []

    @property
    def verdict(self) -> Verdict:
        if self.counterexample is not None:
            return "different"
        return "equivalent" if self.at_most is not None and self.at_most <= self._tolerance else "undecided"

    def decide(self) -> None:
        if self._tolerance >= (farthest := Fraction(2 if self.pair.measured is None else 1)):
            self.at_most = farthest
        elif self._tolerance:
            self._take_turns()
        else:
            self._decide_exactly()

    def accepts(self, other: Pair) -> bool:
        """Whether another pair is equivalent, by the same measure."""
        inquiry = Inquiry(other, self._scope, self._tolerance, self._deadline)
        if self._tolerance:
            inquiry.decide()
        else:
            inquiry._ends(deque([inquiry._exactly]), None)
        return inquiry.verdict == "equivalent"

    def briefly(self, work: Callable[[], T], seconds: float = ASIDE) -> T | None:
        """The result, unless the work gives up, or outlasts these seconds or the deadline."""
        with suppress(OverLimit, *GIVING_UP):
            if self._left() > 0:
                return within(min(seconds, self._left()), work)
        return None

    def _left(self) -> float:
        return self._deadline - time.monotonic()

    def _ends(self, method: Method, seconds: float | None, is_done: Callable[[], bool] | None = None) -> bool:
        """Whether the method has said all that it can, or all that is wanted."""

        def work() -> None:
            while method and not (is_done() if is_done else self.verdict != "undecided"):
                with suppress(*GIVING_UP):
                    method[0]()
                method.popleft()

        try:
            within(seconds, work)
        except OverLimit:
            return False
        return True

    def _take_turns(self) -> None:
        methods, waiting, turn = self._bounds(self._tolerance, self._tolerance), list[Method](), FIRST_TURN
        for method in chain(methods, [deque([self._exactly])]):
            if not self._ends(method, min(turn, max(self._left() / 4, FIRST_TURN / 10))):
                waiting.append(method)
            if self.verdict != "undecided":
                return
        while waiting:
            turn *= GROWTH
            for method in list(waiting):
                # The last round shares what is left, and a method that is alone has it all.
                share = min(turn, max(self._left() / (len(waiting) - waiting.index(method)), FIRST_TURN / 10))
                alone = len(waiting) == 1
                if self._ends(method, None if alone else share) or alone:
                    waiting.remove(method)
                if self.verdict != "undecided":
                    return

    def _decide_exactly(self) -> None:
        """NumPy is loaded only for a pair that is slow to decide, or that may be close."""
        exactly = Method([self._exactly])
        has_ended = self._ends(exactly, EXACT_TURN if self._left() > 4 * EXACT_TURN else None)
        if self.verdict == "equivalent" or self.is_far():
            return
        quick, glance, fair, below, *slower = self._aside
        if self.verdict == "undecided":
            self._ends(glance + below, min(self._left() / 2 if has_ended else ASIDE, self._left()))
        for method in (quick, fair, *slower):
            if self._left() > 0:
                self._ends(method, min(ASIDE, self._left()), lambda: self.is_far() or self._is_close())
        self._ends(exactly, None)

    @cached_property
    def _aside(self) -> list[Method]:
        return list(self._bounds(CLEAR, Fraction(0)))

    def _proves_close(self) -> bool:
        """Then no entry is far off, so the first that is wrong will do for a witness."""
        if not self._tolerance and self._aside[0] and not self._ends(self._aside[0], ASIDE, self._is_close):
            self._aside[0].clear()
        return self._is_close()

    def _is_close(self) -> bool:
        return self.at_most is not None and self.at_most <= CLEAR

    def is_far(self) -> bool:
        """Whether the circuits are known to differ by more than rounding explains."""
        size = self.counterexample and self.counterexample.get("size")
        return max(self.at_least or 0, float(size or 0)) > 2 * CLEAR

    def _exactly(self) -> None:
        if self.at_least:
            return
        notes = list[str]()
        found = exact.counterexample(self.pair, self._scope, notes, self._proves_close)
        if found is None:
            self.at_least = self.at_most = Fraction(0)
        elif not self._tolerance:
            self.counterexample = found
        if self.verdict != "undecided":
            self.notes += notes

    def _bounds(self, enough: Fraction, too_much: Fraction) -> Iterator[Method]:
        """Quick upper bounds, a glance from below, dearer upper ones, the other lower ones, and the slow upper ones.

        A bound on operators bounds outcomes too.
        """
        from qprove.equivalence import lower_bound, outcomes, upper_bound  # They load NumPy.

        def tighten(attempt: upper_bound.Attempt) -> None:
            if (size := upper_bound.least([attempt], enough)) is not None:
                self.at_most = size if self.at_most is None else min(size, self.at_most)

        def above(attempts: Iterable[upper_bound.Attempt]) -> Method:
            return deque(partial(tighten, attempt) for attempt in attempts)

        def below(attempt: Callable[[], LowerBound | None]) -> None:
            if found := attempt():
                self.at_least = max(found.size, self.at_least or Fraction(0))
                if found.size > self._tolerance:
                    self.counterexample = found.counterexample

        operators = upper_bound.UpperBounds(self.pair, enough)
        uppers: list[upper_bound.UpperBounds | outcomes.OutcomeBounds] = [operators]
        if self.pair.measured is not None:
            uppers.insert(0, outcomes.OutcomeBounds(self.pair, enough, operators.floating))
        yield above(attempt for bounds in uppers for attempt in bounds.quick())
        first, *others = (partial(below, attempt) for attempt in lower_bound.attempts(self.pair, too_much))
        yield deque([first])
        yield above(attempt for bounds in uppers for attempt in bounds.fair())
        yield deque(others)
        yield from (above(bounds.slow()) for bounds in uppers)

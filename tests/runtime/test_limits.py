"""Budgets: they nest, they follow the work to the worker, and every kind of work polls them."""

import threading

import pytest
import sympy
from support import check

from qprove.kernel.terms import poll
from qprove.runtime import limits
from qprove.runtime.cancellation import Cancelled, Token, cancellable
from qprove.runtime.limits import OverLimit, within
from qprove.runtime.tracing import polling_in_sympy


def spin():
    while True:
        poll()


def test_an_inner_limit_leaves_the_outer_work_running():
    def outer():
        with pytest.raises(OverLimit, match=r"0\.01 seconds"):
            within(0.01, spin)
        return "done"

    assert within(None, outer) == "done"


def test_an_outer_limit_passes_through_an_inner_one():
    with pytest.raises(OverLimit, match=r"0\.01 seconds"):
        within(0.01, lambda: within(None, spin))


def test_memory_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEMORY", 8 << 20)

    def hoard():
        kept = []
        for _ in range(20_000):
            kept.append(b"x" * 50_000)
            poll()

    with pytest.raises(OverLimit, match="memory"):
        within(None, hoard)


@pytest.mark.parametrize("count", [4, 8])  # With more, the time goes in one loop that calls nothing.
def test_sympy_is_stopped(count):
    @polling_in_sympy()
    def work():
        return sympy.expand(sum(sympy.symbols(f"x:{count}")) ** 40)

    with pytest.raises(OverLimit):
        within(0.05, work)


def test_a_token_stops_running_work():
    token = Token()
    with pytest.raises(Cancelled), cancellable(token):
        within(None, lambda: token.cancel() or spin())


def test_a_token_withdraws_work_that_waits_for_its_turn():
    begun, released, token, ran = threading.Event(), threading.Event(), Token(), []
    first = threading.Thread(target=within, args=(None, lambda: begun.set() or released.wait()))
    first.start()
    begun.wait()
    with pytest.raises(Cancelled), cancellable(token):
        token.cancel()
        within(None, lambda: ran.append(True))
    released.set()
    first.join()
    assert within(None, lambda: ran) == []


@pytest.mark.parametrize(
    "sentence",
    [
        "Compute (1 + √3 + √5 + √7 + √11) ^ 100000.",
        "Goal forall a b c d : R, (a + b + c + d + 1) ^ 200 = 0. ring. Abort.",
    ],
)
def test_a_check_is_stopped_in_arithmetic(sentence):
    check("")
    with pytest.raises(OverLimit):
        within(0.05, lambda: check(sentence))

"""Lets go of what finished lemmas no longer need."""

from qprove.evaluator import angles
from qprove.kernel.terms import interned, release
from qprove.kernel.to_scalar import forget_values
from qprove.normalise.by_diagrams import shared_diagrams, shared_entries

SLACK = 50_000


class Sweeper:
    """Sweeps when the intern table has doubled, so that the cost for each term stays constant."""

    def __init__(self, slack: int = SLACK) -> None:
        self._limit = self._slack = slack

    def sweep(self) -> None:
        if interned() > self._limit:
            shared_diagrams().forget()
            shared_entries().forget()
            forget_values()
            for memo in (angles.added, angles.multiple, angles.exponential):
                memo.cache_clear()
            release()
            self._limit = 2 * interned() + self._slack

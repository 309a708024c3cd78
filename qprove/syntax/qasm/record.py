"""What an OpenQASM file does, as plain data in the order of time."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qprove.circuits import Wires
from qprove.kernel import Term
from qprove.syntax.errors import ProverError

#: Measurements, by their places in `Record.measurements`, each with the outcome that it must have had.
Case = tuple[tuple[int, bool], ...]
#: It holds if one of its cases does, and no two of them can hold at once.
Condition = tuple[Case, ...]
ALWAYS: Condition = ((),)
NEVER: Condition = ()
_BREAK = re.compile("\n")


class Spot(NamedTuple):
    """A span of a file's text."""

    path: Path
    text: str
    start: int
    end: int


class QasmError(ProverError):
    def __init__(self, error: ProverError, spot: Spot) -> None:
        super().__init__(error.kind, str(error), None, error.hint)
        self.spot = spot


class Applied(NamedTuple):
    gate: Term
    wires: Wires
    line: int
    condition: Condition = ALWAYS


class Measurement(NamedTuple):
    """`bit` counts through all registers, and `after` is the count of gates that came earlier."""

    wire: int
    bit: int
    register: str
    offset: int
    spot: Spot
    after: int
    condition: Condition = ALWAYS


class Reset(NamedTuple):
    wire: int
    spot: Spot
    after: int
    condition: Condition = ALWAYS


class Record:
    def __init__(self) -> None:
        self.width = 0
        #: Whether the file has `$0` and the like, and so does not say how many qubits there are.
        self.is_physical = False
        #: The last declaration of qubits.
        self.declaration: Spot | None = None
        self.placed: list[tuple[Term, Wires]] = []
        #: For each gate, a position in `text` on its line. An included gate has that of the `include`.
        self.positions: list[int] = []
        self.text = ""
        self._numbered: list[int] = []
        #: For the gates under an `if`, by their places in `placed`.
        self.conditions: dict[int, Condition] = {}
        self.measurements: list[Measurement] = []
        #: The measurements and resets together.
        self.events: list[Measurement | Reset] = []
        #: The first `if`, and the first measurement whose qubit a gate acts on afterwards.
        self.first_if: Spot | None = None
        self.mid_circuit: Spot | None = None
        #: What a user should know of how the file was read.
        self.notes: list[str] = []

    @property
    def resets(self) -> list[Reset]:
        return [event for event in self.events if isinstance(event, Reset)]

    def lines(self) -> list[int]:
        """The line of each gate in `placed`."""
        if len(self._numbered) != len(self.positions):
            breaks = [found.start() for found in _BREAK.finditer(self.text)]
            self._numbered = [bisect_left(breaks, position) + 1 for position in self.positions]
        return self._numbered

    def steps(self, done: int = 0) -> Iterator[Applied | Measurement | Reset]:
        """Without the first `done` gates, which must come before every event."""
        lines = self.lines()
        for event in (*self.events, None):
            stop = event.after if event else len(self.placed)
            yield from (Applied(*self.placed[k], lines[k], self.conditions.get(k, ALWAYS)) for k in range(done, stop))
            if event:
                yield event
            done = stop

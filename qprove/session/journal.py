"""Keeps a copy of the sentences that are not saved yet, so that a crash loses none."""

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from qprove.session.script import Record
from qprove.session.stack import Stack

KEPT_JOURNALS = 50
_PIPED = "piped-"


def state_folder() -> Path:
    base = os.environ.get("XDG_STATE_HOME", "")
    return (Path(base) if os.path.isabs(base) else Path(os.path.expanduser("~/.local/state"))) / "qprove"


def _is_running(journal: Path) -> bool:
    try:
        process = int(journal.stem.rpartition("-")[2])
        if os.name == "posix":
            os.kill(process, 0)  # No signal is sent: this only asks whether the process exists.
    except (OSError, ValueError, OverflowError):
        return False
    return os.name == "posix" or process == os.getpid()


def _is_piped(journal: Path) -> bool:
    return journal.name.startswith(_PIPED)


class Journal:
    """An ordinary script in the state folder, written after each change. Failing to write it stops nothing.

    What came through a pipe can be sent again, so those journals never hide or displace the ones that were typed.
    """

    def __init__(self, piped: bool = False) -> None:
        self.path = state_folder() / "unsaved" / f"{_PIPED * piped}{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.qv"
        self._written: list[tuple[Stack[Record], int]] = []  # the script up to each sentence, and its size in bytes

    def left_behind(self, piped: bool = False) -> Sequence[Path]:
        """The journals of sessions that have ended, latest first."""
        try:
            paths = [p for p in self.path.parent.glob("*.qv") if _is_piped(p) == piped and not _is_running(p)]
            return sorted((p for p in paths if p.stat().st_size), key=lambda p: p.stat().st_mtime_ns, reverse=True)
        except OSError:
            return []

    def latest(self) -> Path | None:
        return next(iter(self.left_behind() or self.left_behind(piped=True)), None)

    def take_over(self, journal: Path) -> None:
        """Typed work still counts as typed after a pipe has recovered it."""
        if _is_piped(self.path) and not _is_piped(journal):
            self.discard(self.path)
            self.path, self._written = self.path.with_name(self.path.name.removeprefix(_PIPED)), []

    def keep(self, records: Stack[Record]) -> bool:
        """False if they could not be kept."""
        try:
            if not records:
                self.path.unlink(missing_ok=True)
                return True
            if not self.path.exists():
                self._create()
            self._update(records)
        except (OSError, UnicodeError):
            return not records
        return True

    def _create(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self.path.touch()
        self._written = []
        for old in self.left_behind(_is_piped(self.path))[KEPT_JOURNALS:]:
            self.discard(old)

    def _update(self, records: Stack[Record]) -> None:
        """Writes from the first sentence that differs. A write that fails spoils none before it."""
        written = self._written
        new = list(takewhile(lambda s: len(s) > len(written) or written[len(s) - 1][0] is not s, records.tails()))
        del written[len(records) - len(new) :]
        with self.path.open("r+b") as file:
            file.truncate(file.seek(written[-1][1] if written else 0))
            for script in reversed(new):
                file.write(script.top.text.encode())
                file.flush()
                written.append((script, file.tell()))

    @staticmethod
    def discard(path: Path) -> None:
        with suppress(OSError):
            path.unlink()

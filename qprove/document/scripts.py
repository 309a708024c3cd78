"""Writes a session's sentences as a file, and keeps a copy of those that are not saved yet."""

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from qprove.document.states import State
from qprove.syntax.sentences import ENDING_WORDS, Sentence, comment_end
from qprove.syntax.storage import write_atomically

UNFINISHED = "(* This proof is not finished. *)"
KEPT_JOURNALS = 50


class Piece(NamedTuple):
    """A sentence with the comments and blanks before it. `origin` is its file, or None if it was typed."""

    sentence: Sentence
    lead: str
    origin: Path | None = None


def laid_out(piece: Piece, previous: Piece | None, in_proof: bool) -> str:
    """A file's sentence keeps its layout. A typed one gets its own line, and is indented inside a proof."""
    text, (word, _) = piece.sentence.text, piece.sentence.heading()
    if piece.origin and (previous is None or piece.lead or previous.sentence.is_bullet):
        return piece.lead + text
    comments = piece.lead.strip()
    if previous and previous.sentence.is_bullet and previous.sentence.text != "}" and not comments:
        return f" {text}"
    indent = "  " if in_proof and word not in (*ENDING_WORDS, "Proof") else ""
    gap = "" if previous is None else "\n\n" if previous.sentence.heading()[0] in ENDING_WORDS else "\n"
    return gap + (f"{indent}{comments}\n" if comments else "") + indent + text


def in_place_of(typed: Piece, displaced: Sequence[Piece]) -> Piece:
    """A typed sentence inherits the comments of those it displaces. Giving up a proof keeps its steps as a comment."""
    comments = [piece.lead.replace(UNFINISHED, "").strip() for piece in displaced]
    if typed.sentence.heading()[0] in ("Abort", "Admitted") and len(displaced) > 1:
        steps = "".join(piece.lead + piece.sentence.text for piece in displaced).strip()
        comments = [f"(* {steps} *)"] if comment_end(f"(* {steps} *)", 0) == len(steps) + 6 else comments
    return typed._replace(lead="\n".join(filter(None, [*comments, typed.lead.strip()])))


def closing(state: State) -> str:
    """What ends the proof and the sections that are open, so that the script checks."""
    ends = [f"End {section.name}." for section in reversed(state.sections[1:])]
    return "".join(f"\n{line}" for line in [*([f"{UNFINISHED} Abort."] if state.attempt else []), *ends])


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


class Journal:
    """An ordinary script in the state folder, written after each change. Failing to write it stops nothing."""

    def __init__(self) -> None:
        self.path = state_folder() / "unsaved" / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.qv"
        self._written = ""

    def left_behind(self) -> Sequence[Path]:
        """The journals of sessions that have ended, latest first."""
        try:
            paths = [path for path in self.path.parent.glob("*.qv") if not _is_running(path)]
            return sorted(paths, key=lambda path: path.stat().st_mtime_ns, reverse=True)
        except OSError:
            return []

    def keep(self, text: str) -> bool:
        """False if the text could not be kept."""
        try:
            if not text:
                self.path.unlink(missing_ok=True)
            elif self._written and text.startswith(self._written):
                with self.path.open("a", encoding="utf-8") as file:
                    file.write(text[len(self._written) :])
            else:
                self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
                write_atomically(self.path, text.encode())
                for old in self.left_behind()[KEPT_JOURNALS:]:
                    self.discard(old)
        except (OSError, UnicodeError):
            self._written = ""
            return not text
        self._written = text
        return True

    @staticmethod
    def discard(path: Path) -> None:
        with suppress(OSError):
            path.unlink()

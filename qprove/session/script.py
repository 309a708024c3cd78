"""Writes a session's sentences as a file, and keeps a copy of those that are not saved yet."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from qprove.session.stack import Stack
from qprove.state.sources import digest
from qprove.state.state import LemmaOutcome, State
from qprove.syntax.sentences import ENDING_WORDS, Sentence, comment_end, split

UNFINISHED = "(* This proof is not finished. *)"
KEPT_JOURNALS = 50
_PIPED = "piped-"


class Piece(NamedTuple):
    """A sentence with the comments and blanks before it. `origin` is its file, or None if it was typed."""

    sentence: Sentence
    lead: str
    origin: Path | None = None

    @property
    def ends_a_saved_proof(self) -> bool:
        """Whether `Save` wrote it, to end a proof that was open. Version 0.1.0 wrote `Abort` there."""
        return self.lead.rstrip().endswith(UNFINISHED) and self.sentence.text in ("Admitted.", "Abort.")


class Record(NamedTuple):
    """A sentence that stands in a session."""

    piece: Piece
    text: str  # as it stands in the script
    state: State
    taken: tuple[Piece, ...]  # from the file: the sentence itself, or those that a typed one displaced
    verdict: LemmaOutcome | None
    summary: "Summary"


class Summary(NamedTuple):
    """Of a script up to some sentence, so that no question about it has to walk through it."""

    digest: str = ""
    has_typed: bool = False
    has_read: bool = False

    def after(self, piece: Piece, text: str, taken: Sequence[Piece]) -> "Summary":
        both = digest((self.digest + text).encode(errors="surrogatepass"))
        return Summary(both, self.has_typed or piece.origin is None, self.has_read or bool(taken))


def pieces(text: str, origin: Path | None = None) -> Iterator[Piece]:
    position = 0
    for sentence in split(text):
        yield Piece(sentence, text[position : sentence.start], origin)
        position = sentence.end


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
    """What ends the proof and the sections that are open. An admitted proof runs, but does not pass."""
    ends = [f"End {section.name}." for section in reversed(state.sections[1:])]
    return "".join(f"\n{line}" for line in [*([f"{UNFINISHED} Admitted."] if state.attempt else []), *ends])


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

"""An interactive session: the sentences that stand, each with its state, and those of a file that are still ahead."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from qprove.document.commands import run
from qprove.document.guide import COMMANDS
from qprove.document.library import Library
from qprove.document.refutation import explain_failure
from qprove.document.reports import Place, Problem
from qprove.document.scripts import UNFINISHED, Journal, Piece, closing, in_place_of, laid_out
from qprove.document.sources import Lines, read_text
from qprove.document.states import Picture, Reply, State, Verdict
from qprove.syntax.errors import ProverError, plural, suggestion, unreadable
from qprove.syntax.parser import parse_sentence, parse_term
from qprove.syntax.printer import Style
from qprove.syntax.sentences import ENDING_WORDS, LEMMA_WORDS, QUERY_WORDS, Sentence, split
from qprove.syntax.storage import write_atomically
from qprove.syntax.tree import Node
from qprove.tactics.memory import Sweeper

_SESSION_WORDS = {"Undo", "Back", "Next", "Restart", "Reset", "Show", "Save", "Load", "Recover", "Quit"}


class Refused(Exception):
    """A sentence failed. The session is as it was before that sentence."""

    def __init__(self, problem: Problem, origin: Path | None) -> None:
        super().__init__(problem.message)
        self.problem, self.origin = problem, origin


class Quit(Exception):
    """The user has asked to leave."""


class _Record(NamedTuple):
    piece: Piece
    text: str  # as it stands in the script
    state: State
    taken: tuple[Piece, ...]  # from the file: the sentence itself, or those that a typed one displaced
    verdict: Verdict | None


class _Position(NamedTuple):
    """Both lists are replaced together, so that an interrupt finds the session in one piece."""

    records: tuple[_Record, ...] = ()
    ahead: tuple[Piece, ...] = ()


def pieces(text: str, origin: Path | None = None) -> Iterator[Piece]:
    position = 0
    for sentence in split(text):
        yield Piece(sentence, text[position : sentence.start], origin)
        position = sentence.end


class Session:
    def __init__(self, library: Library, style: Style | None = None, journal: Journal | None = None) -> None:
        self._start, self.style, self.journal = library.start(), style or Style(), journal
        self._position, self._sweeper = _Position(), Sweeper()
        self.file: Path | None = None
        self._tails: dict[Path, str] = {}  # the comments after the last sentence of each file
        self._comments = ""  # typed, and waiting for a sentence to stand before
        self._known: dict[Path, bytes] = {}  # the files that this session has read or written, as it last saw them
        self._saved = ""
        self._refused: Piece | None = None

    @property
    def state(self) -> State:
        records = self._position.records
        return (records[-1].state if records else self._start)._replace(style=self.style)

    @property
    def ahead(self) -> tuple[Piece, ...]:
        return self._position.ahead

    def copy(self) -> Session:
        other = copy.copy(self)
        other._tails, other._known = dict(self._tails), dict(self._known)
        return other

    def verdicts(self) -> list[tuple[Verdict, State]]:
        """Of the lemmas that stand, each with the state just after it."""
        return [(record.verdict, record.state) for record in self._position.records if record.verdict]

    def has_read_a_file(self) -> bool:
        return bool(self.ahead) or any(record.taken for record in self._position.records)

    def remark(self, comments: str) -> None:
        """Keeps comments that no sentence follows yet."""
        self._comments = f"{self._comments}\n{comments.strip()}".strip()

    def script(self) -> str:
        return "".join(record.text for record in self._position.records)

    def is_saved(self) -> bool:
        return not any(record.piece.origin is None for record in self._position.records) or self.script() == self._saved

    def checkpoint(self) -> bool:
        """Keeps the work that is not saved. False if it could not be kept."""
        return self.journal is None or self.journal.keep("" if self.is_saved() else self.script())

    def feed(self, piece: Piece, explain: bool = True) -> Reply:
        """Runs one sentence, or raises Refused."""
        sentence = piece.sentence
        try:
            node = parse_sentence(sentence) if sentence.heading()[0] in _SESSION_WORDS else None
            if node is None or node.kind == "show" or piece.origin:
                return self._step(piece)
            self.remark(piece.lead)
            command: Callable[[Node], str | Reply] | None = (
                getattr(self, f"_{node.kind}", None) if node.kind != "step" else None
            )
            if command is None:
                return self._step(piece)
            said = command(node)
            return said if isinstance(said, Reply) else Reply(self.state, (said,) if said else ())
        except ProverError as error:
            self._refused = piece if piece.origin else self._refused
            at = error.at if error.at and sentence.start <= error.at.start <= sentence.end else sentence
            place, attempt = Place.of(Lines(sentence.source), at.start, at.end), self.state.attempt
            hint = (None if piece.origin else _likely_meant(sentence, error, self.state)) or error.hint
            problem = Problem(place, error.kind, str(error), hint, attempt.name if attempt else None)
            # A slip at the prompt is no failed proof, so only the end of one, or a decision, looks for a reason.
            is_final = piece.origin or sentence.heading()[0] in ("Qed", "dirac", "lca")
            finding = explain_failure(self.state, error) if is_final and explain else None
            raise Refused(problem.explained(*finding) if finding else problem, piece.origin) from None

    def _step(self, piece: Piece) -> Reply:
        before, (records, ahead), (word, _) = self.state, self._position, piece.sentence.heading()
        reply = run(before._replace(path=piece.origin or self.file), piece.sentence)
        self.style = reply.state.style
        if not piece.origin and (word in QUERY_WORDS or word in ("Set", "Unset")):
            self.remark(piece.lead)
            return reply
        if piece.origin:
            ahead = ahead[1:]
        elif word in ENDING_WORDS:
            ahead = _after_proof(ahead)  # The typed proof takes the place of the file's.
        elif ahead and ahead[0] is self._refused and ahead[0].sentence.heading()[0] not in ENDING_WORDS:
            ahead = ahead[1:] if _is_of_one_kind(piece, ahead[0]) else ahead
        taken = self.ahead[: len(self.ahead) - len(ahead)]
        if not piece.origin:
            self.remark(piece.lead)
            piece, self._comments = in_place_of(piece._replace(lead=self._comments), taken), ""
        text = laid_out(piece, records[-1].piece if records else None, before.attempt is not None)
        self._position = _Position((*records, _Record(piece, text, reply.state, taken, reply.verdict)), ahead)
        if reply.state.attempt is None:
            self._sweeper.sweep()
        return reply

    # Going back and forward

    def _rewind(self, length: int) -> str:
        """A file's sentences go back ahead, so that none is lost."""
        records, ahead = self._position
        self._position = _Position(records[:length], (*(piece for r in records[length:] for piece in r.taken), *ahead))
        return ""

    def _count(self, node: Node, most: int, what: str) -> int:
        if node.children and not node[0].text.isdecimal():
            raise ProverError("syntax", "A whole number should come here.", node[0])
        count = int(node[0].text.lstrip("0")[:12] or 0) if node.children else 1
        if count > most:
            there = f"are only {most} {what}s" if most > 1 else f"is {'only one' if most else 'no'} {what}"
            raise ProverError("tactic", f"There {there} to {'run' if node.kind == 'next' else 'take back'}.")
        return count

    def _proof_start(self) -> int:
        """How many records there are up to the statement of the open lemma."""
        records = self._position.records
        if self.state.attempt is None:
            raise ProverError("tactic", "No proof is open.", hint="Back takes back any sentence.")
        return next((i + 2 for i in reversed(range(len(records))) if records[i].state.attempt is None), 1)

    def _undo(self, node: Node) -> str:
        records = self._position.records
        if self.state.attempt is None:
            return self._back(node)
        steps = [
            i for i in range(self._proof_start(), len(records)) if records[i].piece.sentence.heading()[0] != "Proof"
        ]
        count = self._count(node, len(steps), "step")
        return self._rewind(steps[-count] if count else len(records))

    def _back(self, node: Node) -> str:
        total = len(self._position.records)
        return self._rewind(total - self._count(node, total, "sentence"))

    def _next(self, node: Node) -> Reply:
        replies = [self.feed(self.ahead[0]) for _ in range(self._count(node, len(self.ahead), "sentence"))]
        return (replies[-1] if replies else Reply(self.state))._replace(
            messages=tuple(message for reply in replies for message in reply.messages),
            warnings=tuple(warning for reply in replies for warning in reply.warnings),
        )

    def _restart(self, _: Node) -> str:
        return self._rewind(self._proof_start())

    def _reset(self, node: Node) -> str:
        name, names = (
            node[0].text if node.children else "Initial",
            [r.piece.sentence.heading() for r in self._position.records],
        )
        declared = {
            name: i
            for i, (word, name) in enumerate(names)
            if word[:1].isupper() and word not in ("End", "Require", "Hint", *QUERY_WORDS)
        }
        if name != "Initial" and name not in declared:
            raise ProverError("name", f"This session has not defined {name}.", node[0], suggestion(name, declared))
        return self._rewind(declared.get(name, 0))

    def _script(self, _: Node) -> str:
        return Picture(self.script().strip() or "No sentence stands.")

    def _quit(self, _: Node) -> str:
        raise Quit

    # Files

    def open(self, path: Path, stop_at_unfinished: bool = True) -> str:
        """Runs a file up to its first failing sentence, or its first unfinished proof. The rest stays ahead."""
        try:
            text, target = read_text(path), _real(path)
            self._known[target] = path.read_bytes()
        except (OSError, ValueError) as error:
            raise unreadable(path, error) from None
        found, waiting = tuple(pieces(text, path)), [piece for piece in self.ahead if not _is_from(piece, target)]
        self._tails[target] = text[found[-1].sentence.end if found else 0 :]
        if not waiting and path.parent != (self.journal and self.journal.path.parent):
            self.file = self.file or path
        self._position = self._position._replace(ahead=(*found, *waiting))
        for piece in found:
            word = piece.sentence.heading()[0]
            ends_unfinished = (
                word in ("Admitted", "admit")
                or UNFINISHED in piece.lead
                or (word in LEMMA_WORDS and self.state.attempt)
            )
            if stop_at_unfinished and self.state.attempt and ends_unfinished:
                return f"{path}: the proof of {self.state.attempt.name} is not finished."
            self.feed(piece)
        return f"{path}: ran {plural(len(found), 'sentence')}."

    def _load(self, node: Node) -> str:
        name = node[0].text[1:-1] if node[0].kind == "STRING" else f"{node[0].text}.qv"
        return self.open(Path(os.path.expanduser(name)), stop_at_unfinished=False)

    def _recover(self, _: Node | None = None) -> str:
        journal = self.journal
        latest = next(iter(journal.left_behind()), None) if journal else None
        if journal is None or latest is None:
            raise ProverError("file", "There is no unsaved work to recover.")
        try:
            found = list(pieces(read_text(latest)))
        except OSError as error:
            raise unreadable(latest, error) from None
        position = self._position
        try:
            for piece in found:
                self.feed(piece)
        except Refused as refusal:
            self._position = position
            raise Refused(refusal.problem, latest) from None
        if self.checkpoint():
            journal.discard(latest)
        return f"Recovered {plural(len(found), 'sentence')}. Show Script shows them, and Save keeps them."

    def _save(self, node: Node) -> str:
        path = Path(os.path.expanduser(node[0].text[1:-1])) if node.children else self.file
        if path is None or not path.name or "\0" in str(path):
            raise ProverError("file", "Save needs a file name.", hint='Write Save "name.qv".')
        target = _real(path)
        rest = [piece for piece in self.ahead if _is_from(piece, target)]
        text = self.script() + (f"\n{self._comments}" if self._comments else "")
        for piece in rest:
            text += (piece.lead or ("\n" if text else "")) + piece.sentence.text
        text += "" if rest else closing(self.state)
        tail = self._tails.get(target) or (self._tails.get(_real(self.file), "") if self.file else "")
        content = (text + tail).rstrip().encode(errors="replace") + b"\n"
        try:
            if (
                target.exists()
                and not node.find("overwrite")
                and (not target.is_file() or self._known.get(target) != target.read_bytes())
            ):
                why = (
                    "has changed since this session saw it"
                    if target in self._known
                    else "exists, and this session has not loaded or written it"
                )
                raise ProverError(
                    "file", f"{path} {why}.", hint=f'Choose another name, or write Save "{path}" Overwrite.'
                )
            if target.exists() and not target.is_file():
                raise ProverError("file", f"{path} is not a regular file.")
            write_atomically(target, content)
        except OSError as error:
            raise ProverError("file", f"Cannot write {path}: {error.strerror}.") from None
        self._known[target], self._saved, self.file = content, self.script(), self.file or path
        note = f" It keeps the {plural(len(rest), 'sentence')} not yet run." if rest else ""
        note = note or (
            " The open proof ends there in Abort; qprove repl takes it up again." if self.state.attempt else ""
        )
        return f"Saved {plural(len(self._position.records), 'sentence')} to {path}.{note}"


def _likely_meant(sentence: Sentence, error: ProverError, state: State) -> str | None:
    """A mend for a newcomer's slips: a command in small letters, or a term with no command."""
    word = sentence.heading()[0]
    if error.kind not in ("syntax", "name") or word in COMMANDS or state.scope.entry("tactic", word):
        return None
    if (command := {"exit": "Quit"}.get(word.lower(), word.capitalize())) in COMMANDS:
        return f"Did you mean {command}? A command starts with a capital letter."
    if error.hint or state.attempt:
        return None
    with suppress(ProverError):
        parse_term(sentence.text.removesuffix("."))
        return "A sentence starts with a command. Compute works out a term, and Goal starts the proof of a statement."
    return None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_from(piece: Piece, target: Path) -> bool:
    return piece.origin is not None and _real(piece.origin) == target


def _is_of_one_kind(typed: Piece, refused: Piece) -> bool:
    """Whether a typed sentence takes the place of a file's failing one: both are tactics, or declare one name."""
    first, second = typed.sentence.heading(), refused.sentence.heading()
    return first == second or not (first[0][:1].isupper() or second[0][:1].isupper())


def _after_proof(ahead: tuple[Piece, ...]) -> tuple[Piece, ...]:
    for index, piece in enumerate(ahead):
        word = piece.sentence.heading()[0]
        if word in LEMMA_WORDS:
            break
        if word in ENDING_WORDS:
            return ahead[index + 1 :]
    return ahead

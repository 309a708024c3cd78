"""An interactive session: the sentences that stand, each with its state, and those of a file that are still ahead."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from qprove.commands.help import COMMANDS
from qprove.document.fold import take
from qprove.document.library import Library
from qprove.document.pieces import Piece
from qprove.document.pieces import pieces as pieces
from qprove.document.steps import Note, Step
from qprove.normalise.caches import Sweeper
from qprove.session.files import Files, is_from, real
from qprove.session.journal import Journal
from qprove.session.script import Record, Summary, completed, in_place_of, laid_out
from qprove.session.stack import Stack
from qprove.state.reports import Problem
from qprove.state.sources import Lines, read_text
from qprove.state.state import LemmaOutcome, Picture, Reply, State
from qprove.syntax.errors import ProverError, plural, suggestion, unreadable
from qprove.syntax.parser import parse_sentence, parse_term
from qprove.syntax.printer import Style
from qprove.syntax.sentences import ENDING_WORDS, LEMMA_WORDS, QUERY_WORDS, Sentence
from qprove.syntax.tree import Node

_SESSION_WORDS = {"Undo", "Back", "Next", "Restart", "Reset", "Show", "Save", "Load", "Recover", "Quit"}
_lines = lru_cache(maxsize=1)(Lines)  # Many sentences of one text may fail.


class Refused(Exception):
    """A sentence failed. The session is as it was before that sentence."""

    def __init__(self, problem: Problem, origin: Path | None) -> None:
        super().__init__(problem.message)
        self.problem, self.origin = problem, origin


class Quit(Exception):
    """The user has asked to leave."""


class _Position(NamedTuple):
    """Both are replaced together, so that an interrupt finds the session in one piece. The nearest is on top."""

    records: Stack[Record] = Stack()
    ahead: Stack[Piece] = Stack()


class Session:
    def __init__(self, library: Library, style: Style | None = None, journal: Journal | None = None) -> None:
        self._start, self.style, self.journal = Step(library.start()), style or Style(), journal
        self._position, self._sweeper = _Position(), Sweeper()
        self._files = Files()
        self._comments = Stack[str]()  # typed, and waiting for a sentence to stand before
        self._saved = ""  # the digest of the script that was last saved
        self._refused: Piece | None = None

    def started_at(self, state: State) -> Session:
        """A copy with no sentences, which goes on from the state."""
        other = self.copy()
        other._start, other._position = Step(state), _Position()
        return other

    @property
    def _latest(self) -> Step:
        records = self._position.records
        return records.top.step if records else self._start

    @property
    def state(self) -> State:
        return self._latest.state._replace(style=self.style)

    @property
    def file(self) -> Path | None:
        return self._files.main

    @property
    def ahead(self) -> Stack[Piece]:
        return self._position.ahead

    @property
    def summary(self) -> Summary:
        records = self._position.records
        return records.top.summary if records else Summary()

    def copy(self) -> Session:
        other = copy.copy(self)
        other._files = self._files.copy()
        return other

    def verdicts(self) -> list[tuple[LemmaOutcome, State]]:
        """Of the lemmas that stand, each with the state just after it."""
        steps = (record.step for record in reversed(self._position.records))
        return [(ended.outcome, step.state) for step in steps for ended in step.ended]

    def has_read_a_file(self) -> bool:
        return bool(self.ahead) or self.summary.has_read

    def remark(self, comments: str) -> None:
        """Keeps comments that no sentence follows yet."""
        if comments.strip():
            self._comments = self._comments.pushed(comments.strip())

    def script(self) -> str:
        return "".join(record.text for record in reversed(self._position.records))

    def is_saved(self) -> bool:
        return not self.summary.has_typed or self.summary.digest == self._saved

    def checkpoint(self) -> bool:
        """Keeps the work that is not saved. False if it could not be kept."""
        return self.journal is None or self.journal.keep(Stack() if self.is_saved() else self._position.records)

    def feed(self, piece: Piece, explain: bool = True) -> Reply:
        """Runs one sentence, or raises Refused."""
        sentence = piece.sentence
        try:
            node = parse_sentence(sentence) if sentence.heading()[0] in _SESSION_WORDS else None
            if node is None or node.kind == "show" or piece.origin:
                return self._step(piece)
            self.remark(piece.lead)
            # A session's own command is the method of its name, as `undo` is `_undo`.
            command: Callable[[Node], str | Reply] | None = (
                getattr(self, f"_{node.kind}", None) if node.kind != "step" else None
            )
            if command is None:
                return self._step(piece)
            said = command(node)
            return said if isinstance(said, Reply) else Reply(self.state, (said,) if said else ())
        except ProverError as error:
            self._refused = piece if piece.origin else self._refused
            state, lines = self.state, _lines(sentence.source)
            note = Note.of(error, sentence, state.attempt.name if state.attempt else None, state)
            note = note._replace(hint=(None if piece.origin else _likely_meant(sentence, error, state)) or error.hint)
            # A slip at the prompt is no failed proof, so only the end of one, or a decision, looks for a reason.
            is_final = piece.origin or sentence.heading()[0] in ("Qed", "dirac", "lca")
            raise Refused(note.explained(lines) if is_final and explain else note.placed(lines), piece.origin) from None

    def _step(self, piece: Piece) -> Reply:
        before, (records, ahead), (word, _) = self.state, self._position, piece.sentence.heading()
        step = take(self._latest._replace(state=before._replace(path=piece.origin or self.file)), piece)
        reply = _reply(step)
        self.style = reply.state.style
        if not piece.origin and (word in QUERY_WORDS or word in ("Set", "Unset")):
            self.remark(piece.lead)
            return reply
        if piece.origin:
            ahead = ahead.rest if ahead else ahead
        elif word in ENDING_WORDS:
            ahead = _after_proof(ahead)  # The typed proof takes the place of the file's.
        elif ahead and ahead.top is self._refused and ahead.top.sentence.heading()[0] not in ENDING_WORDS:
            ahead = ahead.rest if _is_of_one_kind(piece, ahead.top) else ahead
        taken = tuple(islice(self.ahead, len(self.ahead) - len(ahead)))
        if not piece.origin:
            self.remark(piece.lead)
            piece = in_place_of(piece._replace(lead="\n".join(reversed(self._comments))), taken)
            self._comments = Stack()
        text = laid_out(piece, records.top.piece if records else None, before.attempt is not None)
        record = Record(piece, text, step, taken, self.summary.after(piece, text, taken))
        self._position = _Position(records.pushed(record), ahead)
        if reply.state.attempt is None:
            self._sweeper.sweep()
        return reply

    # Going back and forward

    def _rewind(self, length: int) -> str:
        """A file's sentences go back ahead, so that none is lost."""
        records, ahead = self._position
        while len(records) > length:
            records, ahead = records.rest, ahead.under(records.top.taken)
        self._position = _Position(records, ahead)
        return ""

    def _steps(self) -> Iterator[Stack[Record]]:
        """The script up to each sentence after the statement of the open lemma, latest first."""
        if self.state.attempt is None:
            raise ProverError("tactic", "No proof is open.", hint="Back takes back any sentence.")
        return takewhile(
            lambda script: script.rest and script.rest.top.step.state.attempt, self._position.records.tails()
        )

    def _undo(self, node: Node) -> str:
        if self.state.attempt is None:
            return self._back(node)
        tactics = (script for script in self._steps() if script.top.piece.sentence.heading()[0] != "Proof")
        undone = list(islice(tactics, _number(node)))
        return self._rewind(len(undone[-1].rest)) if _count(node, len(undone), "step") else ""

    def _back(self, node: Node) -> str:
        total = len(self._position.records)
        return self._rewind(total - _count(node, total, "sentence"))

    def _next(self, node: Node) -> Reply:
        replies = [self.feed(self.ahead.top) for _ in range(_count(node, len(self.ahead), "sentence"))]
        return (replies[-1] if replies else Reply(self.state))._replace(
            messages=tuple(message for reply in replies for message in reply.messages),
            warnings=tuple(warning for reply in replies for warning in reply.warnings),
        )

    def _restart(self, _: Node) -> str:
        return self._rewind(len(self._position.records) - sum(1 for _ in self._steps()))

    def _reset(self, node: Node) -> str:
        name, names = (
            node[0].text if node.children else "Initial",
            [r.piece.sentence.heading() for r in reversed(self._position.records)],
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
        found, target = self._files.read(path), real(path)
        waiting = [piece for piece in self.ahead if not is_from(piece, target)]
        if not waiting and path.parent != (self.journal and self.journal.path.parent):
            self._files.main = self._files.main or path
        self._position = self._position._replace(ahead=Stack[Piece]().under((*found, *waiting)))
        dropped = ""
        for piece in found:
            if attempt := self.state.attempt:
                word = piece.sentence.heading()[0]
                is_unfinished = word in ("Admitted", "admit", *LEMMA_WORDS) or piece.ends_a_saved_proof
                if is_unfinished and (stop_at_unfinished or (piece.ends_a_saved_proof and word == "Admitted")):
                    return f"{path}: the proof of {attempt.name} is not finished."
                if piece.ends_a_saved_proof:
                    dropped += f" The proof of {attempt.name} was saved while it was open, and is dropped."
            self.feed(piece)
        return f"{path}: ran {plural(len(found), 'sentence')}.{dropped}"

    def _load(self, node: Node) -> str:
        name = node[0].text[1:-1] if node[0].kind == "STRING" else f"{node[0].text}.qv"
        return self.open(Path(os.path.expanduser(name)), stop_at_unfinished=False)

    def _recover(self, _: Node | None = None) -> str:
        journal = self.journal
        latest = journal.latest() if journal else None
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
        journal.take_over(latest)
        if self.checkpoint():
            journal.discard(latest)
        return f"Recovered {plural(len(found), 'sentence')}. Show Script shows them, and Save keeps them."

    def _save(self, node: Node) -> str:
        path = Path(os.path.expanduser(node[0].text[1:-1])) if node.children else self.file
        if path is None or not path.name or "\0" in str(path):
            raise ProverError("file", "Save needs a file name.", hint='Write Save "name.qv".')
        target = real(path)
        rest = [piece for piece in self.ahead if is_from(piece, target)]
        script = "".join([self.script(), *(f"\n{comment}" for comment in reversed(self._comments))])
        self._files.write(path, completed(script, self.state, rest), overwrite=node.find("overwrite") is not None)
        self._saved = self.summary.digest
        note = f" It keeps the {plural(len(rest), 'sentence')} not yet run." if rest else ""
        note = note or (
            " The open proof ends there in Admitted; qprove repl takes it up again." if self.state.attempt else ""
        )
        return f"Saved {plural(len(self._position.records), 'sentence')} to {path}.{note}"


def _reply(step: Step) -> Reply:
    messages, warnings = (tuple(note.message for note in notes) for notes in (step.messages, step.warnings))
    return Reply(step.state, messages, warnings, step.ended[0].outcome if step.ended else None)


def _number(node: Node) -> int:
    if node.children and not node[0].text.isdecimal():
        raise ProverError("syntax", "A whole number should come here.", node[0])
    return int(node[0].text.lstrip("0")[:12] or 0) if node.children else 1


def _count(node: Node, most: int, what: str) -> int:
    if _number(node) > most:
        there = f"are only {most} {what}s" if most > 1 else f"is {'only one' if most else 'no'} {what}"
        raise ProverError("tactic", f"There {there} to {'run' if node.kind == 'next' else 'take back'}.")
    return _number(node)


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


def _is_of_one_kind(typed: Piece, refused: Piece) -> bool:
    """Whether a typed sentence takes the place of a file's failing one: both are tactics, or declare one name."""
    first, second = typed.sentence.heading(), refused.sentence.heading()
    return first == second or not (first[0][:1].isupper() or second[0][:1].isupper())


def _after_proof(ahead: Stack[Piece]) -> Stack[Piece]:
    for waiting in ahead.tails():
        word = waiting.top.sentence.heading()[0]
        if word in LEMMA_WORDS:
            break
        if word in ENDING_WORDS:
            return waiting.rest
    return ahead

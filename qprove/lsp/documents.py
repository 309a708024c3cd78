"""The open documents, and the order of work on them: checks, the latest first, and then counterexamples."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from qprove.commands.suggest import suggest
from qprove.document.dispatch import guarded
from qprove.document.draft import Draft
from qprove.document.library import Library, is_shipped
from qprove.document.steps import Note
from qprove.engine.goals import Goal
from qprove.lsp.checks import Check
from qprove.lsp.scheduler import Job, Scheduler
from qprove.lsp.text import Text
from qprove.refute.search import Finding, explain_failure
from qprove.runtime.storage import stamp
from qprove.state.settings import Settings
from qprove.state.sources import Reads
from qprove.state.state import State
from qprove.syntax.tree import Node

_CIRCUITS = (".qasm", ".inc")


class Document:
    def __init__(self, uri: str, check: Check) -> None:
        self.uri, self.check = uri, check
        self.draft: Draft | None = None  # made on the worker, since it loads the prelude
        self.reads, self.stamps = Reads(), list[object]()
        #: What the search found against each failed statement. The goal is one object until the statement is edited.
        self.findings: dict[Goal, Finding | None] = {}
        self.unexplained: list[State] = []
        #: The failure for which tactics are wanted, and the last for which `Suggest` has answered.
        self.wanted: Note | None = None
        self.suggested: tuple[Note, str] | None = None


class Documents:
    """The event loop calls the public methods. `on_progress` is called on the worker, when there is more to show."""

    def __init__(self, settings: Settings, on_progress: Callable[[Document], None]) -> None:
        self.library, self._on_progress = Library(settings), on_progress
        self._open: dict[str, Document] = {}  # the most urgent last
        self._checking: tuple[Document, Check] | None = None
        self._stepped = time.monotonic()
        self.scheduler = Scheduler(self._next_job)

    def get(self, uri: str) -> Document | None:
        return self._open.get(uri)

    def all(self) -> list[Document]:
        return list(self._open.values())

    @property
    def seconds_on_this_sentence(self) -> float:
        return time.monotonic() - self._stepped if self._checking else 0

    def put(self, uri: str, path: Path | None, text: Text, version: int) -> None:
        """Opens a document, or gives it a new text."""
        check = Check(text, path, version)
        if path and path.suffix in _CIRCUITS:  # Its buffer serves the theories that read it, and has no sentences.
            check.is_finished = True
        document = self._open.get(uri) or Document(uri, check)
        if path and not is_shipped(path):
            self.library.sources.put(path, text.source)
        document.check, document.wanted = check, None
        self._put_first(document)
        if not self._is_running_part_of(document):
            self._interrupt()
        self.scheduler.wake()
        self.recheck_users()

    def close(self, uri: str) -> None:
        if document := self._open.get(uri):
            self._open = {other: kept for other, kept in self._open.items() if other != uri}
            if document.check.path:
                self.library.sources.drop(document.check.path)
            if self._checking is None or self._checking[0] is document:
                self._interrupt()
            self.recheck_users()

    def hurry(self, document: Document) -> None:
        """For a document whose check someone waits for."""
        checking = self._checking
        if checking and checking[0] is not document and document.uri in self._open:
            self._put_first(document)
            self._interrupt()

    def recheck_users(self) -> None:
        """Starts again each check that read a theory or a circuit which has changed since."""
        for document in self.all():
            if not document.reads.still_hold({}, self.library.sources):
                old, checking = document.check, self._checking
                document.reads, document.check = Reads(), Check(old.text, old.path, old.version)
                if checking is None or checking[0] is document:
                    self._interrupt()
                self.scheduler.wake()

    def look_at_disk(self) -> None:
        """Not every editor reports changes to files, and none does outside its workspace."""
        has_changed = False
        for document in self.all():
            old, document.stamps = document.stamps, [document.reads, *map(stamp, document.reads.digests)]
            has_changed |= old != document.stamps
        if has_changed:
            self.recheck_users()

    def _put_first(self, document: Document) -> None:
        others = {uri: other for uri, other in self._open.items() if other is not document}
        self._open = others | {document.uri: document}  # A new table, since the worker may be reading the old.

    def _interrupt(self) -> None:
        self._stepped = time.monotonic()
        self.scheduler.interrupt()

    def _is_running_part_of(self, document: Document) -> bool:
        """Whether the sentence in hand is still wanted, since the edit came after it."""
        checking, sentence = self._checking, document.draft and document.draft.in_hand
        if not (checking and checking[0] is document and sentence):
            return False
        return document.check.text.source.startswith(checking[1].text.source[: sentence.end + 1])

    def _next_job(self) -> Job | None:
        return next(self._jobs(self.all()[::-1]), None)

    def _jobs(self, documents: list[Document]) -> Iterator[Job]:
        yield from (partial(self._check, each, each.check) for each in documents if not each.check.is_finished)
        yield from (partial(self._explain, each) for each in documents if each.unexplained)
        yield from (partial(self._suggest, each, each.wanted) for each in documents if each.wanted)

    def _check(self, document: Document, check: Check) -> None:
        try:
            draft = document.draft = document.draft or Draft(self.library, check.path)
            self._checking, self._stepped = (document, check), time.monotonic()
            self._take_steps(document, draft, check)
        except Exception:
            check.is_finished = True  # Or else the same fault would be met for ever.
            raise
        finally:
            self._checking = None

    def _take_steps(self, document: Document, draft: Draft, check: Check) -> None:
        check.steps = check.steps or [draft.first]
        failures: dict[Goal, State] = {}
        reads = Reads()
        for index, (step, read) in enumerate(draft.check_with_reads(check.text.source), 1):
            if document.check is not check:
                return
            self._stepped = time.monotonic()
            check.steps[index : index + 1] = [step]  # A check that was interrupted has some already.
            if read.digests:
                document.reads = reads = Reads(reads.digests | read.digests)
            for note in step.errors:
                if note.kind == "tactic" and note.failed_in and note.failed_in.attempt:
                    failures[note.failed_in.attempt.proof.root] = note.failed_in
        document.reads = reads
        document.findings = {goal: found for goal, found in document.findings.items() if goal in failures}
        document.unexplained = [state for goal, state in failures.items() if goal not in document.findings]
        check.is_finished = True
        self._on_progress(document)

    def _explain(self, document: Document) -> None:
        state = document.unexplained[0]
        try:
            finding = document.findings[state.open_attempt().proof.root] = explain_failure(state)
        except Exception:
            del document.unexplained[0]
            raise
        del document.unexplained[0]
        if finding:
            self._on_progress(document)

    def _suggest(self, document: Document, note: Note) -> None:
        answer = ""
        with suppress(Exception):
            if state := note.failed_in:
                (answer,) = guarded(state.settings.timeout, partial(suggest, state, Node("", (), 0, 0))).messages
        document.suggested = note, answer
        if document.wanted is note:
            document.wanted = None

"""`qprove repl`: reads sentences from a prompt or a pipe, and shows what each one did."""

import io
import shutil
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from qprove import __version__
from qprove.cli.main import complain, settings_of
from qprove.document.library import Library
from qprove.document.pieces import Piece, pieces
from qprove.runtime.worker import on_deep_stack
from qprove.session.journal import Journal
from qprove.session.session import Quit, Refused, Session
from qprove.state.state import State
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.printer import Style
from qprove.syntax.sentences import DEFINING_WORDS, QUERY_WORDS, blocks

if TYPE_CHECKING:
    from qprove.cli.views import View


class Repl:
    def __init__(self, options: Namespace, interactive: bool) -> None:
        library = Library(settings_of(options))
        self.journal = Journal(piped=not interactive)
        self.session = Session(library, Style(ascii=options.ascii), self.journal)
        self.interactive, self.failed, self._warned = interactive, False, False
        self._first_line = 0  # of the text that is being run, in the pipe

    @cached_property
    def view(self) -> "View":
        from qprove.cli.views import View  # The first prompt does not wait for rich.

        return View(self.session.style.ascii)

    def attempt(self, work: Callable[[], None]) -> bool:
        """Shows a failure or an interrupt, and says whether there was none."""
        summary = self.session.summary
        try:
            on_deep_stack(work)
        except Refused as refusal:
            problem, source = refusal.problem, refusal.origin or (None if self.interactive else "stdin")
            place = problem.place._replace(line=problem.line + (0 if refusal.origin else self._first_line))
            self.view.error(str(source) if source else None, problem._replace(place=place))
        except KeyboardInterrupt:
            if not self.interactive:
                raise
            outcome = "Nothing has changed." if summary == self.session.summary else "Show Script shows what stands."
            self.view.console.line()  # The terminal has echoed ^C.
            self.view.prose(f"Interrupted. {outcome}", "bold")
        else:
            return True
        self.failed = True
        return False

    def _run(self, piece: Piece) -> None:
        word, name = piece.sentence.heading()
        before, following = self.session.state, self.session.ahead
        reply = self.session.feed(piece)
        if word == "Next":
            for passed in islice(following, len(following) - len(self.session.ahead)):
                self.view.message(passed.sentence.text)
        if not self.session.checkpoint() and not self._warned:
            self._warned = True
            self.view.prose(f"Warning: {self.journal.path.parent} cannot be written, so unsaved work is not kept.")
        self.view.reply(reply)
        if word in DEFINING_WORDS:
            self.view.prose(f"{name} is {'assumed' if word == 'Axiom' else 'defined'}.")
        if not self.interactive and word not in QUERY_WORDS | {"Proof", "Save"}:
            self.view.goals(reply.state, before)

    def run(self, text: str) -> None:
        """At a prompt, an error stops a pasted block, and the goals are shown once, at its end."""
        self.session.style = self.session.style._replace(width=shutil.get_terminal_size().columns)
        before, block = self.session.state, list(pieces(text))
        for index, piece in enumerate(block, 1):
            if not self.attempt(partial(self._run, piece)) and self.interactive:
                if index < len(block):
                    self.view.prose(f"{plural(len(block) - index, 'sentence')} after it did not run.")
                break
        else:
            if not (block and block[-1].sentence.fault):
                self.session.remark(text[block[-1].sentence.end if block else 0 :])
        if self.interactive and _has_moved(before, self.session.state):
            self.attempt(lambda: self.view.goals(self.session.state, before))

    def open(self, path: Path) -> None:
        self.attempt(lambda: self.view.prose(self.session.open(path)))
        self.attempt(lambda: self.view.goals(self.session.state, self.session.state))

    def converse(self) -> None:
        from qprove.cli.prompt import Prompt

        prompt = Prompt(self.session)
        while True:
            try:
                # One thread for the whole block: a Ctrl-C sent to a thread that is just ending would be lost.
                on_deep_stack(partial(self.run, prompt.read()))
            except KeyboardInterrupt:
                continue
            except EOFError:
                return

    def read_pipe(self) -> None:
        if isinstance(sys.stdin, io.TextIOWrapper):
            sys.stdin.reconfigure(encoding="utf-8-sig", errors="replace", newline=None)
        for text in blocks(sys.stdin or ()):
            self.run(text)
            self._first_line += text.count("\n")


def _has_moved(before: State, after: State) -> bool:
    return before.attempt is not after.attempt or before.style != after.style


def main(options: Namespace) -> int:
    repl = Repl(options, interactive=bool(sys.stdin) and sys.stdin.isatty() and sys.stdout.isatty())
    if repl.interactive:
        print(f"qprove {__version__}. End each sentence with a full stop. Try Help. or Quit.")
        if not options.recover and repl.journal.left_behind():
            print("An earlier run left work unsaved. Type Recover. to take it up.")
    try:
        if options.file:
            repl.open(options.file)
        if options.recover:
            repl.run("Recover.")
        repl.converse() if repl.interactive else repl.read_pipe()
    except ProverError as error:
        return complain(str(error))
    except Quit:
        pass
    if repl.interactive and not repl.session.is_saved() and repl.session.checkpoint():
        print(f"Your work is not saved. qprove --recover takes it up, from\n{repl.journal.path}")
    return int(repl.failed and not repl.interactive)

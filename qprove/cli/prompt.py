"""The line editor of the REPL."""

from collections.abc import Callable

from prompt_toolkit import PromptSession
from prompt_toolkit.document import Document
from prompt_toolkit.filters import Condition, has_completions, is_searching
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer

from qprove.cli.completion import Names, symbol_before
from qprove.cli.highlighting import spans
from qprove.session.journal import state_folder
from qprove.session.session import Session
from qprove.state.state import State
from qprove.syntax.cutting import beginning
from qprove.syntax.errors import plural
from qprove.syntax.sentences import is_complete
from qprove.syntax.symbols import to_ascii

#: What people type at any prompt, with no full stop.
_HABITS = {"help": "Help.", "?": "Help.", "quit": "Quit.", "exit": "Quit."}


class _Colours(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        styles = [""] * len(document.text)
        for start, end, style in spans(document.text):
            styles[start:end] = [style] * (end - start)

        def line(row: int) -> StyleAndTextTuples:
            start = document.translate_row_col_to_index(row, 0)
            return [(styles[start + column], character) for column, character in enumerate(document.lines[row])]

        return line


def _history() -> History:
    try:
        state_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
        (state_folder() / "history").open("a").close()
    except OSError:
        return InMemoryHistory()
    return FileHistory(state_folder() / "history")


def label(state: State) -> str:
    name = state.attempt.name if state.attempt else "qprove"
    return f"{to_ascii(name) if state.style.ascii else name}> "


class Prompt:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._spelt: Callable[[str], str] = to_ascii if session.style.ascii else str
        self._editor: PromptSession[str] = PromptSession(
            multiline=True,
            lexer=_Colours(),
            completer=Names(lambda: session.state, self._spelt),
            complete_while_typing=False,
            history=_history(),
            key_bindings=self._keys(),
            bottom_toolbar=self._toolbar,
            prompt_continuation=lambda width, *_: "... ".rjust(width),
            reserve_space_for_menu=5,
        )

    def read(self) -> str:
        """The next sentences. Raises EOFError for Ctrl-D, and KeyboardInterrupt for Ctrl-C."""
        return self._editor.prompt([("bold", label(self._session.state))])

    def _toolbar(self) -> str:
        attempt, ahead = self._session.state.attempt, self._session.ahead
        parts = [attempt.name, plural(len(attempt.proof.open_goals()), "goal")] if attempt else ["no open proof"]
        following = (
            "".join(c for c in " ".join(beginning(ahead.top.sentence.text, 200).split()) if c.isprintable())
            if ahead
            else ""
        )
        typed = self._editor.default_buffer.text
        if "\n" in typed and not is_complete(typed):
            parts += ["a full stop ends the sentence", "Ctrl-C drops it"]
        else:
            parts += ["Ctrl-P back", f"Ctrl-N runs: {following}"] if ahead else ["Tab completes", "Help."]
        return self._spelt(" " + "  |  ".join(parts))

    def _keys(self) -> KeyBindings:
        keys = KeyBindings()
        stepping = (
            Condition(lambda: self._session.has_read_a_file() and not self._editor.default_buffer.text)
            & ~has_completions
            & ~is_searching
        )

        @keys.add("enter", filter=~is_searching)
        def run_or_continue(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if buffer.complete_state and buffer.complete_state.current_completion:
                buffer.complete_state = None
            elif meant := _HABITS.get(buffer.text.strip().lower()):
                buffer.text = meant
                buffer.validate_and_handle()
            elif is_complete(buffer.text):
                buffer.validate_and_handle()
            else:
                buffer.newline(copy_margin=False)

        @keys.add("tab", filter=Condition(lambda: bool(symbol_before(self._editor.default_buffer.document))))
        def insert_symbol(event: KeyPressEvent) -> None:
            """At once, where the menu would wait for a pause in the typing."""
            if completion := symbol_before(event.current_buffer.document):
                event.current_buffer.apply_completion(completion)

        for sequence, sentence in (("c-n", "Next."), ("c-down", "Next."), ("c-p", "Back."), ("c-up", "Back.")):

            def step(event: KeyPressEvent, sentence: str = sentence) -> None:
                event.current_buffer.text = sentence
                event.app.exit(result=sentence)

            keys.add(sequence, filter=stepping)(step)
        return keys

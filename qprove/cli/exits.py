"""The ways in which any command can end without an answer. Each has an exit code that no answer has."""

import io
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from qprove.cli.plain import one_line
from qprove.runtime.interrupts import no_interrupt_lost

#: 70 and 74 are those of sysexits.h. The last two are what a shell reports for SIGINT and SIGPIPE.
USAGE_ERROR, CRASH, CANNOT_WRITE, INTERRUPTED, BROKEN_PIPE = 2, 70, 74, 130, 141


class _OutputLost(BaseException):
    """No OSError, since rich and argparse each answer that in their own way, and qprove takes it for a bad input."""

    def __init__(self, error: OSError) -> None:
        self.error = error


class _Output:
    """A standard stream whose failure ends the command."""

    def __init__(self, stream: TextIO) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        return cast(int, self._attempt(self._stream.write, text))

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> object:
        try:
            return action(*arguments)
        except OSError as error:
            # Python flushes once more on its way out, and would complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            raise _OutputLost(error) from None


def complain(text: str, code: int = USAGE_ERROR) -> int:
    """Says what is wrong, and gives the exit code for that."""
    with suppress(_OutputLost):
        print(one_line(f"qprove: {text}"), file=sys.stderr, flush=True)
    return code


def _crashed(error: Exception) -> int:
    from traceback import extract_tb

    frame = extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}:{frame.lineno}"
    return complain(f"internal fault at {place}: {error!r:.200}. Please report it, with the input.", CRASH)


def _outcome(command: Callable[[], int]) -> int:
    try:
        try:
            with no_interrupt_lost():
                return command()
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except _OutputLost as lost:
        if isinstance(lost.error, BrokenPipeError):
            return BROKEN_PIPE
        return complain(f"cannot write the output: {lost.error.strerror}", CANNOT_WRITE)
    except MemoryError:
        return complain("out of memory", CRASH)
    except Exception as error:
        return _crashed(error)


def exit_code_of(command: Callable[[], int]) -> int:
    # Python gives None for a stream that was closed. Answers must not vanish there, though complaints may.
    output = sys.stdout or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    errors = sys.stderr or io.StringIO()
    with redirect_stdout(cast(TextIO, _Output(output))), redirect_stderr(cast(TextIO, _Output(errors))):
        return _outcome(command)

"""The cache of verdicts: one JSON file for each checked file and each choice of settings.

An entry holds the digest of everything that the check read, of each path where it sought a theory in vain, and of
qprove itself. It counts only if all those still hold and its own checksum does, so any mishap merely costs time. A
file with an error is not kept: a limit may be met by chance, and a failure is worth seeing afresh.
"""

import json
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from qprove.runtime.storage import user_cache, write_atomically
from qprove.state.reports import FileReport, LemmaReport, Place, Problem
from qprove.state.settings import Settings
from qprove.state.sources import LIBRARY_FOLDERS, PACKAGE, Reads, digest


def _digest_of_tree(root: Path, endings: tuple[str, ...]) -> str:
    parts = []
    for folder, folders, names in os.walk(root):
        folders[:] = sorted(name for name in folders if name != "__pycache__")
        for name in sorted(name for name in names if name.endswith(endings)):
            with open(os.path.join(folder, name), "rb") as file:
                parts += [os.fsencode(name), file.read()]
    return digest(b"\0".join(parts))


@cache
def _code() -> str:
    return _digest_of_tree(PACKAGE, (".py", ".lark"))


class Verdicts:
    def __init__(self, settings: Settings) -> None:
        self._settings = [str(settings), *(str(folder.absolute()) for folder in settings.include)]
        self._own = [sys.version, _code(), *(_digest_of_tree(folder, (".qv",)) for folder in LIBRARY_FOLDERS)]

    def _place(self, path: Path) -> Path:
        return user_cache() / "verdicts" / f"{digest(json.dumps([str(path.absolute()), self._settings]).encode())}.json"

    def _seal(self, path: Path, body: object) -> str:
        return digest(json.dumps([self._place(path).name, self._own, body]).encode())

    def get(self, path: Path) -> FileReport | None:
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            if not self._place(path).is_file():
                return None
            entry = json.loads(self._place(path).read_bytes())
            if entry["seal"] != self._seal(path, body := entry["body"]):
                return None
            if not (reads := Reads(body["reads"])).still_hold({}):
                return None
            lemmas = [LemmaReport(*head, tuple(rests_on), True) for *head, rests_on in body["lemmas"]]  # type: ignore[call-arg]
            warnings, messages = (
                [Problem(Place(*p), *rest) for p, *rest in body[key]] for key in ("warnings", "messages")
            )
            return FileReport(str(path), lemmas, [], warnings, messages, reads)
        return None

    def put(self, path: Path, report: FileReport) -> None:
        if report.errors or not report.reads.is_repeatable:
            return
        lemmas = [lemma[:5] for lemma in report.lemmas]
        body = {
            "reads": report.reads.digests,
            "lemmas": lemmas,
            "warnings": report.warnings,
            "messages": report.messages,
        }
        with suppress(OSError):
            self._place(path).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._place(path), json.dumps({"seal": self._seal(path, body), "body": body}).encode())

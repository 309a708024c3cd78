"""The files that a session has loaded or saved. It replaces none whose present text it has not seen."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

from qprove.document.pieces import Piece, pieces
from qprove.runtime.storage import write_atomically
from qprove.session.script_files import encoded_like, is_script
from qprove.state.sources import read_text
from qprove.syntax.errors import ProverError, unreadable


def real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def is_from(piece: Piece, target: Path) -> bool:
    return piece.origin is not None and real(piece.origin) == target


@dataclass
class Files:
    main: Path | None = None  # where a bare `Save` writes
    _tails: dict[Path, str] = field(default_factory=dict)  # the comments after the last sentence of each file
    _known: dict[Path, bytes] = field(default_factory=dict)  # each file as it was last seen

    def copy(self) -> Files:
        return Files(self.main, dict(self._tails), dict(self._known))

    def read(self, path: Path) -> tuple[Piece, ...]:
        try:
            text, target = read_text(path), real(path)
            self._known[target] = path.read_bytes()
        except (OSError, ValueError) as error:
            raise unreadable(path, error) from None
        found = tuple(pieces(text, path))
        self._tails[target] = text[found[-1].sentence.end if found else 0 :]
        return found

    def write(self, path: Path, script: str, overwrite: bool) -> None:
        target = real(path)
        tail = self._tails.get(target) or (self._tails.get(real(self.main), "") if self.main else "")
        try:
            self._require_replaceable(path, target, overwrite)
            content = encoded_like(target if target.exists() else self.main, (script + tail).rstrip())
            write_atomically(target, content)
        except OSError as error:
            raise ProverError("file", f"Cannot write {path}: {error.strerror}.") from None
        self._known[target], self.main = content, self.main or path

    def _require_replaceable(self, path: Path, target: Path, overwrite: bool) -> None:
        if not target.exists():
            return
        if not target.is_file():
            raise ProverError("file", f"{path} is not a regular file.")
        if not is_script(target):
            raise ProverError("file", f"{path} exists, and is not a qprove script.", hint="Choose another name.")
        if not overwrite and self._known.get(target) != target.read_bytes():
            why = (
                "has changed since this session saw it"
                if target in self._known
                else "exists, and this session has not loaded or written it"
            )
            raise ProverError("file", f"{path} {why}.", hint=f'Choose another name, or write Save "{path}" Overwrite.')

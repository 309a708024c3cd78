"""Writes a site into a folder, and touches no file there but its own.

A file's last line holds a digest of the rest. So qprove knows its pages, and knows when someone has edited one.
"""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from urllib.parse import unquote_to_bytes

from qprove.pages.addresses import INDEX, Address
from qprove.runtime.storage import write_atomically
from qprove.state.sources import MAX_BYTES, digest

_LISTED = re.compile(rb'<a class="page" href="([^"]+)">')


class Refused(Exception):
    """Nothing was written."""


def _seal(path: Path, content: bytes) -> bytes:
    opening, closing = ("/*", "*/") if path.suffix == ".css" else ("<!--", "-->")
    return f"{opening} Written by qprove doc: {digest(content)} {closing}\n".encode()


def _is_own(path: Path) -> bool:
    """Git may have changed the line ends."""
    if path.is_symlink() or not path.is_file() or path.stat().st_size > 16 * MAX_BYTES:
        return False
    data = path.read_bytes().replace(b"\r\n", b"\n")
    end = data.rfind(b"\n", 0, -1) + 1
    return data[end:] == _seal(path, data[:end])


class Folder:
    def __init__(self, root: Path) -> None:
        self._root = root

    def admit(self, addresses: Iterable[Address]) -> None:
        """Raises `Refused` unless each of them can be written, and with no loss."""
        for path in (self._root / address for address in addresses):
            folder = next(parent for parent in path.parents if os.path.lexists(parent))
            if not folder.is_dir():
                raise Refused(f"{folder} is not a folder. Give -o another name")
            if not os.access(folder, os.W_OK | os.X_OK):
                raise Refused(f"cannot write in {folder}: Permission denied")
            if os.path.lexists(path) and not _is_own(path):
                raise Refused(
                    f"{path} is not as qprove doc wrote it, so nothing is written. Move it, or give -o another folder"
                )

    def write(self, files: Mapping[Address, str]) -> None:
        """The pages that only the last index listed are removed, since nothing vouches for them any more."""
        self.admit(files)
        for address in self._listed():
            if address not in files and _is_own(self._root / address):
                (self._root / address).unlink()
        for address in sorted(files, key=INDEX.__eq__):
            _replace(self._root / address, files[address].encode() + b"\n")

    def _listed(self) -> list[Address]:
        index = self._root / INDEX
        links = _LISTED.findall(index.read_bytes()) if index.exists() else []
        listed = (Address(os.fsdecode(unquote_to_bytes(link))) for link in links)
        return [address for address in listed if not address.is_absolute() and ".." not in address.parts]


def _replace(path: Path, content: bytes) -> None:
    """All at once, since half a page would have no seal, and the next run would refuse it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content + _seal(path, content))

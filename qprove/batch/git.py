"""Asks git which files belong to a project. Without git or a repository, it has no say."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from qprove.state.sources import location

#: A hook is given these, and they hold only for the folder that it starts in.
_OF_A_HOOK = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")


def _answer(folder: Path, *words: str, environment: Mapping[str, str] | None = None) -> str | None:
    import subprocess  # It is slow to import, and a run on named files has no need of it.

    command = ["git", "-c", "core.fsmonitor=false", *words]  # That setting lets a repository run a program.
    try:
        done = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError:
        return None
    return None if done.returncode else os.fsdecode(done.stdout)


def _paths(folder: Path, listing: str) -> frozenset[Path]:
    return frozenset(folder / name for name in listing.split("\0") if name)


def ignored_below(folder: Path) -> frozenset[Path]:
    """The files and folders that git ignores. A tracked file is never among them."""
    environment = {name: value for name, value in os.environ.items() if name not in _OF_A_HOOK}
    words = ("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
    found = _paths(folder, _answer(folder, *words, environment=environment) or "")
    return frozenset() if folder in found else found  # Whoever names an ignored folder means its files.


class Index(NamedTuple):
    """The files that the next commit will hold."""

    root: Path
    files: frozenset[Path]

    @staticmethod
    def here() -> "Index | None":
        top = _answer(Path(), "rev-parse", "--show-toplevel")
        if top is None:
            return None
        root = Path(top.removesuffix("\n")).resolve()
        listing = _answer(root, "ls-files", "-z", "--recurse-submodules")
        return None if listing is None else Index(root, _paths(root, listing))

    def lacks(self, path: Path) -> bool:
        """Whether the file is in the repository's folder but not tracked."""
        return location(path).is_relative_to(self.root) and location(path) not in self.files

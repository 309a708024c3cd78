"""Finds the files that the paths of a command line stand for."""

import os
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from qprove.batch.git import ignored_below
from qprove.state.sources import location


def _raise(error: OSError) -> None:
    raise error


def _is_wanted(path: Path, ignored: frozenset[Path]) -> bool:
    return not path.name.startswith(".") and path not in ignored and not os.path.exists(path / "pyvenv.cfg")


def _files_below(top: Path) -> Iterator[Path]:
    """Linked folders come last, so a folder that can be reached in two ways goes by its own name."""
    roots, seen = deque([top]), set[Path]()
    while roots:
        root = roots.popleft()
        ignored = ignored_below(root)
        for folder, folders, names in os.walk(root, onerror=_raise):
            if (real := Path(folder).resolve()) in seen:
                folders.clear()
                continue
            seen.add(real)
            folders[:] = sorted(name for name in folders if _is_wanted(Path(folder, name), ignored))
            roots.extend(Path(folder, name) for name in folders if Path(folder, name).is_symlink())
            for file in (Path(folder, name) for name in sorted(names) if name.lower().endswith(".qv")):
                if _is_wanted(file, ignored) and (file.is_file() or not file.exists()):  # A broken link is an error.
                    yield file


def find_files(paths: Sequence[Path]) -> list[Path]:
    """Each file once, in the order given. A folder stands for the .qv files below it, by name."""
    found: dict[Path, Path] = {}
    for path in paths:
        path.stat()
        for file in _files_below(path) if path.is_dir() else [path]:
            found.setdefault(location(file), file)
    return list(found.values())

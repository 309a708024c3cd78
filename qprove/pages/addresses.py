"""The place of each page in the site, and links from one to another."""

import os
import posixpath
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from qprove.state.sources import location

Address = PurePosixPath
INDEX, APPENDIX, STYLE = Address("index.html"), Address("library.html"), Address("qprove.css")


def names_of(files: Sequence[Path]) -> dict[Path, Address]:
    """For the location of each file, its path from the deepest folder that holds them all."""
    places = [location(file) for file in files]
    root = os.path.commonpath([place.parent for place in places])
    return {place: Address(place.relative_to(root).as_posix()) for place in places}


def _folded(address: Address) -> str:
    """Some disks take two names for one if only their case or the form of their accents differs."""
    return unicodedata.normalize("NFC", str(address)).casefold()


def _candidates(name: Address) -> Iterator[Address]:
    yield name.with_name(f"{name.stem}.html")
    yield name.with_name(f"{name.name}.html")
    yield from (name.with_name(f"{name.name}.{number}.html") for number in count(2))


def pages_of(names: dict[Path, Address]) -> dict[Path, Address]:
    """The order in which the files were given does not matter, so that addresses last."""
    folders = (folder for name in names.values() for folder in name.parents)
    taken, pages = set(map(_folded, (INDEX, APPENDIX, STYLE, *folders))), {}
    for place in sorted(names):
        pages[place] = next(page for page in _candidates(names[place]) if _folded(page) not in taken)
        taken.add(_folded(pages[place]))
    return pages


def href(here: Address, there: Address, anchor: str = "") -> str:
    path = "" if here == there and anchor else posixpath.relpath(f"/{there}", f"/{here.parent}")
    return quote(os.fsencode(path)) + (f"#{quote(anchor, safe=':')}" if anchor else "")

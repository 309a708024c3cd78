"""The choices that can change a verdict."""

from pathlib import Path
from typing import NamedTuple


class Settings(NamedTuple):
    laws_only: bool = False
    include: tuple[Path, ...] = ()
    timeout: float = 60
    literal_angles: bool = False
    crosscheck: bool = False

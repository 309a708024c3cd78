"""`qprove check --watch`. It polls, which works on every file system and with every editor's way of saving."""

import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from qprove.batch.folders import find_files
from qprove.runtime.storage import stamp
from qprove.state.reports import FileReport
from qprove.state.sources import present_digest

INTERVAL = 0.2


def _stamps(paths: Sequence[Path]) -> dict[Path, tuple[int, ...]]:
    try:
        return {file: stamp(file) for file in find_files(paths)}
    except OSError:
        return {}


def watch(paths: Sequence[Path], run: Callable[[list[FileReport]], int]) -> NoReturn:
    """Runs again whenever a file comes or goes, or anything that the last run read has changed."""
    while True:
        files, reports = _stamps(paths), list[FileReport]()
        run(reports)
        sys.stdout.flush()
        reads = {Path(file): known for report in reports for file, known in report.reads.digests.items()}
        stamps = list(map(stamp, reads))
        print("Watching for changes. Ctrl-C ends.", file=sys.stderr, flush=True)
        if all(present_digest(file) == known for file, known in reads.items() if file.is_file() or not file.exists()):
            while files == _stamps(paths) and stamps == list(map(stamp, reads)):
                time.sleep(INTERVAL)
        time.sleep(INTERVAL / 4)  # An editor may be half way through saving.

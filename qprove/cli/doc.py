"""`qprove doc`"""

import sys
import time
from argparse import Namespace
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from qprove import __version__
from qprove.batch.folders import find_files
from qprove.cli.check import NO_ROOM, summary
from qprove.cli.display import Display
from qprove.cli.exits import CANNOT_WRITE, USAGE_ERROR, complain
from qprove.cli.main import settings_of
from qprove.cli.plain import one_line
from qprove.pages.addresses import INDEX
from qprove.pages.output import Folder, Refused
from qprove.pages.site import Site
from qprove.state.reports import FileReport
from qprove.state.sources import shown
from qprove.syntax.errors import plural


def main(options: Namespace) -> int:
    started, display = time.perf_counter(), Display()
    try:
        files = find_files(options.paths)
        if not files:
            where = ", ".join(map(str, options.paths))
            return complain(f"there is no .qv file in {where}. Notes in Markdown must be named, as in notes/*.md")
        site, folder = Site(files, settings_of(options), __version__), Folder(options.output)
        folder.admit(site.addresses)
        reports: list[FileReport] = []
        with display.progress_bar(files) if sys.stdout.isatty() else nullcontext() as progress:
            for index, file in enumerate(files):
                reports.append(report := site.add(file, progress and partial(progress, index)))
                display.report(replace(report, path=shown(report.path), messages=[]), options.allow_assumed)
    except Refused as refusal:
        return complain(str(refusal))
    except OSError as error:
        return complain(f"cannot read {error.filename}: {error.strerror}")
    try:
        folder.write(site.finished())
    except Refused as refusal:
        return complain(str(refusal))
    except OSError as error:
        code = CANNOT_WRITE if error.errno in NO_ROOM else USAGE_ERROR
        return complain(f"cannot write in {options.output}: {error.strerror}", code)
    passed = all(report.passes(options.allow_assumed) for report in reports)
    display.verdict(summary(reports, time.perf_counter() - started, crosscheck=False), passed)
    print(one_line(f"Wrote {plural(len(files), 'page')}. Open {options.output / INDEX}"))
    return 0 if passed else 1

"""Checks the files, and makes the text of each page of the site."""

import re
from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from qprove.document.checker import Progress, Record, check_file
from qprove.document.library import Library
from qprove.document.markdown import is_markdown
from qprove.pages.addresses import APPENDIX, INDEX, STYLE, Address, href, names_of, pages_of
from qprove.pages.appendix import appendix
from qprove.pages.cards import Cards
from qprove.pages.comments import comment
from qprove.pages.links import Linker, Links
from qprove.pages.notes import Body, notes
from qprove.pages.prose import Prose
from qprove.pages.verdicts import LABELS, Standing, standing_of
from qprove.runtime.worker import on_deep_stack
from qprove.state.reports import FileReport
from qprove.state.settings import Settings
from qprove.state.sources import location
from qprove.syntax.errors import plural

_HERE = Path(__file__).parent
#: Control characters, what is left of a name that is not Unicode, and marks that would reorder a statement.
_UNFIT = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


class Summary(NamedTuple):
    name: Address
    address: Address
    title: str
    counts: Counter[Standing]
    errors: int


class Site:
    def __init__(self, files: Sequence[Path], settings: Settings, version: str) -> None:
        self._library, self._names = Library(settings), names_of(files)
        self._links = Links(self._library, pages_of(self._names))
        self._texts: dict[Address, str] = {}
        self._summaries: list[Summary] = []
        self._templates = Environment(
            loader=FileSystemLoader(_HERE / "templates"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._templates.globals.update(
            INDEX=INDEX, APPENDIX=APPENDIX, STYLE=STYLE, LABELS=LABELS, plural=plural, version=version
        )

    @property
    def addresses(self) -> list[Address]:
        return [INDEX, APPENDIX, STYLE, *self._links.pages.values()]

    def add(self, path: Path, progress: Progress | None = None) -> FileReport:
        """The report of `qprove check`, with warnings about the prose. An OSError is left to the caller."""
        return on_deep_stack(partial(self._add, path, progress))

    def _add(self, path: Path, progress: Progress | None) -> FileReport:
        record, name, here = Record(), self._names[location(path)], self._links.pages[location(path)]
        report = check_file(self._library, path, progress, record)
        linker = Linker(self._links, here)
        prose = Prose(linker, path.parent)
        cards = Cards(record, report, linker, partial(comment, prose))
        text = record.text
        body = notes(text, prose, cards) if is_markdown(path) else Body(cards.between(text, 0, len(text)))
        counts = Counter(map(standing_of, report.lemmas))
        summary = Summary(name, here, body.title or name.stem, counts, len(report.errors))
        self._summaries.append(summary)
        self._texts[here] = self._filled("page.html", here, summary=summary, body=body, cards=cards)
        report.warnings += prose.warnings
        return report

    def finished(self) -> dict[Address, str]:
        theories = on_deep_stack(partial(appendix, self._links))
        total = sum((summary.counts for summary in self._summaries), Counter[Standing]())
        errors = sum(summary.errors for summary in self._summaries)
        return self._texts | {
            APPENDIX: self._filled("appendix.html", APPENDIX, theories=theories),
            INDEX: self._filled("index.html", INDEX, summaries=self._summaries, total=total, errors=errors),
            STYLE: _style(),
        }

    def _filled(self, template: str, here: Address, **values: object) -> str:
        text = self._templates.get_template(template).render(href=partial(href, here), **values)
        return _UNFIT.sub("\ufffd", text)


def _style() -> str:
    """Many phones have no font for mathematics, so the sheet holds one, with its licence."""
    sheet, licence = ((_HERE / name).read_text(encoding="utf-8") for name in ("templates/qprove.css", "fonts/OFL.txt"))
    font = b64encode((_HERE / "fonts" / "STIXTwoMath.woff2").read_bytes()).decode()
    face = f'@font-face {{ font-family: "STIX Two Math"; src: url(data:font/woff2;base64,{font}); }}'
    return f"{sheet}\n/* {licence} */\n{face}"

#!/usr/bin/env python3
"""Writes docs/repl.svg, the README's picture, from a run of the REPL. Run it with the Python of .venv."""

import io
import os
import re
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from rich.console import Console  # noqa: E402
from rich.terminal_theme import TerminalTheme  # noqa: E402
from rich.text import Text  # noqa: E402

from qprove.cli.highlighting import spans  # noqa: E402
from qprove.cli.prompt import label  # noqa: E402
from qprove.cli.repl import Repl  # noqa: E402
from qprove.cli.views import View  # noqa: E402

PICTURE = ROOT / "docs" / "repl.svg"
WIDTH = 80
THEME = TerminalTheme((12, 12, 12), (225, 225, 225), [(225, 225, 225)] * 8)
TYPED = (
    "Definition bell := CX * (H ⊗ I_2).",
    "Draw bell * |0,0>.",
    "Probabilities bell * |0,0>.",
    "Lemma pair : bell * |0,0> = /sqrt 2 * (|0,0> + |1,1>).",
    "unfold bell.",
    "operate_reduce.",
    "Qed.",
)


def picture() -> str:
    console = Console(file=io.StringIO(), record=True, width=WIDTH, force_terminal=True, soft_wrap=True)
    repl = Repl(Namespace(laws_only=False, include=[], timeout=60, ascii=False), interactive=True)
    repl.view = View(False, console)
    for sentence in TYPED:
        typed = Text(sentence)
        for start, end, style in spans(sentence):
            typed.stylize(style, start, end)
        console.print(Text.assemble((label(repl.session.state), "bold"), typed))
        repl.run(sentence)
        if repl.failed:
            sys.exit(console.export_text())
    svg = console.export_svg(title="qprove", theme=THEME, unique_id="repl")
    svg = re.sub(r"\s*@font-face \{.*?\}", "", svg, flags=re.DOTALL)  # The picture fetches no font.
    return svg.replace("Fira Code,", "DejaVu Sans Mono, Menlo, Consolas,")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_STATE_HOME=folder, COLUMNS=str(WIDTH), TERM="xterm")
        PICTURE.write_text(picture(), encoding="utf-8")

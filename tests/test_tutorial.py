"""The tutorial's transcript is what the REPL prints. To write its outputs anew:

REGENERATE=1 scripts/test tests/test_tutorial.py
"""

import io
import os
import re
from argparse import Namespace

from rich.console import Console
from support import ROOT, statuses

from qprove.cli.prompt import label
from qprove.cli.repl import Repl
from qprove.cli.views import View
from qprove.commands import suggest

PAGE = ROOT / "docs" / "tutorial.md"
BLOCK = re.compile(r"(?<=^```repl\n).*?(?=^```$)", re.MULTILINE | re.DOTALL)
TYPED = re.compile(r"^\w+> (.*(?:\n *\.\.\. .*)*)", re.MULTILINE)


def replayed(repl, block):
    lines = []
    for typed in TYPED.findall(block):
        text, prompt, screen = re.sub(r"\n *\.\.\. ", "\n", typed), label(repl.session.state), io.StringIO()
        repl.view = View(False, Console(file=screen, width=80, force_terminal=True, color_system=None, soft_wrap=True))
        repl.run(text)
        lines += [prompt, text.replace("\n", "\n" + "... ".rjust(len(prompt))), "\n", screen.getvalue()]
    return "".join(lines)


def test_the_transcript_is_a_real_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in {"XDG_STATE_HOME": str(tmp_path), "COLUMNS": "80", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    for limit in ("TOTAL_SECONDS", "EACH_SECONDS"):
        monkeypatch.setattr(suggest, limit, 60)
    repl = Repl(Namespace(laws_only=False, include=[], timeout=60, ascii=False), interactive=True)
    page = BLOCK.sub(lambda block: replayed(repl, block[0]), PAGE.read_text(encoding="utf-8"))

    # These hold also when the page is written anew, so that a broken step cannot slip into it.
    assert re.findall(r"^(\w+) error$", page, re.MULTILINE) == ["dimension"]
    saved = statuses((tmp_path / "teleport.qv").read_text(encoding="utf-8"))
    assert saved == dict.fromkeys(["pair", "first_wire", "branches", "teleport"], "proved")
    if os.environ.get("REGENERATE"):
        PAGE.write_text(page, encoding="utf-8")
    assert PAGE.read_text(encoding="utf-8") == page, "Run REGENERATE=1 scripts/test tests/test_tutorial.py."

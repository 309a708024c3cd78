"""`qprove doc` as a user runs it: exit codes, refusals, and what it leaves alone."""

import os
import re
import subprocess
import sys

import pytest
from shell import Shell
from support import ROOT

from qprove.pages.addresses import INDEX
from qprove.pages.output import Folder, Refused

TRUE = "Lemma a : H = H. Proof. reflexivity. Qed.\n"


@pytest.fixture
def shell(tmp_path):
    shell = Shell(tmp_path, "doc")
    shell.write("a.qv", TRUE)
    return shell


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("text", "flags", "code", "shown"),
    [
        (TRUE, [], 0, "1 proved"),
        ("Lemma a : H = X. Proof. dirac. Qed.", [], 1, "The statement is false"),
        ("Lemma a : H = X. Admitted.", [], 1, "1 assumed"),
        ("Lemma a : H = X. Admitted.", ["--allow-assumed"], 0, "1 assumed"),
        (b"(* caf\xe9 *)", [], 1, "The byte 0xE9 is not valid UTF-8"),
        ("", [], 0, "no lemma"),
    ],
)
def test_it_exits_as_check_does_and_writes_the_page(shell, tmp_path, text, flags, code, shown):
    result = shell.check(text, "-o", "new/site", *flags)
    assert result.returncode == code == Shell(tmp_path, "check").run("a.qv", *flags).returncode
    assert result.stdout.endswith("Wrote 1 page. Open new/site/index.html\n")
    assert shown in (tmp_path / "new/site/a.html").read_text(encoding="utf-8")


def test_the_manuals_example_is_published(shell, tmp_path):
    manual = (ROOT / "docs" / "publishing.md").read_text(encoding="utf-8")
    shell.write("bell.md", re.search("````markdown\n(.*?)````", manual, re.DOTALL)[1])
    result = shell.run(*re.search("```sh\nqprove doc (.*)", manual)[1].split())
    assert result.returncode == 0 and result.stdout.startswith("1 lemma proved")
    assert "The Bell pair" in (tmp_path / "site" / "index.html").read_text(encoding="utf-8")


def test_a_folder_stands_for_its_theories(shell, tmp_path):
    for name in ("b/a.qv", ".hidden/c.qv", "README.md"):
        shell.write(name, TRUE)
    assert shell.run(".", "-o", "site").returncode == 0
    pages = {path.relative_to(tmp_path / "site").as_posix() for path in (tmp_path / "site").rglob("*.*")}
    assert pages == {"index.html", "library.html", "qprove.css", "a.html", "b/a.html"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.qv", "-o", "a.qv"], "a.qv is not a folder"),
        (["a.qv", "-o", "a.qv/site"], "a.qv is not a folder"),
        (["a.qv", "gone.qv", "-o", "site"], "cannot read gone.qv: No such file"),
        (["notes", "-o", "site"], "Notes in Markdown must be named"),
        (["a.qv"], "required: -o"),
    ],
)
def test_a_wrong_call_writes_nothing(shell, tmp_path, arguments, message):
    shell.write("notes/a.md", "")
    result = shell.run(*arguments)
    assert result.returncode == 2 and message in result.stderr
    assert not (tmp_path / "site").exists() and (tmp_path / "a.qv").read_text() == TRUE


def test_a_folder_that_cannot_be_written_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # No mode would stop root.
    with pytest.raises(Refused, match="cannot write in"):
        Folder(tmp_path / "site").admit([INDEX])


@pytest.mark.parametrize("name", ["index.html", "a.html", "qprove.css"])
@pytest.mark.parametrize("change", ["replaced", "edited", "linked"])
def test_a_file_that_is_not_its_own_stops_it(shell, tmp_path, name, change):
    shell.run("a.qv", "-o", "site")
    path = tmp_path / "site" / name
    if change == "linked":
        path.symlink_to(path.rename(tmp_path / "elsewhere"))
    else:
        path.write_bytes(b"mine\n" + path.read_bytes() * (change == "edited"))
    before = contents(tmp_path / "site")
    result = shell.check(TRUE.replace("H", "X"), "-o", "site")
    assert result.returncode == 2 and f"site/{name} is not as qprove doc wrote it" in result.stderr
    assert contents(tmp_path / "site") == before


def test_a_second_run_replaces_its_own_pages_and_no_others(shell, tmp_path):
    shell.write("gone #1.qv", TRUE)
    shell.write("edited.qv", TRUE)
    shell.run(".", "-o", "site")
    site = tmp_path / "site"
    first = contents(site)
    shell.write("site/copy.html", first["a.html"])
    shell.write("site/edited.html", b"mine" + first["edited.html"])
    shell.write("site/a.html", first["a.html"].replace(b"\n", b"\r\n"))
    assert shell.run("a.qv", "-o", "site").returncode == 0
    assert set(contents(site)) == set(first) - {"gone #1.html"} | {"copy.html"}
    assert contents(site)["a.html"] == first["a.html"]


def test_other_commands_do_not_import_it(shell):
    script = "import sys; from qprove.cli.main import main; main(['check', 'a.qv']); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], cwd=shell.folder, env=shell.environment, capture_output=True)
    assert b"qprove.document" in run.stdout and b"jinja2" not in run.stdout and b"qprove.pages" not in run.stdout

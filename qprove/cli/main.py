"""Reads the arguments, and hands over to a command."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from qprove import __version__
from qprove.cli.exits import complain as complain
from qprove.cli.exits import exit_code_of
from qprove.cli.plain import one_line
from qprove.state.settings import Settings


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(one_line(message))


def settings_of(options: argparse.Namespace) -> Settings:
    given = {name: value for name, value in vars(options).items() if name in Settings._fields}
    return Settings(**given)._replace(include=tuple(given.get("include", ())))


def _count(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text[:9]) < 1e8:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _shard(text: str) -> tuple[int, int]:
    index, _, total = text.partition("/")
    if not total or _count(index) > _count(total):
        raise argparse.ArgumentTypeError(f"{text!r} is not I/N, with I from 1 to N")
    return int(index), int(total)


def _seconds(text: str) -> float:
    try:
        if 0 < (value := float(text)) < 1e9:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _folder(text: str) -> Path:
    if not os.path.isdir(text):
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def _add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-I",
        dest="include",
        metavar="DIR",
        type=_folder,
        action="append",
        default=[],
        help="also look here for required theories",
    )
    add("--laws-only", action="store_true", help="refuse proofs that rest on the evaluator")
    _add_common(parser, "one sentence")


def _add_common(parser: argparse.ArgumentParser, timed: str) -> None:
    add = parser.add_argument
    add("--literal-angles", action="store_true", help="never read a decimal in OpenQASM as a rounded fraction of π")
    add("--timeout", metavar="SECONDS", type=_seconds, default=60, help=f"the time for {timed} (default: 60)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="qprove", description="A proof assistant for quantum circuits in Dirac notation.")
    parser.add_argument("--version", action="version", version=f"qprove {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    check = commands.add_parser(
        "check", help="check files and folders", description="Check files, and the .qv files in folders."
    )
    check.add_argument("paths", metavar="PATH", nargs="+", type=Path)
    output = check.add_mutually_exclusive_group()
    output.add_argument("--format", choices=("text", "github", "json"), default="text", help="github gives annotations")
    output.add_argument("--json", dest="format", action="store_const", const="json", help="print only the JSON report")
    check.add_argument("--junit", metavar="FILE", type=Path, help="also write the report as JUnit XML")
    check.add_argument("-j", "--jobs", metavar="N", type=_count, help="check N files at once (default: every core)")
    check.add_argument("--shard", metavar="I/N", type=_shard, default=(1, 1), help="check part I of N of the files")
    check.add_argument("--tracked", action="store_true", help="check what git tracks, as a commit would hold it")
    check.add_argument("--watch", action="store_true", help="check again whenever a file is saved")
    check.add_argument("--crosscheck", action="store_true", help="evaluate what is proved on explicit SymPy matrices")
    check.add_argument("--allow-assumed", action="store_true", help="let assumed lemmas pass")
    check.add_argument("--no-cache", action="store_true", help="replay every proof that the result rests on")
    _add_settings(check)

    equiv = commands.add_parser(
        "equiv",
        help="compare two OpenQASM circuits",
        description="Decide whether two circuits are equivalent: exactly, or with a certain bound on their distance.",
    )
    equiv.add_argument("first", metavar="A.qasm", type=Path)
    equiv.add_argument("second", metavar="B.qasm", type=Path)
    equiv.add_argument("--tolerance", metavar="EPSILON", help="accept circuits at most this far apart, such as 1e-9")
    equiv.add_argument(
        "--layout",
        metavar="FILE",
        type=Path,
        help='JSON, {"initial": [...], "final": [...]}: the wires of B on which each qubit of A starts and ends',
    )
    equiv.add_argument("--zero", metavar="WIRES", help="these wires of A start in |0>: 7-10, 0,3 or all")
    equiv.add_argument("--outcomes", action="store_true", help="compare only the measured bits; reads reset and if")
    equiv.add_argument("--exact-phase", action="store_true", help="count a global phase as a difference")
    equiv.add_argument("--json", action="store_true", help="print the verdict as JSON, and nothing else")
    _add_common(equiv, "reading and deciding")

    doc = commands.add_parser(
        "doc", help="publish as web pages", description="Check theories and notes, and write them as static pages."
    )
    doc.add_argument("paths", metavar="PATH", nargs="+", type=Path)
    doc.add_argument("-o", "--output", metavar="DIR", type=Path, required=True, help="the folder for the pages")
    doc.add_argument("--allow-assumed", action="store_true", help="let assumed lemmas pass")
    _add_settings(doc)

    repl = commands.add_parser("repl", help="prove interactively (the default)", description="Prove interactively.")
    repl.add_argument("file", metavar="FILE", nargs="?", type=Path, help="run this up to its first unfinished proof")
    repl.add_argument("--ascii", action="store_true", help="print as one would type")
    repl.add_argument("--recover", action="store_true", help="start from the latest work that was never saved")
    _add_settings(repl)

    lsp = commands.add_parser(
        "lsp", help="serve an editor", description="Speak the Language Server Protocol on standard input and output."
    )
    lsp.add_argument("--stdio", action="store_true", help="changes nothing; some editors pass it")
    _add_settings(lsp)
    return parser


def _run(words: list[str]) -> int:
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "repl")
    options = _parser().parse_args(words)
    gc.set_threshold(1_000_000, 20, 100)  # Terms and theorems form few cycles, and there are millions of them.
    code: int = import_module(f"qprove.cli.{options.command}").main(options)
    gc.freeze()  # Or else the collector would go through every term once more, on the way out.
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # On small matrices, threads cost more than they save.
    return exit_code_of(lambda: _run(list(sys.argv[1:] if arguments is None else arguments)))

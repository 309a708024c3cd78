"""Runs qprove and its peers side by side, and prints medians and ratios. docs/speed.md explains the method."""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import families

HERE = Path(__file__).resolve().parent
THEORIES = HERE.parent.parent / "theories" / "paper"
CASE_STUDIES = [
    THEORIES / f"{name}.qv" for name in ("Deutsch", "Simon", "Teleportation", "SecretSharing", "QFT", "Grover")
]
SUMS = HERE.parent.parent / "tests" / "cases" / "sums.qv"
ONE_LINE = "Lemma l : H × H = I_2. Proof. operate_reduce. Qed."
Command = Sequence[str | Path]


class Growth(NamedTuple):
    """Work that is measured at `count` and at ten times that. `inputs` gives the text of the contestant's files."""

    unit: str
    count: int
    contestant: str
    inputs: Callable[[int], str | tuple[str, ...]]


#: A child's peak memory is never less than this process's at the time, so the row that generates most comes last.
GROWTH = {
    "angles": Growth("angles under `forall`", 40, "files", families.angles),
    "binders": Growth("binders", 200, "files", families.binders),
    "hypotheses": Growth("section hypotheses", 40, "files", families.hypotheses),
    "sentences": Growth("piped sentences", 1000, "piped", families.sentences),
    "lines": Growth("lines of one piped sentence", 1000, "piped", families.lines_of_a_sentence),
    "lemmas": Growth("lemmas", 500, "files", families.lemmas),
    "gates": Growth("gates", 10_000, "equiv", families.random_pair),
}


class Figure(NamedTuple):
    verdict: str
    seconds: float
    mebibytes: float = 0

    def __str__(self) -> str:
        seconds, memory = f"{self.seconds:.{3 + (self.seconds < 0.1)}f} s", f"{self.mebibytes:.0f} MiB"
        return ", ".join(filter(None, (seconds, memory * bool(self.mebibytes), self.verdict)))


class Listed(NamedTuple):
    """A line of a verdicts.tsv."""

    first: Path
    second: Path
    truth: str
    flags: list[str]


def listed(folder: Path) -> list[Listed]:
    found = []
    for line in (folder / "verdicts.tsv").read_text(encoding="utf-8").splitlines():
        first, second, verdict, *rest = line.split("\t")
        flags = [str(folder / word) if word.endswith(".json") else word for word in " ".join(rest).split()]
        if verdict != "refused":
            truth = "different" if verdict == "different" else "equivalent"
            found.append(Listed(folder / first, folder / second, truth, flags))
    return found


def tally(name: str, figures: dict[str, Figure], truth: str) -> str:
    """The figures are by the name of their pair."""
    seconds, peak = [f.seconds for f in figures.values()], max(f.mebibytes for f in figures.values())
    others = [f"{pair} ({figure.verdict})" for pair, figure in figures.items() if figure.verdict != truth]
    line = f"{name}: {len(figures) - len(others)} right, in {min(seconds):.3f} to {max(seconds):.3f} s"
    return f"{line} and at most {peak:.0f} MiB." + f" The others: {', '.join(others)}." * bool(others)


def ratios(ours: dict[str, Figure], theirs: dict[str, Figure], truth: str) -> Iterator[str]:
    """A wrong answer may be quick and a failure slow, so the first figure leaves out both."""
    answered = [pair for pair in theirs if ours[pair].verdict == truth and "FAILED" not in theirs[pair].verdict]
    right = [pair for pair in answered if theirs[pair].verdict == truth]
    for pairs, which in ((right, "that both get right"), (answered * (answered != right), "that it has a time for")):
        if each := [theirs[pair].seconds / ours[pair].seconds for pair in pairs]:
            line = f"On the {len(each)} {which}, the ratio is {geometric_mean(each):.1f} by geometric mean,"
            yield f"{line} at least {min(each):.2f}, and over 1 on {sum(ratio > 1 for ratio in each)}."


def timed(name: str, *arguments: str | Path) -> Command:
    return [HERE / "contestants.py", name, *arguments]


def whole(*arguments: str | Path) -> Command:
    return ["-m", "qprove", "check", "--no-cache", *arguments]


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self._options, self._folder = options, folder
        self.summaries: list[str] = []

    def _once(self, command: Command) -> Figure:
        """A contestant times itself. Any other command is timed as a whole process."""
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
        started = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, *command], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
        ) as process:
            (limit := threading.Timer(self._options.timeout, process.kill)).start()
            output = process.stdout.read() if process.stdout else b""
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            limit.cancel()
        peak = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
        is_refused = SUMS in command and os.waitstatus_to_exitcode(status) == 1  # It holds false statements too.
        if status and not is_refused:
            return Figure("out of time" if seconds >= self._options.timeout else "FAILED", seconds, peak)
        verdict, own = json.loads(output.splitlines()[-1]) if isinstance(command[0], Path) else ("", seconds)
        return Figure(verdict, own, peak)

    def measure(self, *commands: Command) -> list[Figure]:
        """The commands take turns, so that a slow spell of the machine falls on all alike."""
        runs: list[list[Figure]] = [[] for _ in commands]
        for _ in range(self._options.runs):
            for command, figures in zip(commands, runs, strict=True):
                if not any(figure.verdict == "out of time" for figure in figures):
                    figures.append(self._once(command))
        return [
            Figure(
                "/".join(sorted({f.verdict for f in r})), median(f.seconds for f in r), median(f.mebibytes for f in r)
            )
            for r in runs
        ]

    def _file(self, name: str, text: str) -> Path:
        (self._folder / name).write_text(text, encoding="utf-8")
        return self._folder / name

    @staticmethod
    def row(work: str, ours: Figure, peer: str, theirs: Figure, more: str = "") -> None:
        times = theirs.seconds / ours.seconds
        figure = f"{times:.1f}" if times >= 0.2 else f"1/{1 / times:.0f}"
        ratio = f"{'over ' * (theirs.verdict == 'out of time')}{figure}{more}"
        is_void = "FAILED" in ours.verdict + theirs.verdict or ours.verdict == "out of time"
        print(f"| {work} | {ours} | {peer}: {theirs} | {'' if is_void else ratio} |", flush=True)

    def race(self, work: str, ours: Command, peer: str, theirs: Command) -> None:
        mine, other = self.measure(ours, theirs)
        self.row(work, mine, peer, other)

    def paper(self) -> None:
        deutsch = ("--laws-only", CASE_STUDIES[0])
        proofs, process = self.measure(timed("proofs", *deutsch), whole(*deutsch))
        self.row("Deutsch, proofs", proofs, "Coq, not run here", Figure("38 proved", 80))
        self.row("Deutsch, whole process", process, "Coq, not run here", Figure("", 80))
        studies, explicit = self.measure(
            timed("proofs", "--laws-only", *CASE_STUDIES), timed("explicit", *CASE_STUDIES)
        )
        self.row("Six case studies, proofs", studies, "the paper, symbolic", Figure("", 338))
        self.row("Six case studies, proofs", studies, "the paper, computational", Figure("", 1426))
        self.row("Six case studies, proofs", studies, "our explicit matrices", explicit)

    def ladders(self) -> None:
        tensors = self._file("tensors.qv", families.ladder_of_tensors(100))
        self.race(
            "Ladder, 100 qubits, by the laws", timed("files", "--laws-only", tensors), "SymPy", timed("qapply", "100")
        )
        circuit = self._file("circuit.qv", families.ladder_as_circuit(1000))
        qasm = self._file("ladder.qasm", families.ladder_in_qasm(1000))
        self.race("Ladder, 1,000 qubits, by `dirac`", timed("files", circuit), "DDSIM", timed("ddsim", qasm))

    def fourier(self) -> None:
        for width in (32, 64):
            pair = [self._file(f"qft{form}.qasm", families.fourier(width, form)) for form in (False, True)]
            self.race(f"QFT, {width} qubits", timed("equiv", *pair), "QCEC", timed("qcec", *pair))

    def start(self) -> None:
        line = self._file("line.qv", ONE_LINE)
        self.race(
            "One line, whole process", whole(line), "importing lark and rich", ["-c", "import lark, rich.console"]
        )

    def sums(self) -> None:
        line = self._file("line.qv", ONE_LINE)
        self.race("Sums in any dimension, whole process", whole("--laws-only", SUMS), "one line", whole(line))

    def laws(self) -> None:
        """Each equivalent pair as a lemma, by the laws and by the evaluator."""
        found = []
        pairs = [pair for folder in self._options.folders for pair in listed(folder)]
        for first, second, _, _ in (pair for pair in pairs if pair.truth == "equivalent" and not pair.flags):
            a, b = (json.dumps(str(path.resolve())) for path in (first, second))
            lemma = self._file("pair.qv", f"Lemma same : qasm {a} ≈ qasm {b}. Proof. dirac. Qed.")
            ours, trusting = self.measure(timed("files", "--laws-only", lemma), timed("files", lemma))
            self.row(f"{second.name}, by the laws", ours, "the evaluator", trusting)
            found.append((ours, ours.seconds / trusting.seconds))
        times = [figure.seconds for figure, _ in found if figure.verdict == "1 proved"]
        line = f"By the laws: {len(times)} of {len(found)} proved, {sum(t <= 8 for t in times)} within 8 s"
        line += f", in {min(times):.2f} to {max(times):.2f} s (median {median(times):.2f})." if times else "."
        self.summaries.append(f"{line} That is {geometric_mean(r for _, r in found):.1f} times the evaluator's time.")

    def growth(self, work: Growth) -> None:
        def command(count: int) -> Command:
            made = work.inputs(count)
            texts = [made] if isinstance(made, str) else made
            return timed(work.contestant, *(self._file(f"size{count}_{i}.txt", text) for i, text in enumerate(texts)))

        small, large = self.measure(command(work.count), command(10 * work.count))
        memory = f", and {large.mebibytes / small.mebibytes:.1f} in memory"
        self.row(f"{work.count:,} {work.unit}", small, "ten times as many", large, memory)

    def pairs(self) -> None:
        self._beside("QCEC", lambda pair: True)

    def zx(self) -> None:
        """PyZX cannot show a difference, and has nothing like the flags."""
        self._beside("PyZX", lambda pair: pair.truth == "equivalent" and not pair.flags)

    def _beside(self, peer: str, suits: Callable[[Listed], bool]) -> None:
        for folder, truth in product(self._options.folders, ("equivalent", "different")):
            ours, theirs = dict[str, Figure](), dict[str, Figure]()
            for first, second, _, flags in (pair for pair in listed(folder) if pair.truth == truth and suits(pair)):
                name = second.name if second.name not in ours else f"{first.name} and {second.name} {' '.join(flags)}"
                commands = (timed(contestant, first, second, *flags) for contestant in ("equiv", peer.lower()))
                ours[name], theirs[name] = self.measure(*commands)
                self.row(name, ours[name], peer, theirs[name])
            if ours:
                lines = [tally("qprove", ours, truth), tally(peer, theirs, truth), *ratios(ours, theirs, truth)]
                self.summaries += [f"{folder.name}, {len(ours)} {truth} pairs", *(f"- {line}" for line in lines)]


#: The groups of rows, each with the packages of its peers.
GROUPS = {
    "paper": ["sympy"],
    "ladders": ["sympy", "mqt.ddsim"],
    "fourier": ["mqt.qcec"],
    "start": [],
    "sums": [],
    "laws": [],
    "pairs": ["mqt.qcec"],
    "zx": ["pyzx"],
    "growth": [],
}
#: The groups that need a folder.
OF_FOLDERS = ("pairs", "laws", "zx")


def chosen(only: Sequence[str] | None, has_folder: bool) -> list[str]:
    """The groups to run, with `growth` spelt out as its rows. PyZX is so slow that it runs only when asked for."""
    groups = only or [group for group in GROUPS if group != "zx" and (has_folder or group not in OF_FOLDERS)]
    return list(dict.fromkeys(part for group in groups for part in (GROWTH if group == "growth" else [group])))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument(
        "folders", nargs="*", type=Path, metavar="FOLDER", help="circuits, and a verdicts.tsv of A, B, verdict, flags"
    )
    parser.add_argument(
        "--only", choices=[*GROUPS, *GROWTH], action="append", help="run only this group, or this row of growth"
    )
    parser.add_argument("--runs", type=int, default=5, help="the runs for each median (default: 5)")
    parser.add_argument("--timeout", type=float, default=60, help="the seconds for one run (default: 60)")
    parser.add_argument("--print-extra", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    for given in options.folders:
        if not (given / "verdicts.tsv").is_file():
            parser.error(f"{given} has no verdicts.tsv")
    if set(OF_FOLDERS) & set(options.only or ()) and not options.folders:
        parser.error("--only pairs, --only laws and --only zx need a folder")
    parts = chosen(options.only, bool(options.folders))
    peers = sorted({peer for part in parts for peer in GROUPS.get(part, ())})
    if options.print_extra:  # SymPy comes with qprove.
        print("bench" if set(peers) - {"sympy"} else "run")
        return
    machine = f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores"
    print(machine, *(f"{name} {version(name)}" for name in peers), sep=", ", end="\n\n")
    print("| Work | qprove | Beside | Ratio |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options, Path(folder))
        for part in parts:
            if part in GROWTH:
                bench.growth(GROWTH[part])
            else:
                getattr(bench, part)()
        print("", *bench.summaries, sep="\n")


if __name__ == "__main__":
    main()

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
from collections.abc import Callable, Sequence
from importlib.metadata import version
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
        return f"{self.seconds:.3f} s, {f'{self.mebibytes:.0f} MiB, ' * bool(self.mebibytes)}{self.verdict}".rstrip(
            ", "
        )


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
        ratio = f"{'over ' * (theirs.verdict == 'out of time')}{theirs.seconds / ours.seconds:.1f}{more}"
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
        for first, second, _ in (pair for pair in self._listed() if pair[2] != "different" and not pair[3:]):
            a, b = (json.dumps(str((self._options.folder / name).resolve())) for name in (first, second))
            lemma = self._file("pair.qv", f"Lemma same : qasm {a} ≈ qasm {b}. Proof. dirac. Qed.")
            ours, trusting = self.measure(timed("files", "--laws-only", lemma), timed("files", lemma))
            self.row(f"{second}, by the laws", ours, "the evaluator", trusting)
            found.append((ours, ours.seconds / trusting.seconds))
        times = [figure.seconds for figure, _ in found if figure.verdict == "1 proved"]
        line = f"By the laws: {len(times)} of {len(found)} proved, {sum(t <= 8 for t in times)} within 8 s"
        line += f", in {min(times):.2f} to {max(times):.2f} s (median {median(times):.2f})." if times else "."
        self.summaries.append(f"{line} That is {geometric_mean(r for _, r in found):.1f} times the evaluator's time.")

    def _listed(self) -> list[list[str]]:
        return [line.split("\t") for line in (self._options.folder / "verdicts.tsv").read_text().splitlines()]

    def growth(self, work: Growth) -> None:
        def command(count: int) -> Command:
            made = work.inputs(count)
            texts = [made] if isinstance(made, str) else made
            return timed(work.contestant, *(self._file(f"size{count}_{i}.txt", text) for i, text in enumerate(texts)))

        small, large = self.measure(command(work.count), command(10 * work.count))
        memory = f", and {large.mebibytes / small.mebibytes:.1f} in memory"
        self.row(f"{work.count:,} {work.unit}", small, "ten times as many", large, memory)

    def pairs(self) -> None:
        folder: Path = self._options.folder
        ratios: dict[str, list[tuple[float, Figure, str]]] = {"QCEC": [], "PyZX": []}
        listed = self._listed()
        expected = ["different" if verdict == "different" else "equivalent" for _, _, verdict in listed]
        own = []
        for (first, second, _), truth in zip(listed, expected, strict=True):
            names = ("equiv", "qcec", "pyzx")[: 2 if truth == "different" else 3]
            ours, *others = self.measure(*(timed(name, folder / first, folder / second) for name in names))
            own.append((1.0, ours, truth))
            for peer, theirs in zip(ratios, others, strict=False):
                self.row(second, ours, peer, theirs)
                ratios[peer].append((theirs.seconds / ours.seconds, theirs, truth))
        for name, results in {"qprove": own, **ratios}.items():
            right = sum(figure.verdict == truth for _, figure, truth in results)
            wrong = sum(figure.verdict in {"equivalent", "different"} - {truth} for _, figure, truth in results)
            seconds, each = [figure.seconds for _, figure, _ in results], [ratio for ratio, _, _ in results]
            if not results:
                continue
            line = f"{name}: {right} right and {wrong} wrong of {len(results)}"
            peak = max(figure.mebibytes for _, figure, _ in results)
            line += f", in {min(seconds):.3f} to {max(seconds):.3f} s and at most {peak:.0f} MiB."
            if name in ratios:
                line += f" The ratio is {geometric_mean(each):.1f} by geometric mean, at least {min(each):.1f},"
                line += f" and over 1 on {sum(ratio > 1 for ratio in each)}."
            self.summaries.append(line)


#: The groups of rows, each with the packages of its peers.
GROUPS = {
    "paper": ["sympy"],
    "ladders": ["sympy", "mqt.ddsim"],
    "fourier": ["mqt.qcec"],
    "start": [],
    "sums": [],
    "laws": [],
    "pairs": ["mqt.qcec", "pyzx"],
    "growth": [],
}


def chosen(only: Sequence[str] | None, has_folder: bool) -> list[str]:
    """The groups to run, with `growth` spelt out as its rows."""
    groups = only or [group for group in GROUPS if group not in ("pairs", "laws") or has_folder]
    return list(dict.fromkeys(part for group in groups for part in (GROWTH if group == "growth" else [group])))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="circuits, and a verdicts.tsv of A, B, verdict")
    parser.add_argument(
        "--only", choices=[*GROUPS, *GROWTH], action="append", help="run only this group, or this row of growth"
    )
    parser.add_argument("--runs", type=int, default=5, help="the runs for each median (default: 5)")
    parser.add_argument("--timeout", type=float, default=60, help="the seconds for one run (default: 60)")
    parser.add_argument("--print-extra", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    if options.folder and not (options.folder / "verdicts.tsv").is_file():
        parser.error(f"{options.folder} has no verdicts.tsv")
    if {"pairs", "laws"} & set(options.only or ()) and not options.folder:
        parser.error("--only pairs and --only laws need a folder")
    parts = chosen(options.only, bool(options.folder))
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

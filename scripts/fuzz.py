"""Fuzzes the readers of .qv and OpenQASM files, with atheris.

    .venv/bin/python -m pip install -e '.[fuzz]'
    .venv/bin/python scripts/fuzz.py qv FOLDER -max_total_time=300
    .venv/bin/python scripts/fuzz.py qasm FOLDER -max_total_time=300

FOLDER, outside the repository, keeps the corpus between runs. Further flags go to libFuzzer. A fault is an exception
that is not a located error, an internal fault, or a broken round trip. The first input for each is announced and saved
in FOLDER/faults, and the run goes on. A hang ends the run. Keep each find, minimised, in tests/syntax/test_fuzzed.py.
"""

import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from unittest.mock import patch

import atheris

with atheris.instrument_imports(include=["qprove.syntax", "qprove.engine", "qprove.document"]):
    from qprove.document import checker, qasm_files
    from qprove.document.dispatch import INTERNAL, guarded
    from qprove.document.library import Library
    from qprove.kernel import REAL, alike, variable
    from qprove.runtime.worker import on_deep_stack
    from qprove.state.settings import Settings
    from qprove.state.sources import digest, read_text
    from qprove.syntax import builtins, notation  # noqa: F401  The elaborator would import them too late.
    from qprove.syntax.elaborator import Elaborator
    from qprove.syntax.errors import ProverError
    from qprove.syntax.latex import latex
    from qprove.syntax.parser import parse_sentence, parse_term
    from qprove.syntax.printer import Printer
    from qprove.syntax.qasm.angles import Angles
    from qprove.syntax.qasm.reader import QasmError, QasmReader
    from qprove.syntax.scope import Scope
    from qprove.syntax.sentences import split
    from qprove.syntax.tree import Node

ROOT = Path(__file__).resolve().parent.parent
SECONDS, HANG, MAX_BYTES = 0.5, 30, 600
LIBRARY = Library(Settings(timeout=SECONDS))
GRAMMARS = {"qv": "qprove/syntax/grammar.lark", "qasm": "qprove/syntax/qasm/grammar.lark"}
WORDS = {
    "qv": "(* *) |0> <1| ∣+⟩ ?x %nat 0.5 99999999999 I Zero H CX Rz PI Ci S O nat R C Square Mix circuit basis ptrace"
    " density kron_n ctrl trace Cexp Cmod Re \\psi dirac simpl unfold apply induction destruct ٣ ²",
    "qasm": "pi π tau euler sin cos tan sqrt exp ln asin acos atan U CX gphase h cx rz u3 ccx int float angle $0 q[0]"
    " // /* */ ^ 1e308 1e-9 0.7853982 99999999999 ٣ ²",
}
#: A quote and then a path that may lead out of the scratch folder.
ESCAPES = {"qv": re.compile(r'["“”].*(/|\.\.)'), "qasm": re.compile(r"""["“”'‘’].*(/|\.\.)""")}
TWO, THREE = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n', 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
CIRCUITS = [
    TWO + "qreg q[3]; creg c[3];\nh q[0];\nh q[1];\ncx q[0],q[1];\ncx q[1], q[2];\nbarrier q;\nmeasure q -> c;\n",
    TWO + "qreg q[2]; rz(pi/4) q[0]; rz(pi/4) q[1]; // one\nu3(0.7853982,-1e-3,2^-1) q; /* two */ rz(pi/4) q[0];",
    TWO + "qreg q[2]; t q[0]; gate t a { } gate g(x,y) a,b { rz(x/y) a; cx a,b; } t q[0]; g(1,2) q[0],q[1];",
    TWO + "qreg q[1]; p(sqrt(2)*cos(pi/3)+ln(exp(2))) q[0]; p(atan(1)/asin(0.3)^tan(1)) q[0];",
    THREE + "const int n = 2; input float t; qubit[n] q; qubit a; bit c; p(t*π/n**2) q[-1]; x a; x a; c = measure a;",
    THREE + "qubit[3] q; ctrl(2) @ inv @ pow(3) @ t q[2], q[0], q[1]; negctrl @ gphase(1) q[0]; pow(2) @ x q[0];",
    THREE + 'include "other.inc";\ncx $2, $0; cx $0, $2; mine $0; mine $2; U(0,tau,euler) $1;',
]


def round_trip(scope: Scope, node: Node) -> None:
    try:
        term = Elaborator(scope).term(node)
    except ProverError:
        return
    text = Printer(scope).show(term)
    if "…" not in text:
        try:
            again = Elaborator(scope).term(parse_term(text), term.sort if not term.sort.args else None)
        except ProverError as error:
            raise AssertionError(f"{text} does not read back: {error}") from None
        assert alike(again, term), f"{text} reads back as another term"
        latex(text)


def qv(path: Path) -> None:
    text, start = read_text(path), LIBRARY.start()
    with patch.object(checker, "explain_failure", lambda *_: None):
        report = checker.check_state(start, text)[0]
    for error in report.errors:
        assert INTERNAL not in error.message, error.message
    for sentence in split(text):
        with suppress(ProverError):
            node = parse_sentence(sentence)
            if node.children and node.kind != "step":
                guarded(SECONDS, partial(round_trip, start.scope, node[-1]))


def qasm(path: Path) -> None:
    angles, inputs = Angles(), cache(lambda name: variable(name, REAL))

    def outcome() -> object:
        try:
            reader = qasm_files.read(LIBRARY, path, angles, lambda word: inputs(word.text))
        except QasmError as error:
            return qasm_files.problem_of(error)
        return reader.width, reader.placed, reader.measurements

    short = guarded(SECONDS, outcome)
    with patch.object(QasmReader, "_plain_lines", lambda _, text, position: (position, None)):
        assert guarded(SECONDS, outcome) == short, "The short way and the grammar disagree"


def seeds(target: str) -> Iterator[str]:
    if target == "qasm":
        yield from CIRCUITS
        return
    for case in sorted((ROOT / "tests/cases").glob("*.qv")):
        yield from re.split(r"\n(?=Lemma|Theorem|Goal|Definition|Fixpoint|Section|Check)", read_text(case))
    yield 'Draw qasm "other.qasm". Explain H * |0>. Probabilities H * |0>. Search (_ ⊗ I _). Compute X ^ 2.'


def attempt(target: str, seen: set[str], data: bytes) -> None:
    path = Path(f"input.{target}")
    path.write_bytes(data)
    try:
        with suppress(ProverError):
            if not ESCAPES[target].search(read_text(path)):
                on_deep_stack(partial(qv if target == "qv" else qasm, path))
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        if (key := f"{where.name}:{where.lineno} {error!r:.70}") not in seen:
            seen.add(key)
            (saved := Path("../faults", f"{digest(data)[:8]}.{target}")).write_bytes(data)
            print(f"FAULT {saved.name} in {where.name}: {error!r:.300}", flush=True)


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[1] not in GRAMMARS:
        sys.exit(__doc__)
    target, folder = sys.argv[1], Path(sys.argv[2]).resolve()
    for name in (target, "faults", "scratch"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for seed in map(str.encode, seeds(target)):
        (folder / target / digest(seed)).write_bytes(seed)
    words = {*re.findall(r'"(\S+?)"', read_text(ROOT / GRAMMARS[target])), *WORDS[target].split()}
    spelt = ("".join(f"\\x{byte:02x}" for byte in word.replace("\\\\", "\\").encode()) for word in sorted(words))
    (dictionary := folder / f"{target}.dict").write_text("".join(f'"{word}"\n' for word in spelt))
    os.chdir(folder / "scratch")
    Path("other.inc").write_text("gate mine a { U(0, 0, 1) a; }")
    Path("other.qasm").write_text(CIRCUITS[0], "utf-8")
    flags = [f"-dict={dictionary}", f"-timeout={HANG}", f"-max_len={MAX_BYTES}", "-artifact_prefix=../faults/"]
    atheris.Setup([sys.argv[0], str(folder / target), *flags, *sys.argv[3:]], partial(attempt, target, set()))
    atheris.Fuzz()


if __name__ == "__main__":
    main()

"""One measurement, in a process of its own: `contestants.py NAME ARGUMENT…` prints its seconds and its verdict.

Each contestant does its imports, and returns the work that is timed. Reading the input is part of that work.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any

Work = Callable[[], Any]  # It returns a verdict, or a verdict and the seconds that count.


def _command(*arguments: str) -> Callable[[], Any]:
    import qprove.cli.check
    import qprove.cli.equiv
    import qprove.cli.main
    import qprove.document.checker
    import qprove.document.library

    def work() -> Any:
        with redirect_stdout(StringIO()) as output:
            qprove.cli.main.main([*arguments, "--json"])
        return json.loads(output.getvalue())

    return work


def _lemmas(report: Any) -> tuple[str, float]:
    found = [lemma for file in report["files"] for lemma in file["lemmas"]]
    proved = sum(lemma["status"] == "proved" for lemma in found)
    return f"{proved} proved" if proved == len(found) else "FAILED", sum(lemma["seconds"] for lemma in found)


def proofs(*arguments: str) -> Work:
    """From each `Lemma` to its `Qed`, with whatever it first needs of the library."""
    check = _command("check", "--no-cache", "-j", "1", *arguments)
    return lambda: _lemmas(check())


def files(*arguments: str) -> Work:
    check = proofs(*arguments)
    return lambda: check()[0]


def piped(path: str) -> Work:
    """The REPL, with a file for its standard input. Its recovery copies go beside that file, and not to the user's."""
    import qprove.cli.main
    import qprove.cli.repl

    os.environ["XDG_STATE_HOME"] = str(Path(path).parent)
    os.dup2(os.open(path, os.O_RDONLY), sys.stdin.fileno())

    def work() -> str:
        with redirect_stdout(StringIO()):
            return "FAILED" if qprove.cli.main.main(["repl"]) else "accepted"

    return work


def explicit(*paths: str) -> Work:
    """The same statements on SymPy's matrices, as `--crosscheck` evaluates them."""
    from qprove.document.checker import check_state
    from qprove.document.library import Library
    from qprove.refute.crosscheck import crosscheck

    checked = [check_state(Library().start(Path(path)), Path(path).read_text(encoding="utf-8")) for path in paths]
    facts = [(state, state.scope.get("fact", lemma.name)) for report, state in checked for lemma in report.lemmas]
    return lambda: f"{sum(bool(crosscheck(*fact).samples) for fact in facts)} evaluated"


def equiv(first: str, second: str) -> Work:
    compare = _command("equiv", first, second)
    return lambda: tuple(map(compare().get, ("verdict", "seconds")))


def qcec(first: str, second: str) -> Work:
    import mqt.core
    import mqt.qcec

    verdicts = {
        "equivalent": "equivalent",
        "equivalent_up_to_global_phase": "equivalent",
        "not_equivalent": "different",
    }
    return lambda: verdicts.get(mqt.qcec.verify(first, second).equivalence.name, "undecided")


def pyzx(first: str, second: str) -> Work:
    """It cannot show a difference."""
    from pyzx import Circuit

    return lambda: "equivalent" if Circuit.load(first).verify_equality(Circuit.load(second)) else "undecided"


def ddsim(path: str) -> Work:
    from mqt.core.ir import QuantumComputation
    from mqt.ddsim import CircuitSimulator

    return lambda: f"{len(CircuitSimulator(QuantumComputation.from_qasm(path)).simulate(64))} outcomes"


def qapply(width: str) -> Work:
    from sympy.physics.quantum import qapply
    from sympy.physics.quantum.gate import CNOT, CGate, H, X
    from sympy.physics.quantum.qubit import Qubit

    def work() -> str:
        state = Qubit("0" * int(width))
        for gate in [H(0), CNOT(0, 1), *(CGate((i, i + 1), X(i + 2)) for i in range(int(width) - 2))]:
            state = qapply(gate * state)
        return f"{len(state.args)} outcomes"

    return work


if __name__ == "__main__":
    work: Work = globals()[sys.argv[1]](*sys.argv[2:])
    started = time.perf_counter()
    result = work()
    print(json.dumps(result if isinstance(result, tuple) else (result, time.perf_counter() - started)))

"""One measurement, in a process of its own: `contestants.py NAME ARGUMENT…` prints its seconds and its verdict.

Each contestant does its imports, and returns the work that is timed. Reading the input is part of that work.
"""

import argparse
import json
import os
import re
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib import import_module
from io import StringIO
from pathlib import Path
from pkgutil import walk_packages
from typing import Any

Work = Callable[[], Any]  # It returns a verdict, or a verdict and the seconds that count.


def _command(*arguments: str) -> Callable[[], Any]:
    import qprove.cli.check
    import qprove.cli.equiv
    import qprove.cli.main
    import qprove.document.checker
    import qprove.document.library

    # qprove and argparse would import these at first need, on the clock.
    for package in ("qprove.commands", "qprove.tactics"):
        for module in walk_packages(import_module(package).__path__, f"{package}."):
            import_module(module.name)
    for name in ("locale", "shutil"):
        import_module(name)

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


def equiv(first: str, second: str, *flags: str) -> Work:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before it imports NumPy
    for module in ("lower_bound", "outcomes", "upper_bound"):  # qprove itself imports these at first need.
        import_module(f"qprove.equivalence.{module}")
    compare = _command("equiv", first, second, *flags)
    return lambda: tuple(map(compare().get, ("verdict", "seconds")))


def qcec(first: str, second: str, *flags: str) -> Work:
    """It is told what the flags tell qprove, but for the tolerance: it has its own, on another measure."""
    import mqt.core
    import mqt.qcec

    parser = argparse.ArgumentParser()
    for flag in ("--tolerance", "--layout", "--zero"):
        parser.add_argument(flag)
    parser.add_argument("--outcomes", action="store_true")
    asked = parser.parse_args(flags)
    verdicts = {
        "equivalent": "equivalent",
        "equivalent_up_to_global_phase": "equivalent",
        "not_equivalent": "different",
    }
    load, reader = mqt.core.load, ""
    if any(re.search(r"^input ", Path(path).read_text(encoding="utf-8"), re.MULTILINE) for path in (first, second)):
        load, reader = _through_qiskit(), ", read by Qiskit"

    def work() -> str:
        a, b = load(first), load(second)
        if asked.layout:
            _lay_out(b, json.loads(Path(asked.layout).read_text(encoding="utf-8")), asked.outcomes)
        is_dynamic = asked.outcomes and any(map(_is_dynamic, (a, b)))
        if asked.zero and not is_dynamic:  # It refuses ancillas in a dynamic circuit.
            for wire in _wires(asked.zero, a.num_qubits):
                a.set_circuit_qubit_ancillary(wire)
                b.set_circuit_qubit_ancillary(wire)
        result = mqt.qcec.verify(
            a,
            b,
            transform_dynamic_circuit=is_dynamic,
            check_partial_equivalence=asked.outcomes,
            remove_diagonal_gates_before_measure=asked.outcomes,
        )
        return verdicts.get(result.equivalence.name, "undecided") + reader

    return work


def _through_qiskit() -> Callable[[str], Any]:
    """QCEC takes parameters, and its own reader does not."""
    import mqt.core.plugins.qiskit
    import qiskit.qasm3

    import_module("qiskit_qasm3_import")  # Qiskit would import it on the clock.
    return lambda path: mqt.core.load(qiskit.qasm3.load(path))


def _is_dynamic(circuit: Any) -> bool:
    return any(operation.type_.name in ("reset", "if_else") for operation in circuit)


def _wires(spelling: str, width: int) -> list[int]:
    spans = [part.split("-") for part in spelling.replace("all", f"0-{width - 1}").split(",")]
    return [wire for span in spans for wire in range(int(span[0]), int(span[-1]) + 1)]


def _lay_out(circuit: Any, layout: dict[str, list[int]], is_measured: bool) -> None:
    """As MQT does for a circuit that Qiskit has laid out. Measurements already say where the outputs are."""
    from mqt.core.ir import Permutation

    def qubits(wires: list[int]) -> Any:
        spare = sorted(set(range(circuit.num_qubits)).difference(wires))
        return Permutation({wire: qubit for qubit, wire in enumerate(wires + spare)})

    circuit.initial_layout = qubits(layout["initial"])
    if not is_measured:
        circuit.output_permutation = qubits(layout["final"])
    for qubit in range(len(layout["initial"]), circuit.num_qubits):
        circuit.set_circuit_qubit_ancillary(qubit)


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

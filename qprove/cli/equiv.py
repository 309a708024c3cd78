"""`qprove equiv`"""

import json
from argparse import Namespace

from qprove.cli.exits import USAGE_ERROR, complain
from qprove.cli.main import settings_of
from qprove.cli.plain import one_line
from qprove.document.library import Library
from qprove.document.qasm_files import problem_of
from qprove.equivalence.compare import Comparison, compare
from qprove.equivalence.options import BadOption, Options, tolerance_of, wires_of
from qprove.runtime.worker import on_deep_stack
from qprove.syntax.qasm.record import QasmError

_EXIT_CODES = {"equivalent": 0, "different": 1, "undecided": 3}


def _asked(options: Namespace) -> Options:
    tolerance = None if options.tolerance is None else tolerance_of(options.tolerance)
    zero = () if options.zero is None else wires_of(options.zero)
    return Options(tolerance, options.layout, zero, options.outcomes, options.exact_phase)


def _lines(result: Comparison, options: Namespace) -> list[str]:
    lines = []
    if result.counterexample:
        verdict = "different"
        lines = [f"Because {result.counterexample['reason']}."]
    elif result.verdict == "equivalent":
        verdict = "equivalent, with the same global phase" if options.exact_phase else "equivalent up to a global phase"
        verdict = "equivalent in their outcomes" if options.outcomes else verdict
        verdict += f", within {options.tolerance}" if result.distance.at_most else ""
    else:
        verdict = "undecided"
    return [f"{verdict} ({result.seconds:.2f} s)", *lines, *(f"note: {note}" for note in result.notes)]


def main(options: Namespace) -> int:
    library = Library(settings_of(options))
    try:
        result = on_deep_stack(lambda: compare(library, options.first, options.second, _asked(options)))
    except BadOption as error:
        if options.json:
            print(json.dumps({"error": {"kind": "usage", "message": str(error)}}))
        return complain(str(error))
    except OSError as error:
        if options.json:
            print(json.dumps({"error": {"path": str(error.filename), "kind": "file", "message": error.strerror}}))
        return complain(f"cannot read {error.filename}: {error.strerror}")
    except QasmError as error:
        from qprove.cli.display import Display

        path, problem = str(error.spot.path), problem_of(error)
        Display(errors=True).problem(one_line(path), problem)
        if options.json:
            fields = {key: value for key, value in problem.as_json().items() if value is not None}
            print(json.dumps({"error": {"path": path, **fields}}))
        return USAGE_ERROR
    print(json.dumps(result.as_json()) if options.json else "\n".join(map(one_line, _lines(result, options))))
    return _EXIT_CODES[result.verdict]

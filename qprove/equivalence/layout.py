"""Where the qubits of A start and end on the wires of B."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import NoReturn

from qprove.circuits import MAX_WIDTH, Wires
from qprove.document.library import Library
from qprove.equivalence.options import BadOption, Layout, Source, Text, name_of
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.qasm.record import QasmError, Record, Spot

_FORM = 'A layout is {"initial": [2, 0], "final": [0, 2]}: for each qubit of the first circuit, a wire of the second.'


def checked(library: Library, given: Layout | Source, a: Record, b: Record) -> Layout:
    """Raises QasmError at the fault in a source, BadOption for a `Layout`, and OSError."""
    if isinstance(given, Layout):
        if fault := _fault(given._asdict(), a, b):
            raise BadOption(fault[0])
        return Layout(tuple(given.initial), tuple(given.final))
    text = ""

    def refuse(message: str, start: int = 0, end: int = 0) -> NoReturn:
        spot = Spot(name_of(given), text, start, max(start, end))
        raise QasmError(ProverError("definition", message, hint=_FORM), spot) from None

    try:
        text = given.text if isinstance(given, Text) else library.read(given, True)
        data = json.loads(text)
    except json.JSONDecodeError as error:
        refuse(f"This layout is not JSON: {error.msg[0].lower()}{error.msg[1:]}.", error.pos)
    except ProverError as error:
        refuse(str(error))
    except (ValueError, RecursionError):
        refuse("This layout has too long a number, or is nested too deeply.")
    if fault := _fault(data if isinstance(data, dict) else {}, a, b):
        refuse(fault[0], *_span(text, *fault[1:]))
    return Layout(tuple(data["initial"]), tuple(data["final"]))


def _fault(data: Mapping[str, object], a: Record, b: Record) -> tuple[str, str, int | None] | None:
    """A message, and the key and the index that it is about. A file of physical qubits may have more than it uses."""
    count, limit = None if a.is_physical else a.width, MAX_WIDTH if b.is_physical else b.width
    for key in Layout._fields:
        wires, seen = data.get(key), set[int]()
        if not isinstance(wires, list | tuple):
            return f'The layout has no list "{key}".', key, None
        if len(wires) != (count := count or max(len(wires), a.width)):
            message = f'The layout\'s "{key}" has {plural(len(wires), "wire")}, and the first circuit has {count}.'
            return message, key, None
        for index, wire in enumerate(wires):
            if type(wire) is not int or wire < 0:
                return f'Entry {index} of the layout\'s "{key}" is not a whole number from 0 up.', key, index
            if wire >= limit:
                return f"The layout's \"{key}\" has a wire past the second circuit's last, {limit - 1}.", key, index
            if wire in seen:
                return f'The layout\'s "{key}" has wire {wire} twice.', key, index
            seen.add(wire)
    return None


def _span(text: str, key: str, index: int | None) -> tuple[int, int]:
    """The entries before a faulty one are numbers, so commas tell where it is."""
    entry = "" if index is None else rf"\s*:\s*\[(?:[^,]*,){{{index}}}\s*([^,\]\s]+)"
    found = re.search(f'("{key}"){entry}', text)
    return found.span(found.lastindex or 0) if found else (0, 0)


def completed(width: int, wishes: Iterable[tuple[int, int]]) -> Wires:
    """A permutation that sends wires where the earliest wishes say, and leaves as many as it can of the rest alone."""
    image, taken = dict[int, int](), set[int]()
    for wire, target in (*wishes, *((wire, wire) for wire in range(width))):
        if wire not in image and target not in taken:
            image[wire] = target
            taken.add(target)
    spare = (wire for wire in range(width) if wire not in taken)
    return tuple(image[wire] if wire in image else next(spare) for wire in range(width))

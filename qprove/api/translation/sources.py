"""From the arguments of `equiv` to the two sources and the options of a comparison."""

import json
import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from qprove.api.translation.layouts import Zero, between, layout_of
from qprove.api.translation.programs import Program, Untranslatable, text_of
from qprove.api.translation.spelling import Spelling
from qprove.equivalence.options import BadOption, Layout, Source, Text, wires_of
from qprove.state.sources import with_plain_line_ends

_NAMES = ("the first circuit", "the second circuit")
_TRANSLATORS = {"qiskit": "from_qiskit", "cirq": "from_cirq", "pytket": "from_tket"}


class Sources(NamedTuple):
    first: Source
    second: Source
    layout: Layout | Path | None
    zero: Zero
    spelling: Spelling
    notes: list[str]


def sources(first: Any, second: Any, layout: Any, zero: Any) -> Sources:
    """Raises Untranslatable, BadOption, and TypeError for what is no circuit."""
    given, modules, notes = (first, second), (_translator(first), _translator(second)), list[str]()
    spelling, parts = Spelling(as_printed=None in modules), list[Program | Source]()
    for circuit, name, module, qubits in zip(given, _NAMES, modules, _qubits(given, modules, layout), strict=True):
        try:
            parts.append(module.program_of(circuit, spelling, *qubits) if module else _source(circuit, name))
        except Untranslatable as error:
            raise Untranslatable(f"In {name}: {error}") from None
    a, b = (part if isinstance(part, Program) else None for part in parts)
    zero, names = _zero(zero, a), _NAMES

    # The caller's layout stands for the second circuit's own. The first's then counts only if its matrix needs it.
    mine, theirs = (p.layout if p and (layout is None or p.is_permuted) else None for p in (a, b))
    if isinstance(layout, str | PathLike):
        if not mine:
            return _written(parts, names, Path(layout), zero, spelling, notes)
        layout = json.loads(Path(layout).read_text(encoding="utf-8"))
    if layout is not None and layout is not False:
        theirs = layout_of(layout, b)
    elif theirs:
        notes.append(_layout_note(names[1], theirs))
    if not (a and mine):
        return _written(parts, names, theirs, zero, spelling, notes)

    count = len(mine.initial)
    if b and count < a.width == (len(theirs.initial) if theirs else b.width):  # It was made from the first's wires.
        return _written(parts, names, theirs, zero, spelling, notes)
    notes.append(_layout_note(names[0], mine) + " layout=False compares wire by wire." * (not a.is_permuted))
    if count < a.width and not theirs and (b is None or b.width == count):
        notes.append("The first circuit has ancillas, so here it is B, and the second is A.")
        return _written(parts[::-1], names[::-1], mine, zero, spelling, notes)
    if b and (theirs or not b.is_open):
        theirs = theirs or Layout(*[tuple(range(b.width))] * 2)
        parts[1] = b._replace(width=max(a.width, b.width))
    joined, zero = between(a.width, mine, theirs or Layout(*[tuple(range(count))] * 2), zero)
    return _written(parts, names, joined, zero, spelling, notes)


def _written(
    parts: Iterable[Program | Source],
    names: Iterable[str],
    layout: Layout | Path | None,
    zero: Zero,
    spelling: Spelling,
    notes: list[str],
) -> Sources:
    first, second = (
        Text(name, text_of(part, spelling.inputs)) if isinstance(part, Program) else part
        for part, name in zip(parts, names, strict=True)
    )
    return Sources(first, second, layout, zero, spelling, notes)


def _layout_note(name: str, layout: Layout) -> str:
    return f"Read the layout of {name}: qubits start on {list(layout.initial)} and end on {list(layout.final)}."


def _translator(circuit: Any) -> ModuleType | None:
    """A library is imported only once an object shows that it is there."""
    if isinstance(circuit, str | PathLike):
        return None
    for kind in type(circuit).__mro__:
        if name := _TRANSLATORS.get(kind.__module__.partition(".")[0]):
            return import_module(f"{__package__}.{name}")
    raise TypeError(
        f"equiv takes a path, OpenQASM text or a Qiskit, Cirq or tket circuit, not {type(circuit).__name__}"
    )


def _source(given: str | PathLike[str], name: str) -> Source:
    """A string is text if it has a statement, and no file has it for a name."""
    if isinstance(given, str) and ";" in given and not os.path.exists(given):
        is_text = "\n" in given or "OPENQASM" in given or given.rstrip().endswith((";", "}"))
        return Text(name, with_plain_line_ends(given)) if is_text else Path(given)
    return Path(given)


def _qubits(given: tuple[Any, Any], modules: Sequence[ModuleType | None], layout: Any) -> list[tuple[Any, ...]]:
    """Cirq and tket name their qubits, and leave idle ones out. For each circuit, its wires if they must be said."""
    first, second = modules
    own = [m.qubits_of(c) if m and hasattr(m, "qubits_of") else None for m, c in zip(modules, given, strict=True)]
    if layout is None or layout is False:
        shared = first and first is second and None not in own and first.shared_qubits(*own)
        return [(shared,) if shared else ()] * 2
    parts = [part for part in layout.values() if isinstance(part, Mapping)] if isinstance(layout, Mapping) else []
    named = ({key for part in parts for key in part}, {value for part in parts for value in part.values()})
    return [
        (sorted({*qubits, *more}),) if qubits and more and not any(isinstance(q, int) for q in more) else ()
        for qubits, more in zip(own, named, strict=True)
    ]


def _zero(given: Any, first: Program | None) -> Zero:
    if isinstance(given, str):
        return wires_of(given)
    wire_of = {qubit: wire for wire, qubit in enumerate(first.qubits if first else ())}
    try:
        return frozenset(wire_of[place] if place in wire_of else operator.index(place) for place in given)
    except TypeError:
        raise BadOption(f'zero is "all", or lists wires or qubits of the first circuit, and not {given!r}') from None

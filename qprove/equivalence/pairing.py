"""From two sources and the options to a `Pair`. Its wires are A's, then B's others, then those that hold outcomes."""

from collections.abc import Hashable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from qprove.circuits import Wires
from qprove.document import qasm_files
from qprove.document.library import Library
from qprove.equivalence import layout, measurement
from qprove.equivalence.deferral import deferred, swap_gate
from qprove.equivalence.options import BadOption, Layout, Options, Source, Text, name_of
from qprove.equivalence.pair import Pair, Side
from qprove.equivalence.placement import guessed
from qprove.equivalence.tabled import with_table
from qprove.kernel import REAL, variable
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.record import QasmError, Record
from qprove.syntax.scope import Scope


class Pairing(NamedTuple):
    """`kept` has, for the pair's first wires, which of A's `qubits` each is."""

    pair: Pair
    qubits: int
    kept: Wires
    notes: list[str]


class _Lines(Sequence[int]):
    """Counted at first need, since only a fault has any use for them."""

    def __init__(self, record: Record) -> None:
        self._count, self._lines = len(record.placed), cache(record.lines)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._lines()[index]


def pair_of(library: Library, first: Source, second: Source, options: Options) -> Pair:
    return pairing(library, first, second, options).pair


def pairing(library: Library, first: Source, second: Source, options: Options) -> Pairing:
    """Raises QasmError for bad input, BadOption, and OSError for a file that cannot be read."""
    angles, inputs = Angles(library.settings.literal_angles), cache(lambda name: variable(name, REAL))
    gates = with_table(library.gates)

    def read(source: Source) -> Record:
        text = source.text if isinstance(source, Text) else None
        return qasm_files.read(
            library, name_of(source), angles, lambda word: inputs(word.text), True, True, text, gates
        )

    a, b, names = read(first), read(second), (name_of(first), name_of(second))
    notes = qasm_files.rounding_notes(angles.rounded)
    notes += [f"{name}: {note}" for name, record in zip(names, (a, b), strict=True) for note in record.notes]
    initial, final = _layout(library, gates, a, b, names, options)
    qubits, width = len(initial), max(b.width, max(initial) + 1, max(final) + 1)
    order = [*initial, *sorted(set(range(width)).difference(initial))]
    place = sorted(range(width), key=order.__getitem__)

    zero = _zero(options, qubits, names[0]) | set(range(qubits, width))
    resets = {r.wire for r in measurement.leading_resets(a)} & {place[r.wire] for r in measurement.leading_resets(b)}
    if resets - zero:
        notes.append(f"Compared the circuits with ∣0⟩ on the {plural(len(resets), 'wire')} that both reset first.")
    zero |= resets

    ends, measured = [(wire, place[end]) for wire, end in enumerate(final)], None
    if options.outcomes:
        measurement.require_same_bits(a, b, *names)
        ancillas, bit_of = dict[Hashable, int](), measurement.naming(a, b)
        (left, mine), (right, theirs) = (
            deferred(gates, record, at, zero, bit_of, lambda use: ancillas.setdefault(use, width + len(ancillas)))
            for record, at in ((a, range(width)), (b, place))
        )
        bits = sorted(mine, key={bit_of(m): m.bit for m in a.measurements}.__getitem__)
        ends, measured = [(mine[bit], theirs[bit]) for bit in bits] + ends, tuple(mine[bit] for bit in bits)
        zero.update(ancillas.values())
        width += len(ancillas)
    else:
        measurement.require_unitary(a, zero, names[1])
        measurement.require_unitary(b, {order[wire] for wire in zero}, names[0])
        notes += measurement.dropped(a, b, *names, final)
        left, right = Side(a.placed, _Lines(a)), _moved(Side(b.placed, _Lines(b)), place)

    up_to_phase = options.outcomes or not options.exact_phase
    pair = Pair(width, left, right, angles, layout.completed(width, ends), frozenset(zero), measured, up_to_phase)
    # With no option, a witness has every wire of the files.
    used = range(width) if options._replace(exact_phase=False) == Options() else _used(pair)
    return Pairing(_narrowed(pair, used), qubits, tuple(wire for wire in used if wire < qubits), notes)


def _layout(library: Library, gates: Scope, a: Record, b: Record, names: tuple[Path, Path], options: Options) -> Layout:
    """A file of physical qubits does not say how many there are, so the rest of the other file's are idle in it."""
    if options.layout is not None:
        return layout.checked(library, options.layout, a, b)
    is_zero = options.zero == "all" or (not a.is_physical and set(options.zero) == set(range(a.width)))
    if options.outcomes and (is_zero or all(map(_takes_no_input, (a, b)))):
        return guessed(a, b, swap_gate(gates))
    narrow = min(a, b, key=lambda record: record.width)
    if a.width != b.width and not narrow.is_physical and b.declaration:
        message = f"The widths differ: {names[0]} has {plural(a.width, 'qubit')}, and {names[1]} has {b.width}."
        hint = "Declare the same number of qubits in both, even if some are idle."
        hint += " Or say with --layout where each qubit of the first is in the second." * (a.width < b.width)
        hint += " --outcomes --zero all needs no layout." * bool(a.measurements and b.measurements)
        raise QasmError(ProverError("dimension", message, hint=hint), b.declaration)
    return Layout(*[tuple(range(max(a.width, b.width)))] * 2)


def _takes_no_input(record: Record) -> bool:
    used = {wire for _, wires in record.placed for wire in wires}.union(m.wire for m in record.measurements)
    return used <= {reset.wire for reset in measurement.leading_resets(record)}


def _zero(options: Options, qubits: int, name: Path) -> set[int]:
    wires = set(range(qubits) if isinstance(options.zero, str) else options.zero)
    if stray := wires.difference(range(qubits)):
        raise BadOption(f"--zero names wire {min(stray)}, and {name} has the wires 0 to {qubits - 1}")
    return wires


def _moved(side: Side, place: Sequence[int] | dict[int, int]) -> Side:
    if all(place[wire] == wire for wire in (place if isinstance(place, dict) else range(len(place)))):
        return side
    moved = cache(lambda wires: tuple([place[wire] for wire in wires]))
    return side._replace(gates=[(gate, moved(wires)) for gate, wires in side.gates])


def _used(pair: Pair) -> list[int]:
    touched = {wire for wires in {wires for side in (pair.a, pair.b) for _, wires in side.gates} for wire in wires}
    moved = (wire for wire, end in enumerate(pair.outputs) if wire != end)
    return sorted(touched.union(moved, pair.measured or ())) or [0]


def _narrowed(pair: Pair, used: Sequence[int]) -> Pair:
    if len(used) == pair.width:
        return pair
    place = {wire: index for index, wire in enumerate(used)}
    return pair._replace(
        width=len(used),
        a=_moved(pair.a, place),
        b=_moved(pair.b, place),
        outputs=tuple(place[pair.outputs[wire]] for wire in used),
        zero=frozenset(place[wire] for wire in pair.zero if wire in place),
        measured=pair.measured and tuple(place[wire] for wire in pair.measured),
    )

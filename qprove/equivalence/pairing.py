"""From two sources and the options to a `Pair`."""

import json
from functools import cache

from qprove.document import qasm_files
from qprove.document.library import Library
from qprove.equivalence.options import Layout, Options, Source, name_of
from qprove.equivalence.pair import Pair, Side
from qprove.kernel import REAL, variable
from qprove.syntax.qasm.angles import Angles


def pair_of(library: Library, first: Source, second: Source, options: Options) -> Pair:
    angles, inputs = Angles(library.settings.literal_angles), cache(lambda name: variable(name, REAL))
    a, b = (qasm_files.read(library, name_of(s), angles, lambda word: inputs(word.text), True) for s in (first, second))
    width, layout = max(a.width, b.width), options.layout or Layout(tuple(range(a.width)), tuple(range(a.width)))
    if not isinstance(layout, Layout):
        layout = Layout(**json.loads(name_of(layout).read_text()))
    place = {w: i for i, w in enumerate([*layout.initial, *(w for w in range(width) if w not in layout.initial)])}
    ends = {i: place[w] for i, w in enumerate(layout.final)}
    if options.outcomes and not options.layout:
        theirs = {m.bit: m.wire for m in b.measurements}
        ends = {m.wire: theirs[m.bit] for m in a.measurements}
    spare = (w for w in range(width) if w not in ends.values())
    zero = range(a.width) if options.zero == "all" else options.zero
    return Pair(
        width,
        Side(a.placed, [1] * len(a.placed)),
        Side([(gate, tuple(place[w] for w in wires)) for gate, wires in b.placed], [1] * len(b.placed)),
        angles,
        tuple(ends[w] if w in ends else next(spare) for w in range(width)),
        frozenset([*zero, *range(a.width, width)]),
        tuple(m.wire for m in a.measurements) if options.outcomes else None,
        not options.exact_phase,
    )

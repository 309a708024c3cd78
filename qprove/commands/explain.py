"""`Probabilities` and `Explain`: what a circuit does, for someone who is learning."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import islice

from qprove.circuits import Circuit
from qprove.commands.circuit_view import as_run, gates, inputs, sized_subjects, subjects, width_of
from qprove.commands.queries import printer
from qprove.engine.derived import result
from qprove.engine.matching import factors
from qprove.kernel import Term, evaluate, literal, mix, numeral, op, subterms
from qprove.kernel.intervals import Undecided
from qprove.normalise.base import UNIT, weighted
from qprove.normalise.blocks import COLS, ROWS
from qprove.normalise.decide import Normaliser
from qprove.normalise.diagrams import Diagrams, NotQubits
from qprove.normalise.library_rules import LibraryRules
from qprove.normalise.readback import basis_ket, entries
from qprove.state.state import Picture, Reply, State
from qprove.syntax.errors import ProverError
from qprove.syntax.prelude import library_constant
from qprove.syntax.printer import Printer
from qprove.syntax.symbols import to_ascii
from qprove.syntax.tree import Node

MAX_OUTCOMES, BAR = 64, 30
MAX_LAYERS, MAX_FACTS = 200, 8


def _diagonal(diagrams: Diagrams, diagram: Term) -> Iterator[tuple[int, Term]]:
    weight, node = weighted(diagram)
    if node is UNIT:
        yield 0, weight
    elif node.op is not op.zero:
        for index, half in enumerate(diagrams.halves(diagram, ROWS)):
            below = _diagonal(diagrams, diagrams.halves(half, COLS)[index])
            yield from ((index * half.sort.args[0].data + row, value) for row, value in below)


def _outcomes(
    term: Term, at: Node, normaliser: Normaliser, library: LibraryRules
) -> tuple[int, list[tuple[int, Term]]]:
    """The size of the state, and the first outcomes with their probabilities."""
    diagrams = Diagrams()
    diagrams.library = library
    if term.sort.op is mix:
        term, parts = diagrams.normal(term), [op.zero(*term.sort.args * 2)]
        while term.op is op.cons:
            parts.append(op.scale(op.weight(term.args[0]), op.state(term.args[0])))
            term = term.args[1]
        if term.op is not op.nil:
            raise NotQubits
        term = reduce(op.plus, parts)
    size = 1 << width_of(term, at)
    if term.sort.args[1] is numeral(1):
        found = (
            (row, op.power(op.modulus(result(normaliser.reduced(value), value)), numeral(2)))
            for row, _, value in entries(diagrams, diagrams.normal(term))
        )
    elif term.sort.args[1] is numeral(size):
        found = (outcome for outcome in _diagonal(diagrams, diagrams.normal(term)))
    else:
        raise ProverError("sort", "Probabilities needs a ket, a density matrix or a mixed state.", at)
    return size, list(islice(found, MAX_OUTCOMES + 1))


def _approximately(p: Term, at: Node) -> float | None:
    try:
        box = evaluate(p).enclose(64)
        real, imaginary = box.re / 2**64, box.im / 2**64
    except (Undecided, OverflowError):
        return None
    if real < -1e-9 or abs(imaginary) > 1e-9:
        hint = "If it is a gate, apply it to a state, as in H × ∣0⟩."
        raise ProverError("sort", "This is no density matrix: its diagonal does not hold probabilities.", at, hint)
    return real


def probabilities(state: State, node: Node) -> Reply:
    at, show = node[0] if node.children else node, printer(state)
    normaliser = Normaliser(state.scope, state.context().assumptions())
    try:
        size, outcomes = _outcomes(subjects(state, node)[0], at, normaliser, LibraryRules(state.scope))
    except NotQubits:
        raise ProverError("sort", "This state has an unknown matrix or dimension in it.", at) from None

    def exactly(term: Term) -> str:
        text = show.show(result(normaliser.reduced(term), term))
        text = f"1{text}" if text.startswith("/") else text
        return to_ascii(text) if state.style.ascii else text if term.free else text.replace(" / ", "/")

    def shortest(term: Term) -> str:
        """The square of a modulus may read better than it does multiplied out."""
        if not term.free:
            return exactly(term)
        return min(exactly(term), show.show(term), key=len)

    rows = [(show.show(basis_ket(row, size)), shortest(p), _approximately(p, at)) for row, p in outcomes[:MAX_OUTCOMES]]
    column = max((len(exact) for _, exact, _ in rows), default=0)
    room = max(min(BAR, state.style.width - column - 2 * size.bit_length() - 14), 8)
    lines = []
    for ket, exact, share in rows:
        eighths = 0 if share is None else round(min(max(share, 0), 1) * room * 8)
        bar = ("█" * (eighths // 8) + " ▏▎▍▌▋▊▉"[eighths % 8].strip()).ljust(room)
        lines.append(f"{ket}  {exact}" if share is None else f"{ket}  {bar}  {exact.ljust(column)}  {share:6.1%}")
    if len(outcomes) > MAX_OUTCOMES:
        lines.append(f"… and more: these are the first {MAX_OUTCOMES} outcomes.")
    elif (total := shortest(reduce(op.add, [p for _, p in outcomes] or [literal(0)]))) != "1":
        lines.append(f"These add up to {total}: the state is not known to be normalised.")
    return Reply(state, (Picture("\n".join(lines)),))


def _arriving(current: Term, wires: Sequence[int]) -> list[Term]:
    """What a gate on these wires meets: a factor of the state, or else the basis states that occur in it."""
    first, size = 0, 1 << len(wires)
    for factor, count in inputs(weighted(current)[1]):
        is_plain_ket = factor.sort.args[1] is numeral(1) and not any(part.op is op.plus for part in subterms(factor))
        if is_plain_ket and list(wires) == list(range(first, first + count)):
            return [factor]
        first += count
    diagrams = Diagrams()
    try:
        rows = [row for row, _, _ in islice(entries(diagrams, diagrams.normal(current)), MAX_OUTCOMES)]
    except NotQubits:
        return [basis_ket(index, size) for index in range(min(size, MAX_FACTS + 1))]
    found = {sum((row >> (first - 1 - wire) & 1) << place for place, wire in enumerate(wires[::-1])) for row in rows}
    return [basis_ket(index, size) for index in sorted(found)]


def _reasons(layer: Term, current: Term, reduced: Callable[[Term], Term], show: Printer) -> list[str]:
    """The laws that split the step, and what each gate does to the states that reach it."""
    count = layer.sort.args[0].data.bit_length() - 1
    placed = list(gates(layer, range(count))) if layer.sort.args[0] is layer.sort.args[1] else []
    facts, touched, is_linear = dict[Term, Term](), set[int](), False
    for gate, wires in placed[: MAX_FACTS + 1]:
        every = (basis_ket(index, 1 << len(wires)) for index in range(min(1 << len(wires), MAX_FACTS + 1)))
        kets = list(every) if touched & set(wires) else _arriving(current, wires)
        facts |= {op.mult(gate, ket): reduced(op.mult(gate, ket)) for ket in kets[: MAX_FACTS + 1]}
        touched, is_linear = touched | set(wires), is_linear or len(kets) > 1
    lines = [f"    {show.show(op.equal(*fact))}" for fact in facts.items() if fact[0] is not fact[1]]
    is_whole = all(len(wires) == count for _, wires in placed)
    laws = ", ".join(["by linearity (L11)"] * is_linear + ["wire by wire (L13)"] * (not is_whole))
    if not lines or (not laws and list(facts) == [op.mult(layer, current)]):
        return []
    more = ["    and so on"] * (len(lines) > MAX_FACTS or len(placed) > MAX_FACTS + 1)
    return [f"  {laws}, from" if laws else "  from", *lines[:MAX_FACTS], *more]


def _state_lines(term: Term, show: Printer, width: int, lead: str = "  ") -> list[str]:
    """On one line if it fits, and otherwise with a line for each summand."""
    text = lead + show.show(term)
    if len(text) <= width or term.op is not op.plus:
        return [text]
    first, *others = map(show.show, factors(term, op.plus))
    return [lead + first, *(f"  .+ {other}" for other in others)]


def explain(state: State, node: Node) -> Reply:
    (term, *_), remarks = sized_subjects(state, node)
    show, width = printer(state), state.style.width
    size = 1 << width_of(term, node[0] if node.children else node)
    start, layers, densities = as_run(term)
    if len(layers) > MAX_LAYERS:
        raise ProverError("limit", f"Explain follows at most {MAX_LAYERS} layers.", node)
    normaliser, super_ = Normaliser(state.scope, state.context().assumptions()), library_constant(state.scope, "super")

    @cache
    def reduced(term: Term) -> Term:
        return result(normaliser.reduced(term, densities=term.sort.args[1] is not numeral(1)), term)

    given = start or basis_ket(0, layers[0].sort.args[1].data if layers else size)
    lines = [f"Start with{'' if start else ' all zeros, since no input is given'}", *_state_lines(given, show, width)]
    current = reduced(given)
    if show.show(current) != show.show(given):
        lines += _state_lines(current, show, width, "  = ")
    for number, layer in enumerate(layers, 1):
        is_ket = current.sort.args[1] is numeral(1)
        applied = super_(*layer.sort.args, layer, current) if super_ and not is_ket else op.mult(layer, current)
        text = show.show(layer)
        lines.append(f"Layer {number}: {text[text.index('[') + 1 : -1] if isinstance(layer.op, Circuit) else text}")
        lines += [*_state_lines(reduced(applied), show, width), *_reasons(layer, current, reduced, show)]
        current = reduced(applied)
    if densities and current.sort.args[1] is numeral(1):
        lines.append("The result is the density matrix of that state.")
    if not layers:
        lines.append("No gate acts on it.")
    return Reply(state, ("\n".join([*remarks, *lines]),))

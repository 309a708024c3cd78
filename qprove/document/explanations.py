"""`Probabilities` and `Explain`: what a circuit does, for someone who is learning."""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import islice

from qprove.document.layers import as_run, subjects, width_of
from qprove.document.queries import printer
from qprove.document.states import Picture, Reply, State
from qprove.engine.derived import result
from qprove.evaluator.circuits import Circuit
from qprove.kernel import Term, Theorem, evaluate, literal, mix, numeral, op
from qprove.kernel.intervals import Undecided
from qprove.syntax.errors import ProverError
from qprove.syntax.symbols import to_ascii
from qprove.syntax.tree import Node
from qprove.tactics import identities
from qprove.tactics.algebra import Algebra
from qprove.tactics.blocks import COLS, ROWS
from qprove.tactics.diagrams import Diagrams, NotQubits
from qprove.tactics.normaliser import Normaliser
from qprove.tactics.rewriter import UNIT, OutOfSteps, weighted
from qprove.tactics.short_forms import basis_ket, entries, library_constant

MAX_OUTCOMES, BAR = 64, 30
MAX_LAYERS, STEPS_PER_LAYER = 200, 20_000
LEGEND = 26  # the width of an entry in the list of laws

#: The paper's Table 1: each law's number, its subject, and the names that belong to it.
_TABLE = (
    ("L1", "inner products", "Mmult_bra0_ket0 Mmult_bra0_ket1 Mmult_bra1_ket0 Mmult_bra1_ket1"),
    ("L2", "associativity", "Mmult_assoc kron_assoc Mplus_assoc Mscale_assoc"),
    ("L3", "factors 0 and 1", "Mscale_0_l Mscale_0_r Mscale_1_l"),
    ("L4", "scalars over sums", "Mscale_plus_distr_r"),
    ("L5", "scalars out of ×", "Mscale_mult_dist_l Mscale_mult_dist_r"),
    ("L6", "scalars out of ⊗", "Mscale_kron_dist_l Mscale_kron_dist_r"),
    ("L7", "zero in ×", "Mmult_0_l Mmult_0_r"),
    ("L8", "identities", "Mmult_1_l Mmult_1_r id_kron"),
    ("L9", "zero in sums", "Mplus_0_l Mplus_0_r"),
    ("L10", "zero in ⊗", "kron_0_l kron_0_r"),
    ("L11", "× over sums", "Mmult_plus_distr_l Mmult_plus_distr_r"),
    ("L12", "⊗ over sums", "kron_plus_distr_l kron_plus_distr_r"),
    ("L13", "wire by wire", "kron_mixed_product"),
    ("L14", "† of products", "Mscale_adj Mmult_adjoint"),
    ("L15", "† of .+ and ⊗", "Mplus_adjoint kron_adjoint"),
    ("L16", "† twice", "adjoint_involutive"),
)


def _diagonal(diagrams: Diagrams, diagram: Term) -> Iterator[tuple[int, Term]]:
    weight, node = weighted(diagram)
    if node is UNIT:
        yield 0, weight
    elif node.op is not op.zero:
        for index, half in enumerate(diagrams.halves(diagram, ROWS)):
            below = _diagonal(diagrams, diagrams.halves(half, COLS)[index])
            yield from ((index * half.sort.args[0].data + row, value) for row, value in below)


def _outcomes(term: Term, at: Node, normaliser: Normaliser) -> tuple[int, list[tuple[int, Term]]]:
    """The size of the state, and the first outcomes with their probabilities."""
    diagrams = Diagrams()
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
        size, outcomes = _outcomes(subjects(state, node)[0], at, normaliser)
    except NotQubits:
        raise ProverError("sort", "This state has an unknown matrix or dimension in it.", at) from None

    def exactly(term: Term) -> str:
        text = show.show(result(normaliser.reduced(term), term))
        text = f"1{text}" if text.startswith("/") else text
        return to_ascii(text) if state.style.ascii else text if term.free else text.replace(" / ", "/")

    def shortest(term: Term) -> str:
        """`Cmod α ^ 2` reads better than its normal form, which is the real part of a product."""
        if not term.free:
            return exactly(term)
        return min(exactly(term), show.show(term), key=lambda text: ("fst" in text, len(text)))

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


def laws_used(term: Term) -> list[str]:
    """The laws of Table 1 that multiplying the term out takes, as the paper would do it by hand."""
    used: set[str] = set()

    def noted(name: str) -> Theorem:
        used.add(name)
        return identities.theorem(name)

    algebra = Algebra(laws=identities.Rules(noted))
    algebra.budget = STEPS_PER_LAYER
    with suppress(OutOfSteps):
        algebra.reduce(term)
    return [number for number, _, names in _TABLE if used & set(names.split())]


def explain(state: State, node: Node) -> Reply:
    term, show = subjects(state, node)[0], printer(state)
    size = 1 << width_of(term, node[0] if node.children else node)
    start, layers, densities = as_run(term)
    if len(layers) > MAX_LAYERS:
        raise ProverError("limit", f"Explain follows at most {MAX_LAYERS} layers.", node)
    normaliser, super_ = Normaliser(state.scope, state.context().assumptions()), library_constant(state.scope, "super")
    current = start or basis_ket(0, layers[0].sort.args[1].data if layers else size)
    lines = [f"Start with{'' if start else ' all zeros, since no input is given'}\n  {show.show(current)}"]
    used: set[str] = set()
    for number, layer in enumerate(layers, 1):
        is_ket = current.sort.args[1] is numeral(1)
        applied = super_(*layer.sort.args, layer, current) if super_ and not is_ket else op.mult(layer, current)
        current = result(normaliser.reduced(applied, densities=not is_ket), applied)
        text = show.show(layer)
        name = text[text.index("[") + 1 : -1] if isinstance(layer.op, Circuit) else text
        used.update(laws := laws_used(applied))
        lines.append(f"Layer {number}: {name}\n  {show.show(current)}\n  by {' '.join(laws) or 'definition'}")
    if densities and current.sort.args[1] is numeral(1):
        lines.append("The result is the density matrix of that state.")
    if not layers:
        lines.append("No gate acts on it.")
    legend = [f"{number:>5} {subject}" for number, subject, _ in _TABLE if number in used]
    legend = [(to_ascii(entry) if state.style.ascii else entry).ljust(LEGEND) for entry in legend]
    across = max(state.style.width // LEGEND, 1)
    table = "\n".join("".join(legend[i : i + across]).rstrip() for i in range(0, len(legend), across))
    return Reply(state, ("\n".join(lines), *([Picture(f"The laws:\n{table}")] if legend else [])))

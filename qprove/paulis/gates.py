"""A circuit's layers as products of primitives. Each kind of gate is proved once, for any numbers of idle wires."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from qprove import kernel
from qprove.circuits import Circuit, Wires
from qprove.engine.derived import chain
from qprove.engine.identities import laws
from qprove.evaluator.angles import HALF, NONE, Angle, added, multiple
from qprove.evaluator.gates import Gate, GateCompiler
from qprove.kernel import NAT, Term, Theorem, congruence, numeral, op, symmetry, variable
from qprove.paulis.embedding import NAT_1, Embedding, Place, places
from qprove.paulis.words import Words, size

Letter = tuple[int, str]  # a wire, and X, Z or H on it


class Hadamard(NamedTuple):
    letters: tuple[Letter, ...]


class Control(NamedTuple):
    """The sign -1 where both of its letters are -1."""

    letters: tuple[Letter, ...]
    sign: int = -1


class Turn(NamedTuple):
    """The phase of `a` where the product of its letters is 1, and that of `b` where it is -1."""

    letters: tuple[Letter, ...]
    a: Angle
    b: Angle


Primitive = Hadamard | Control | Turn


def primitives(gates: Sequence[Gate]) -> Iterator[Primitive]:
    """In the order of time. The product of k bits is the alternating sum of the parities of their subsets."""
    overall = reduce(added, [angle for kind, wires, angle in gates if not wires], NONE)
    for kind, wires, angle in (gate for gate in gates if gate[1]):
        letters = tuple(sorted((wire, "X" if kind == "x" and wire == wires[-1] else "Z") for wire in wires))
        angle = HALF if kind == "x" else angle
        if kind == "h":
            yield Hadamard(((wires[0], "H"),))
        elif len(wires) == 2 and angle is HALF:
            yield Control(letters)
        else:
            share = multiple(angle, 1, 1 << (len(wires) - 1))
            for some in (some for count in range(len(wires)) for some in combinations(letters, count + 1)):
                yield Turn(some, overall, added(overall, multiple(share, 1 if len(some) % 2 else -1)))
                overall = NONE
    if overall is not NONE or not gates:
        yield Turn(((0, "Z"),), overall, overall)


def _undone(primitive: Primitive) -> Primitive:
    """Each turn by itself. A Toffoli gate is its own inverse, but its turns would then add up and not cancel."""
    if isinstance(primitive, Turn):
        return primitive._replace(a=multiple(primitive.a, -1), b=multiple(primitive.b, -1))
    return primitive


def _moved(primitive: Primitive, wires: Sequence[int]) -> Primitive:
    return primitive._replace(letters=tuple((wires[wire], name) for wire, name in primitive.letters))


def _runs(width: int, wires: Sequence[int]) -> list[int]:
    return [b - a - 1 for a, b in pairwise((-1, *wires, width))]


class Gates:
    def __init__(self, words: Words, width: int) -> None:
        self._words, self._width, self._compiler = words, width, GateCompiler()
        self.places = [(numeral(1 << wire), numeral(1 << (width - 1 - wire))) for wire in range(width)]
        self.primitive: dict[Term, Primitive] = {}
        self._layers: dict[Term, tuple[Term, Wires]] = {}
        self._proved: dict[Hashable, tuple[list[Term], Theorem]] = {}
        self._opened: dict[Term, Theorem] = {}
        self._embedding = Embedding(words)

    def letter(self, letter: Letter, among: Sequence[Place] = ()) -> Term:
        return self._words.amid(*(among or self.places)[letter[0]], self._words.gate(letter[1]))

    def _term(self, primitive: Primitive, among: Sequence[Place]) -> Term:
        letters = [self.letter(letter, among) for letter in primitive.letters]
        if isinstance(primitive, Turn):
            return self._words.turn(reduce(op.mult, letters), primitive.a, primitive.b)
        return self._words.ctrl(*letters) if isinstance(primitive, Control) else letters[0]

    def _at(self, key: Hashable, wires: Sequence[int], prove: Callable[[list[Term]], Theorem]) -> Theorem:
        """What `prove` shows for any runs of idle wires, at those round these wires."""
        if key not in self._proved:
            gaps = [variable("m", NAT) for _ in range(len(wires) + 1)]
            self._proved[key] = gaps, prove(gaps)
        gaps, theorem = self._proved[key]
        runs = zip(gaps, _runs(self._width, wires), strict=True)
        return kernel.instantiate(theorem, {m: numeral(1 << run) for m, run in runs if m in theorem.conclusion.free})

    def about(
        self, primitive: Primitive, key: Hashable, sides: Callable[[Term, list[Place]], tuple[Term, Term]]
    ) -> Theorem:
        """An equation on a primitive. `sides` states it for its own wires alone, from its term and their places."""

        def prove(gaps: list[Term]) -> Theorem:
            return self._embedding.embedded(gaps, self._words.on_qubits(*sides(self._term(local, alone), alone)))

        local = primitive._replace(letters=tuple(enumerate(name for _, name in primitive.letters)))
        alone = places([NAT_1] * (len(local.letters) + 1))
        return self._at((local, key), [wire for wire, _ in primitive.letters], prove)

    def reversible(self, primitive: Primitive) -> Theorem:
        left = self.about(primitive, "left", lambda u, _: (op.mult(op.adjoint(u), u), op.identity(size(u))))
        right = self.about(primitive, "right", lambda u, _: (op.mult(u, op.adjoint(u)), op.identity(size(u))))
        return self._words.lemma("reversible_by", left, right, U=left.args[0].args[1])

    def is_product(self, term: Term) -> bool:
        return term.op is op.mult and term not in self._layers

    def opened(self, term: Term) -> Theorem:
        """One step from a circuit, a layer or the adjoint of one toward a product of primitives."""
        if term not in self._opened:
            self._opened[term] = self._open(term)
        return self._opened[term]

    def _open(self, term: Term) -> Theorem:
        is_adjoint = term.op is op.adjoint and term not in self._layers
        inner = term.args[0] if is_adjoint else term
        if inner in self._layers:
            return self._layer(inner, is_adjoint)
        if inner.op in (op.mult, op.adjoint):
            return (laws.Mmult_adjoint if inner.op is op.mult else laws.adjoint_involutive)(term)
        if inner.op is op.identity:
            idle = self._registered([Turn(((0, "Z"),), NONE, NONE)])
            padded = laws.Mmult_1_r(op.mult(idle, inner))
            step = chain(symmetry(self._words.lemma("turn_idle", P=idle.args[1], W=inner)), padded)
            return chain(laws.id_adjoint_eq(term) if is_adjoint else None, step)
        step = chain(kernel.unfold(inner))
        if isinstance(inner.op, Circuit) and inner.args:
            self._note(step.args[1], [*zip(inner.args, inner.op.wiring, strict=True)])
        return congruence(op.adjoint, [step]) if is_adjoint else step

    def _note(self, product: Term, gates: Sequence[tuple[Term, Wires]]) -> None:
        if half := len(gates) // 2:
            self._note(product.args[0], gates[half:])
            self._note(product.args[1], gates[:half])
        else:
            self._layers[product] = gates[0]

    def _registered(self, parts: Sequence[Primitive]) -> Term:
        terms = [self._term(part, self.places) for part in parts]
        self.primitive.update(zip(terms, parts, strict=True))
        return _in_time(terms)

    def _layer(self, layer: Term, is_adjoint: bool) -> Theorem:
        gate, wires = self._layers[layer]
        order = sorted(wires)
        step, in_order = self._embedding.layer(layer, _runs(self._width, order))
        steps = self._compiler.sequence([(gate, tuple(map(order.index, wires)))])
        parts = list(primitives(steps))
        parts = [_undone(part) for part in reversed(parts)] if is_adjoint else parts

        def prove(gaps: list[Term]) -> Theorem:
            alone = places([NAT_1] * len(gaps))
            product = _in_time([self._term(part, alone) for part in parts])
            local = self._words.on_qubits(in_order, op.adjoint(product) if is_adjoint else product)
            found = self._embedding.embedded(gaps, local, is_gate=True)
            if is_adjoint:
                mirrored = congruence(op.adjoint, [found])
                return chain(mirrored, laws.adjoint_involutive(mirrored.args[1]))
            return found

        self._registered([_moved(part, order) for part in parts])
        proved = self._at((in_order, tuple(parts), is_adjoint), order, prove)
        return chain(congruence(op.adjoint, [step]) if is_adjoint else step, proved)


def _in_time(terms: Sequence[Term]) -> Term:
    return reduce(lambda earlier, later: op.mult(later, earlier), terms)

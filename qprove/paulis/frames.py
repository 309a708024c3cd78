"""A product C of Clifford gates, with a theorem for what it makes of X and of Z on each wire.

A gate leaves the theorems of the other wires true of an older C. To bring them all up to date would take a step for
each wire at each gate. So the wires are the leaves of a tree, and a gate takes one step for a whole subtree that it
does not touch, with an unknown matrix on it. That is handed down to the subtree's parts only when one is needed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache

from qprove import kernel
from qprove.engine.derived import chain, eq_mp, result, then
from qprove.engine.identities import laws
from qprove.engine.laws import Rule, derived_rule
from qprove.evaluator.angles import added, multiple
from qprove.kernel import Term, Theorem, congruence, matrix, numeral, op, symmetry, variable
from qprove.paulis.embedding import Place, nested
from qprove.paulis.gates import Control, Gates, Hadamard, Letter, Primitive, Turn
from qprove.paulis.strings import Signed, String, Strings
from qprove.paulis.words import UNITS, Words, rescaled, size, with_unit

BRANCHES = 4


@dataclass(eq=False)
class _Span:
    """Some neighbouring wires. `term` is an unknown on them, and `flat` writes that with one `amid`."""

    wires: range
    unknown: Term
    term: Term
    flat: Theorem | None
    parts: list[tuple[Term, _Span]] = field(default_factory=list)  # each with what it is on this span
    #: That `term` pulled back by the frame is as it was for the frame of which the parts' theorems speak.
    pending: Theorem | None = None


def _unknown(count: int) -> Term:
    return variable("M", matrix(numeral(1 << count), numeral(1 << count)))


class Frame:
    def __init__(self, words: Words, strings: Strings, gates: Gates, width: int) -> None:
        self._words, self._strings, self._gates, self._width = words, strings, gates, width
        whole = _unknown(width)
        self.term = op.identity(size(whole))
        self.reversible = words.lemma("reversible_id", n=size(whole))
        self._root = self._span(range(width), whole, words.amid(numeral(1), numeral(1), whole), None)
        self._idle, self._apart, self._facts = cache(self._commuting_gate), cache(self._commuting), cache(self._about)
        self._scaled_product, self._as_gate = cache(self._scaled_product_rule), cache(self._gate_of)
        self._rows: dict[Letter, Signed] = {}
        for letter in ((wire, name) for wire in range(width) for name in "XZ"):
            start = chain(words.lemma("pulled_back_id", A=gates.letter(letter)), symmetry(self._as_gate(letter)))
            self._rows[letter] = Signed(0, self._string(letter), with_unit(start))

    def _string(self, letter: Letter) -> String:
        wire, name = letter
        return String(self._width, (name == "X") << wire, (name == "Z") << wire)

    def _gate_of(self, letter: Letter) -> Theorem:
        return self._strings.as_gate(self._string(letter), letter[0])

    def _span(self, wires: range, unknown: Term, term: Term, flat: Theorem | None) -> _Span:
        span, stride = _Span(wires, unknown, term, flat), -(-len(wires) // BRANCHES)
        for start in range(0, len(wires), stride) if len(wires) > 1 else ():
            part = wires[start : start + stride]
            before, after = numeral(1 << start), numeral(1 << (wires.stop - part.stop))
            here = self._words.amid(before, after, inner := _unknown(len(part)))
            outer = flat and kernel.instantiate(flat, {unknown: here})
            whole = kernel.substitute(term, {unknown: here})
            l, r, _, _ = result(outer, whole).args
            merged = nested(self._words, l, r, here)
            span.parts.append((here, self._span(part, inner, whole, then(outer, merged))))
        return span

    # Wires that a gate leaves alone

    def _commuting(self, span: _Span, letter: Letter) -> Theorem:
        words, (wire, name), wires = self._words, letter, span.wires
        is_later, gate = wire >= wires.stop, words.gate(name)
        runs = (
            (wires.start, wire - wires.stop, self._width - 1 - wire)
            if is_later
            else (wire, wires.start - wire - 1, self._width - wires.stop)
        )
        l, m, r = (numeral(1 << run) for run in runs)
        a, b = (span.unknown, gate) if is_later else (gate, span.unknown)
        found = words.lemma("amid_apart", l=l, m=m, r=r, A=a, B=b)
        found = found if is_later else words.mirrored(found)
        return eq_mp(
            span.flat and congruence(words.commutes, [found.args[0], symmetry(span.flat), found.args[2]]), found
        )

    def _commuting_gate(self, span: _Span, gate: Term) -> Theorem:
        words, primitive = self._words, self._gates.primitive[gate]
        apart, *others = (self._apart(span, letter) for letter in primitive.letters)
        if isinstance(primitive, Control):
            return words.lemma("commutes_ctrl", apart, *others, A=span.term, P=gate.args[1], Q=gate.args[2])
        return words.with_turn(apart, gate) if isinstance(primitive, Turn) else apart

    def _reach(self, span: _Span, wires: list[int], gate: Term | None) -> None:
        """Brings the rows of the wires up to date, and notes for the other spans that the gate is to come."""
        pending, span.pending = span.pending, None
        if not span.parts and pending:
            for name in "XZ":
                values, row = {span.unknown: self._words.gate(name)}, self._rows[span.wires.start, name]
                step, flat = kernel.instantiate(pending, values), span.flat and kernel.instantiate(span.flat, values)
                now, before = (flat and self._words.in_pulled_back(flat, side.args[2]) for side in step.args)
                self._rows[span.wires.start, name] = row._replace(
                    proof=chain(now and symmetry(now), step, before, row.proof)
                )
        for here, part in span.parts:
            if pending:
                part.pending = then(kernel.instantiate(pending, {span.unknown: here}), part.pending)
            if inside := [wire for wire in wires if wire in part.wires]:
                self._reach(part, inside, gate)
            elif gate:
                premises = self._facts(gate)[0], self._idle(part, gate)
                step = self._words.lemma("pulled_back_idle", *premises, A=part.term, L=gate, U=self.term)
                part.pending = then(step, part.pending)

    # Rows

    def pulled_back(self, letters: tuple[Letter, ...]) -> Signed:
        self._reach(self._root, [wire for wire, _ in letters], None)
        return self._of_product(letters)

    def _of_product(self, letters: tuple[Letter, ...]) -> Signed:
        last = self._rows[letters[-1]]
        if len(letters) == 1:
            return last
        first = self._of_product(letters[:-1])
        product = self._strings.product(first.string, last.string)
        (_, a, _), (_, b, _) = first.proof.args[0].args, last.proof.args[0].args
        terms = a, b, self.term, *(self._strings.term(each.string) for each in (first, last, product))
        proof = self._scaled_product(first.power, last.power, product.power)(
            terms, self.reversible, first.proof, last.proof, product.proof
        )
        return Signed((first.power + last.power + product.power) & 3, product.string, proof)

    def _scaled_product_rule(self, i: int, j: int, k: int) -> Rule:
        """Pulls back A × B, from the pulled back A and B, which are P and Q, and from their product R."""
        words, unknowns = self._words, [_unknown(self._width) for _ in "ABUPQR"]
        a, b, u, p, q, r = unknowns
        reversible, first, last, product = premises = [
            kernel.assume(words.reversible(size(u), u)),
            kernel.assume(op.equal(words.pulled_back(a, u), op.scale(UNITS[i], p))),
            kernel.assume(op.equal(words.pulled_back(b, u), op.scale(UNITS[j], q))),
            kernel.assume(op.equal(op.mult(p, q), op.scale(UNITS[k], r))),
        ]
        both = congruence(op.mult, [first, last])
        steps = (
            words.lemma("pulled_back_mult", reversible, A=a, B=b, U=u),
            both,
            words.equal(both.args[1], op.scale(UNITS[(i + j) & 3], op.mult(p, q))),
            congruence(op.scale, [UNITS[(i + j) & 3], product]),
        )
        return derived_rule(rescaled(chain(*steps), i + j + k), unknowns, premises)

    def _about(self, gate: Term) -> tuple[Theorem, list[tuple[Letter, int, tuple[Letter, ...], Theorem]]]:
        """That the gate is reversible, and each letter on its wires pulled back by it: a power of Ci times letters."""
        words, gates, primitive = self._words, self._gates, self._gates.primitive[gate]

        def image(letter: Letter, power: int, letters: tuple[Letter, ...]) -> Theorem:
            def sides(term: Term, places: list[Place]) -> tuple[Term, Term]:
                first, *others = (gates.letter(each, places) for each in letters)
                product = op.mult(first, *others) if others else first
                pulled = words.pulled_back(gates.letter(letter, places), term)
                return pulled, op.scale(UNITS[power], product) if power else product

            return gates.about(primitive, letter, sides)

        def placed(letter: Letter) -> Letter:
            return primitive.letters[letter[0]][0], letter[1]

        images = [(placed(g), k, tuple(map(placed, found)), image(g, k, found)) for g, k, found in _images(primitive)]
        return gates.reversible(primitive), images

    def apply(self, gate: Term) -> None:
        """C becomes gate × C."""
        words, (reversible, images) = self._words, self._facts(gate)
        self._reach(self._root, [wire for wire, _ in self._gates.primitive[gate].letters], gate)
        rows = {}
        for letter, power, letters, image in images:
            row = self._of_product(letters)
            split = words.lemma("pulled_back_twice", A=image.args[0].args[1], U=gate, V=self.term)
            step = chain(split, words.in_pulled_back(image, self.term))
            rows[letter] = row._replace(proof=chain(step, row.proof)) if not power else scaled(words, step, power, row)
        self._rows |= rows
        self.term, self.reversible = op.mult(gate, self.term), words.both_reversible(reversible, self.reversible)

    def absorb(self, reversible: Theorem, pulled_back: Callable[[String], Signed]) -> None:
        """C becomes C × K, for a reversible K that takes strings to strings."""
        words, k = self._words, reversible.args[1]
        self._reach(self._root, [*range(self._width)], None)
        for letter, row in self._rows.items():
            split = words.lemma("pulled_back_twice", A=self._gates.letter(letter), U=self.term, V=k)
            self._rows[letter] = scaled(
                words, chain(split, words.in_pulled_back(row.proof, k)), row.power, pulled_back(row.string)
            )
        self.term, self.reversible = op.mult(self.term, k), words.both_reversible(self.reversible, reversible)

    def as_scalar(self) -> Theorem | None:
        """`C = I n ⊗ D` for a 1×1 matrix D, if C leaves every letter as it is."""
        self._reach(self._root, [*range(self._width)], None)
        if any(row.power or row.string != self._string(letter) for letter, row in self._rows.items()):
            return None
        found = symmetry(laws.kron_1_l(op.kron(op.identity(numeral(1)), self.term)))
        for wire, (before, after) in enumerate(self._gates.places):
            rows = ((self._rows[wire, name].proof, self._as_gate((wire, name))) for name in "XZ")
            fixed = (chain(row, laws.Mscale_1_l(row.args[1]), gate) for row, gate in rows)
            rest = found.args[1].args[1]
            found = self._words.lemma(
                "idle_wire", self.reversible, found, *fixed, l=before, r=after, U=self.term, D=rest
            )
        return found


def scaled(words: Words, step: Theorem, power: int, rest: Signed) -> Signed:
    """For a step that ends in `pulled_back (c .* A) U`, where c is Ci to this power and `rest` pulls back A."""
    _, (c, a), u = step.args[1].args[0], step.args[1].args[1].args, step.args[1].args[2]
    moved = chain(step, words.lemma("pulled_back_scale", c=c, A=a, U=u), congruence(op.scale, [c, rest.proof]))
    return Signed((power + rest.power) & 3, rest.string, rescaled(moved, power + rest.power))


def quarters(turn: Turn) -> int | None:
    """By how many quarters it turns, if it is a Clifford gate."""
    return added(turn.b, multiple(turn.a, -1)).quarters


def _images(primitive: Primitive) -> Iterator[tuple[Letter, int, tuple[Letter, ...]]]:
    """With its wires numbered from 0."""
    names = [name for _, name in primitive.letters]
    for wire, name in ((wire, name) for wire in range(len(names)) for name in "XZ"):
        letter = (wire, name)
        if isinstance(primitive, Hadamard):
            yield letter, 0, ((wire, "Z" if name == "X" else "X"),)
        elif name == names[wire]:
            yield letter, 0, (letter,)
        elif isinstance(primitive, Control):
            yield letter, 0, (letter, (1 - wire, names[1 - wire]))
        else:
            count = quarters(primitive) or 0
            yield letter, -count & 3, (letter, (wire, names[wire])) if count & 1 else (letter,)

"""From an equation between gates on up to three wires to the same among any numbers of idle wires."""

from collections.abc import Sequence
from functools import cache, reduce

from qprove import kernel
from qprove.engine.derived import chain, everywhere, join
from qprove.engine.identities import laws
from qprove.kernel import Constant, Term, Theorem, congruence, matrix, nat_mul, numeral, op, symmetry, variable
from qprove.paulis.words import Words, size

Place = tuple[Term, Term]  # the dimensions before a wire and after it
NAT_1 = numeral(1)
_MAPS = ("amid", "gapped", "gapped2")  # for one wire, two and three
_OPERATIONS = {
    op.mult: ("mult", "AB"),
    op.plus: ("plus", "AB"),
    op.scale: ("scale", "cA"),
    op.adjoint: ("adjoint", "A"),
}


def places(gaps: Sequence[Term]) -> list[Place]:
    """Of each wire between two of these runs of idle ones, which are given by their dimensions."""
    twos = [numeral(1 << count) for count in range(len(gaps))]
    return [(nat_mul(twos[i], *gaps[: i + 1]), nat_mul(twos[-2 - i], *gaps[i + 1 :])) for i in range(len(gaps) - 1)]


def padding(words: Words, before: Term, after: Term, m: Term) -> Theorem:
    """`amid l r M = I l ⊗ (M ⊗ I r)`, with no identity of dimension 1."""
    step = chain(kernel.unfold(words.amid(before, after, m)))
    step = chain(step, laws.kron_assoc(step.args[1]))
    if after is NAT_1:
        idle, rest = step.args[1].args
        step = chain(step, congruence(op.kron, [idle, laws.kron_1_r(rest)]))
    return chain(step, laws.kron_1_l(step.args[1])) if before is NAT_1 else step


def nested(words: Words, before: Term, after: Term, inner: Term) -> Theorem:
    """One `amid` for two."""
    k, s, _, m = inner.args
    return words.lemma("amid_amid", l=before, r=after, k=k, s=s, M=m)


class Embedding:
    def __init__(self, words: Words) -> None:
        self._words = words
        self._maps: list[kernel.Op] = [words.lemma.constant(name) for name in _MAPS]
        self._pushed, self._spread = cache(self._push), cache(self._spread_of_any)
        self._written_out = everywhere(self._opened)

    def _gapped(self, between: Sequence[Term], gate: Term) -> Term:
        return self._maps[len(between)](numeral(2), *between, gate) if between else gate

    def embedded(self, gaps: Sequence[Term], equation: Theorem, is_gate: bool = False) -> Theorem:
        """Both sides are made of letters, unless the left `is_gate`: that is only put among the idle wires."""
        before, *between, after = gaps
        inner = congruence(self._maps[len(between)], [numeral(2), *between, equation]) if between else equation
        whole = congruence(self._maps[0], [before, after, size(inner.args[0]), inner])

        def distributed(side: Term) -> Theorem:
            gapped = side.args[-1]
            first = congruence(side.op, [*side.args[:-1], self._pushed(gapped)]) if between else None
            return chain(first, self._pushed(first.args[1] if first else side))

        return chain(None if is_gate else symmetry(distributed(whole.args[0])), whole, distributed(whole.args[1]))

    def _push(self, term: Term) -> Theorem:
        """Takes one of the three maps down to the letters."""
        words, (*sizes, inner) = self._words, term.args
        name = _MAPS[self._maps.index(term.op)]
        given = dict(zip("lrd" if name == "amid" else "dmn", sizes, strict=False))
        if inner.op is op.identity:
            return words.lemma(f"{name}_id", **given)
        if inner.op is self._maps[0]:
            return nested(words, sizes[0], sizes[1], inner) if name == "amid" else self._letter(term)
        if inner.op in _OPERATIONS:
            operation, names = _OPERATIONS[inner.op]
            step = words.lemma(f"{name}_{operation}", **given, **dict(zip(names, inner.args, strict=True)))
            parts = [self._pushed(arg) if arg.sort.op is matrix else arg for arg in step.args[1].args]
            return chain(step, congruence(inner.op, parts))
        opened = congruence(term.op, [*sizes, chain(kernel.unfold(inner))])
        args = [self._pushed(term.op(*sizes, arg)).args[1] if arg.sort.op is matrix else arg for arg in inner.args[1:]]
        return chain(opened, self._pushed(opened.args[1]), symmetry(chain(kernel.unfold(inner.op(size(term), *args)))))

    def _letter(self, term: Term) -> Theorem:
        """A letter on one of the gate's wires is that letter on the same wire among the idle ones."""
        words, (_, *between, local) = self._words, term.args
        wire, letter, idle = int(local.args[0].data).bit_length() - 1, local.args[-1], op.identity(numeral(2))
        row = [letter if place == wire else idle for place in range(len(between) + 1)]
        tensor = reduce(lambda rest, first: op.kron(first, rest), reversed(row))
        step = congruence(term.op, [numeral(2), *between, words.on_qubits(local, tensor)])
        step = chain(step, everywhere(self._across_tensor)(step.args[1]))
        unknown = {letter: variable("A", letter.sort)}
        wanted = words.amid(*places([NAT_1, *between, NAT_1])[wire], unknown[letter])
        same = words.equal(_replaced(step.args[1], unknown), wanted)
        return chain(step, kernel.instantiate(same, {unknown[letter]: letter}))

    def _across_tensor(self, term: Term) -> Theorem | None:
        if term.op not in self._maps[1:]:
            return None
        *sizes, tensor = term.args
        given = dict(zip("dmn", sizes, strict=False))
        return self._words.lemma(
            f"{_MAPS[self._maps.index(term.op)]}_kron", **given, A=tensor.args[0], B=tensor.args[1]
        )

    def layer(self, layer: Term, runs: Sequence[int]) -> tuple[Theorem, Term]:
        """A layer of a circuit as its gate among these runs of idle wires, and that gate, with its wires in order."""
        words, (before, *between, after) = self._words, [numeral(1 << run) for run in runs]
        core = layer if before is NAT_1 else layer.args[1]
        core = core if after is NAT_1 else core.args[0]
        wrapped = symmetry(padding(words, before, after, core))
        if not between:
            return wrapped, core
        if any(runs[1:-1]):
            gate, (unknown, spread) = core.args[0], self._spread(core.op, tuple(between))
            inner = kernel.instantiate(spread, {unknown: gate})
        else:
            gate, inner = core, symmetry(words.lemma(f"{_MAPS[len(between)]}_1", d=numeral(2), G=core))
        return chain(wrapped, congruence(self._maps[0], [before, after, size(core), inner])), gate

    def _spread_of_any(self, spread: Constant, between: tuple[Term, ...]) -> tuple[Term, Theorem]:
        (unknown,) = spread.parameters
        term = spread(unknown)
        return unknown, join(self._written_out(term), self._written_out(self._gapped(between, unknown)), term)

    def _opened(self, term: Term) -> Theorem | None:
        if term.op is self._maps[1] and term.args[1] is NAT_1:
            return self._words.lemma("gapped_1", d=term.args[0], G=term.args[2])
        return laws.kron_1_l(term) if term.op is op.kron and term.args[0] is op.identity(NAT_1) else kernel.unfold(term)


def _replaced(term: Term, parts: dict[Term, Term]) -> Term:
    return op.kron(*(_replaced(arg, parts) for arg in term.args)) if term.op is op.kron else parts.get(term, term)

"""Whether two contractions differ only in the order of their indices.

This is graph isomorphism. Colours are refined by neighbours (Weisfeiler and Leman), and where indices still share a
colour, one is singled out and refinement goes on (McKay). What comes out is a candidate: the caller has to prove it.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping

from qprove import kernel
from qprove.kernel import NAT, KernelError, Term, evaluate, op
from qprove.sums.contractions import Contraction
from qprove.sums.indicators import delta_sides

Colours = dict[Term, int]
_THIS, _THAT, _OTHER = (kernel.variable(name, NAT) for name in ("this", "that", "other"))


class Graph:
    """The indices, joined by the factors that hold them. Graphs that share `labels` can be compared."""

    def __init__(self, contraction: Contraction, bounds: Mapping[Term, Term], labels: dict[Hashable, int]) -> None:
        self.contraction, self._labels = contraction, labels
        self._edges: dict[Term, list[tuple[int, list[tuple[int, Term]]]]] = {x: [] for x in contraction.indices}
        for factor in contraction.monomial.factors:
            held = [x for x in contraction.indices if x in factor.free]
            others = dict.fromkeys(held, _OTHER)
            for x in held:
                edges = [(self._place(factor, others | {x: _THIS, y: _THAT}), y) for y in held if y is not x]
                self._edges[x].append((self._place(factor, others | {x: _THIS}), edges))
        self.colours = self._refined({x: self._label(bounds[x]) for x in contraction.indices})
        self.invariant = tuple(sorted(self.colours.values()))

    def _label(self, key: Hashable) -> int:
        return self._labels.setdefault(key, len(self._labels))

    def _place(self, factor: Term, marks: Mapping[Term, Term]) -> int:
        """How the marked indices stand in a factor. A part whose form may depend on the names tells nothing."""
        try:
            if sides := delta_sides(factor):
                return self._label(frozenset(kernel.substitute(side, marks) for side in sides))
            if any(part.op.binds or part.op is op.equal for part in kernel.subterms(factor)):
                return self._label(factor.op)
            return self._label(evaluate(kernel.substitute(factor, marks)))
        except KernelError:
            return self._label(factor.op)

    def _refined(self, colours: Colours) -> Colours:
        while True:
            finer = {x: self._label((colours[x], self._neighbours(x, colours))) for x in colours}
            if len(set(finer.values())) == len(set(colours.values())):
                return finer
            colours = finer

    def _neighbours(self, x: Term, colours: Colours) -> Hashable:
        seen = [(place, tuple(sorted((edge, colours[y]) for edge, y in edges))) for place, edges in self._edges[x]]
        return tuple(sorted(seen))

    def _singled_out(self, colours: Colours, x: Term) -> Colours:
        return self._refined(colours | {x: self._label(("alone", colours[x]))})

    def matchings(self, other: "Graph", mine: Colours, theirs: Colours) -> Iterator[list[Term]]:
        """Orders of the other's indices that may make it this."""
        counts = Counter(mine.values())
        if counts != Counter(theirs.values()):
            return
        x = next((x for x in mine if counts[mine[x]] > 1), None)
        if x is None:
            by_colour = {colour: y for y, colour in theirs.items()}
            yield [by_colour[mine[x]] for x in self.contraction.indices]
            return
        finer = self._singled_out(mine, x)
        for y in (y for y in theirs if theirs[y] == mine[x]):
            yield from self.matchings(other, finer, other._singled_out(theirs, y))

"""What the elaborator does not know at first sight: the shape of a `Zero`, an implicit dimension, a bare binder.

The kernel builds only well-sorted terms, so elaboration runs again when it has learnt something. While a dimension is
unknown, a term that depends on it is a placeholder of the right sort. Each unknown is filed under its place in the
source, and the next run finds the solution there.

A bare binder starts as a complex number. Its firmest use decides its sort, wherever that use stands: a place that only
a nat can fill; then an angle; then a comparison with a nat; then a place that needs a real. The label of a ket is
a vector, unless some other use makes it a number: then it is a nat.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

from qprove.kernel import COMPLEX, NAT, PROP, REAL, KernelError, Op, Term, TooLarge, family, matrix, mix, pure, variable
from qprove.syntax.errors import ProverError
from qprove.syntax.solve_dimensions import Dimensions
from qprove.syntax.tree import Node

T = TypeVar("T")
Place = tuple[Node, int]  # a node, and how often it has been asked about in this run


_PLAIN_SORTS = {sort.op: sort for sort in (NAT, REAL, COMPLEX, PROP)}
#: A reader takes such a label for an index, so it is never made a vector in silence.
_INDEX_NAME = re.compile(r"[i-n][0-9']*")
_STATE_IT = "State it, as in I 2, (Zero : Square 2) or (A : Matrix m n)."


class _Learnt(Exception):
    """A bare binder's sort has changed."""


class Inference:
    def __init__(self) -> None:
        self._solutions: dict[Place, Term] = {}
        self._variables: dict[Place, Term] = {}
        self._uses: dict[Node, Op] = {}
        self._families: dict[Node, Term] = {}
        self._labels: set[Node] = set()
        self._angles: set[Node] = set()
        self._by_comparison: set[Node] = set()
        self._presumed: set[Node] = set()
        self._begin()

    def _begin(self) -> None:
        self._visits: Counter[Node] = Counter()
        self._holes: dict[Term, tuple[Place, str, str]] = {}
        self._usual: dict[Term, Term] = {}
        self._defaults: dict[Term, Term] = {}
        self._bare: dict[Term, Node] = {}
        self._compared: dict[Node, bool] = {}
        self._doubts: dict[Term, Node] = {}
        self._is_stale = False
        self.dimensions = Dimensions(self._holes.keys())

    def run(self, build: Callable[[], T]) -> T:
        while True:
            self._begin()
            try:
                result = build()
            except _Learnt:
                self._is_stale = True
            except ProverError:
                if not self._is_stale:
                    raise
            if self._is_stale or self._settle_comparisons():
                self._solutions.clear()
                continue
            for name in self._doubts.values():
                message = f"{name.text} may be a natural number or a real, and the meaning depends on which."
                raise ProverError("sort", message, name, f"Write ({name.text} : nat) or ({name.text} : R).")
            for name in self._bare.values():
                if name in self._labels and _INDEX_NAME.fullmatch(name.text):
                    message = f"{name.text} may be an index or a vector, and the meaning depends on which."
                    raise ProverError("sort", message, name, f"Write ({name.text} : nat) or ({name.text} : Vector n).")
            if not self._holes:
                return result
            self._try_usual_values()
            for hole, value in self._defaults.items():
                if self.dimensions.is_open(self.dimensions.resolved(hole)):
                    trial = self.dimensions.copy()
                    self.dimensions = trial if trial.equate(hole, value) else self.dimensions
            for hole, (place, what, hint) in self._holes.items():
                self._solutions[place] = value = self.dimensions.resolved(hole)
                if self.dimensions.is_open(value):
                    raise ProverError("dimension", f"Nothing determines {what}.", place[0], hint)

    def _settle_comparisons(self) -> bool:
        """Now that no firmer use can come, makes a nat of each binder that is compared with one."""
        names = [name for name, is_firm in self._compared.items() if is_firm]
        if not names:
            names = list(self._compared)
            self._presumed.update(names)
        self._by_comparison.update(names)
        self._uses |= dict.fromkeys(names, NAT.op)
        return bool(names)

    def _try_usual_values(self) -> None:
        """In `I ⊗ X ⊗ I` on three qubits each I is `I 2`, but only if all of them can be."""
        trial, constrained = self.dimensions.copy(), {x for a, b in self.dimensions.pending for x in a.free | b.free}
        guesses = [(hole, value) for hole, value in self._usual.items() if trial.resolved(hole).free & constrained]
        if guesses and all(trial.equate(hole, value) for hole, value in guesses):
            self.dimensions = trial

    def _place(self, node: Node) -> Place:
        self._visits[node] += 1
        return node, self._visits[node]

    def hole(self, node: Node, what: str, usual: Term | None = None, hint: str = _STATE_IT) -> Term:
        """A dimension that the context must determine. Where it only constrains it, the `usual` value is tried."""
        place = self._place(node)
        if place in self._solutions:
            return self._solutions[place]
        hole = variable("_", NAT)
        self._holes[hole] = (place, what, hint)
        self._usual |= {hole: usual} if usual else {}
        return hole

    def by_default(self, hole: Term, value: Term) -> None:
        """The value of a hole that nothing else determines."""
        if hole in self._holes:
            self._defaults[hole] = value

    def holes_at(self, node: Node) -> list[Term]:
        return [hole for hole, (place, *_) in self._holes.items() if place[0] is node]

    def settled(self, hole: Term, others: list[Term]) -> Term:
        """The value of a hole that has met only `others`. If that needs no second run, the hole is dropped."""
        if hole not in self._holes or any(self.dimensions.is_open(other) for other in others):
            return hole
        value = self.dimensions.resolved(hole)
        if self.dimensions.is_open(value):
            return hole
        del self._holes[hole]
        return value

    def bound(self, name: Node, sort: Term | None) -> Term:
        """The variable of a binder. It is the same in every run, since solutions mention it."""
        known = sort or self._guess(name)
        place = self._place(name)
        if place not in self._variables or self._variables[place].sort is not known:
            self._variables[place] = variable(name.text or "_", known)
        if sort is None:
            self._bare[self._variables[place]] = name
            if name in self._presumed:
                self._doubts[self._variables[place]] = name
        return self._variables[place]

    def _guess(self, name: Node) -> Term:
        if name in self._families:
            return self._like(self._families[name], name)
        return self._of_kind(self._uses.get(name, COMPLEX.op), name)

    def _like(self, sort: Term, name: Node) -> Term:
        return family(self._like(sort.args[0], name)) if sort.op is family else self._of_kind(sort.op, name)

    def _of_kind(self, use: Op, name: Node) -> Term:
        if use in (matrix, mix, pure):
            return use(*(self.hole(name, f"the shape of {name.text}") for _ in range(2 if use is matrix else 1)))
        return _PLAIN_SORTS[use]

    def is_undecided(self, term: Term) -> bool:
        return term in self._bare and term.sort in (COMPLEX, REAL)

    def used_as(self, term: Term, use: Op) -> None:
        """Starts again if `term` is a bare binder that this use tells more about."""
        if self.is_undecided(term) and term.sort.op is not use and (term.sort is COMPLEX or use is NAT.op):
            self._uses[self._bare[term]] = use
            raise _Learnt
        if use in (NAT.op, COMPLEX.op) and self._bare.get(term) in self._labels:
            self._labels.remove(self._bare[term])
            self._uses[self._bare[term]] = NAT.op
            raise _Learnt

    def used_as_label(self, term: Term) -> None:
        if self.is_undecided(term) and term.sort is COMPLEX and self._bare[term] not in self._compared:
            self._labels.add(self._bare[term])
            self.used_as(term, matrix)

    def used_as_family(self, term: Term, sort: Term) -> None:
        """A bare binder that is passed for a family of this sort is one, though its dimensions may be unknown."""
        if self.is_undecided(term) and term.sort is COMPLEX:
            self._families[self._bare[term]] = sort
            raise _Learnt

    def has_bare(self, term: Term) -> bool:
        return bool(self._bare) and any(v in self._bare for v in term.free)

    def may_be_natural(self, term: Term) -> bool:
        return self.is_undecided(term) and self._bare[term] not in self._angles

    def used_as_real(self, terms: Iterable[Term], is_angle: bool) -> bool:
        """Whether any changes its sort. The run goes on, so that one run learns of every angle of a circuit."""
        changed = False
        for term in filter(self.is_undecided, terms):
            name = self._bare[term]
            if is_angle and name not in self._angles:
                self._angles.add(name)
                self._is_stale = True
            if term.sort is COMPLEX:
                self._uses[name] = REAL.op
                self._is_stale = changed = True
        return changed

    def compared_with_nat(self, term: Term, is_firm: bool) -> None:
        name = self._bare[term]
        self._compared[name] = is_firm or self._compared.get(name, False)

    def used_as_scalar(self, term: Term) -> None:
        """A binder that only a comparison has made a nat may well be meant as a real."""
        if self._bare.get(term) in self._by_comparison:
            self._doubts[term] = self._bare[term]

    def is_in_doubt(self, term: Term) -> bool:
        return term in self._doubts

    def pinned(self, term: Term) -> None:
        """The statement gives this binder one value, which is the same at every sort."""
        del self._doubts[term]

    def make(self, op: Op, *args: Term, sort: Term) -> Term:
        """`op(*args)`, or a placeholder of `sort` while unknown dimensions keep the kernel from building it."""
        try:
            return op(*args)
        except KernelError as error:
            if isinstance(error, TooLarge) or not self._holes:
                raise
            return variable("_", sort)

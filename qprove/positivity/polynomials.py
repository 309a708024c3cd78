"""Polynomials in operators that need not commute, reduced by the relations between them."""

from collections.abc import Iterable
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from qprove.engine.big_operators import is_big
from qprove.engine.derived import unfolding
from qprove.evaluator.matrices import Budget, Matrices
from qprove.kernel import Constant, Term, family, literal, matrix, op
from qprove.kernel.scalars import ONE, ZERO, Scalar

MAX_STEPS = 400_000


class Factor(NamedTuple):
    """One side of a tensor product of spaces with these dimensions."""

    is_right: bool
    left: Term
    right: Term


Site = tuple[Factor, ...]


class Letter(NamedTuple):
    """An operator that is not taken apart, or its adjoint, on one factor of the space."""

    site: Site
    atom: Term
    is_adjoint: bool = False

    def term(self) -> Term:
        term = op.adjoint(self.atom) if self.is_adjoint else self.atom
        for is_right, left, right in reversed(self.site):
            term = op.kron(op.identity(left), term) if is_right else op.kron(term, op.identity(right))
        return term

    def follows(self, other: "Letter") -> bool:
        """Whether it acts on a later factor, so that the two commute."""
        mine, theirs = next(((a, b) for a, b in zip(self.site, other.site, strict=False) if a != b), (None, None))
        return mine is not None and theirs is not None and mine.is_right and mine[1:] == theirs[1:]


Word = tuple[Letter, ...]
Polynomial = dict[Word, Scalar]


def collected(terms: Iterable[tuple[Word, Scalar]]) -> Polynomial:
    found: Polynomial = {}
    for word, c in terms:
        found[word] = found.get(word, ZERO) + c
    return {word: c for word, c in found.items() if c}


def adjoint(word: Word) -> Word:
    return tuple(letter._replace(is_adjoint=not letter.is_adjoint) for letter in reversed(word))


def written(word: Word, side: Term) -> Term:
    return reduce(op.mult, [letter.term() for letter in word]) if word else op.identity(side)


def _at(site: Site, word: Word) -> Word:
    return tuple(letter._replace(site=site + letter.site) for letter in word)


def _is_square(term: Term) -> bool:
    return term.sort.args[0] is term.sort.args[1]


def is_gate(term: Term) -> bool:
    """A named square matrix with no unknown matrix in it. It is a letter: its definition would only hide its laws."""
    is_named = isinstance(term.op, Constant) and term.sort.op is matrix and _is_square(term)
    return is_named and not any(x.sort.op in (matrix, family) for x in term.free)


class Algebra:
    """Each relation replaces its greatest word, on whichever factor that stands. They are not completed."""

    def __init__(self, relations: Iterable[tuple[Term, Term]]) -> None:
        self._budget, self._numbers = Budget(MAX_STEPS), Matrices()
        self._rules: dict[Word, Polynomial] = {}
        self._ranks: dict[Term, int] = {}
        differences = [self._read(op.plus(a, op.scale(op.neg(literal(1)), b))) for a, b in relations]
        for p in sorted(differences, key=lambda p: max(map(len, p), default=0)):
            self._relate(p)
            self._relate({adjoint(word): c.conjugate() for word, c in p.items()})

    def __call__(self, term: Term) -> Polynomial:
        return self.reduced(self._read(term).items())

    def _size(self, word: Word) -> tuple[object, ...]:
        return len(word), [(x.is_adjoint, self._ranks.setdefault(x.atom, len(self._ranks))) for x in word]

    def _relate(self, p: Polynomial) -> None:
        p = self.reduced(p.items())
        if (greatest := max(p, key=self._size, default=())) and p[greatest].number() is not None:
            factor = -p.pop(greatest).inverse()
            self._rules[greatest] = {word: c * factor for word, c in p.items()}

    def reduced(self, terms: Iterable[tuple[Word, Scalar]]) -> Polynomial:
        pending, done = list(terms), []
        while pending:
            word, c = pending.pop()
            self._budget.spend(1 + len(word))
            if (step := self._step(word)) is None:
                done.append((word, c))
            else:
                pending += [(other, c * d) for other, d in step.items()]
        return collected(done)

    def _step(self, word: Word) -> Polynomial | None:
        for i, (x, y) in enumerate(pairwise(word)):
            if x.follows(y):
                return {(*word[:i], y, x, *word[i + 2 :]): ONE}
        for i, x in enumerate(word):
            for left, right in self._rules.items():
                site = x.site[: len(x.site) - len(left[0].site)]
                if x.atom is left[0].atom and word[i : i + len(left)] == _at(site, left):
                    return {word[:i] + _at(site, other) + word[i + len(left) :]: c for other, c in right.items()}
        return None

    def _product(self, p: Polynomial, q: Polynomial) -> Polynomial:
        self._budget.spend(len(p) * len(q))
        return collected((u + v, c * d) for u, c in p.items() for v, d in q.items())

    def _read(self, term: Term) -> Polynomial:
        match term.op, term.args:
            case op.identity, _:
                return {(): ONE}
            case op.zero, _:
                return {}
            case op.plus, (a, b):
                return collected([*self._read(a).items(), *self._read(b).items()])
            case op.scale, (c, a):
                return self._product({(): self._numbers.scalar(c)}, self._read(a))
            case op.mult, (a, b):
                return self._product(self._read(a), self._read(b))
            case op.adjoint, (a,):
                return {adjoint(word): c.conjugate() for word, c in self._read(a).items()}
            case op.kron, (a, b) if _is_square(a) and _is_square(b):
                sites = [(Factor(is_right, a.sort.args[0], b.sort.args[0]),) for is_right in (False, True)]
                return self._product(
                    *({_at(s, w): c for w, c in self._read(x).items()} for s, x in zip(sites, (a, b), strict=True))
                )
        if not (is_big(term) or is_gate(term)) and (step := unfolding(term)):
            return self._read(step.args[1])
        return {(Letter((), term),): ONE}

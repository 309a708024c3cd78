"""A polynomial in operators as a sum of terms `d * (L† * G * L)`, where G is `I` or is known to be positive."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from qprove.arith.readback import Quoter
from qprove.kernel import Term, matrix, op
from qprove.kernel.scalars import ONE, ZERO, Scalar
from qprove.positivity.factorisation import combination, factorised
from qprove.positivity.polynomials import Algebra, Letter, Polynomial, Word, adjoint, written
from qprove.positivity.semidefinite import solutions

MAX_DEGREE = 2
MAX_UNKNOWNS = 700

#: G, and the words that L may be made of.
Block = tuple[Term, list[Word]]


def _rows(word: Word, side: Term) -> Term:
    return word[0].term().sort.args[0] if word else side


def _bases(algebra: Algebra, target: Polynomial, letters: list[Letter], side: Term) -> Iterator[list[Word]]:
    """Ever larger sets of words: the ends of the target's own, and then all words up to a degree."""
    words: list[Word] = [()]
    yield words
    halves = (half for w in target for u in (w, adjoint(w)) for half in [u[len(u) // 2 :], u[(len(u) + 1) // 2 :]])
    ends = list(dict.fromkeys([(), *(w for half in halves for w in algebra.reduced([(half, ONE)]))]))
    for degree in range(MAX_DEGREE):
        longer = [(x, *w) for w in words for x in letters if x.term().sort.args[1] is _rows(w, side)]
        words = list(dict.fromkeys([*words, *(u for w in longer for u in algebra.reduced([(w, ONE)]))]))
        yield words
        if not degree and not set(ends) <= set(words):
            yield ends


def _solved(algebra: Algebra, a: Term, blocks: Sequence[Block]) -> Term | None:
    target, side, quote = algebra(a), a.sort.args[0], Quoter([a])
    rows: dict[Word, dict[int, Scalar]] = defaultdict(dict, {word: {} for word in target})
    entries = [(u, p, v) for g, words in blocks for p in [algebra(g)] for u, v in product(words, words)]
    for unknown, (u, p, v) in enumerate(entries):
        for word, c in algebra.reduced((adjoint(u) + w + v, c) for w, c in p.items()).items():
            rows[word][unknown] = c
    equations = [(row, target.get(word, ZERO)) for word, row in rows.items()]
    for grams in solutions(equations, [len(words) for _, words in blocks]):
        squares = []
        for (g, words), gram in zip(blocks, grams, strict=True):
            if (factors := factorised(gram)) is None:
                break
            for d, column in factors:
                parts = ((c.conjugate(), written(words[i], side)) for i, c in column.items())
                root = combination(parts, matrix(g.sort.args[0], side), quote)
                squares.append((d, op.mult(op.mult(op.adjoint(root), g), root)))
        else:
            return combination(squares, a.sort, quote)
    return None


def _placed(g: Term, algebra: Algebra, letters: Sequence[Letter]) -> list[Term]:
    """g, and g on each factor of the space where one of its letters stands."""
    atoms = {x.atom for word in algebra(g) for x in word}
    sites = dict.fromkeys(x.site for x in letters if x.site and x.atom in atoms and x.atom.sort is g.sort)
    return [g, *(Letter(site, g).term() for site in sites)]


def hermitian_squares(a: Term, relations: Sequence[tuple[Term, Term]], positive: Sequence[Term]) -> Iterator[Term]:
    """Such sums that should equal a, given that the `relations` are equations."""
    algebra, side = Algebra(relations), a.sort.args[0]
    if not (target := algebra(a)):
        yield op.zero(side, side)
        return
    own = [x for word in target for x in word]
    known = [placed for g in positive for placed in _placed(g, algebra, own)]
    both_ways = algebra.reduced((w, ONE) for x in dict.fromkeys(own) for w in [(x,), adjoint((x,))])
    letters = list(dict.fromkeys([*own, *(x for word in both_ways for x in word)]))
    for words in _bases(algebra, target, letters, side):
        units = [op.identity(rows) for rows in dict.fromkeys(_rows(w, side) for w in words)]
        blocks = [(g, [w for w in words if _rows(w, side) is g.sort.args[0]]) for g in (*known, *units)]
        blocks = [block for block in blocks if block[1]]
        if sum(len(some) ** 2 for _, some in blocks) <= MAX_UNKNOWNS and (found := _solved(algebra, a, blocks)):
            yield found

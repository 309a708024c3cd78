"""The patterns of `match` and `Search`.

They have no sorts, so `_ = _` fits every equation, and cannot be elaborated by themselves. The elaborator's rows say
which part of a term each part of a pattern stands for. What is left at the leaves is a term, and goes to `Match`.
"""

from collections.abc import Callable, Iterator, Sequence

from qprove.engine.matching import Match
from qprove.kernel import NAT, KernelError, Op, Term, alike, app, family, lam, matrix, op, subterms, variable
from qprove.syntax.arithmetic import ON_NATURALS
from qprove.syntax.elaboration.algebra import as_transpose
from qprove.syntax.elaboration.binders import SORTS, split_sort
from qprove.syntax.elaboration.core import BOUND, LABEL, Pairs, paired
from qprove.syntax.elaborator import BUILTINS, NOTATION, Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Symbol
from qprove.syntax.shapes import imaginary_operand, is_negation
from qprove.syntax.tree import Node

Bindings = dict[str, Term]

_HEADS: dict[str, tuple[Op | str, ...]] = {
    "Matrix": (matrix,),
    **{word: row.heads for table in (BUILTINS, NOTATION) for word, row in table.items() if row.heads},
}
#: Other words for the operators.
_WORDS = {
    "dagger": "adjoint",
    "tensor": "kron",
    "otimes": "kron",
    "times": "mult",
    "conjugate": "conj",
    "inverse": "inv",
    "root": "sqrt",
    "Rsqrt": "sqrt",
    "power": "pow",
    "Cpow": "pow",
    "Cminus": "sub",
    "Cdiv": "div",
    "mod": "Nat.modulo",
    "modulo": "Nat.modulo",
    "π": "PI",
    "sum": "summation",
    "prod": "big_product",
    "bigotimes": "big_tensor",
}


def is_called(word: str, term: Term) -> bool:
    """Whether the word stands for the operator on top of the term."""
    word = _WORDS.get(word, word)
    if word == "not":
        return is_negation(term)
    if word == "Im":
        return imaginary_operand(term) is not None
    return term.op.name == word or not {term.op, term.op.name}.isdisjoint(_HEADS.get(word, ()))


def is_operator_word(word: str) -> bool:
    return word in _WORDS or word in _HEADS


class Patterns:
    """`elaborator` makes one that knows the names in scope, for the parts of a pattern that have no hole."""

    def __init__(self, elaborator: Callable[[], Elaborator]) -> None:
        self._elaborator = elaborator
        self._closed: dict[tuple[Node, Term], Term | None] = {}
        self._indices: set[Term] = set()  # the variables that a pattern's own binders stand for

    def matches(self, pattern: Node, term: Term, bindings: Bindings) -> Iterator[Bindings]:
        """Each way to extend the bindings. Only `context [ ]` can match in more than one."""
        candidates = subterms(term) if pattern.kind == "context" else [term]
        for candidate in candidates:
            extended = dict(bindings)
            if self.fits(pattern[0] if pattern.kind == "context" else pattern, candidate, extended):
                escaped = pattern.kind == "context" and not candidate.free <= term.free
                yield from () if escaped else (extended,)

    def fits(self, pattern: Node, term: Term, bindings: Bindings) -> bool:
        pattern = pattern.bare()
        if pattern.kind == "hole":
            return True
        if pattern.kind == BOUND:
            bindings.update({pattern.text: term} if pattern.text else {})
            self._indices.add(term)
            return True
        if pattern.kind == "META":
            return alike(bindings.setdefault(pattern.text[1:], term), term)
        if pattern.kind == LABEL:
            is_index = term.op is op.ket and self.fits(pattern[0], term.args[1], bindings)
            return is_index or self.fits(pattern[0], term, bindings)
        if pattern.kind == "application" and pattern.spine()[0].kind in ("META", "hole"):
            return self._fits_member(*pattern.spine(), term, bindings)
        if pattern.kind == "NAME" and pattern.text in bindings:
            return bindings[pattern.text] is term
        if not pattern.children and pattern.kind in _HEADS:  # As in `Search √`.
            return is_called(pattern.kind, term)
        if pattern.kind == "pow" and (transposed := as_transpose(self._elaborator(), pattern)):
            return self.fits(transposed, term, bindings)
        if term.sort is NAT:
            heads = (app, *_HEADS.get(pattern.spine()[0].text or pattern.kind, ()))
            if not pattern.children or pattern.kind in ON_NATURALS or term.op not in heads:
                return self._fits_number(pattern, term, bindings)
        elif pattern.kind != "dirac" and _is_closed(pattern, bindings):
            return self._is(pattern, term)
        pairs = self._split(pattern, term)
        return pairs is not None and all(self.fits(part, arg, bindings) for part, arg in pairs)

    def _fits_member(self, head: Node, args: Sequence[Node], term: Term, bindings: Bindings) -> bool:
        """`?f i` fits any term if the pattern binds i, and otherwise a member of a family."""
        for arg in reversed(args):
            index = bindings.get(arg.bare().text)
            if index and index in self._indices:
                try:
                    term = lam(index, term)
                except KernelError:
                    return False
            elif term.op is app and self.fits(arg, term.args[1], bindings):
                term = term.args[0]
            else:
                return False
        return self.fits(head, term, bindings)

    def _is(self, pattern: Node, term: Term) -> bool:
        key = (pattern, term.sort)
        if key not in self._closed:
            e = self._elaborator()
            try:
                self._closed[key] = (
                    e.inference.run(lambda: e.sort(pattern))
                    if e.is_sort(pattern) and term.sort.sort is term.sort
                    else e.term(pattern, term.sort)
                )
            except ProverError as error:
                if error.kind in ("name", "limit") and term.sort.sort is not term.sort:
                    raise
                self._closed[key] = None
        closed = self._closed[key]
        return closed is not None and alike(closed, term)

    def _fits_number(self, pattern: Node, term: Term, bindings: Bindings) -> bool:
        e = self._elaborator()
        names = {part.text for part in pattern.walk() if part.kind == "META"}
        unknowns = {name: variable(name, NAT) for name in names if name[1:] not in bindings}
        e.locals = {**bindings, **{f"?{name}": value for name, value in bindings.items()}, **unknowns}
        try:
            number = e.natural(pattern)
        except ProverError:
            return False
        match = Match({*unknowns.values(), *e.inference.dimensions.unknowns})
        if not match.add(number, term) or match.dimensions.pending:
            return False
        bindings.update((name[1:], match.dimensions.resolved(x)) for name, x in unknowns.items())
        return True

    def _split(self, pattern: Node, term: Term) -> Pairs:
        if pattern.kind == "application":
            return self._split_application(pattern, term)
        if pattern.kind == "implies" and term.op is family:
            return split_sort(pattern, term)
        if (row := NOTATION.get(pattern.kind)) is None:
            return None
        if row.split:
            return row.split(pattern, term)
        if term.op.name in row.heads:  # A constant's dimensions come before its operands.
            return paired(pattern.children, term.args[-len(pattern.children) :], True)
        return paired(pattern.children, term.args, term.op in row.heads)

    def _split_application(self, pattern: Node, term: Term) -> Pairs:
        head, nodes = pattern.spine()
        explicit = head.kind == "explicit"
        name = head[0].text if explicit else head.text
        if head.text in SORTS and term.op is matrix:
            return split_sort(pattern, term)
        if term.op is app:
            members = Node("application", (head, *nodes[:-1]), head.start, pattern.end) if nodes[1:] else head
            return paired((members, nodes[-1]), term.args, True)
        symbol = self._elaborator().lookup(name)
        if isinstance(symbol, Symbol):
            args = zip(term.args[len(symbol.fixed) :], symbol.implicit, strict=False)
            return paired(nodes, [arg for arg, hidden in args if explicit or not hidden], term.op is symbol.constant)
        if name in BUILTINS and (split := BUILTINS[name].split):
            return split(pattern, term)
        return paired(nodes, term.args, term.op in _HEADS.get(name, ()) or term.op.name == name)


def _is_closed(pattern: Node, bindings: Bindings) -> bool:
    return not any(part.kind in ("META", "hole", LABEL) or part.text in bindings for part in pattern.walk())

"""The patterns of `match` and `Search`. They have no sorts, so `_ = _` fits every equation."""

from collections.abc import Callable, Iterator, Sequence

from qprove.engine.derived import is_iff, is_negation
from qprove.kernel import NAT, Op, Term, alike, matrix, op, subterms, variable
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node
from qprove.syntax.unify import Dimensions

Bindings = dict[str, Term]

#: What each operator of the grammar, and each built-in name, may stand for.
_OPERATORS: dict[str, tuple[Op, ...]] = {
    **{
        kind: (getattr(op, kind),) for kind in ("plus", "mult", "kron", "scale", "adjoint", "transpose", "pair", "cons")
    },
    **{kind: (getattr(op, kind),) for kind in ("sub", "div", "neg", "inv", "conj", "sqrt", "implies")},
    "add": (op.add, op.plus),
    "mul": (op.mul, op.mult, op.scale),
    "pow": (op.power,),
    "and": (op.both,),
    "or": (op.either,),
    "I": (op.identity,),
    "trace": (op.trace,),
    "Cexp": (op.cexp,),
    "Cmod": (op.modulus,),
    "Cinv": (op.inv,),
    "INR": (op.real_of_nat,),
    "fst": (op.real_part, op.weight),
    "snd": (op.state,),
    "Mmult": (op.mult,),
    "Mplus": (op.plus,),
    "Matrix": (matrix,),
}
_RELATIONS = {"eq": op.equal, "lt": op.less, "le": op.at_most, "gt": op.less, "ge": op.at_most}
_LIBRARY = {"approx": "Gates.obs_equiv", "append": "Gates.app", "pow": "Gates.Mpow"}


class Patterns:
    """`elaborator` makes one that knows the names in scope, for the parts of a pattern that have no hole."""

    def __init__(self, elaborator: Callable[[], Elaborator]) -> None:
        self._elaborator = elaborator
        self._closed: dict[tuple[Node, Term], Term | None] = {}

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
        if pattern.kind == "META":
            return alike(bindings.setdefault(pattern.text[1:], term), term)
        if pattern.kind == "NAME" and pattern.text in bindings:
            return bindings[pattern.text] is term
        if term.sort is NAT:
            return self._fits_number(pattern, term, bindings)
        if not any(part.kind in ("META", "hole") or part.text in bindings for part in pattern.walk()):
            return self._is(pattern, term)
        pairs = self._parts(pattern, term, bindings)
        return pairs is not None and all(self.fits(part, arg, bindings) for part, arg in pairs)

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
        e.locals = bindings | {f"?{name}": value for name, value in bindings.items()} | unknowns
        try:
            number = e.natural(pattern)
        except ProverError:
            return False
        dimensions = Dimensions({*unknowns.values(), *e.inference.dimensions.unknowns})
        if not dimensions.equate(number, term) or dimensions.pending:
            return False
        bindings.update((name[1:], dimensions.resolved(x)) for name, x in unknowns.items())
        return True

    def _parts(self, pattern: Node, term: Term, bindings: Bindings) -> Iterator[tuple[Node, Term]] | None:
        """The pairs that must match if the heads do."""
        kind, nodes, args = pattern.kind, pattern.children, term.args
        if kind == "relation" and len(nodes) == 3:
            kind, nodes = nodes[1].kind, nodes[::2]
            if kind == "ne" and is_negation(term):
                kind, term = "eq", args[0]
            if kind in _RELATIONS:
                sides = term.args[:: -1 if kind[0] == "g" else 1]
                return _paired(nodes, sides, term.op is _RELATIONS[kind] and not is_iff(term))
        if kind in _LIBRARY and term.op is not op.power:
            return _paired(nodes, args[-2:], term.op.name == _LIBRARY[kind])
        if kind in ("forall", "exists"):
            for name in (
                n
                for group in nodes[0]
                for n in (group.all("NAME", "hole") if group.children else [group])
                if group.kind != "annotation"
            ):
                if term.op.name != kind and (kind, term.op) != ("forall", op.implies):
                    return None
                if name.text:
                    bindings[name.text] = term.args[0]
                term = term.args[1]
            return _paired(nodes[1:], [term], True)
        if kind == "iff":
            return _paired(nodes, args, is_iff(term))
        if kind == "not":
            return _paired(nodes, args[:1], is_negation(term))
        if kind == "list":
            rest = Node("list", nodes[1:], pattern.start, pattern.end)
            return _paired([nodes[0], rest], args, term.op is op.cons)
        if kind == "application":
            head, nodes = pattern.spine()
            return self._applied(head, nodes, term)
        return _paired(nodes, args, term.op in _OPERATORS.get(kind, ()))

    def _applied(self, head: Node, nodes: Sequence[Node], term: Term) -> Iterator[tuple[Node, Term]] | None:
        explicit = head.kind == "explicit"
        name = head[0].text if explicit else head.text
        if term.op is matrix and name in ("Square", "Vector", "Density"):
            rows, columns = term.args
            return _paired(nodes, [rows], columns.data == 1 if name == "Vector" else rows is columns)
        symbol = self._elaborator().lookup(name)
        if not isinstance(symbol, Symbol):
            return _paired(nodes, term.args, term.op in _OPERATORS.get(name, ()) or term.op.name == name)
        shown = [
            arg
            for arg, hidden in zip(term.args[len(symbol.fixed) :], symbol.implicit, strict=False)
            if explicit or not hidden
        ]
        return _paired(nodes, shown, term.op is symbol.constant)


def _paired(nodes: Sequence[Node], args: Sequence[Term], heads_agree: bool) -> Iterator[tuple[Node, Term]] | None:
    return zip(nodes, args, strict=True) if heads_agree and len(nodes) == len(args) else None

"""The patterns of `match` and `Search`. They have no sorts, so `_ = _` fits every equation."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import groupby, starmap

from qprove.engine.derived import is_iff, is_negation
from qprove.kernel import NAT, Op, Term, alike, matrix, nat_div, nat_mod, op, subterms, variable
from qprove.syntax import prelude
from qprove.syntax.elaborator import ONE_BY_ONE, Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.notation import as_transpose
from qprove.syntax.scope import Symbol
from qprove.syntax.solve_dimensions import Dimensions
from qprove.syntax.tree import Node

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
    "Re": (op.real_part,),
    "Cconj": (op.conj,),
    "Copp": (op.neg,),
    "Cplus": (op.add,),
    "Cmult": (op.mul,),
    "Zero": (op.zero,),
    "Nat.div": (nat_div,),
    "Nat.modulo": (nat_mod,),
}
_RELATIONS = {"eq": op.equal, "lt": op.less, "le": op.at_most, "gt": op.less, "ge": op.at_most}
_LIBRARY = {"approx": prelude.OBS_EQUIV, "append": prelude.APPEND, "pow": prelude.POWER}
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
}


def is_called(word: str, term: Term) -> bool:
    """Whether the word stands for the operator on top of the term."""
    word = _WORDS.get(word, word)
    if word == "not":
        return is_negation(term)
    if word == "Im":
        return _imaginary(term) is not None
    return term.op in _OPERATORS.get(word, ()) or term.op.name in (word, _LIBRARY.get(word))


def is_operator_word(word: str) -> bool:
    return word in _WORDS or word in _OPERATORS or word in _LIBRARY


def _imaginary(term: Term) -> Term | None:
    """Of `Im z`, z."""
    if term.op is op.real_part and term.args[0].op is op.mul and term.args[0].args[0] is op.neg(op.CI):
        return term.args[0].args[1]
    return None


def _spelt_out(run: Node) -> Node:
    """Kets and bras as the tensors, adjoints and products that they stand for."""

    def node(kind: str, *children: Node) -> Node:
        return Node(kind, children, run.start, run.end)

    def kets(label: Node) -> list[Node]:
        if label.kind != "QUBITS":
            return [label]
        return [Node("DIRAC", (), label.start, label.end, f"∣{bit}⟩") for bit in label.text]

    def factor(kind: str, pieces: Iterable[Node]) -> Node:
        wires = [ket for piece in pieces for label in piece for ket in kets(label)]
        return reduce(partial(node, "kron"), [node("adjoint", ket) for ket in wires] if kind == "bra" else wires)

    segments = [
        reduce(partial(node, "mult"), starmap(factor, groupby(segment, key=lambda piece: piece.kind)))
        for _, segment in groupby(run, key=lambda piece: piece.kind == "between")
    ]
    return reduce(partial(node, "mult"), segments)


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
        if not pattern.children and (pattern.kind in _OPERATORS or pattern.kind in _LIBRARY):  # As in `Search √`.
            return is_called(pattern.kind, term)
        if pattern.kind == "dirac":
            is_number = term.op is op.trace and term.args[0].sort is ONE_BY_ONE
            return self.fits(_spelt_out(pattern), term.args[0] if is_number else term, bindings)
        if pattern.kind == "pow" and (transposed := as_transpose(self._elaborator(), pattern)):
            return self.fits(transposed, term, bindings)
        if term.sort is NAT and term.op in _OPERATORS.get(pattern.spine()[0].text, ()) and pattern.children:
            pairs = self._parts(pattern, term, bindings)
            return pairs is not None and all(self.fits(part, arg, bindings) for part, arg in pairs)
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
        e.locals = {**bindings, **{f"?{name}": value for name, value in bindings.items()}, **unknowns}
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
        if kind == "conj" and term.op is op.transpose:
            return _paired(nodes, args[0].args, args[0].op is op.adjoint)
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
            if name == "Im" and (number := _imaginary(term)):
                return _paired(nodes, [number], True)
            return _paired(nodes, term.args, term.op in _OPERATORS.get(name, ()) or term.op.name == name)
        shown = [
            arg
            for arg, hidden in zip(term.args[len(symbol.fixed) :], symbol.implicit, strict=False)
            if explicit or not hidden
        ]
        return _paired(nodes, shown, term.op is symbol.constant)


def _paired(nodes: Sequence[Node], args: Sequence[Term], heads_agree: bool) -> Iterator[tuple[Node, Term]] | None:
    return zip(nodes, args, strict=True) if heads_agree and len(nodes) == len(args) else None

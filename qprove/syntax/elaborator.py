"""From syntax to kernel terms: names, sorts, coercions and binders.

`notation.py` gives each operator its meaning, and `builtins.py` each built-in name.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple, NoReturn

from qprove.evaluator.matrices import Matrices, OutOfReach
from qprove.kernel import (
    COMPLEX,
    NAT,
    PROP,
    REAL,
    KernelError,
    Op,
    Term,
    TooLarge,
    evaluate,
    literal,
    matrix,
    mix,
    nat_sub,
    numeral,
    op,
    pure,
    substitute,
    subterms,
)
from qprove.kernel.terms import due, poll
from qprove.syntax import hints, prelude
from qprove.syntax.arithmetic import ON_NATURALS, Alias, Locals, NamedNumeral, Trait, Traits, as_let, is_plain, traits
from qprove.syntax.cases import select_case, splits_nat
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.inference import Inference
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Scope, Symbol
from qprove.syntax.tree import Node

Lookup = Callable[[str], Term | None]
Notation = Callable[["Elaborator", Node], Term]
MAX_DIGITS = 4000
ONE_BY_ONE = matrix(numeral(1), numeral(1))

_SORTS: dict[str, tuple[int, Callable[..., Term]]] = {
    "nat": (0, lambda: NAT),
    "N": (0, lambda: NAT),
    "R": (0, lambda: REAL),
    "C": (0, lambda: COMPLEX),
    "Prop": (0, lambda: PROP),
    "Matrix": (2, matrix),
    "Vector": (1, lambda n: matrix(n, numeral(1))),
    "Square": (1, lambda n: matrix(n, n)),
    "Density": (1, lambda n: matrix(n, n)),
    "Pure": (1, pure),
    "Mix": (1, mix),
}
_ARITHMETIC = (op.add, op.sub, op.mul, op.div, op.neg, op.inv, op.power, op.sqrt)
_KINDS = {matrix: "a matrix", mix: "a mixed state", pure: "a pair (p, ρ)", PROP.op: "a proposition"}


class Builtin(NamedTuple):
    """`hidden` dimensions come before the arguments, and are written only after `@`."""

    arity: int
    hidden: int
    build: Callable[[Elaborator, Node, Sequence[Node]], Term]
    natural: bool = False


class Binder(NamedTuple):
    """A variable, or (where `premise` is set) a named hypothesis such as `(H : n > 0)`."""

    name: str
    term: Term
    implicit: bool = False
    premise: bool = False


class Elaborator:
    """Elaborates the terms of one sentence. `outer` looks up the variables of a goal or of a tactic."""

    def __init__(self, scope: Scope, outer: Lookup = lambda _: None) -> None:
        from qprove.syntax.builtins import BUILTINS
        from qprove.syntax.notation import NOTATION

        self.scope, self._outer, self._notation, self._builtins = scope, outer, NOTATION, BUILTINS
        self.locals: dict[str, Term | Alias] = {}
        self.implicit: set[Term] = set()
        self.inference = Inference()

    def term(self, node: Node, sort: Term | None = None) -> Term:
        """The way in for a whole term."""
        return self.inference.run(lambda: self.check(node, sort) if sort else self.anything(node))

    # Names

    def lookup(self, name: str) -> Term | Symbol | None:
        local = self.locals.get(name)
        if not isinstance(local, Alias):
            return local or self._global(name)
        text = Node("NAME", (), local.node.start, local.node.end, name)
        return self.natural(text) if is_plain(self.traits(text)) or self.is_natural(text) else self.infer(text)

    def _global(self, name: str) -> Term | Symbol | None:
        found: Term | Symbol | None = self._outer(name) or self.scope.get("term", name)
        return found

    def _read(self, alias: Alias, reading: Notation) -> Term:
        if reading not in alias.readings:
            inner, self.locals = self.locals, alias.locals
            try:
                alias.readings[reading] = reading(self, alias.node)
            finally:
                self.locals = inner
        return alias.readings[reading]

    def library(self, name: str, at: Node) -> Symbol:
        """A constant that some notation stands for, whatever the file has done with its name."""
        symbol = self.scope.get("term", name)
        if not isinstance(symbol, Symbol):
            raise ProverError("name", f"This notation needs {name}, which is not loaded.", at)
        return symbol

    def _or_builtin(self, name: str, found: Term | Symbol | None, count: int) -> Term | Symbol | Builtin | None:
        takes_none = not isinstance(found, Symbol) or not found.implicit
        is_builtin = name in self._builtins and (found is None or (name == "S" and count and takes_none))
        return self._builtins[name] if is_builtin else found

    def _head(self, head: Node, count: int) -> Term | Symbol | Builtin:
        name = head[0].text if head.kind == "explicit" else head.text
        alias = self.locals.get(name)
        meaning = self._read(alias, Elaborator.infer) if isinstance(alias, Alias) else self.lookup(name)
        found = self._or_builtin(name, meaning, count)
        if found is not None:
            return found
        if self.scope.entry("fact", name):
            raise ProverError("sort", f"{name} is a lemma, and a term is needed here.", head)
        known = [*self.locals, *self.scope.names("term"), *self._builtins]
        hint = hints.UNKNOWN_NAMES.get(name) or suggestion(name, known)
        raise ProverError("name", f"The name {name} is not defined.", head, hint)

    def application(self, node: Node) -> Term:
        head, args = node.spine()
        if head.kind not in ("NAME", "explicit"):
            return self._notation["juxtaposition"](self, node)
        explicit, meaning = head.kind == "explicit", self._head(head, len(args))
        if isinstance(meaning, Term):
            self._count(node, head, args, 0)
            return meaning
        arity = meaning.implicit.count(False) if isinstance(meaning, Symbol) else meaning.arity
        if arity == 1 and not explicit and len(args) > 1 and args[0].kind == args[-1].kind == "DIRAC":
            args = (Node("application", args, args[0].start, args[-1].end),)  # Cmod ⟨0∣U∣0⟩
        if isinstance(meaning, Symbol):
            if meaning.constant.name == prelude.DENSITY and len(args) == 1 and self._is_mixed(args[0]):
                meaning = self.library(prelude.MIX_DEN, node)
            self._count(node, head, args, len(meaning.implicit) if explicit else arity)
            return self.apply(meaning, args, node, explicit)
        hidden = meaning.hidden if explicit else 0
        if args or meaning.arity >= 0:
            self._count(node, head, args, hidden + abs(meaning.arity))
        term = meaning.build(self, node, args[hidden:])
        if hidden:
            self._check_hidden(term, args[:hidden])
        return term

    def _is_mixed(self, node: Node) -> bool:
        head, args = node.spine()
        if head.kind == "NAME":
            meaning = self._head(head, len(args))
            return not isinstance(meaning, Builtin) and _sort_of(meaning).op is mix
        return head.kind in ("cons", "append") or (
            head.kind == "list" and not any(item.kind in ("row", "list") for item in head)
        )

    def _check_hidden(self, term: Term, given: Sequence[Node]) -> None:
        actual = [d for part in term.args for d in ((part,) if part.sort is NAT else part.sort.args)]
        if term.op is op.mult:
            del actual[1]
        for node, dimension in zip(given, actual, strict=False):
            if not self.inference.dimensions.equate(self.natural(node), dimension):
                raise ProverError("dimension", f"This dimension is {self.show(dimension)}.", node)

    def _count(self, node: Node, head: Node, args: Sequence[Node], needed: int) -> None:
        if len(args) != needed:
            name = head.text or head[0].text
            hint = "A product is written with × or *." if not needed else "Put brackets round each argument."
            hint = hint if len(args) > needed else ""
            wanted = plural(needed, "argument") if needed else "no argument"
            raise ProverError("sort", f"{name} takes {wanted}, but has {len(args) or 'none'} here.", node, hint)

    def apply(self, symbol: Symbol, args: Sequence[Node | Term], at: Node, explicit: bool = False) -> Term:
        constant, given, inference = symbol.constant, iter(args), self.inference
        if not constant.parameters:
            return constant()
        values = dict(zip(constant.parameters, symbol.fixed, strict=False))
        holes = []
        for parameter, implicit in zip(constant.parameters[len(values) :], symbol.implicit, strict=True):
            if implicit and not explicit:
                short = constant.name.rpartition(".")[2]
                values[parameter] = inference.hole(at, f"the dimension {parameter.data} of {short}")
                holes.append(parameter)
            else:
                values[parameter] = self._argument(constant.name, next(given), parameter, values, at)
                hints.check_indices(constant.name, list(values.values()), at)
        others = [value for parameter, value in values.items() if parameter not in holes]
        values |= {parameter: inference.settled(values[parameter], others) for parameter in holes}
        return inference.make(constant, *values.values(), sort=_sort_for(constant.sort, values))

    def _argument(self, name: str, arg: Node | Term, parameter: Term, values: dict[Term, Term], at: Node) -> Term:
        sort = _sort_for(parameter.sort, values)
        if isinstance(arg, Term):
            return self.fit(arg, sort, at)
        if sort is REAL and arg.kind in ("adjoint", "transpose") and self.value(arg[0]).sort.op is not matrix:
            sign = "†" if arg.kind == "adjoint" else "⊤"
            hint = hints.for_daggered_argument(name.rpartition(".")[2], sign)
            raise ProverError("sort", f"{sign} needs a matrix, and this is an angle.", arg, hint)
        term = self.natural(arg) if sort is NAT else self.value(arg)
        try:
            return self.fit(term, sort, arg)
        except ProverError as error:
            if error.kind == "dimension":
                error.hint = hints.for_state_size(name, list(values.values()), term.sort.args[0])
            raise

    # Terms of a given kind

    def infer(self, node: Node) -> Term:
        if due:
            poll()
        try:
            if node.kind in ("let", "match"):
                return self.body(node, Elaborator.infer)
            return self._notation.get(node.kind, _not_a_term)(self, node)
        except TooLarge as error:
            raise ProverError("limit", f"This is too large: {error}.", node) from None
        except KernelError as error:
            raise ProverError("sort", f"This is not well formed: {error}.", node) from None

    def anything(self, node: Node) -> Term:
        return self.natural(node) if self.is_natural(node) else self.infer(node)

    def value(self, node: Node) -> Term:
        """A number or a matrix. A natural number becomes a real here, at the leaves."""
        term = self.infer(node)
        if term.sort is not NAT:
            return term
        self.inference.used_as_scalar(term)
        return op.real_of_nat(term)

    def check(self, node: Node, sort: Term) -> Term:
        if sort is NAT:
            return self.natural(node)
        return self.fit(self.value(node), sort, node)

    def fit(self, term: Term, sort: Term, at: Node) -> Term:
        if sort is REAL:
            return self.as_real(term, at)
        if sort is COMPLEX:
            return self.as_number(term, at)
        term = self.as_kind(term, sort.op, at)
        if not self.inference.dimensions.equate_sorts(term.sort, sort):
            message = f"{self.show(term)} is {self.describe(term.sort)}, but {self.describe(sort)} is needed here."
            raise ProverError("dimension", message, at)
        return term

    def as_kind(self, term: Term, kind: Op, at: Node) -> Term:
        if term.sort.op is not kind:
            if term is literal(0) and kind is matrix:
                return op.zero(*(self.inference.hole(at, "the shape of this 0") for _ in range(2)))
            self.inference.used_as(term, kind)
            self.mismatch(term, _KINDS.get(kind, "a natural number"), at)
        return term

    def as_number(self, term: Term, at: Node) -> Term:
        if term.sort.op is matrix and self.inference.dimensions.resolved(term.sort) is ONE_BY_ONE:
            return self.inference.make(op.trace, term, sort=COMPLEX)
        if term.sort not in (REAL, COMPLEX):
            self.mismatch(term, "a number", at)
        return term

    def as_real(self, term: Term, at: Node, hint: str = "", is_angle: bool = True) -> Term:
        term = self.as_number(term, at)
        if self.inference.has_bare(term):
            parts = _operands(term)
            is_complex = any(part.op is op.conj for part in parts) and self._is_real(term)  # z * z^*
            if not is_complex and self.inference.used_as_real(parts, is_angle):
                return op.real_part(term)
        if term.sort is REAL:
            return term
        if not self._is_real(term):
            self.mismatch(term, "a real number", at, hint or "Re z is the real part of z, and Cmod z is its modulus.")
        return op.real_part(term)

    @staticmethod
    def _is_real(term: Term) -> bool:
        try:
            value = Matrices().scalar(term)
        except OutOfReach:
            value = evaluate(term)
        return not value - value.conjugate()

    def number(self, node: Node) -> Term:
        return self.as_number(self.value(node), node)

    def real(self, node: Node) -> Term:
        return self.as_real(self.value(node), node, is_angle=False)

    def matrix(self, node: Node) -> Term:
        return self.as_kind(self.value(node), matrix, node)

    def proposition(self, node: Node) -> Term:
        return self.as_kind(self.infer(node), PROP.op, node)

    def natural(self, node: Node) -> Term:
        inner = node.bare()
        if inner.kind == "NUMBER" and "." not in inner.text:
            return numeral(int(digits(inner)))
        if inner.kind == "hole":
            return self.inference.hole(inner, "this number")
        if inner.kind in ("let", "match"):
            return self.body(inner, Elaborator.natural)
        if inner.kind == "NAME" and isinstance(alias := self.locals.get(inner.text), Alias):
            return self._read(alias, Elaborator.natural)
        if inner.kind in ON_NATURALS:
            try:
                return ON_NATURALS[inner.kind](self.natural(inner[0]), self.natural(inner[1]))
            except TooLarge as error:
                raise ProverError("limit", f"This is too large: {error}.", node) from None
        return self.as_kind(self.infer(inner), NAT.op, node)

    def body(self, node: Node, reading: Notation) -> Term:
        """Reads the body of a `let`, or the case of a `match` that fits."""
        if let := as_let(node):
            name, value, body = let
            alias = Alias(value, dict(self.locals))
            with self.binding({name: alias}):
                term = reading(self, body)
            if not alias.readings:  # A text that is never used must still make sense.
                self._read(alias, Elaborator.anything)
            return term
        values, body = select_case(self.natural(node[0]) if splits_nat(node) else self.anything(node[0]), node)
        with self.binding(values):
            return reading(self, body)

    def named_value(self, node: Node) -> Term:
        """What a definition with no sort names. A sum, product or power of whole numerals is a nat."""
        return self.natural(node) if is_plain(self.traits(node)) else self.anything(node)

    def traits(self, node: Node) -> Traits:
        return traits(node, self.locals, self._leaf)

    def _leaf(self, node: Node, names: Locals) -> Trait | Term:
        head, args = node.spine()
        if node.kind == "ascription":
            return Trait.NATURAL if node[1].bare().text in ("nat", "N") else Trait.OTHER
        name, local = head[0].text if head.kind == "explicit" else head.text, None
        if head.kind not in ("NAME", "explicit", "META"):
            return Trait.OTHER
        if not isinstance(found := names.get(name), Alias):
            local = found or self._global(name)
        match self._or_builtin(name, local, len(args)):
            case Builtin(natural=True):
                return Trait.NATURAL
            case Term() as term if self.inference.may_be_natural(term):
                return term
            case NamedNumeral():
                return Trait.PRESUMED
            case Term() | Symbol() as meaning if _sort_of(meaning) is NAT:
                return Trait.NATURAL
        return Trait.OTHER

    def is_natural(self, *nodes: Node) -> bool:
        """Whether all are arithmetic on natural numbers, and not on numerals alone: `1 - 2` is -1."""
        found = frozenset().union(*map(self.traits, nodes))
        if Trait.OTHER in found or found.isdisjoint((Trait.NATURAL, Trait.PRESUMED)):
            return False
        undecided = [trait for trait in found if isinstance(trait, Term)]
        for term in undecided:
            self.inference.compared_with_nat(term, Trait.NATURAL in found)
        return not undecided

    def natural_links(self, sides: Sequence[Node]) -> list[bool]:
        """Which links of a chain compare natural numbers.

        Only a subtraction gives a side two values, so the links on either side of one are decided together.
        """
        groups = [list(sides[:2])]
        for middle, side in pairwise(sides[1:]):
            found = self.traits(middle)
            if Trait.SUBTRACTION in found and Trait.OTHER not in found:
                groups[-1].append(side)
            else:
                groups.append([middle, side])
        return [answer for group in groups for answer in [self.is_natural(*group)] * (len(group) - 1)]

    # Sorts and binders

    def is_sort(self, node: Node) -> bool:
        head, _ = node.spine()
        return head.kind == "NAME" and head.text in _SORTS

    def sort(self, node: Node) -> Term:
        head, args = node.spine()
        if not self.is_sort(node):
            hint = suggestion(head.text, _SORTS) or f"The sorts are {', '.join(_SORTS)}."
            if head.kind == "NAME":
                raise ProverError("name", f"There is no sort {head.text}.", head, hint)
            raise ProverError("sort", "A sort is needed here. There are no sorts of functions.", node, hint)
        arity, build = _SORTS[head.text]
        self._count(node, head, args, arity)
        return build(*map(self.natural, args))

    def _is_premise(self, node: Node) -> bool:
        head, _ = node.spine()
        if head.kind == "implies":
            return not self.is_sort(head[0])
        return not self.is_sort(node) and (
            head.kind != "NAME" or bool(self.lookup(head.text)) or head.text in ("True", "False")
        )

    @contextmanager
    def binding(self, values: Locals) -> Iterator[None]:
        outer, self.locals = self.locals, self.locals | dict(values)
        try:
            yield
        finally:
            self.locals = outer

    def bind(self, binders: Node | None) -> list[Binder]:
        """Brings the binders into scope. Call it inside `binding`, which takes them out again."""
        result = []
        for group in binders.children if binders else ():
            is_group = group.kind in ("explicit_group", "implicit_group")
            if group.kind == "annotation" or (group.kind == "implicit_group" and group[0].text == "struct"):
                continue
            annotation = (group if is_group else binders or group).find("annotation")
            for name in group.all("NAME", "hole") if is_group else [group]:
                if annotation and self._is_premise(annotation[0]):
                    result.append(Binder(name.text, self.proposition(annotation[0]), premise=True))
                    continue
                implicit = group.kind == "implicit_group"
                term = self.inference.bound(name, self.sort(annotation[0]) if annotation else None)
                if implicit:
                    self.inference.used_as(term, NAT.op)
                    self.implicit.add(term)
                self.locals[name.text] = term
                result.append(Binder(name.text, term, implicit))
        return result

    def quantified(self, quantifier: Op, binders: Sequence[Binder], body: Term) -> Term:
        for binder in reversed(binders):
            if self.inference.is_in_doubt(binder.term) and _pins(quantifier, binder.term, body):
                self.inference.pinned(binder.term)
            connective = (op.implies if quantifier is op.forall else op.both) if binder.premise else quantifier
            body = self.inference.make(connective, binder.term, body, sort=PROP)
        return body

    # Words for errors

    def _printer(self) -> Printer:
        return Printer(self.scope, {name: term for name, term in self.locals.items() if isinstance(term, Term)})

    def show(self, term: Term) -> str:
        return self._printer().brief(term)

    def describe(self, sort: Term) -> str:
        return self._printer().describe(self.inference.dimensions.resolved(sort))

    def mismatch(self, term: Term, wanted: str, at: Node, hint: str = "") -> NoReturn:
        message = f"{self.show(term)} is {self.describe(term.sort)}, but {wanted} is needed here."
        raise ProverError("sort", message, at, hint)


def digits(node: Node) -> str:
    if len(node.text) > MAX_DIGITS:
        raise ProverError("limit", f"This number has more than {MAX_DIGITS} digits.", node)
    return node.text


def _operands(term: Term) -> set[Term]:
    """The parts on which it depends whether a number is real. `Cmod z` is real whatever z is."""
    found, pending = set(), [term]
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += part.args if part.sort is not REAL or part.op in _ARITHMETIC else ()
    return found


def _pins(quantifier: Op, x: Term, body: Term) -> bool:
    """Whether this is `forall x, x = t -> …` or `exists x, x = t /\\ …`, for a t that has one value."""
    while body.op is quantifier:
        body = body.args[1]
    if body.op is (op.implies if quantifier is op.forall else op.both):
        body = body.args[0]
    elif quantifier is op.forall:
        return False
    if body.op is not op.equal or x not in body.args:
        return False
    value = body.args[body.args[0] is x]
    return x not in value.free and not any(part.op is nat_sub for part in subterms(value))


def _sort_of(meaning: Term | Symbol) -> Term:
    return meaning.sort if isinstance(meaning, Term) else meaning.constant.sort


def _sort_for(sort: Term, values: Mapping[Term, Term]) -> Term:
    return substitute(sort, {v: values[v] for v in sort.free}) if sort.free else sort


def _not_a_term(_: Elaborator, node: Node) -> Term:
    reasons = {
        "hole": "Only a dimension can be left as _.",
        "placement": "A gate goes on wires only in the list of a circuit.",
        "fun": "There are no functions as values: give the definition a parameter instead.",
    }
    raise ProverError("sort", reasons.get(node.kind, "This is not a term."), node)

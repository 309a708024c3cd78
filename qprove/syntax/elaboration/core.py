"""What every notation builds on: names in scope, coercions, and the choice between naturals and other numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
    app,
    evaluate,
    family,
    lam,
    literal,
    matrix,
    mix,
    numeral,
    op,
    pure,
    variable,
)
from qprove.kernel.terms import due, poll
from qprove.syntax import prelude, slips
from qprove.syntax.arithmetic import (
    ON_NATURALS,
    Alias,
    Index,
    Local,
    Locals,
    NamedNumeral,
    Trait,
    Traits,
    as_let,
    is_plain,
    traits,
)
from qprove.syntax.cases import select_case, splits_nat
from qprove.syntax.errors import ProverError, plural
from qprove.syntax.inference import Inference
from qprove.syntax.labels import Labelling, Mislabelled
from qprove.syntax.printing.writer import Writer
from qprove.syntax.registers import declared
from qprove.syntax.scope import Scope, Symbol
from qprove.syntax.shapes import member_sort
from qprove.syntax.tree import Node

Lookup = Callable[[str], Term | None]
Reading = Callable[["Elaboration", Node], Term]
#: The parts of a pattern with the parts of a term that they stand for, or None if the two differ at the top.
Pairs = Iterable[tuple[Node, Term]] | None
#: The kind of a part of a pattern that gives its name to a bound variable of the term.
BOUND = "bound"
#: The kind of a part of a pattern that stands in a ket or a bra: for a vector, or for the index of one.
LABEL = "label"
MAX_DIGITS = 4000
ONE_BY_ONE = matrix(numeral(1), numeral(1))

_ARITHMETIC = (op.add, op.sub, op.mul, op.div, op.neg, op.inv, op.power, op.sqrt)
_KINDS = {matrix: "a matrix", mix: "a mixed state", pure: "a pair (p, ρ)", PROP.op: "a proposition"}
_OF_MATRICES = {prelude.SUM: prelude.MATRIX_SUM, prelude.PRODUCT: prelude.MATRIX_PRODUCT}


class Notation(NamedTuple):
    """What a rule of the grammar means.

    `heads` are the operators that it may stand for in a pattern, with a library's constant given by its name. Its
    operands are their arguments, unless `split` pairs them otherwise. `check` reads it where its sort is known, for
    a notation that hands that sort down to its parts.
    """

    read: Reading
    heads: tuple[Op | str, ...] = ()
    split: Callable[[Node, Term], Pairs] | None = None
    check: Callable[[Elaboration, Node, Term], Term] | None = None


class Builtin(NamedTuple):
    """A name that needs no definition, and that a file may reuse.

    `hidden` dimensions come before the arguments, and are written only after `@`. With an `arity` below 0, the
    arguments may be left out. For the last two, see `Notation`.
    """

    arity: int
    hidden: int
    build: Callable[[Elaboration, Node, Sequence[Node]], Term]
    natural: bool = False
    heads: tuple[Op, ...] = ()
    split: Callable[[Node, Term], Pairs] | None = None


class Elaboration:
    """What is known while one sentence is elaborated. The tables come from above, since their rows call back here."""

    def __init__(
        self, notation: Mapping[str, Notation], builtins: Mapping[str, Builtin], scope: Scope, outer: Lookup
    ) -> None:
        self.notation, self.builtins, self.scope, self._outer = notation, builtins, scope, outer
        self.locals: dict[str, Local] = {}
        self.implicit: set[Term] = set()
        self.inference = Inference()
        self.labelling = Labelling(declared(scope))
        self.unrolls = True  # whether a big operator with a numeral for its bound is written out

    def term(self, node: Node, sort: Term | None = None) -> Term:
        """The way in for a whole term."""
        return self.inference.run(lambda: self.check(node, sort) if sort else self.anything(node))

    # Names

    def lookup(self, name: str) -> Term | Symbol | None:
        local = self.locals.get(name)
        if isinstance(local, Index):
            return local.term
        if not isinstance(local, Alias):
            return local or self._global(name)
        text = Node("NAME", (), local.node.start, local.node.end, name)
        return self.natural(text) if is_plain(self.traits(text)) or self.is_natural(text) else self.infer(text)

    def _global(self, name: str) -> Term | Symbol | None:
        found: Term | Symbol | None = self._outer(name) or self.scope.get("term", name)
        return found

    def read(self, alias: Alias, reading: Reading) -> Term:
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

    def or_builtin(self, name: str, found: Term | Symbol | None, count: int) -> Term | Symbol | Builtin | None:
        takes_none = not isinstance(found, Symbol) or not found.implicit
        is_builtin = name in self.builtins and (found is None or (name == "S" and count and takes_none))
        return self.builtins[name] if is_builtin else found

    @contextmanager
    def binding(self, values: Locals) -> Iterator[None]:
        outer, self.locals = self.locals, self.locals | dict(values)
        try:
            yield
        finally:
            self.locals = outer

    # Terms of a given kind

    def infer(self, node: Node) -> Term:
        if due:
            poll()
        try:
            if node.kind in ("let", "match"):
                return self.body(node, Elaboration.infer)
            term = self.notation.get(node.kind, _NOT_A_TERM).read(self, node)
            return self._with_labels_checked(term, node) if self.labelling.registers else term
        except Mislabelled as error:
            raise self._mislabelled(error.term, node) from None
        except TooLarge as error:
            raise ProverError("limit", f"This is too large: {error}.", node) from None
        except KernelError as error:
            raise ProverError("sort", f"This is not well formed: {error}.", node) from None

    def _with_labels_checked(self, term: Term, node: Node) -> Term:
        """No notation may drop a term's labels. With no register left, a term is a number."""
        if node.kind in ("NAME", "META"):
            self.labelling.or_plain(term)
        else:
            self.labelling.of(term)
        return op.trace(term) if node.kind != "META" and self.labelling.is_closed(term) else term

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
        if sort.op is family:
            return self._handing_down("fun", node, sort)
        return self.fit(self.value(node), sort, node)

    def _handing_down(self, kind: str, node: Node, sort: Term) -> Term:
        check = self.notation[kind].check
        assert check
        return check(self, node, sort)

    def fit(self, term: Term, sort: Term, at: Node) -> Term:
        if sort.op is family:
            return self._as_family(term, sort, at)
        if sort is REAL:
            return self.as_real(term, at)
        if sort is COMPLEX:
            return self.as_number(term, at)
        term = self.as_kind(term, sort.op, at)
        if not self.inference.dimensions.equate_sorts(term.sort, sort):
            message = f"{self.show(term)} is {self.describe(term.sort)}, but {self.describe(sort)} is needed here."
            raise ProverError("dimension", message, at)
        return term

    def _as_family(self, term: Term, sort: Term, at: Node) -> Term:
        """Its members are coerced as they would be one by one."""
        if term.sort.op is not family:
            self.inference.used_as_family(term, sort)
            self.mismatch(term, self.describe(sort), at, "A family is written fun i => t.")
        if self.inference.dimensions.equate_sorts(term.sort, sort):
            return term
        index = variable(term.data if term.op is lam and term.data else "i", NAT)
        member = app(term, index)
        member = op.real_of_nat(member) if member.sort is NAT else member
        return self.abstraction(index, self.fit(member, sort.args[0], at), at)

    def abstraction(self, index: Term, body: Term, at: Node) -> Term:
        """`fun index => body`."""
        if body.sort.op in (mix, pure):
            self.mismatch(body, "a number, a matrix or a proposition", at)
        if index in self.inference.dimensions.resolved(body.sort).free:
            message = f"{self.show(body)} is {self.describe(body.sort)}, but its shape may not depend on {index.data}."
            raise ProverError("dimension", message, at, "All the members of a family have one shape.")
        return self.inference.make(lam, index, body, sort=family(body.sort))

    def as_matrix(self, term: Term, at: Node) -> Term | None:
        """The matrix that a number stands for: `0`, or a sum or product of zeros or of brackets."""
        if term is literal(0):
            return op.zero(*(self.inference.hole(at, "the shape of this 0") for _ in range(2)))
        if term.op.name not in _OF_MATRICES:
            return None
        bound, members = term.args
        index = variable(members.data or "i", NAT)
        member = app(members, index)
        is_bracket = member.op is op.trace and member.args[0].sort is ONE_BY_ONE
        if not (body := member.args[0] if is_bracket else self.as_matrix(member, at)):
            return None
        shape = body.sort.args
        if term.op.name == prelude.PRODUCT:
            self.inference.dimensions.equate(*shape)
            shape = shape[:1]
        constant = self.library(_OF_MATRICES[term.op.name], at).constant
        return self.inference.make(constant, *shape, bound, self.abstraction(index, body, at), sort=body.sort)

    def as_kind(self, term: Term, kind: Op, at: Node) -> Term:
        if term.sort.op is not kind:
            if kind is matrix and term.op is op.trace and self.labelling.is_closed(term.args[0]):
                return term.args[0]
            if kind is matrix and (found := self.as_matrix(term, at)):
                return found
            self.inference.used_as(term, kind)
            self.mismatch(term, _KINDS.get(kind, "a natural number"), at)
        return term

    def is_operator(self, term: Term) -> bool:
        """Whether it is a matrix but no column, which may yet turn out to be a number or the index of a ket."""
        return term.sort.op is matrix and self.inference.dimensions.resolved(term.sort).args[1] is not numeral(1)

    def as_square(self, term: Term, at: Node) -> Term:
        term = self.as_kind(term, matrix, at)
        if not self.inference.dimensions.equate(*term.sort.args):
            self.mismatch(term, "a square matrix", at)
        return term

    def as_number(self, term: Term, at: Node) -> Term:
        if term.sort.op is matrix and self.inference.dimensions.resolved(term.sort) is ONE_BY_ONE:
            return self.inference.make(op.trace, term, sort=COMPLEX)
        if term.sort not in (REAL, COMPLEX):
            self.inference.used_as(term, COMPLEX.op)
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
        if term.op.name in _OF_MATRICES:  # A sum or product of numbers is real if each of them is.
            return Elaboration._is_real(app(term.args[1], variable("i", NAT)))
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
            return self.body(inner, Elaboration.natural)
        if inner.kind == "NAME" and isinstance(alias := self.locals.get(inner.text), Alias):
            return self.read(alias, Elaboration.natural)
        if inner.kind == "conditional":
            return self._handing_down(inner.kind, inner, NAT)
        if inner.kind in ON_NATURALS:
            try:
                return ON_NATURALS[inner.kind](self.natural(inner[0]), self.natural(inner[1]))
            except TooLarge as error:
                raise ProverError("limit", f"This is too large: {error}.", node) from None
        return self.as_kind(self.infer(inner), NAT.op, node)

    def body(self, node: Node, reading: Reading) -> Term:
        """Reads the body of a `let`, or the case of a `match` that fits."""
        if let := as_let(node):
            name, value, body = let
            alias = Alias(value, dict(self.locals))
            with self.binding({name: alias}):
                term = reading(self, body)
            if not alias.readings:  # A text that is never used must still make sense.
                self.read(alias, Elaboration.anything)
            return term
        values, body = select_case(self.natural(node[0]) if splits_nat(node) else self.anything(node[0]), node)
        with self.binding(values):
            return reading(self, body)

    def named_value(self, node: Node) -> Term:
        """What a definition with no sort names. A sum, product or power of whole numerals is a nat."""
        return self.natural(node) if is_plain(self.traits(node)) else self.anything(node)

    # Which arithmetic is on natural numbers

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
            local = found.term if isinstance(found, Index) else found or self._global(name)
        match self.or_builtin(name, local, len(args)):
            case Builtin(natural=True):
                return Trait.NATURAL
            case Term() as term if self.inference.may_be_natural(term):
                return term
            case NamedNumeral():
                return Trait.PRESUMED
            case Term() | Symbol() as meaning if member_sort(sort_of(meaning), len(args) - arity_of(meaning)) is NAT:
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

    # Words for errors

    def _writer(self) -> Writer:
        terms = {name: local.term if isinstance(local, Index) else local for name, local in self.locals.items()}
        writer = Writer(self.scope, {name: term for name, term in terms.items() if isinstance(term, Term)})
        writer.bounds = {local.term: local.bound for local in self.locals.values() if isinstance(local, Index)}
        return writer

    def show(self, term: Term) -> str:
        return self._writer().brief(term)

    def describe(self, sort: Term) -> str:
        return self._writer().describe(self.inference.dimensions.resolved(sort))

    def _mislabelled(self, term: Term, at: Node) -> ProverError:
        known = [(arg, labels) for arg in term.args if (labels := self.labelling.known.get(arg))]
        parts = "".join(f" {self.show(arg)} is {labels}." for arg, labels in known)
        hint = "Work on plain matrices here, and say where the result acts, as in (ctrl X on q r)."
        return ProverError("dimension", f"The registers do not suit this operation.{parts}", at, hint)

    def mismatch(self, term: Term, wanted: str, at: Node, hint: str = "") -> NoReturn:
        message = f"{self.show(term)} is {self.describe(term.sort)}, but {wanted} is needed here."
        raise ProverError("sort", message, at, hint)


def digits(node: Node) -> str:
    if len(node.text) > MAX_DIGITS:
        raise ProverError("limit", f"This number has more than {MAX_DIGITS} digits.", node)
    return node.text


def check_count(node: Node, head: Node, args: Sequence[Node], needed: int) -> None:
    if len(args) != needed:
        name = head.text or head[0].text
        hint = slips.for_juxtaposition(args) if not needed else "Put brackets round each argument."
        hint = hint if len(args) > needed else ""
        wanted = plural(needed, "argument") if needed else "no argument"
        raise ProverError("sort", f"{name} takes {wanted}, but has {len(args) or 'none'} here.", node, hint)


def _operands(term: Term) -> set[Term]:
    """The parts on which it depends whether a number is real. `Cmod z` is real whatever z is."""
    found, pending = set(), [term]
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += part.args if part.sort is not REAL or part.op in _ARITHMETIC else ()
    return found


def sort_of(meaning: Term | Symbol) -> Term:
    return meaning.sort if isinstance(meaning, Term) else meaning.constant.sort


def arity_of(meaning: Term | Symbol | Builtin) -> int:
    """How many arguments it is written with, before any index of the family that it gives."""
    if isinstance(meaning, Symbol):
        return meaning.implicit.count(False)
    return meaning.arity if isinstance(meaning, Builtin) else 0


def _not_a_term(_: Elaboration, node: Node) -> Term:
    reasons = {
        "hole": "Only a dimension can be left as _.",
        "placement": "A gate goes on wires only in the list of a circuit.",
    }
    raise ProverError("sort", reasons.get(node.kind, "This is not a term."), node)


_NOT_A_TERM = Notation(_not_a_term)


# For the rows of the tables


def unary(operator: Op, reading: Reading) -> Notation:
    return Notation(lambda e, node: operator(reading(e, node[0])), (operator,))


def named(kind: str, arity: int, *heads: Op, hidden: int = 0) -> Builtin:
    """The name of something that has a notation."""

    def build(e: Elaboration, at: Node, args: Sequence[Node]) -> Term:
        return e.notation[kind].read(e, Node(kind, tuple(args), at.start, at.end))

    return Builtin(arity, hidden, build, heads=heads)


def opened(name: Node, members: Term) -> tuple[tuple[Node, Term], Term]:
    """For a pattern that binds the index of a family: that name with a new variable, and the member there."""
    index = variable(name.text or "i", NAT)
    return (Node(BOUND, (), name.start, name.end, name.text), index), app(members, index)


def constant_name(term: Term) -> Builtin:
    return Builtin(0, 0, lambda *_: term)


def paired(nodes: Sequence[Node], args: Sequence[Term], heads_agree: bool) -> Pairs:
    return zip(nodes, args, strict=True) if heads_agree and len(nodes) == len(args) else None

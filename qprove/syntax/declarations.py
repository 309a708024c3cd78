"""Elaborates `Definition` and `Fixpoint` into kernel constants."""

from collections.abc import Sequence
from functools import reduce

from qprove.kernel import (
    NAT,
    Constant,
    KernelError,
    Term,
    TooLarge,
    app,
    define,
    family,
    mix,
    nat_add,
    numeral,
    op,
    pure,
    substitute,
    subterms,
    variable,
)
from qprove.kernel.definitions import Clause
from qprove.syntax.arithmetic import NamedNumeral, is_plain
from qprove.syntax.cases import Undetermined
from qprove.syntax.elaboration.labelled import check_case
from qprove.syntax.elaborator import Binder, Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.scope import Lazy, Scope, Symbol
from qprove.syntax.tree import Node

MAX_BASE_CASES = 16


def elaborate_definition(node: Node, module: str, scope: Scope, section: Sequence[Term]) -> Symbol:
    """`section` lists the variables in scope. Those that the body uses become the first parameters."""
    return _Definition(node, module, scope, section).elaborate()


class _Definition:
    def __init__(self, node: Node, module: str, scope: Scope, section: Sequence[Term]) -> None:
        self.node, self.name, self.scope, self.section = node, node[0].text, scope, section
        self.qualified = f"{module}.{self.name}"
        annotation = node.find("annotation")
        self.result, self.body = annotation and annotation[0], node[-1]
        self.smaller = Node("NAME", (), node.start, node.end, "k")
        self.groups = [node.find("binders")]
        while self.body.bare().kind == "fun":  # `: A -> B := fun x => …` is one more parameter.
            binders, self.body = self.body.bare().children
            self.groups.append(self._annotated(binders))
        # The indices of a family are parameters too, since a nat computes only as the value of a constant.
        self.indices: list[Node] = []
        while self.result and (arrow := self.result.bare()).kind == "implies" and arrow[0].bare().text in ("nat", "N"):
            self.indices.append(Node("NAME", (), arrow.start, arrow.end, "i"))
            self.result = arrow[1]

    def _annotated(self, binders: Node) -> Node:
        groups = []
        for group in binders.children:
            for name in group.all("NAME", "hole") if group.children else [group]:
                annotation = group.find("annotation") or binders.find("annotation")
                if self.result and self.result.kind == "implies":
                    annotation, self.result = Node("annotation", (self.result[0],), 0, 0), self.result[1]
                groups.append(Node("explicit_group", (name, annotation), 0, 0) if annotation else name)
        return Node("binders", tuple(groups), binders.start, binders.end)

    def _bind(self, e: Elaborator) -> list[Binder]:
        binders = [binder for group in self.groups for binder in e.bind(group)]
        if any(binder.premise or (binder.implicit and binder.term.sort is not NAT) for binder in binders):
            raise ProverError("definition", "A parameter needs a sort, and only a nat can be implicit.", self.node[1])
        return binders + [Binder("", e.inference.bound(index, NAT)) for index in self.indices]

    def _body(self, e: Elaborator, sort: Term | None, binders: Sequence[Binder]) -> Term:
        if sort is None:
            return e.named_value(self.body)
        indices = [binder.term for binder in binders[len(binders) - len(self.indices) :]]
        for _ in indices:
            sort = family(sort)
        return reduce(app, indices, e.check(self.body, sort))

    def _used(self, *terms: Term) -> tuple[Term, ...]:
        return tuple(v for v in self.section if any(v in term.free for term in terms))

    def elaborate(self) -> Symbol:
        names = {n.text for group in self.groups if group for n in group.walk() if n.kind == "NAME"}
        matches = [n for n in self.body.walk() if n.kind == "match" and n[0].bare().text in names]
        splits = [n[0].bare().text for n in matches if n[1][0].bare().kind != "pair"]
        try:
            if self.body.kind == "some":
                return self._by_property()
            return self._by_cases(splits[0]) if splits else self._plain()
        except TooLarge:
            raise
        except KernelError as error:
            raise ProverError("definition", f"{self.name} is not a valid definition: {error}.", self.node[0]) from None

    def _plain(self) -> Symbol:
        e = Elaborator(self.scope)
        if self.node.kind == "fixpoint" and (call := next((n for n in self.body.walk() if n.text == self.name), None)):
            raise self._endless(call)

        def build() -> tuple[list[Binder], Term | None, Term]:
            with e.binding({}):
                binders = self._bind(e)
                sort = e.sort(self.result) if self.result else None
                return binders, sort, self._body(e, sort, binders)

        binders, sort, body = e.inference.run(build)
        while body.sort.op is family:
            binders.append(Binder("", variable("i", NAT)))
            body = app(body, binders[-1].term)
        fixed = self._used(body, *(binder.term for binder in binders))
        parameters = [*fixed, *(binder.term for binder in binders)]
        if sort is None or sort is body.sort:
            constant = define(self.qualified, parameters, body)
        else:
            constant = Constant(self.qualified, parameters, sort)
            constant.define([(constant(*parameters), body)])
        kind = NamedNumeral if sort is None and not binders and is_plain(e.traits(self.body)) else Symbol
        return kind(constant, tuple(binder.implicit for binder in binders), fixed)

    def _by_property(self) -> Symbol:
        e = Elaborator(self.scope)
        name, written = self.body[0], self.body.find("annotation")
        annotation = written or self.node.find("annotation")
        chosen = Node("explicit_group", (name, annotation), name.start, name.end) if annotation else name

        def build() -> tuple[list[Binder], Term]:
            with e.binding({}):
                binders = self._bind(e)
                declared = e.sort(whole[0]) if (whole := self.node.find("annotation")) else None
                (value,) = e.bind(Node("binders", (chosen,), name.start, name.end))
                if value.premise:
                    raise ProverError("definition", "What some chooses needs a sort, such as R or Square n.", name)
                if declared and not e.inference.dimensions.equate_sorts(value.term.sort, declared):
                    e.mismatch(value.term, e.describe(declared), name)
                return binders[: len(binders) - len(self.indices)], op.exists(value.term, e.proposition(self.body[-1]))

        binders, claim = e.inference.run(build)
        fixed = self._used(claim, *(binder.term for binder in binders))
        constant = Constant(self.qualified, [*fixed, *(binder.term for binder in binders)], claim.args[0].sort)
        constant.specify(claim)
        return Symbol(constant, tuple(binder.implicit for binder in binders), fixed)

    def _by_cases(self, split: str) -> Symbol:
        fixed: tuple[Term, ...] = ()
        base_cases = 1
        while True:
            e = Elaborator(self.scope)
            try:
                symbol, clauses, position = e.inference.run(lambda: self._clauses(e, split, fixed, base_cases))  # noqa: B023
            except Undetermined:
                base_cases += 1
                if base_cases > MAX_BASE_CASES:
                    raise
                continue
            fixed = self._used(*(side for clause in clauses for side in clause))
            if fixed == symbol.fixed:
                break
        try:
            symbol.constant.define(clauses, position)
        except KernelError:
            if any(part.op is symbol.constant for _, body in clauses for part in subterms(body)):
                raise self._endless(next(n for n in self.body.walk() if n.text == self.name)) from None
            raise
        return symbol

    def _clauses(
        self, e: Elaborator, split: str, used: tuple[Term, ...], base_cases: int
    ) -> tuple[Symbol, list[Clause], int]:
        e.scope = self.scope
        with e.binding({}):
            binders = self._bind(e)
            subject = next((binder.term for binder in reversed(binders) if binder.name == split), None)
            if subject is not None:
                heads = [case[0].bare() for n in self.body.walk() if n.kind == "match" for case in n.children[1:]]
                e.inference.used_as(subject, mix if any(head.kind == "cons" for head in heads) else NAT.op)
            if subject is None or (subject.sort is not NAT and subject.sort.op is not mix):
                raise ProverError("definition", "A definition can split only on a nat or a Mix.", self.body)
            if subject.sort is NAT:
                step = nat_add(e.inference.bound(self.smaller, NAT), numeral(base_cases))
                patterns = [*map(numeral, range(base_cases)), step]
            else:
                size = subject.sort.args
                patterns = [op.nil(*size), op.cons(variable("a", pure(*size)), variable("l", subject.sort))]
            cases = [_with_pattern(binders, subject, pattern) for pattern in patterns]
            if self.result:
                sort = e.sort(self.result)
            else:
                with e.binding({binder.name: cases[0][binder.term] for binder in binders}):
                    sort = self._body(e, None, binders).sort
            if e.inference.dimensions.is_open(sort) or any(e.inference.dimensions.is_open(b.term) for b in binders):
                raise ProverError("dimension", "Give each matrix of a recursive definition its sort.", self.node[0])
            fixed = self._used(sort, *used, *(binder.term for binder in binders))
            constant = Constant(self.qualified, [*fixed, *(binder.term for binder in binders)], sort)
            symbol = Symbol(constant, tuple(binder.implicit for binder in binders), fixed)
            if self.node.kind == "fixpoint":
                e.scope = self.scope.extended({("term", self.name): Lazy.of(symbol)})
            clauses = []
            for values in cases:
                left = constant(*fixed, *values.values())
                with e.binding({binder.name: values[binder.term] for binder in binders}):
                    clauses.append((left, self._body(e, left.sort, binders)))
                    check_case(e, constant, clauses[-1][1], self.body)
            return symbol, clauses, constant.parameters.index(subject)

    def _endless(self, call: Node) -> ProverError:
        message = f"The recursion of {self.name} may never end: each call must be on a smaller part of one argument."
        hint = "Match on that argument, and call the function on the k of S k, or on the l of a :: l."
        return ProverError("definition", message, call, hint)


def _with_pattern(binders: Sequence[Binder], subject: Term, pattern: Term) -> dict[Term, Term]:
    """The arguments of one clause. A parameter whose sort mentions the subject becomes a new variable."""
    values: dict[Term, Term] = {}
    for binder in binders:
        parameter = binder.term
        sort = substitute(parameter.sort, values)
        values[parameter] = (
            pattern if parameter is subject else parameter if sort is parameter.sort else variable(binder.name, sort)
        )
    return values

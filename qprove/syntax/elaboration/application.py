"""A name with its arguments, of which the implicit ones are inferred."""

from collections.abc import Mapping, Sequence

from qprove.kernel import (
    NAT,
    REAL,
    VARIABLE,
    Term,
    app,
    family,
    matrix,
    mix,
    op,
    substitute,
)
from qprove.syntax import prelude, slips
from qprove.syntax.arithmetic import Alias
from qprove.syntax.elaboration import labelled
from qprove.syntax.elaboration.core import (
    Builtin,
    Elaboration,
    Notation,
    arity_of,
    check_count,
    sort_of,
)
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.labels import holds_matrices
from qprove.syntax.scope import Symbol
from qprove.syntax.tree import Node


def _head(e: Elaboration, head: Node, count: int) -> Term | Symbol | Builtin:
    name = head[0].text if head.kind == "explicit" else head.text
    alias = e.locals.get(name)
    meaning = e.read(alias, Elaboration.infer) if isinstance(alias, Alias) else e.lookup(name)
    found = e.or_builtin(name, meaning, count)
    if found is not None:
        return found
    hint = slips.UNKNOWN_NAMES.get(name)
    if e.scope.entry("fact", name):
        raise ProverError("sort", f"{name} is a lemma, and a term is needed here.", head, hint or "")
    known = [*e.locals, *e.scope.names("term"), *e.builtins]
    raise ProverError("name", f"The name {name} is not defined.", head, hint or suggestion(name, known))


def application(e: Elaboration, node: Node) -> Term:
    head, args = node.spine()
    if head.kind not in ("NAME", "explicit"):
        if head.kind.upper() != "DIRAC" and (term := e.infer(head)).sort.op is family:
            return _member(e, term, args, node)
        return e.notation["juxtaposition"].read(e, node)
    explicit, meaning = head.kind == "explicit", _head(e, head, len(args))
    if isinstance(meaning, Term):
        if args and e.inference.is_undecided(meaning):
            hint = f"A product is written with × or *. A family needs its sort, as in ({head.text} : nat -> C)."
            raise ProverError("sort", f"{head.text} takes no argument, but has {len(args)} here.", node, hint)
        if len(args) > _depth(meaning.sort):
            check_count(node, head, args, _depth(meaning.sort))
        return _member(e, meaning, args, node)
    if isinstance(meaning, Symbol) and not (args or meaning.constant.parameters):
        return meaning.constant()  # Most leaves of a large term, which need none of the checks below.
    arity = arity_of(meaning)
    if arity == 1 and not explicit and len(args) > 1 and args[0].kind == args[-1].kind == "DIRAC":
        args = (Node("application", args, args[0].start, args[-1].end),)  # Cmod ⟨0∣U∣0⟩
    if isinstance(meaning, Symbol):
        if meaning.constant.name == prelude.DENSITY and len(args) == 1 and _is_mixed(e, args[0]):
            meaning = e.library(prelude.MIX_DEN, node)
        count = len(meaning.implicit) if explicit else arity
        check_count(node, head, args, min(max(len(args), count), count + _depth(meaning.constant.sort)))
        return _member(e, apply(e, meaning, args[:count], node, explicit), args[count:], node)
    hidden = meaning.hidden if explicit else 0
    if explicit and meaning.hidden and meaning.arity < 0:
        check_count(node, head, args, hidden)
    elif args or meaning.arity >= 0:
        check_count(node, head, args, hidden + abs(meaning.arity))
    term = meaning.build(e, node, args[hidden:])
    if hidden:
        _check_hidden(e, term, args[:hidden])
    return term


def _depth(sort: Term) -> int:
    """How many indices a term of this sort takes."""
    return 1 + _depth(sort.args[0]) if sort.op is family else 0


def _member(e: Elaboration, term: Term, indices: Sequence[Node], at: Node) -> Term:
    for index in indices:
        if term.sort.op is not family:
            raise ProverError("sort", f"{e.show(term)} takes no argument.", at, "A product is written with × or *.")
        if index.kind in ("adjoint", "transpose"):
            sign = "†" if index.kind == "adjoint" else "⊤"
            hint = f"{sign} binds tighter than an application. Write ({e.show(term)} i){sign}."
            raise ProverError("sort", f"{sign} needs a matrix, and this is an index.", index, hint)
        term = app(term, e.natural(index))
    return term


def lacks_arguments(e: Elaboration, node: Node) -> bool:
    """Whether this is a function with too few arguments, which may stand for a family."""
    head, args = node.spine()
    if head.kind not in ("NAME", "explicit") or isinstance(e.locals.get(head.text), Alias):
        return False
    meaning = _head(e, head, len(args))
    if head.kind == "explicit" and isinstance(meaning, Symbol):
        return len(args) < len(meaning.implicit)
    return len(args) < arity_of(meaning)


def _is_mixed(e: Elaboration, node: Node) -> bool:
    head, args = node.spine()
    if head.kind == "NAME":
        meaning = _head(e, head, len(args))
        return not isinstance(meaning, Builtin) and sort_of(meaning).op is mix
    return head.kind in ("cons", "append") or (
        head.kind == "list" and not any(item.kind in ("row", "list") for item in head)
    )


def _check_hidden(e: Elaboration, term: Term, given: Sequence[Node]) -> None:
    actual = [d for part in term.args for d in ((part,) if part.sort is NAT else part.sort.args)]
    if term.op is op.mult:
        del actual[1]
    for node, dimension in zip(given, actual, strict=False):
        if not e.inference.dimensions.equate(e.natural(node), dimension):
            raise ProverError("dimension", f"This dimension is {e.show(dimension)}.", node)


def apply(e: Elaboration, symbol: Symbol, args: Sequence[Node | Term], at: Node, explicit: bool = False) -> Term:
    constant, given, inference = symbol.constant, iter(args), e.inference
    if not constant.parameters:
        return constant()
    values = dict(zip(constant.parameters, symbol.fixed, strict=False))
    holes, read = [], _on_registers(e, symbol, args, at, explicit)
    for parameter, implicit in zip(constant.parameters[len(values) :], symbol.implicit, strict=True):
        if implicit and not explicit:
            short = constant.name.rpartition(".")[2]
            values[parameter] = inference.hole(at, f"the dimension {parameter.data} of {short}")
            holes.append(parameter)
        else:
            values[parameter] = _argument(e, constant.name, next(given), parameter, values, at, read)
            slips.check_indices(constant.name, list(values.values()), at)
    others = [value for parameter, value in values.items() if parameter not in holes]
    values |= {parameter: inference.settled(values[parameter], others) for parameter in holes}
    term = inference.make(constant, *values.values(), sort=_sort_for(constant.sort, values))
    if term.op is VARIABLE and (labels := e.labelling.of_definition(constant)):
        e.labelling.known[term] = labels  # It is a placeholder until the next run.
    return term


def _on_registers(
    e: Elaboration, symbol: Symbol, args: Sequence[Node | Term], at: Node, explicit: bool
) -> dict[Term, Term]:
    """The matrices among the arguments, by their parameters. They are read first, since each may pad the others."""
    if not e.labelling.registers:
        return {}
    open_ones = zip(symbol.constant.parameters[len(symbol.fixed) :], symbol.implicit, strict=True)
    written = zip((parameter for parameter, implicit in open_ones if explicit or not implicit), args, strict=False)
    read = {
        parameter: arg if isinstance(arg, Term) else e.matrix(arg)
        for parameter, arg in written
        if parameter.sort.op is matrix or (isinstance(arg, Term) and holds_matrices(parameter.sort))
    }
    return dict(zip(read, labelled.arguments(e, symbol.constant, [*read.values()], at), strict=True))


def _argument(
    e: Elaboration,
    name: str,
    arg: Node | Term,
    parameter: Term,
    values: dict[Term, Term],
    at: Node,
    read: Mapping[Term, Term],
) -> Term:
    sort = _sort_for(parameter.sort, values)
    if isinstance(arg, Term):
        return e.fit(read.get(parameter, arg), sort, at)
    if sort is REAL and arg.kind in ("adjoint", "transpose") and e.value(arg[0]).sort.op is not matrix:
        sign = "†" if arg.kind == "adjoint" else "⊤"
        hint = slips.for_daggered_argument(name.rpartition(".")[2], sign)
        raise ProverError("sort", f"{sign} needs a matrix, and this is an angle.", arg, hint)
    if sort.op is family:
        return e.check(arg, sort)
    term = e.natural(arg) if sort is NAT else read.get(parameter) or e.value(arg)
    if name == prelude.MATRIX_EXP and term.sort.op is not matrix and not e.as_matrix(term, arg):
        e.inference.used_as(term, matrix)
        e.mismatch(term, "a square matrix", arg, slips.EXP_OF_NUMBER)
    try:
        return e.fit(term, sort, arg)
    except ProverError as error:
        if error.kind == "dimension":
            error.hint = slips.for_state_size(name, list(values.values()), term.sort.args[0])
        raise


def _sort_for(sort: Term, values: Mapping[Term, Term]) -> Term:
    return substitute(sort, {v: values[v] for v in sort.free}) if sort.free else sort


def _pattern_variable(e: Elaboration, node: Node) -> Term:
    found = e.lookup(node.text)
    if not isinstance(found, Term):
        raise ProverError("sort", f"A pattern variable such as {node.text} belongs in a match or a Search.", node)
    return found


NOTATION = {
    "NAME": Notation(application),
    "explicit": Notation(application),
    "application": Notation(application),
    "META": Notation(_pattern_variable),
    "brackets": Notation(lambda e, node: e.infer(node[0])),
    "scoped": Notation(lambda e, node: e.infer(node[0])),
}

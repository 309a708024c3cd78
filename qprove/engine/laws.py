"""Instances of laws: `law` gives one by the values of its variables, and `rule` an equation's by its left side."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce

from qprove import kernel
from qprove.kernel import LAWS, NAT, VARIABLE, KernelError, Term, Theorem, op
from qprove.kernel.terms import picker

#: The name of the law that regroups each chain to the right.
ASSOCIATIVITY = {op.mult: "Mmult_assoc", op.kron: "kron_assoc", op.plus: "Mplus_assoc"}

Rule = Callable[..., Theorem]


def at(theorem: Theorem, /, **given: Term) -> Theorem:
    """The theorem at the `given` values of its free variables, by name. Their sorts give the dimensions."""
    return by_names(theorem, [*given], 0)(given.values())


def law(name: str, *premises: Theorem, **given: Term) -> Theorem:
    """A law at the `given` values of its variables, applied to `premises`."""
    return _law(name, len(premises), *given)(given.values(), *premises)


@cache
def _law(name: str, count: int, *names: str) -> Rule:
    return by_names(LAWS[name], names, count)


def applied(theorem: Theorem, *premises: Theorem) -> Theorem:
    return reduce(kernel.modus_ponens, premises, theorem)


def by_names(theorem: Theorem, names: Sequence[str], count: int) -> Rule:
    """`at` and `applied`, laid out once: a function from the values of the named variables, and `count` premises."""
    named = {x.data: x for x in theorem.conclusion.free}
    return _from_patterns(theorem, [named.get(name) for name in names], count)


def derived_rule(theorem: Theorem, patterns: Sequence[Term], premises: Sequence[Theorem]) -> Rule:
    """For a theorem that rests on assumed premises: a function from instances of the patterns, and of the premises."""
    for premise in reversed(premises):
        theorem = kernel.discharge(premise.conclusion, theorem)
    return _from_patterns(theorem, patterns, len(premises))


def _from_patterns(theorem: Theorem, patterns: Sequence[Term | None], count: int) -> Rule:
    moves, places = _reading(patterns)
    left = [x for x in theorem.conclusion.free if x not in places]
    read, instance = picker([*places.values()]), _instances(theorem, [*places, *left], count)

    def found(given: Iterable[Term], *premises: Theorem) -> Theorem:
        terms = [*given]
        for place, of_sort in moves:
            terms += terms[place].sort.args if of_sort else terms[place].args
        return instance((*read(terms), *left) if left else read(terms), *premises)

    return found


def rule(theorem: Theorem) -> Rule:
    """The equation as a function from an instance of its left side to that instance of the equation.

    Nothing is matched: each variable is read from its place. The values of those that have none, as `n` has none in
    `I (2 * n)`, follow the term in the order of their creation.
    """
    left = theorem.args[0]
    given = sorted(theorem.conclusion.free - _reading([left])[1].keys(), key=lambda x: x.serial)
    found = _from_patterns(theorem, [left, *given], 0)
    return lambda *terms: found(terms)


def _reading(patterns: Sequence[Term | None]) -> tuple[list[tuple[int, bool]], dict[Term, int]]:
    """How to find the variables of the patterns in their instances, and the place of each in the list that this makes.

    A move adds to the list the arguments of the term at a place, or those of its sort.
    """
    moves: list[tuple[int, bool]] = []
    places: dict[Term, int] = {}
    pending = [*patterns]
    for place, pattern in enumerate(pending):
        if pattern is None or pattern in places or (pattern.sort is NAT and pattern.op is not VARIABLE):
            continue
        if pattern.op is VARIABLE:
            places[pattern] = place
        whole = pattern.sort if pattern.op is VARIABLE else pattern
        if not whole.free <= places.keys():
            moves.append((place, whole is not pattern))
            pending += whole.args
    return moves, places


def _instances(theorem: Theorem, variables: Sequence[Term], count: int) -> Rule:
    try:
        return kernel.schema(theorem, variables, count)
    except KernelError:  # It has a binder or a hypothesis.

        def instance(values: Sequence[Term], *premises: Theorem) -> Theorem:
            pairs = zip(variables, values, strict=True)
            return applied(kernel.instantiate(theorem, {x: value for x, value in pairs if value is not x}), *premises)

        return instance


class Rules:
    """Rules by name, as attributes. Each is proved when it is first used."""

    def __init__(self, prove: Callable[[str], Theorem]) -> None:
        self._prove = prove

    def __getattr__(self, name: str) -> Rule:
        found = rule(self._prove(name))
        setattr(self, name, found)
        return found

    def named(self, name: str) -> Rule:
        found: Rule = getattr(self, name)
        return found

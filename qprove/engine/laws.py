"""Instances of laws: `law` gives one by the values of its variables, and `rule` an equation's by its left side."""

from collections.abc import Callable
from functools import reduce

from qprove import kernel
from qprove.kernel import LAWS, NAT, VARIABLE, Term, Theorem, op

#: The name of the law that regroups each chain to the right.
ASSOCIATIVITY = {op.mult: "Mmult_assoc", op.kron: "kron_assoc", op.plus: "Mplus_assoc"}

Rule = Callable[..., Theorem]
_SORT = -1


def law(name: str, *premises: Theorem, **given: Term) -> Theorem:
    """A law at the `given` values of its variables, whose sorts give its dimensions, applied to `premises`."""
    values = {}
    for unknown in LAWS[name].conclusion.free:
        if (value := given.get(unknown.data)) is not None:
            values[unknown] = value
            values.update(zip(unknown.sort.args, value.sort.args, strict=True))
    values = {unknown: value for unknown, value in values.items() if unknown.free}
    return applied(kernel.instantiate(LAWS[name], values), *premises)


def applied(theorem: Theorem, *premises: Theorem) -> Theorem:
    return reduce(kernel.modus_ponens, premises, theorem)


def rule(theorem: Theorem) -> Rule:
    """The equation as a function from an instance of its left side to that instance of the equation.

    Nothing is matched: each variable is read from its place. The values of those that have none, as `n` has none in
    `I (2 * n)`, follow the term in the order of their creation.
    """
    moves: list[tuple[int, int]] = []
    places: dict[Term, int] = {}
    pending = [(theorem.args[0], 0)]
    for pattern, place in pending:
        if pattern.op is VARIABLE:
            if pattern in places:
                continue
            places[pattern] = place
        parts = [(_SORT, pattern.sort)] if pattern.op is VARIABLE else enumerate(pattern.args)
        for index, part in parts:
            if not part.free <= places.keys() and (part.sort is not NAT or part.op is VARIABLE):
                moves.append((place, index))
                pending.append((part, len(moves)))
    read, given = list(places.items()), sorted(theorem.conclusion.free - places.keys(), key=lambda x: x.serial)

    def instance(term: Term, *values: Term) -> Theorem:
        found = [term]
        for place, index in moves:
            found.append(found[place].sort if index == _SORT else found[place].args[index])
        substitution = dict(zip(given, values, strict=True)) if given else {}
        for x, place in read:
            substitution[x] = found[place]
        return kernel.instantiate(theorem, substitution)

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

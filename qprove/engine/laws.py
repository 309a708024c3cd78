"""Instances of laws: `law` gives one by the values of its variables, and `rule` an equation's by its left side."""

from collections.abc import Callable
from functools import reduce

from qprove import kernel
from qprove.kernel import LAWS, NAT, VARIABLE, Term, Theorem, family, op

#: The name of the law that regroups each chain to the right.
ASSOCIATIVITY = {op.mult: "Mmult_assoc", op.kron: "kron_assoc", op.plus: "Mplus_assoc"}

Rule = Callable[..., Theorem]
_SORT = -1


def at(theorem: Theorem, /, **given: Term) -> Theorem:
    """The theorem at the `given` values of its free variables, by name. Their sorts give the dimensions."""
    values = {}
    for unknown in theorem.conclusion.free:
        if (value := given.get(unknown.data)) is not None:
            values[unknown], wanted, found = value, unknown.sort, value.sort
            while wanted.op is family:
                wanted, found = wanted.args[0], found.args[0]
            values.update((x, size) for x, size in zip(wanted.args, found.args, strict=True) if x.op is VARIABLE)
    return kernel.instantiate(theorem, values)


def law(name: str, *premises: Theorem, **given: Term) -> Theorem:
    """A law at the `given` values of its variables, applied to `premises`."""
    return applied(at(LAWS[name], **given), *premises)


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

"""Looks for small values that satisfy some facts about whole numbers, far sooner than refuting them fails."""

import operator
import random
from collections.abc import Callable, Hashable, Sequence
from math import prod
from typing import Any

from qprove.kernel import (
    LITERAL,
    NAT,
    NUMERAL,
    PROP,
    REAL,
    VARIABLE,
    Op,
    Term,
    app,
    choice,
    family,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    op,
)

TRIES, LARGEST = 48, 5
_MEANING: dict[Op, Callable[..., Any]] = {
    nat_add: lambda *terms: sum(terms),
    nat_mul: lambda *terms: prod(terms),
    nat_pow: lambda base, exponent: base ** min(exponent, 64),
    nat_sub: lambda a, b: max(a - b, 0),
    nat_div: lambda a, b: a // b if b else 0,
    nat_mod: lambda a, b: a % b if b else a,
    op.real_of_nat: lambda n: n,
    op.add: operator.add,
    op.sub: operator.sub,
    op.mul: operator.mul,
    op.neg: operator.neg,
    op.equal: operator.eq,
    op.less: operator.lt,
    op.at_most: operator.le,
    op.implies: operator.le,
    op.both: min,
    op.either: max,
    op.TRUE.op: lambda: True,
    op.FALSE.op: lambda: False,
    choice: lambda p, a, b: a if p else b,
}


class _Unknown(Exception):
    """An operator whose value is not worked out here."""


def _value(term: Term, drawn: dict[Hashable, Any], chance: random.Random, largest: int) -> Any:
    if term.op in (NUMERAL, LITERAL):
        return term.data
    if term.op in _MEANING:
        return _MEANING[term.op](*[_value(arg, drawn, chance, largest) for arg in term.args])
    if term.op not in (VARIABLE, app):
        raise _Unknown
    key = tuple(_value(arg, drawn, chance, largest) for arg in term.args) or term
    if term.sort.op is family:
        return key
    if term.sort not in (NAT, REAL, PROP):
        raise _Unknown
    if key not in drawn:
        drawn[key] = chance.random() < 0.5 if term.sort is PROP else chance.randint(0, largest)
    return drawn[key]


def are_satisfied(facts: Sequence[Term]) -> bool:
    """True if values were found. False proves nothing."""
    chance = random.Random(0)
    try:
        for attempt in range(TRIES):
            drawn: dict[Hashable, Any] = {}
            if all(_holds(fact, drawn, chance, 1 + attempt % LARGEST) for fact in facts):
                return True
    except _Unknown:
        pass
    return False


def _holds(fact: Term, drawn: dict[Hashable, Any], chance: random.Random, largest: int) -> bool:
    """Draws the values that this fact is the first to need, several times over."""
    known = dict(drawn)
    for _ in range(LARGEST):
        if _value(fact, drawn, chance, largest):
            return True
        if len(drawn) == len(known):
            break
        drawn.clear()
        drawn.update(known)
    return False

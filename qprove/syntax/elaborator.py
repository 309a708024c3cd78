"""The elaborator of the whole language: the core, with the rows of every topic in `elaboration/`."""

from qprove.syntax.elaboration import (
    algebra,
    application,
    binders,
    circuits,
    dirac,
    families,
    logic,
    matrix_literals,
    mixed_states,
    numbers,
    registers,
    sums,
)
from qprove.syntax.elaboration.binders import Binder
from qprove.syntax.elaboration.core import ONE_BY_ONE, Builtin, Elaboration, Lookup, Notation, digits
from qprove.syntax.scope import Scope

__all__ = ["BUILTINS", "NOTATION", "ONE_BY_ONE", "Binder", "Elaborator", "digits"]

NOTATION: dict[str, Notation] = {
    **application.NOTATION,
    **binders.NOTATION,
    **numbers.NOTATION,
    **algebra.NOTATION,
    **dirac.NOTATION,
    **families.NOTATION,
    **sums.NOTATION,
    **matrix_literals.NOTATION,
    **circuits.NOTATION,
    **registers.NOTATION,
    **mixed_states.NOTATION,
    **logic.NOTATION,
}
BUILTINS: dict[str, Builtin] = {
    **numbers.BUILTINS,
    **algebra.BUILTINS,
    **dirac.BUILTINS,
    **circuits.BUILTINS,
    **mixed_states.BUILTINS,
    **logic.BUILTINS,
}


class Elaborator(Elaboration):
    """Elaborates the terms of one sentence. `outer` looks up the variables of a goal or of a tactic."""

    def __init__(self, scope: Scope, outer: Lookup = lambda _: None) -> None:
        super().__init__(NOTATION, BUILTINS, scope, outer)

    apply = application.apply
    is_sort = binders.is_sort
    sort = binders.sort
    bind = binders.bind
    quantified = binders.quantified

"""The primitive tactics. Untrusted: a mistake here can fail a proof, but not pass one."""

from qprove.engine.calls import Primitive
from qprove.tactics import (
    apply,
    auto,
    choices,
    connectives,
    decide,
    dirac,
    equality,
    forward,
    induction,
    inequalities,
    intros,
    naming,
    paper,
    rewrite,
    unfold,
)

#: In the order of the reference manual.
_MODULES = (
    intros,
    induction,
    choices,
    apply,
    connectives,
    forward,
    equality,
    rewrite,
    unfold,
    naming,
    decide,
    inequalities,
    auto,
    dirac,
    paper,
)
PRIMITIVES = [value for module in _MODULES for value in vars(module).values() if isinstance(value, Primitive)]

"""The primitive tactics and the normaliser. Untrusted: a mistake here can fail a proof, but not pass one."""

from qprove.engine.calls import Primitive
from qprove.tactics import apply, decide, dirac, equality, intros, naming, paper, rewrite, unfold

#: In the order of the reference manual.
PRIMITIVES = [
    value
    for module in (intros, apply, equality, rewrite, unfold, naming, decide, dirac, paper)
    for value in vars(module).values()
    if isinstance(value, Primitive)
]

"""The primitive tactics and the normaliser. Untrusted: a mistake here can fail a proof, but not pass one."""

from qprove.engine.calls import Primitive
from qprove.tactics import automation, context, equality, evaluation, logic, naming, rewriting, steps, unfolding

#: In the order of the reference manual.
PRIMITIVES = [
    value
    for module in (context, logic, equality, rewriting, unfolding, naming, automation, evaluation, steps)
    for value in vars(module).values()
    if isinstance(value, Primitive)
]

"""Proves two circuits equal up to a phase by the laws, in time that is polynomial in their size. Untrusted.

It is the evaluator's method of Pauli frames (`evaluator/frames.py`), with a theorem for each step. The miter A† × B is
kept as a Clifford frame times rotations about Pauli strings. The lemmas are those of the theory Paulis.

    words      that theory's constants, and its lemmas
    embedding  from an equation on a gate's own wires to the same among idle ones
    strings    Pauli strings as tensors, and their products
    gates      a circuit's layers as products of three kinds of primitive
    frames     the Clifford part, with what it makes of X and Z on each wire
    rotations  a product of rotations, from which one that commutes with the later ones can be drawn out
    piles      such a product as it grows, and its rotations merge
    miter      the whole proof
"""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "miter words")

"""From labelled terms to the plain ones that they stand for, with `swap` and `I` written out."""

from collections.abc import Container

from qprove.engine.derived import eq_mp, everywhere, unfolding
from qprove.kernel import Term, Theorem, subterms
from qprove.syntax.registers import Marker, Register


def unlabelled(term: Term, staying: Container[Register] = ()) -> Theorem | None:
    """`term = its plain form`. None if all its registers are among those that are `staying`."""
    markers = (part.op for part in subterms(term) if isinstance(part.op, Marker))
    if all(register in staying for marker in markers for register in marker.labels.registers):
        return None
    return everywhere(lambda part: unfolding(part) if isinstance(part.op, Marker) else None)(term)


def plain(theorem: Theorem, staying: Container[Register] = ()) -> Theorem:
    return eq_mp(unlabelled(theorem.conclusion, staying), theorem)

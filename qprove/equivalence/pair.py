"""Two circuits brought onto the same wires: what every method of comparison is given, and what the bounds return."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from qprove.circuits import Wires
from qprove.kernel import Term
from qprove.syntax.qasm.angles import Angles


class Side(NamedTuple):
    """Gates in the order of time, each a term of the theory Qasm, and the line of its file that each came from."""

    gates: Sequence[tuple[Term, Wires]]
    lines: Sequence[int]


class Pair(NamedTuple):
    """Both sides are unitary, on `width` wires, and take their input on the same ones.

    A layout has been applied to B's wires, A has idle wires where B has more, and measurements have been deferred.
    """

    width: int
    a: Side
    b: Side
    #: What the free variables in the gates stand for: `input` parameters, and angles such as exp(1).
    angles: Angles
    #: What A leaves on wire w, B should leave on `outputs[w]`. It is a permutation.
    outputs: Wires
    #: These wires start in ∣0⟩. The others take any state.
    zero: frozenset[int] = frozenset()
    #: If given, only the joint outcome of measuring these wires of A counts, each against its place in `outputs`.
    measured: Wires | None = None
    up_to_phase: bool = True


class LowerBound(NamedTuple):
    """The distance is at least `size`, as the `counterexample` shows, in the form of the JSON report's."""

    size: Fraction
    counterexample: Mapping[str, Any]

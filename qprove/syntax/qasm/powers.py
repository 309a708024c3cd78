"""Powers of gates that are not whole. Each eigenvalue e^(iα), with α in (-π, π], becomes e^(ikα).

That needs the eigenvalues, so it is done for the gates that are a phase on a subspace, or a rotation.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qprove.kernel import Term, literal, op
from qprove.syntax.errors import ProverError
from qprove.syntax.qasm.angles import Angles
from qprove.syntax.qasm.cancelling import rational_term
from qprove.syntax.tree import Node


class Family(NamedTuple):
    """A gate as `name` under `controls`, at `half_turns` of π, or else at the gate's own first angle."""

    name: str
    controls: int = 0
    half_turns: Fraction | None = None


#: Their eigenvalues are e^(±iθ/2). The other families have e^(iθ), and perhaps 1.
_ROTATIONS = ("rx", "ry", "rz", "r", "rxx", "ryy", "rzz", "rzx")
_PLAIN = {
    **{name: Family(name) for name in (*_ROTATIONS, "gphase", "p")},
    **{name: Family("p") for name in ("phase", "u1")},
    **{name: Family(f"{name}_phase", 0, Fraction(1)) for name in ("x", "y", "h", "swap")},
    **{name: Family("x_phase", 0, Fraction(sign, 2)) for name, sign in (("sx", 1), ("sxdg", -1))},
    **{name: Family("p", 0, Fraction(1, k)) for name, k in (("z", 1), ("s", 2), ("sdg", -2), ("t", 4), ("tdg", -4))},
    "id": Family("p", 0, Fraction(0)),
}
_CONTROLLED = {
    **{
        f"c{name}": (name, 1)
        for name in ["x", "y", "z", "h", "s", "sdg", "sx", "rx", "ry", "rz", "p", "phase", "u1", "swap"]
    },
    **{"ccx": ("x", 2), "ccz": ("z", 2), "c3x": ("x", 3), "c4x": ("x", 4), "c3sx": ("sx", 3), "c3sqrtx": ("sx", 3)},
}
FAMILIES = _PLAIN | {name: _PLAIN[base]._replace(controls=count) for name, (base, count) in _CONTROLLED.items()}


def raised(angles: Angles, family: Family, given: Sequence[Term], exponents: Sequence[Term], at: Node) -> list[Term]:
    """The angles of the family's member that is the gate to each of these powers in turn."""
    angle = given[0] if family.half_turns is None else rational_term(family.half_turns, op.PI)
    is_rotation = family.name in _ROTATIONS
    half = op.mul(literal(2), op.PI) if is_rotation else op.PI
    period = op.mul(literal(2), half)
    for exponent in exponents:
        if angles.integer(exponent) is None:
            if angles.inputs_of(angle):
                message = "A power that is not whole needs the gate's eigenvalues, and these depend on an input."
                raise ProverError("sort", message, at)
            turns = angles.floor(op.sub(half, angle), period, at)
            angle = angles.tidied(op.add(angle, op.mul(rational_term(Fraction(turns)), period)))
            if is_rotation and not angles.certain_sign(op.sub(angle, half), at):
                message = "This rotation is -I, whose power that is not whole is no rotation."
                raise ProverError("sort", message, at, "Write it with gphase.")
        angle = angles.tidied(op.mul(exponent, angle))
    return [angle, *given[1:]]

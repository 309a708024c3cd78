"""A gate that is given as a matrix, taken apart by Givens rotations between neighbours in a Gray code.

The libraries' own syntheses are shorter, but may trade a fidelity of 1e-9, a distance of 1e-5, for a gate fewer.
"""

import cmath
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qprove.api.translation.programs import Step, Untranslatable, controlled, gate, phase
from qprove.api.translation.spelling import Spelling

MAX_QUBITS = 6
#: An entry or an angle below this is left out, and counted as an error.
_NOISE = 2.0**-50
#: More than rounding moves one rotation: in its three angles, as they are computed and then read, and in applying it.
_ROUNDING = 2.0**-45


def agree(a: Any, b: Any) -> bool:
    """Whether a library's decomposition of a gate is its matrix, phase and all, but for rounding."""
    return bool(np.abs(np.asarray(a) - np.asarray(b)).max() < 1e-14)


def from_matrix(name: str, matrix: Any, wires: Sequence[int], spelling: Spelling) -> list[Step]:
    """The first wire is the most significant bit of an index."""
    count = len(wires)
    if count > MAX_QUBITS:
        raise Untranslatable(f"{name} is a matrix on {count} qubits, and at most {MAX_QUBITS} are taken apart.")
    rest, size = np.array(matrix, dtype=complex), 1 << count
    if rest.shape != (size, size) or not np.abs(rest @ rest.conj().T - np.eye(size)).max() < 1e-6:
        raise Untranslatable(f"The matrix of {name} is not unitary.")

    def at(index: int, place: int, steps: list[Step]) -> list[Step]:
        others = [k for k in range(count) if k != place]
        return controlled(steps, [wires[k] for k in others], [index >> (count - 1 - k) & 1 for k in others])

    code, undone = [k ^ k >> 1 for k in range(size)], list[list[Step]]()
    for k, column in enumerate(code):
        for keep, clear in zip(reversed(code[k:-1]), reversed(code[k + 1 :]), strict=True):
            if abs(rest[clear, column]) <= _NOISE:
                continue
            rows, place = sorted((keep, clear)), count - (keep ^ clear).bit_length()
            upper, lower = rest[rows, column]
            # Rz(turn) × Ry(tilt) takes the basis state `keep` to this pair of entries, up to a factor.
            tilt = 2 * math.atan2(abs(rest[clear, column]), abs(rest[keep, column])) * (1 if keep < clear else -1)
            turn = cmath.phase(lower * upper.conjugate()) if abs(rest[keep, column]) > _NOISE else 0.0
            cos, sin, half = math.cos(tilt / 2), math.sin(tilt / 2), cmath.exp(0.5j * turn)
            rest[rows] = np.array([[cos * half, sin / half], [-sin * half, cos / half]]) @ rest[rows]
            angles = [(axis, angle) for axis, angle in (("ry", tilt), ("rz", turn)) if abs(angle) > _NOISE]
            undone.append(at(keep, place, [gate(axis, [wires[place]], spelling.radians(a)) for axis, a in angles]))

    phases = np.angle(np.diag(rest))
    steps = list[Step]()
    for index, angle in enumerate(phases):
        if abs(angle) > _NOISE:
            steps += at(index, -1, phase(spelling.radians(angle)))
    spelling.error += float(np.linalg.norm(rest - np.diag(np.exp(1j * phases)))) + _ROUNDING * (len(undone) + 1)
    return steps + [step for rotation in reversed(undone) for step in rotation]

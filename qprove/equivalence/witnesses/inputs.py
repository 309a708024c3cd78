"""The inputs that circuits are tried on, and the words for what was found."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qprove.circuits import Wires
from qprove.equivalence.floating import Floating
from qprove.equivalence.pair import LowerBound, Pair
from qprove.equivalence.rounding import ROUNDOFF, Matrix, frobenius
from qprove.equivalence.witnesses.gates import Gate, defect
from qprove.kernel import Term
from qprove.refute.wording import approximately
from qprove.syntax.qasm.cancelling import rational_term

SAMPLES, _LISTED = 3, 8
_ROOT = math.sqrt(0.5)
_STATES = {"0": (1, 0), "1": (0, 1)} | {
    name: (_ROOT, _ROOT * z) for name, z in (("+", 1), ("-", -1), ("+i", 1j), ("-i", -1j))
}
_PREPARED = {
    name: np.array([[a, -np.conj(b)], [b, np.conj(a)]], dtype=np.complex128) for name, (a, b) in _STATES.items()
}


class Input(NamedTuple):
    """What the gates make of ∣0…0⟩. Where that is no product of named states, `amplitudes` gives its factors."""

    name: str
    gates: Sequence[Gate]
    amplitudes: Sequence[Mapping[str, Any]] = ()


def product(names: Sequence[str]) -> Input:
    gates = [Gate(_PREPARED[name], (wire,), 4 * ROUNDOFF) for wire, name in enumerate(names) if name != "0"]
    return Input(f"∣{','.join(names)}⟩", gates)


def products(pair: Pair, count: int) -> list[Input]:
    """Basis states come first, as the easiest to check. Superpositions meet a fault on any one of those."""
    return _drawn(pair, [["0"], ["1"], ["+", "-", "+i", "-i"], ["0", "1"], ["+"], *[list(_STATES)] * count][:count])


def basis_states(pair: Pair, count: int) -> list[Input]:
    return _drawn(pair, [["0"], ["1"], *[["0", "1"]] * count][:count])


def _drawn(pair: Pair, kinds: Sequence[Sequence[str]]) -> list[Input]:
    chance = random.Random(0)
    names = (tuple("0" if w in pair.zero else chance.choice(kind) for w in range(pair.width)) for kind in kinds)
    return [product(choice) for choice in dict.fromkeys(names)]


def entangled(name: str, factors: Sequence[tuple[Wires, Matrix]]) -> Input:
    """The product of these vectors on their wires, and ∣0⟩ on the others."""
    gates, words, data = [], [], []
    for wires, vector in factors:
        unit = vector / frobenius(vector)
        matrix = np.linalg.qr(unit[:, None], mode="complete")[0]
        matrix[:, 0] = unit
        gates.append(Gate(matrix, wires, defect(matrix)))
        data.append({"wires": list(wires), "amplitudes": [[z.real, z.imag] for z in unit.tolist()]})
        terms = [f"({z:.4f}) ∣{x:0{len(wires)}b}⟩".replace("j", "i") for x, z in enumerate(unit) if abs(z) > 1e-4]
        shown = " + ".join(terms[:_LISTED] + ["…"] * (len(terms) > _LISTED))
        words.append(f"{shown} on wire{'s' * (len(wires) > 1)} {','.join(map(str, wires))}")
    listed = "; ".join(words[:_LISTED] + ["…"] * (len(words) > _LISTED))
    return Input(f"{name} (about {listed}; any other wire is ∣0⟩, and the JSON report has it in full)", gates, data)


def parameters(pair: Pair) -> list[Term]:
    terms = {term for side in (pair.a, pair.b) for term, _ in side.gates if term.free}
    return sorted({x for term in terms for x in pair.angles.inputs_of(term)}, key=lambda x: x.serial)


def samples(pair: Pair) -> Iterator[tuple[Floating, dict[str, str]]]:
    """Values of the `input` parameters: small positive ones first, at which most functions have a value."""
    chance, names = random.Random(0), parameters(pair)
    for low, high in [(1, 100), (100, 700), (-700, 700)][: SAMPLES if names else 1]:
        values = {x: chance.randrange(low, high) for x in names}
        floating = Floating(pair.angles, {x: rational_term(Fraction(n, 100)) for x, n in values.items()})
        yield floating, {x.data: f"{n / 100:g}" for x, n in values.items()}


def negligible(enough: Fraction) -> float:
    """What one step may drop. All that is dropped is counted, so this bears only on how sharp a bound is."""
    return max(float(min(enough, Fraction(1, 100))) / 2000, 1e-13)


def decimal(z: complex, error: float) -> str:
    places = min(max(math.floor(-math.log10(2 * error + 1e-300)), 0), 12)
    re, im = (
        f"{round(part, places) + 0.0:.{places}f}".rstrip("0" * bool(places)).rstrip(".") for part in (z.real, z.imag)
    )
    text = re if im == "0" else f"{re} {'-' if im[0] == '-' else '+'} {im.lstrip('-')} * Ci"
    return f"{text} (to within 1e-{places})"


def at_least(size: float) -> str:
    return approximately(Fraction(size), rounding=ROUND_FLOOR)


def bound(size: float, entry: str, left: str, right: str, reason: str, *inputs: Input) -> LowerBound:
    """Its `values` are yet to be `given`."""
    reason = f"for the first circuit A and the second B, {reason}. So the distance is at least {at_least(size)}"
    found = {"values": {}, "entry": entry, "left": left, "right": right, "size": at_least(size), "reason": reason}
    states = {state.name.split()[0]: state.amplitudes for state in inputs if state.amplitudes}
    return LowerBound(Fraction(size), found | ({"states": states} if states else {}))


def given(found: LowerBound, values: Mapping[str, str]) -> LowerBound:
    listed = [f"{name} = {value}" for name, value in values.items()]
    if len(listed) > _LISTED:
        listed[_LISTED:] = ["and the other values in the JSON report"]
    reason = f"with {', '.join(listed)}, " * bool(listed) + found.counterexample["reason"]
    return found._replace(counterexample={**found.counterexample, "values": dict(values), "reason": reason})

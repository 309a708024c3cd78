"""Whether the circuits of a pair agree exactly, decided as `dirac` decides it."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING
from fractions import Fraction
from functools import cache
from typing import Any

from qprove.circuits import Wires, circuit
from qprove.equivalence.pair import Pair
from qprove.evaluator import gates
from qprove.evaluator.differences import CLEAR, Difference, Entry
from qprove.evaluator.matrices import OutOfReach
from qprove.evaluator.miters import Miter
from qprove.kernel import REAL, Scalar, Term, substitute
from qprove.normalise.decide import Normaliser
from qprove.refute.wording import Witness, approximately, from_difference
from qprove.syntax.printer import Printer
from qprove.syntax.qasm.angles import PRECISION
from qprove.syntax.qasm.cancelling import rational_term
from qprove.syntax.scope import Scope

Side = Sequence[tuple[Term, Wires]]
SAMPLES = 3
#: A gate moves no faster than its parameters, so approximating those of a million gates moves an entry by far less.
_CERTAIN = Fraction(1, 1 << PRECISION // 2)


def counterexample(pair: Pair, scope: Scope, notes: list[str]) -> dict[str, Any] | None:
    """None if the circuits agree for all values of their inputs. Raises OutOfReach if that stays open."""
    if pair.zero or pair.measured is not None or pair.outputs != tuple(range(pair.width)):
        raise OutOfReach
    return _Question(pair, scope).counterexample(notes)


def _closeness_notes(miter: Miter) -> list[str]:
    """Only a bound on the whole matrix can show that circuits are close. A small entry cannot."""
    if not (bound := miter.distance_at_most()) or bound >= CLEAR:
        return []
    size = approximately(bound, rounding=ROUND_CEILING)
    return [f"Up to a global phase, no entry differs by more than {size}, which may come from rounding an angle."]


class _Question:
    def __init__(self, pair: Pair, scope: Scope) -> None:
        sides, angles = (pair.a.gates, pair.b.gates), pair.angles
        self._scope, self._sides, self._angles = scope, sides, angles
        self._width, self._up_to_phase = pair.width, pair.up_to_phase
        self._open = [gate for gate in {gate for side in sides for gate, _ in side} if gate.free]
        self._inputs = sorted({x for gate in self._open for x in angles.inputs_of(gate)}, key=lambda x: x.serial)

    def _miter(self, sides: Iterable[Side]) -> Miter:
        first, second = map(gates.GateCompiler().sequence, sides)
        return Miter(self._width, first + gates.inverse(second), tuple(range(self._width)), self._up_to_phase)

    def counterexample(self, notes: list[str]) -> dict[str, Any] | None:
        """None if the circuits agree for all values of their inputs. Raises OutOfReach if that stays open."""
        for values in self._samples() if self._open else ():
            with suppress(OutOfReach):
                if found := self._at(values):
                    return self._worded(found, values)
        try:
            found = (miter := self._miter(self._sides)).decide()
            if found and found.size < CLEAR and not self._open:
                notes.extend(_closeness_notes(miter))
        except OutOfReach:
            laws, (a, b) = Normaliser(self._scope), (circuit(self._width, side) for side in self._sides)
            if not (laws.phase(a, b) if self._up_to_phase else laws.equal(a, b)):
                raise
            found = None
        if self._inputs:
            notes.append(f"This holds for all values of {', '.join(x.data for x in self._inputs)}.")
        return found and self._worded(found, {})

    def _samples(self) -> Iterator[dict[Term, Term]]:
        chance = random.Random(0)
        for _ in range(SAMPLES if self._inputs else 1):
            yield {x: rational_term(Fraction(chance.randrange(1, 100), 100)) for x in self._inputs}

    def _at(self, values: Mapping[Term, Term]) -> Difference | None:
        """A difference at these values. An angle such as exp(1) gives way to a rational that is very near it."""

        @cache
        def fixed(term: Term) -> Term:
            if term.sort is not REAL or not term.free:
                return term.op(*map(fixed, term.args)) if term.free else term
            if (near := self._angles.approximation(term, values)) is None:
                raise OutOfReach
            return substitute(term, values) if term.free <= values.keys() else rational_term(near)

        def blurred(entry: Entry) -> Entry:
            ball = entry.value.enclose(PRECISION // 2) if isinstance(entry.value, Scalar) else entry.value
            return entry._replace(value=ball._replace(radius=ball.radius + (1 << max(ball.bits - PRECISION // 2, 0))))

        found = self._miter([(fixed(gate), wires) for gate, wires in side] for side in self._sides).decide()
        if found is None or not self._angles.meanings:
            return found
        if found.size <= _CERTAIN or found.detour == "scaled":
            return None
        return found._replace(entry=blurred(found.entry), other=found.other and blurred(found.other))

    def _worded(self, found: Difference, values: Mapping[Term, Term]) -> dict[str, Any]:
        show, width = Printer(self._scope), self._width
        witness: Witness = from_difference(
            found, width, self._up_to_phase, show, "the first circuit A and the second B"
        )
        shown = {x.data: show.show(value) for x, value in values.items()}
        given = "".join(f"with {name} = {value}, " for name, value in shown.items())
        return {
            "values": shown,
            "entry": witness.entry,
            "left": witness.left,
            "right": witness.right,
            "size": None if found.detour == "scaled" else approximately(found.size),
            "reason": f"{given}{witness.reason}",
        }

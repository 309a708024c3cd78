"""Whether the circuits of a pair agree exactly, decided as `dirac` decides it."""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING
from fractions import Fraction
from functools import cache
from typing import Any

from qprove.circuits import Wires, circuit
from qprove.equivalence.pair import Pair
from qprove.equivalence.tabled import Compiler, in_theory
from qprove.evaluator import gates
from qprove.evaluator.differences import CLEAR, Difference, Entry, Value
from qprove.evaluator.distributions import Disagreement, Distributions
from qprove.evaluator.matrices import OutOfReach
from qprove.evaluator.miters import Miter
from qprove.kernel import REAL, Scalar, Term, substitute
from qprove.normalise.decide import Normaliser
from qprove.refute.wording import Witness, approximately, from_difference, number
from qprove.syntax.printer import Printer
from qprove.syntax.qasm.angles import PRECISION
from qprove.syntax.qasm.cancelling import rational_term
from qprove.syntax.scope import Scope

Side = Sequence[tuple[Term, Wires]]
SAMPLES = 3
#: A gate moves no faster than its parameters, so approximating those of a million gates moves an entry by far less.
_CERTAIN = Fraction(1, 1 << PRECISION // 2)


def counterexample(
    pair: Pair, scope: Scope, notes: list[str], is_close: Callable[[], bool] = bool
) -> dict[str, Any] | None:
    """None if the circuits agree for all values of their inputs. Raises OutOfReach if that stays open."""
    return _Question(pair, scope, is_close).counterexample(notes)


def reordering(outputs: Wires) -> list[gates.Gate]:
    """Swaps that bring what is on `outputs[w]` to w."""
    places, holders, swaps = list(outputs), {place: wire for wire, place in enumerate(outputs)}, []
    for wire in range(len(places)):
        if (place := places[wire]) != wire:
            swaps += gates.exchange(wire, place)
            places[holders[wire]], holders[place] = place, holders[wire]
    return swaps


def _closeness_notes(miter: Miter) -> list[str]:
    """Only a bound on the whole matrix can show that circuits are close. A small entry cannot."""
    if not (bound := miter.distance_at_most()) or bound >= CLEAR:
        return []
    size = approximately(bound, rounding=ROUND_CEILING)
    return [f"Up to a global phase, no entry differs by more than {size}, which may come from rounding an angle."]


def _blurred(value: Value) -> Value:
    ball = value.enclose(PRECISION // 2) if isinstance(value, Scalar) else value
    return ball._replace(radius=ball.radius + (1 << max(ball.bits - PRECISION // 2, 0)))


class _Question:
    def __init__(self, pair: Pair, scope: Scope, is_close: Callable[[], bool]) -> None:
        self._is_close = is_close
        self._pair, self._scope, self._sides, self._angles = pair, scope, (pair.a.gates, pair.b.gates), pair.angles
        self._open = [gate for gate in {gate for side in self._sides for gate, _ in side} if gate.free]
        self._inputs = sorted({x for gate in self._open for x in pair.angles.inputs_of(gate)}, key=lambda x: x.serial)
        self._reordering = reordering(pair.outputs)

    def _problem(self, sides: Iterable[Side]) -> Miter | Distributions:
        pair, (a, b) = self._pair, map(Compiler().sequence, sides)
        b, free = b + self._reordering, tuple(wire for wire in range(pair.width) if wire not in pair.zero)
        if pair.measured is not None:
            return Distributions(pair.width, a, b, free, pair.measured)
        return Miter(pair.width, a + gates.inverse(b), free, pair.up_to_phase, self._is_close)

    def counterexample(self, notes: list[str]) -> dict[str, Any] | None:
        for values in self._samples() if self._open else ():
            with suppress(OutOfReach):
                if found := self._at(values):
                    return self._worded(found, values)
        try:
            found = (problem := self._problem(self._sides)).decide()
            if found and found.size < CLEAR and not self._open and isinstance(problem, Miter):
                notes.extend(_closeness_notes(problem))
        except OutOfReach:
            if self._reordering or not self._agree_by_laws():
                raise
            found = None
        if self._inputs:
            notes.append(f"This holds for all values of {', '.join(x.data for x in self._inputs)}.")
        return found and self._worded(found, {})

    def _agree_by_laws(self) -> bool:
        laws, (a, b) = Normaliser(self._scope), (in_theory(circuit(self._pair.width, side)) for side in self._sides)
        return bool(laws.phase(a, b) if self._pair.up_to_phase else laws.equal(a, b))

    def _samples(self) -> Iterator[dict[Term, Term]]:
        chance = random.Random(0)
        for _ in range(SAMPLES if self._inputs else 1):
            yield {x: rational_term(Fraction(chance.randrange(1, 100), 100)) for x in self._inputs}

    def _at(self, values: Mapping[Term, Term]) -> Difference | Disagreement | None:
        """A difference at these values. An angle such as exp(1) gives way to a rational that is very near it."""

        @cache
        def fixed(term: Term) -> Term:
            if term.sort is not REAL or not term.free:
                return term.op(*map(fixed, term.args)) if term.free else term
            if (near := self._angles.approximation(term, values)) is None:
                raise OutOfReach
            return substitute(term, values) if term.free <= values.keys() else rational_term(near)

        def blurred(entry: Entry) -> Entry:
            return entry._replace(value=_blurred(entry.value))

        found = self._problem([(fixed(gate), wires) for gate, wires in side] for side in self._sides).decide()
        if found is None or not self._angles.meanings:
            return found
        if found.size <= _CERTAIN:
            return None
        if isinstance(found, Disagreement):
            return found._replace(left=_blurred(found.left), right=_blurred(found.right))
        if found.detour == "scaled":
            return None
        return found._replace(entry=blurred(found.entry), other=found.other and blurred(found.other))

    def _worded(self, found: Difference | Disagreement, values: Mapping[Term, Term]) -> dict[str, Any]:
        show, pair = Printer(self._scope), self._pair
        if isinstance(found, Disagreement):
            witness = _from_disagreement(found, show)
        else:
            subject = "the first circuit A and the second B" + ", with its outputs in A's order" * bool(
                self._reordering
            )
            witness = from_difference(found, pair.width, pair.up_to_phase, show, subject)
        shown = {x.data: show.show(value) for x, value in values.items()}
        given = "".join(f"with {name} = {value}, " for name, value in shown.items())
        is_sized = isinstance(found, Disagreement) or found.detour != "scaled"
        return {
            "values": shown,
            "entry": witness.entry,
            "left": witness.left,
            "right": witness.right,
            "size": approximately(found.size) if is_sized else None,
            "reason": f"{given}{witness.reason}",
        }


def _from_disagreement(found: Disagreement, show: Printer) -> Witness:
    bra, ket = (f"∣{','.join(state).replace('j', '-i')}⟩" for state in (found.bra, found.ket))
    wires = f"{'wire' if len(found.wires) == 1 else 'wires'} {', '.join(map(str, found.wires))}"
    if found.outcome is None:
        entry = f"the mean of (-1) ^ (the number of 1s measured on {wires}), from the input {ket},"
    else:
        outcome = f"{''.join(str(found.outcome >> wire & 1) for wire in found.wires)} on {wires}"
        entry = f"the probability of measuring {outcome}, from the input {ket},"
        if bra != ket:
            entry = f"the term by which the inputs {bra} and {ket} interfere in the probability of measuring {outcome}"
    left, right = (number(value, show, bra == ket, found.size) for value in (found.left, found.right))
    reason = f"{entry} is {left} in the first circuit and {right} in the second. They differ by about "
    return Witness(entry.removesuffix(","), left, right, reason + approximately(found.size))

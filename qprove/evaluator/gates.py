"""Reads a term as a unitary circuit of three kinds of gate. No gate is known by name: each is read from its meaning.

("h", (wire,), NONE)                 Hadamard
("x", (*controls, target), NONE)     flips the target where every control is 1
("p", wires, angle)                  turns the phase where every wire is 1; with no wires, the global phase
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from qprove.circuits import Circuit, Wires
from qprove.evaluator.angles import EIGHTH, HALF, NONE, QUARTER, Angle, added, angle, argument, in_radians, multiple
from qprove.evaluator.folds import is_swap
from qprove.evaluator.matrices import Matrices, OutOfReach, Sparse, expanded, shape, times
from qprove.kernel import NUMERAL, REAL, Constant, Scalar, Term, op, variable
from qprove.kernel.numbers import IMAGINARY, ROOT_TWO
from qprove.kernel.scalars import ONE, ZERO, constant, opaque
from qprove.kernel.terms import poll

Gate = tuple[Literal["h", "x", "p"], Wires, Angle]
MAX_GATES = 2_000_000
_ROOT_TWO, _I = constant(ROOT_TWO), constant(IMAGINARY)
_SWAP = dict.fromkeys([(0, 0), (1, 2), (2, 1), (3, 3)], ONE)
_H: Gate = ("h", (0,), NONE)
_X: Gate = ("x", (0,), NONE)


class Program(NamedTuple):
    """Gates in the order of time. The `inputs` take the term's columns, and every other wire starts in ∣0⟩."""

    gates: Sequence[Gate]
    inputs: Wires


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    return [gate if gate[2] is NONE else (gate[0], gate[1], multiple(gate[2], -1)) for gate in reversed(gates)]


def placed(gates: Sequence[Gate], wires: Sequence[int]) -> list[Gate]:
    return [(kind, tuple([wires[wire] for wire in local]), turn) for kind, local, turn in gates]


def _phase(turn: Angle, *wires: int) -> list[Gate]:
    return [] if turn is NONE else [("p", wires, turn)]


def controlled(control: int, gates: Sequence[Gate]) -> list[Gate]:
    """In `V × G × V†`, only G needs the control."""
    poll()
    outer = 0
    while 2 * outer + 1 < len(gates) and [gates[outer]] == inverse([gates[-1 - outer]]):
        outer += 1
    result = list(gates[:outer])
    for kind, wires, turn in gates[outer : len(gates) - outer]:
        if kind == "h":
            basis = placed([*_phase(QUARTER, 0), _H, *_phase(EIGHTH, 0)], wires)
            result += [*basis, ("x", (control, *wires), NONE), *inverse(basis)]
        else:
            result.append((kind, (control, *wires), turn))
    return result + inverse(gates[:outer])


def _diagonal(a: Scalar, d: Scalar) -> list[Gate]:
    return _phase(argument(a)) + _phase(added(argument(d), multiple(argument(a), -1)), 0)


def _on_one_wire(a: Scalar, b: Scalar, c: Scalar, d: Scalar) -> list[Gate]:
    """The matrix with rows (a, b) and (c, d)."""
    if not b and not c:
        return _diagonal(a, d)
    if not a and not d:
        return [_X, *_diagonal(b, c)]
    if a == d and not b - c:  # diagonal in the basis of X
        return [_H, *_diagonal(a + b, a - b), _H]
    if a == d and not b + c:  # and in that of Y
        return [*_phase(multiple(QUARTER, -1), 0), _H, *_diagonal(a + _I * b, a - _I * b), _H, *_phase(QUARTER, 0)]
    first, across, down, last = (argument(times(entry, _ROOT_TWO)) for entry in (a, b, c, d))
    if added(first, last) is not added(HALF, added(across, down)):
        raise OutOfReach
    return [*_phase(added(across, multiple(first, -1)), 0), _H, *_diagonal(times(a, _ROOT_TWO), times(c, _ROOT_TWO))]


def width(dimension: int) -> int:
    if dimension.bit_count() != 1:
        raise OutOfReach
    return dimension.bit_length() - 1


def exchange(a: int, b: int) -> list[Gate]:
    return [("x", pair, NONE) for pair in ((a, b), (b, a), (a, b))]


def _rotation(first: Wires, second: Wires) -> list[Gate]:
    """Moves what is on the second run of wires ahead of what is on the first, by three reversals."""
    runs = (first, second, first + second)
    return [gate for run in runs for i in range(len(run) // 2) for gate in exchange(run[i], run[-1 - i])]


def _operands(term: Term) -> list[Term]:
    """Of a chain of products or of tensors."""
    found, pending = [], [term]
    while pending:
        part = pending.pop()
        if term.op is op.kron and (body := expanded(part)) and body.op is op.kron:
            pending.append(body)  # Or else each tail of `kron_n n A` would be read for itself.
        elif part.op is term.op and (part is term or part.args[0] is not part.args[1]):  # A square is read once.
            pending += reversed(part.args)
        else:
            found.append(part)
    return found


class GateCompiler:
    def __init__(self) -> None:
        self._matrices = Matrices()
        self._programs: dict[Term, Program] = {}
        self._families: dict[Constant, tuple[list[Term], Program]] = {}

    def program(self, term: Term) -> Program:
        poll()
        if term not in self._programs:
            self._programs[term] = found = self._read(term)
            if len(found.gates) > MAX_GATES:
                raise OutOfReach
        return self._programs[term]

    def _unitary(self, term: Term) -> Sequence[Gate]:
        if term.sort.args[0] is not term.sort.args[1]:
            raise OutOfReach
        return self.program(term).gates

    def sequence(self, placements: Iterable[tuple[Term, Wires]]) -> list[Gate]:
        """Of a circuit's gates, each with its wires."""
        gates, seen = list[Gate](), dict[tuple[Term, Wires], list[Gate]]()
        for placement in placements:
            gates += seen.get(placement) or seen.setdefault(
                placement, placed(self._unitary(placement[0]), placement[1])
            )
            if len(gates) > MAX_GATES:
                raise OutOfReach
        return gates

    def _of_family(self, family: Constant, values: Sequence[Term]) -> Program:
        """A gate such as `Rz t` is read once, for every t. That serves where its angles are linear in t."""
        if family not in self._families:
            unknowns = [variable("t", REAL) for _ in values]
            self._families[family] = ([], Program([], ()))  # This stays if the reading fails.
            self._families[family] = (unknowns, self.program(expanded(family(*unknowns)) or op.zero(*family.sort.args)))
        unknowns, (gates, inputs) = self._families[family]
        known = {next(iter(opaque(x).terms)): self._matrices.scalar(t) for x, t in zip(unknowns, values, strict=False)}
        if not unknowns or any(not a.rest.terms.keys() <= known.keys() for _, _, a in gates):
            raise OutOfReach
        angles = {
            a: added(angle(a.turns), in_radians(sum((constant(c) * known[m] for m, c in a.rest.terms.items()), ZERO)))
            for _, _, a in gates
            if a.rest
        }
        return Program(
            [(kind, wires, angles.get(a, a)) for kind, wires, a in gates if angles.get(a) is not NONE], inputs
        )

    def _read(self, term: Term) -> Program:
        rows, columns = shape(term)
        wires = tuple(range(width(rows)))
        if term.op is op.identity:
            return Program([], wires)
        if isinstance(term.op, Circuit):
            return Program(self.sequence(zip(term.args, term.op.wiring, strict=True)), wires)
        if term.op is op.ket and term.args[1].op is NUMERAL and (index := term.args[1].data) < rows:
            return Program([("x", (wire,), NONE) for wire in wires if index >> (len(wires) - 1 - wire) & 1], ())
        if is_swap(term):
            cut = width(term.args[0].data)
            return Program(_rotation(wires[:cut], wires[cut:]), wires)
        if isinstance(term.op, Constant) and term.args and all(x.sort is REAL for x in term.op.parameters):
            with suppress(OutOfReach):
                return self._of_family(term.op, term.args)
        if body := expanded(term):
            return self.program(body)
        if rows == 2 and columns == 1:
            with suppress(OutOfReach):
                return Program(self._preparation(self._matrices.value(term)), ())
        if rows == columns == 2 and term.op is not op.mult:
            with suppress(OutOfReach):
                m = self._matrices.value(term)
                return Program(_on_one_wire(*(m.get((i, j), ZERO) for i in (0, 1) for j in (0, 1))), wires)
        if term.op is op.mult:
            return self._product(term, wires)
        if term.op is op.kron:
            return self._tensor(_operands(term), wires)
        if term.op is op.scale:
            gates, inputs = self.program(term.args[1])
            return Program([*gates, *_phase(argument(self._matrices.scalar(term.args[0])))], inputs)
        if term.op is op.adjoint:
            return Program(inverse(self._unitary(term.args[0])), wires)
        if term.op is op.plus and rows == columns:
            return Program(self._sum(term, wires), wires)
        raise OutOfReach

    @staticmethod
    def _preparation(ket: Sparse) -> list[Gate]:
        a, b = ket.get((0, 0), ZERO), ket.get((1, 0), ZERO)
        if a and b:
            return [_H, *_diagonal(times(a, _ROOT_TWO), times(b, _ROOT_TWO))]
        return [*([_X] if b else []), *_phase(argument(a or b))]

    def _product(self, term: Term, wires: Wires) -> Program:
        layers, count = [], 0
        for factor in term.args if term.args[0] is term.args[1] else _operands(term):
            if shape(factor)[0] != 1 << len(wires):
                raise OutOfReach
            gates, inputs = self.program(factor)
            if (count := count + len(gates)) > MAX_GATES:
                raise OutOfReach
            layers.append(gates if wires[-1:] == (len(wires) - 1,) else placed(gates, wires))
            wires = tuple([wires[wire] for wire in inputs])
        return Program([gate for layer in reversed(layers) for gate in layer], wires)

    def _tensor(self, factors: Sequence[Term], wires: Wires) -> Program:
        gates, inputs, start = list[Gate](), list[int](), 0
        for factor in factors:
            own = wires[start : (start := start + width(shape(factor)[0]))]
            part = self.program(factor)
            gates += placed(part.gates, own)
            inputs += [own[wire] for wire in part.inputs]
        return Program(gates, tuple(inputs))

    def _sum(self, term: Term, wires: Wires) -> list[Gate]:
        """A swap, or two tensors of which one has ∣0⟩⟨0∣ and the other ∣1⟩⟨1∣ on one wire."""
        summands = _operands(term)
        if len(summands) == 2 and all(summand.op is op.kron for summand in summands):
            cases = [self._projections(_operands(summand), wires) for summand in summands]
            for wire, bit in cases[0]:
                if (wire, 1 - bit) in cases[1]:
                    others = tuple(other for other in wires if other != wire)
                    if_0, if_1 = (self._tensor(cases[bit ^ value][wire, value], others) for value in (0, 1))
                    if if_0.inputs == if_1.inputs == others:
                        flip = placed([_X], [wire]) if if_0.gates else []
                        return [*flip, *controlled(wire, if_0.gates), *flip, *controlled(wire, if_1.gates)]
        if len(wires) == 2 and self._matrices.value(term) == _SWAP:
            return exchange(0, 1)
        raise OutOfReach

    def _projections(self, factors: list[Term], wires: Wires) -> dict[tuple[int, int], list[Term]]:
        """For each wire with a projector, and the bit that it keeps: the other factors."""
        found, start = {}, 0
        for index, factor in enumerate(factors):
            for bit in (0, 1) if shape(factor) == (2, 2) else ():
                if self._matrices.value(factor) == {(bit, bit): ONE}:
                    found[wires[start], bit] = factors[:index] + factors[index + 1 :]
            start += width(shape(factor)[0])
        return found

"""Labelled terms against a model in which each register is an axis of a NumPy array, and nothing is ever permuted."""

from itertools import permutations
from math import prod
from random import Random
from typing import NamedTuple

import numpy as np
import pytest
from support import check, library

from qprove import Session
from qprove.document.checker import check_state
from qprove.kernel import NAT, VARIABLE, Constant, alike, matrix, numeral, op, substitute, variable
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.parser import parse_term
from qprove.syntax.printer import Printer

NAMES = "abce"


class Tensor(NamedTuple):
    """Each axis is ("out", register) or ("in", register)."""

    array: np.ndarray
    axes: tuple

    def on(self, side):
        return {register for which, register in self.axes if which == side}


class Misfit(Exception):
    pass


def contracted(tensors, axes):
    numbers = {}

    def numbered(some):
        return [numbers.setdefault(axis, len(numbers)) for axis in some]

    operands = [part for tensor in tensors for part in (tensor.array, numbered(tensor.axes))]
    return Tensor(np.einsum(*operands, numbered(axes)), tuple(axes))


def renamed(tensor, side, registers, to):
    return Tensor(tensor.array, tuple((to, r) if s == side and r in registers else (s, r) for s, r in tensor.axes))


def times(x, y):
    shared = x.on("in") & y.on("out")
    x, y = renamed(x, "in", shared, "inner"), renamed(y, "out", shared, "inner")
    left = [axis for axis in x.axes + y.axes if axis[0] != "inner"]
    if len(set(left)) < len(left):
        raise Misfit
    return contracted([x, y], left)


def transposed(x):
    return Tensor(x.array, tuple(("in" if side == "out" else "out", register) for side, register in x.axes))


class World:
    """Registers of the given sizes, which a symbolic world knows only as variables."""

    def __init__(self, sizes, is_symbolic, seed):
        self.sizes, self.random = dict(zip(NAMES, sizes, strict=True)), Random(seed)
        written = {r: f"d{n}" if is_symbolic else n for r, n in self.sizes.items()}
        text = f"Variables (d1 d2 d3 d4 : nat). Registers {' '.join(f'({r} : {n})' for r, n in written.items())}."
        self.scope = check_state(library().start(), text)[1].scope
        self.dimensions = {self.scope.get("term", f"d{n}"): numeral(n) for n in (1, 2, 3, 4)}
        self.written, self.variables, self.values = written, {}, {}
        self.units = {r for r, n in written.items() if n == 1}

    def read(self, text, sort=None):
        return Elaborator(self.scope, self.variables.get).term(parse_term(text), sort)

    def leaf(self, registers, sides):
        """A register whose size is the numeral 1 counts as an operator's."""
        name = f"M{len(self.variables)}"
        axes = tuple((s, r) for s in ("out", "in") for r in registers if s in sides or r in self.units)
        shape = [self.sizes[r] for _, r in axes]
        entries = [complex(self.random.randint(-2, 2), self.random.randint(-2, 2)) for _ in range(prod(shape))]
        size = self.read(" * ".join(str(self.written[r]) for r in registers), NAT)
        self.variables[name] = variable(name, matrix(*(size if s in sides else numeral(1) for s in ("out", "in"))))
        self.values[self.variables[name]] = np.reshape(
            entries, (prod(self.sizes[r] for s, r in axes if s == "out"), -1)
        )
        return f"({name} on {' '.join(registers)})", Tensor(np.reshape(entries, shape), axes)

    def padded(self, x, y):
        for r in (y.on("out") & y.on("in")) - x.on("out") - x.on("in"):
            x = times(x, Tensor(np.eye(self.sizes[r]), (("out", r), ("in", r))))
        return x

    def summands(self, x, y):
        if bool(x.axes) != bool(y.axes) and (x.array.size > 1 or y.array.size > 1 or not self.has_only_units(x, y)):
            raise Misfit
        x, y = self.padded(x, y), self.padded(y, x)
        if set(x.axes) != set(y.axes):
            raise Misfit
        return x, contracted([y], x.axes)

    def has_only_units(self, *tensors):
        return all(r in self.units for tensor in tensors for _, r in tensor.axes)

    def expression(self, depth):
        """Its text, and its value. The value is None if the registers do not fit."""
        choose = self.random.choice
        if not depth:
            registers = self.random.sample(NAMES, choose([1, 1, 2, 2, 3]))
            return self.leaf(registers, choose([["out"], ["in"], ["out", "in"], ["out", "in"], ["out", "in"]]))
        sign = choose(["*", "*", "*", "×", "⊗", "+", "-", "†", "⊤", "^*", "^ 2", "/ 2"])
        text, x = self.expression(depth - 1)
        if x is None or not x.axes or (self.has_only_units(x) and sign in ("^*", "+", "-")):
            return text, x
        if sign not in ("*", "×", "⊗", "+", "-"):
            return f"({text} {sign})", self.unary(sign, x)
        other, y = self.expression(self.random.randrange(depth))
        if y is None or not y.axes:
            return other, y
        try:
            return f"({text} {sign} {other})", self.binary(sign, x, y)
        except Misfit:
            return f"({text} {sign} {other})", None

    def unary(self, sign, x):
        if sign == "^ 2":
            return times(x, x) if x.on("in") == x.on("out") else None
        array = x.array / 2 if sign == "/ 2" else x.array if sign == "⊤" else x.array.conj()
        return transposed(Tensor(array, x.axes)) if sign in "†⊤" else Tensor(array, x.axes)

    def binary(self, sign, x, y):
        if sign in "+-":
            x, y = self.summands(x, y)
            return Tensor(x.array + y.array if sign == "+" else x.array - y.array, x.axes)
        if sign == "⊗" and {r for _, r in x.axes} & {r for _, r in y.axes}:
            raise Misfit
        return times(x, y)

    def as_matrix(self, x):
        axes = [(side, r) for side in ("out", "in") for r in NAMES if (side, r) in x.axes]
        return contracted([x], axes).array.reshape(prod(self.sizes[r] for r in x.on("out")), -1)

    def value(self, term):
        """Of a kernel term, by unfolding every definition."""
        fixed = {x: variable(x.data, substitute(x.sort, self.dimensions)) for x in term.free & self.values.keys()}
        known = {fixed[x]: self.values[x] for x in fixed}

        def of(part):
            if part not in known:
                assert part.op is not VARIABLE
                is_defined = isinstance(part.op, Constant)
                known[part] = of(part.op.expansion(part.args)) if is_defined else computed(part)
            return known[part]

        def computed(part):
            return MEANINGS[part.op](*map(of, part.args)) if part.op in MEANINGS else float(part.data)

        return of(substitute(term, self.dimensions | fixed))

    def agrees(self, text, expected):
        term = self.read(text)
        assert np.allclose(self.value(term), self.as_matrix(expected)), text
        assert (term.sort.op is matrix) == bool(expected.axes), text
        shown = Printer(self.scope, self.variables).show(term)
        assert "swap" not in shown and "I" not in shown and alike(self.read(shown), term), (text, shown)


MEANINGS = {
    op.KET0.op: lambda: np.array([[1], [0]]),
    op.KET1.op: lambda: np.array([[0], [1]]),
    op.mult: np.matmul,
    op.kron: np.kron,
    op.plus: np.add,
    op.scale: np.multiply,
    op.neg: np.negative,
    op.inv: lambda x: 1 / x,
    op.transpose: np.transpose,
    op.adjoint: lambda a: a.conj().T,
    op.trace: np.trace,
    op.identity: lambda n: np.eye(int(n)),
    op.zero: lambda m, n: np.zeros((int(m), int(n))),
    op.ket: lambda n, i: np.eye(int(n))[:, [int(i)]],
}
SIZES = [(2, 3, 4, 2), (2, 2, 2, 2), (3, 1, 2, 1), (1, 3, 3, 2)]
worlds = pytest.mark.parametrize(("sizes", "is_symbolic"), [(sizes, flag) for sizes in SIZES for flag in (False, True)])


@worlds
def test_every_order_of_the_registers(sizes, is_symbolic):
    world = World(sizes, is_symbolic, seed=1)
    for registers in permutations(NAMES):
        for sides in (["out"], ["in"], ["out", "in"]):
            world.agrees(*world.leaf(registers, sides))


@worlds
def test_every_way_to_pad(sizes, is_symbolic):
    world = World(sizes, is_symbolic, seed=2)
    whole, x = world.leaf(NAMES, ["out", "in"])
    for registers in (some for count in (1, 2, 3) for some in permutations(NAMES, count)):
        part, y = world.leaf(registers, ["out", "in"])
        world.agrees(f"{part} * {whole}", times(y, x))
        part, y = world.leaf(registers, ["out"])
        world.agrees(f"super {part}† {whole}", times(times(world.unary("†", y), x), y))


@worlds
def test_random_expressions(sizes, is_symbolic):
    world, refused = World(sizes, is_symbolic, seed=4), 0
    for count in range(150):
        text, expected = world.expression(1 + count % 3)
        if expected is not None:
            world.agrees(text, expected)
            continue
        refused += 1
        with pytest.raises(ProverError) as caught:
            world.read(text)
        assert caught.value.kind == "dimension", text
    assert 10 < refused < 100


@worlds
def test_the_sides_of_an_equation(sizes, is_symbolic):
    world = World(sizes, is_symbolic, seed=3)
    for _ in range(30):
        (left, x), (right, y) = (world.leaf(world.random.sample(NAMES, 2), ["out", "in"]) for _ in range(2))
        for sign in "=≈":
            sides = world.read(f"{left} {sign} {right}").args[-2:]
            for side, expected in zip(sides, world.summands(x, y), strict=True):
                assert np.allclose(world.value(side), world.as_matrix(expected))


CONTEXT = """Variables (m n : nat). Registers (a : m) (b : n) (q r : 2).
Variables (A W : Square m) (B : Square n) (U : Square (m * n)) (u : Vector m)."""


def goal_after(statement, tactics):
    session = Session()
    session.run(f"{CONTEXT} Goal {statement}. {tactics}")
    return session, session.goals[0].target


@pytest.mark.parametrize(
    ("statement", "tactics", "shown"),
    [
        ("forall V : Square m, (V on a) * (U on b a) = (B on b)", "intros.", "(V on a) × (U on b a) = (B on b)"),
        ("A = W * W -> (A on a) + (H on q) = 0", "intros E. rewrite E.", "(W × W on a) .+ (H on q) = Zero"),
        ("(u† on a) * (u on a) = 1", "", "(u† on a) × (u on a) = 1"),
        ("(H on q) * (X on r) * (H on q) = 0", "rewrite Mmult_assoc.", "(H on q) × ((X on r) × (H on q)) = Zero"),
        # Padding is hidden only where reading the text would put it back.
        (
            "((H on q) * (X on r))† = 0",
            "rewrite Mmult_adjoint.",
            "((X on r) ⊗ (I on q))† × ((H on q) ⊗ (I on r))† = @Zero 4 4",
        ),
        ("trace ((H on q) * (I on q r)) = 0", "", "trace ((H on q) × (I 4 on q r)) = 0"),
        # A plain matrix has come to stand beside a labelled one.
        ("(X on q) * (Z on q) = (Y on q)", "set (V := (X on q)).", "V × Z = Y"),
    ],
)
def test_a_goal_shows_its_labels_while_they_tell_the_truth(statement, tactics, shown):
    session, target = goal_after(statement, tactics)
    assert str(target) == shown
    session.run(f"change ({shown}).")


def test_a_failure_shows_labels():
    (error,) = check(f"{CONTEXT} Goal (A on a) * (U on b a) = (B on b). dirac. Qed.").errors
    assert "(A on a) × (U on b a) = (B on b)" in error.message


def test_latex_shows_labels():
    assert r"(U \text{ on } b\ a)" in goal_after("(U on b a) = 0", "")[1].latex()


def test_a_drawing_has_the_gates_on_their_wires():
    session = Session()
    session.run(CONTEXT)
    assert session.run("Draw (CX on r q) * (H on r).") == session.run("Draw circuit 2 [H on 1; CX on 1 0].")

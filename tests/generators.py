"""Seeded random terms, and random values for their variables."""

from fractions import Fraction
from functools import cache

import sympy
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from support import term

from qprove.circuits import circuit
from qprove.kernel import COMPLEX, NAT, PROP, REAL, family, literal, matrix, mix, numeral, op, pure, variable
from qprove.refute.sympy_model import meaning

named = cache(term)


def seeded(examples):
    """Runs a test with `chance` set to a `random.Random`, the same ones on every run. Its draws shrink."""
    options = settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: options(given(chance=st.randoms())(test))


def shape(rows, columns):
    return matrix(numeral(rows), numeral(columns))


def fraction(numerator, denominator=1):
    size = literal(Fraction(abs(numerator), denominator))
    return op.neg(size) if numerator < 0 else size


def random_values(chance, variables, naturals=(0, 1, 2, 3)):
    values = {}

    def real():
        return sympy.Rational(chance.randint(-4, 4), chance.randint(1, 2))

    def value(sort):
        if sort is NAT:
            return chance.choice(naturals)
        if sort is PROP:
            return chance.random() < 0.5
        if sort is REAL:
            return real()
        if sort is COMPLEX:
            return real() + real() * sympy.I if chance.random() < 0.85 else sympy.S.Zero
        if sort.op is family:
            return cache(lambda _: value(sort.args[0]))
        if sort.op is pure:
            return value(COMPLEX), value(matrix(*sort.args * 2))
        if sort.op is mix:
            return [value(pure(*sort.args)) for _ in range(chance.randrange(3))]
        rows, columns = (meaning(d, values) for d in sort.args)
        return sympy.Matrix(rows, columns, [value(COMPLEX) for _ in range(rows * columns)])

    for x in sorted(variables, key=lambda x: x.serial):
        values[x] = value(x.sort)
    return values


def random_real(chance, depth, leaves=()):
    """A term of sort R. `leaves` are variables of the sorts nat, R and C."""
    if depth == 0 or chance.random() < 0.15:
        constants = [literal(chance.randrange(6)), fraction(-chance.randint(1, 3)), op.sqrt(literal(2)), op.PI]
        reals = [op.real_of_nat(x) if x.sort is NAT else x for x in leaves if x.sort is not COMPLEX]
        return chance.choice(constants + 2 * reals)
    operator = chance.choice([op.add, op.sub, op.mul, op.div, op.neg, op.inv, op.sqrt, op.modulus, op.real_part, None])
    if operator in (op.modulus, op.real_part):
        return operator(random_complex(chance, depth - 1, leaves))
    first = random_real(chance, depth - 1, leaves)
    if operator is None:
        return op.power(first, _exponent(chance, leaves))
    return operator(first) if operator in (op.neg, op.inv, op.sqrt) else operator(first, random_real(chance, 1, leaves))


def random_complex(chance, depth, leaves=()):
    if depth == 0 or chance.random() < 0.15:
        turn = op.cexp(op.div(op.PI, literal(chance.choice([2, 3, 4, 5, 6]))))
        others = [op.CI, turn, random_real(chance, 0, leaves), op.cexp(random_real(chance, 0, leaves))]
        return chance.choice(others + 2 * [x for x in leaves if x.sort is COMPLEX])
    operator = chance.choice([op.add, op.sub, op.mul, op.div, op.inv, op.conj, op.power, None])
    if operator is None:
        return random_real(chance, depth, leaves)
    first = random_complex(chance, depth - 1, leaves)
    if operator is op.power:
        return op.power(first, _exponent(chance, leaves))
    return operator(first) if operator in (op.inv, op.conj) else operator(first, random_complex(chance, 1, leaves))


def _exponent(chance, leaves):
    return chance.choice([numeral(0), numeral(2), numeral(3), *(x for x in leaves if x.sort is NAT)])


_NAMED = {
    (0, 0): ["I 1", "⟨0∣ × ∣+⟩"],
    (1, 0): ["∣0⟩", "∣1⟩", "∣+⟩", "∣-⟩"],
    (0, 1): ["⟨0∣", "⟨1∣", "⟨+∣", "⟨-∣"],
    (1, 1): ["H", "X", "Y", "Z", "PS", "PT", "B1", "I 2"],
    (2, 0): ["bl00", "bl11", "∣0,1⟩"],
    (2, 2): ["CX", "XC", "CZ", "SWAP", "I 4"],
    (3, 3): ["TOF"],
}


class Matrices:
    """Random terms on at most three qubits. Sizes are counted in qubits: (1, 0) is a ket."""

    def __init__(self, chance, scalars=False, unknowns=False):
        self.chance = chance
        self.scalars = [variable("a", COMPLEX), variable("b", COMPLEX), variable("t", REAL)] if scalars else []
        sizes = {"A": (1, 1), "B": (1, 1), "u": (1, 0), "w": (0, 1), "W": (2, 1)} if unknowns else {}
        self.unknowns = [variable(name, shape(2**m, 2**n)) for name, (m, n) in sizes.items()]
        self.variables = {x.data: x for x in self.scalars + self.unknowns}

    def scalar(self):
        options = [named(text) for text in ("2", "-1", "Ci", "/√2", "1 + Ci", "Cexp (PI / 4)", "√3", "0")]
        for x in self.scalars:
            options += 2 * ([op.cexp(x)] if x.sort is REAL else [x, op.conj(x)])
        return self.chance.choice(options)

    def leaf(self, m, n):
        chance, sort = self.chance, shape(2**m, 2**n)
        unknowns = [x for x in self.unknowns if x.sort is sort]
        if unknowns and chance.random() < 0.5:
            return chance.choice(unknowns)
        if chance.random() < 0.02:
            return op.zero(*sort.args)
        if (m, n) in _NAMED and (m + n < 2 or chance.random() < 0.85):
            return named(chance.choice(_NAMED[m, n]))
        parts = [(i, j) for i in range(m + 1) for j in range(n + 1) if 0 < i + j < m + n]
        i, j = chance.choice(parts)
        return op.kron(self.leaf(i, j), self.leaf(m - i, n - j))

    def circuit(self, width):
        counts = [self.chance.randint(1, width) for _ in range(self.chance.randrange(3))]
        return circuit(width, [(self.leaf(k, k), tuple(self.chance.sample(range(width), k))) for k in counts])

    def term(self, m, n, depth):
        chance, below = self.chance, depth - 1
        match chance.choice("××⊗⊗+*†⊤tc") if depth else "":
            case "×":
                k = chance.randint(0, 2)
                return op.mult(self.term(m, k, below), self.term(k, n, below))
            case "⊗":
                i, j = chance.randint(0, m), chance.randint(0, n)
                return op.kron(self.term(i, j, below), self.term(m - i, n - j, below))
            case "+":
                return op.plus(self.term(m, n, below), self.term(m, n, below))
            case "*":
                return op.scale(self.scalar(), self.term(m, n, below))
            case "†":
                return op.adjoint(self.term(n, m, below))
            case "⊤":
                return op.transpose(self.term(n, m, below))
            case "t":
                return op.scale(op.trace(self.term(1, 1, below)), self.leaf(m, n))
            case "c" if m:
                return op.mult(self.circuit(m), self.term(m, n, below))
        return self.leaf(m, n)

    def any_term(self, depth=2):
        m, n = self.chance.choice([(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2), (2, 2), (3, 0)])
        return self.term(m, n, depth)

"""Random tensor networks, written in two ways: `dirac` proves the pair exactly when explicit matrices agree."""

import random
from typing import NamedTuple

import numpy
import pytest
from support import statuses

SIZES = {"a": 2, "b": 3}


class Matrix(NamedTuple):
    text: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    value: numpy.ndarray


def size(dimensions):
    return " * ".join(dimensions) or "1"


def count(dimensions):
    return int(numpy.prod([SIZES[d] for d in dimensions], dtype=int))


def swap(m, n):
    value = numpy.eye(count(m + n)).reshape(count(m), count(n), -1).transpose(1, 0, 2).reshape(count(m + n), -1)
    return Matrix(f"swap ({size(m)}) ({size(n)})", n + m, m + n, value)


def times(x, y):
    return Matrix(f"({x.text}) * ({y.text})", x.rows, y.columns, x.value @ y.value)


def tensor(x, y):
    return Matrix(f"({x.text}) ⊗ ({y.text})", x.rows + y.rows, x.columns + y.columns, numpy.kron(x.value, y.value))


def transposed(x):
    return Matrix(f"({x.text})⊤", x.columns, x.rows, x.value.T)


def identity(dimensions):
    return Matrix(f"I ({size(dimensions)})", dimensions, dimensions, numpy.eye(count(dimensions)))


def pair(d):
    text = f"∑ i < {size(d)}, ket ({size(d)}) i ⊗ ket ({size(d)}) i"
    return Matrix(text, d + d, (), numpy.eye(count(d)).reshape(-1, 1))


class Writer:
    """Makes two texts with one value. With `fault`, one step of the second is wrong wherever shapes allow it."""

    def __init__(self, seed, fault):
        self.chance, self.numbers, self.fault = random.Random(seed), numpy.random.default_rng(seed), fault
        self.unknowns = {}

    def dimensions(self):
        return tuple(self.chance.choices("ab", k=self.chance.choice([1, 1, 2])))

    def unknown(self, rows, columns):
        name = f"M{''.join(rows)}_{''.join(columns)}{self.chance.randrange(2)}"
        real, imaginary = self.numbers.normal(size=(2, count(rows), count(columns)))
        return self.unknowns.setdefault(name, Matrix(name, rows, columns, real + 1j * imaginary))

    def both(self, rows, columns, depth):
        if depth == 0:
            return 2 * (self.unknown(rows, columns),)
        x, y = self.chance.choice([self.product, self.product, self.layer, self.traced])(rows, columns, depth - 1)
        if self.fault and rows == columns and self.chance.random() < 0.5:
            self.fault, y = False, transposed(y)
        return x, self.chance.choice([self.bent, self.resolved, lambda same: same])(y)

    def product(self, rows, columns, depth):
        middle = self.dimensions()
        (a, other_a), (b, other_b) = self.both(rows, middle, depth), self.both(middle, columns, depth)
        return times(a, b), transposed(times(transposed(other_b), transposed(other_a)))

    def layer(self, rows, columns, depth):
        if min(len(rows), len(columns)) < 2:
            return self.product(rows, columns, depth)
        (a, other_a), (b, other_b) = self.both(rows[:1], columns[:1], depth), self.both(rows[1:], columns[1:], depth)
        return tensor(a, b), times(times(swap(b.rows, a.rows), tensor(other_b, other_a)), swap(a.columns, b.columns))

    def traced(self, rows, columns, depth):
        if rows != columns or len(rows) > 1:
            return self.layer(rows, columns, depth)
        d = (self.chance.choice("ab"),)
        x, y = self.both(rows + d, rows + d, depth)
        value = numpy.einsum("ikjk->ij", x.value.reshape(2 * (count(rows), count(d))))
        cap = tensor(identity(rows), pair(d))
        looped = times(times(transposed(cap), tensor(y, identity(d))), cap)
        return Matrix(f"ptrace2 {rows[0]} {d[0]} ({x.text})", rows, rows, value), looped

    def bent(self, x):
        cup = tensor(identity(x.rows), transposed(pair(x.columns)))
        middle = tensor(tensor(identity(x.rows), transposed(x)), identity(x.columns))
        return (
            times(times(cup, middle), tensor(pair(x.rows), identity(x.columns))) if len(x.rows + x.columns) < 4 else x
        )

    def resolved(self, x):
        n = size(x.rows)
        return x._replace(text=f"∑ k < {n}, ket ({n}) k * ((ket ({n}) k)† * ({x.text}))")


@pytest.mark.parametrize("fault", [False, True])
@pytest.mark.parametrize("batch", range(3))
def test_dirac_agrees_with_explicit_matrices(batch, fault):
    lemmas, expected = [], {}
    for seed in range(8 * batch, 8 * batch + 8):
        writer = Writer(seed, fault)
        x, y = writer.both(*2 * [writer.dimensions()], depth=2)
        binders = " ".join(
            f"({m.text} : Matrix ({size(m.rows)}) ({size(m.columns)}))" for m in writer.unknowns.values()
        )
        lemmas.append(f"Lemma l{seed} : forall (a b : nat) {binders}, {x.text} = {y.text}. Proof. dirac. Qed.")
        expected[f"l{seed}"] = "proved" if numpy.allclose(x.value, y.value) else "failed"
    assert statuses("\n".join(lemmas)) == expected
    assert ("failed" in expected.values()) == fault

"""Families, the big operators, indexed kets and `if`: what is read, what is refused, and what is printed."""

import pytest
from generators import seeded
from support import check, scope, show, statuses, term

from qprove.kernel import (
    COMPLEX,
    NAT,
    PROP,
    REAL,
    alike,
    app,
    choice,
    family,
    lam,
    literal,
    matrix,
    nat_add,
    numeral,
    op,
    variable,
)
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError
from qprove.syntax.latex import latex
from qprove.syntax.symbols import to_ascii

m, n, i, j = (variable(name, NAT) for name in "mnij")
ONE = numeral(1)
SORTS = {
    "A": matrix(m, n),
    "U": matrix(n, n),
    "v": matrix(n, ONE),
    "K": family(matrix(n, n)),
    "a": family(COMPLEX),
    "t": family(REAL),
    "g": family(NAT),
    "P": family(PROP),
}
VARIABLES = {"m": m, "n": n, "i": i, "j": j} | {name: variable(name, sort) for name, sort in SORTS.items()}


def read(text):
    return term(text, **VARIABLES)


def constant(name):
    return scope().get("term", name).constant


@pytest.mark.parametrize(
    "texts",
    [
        ("∑ k < n, a k", "Csum n a", "\\sum l<n, a l", "Csum n (fun (k : nat) => a k)"),
        ("∏ k < n, K k", "Mprod n K", "\\prod k < n, K k"),
        ("⨂ k < n, K k", "Mkron n K", "\\bigotimes k < n, K k"),
        ("U ⊗ U", "U ⨂ U"),
        ("∑ k < n, ∣k⟩⟨k∣", "\\sum k<n, |k><k|", "∑ k < n, ket n k × (ket n k)†"),
        ("∑ k < m, ∑ l < n, ∣k,l⟩", "∑ k < m, ∑ l < n, ket m k ⊗ ket n l"),
        ("∑ k < n, ⟨k∣U∣k⟩", "∑ k < n, trace ((ket n k)† × U × ket n k)"),
        ("⟨i∣A∣j⟩", "<i|A|j>", "(ket m i)† × A × ket n j"),
        ("⟨v∣i + 1⟩", "<v|i+1>", "v† × ket n (i + 1)"),
        ("⟨v∣(∑ k < m, K k)∣v⟩", "⟨v∣∑ k < m, K k∣v⟩", "<v|\\sum k<m, K k|v>"),
        ("∑ k < n, ∣(k + 1) mod n⟩⟨k∣", "∑ k < n, ket n ((k + 1) mod n) × ⟨k∣"),
        ("(∑ k < n, a k * a k) + 1", "∑ k < n, a k * a k + 1"),
        ("∑ k < n, k", "Csum n INR", "Csum n (fun k => k)"),
        ("∑ k < n, g k", "Csum n g"),
        ("0 <= Re (∑ k < n, a k * (a k)^*)", "0 <= ∑ k < n, a k * (a k)^*"),
        ("∑ k < n, δ i k", "Csum n (δ i)"),
        ("∑ k < m, Zero = A", "∑ k < m, 0 = A", "∑ k < m, Zero m n = A"),
        ("∑ k < m, I n = U", "∑ k < m, I = U"),
        ("(∑ k < n, ⟨k∣ × v) ⊗ U", "(∑ k < n, ⟨k∣v⟩) ⊗ U"),
        ("if P i then U else Zero", "if P i then U else 0"),
        ("if P i then a i else a j + 1", "if P i then a i else (a j + 1)"),
        ("(if P i then i - j else 0) = n", "(if P i then i - j else 0 : nat) = n"),
        ("(if P i then INR i else INR j) = INR n", "((if P i then i else j) : R) = n"),
        ("K (i + 1)", "(fun k l => K (k + l)) i 1"),
        ("fun k => (0 : nat)", "fun _ => O"),
        ("K = (fun k => U ^ k)", "K = (Mpow U : nat -> Square n)", "K = Mpow U"),
        ("a 0 + a 1 + a 2", "∑ k < 3, a k"),
        ("K 0 × K 1", "∏ k < 2, K k"),
        ("I 0 ⊗ I 1 ⊗ I 2", "⨂ k < 3, I k"),
        ("ket 3 0 .+ ket 3 1 .+ ket 3 2", "∑ k < 3, ∣k⟩"),
        ("I 1", "⨂ k < 0, U"),
        ("∑ k < 20000, a k", "Csum 20000 a"),
        ("forall d k l : nat, ⟨k∣I d∣l⟩ = 1 -> k < d /\\ l = k", "forall d k l, ⟨k∣I d∣l⟩ = 1 -> k < d /\\ l = k"),
        ("forall k : nat, v = ∣k⟩ -> v = ∣k * m + 1⟩", "forall k, v = ∣k⟩ -> v = ∣k * m + 1⟩"),
        ("forall u : Vector n, ⟨u∣v⟩ = 0", "forall u, ⟨u∣v⟩ = 0"),
        ("forall F : nat -> Square n, ∑ k < m, F k = U", "forall F, Msum m F = U"),
    ],
    ids=lambda texts: texts[0],
)
def test_these_are_one_term_and_it_prints_so_that_it_reads_back(texts):
    first = read(texts[0])
    for text in (*texts[1:], printed := show(first, **VARIABLES), to_ascii(printed)):
        assert alike(read(text), first), text


@pytest.mark.parametrize(
    ("text", "sort"),
    [("∑ k < n, k", REAL), ("∏ k < n, t k", REAL), ("∑ k < 2, ⟨k∣X∣k⟩", COMPLEX), ("g (g i)", NAT)],
)
def test_sorts(text, sort):
    assert read(text).sort is sort


@pytest.mark.parametrize(
    ("text", "kind", "marked"),
    [
        ("∑ k < n, I k", "dimension", "I k"),
        ("fun k => ket k 0", "dimension", "ket k 0"),
        ("∏ k < n, A", "dimension", "A"),
        ("⨂ k < n, a k", "sort", "a k"),
        ("∑ k < n, P k", "sort", "P k"),
        ("∑ k < PI, 1", "sort", "PI"),
        ("⟨i∣j⟩", "dimension", "i"),
        ("∑ k < n, ∣k + 1⟩", "dimension", "k + 1"),
        ("∑ k < m, ⟨k∣v⟩", "dimension", "⟨k∣v⟩"),
        ("forall k, ⟨k∣U⊤∣j⟩ = ⟨j∣U∣k⟩", "sort", "k"),
        ("∣a i⟩", "sort", "a i"),
        ("K i j", "sort", "K i j"),
        ("K i†", "sort", "i†"),
        ("Csum n U", "sort", "U"),
        ("Csum n (fun k l => 1)", "sort", "l"),
        ("fun x : R => x", "sort", "R"),
        ("forall f : R -> R, True", "sort", "R -> R"),
        ("forall f : nat -> Mix 2, True", "sort", "Mix 2"),
        ("if forall k, P k then 1 else 0", "sort", "forall k, P k"),
        ("if P i then U else A", "dimension", "if P i then U else A"),
        ("if P i then P j else True", "sort", "P j"),
    ],
)
def test_an_error_marks_the_smallest_span(text, kind, marked):
    with pytest.raises(ProverError) as caught:
        read(text)
    assert (caught.value.kind, text[caught.value.at.start : caught.value.at.end]) == (kind, marked)


def test_a_numeral_in_a_ket_points_to_ket():
    with pytest.raises(ProverError) as caught:
        read("∣2⟩")
    assert "ket d 2" in caught.value.hint


@pytest.mark.parametrize("word", ["if", "then", "else", "δ", "ket", "swap", "vec", "entry"])
def test_a_new_word_takes_no_name_away(word):
    text = f"""Lemma bound : forall {word} : C, {word} + 0 = 1 * {word}. Proof. dirac. Qed.
               Definition {word} (A : Square 2) := A × A.
               Lemma defined : {word} X = I 2. Proof. dirac. Qed."""
    assert statuses(text) == {"bound": "proved", "defined": "proved"}


def test_functions_with_natural_values_compute():
    text = """Definition double : nat -> nat := fun k => 2 * k.
              Definition again : nat -> nat := double.
              Definition twice (f : nat -> nat) (k : nat) := f (f k).
              Fixpoint steps (n : nat) : nat -> nat :=
                match n with O => fun k => k | S l => fun k => steps l (if k < 4 then k + 2 else k) end.
              Lemma computed : I (twice again 2) = I (steps 9 1 + 3). Proof. reflexivity. Qed."""
    assert statuses(text) == {"computed": "proved"}


def test_a_literal_has_any_shape():
    assert read("[[1, 2, 3], [4, 5, 6]]").sort is matrix(numeral(2), numeral(3))
    text = """Lemma product : [[1, 2, 3], [4, 5, 6]] * [[1], [0], [2]] = [[7], [16]]. Proof. dirac. Qed."""
    assert statuses(text) == {"product": "proved"}


@pytest.mark.parametrize(
    ("pattern", "shown"),
    [
        ("∑ k < ?b, ?f k = _", "a 0 * 2"),
        ("∑ _ < _, _ * _ = (if _ then ?f _ else ⟨_∣_∣_⟩) + _", "a 0"),
        ("_ = _ + trace (∑ k < _, ?f k * ∣k⟩⟨k∣)", "a 0"),
    ],
)
def test_patterns(pattern, shown):
    text = f"""Lemma found : forall n j (a : nat -> C) (U : Square n), {shown} = 7 ->
                 ∑ i < n, a i * 2 = (if j = 0 then a j else entry U j j) + trace (∑ i < n, a i * ∣i⟩⟨i∣).
               Proof. intros n j a U E. match goal with |- {pattern} => assert (F : f 0 = 7) by exact E end. Abort."""
    assert not check(text).errors


@pytest.mark.parametrize(
    "text",
    [
        "∑ x < m, ∑ y < n, ⟨x∣A∣y⟩ / 78 .* ∣x⟩⟨y∣",
        "∑ x < m, ∑ y < n, δ x y / 78 .* ∣x,y⟩⟨y,x∣",
        "⟨v∣i + 1⟩ = ⟨i∣U∣g j⟩",
        "⟨ket n i∣ket n j⟩ = δ i j",
        "∑ x < m, a (x + 78) .* ket n x",
        "⨂ x < m, (K (x + 78) × U) = (⨂ x < m, K (x + 79))†",
    ],
)
def test_it_prints_as_it_was_written(text):
    assert show(read(text), **VARIABLES) == text


def test_an_index_captures_no_name_in_print():
    k = variable("i", NAT)
    subject = constant(prelude.SUM)(n, lam(k, app(VARIABLES["a"], nat_add(k, i, numeral(77)))))
    assert show(subject, **VARIABLES) == "∑ k < n, a (i + k + 77)"


def test_an_entry_is_a_bracket_unless_that_stands_beside_it():
    assert show(read("entry A i j"), **VARIABLES) == "⟨i∣A∣j⟩"
    assert show(read("entry A i j = ⟨i∣A∣j⟩"), **VARIABLES) == "entry A i j = ⟨i∣A∣j⟩"


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("∑ i < n, ∣i⟩⟨i∣", r"\sum_{i < n} |i\rangle \langle i|"),
        ("⨂ i < n, δ i j", r"\bigotimes_{i < n} \delta_{i,j}"),
        ("ket d (i + 1)", r"|i + 1\rangle_{d}"),
        ("fun i j => j", r"i \mapsto j \mapsto j"),
        ("if p then 1 else 0", r"\begin{cases} 1 & \text{if } p \\ 0 & \text{otherwise} \end{cases}"),
    ],
)
def test_latex(text, typeset):
    assert latex(text) == typeset


class Terms:
    """Random terms over VARIABLES, whose indices are named so as to clash."""

    def __init__(self, chance):
        self.chance, self.indices = chance, [i, j]

    def pick(self, depth, leaves, others):
        return self.chance.choice(others if depth > 0 and self.chance.random() < 0.85 else leaves)()

    def big(self, name, dimensions, member):
        self.indices.append(k := variable(self.chance.choice("ijkaI"), NAT))
        members = lam(k, member())
        self.indices.pop()
        return constant(name)(*dimensions, self.chance.choice([m, n, nat_add(n, ONE)]), members)

    def index(self, depth=1):
        def inner():
            return self.index(depth - 1)

        others = [
            inner,
            inner,
            inner,
            lambda: numeral(self.chance.randrange(3)),
            lambda: nat_add(inner(), inner()),
            lambda: app(VARIABLES["g"], inner()),
            lambda: choice(self.condition(), inner(), numeral(1)),
        ]
        return self.pick(depth, [lambda: self.chance.choice(self.indices[-3:])], others)

    def condition(self):
        a, b = self.index(0), self.index(0)
        return self.chance.choice([op.equal(a, b), op.less(*map(op.real_of_nat, (a, b))), app(VARIABLES["P"], a)])

    def number(self, depth):
        def inner():
            return self.number(depth - 1)

        leaves = [
            lambda: literal(self.chance.randrange(3)),
            lambda: app(VARIABLES[self.chance.choice("at")], self.index()),
            lambda: op.real_of_nat(self.index()),
            lambda: constant(prelude.DELTA)(self.index(), self.index()),
        ]
        others = [
            lambda: self.chance.choice([op.add, op.sub, op.mul])(inner(), inner()),
            lambda: self.big(self.chance.choice([prelude.SUM, prelude.PRODUCT]), (), inner),
            lambda: choice(self.condition(), inner(), inner()),
            lambda: op.trace(op.mult(op.adjoint(self.vector()), self.vector())),
            lambda: op.trace(op.mult(op.mult(op.adjoint(self.vector()), self.square(depth - 1)), self.vector())),
        ]
        return self.pick(depth, leaves, others)

    def vector(self):
        return op.ket(n, self.index()) if self.chance.random() < 0.8 else VARIABLES["v"]

    def square(self, depth):
        def inner():
            return self.square(depth - 1)

        leaves = [
            lambda: app(VARIABLES["K"], self.index()),
            lambda: op.mult(self.vector(), op.adjoint(self.vector())),
            lambda: self.chance.choice([VARIABLES["U"], op.identity(n), op.zero(n, n)]),
        ]
        others = [
            lambda: self.chance.choice([op.plus, op.mult])(inner(), inner()),
            lambda: op.adjoint(inner()),
            lambda: op.scale(self.number(depth - 1), inner()),
            lambda: self.big(prelude.MATRIX_SUM, (n, n), inner),
            lambda: self.big(prelude.MATRIX_PRODUCT, (n,), inner),
            lambda: choice(self.condition(), inner(), inner()),
        ]
        return self.pick(depth, leaves, others)

    def statement(self):
        def kets():
            return op.kron(self.vector(), op.ket(m, self.index()))

        side = self.chance.choice([lambda: self.number(3), lambda: self.square(3), kets])
        if self.chance.random() < 0.15:
            return op.equal(*[self.big(prelude.TENSOR, (n, n), lambda: self.square(2))] * 2)
        return op.equal(side(), side())


@seeded(300)
def test_a_printed_statement_reads_back(chance):
    subject = Terms(chance).statement()
    text = show(subject, **VARIABLES)
    assert read(text) is subject, text
    assert read(to_ascii(text)) is subject, to_ascii(text)
    assert latex(text)

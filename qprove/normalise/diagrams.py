"""The normaliser for terms made of qubits: a decision diagram, written as a Dirac term and proved step by step.

A diagram is `Zero`, a node, or `c .* node`. A node is `I (2 ^ k)`, or `I (2 ^ k) ⊗ node` for idle wires, or `rows` or
`cols` of two diagrams. Interning shares equal nodes and the memo table shares their theorems, so a tensor of a
hundred wires stays a hundred nodes. Only a weight with a cheap inverse is pulled out of a node, and rows and columns
come in any order, so the form is not canonical: `A = B` is decided by reducing `A - B` to `Zero`.
"""

from collections import Counter

from qprove import kernel
from qprove.engine.derived import chain, result, then
from qprove.engine.identities import laws, squaring
from qprove.engine.laws import Rule
from qprove.evaluator.powers import is_power
from qprove.kernel import NUMERAL, Constant, Op, Term, Theorem, congruence, evaluate, matrix, numeral, op, symmetry
from qprove.normalise.base import UNIT, Rewriter, weighted
from qprove.normalise.blocks import COLS, HALVES, ROWS, block, halved, lemmas, regrouping, under_basis_wires
from qprove.normalise.library_rules import LibraryRules
from qprove.syntax.prelude import PRODUCT

NAT_1 = numeral(1)
BLOCKS = (ROWS, COLS)
MAX_REPEATS = 256
LONG_TENSOR = 6  # factors that are regrouped in one step
RUN = 4  # wires that are passed in one step. Each of their basis states needs a lemma.


class NotQubits(Exception):
    """The term has an unknown matrix, or a dimension that is not a fixed power of two."""


def is_qubits(dimension: Term) -> bool:
    return dimension.op is NUMERAL and dimension.data.bit_count() == 1


def _half(dimension: Term) -> Term:
    return numeral(dimension.data >> 1)


class Diagrams(Rewriter):
    """With `entries` set, an unknown matrix of fixed shape is spelt out in its entries."""

    def __init__(self, entries: bool = False) -> None:
        super().__init__()
        self._entries = entries
        self.library: LibraryRules | None = None
        self._sorts: set[Term] = set()
        self._inverses: dict[Term, Term | None] = {}
        self._opened: dict[tuple[Term, Op], Theorem] = {}
        self._products: dict[Term, Theorem | None] = {}
        self._outer: dict[Term, Theorem | None] = {}
        self._idle: dict[Term, bool] = {}
        self._uses: Counter[Term] = Counter()
        self.steps |= {ROWS: self.node, COLS: self.node, op.KET0.op: lemmas.ket0, op.KET1.op: lemmas.ket1}

    def forget(self) -> None:
        super().forget()
        for table in (self._sorts, self._inverses, self._opened, self._products, self._outer, self._idle, self._uses):
            table.clear()

    # The order of work. A circuit is applied to its input layer by layer, and never multiplied out first.

    def before(self, term: Term) -> Theorem | None:
        operator = term.op
        if term.sort not in self._sorts:
            if term.sort.op is matrix and not all(map(is_qubits, term.sort.args)):
                raise NotQubits
            self._sorts.add(term.sort)
        if operator is op.mult:
            return self._reordered(term)
        if operator is op.kron:
            return self._regrouped(term)
        if operator is op.adjoint:
            return self._as_product(term)
        if operator in HALVES:
            return self._unknown(term)
        if isinstance(operator, Constant) and is_power(term) and term.args[2].data % 2 == 0:
            return None if self.reduce(term.args[1]) else squaring(operator)(term, numeral(term.args[2].data // 2))
        if isinstance(operator, Constant) and operator not in BLOCKS:
            is_sum = operator.position is None and operator.clauses and operator.clauses[0][1].op is op.plus
            if is_sum and any(self.reduce(arg) for arg in term.args if arg.sort.op is matrix):
                return None  # Arguments first, so that the summands share them.
            return self._unfolded(term)
        return None

    def _unfolded(self, term: Term) -> Theorem | None:
        library = self.library
        step = library and library.in_layers(term)
        self.library = library  # A lemma is replayed when it is first used, and its proof may have set another.
        return step or kernel.unfold(term)

    def _regrouped(self, term: Term) -> Theorem | None:
        left, count = term.args[0], 0
        while count < LONG_TENSOR and left.op is op.kron and left not in self.memo and not self._is_idle(left):
            left, count = left.args[0], count + 1
        return regrouping(count)(term) if count == LONG_TENSOR else laws.kron_assoc(term) if count else None

    def _is_idle(self, term: Term) -> bool:
        """A run of idle wires is reduced as it stands, since the layers of a circuit share it."""
        if term not in self._idle:
            body = term.op.expansion(()) if isinstance(term.op, Constant) and not term.args else None
            parts = term.args[::-1] if term.op is op.kron else [body] if body else []
            self._idle[term] = all(map(self._is_idle, parts)) if parts else term.op is op.identity
        return self._idle[term]

    def _as_product(self, term: Term) -> Theorem | None:
        """`term = a × b`, through definitions and adjoints."""
        if term not in self._products:
            step = None
            if is_power(term) and term.args[2].data > min(term.args[0].data, MAX_REPEATS):
                pass  # It is squared as an operator instead.
            elif term.op is op.adjoint and (inner := self._product(term.args[0])):
                step = chain(congruence(op.adjoint, [inner]), laws.Mmult_adjoint(op.adjoint(inner.args[1])))
            elif (
                isinstance(term.op, Constant)
                and term.op not in BLOCKS
                and term.op not in HALVES
                and (body := self._unfolded(term))
            ):
                step = (
                    body
                    if body.args[1].op is op.mult
                    else (rest := self._as_product(body.args[1])) and chain(body, rest)
                )
            self._products[term] = step
        return self._products[term]

    def _product(self, term: Term) -> Theorem | None:
        """The same, unless the term is reduced already, or has cost more in pieces than it would cost whole."""
        if term in self.memo:
            return None
        found = kernel.reflexivity(term) if term.op is op.mult else self._as_product(term)
        self._uses[term] += found is not None
        return found if self._uses[term] <= term.sort.args[0].data else None

    def as_outer(self, term: Term) -> Theorem | None:
        """`term = ket × bra`, for a product with a pure state somewhere inside."""
        if term not in self._outer:
            found = kernel.reflexivity(term) if term.op is op.mult else self._as_product(term)
            if found is not None:
                a, b = found.args[1].args
                if a.sort.args[1] is not NAT_1:
                    if inner := self.as_outer(a):
                        found = chain(
                            found, congruence(op.mult, [inner, b]), laws.Mmult_assoc(op.mult(inner.args[1], b))
                        )
                    elif inner := self.as_outer(b):
                        ket, bra = inner.args[1].args
                        regrouped = symmetry(laws.Mmult_assoc(op.mult(op.mult(a, ket), bra)))
                        found = chain(found, congruence(op.mult, [a, inner]), regrouped)
                    else:
                        found = None
            self._outer[term] = found
        return self._outer[term]

    def _reordered(self, term: Term) -> Theorem | None:
        a, b = term.args
        if a in self.memo and b in self.memo:
            return None
        if not is_qubits(a.sort.args[1]):
            raise NotQubits
        height, middle, width = a.sort.args[0].data, a.sort.args[1].data, b.sort.args[1].data
        if middle == 1:
            return None
        if height > 1 and width > 1 and (outer := self.as_outer(term)):
            return outer
        if width <= height and a is not b and (product := self._product(a)):
            step = congruence(op.mult, [product, self.reduce(b) or b])
            return chain(step, laws.Mmult_assoc(step.args[1]))
        if height < width and (product := self._product(b)):
            step = congruence(op.mult, [self.reduce(a) or a, product])
            first, second = product.args[1].args
            return chain(step, symmetry(laws.Mmult_assoc(op.mult(op.mult(step.args[1].args[0], first), second))))
        return None

    # Leaves

    def other(self, term: Term) -> Theorem | None:
        if term.op.name == PRODUCT and not self._entries:
            raise NotQubits  # The algebra has laws for it.
        return None if term.sort.op is not matrix or term.op in (op.identity, op.zero) else self._unknown(term)

    def _unknown(self, term: Term) -> Theorem | None:
        if not self._entries:
            raise NotQubits
        if term.sort is not UNIT.sort:
            return halved(term, lambda dimension: None if dimension is NAT_1 else _half(dimension))
        self.memo[op.trace(term)] = None
        return laws.scalar_matrix(term)

    # Nodes

    def inverse(self, weight: Term) -> Term | None:
        """The inverse of a constant times a phase whose squared modulus is rational."""
        if weight not in self._inverses:
            value = evaluate(weight)
            norm = (value * value.conjugate()).number() if len(value.terms) == 1 else None
            self._inverses[weight] = op.inv(weight) if norm and norm.is_rational() else None
        return self._inverses[weight]

    def node(self, term: Term) -> Theorem | None:
        first, second = term.args[2:]
        if first.op is op.zero and second.op is op.zero:
            return _lemma(term.op, "zero")(term)
        leading = second if first.op is op.zero else first
        if leading.op is not op.scale or (inverse := self.inverse(leading.args[0])) is None:
            return None
        inner = term.op(*term.args[:2], self.normal(op.scale(inverse, first)), self.normal(op.scale(inverse, second)))
        pushed = _lemma(term.op, "scale")(op.scale(leading.args[0], inner))
        halves = [self.reduce(half) or half for half in pushed.args[1].args[2:]]
        restored = congruence(term.op, [*term.args[:2], *halves])
        return symmetry(chain(pushed, restored)) if restored.args[1] is term else None

    def opened(self, term: Term, kind: Constant) -> Theorem:
        """A diagram as `rows` or as `cols` of two terms, with its weight pushed down."""
        if (term, kind) not in self._opened:
            self._opened[term, kind] = self._open(term, kind)
        return self._opened[term, kind]

    def halves(self, term: Term, kind: Constant) -> list[Term]:
        return [self.normal(half) for half in self.opened(term, kind).args[1].args[2:]]

    def _open(self, term: Term, kind: Constant) -> Theorem:
        if term.op is kind:
            return kernel.reflexivity(term)
        if term.op is op.zero:
            height, width = term.args
            half = op.zero(_half(height), width) if kind is ROWS else op.zero(height, _half(width))
            return symmetry(_lemma(kind, "zero")(block(kind, half, half)))
        if term.op is op.scale:
            step = congruence(op.scale, [term.args[0], self.opened(term.args[1], kind)])
            return chain(step, _lemma(kind, "scale")(step.args[1]))
        if term.op in BLOCKS:
            step = congruence(term.op, [*term.args[:2], *(self.opened(half, kind) for half in term.args[2:])])
            return chain(step, _lemma(term.op, "exchange")(step.args[1]))
        if term.op is op.identity:
            step = lemmas.idle_identity(term, _half(term.args[0]))
        else:
            step = self.reduce(term) or lemmas.idle_padded(term, _half(term.args[0].args[0]))
        return chain(step, self.opened(step.args[1], kind))

    # Operations on two diagrams

    def plus(self, term: Term) -> Theorem | None:
        if equation := super().plus(term):
            return equation
        a, b = term.args
        (weight, node), (_, other) = weighted(a), weighted(b)
        if a is not node and (inverse := self.inverse(weight)):
            scaled = self.normal(op.scale(inverse, b))
            spread = laws.Mscale_plus_distr_r(op.scale(weight, op.plus(node, scaled)))
            restored = congruence(op.plus, [a, self.reduce(op.scale(weight, scaled)) or op.scale(weight, scaled)])
            if restored.args[1] is term:
                return symmetry(chain(spread, restored))
        if node.op is op.kron and other.op is op.kron:  # Idle wires that both share are not opened one by one.
            idle = min(node.args[0].args[0].data, other.args[0].args[0].data)
            step = congruence(op.plus, [self._idling(a, idle), self._idling(b, idle)])
            (wires, x), (_, y) = (summand.args for summand in step.args[1].args)
            return chain(step, symmetry(laws.kron_plus_distr_l(op.kron(wires, op.plus(x, y)))))
        kind = COLS if node.op is COLS or (node.op is not ROWS and other.op is COLS) else ROWS
        step = congruence(op.plus, [self.opened(a, kind), self.opened(b, kind)])
        return chain(step, _lemma(kind, "plus")(step.args[1]))

    def mult(self, term: Term) -> Theorem | None:
        if equation := super().mult(term):
            return equation
        a, b = term.args
        if b.op is COLS and (a.op is not ROWS or a.sort.args[0].data < b.sort.args[1].data):
            return lemmas.mult_cols(term)  # The longer side first, so that rows and columns alternate.
        if a.op is ROWS:
            return lemmas.rows_mult(term)
        if a.op is COLS:
            return lemmas.cols_rows(term) if b.op is ROWS else lemmas.idle_cols(term, _half(b.args[0].args[0]))
        if b.op is ROWS:
            if run := self._past_basis_wires(term):
                return run
            lemma = "idle_top" if b.args[3].op is op.zero else "idle_bottom" if b.args[2].op is op.zero else "idle_rows"
            return lemmas.named(lemma)(term, _half(a.args[0].args[0]))
        idle = min(a.args[0].args[0].data, b.args[0].args[0].data)
        step = congruence(op.mult, [self._idling(a, idle), self._idling(b, idle)])
        return chain(step, laws.kron_mixed_product(step.args[1]))

    def _past_basis_wires(self, term: Term) -> Theorem | None:
        """For `(I n ⊗ gate) × state`: one step past several idle wires, if the state is a basis state on each."""
        (idle, gate), state, bits = term.args[0].args, term.args[1], []
        if not (left := idle.args[0].data >> RUN):
            return None
        for _ in range(RUN):
            if state.op is not ROWS or op.zero not in (state.args[2].op, state.args[3].op):
                return None
            bits.append(state.args[2].op is op.zero)
            state = state.args[2 + bits[-1]]
        below = chain(self.reduce(op.mult(op.kron(op.identity(numeral(left)), gate), state)))
        return under_basis_wires(tuple(bits))(below.args, below)

    def _idling(self, term: Term, size: int) -> Theorem:
        """`I n ⊗ node`, perhaps with a weight, as `I size ⊗ _`."""
        weight, padded = weighted(term)
        idle, node = padded.args
        rest = op.kron(op.identity(numeral(idle.args[0].data // size)), node)
        rest = rest if padded is term else op.scale(weight, rest)
        return self.equality(term, op.kron(op.identity(numeral(size)), rest))

    def kron(self, term: Term) -> Theorem | None:
        kind = term.args[0].op
        return super().kron(term) or (_lemma(kind, "kron")(term) if kind in BLOCKS else None)

    def adjoint(self, term: Term) -> Theorem | None:
        return super().adjoint(term) or _lemma(term.args[0].op, "adjoint")(term)

    def transpose(self, term: Term) -> Theorem | None:
        return super().transpose(term) or _lemma(term.args[0].op, "transpose")(term)

    def trace(self, term: Term) -> Theorem | None:
        (a,) = term.args
        if equation := super().trace(term):
            return equation
        if a.op is op.kron:
            return laws.trace_kron(term)
        by_rows = self.opened(a, ROWS)
        stacked = by_rows.args[1]
        quartered = then(
            by_rows, congruence(ROWS, [*stacked.args[:2], *(self.opened(h, COLS) for h in stacked.args[2:])])
        )
        step = congruence(op.trace, [quartered or a])
        return chain(step, lemmas.trace(op.trace(result(quartered, a))))


def _lemma(kind: Op, name: str) -> Rule:
    return lemmas.named(f"{kind.name}_{name}")

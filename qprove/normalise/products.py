"""The laws of `⨂` and `∏` with any bound, for the algebra.

Neighbouring tensors are multiplied member by member, and adjoints, transposes and traces move inside. Each member is
brought to its normal form. Its scalar then moves out, where a product of numbers is split into one for each factor.
"""

from collections.abc import Callable, Sequence

from qprove import kernel
from qprove.engine.derived import chain
from qprove.engine.laws import applied
from qprove.kernel import NAT, NUMERAL, Scalar, Term, Theorem, app, congruence, evaluate, lam, literal, numeral, op
from qprove.normalise.algebra import Algebra
from qprove.normalise.comparison import atoms
from qprove.normalise.hypotheses import Hypotheses
from qprove.normalise.library_rules import LibraryRules
from qprove.syntax.prelude import BIG_OPERATORS, KRON_N, MATRIX_PRODUCT, PRODUCT, TENSOR

_MOVING_IN = {
    (op.adjoint, TENSOR): "Mkron_adjoint",
    (op.transpose, TENSOR): "Mkron_transpose",
    (op.trace, TENSOR): "trace_Mkron",
    (op.conj, PRODUCT): "prod_conj",
}
_PREFIXES = {TENSOR: "Mkron", MATRIX_PRODUCT: "Mprod"}


class Products:
    """`another` makes an algebra like this one, to be taught what the hypotheses say of one member."""

    def __init__(
        self, algebra: Algebra, library: LibraryRules, hypotheses: Sequence[Theorem], another: Callable[[], Algebra]
    ) -> None:
        self._algebra, self._library, self._hypotheses, self._another = algebra, library, hypotheses, another
        self._indices: list[Term] = []
        #: One term for each value, so that products with equal members are identical.
        self._members: dict[Scalar, Term] = {}

    def as_tensor(self, term: Term) -> Theorem | None:
        """`kron_n n A = ⨂ i < n, A`"""
        if term.op.name != KRON_N or term.args[0].op is NUMERAL:
            return None
        found = self._library.from_right("Mkron_const", term)
        return found and kernel.symmetry(found)

    def meet(self, term: Term) -> Theorem | None:
        a, b = term.args
        if a.op.name == b.op.name == TENSOR and a.args[2] is b.args[2] and a.args[1] is b.args[0]:
            return self._library.from_left("Mkron_mixed_product", term)
        return None

    def step(self, term: Term) -> Theorem | None:
        """On a term whose arguments are in normal form, but for a family."""
        if term.args and (name := _MOVING_IN.get((term.op, term.args[0].op.name))):
            return self._library.from_left(name, term)
        if term.op.name not in (PRODUCT, *_PREFIXES):
            return None
        i = self._index(term)
        member = app(term.args[-1], i)
        if lam(i, member) is not term.args[-1]:  # It holds a quantifier, whose variable is new each time.
            return None
        if inside := self._algebra.reduce(member):
            return self._under(term, i, inside)
        if assumed := self._by_hypotheses(term, i, member):
            return assumed
        return self._of_numbers(term, i, member) if term.op.name == PRODUCT else self._of_matrices(term, i, member)

    def _by_hypotheses(self, term: Term, i: Term, member: Term) -> Theorem | None:
        """Rewrites the member by those of the form `forall i, i < n -> A = B`."""
        in_range = op.less(op.real_of_nat(i), op.real_of_nat(term.args[-2]))
        general = [fact for fact in atoms(self._hypotheses) if fact.op is op.forall and fact.args[0].sort is NAT]
        facts = [
            applied(fact, kernel.assume(in_range)) if fact.op is op.implies and fact.args[0] is in_range else fact
            for fact in (kernel.specialise(fact, i) for fact in general)
        ]
        equations = [fact for fact in atoms(facts) if fact.op is op.equal and fact.args[0].sort.op is kernel.matrix]
        if not equations or not Hypotheses(algebra := self._another(), equations):
            return None
        step, extensionality = algebra.reduce(member), self._library.fact(BIG_OPERATORS[term.op.name])
        if step is None or not step.context or extensionality is None:  # With no context, it has only been reordered.
            return None
        return extensionality.at(
            *term.args, lam(i, step.args[1]), kernel.generalise(i, kernel.discharge(in_range, step))
        )

    def _index(self, term: Term) -> Term:
        """The same few serve every product, so that sums of monomials come in one order in all of them."""
        if term.free.issuperset(self._indices):
            self._indices.append(kernel.variable("i", NAT))
        return next(i for i in self._indices if i not in term.free)

    @staticmethod
    def _under(term: Term, i: Term, equation: Theorem) -> Theorem:
        return congruence(term.op, [*term.args[:-1], kernel.abstract(i, equation)])

    def _of_matrices(self, term: Term, i: Term, member: Term) -> Theorem | None:
        prefix = _PREFIXES[term.op.name]
        if member.op is op.identity:
            return self._library.from_left(f"{prefix}_id", term)
        if member.op is not op.scale:
            return None
        c, rest = (lam(i, part) for part in member.args)
        scaled = op.scale(self._library.constant(PRODUCT)(term.args[-2], c), term.op(*term.args[:-1], rest))
        return self._library.from_right(f"{prefix}_scale", scaled)

    def _of_numbers(self, term: Term, i: Term, member: Term) -> Theorem | None:
        if i not in member.free:
            return self._library.from_right("prod_const", op.power(member, term.args[0]))
        if member.op is op.mul:
            return self._library.from_right(
                "prod_mult", op.mul(*(term.op(term.args[0], lam(i, x)) for x in member.args))
            )
        other = _as_product(member) or self._members.setdefault(evaluate(member), member)
        if other is member:
            return None
        step = self._under(term, i, kernel.arithmetic(member, other))
        return chain(step, self._of_numbers(step.args[1], i, other))


def _as_product(z: Term) -> Term | None:
    if z.op is op.neg:
        return op.mul(op.neg(literal(1)), z.args[0])
    if z.op is op.div and not z.args[1].free:
        return op.mul(z.args[0], op.inv(z.args[1]))
    if z.op is op.power and z.args[1].op is NUMERAL and z.args[1].data > 1:
        base, k = z.args[0], z.args[1].data
        return op.mul(*(op.power(base, numeral(e)) if e > 1 else base for e in (k // 2, k - k // 2)))
    return None

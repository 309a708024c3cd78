"""`⊕` as a group, `dot` as a symmetric form, and the signs `(-1) ^ dot x y` as the characters of that group.

The operands of both stand in one order, with the newest variable first. That is the index of the innermost sum.
"""

from functools import reduce

from qprove import kernel
from qprove.engine.derived import chain, result, then
from qprove.engine.library_lemmas import Lemmas
from qprove.kernel import NUMERAL, VARIABLE, Term, Theorem, congruence, numeral, op, subterms, symmetry
from qprove.sums.indices import NAT_0, NAT_1, Indices, divided
from qprove.sums.monomials import REAL_1, monomials
from qprove.syntax import prelude
from qprove.syntax.solve_dimensions import logarithm

_MINUS_1 = op.neg(REAL_1)


def is_bitwise(term: Term) -> bool:
    """Opening one of these gives only the same on half the numbers."""
    return term.op.name in prelude.BITWISE


def has_bits(term: Term) -> bool:
    return any(map(is_bitwise, subterms(term)))


def is_xor(term: Term) -> bool:
    return term.op.name == prelude.XOR


def operands(term: Term) -> list[Term]:
    return [part for arg in term.args for part in operands(arg)] if is_xor(term) else [term]


def width(n: Term) -> Term | None:
    """The k with `n = 2 ^ k`."""
    return logarithm(n, numeral(2))


def _rank(term: Term) -> tuple[bool, bool, int]:
    return term.op is VARIABLE, term.op is not NUMERAL, term.serial


def _xor_step(lemmas: Lemmas, a: Term, b: Term) -> Theorem | None:
    """One step of an insertion sort, in which equal operands cancel and numerals combine."""
    if NAT_0 in (a, b):
        return lemmas("xor_0_l", y=b) if a is NAT_0 else lemmas("xor_0_r", x=a)
    if is_xor(b):
        return symmetry(lemmas("xor_assoc", x=a, y=b.args[0], z=b.args[1]))
    if not is_xor(a):
        return lemmas("xor_same", x=a) if a is b else lemmas("xor_comm", x=a, y=b) if _rank(a) < _rank(b) else None
    x, y = a.args
    if y is b:
        return lemmas("xor_cancel_r", x=x, y=y)
    if y.op is b.op is NUMERAL:
        return lemmas("xor_assoc", x=x, y=y, z=b)
    return lemmas("xor_exchange", x=x, y=y, z=b) if _rank(y) < _rank(b) else None


def _dot_step(lemmas: Lemmas, a: Term, b: Term) -> Theorem | None:
    if b in (NAT_0, NAT_1):
        return lemmas(f"dot_{b.data}_r", x=a)
    return lemmas("dot_comm", x=a, y=b) if _rank(a) < _rank(b) else None


def _ordering_step(lemmas: Lemmas, term: Term) -> Theorem | None:
    if term.op.name == prelude.DOT:
        return _dot_step(lemmas, *term.args)
    return _xor_step(lemmas, *term.args) if is_xor(term) else None


def in_order(lemmas: Lemmas, term: Term) -> Theorem | None:
    """Sorts the operands throughout a statement about numbers, outside its binders."""
    if term.op.binds or not has_bits(term) or any(part.sort.op is kernel.matrix for part in term.args):
        return None
    steps = [in_order(lemmas, arg) for arg in term.args]
    inner = congruence(term.op, [s or arg for s, arg in zip(steps, term.args, strict=True)]) if any(steps) else None
    top = _ordering_step(lemmas, result(inner, term))
    return then(inner, top and then(top, in_order(lemmas, top.args[1])))


class Bits:
    def __init__(self, indices: Indices) -> None:
        self._indices, self._lemmas = indices, indices.lemmas

    def step(self, term: Term) -> Theorem | None:
        """One step at the top of `⊕`, `dot` or `bit`, whose arguments are in normal form."""
        a, b = term.args
        if term.op.name == prelude.BIT:
            return self._lemmas("bit_xor", k=a, x=b.args[0], y=b.args[1]) if is_xor(b) else None
        return _ordering_step(self._lemmas, term) or self._by_digits(term, a, b) or self._by_digits(term, b, a)

    def _by_digits(self, term: Term, e: Term, other: Term) -> Theorem | None:
        """Where the operand e is two strings side by side."""
        lemmas, digits = self._lemmas, self._indices.digits(e) if e.op is kernel.nat_add else None
        if digits is None or (n := width(digits[1])) is None:
            return None
        p, stride, x, low = digits
        turned = None if e is term.args[0] else lemmas("xor_comm" if is_xor(term) else "dot_comm", x=other, y=e)
        if not is_xor(term):
            return then(turned, lemmas("dot_append_l", low, n=n, p=p, x=x, y=other))
        q, y = divided(other, stride)
        also = self._indices.below(y, stride)
        return also and then(turned, lemmas("xor_append", low, also, n=n, p=p, x=x, q=q, y=y))

    def solved(self, a: Term, b: Term) -> Theorem | None:
        """`a = b` as an equation with its first operand alone on one side."""
        if not (is_xor(a) or is_xor(b)):
            return None
        parts = [*operands(a), *operands(b)]
        once = [part for part in parts if parts.count(part) == 1]
        first = max(once, key=_rank, default=NAT_0)
        if first in (a, b) and len(once) == len(parts):
            return None
        step = self._lemmas("xor_solve", x=a, y=b, z=first)
        return then(step, in_order(self._lemmas, step.args[1]))

    def sign(self, e: Term) -> Theorem | None:
        """`(-1) ^ dot (x ⊕ y) z` is a product of two signs."""
        for place, side in enumerate(e.args if e.op.name == prelude.DOT else ()):
            if is_xor(side):
                return self._lemmas(f"sign_xor_{'lr'[place]}", x=side.args[0], y=side.args[1], z=e.args[1 - place])
        return None

    def summed(self, x: Term, body: Term) -> Theorem | None:
        """The sum of a product of signs `(-1) ^ dot x s`, over all x of n bits, is `2 ^ n` or 0."""
        if not has_bits(body) or (n := width(bound := self._indices.bounds[x])) is None:
            return None
        (monomial,), signs = monomials(body), []
        for factor in monomial.factors:
            if factor.op is not op.power or kernel.evaluate(factor.args[0]) != kernel.evaluate(_MINUS_1):
                return None
            e = factor.args[1]
            if e.op.name != prelude.DOT or x not in e.args or x in (s := e.args[e.args[0] is x]).free:
                return None
            signs.append(congruence(op.power, [_MINUS_1, e if e.args[0] is x else self._lemmas("dot_comm", x=s, y=x)]))

        def joined(one: Theorem, other: Theorem) -> Theorem:
            s, t = (step.args[1].args[1].args[1] for step in (one, other))
            return chain(congruence(op.mul, [one, other]), symmetry(self._lemmas("sign_xor_r", x=s, y=t, z=x)))

        step = reduce(joined, signs)
        mask = step.args[1].args[1].args[1]
        fits = self._indices.below(mask, bound)
        total = self._lemmas("sum_signs", fits, n=n, s=mask) if fits else self._lemmas("sum_signs_mod", n=n, s=mask)
        return chain(self._indices.under([x], chain(kernel.arithmetic(body, step.args[0]), step)), total)

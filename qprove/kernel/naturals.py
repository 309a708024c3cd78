"""Natural numbers, always in normal form: `2 ^ (n + 1)` and `2 * 2 ^ n` are one term.

The form is a polynomial with natural coefficients. Its atoms are variables, applied constants, `b ^ e` with `e` a
product of atoms, and differences, quotients and remainders that cannot be worked out.
"""

from collections import Counter
from collections.abc import Callable
from functools import reduce

from qprove.kernel.numbers import factorise
from qprove.kernel.terms import MAX_BITS, NAT, NUMERAL, Term, TooLarge, new_op, node, numeral, require

Product = tuple[Term, ...]  # atoms in order of creation, repeated for a power
Polynomial = Counter[Product]
MAX_SIZE = 20_000


def polynomial(term: Term) -> Polynomial:
    require(term.sort is NAT, "a natural number is needed")
    result: Polynomial = Counter()
    for summand in term.args if term.op is nat_add else (term,):
        factors = summand.args if summand.op is nat_mul else (summand,)
        coefficient, atoms = (factors[0].data, factors[1:]) if factors[0].op is NUMERAL else (1, factors)
        if coefficient:
            result[atoms] = coefficient
    return result


def from_polynomial(value: Polynomial) -> Term:
    summands = []
    for atoms in sorted(+value, key=lambda atoms: [atom.serial for atom in atoms]):
        factors = atoms if atoms and value[atoms] == 1 else (numeral(value[atoms]), *atoms)
        summands.append(node(nat_mul, factors, NAT) if len(factors) > 1 else factors[0])
    return node(nat_add, tuple(summands), NAT) if len(summands) > 1 else summands[0] if summands else numeral(0)


def _sum(*terms: Term) -> Term:
    return from_polynomial(sum(map(polynomial, terms), Counter()))


def _times(left: Term, right: Term) -> Term:
    if left.op is NUMERAL and right.op is NUMERAL:
        return numeral(left.data * right.data)
    first, second = polynomial(left), polynomial(right)
    if sum(map(len, first)) * len(second) + sum(map(len, second)) * len(first) > MAX_SIZE:
        raise TooLarge("a dimension is too large to multiply out")
    result: Polynomial = Counter()
    for some, a in first.items():
        for others, b in second.items():
            result[tuple(sorted(some + others, key=lambda atom: atom.serial))] += a * b
    return from_polynomial(result)


def _product(*terms: Term) -> Term:
    return _times(*terms) if len(terms) == 2 else reduce(_times, terms, numeral(1))


def _repeated(base: Term, count: int) -> Term:
    if base.op is NUMERAL:
        if (base.data.bit_length() - 1) * count > MAX_BITS:
            raise TooLarge(f"a number has more than {MAX_BITS} bits")
        return numeral(base.data ** min(count, MAX_BITS))  # Only 0 and 1 get here with a larger count.
    result = numeral(1)
    for bit in bin(count)[2:]:
        result = _product(result, result, base) if bit == "1" else _times(result, result)
    return result


def _symbolic_power(base: Term, exponent: Term) -> Term:
    """`base ^ exponent`, for an exponent that is a product of atoms."""
    if base.op is nat_mul:
        return _product(*(_symbolic_power(factor, exponent) for factor in base.args))
    if base.op is nat_pow:
        return _symbolic_power(base.args[0], _times(base.args[1], exponent))
    if base.op is NUMERAL and base.data:
        primes, rest = factorise(base.data)
        powers = primes | ({rest: 1} if rest > 1 else {})
        return _product(*(_repeated(node(nat_pow, (numeral(p), exponent), NAT), k) for p, k in powers.items()))
    return node(nat_pow, (base, exponent), NAT)


def _power(base: Term, exponent: Term) -> Term:
    require(base.sort is NAT, "a natural number is needed")
    parts = polynomial(exponent).items()
    return _product(*(_repeated(_symbolic_power(base, _product(*e)) if e else base, k) for e, k in parts))


def _difference(left: Term, right: Term) -> Term:
    first, second = polynomial(left), polynomial(right)
    over, under = from_polynomial(first - second), from_polynomial(second - first)
    return over if numeral(0) in (over, under) else node(nat_sub, (over, under), NAT)


def _division(part: int) -> Callable[[Term, Term], Term]:
    def rule(left: Term, right: Term) -> Term:
        require(left.sort is NAT and right.sort is NAT, "a natural number is needed")
        if left.op is NUMERAL and right.op is NUMERAL:
            return numeral((divmod(left.data, right.data) if right.data else (0, left.data))[part])
        return NAT

    return rule


nat_add, nat_mul = new_op("nat_add", _sum), new_op("nat_mul", _product)
nat_pow, nat_sub = new_op("nat_pow", _power), new_op("nat_sub", _difference)
nat_div, nat_mod = new_op("nat_div", _division(0)), new_op("nat_mod", _division(1))

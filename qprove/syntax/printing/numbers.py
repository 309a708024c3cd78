"""Natural, real and complex numbers."""

from fractions import Fraction

from qprove.kernel import (
    LITERAL,
    NAT,
    NUMERAL,
    VARIABLE,
    Constant,
    Term,
    app,
    choice,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    numeral,
    op,
)
from qprove.syntax import prelude
from qprove.syntax.printing.dirac import number_at
from qprove.syntax.printing.layout import (
    APPLIED,
    ATOM,
    POWER,
    PREFIX,
    PRODUCT,
    ROOT,
    SUM,
    Layout,
    Rows,
    Text,
    affix,
    called,
    infix,
)
from qprove.syntax.shapes import imaginary_operand
from qprove.syntax.solve_dimensions import logarithm


def _number(value: Fraction, natural: bool) -> Text:
    n, d = value.numerator, value.denominator
    if natural and n > 1 << 16 and n & (n - 1) == 0:
        return f"2 ^ {n.bit_length() - 1}", POWER
    if max(n, d).bit_length() > 13_000:
        return "…", ATOM
    if d == 1:
        return str(n), ATOM
    places = next((k for k in range(d.bit_length() + 1) if 10**k % d == 0), None)
    if places is None or places > 300:
        return f"{n} / {d}", PRODUCT
    whole, rest = divmod(n * 10**places // d, 10**places)
    return f"{whole}.{rest:0{places}}", ATOM


def _nat_sum(p: Layout, term: Term) -> Text:
    parts = sorted(((arg.op is nat_sub, arg.op is NUMERAL), p.at(arg, PRODUCT)) for arg in term.args)
    return " + ".join(text for _, text in parts), SUM


def _nat_product(p: Layout, term: Term) -> Text:
    two = numeral(2)
    powers = [f for f in term.args if logarithm(f, two)]
    factors = [f for f in term.args if f not in powers] if len(powers) > 1 else list(term.args)
    words = [text for _, text in sorted((f.op is not NUMERAL, p.at(f, POWER)) for f in factors)]
    if len(powers) > 1:
        words.append(f"2 ^ {p.at(logarithm(nat_mul(*powers), two) or two, ATOM)}")
    return " * ".join(words), PRODUCT if len(words) > 1 else POWER


def _embedded(p: Layout, term: Term) -> Text | None:
    (n,) = term.args
    return p.text(n) if not p.coercions and (n.op in (VARIABLE, app) or isinstance(n.op, Constant)) else None


def written_sides(p: Layout, sides: tuple[Term, ...], level: int) -> list[str]:
    """With `INR` written out where the sides would otherwise be read as natural numbers."""
    outer, p.coercions = p.coercions, all(map(looks_natural, sides))
    texts = [p.at(side, level) for side in sides]
    p.coercions = outer
    return texts


def looks_natural(term: Term) -> bool:
    if term.op is choice:
        return all(map(looks_natural, term.args[1:]))
    if term.op in (op.add, op.sub, op.mul, op.power):
        return all(arg.sort is NAT or looks_natural(arg) for arg in term.args)
    return term.op is op.real_of_nat or (term.op is LITERAL and term.data.denominator == 1)


def _remainder(p: Layout, term: Term) -> Text | None:
    return (called("Nat.modulo") if p.is_taken("mod") else infix("mod", PRODUCT, PRODUCT, PREFIX))(p, term)


def _xor(p: Layout, term: Term) -> Text | None:
    """It is on the level of `+`, but a reader would not guess how the two group."""
    return infix("⊕", SUM, SUM if term.args[0].op is term.op else PRODUCT, PRODUCT)(p, term)


def _part(p: Layout, term: Term) -> Text:
    """A script that has taken the name `Re` or `Im` still has the older one."""
    z = imaginary_operand(term)
    name, older = ("Re", "fst") if z is None else ("Im", "snd")
    return f"{older if p.is_taken(name) else name} {number_at(p, z or term.args[0], ATOM)}", APPLIED


FORMS: Rows = [
    (NUMERAL, lambda _, term: _number(Fraction(term.data), natural=True)),
    (nat_add, _nat_sum),
    (nat_sub, infix("-", SUM, SUM, PRODUCT)),
    (nat_mul, _nat_product),
    (nat_div, called("Nat.div")),
    (nat_mod, _remainder),
    (prelude.XOR, _xor),
    (nat_pow, infix("^", POWER, APPLIED, POWER)),
    (LITERAL, lambda _, term: _number(Fraction(term.data), natural=False)),
    (op.real_of_nat, _embedded),
    (op.add, infix("+", SUM, SUM, PRODUCT)),
    (op.sub, infix("-", SUM, SUM, PRODUCT)),
    (op.mul, infix("*", PRODUCT, PRODUCT, PREFIX)),
    (op.div, infix("/", PRODUCT, PRODUCT, PREFIX)),
    (op.power, infix("^", POWER, APPLIED, POWER)),
    (op.neg, affix("-{}", PREFIX, PREFIX)),
    (op.inv, affix("/{}", PREFIX, ROOT, number_at)),
    (op.sqrt, affix("√{}", ROOT, ATOM, number_at)),
    (op.conj, affix("{}^*", APPLIED + 1, ATOM, number_at)),
    (op.modulus, affix("Cmod {}", APPLIED, ATOM, number_at)),
    (op.real_part, _part),
]

"""From terms to text that reads like the paper, and that parses back to the same term."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from qprove.circuits import Circuit
from qprove.kernel import (
    COMPLEX,
    LITERAL,
    NAT,
    NUMERAL,
    PROP,
    REAL,
    VARIABLE,
    Constant,
    Op,
    Term,
    alike,
    matrix,
    nat_add,
    nat_div,
    nat_mod,
    nat_mul,
    nat_pow,
    nat_sub,
    numeral,
    op,
    subterms,
)
from qprove.kernel.terms import poll
from qprove.syntax import prelude
from qprove.syntax.cutting import both_ends
from qprove.syntax.errors import ProverError
from qprove.syntax.literals import Literal
from qprove.syntax.scope import Scope, Symbol
from qprove.syntax.solve_dimensions import logarithm

Text = tuple[str, int]  # and the level of its loosest operator
ATOM, APPLIED, ROOT, POWER, PREFIX, PRODUCT, SUM, LIST, RELATION, NOT, BINDER = (
    0,
    10,
    20,
    30,
    35,
    40,
    50,
    60,
    70,
    75,
    200,
)
MAX_NODES = 200_000
BRIEF = 60

#: The symbol, its level, and the levels that its operands may have.
_INFIX: dict[Op, tuple[str, int, int, int]] = {
    **{o: (sign, SUM, SUM, PRODUCT) for o, sign in ((op.add, "+"), (op.sub, "-"), (op.plus, ".+"), (nat_sub, "-"))},
    **{o: (sign, PRODUCT, PRODUCT, PREFIX) for o, sign in ((op.mul, "*"), (op.div, "/"), (op.scale, ".*"))},
    op.mult: ("×", PRODUCT, PRODUCT, PREFIX),
    op.kron: ("⊗", PRODUCT, PRODUCT, PREFIX),
    op.power: ("^", POWER, APPLIED, POWER),
    nat_pow: ("^", POWER, APPLIED, POWER),
    op.cons: ("::", LIST, SUM, LIST),
    op.both: ("/\\", 80, NOT, 80),
    op.either: ("\\/", 85, 80, 85),
    op.implies: ("->", 99, 95, BINDER),
}
_AFFIX: dict[Op, tuple[str, int, int]] = {
    op.neg: ("-{}", PREFIX, PREFIX),
    op.inv: ("/{}", PREFIX, ROOT),
    op.sqrt: ("√{}", ROOT, ATOM),
    op.conj: ("{}^*", APPLIED + 1, ATOM),
    op.adjoint: ("{}†", ATOM, ATOM),
    op.transpose: ("{}⊤", ATOM, ATOM),
}
_LIBRARY_INFIX = {
    prelude.OBS_EQUIV: ("≈", RELATION, LIST, LIST),
    prelude.APPEND: ("++", LIST, SUM, LIST),
    prelude.POWER: ("^", POWER, APPLIED, POWER),
}
_NAMES = {op.weight: "fst", op.state: "snd", nat_div: "Nat.div", nat_mod: "Nat.modulo"}


class Style(NamedTuple):
    parentheses: bool = False
    dimensions: bool = False
    ascii: bool = False  # These two are for pictures, which must be laid out before they are shown.
    width: int = 100


class Printer:
    """Prints the terms of one goal or one error. Among them, no two different terms look alike."""

    def __init__(self, scope: Scope, variables: Mapping[str, Term] | None = None, style: Style | None = None) -> None:
        self._scope, self._style = scope, style or Style()
        self._variables = dict(variables or {})
        self._names = {term: name for name, term in self._variables.items() if term.op is VARIABLE}
        self._explicit = self._style.dimensions
        self._zeros: set[Term] = set()
        self._coercions = False
        self._ascribed = False  # whether an inner product says that it is a number
        self._has_inner_product = False
        self._budget = 0

    @property
    def scope(self) -> Scope:
        return self._scope

    def expect(self, terms: Iterable[Term]) -> Printer:
        """Announces terms that will stand side by side."""
        self._zeros |= {part for term in terms for part in subterms(term) if part.op in (op.zero, op.nil)}
        return self

    def show(self, term: Term) -> str:
        self.expect([term])
        self._has_inner_product = False
        text = self._whole(term)
        if self._budget <= 0:
            return text
        usual = self._explicit
        ascriptions = {False, self._has_inner_product}
        dimensions = {usual, usual or self._hides_something(term)}
        for self._explicit, self._ascribed in (ways := sorted(product(dimensions, ascriptions))):
            text = self._whole(term) if len(ways) > 1 else text
            if (self._explicit, self._ascribed) == ways[-1] or self._reads_back(text, term):
                break
        self._explicit, self._ascribed = usual, False
        return text

    def brief(self, term: Term) -> str:
        return both_ends(self._whole(term), BRIEF)

    def describe(self, sort: Term) -> str:
        if sort.op is matrix:
            rows, columns = (self._at(d, ATOM) for d in self._fresh_budget(sort.args))
            return f"{'an' if rows[0] == '8' else 'a'} {rows}×{columns} matrix"
        words = {NAT: "a natural number", REAL: "a real number", COMPLEX: "a complex number", PROP: "a proposition"}
        return words.get(sort) or f"a {self._whole(sort)}"

    def _fresh_budget(self, terms: tuple[Term, ...]) -> tuple[Term, ...]:
        self._budget = MAX_NODES
        return terms

    def _whole(self, term: Term) -> str:
        self._budget = MAX_NODES
        return (term.free and self._bracket(term)) or self._sides((term,), BINDER)[0]

    def _hides_something(self, term: Term) -> bool:
        def hides(part: Term) -> bool:
            if isinstance(part.op, Constant) and (symbol := self._symbol(part.op)[1]) and any(symbol.implicit):
                return any(
                    p.sort is NAT and not any(p in q.sort.args for q in part.op.parameters) and hidden
                    for p, hidden in zip(part.op.parameters[len(symbol.fixed) :], symbol.implicit, strict=True)
                )
            return part.op in (op.zero, op.nil)

        return any(map(hides, subterms(term)))

    def _reads_back(self, text: str, term: Term) -> bool:
        from qprove.syntax.elaborator import Elaborator
        from qprove.syntax.parser import parse_term

        try:
            variables = {name: v for v, name in self._names.items()}
            read = Elaborator(self._scope, variables.get).term(parse_term(text, self._is_taken))
            return alike(read, term) or (term.op is op.trace and read is term.args[0])
        except ProverError:
            return False

    def _is_taken(self, name: str) -> bool:
        return name in self._variables or self._scope.get("term", name) is not None

    def _at(self, term: Term, level: int) -> str:
        self._budget -= 1
        if self._budget <= 0:
            return "…"
        text, own = self._text(term)
        return f"({text})" if own > level or (self._style.parentheses and own > ROOT and level < BINDER) else text

    def _text(self, term: Term) -> Text:
        poll()
        head, args = term.op, term.args
        if head is VARIABLE:
            return self._variable(term), ATOM
        if head in (NUMERAL, LITERAL):
            return _number(Fraction(term.data), head is NUMERAL)
        if (dirac := self._dirac(term)) is not None:
            return dirac, ATOM
        if isinstance(head, Constant):
            return self._constant(term, head)
        if (special := _SPECIAL.get(head)) and (text := special(self, term)):
            return text
        if head in _INFIX:
            return self._infix(_INFIX[head], term.args, head)
        if head in _AFFIX:
            form, level, inner = _AFFIX[head]
            return form.format((self._at if head is op.neg else self._number_at)(args[0], inner)), level
        return self._applied(_NAMES.get(head, head.name), args)

    def _infix(self, form: tuple[str, int, int, int], args: tuple[Term, ...], head: Op) -> Text:
        sign, level, left, right = form
        if {head, args[0].op} == {op.mult, op.kron}:
            left = PREFIX  # As in the paper: (H ⊗ I_2) × CX, though the brackets are not needed.
        return (
            f"{(self._number_at if head is op.scale else self._at)(args[0], left)} {sign} {self._at(args[1], right)}",
            level,
        )

    def _applied(self, name: str, args: Iterable[Term]) -> Text:
        words = [name, *(self._at(arg, ATOM) for arg in args)]
        return " ".join(words), APPLIED if len(words) > 1 else ATOM

    # Names

    def _variable(self, term: Term) -> str:
        if term not in self._names:
            name = term.data
            while name != "_" and (name in self._variables or self._is_other_variable(name, term)):
                name += "'"
            self._names[term], self._variables[name] = name, term
        return self._names[term]

    def _is_other_variable(self, name: str, term: Term) -> bool:
        found = self._scope.get("term", name)
        return isinstance(found, Term) and found is not term

    def _symbol(self, constant: Constant) -> tuple[str, Symbol | None]:
        short = constant.name.rpartition(".")[2]
        for name in (short, f"Dirac.{short}", constant.name):
            symbol = self._scope.get("term", name)
            if name not in self._variables and isinstance(symbol, Symbol) and symbol.constant is constant:
                return name, symbol
        return constant.name, None

    def _constant(self, term: Term, constant: Constant) -> Text:
        if isinstance(constant, Circuit):
            placed = zip(term.args, constant.wiring, strict=True)
            gates = "; ".join(f"{self._at(gate, LIST)} on {' '.join(map(str, wires))}" for gate, wires in placed)
            return f"circuit {constant.width} [{gates}]", APPLIED
        if isinstance(constant, Literal):
            entries = [self._at(entry, LIST) for entry in term.args]
            rows = (", ".join(entries[i : i + constant.width]) for i in range(0, len(entries), constant.width))
            return f"[{', '.join(f'[{row}]' for row in rows)}]", ATOM
        if constant.name in _LIBRARY_INFIX and self._is_library(constant) and not self._style.dimensions:
            return self._infix(_LIBRARY_INFIX[constant.name], term.args[-2:], constant)
        name, symbol = self._symbol(constant)
        if symbol is None or term.args[: len(symbol.fixed)] != symbol.fixed:
            return self._applied(f"@{name}" if term.args else name, term.args)
        args = term.args[len(symbol.fixed) :]
        if self._explicit and any(symbol.implicit):
            return self._applied(f"@{name}", args)
        return self._applied(name, (arg for arg, hidden in zip(args, symbol.implicit, strict=True) if not hidden))

    def _is_library(self, constant: Op) -> bool:
        symbol = self._scope.get("term", constant.name)
        return isinstance(symbol, Symbol) and symbol.constant is constant

    # Kets and bras

    def _bits(self, term: Term, bra: bool) -> str | None:
        bits = []
        while True:
            last = term.args[1] if term.op is op.kron else term
            if bra and last.op is not op.adjoint:
                return None
            ket = last.args[0] if bra else last
            bit = {"ket0": "0", "ket1": "1", prelude.KET_PLUS: "+", prelude.KET_MINUS: "-"}.get(ket.op.name)
            if bit is None or (bit in "+-" and not self._is_library(ket.op)):
                return None
            bits.append(bit)
            if last is term:
                return ",".join(reversed(bits)) if len(bits) == 1 or set(bits) <= {"0", "1"} else None
            term = term.args[0]

    def _dirac(self, term: Term) -> str | None:
        if term.sort.op is not matrix:
            return None
        rows, columns = term.sort.args
        if term.op is op.mult:
            a, b = term.args
            if (ket := self._bits(a, False)) and (bra := self._bits(b, True)):
                return f"∣{ket}⟩⟨{bra}∣"
            if (bra := self._bits(a, True)) and (ket := self._bits(b, False)):
                return f"⟨{bra}∣{ket}⟩"
            if a.op is VARIABLE and b.op is op.adjoint and b.args[0].op is VARIABLE and a.sort.args[1] is numeral(1):
                return f"∣{self._variable(a)}⟩⟨{self._variable(b.args[0])}∣"
            return self._bracket(term) if term.free and self._is_between_qubits(term) else None
        elif columns is numeral(1) and (ket := self._bits(term, False)):
            return f"∣{ket}⟩"
        elif rows is numeral(1) and (bra := self._bits(term, True)):
            return f"⟨{bra}∣"
        return None

    def _label(self, term: Term, bra: bool) -> str | None:
        """What stands in a ket or a bra: bits, a name, or a name with its arguments."""
        if bits := self._bits(term, bra):
            return bits
        ket = (term.args[0] if term.op is op.adjoint else None) if bra else term
        if ket is None or not (ket.op is VARIABLE or isinstance(ket.op, Constant)):
            return None
        text, level = self._text(ket)
        return text if level <= APPLIED and not {*"∣[@"} & {*text} else None

    def _bracket(self, term: Term) -> str | None:
        """`⟨u∣v⟩` or `⟨u∣A∣v⟩`."""
        if term.op is not op.mult or term.sort.args != (numeral(1), numeral(1)) or self._style.dimensions:
            return None
        left, right = term.args
        first, between = left.args if left.op is op.mult else (left, None)
        if not (bra := self._label(first, True)) or not (ket := self._label(right, False)):
            return None
        if between is None:
            return f"⟨{bra}∣{ket}⟩"
        text = self._at(between, SUM)
        return f"⟨{bra}∣({text})∣{ket}⟩" if "∣" in text else f"⟨{bra}∣{text}∣{ket}⟩"

    def _is_between_qubits(self, term: Term) -> bool:
        """Such a bracket is read as a 1×1 matrix even in arithmetic, where one with a name is read as a number."""
        left, right = term.args
        return bool(self._bits(left.args[0] if left.op is op.mult else left, True) and self._bits(right, False))

    def _inner_product(self, term: Term) -> Text | None:
        if (text := self._bracket(term.args[0])) is None:
            return None
        if not self._is_between_qubits(term.args[0]):
            return text, ATOM
        self._has_inner_product = True
        return f"({text} : C)" if self._ascribed else text, ATOM

    def _number_at(self, term: Term, level: int) -> str:
        """In a place where a 1×1 matrix is read as its number."""
        return (term.op is op.trace and self._bracket(term.args[0])) or self._at(term, level)

    # Natural numbers

    def _remainder(self, term: Term) -> Text | None:
        return None if self._is_taken("mod") else self._infix(("mod", PRODUCT, PRODUCT, PREFIX), term.args, nat_mod)

    def _nat_sum(self, term: Term) -> Text:
        parts = sorted(((arg.op is nat_sub, arg.op is NUMERAL), self._at(arg, PRODUCT)) for arg in term.args)
        return " + ".join(text for _, text in parts), SUM

    def _nat_product(self, term: Term) -> Text:
        two = numeral(2)
        powers = [f for f in term.args if logarithm(f, two)]
        factors = [f for f in term.args if f not in powers] if len(powers) > 1 else list(term.args)
        words = [text for _, text in sorted((f.op is not NUMERAL, self._at(f, POWER)) for f in factors)]
        if len(powers) > 1:
            words.append(f"2 ^ {self._at(logarithm(nat_mul(*powers), two) or two, ATOM)}")
        return " * ".join(words), PRODUCT if len(words) > 1 else POWER

    def _embedded(self, term: Term) -> Text | None:
        (n,) = term.args
        return self._text(n) if not self._coercions and (n.op is VARIABLE or isinstance(n.op, Constant)) else None

    def _sides(self, sides: tuple[Term, ...], level: int) -> list[str]:
        """With `INR` written out where the sides would otherwise be read as natural numbers."""
        outer, self._coercions = self._coercions, all(map(_looks_natural, sides))
        texts = [self._at(side, level) for side in sides]
        self._coercions = outer
        return texts

    def _part(self, term: Term) -> Text:
        """`Im z` is the real part of `-Ci * z`. A script that has taken either name still has the older one."""
        (z,) = term.args
        is_imaginary = z.op is op.mul and z.args[0] is op.neg(op.CI)
        name, older = ("Im", "snd") if is_imaginary else ("Re", "fst")
        operand = self._number_at(z.args[1] if is_imaginary else z, ATOM)
        return f"{older if self._is_taken(name) else name} {operand}", APPLIED

    # Matrices and lists

    def _conjugate(self, term: Term) -> Text | None:
        (inner,) = term.args
        if inner.op is not op.adjoint or term.sort.args == (numeral(1), numeral(1)) or self._dirac(inner):
            return None
        return f"{self._at(inner.args[0], ATOM)}^*", APPLIED + 1

    def _hidden_shape(self, term: Term) -> Text:
        name = "Zero" if term.op is op.zero else "nil"
        if self._explicit or sum(other.op is term.op for other in self._zeros) > 1:
            return self._applied(f"@{name}", term.args)
        return "Zero" if term.op is op.zero else "[]", ATOM

    def _list(self, term: Term) -> Text | None:
        items = []
        while term.op is op.cons:
            items.append(term.args[0])
            term = term.args[1]
        return (f"[{'; '.join(self._at(item, BINDER) for item in items)}]", ATOM) if term.op is op.nil else None

    def _matrix_sort(self, term: Term) -> Text | None:
        rows, columns = term.args
        name = "Vector" if columns is numeral(1) else "Square" if rows is columns else None
        return self._applied(name, [rows]) if name else None

    def _with_dimensions(self, term: Term) -> Text | None:
        if not self._style.dimensions:
            return None
        a, b = (arg.sort.args for arg in term.args)
        return self._applied(f"@{term.op.name}", [*a, *(b[1:] if term.op is op.mult else b), *term.args])

    # Propositions

    def _equation(self, term: Term, sign: str = "=") -> Text:
        if term.args[0].sort is PROP:
            return " <-> ".join(self._at(side, 85) for side in term.args), 95
        left, right = self._sides(term.args, LIST)
        if term.args[0].sort is NAT and not term.free:
            left = f"({left} : nat)"
        return f"{left} {sign} {right}", RELATION

    def _order(self, term: Term) -> Text:
        embedded = [side.op is op.real_of_nat for side in term.args]
        if any(embedded) and all(
            e or (s.op is LITERAL and _looks_natural(s)) for e, s in zip(embedded, term.args, strict=True)
        ):
            left, right = (self._at(s.args[0] if s.args else s, LIST) for s in term.args)
        else:
            left, right = self._sides(term.args, LIST)
        if term.op is op.less and term.args[0].op is LITERAL and term.args[1].op is not LITERAL:
            return f"{right} > {left}", RELATION
        return f"{left} {'<' if term.op is op.less else '<='} {right}", RELATION

    def _negation(self, term: Term) -> Text | None:
        p, conclusion = term.args
        if conclusion is not op.FALSE:
            return None
        if p.op is op.equal and p.args[0].sort is not PROP:
            return self._equation(p, "<>")
        return f"~ {self._at(p, NOT)}", NOT

    def _quantified(self, term: Term) -> Text:
        outer = dict(self._names), dict(self._variables)
        quantifier, groups = term.op, list[tuple[Term, str, list[str]]]()
        while term.op is quantifier:
            bound, term = term.args
            if not groups or groups[-1][0] is not bound.sort:
                groups.append((bound.sort, self._at(bound.sort, BINDER), []))
            taken = {self._variable(v) for v in term.free if v is not bound}
            name = "x" if bound.data == "_" else bound.data
            while name in taken:
                name += "'"
            self._names[bound], self._variables[name] = name, bound
            groups[-1][2].append(name)
        binders = [f"{' '.join(names)} : {sort}" for _, sort, names in groups]
        heading = binders[0] if len(binders) == 1 else " ".join(f"({binder})" for binder in binders)
        text = f"{quantifier.name} {heading}, {self._at(term, BINDER)}"
        bound_names = {name for *_, names in groups for name in names}
        self._names = {v: name for v, name in self._names.items() if name not in bound_names} | outer[0]
        self._variables = {name: v for name, v in self._variables.items() if name not in bound_names} | outer[1]
        return text, BINDER


def _looks_natural(term: Term) -> bool:
    if term.op in (op.add, op.sub, op.mul, op.power):
        return all(arg.sort is NAT or _looks_natural(arg) for arg in term.args)
    return term.op is op.real_of_nat or (term.op is LITERAL and term.data.denominator == 1)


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


_SPECIAL: dict[Op, Callable[[Printer, Term], Text | None]] = {
    nat_add: Printer._nat_sum,
    nat_mul: Printer._nat_product,
    op.real_of_nat: Printer._embedded,
    op.real_part: Printer._part,
    op.modulus: lambda p, term: (f"Cmod {p._number_at(term.args[0], ATOM)}", APPLIED),
    op.trace: Printer._inner_product,
    op.transpose: Printer._conjugate,
    nat_mod: Printer._remainder,
    op.zero: Printer._hidden_shape,
    op.nil: Printer._hidden_shape,
    op.cons: Printer._list,
    op.pair: lambda p, term: (f"({p._at(term.args[0], BINDER)}, {p._at(term.args[1], BINDER)})", ATOM),
    op.mult: Printer._with_dimensions,
    op.kron: Printer._with_dimensions,
    matrix: Printer._matrix_sort,
    op.equal: Printer._equation,
    op.at_most: Printer._order,
    op.less: Printer._order,
    op.implies: Printer._negation,
    op.forall: Printer._quantified,
    op.exists: Printer._quantified,
}

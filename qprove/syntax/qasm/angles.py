"""From an OpenQASM expression to an exact real term.

What has no value is an error here, although the kernel would take `1 / 0` and `√-1` for 0. The kernel has no term for
a value such as `exp(1)`, so that becomes a variable, which interval arithmetic can pin down as closely as is wanted.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from qprove.kernel import LITERAL, REAL, Scalar, Term, evaluate, literal, numeral, op, variable
from qprove.kernel.scalars import UNIT, opaque
from qprove.syntax.errors import ProverError, plural, suggestion
from qprove.syntax.qasm.cancelling import cancelled, quotient_term, rational_term
from qprove.syntax.qasm.decimals import fraction_of_pi
from qprove.syntax.qasm.integers import BITWISE, COMPARISONS, bit_string, bitwise, fitted
from qprove.syntax.tree import Node

MAX_DIGITS, PRECISION = 4000, 320
_MAX_FOLDED_BITS = 512
_ZERO, _ONE = literal(0), literal(1)
(_HALF_TURN,) = opaque(op.PI).terms
_CONSTANTS = {"pi": op.PI, "π": op.PI, "tau": op.mul(literal(2), op.PI), "τ": op.mul(literal(2), op.PI)}
BUILT_IN_NAMES = (*_CONSTANTS, "euler", "ℇ")
#: A file may give these another meaning.
LATER_NAMES = {"true": _ONE, "false": _ZERO}
_ARITHMETIC = {"add": op.add, "sub": op.sub, "mul": op.mul, "neg": op.neg}
_SYNONYMS = {"log": "ln", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_FUNCTIONS = ("sin", "cos", "tan", "sqrt", "exp", "ln", "asin", "acos", "atan")
_CASTS = ("int", "uint", "float", "bool", "angle")
#: Each with the count of its arguments.
_ARITIES = dict.fromkeys((*_FUNCTIONS, "abs", "floor", "ceiling", "popcount", *_CASTS), 1) | {"mod": 2, "pow": 2}
_NO_NUMBERS = {
    "TIME": "This is a time, and a number is needed here.",
    "STRING": "This is a string, and a number is needed here.",
    "operand": "This takes bits out of a number or a register, and a constant is needed here.",
    "bit_cast": "A cast to bit is beyond what qprove reads.",
    "bit_not": "The value of ~ depends on the width of its type.",
    "range": "This is a range, and one number is needed here.",
    "set": "This is a set, and one number is needed here.",
}
_DECIMAL = r"[0-9]{1,40}+(?:\.[0-9]{0,60}+)?(?:[eE][+-]?[0-9]{1,2}+)?"
#: A decimal, or a multiple of π, as compilers write them.
PLAIN_ANGLE = re.compile(
    rf" *(-?)(?:({_DECIMAL})|(?:({_DECIMAL})\*)?pi(?:\*(-?)({_DECIMAL}))?(?:/([1-9][0-9]{{0,40}}+))?) *"
)


def names_in(node: Node) -> Iterator[Node]:
    """The names that stand for numbers, and not those of functions."""
    if node.kind == "NAME":
        yield node
    for child in node.children[node.kind == "function" :]:
        yield from names_in(child)


def _linear(term: Term) -> tuple[Fraction, Fraction] | None:
    """The rationals a and b, if the term is a + bπ."""
    value = evaluate(term).terms
    if not value.keys() <= {UNIT, _HALF_TURN} or not all(c.is_rational() for c in value.values()):
        return None
    a, b = (value[key].rational_part() if key in value else Fraction(0) for key in (UNIT, _HALF_TURN))
    return a, b


def _folded(term: Term) -> tuple[int, int, int] | None:
    """Short whole numbers a, b and m, if arithmetic alone makes the term (a + bπ) / m. This spares a normal form."""
    if term.op is LITERAL:
        return term.data.numerator, 0, term.data.denominator
    if term is op.PI:
        return 0, 1, 1
    if term.op not in (op.neg, op.add, op.sub, op.mul, op.div) or not (first := _folded(term.args[0])):
        return None
    a, b, m = first
    if term.op is op.neg:
        return -a, -b, m
    if not (second := _folded(term.args[1])) or max(map(abs, first + second)).bit_length() > _MAX_FOLDED_BITS:
        return None
    c, d, n = second
    if term.op is op.mul:
        return None if b and d else (a * c, a * d + b * c, m * n)
    if term.op is op.div:
        return None if d or not c else (a * n, b * n, m * c)
    sign = 1 if term.op is op.add else -1
    return a * n + sign * c * m, b * n + sign * d * m, m * n


def _written(a: Fraction, b: Fraction) -> Term:
    """The term for a + bπ."""
    if not b:
        return rational_term(a)
    return op.add(rational_term(b, op.PI), rational_term(a)) if a else rational_term(b, op.PI)


def _tidied(term: Term) -> Term:
    return _written(*parts) if (parts := _linear(term)) else term


def _cos(t: Term) -> Term:
    return op.real_part(op.cexp(t))


def _sin(t: Term) -> Term:
    return _cos(op.sub(t, op.div(op.PI, literal(2))))


class Angles:
    """One of these serves all the files of a comparison, so that `exp(1)` is the same variable in each."""

    def __init__(self, literally: bool = False, exact_only: bool = False) -> None:
        self._literally, self._exact_only = literally, exact_only
        #: Each decimal that was taken for a fraction of π.
        self.rounded: dict[str, Fraction] = {}
        self._plain: dict[str, Term] = {}
        self._numbers: dict[str, Term] = {}
        self._variables: dict[tuple[str, Scalar], Term] = {}
        self.meanings: dict[Term, tuple[str, Term]] = {}

    def value(self, node: Node, names: Mapping[str, Term]) -> Term:
        if (cast := node.bare()).kind == "function" and cast[0].text == "angle":
            return self._angle(cast, names)
        return self.tidied(self._term(node, names))

    def plain(self, angle: re.Match[str]) -> Term:
        """What `value` gives for a match of PLAIN_ANGLE."""
        return self._plain.get(angle[0]) or self._plain.setdefault(angle[0], self._plainly(*angle.groups("")))

    def _plainly(self, sign: str, alone: str, before: str, other_sign: str, after: str, divisor: str) -> Term:
        if alone:
            p, q, has_pi = self._decimal(alone)
            return quotient_term(-p if sign else p, q, op.PI if has_pi else None)
        top, bottom, unit = 1 if sign == other_sign else -1, int(divisor or 1), op.PI
        for p, q, has_pi in map(self._decimal, filter(None, (before, after))):
            top, bottom, unit = top * p, bottom * q, op.mul(unit, op.PI) if has_pi else unit
        common = math.gcd(top, bottom)
        return quotient_term(top // common, bottom // common, unit if top else None)

    def _decimal(self, text: str) -> tuple[int, int, bool]:
        """A fraction in its lowest terms, and whether the decimal is taken for that fraction of π."""
        decimal = Decimal(text.replace("_", ""))
        if self._literally or not (share := self.rounded.get(text) or fraction_of_pi(decimal)):
            return *decimal.as_integer_ratio(), False
        return *self.rounded.setdefault(text, share).as_integer_ratio(), True

    def tidied(self, term: Term) -> Term:
        if folded := _folded(term):
            a, b, m = folded
            return _written(Fraction(a, m), Fraction(b, m))
        return _tidied(self._cancelled(term))

    @staticmethod
    def integer(term: Term) -> int | None:
        parts = _linear(term)
        return None if parts is None or parts[1] or parts[0].denominator != 1 else int(parts[0])

    def whole(self, node: Node, names: Mapping[str, Term], what: str) -> int:
        if node.text.isdecimal() and len(node.text) < MAX_DIGITS:
            return int(node.text)
        if (value := self.integer(self.value(node, names))) is None:
            raise ProverError("sort", f"{what} must be a whole number.", node)
        return value

    def check_names(self, node: Node, names: Mapping[str, object]) -> None:
        """For a gate's body, whose expressions get their values only when it is used."""
        for part in node.walk():
            if part.kind == "function":
                self._function_name(part)
        for word in names_in(node):
            if word.text not in names and word.text not in BUILT_IN_NAMES and word.text not in LATER_NAMES:
                hint = "π is written pi." if word.text.lower() == "pi" else suggestion(word.text, names)
                raise ProverError("name", f"The name {word.text} is not defined.", word, hint)

    def _term(self, node: Node, names: Mapping[str, Term]) -> Term:
        node = node.bare()
        if node.kind == "NUMBER":
            return self._numbers.get(node.text) or self._numbers.setdefault(node.text, self._number(node))
        if node.kind == "NAME":
            if known := names.get(node.text) or _CONSTANTS.get(node.text) or LATER_NAMES.get(node.text):
                return known
            self.check_names(node, names)
            return self._function("exp", _ONE, node)
        if node.kind in _NO_NUMBERS:
            raise ProverError("sort", _NO_NUMBERS[node.kind], node)
        if node.kind == "function":
            name = self._function_name(node)
            if name in _CASTS:
                return self._cast(name, node, names)
            if name in _FUNCTIONS:
                return self._function(name, self.value(node[1], names), node)
            return self._operation(name, [self._term(child, names) for child in node.children[1:]], node)
        if node.kind in ("and", "or"):
            truths = (self.certain_sign(self.value(side, names), side) for side in node)
            return _ONE if (all if node.kind == "and" else any)(truths) else _ZERO
        return self._operation(node.kind, [self._term(child, names) for child in node], node)

    def _operation(self, name: str, args: list[Term], at: Node) -> Term:
        if name in _ARITHMETIC:
            return _ARITHMETIC[name](*args)
        if name in ("div", "pow"):
            return (self._quotient if name == "div" else self._power)(args[0], args[1], at)
        x, y = self.tidied(args[0]), self.tidied(args[-1])
        match name:
            case "abs":
                return op.sqrt(op.mul(x, x)) if self.inputs_of(x) else op.neg(x) if self._sign(x, at) == -1 else x
            case "mod":
                return self._remainder(x, y, at)
            case "floor":
                result = self.floor(x, _ONE, at)
            case "ceiling":
                result = -self.floor(op.neg(x), _ONE, at)
            case "not":
                result = not self.certain_sign(x, at)
            case _ if name in BITWISE:
                values = [value for term in (x, y)[: len(args)] if (value := self.integer(term)) is not None]
                if len(values) < len(args):
                    raise ProverError("sort", "Only a whole number has bits.", at)
                result = bitwise(name, values, at)
            case _:
                result = COMPARISONS[name](self.certain_sign(op.sub(x, y), at), 0)
        return rational_term(Fraction(result))

    def _remainder(self, a: Term, b: Term, at: Node) -> Term:
        if not (sign := self.certain_sign(b, at)):
            raise ProverError("sort", "This divides by 0.", at)
        size = b if sign > 0 else op.neg(b)
        rest = op.sub(a, op.mul(rational_term(Fraction(self.floor(a, size, at))), size))
        if evaluate(rest) and self.certain_sign(a, at) != sign:
            raise ProverError("sort", "Tools differ on the sign of a remainder of numbers of opposite signs.", at)
        return op.sub(rest, size) if sign < 0 and evaluate(rest) else rest

    def _size(self, cast: Node, names: Mapping[str, Term]) -> int | None:
        index = cast.find("index")
        return self.whole(index[0], names, "A size") if index else None

    def _cast(self, kind: str, node: Node, names: Mapping[str, Term]) -> Term:
        if kind == "angle":
            message = "Arithmetic on the type angle wraps round at 2π, and qprove does not read it."
            raise ProverError("sort", message, node, "Cast to float.")
        size, inner = self._size(node, names), node[-1]
        x = literal(bit_string(inner)) if inner.kind == "STRING" else self.value(inner, names)
        if kind == "float":
            return x
        sign = self.certain_sign(x, node)
        if kind == "bool":
            return _ONE if sign else _ZERO
        whole = sign * self.floor(op.neg(x) if sign < 0 else x, _ONE, node)
        return rational_term(Fraction(fitted(whole, kind, size, node)))

    def _angle(self, cast: Node, names: Mapping[str, Term]) -> Term:
        """The type holds the multiples of 2π / 2^size from 0 up to 2π."""
        self._function_name(cast)
        x, size, turn = self.value(cast[-1], names), self._size(cast, names), _CONSTANTS["tau"]
        x = self.tidied(op.sub(x, op.mul(rational_term(Fraction(self.floor(x, turn, cast))), turn)))
        if size is not None:
            parts = _linear(x)
            steps = (parts[1] / 2).denominator if parts and not parts[0] else 0
            if steps.bit_count() != 1 or steps.bit_length() - 1 > size:
                raise ProverError("sort", f"The type angle[{size}] would round this.", cast, "Cast to float.")
        return x

    def certain_sign(self, term: Term, at: Node) -> int:
        if (sign := self._sign(self._cancelled(term), at)) is None:
            raise ProverError("sort", "This needs a constant, and depends on an input.", at)
        return sign

    def floor(self, a: Term, b: Term, at: Node) -> int:
        """Of a / b, for a positive b. A guess is checked exactly."""
        if not self.certain_sign(a, at):
            return 0
        x, y = (p[0] if (p := _linear(t)) and not p[1] else self.approximation(t, {}) for t in (a, b))
        if x is not None and y:
            near = round(x / y)
            signs = [
                self.certain_sign(op.sub(a, op.mul(rational_term(Fraction(k)), b)), at)
                for k in range(near - 1, near + 2)
            ]
            if signs[0] >= 0 > signs[2]:
                return near if signs[1] >= 0 else near - 1
        raise ProverError("limit", "This is too near 0, or too large, to round.", at)

    def _cancelled(self, term: Term) -> Term:
        return cancelled(term, self._known_sign)

    def _number(self, node: Node) -> Term:
        text = node.text.replace("_", "").lower()
        has_base = text[:2] in ("0x", "0o", "0b")
        if len(text) > MAX_DIGITS // (1 + has_base) or (
            not has_base and abs(int(text.partition("e")[2] or 0)) > MAX_DIGITS
        ):
            raise ProverError("limit", f"A number may have at most {MAX_DIGITS} digits.", node)
        if has_base:
            return literal(int(text, 0))
        p, q, has_pi = self._decimal(node.text)
        return quotient_term(p, q, op.PI) if has_pi else literal(Fraction(p, q))

    def _quotient(self, a: Term, b: Term, at: Node) -> Term:
        b = self._cancelled(b)
        if not evaluate(b):
            raise ProverError("sort", "This divides by 0.", at)
        self._sign(b, at)
        return op.div(a, b)

    def _power(self, base: Term, exponent: Term, at: Node) -> Term:
        base, exponent = self._cancelled(base), self._cancelled(exponent)
        parts = _linear(exponent)
        if parts is None or parts[1] or parts[0].denominator > 2:
            if self._sign(base, at) == -1:
                raise ProverError("sort", "This power of a negative number is not real.", at)
            if not evaluate(base) and self._sign(exponent, at) == 1:
                return _ZERO
            return self._function("exp", op.mul(exponent, self._function("ln", base, at)), at)
        count = parts[0].numerator
        raised = op.power(base if parts[0].denominator == 1 else self._function("sqrt", base, at), numeral(abs(count)))
        return raised if count >= 0 else self._quotient(_ONE, raised, at)

    @staticmethod
    def _function_name(call: Node) -> str:
        word, index = call[0], call.find("index")
        name, given = _SYNONYMS.get(word.text, word.text), len(call.children) - 1 - bool(index)
        if name not in _ARITIES:
            raise ProverError("name", f"There is no function {name}.", word, f"There are {', '.join(_ARITIES)}.")
        if index and name not in _CASTS:
            raise ProverError("syntax", f"{name} is no type, and takes no size.", index)
        if given != _ARITIES[name]:
            raise ProverError("sort", f"{name} takes {plural(_ARITIES[name], 'argument')}, and is given {given}.", call)
        return name

    def _function(self, name: str, x: Term, at: Node) -> Term:
        if name in ("sin", "cos", "tan"):
            return self._quotient(_sin(x), _cos(x), at) if name == "tan" else _sin(x) if name == "sin" else _cos(x)
        inside = op.sub(_ONE, op.mul(x, x)) if name in ("asin", "acos") else x
        if name not in ("exp", "atan") and self._sign(inside, at) in ((-1, 0) if name == "ln" else (-1,)):
            raise ProverError("sort", f"{name} has no real value here.", at)
        if name == "sqrt":
            return op.sqrt(x)
        if found := self._special_value(name, x):
            return found
        if self._exact_only:
            hint = "qprove equiv can compare circuits with such angles."
            raise ProverError("sort", f"This needs {name}, which has no exact term in a statement.", at, hint)
        unknown = self._variables.setdefault((name, evaluate(x)), variable(name, REAL))
        self.meanings.setdefault(unknown, (name, x))
        return unknown

    def _special_value(self, name: str, x: Term) -> Term | None:
        if name in ("exp", "ln"):
            inner, argument = self.meanings.get(x, ("", x))
            if {name, inner} == {"exp", "ln"}:
                return argument
            return {("exp", _ZERO): _ONE, ("ln", _ONE): _ZERO}.get((name, _tidied(x)))
        if x.free or (guess := self.approximation(x, {})) is None or abs(guess) > 4:
            return None
        guess = guess if name == "atan" else max(min(guess, Fraction(1)), Fraction(-1))
        t = rational_term(Fraction(round(getattr(math, name)(guess) * 24 / math.pi), 24), op.PI)
        left, right = (op.mul(x, _cos(t)), _sin(t)) if name == "atan" else (x, _sin(t) if name == "asin" else _cos(t))
        return None if evaluate(op.sub(left, right)) else t

    def _known_sign(self, term: Term) -> int | None:
        if self.inputs_of(term):
            return None
        sign = evaluate(term).sign()
        if sign is None and term.free:
            near = self.approximation(term, {})
            sign = (1 if near > 0 else -1) if near and abs(near) > Fraction(2, 1 << PRECISION) else None
        return sign

    def _sign(self, term: Term, at: Node) -> int | None:
        """None if it depends on an input."""
        sign = self._known_sign(term)
        if sign is None and not self.inputs_of(term):
            raise ProverError("limit", "This is too near 0, or too large, to tell whether it has a value.", at)
        return sign

    def inputs_of(self, term: Term) -> set[Term]:
        return {y for x in term.free for y in (self.inputs_of(self.meanings[x][1]) if x in self.meanings else [x])}

    def approximation(self, term: Term, inputs: Mapping[Term, Term]) -> Fraction | None:
        """A rational within 2^-PRECISION of the term's value, for these values of the inputs. None if it has none."""
        from mpmath.ctx_iv import MPIntervalContext

        iv = MPIntervalContext()
        iv.prec = 4 * PRECISION

        def exponential(x: Any) -> Any:
            if not abs(x).b < PRECISION:
                raise ValueError
            return iv.exp(x)

        operations: dict[object, Callable[..., Any]] = {
            op.add: lambda a, b: a + b,
            op.sub: lambda a, b: a - b,
            op.mul: lambda a, b: a * b,
            op.div: lambda a, b: a / b,
            op.neg: lambda a: -a,
            op.sqrt: iv.sqrt,
            op.cexp: iv.cos,  # It occurs only under real_part.
            op.real_part: lambda a: a,
            op.PI.op: lambda: +iv.pi,
            "exp": exponential,
            "ln": iv.log,
            "atan": lambda x: iv.atan2(x, 1),
            "asin": lambda x: iv.atan2(x, iv.sqrt(1 - x * x)),
            "acos": lambda x: iv.atan2(iv.sqrt(1 - x * x), x),
        }

        def enclosed(t: Term) -> Any:
            if t.op is LITERAL:
                return iv.mpf(t.data.numerator) / t.data.denominator
            if t.op is op.power:
                return enclosed(t.args[0]) ** t.args[1].data
            if t in self.meanings:
                return operations[self.meanings[t][0]](enclosed(self.meanings[t][1]))
            return enclosed(inputs[t]) if t in inputs else operations[t.op](*map(enclosed, t.args))

        try:
            scaled = enclosed(term) * (4 << PRECISION)
            return Fraction(int(scaled.a), 4 << PRECISION) if scaled.delta.b < 1 else None
        except (ValueError, ArithmeticError):
            return None
